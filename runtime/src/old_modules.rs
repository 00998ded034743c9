//! What only modules of the levels 1 to 3 call. Nothing here has logic of its own, and no new module uses it.
//!
//! Those modules call as methods of `Search` what are now functions, because that type is the core's. Methods from
//! another crate need a trait in scope, and a committed module cannot be given a new import. But each one imports the
//! function `of` from `v1`, and an import brings in a trait of the same name as well. So `v1` offers [`OldSearch`] as
//! `of`. In the same way it offers `Conjuncts`, which has the methods of a `Scope`, as `int`.
//!
//! May use: `parts`, `search`.

use crate::parts::lookup::{self, ListPlace, Lookup};
use crate::parts::tables::{self, Edges, Rows};
use crate::parts::{assign, copies, exchange, free_args, heads, overlap, places, removal, seen, unordered};
use crate::search::descend;
use crate::search::sink::{self, Sink};
use core::borrow::BorrowMut;
use matcher_core::v1::for_parts::ArgSet;
use matcher_core::v1::{MatchSink, Matched, Search, Table};
use matcher_core::{Terms, Value};

/// A search whose sink is behind a pointer, so that a big set is compiled once and not once for each sink.
pub type DynSearch<'a, 'k, S, U = ()> = Search<'a, S, dyn Sink<S> + 'k, U>;

/// Each method is the function of the same name.
pub trait OldSearch<'a, S: Terms + 'a, K: ?Sized + 'a, U: ?Sized + 'a>: BorrowMut<Search<'a, S, K, U>> {
    #[inline(always)]
    fn can_assign(&mut self, set: ArgSet, candidates: &[ArgSet]) -> bool {
        assign::can_assign(self.borrow_mut(), set, candidates)
    }

    #[inline(always)]
    fn heads_in(&mut self, term: S::Term) -> u64 {
        heads::heads_in(self.borrow_mut(), term)
    }

    #[inline(always)]
    fn unordered(&mut self, sequence: Value<S::Term>) -> Value<S::Term> {
        unordered::unordered(self.borrow_mut(), sequence)
    }

    #[inline(always)]
    fn repeated(&mut self, parent: S::Term, set: ArgSet, copies: usize) -> ArgSet {
        copies::repeated(self.borrow_mut(), parent, set, copies)
    }

    #[inline(always)]
    fn remove_all(&mut self, parent: S::Term, set: ArgSet, value: Value<S::Term>) -> Option<ArgSet> {
        removal::remove_all(self.borrow_mut(), parent, set, value)
    }

    #[inline(always)]
    fn remove_operands(&mut self, parent: S::Term, set: ArgSet, value: Value<S::Term>) -> Option<ArgSet> {
        removal::remove_operands(self.borrow_mut(), parent, set, value)
    }

    #[inline(always)]
    fn free_args(&mut self, parent: S::Term, needle: Value<S::Term>) -> ArgSet {
        free_args::free_args(self.borrow_mut(), parent, needle)
    }

    #[inline(always)]
    fn holders(&mut self, parent: S::Term, needle: Value<S::Term>) -> ArgSet {
        free_args::holders(self.borrow_mut(), parent, needle)
    }

    #[inline(always)]
    fn overlap(&mut self, parent: S::Term, other: S::Term, set: ArgSet, depth: usize) -> ArgSet {
        overlap::overlap(self.borrow_mut(), parent, other, set, depth)
    }

    #[inline(always)]
    fn order_count(&self, term: S::Term) -> usize {
        exchange::order_count(self.borrow(), term)
    }

    #[inline(always)]
    fn exchanged(&self, term: S::Term, order: usize, position: usize) -> usize {
        exchange::exchanged(self.borrow(), term, order, position)
    }

    #[inline(always)]
    fn exchanged_slice(&mut self, term: S::Term, order: usize, start: usize, end: usize) -> Value<S::Term> {
        exchange::exchanged_slice(self.borrow_mut(), term, order, start, end)
    }

    #[inline(always)]
    fn exchanged_term(&self, term: S::Term, order: usize, start: usize, end: usize) -> Value<S::Term> {
        exchange::exchanged_term(self.borrow(), term, order, start, end)
    }

    #[inline(always)]
    fn exchanged_run(&self, term: S::Term, order: usize, start: usize, end: usize, set: ArgSet) -> usize {
        exchange::exchanged_run(self.borrow(), term, order, start, end, set)
    }

    #[inline(always)]
    fn is_new(&mut self, stamp: u64, site: u32, state: &[Value<S::Term>]) -> bool {
        seen::is_new(self.borrow_mut(), stamp, site, state)
    }

    #[inline(always)]
    fn at(&mut self, term: &[usize], input: &[usize]) -> &mut Search<'a, S, K, U> {
        places::at(self.borrow_mut(), term, input)
    }

    #[inline(always)]
    fn at_same_input(&mut self, term: &[usize]) -> &mut Search<'a, S, K, U> {
        places::at_same_input(self.borrow_mut(), term)
    }

    #[inline(always)]
    fn rows(&mut self, table: Table<Search<'a, S, K, U>, S>, term: S::Term, input: S::Term) -> Rows {
        tables::rows(self.borrow_mut(), table, term, input)
    }

    #[inline(always)]
    fn edges(&mut self, table: Table<Search<'a, S, K, U>, S>, parent: S::Term, input: S::Term, set: ArgSet) -> Edges {
        tables::edges(self.borrow_mut(), table, parent, input, set)
    }

    #[inline(always)]
    fn context(&mut self, place: usize) -> Value<S::Term> {
        descend::context(self.borrow_mut(), place)
    }

    #[inline(always)]
    fn lookup(
        &mut self,
        table: Table<Search<'a, S, K, U>, S>,
        place: ListPlace,
        parent: S::Term,
        key: &[Value<S::Term>],
    ) -> Lookup<S::Term> {
        lookup::lookup(self.borrow_mut(), table, place, parent, key)
    }

    #[inline(always)]
    fn report_once<M: Matched<S::Term>>(&mut self, found: M)
    where
        K: MatchSink<S, M>,
    {
        seen::report_once(self.borrow_mut(), found);
    }

    #[inline(always)]
    fn report_with_defaults<M: Matched<S::Term>>(&mut self, found: M)
    where
        K: MatchSink<S, M>,
    {
        seen::report_with_defaults(self.borrow_mut(), found);
    }

    // Only modules of level 1 call the rest.

    #[inline]
    fn exists(&mut self, question: impl FnOnce(&mut Search<'a, S, K, U>) -> bool) -> bool {
        question(self.borrow_mut())
    }

    #[inline(always)]
    fn found(&mut self, pattern: u32, bindings: &[Value<S::Term>])
    where
        K: Sink<S>,
    {
        sink::found(self.borrow_mut(), pattern, bindings);
    }

    #[inline(always)]
    fn found_here(&mut self, pattern: u32, bindings: &[Value<S::Term>])
    where
        K: Sink<S>,
    {
        sink::found(self.borrow_mut(), pattern, bindings);
    }

    #[inline(never)]
    fn found_far(&mut self, pattern: u32, bindings: &[Value<S::Term>])
    where
        K: Sink<S>,
    {
        sink::found(self.borrow_mut(), pattern, bindings);
    }

    #[inline(always)]
    fn found_once(&mut self, pattern: u32, bindings: &[Value<S::Term>])
    where
        K: Sink<S>,
    {
        sink::found_once(self.borrow_mut(), pattern, bindings);
    }

    #[inline(always)]
    fn found_opt(&mut self, pattern: u32, bindings: &[Value<S::Term>])
    where
        K: Sink<S>,
    {
        sink::found_with_defaults(self.borrow_mut(), pattern, bindings);
    }
}

impl<'a, S: Terms, K: ?Sized, U: ?Sized> OldSearch<'a, S, K, U> for Search<'a, S, K, U> {}
