//! Counts what each rule does and costs in a rewrite.

use super::run::{RewriteMode, RewriteRun};
use crate::program::Program;
use crate::terms::{Build, Head};
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

/// What some rewrites have done. A remembered normal form adds nothing to it.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// The searches for a rule, by the top of the term and by the rule that made a step, if one did.
    pub searches: BTreeMap<(Head, Option<u32>), Searches>,
    /// For each pattern, the work of its own loops, conditions and steps. It ends at the last one that has any.
    pub work: Vec<u64>,
}

/// Searches that ended in the same way.
#[derive(Clone, Copy, Debug, Default)]
pub struct Searches {
    pub count: u64,
    /// Their work that was done for no pattern in particular.
    pub shared_work: u64,
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// Notes that the rules have been tried at the top of `term`, and which of them applied.
    #[inline(always)]
    pub(super) fn note_search(&mut self, term: S::Term, applied: Option<u32>) {
        if let RewriteMode::Profile(profile) = &mut self.mode {
            let top = crate::terms::tag::top(self.terms.tag(term));
            profile.add_search(top, applied, self.engine.arena.take_unbooked());
        }
    }

    /// Adds the work of each pattern, when the rewrite has ended.
    pub(super) fn note_work(&mut self) {
        let RewriteMode::Profile(profile) = &mut self.mode else { return };
        self.engine.arena.take_unbooked();
        for (pattern, work) in self.engine.arena.booked_work().enumerate() {
            if profile.work.len() <= pattern {
                profile.work.push(0);
            }
            profile.work[pattern] += work;
        }
    }
}

impl Profile {
    #[cold]
    fn add_search(&mut self, top: Head, applied: Option<u32>, shared_work: u64) {
        let searches = self.searches.entry((top, applied)).or_default();
        searches.count += 1;
        searches.shared_work += shared_work;
    }
}
