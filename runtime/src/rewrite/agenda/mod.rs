//! What the right side of a rule writes to: the stack of the applications that are still to be rewritten.
//!
//! A derivation can be deeper than any machine stack, so a right side does not call the routines of its heads. It leaves
//! a *task* for each, parents first. A task's arguments lie in *slots* on a second stack, and its normal form goes into
//! a slot of its parent's. For `plus(s(?n), ?m)` to `s(plus(?n, ?m))`, where `s` has no rules:
//!
//! ```text
//! let s = cx.wrap(result, heads::S, [later]);       tasks   s, into `result`    plus, into slot 0
//! cx.call(s.arg(0), heads::PLUS, [n, m]);           slots   0: to come          1: n    2: m
//! ```
//!
//! The invariant is that the slots from the top task's `base` on are its arguments, and that all of them are normal.
//! Every term that a rewrite still needs is in a slot, where a garbage collection can find it.
//!
//! - `values` leaves the tasks for sequences, views and computed terms.
//! - `distribution` leaves those of a distributive law, for a whole sum at once.
//! - `registers` holds the state of conditions.
//! - `routine` is what a set says of the rules for one head.
//! - `builder` makes terms without trying any rule.
//!
//! The public methods are named in generated modules, so their names and signatures must not change.
//!
//! May use: `terms`, `search`.

pub mod builder;
mod distribution;
pub mod registers;
pub mod routine;
mod values;

use crate::terms::Build;
use alloc::vec::Vec;
use builder::{BuildMemory, Builder, WORDS_PER_TERM};
use core::ops::{Deref, DerefMut};
use matcher_core::internal::arena::Arena;
use matcher_core::{Head, Scope, Terms, Value};
use registers::Registers;

/// Making a term whose head has no laws is charged as this much work, apart from its arguments.
const WORK_PER_PLAIN_TERM: usize = 2;

/// A task counts as this many words towards the size of a rewrite, and a slot as one.
pub(crate) const WORDS_PER_TASK: usize = 4;

/// The place for one term on the stack of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(pub(crate) u32);

impl Slot {
    /// Given the first slot of a task, that of its argument with this index.
    #[inline(always)]
    pub fn arg(self, index: u32) -> Self {
        Self(self.0 + index)
    }

    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a task does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Job {
    /// Makes an application of a head that has neither rules nor laws.
    Make(Head),
    /// Rewrites an application of a head that has no laws, and whose rules can search a draft.
    Call(Head),
    /// Rewrites an application of any head.
    Apply(Head),
    /// Rewrites the term in the result's slot, of which nothing is known. This many of its arguments have been begun.
    Visit(u32),
    /// Rewrites a copy of the application in the result's slot, which has the task's arguments in place of its own.
    Copy,
    /// Remembers the term in the result's slot as the result of the calls that it answers.
    Record,
    /// Goes on with the condition that waits for the term in its slot.
    Resume,
    /// Goes on with the long list, of which a few operands have been tried in its slot.
    Probe,
    /// Returns to the strategy.
    Stop,
}

/// The slots of a task. Its job is kept apart, so that both are passed in registers.
#[derive(Clone, Copy)]
pub(crate) struct Task {
    /// Where its normal form goes.
    pub result: Slot,
    /// The first of its own slots.
    pub base: Slot,
}

/// Operands that come from one list of a task's own head, in that list's order.
#[derive(Clone, Copy)]
pub(crate) struct SortedRun {
    /// The index of the task.
    pub task: usize,
    pub start: Slot,
    pub end: Slot,
}

/// What an [`Agenda`] keeps between uses.
pub(crate) struct AgendaMemory<T> {
    /// The next task is the last.
    pub tasks: Vec<(Job, Task)>,
    /// Its stack holds the slots.
    pub build: BuildMemory<T>,
    pub registers: Registers<T>,
    /// The values that have a slot in a list, and that get their tasks once the list is complete.
    queue: Vec<(Slot, Value<T>)>,
    /// Whether some rule can match an atom.
    pub rewrites_atoms: bool,
    /// Whether a right side may stand for several steps, which it may not if each is to be shown.
    pub may_unroll: bool,
    /// The steps that have been made.
    pub steps: u64,
    /// Some slots of one task that are known to be flat and sorted or, in a tree that keeps places, to be a normal list.
    pub sorted: Option<SortedRun>,
}

impl<T> Default for AgendaMemory<T> {
    fn default() -> Self {
        Self {
            tasks: Vec::new(),
            build: BuildMemory::default(),
            registers: Registers::default(),
            queue: Vec::new(),
            rewrites_atoms: true,
            may_unroll: false,
            steps: 0,
            sorted: None,
        }
    }
}

impl<T: Copy> AgendaMemory<T> {
    /// Drops what a rewrite that reached a limit has left.
    pub fn clear(&mut self) {
        self.tasks.clear();
        self.build.stack.clear();
        self.build.words_made = 0;
        self.build.is_oversized = false;
        self.registers.clear();
        self.queue.clear();
        self.steps = 0;
        self.sorted = None;
    }

    /// The slot that is added next.
    #[inline(always)]
    pub fn top(&self) -> Slot {
        Slot(self.build.stack.len() as u32)
    }

    #[inline(always)]
    pub fn term_in(&self, slot: Slot) -> T {
        self.build.stack[slot.index()]
    }

    #[inline(always)]
    pub fn fill(&mut self, slot: Slot, term: T) {
        self.build.stack[slot.index()] = term;
    }

    /// The terms in the slots from `base` on.
    #[inline(always)]
    pub fn terms_from(&self, base: Slot) -> &[T] {
        &self.build.stack[base.index()..]
    }

    /// Takes away the slots from `base` on.
    #[inline(always)]
    pub fn drop_from(&mut self, base: Slot) {
        self.build.stack.truncate(base.index());
    }

    /// Adds a slot that holds `term`.
    #[inline(always)]
    pub fn add_slot(&mut self, term: T) -> Slot {
        let slot = self.top();
        self.build.stack.push(term);
        slot
    }

    /// Adds a task that has no slots yet, and gives its first.
    #[inline(always)]
    pub fn add_task(&mut self, job: Job, result: Slot) -> Slot {
        let base = self.top();
        self.tasks.push((job, Task { result, base }));
        // The size limit is tested at collections, so growing stacks must bring the next one nearer.
        self.build.words_made += WORDS_PER_TASK;
        base
    }

    /// Has the normal form of any term put into a slot.
    #[inline]
    pub fn visit(&mut self, slot: Slot, term: T) {
        self.fill(slot, term);
        self.add_task(Job::Visit(0), slot);
    }
}

/// A call that runs next, and whose arguments are in a draft and not in slots.
#[derive(Clone, Copy)]
pub(crate) struct Jump<T> {
    pub head: Head,
    pub draft: T,
    pub result: Slot,
}

/// What a right side works with, which generated code names `cx`.
pub struct Agenda<'a, S: Terms> {
    pub(crate) terms: &'a mut S,
    pub(crate) arena: &'a mut Arena<S::Term>,
    pub(crate) memory: &'a mut AgendaMemory<S::Term>,
    /// What a slot holds until a task fills it.
    pub(crate) later: S::Term,
    /// Whether the terms of the tree that occur in values are normal.
    pub(crate) trusts_terms: bool,
    /// Whether the last task may go straight into the draft, and if it has, that call.
    pub(crate) may_jump: bool,
    pub(crate) jump: Option<Jump<S::Term>>,
}

impl<'a, S: Build> Agenda<'a, S> {
    /// The scope in which a right side computes values.
    #[inline(always)]
    pub fn scope(&mut self) -> Scope<'_, S> {
        Scope { terms: self.terms, arena: self.arena }
    }

    #[inline(always)]
    pub(crate) fn builder(&mut self) -> Builder<'_, S> {
        Builder { terms: self.terms, arena: self.arena, memory: &mut self.memory.build }
    }

    /// The stand-in for an argument that a later task is to fill.
    #[inline(always)]
    pub fn later(&self) -> S::Term {
        self.later
    }

    /// Puts a normal term into a slot.
    #[inline(always)]
    pub fn give(&mut self, slot: Slot, term: S::Term) {
        self.memory.fill(slot, term);
    }

    /// The term for an atom that no rule can match.
    #[inline(always)]
    pub fn atom(&mut self, atom: Value<S::Term>) -> S::Term {
        self.builder().term(atom)
    }

    /// The application to normal terms of a head that has neither rules nor laws.
    #[inline(always)]
    pub fn make<const N: usize>(&mut self, head: Head, mut args: [S::Term; N]) -> S::Term {
        count_plain_term(self.arena, &mut self.memory.build, N);
        self.terms.make_without_laws(head, &mut args)
    }

    /// Leaves the task of a head that has neither rules nor laws, and gives its first slot.
    #[inline(always)]
    pub fn wrap<const N: usize>(&mut self, slot: Slot, head: Head, args: [S::Term; N]) -> Slot {
        self.leave(Job::Make(head), slot, args)
    }

    /// Leaves the task of a head that has no laws, and whose rules look only at its arguments.
    #[inline(always)]
    pub fn call<const N: usize>(&mut self, slot: Slot, head: Head, args: [S::Term; N]) -> Slot {
        self.leave(Job::Call(head), slot, args)
    }

    /// As [`call`](Self::call), for the last task of a right side, which runs next. It may overwrite the redex.
    #[inline(always)]
    pub fn jump<const N: usize>(&mut self, slot: Slot, head: Head, args: [S::Term; N]) {
        if self.may_jump
            && let Some(draft) = self.terms.draft(head, &args)
        {
            self.jump = Some(Jump { head, draft, result: slot });
        } else {
            self.call(slot, head, args);
        }
    }

    /// Leaves the task of any head.
    #[inline(always)]
    pub fn apply<const N: usize>(&mut self, slot: Slot, head: Head, args: [S::Term; N]) -> Slot {
        self.leave(Job::Apply(head), slot, args)
    }

    #[inline(always)]
    fn leave<const N: usize>(&mut self, job: Job, slot: Slot, args: [S::Term; N]) -> Slot {
        let base = self.memory.add_task(job, slot);
        // A copy of a slice may be left to `memcpy`, which takes longer than these few stores.
        for arg in args {
            self.memory.build.stack.push(arg);
        }
        self.memory.build.words_made += N;
        base
    }

    /// The same agenda, for a big module.
    #[inline(always)]
    pub fn outlined(&mut self) -> Outlined<'_, 'a, S> {
        Outlined(self)
    }
}

/// Counts a new term without laws towards the work limit and towards the next garbage collection.
#[inline(always)]
pub(crate) fn count_plain_term<T>(arena: &mut Arena<T>, memory: &mut BuildMemory<T>, arity: usize) {
    arena.charge(WORK_PER_PLAIN_TERM + arity / 4);
    memory.words_made += WORDS_PER_TERM + arity;
}

/// An [`Agenda`] whose methods are never inlined. A copy of them in each of thousands of rules would take minutes to build.
pub struct Outlined<'c, 'a, S: Terms>(&'c mut Agenda<'a, S>);

impl<S: Build> Outlined<'_, '_, S> {
    #[inline(never)]
    pub fn give(&mut self, slot: Slot, term: S::Term) {
        self.0.give(slot, term);
    }

    #[inline(never)]
    pub fn atom(&mut self, atom: Value<S::Term>) -> S::Term {
        self.0.atom(atom)
    }

    #[inline(never)]
    pub fn make<const N: usize>(&mut self, head: Head, args: [S::Term; N]) -> S::Term {
        self.0.make(head, args)
    }

    #[inline(never)]
    pub fn wrap<const N: usize>(&mut self, slot: Slot, head: Head, args: [S::Term; N]) -> Slot {
        self.0.wrap(slot, head, args)
    }

    #[inline(never)]
    pub fn call<const N: usize>(&mut self, slot: Slot, head: Head, args: [S::Term; N]) -> Slot {
        self.0.call(slot, head, args)
    }

    #[inline(never)]
    pub fn jump<const N: usize>(&mut self, slot: Slot, head: Head, args: [S::Term; N]) {
        self.0.jump(slot, head, args);
    }

    #[inline(never)]
    pub fn apply<const N: usize>(&mut self, slot: Slot, head: Head, args: [S::Term; N]) -> Slot {
        self.0.apply(slot, head, args)
    }
}

impl<'a, S: Terms> Deref for Outlined<'_, 'a, S> {
    type Target = Agenda<'a, S>;

    fn deref(&self) -> &Agenda<'a, S> {
        self.0
    }
}

impl<S: Terms> DerefMut for Outlined<'_, '_, S> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.0
    }
}
