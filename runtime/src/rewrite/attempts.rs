//! Tries the matches of a term one by one, where a search alone cannot tell which of them is usable.
//!
//! A `provided` condition is rewritten, which changes the tree, so it cannot be tested during a search. An *attempt*
//! therefore copies a *batch* of matches of one rule out of a search, and tests them after it. When they run out, it
//! searches again, and passes over those that it has tried. A rule can have exponentially many matches, so the first
//! batch is small. Each further one is as large as all before it, which keeps the searches linear in the matches tried.
//!
//! While a condition waits for a normal form, its attempt lies on a stack, so conditions nest to any depth.
//! `search/suspend.rs` explains how a condition is taken up again.
//!
//! Invariant: the matches of one rule come in the same order in every search of the same term.

use super::rules::{Outcome, WORK_PER_SEARCH, prepare};
use super::run::{LimitReached, RewriteRun, Rewriter};
use crate::program::Program;
use crate::program::engine::{Engine, search_rules};
use crate::search::suspend::{ValueMemory, resume, suspend};
use crate::terms::Build;
use alloc::boxed::Box;
use matcher_core::Scope;
use matcher_core::internal::NO_CUTOFF;
use matcher_core::internal::arena::LocalMark;

const FIRST_BATCH: usize = 4;
/// About how many words an attempt takes, and each value of its batch.
const WORDS_PER_ATTEMPT: usize = 16;
const WORDS_PER_VALUE: usize = 3;

/// The state of trying the rules at the top of one term.
pub(super) struct Attempt<T> {
    redex: T,
    steps_before: u64,
    /// The earliest rule that may still apply.
    pub rule: u32,
    /// How many matches of that rule have proved unusable.
    tried: usize,
    /// How many ways in which the current match meets its condition have proved unusable.
    tried_ways: usize,
    /// How many matches of the batch are left. The current one lies on top in `Rewriter::batches`.
    left: usize,
    /// How many values each match has.
    width: usize,
    /// Whether the rule has no match beyond this batch.
    is_last_batch: bool,
    /// Where the normal forms that the current match's condition has asked for start on the builder's stack.
    answers: usize,
    /// While the attempt waits, the memory that its batch points into.
    memory: Option<Box<ValueMemory<T>>>,
}

impl<T> Attempt<T> {
    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.memory.iter_mut().flat_map(|memory| memory.terms_mut()).chain([&mut self.redex])
    }

    /// About how many words it takes while it waits.
    pub fn words(&self) -> usize {
        let memory = self.memory.as_ref().map_or(0, |memory| memory.words());
        WORDS_PER_ATTEMPT + WORDS_PER_VALUE * self.left * self.width + memory
    }
}

/// What the current match of an attempt has led to.
enum Verdict<T> {
    Unusable,
    /// It met its condition in a way that is unusable, but there may be other ways.
    UnusableWay,
    Replacement(T),
    Needs(T),
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// Tries the matches at the top of `redex`, from the first one of `rule` on.
    #[inline(never)]
    pub(super) fn begin_attempt(&mut self, redex: S::Term, rule: u32) -> Result<Outcome<S::Term>, LimitReached> {
        self.pursue(Attempt {
            redex,
            steps_before: self.steps,
            rule,
            tried: 0,
            tried_ways: 0,
            left: 0,
            width: 0,
            is_last_batch: false,
            answers: self.rewriter.build_memory.stack.len(),
            memory: None,
        })
    }

    /// Goes on with the latest attempt, once the normal form that it needs is on the builder's stack.
    pub(super) fn resume_attempt(&mut self) -> Result<Outcome<S::Term>, LimitReached> {
        let mut attempt = self.rewriter.attempts.pop().expect("an attempt is waiting");
        resume(&mut self.engine.arena, attempt.memory.take());
        self.pursue(attempt)
    }

    fn pursue(&mut self, mut attempt: Attempt<S::Term>) -> Result<Outcome<S::Term>, LimitReached> {
        loop {
            if attempt.left == 0 {
                self.find_batch(&mut attempt);
                self.check_limits()?;
                if attempt.left == 0 {
                    return Ok(self.no_rule_applies(attempt.redex));
                }
            }
            let verdict = self.judge_match(&attempt);
            self.engine.arena.ask(attempt.rule, 1);
            self.check_limits()?;
            match verdict {
                Verdict::Needs(term) => return self.suspend(attempt).map(|()| Outcome::Needs(term)),
                Verdict::Unusable => self.drop_matches(&mut attempt, 1),
                Verdict::UnusableWay => attempt.tried_ways += 1,
                Verdict::Replacement(replacement) => {
                    let left = attempt.left;
                    self.drop_matches(&mut attempt, left);
                    return self.make_step(attempt.rule, attempt.redex, attempt.steps_before, replacement);
                }
            }
        }
    }

    /// Searches for the next matches that have not been tried, which are all of one rule.
    fn find_batch(&mut self, attempt: &mut Attempt<S::Term>) {
        if attempt.is_last_batch {
            attempt.rule += 1;
            attempt.tried = 0;
        }
        let Attempt { rule: first_rule, tried, .. } = *attempt;
        let batches = &mut self.rewriter.batches;
        let start = batches.len();
        let capacity = FIRST_BATCH.max(tried);
        let mut to_skip = tried;
        let mut cutoff = NO_CUTOFF;

        self.terms.begin_search();
        self.engine.arena.charge(WORK_PER_SEARCH);
        // A search for the first match may report one twice, and its condition would then be rewritten twice.
        self.engine.arena.wants_all = true;
        search_rules(self.engine, self.terms, attempt.redex, |_, scope, rule, bindings| {
            if rule == first_rule && to_skip > 0 {
                to_skip -= 1;
            } else if rule >= first_rule {
                if attempt.left == 0 || rule < attempt.rule {
                    batches.truncate(start);
                    (attempt.rule, attempt.left, attempt.width) = (rule, 0, bindings.len());
                }
                scope.arena.pin();
                batches.extend_from_slice(bindings);
                attempt.left += 1;
                cutoff = if attempt.left < capacity { rule + 1 } else { rule };
            }
            cutoff
        });
        self.engine.arena.wants_all = false;

        attempt.is_last_batch = attempt.left < capacity;
        if attempt.rule != first_rule {
            attempt.tried = 0;
        }
        // The first match goes on top, and the values of each match keep their order.
        batches[start..].reverse();
        batches[start..].chunks_mut(attempt.width.max(1)).for_each(<[_]>::reverse);
    }

    /// Runs the condition of the current match as far as it can go, and builds the replacement if it holds.
    fn judge_match(&mut self, attempt: &Attempt<S::Term>) -> Verdict<S::Term> {
        let Rewriter { batches, best_values: values, build_memory, .. } = &mut *self.rewriter;
        let Engine { program, arena, .. } = &mut *self.engine;
        values.clear();
        values.extend_from_slice(&batches[batches.len() - attempt.width..]);
        arena.release_locals(LocalMark::default());
        (arena.replay.tried_ways, arena.replay.has_more_ways) = (attempt.tried_ways, false);
        arena.replay.answers.clear();
        arena.replay.answers.extend(build_memory.stack[attempt.answers..].iter().rev());

        let scope = &mut Scope { terms: &*self.terms, arena };
        let holds = program.provided(scope, attempt.rule, values) == Some(true);
        if let Some(question) = scope.arena.replay.question.take() {
            return Verdict::Needs(self.builder().term(question));
        }
        let unusable = if holds && scope.arena.replay.has_more_ways { Verdict::UnusableWay } else { Verdict::Unusable };
        if !holds || !prepare(&program.0, scope, attempt.rule, values) {
            return unusable;
        }
        self.build_replacement(attempt.rule, attempt.redex).map_or(unusable, Verdict::Replacement)
    }

    /// Is done with the current match and with those after it, `count` in all.
    fn drop_matches(&mut self, attempt: &mut Attempt<S::Term>, count: usize) {
        let Rewriter { batches, build_memory, .. } = &mut *self.rewriter;
        batches.truncate(batches.len() - count * attempt.width);
        build_memory.stack.truncate(attempt.answers);
        attempt.left -= count;
        attempt.tried += count;
        attempt.tried_ways = 0;
    }

    fn suspend(&mut self, mut attempt: Attempt<S::Term>) -> Result<(), LimitReached> {
        if self.is_nested_too_deeply(self.rewriter.attempts.len()) {
            self.recent_rules.push(attempt.rule);
            return Err(LimitReached);
        }
        attempt.memory = suspend(&mut self.engine.arena);
        // The size limit is tested at collections, so waiting attempts must bring the next one nearer.
        self.rewriter.build_memory.words_made += attempt.words();
        self.rewriter.attempts.push(attempt);
        Ok(())
    }
}
