//! Leaves the tasks for values: sequences, several operands of an associative head, and terms that a rule computed.
//!
//! A list whose length only the match tells is written one argument at a time. For `f(g(?x), ?rest)`:
//!
//! ```text
//! cx.open(result, heads::F);
//! let hole = cx.hole();
//! cx.splice(heads::F, rest);
//! cx.close();
//! cx.call(hole, heads::G, [x]);
//! ```
//!
//! A computed term is never made as it stands. Each of its applications becomes a task, as if the rule had spelt it out.

use super::{Agenda, Job, Slot, SortedRun};
use crate::search::copies::LocalCopy;
use crate::terms::Build;
use matcher_core::v1::for_parts::{ARGS_PER_UNIT_OF_WORK, Form};
use matcher_core::{Head, Terms, Value};

impl<S: Build> Agenda<'_, S> {
    /// Says that the terms in this rule's values may hold redexes: one is the redex itself, or comes from a user's function.
    pub fn distrust_terms(&mut self) {
        self.trusts_terms = false;
    }

    /// Has the normal form of a value put into a slot.
    #[inline(never)]
    pub fn put(&mut self, slot: Slot, value: Value<S::Term>) {
        self.leave_task_for(slot, value);
        self.close();
    }

    /// Starts the task of any head. Its arguments follow, and then [`close`](Self::close).
    #[inline]
    pub fn open(&mut self, slot: Slot, head: Head) {
        self.memory.add_task(Job::Apply(head), slot);
    }

    /// Adds a normal term to the open list.
    #[inline]
    pub fn push(&mut self, term: S::Term) {
        self.memory.add_slot(term);
    }

    /// Adds an argument that a later task is to fill.
    #[inline]
    pub fn hole(&mut self) -> Slot {
        self.memory.add_slot(self.later)
    }

    /// Adds a value to the open list of `head`: a sequence's elements, the operands of that very head, or the one term.
    #[inline]
    pub fn splice(&mut self, head: Head, value: Value<S::Term>) {
        match value.0 {
            Form::Term(term) | Form::One(term) if self.trusts_terms => self.push(term),
            _ => self.splice_other(head, value),
        }
    }

    fn splice_other(&mut self, head: Head, value: Value<S::Term>) {
        match value.0 {
            Form::Empty | Form::Slice { .. } | Form::Subset { .. } => self.splice_view(head, value),
            Form::SliceTerm { of, .. } | Form::SubsetTerm { of, .. } if self.terms.head(of) == Some(head) => {
                self.splice_view(head, value);
            }
            Form::One(term) => self.splice_other(head, Value::of(term)),
            _ => match self.scope().head(value) {
                Some(Head::SEQUENCE | Head::MULTISET) => self.splice_arguments(head, value),
                Some(own) if own == head && self.terms.signature().laws(head).associative && !self.is_copy(value) => {
                    self.splice_arguments(head, value);
                }
                None if !self.memory.rewrites_atoms => {
                    let atom = self.atom(value);
                    self.push(atom);
                }
                _ => {
                    let slot = self.hole();
                    self.memory.queue.push((slot, value));
                }
            },
        }
    }

    /// Adds the terms that a view shows.
    fn splice_view(&mut self, head: Head, view: Value<S::Term>) {
        let first = self.memory.top();
        self.builder().splice_view(head, view);
        let added = (self.memory.top().0 - first.0) as usize;
        self.memory.build.words_made += added;
        self.arena.charge(added / (4 * ARGS_PER_UNIT_OF_WORK));
        if let Form::Subset { of, .. } | Form::SubsetTerm { of, .. } = view.0
            && self.trusts_terms
            && !S::KEEPS_PLACES
            && self.terms.head(of) == Some(head)
        {
            self.memory.sorted =
                Some(SortedRun { task: self.memory.tasks.len() - 1, start: first, end: self.memory.top() });
        }
        if !self.trusts_terms {
            for slot in (first.0..self.memory.top().0).map(Slot) {
                self.memory.queue.push((slot, Value::of(self.memory.term_in(slot))));
            }
        }
    }

    /// Adds each argument of a computed application, or each element of a computed sequence.
    fn splice_arguments(&mut self, head: Head, value: Value<S::Term>) {
        let is_unordered = self.scope().head(value) == Some(Head::MULTISET);
        if is_unordered && !self.terms.signature().laws(head).commutative {
            return self.scope().elements(value).into_iter().flatten().for_each(|element| self.splice(head, element));
        }
        let arity = self.scope().arity(value);
        if self.may_add(arity) {
            for index in 0..arity {
                let arg = self.scope().arg(value, index);
                self.splice(head, arg);
            }
        }
    }

    /// Charges for more slots, and tells whether they are within the limits. A value can repeat a long list many times.
    pub(super) fn may_add(&mut self, slots: usize) -> bool {
        let build = &mut self.memory.build;
        build.is_oversized |= build.stack.len() > build.max_args;
        build.words_made += slots;
        !build.is_oversized && self.scope().spend(1 + slots)
    }

    /// Ends the open list, and leaves the tasks for the values in it.
    #[inline]
    pub fn close(&mut self) {
        while let Some((slot, value)) = self.memory.queue.pop() {
            self.leave_task_for(slot, value);
        }
    }

    #[inline]
    fn is_copy(&self, value: Value<S::Term>) -> bool {
        !S::INTERNED && LocalCopy::of(value, self.arena).is_some()
    }

    /// Leaves the task for an application around the hole of a context.
    fn leave_copy(&mut self, slot: Slot, LocalCopy { original, position, new_arg }: LocalCopy<S::Term>) {
        self.give(slot, original);
        let arity = self.terms.arity(original);
        if !self.may_add(arity) {
            return;
        }
        self.memory.add_task(Job::Copy, slot);
        for index in 0..arity {
            let arg = self.terms.arg(original, index);
            let slot = self.memory.add_slot(arg);
            if index == position {
                self.give(slot, self.later);
                self.memory.queue.push((slot, new_arg));
            } else if !self.trusts_terms {
                self.memory.queue.push((slot, Value::of(arg)));
            }
        }
    }

    /// Fills the slot, or leaves the task for the top of the value. Its arguments may then wait in the queue.
    fn leave_task_for(&mut self, slot: Slot, value: Value<S::Term>) {
        match (value.0, self.scope().head(value)) {
            (Form::Term(term), _) if self.trusts_terms => self.give(slot, term),
            (Form::SliceTerm { .. } | Form::SubsetTerm { .. }, Some(head)) => {
                self.open(slot, head);
                self.splice_view(head, value);
            }
            (Form::Local(_), Some(head)) => match LocalCopy::of(value, self.arena) {
                Some(copy) if !S::INTERNED => self.leave_copy(slot, copy),
                _ => {
                    self.open(slot, head);
                    self.splice_arguments(head, value);
                }
            },
            _ => {
                let term = self.builder().term(value);
                self.memory.visit(slot, term);
            }
        }
    }
}
