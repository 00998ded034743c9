//! Tries a set's rules and guards on small terms, so that a warning can rest on what really happens.
//!
//! The work is bounded by an allowance for each rule, which keeps the lint linear in the size of the set.

use super::example::{Style, example};
use super::rule_index::RuleIndex;
use crate::engines::evaluate::Evaluator;
use crate::engines::evaluate::hooks::ResolvedHooks;
use crate::engines::{Hooks, Interpreter, one_to_one};
use crate::model::expression::Condition;
use crate::model::set::{Entry, PatternSet};
use matcher_rt::v1::Search;
use matcher_rt::{Matcher, Scope, Store, Term, Terms, Value};
use std::borrow::Cow;

/// What each rule adds to the budget. A unit is one byte of a result, or one rule that the index offers.
const ALLOWANCE: isize = 600;
/// The budget starts at this, and is never more.
const MAX_BUDGET: isize = 200_000;
/// What it costs to set up a step for which there are rules to try.
const COST_OF_A_STEP: usize = 50;
/// What it costs to try one rule on one term.
const COST_OF_A_SEARCH: usize = 10;
/// How much of the matcher's own work one step may take.
const WORK_PER_STEP: usize = 20_000;
/// The work that a scope without a limit may still do.
const UNLIMITED_WORK: usize = isize::MAX as usize;
/// A longer result ends the trial.
const MAX_RESULT_BYTES: usize = 4_000;

/// What the rules do at the top of a term.
pub enum Step {
    NoRuleApplies,
    Rewritten {
        rule: usize,
        result: Term,
    },
    /// This rule is the first that may apply, but that depends on the user's code, or its result is too large.
    Undecided {
        rule: usize,
    },
    OutOfBudget,
}

/// The terms and the budget that all trials of one set share.
pub struct Trial<'s> {
    set: &'s PatternSet,
    pub store: Store,
    pub index: RuleIndex,
    hooks: ResolvedHooks<'s, Store>,
    scopes: Scopes<'s>,
    /// A step is paid for afterwards, so this can be negative. Later rules' allowances then pay the debt first.
    budget: isize,
}

impl<'s> Trial<'s> {
    pub fn new(set: &'s PatternSet) -> Self {
        Self {
            set,
            store: Store::new(&set.signature),
            index: RuleIndex::new(set),
            hooks: ResolvedHooks::none(set),
            scopes: Scopes(Interpreter::one_to_one(set, Hooks::new(), 0..0).ok()),
            budget: MAX_BUDGET,
        }
    }

    /// Adds one rule's allowance to the budget.
    pub fn grant_allowance(&mut self) {
        self.budget = (self.budget + ALLOWANCE).min(MAX_BUDGET);
    }

    /// Whether a condition without variables or hooks is false or has no value.
    pub fn fails(&mut self, condition: &Condition) -> bool {
        let evaluator = Evaluator::new(&self.hooks, &[]);
        let fails = self.scopes.with(&self.store, |mut scope| evaluator.condition(&mut scope, condition) != Some(true));
        fails.unwrap_or(false)
    }

    /// A typical subject of the rule.
    pub fn example(&mut self, rule: usize, style: Style) -> Option<Term> {
        example(&mut self.store, &self.set.signature, &self.set.entries[rule], style)
    }

    /// Whether an earlier rule may take the rule's example.
    pub fn is_preempted(&mut self, rule: usize, style: Style) -> bool {
        let Some(subject) = self.example(rule, style) else { return false };
        match self.step(subject) {
            Step::NoRuleApplies => false,
            Step::Rewritten { rule: first, .. } | Step::Undecided { rule: first } => first < rule,
            Step::OutOfBudget => true,
        }
    }

    /// Makes one step of rewriting at the top of `term`.
    pub fn step(&mut self, term: Term) -> Step {
        if self.budget <= 0 {
            return Step::OutOfBudget;
        }
        let (candidates, looked_at) = self.index.candidates(&self.store, term);
        self.spend(looked_at);
        if candidates.is_empty() {
            return Step::NoRuleApplies;
        }
        let Some(first_use) = self.first_use(&candidates, term) else {
            self.spend(WORK_PER_STEP + COST_OF_A_SEARCH * candidates.len());
            return Step::OutOfBudget;
        };
        let tried = candidates.iter().take_while(|&&rule| first_use.as_ref().is_none_or(|found| rule <= found.rule));
        self.spend(COST_OF_A_STEP + COST_OF_A_SEARCH * tried.count());

        let Some(RuleUse { rule, result }) = first_use else { return Step::NoRuleApplies };
        let Some(text) = result else { return Step::Undecided { rule } };
        self.spend(text.len());
        if text.len() > MAX_RESULT_BYTES {
            return Step::Undecided { rule };
        }
        self.store.parse(&text).map_or(Step::Undecided { rule }, |result| Step::Rewritten { rule, result })
    }

    fn spend(&mut self, cost: usize) {
        self.budget = self.budget.saturating_sub_unsigned(cost);
    }

    /// The first of the candidates with a match that is or may be usable. The outer `None` means too much work.
    fn first_use(&mut self, candidates: &[usize], term: Term) -> Option<Option<RuleUse>> {
        let (entries, hooks) = (&self.set.entries, &self.hooks);
        let mut found = None;
        let mut sink = |scope: &mut Scope<'_, Store>, rule: u32, values: &[Value<Term>]| {
            let entry = &entries[rule as usize];
            let mut result = None;
            if let Some(replacement) = &entry.replacement
                && entry.provided.is_empty()
                && !entry.calls_hooks()
            {
                // The sink gives a cutoff: the greatest asks for more matches, and 0 for none.
                let Some(value) = (Evaluator::new(hooks, values)).value(scope, replacement) else { return u32::MAX };
                if scope.equal(value, Value::of(term)) {
                    return u32::MAX;
                }
                result = Some(scope.print(value));
            }
            found = Some(RuleUse { rule: rule as usize, result });
            0
        };
        let is_within_limit = self.scopes.with(&self.store, |mut scope| {
            // A scope has no way to set a limit, so all work but the limit is spent in advance.
            scope.spend(UNLIMITED_WORK - WORK_PER_STEP);
            let mut cx = Search::new(scope, &mut sink, &());
            for &rule in candidates {
                if cx.go(rule as u32) {
                    one_to_one::search(&mut cx, &without_hook_calls(&entries[rule]), rule as u32, hooks, term, None);
                }
            }
            cx.scope.spend(0)
        })?;
        is_within_limit.then_some(found)
    }
}

/// A rule that applies to a term.
struct RuleUse {
    rule: usize,
    /// The printed replacement, since a value does not outlive the search. It is `None` if the rule calls hooks
    /// or has `provided`.
    result: Option<String>,
}

/// The entry without the conjuncts that only Rust code can decide.
fn without_hook_calls(entry: &Entry) -> Cow<'_, Entry> {
    if entry.calls_hooks() { Cow::Owned(entry.without_hook_calls()) } else { Cow::Borrowed(entry) }
}

/// Hands out fresh scopes. A scope needs a matcher, whose program is kept because making one reads the whole set.
struct Scopes<'s>(Option<Interpreter<'s, Store>>);

impl Scopes<'_> {
    fn with<R>(&mut self, store: &Store, body: impl FnOnce(Scope<'_, Store>) -> R) -> Option<R> {
        let mut matcher = Matcher::new(self.0.take()?);
        let result = body(matcher.scope(store));
        self.0 = Some(matcher.into_program());
        Some(result)
    }
}
