//! Runs a rule of a module of the levels 1 to 3, as if it were one block. Nothing else uses this.
//!
//! Such a module builds its replacement as it is written, in `prepare` and `construct`, and that term is then visited.
//! Its conditions cannot wait, and are *replayed*. One runs until it asks for a normal form that is not known yet, and gives
//! up. Once that is known it starts again, and gets its answers in the order in which it asked for them:
//!
//! ```text
//! lt(?m, ?n) == max(?l)     first run      asks for lt(m, n), and gives up
//!                           second run     gets `true`, asks for max(l), and gives up
//!                           third run      gets `true` and `7`, and is false
//! ```
//!
//! A `matches` can let one match meet its condition in several ways. If the replacement is unusable for the first, the
//! condition is run again, and passes over the ways that have been tried. The number of the block counts those, and the
//! answers are the registers after the bindings.

use super::agenda::registers::{Flow, Registers};
use super::agenda::{Agenda, Slot};
use super::attempts::Attempt;
use super::run::RewriteRun;
use crate::program::Program;
use crate::terms::Build;
use crate::terms::build::is_same_term;
use alloc::vec::Vec;
use matcher_core::Value;

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    pub(super) fn run_old_rule(&mut self, attempt: &Attempt<S::Term>) -> Option<Flow> {
        let (program, mut cx) = self.agenda();
        let Registers { values: registers, first, .. } = &cx.memory.registers;
        let (bindings, answers) = registers[*first..].split_at(attempt.width);
        let next_register = (bindings.len() + answers.len()) as u32;
        let mut values = bindings.to_vec();
        let replay = &mut cx.arena.replay;
        (replay.tried_ways, replay.has_more_ways) = (attempt.block as usize, false);
        replay.answers.clear();
        replay.answers.extend(answers.iter().rev().filter_map(|answer| answer.term()));

        let holds = program.provided(&mut cx.scope(), attempt.rule(), &mut values) == Some(true);
        if let Some(question) = cx.arena.replay.question.take() {
            let (term, slot) = (cx.builder().term(question), cx.question());
            cx.memory.visit(slot, term);
            cx.memory.registers.values.push(Value::ABSENT);
            return Some(Flow::Wait { register: next_register, block: attempt.block });
        }
        if !holds {
            return None;
        }
        let next_way = cx.arena.replay.has_more_ways.then_some(Flow::Goto(attempt.block + 1));
        let first_new = cx.terms.size();
        let Some(replacement) = new_replacement(program, &mut cx, attempt, values) else { return next_way };
        leave_tasks_for(&mut cx, attempt.result, replacement, first_new);
        Some(Flow::Replace)
    }
}

/// Has a replacement rewritten. A tree that keeps places orders the lists of tasks, so there each new application gets one.
fn leave_tasks_for<S: Build>(cx: &mut Agenda<'_, S>, result: Slot, replacement: S::Term, first_new: usize) {
    if !S::KEEPS_PLACES {
        return cx.memory.visit(result, replacement);
    }
    let mut pending = Vec::from([(result, replacement)]);
    while let Some((slot, term)) = pending.pop() {
        let is_new = cx.terms.index(term) >= first_new && cx.terms.is_built(term);
        match cx.terms.head(term).filter(|_| is_new) {
            Some(head) => {
                cx.open(slot, head);
                pending.extend(cx.terms.args(term).map(|arg| (cx.memory.add_slot(cx.later), arg)));
            }
            None => cx.memory.visit(slot, term),
        }
    }
}

/// The replacement, unless a part of it has no value or it equals the redex.
fn new_replacement<P: Program<S>, S: Build>(
    program: &P,
    cx: &mut Agenda<'_, S>,
    attempt: &Attempt<S::Term>,
    mut values: Vec<Value<S::Term>>,
) -> Option<S::Term> {
    program.prepare(&mut cx.scope(), attempt.rule(), &mut values)?;
    // A user's function may have given an infinity or a NaN, which is no value.
    values[attempt.width..].iter().all(|value| cx.arena.is_finite(value)).then_some(())?;
    let replacement = program.construct(&mut cx.builder(), attempt.rule(), &values)?;
    let is_redex = is_same_term(cx.terms, replacement, attempt.redex);
    let is_equal = program.may_change_nothing(attempt.rule()) && cx.scope().same(attempt.redex, replacement);
    (!is_redex && !is_equal).then_some(replacement)
}
