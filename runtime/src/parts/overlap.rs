//! What a variable can take from a commutative list, given that it occurs in another term too.
//!
//! In `Add(Mul(?a, ?x), Mul(?b, ?x))`, `?x` can take from the first product only factors that the second also has. So
//! its loop need not try the exponentially many subsets of the others.
//!
//! Invariant: the result has at least the arguments that occur in the other term, and all of a group of equal ones or
//! none. It only narrows a loop, so two terms with one hash change no result.

use matcher_core::v1::for_parts::ArgSet;
use matcher_core::v1::{Search, Vec};
use matcher_core::{Terms, Value};

/// A list of at most this many arguments has so few subsets that trying them all is cheaper than narrowing it.
const FEW_ARGUMENTS: usize = 4;

/// The arguments of `parent` that may equal `other`, or a term at most `depth` levels down its arguments in `set`.
#[inline]
pub fn overlap<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    parent: S::Term,
    other: S::Term,
    set: ArgSet,
    depth: usize,
) -> ArgSet {
    if cx.terms().arity(parent) <= FEW_ARGUMENTS {
        return cx.all(parent);
    }
    overlap_by_hash(cx, parent, other, set, depth)
}

#[inline(never)]
fn overlap_by_hash<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    parent: S::Term,
    other: S::Term,
    set: ArgSet,
    depth: usize,
) -> ArgSet {
    let terms = cx.terms();
    let mut hashes = Vec::from([cx.scope.structural_hash(Value::of(other))]);
    let mut level: Vec<_> = cx.scope.arena.arg_sets.iter(set).map(|position| terms.arg(other, position)).collect();
    for levels_left in (0..depth).rev() {
        hashes.extend(level.iter().map(|&term| cx.scope.structural_hash(Value::of(term))));
        let next_size: usize = level.iter().map(|&term| terms.arity(term)).sum();
        if !cx.scope.spend(level.len()) || levels_left == 0 || !cx.scope.spend(next_size) {
            break;
        }
        level = level.into_iter().flat_map(|term| terms.args(term)).collect();
    }
    hashes.sort_unstable();
    cx.select(parent, |cx, arg| hashes.binary_search(&cx.scope.structural_hash(Value::of(arg))).is_ok())
}
