//! Spells out where a `provided` condition rewrites, so that `conditions.rs` can cut it there.
//!
//! Each symbol and application that is written in it is rewritten as soon as it is built. But innermost rewriting of an
//! application starts with its arguments anyway, so one request serves for a whole nest: in `lt(s(?n), zero) == true`,
//! only `lt(..)` and `true` are marked. The exception is an associative parent, which would absorb an argument of its
//! own head before that had been rewritten.

use crate::model::expression::{Condition, Expression};
use crate::model::pattern::Atom;
use crate::model::set::Entry;
use matcher_rt::Signature;

/// The conjuncts of the rule's condition, with [`Expression::NormalForm`] around what is rewritten.
pub fn with_normal_forms(entry: &Entry, signature: &Signature) -> Vec<Condition> {
    let mut conjuncts: Vec<_> = entry.provided.iter().map(|conjunct| conjunct.condition.clone()).collect();
    conjuncts.iter_mut().for_each(|conjunct| mark_operands(conjunct, signature));
    conjuncts
}

fn mark_operands(condition: &mut Condition, signature: &Signature) {
    condition.for_each_operand(&mut |operand| mark(operand, signature));
}

fn mark(expression: &mut Expression, signature: &Signature) {
    mark_below(expression, signature);
    let is_symbol = matches!(expression, Expression::Atom(Atom::Symbol(_) | Atom::UndeclaredSymbol(_)));
    if is_symbol || matches!(expression, Expression::Apply(..) | Expression::ApplyVar(..) | Expression::Fill(..)) {
        let built = std::mem::replace(expression, Expression::Var(0));
        *expression = Expression::NormalForm(built.into());
    }
}

fn mark_below(expression: &mut Expression, signature: &Signature) {
    if let Expression::Truth(condition) = expression {
        mark_operands(condition, signature);
    }
    let rewrites_its_args = matches!(expression, Expression::Apply(head, _) if !signature.laws(*head).associative
        && !signature.laws(*head).one_identity);
    for child in expression.children_mut() {
        if rewrites_its_args { mark_below(child, signature) } else { mark(child, signature) }
    }
}
