//! Runs the *routines* of a generated module: one for each head whose rules are all syntactic.
//!
//! A routine takes normal arguments, tries its head's rules, and builds a term only if none applies. A replacement is
//! calls of other routines, so a redex is never built. A derivation can be deeper than any stack, so routines do not
//! call each other in Rust. Each is cut at its calls into functions, which have numbers called *labels*. A function
//! pops what it needs from a stack of terms, and gives the label that is to run next. For `plus(s(?n), ?m)` to
//! `s(plus(?n, ?m))`:
//!
//! ```text
//! label          does                                   terms afterwards    returns afterwards
//! plus           pops s(z) and m, and calls plus        z, m                then_1
//! plus           pops z and m, and gives m              m
//! then_1         pops m, builds s(m), and gives it      s(m)
//! ```
//!
//! The invariant is that between two functions every term that is still needed is on the stack. So the machine can
//! pause there, for garbage to be collected, or for the general strategy to rewrite a head that has no routine.
//!
//! The public methods here are named in generated modules, so their names and signatures must not change.
//!
//! May use: `terms`, `rewrite::builder`.

mod calls;
pub mod recent;

use crate::rewrite::builder::{Builder, WORDS_PER_TERM};
use crate::terms::Build;
use alloc::vec::Vec;
use calls::CallMemo;
use matcher_core::{Head, Scope, Value};
use recent::RecentRules;

/// The label that runs next, or `None` if the machine has paused.
pub type Next = Option<u32>;

/// In place of a label to return to, this ends the run.
const LEAVE: u32 = u32::MAX;
/// In place of a label to return to, this has the latest open call recorded.
const RECORD: u32 = u32::MAX - 1;
/// The machine pauses after this much work, so that the limits are tested only then.
const WORK_BETWEEN_PAUSES: usize = 4096;
const WORK_PER_TERM: usize = 2;
const WORK_PER_LOOKUP: usize = 2;
/// A recorded call counts as this many words towards the next collection, which forgets it.
const WORDS_PER_CALL: usize = 2;

/// A call whose result is to be recorded. A copy of its arguments waits on the stack.
struct OpenCall {
    routine: u32,
    arity: u32,
    steps_before: u64,
}

/// What the machine keeps while it is paused.
pub struct Stacks<T> {
    /// Arguments, results, and what callers need once their calls return. All of them are normal.
    pub terms: Vec<T>,
    /// The labels to return to.
    returns: Vec<u32>,
    open_calls: Vec<OpenCall>,
    pub memo: CallMemo<T>,
}

impl<T> Default for Stacks<T> {
    fn default() -> Self {
        Self { terms: Vec::new(), returns: Vec::new(), open_calls: Vec::new(), memo: CallMemo::default() }
    }
}

impl<T: Copy> Stacks<T> {
    pub fn clear(&mut self) {
        self.terms.clear();
        self.returns.clear();
        self.open_calls.clear();
        self.memo.clear();
    }

    /// Prepares a call from outside, after which the machine pauses with its result.
    pub fn enter(&mut self, args: impl Iterator<Item = T>) {
        self.terms.extend(args);
        self.returns.push(LEAVE);
    }

    /// A number that is at least the depth of the calls, and at most twice that.
    pub fn depth(&self) -> usize {
        self.returns.len()
    }

    /// About how many words the stacks take.
    pub fn words(&self) -> usize {
        self.terms.len() + self.returns.len() + 2 * self.open_calls.len()
    }
}

/// Why the machine has paused.
#[derive(Clone, Copy)]
pub enum Pause<T> {
    /// The call from outside has this result.
    Finished(T),
    /// The normal form of this term is to be given to the machine.
    Needs(T),
    /// The accounts are due, and then this label is to run.
    Due(u32),
    StepLimit,
}

/// The state of the routines, which generated code names `cx`.
pub struct Machine<'a, S: Build> {
    pub(crate) builder: Builder<'a, S>,
    pub(crate) stacks: &'a mut Stacks<S::Term>,
    pub(crate) recent_rules: &'a mut RecentRules,
    pub(crate) steps: u64,
    pub(crate) step_limit: u64,
    /// The work that has not been charged yet.
    pub(crate) work: usize,
    /// The words of new terms that have not been counted yet.
    pub(crate) words: usize,
    pub(crate) pause: Pause<S::Term>,
}

impl<S: Build> Machine<'_, S> {
    /// Tells whether the function with this label may run now. If not, the machine has paused.
    #[inline(always)]
    pub fn may_run(&mut self, label: u32) -> bool {
        self.work += 1;
        if self.work > WORK_BETWEEN_PAUSES {
            self.pause = Pause::Due(label);
            return false;
        }
        true
    }

    /// Counts a step, unless that would exceed the limit.
    #[inline(always)]
    pub fn step(&mut self, rule: u32) -> Option<()> {
        if self.steps >= self.step_limit {
            self.pause = Pause::StepLimit;
            return None;
        }
        self.steps += 1;
        self.recent_rules.push(rule);
        Some(())
    }

    #[inline(always)]
    pub fn pop<const N: usize>(&mut self) -> [S::Term; N] {
        let stack = &mut self.stacks.terms;
        // The terms were written one by one, and reading several at once would have to wait for all those writes.
        let mut popped = [(); N].map(|()| stack.pop().expect("a function's terms are pushed before it runs"));
        popped.reverse();
        popped
    }

    /// Saves terms for the function `label`, which will find the result of the next call on top of them.
    #[inline(always)]
    pub fn then<const N: usize>(&mut self, label: u32, saved: [S::Term; N]) {
        self.stacks.terms.extend_from_slice(&saved);
        self.stacks.returns.push(label);
    }

    /// Goes on with a routine, whose result is that of the current one.
    #[inline(always)]
    pub fn jump<const N: usize>(&mut self, routine: u32, args: [S::Term; N]) -> Next {
        self.stacks.terms.extend_from_slice(&args);
        Some(routine)
    }

    /// Calls a routine, after [`then`](Self::then) has said what follows.
    #[inline(always)]
    pub fn call<const N: usize>(&mut self, routine: u32, args: [S::Term; N]) -> Next {
        if self.stacks.memo.is_napping(routine) { self.jump(routine, args) } else { self.recall_or_call(routine, args) }
    }

    #[inline(never)]
    fn recall_or_call<const N: usize>(&mut self, routine: u32, args: [S::Term; N]) -> Next {
        self.work += WORK_PER_LOOKUP;
        // Past the step limit the call is made again, so that the error can name the rules that fired last.
        if let Some((result, steps)) = self.stacks.memo.find(self.builder.terms, routine, &args)
            && steps <= self.step_limit - self.steps
        {
            self.steps += steps;
            return self.give(result);
        }
        self.stacks.open_calls.push(OpenCall { routine, arity: N as u32, steps_before: self.steps });
        self.then(RECORD, args);
        self.jump(routine, args)
    }

    /// Asks the general strategy for the normal form of `term`, as if by a call. The terms in `normal` are parts of it.
    pub fn hand_over(&mut self, term: S::Term, normal: &[S::Term]) -> Next {
        let Builder { terms, memory, .. } = &mut self.builder;
        for &part in normal {
            memory.normal_forms.note_normal_form(terms.index(part), part, 0);
        }
        self.pause = Pause::Needs(term);
        None
    }

    /// Returns a normal form from the current routine.
    #[inline(always)]
    pub fn give(&mut self, result: S::Term) -> Next {
        let label = self.stacks.returns.pop().unwrap_or(LEAVE);
        if label >= RECORD {
            return self.record_or_leave(label, result);
        }
        self.stacks.terms.push(result);
        Some(label)
    }

    #[inline(never)]
    fn record_or_leave(&mut self, label: u32, result: S::Term) -> Next {
        let Stacks { terms: stack, open_calls, memo, returns } = &mut *self.stacks;
        let Some(call) = open_calls.pop_if(|_| label == RECORD) else {
            self.pause = Pause::Finished(result);
            return None;
        };
        let args = stack.len() - call.arity as usize;
        memo.record(self.builder.terms, call.routine, &stack[args..], result, self.steps - call.steps_before);
        self.words += WORDS_PER_CALL;
        stack.truncate(args);
        stack.push(result);
        // Only calls are recorded, and every call has a function to return to.
        returns.pop()
    }

    /// The user's tree.
    #[inline(always)]
    pub fn terms(&self) -> &S {
        self.builder.terms
    }

    #[inline(always)]
    fn scope(&mut self) -> Scope<'_, S> {
        Scope { terms: self.builder.terms, arena: self.builder.arena }
    }

    #[inline(always)]
    pub fn same(&mut self, left: S::Term, right: S::Term) -> bool {
        self.scope().same(left, right)
    }

    /// Evaluates a guard. One that has no value is false.
    #[inline(always)]
    pub fn holds(&mut self, guard: impl FnOnce(&mut Scope<'_, S>) -> Option<bool>) -> bool {
        self.builder.arena.reset();
        guard(&mut self.scope()) == Some(true)
    }

    /// Evaluates an expression that gives an atom, if it has a value.
    #[inline(always)]
    pub fn compute(&mut self, atom: impl FnOnce(&mut Scope<'_, S>) -> Option<Value<S::Term>>) -> Option<S::Term> {
        self.builder.arena.reset();
        self.work += WORK_PER_TERM;
        let value = atom(&mut self.scope())?;
        Some(self.builder.term(value))
    }

    /// The term for an integer or a declared symbol.
    #[inline(always)]
    pub fn atom(&mut self, atom: Value<S::Term>) -> S::Term {
        self.builder.term(atom)
    }

    /// An application of a head that has no laws.
    #[inline(always)]
    pub fn make<const N: usize>(&mut self, head: Head, mut args: [S::Term; N]) -> S::Term {
        self.work += WORK_PER_TERM + N / 4;
        self.words += WORDS_PER_TERM + N;
        self.builder.terms.make_without_laws(head, &mut args)
    }

    /// An application of any head, in normal form.
    pub fn apply(&mut self, head: Head, args: &[S::Term]) -> S::Term {
        let base = self.builder.open();
        args.iter().for_each(|&arg| self.builder.push(arg));
        self.builder.close(head, base)
    }

    /// A ground term that is normal. It is built once.
    #[inline(always)]
    pub fn constant(&mut self, label: u32, build: impl FnOnce(&mut Self) -> S::Term) -> S::Term {
        self.stacks.memo.constant(label).unwrap_or_else(|| {
            let term = build(self);
            *self.stacks.memo.constant(label) = Some(term);
            term
        })
    }
}

/// Numbers the labels of a generated module in the order in which they are listed, as `L::name`.
#[doc(hidden)]
#[macro_export]
macro_rules! __labels {
    ($($name:ident,)*) => {
        #[allow(non_camel_case_types)]
        enum Label { $($name,)* }

        #[allow(non_snake_case, non_upper_case_globals)]
        mod L { $(pub const $name: u32 = super::Label::$name as u32;)* }
    };
}
pub use __labels as labels;
