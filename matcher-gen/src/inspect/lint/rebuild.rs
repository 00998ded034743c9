//! Rules that put the term that they matched into their replacement, where they match it again.
//!
//! This needs no example, and so holds whatever the guard is: it held once, and will hold for the same term again.

use super::requirement::{Requirement, required_by_pattern};
use crate::model::expression::Expression;
use crate::model::pattern::{Pattern, Shape};
use matcher_rt::Signature;

/// The part of the replacement that is always the matched term, and stays a subterm of the result.
pub fn subject_in<'e>(replacement: &'e Expression, pattern: &Pattern, signature: &Signature) -> Option<&'e Expression> {
    if rebuilds(replacement, pattern, signature) {
        return Some(replacement);
    }
    let mut pending = vec![replacement];
    while let Some(parent) = pending.pop() {
        let Expression::Apply(head, args) = parent else { continue };
        let laws = signature.laws(*head);
        // An associative head absorbs an argument with the same head, which then is no subterm of the result.
        let may_absorb = laws.associative
            && required_by_pattern(pattern, signature).is_none_or(|top| top == Requirement::Application(*head));
        let may_vanish = laws.one_identity && args.len() == 1;
        if !may_absorb
            && !may_vanish
            && let Some(subject) = args.iter().find(|arg| rebuilds(arg, pattern, signature))
        {
            return Some(subject);
        }
        pending.extend(args);
    }
    None
}

/// Whether the expression always gives just what the pattern took.
fn rebuilds(expression: &Expression, pattern: &Pattern, signature: &Signature) -> bool {
    match (expression, &pattern.shape) {
        (Expression::Var(var), Shape::Wild(Some(bound), _) | Shape::Bind(bound, _)) if var == bound => true,
        (_, Shape::Bind(_, inner)) => rebuilds(expression, inner, signature),
        (Expression::Atom(built), Shape::Atom(matched)) => built == matched,
        (Expression::Apply(built, args), Shape::Apply(matched, items)) if built == matched => {
            rebuilds_list(args, items, signature.laws(*built).commutative, signature)
        }
        (Expression::ApplyVar(var, args), Shape::AnyHead(Some(bound), items)) if var == bound => {
            rebuilds_list(args, items, false, signature)
        }
        (Expression::Fill(var, filling), Shape::Context(Some(bound), inner)) if var == bound => {
            rebuilds(filling, inner, signature)
        }
        _ => false,
    }
}

fn rebuilds_list(args: &[Expression], items: &[Pattern], is_commutative: bool, signature: &Signature) -> bool {
    if args.len() != items.len() {
        return false;
    }
    if !is_commutative {
        return args.iter().zip(items).all(|(arg, item)| rebuilds(arg, item, signature));
    }
    let mut unpaired: Vec<_> = items.iter().collect();
    for arg in args {
        let Some(index) = unpaired.iter().position(|item| rebuilds(arg, item, signature)) else { return false };
        unpaired.swap_remove(index);
    }
    true
}
