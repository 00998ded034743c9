//! Innermost rewriting of the view of a user's tree, which lists its applications from the bottom up.
//!
//! Most nodes of a real tree are no redexes and hold none. A visit gives each a task and slots; the sweep only searches it.
//! A term that has changed keeps its normal form in a slot, where a collection finds it, until its parent has its turn.

use super::agenda::routine::LONG_LIST;
use super::agenda::{Job, Slot, Task};
use super::run::{LimitReached, RewriteRun};
use crate::program::Program;
use crate::terms::Build;
use matcher_core::Head;
use matcher_core::internal::work::NO_PATTERN;

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    #[inline(always)]
    pub(super) fn may_sweep(&self) -> bool {
        S::KEEPS_PLACES && self.is_plain && !self.rewriter.agenda.rewrites_atoms
    }

    pub(super) fn sweep(&mut self) -> Result<S::Term, LimitReached> {
        self.rewriter.changed.clear();
        for turn in 0..self.terms.turns() {
            let Some((term, head)) = self.terms.in_turn(turn) else { continue };
            self.charge(NO_PATTERN, 1)?;
            if !self.rewriter.changed.is_empty() && self.terms.args(term).any(|arg| self.slot_of(arg).is_some()) {
                self.sweep_copy(term, head)?;
            } else if let Some(slot) = self.sweep_top(term, head)? {
                self.note_change(term, slot);
            }
        }
        Ok(self.slot_of(self.subject).map_or(self.subject, |slot| self.rewriter.agenda.term_in(slot)))
    }

    /// The slot that has the normal form of a term of the subject, if that is another term.
    #[inline(always)]
    fn slot_of(&self, term: S::Term) -> Option<Slot> {
        self.rewriter.changed.get(self.terms.index(term))?.checked_sub(1).map(Slot)
    }

    #[inline]
    fn note_change(&mut self, term: S::Term, slot: Slot) {
        if self.is_same_term(term, self.rewriter.agenda.term_in(slot)) {
            return self.rewriter.agenda.drop_from(slot);
        }
        if self.rewriter.changed.is_empty() {
            self.rewriter.changed.resize(self.heap.floor, 0);
        }
        self.rewriter.changed[self.terms.index(term)] = slot.0 + 1;
    }

    /// Rewrites a term of the subject of which some arguments have changed.
    #[inline]
    fn sweep_copy(&mut self, term: S::Term, head: Head) -> Result<(), LimitReached> {
        let base = self.rewriter.agenda.top();
        for arg in self.terms.args(term) {
            let normal_form = self.slot_of(arg).map_or(arg, |slot| {
                // The slot lets go of it, since the rules may drop it.
                core::mem::replace(&mut self.rewriter.agenda.build.stack[slot.index()], arg)
            });
            self.rewriter.agenda.add_slot(normal_form);
        }
        let copy = self.builder().close_copy(term, base.index());
        // The laws may have left only one of the arguments, which is normal.
        let rewritten = if self.terms.head(copy) == Some(head) { self.sweep_top(copy, head)? } else { None };
        let slot = rewritten.unwrap_or_else(|| self.rewriter.agenda.add_slot(copy));
        self.note_change(term, slot);
        Ok(())
    }

    /// Tries the rules on a term whose arguments are normal. If one matches, it gives a new slot with the normal form.
    #[inline(always)]
    fn sweep_top(&mut self, term: S::Term, head: Head) -> Result<Option<Slot>, LimitReached> {
        if !self.engine.program.routine_for(head).has_rules {
            return Ok(None);
        }
        let first = if Self::IS_COMPILED { self.first_match(term) } else { None };
        if Self::IS_COMPILED && first.is_none() {
            return Ok(None);
        }
        let result = self.rewriter.agenda.add_slot(term);
        let task = Task { result, base: self.rewriter.agenda.add_task(Job::Stop, result) };
        let is_long = self.terms.arity(term) > LONG_LIST;
        if let Some((rule, found)) = first.filter(|_| !is_long) {
            self.use_match(term, rule, &found, result)?;
        } else {
            self.add_arguments_of(term)?;
            if self.try_rules(head, term, task, |_| false)? {
                self.give(task, term);
            }
        }
        self.run_tasks().map(|()| Some(result))
    }
}
