//! The task of any head, whatever its laws. Its operands are an *open list*: they lie in slots, and are not yet a term.
//!
//! The list is flattened and sorted where it lies, and the rules search a draft of it. A rule that keeps the head leaves
//! the next list in the same slots. A normal list that goes straight into the same associative head stays open too:
//!
//! ```text
//! tasks   Add, Add          slots   a, to come | b, c        no rule matches Add(b, c)
//! tasks   Add               slots   a, b, c
//! ```

use super::agenda::routine::Routine;
use super::agenda::{Job, Slot, SortedRun, Task};
use super::run::{LimitReached, RewriteRun};
use crate::program::Program;
use crate::terms::Build;
use core::ops::Range;
use matcher_core::internal::work::{ARGS_PER_UNIT_OF_WORK, NO_PATTERN};
use matcher_core::v1::Laws;
use matcher_core::{Head, Node};

/// What trying the rules on a list has come to.
enum Outcome<T> {
    /// The task has its result, or has been replaced by others.
    Ended,
    /// No rule applies. The list is in its slots, and may also be a draft or a term by now.
    Normal(Option<T>),
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    #[inline(never)]
    pub(super) fn apply(&mut self, head: Head, task: Task) -> Result<(), LimitReached> {
        let sorted = self.take_sorted_run(task);
        if self.is_probe(task.result) {
            // These are a few operands of a long list, which takes them back.
            return Ok(());
        }
        let laws = self.terms.signature().laws(head);
        let stays_open = laws.associative && self.goes_into_same_head(head, laws, task);
        let has_rules = self.engine.program.routine_for(head).has_rules;
        let outcome = if has_rules {
            // Recording the result would need it as a term.
            let is_known = !stays_open && self.recall_call(head, self.account_of(head), task);
            if is_known { Outcome::Ended } else { self.rewrite_list(head, laws, task, sorted)? }
        } else if self.end_if_no_application(head, laws, task) {
            Outcome::Ended
        } else {
            Outcome::Normal(None)
        };
        match outcome {
            Outcome::Ended => {}
            Outcome::Normal(_) if stays_open => self.leave_open(task, has_rules),
            Outcome::Normal(redex) => {
                let term = match redex {
                    Some(redex) => self.keep(redex),
                    None => self.builder().close(head, task.base.index()),
                };
                if redex.is_some() && laws.commutative {
                    self.remember(term, term);
                }
                self.give(task, term);
            }
        }
        Ok(())
    }

    /// Tries the rules of a head on the task's list, of which the positions in `sorted` are known to be flat and sorted.
    #[inline(always)]
    fn rewrite_list(
        &mut self,
        head: Head,
        laws: Laws,
        task: Task,
        mut sorted: Range<usize>,
    ) -> Result<Outcome<S::Term>, LimitReached> {
        if laws.associative {
            sorted = self.flatten(head, task.base, sorted)?;
        }
        self.terms.sort_args(head, &mut self.rewriter.agenda.build.stack[task.base.index()..], sorted.clone());
        let Routine { takes_draft, has_other_rules, .. } = self.engine.program.routine_for(head);
        let needs_search = !self.apply_elementary_rules(head, task.base, sorted)? || has_other_rules;
        if self.end_if_no_application(head, laws, task) {
            return Ok(Outcome::Ended);
        }
        if !needs_search {
            return Ok(Outcome::Normal(None));
        }
        // Many lists come to one normal form, and finding that is cheaper than a search of a commutative list.
        if laws.commutative
            && let Some(term) = self.terms.find_commutative(head, self.rewriter.agenda.terms_from(task.base))
            && self.is_known_normal(term)
        {
            return Ok(Outcome::Normal(Some(term)));
        }
        let redex = self.redex_of(head, task.base, takes_draft && Self::IS_COMPILED);
        let is_normal = self.try_rules(head, redex, task, |_| false)?;
        Ok(if is_normal { Outcome::Normal(Some(redex)) } else { Outcome::Ended })
    }

    /// Ends the task if the laws make its list one of its operands, or the head's identity. It tells whether they do.
    #[inline(always)]
    fn end_if_no_application(&mut self, head: Head, laws: Laws, task: Task) -> bool {
        match *self.rewriter.agenda.terms_from(task.base) {
            [only] if laws.one_identity => self.give(task, only),
            [] if self.terms.signature().identity(head).is_some() => {
                let identity = self.builder().close(head, task.base.index());
                self.rewriter.agenda.visit(task.result, identity);
            }
            _ => return false,
        }
        true
    }

    /// Makes the task's operands those of its parent, in place of the slot that has waited for them.
    #[inline(always)]
    fn leave_open(&mut self, task: Task, is_sorted: bool) {
        let agenda = &mut self.rewriter.agenda;
        let count = agenda.top().0 - task.base.0;
        agenda.build.stack.remove(task.result.index());
        self.engine.arena.charge(agenda.terms_from(task.result).len() / (4 * ARGS_PER_UNIT_OF_WORK));
        let start = if S::KEEPS_PLACES { task.result } else { Slot(task.base.0 - 1) };
        if S::KEEPS_PLACES && task.result.arg(1) != task.base {
            agenda.build.stack[task.result.index()..].rotate_right(count as usize);
        }
        let run = SortedRun { task: agenda.tasks.len() - 1, start, end: start.arg(count) };
        agenda.sorted = is_sorted.then_some(run);
    }

    /// The positions of those of the task's arguments that are known to be flat and sorted.
    #[inline]
    fn take_sorted_run(&mut self, task: Task) -> Range<usize> {
        let agenda = &mut self.rewriter.agenda;
        let run = agenda.sorted.take().filter(|run| run.task == agenda.tasks.len());
        run.map_or(0..0, |run| run.start.index() - task.base.index()..run.end.index() - task.base.index())
    }

    /// Whether the next task applies the same head, and can take the operands of this one where they lie.
    #[inline]
    fn goes_into_same_head(&self, head: Head, laws: Laws, task: Task) -> bool {
        let Some(&(job, next)) = self.rewriter.agenda.tasks.last() else { return false };
        let is_parent = job == Job::Apply(head) && next.base.0 <= task.result.0;
        is_parent && (laws.commutative || task.result.arg(1) == task.base)
    }

    /// Puts the operands of each argument that has the associative `head` in its place, and gives what is left of the `sorted` run.
    #[inline(always)]
    pub(super) fn flatten(
        &mut self,
        head: Head,
        base: Slot,
        mut sorted: Range<usize>,
    ) -> Result<Range<usize>, LimitReached> {
        let terms = &*self.terms;
        let build = &mut self.rewriter.agenda.build;
        let end = build.stack.len();
        let has_head = |&arg: &S::Term| terms.head(arg) == Some(head);
        let args = &build.stack[base.index()..];
        let first_nested = (0..sorted.start).chain(sorted.end..args.len()).find(|&position| has_head(&args[position]));
        if let Some(first) = first_nested.map(|position| base.index() + position) {
            let run_start = Some(base.index() + sorted.start).filter(|_| S::KEEPS_PLACES && !sorted.is_empty());
            let run_length = sorted.len();
            if first < base.index() + sorted.end {
                sorted = 0..0;
            }
            // The operands go on top of the given arguments, which saves a second buffer.
            for index in first..end {
                if run_start == Some(index) {
                    // A run that need not be sorted with the rest is as good in its new place.
                    let start = first - base.index() + (build.stack.len() - end);
                    sorted = start..start + run_length;
                }
                let arg = build.stack[index];
                if has_head(&arg) {
                    terms.copy_args(arg, 0..terms.arity(arg), &mut build.stack);
                } else {
                    build.stack.push(arg);
                }
                build.is_oversized |= build.stack.len() - end > build.max_args;
                if build.is_oversized || (build.stack.len() - end) as i64 > self.engine.arena.fuel {
                    self.engine.arena.charge(build.stack.len() - end);
                    return Err(LimitReached);
                }
            }
            build.stack.drain(first..end);
        }
        let operands = build.stack.len() - base.index();
        self.charge(NO_PATTERN, 1 + operands / ARGS_PER_UNIT_OF_WORK).map(|()| sorted)
    }

    /// A draft of a flat and sorted list if that will do, or else the real term. The list stays in its slots.
    #[inline]
    fn redex_of(&mut self, head: Head, base: Slot, takes_draft: bool) -> S::Term {
        let slots = &mut self.rewriter.agenda.build.stack;
        if takes_draft && let Some(draft) = self.terms.draft(head, &slots[base.index()..]) {
            return draft;
        }
        let term = self.terms.make(Node::Apply(head), &mut slots[base.index()..]);
        self.builder().charge_for(term);
        term
    }
}
