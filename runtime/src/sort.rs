//! Sorts the arguments that rewriting produces, which are mostly one sorted run and a few strays.

#[inline]
pub fn sort_runs<T: Ord + Copy>(items: &mut [T]) {
    let sorted = items.windows(2).position(|pair| pair[0] > pair[1]).map_or(items.len(), |last| last + 1);
    if sorted == items.len() {
        return;
    } else if items.len() > 12 && sorted > 2 && items.len() - sorted > 2
        || items.len() > 12 && !items[sorted..].is_sorted()
    {
        // The stable sort merges runs in linear time.
        return items.sort();
    } else if sorted > 2 || items.len() <= 12 {
        for end in sorted..items.len() {
            let (item, mut at) = (items[end], end);
            while at > 0 && items[at - 1] > item {
                items[at] = items[at - 1];
                at -= 1;
            }
            items[at] = item;
        }
        return;
    }
    for start in (0..sorted).rev() {
        let (item, mut at) = (items[start], start);
        while at + 1 < items.len() && items[at + 1] < item {
            items[at] = items[at + 1];
            at += 1;
        }
        items[at] = item;
    }
}
