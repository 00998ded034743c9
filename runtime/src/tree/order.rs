//! Puts the operands that a rule has carried over back in their order from the source.
//!
//! A commutative operator may be one whose operands guard each other, as in `d <> 0 AND n / d < 5`. So each entry has a
//! *position*: the index in preorder of the source in whose place it stands. After a step, the new terms are settled:
//!
//! 1. A variable that occurs twice is bound to either of two equal terms. The earliest of those that the rule has dropped
//!    takes the binding's place.
//! 2. A new term gets the least position of its arguments, and commutative arguments are sorted by position. Those
//!    without one, such as a computed number, stay where the rule wrote them.
//! 3. The replacement gets the position of the redex, and what still has none gets that of its neighbour.
//!
//! ```text
//! And(guard, risky, b, risky)     the redex, with positions 1, 2, 3 and 4
//! And(risky, guard, b)            as `And(?x, ?r)` is built
//! And(guard, risky, b)            settled
//! ```
//!
//! Invariant: the operands of every commutative entry are in the order of their positions.

use super::view::{Entry, NOWHERE, Origin, TreeTerm, TreeView};
use alloc::vec::Vec;
use core::cell::RefCell;
use core::ops::Range;
use matcher_core::Terms;
use matcher_core::internal::compare::{is_commutative, pair_of};

impl<E> TreeView<'_, E> {
    /// Settles the entries from `first_new` on, which a rule has made, and gives the replacement.
    pub(super) fn restore_order(&mut self, redex: TreeTerm, mut replacement: TreeTerm, first_new: usize) -> TreeTerm {
        let position = self.entry(redex).position;
        self.prefer_earliest_twins(&mut replacement, first_new, position);
        let new_terms = (first_new as u32..self.entries.len() as u32).map(TreeTerm);
        new_terms.clone().for_each(|term| self.sort_args(term));
        if (replacement.0 as usize) < first_new && self.entry(replacement).position != position {
            // It may also stand somewhere else, so it is not changed.
            replacement = self.copy(replacement);
        }
        self.entries[replacement.0 as usize].position = position;
        new_terms.rev().for_each(|term| self.place_args(term));
        replacement
    }

    fn prefer_earliest_twins(&mut self, replacement: &mut TreeTerm, first_new: usize, redex_position: u32) {
        let twins = self.twins.as_mut().map(RefCell::get_mut).filter(|twins| !twins.is_empty());
        let Some(mut twins) = twins.map(core::mem::take) else { return };
        let first_arg = self.entries.get(first_new).map_or(self.args.len(), |entry| entry.args.start as usize);
        let mut carried: Vec<_> = self.args[first_arg..].iter().copied().chain([*replacement]).collect();
        carried.sort_unstable();

        let position = |term: TreeTerm| self.entries[term.0 as usize].position;
        twins.iter_mut().for_each(|pair| pair.sort_unstable_by_key(|&term| position(term)));
        twins.retain(|&[earlier, _]| position(earlier) >= redex_position && carried.binary_search(&earlier).is_err());
        twins.sort_unstable_by_key(|&[earlier, later]| (later, position(earlier)));
        for term in self.args[first_arg..].iter_mut().chain([replacement]) {
            let first = twins.get(twins.partition_point(|&[_, later]| later < *term));
            if let Some(&[earlier, _]) = first.filter(|&&[_, later]| later == *term) {
                *term = earlier;
            }
        }
    }

    /// Gives a new term the least position of its arguments, and sorts those that have one if it is commutative.
    fn sort_args(&mut self, term: TreeTerm) {
        let mut placed: Vec<_> = self.args(term).filter(|&arg| self.entry(arg).position != NOWHERE).collect();
        placed.sort_by_key(|&arg| self.entry(arg).position);
        self.entries[term.0 as usize].position = placed.first().map_or(NOWHERE, |&first| self.entry(first).position);
        if is_commutative(self, term) {
            let range = self.entry(term).args.clone();
            let args = self.args[range.start as usize..range.end as usize].iter_mut();
            let slots = args.filter(|arg| self.entries[arg.0 as usize].position != NOWHERE);
            slots.zip(placed).for_each(|(slot, arg)| *slot = arg);
        } else if let Some(pair) = pair_of(self, term) {
            let [first, second] = pair.map(|index| self.entry(self.arg(term, index)).position);
            if first != NOWHERE && first > second {
                let start = self.entry(term).args.start as usize;
                self.args.swap(start + pair[0], start + pair[1]);
            }
        }
    }

    /// Gives each argument that has no position that of the one before it, or else that of the term.
    fn place_args(&mut self, term: TreeTerm) {
        let mut previous = self.entry(term).position;
        for index in 0..self.arity(term) {
            let arg = self.arg(term, index);
            let position = &mut self.entries[arg.0 as usize].position;
            if *position == NOWHERE {
                *position = previous;
            }
            previous = *position;
        }
    }

    fn copy(&mut self, term: TreeTerm) -> TreeTerm {
        let Entry { label, args, hash, position, mut origin } = self.entry(term).clone();
        // Each entry has lists of its own, which a garbage collection moves.
        let mut copy_list = |list: Range<u32>| {
            let start = self.args.len() as u32;
            self.args.extend_from_within(list.start as usize..list.end as usize);
            start..self.args.len() as u32
        };
        let args = copy_list(args);
        if let Origin::Rebuilt { slots, .. } = &mut origin {
            *slots = copy_list(slots.clone());
        }
        self.entries.push(Entry { label, args, hash, position, origin });
        TreeTerm(self.entries.len() as u32 - 1)
    }
}
