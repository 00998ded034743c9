//! The arguments of a term, and which of them the items of a pattern have taken so far.

use matcher_rt::v1::Laws;
use matcher_rt::{Scope, Terms, Value};
use smallvec::{SmallVec, smallvec};

/// An argument list that is being divided. Arguments are taken and put back in the order of a stack.
pub struct ArgList<T> {
    /// The term whose arguments these are.
    pub term: T,
    pub is_commutative: bool,
    pub is_associative: bool,
    /// Whether one-identity reads the term `t` as `f(t)`, so that it is its own only argument.
    pub is_wrapped: bool,
    /// Whether it is wrapped although it is already an application of `f`. The language then gives it only to a plain
    /// wildcard that stands directly as an argument, or to an application pattern with a named head.
    pub is_wrapped_in_own_head: bool,
    /// The two positions whose arguments have changed places, if any have.
    pub exchanged: Option<[usize; 2]>,
    /// For each position, whether it is among `taken`.
    pub is_taken: SmallVec<[bool; 16]>,
    /// Positions, in the order in which they were taken.
    pub taken: SmallVec<[usize; 8]>,
}

impl<T: Copy> ArgList<T> {
    /// The arguments of `term`, none of them taken yet.
    pub fn new<S: Terms<Term = T>>(terms: &S, term: T, laws: Laws) -> Self {
        Self {
            term,
            is_commutative: laws.commutative,
            is_associative: laws.associative,
            is_wrapped: false,
            is_wrapped_in_own_head: false,
            exchanged: None,
            is_taken: smallvec![false; terms.arity(term)],
            taken: SmallVec::new(),
        }
    }

    /// The list that holds only `term`, for a head with one-identity. `term` may have that head itself.
    pub fn wrapping(term: T, has_same_head: bool) -> Self {
        Self {
            term,
            is_commutative: false,
            is_associative: false,
            is_wrapped: true,
            is_wrapped_in_own_head: has_same_head,
            exchanged: None,
            is_taken: smallvec![false],
            taken: SmallVec::new(),
        }
    }

    #[inline]
    pub fn arg<S: Terms<Term = T>>(&self, terms: &S, position: usize) -> T {
        match self.exchanged {
            _ if self.is_wrapped => self.term,
            Some([own, other] | [other, own]) if own == position => terms.arg(self.term, other),
            _ => terms.arg(self.term, position),
        }
    }

    /// How many arguments there are, taken or not.
    #[inline]
    pub fn arity(&self) -> usize {
        self.is_taken.len()
    }

    /// How many arguments have not been taken.
    #[inline]
    pub fn remaining(&self) -> usize {
        self.arity() - self.taken.len()
    }

    pub fn take(&mut self, position: usize) {
        self.is_taken[position] = true;
        self.taken.push(position);
    }

    /// Puts back all but the first `count` arguments that were taken.
    pub fn backtrack_to(&mut self, count: usize) {
        for position in self.taken.drain(count..) {
            self.is_taken[position] = false;
        }
    }

    /// Whether an earlier argument that has not been taken is equal to the one at `position`.
    #[inline]
    pub fn has_earlier_equal<S: Terms<Term = T>>(&self, scope: &Scope<'_, S>, position: usize) -> bool {
        let arg = |position| Value::of(self.arg(scope.terms(), position));
        // In a sorted list, equal arguments are neighbours.
        let earliest = if S::SORTED { position.saturating_sub(1) } else { 0 };
        (earliest..position).any(|other| !self.is_taken[other] && scope.equal(arg(other), arg(position)))
    }
}
