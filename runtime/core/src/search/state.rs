//! The state of a running search, and its operations on single terms and values.
//!
//! A pattern is known by its priority: 0 is the first of the set. Nothing is returned through the loops of a search.
//! A match goes to the *sink*, which answers with a *cutoff*, and only patterns before the cutoff are still wanted.
//! A sink that wants everything answers `u32::MAX`, one that wants the first match answers the pattern that just
//! matched, and 0 stops the search. Every loop tests the cutoff and the fuel on each trip, through [`Search::go`].

use crate::search::arena::WORK_PER_KEPT_VALUE;
use crate::search::arg_set::ArgSet;
use crate::search::value::Form;
use crate::search::{Scope, Value};
use crate::terms::{Class, Head, Node, Terms, compare};

/// How many patterns the first band of [`Search::in_bands`] has.
const FIRST_BAND: u32 = 32;

/// A running search of the tree `S`, which reports to the sink `K` and calls the hooks `U`.
pub struct Search<'a, S: Terms, K: ?Sized, U: ?Sized = ()> {
    pub scope: Scope<'a, S>,
    /// The user's predicates and functions.
    pub hooks: &'a U,
    pub sink: &'a mut K,
    /// Only patterns before this one are still wanted.
    pub cutoff: u32,
    /// Whether the patterns that have no replacement are left out.
    pub rules_only: bool,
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

impl<'a, S: Terms, K: ?Sized, U: ?Sized> Search<'a, S, K, U> {
    #[inline]
    pub fn new(scope: Scope<'a, S>, sink: &'a mut K, hooks: &'a U) -> Self {
        Self { scope, hooks, sink, cutoff: u32::MAX, rules_only: false }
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
        self.scope.same(left, right)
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
            // From here on, `report_with_defaults` has to look for repeats.
            self.scope.arena.saw_explicit_default = true;
            self.scope.arena.needs_clearing = true;
        }
        taken.present().unwrap_or(default)
    }

    /// How many arguments of the associative `head` the value stands for.
    #[inline]
    pub fn width(&self, value: Value<S::Term>, head: Head) -> usize {
        if self.scope.head(value) == Some(head) { self.scope.arity(value).max(1) } else { 1 }
    }

    /// A number for one visit to a part of a pattern, which keeps its recorded states apart from those of other visits.
    #[inline]
    pub fn stamp(&mut self) -> u64 {
        self.scope.arena.last_stamp += 1;
        self.scope.arena.last_stamp
    }

    /// Adds a match to the table that is being computed.
    #[inline]
    pub fn row(&mut self, bindings: &[Value<S::Term>]) {
        self.scope.arena.pin();
        self.scope.arena.charge(WORK_PER_KEPT_VALUE * bindings.len());
        self.scope.arena.open_cells.extend(bindings.iter().copied());
    }

    /// The cells from `first` on. They start with the row for which a loop's `advance` gave `first`.
    #[inline]
    pub fn cells_from(&self, first: usize) -> &[Value<S::Term>] {
        self.scope.arena.cells.get(first..).unwrap_or_default()
    }

    /// Whether two values can be occurrences of one name: equal, equal but for order, or not both present.
    pub fn agree(&mut self, left: Value<S::Term>, right: Value<S::Term>) -> bool {
        self.scope.agree(left, right)
    }
}

/// Whether the term is an integer or a float.
#[inline]
pub fn is_number<S: Terms>(terms: &S, term: S::Term) -> bool {
    matches!(terms.node(term), Node::Int(_) | Node::Float(_))
}

/// Whether `class` is `ancestor` or descends from it. Those classes have the `count` numbers from `ancestor`'s on.
#[inline]
pub fn in_class(class: Option<Class>, ancestor: Class, count: u32) -> bool {
    class.is_some_and(|class| class.0.wrapping_sub(ancestor.0) < count)
}

/// A table's number, and its function, which takes the search `C`, the tree, a term and the input.
///
/// Generated code passes function pointers, so that what reads a table is compiled once and not once for each table.
pub type Table<C, S> = (u32, TableRows<C, S>);
/// The function of a [`Table`].
pub type TableRows<C, S> = fn(&mut C, &S, <S as Terms>::Term, <S as Terms>::Term);

/// Makes a [`Table`]. A closure only turns into a function pointer as an argument, and not inside a tuple.
#[inline(always)]
pub fn table<const ID: u32, C, S: Terms>(rows: TableRows<C, S>) -> Table<C, S> {
    (ID, rows)
}
