//! The tasks of heads without laws, where a rewrite by syntactic rules spends nearly all of its time.
//!
//! Recursion down a list or a numeral is a run of calls, each the last task of the one before, and then a run of terms to
//! make. So each is a loop of its own, which does not go back to the agenda for the next task.

use super::agenda::{Job, Jump, Task, count_plain_term};
use super::calls::Role;
use super::innermost::account_of_declared;
use super::run::{LimitReached, RewriteRun, Rewriter};
use crate::program::Program;
use crate::terms::Build;
use matcher_core::Head;

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// Makes an application that is normal, and then those that have been waiting only for it.
    #[inline(never)]
    pub(super) fn make(&mut self, mut head: Head, mut task: Task) {
        let (terms, arena) = (&mut *self.terms, &mut *self.engine.arena);
        let Rewriter { agenda, makers, .. } = &mut *self.rewriter;
        loop {
            let args = &mut agenda.build.stack[task.base.index()..];
            let (arity, term) = (args.len(), terms.make_without_laws(head, args));
            count_plain_term(arena, &mut agenda.build, arity);
            agenda.drop_from(task.base);
            agenda.fill(task.result, term);
            let Some(&(Job::Make(next_head), next)) = agenda.tasks.last() else { return };
            agenda.tasks.pop();
            makers.begin_task(terms, agenda.tasks.len());
            (head, task) = (next_head, next);
        }
    }

    /// Rewrites an application by a compiled program, and goes on for as long as each right side ends with a call.
    #[inline(never)]
    pub(super) fn call(&mut self, head: Head, task: Task) -> Result<(), LimitReached> {
        let Some(draft) = self.terms.draft(head, self.rewriter.agenda.terms_from(task.base)) else {
            return self.apply(head, task);
        };
        self.rewriter.agenda.drop_from(task.base);
        let mut call = Jump { head, draft, result: task.result };
        loop {
            let Some((rule, found)) = self.first_match_inlined(call.draft) else {
                let normal_form = self.keep(call.draft);
                self.rewriter.agenda.fill(call.result, normal_form);
                return Ok(());
            };
            // Most calls match no rule, and finding that out is cheaper than looking them up.
            let is_napping = self.rewriter.calls.is_napping(account_of_declared(call.head));
            if !is_napping && self.look_up_draft(call, rule) {
                return Ok(());
            }
            if self.engine.program.has_condition(rule) {
                return self.begin_attempt(call.draft, call.result, rule..u32::MAX);
            }
            if self.engine.program.may_change_nothing(rule) || self.keeps_order() {
                // A copy is lent, so that the match itself can stay in registers.
                return self.use_match(call.draft, rule, &{ found }, call.result);
            }

            self.begin_step(call.draft, rule);
            let (program, mut agenda) = self.agenda();
            agenda.may_jump = true;
            if program.replace(&mut agenda, rule, &found, call.result).is_none() {
                return self.begin_attempt(call.draft, call.result, rule..u32::MAX);
            }
            let next = agenda.jump;
            self.count_step(rule)?;
            let Some(next) = next else { return Ok(()) };
            call = next;
            if self.is_collection_due() {
                let task = self.give_slots_to(call);
                self.rewriter.agenda.tasks.push((Job::Call(call.head), task));
                return Ok(());
            }
        }
    }

    /// Puts the arguments of a draft into slots, and gives the task that has those.
    #[inline]
    fn give_slots_to(&mut self, call: Jump<S::Term>) -> Task {
        let base = self.rewriter.agenda.top();
        self.terms.args(call.draft).for_each(|arg| self.rewriter.agenda.build.stack.push(arg));
        Task { result: call.result, base }
    }

    /// Ends a call if its result is remembered, and tells whether it was. Otherwise it is entered, with its first rule.
    #[inline(never)]
    fn look_up_draft(&mut self, call: Jump<S::Term>, rule: u32) -> bool {
        let task = self.give_slots_to(call);
        let is_known = self.look_up_call(call.head, account_of_declared(call.head), task);
        if !is_known {
            self.rewriter.agenda.drop_from(task.base);
            let role = if self.engine.program.has_condition(rule) { Role::Waits } else { Role::Steps };
            self.rewriter.calls.note_rule(call.result.0, rule, role);
        }
        is_known
    }
}
