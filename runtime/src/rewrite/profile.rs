//! Counts what each rule does and costs in a rewrite.

use super::run::{RewriteMode, RewriteRun};
use crate::program::Program;
use crate::terms::Build;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use matcher_core::Head;
use matcher_core::internal::arena::Arena;
use matcher_core::internal::work::{NO_PATTERN, NO_WORK_LIMIT};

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
            let top = matcher_core::v1::tag::top(self.terms.tag(term));
            profile.add_search(top, applied, take_unbooked(self.engine.arena));
        }
    }

    /// Adds the work of each pattern, when the rewrite has ended.
    pub(super) fn note_work(&mut self) {
        let RewriteMode::Profile(profile) = &mut self.mode else { return };
        take_unbooked(self.engine.arena);
        for (pattern, work) in booked_work(self.engine.arena).enumerate() {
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

/// Has the rest of this call book its work at every request, and not only now and then.
pub(super) fn book_exactly<T>(arena: &mut Arena<T>) {
    // Nothing is booked without a limit, so this sets one that is never reached.
    if !arena.has_work_limit() {
        arena.refuel(NO_WORK_LIMIT - 1);
    }
    arena.meter.audit_interval = 0;
    arena.meter.audit_below = arena.fuel.max(0);
}

/// Gives the work since the last booking, which is then booked to no pattern.
pub(super) fn take_unbooked<T>(arena: &mut Arena<T>) -> u64 {
    let work = arena.unbooked();
    arena.meter.audit_below = arena.fuel.max(0);
    arena.book(NO_PATTERN);
    work as u64
}

/// The work that has been booked to each pattern in turn.
fn booked_work<T>(arena: &Arena<T>) -> impl Iterator<Item = u64> {
    arena.meter.shares.iter().skip(1).map(|&share| share as u64)
}
