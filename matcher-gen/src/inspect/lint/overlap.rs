//! Patterns that duplicate an earlier one, and rules that an earlier one always pre-empts.
//!
//! Duplicates are found by hashing a canonical form, in which `Add(?x, 0)` and `Add(0, ?y)` are the same if `Add` is
//! commutative. Two rules with different replacements are not duplicates, since the second applies whenever the
//! replacement of the first has no value.
//!
//! A rule is *total* if each of its matches is usable. A total rule pre-empts each later rule whose subjects it all
//! matches: after one for `Add(?x, ?y)`, a rule for `Add(?x, 0)` never rewrites anything.

use super::PatternFinding;
use super::subsumption::subsumes;
use crate::model::analysis::{canonical, pair, required_heads, shape_hash};
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Pattern, Shape};
use crate::model::set::{Entry, PatternSet};
use crate::model::warnings::{DUPLICATE, PREEMPTED};
use crate::syntax::diagnostic::Diagnostic;
use matcher_rt::Signature;
use rustc_hash::FxHashMap;

/// Comparing all pairs of rules is quadratic, so it stops after this much work. Looking at a pair costs one unit.
const COMPARISON_BUDGET: usize = 200_000_000;

/// Only this many patterns with the same canonical form are remembered, since each new one is compared with them all.
const MAX_EQUIVALENTS: usize = 16;

/// Finds each pattern that an earlier one makes pointless.
pub fn check(set: &PatternSet) -> Vec<PatternFinding<'_>> {
    let signature = &set.signature;
    let mut findings = Vec::new();
    let mut by_left_side = FxHashMap::<CanonicalLeftSide, Vec<Equivalent<'_>>>::default();
    let mut total_rules = TotalRules { signature, rules: Vec::new(), budget: COMPARISON_BUDGET };
    for entry in &set.entries {
        let CanonicalEntry { left_side, replacement } = CanonicalEntry::new(entry, signature);
        let equivalents = by_left_side.entry(left_side).or_default();
        let heads = required_heads(&entry.pattern, signature);

        if let Some(earlier) = equivalents.iter().find(|earlier| earlier.is_duplicated_by(replacement.as_ref())) {
            findings.push(finding(entry, DUPLICATE, "has the same pattern and guard as", earlier.entry));
        } else if entry.replacement.is_some()
            && let Some(earlier) = total_rules.find_preempting(entry, heads, equivalents)
        {
            findings.push(finding(entry, PREEMPTED, "never rewrites anything: it is always pre-empted by", earlier));
        }

        if equivalents.len() < MAX_EQUIVALENTS {
            equivalents.push(Equivalent { entry, replacement });
        }
        if is_total_rule(entry, signature) {
            total_rules.rules.push(TotalRule { entry, heads });
        }
    }
    findings
}

/// Says that `entry` stands in this `relation` to `earlier`.
fn finding<'s>(entry: &'s Entry, name: &'static str, relation: &str, earlier: &Entry) -> PatternFinding<'s> {
    let message = format!("`{}` {relation} `{}`", entry.name.value, earlier.name.value);
    let mend = if name == DUPLICATE {
        "remove one of the two, or tell them apart with a guard"
    } else {
        "move this rule before the earlier one, or give that one a guard"
    };
    let diagnostic = Diagnostic::error(entry.pattern_text.span.clone(), message)
        .related(earlier.pattern_text.span.clone(), "the earlier one")
        .help(mend);
    PatternFinding { entry, name, diagnostic }
}

fn is_total_rule(entry: &Entry, signature: &Signature) -> bool {
    entry.replacement.is_some() && !entry.may_be_unusable(signature)
}

/// An earlier entry with the same canonical pattern and guard as the one that is being checked.
struct Equivalent<'s> {
    entry: &'s Entry,
    /// Its replacement in canonical form.
    replacement: Option<Expression>,
}

impl Equivalent<'_> {
    /// Whether a later entry with this canonical replacement is a duplicate. Only two different rules are not.
    fn is_duplicated_by(&self, replacement: Option<&Expression>) -> bool {
        match (&self.replacement, replacement) {
            (Some(earlier), Some(later)) => earlier == later,
            _ => true,
        }
    }
}

struct TotalRule<'s> {
    entry: &'s Entry,
    /// The heads that all its subjects hold, as `required_heads` gives them.
    heads: u64,
}

/// The total rules before the entry that is being checked.
struct TotalRules<'s> {
    signature: &'s Signature,
    rules: Vec<TotalRule<'s>>,
    /// What is left of [`COMPARISON_BUDGET`].
    budget: usize,
}

impl<'s> TotalRules<'s> {
    /// An earlier total rule that matches all that `rule` does. `heads` are the heads that `rule` requires.
    fn find_preempting(&mut self, rule: &Entry, heads: u64, equivalents: &[Equivalent<'s>]) -> Option<&'s Entry> {
        let affordable = self.rules.len().min(self.budget);
        self.budget -= affordable;

        if let Some(equivalent) = equivalents.iter().find(|earlier| is_total_rule(earlier.entry, self.signature)) {
            return Some(equivalent.entry);
        }
        for earlier in &self.rules[..affordable] {
            // This cheap test rules out most pairs: a more general rule cannot require more heads.
            let requires_other_heads = earlier.heads & !heads != 0;
            if !requires_other_heads && subsumes(earlier.entry, rule, self.signature, &mut self.budget) {
                return Some(earlier.entry);
            }
        }
        None
    }
}

/// What decides which terms an entry matches, in canonical form.
#[derive(PartialEq, Eq, Hash)]
struct CanonicalLeftSide {
    pattern: Pattern,
    guard: Vec<Condition>,
    provided: Vec<Condition>,
}

/// An entry with its commutative lists and its conjuncts sorted, and its variables numbered in the resulting order.
struct CanonicalEntry {
    left_side: CanonicalLeftSide,
    replacement: Option<Expression>,
}

impl CanonicalEntry {
    fn new(entry: &Entry, signature: &Signature) -> Self {
        let mut sorted = entry.pattern.clone();
        sort_commutative_lists(&mut sorted, signature);
        let (pattern, old_vars) = canonical(&sorted, None);
        let mut rename = |var| old_vars.iter().position(|&old| old == var).unwrap_or(var);

        let mut guard: Vec<_> = entry.guard.iter().map(|conjunct| conjunct.condition.renamed(&mut rename)).collect();
        // Any fixed order will do, and conditions have none of their own.
        guard.sort_by_cached_key(|condition| format!("{condition:?}"));
        let provided = entry.provided.iter().map(|conjunct| conjunct.condition.renamed(&mut rename)).collect();
        let replacement = entry.replacement.as_ref().map(|replacement| replacement.renamed(&mut rename));
        Self { left_side: CanonicalLeftSide { pattern, guard, provided }, replacement }
    }
}

/// Sorts the items of each commutative list by a hash that ignores the names of variables.
fn sort_commutative_lists(pattern: &mut Pattern, signature: &Signature) {
    for child in pattern.children_mut() {
        sort_commutative_lists(child, signature);
    }
    if matches!(pattern.shape, Shape::Apply(head, _) if signature.laws(head).commutative) {
        pattern.children_mut().sort_by_cached_key(shape_hash);
    } else if let Some([first, second]) = pair(pattern, signature)
        && shape_hash(&pattern.children()[first]) > shape_hash(&pattern.children()[second])
    {
        pattern.children_mut().swap(first, second);
    }
}
