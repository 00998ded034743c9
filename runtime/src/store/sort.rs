//! Sorts the arguments of commutative heads.
//!
//! A rule such as `Plus(?x, ?rest*)` to `Plus(f(?x), ?rest)` gives one long sorted run, with a *stray* or two at one
//! end. Moving the strays into place is cheaper than a general sort.

/// Up to this length, insertion sort is used whatever the order.
const SHORT_LIST: usize = 12;
/// The most strays that are moved one by one.
const MAX_STRAYS: usize = 2;

/// Sorts any list, and is fastest on one that is sorted but for a few items at one end.
#[inline]
pub fn sort_nearly_sorted<T: Ord + Copy>(items: &mut [T]) {
    let Some(first_descent) = items.windows(2).position(|pair| pair[0] > pair[1]) else { return };
    let sorted_prefix = first_descent + 1;
    if items.len() <= SHORT_LIST || items.len() - sorted_prefix <= MAX_STRAYS {
        insert_trailing(items, sorted_prefix);
    } else if sorted_prefix <= MAX_STRAYS && items[sorted_prefix..].is_sorted() {
        insert_leading(items, sorted_prefix);
    } else {
        // The stable sort merges runs in linear time.
        items.sort();
    }
}

/// Inserts each item from `boundary` on among the sorted items before it.
#[inline]
fn insert_trailing<T: Ord + Copy>(items: &mut [T], boundary: usize) {
    for stray in boundary..items.len() {
        let item = items[stray];
        let mut position = stray;
        while position > 0 && items[position - 1] > item {
            items[position] = items[position - 1];
            position -= 1;
        }
        items[position] = item;
    }
}

/// Inserts each item before `boundary` among the sorted items after it.
#[inline]
fn insert_leading<T: Ord + Copy>(items: &mut [T], boundary: usize) {
    for stray in (0..boundary).rev() {
        let smaller = items[stray + 1..].partition_point(|&other| other < items[stray]);
        items[stray..=stray + smaller].rotate_left(1);
    }
}

#[test]
fn sorts_a_run_with_strays_anywhere() {
    for length in 0..30u32 {
        for stray_count in 0..4 {
            for position in 0..=length {
                let strays = (0..stray_count).map(|n| (n * 17 + 9) % 31);
                let mut items: alloc::vec::Vec<_> = (0..position).chain(strays).chain(position..length).collect();
                let mut expected = items.clone();
                expected.sort_unstable();
                sort_nearly_sorted(&mut items);
                assert_eq!(items, expected);
            }
        }
    }
}
