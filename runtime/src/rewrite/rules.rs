//! Makes one step at the top of a term.
//!
//! A match is *usable* if every part of its rule's replacement has a value: `?x / 0` has none. The tree cannot change
//! while it is being searched, so a step has two phases. During the search, `Program::prepare` computes the parts that
//! can fail. After it, `Program::construct` builds the replacement for the best usable match.
//!
//! A match whose replacement is the very term that it matched is unusable too. If that happens, or if the best rule has a
//! condition, one match is not enough to decide, and `attempts` takes over.

use super::Step;
use super::run::{LimitReached, RewriteMode, RewriteRun, Rewriter};
use crate::program::Program;
use crate::program::engine::{Engine, search_rules};
use crate::rewrite::builder::Builder;
use crate::terms::Build;
use alloc::vec::Vec;
use matcher_core::internal::NO_CUTOFF;
use matcher_core::{Scope, Terms, Value};

/// Starting a search for a redex is charged as this much work.
pub(super) const WORK_PER_SEARCH: usize = 2;

/// How trying the rules at the top of a term has ended. Terms may have moved, so it names the term again.
#[derive(Clone, Copy)]
pub(super) enum Outcome<T> {
    NoRuleApplies(T),
    /// The redex stood in its place when the count of steps was `steps_before`.
    Replaced {
        redex: T,
        steps_before: u64,
        replacement: T,
    },
    /// A condition needs the normal form of this term, which goes on the builder's stack for `resume_attempt`.
    Needs(T),
}

/// Appends to a match's `values` what its replacement computes, and tells whether all of that has a value.
#[inline(always)]
pub(super) fn prepare<P: Program<S>, S: Terms>(
    program: &P,
    scope: &mut Scope<'_, S>,
    rule: u32,
    values: &mut Vec<Value<S::Term>>,
) -> bool {
    let bindings = values.len();
    // A user's function may have given an infinity or a NaN, which is no value.
    program.prepare(scope, rule, values).is_some()
        && values[bindings..].iter().all(|value| scope.arena.is_finite(value))
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// Makes a step by the first usable match at the top of `term`, if there is one.
    #[inline]
    pub(super) fn try_rules(&mut self, term: S::Term) -> Result<Outcome<S::Term>, LimitReached> {
        // After its one step, the strategy sees no more redexes, so it rebuilds the whole term and ends.
        if matches!(self.mode, RewriteMode::SingleStep) && self.has_stepped {
            return Ok(Outcome::NoRuleApplies(term));
        }
        self.engine.arena.charge(WORK_PER_SEARCH);
        let rule = self.find_usable_match(term);
        self.check_limits()?;
        let Some(rule) = rule else { return Ok(self.no_rule_applies(term)) };
        if self.engine.program.has_condition(rule) {
            return self.begin_attempt(term, rule);
        }
        match self.build_replacement(rule, term) {
            Some(replacement) => self.make_step(rule, term, self.steps, replacement),
            None => self.begin_attempt(term, rule),
        }
    }

    #[inline]
    pub(super) fn no_rule_applies(&mut self, term: S::Term) -> Outcome<S::Term> {
        self.note_search(term, None);
        Outcome::NoRuleApplies(term)
    }

    /// Counts a step, and shows it to whoever asked for that.
    #[inline]
    pub(super) fn make_step(
        &mut self,
        rule: u32,
        redex: S::Term,
        steps_before: u64,
        replacement: S::Term,
    ) -> Result<Outcome<S::Term>, LimitReached> {
        if self.steps >= self.rewriter.step_limit {
            return Err(LimitReached);
        }
        self.recent_rules.push(rule);
        // The work that has led to a step counts as its rule's.
        self.engine.arena.ask(rule, 0);
        self.check_limits()?;
        self.steps += 1;
        self.has_stepped = self.rewriter.attempts.is_empty();
        self.note_search(redex, Some(rule));
        if let RewriteMode::Trace(trace) = &mut self.mode {
            trace(self.terms, Step { rule: self.engine.program.name(rule), before: redex, after: replacement });
        }
        Ok(Outcome::Replaced { redex, steps_before, replacement })
    }

    /// Gives the earliest rule that has a usable match at the top of `term`, and leaves that match in `best_values`.
    ///
    /// Any match of a rule with a condition counts as usable here.
    #[inline(always)]
    fn find_usable_match(&mut self, term: S::Term) -> Option<u32> {
        let Rewriter { best_values, candidate_values, .. } = &mut *self.rewriter;
        // The best rule so far is also the cutoff, since only an earlier rule can beat it.
        let mut best_rule = NO_CUTOFF;
        self.terms.begin_search();
        search_rules(self.engine, self.terms, term, |program, scope, rule, bindings| {
            candidate_values.clear();
            candidate_values.extend(bindings.iter().copied());
            if program.has_condition(rule) || prepare(program, scope, rule, candidate_values) {
                // The search goes on, and must not free these values as it backtracks.
                scope.arena.pin();
                core::mem::swap(best_values, candidate_values);
                best_rule = rule;
            }
            best_rule
        });
        if best_rule == NO_CUTOFF { None } else { Some(best_rule) }
    }

    /// Builds a rule's replacement from `best_values`. It gives `None` if that is the redex itself.
    #[inline(always)]
    pub(super) fn build_replacement(&mut self, rule: u32, redex: S::Term) -> Option<S::Term> {
        let first_new = self.terms.size();
        let Engine { program, arena, .. } = &mut *self.engine;
        let mut builder = Builder { terms: self.terms, arena, memory: &mut self.rewriter.build_memory };
        let replacement = program.construct(&mut builder, rule, &self.rewriter.best_values)?;
        let needs_comparing = !S::INTERNED && program.may_change_nothing(rule);
        let is_equal = needs_comparing && Scope { terms: &*self.terms, arena }.same(redex, replacement);
        if is_equal || self.is_same_term(redex, replacement) {
            return None;
        }
        Some(self.terms.settle_replacement(redex, replacement, first_new))
    }
}
