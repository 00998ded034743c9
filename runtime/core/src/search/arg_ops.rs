//! The operations on argument sets that a search calls. Each set holds positions among the arguments of `parent`.

use crate::search::arg_set::ArgSet;
use crate::search::value::Form;
use crate::search::{Search, Value};
use crate::terms::Terms;

impl<S: Terms, K: ?Sized, U: ?Sized> Search<'_, S, K, U> {
    /// The set of all the arguments.
    #[inline]
    pub fn all(&mut self, parent: S::Term) -> ArgSet {
        let arity = self.terms().arity(parent);
        self.scope.arena.charge(arity / 16);
        self.scope.arena.arg_sets.all(arity)
    }

    /// The number of arguments in the set.
    #[inline]
    pub fn count(&self, set: ArgSet) -> usize {
        self.scope.arena.arg_sets.count(set)
    }

    /// The index of the smallest of the sets. Of equally small ones, it is the earliest.
    pub fn smallest(&self, sets: &[ArgSet]) -> usize {
        (0..sets.len()).min_by_key(|&index| self.count(sets[index])).unwrap_or(0)
    }

    /// The least position in the set, which must not be empty.
    #[inline]
    pub fn lowest(&self, set: ArgSet) -> usize {
        self.scope.arena.arg_sets.next(set, 0).unwrap_or(0)
    }

    /// The set without `position`, which must be in it.
    #[inline]
    pub fn without(&mut self, set: ArgSet, position: usize) -> ArgSet {
        self.scope.arena.arg_sets.without(set, position)
    }

    /// The intersection of two sets.
    #[inline]
    pub fn meet(&mut self, left: ArgSet, right: ArgSet) -> ArgSet {
        self.scope.arena.arg_sets.combine(left, right, |left, right| left & right)
    }

    /// The union of two sets.
    #[inline]
    pub fn join(&mut self, left: ArgSet, right: ArgSet) -> ArgSet {
        self.scope.arena.arg_sets.combine(left, right, |left, right| left | right)
    }

    /// The difference of two sets.
    #[inline]
    pub fn minus(&mut self, left: ArgSet, right: ArgSet) -> ArgSet {
        self.scope.arena.arg_sets.combine(left, right, |left, right| left & !right)
    }

    /// The set of the arguments that pass `test`.
    #[inline]
    pub fn select(&mut self, parent: S::Term, mut test: impl FnMut(&mut Self, S::Term) -> bool) -> ArgSet {
        let terms = self.terms();
        self.scope.arena.charge(terms.arity(parent));
        let mut passed = self.scope.arena.arg_sets.open(terms.arity(parent));
        for (position, arg) in terms.args(parent).enumerate() {
            if test(self, arg) {
                self.scope.arena.arg_sets.insert(&mut passed, position);
            }
        }
        self.scope.arena.arg_sets.close(passed)
    }

    /// The first position in `start..end` whose argument fails `test`, or else `end`. It is `select` for ordered lists.
    #[inline]
    pub fn run_end(
        &mut self,
        parent: S::Term,
        start: usize,
        end: usize,
        mut test: impl FnMut(&mut Self, S::Term) -> bool,
    ) -> usize {
        let stop = (start..end).find(|&position| !test(self, self.terms().arg(parent, position))).unwrap_or(end);
        self.scope.arena.charge(stop.saturating_sub(start));
        stop
    }

    /// The set without its earliest argument that equals `value`, or `None` if it has no such argument.
    #[inline]
    pub fn remove(&mut self, parent: S::Term, set: ArgSet, value: Value<S::Term>) -> Option<ArgSet> {
        let terms = self.terms();
        if !terms.may_have_arg(parent, value.term().ok_or_else(|| self.scope.node(value))) {
            return None;
        }
        // Given a term of its own, a sorted tree can tell where to start looking.
        let term = if let Form::Symbol(index) = value.0 { terms.declared_symbol(index) } else { value.term() };
        let from = if let Some(term) = term { terms.lower_bound(parent, term)? } else { 0 };
        let position = self.find_equal(parent, set, from, term.map_or(value, Value::of))?;
        Some(self.without(set, position))
    }

    /// The least position in the set, at or after `from`, whose argument equals `value`.
    fn find_equal(&mut self, parent: S::Term, set: ArgSet, mut from: usize, value: Value<S::Term>) -> Option<usize> {
        loop {
            let position = self.scope.arena.arg_sets.next(set, from)?;
            if self.scope.equal(Value::of(self.terms().arg(parent, position)), value) {
                return Some(position);
            }
            self.scope.arena.charge(1);
            from = position + 1;
        }
    }
}
