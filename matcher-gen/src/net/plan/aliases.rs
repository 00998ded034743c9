//! Turns the conjunct `?x == ?y` into a repeated variable, where that saves a search.
//!
//! `Add(?x, ?y)` with that guard would try every subset and refuse nearly all. As `Add(?x, ?x)` it halves each group of
//! equal arguments, with no search. The match still reports both names, with the same value.

use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Pattern, UNBOUNDED, Var};
use crate::model::set::{Entry, VariableKind};
use matcher_rt::Signature;

/// For each variable, the one that takes its place in the pattern and the guard. Most stand for themselves.
pub fn representatives(entry: &Entry, pattern: &Pattern, signature: &Signature) -> Vec<Var> {
    let mut representatives: Vec<Var> = (0..entry.variables.len()).collect();
    for conjunct in &entry.guard {
        let Condition::Equal([Expression::Var(left), Expression::Var(right)]) = conjunct.condition else { continue };
        let certain_vars = pattern.always_bound();
        let is_certain_term = |var| certain_vars.contains(&var) && entry.variables[var].kind == VariableKind::Term;
        let takes_operands = |var| takes_operands(pattern, var, signature);
        if is_certain_term(left) && is_certain_term(right) && (takes_operands(left) || takes_operands(right)) {
            let [kept, replaced] = [representatives[left], representatives[right]];
            for representative in representatives.iter_mut().filter(|representative| **representative == replaced) {
                *representative = kept;
            }
        }
    }
    representatives
}

/// Whether the variable can take several operands at every occurrence, so that it is never bound to a particular node.
fn takes_operands(pattern: &Pattern, var: Var, signature: &Signature) -> bool {
    let is_unbounded_in = |parent: &Pattern| {
        let mut occurrences = parent.children().iter().filter(|child| child.var() == Some(var));
        occurrences.all(|child| child.width(parent.is_associative(signature)).most == UNBOUNDED)
    };
    pattern.var() != Some(var) && pattern.parts().all(is_unbounded_in)
}
