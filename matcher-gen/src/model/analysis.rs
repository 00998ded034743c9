//! What the planner and the lints need to know about a pattern: its identity up to renaming, how much search it
//! needs, and what its subjects must contain.

use crate::model::expression::Expression;
use crate::model::pattern::{Pattern, Shape, UNBOUNDED, Var, Width};
use indexmap::IndexSet;
use matcher_rt::Signature;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// Renumbers the variables in the order of their first occurrence, so that `f(?a, ?b)` and `f(?y, ?x)` become equal.
///
/// The variable `first`, if given, gets number 0 whether it occurs or not. The second result gives the old variable
/// for each new number.
pub fn canonical(pattern: &Pattern, first: Option<Var>) -> (Pattern, Vec<Var>) {
    let mut old_vars = IndexSet::<Var, FxBuildHasher>::default();
    if let Some(first) = first {
        old_vars.insert(first);
    }
    let renamed = pattern.renamed(&mut |var| {
        let (number, _) = old_vars.insert_full(var);
        Some(number)
    });
    (renamed, old_vars.into_iter().collect())
}

/// A hash that is the same for patterns that differ only in the names of their variables.
pub fn shape_hash(pattern: &Pattern) -> u64 {
    let (renamed, _) = canonical(pattern, None);
    FxBuildHasher.hash_one(renamed)
}

/// The positions of the two items that commute, if the pattern has a single item for each argument and only two orders.
///
/// Its head then has `commutes`, or is commutative and has the arity 2.
pub fn pair(pattern: &Pattern, signature: &Signature) -> Option<[usize; 2]> {
    let Shape::Apply(head, items) = &pattern.shape else { return None };
    if fixed_arity(pattern, signature) != Some(items.len()) || !items.iter().all(Pattern::takes_one) {
        return None;
    }
    signature.commutes(*head).or((items.len() == 2 && signature.laws(*head).commutative).then_some([0, 1]))
}

/// Whether the pattern is an application that may meet a head with `commutes`, and can tell its two orders apart.
pub fn may_exchange(pattern: &Pattern, signature: &Signature) -> bool {
    let notices = |[first, _]: [usize; 2]| first < inspected_arguments(pattern.children());
    match pattern.shape {
        Shape::Apply(head, _) => signature.commutes(head).is_some_and(notices),
        Shape::AnyHead(..) if !signature.additions().is_empty() => {
            let width = pattern.list_width(signature);
            let mut operations = signature.operations().iter().zip(signature.additions());
            operations.any(|(operation, addition)| {
                addition.commutes.is_some_and(notices) && (width.least..=width.most).contains(&operation.min_arity)
            })
        }
        _ => false,
    }
}

/// At most how many of the first arguments the items test or bind. It is 1 for `?x, _, _*`.
fn inspected_arguments(items: &[Pattern]) -> usize {
    let is_bare = |item: &Pattern| item.shape == Shape::Wild(None, None);
    let is_blind = |item: &&Pattern| is_bare(item) || matches!(&item.shape, Shape::Repeat(body, ..) if is_bare(body));
    let inspecting = &items[..items.len() - items.iter().rev().take_while(is_blind).count()];
    inspecting.iter().map(|item| item.width(false)).sum::<Width>().most
}

/// The arity of the pattern's head, if the pattern is an application and its head is declared with an exact arity.
pub fn fixed_arity(pattern: &Pattern, signature: &Signature) -> Option<usize> {
    match pattern.shape {
        Shape::Apply(head, _) => signature.operations()[head.0 as usize].max_arity,
        _ => None,
    }
}

/// Whether the bindings tell which terms the pattern took. They do for `f(?x, a)`, but not for `f(?x, _)`.
///
/// If they do not, then two different choices for the pattern may lead to the same match.
pub fn is_determined(pattern: &Pattern) -> bool {
    match &pattern.shape {
        Shape::Bind(..) => true,
        Shape::Optional(var, _, default) => var.is_some() && matches!(default, Expression::Atom(_)),
        Shape::Wild(None, _) | Shape::AnyHead(None, _) | Shape::Context(None, _) => false,
        Shape::Not(_) | Shape::Alt(_) | Shape::Repeat(..) => false,
        _ => pattern.children().iter().all(is_determined),
    }
}

/// Whether the planner makes steps twice for the pattern's arguments.
///
/// It does so for the two readings under one-identity. It also does so for `?f(...)`, where only the subject tells
/// whether the order of the arguments matters.
pub fn is_lowered_twice(pattern: &Pattern, signature: &Signature) -> bool {
    pattern.has_second_reading(signature)
        || (matches!(pattern.shape, Shape::AnyHead(..)) && may_commute(pattern, signature))
}

/// Whether the pattern is an application whose arguments may have to be matched in any order.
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
    pattern.parts().any(|part| match part.shape {
        Shape::Apply(..) | Shape::AnyHead(..) => {
            let is_associative = part.is_associative(signature);
            let variadic_items = part.children().iter().filter(|item| !item.width(is_associative).is_fixed());
            // A lone variadic item takes what the others leave, which is no choice.
            let has_many_orders =
                (may_commute(part, signature) || may_exchange(part, signature)) && pair(part, signature).is_none();
            is_lowered_twice(part, signature) || has_many_orders || variadic_items.count() > 1
        }
        Shape::Alt(_) | Shape::Repeat(..) => !part.is_nameless(),
        Shape::Context(..) => true,
        _ => false,
    })
}

/// The items of an application that can take any number of arguments, except those that are the variable `bound`.
fn unbounded_items<'p>(application: &'p Pattern, signature: &Signature, bound: Option<Var>) -> Vec<&'p Pattern> {
    let is_associative = application.is_associative(signature);
    let is_bound = |item: &Pattern| bound.is_some() && item.var() == bound;
    let items = application.children().iter();
    items.filter(|item| item.width(is_associative).most == UNBOUNDED && !is_bound(item)).collect()
}

/// Estimates whether the pattern can have very many matches against one term, if no variable but `bound` has a value.
///
/// Such a pattern is best matched late and lazily, when other parts have bound some of its variables.
pub fn may_have_many_matches(pattern: &Pattern, signature: &Signature, bound: Option<Var>) -> bool {
    let mut applications = pattern.parts().filter(|part| matches!(part.shape, Shape::Apply(..) | Shape::AnyHead(..)));
    applications.any(|application| {
        let unbounded = unbounded_items(application, signature, bound);
        if !may_commute(application, signature) {
            // Three unbounded items can divide a list in quadratically many ways.
            return unbounded.len() > 2;
        }
        let item_count = application.children().len();
        match unbounded[..] {
            // The matches are permutations of the arguments.
            [] => item_count > 5,
            // The unbounded item takes the remainder, which is a search too if there are variables inside it.
            [only] => item_count > 4 || only.children().iter().any(|inner| !inner.is_nameless()),
            // The matches are subsets of the arguments.
            _ => true,
        }
    })
}

/// Finds two items that can share the arguments of a commutative head in exponentially many ways.
///
/// An example is `Plus(?xs*, ?ys*)`. The first result has a variable, so that each way is a match of its own.
/// A variable counts only if `is_free` says that nothing else constrains it.
pub fn is_exponential<'p>(
    pattern: &'p Pattern,
    signature: &Signature,
    is_free: impl Fn(Var) -> bool,
) -> Option<[&'p Pattern; 2]> {
    for part in pattern.parts() {
        if !matches!(part.shape, Shape::Apply(..)) || !may_commute(part, signature) {
            continue;
        }
        let mut items = unbounded_items(part, signature, None);
        items.retain(|item| item.var().is_none_or(&is_free));
        let Some(index) = items.iter().position(|item| item.var().is_some()) else { continue };
        let named = items.remove(index);
        if let Some(&other) = items.first() {
            return Some([named, other]);
        }
    }
    None
}

/// The heads that every subject of the pattern contains somewhere. Each is a bit, by the head's number modulo 64.
pub fn required_heads(pattern: &Pattern, signature: &Signature) -> u64 {
    let of_children = pattern.children().iter().map(|child| required_heads(child, signature));
    match pattern.shape {
        Shape::Not(_) | Shape::Repeat(_, 0, _) => 0,
        Shape::Alt(_) => of_children.fold(u64::MAX, |common, heads| common & heads),
        // With a second reading, the pattern also matches terms that lack its head.
        Shape::Apply(head, _) if !pattern.has_second_reading(signature) => {
            let own_bit = 1 << (head.0 % 64);
            of_children.fold(own_bit, |union, heads| union | heads)
        }
        _ => of_children.fold(0, |union, heads| union | heads),
    }
}
