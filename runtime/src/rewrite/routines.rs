//! Hands a term to the routine for its head, and keeps the accounts whenever the machine pauses.
//!
//! `program/machine.rs` explains routines. Only generated code has them, and only innermost rewriting uses them.

use super::run::{LimitReached, RewriteFrame, RewriteRun, Rewriter};
use crate::program::Program;
use crate::program::engine::Engine;
use crate::rewrite::builder::Builder;
use crate::rewrite::machine::{Machine, Pause};
use crate::terms::Build;
use matcher_core::internal::work::NO_PATTERN;

/// Where the machine starts.
#[derive(Clone, Copy)]
pub(super) enum Start<T> {
    At(u32),
    /// It gets the normal form that it needed.
    With(T),
}

/// How the machine has left off.
pub(super) enum Progress<T> {
    Finished(T),
    /// It needs the normal form of a term whose head has no routine.
    Needs(T),
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// Runs routines until they finish or need help. `frame` is the one that is not on the stack.
    pub(super) fn run_routines(
        &mut self,
        mut start: Start<S::Term>,
        frame: &mut RewriteFrame<S::Term>,
    ) -> Result<Progress<S::Term>, LimitReached> {
        loop {
            let pause = self.run_until_pause(start);
            self.check_limits()?;
            // Each step can add a call to the depth. What is beyond that are conditions.
            let conditions = (self.rewriter.stacks.depth() as u64 / 2).saturating_sub(self.steps);
            if self.is_nested_too_deeply(conditions as usize) {
                return Err(LimitReached);
            }
            match pause {
                Pause::Finished(normal_form) => return Ok(Progress::Finished(normal_form)),
                Pause::Needs(term) => return Ok(Progress::Needs(term)),
                Pause::StepLimit => return Err(LimitReached),
                Pause::Due(label) => start = Start::At(label),
            }
            self.collect_garbage_if_due(frame);
        }
    }

    fn run_until_pause(&mut self, start: Start<S::Term>) -> Pause<S::Term> {
        let Engine { program, arena, .. } = &mut *self.engine;
        let Rewriter { build_memory, stacks, step_limit, .. } = &mut *self.rewriter;
        let stack_words_before = stacks.words();
        let mut machine = Machine {
            builder: Builder { terms: self.terms, arena, memory: build_memory },
            stacks,
            recent_rules: &mut self.recent_rules,
            steps: self.steps,
            step_limit: *step_limit,
            work: 0,
            words: 0,
            pause: Pause::StepLimit,
        };
        let label = match start {
            Start::At(label) => Some(label),
            Start::With(normal_form) => machine.give(normal_form),
        };
        if let Some(label) = label {
            program.run(&mut machine, label);
        }

        let Machine { steps, work, words, pause, .. } = machine;
        self.steps = steps;
        // The size limit is tested at collections, so growing stacks must bring the next one nearer.
        build_memory.words_made += words + stacks.words().saturating_sub(stack_words_before);
        arena.ask(self.recent_rules.oldest_first().last().unwrap_or(NO_PATTERN), work);
        pause
    }
}
