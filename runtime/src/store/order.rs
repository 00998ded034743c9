//! The order of the arguments of commutative heads.
//!
//! A search takes arguments in this order, so it decides which of several matches is the first. It depends only on what
//! the terms are, and never on their handles. So a result does not depend on what else the store holds or has held.
//!
//! The symbols that the set declares come first, since rules look for them most. Other terms are ordered by their hashes. Different terms with one hash are ordered by the first place where they differ.

use super::{Store, Term};
use core::cmp::Ordering;
use core::ops::Range;
use matcher_core::{Head, Terms};

/// Up to this length, a list is sorted by insertion whatever its order, and is searched from its start.
const SHORT_LIST: usize = 16;
/// The most arguments that are moved one by one into a long list that is sorted without them.
const MAX_STRAYS: usize = 2;

impl Store {
    /// The number by which a term is ordered. The handle of a declared symbol is its index in the signature.
    #[inline(always)]
    pub(super) fn rank(&self, term: Term) -> u64 {
        let hashed = self.structural_hash(term) | 1 << 63;
        if term < self.draft { term.0.into() } else { hashed }
    }

    /// Whether `left` comes strictly before `right`.
    #[inline(always)]
    fn precedes(&self, left: Term, right: Term) -> bool {
        let [left_rank, right_rank] = [self.rank(left), self.rank(right)];
        if left_rank == right_rank && left != right {
            self.break_tie(left, right).is_lt()
        } else {
            left_rank < right_rank
        }
    }

    /// Orders two different terms that have one rank, as `f(a, b, c)` and `f(b, a, c)` have if `f` has `commutes`.
    #[cold]
    fn break_tie(&self, mut left: Term, mut right: Term) -> Ordering {
        let top = |term| {
            let entry = self.entry(term);
            let name = self.head(term).map_or_else(|| self.text(term), |head| self.head_name(head));
            let is_number = self.head(term).is_none() && entry.text_offset().is_none();
            let kind = if self.head(term).is_some() { 0 } else { entry.top.0 };
            (self.rank(term), kind, name, is_number.then(|| entry.payload()), entry.arity)
        };
        loop {
            let difference = self.args(left).zip(self.args(right)).find(|(left, right)| left != right);
            match (top(left).cmp(&top(right)), difference) {
                (Ordering::Equal, Some(args)) => (left, right) = args,
                (order, _) => return order,
            }
        }
    }

    /// Puts into order those of the arguments that `head` lets commute. Those in `sorted` are in order among themselves.
    #[inline]
    pub(super) fn sort_arguments(&self, head: Head, args: &mut [Term], sorted: Range<usize>) {
        if self.signature.laws(head).commutative {
            if args.len() > SHORT_LIST && args.len() - sorted.len() > MAX_STRAYS {
                // The stable sort merges runs in linear time.
                args.sort_by_key(|&arg| self.rank(arg));
                args.chunk_by_mut(|&left, &right| self.rank(left) == self.rank(right))
                    .for_each(|tied| self.sort_ties(tied));
                return;
            }
            sort_nearly_sorted(args, sorted, |left, right| self.precedes(left, right));
        } else if let Some([first, second]) = self.signature.pair(head, args.len())
            && self.precedes(args[second], args[first])
        {
            args.swap(first, second);
        }
    }

    #[inline]
    fn sort_ties(&self, tied: &mut [Term]) {
        if tied.len() > 1 {
            tied.sort_by(|&left, &right| if left == right { Ordering::Equal } else { self.break_tie(left, right) });
        }
    }

    /// The first position of `wanted` in a sorted list.
    #[inline(always)]
    pub(super) fn position_in(&self, sorted: &[Term], wanted: Term) -> Option<usize> {
        let position = match sorted.first() {
            Some(&first) if wanted < self.draft && first >= wanted => 0,
            _ if sorted.len() <= SHORT_LIST => return sorted.iter().position(|&arg| arg == wanted),
            _ => sorted.partition_point(|&arg| self.precedes(arg, wanted)),
        };
        (*sorted.get(position)? == wanted).then_some(position)
    }
}

/// The first position in a list whose term is also the next.
#[inline]
pub(super) fn first_repeat(terms: &[Term]) -> Option<usize> {
    let pairs = || terms.iter().zip(terms.get(1..).unwrap_or_default());
    // Most lists have none, and a loop without an early exit compares several pairs at once.
    let has_repeat = pairs().fold(false, |any, (left, right)| any | (left == right));
    if has_repeat { pairs().position(|(left, right)| left == right) } else { None }
}

/// Sorts a list by insertion, which is fast if it is short, or `sorted` but for a few *strays* at its ends.
///
/// A rule such as `Plus(?x, ?rest*)` to `Plus(f(?x), ?rest)` gives such a list.
#[inline]
fn sort_nearly_sorted<T: Copy>(items: &mut [T], sorted: Range<usize>, precedes: impl Fn(T, T) -> bool + Copy) {
    if items.len() - sorted.len() <= MAX_STRAYS {
        insert_leading(&mut items[..sorted.end], sorted.start, precedes);
        insert_trailing(items, sorted.end, precedes);
    } else {
        insert_trailing(items, 1, precedes);
    }
}

/// Inserts each item from `boundary` on among the sorted items before it.
#[inline]
fn insert_trailing<T: Copy>(items: &mut [T], boundary: usize, precedes: impl Fn(T, T) -> bool) {
    for stray in boundary..items.len() {
        let item = items[stray];
        let mut position = stray;
        while position > 0 && precedes(item, items[position - 1]) {
            items[position] = items[position - 1];
            position -= 1;
        }
        items[position] = item;
    }
}

/// Inserts each item before `boundary` among the sorted items after it.
#[inline]
fn insert_leading<T: Copy>(items: &mut [T], boundary: usize, precedes: impl Fn(T, T) -> bool) {
    for stray in (0..boundary).rev() {
        let item = items[stray];
        let smaller = items[stray + 1..].partition_point(|&other| precedes(other, item));
        if smaller > 0 {
            items.copy_within(stray + 1..=stray + smaller, stray);
            items[stray + smaller] = item;
        }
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
                let run = if position == 0 { stray_count as usize..items.len() } else { 0..position as usize };
                sort_nearly_sorted(&mut items, run, |left, right| left < right);
                assert_eq!(items, expected);
            }
        }
    }
}
