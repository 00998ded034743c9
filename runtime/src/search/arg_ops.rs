//! The operations on argument sets that a search calls. Each set holds positions among the arguments of `parent`.

use crate::search::arg_set::{ArgSet, ArgSets};
use crate::search::groups::SHORT_LIST;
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

    /// The arguments that can make `needle` occur in what a variable takes.
    ///
    /// Several operands of an associative head may form the needle together, and then any argument can.
    pub fn holders(&mut self, parent: S::Term, needle: Value<S::Term>) -> ArgSet {
        let all = self.all(parent);
        if self.scope.head(needle) == self.terms().head(parent) {
            return all;
        }
        let free = self.free_args(parent, needle);
        self.minus(all, free)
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

    /// The candidates for a variable that occurs `copies` times: arguments of which the set holds that many equal ones.
    ///
    /// The result has the earliest of each such group, which is the one that a loop picks. It may lack later ones.
    #[inline]
    pub fn repeated(&mut self, parent: S::Term, set: ArgSet, copies: usize) -> ArgSet {
        let terms = self.terms();
        if !S::SORTED && terms.arity(parent) > SHORT_LIST {
            return self.firsts_of_groups(parent, set, copies);
        }
        self.scope.arena.charge(terms.arity(parent) / 4);
        let arg_sets = &mut self.scope.arena.arg_sets;
        // The result is usually empty, so it is opened only for its first member.
        let mut repeated = ArgSet::EMPTY;
        let mut add = |arg_sets: &mut ArgSets, position| {
            if repeated.is_empty() {
                repeated = arg_sets.open(terms.arity(parent));
            }
            arg_sets.insert(&mut repeated, position);
        };
        if S::SORTED {
            // Equal arguments are neighbours and are taken in order, so if the first copy remains, all of them do.
            let last_copies = terms.args(parent).skip(copies - 1);
            for (position, (arg, last_copy)) in terms.args(parent).zip(last_copies).enumerate() {
                if terms.equal(arg, last_copy) && arg_sets.contains(set, position) {
                    add(arg_sets, position);
                }
            }
        } else {
            for (position, arg) in terms.args(parent).enumerate() {
                let count = arg_sets.iter(set).filter(|&other| terms.equal(terms.arg(parent, other), arg)).count();
                if count >= copies && arg_sets.contains(set, position) {
                    add(arg_sets, position);
                }
            }
        }
        arg_sets.close(repeated)
    }

    /// The set without its earliest argument that equals `value`, or `None` if it has no such argument.
    #[inline]
    pub fn remove(&mut self, parent: S::Term, set: ArgSet, value: Value<S::Term>) -> Option<ArgSet> {
        let terms = self.terms();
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

    /// The set without the elements of a sequence, or the arguments of an application. It is `None` if one is missing.
    pub fn remove_all(&mut self, parent: S::Term, mut set: ArgSet, value: Value<S::Term>) -> Option<ArgSet> {
        let count = self.scope.arity(value);
        if count > self.count(set) {
            return None;
        }
        if count > SHORT_LIST {
            return self.remove_many(parent, set, value);
        }
        for index in 0..count {
            set = self.remove(parent, set, self.scope.arg(value, index))?;
        }
        Some(set)
    }

    /// The set without the operands that `value` stands for under the associative head of `parent`.
    ///
    /// Under `Plus`, the value `Plus(a, b)` stands for `a` and `b`, and `Times(a, b)` stands for itself.
    #[inline]
    pub fn remove_operands(&mut self, parent: S::Term, set: ArgSet, value: Value<S::Term>) -> Option<ArgSet> {
        if self.scope.arity(value) > 1 && self.scope.head(value) == self.terms().head(parent) {
            self.remove_all(parent, set, value)
        } else {
            self.remove(parent, set, value)
        }
    }
}
