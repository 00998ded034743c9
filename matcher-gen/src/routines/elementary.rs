//! Finds the rules that only strike out a constant or a repeat, which the runtime applies without a search.

use crate::model::expression::Expression;
use crate::model::lists::LocalRule;
use crate::model::pattern::{Atom, Pattern, Shape};
use crate::model::set::Entry;
use crate::model::tops::Tops;
use matcher_rt::v1::{Constant, Elementary, ElementaryRule, tag};
use matcher_rt::{Head, Signature};

/// The rule as an elementary one of `head`, if it is. `tops` are those at which any rule of the set can match.
pub fn as_elementary(
    rule: u32,
    entry: &Entry,
    head: Head,
    signature: &Signature,
    tops: &Tops,
) -> Option<ElementaryRule> {
    let laws = signature.laws(head);
    let local = LocalRule::new(entry, signature).filter(|local| local.head == head)?;
    if !(laws.associative && laws.one_identity) || entry.all_conjuncts().next().is_some() {
        return None;
    }
    let replacement = entry.replacement.as_ref()?;
    // What an edit puts in the place of its single operands.
    let new_operands = || {
        let is_rest = |arg: &&Expression| local.rest.is_some_and(|rest| **arg == Expression::Var(rest));
        local.is_edit.then(|| replacement.children().iter().filter(|arg| !is_rest(arg)).collect::<Vec<_>>())
    };
    let effect = match &local.singles[..] {
        [Pattern { shape: Shape::Atom(atom), .. }] => match (replacement, new_operands().as_deref()) {
            (Expression::Atom(result), _) if result == atom => Elementary::Zero(constant(atom)?),
            (_, Some([])) => Elementary::Unit(constant(atom)?),
            _ => return None,
        },
        [first, second] if first == second => match (first.any_operand()?, &new_operands()?[..]) {
            (_, []) => Elementary::Nilpotent(None),
            (repeated, [Expression::Var(kept)]) if *kept == repeated => Elementary::Idempotent,
            (_, [Expression::Atom(atom)]) => {
                Elementary::Nilpotent(Some(constant(atom).filter(|_| !tops.contains_atom(atom))?))
            }
            _ => return None,
        },
        _ => return None,
    };
    // A single operand is no application of the head.
    Some(ElementaryRule(rule, entry.pattern.list_width(signature).least.max(2), effect))
}

fn constant(atom: &Atom) -> Option<Constant> {
    match *atom {
        Atom::Int(value) => Some(Constant::Int(value)),
        Atom::Symbol(index) => Some(Constant::Symbol(tag::top_of_symbol(index))),
        _ => None,
    }
}
