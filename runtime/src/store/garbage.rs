//! Garbage collection: a mark-and-compact pass over the young terms.
//!
//! The caller names a *floor*. The terms below that index are old, and are neither read nor moved. A young term
//! survives if it is a root, a declared symbol, or an argument of a survivor. With the floor at 1 and the root 4:
//!
//! ```text
//! before    0: a    1: f(0)    2: b          3: g(1)    4: h(0, 2)
//! after     0: a    1: b       2: h(0, 1)                             and the root is now 2
//! ```
//!
//! The invariant is that arguments come before their parents. So no old term refers to a young one, one pass from the
//! youngest term down marks every survivor, and one pass up moves each term after its arguments have moved.
//!
//! The survivors keep their hashes, which do not depend on handles. So the arguments of commutative heads stay sorted.

use super::entry::{NO_TERM, TermEntry};
use super::{Store, Term};
use alloc::vec;
use alloc::vec::Vec;
use matcher_core::Terms;

/// The index of a term among the young ones, or `None` if it is old.
fn young_index(floor: usize, term: Term) -> Option<usize> {
    (term.0 as usize).checked_sub(floor)
}

/// Where the survivors have moved.
struct Forwarding {
    floor: usize,
    /// The new handle of each young term that has moved so far.
    new_handles: Vec<Term>,
}

impl Forwarding {
    /// The new handle of a term that is old or has moved.
    fn forward(&self, term: Term) -> Term {
        young_index(self.floor, term).map_or(term, |young| self.new_handles[young])
    }
}

impl Store {
    /// Frees the terms from index `floor` on that do not survive, and updates the handles in `roots`.
    pub(super) fn free_garbage(&mut self, floor: usize, roots: &mut [Term]) {
        let floor = floor.clamp(self.draft.0 as usize + 1, self.entries.len());
        let is_live = self.mark(floor, roots);
        // The survivors before the first dead term stay where they are.
        let Some(unmoved) = is_live.iter().position(|&is_live| !is_live) else { return };
        let floor = floor + unmoved;
        self.withdraw_from(floor);
        let forwarding = self.compact(floor, &is_live[unmoved..]);
        (floor..self.entries.len()).for_each(|index| self.enrol(Term(index as u32)));
        for root in roots {
            *root = forwarding.forward(*root);
        }
    }

    /// For each young term, whether it survives.
    fn mark(&self, floor: usize, roots: &[Term]) -> Vec<bool> {
        let mut is_live = vec![false; self.entries.len() - floor];
        for &root in roots {
            if let Some(young) = young_index(floor, root) {
                is_live[young] = true;
            }
        }
        for young in (0..is_live.len()).rev() {
            let term = Term((floor + young) as u32);
            is_live[young] |= floor + young < self.declared_below && self.is_declared_symbol(term);
            if !is_live[young] {
                continue;
            }
            for arg in self.args(term) {
                if let Some(young_arg) = young_index(floor, arg) {
                    is_live[young_arg] = true;
                }
            }
        }
        is_live
    }

    fn is_declared_symbol(&self, term: Term) -> bool {
        self.entry(term).text_offset().is_some_and(|offset| self.texts[offset].is_declared)
    }

    /// Slides the survivors down over the garbage, each with its arguments or its text, and drops the rest.
    fn compact(&mut self, floor: usize, is_live: &[bool]) -> Forwarding {
        let young_entries = &self.entries[floor..];
        // Many rewrites make no long application and no text, and then the garbage need not be read at all.
        let young_if = |may_exist: bool| if may_exist { young_entries } else { &[] };
        let first_long = young_if(self.long_below > floor).iter().find(|entry| entry.is_long());
        let first_text = young_if(self.texts_below > floor).iter().find_map(TermEntry::text_offset);

        // Each of these is the end of what is kept so far. It starts where the first young term's part begins.
        let mut entries_end = floor;
        let mut args_end = first_long.map_or(self.long_args.len(), TermEntry::offset);
        let mut texts_end = first_text.unwrap_or(self.texts.len());

        let mut forwarding = Forwarding { floor, new_handles: vec![Term(u32::MAX); is_live.len()] };
        for young in (0..is_live.len()).filter(|&young| is_live[young]) {
            let mut entry = TermEntry { first_parent: NO_TERM, ..self.entries[floor + young] };
            if entry.is_long() {
                let old_start = entry.offset();
                entry.set_offset(args_end);
                for old_offset in old_start..old_start + entry.arity as usize {
                    self.long_args[args_end] = forwarding.forward(self.long_args[old_offset]);
                    args_end += 1;
                }
            } else if let Some(old_offset) = entry.text_offset() {
                self.texts.swap(texts_end, old_offset);
                entry.set_offset(texts_end);
                texts_end += 1;
            } else {
                for arg in &mut entry.words[..entry.arity as usize] {
                    *arg = forwarding.forward(*arg);
                }
            }
            self.hashes[entries_end] = self.hashes[floor + young];
            self.entries[entries_end] = entry;
            forwarding.new_handles[young] = Term(entries_end as u32);
            entries_end += 1;
        }
        for bound in [&mut self.declared_below, &mut self.long_below, &mut self.texts_below] {
            *bound = entries_end.min(*bound);
        }
        self.entries.truncate(entries_end);
        self.hashes.truncate(entries_end);
        self.long_args.truncate(args_end);
        self.texts.truncate(texts_end);
        forwarding
    }
}
