//! The state of a running search, and its operations on single terms and values.
//!
//! A pattern is known by its priority: 0 is the first of the set. Nothing is returned through the loops of a search.
//! A match goes to the [`Sink`], which answers with a *cutoff*, and only patterns before the cutoff are still wanted.
//! A sink that wants everything answers `u32::MAX`, one that wants the first match answers the pattern that just
//! matched, and 0 stops the search. Every loop tests the cutoff and the fuel on each trip, through [`Search::go`].

use crate::search::arg_set::ArgSet;
use crate::search::places::Places;
use crate::search::value::Form;
use crate::search::work::ARGS_PER_UNIT_OF_WORK;
use crate::search::{Scope, Value};
use crate::terms::{Head, Node, Terms, compare};

/// How many patterns the first band of [`Search::in_bands`] has.
const FIRST_BAND: u32 = 32;
/// How many arguments [`Search::heads_in`] looks at before it gives up.
const HEADS_IN_BUDGET: usize = 512;

/// Receives matches. The bindings of a pattern come in the order of its variables.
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

/// A running search of the tree `S`, which reports to the sink `K` and calls the hooks `U`.
pub struct Search<'a, S: Terms, K: ?Sized, U: ?Sized = ()> {
    pub scope: Scope<'a, S>,
    /// The user's predicates and functions.
    pub hooks: &'a U,
    pub(super) sink: &'a mut K,
    /// Only patterns before this one are still wanted.
    pub(super) cutoff: u32,
    /// Whether the patterns that have no replacement are left out.
    pub rules_only: bool,
    /// Whether comparisons in the user's tree have to be charged. It is here to be one load away.
    charges_equality: bool,
    /// Where the subject and the input of the current function are, and those of the table that is read next.
    pub(super) own_places: Option<Places>,
    pub(super) next_places: Option<Places>,
}

/// A loop over the distinct orders of two terms.
pub struct Orders<T> {
    next: [T; 2],
    count: u8,
}

impl<T: Copy> Iterator for Orders<T> {
    type Item = [T; 2];

    #[inline(always)]
    fn next(&mut self) -> Option<[T; 2]> {
        self.count = self.count.checked_sub(1)?;
        let [first, second] = self.next;
        self.next = [second, first];
        Some([first, second])
    }
}

/// A search whose sink is behind a pointer, so that a big set is compiled once and not once for each sink.
pub type DynSearch<'a, 'k, S, U = ()> = Search<'a, S, dyn Sink<S> + 'k, U>;

impl<'a, S: Terms, K: ?Sized, U: ?Sized> Search<'a, S, K, U> {
    #[inline]
    pub fn new(scope: Scope<'a, S>, sink: &'a mut K, hooks: &'a U) -> Self {
        let charges_equality = !S::INTERNED && scope.arena.has_work_limit();
        let own_places = (!S::INTERNED).then_some(Places::TOP);
        Self {
            scope,
            hooks,
            sink,
            cutoff: u32::MAX,
            rules_only: false,
            charges_equality,
            own_places,
            next_places: None,
        }
    }

    /// Runs the search of a big set, which has `patterns` patterns. With `patterns` at 0, it simply runs once.
    ///
    /// If only the first match is wanted, it tries a band of the earliest patterns alone, then eight times as many, and
    /// so on. Otherwise it would explore late patterns that share steps with early ones before it had any cutoff.
    pub fn in_bands(&mut self, patterns: u32, mut search: impl FnMut(&mut Self)) {
        let mut band = if self.scope.arena.wants_all || patterns == 0 { u32::MAX } else { FIRST_BAND };
        loop {
            self.cutoff = band;
            search(self);
            if self.cutoff < band || band >= patterns {
                return;
            }
            band *= 8;
        }
    }
}

impl<S: Terms, K: Sink<S> + ?Sized, U: ?Sized> Search<'_, S, K, U> {
    /// Reports a match that the search can reach in only one way.
    ///
    /// Once the fuel has run out, a test may have been cut short, so nothing is reported.
    #[inline]
    pub fn found(&mut self, pattern: u32, bindings: &[Value<S::Term>]) {
        if self.scope.arena.has_fuel() {
            self.found_here(pattern, bindings);
        }
    }

    /// As `found`, in a decision tree, where only a comparison in a user's tree can have been cut short.
    #[inline(always)]
    pub fn found_here(&mut self, pattern: u32, bindings: &[Value<S::Term>]) {
        if pattern < self.cutoff && (S::INTERNED || self.scope.arena.has_fuel()) {
            self.cutoff = self.cutoff.min(self.sink.found(&mut self.scope, pattern, bindings));
        }
    }

    /// As `found`, but out of line, which keeps the code of a big set small.
    #[inline(never)]
    pub fn found_far(&mut self, pattern: u32, bindings: &[Value<S::Term>]) {
        self.found(pattern, bindings);
    }

    /// Reports a match that the search may reach in several ways, unless it has been reported.
    #[inline(never)]
    pub fn found_once(&mut self, pattern: u32, bindings: &[Value<S::Term>]) {
        if pattern < self.cutoff && (!self.scope.arena.wants_all || self.scope.is_new_match(pattern, bindings)) {
            self.found(pattern, bindings);
        }
    }

    /// Reports a match that can only repeat if the subject spells out a default.
    ///
    /// `Plus(?a=0, ?b=0, x)` gives `a = 0, b = 0` twice for `Plus(0, x)`, because either variable can take the 0.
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
    /// The user's tree.
    #[inline]
    pub fn terms(&self) -> &'a S {
        self.scope.terms
    }

    /// Whether a match of `pattern` or a later one is still wanted.
    #[inline]
    pub fn wants(&self, pattern: u32) -> bool {
        pattern < self.cutoff
    }

    /// Charges for one trip of a loop that leads to `pattern` and later ones, and tells whether to make that trip.
    #[inline]
    pub fn go(&mut self, pattern: u32) -> bool {
        self.scope.arena.ask(pattern, 1) && self.wants(pattern)
    }

    /// The first pattern of which no match is wanted.
    #[inline]
    pub(crate) fn cutoff(&self) -> u32 {
        self.cutoff
    }

    /// Evaluates a guard, and frees the terms that it made. A guard that has no value is false.
    #[inline]
    pub fn holds(&mut self, guard: impl FnOnce(&mut Scope<'a, S>, &U) -> Option<bool>) -> bool {
        let mark = self.scope.arena.local_mark();
        let holds = guard(&mut self.scope, self.hooks) == Some(true);
        self.scope.arena.release_locals(mark);
        self.scope.arena.settle_debt();
        holds
    }

    #[inline]
    pub fn hooks(&self) -> &'a U {
        self.hooks
    }

    /// Asks a yes/no question. The closure lets its loops end with `return`.
    #[inline]
    pub fn exists(&mut self, question: impl FnOnce(&mut Self) -> bool) -> bool {
        question(self)
    }

    /// As [`holds`](Self::holds), for a guard that makes no terms.
    #[inline(always)]
    pub fn tests(&mut self, guard: impl FnOnce(&mut Scope<'_, S>, &U) -> Option<bool>) -> bool {
        // A copy of the scope lets the rest of the search stay in registers.
        guard(&mut Scope { terms: self.scope.terms, arena: self.scope.arena }, self.hooks) == Some(true)
    }

    #[inline]
    pub fn equal(&self, left: Value<S::Term>, right: Value<S::Term>) -> bool {
        self.scope.equal(left, right)
    }

    /// Whether two terms of the tree are equal.
    #[inline(always)]
    pub fn same(&self, left: S::Term, right: S::Term) -> bool {
        if !S::INTERNED && self.charges_equality {
            return self.scope.same_within_limit(left, right);
        }
        self.terms().equal(left, right)
    }

    /// If one of the two arguments of a commutative application equals `known`, the other.
    #[inline(always)]
    pub fn partner(&self, known: S::Term, left: S::Term, right: S::Term) -> Option<S::Term> {
        if self.same(known, left) { Some(right) } else { self.same(known, right).then_some(left) }
    }

    /// The two arguments of a commutative application in each order, or in one if they are equal.
    #[inline(always)]
    pub fn orders(&self, left: S::Term, right: S::Term) -> Orders<S::Term> {
        Orders { next: [left, right], count: if self.same(left, right) { 1 } else { 2 } }
    }

    /// Whether the term is the float with these bits.
    #[inline]
    pub fn is_float(&self, term: S::Term, bits: u64) -> bool {
        matches!(self.terms().node(term), Node::Float(value) if value.to_bits() == bits)
    }

    /// Whether the term is an application of a commutative head.
    #[inline]
    pub fn is_commutative(&self, term: S::Term) -> bool {
        compare::is_commutative(self.terms(), term)
    }

    /// A filter of the heads at any depth in the term: each sets the bit of its number modulo 64.
    ///
    /// A pattern that needs a head whose bit is clear cannot match. A big term gives all bits, which rules out nothing.
    pub fn heads_in(&mut self, term: S::Term) -> u64 {
        let terms = self.scope.terms;
        let pending = &mut self.scope.arena.pending;
        pending.clear();
        pending.push(Value::of(term));
        let mut heads = 0;
        let mut budget = HEADS_IN_BUDGET;
        while let Some(term) = pending.pop().and_then(Value::term) {
            let Some(left) = budget.checked_sub(terms.arity(term)) else {
                heads = u64::MAX;
                break;
            };
            budget = left;
            heads |= terms.head(term).map_or(0, |head| 1 << (head.0 % 64));
            pending.extend(terms.args(term).filter(|&arg| terms.head(arg).is_some()).map(Value::of));
        }
        self.scope.arena.charge((HEADS_IN_BUDGET - budget) / ARGS_PER_UNIT_OF_WORK);
        heads
    }

    /// What the `?f` of `?f(...)` is bound to when it matches the term.
    #[inline]
    pub fn head_of(&self, term: S::Term) -> Value<S::Term> {
        self.terms().head(term).map_or(Value::ABSENT, |head| Value(Form::Head(head)))
    }

    /// What a variable under an associative head is bound to when it takes the arguments `start..end` of `parent`.
    ///
    /// That is the only argument, or the head applied to several. With none, the variable is absent.
    #[inline]
    pub fn slice_term(&self, parent: S::Term, start: usize, end: usize) -> Value<S::Term> {
        match end - start {
            0 => Value::ABSENT,
            1 => Value::of(self.terms().arg(parent, start)),
            _ => Value(Form::SliceTerm { of: parent, start: start as u32, end: end as u32 }),
        }
    }

    /// As [`slice_term`](Self::slice_term), under a head that is commutative too.
    #[inline]
    pub fn subset_term(&self, parent: S::Term, set: ArgSet) -> Value<S::Term> {
        if set.is_empty() {
            return Value::ABSENT;
        }
        let is_single = if set.is_narrow() { set.0.is_power_of_two() } else { self.count(set) == 1 };
        if is_single {
            Value::of(self.terms().arg(parent, self.lowest(set)))
        } else {
            Value(Form::SubsetTerm { of: parent, bag: set, lease: self.scope.arena.arg_sets.lease(set) })
        }
    }

    /// The unordered sequence of the arguments of `parent` that are in `set`.
    #[inline]
    pub fn subset(&self, parent: S::Term, set: ArgSet) -> Value<S::Term> {
        Value::subset(parent, set).leased(&self.scope.arena.arg_sets)
    }

    /// The value of an optional variable that took `taken`, which may be absent.
    #[inline]
    pub fn or_default(&mut self, taken: Value<S::Term>, default: Value<S::Term>) -> Value<S::Term> {
        if taken.present().is_some() && self.scope.equal(taken, default) {
            // From here on, `found_opt` has to look for repeats.
            self.scope.arena.saw_explicit_default = true;
            self.scope.arena.needs_clearing = true;
        }
        taken.present().unwrap_or(default)
    }

    /// The elements of a sequence, as an unordered one.
    pub fn unordered(&mut self, sequence: Value<S::Term>) -> Value<S::Term> {
        // A view needs no local node, of which a long search would pile up one for each attempt.
        if let Form::Slice { of: parent, start, end } = sequence.0 {
            let arena = &mut *self.scope.arena;
            arena.charge(end as usize / 16);
            let before_end = arena.arg_sets.all(end as usize);
            let before_start = arena.arg_sets.all(start as usize);
            let positions = self.minus(before_end, before_start);
            return self.subset(parent, positions);
        }
        if self.scope.arity(sequence) < 2 || self.scope.head(sequence) == Some(Head::MULTISET) {
            return sequence;
        }
        let elements: alloc::vec::Vec<_> = self.scope.args(sequence).collect();
        self.scope.add_application(Head::MULTISET, elements.into_iter())
    }

    /// How many arguments of the associative `head` the value stands for.
    #[inline]
    pub fn width(&self, value: Value<S::Term>, head: Head) -> usize {
        if self.scope.head(value) == Some(head) { self.scope.arity(value).max(1) } else { 1 }
    }

    /// Whether two values can be occurrences of one name: equal, equal but for order, or not both present.
    pub fn agree(&mut self, left: Value<S::Term>, right: Value<S::Term>) -> bool {
        self.scope.agree(left, right)
    }
}
