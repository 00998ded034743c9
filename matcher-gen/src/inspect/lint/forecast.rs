//! Tells whether a step of rewriting is bound to recur in later rounds of a recursion, when the terms have changed.
//!
//! `f(?n)` to `f(?n - 1)` applies again and again to `f(7)`. But if an earlier rule matches `f(0)`, that one may step
//! in. So each atom of a redex is taken to stand for any term, and so is each *call*, which is an application of a head
//! that has rules.

use super::rule_index::RuleIndex;
use crate::model::expression::{Arithmetic, Expression};
use crate::model::pattern::{Pattern, Shape};
use crate::model::set::{Entry, PatternSet};
use matcher_rt::{Head, Store, Term, Terms};

/// With more earlier rules for the same head, one of them is taken to step in. Asking them all would be quadratic.
const MAX_EARLIER_RULES: usize = 200;

pub struct Forecast<'a> {
    pub set: &'a PatternSet,
    pub store: &'a Store,
    pub index: &'a RuleIndex,
}

impl Forecast<'_> {
    /// Whether the rule, which has applied to `redex`, is certain to apply to later terms like it.
    pub fn is_inevitable(&self, rule: usize, redex: Term) -> bool {
        let entry = &self.set.entries[rule];
        let top = self.store.head(redex);
        if self.may_stop_applying(entry, top) {
            return false;
        }
        [top, None].into_iter().all(|top| {
            let rules = self.index.with_top(top);
            let earlier = &rules[..rules.partition_point(|&other| other < rule)];
            let may_step_in = |&other: &usize| {
                let pattern = &self.set.entries[other].pattern;
                self.may_match(pattern, redex) && !self.differ_in_an_atom(pattern, &entry.pattern)
            };
            earlier.len() <= MAX_EARLIER_RULES && !earlier.iter().any(may_step_in)
        })
    }

    /// Whether the rule has a guard, needs a subterm that other rules may rewrite first, or may lose its value.
    fn may_stop_applying(&self, entry: &Entry, top: Option<Head>) -> bool {
        let may_stop_matching = entry.pattern.parts().any(|part| match part.shape {
            Shape::Not(_) => true,
            Shape::Apply(head, _) => Some(head) != top && self.has_rules(head),
            _ => false,
        });
        let may_lose_value = entry.replacement.iter().flat_map(Expression::parts).any(|part| match part {
            // Counting up or down overflows only after ages, but a rule that needs no head may rewrite the number.
            Expression::Arithmetic(Arithmetic::Add | Arithmetic::Sub, operands) => {
                let counts = operands.iter().any(|operand| matches!(operand, Expression::Atom(_)));
                !counts || !self.index.with_top(None).is_empty()
            }
            Expression::Arithmetic(..)
            | Expression::Sum(_)
            | Expression::Call(..)
            | Expression::Truth(_)
            | Expression::Measure(..) => true,
            _ => false,
        });
        entry.all_conjuncts().next().is_some() || may_stop_matching || may_lose_value
    }

    fn has_rules(&self, head: Head) -> bool {
        !self.index.with_top(Some(head)).is_empty()
    }

    /// Whether the pattern may match a term like this one.
    fn may_match(&self, pattern: &Pattern, term: Term) -> bool {
        let Some(head) = self.store.head(term) else { return true };
        match &pattern.shape {
            Shape::Atom(_) | Shape::Wild(_, Some(_)) => false,
            Shape::Bind(..) | Shape::Alt(_) => pattern.children().iter().any(|inner| self.may_match(inner, term)),
            Shape::Apply(..) if pattern.has_second_reading(&self.set.signature) => true,
            Shape::Apply(wanted, _) if *wanted != head => false,
            Shape::Apply(_, items) if self.is_positional(pattern) && items.len() == self.store.arity(term) => {
                let is_call = |arg| self.store.head(arg).is_some_and(|head| self.has_rules(head));
                items.iter().zip(self.store.args(term)).all(|(item, arg)| is_call(arg) || self.may_match(item, arg))
            }
            _ => true,
        }
    }

    /// Whether the patterns want different atoms in the same place, so that no term matches both.
    fn differ_in_an_atom(&self, left: &Pattern, right: &Pattern) -> bool {
        if let (Shape::Atom(left), Shape::Atom(right)) = (&left.shape, &right.shape) {
            return left != right;
        }
        let mut pairs = left.children().iter().zip(right.children());
        self.is_positional(left)
            && self.is_positional(right)
            && pairs.any(|(left, right)| self.differ_in_an_atom(left, right))
    }

    /// Whether the pattern is an application in which each item takes the one argument in its own position.
    fn is_positional(&self, pattern: &Pattern) -> bool {
        let Shape::Apply(head, items) = &pattern.shape else { return false };
        !self.set.signature.has_laws(*head) && items.iter().all(Pattern::takes_one)
    }
}
