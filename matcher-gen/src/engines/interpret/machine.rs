//! Runs the tape.
//!
//! Assignments, tests and switches only move along the tape. A loop calls [`Machine::run_block`] on its children once
//! for each choice, so backtracking is just returning. Nothing needs to be undone: along any path through the net,
//! each value has a register of its own, and the next choice overwrites only those that come after it.
//!
//! Matches go to the search's sink and are never returned. The one result that travels up is the answer to a yes/no
//! *question*, such as whether the inside of `!p` matches. A `Yield` in a question answers it with yes, and every
//! function that runs a part of the tape then returns true at once, up to the node that asked.

use super::decoded::{find_arm, run_decoded};
use super::tape::{Action, Instruction, Routine, Tape};
use crate::engines::evaluate::hooks::ResolvedHooks;
use crate::net::{NetNode, Op, Operand, RegisterType, Repeats};
use crate::syntax::limits::with_stack;
use matcher_rt::internal::{found, found_once, found_with_defaults};
use matcher_rt::v1::{Search, Sink, Worklist};
use matcher_rt::{Terms, Value};
use smallvec::SmallVec;
use std::cell::RefCell;
use std::ops::Range;

/// Checking that the stack has room takes time, so it is done only once in this many levels of recursion.
const LEVELS_PER_STACK_CHECK: usize = 8;

/// A register of any type. The net knows the type, and only the field for that type has meaning.
#[derive(Clone, Copy)]
pub struct Register<T: Copy> {
    pub term: T,
    /// A number, a set of argument positions, a set of heads or a stamp.
    pub word: u64,
    pub value: Value<T>,
}

/// Where a `Yield` goes: to the nearest node in whose `inner` it stands.
pub(super) enum Continuation<'a> {
    /// It answers a question with yes.
    Question,
    /// It goes on with the `then` of the join at this place on the tape. A `Yield` in there goes to `outer`.
    Join { at: usize, outer: &'a Continuation<'a> },
    /// It adds a state for a repetition to go on from.
    Repeat(&'a RefCell<Worklist>),
}

/// A node, with where its two lists of children are on the tape.
pub(super) struct PlacedNode<'n> {
    pub node: &'n NetNode,
    pub inner: Range<usize>,
    pub then: Range<usize>,
}

/// The bindings of a match, the cells of a table's row, or the state of a loop.
pub type ValueBuffer<T> = SmallVec<[Value<T>; 16]>;

/// The interpreter's state during one search.
pub struct Machine<'m, 'a, S: Terms> {
    pub(super) tape: &'m Tape<'a>,
    pub(super) hooks: &'m ResolvedHooks<'a, S>,
    /// A stack with one frame of registers for each routine that is running.
    pub(super) registers: &'m mut Vec<Register<S::Term>>,
    /// Where the frame of the innermost routine starts.
    pub(super) frame_start: usize,
    frame_end: usize,
    /// How many steps are running, one inside the other.
    depth: usize,
}

impl<'m, 'a, S: Terms> Machine<'m, 'a, S> {
    /// The caller keeps `registers` between searches, so that they are allocated only once.
    pub fn new(tape: &'m Tape<'a>, hooks: &'m ResolvedHooks<'a, S>, registers: &'m mut Vec<Register<S::Term>>) -> Self {
        Self { tape, hooks, registers, frame_start: 0, frame_end: 0, depth: 0 }
    }

    /// Runs a routine in a new frame, with `subject` in register 0 and `input` in register 1.
    pub fn call<K: Sink<S>>(&mut self, cx: &mut Search<'_, S, K>, routine: &Routine, subject: S::Term, input: S::Term) {
        let caller_frame = self.frame_start..self.frame_end;
        self.frame_start = caller_frame.end;
        self.frame_end = caller_frame.end + routine.registers;
        if self.registers.len() < self.frame_end {
            // A register is written before it is read, so any term will do to fill it.
            self.registers.resize(self.frame_end, Register { term: subject, word: 0, value: Value::ABSENT });
        }
        self.registers[self.frame_start].term = subject;
        self.registers[self.frame_start + 1].term = input;
        self.run_block(cx, routine.body.clone(), &Continuation::Question);
        self.frame_start = caller_frame.start;
        self.frame_end = caller_frame.end;
    }

    /// The register that one of a node's `outs` names.
    #[inline(always)]
    pub(super) fn register(&mut self, out: &Operand) -> &mut Register<S::Term> {
        let Op::Local(number, _) = out.op else { unreachable!("a node gives registers") };
        &mut self.registers[self.frame_start + number as usize]
    }

    /// Evaluates `operand` into the register `out`.
    #[inline(always)]
    pub(super) fn assign<K>(&mut self, cx: &mut Search<'_, S, K>, out: &Operand, operand: &Operand) {
        match out.op {
            Op::Local(_, RegisterType::Term) => self.register(out).term = self.term(cx, operand),
            Op::Local(_, RegisterType::Value) => self.register(out).value = self.value(cx, operand),
            _ => self.register(out).word = self.word(cx, operand),
        }
    }

    #[inline(always)]
    pub(super) fn node_at(&self, at: usize) -> PlacedNode<'a> {
        let Instruction { node, then, end, .. } = self.tape.instructions[at];
        PlacedNode { node, inner: at + 1..then as usize, then: then as usize..end as usize }
    }

    /// Runs a list of sibling nodes. Gives true if a question has been answered.
    pub(super) fn run_block<K: Sink<S>>(
        &mut self,
        cx: &mut Search<'_, S, K>,
        block: Range<usize>,
        target: &Continuation<'_>,
    ) -> bool {
        let terms = cx.terms();
        // With the tape cut off here, the bounds check of each fetch also finds the end of the block.
        let tape = &self.tape.instructions[..block.end];
        let mut at = block.start;
        loop {
            let frame = &mut self.registers[self.frame_start..self.frame_end];
            at = run_decoded(cx, terms, tape, at, frame);
            let Some(&Instruction { action, node, end, .. }) = tape.get(at) else { return false };
            let enters_children = match action {
                Action::If => self.truth(cx, &node.args[0]),
                Action::Let => {
                    self.assign(cx, &node.outs[0], &node.args[0]);
                    true
                }
                Action::Switch => {
                    if let Some(chosen) = self.choose_arm(cx, node) {
                        at = find_arm(tape, at, |arm, _| std::ptr::eq(arm, chosen));
                    }
                    true
                }
                Action::Found { pattern, repeats } => {
                    self.report(cx, &node.args, pattern, repeats);
                    false
                }
                _ => {
                    if self.step_with_stack(cx, at, target) {
                        return true;
                    }
                    // The step has run its children itself.
                    false
                }
            };
            at = if enters_children { at + 1 } else { end as usize };
        }
    }

    /// Hands a match to the search, which looks for an earlier equal one only if `repeats` says that there can be one.
    fn report<K: Sink<S>>(&mut self, cx: &mut Search<'_, S, K>, args: &[Operand], pattern: u32, repeats: Repeats) {
        let mut bindings = ValueBuffer::new();
        self.push_values(cx, args, &mut bindings);
        match repeats {
            Repeats::Never => found(cx, pattern, &bindings),
            Repeats::WithDefaults => found_with_defaults(cx, pattern, &bindings),
            Repeats::Possibly => found_once(cx, pattern, &bindings),
        }
    }

    /// Runs a step, on a new stack if need be. A long pattern nests many steps.
    #[inline]
    fn step_with_stack<K: Sink<S>>(&mut self, cx: &mut Search<'_, S, K>, at: usize, target: &Continuation<'_>) -> bool {
        self.depth += 1;
        let is_answered = if self.depth.is_multiple_of(LEVELS_PER_STACK_CHECK) {
            with_stack(|| self.step(cx, at, target))
        } else {
            self.step(cx, at, target)
        };
        self.depth -= 1;
        is_answered
    }
}
