//! The state of a running search, and its operations on single terms and values.

use crate::search::arg_set::ArgSet;
use crate::search::value::Form;
use crate::search::{Scope, Value};
use crate::terms::{Head, Node, Terms, compare, tag};

/// Receives matches. A pattern is known by its priority, and its bindings come in the order of its variables.
pub trait Sink<S: Terms> {
    /// Gives the new cutoff: only patterns before it are still wanted.
    fn found(&mut self, scope: &mut Scope<'_, S>, pattern: u32, bindings: &[Value<S::Term>]) -> u32;
}

impl<S: Terms, F: FnMut(&mut Scope<'_, S>, u32, &[Value<S::Term>]) -> u32> Sink<S> for F {
    #[inline(always)]
    fn found(&mut self, scope: &mut Scope<'_, S>, pattern: u32, bindings: &[Value<S::Term>]) -> u32 {
        self(scope, pattern, bindings)
    }
}

/// Stopping, pruning by priority and the work limit all act through [`go`](Self::go), so no result travels up.
pub struct Search<'a, S: Terms, K: ?Sized, U: ?Sized = ()> {
    pub scope: Scope<'a, S>,
    /// The user's predicates and functions.
    pub hooks: &'a U,
    sink: &'a mut K,
    cutoff: u32,
}

pub type DynSearch<'a, 'k, S, U = ()> = Search<'a, S, dyn Sink<S> + 'k, U>;

impl<'a, S: Terms, K: Sink<S> + ?Sized, U: ?Sized> Search<'a, S, K, U> {
    #[inline]
    pub fn new(scope: Scope<'a, S>, sink: &'a mut K, hooks: &'a U) -> Self {
        Self { scope, hooks, sink, cutoff: u32::MAX }
    }

    /// Runs a big search. For the first match, it tries the earliest patterns alone, then eight times as many, and so on.
    ///
    /// Otherwise it would explore late patterns that share steps with early ones before it had any cutoff. With
    /// `patterns` at 0, it runs once.
    pub fn in_bands(&mut self, patterns: u32, mut search: impl FnMut(&mut Self)) {
        let mut band = if self.scope.arena.wants_all || patterns == 0 { u32::MAX } else { 32 };
        loop {
            self.cutoff = band;
            search(self);
            if self.cutoff < band || band >= patterns {
                return;
            }
            band *= 8;
        }
    }

    /// Reports a match that no other way leads to.
    #[inline]
    pub fn found(&mut self, pattern: u32, bindings: &[Value<S::Term>]) {
        if self.scope.arena.fuel >= 0 {
            self.found_here(pattern, bindings);
        }
    }

    /// As `found`, in a decision tree, where no work limit can have cut a test short.
    #[inline(always)]
    pub fn found_here(&mut self, pattern: u32, bindings: &[Value<S::Term>]) {
        if pattern < self.cutoff {
            self.cutoff = self.cutoff.min(self.sink.found(&mut self.scope, pattern, bindings));
        }
    }

    /// As `found`, out of line.
    #[inline(never)]
    pub fn found_far(&mut self, pattern: u32, bindings: &[Value<S::Term>]) {
        self.found(pattern, bindings);
    }

    /// Reports a match unless it has been reported.
    #[inline(never)]
    pub fn found_once(&mut self, pattern: u32, bindings: &[Value<S::Term>]) {
        if pattern < self.cutoff && (!self.scope.arena.wants_all || self.scope.is_new_match(pattern, bindings)) {
            self.found(pattern, bindings);
        }
    }

    /// Reports a match that can only repeat if the subject spells out a default.
    #[inline(never)]
    pub fn found_opt(&mut self, pattern: u32, bindings: &[Value<S::Term>]) {
        if self.scope.arena.saw_explicit_default {
            self.found_once(pattern, bindings);
        } else {
            self.found(pattern, bindings);
        }
    }
}

impl<'a, S: Terms, K: ?Sized, U: ?Sized> Search<'a, S, K, U> {
    #[inline]
    pub fn terms(&self) -> &'a S {
        self.scope.terms
    }

    /// Whether a match of `pattern` or a later one is still wanted.
    #[inline]
    pub fn wants(&self, pattern: u32) -> bool {
        pattern < self.cutoff
    }

    /// Whether to make another trip of a loop that leads to `pattern` and later ones.
    #[inline]
    pub fn go(&mut self, pattern: u32) -> bool {
        self.scope.arena.fuel -= 1;
        self.wants(pattern) && self.scope.arena.fuel >= 0
    }

    /// Evaluates a guard, and frees the terms that it made.
    #[inline]
    pub fn holds(&mut self, guard: impl FnOnce(&mut Scope<'a, S>, &U) -> Option<bool>) -> bool {
        let mark = self.scope.arena.local_mark();
        let holds = guard(&mut self.scope, self.hooks) == Some(true);
        self.scope.arena.release_locals(mark);
        holds
    }

    /// Asks a yes/no question. The closure lets its loops end with `return`.
    #[inline]
    pub fn exists(&mut self, question: impl FnOnce(&mut Self) -> bool) -> bool {
        question(self)
    }

    /// Evaluates a guard that makes no terms.
    #[inline(always)]
    pub fn tests(&mut self, guard: impl FnOnce(&mut Scope<'_, S>, &U) -> Option<bool>) -> bool {
        // A copy of the scope lets the rest of the search stay in registers.
        guard(&mut Scope { terms: self.scope.terms, arena: self.scope.arena }, self.hooks) == Some(true)
    }

    #[inline]
    pub fn equal(&self, left: Value<S::Term>, right: Value<S::Term>) -> bool {
        self.scope.equal(left, right)
    }

    #[inline]
    pub fn is_float(&self, term: S::Term, bits: u64) -> bool {
        matches!(self.terms().node(term), Node::Float(value) if value.to_bits() == bits)
    }

    #[inline]
    pub fn is_commutative(&self, term: S::Term) -> bool {
        compare::is_commutative(self.terms(), term)
    }

    /// A bit for each head in the term, by its number modulo 64. A big term gives all bits.
    pub fn heads_in(&mut self, term: S::Term) -> u64 {
        let (terms, pending) = (self.scope.terms, &mut self.scope.arena.pending);
        pending.clear();
        pending.push(Value::of(term));
        let (mut heads, mut budget) = (0, 512usize);
        while let Some(term) = pending.pop().and_then(Value::term) {
            let Some(left) = budget.checked_sub(terms.arity(term)) else { return u64::MAX };
            budget = left;
            heads |= terms.head(term).map_or(0, |head| 1 << (head.0 % 64));
            pending.extend(terms.args(term).filter(|&arg| tag::is_application(terms.tag(arg))).map(Value::of));
        }
        heads
    }

    #[inline]
    pub fn head_of(&self, term: S::Term) -> Value<S::Term> {
        self.terms().head(term).map_or(Value::ABSENT, |head| Value(Form::Head(head)))
    }

    /// What an associative variable is bound to when it takes these arguments: the only one, or their application.
    #[inline]
    pub fn slice_term(&self, of: S::Term, start: usize, end: usize) -> Value<S::Term> {
        match end - start {
            0 => Value::ABSENT,
            1 => Value::of(self.terms().arg(of, start)),
            _ => Value(Form::SliceTerm { of, start: start as u32, end: end as u32 }),
        }
    }

    #[inline]
    pub fn subset_term(&self, of: S::Term, bag: ArgSet) -> Value<S::Term> {
        if bag.is_empty() {
            Value::ABSENT
        } else if bag.is_narrow() && bag.0.is_power_of_two() || !bag.is_narrow() && self.count(bag) == 1 {
            Value::of(self.terms().arg(of, self.lowest(bag)))
        } else {
            Value(Form::SubsetTerm { of, bag })
        }
    }

    /// The value of an optional variable that took `taken`, which may be absent.
    #[inline]
    pub fn or_default(&mut self, taken: Value<S::Term>, default: Value<S::Term>) -> Value<S::Term> {
        if taken.present().is_some() && self.scope.equal(taken, default) {
            (self.scope.arena.saw_explicit_default, self.scope.arena.in_use) = (true, true);
        }
        taken.present().unwrap_or(default)
    }

    /// How many arguments of the associative `head` the value stands for.
    #[inline]
    pub fn width(&self, value: Value<S::Term>, head: Head) -> usize {
        if self.scope.head(value) == Some(head) { self.scope.arity(value).max(1) } else { 1 }
    }

    /// Whether two values can be occurrences of one name: equal, equal but for order, or not both present.
    pub fn agree(&mut self, left: Value<S::Term>, right: Value<S::Term>) -> bool {
        let scope = &mut self.scope;
        scope.arena.charge(scope.arity(left) / 8);
        match (left.0, right.0) {
            (Form::Absent, _) | (_, Form::Absent) => true,
            (Form::Subset { .. }, Form::Subset { .. }) => scope.equal(left, right),
            (Form::Subset { .. }, _) | (_, Form::Subset { .. }) => {
                scope.arity(left) == scope.arity(right)
                    && compare::by_hash(scope, left).zip(compare::by_hash(scope, right)).all(|(a, b)| scope.equal(a, b))
            }
            _ => scope.equal(left, right),
        }
    }
}
