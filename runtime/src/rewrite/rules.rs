//! Makes one step at the top of a term.
//!
//! A match is *usable* if every part of its rule's replacement has a value: `?x / 0` has none. The tree cannot change
//! while it is being searched, so a step has two phases. During the search, `Program::prepare` computes the parts that
//! can fail. After it, `Program::construct` builds the replacement for the best usable match.

use super::Step;
use super::run::{LimitReached, RewriteMode, RewriteRun, Rewriter};
use crate::program::Program;
use crate::program::builder::Builder;
use crate::program::engine::{Engine, NO_CUTOFF};
use crate::terms::Build;

/// Starting a search for a redex is charged as this much work.
const WORK_PER_SEARCH: usize = 2;

/// How many rules the error for a limit names.
const RECENT_RULES: usize = 8;

/// The rules that fired last, in a ring buffer.
#[derive(Default)]
pub(super) struct RecentRules {
    rules: [u32; RECENT_RULES],
    /// How many steps were really made, rather than remembered.
    fired: usize,
}

impl RecentRules {
    /// Writes a rule over the oldest one.
    #[inline]
    fn push(&mut self, rule: u32) {
        self.rules[self.fired % RECENT_RULES] = rule;
        self.fired += 1;
    }

    pub fn oldest_first(&self) -> impl Iterator<Item = u32> {
        let oldest = self.fired.saturating_sub(RECENT_RULES);
        (oldest..self.fired).map(|step| self.rules[step % RECENT_RULES])
    }
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// Gives the replacement by the first usable match at the top of `term`, and counts the step.
    #[inline]
    pub(super) fn try_rules(&mut self, term: S::Term) -> Result<Option<S::Term>, LimitReached> {
        // After its one step, the strategy sees no more redexes, so it rebuilds the whole term and ends.
        if matches!(self.mode, RewriteMode::SingleStep) && self.steps > 0 {
            return Ok(None);
        }
        self.engine.arena.charge(WORK_PER_SEARCH);
        let rule = self.find_usable_match(term);
        self.check_limits()?;
        let Some(rule) = rule else { return Ok(None) };
        if self.steps >= self.rewriter.step_limit {
            return Err(LimitReached);
        }
        let Some(replacement) = self.build_replacement(rule) else { return Ok(None) };
        self.recent_rules.push(rule);
        // The work that has led to a step counts as its rule's.
        self.engine.arena.ask(rule, 0);
        self.check_limits()?;
        self.steps += 1;
        if let RewriteMode::Trace(trace) = &mut self.mode {
            trace(self.terms, Step { rule: self.engine.program.name(rule), before: term, after: replacement });
        }
        Ok(Some(replacement))
    }

    /// Gives the earliest rule with a usable match at the top of `term`, and leaves that match in `best_values`.
    #[inline(always)]
    fn find_usable_match(&mut self, term: S::Term) -> Option<u32> {
        let Rewriter { best_values, candidate_values, .. } = &mut *self.rewriter;
        // The best rule so far is also the cutoff, since only an earlier rule can beat it.
        let mut best_rule = NO_CUTOFF;
        self.engine.search_rules(self.terms, term, |program, scope, rule, bindings| {
            candidate_values.clear();
            candidate_values.extend(bindings.iter().copied());
            // A user's function may have given an infinity or a NaN, which is no value.
            let is_usable = program.prepare(scope, rule, candidate_values).is_some()
                && candidate_values.iter().skip(bindings.len()).all(|value| scope.arena.is_finite(value));
            if is_usable {
                // The search goes on, and must not free these values as it backtracks.
                scope.arena.pin();
                core::mem::swap(best_values, candidate_values);
                best_rule = rule;
            }
            best_rule
        });
        if best_rule == NO_CUTOFF { None } else { Some(best_rule) }
    }

    /// Builds a rule's replacement from `best_values`.
    #[inline(always)]
    fn build_replacement(&mut self, rule: u32) -> Option<S::Term> {
        let Engine { program, arena, .. } = &mut *self.engine;
        let mut builder = Builder { terms: self.terms, arena, memory: &mut self.rewriter.build_memory };
        program.construct(&mut builder, rule, &self.rewriter.best_values)
    }
}
