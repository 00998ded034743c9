//! Innermost rewriting: runs the tasks of the agenda, so that arguments are normal before a rule is tried above them.
//!
//! The subject is *visited*, in postorder. A right side leaves tasks of its own, so a replacement is never built or
//! visited. With the rules `a` to `b` and `f(b)` to `g(h(b))`:
//!
//! ```text
//! Visit f(a)    its argument is visited, and becomes `b`
//! Call f        on b. A rule matches the draft of f(b), and leaves a task for `g` and one for `h`
//! Call h        on b. No rule matches, so h(b) is made, and goes into the slot of `g`
//! Call g        on h(b). No rule matches, so this is the normal form
//! ```

use super::agenda::{Job, Slot, Task};
use super::calls::Request;
use super::run::{LimitReached, RewriteMode, RewriteRun};
use crate::program::{Program, RightSides};
use crate::terms::Build;
use crate::terms::build::has_arguments;
use matcher_core::Head;
use matcher_core::internal::work::{ARGS_PER_UNIT_OF_WORK, NO_PATTERN};

/// In a call, this head stands for an atom, which is then its one argument.
const ATOM: Head = Head(u32::MAX);
/// A call that is entered counts as this many words towards the next collection, which forgets it.
const WORDS_PER_CALL: usize = 4;
const WORK_PER_LOOKUP: usize = 2;

/// The account that the calls of a declared head are booked to.
#[inline(always)]
pub(super) fn account_of_declared(head: Head) -> usize {
    head.0 as usize + 1
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    pub(super) fn innermost(&mut self) -> Result<S::Term, LimitReached> {
        let agenda = &mut self.rewriter.agenda;
        let result = agenda.add_slot(self.subject);
        agenda.add_task(Job::Stop, result);
        agenda.visit(result, self.subject);
        self.run_tasks()?;
        if matches!(self.mode, RewriteMode::SingleStep) && self.has_stepped {
            self.rebuild_visited_terms();
        }
        Ok(self.rewriter.agenda.term_in(result))
    }

    /// Runs tasks until it comes to a `Stop`.
    pub(super) fn run_tasks(&mut self) -> Result<(), LimitReached> {
        loop {
            self.collect_garbage_if_due()?;
            let Some((job, task)) = self.rewriter.agenda.tasks.pop() else { return Ok(()) };
            self.begin_task();
            match job {
                Job::Make(head) => self.make(head, task),
                Job::Call(head) if Self::IS_COMPILED && self.is_plain => self.call(head, task)?,
                Job::Call(head) | Job::Apply(head) => self.apply(head, task)?,
                Job::Visit(position) => self.visit(position, task)?,
                Job::Copy => self.finish_copy(task)?,
                Job::Record => self.record(task.result),
                Job::Resume => self.resume_attempt(task.base)?,
                Job::Probe => self.follow_probe(task)?,
                Job::Stop => return Ok(()),
            }
        }
    }

    /// Ends a task with its normal form.
    #[inline(always)]
    pub(super) fn give(&mut self, task: Task, normal_form: S::Term) {
        self.rewriter.agenda.drop_from(task.base);
        self.rewriter.agenda.fill(task.result, normal_form);
    }

    /// Ends the task if the result of its call is remembered, and tells whether it was.
    #[inline(always)]
    pub(super) fn recall_call(&mut self, head: Head, account: usize, task: Task) -> bool {
        !self.rewriter.calls.is_napping(account) && self.look_up_call(head, account, task)
    }

    /// The account that the calls of a head are booked to. Atoms and undeclared heads share one.
    #[inline]
    pub(super) fn account_of(&self, head: Head) -> usize {
        if (head.0 as usize) < self.terms.signature().operations().len() { account_of_declared(head) } else { 0 }
    }

    #[inline(never)]
    pub(super) fn look_up_call(&mut self, head: Head, account: usize, task: Task) -> bool {
        let (may_recall, origin) = (self.may_recall(), self.origin_of_calls());
        let agenda = &mut self.rewriter.agenda;
        let args = agenda.terms_from(task.base);
        self.engine.arena.charge(WORK_PER_LOOKUP + args.len() / ARGS_PER_UNIT_OF_WORK);
        let (arity, fuel) = (args.len(), self.engine.arena.fuel);
        let request = Request { head, args, origin, account, place: task.result.0, fuel, may_recall };
        if let Some(normal_form) = self.rewriter.calls.recall_or_enter(self.terms, request) {
            self.give(task, normal_form);
            return true;
        }
        agenda.build.words_made += WORDS_PER_CALL + arity;
        // A call that ends another's right side shares that one's record, so a loop needs no growing stack.
        if !agenda.tasks.last().is_some_and(|(job, next)| *job == Job::Record && next.result == task.result) {
            agenda.tasks.push((Job::Record, task));
        }
        false
    }

    #[inline(never)]
    fn record(&mut self, slot: Slot) {
        let result = self.rewriter.agenda.term_in(slot);
        self.rewriter.calls.finish(slot.0, result, self.engine.arena.fuel);
    }

    /// Goes on with the visit of a term, of whose arguments those before `position` have their normal forms.
    #[inline(never)]
    fn visit(&mut self, mut position: u32, mut task: Task) -> Result<(), LimitReached> {
        let mut term = self.rewriter.agenda.term_in(task.result);
        if let Some(latest) = position.checked_sub(1) {
            let normal_form = self.rewriter.agenda.term_in(task.base.arg(latest));
            self.remember(self.terms.arg(term, latest as usize), normal_form);
            self.remember(normal_form, normal_form);
        } else if let Some(normal_form) = self.recall(term) {
            self.give(task, normal_form);
            return Ok(());
        } else {
            self.add_arguments_of(term)?;
        }
        while let Some(slot) = self.next_slot_to_visit(task.base.arg(position)) {
            let agenda = &mut self.rewriter.agenda;
            agenda.tasks.push((Job::Visit(slot.0 - task.base.0 + 1), task));
            (term, position) = (agenda.term_in(slot), 0);
            task = Task { result: slot, base: agenda.top() };
            self.add_arguments_of(term)?;
        }
        self.finish_visit(term, task)
    }

    /// Gives each argument of a term a slot.
    #[inline]
    pub(super) fn add_arguments_of(&mut self, term: S::Term) -> Result<(), LimitReached> {
        let slots = &mut self.rewriter.agenda.build.stack;
        let arity = self.terms.arity(term);
        match arity {
            // Most lists are too short for a call of `memcpy` to pay.
            0..=3 => (0..arity).for_each(|index| slots.push(self.terms.arg(term, index))),
            _ => self.terms.copy_args(term, 0..arity, slots),
        }
        self.charge(NO_PATTERN, 1 + arity / ARGS_PER_UNIT_OF_WORK)
    }

    /// Puts in the normal forms that are known, from `first` on, and gives the first slot for which none is.
    #[inline]
    fn next_slot_to_visit(&mut self, first: Slot) -> Option<Slot> {
        for slot in (first.0..self.rewriter.agenda.top().0).map(Slot) {
            let arg = self.rewriter.agenda.term_in(slot);
            if self.rewriter.agenda.rewrites_atoms || self.terms.head(arg).is_some() {
                let Some(normal_form) = self.recall(arg) else { return Some(slot) };
                self.rewriter.agenda.fill(slot, normal_form);
            }
        }
        None
    }

    /// Tries the rules at the top of a visited term, once the normal forms of its arguments are in their slots.
    #[inline(always)]
    fn finish_visit(&mut self, term: S::Term, task: Task) -> Result<(), LimitReached> {
        let Some(head) = self.terms.head(term) else {
            if !self.rewriter.agenda.rewrites_atoms {
                return Ok(());
            }
            self.rewriter.agenda.add_slot(term);
            return self.rewrite_top(ATOM, term, task);
        };
        let routine = self.engine.program.routine_for(head);
        if self.has_arguments(term, task.base) {
            if routine.has_rules {
                return self.rewrite_top(head, term, task);
            }
            self.give(task, term);
        } else if !S::INTERNED {
            return self.rewrite_copy(head, term, task);
        } else {
            let is_call = routine.takes_draft && !self.terms.signature().has_laws(head);
            self.rewriter.agenda.tasks.push((if is_call { Job::Call(head) } else { Job::Apply(head) }, task));
        }
        Ok(())
    }

    /// Runs a `Copy`.
    #[cold]
    fn finish_copy(&mut self, task: Task) -> Result<(), LimitReached> {
        self.finish_visit(self.rewriter.agenda.term_in(task.result), task)
    }

    /// Tries the rules at the top of a copy of `original` with the task's arguments. The tree is told what it copies.
    #[inline]
    fn rewrite_copy(&mut self, head: Head, original: S::Term, task: Task) -> Result<(), LimitReached> {
        let copy = self.builder().close_copy(original, task.base.index());
        self.rewriter.agenda.fill(task.result, copy);
        if self.terms.head(copy) != Some(head) {
            self.rewriter.agenda.visit(task.result, copy);
        } else if self.engine.program.routine_for(head).has_rules {
            self.add_arguments_of(copy)?;
            self.rewrite_top(head, copy, task)?;
        }
        Ok(())
    }

    /// Tries the rules at the top of a real term, whose arguments are normal and are in the task's slots.
    fn rewrite_top(&mut self, head: Head, term: S::Term, task: Task) -> Result<(), LimitReached> {
        let account = self.account_of(head);
        // A node of the user's can hold more than its head and arguments show, so no other call stands in for it.
        // But old modules make all their terms before they are visited, and would otherwise remember nothing.
        let is_entered = S::INTERNED || head == ATOM || matches!(P::RIGHT_SIDES, RightSides::Constructed);
        let recall =
            |this: &mut Self| is_entered && !this.terms.is_unique(term) && this.recall_call(head, account, task);
        let is_normal = self.try_rules(head, term, task, recall)?;
        if is_normal {
            self.give(task, term);
        }
        Ok(())
    }

    /// Whether the slots from `base` on hold the very arguments of the term.
    #[inline]
    pub(super) fn has_arguments(&self, term: S::Term, base: Slot) -> bool {
        has_arguments(self.terms, term, self.rewriter.agenda.terms_from(base))
    }

    /// Takes away the slots from `base` on, and gives `term` with their terms as its arguments.
    pub(super) fn rebuild(&mut self, term: S::Term, base: Slot) -> S::Term {
        if self.has_arguments(term, base) {
            self.rewriter.agenda.drop_from(base);
            return term;
        }
        self.builder().close_copy(term, base.index())
    }

    /// After a single step, puts its replacement into the terms around it, without trying any more rules.
    fn rebuild_visited_terms(&mut self) {
        while let Some((job, task)) = self.rewriter.agenda.tasks.pop() {
            if let Job::Visit(_) = job {
                let rebuilt = self.rebuild(self.rewriter.agenda.term_in(task.result), task.base);
                self.rewriter.agenda.fill(task.result, rebuilt);
            }
        }
    }
}
