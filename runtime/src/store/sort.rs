//! Sorts the arguments that rewriting produces, which are mostly one sorted run with a stray or two at either end.

const SHORT: usize = 12;
const STRAYS: usize = 2;

#[inline]
pub fn sort_runs<T: Ord + Copy>(items: &mut [T]) {
    let Some(run) = items.windows(2).position(|pair| pair[0] > pair[1]).map(|last| last + 1) else { return };
    if items.len() <= SHORT || items.len() - run <= STRAYS {
        for end in run..items.len() {
            let (item, mut at) = (items[end], end);
            while at > 0 && items[at - 1] > item {
                items[at] = items[at - 1];
                at -= 1;
            }
            items[at] = item;
        }
    } else if run <= STRAYS && items[run..].is_sorted() {
        for start in (0..run).rev() {
            let smaller = items[start + 1..].partition_point(|&other| other < items[start]);
            items[start..=start + smaller].rotate_left(1);
        }
    } else {
        // The stable sort merges runs in linear time.
        items.sort();
    }
}

#[test]
fn sorts_a_run_with_strays_anywhere() {
    for (length, strays) in (0..30u32).flat_map(|length| (0..4).map(move |strays| (length, strays))) {
        for place in 0..=length {
            let mut items: alloc::vec::Vec<_> =
                (0..place).chain((0..strays).map(|n| (n * 17 + 9) % 31)).chain(place..length).collect();
            let mut expected = items.clone();
            expected.sort_unstable();
            sort_runs(&mut items);
            assert_eq!(items, expected);
        }
    }
}
