//! What the planner and the lints need to know about a pattern.

use crate::model::expression::Expression;
use crate::model::pattern::{Pattern, Shape, UNBOUNDED, Var};
use crate::model::set::PatternSet;
use matcher_rt::Signature;
use std::hash::BuildHasher;

/// The pattern with its variables numbered by first occurrence after `first`, and what each was before.
pub fn canonical(pattern: &Pattern, first: Option<Var>) -> (Pattern, Vec<Var>) {
    let mut vars: indexmap::IndexSet<_, rustc_hash::FxBuildHasher> = first.into_iter().collect();
    (pattern.renamed(&mut |var| Some(vars.insert_full(var).0)), vars.into_iter().collect())
}

pub fn shape_hash(pattern: &Pattern) -> u64 {
    rustc_hash::FxBuildHasher.hash_one(canonical(pattern, None).0)
}

/// Whether some patterns apply heads of fixed arity, and none of them could match a term that breaks it.
pub fn can_use_shapes(set: &PatternSet) -> bool {
    let parts = set.entries.iter().flat_map(|entry| entry.pattern.parts());
    let mut lists = parts.filter(|part| fixed_arity(part, &set.signature).is_some()).peekable();
    let is_plain = |list: &Pattern| {
        list.list_width(&set.signature).is_fixed()
            && !matches!(list.shape, Shape::Apply(head, _) if set.signature.laws(head).one_identity)
    };
    lists.peek().is_some() && lists.all(is_plain)
}

pub fn fixed_arity(pattern: &Pattern, signature: &Signature) -> Option<usize> {
    if let Shape::Apply(head, _) = pattern.shape { signature.operations()[head.0 as usize].max_arity } else { None }
}

/// Whether the bindings tell which terms the pattern took.
pub fn is_determined(pattern: &Pattern) -> bool {
    match &pattern.shape {
        Shape::Bind(..) => true,
        Shape::Optional(var, _, default) => var.is_some() && matches!(default, Expression::Atom(_)),
        Shape::Wild(None, _) | Shape::AnyHead(None, _) | Shape::Context(None, _) => false,
        Shape::Not(_) | Shape::Alt(_) | Shape::Repeat(..) => false,
        _ => pattern.children().iter().all(is_determined),
    }
}

/// Whether the top of the pattern is lowered twice: for two readings, or for ordered and unordered arguments.
pub fn is_doubled(pattern: &Pattern, signature: &Signature) -> bool {
    pattern.has_second_reading(signature)
        || matches!(pattern.shape, Shape::AnyHead(..)) && may_commute(pattern, signature)
}

/// Whether the pattern is an application whose arguments may be matched in any order.
pub fn may_commute(pattern: &Pattern, signature: &Signature) -> bool {
    match &pattern.shape {
        Shape::Apply(head, _) => signature.laws(*head).commutative,
        Shape::AnyHead(_, items) => {
            pattern.list_width(signature).most > 1
                && !items.is_empty()
                && signature.operations().iter().any(|operation| operation.laws.commutative)
        }
        _ => false,
    }
}

/// Whether matching the pattern against one term may involve a search.
pub fn has_choices(pattern: &Pattern, signature: &Signature) -> bool {
    pattern.parts().any(|part| {
        let flexible = part.children().iter().filter(|item| !item.width(part.is_associative(signature)).is_fixed());
        match part.shape {
            Shape::Apply(..) | Shape::AnyHead(..) => {
                is_doubled(part, signature) || may_commute(part, signature) || flexible.count() > 1
            }
            Shape::Alt(_) | Shape::Repeat(..) => !part.is_nameless(),
            Shape::Context(..) => true,
            _ => false,
        }
    })
}

/// The items of a list that can take any number of arguments and do not just repeat `known`.
fn open_items<'p>(list: &'p Pattern, signature: &Signature, known: Option<Var>) -> impl Iterator<Item = &'p Pattern> {
    let absorbs = list.is_associative(signature);
    let is_open =
        move |item: &&Pattern| item.width(absorbs).most == UNBOUNDED && (known.is_none() || item.var() != known);
    list.children().iter().filter(is_open)
}

/// Whether finding all matches of the pattern alone may cost far more than a search that knows more would.
pub fn is_explosive(pattern: &Pattern, signature: &Signature, known: Option<Var>) -> bool {
    pattern.parts().filter(|part| matches!(part.shape, Shape::Apply(..) | Shape::AnyHead(..))).any(|list| {
        let open: Vec<_> = open_items(list, signature, known).collect();
        match open[..] {
            _ if !may_commute(list, signature) => open.len() > 2,
            [] => list.children().len() > 5,
            [only] => list.children().len() > 4 || only.children().iter().any(|inner| !inner.is_nameless()),
            _ => true,
        }
    })
}

/// Two open variables that a commutative list can fill in exponentially many ways, if `is_free` of other constraints.
pub fn is_exponential<'p>(
    pattern: &'p Pattern,
    signature: &Signature,
    is_free: impl Fn(Var) -> bool,
) -> Option<[&'p Pattern; 2]> {
    let lists = pattern.parts().filter(|part| matches!(part.shape, Shape::Apply(..)) && may_commute(part, signature));
    lists.into_iter().find_map(|list| {
        let open: Vec<_> = open_items(list, signature, None).filter(|item| item.var().is_none_or(&is_free)).collect();
        let named = open.iter().position(|item| item.var().is_some())?;
        Some([open[named], *open.get(usize::from(named == 0))?])
    })
}

/// A bit for each head, by its number modulo 64, that every subject of the pattern holds somewhere.
pub fn required_heads(pattern: &Pattern, signature: &Signature) -> u64 {
    let inner = pattern.children().iter().map(|child| required_heads(child, signature));
    match pattern.shape {
        Shape::Not(_) | Shape::Repeat(_, 0, _) => 0,
        Shape::Alt(_) => inner.fold(u64::MAX, |all, heads| all & heads),
        Shape::Apply(head, _) if !pattern.has_second_reading(signature) => {
            inner.fold(1 << (head.0 % 64), |any, heads| any | heads)
        }
        _ => inner.fold(0, |any, heads| any | heads),
    }
}
