//! Reads the arguments of a head with `commutes` in either order, for patterns whose items have no fixed positions.
//!
//! Order 0 is that of the subject. In order 1 the two arguments have changed places: with `commutes: [1, 2]`, the
//! arguments `1..3` of `iadd(t, a, b)` are then `[b, a]`.

use matcher_core::v1::Search;
use matcher_core::v1::for_parts::{ArgSet, pair_of};
use matcher_core::{Head, Terms, Value};

/// In how many distinct orders the term's arguments can be read, which is 1 or 2.
#[inline]
pub fn order_count<S: Terms, K: ?Sized, U: ?Sized>(cx: &Search<'_, S, K, U>, term: S::Term) -> usize {
    let terms = cx.terms();
    match pair_of(terms, term) {
        Some([first, second]) if !cx.same(terms.arg(term, first), terms.arg(term, second)) => 2,
        _ => 1,
    }
}

/// Where the subject holds the argument that has `position` in this order.
#[inline]
pub fn exchanged<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &Search<'_, S, K, U>,
    term: S::Term,
    order: usize,
    position: usize,
) -> usize {
    if order == 0 {
        return position;
    }
    pair_of(cx.terms(), term).map_or(position, |pair| after_exchange(pair, position))
}

/// The sequence of the arguments `start..end` in this order.
pub fn exchanged_slice<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    term: S::Term,
    order: usize,
    start: usize,
    end: usize,
) -> Value<S::Term> {
    let terms = cx.terms();
    let Some(pair) = pair_of(terms, term).filter(|_| order > 0) else {
        return Value::slice(term, start, end);
    };
    let args = (start..end).map(|position| Value::of(terms.arg(term, after_exchange(pair, position))));
    cx.scope.add_application(Head::SEQUENCE, args)
}

/// The argument at `start` in this order. It is absent if `start..end` is empty.
pub fn exchanged_term<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &Search<'_, S, K, U>,
    term: S::Term,
    order: usize,
    start: usize,
    end: usize,
) -> Value<S::Term> {
    if start == end { Value::ABSENT } else { Value::of(cx.terms().arg(term, exchanged(cx, term, order, start))) }
}

/// The first position of `start..end`, in this order, whose argument is not in the set. Without one, it is `end`.
pub fn exchanged_run<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &Search<'_, S, K, U>,
    term: S::Term,
    order: usize,
    start: usize,
    end: usize,
    set: ArgSet,
) -> usize {
    let is_in_set = |position| cx.scope.arena.arg_sets.contains(set, exchanged(cx, term, order, position));
    (start..end).find(|&position| !is_in_set(position)).unwrap_or(end)
}

/// Where the argument at `position` is once the two of the pair have changed places.
#[inline]
fn after_exchange(pair: [usize; 2], position: usize) -> usize {
    match pair {
        [own, other] | [other, own] if own == position => other,
        _ => position,
    }
}
