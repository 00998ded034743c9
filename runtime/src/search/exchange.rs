//! Reads the arguments of a head with `commutes` in either order, for patterns whose items have no fixed positions.
//!
//! Order 0 is that of the subject. In order 1 the two arguments have changed places: with `commutes: [1, 2]`, the
//! arguments `1..3` of `iadd(t, a, b)` are then `[b, a]`.

use crate::search::arg_set::ArgSet;
use crate::search::{Search, Value};
use crate::terms::compare::pair_of;
use crate::terms::{Head, Terms};

impl<S: Terms, K: ?Sized, U: ?Sized> Search<'_, S, K, U> {
    /// In how many distinct orders the term's arguments can be read, which is 1 or 2.
    #[inline]
    pub fn order_count(&self, term: S::Term) -> usize {
        let terms = self.terms();
        match pair_of(terms, term) {
            Some([first, second]) if !self.same(terms.arg(term, first), terms.arg(term, second)) => 2,
            _ => 1,
        }
    }

    /// Where the subject holds the argument that has `position` in this order.
    #[inline]
    pub fn exchanged(&self, term: S::Term, order: usize, position: usize) -> usize {
        if order == 0 {
            return position;
        }
        pair_of(self.terms(), term).map_or(position, |pair| after_exchange(pair, position))
    }

    /// The sequence of the arguments `start..end` in this order.
    pub fn exchanged_slice(&mut self, term: S::Term, order: usize, start: usize, end: usize) -> Value<S::Term> {
        let terms = self.terms();
        let Some(pair) = pair_of(terms, term).filter(|_| order > 0) else {
            return Value::slice(term, start, end);
        };
        let args = (start..end).map(|position| Value::of(terms.arg(term, after_exchange(pair, position))));
        self.scope.add_application(Head::SEQUENCE, args)
    }

    /// The argument at `start` in this order. It is absent if `start..end` is empty.
    pub fn exchanged_term(&self, term: S::Term, order: usize, start: usize, end: usize) -> Value<S::Term> {
        if start == end { Value::ABSENT } else { Value::of(self.terms().arg(term, self.exchanged(term, order, start))) }
    }

    /// The first position of `start..end`, in this order, whose argument is not in the set. Without one, it is `end`.
    pub fn exchanged_run(&self, term: S::Term, order: usize, start: usize, end: usize, set: ArgSet) -> usize {
        let is_in_set = |position| self.scope.arena.arg_sets.contains(set, self.exchanged(term, order, position));
        (start..end).find(|&position| !is_in_set(position)).unwrap_or(end)
    }
}

/// Where the argument at `position` is once the two of the pair have changed places.
#[inline]
fn after_exchange(pair: [usize; 2], position: usize) -> usize {
    match pair {
        [own, other] | [other, own] if own == position => other,
        _ => position,
    }
}
