//! Tries the matches of a term one by one, where the first may not be usable.
//!
//! A `provided` condition is rewritten, which changes the tree, so it cannot be tested during a search. An *attempt*
//! therefore copies a batch of matches of one rule out of a search, and tests them after it. When they run out, it
//! searches again, and passes over those that it has tried. A rule can have exponentially many matches, so the first batch
//! has one. Each further one is as large as all before it, which keeps the searches linear in the matches tried.
//!
//! The bindings of a batch lie among the registers, with those of the current match on top. While a condition waits for a
//! normal form, its attempt lies on a stack, so conditions nest to any depth. It then goes on with its next block.

use super::agenda::Slot;
use super::agenda::registers::Flow;
use super::calls::Role;
use super::candidates::Batch;
use super::run::{LimitReached, RewriteRun};
use super::steps::Mark;
use crate::program::{Program, RightSides};
use crate::search::suspend::{ValueMemory, resume, suspend};
use crate::terms::Build;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;
use matcher_core::Value;
use matcher_core::internal::arena::LocalMark;

/// About how many words an attempt takes, and each register.
const WORDS_PER_ATTEMPT: usize = 16;
pub(super) const WORDS_PER_REGISTER: usize = 3;

/// The state of trying the rules at the top of one term.
pub(super) struct Attempt<T> {
    pub redex: T,
    /// Where the normal form goes.
    pub result: Slot,
    /// The rules that may still apply. The batch is of the first.
    rules: Range<u32>,
    /// How many matches of that rule have proved unusable.
    tried: usize,
    /// How many matches of the batch are left, and how many bindings each has.
    left: usize,
    pub width: usize,
    /// Whether the rule has no match beyond this batch.
    is_last_batch: bool,
    /// How many registers and choices belong to other attempts.
    outer_registers: usize,
    outer_choices: usize,
    /// The block that runs next and, while it waits, the register for the answer.
    pub block: u32,
    answer: u32,
    /// While it waits, the memory that its values point into.
    memory: Option<Box<ValueMemory<T>>>,
    /// How many of its words have been counted towards the next collection.
    counted_words: usize,
}

impl<T> Attempt<T> {
    pub fn rule(&self) -> u32 {
        self.rules.start
    }

    /// The first register of the current match.
    fn first_register(&self) -> usize {
        self.outer_registers + (self.left - 1) * self.width
    }

    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.memory.iter_mut().flat_map(|memory| memory.terms_mut()).chain([&mut self.redex])
    }

    /// About how many words it takes while it waits, apart from its registers.
    pub fn words(&self) -> usize {
        WORDS_PER_ATTEMPT + self.memory.as_ref().map_or(0, |memory| memory.words())
    }
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// Tries the matches of these rules. If none is usable, the redex itself goes into `result`.
    #[inline(never)]
    pub(super) fn begin_attempt(
        &mut self,
        redex: S::Term,
        result: Slot,
        rules: Range<u32>,
    ) -> Result<(), LimitReached> {
        let redex = self.keep(redex);
        let registers = &self.rewriter.agenda.registers;
        self.pursue(Attempt {
            redex,
            result,
            rules,
            tried: 0,
            left: 0,
            width: 0,
            is_last_batch: false,
            outer_registers: registers.values.len(),
            outer_choices: registers.open_choices(),
            block: 0,
            answer: 0,
            memory: None,
            counted_words: 0,
        })
    }

    /// Goes on with the latest attempt, once the normal form that it waits for is in this slot.
    #[inline(never)]
    pub(super) fn resume_attempt(&mut self, slot: Slot) -> Result<(), LimitReached> {
        let mut attempt = self.rewriter.attempts.pop().expect("each `Resume` has its attempt");
        resume(self.engine.arena, attempt.memory.take());
        let agenda = &mut self.rewriter.agenda;
        let answer = Value::of(agenda.term_in(slot));
        agenda.registers.values[attempt.first_register() + attempt.answer as usize] = answer;
        agenda.drop_from(slot);
        self.pursue(attempt)
    }

    fn pursue(&mut self, mut attempt: Attempt<S::Term>) -> Result<(), LimitReached> {
        loop {
            if attempt.left == 0 {
                let unconditional = self.find_batch(&mut attempt);
                self.check_limits()?;
                if attempt.left == 0 {
                    self.note_search(attempt.redex, None);
                    self.rewriter.agenda.fill(attempt.result, attempt.redex);
                    return Ok(());
                }
                if !unconditional.is_empty() {
                    if self.step_by_any(&mut attempt, &unconditional)? {
                        return Ok(());
                    }
                    continue;
                }
            }
            let mark = self.mark();
            let flow = self.run_block(&attempt);
            self.charge(attempt.rule(), 1)?;
            self.check_limits()?;
            match flow {
                Some(Flow::Goto(block)) => attempt.block = block,
                Some(Flow::Wait { register, block }) => {
                    return self.wait(Attempt { answer: register, block, ..attempt }, mark);
                }
                Some(Flow::Replace) if self.settle(attempt.redex, attempt.rule(), attempt.result, mark)? => {
                    self.rewriter.agenda.registers.truncate(attempt.outer_registers, attempt.outer_choices);
                    return Ok(());
                }
                _ => self.backtrack(&mut attempt),
            }
        }
    }

    /// Searches for the next matches that have not been tried, which are all of one rule.
    ///
    /// It gives them if `Program::replace` takes them, and else puts their bindings among the registers.
    fn find_batch(&mut self, attempt: &mut Attempt<S::Term>) -> Vec<P::Match> {
        if attempt.is_last_batch {
            attempt.rules.start += 1;
            attempt.tried = 0;
        }
        let empty = Batch::new(attempt.rules.clone(), attempt.tried, attempt.tried.max(1));
        self.engine.arena.wants_all = self.wants_all_matches();
        let (batch, mut matches) = if Self::IS_COMPILED {
            self.fill_with_matches(attempt.redex, empty)
        } else {
            (self.fill_with_bindings(attempt.redex, empty), Vec::new())
        };
        self.engine.arena.wants_all = false;
        if batch.rule != attempt.rule() {
            (attempt.rules.start, attempt.tried) = (batch.rule, 0);
        }
        (attempt.left, attempt.is_last_batch) = (batch.len, !batch.is_full);

        let registers = &mut self.rewriter.agenda.registers.values;
        if self.engine.program.has_condition(batch.rule) {
            matches.drain(..).for_each(|found| self.engine.program.load(&found, registers));
        }
        // The first match goes on top, and the values of each match keep their order.
        let bindings = &mut registers[attempt.outer_registers..];
        attempt.width = bindings.len() / batch.len.max(1);
        if batch.len > 1 {
            bindings.reverse();
            bindings.chunks_mut(attempt.width.max(1)).for_each(<[_]>::reverse);
        }
        matches
    }

    /// Makes a step by the first usable one of a batch of matches that have no condition, and tells whether there was one.
    fn step_by_any(&mut self, attempt: &mut Attempt<S::Term>, matches: &[P::Match]) -> Result<bool, LimitReached> {
        for found in matches {
            if self.step_by(attempt.redex, attempt.rule(), found, attempt.result)? {
                return Ok(true);
            }
            self.engine.arena.release_locals(LocalMark::default());
            self.charge(attempt.rule(), 1)?;
        }
        attempt.tried += core::mem::take(&mut attempt.left);
        Ok(false)
    }

    fn run_block(&mut self, attempt: &Attempt<S::Term>) -> Option<Flow> {
        self.rewriter.agenda.registers.first = attempt.first_register();
        self.begin_step(attempt.redex, attempt.rule());
        if const { matches!(P::RIGHT_SIDES, RightSides::Constructed) } {
            return self.run_old_rule(attempt);
        }
        let (program, mut agenda) = self.agenda();
        program.resume(&mut agenda, attempt.rule(), attempt.block, attempt.result)
    }

    /// After a failure, goes back to the condition's latest `matches` that has more solutions, or else on to the next match.
    fn backtrack(&mut self, attempt: &mut Attempt<S::Term>) {
        let registers = &mut self.rewriter.agenda.registers;
        if let Some(block) = registers.backtrack(attempt.outer_choices) {
            attempt.block = block;
            return;
        }
        registers.values.truncate(attempt.first_register());
        self.engine.arena.release_locals(LocalMark::default());
        attempt.left -= 1;
        attempt.tried += 1;
        attempt.block = 0;
    }

    /// Sets the attempt aside while the tasks of its question run, which were left since the mark.
    fn wait(&mut self, mut attempt: Attempt<S::Term>, mark: Mark) -> Result<(), LimitReached> {
        if self.is_nested_too_deeply() {
            self.recent_rules.push(attempt.rule());
            return Err(LimitReached);
        }
        self.begin_question(attempt.rule(), mark.after_question());
        if self.is_from_the_top() {
            let question = self.write_out(mark.slots, mark.after_question());
            self.withdraw(mark.after_question());
            self.rewriter.agenda.visit(mark.slots, question);
        }
        self.rewriter.calls.note_rule(attempt.result.0, attempt.rule(), Role::Waits);
        attempt.memory = suspend(self.engine.arena);

        // The size limit is tested at collections, so waiting attempts must bring the next one nearer.
        let agenda = &mut self.rewriter.agenda;
        let words = attempt.words() + WORDS_PER_REGISTER * (agenda.registers.values.len() - attempt.outer_registers);
        agenda.build.words_made += words.saturating_sub(attempt.counted_words);
        attempt.counted_words = attempt.counted_words.max(words);
        self.rewriter.attempts.push(attempt);
        Ok(())
    }
}
