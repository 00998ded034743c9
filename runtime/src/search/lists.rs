//! Operations and loops over the arguments of a commutative application, and over the subterms of a term.

use crate::search::arena::LocalMark;
use crate::search::arg_set::{ArgSet, ArgSets};
use crate::search::value::Form;
use crate::search::{Search, Value};
use crate::terms::Terms;

impl<S: Terms, K: ?Sized, U: ?Sized> Search<'_, S, K, U> {
    #[inline]
    pub fn all(&mut self, of: S::Term) -> ArgSet {
        let arity = self.terms().arity(of);
        self.scope.arena.charge(arity / 16);
        self.scope.arena.arg_sets.all(arity)
    }

    #[inline]
    pub fn count(&self, bag: ArgSet) -> usize {
        self.scope.arena.arg_sets.count(bag)
    }

    /// The set is not empty.
    #[inline]
    pub fn lowest(&self, bag: ArgSet) -> usize {
        self.scope.arena.arg_sets.next(bag, 0).unwrap_or(0)
    }

    #[inline]
    pub fn without(&mut self, bag: ArgSet, position: usize) -> ArgSet {
        self.scope.arena.arg_sets.without(bag, position)
    }

    #[inline]
    pub fn meet(&mut self, left: ArgSet, right: ArgSet) -> ArgSet {
        self.scope.arena.arg_sets.combine(left, right, |left, right| left & right)
    }

    #[inline]
    pub fn join(&mut self, left: ArgSet, right: ArgSet) -> ArgSet {
        self.scope.arena.arg_sets.combine(left, right, |left, right| left | right)
    }

    #[inline]
    pub fn minus(&mut self, left: ArgSet, right: ArgSet) -> ArgSet {
        self.scope.arena.arg_sets.combine(left, right, |left, right| left & !right)
    }

    /// The arguments that pass `test`.
    #[inline]
    pub fn select(&mut self, of: S::Term, mut test: impl FnMut(&mut Self, S::Term) -> bool) -> ArgSet {
        let terms = self.terms();
        self.scope.arena.charge(terms.arity(of));
        let mut bag = self.scope.arena.arg_sets.open(terms.arity(of));
        for (position, arg) in terms.args(of).enumerate() {
            if test(self, arg) {
                self.scope.arena.arg_sets.insert(&mut bag, position);
            }
        }
        self.scope.arena.arg_sets.close(bag)
    }

    /// The first position in `start..end` whose argument fails `test`, or else `end`.
    #[inline]
    pub fn run_end(
        &mut self,
        of: S::Term,
        start: usize,
        end: usize,
        mut test: impl FnMut(&mut Self, S::Term) -> bool,
    ) -> usize {
        let stop = (start..end).find(|&position| !test(self, self.terms().arg(of, position))).unwrap_or(end);
        self.scope.arena.charge(stop.saturating_sub(start));
        stop
    }

    /// Whether the set holds an earlier argument equal to the one at `position`.
    #[inline(always)]
    pub(crate) fn has_twin(&self, of: S::Term, bag: ArgSet, position: usize) -> bool {
        let (terms, arg_sets) = (self.terms(), &self.scope.arena.arg_sets);
        let is_twin = |other| terms.equal(terms.arg(of, other), terms.arg(of, position));
        if S::SORTED {
            position > 0 && is_twin(position - 1) && arg_sets.contains(bag, position - 1)
        } else {
            arg_sets.iter(bag).take_while(|&other| other < position).any(is_twin)
        }
    }

    /// Arguments that the set holds at least `copies` times, among them the first of each.
    #[inline]
    pub fn repeated(&mut self, of: S::Term, bag: ArgSet, copies: usize) -> ArgSet {
        let terms = self.terms();
        self.scope.arena.charge(terms.arity(of) / 4);
        let arg_sets = &mut self.scope.arena.arg_sets;
        let mut repeated = ArgSet::EMPTY;
        let mut add = |arg_sets: &mut ArgSets, position| {
            if repeated.is_empty() {
                repeated = arg_sets.open(terms.arity(of));
            }
            arg_sets.insert(&mut repeated, position);
        };
        if S::SORTED {
            for (position, (arg, later)) in terms.args(of).zip(terms.args(of).skip(copies - 1)).enumerate() {
                if terms.equal(arg, later) && arg_sets.contains(bag, position) {
                    add(arg_sets, position);
                }
            }
        } else {
            for (position, arg) in terms.args(of).enumerate() {
                let count = arg_sets.iter(bag).filter(|&other| terms.equal(terms.arg(of, other), arg)).count();
                if count >= copies && arg_sets.contains(bag, position) {
                    add(arg_sets, position);
                }
            }
        }
        arg_sets.close(repeated)
    }

    /// The set without one argument that equals `value`.
    #[inline]
    pub fn remove(&mut self, of: S::Term, bag: ArgSet, value: Value<S::Term>) -> Option<ArgSet> {
        let terms = self.terms();
        let term = if let Form::Symbol(index) = value.0 { terms.declared_symbol(index) } else { value.term() };
        let from = term.map_or(Some(0), |term| terms.lower_bound(of, term))?;
        let position = self.find(of, bag, from, term.map_or(value, Value::of))?;
        Some(self.without(bag, position))
    }

    fn find(&mut self, of: S::Term, bag: ArgSet, mut from: usize, value: Value<S::Term>) -> Option<usize> {
        loop {
            let position = self.scope.arena.arg_sets.next(bag, from)?;
            if self.scope.equal(Value::of(self.terms().arg(of, position)), value) {
                return Some(position);
            }
            self.scope.arena.charge(1);
            from = position + 1;
        }
    }

    /// The set without the elements of a sequence, or the arguments of an application.
    pub fn remove_all(&mut self, of: S::Term, mut bag: ArgSet, value: Value<S::Term>) -> Option<ArgSet> {
        let count = self.scope.arity(value);
        if count > self.count(bag) {
            return None;
        }
        for index in 0..count {
            bag = self.remove(of, bag, self.scope.arg(value, index))?;
        }
        Some(bag)
    }

    /// The set without the operands that `value` stands for under the associative head of `of`.
    #[inline]
    pub fn remove_operands(&mut self, of: S::Term, bag: ArgSet, value: Value<S::Term>) -> Option<ArgSet> {
        if self.scope.arity(value) > 1 && self.scope.head(value) == self.terms().head(of) {
            self.remove_all(of, bag, value)
        } else {
            self.remove(of, bag, value)
        }
    }

    /// The term at which a [`Descend`] started, with a hole at `place`.
    pub fn context(&mut self, mut place: usize) -> Value<S::Term> {
        let (terms, mut inner) = (self.terms(), Value(Form::Hole));
        while let Place { parent: Some((parent, hole)), .. } = self.scope.arena.places[place] {
            let of = self.scope.arena.places[parent].term;
            let args = terms.args(of).enumerate().map(|(at, arg)| if at == hole { inner } else { Value::of(arg) });
            inner = terms.head(of).map_or(inner, |head| self.scope.add_application(head, args));
            place = parent;
        }
        inner
    }
}

/// A loop over the distinct arguments in a set.
pub struct Pick<T> {
    of: T,
    bag: ArgSet,
    /// The positions not yet given, of the 64 from `base` on.
    word: u64,
    base: usize,
    mark: usize,
}

impl<T: Copy> Pick<T> {
    #[inline]
    pub fn new<S: Terms<Term = T>, K: ?Sized, U: ?Sized>(cx: &Search<'_, S, K, U>, of: T, bag: ArgSet) -> Self {
        Self { of, bag, word: cx.scope.arena.arg_sets.word(bag, 0), base: 0, mark: cx.scope.arena.arg_sets.words.len() }
    }

    #[inline(always)]
    pub fn next<S, K: ?Sized, U: ?Sized>(&mut self, cx: &mut Search<'_, S, K, U>, pattern: u32) -> Option<usize>
    where
        S: Terms<Term = T>,
    {
        cx.scope.arena.arg_sets.release(self.mark);
        loop {
            if self.word == 0 {
                self.base = cx.scope.arena.arg_sets.next(self.bag, self.base + 64)? / 64 * 64;
                self.word = cx.scope.arena.arg_sets.word(self.bag, self.base / 64);
            }
            let position = self.base + self.word.trailing_zeros() as usize;
            self.word &= self.word - 1;
            if !cx.has_twin(self.of, self.bag, position) {
                return cx.go(pattern).then_some(position);
            }
        }
    }
}

/// A subterm, with the place of its parent and its position there.
#[derive(Clone, Copy)]
pub struct Place<T> {
    term: T,
    parent: Option<(usize, usize)>,
}

/// A loop over the subterms of a term in preorder. Of equal arguments of a commutative head it visits one.
pub struct Descend {
    /// The arena holds the places from the root to this one in a row; those of inner loops follow.
    current: usize,
    started: bool,
    marks: (usize, LocalMark),
}

impl Descend {
    pub fn new<S: Terms, K: ?Sized, U: ?Sized>(cx: &mut Search<'_, S, K, U>, root: S::Term) -> Self {
        let arena = &mut *cx.scope.arena;
        arena.in_use = true;
        arena.places.push(Place { term: root, parent: None });
        Self {
            current: arena.places.len() - 1,
            started: false,
            marks: (arena.arg_sets.words.len(), arena.local_mark()),
        }
    }

    /// Gives a subterm and its place.
    pub fn next<S: Terms, K: ?Sized, U: ?Sized>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
    ) -> Option<(S::Term, usize)> {
        let terms = cx.terms();
        cx.scope.arena.arg_sets.release(self.marks.0);
        cx.scope.arena.release_locals(self.marks.1);
        let mut position = 0;
        while core::mem::replace(&mut self.started, true) {
            let Place { term: of, parent } = cx.scope.arena.places[self.current];
            if position >= terms.arity(of) {
                (self.current, position) = parent.map(|(parent, position)| (parent, position + 1))?;
                continue;
            }
            let (term, earliest) = (terms.arg(of, position), if S::SORTED { position.saturating_sub(1) } else { 0 });
            if cx.is_commutative(of) && (earliest..position).any(|other| terms.equal(terms.arg(of, other), term)) {
                position += 1;
                continue;
            }
            cx.scope.arena.places.truncate(self.current + 1);
            cx.scope.arena.places.push(Place { term, parent: Some((self.current, position)) });
            self.current += 1;
            break;
        }
        cx.go(pattern).then(|| (cx.scope.arena.places[self.current].term, self.current))
    }
}
