//! Makes one step at the top of a term.
//!
//! A match is *usable* if its condition holds, if every part of its replacement has a value, and if that replacement is not
//! the very term that it matched. Most first matches are usable, and their right sides just leave their tasks. Whenever
//! one match is not enough to decide, `attempts` takes over.
//!
//! A trace and the other strategies need the replacement as a term. It is *written out* from
//! those same tasks, so no rule has a second right side for them.

use super::agenda::{Job, Slot, Task};
use super::calls::Role;
use super::run::{LimitReached, RewriteMode, RewriteRun};
use super::{Step, Strategy};
use crate::program::Program;
use crate::terms::Build;
use crate::terms::build::is_same_term;
use matcher_core::{Head, Scope};

/// A step is charged as this much work, apart from its search and its tasks.
const WORK_PER_STEP: usize = 2;

/// The heights of the agenda, and the size of the tree, before a right side.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub tasks: usize,
    pub slots: Slot,
    pub first_new_term: usize,
}

impl Mark {
    /// The mark for the tasks of a question, which come after its own task and slot.
    pub fn after_question(self) -> Self {
        Self { tasks: self.tasks + 1, slots: self.slots.arg(1), ..self }
    }
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    #[inline(always)]
    pub(super) fn mark(&self) -> Mark {
        let agenda = &self.rewriter.agenda;
        Mark { tasks: agenda.tasks.len(), slots: agenda.top(), first_new_term: self.terms.size() }
    }

    /// Tries the rules on a redex whose arguments are in the task's slots. `recall` may end the task before a step.
    ///
    /// It gives true if it has found at once that no rule matches, and then leaves the task to its caller.
    #[inline]
    pub(super) fn try_rules(
        &mut self,
        head: Head,
        redex: S::Term,
        task: Task,
        recall: impl FnOnce(&mut Self) -> bool,
    ) -> Result<bool, LimitReached> {
        if self.may_edit_in_place(head, task) {
            return if recall(self) { Ok(false) } else { self.try_rules_on_long_list(head, redex, task) };
        }
        if !Self::IS_COMPILED {
            if !recall(self) {
                self.rewriter.agenda.drop_from(task.base);
                self.begin_attempt(redex, task.result, 0..u32::MAX)?;
            }
            return Ok(false);
        }
        let Some((rule, found)) = self.first_match(redex) else {
            self.note_search(redex, None);
            return Ok(true);
        };
        if !recall(self) {
            self.rewriter.agenda.drop_from(task.base);
            self.use_match(redex, rule, &found, task.result)?;
        }
        Ok(false)
    }

    /// Makes a step by the first match if it is usable, and else starts an attempt.
    #[inline]
    pub(super) fn use_match(
        &mut self,
        redex: S::Term,
        rule: u32,
        found: &P::Match,
        result: Slot,
    ) -> Result<(), LimitReached> {
        if !self.engine.program.has_condition(rule) && self.step_by(redex, rule, found, result)? {
            return Ok(());
        }
        self.begin_attempt(redex, result, rule..u32::MAX)
    }

    /// Makes a step by a match of a rule without a condition, and tells whether it was usable.
    #[inline(never)]
    pub(super) fn step_by(
        &mut self,
        redex: S::Term,
        rule: u32,
        found: &P::Match,
        result: Slot,
    ) -> Result<bool, LimitReached> {
        let mark = self.mark();
        self.begin_step(redex, rule);
        let (program, mut agenda) = self.agenda();
        if program.replace(&mut agenda, rule, found, result).is_none() {
            return Ok(false);
        }
        self.settle(redex, rule, result, mark)
    }

    /// Counts a step, unless that would exceed a limit.
    #[inline(always)]
    pub(super) fn count_step(&mut self, rule: u32) -> Result<(), LimitReached> {
        if self.rewriter.agenda.steps >= self.rewriter.step_limit {
            return Err(LimitReached);
        }
        self.rewriter.agenda.steps += 1;
        self.recent_rules.push(rule);
        self.note_step(rule);
        // The work that has led to a step counts as its rule's.
        self.charge(rule, WORK_PER_STEP)
    }

    /// Makes a step of the tasks that a right side has left, unless they give the redex back. It tells which.
    #[inline(always)]
    pub(super) fn settle(&mut self, redex: S::Term, rule: u32, result: Slot, mark: Mark) -> Result<bool, LimitReached> {
        if self.engine.program.may_change_nothing(rule) && self.changes_nothing(redex, result, mark) {
            self.withdraw(mark);
            return Ok(false);
        }
        self.count_step(rule)?;
        self.rewriter.calls.note_rule(result.0, rule, Role::Steps);
        if self.keeps_order() {
            self.order_operands(redex, mark);
        }
        if self.is_plain { Ok(true) } else { self.show_step(redex, rule, result, mark) }
    }

    /// Takes back the tasks that were left since the mark.
    pub(super) fn withdraw(&mut self, mark: Mark) {
        self.rewriter.agenda.tasks.truncate(mark.tasks);
        self.rewriter.agenda.drop_from(mark.slots);
        self.rewriter.agenda.sorted = None;
    }

    /// The real term for a redex that may be a draft.
    #[inline]
    pub(super) fn keep(&mut self, redex: S::Term) -> S::Term {
        let term = self.terms.keep(redex);
        if !self.is_same_term(term, redex) {
            self.builder().charge_for(term);
        }
        term
    }

    /// Whether the replacement whose tasks were left since the mark equals the redex.
    #[inline(never)]
    fn changes_nothing(&mut self, redex: S::Term, result: Slot, mark: Mark) -> bool {
        if self.differs_at_the_top(redex, mark) {
            return false;
        }
        let (redex, replacement) = (self.keep(redex), self.write_out(result, mark));
        Scope { terms: &*self.terms, arena: self.engine.arena }.same(redex, replacement)
    }

    /// Whether the first task since the mark shows that the replacement is new, by its head or by a finished argument.
    fn differs_at_the_top(&mut self, redex: S::Term, mark: Mark) -> bool {
        let agenda = &self.rewriter.agenda;
        let Some((Job::Make(head) | Job::Call(head) | Job::Apply(head), Task { base, .. })) =
            agenda.tasks.get(mark.tasks).copied()
        else {
            return false;
        };
        if self.terms.signature().has_laws(head) {
            return false;
        }
        let end = agenda.tasks.get(mark.tasks + 1).map_or(agenda.top(), |(_, next)| next.base);
        let args = &agenda.build.stack[base.index()..end.index()];
        let scope = Scope { terms: &*self.terms, arena: self.engine.arena };
        let differs = |(old, &new)| !is_same_term(scope.terms, new, self.subject) && !scope.same(old, new);
        self.terms.head(redex) != Some(head)
            || self.terms.arity(redex) != args.len()
            || self.terms.args(redex).zip(args).any(differs)
    }

    /// Makes the term that the tasks since the mark would put into `result` if there were no rules. The tasks stay.
    pub(super) fn write_out(&mut self, result: Slot, mark: Mark) -> S::Term {
        let mut slots = core::mem::take(&mut self.rewriter.buffer);
        slots.clear();
        slots.extend_from_slice(self.rewriter.agenda.terms_from(mark.slots));
        let mut whole = self.rewriter.agenda.term_in(result);
        for index in (mark.tasks..self.rewriter.agenda.tasks.len()).rev() {
            let (job, task) = self.rewriter.agenda.tasks[index];
            let head = match job {
                Job::Make(head) | Job::Call(head) | Job::Apply(head) => Some(head),
                Job::Copy => None,
                // A term that is to be visited is in its slot already.
                _ => continue,
            };
            let base = self.builder().open();
            self.rewriter.agenda.build.stack.extend(slots.drain(task.base.index() - mark.slots.index()..));
            let place = task.result.index().checked_sub(mark.slots.index()).map_or(&mut whole, |slot| &mut slots[slot]);
            *place = match head {
                Some(head) => self.builder().close(head, base),
                None => self.builder().close_copy(*place, base),
            };
        }
        self.rewriter.buffer = slots;
        whole
    }

    /// Whether the strategy starts from the top and no condition is waiting, so that bound terms need not be normal.
    pub(super) fn is_from_the_top(&self) -> bool {
        self.strategy != Strategy::Innermost && self.rewriter.attempts.is_empty()
    }

    /// Does for a step all that a plain rewrite leaves out. It gives false if the rule's other matches are wanted too.
    #[cold]
    #[inline(never)]
    fn show_step(&mut self, redex: S::Term, rule: u32, result: Slot, mark: Mark) -> Result<bool, LimitReached> {
        self.note_search(redex, Some(rule));
        self.has_stepped = self.rewriter.attempts.is_empty();
        let is_last = self.has_stepped && matches!(self.mode, RewriteMode::SingleStep);
        let needs_term = is_last || self.is_from_the_top();
        if !needs_term && !matches!(self.mode, RewriteMode::Trace(_)) {
            return Ok(true);
        }

        let redex = self.keep(redex);
        let replacement = self.write_out(result, mark);
        let [before, after] = self.with_rest_of_list([redex, replacement], result, mark);
        self.check_limits()?;
        match &mut self.mode {
            RewriteMode::Trace(trace) => {
                trace(self.terms, Step { rule: self.engine.program.name(rule), before, after })
            }
            RewriteMode::AtTop(_) => self.rewriter.steps_at_top.push((rule, replacement)),
            _ => {}
        }
        if needs_term {
            self.withdraw(mark);
            self.rewriter.agenda.fill(result, replacement);
            if is_last && !self.is_from_the_top() {
                self.rewriter.agenda.add_task(Job::Stop, result);
            }
        }
        Ok(!self.wants_all_matches())
    }
}
