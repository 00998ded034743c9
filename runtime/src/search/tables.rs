//! Tables: the remembered matches of shared subpatterns.
//!
//! Many patterns of a set may contain `Times(?b, ?c*)`, and a search comes back to one subterm many times as it
//! backtracks. The generator makes such a subpattern a *table*: a numbered function that reports each of its matches
//! against a term as a *row* of values, one for each variable. The rows are computed on first use and remembered until
//! the search ends. A table may depend on one variable of the outer pattern, whose value is its *input*.
//!
//! Under a commutative head, the search needs to know which arguments a table matches at all. Those are the table's
//! *edges* in the bipartite graph of subpatterns and arguments, and they are remembered too:
//!
//! ```text
//! Times(?b, ?c*) against the arguments of Plus(k, Times(m, n))
//! rows for k:             none
//! rows for Times(m, n):   b = m, c = [n];  b = n, c = [m]
//! edges:                  position 1, with those two rows
//! ```
//!
//! Results are found by [`Terms::identity`]. In a tree that has none they are found by `places`, or else computed again.
//!
//! Invariant: the rows of one result are contiguous in `Arena::cells`, and stay there until the search ends. Computing
//! a table may compute others, so rows are gathered on the stack `open_cells`, and moved once the table is complete.
//! Edges pass through `open_edges` in the same way.

use crate::search::arena::WORK_PER_KEPT_VALUE;
use crate::search::arg_set::ArgSet;
use crate::search::free_of::free_of;
use crate::search::groups::SHORT_LIST;
use crate::search::memo::{BY_PLACE, EDGES, FREE_ARGS, MemoKey, ROWS};
use crate::search::pick::earlier_equal;
use crate::search::places::Places;
use crate::search::work::ARGS_PER_UNIT_OF_WORK;
use crate::search::{Search, Value};
use crate::terms::Terms;
use alloc::vec::Vec;
use core::ops::Range;

/// A table's number, and its function, which takes the search `C`, the tree, a term and the input.
///
/// Generated code passes function pointers, so that the methods below are compiled once and not once for each table.
pub type Table<C, S> = (u32, TableRows<C, S>);
/// The function of a [`Table`].
pub type TableRows<C, S> = fn(&mut C, &S, <S as Terms>::Term, <S as Terms>::Term);

/// Makes a [`Table`]. A closure only turns into a function pointer as an argument, and not inside a tuple.
#[inline(always)]
pub fn table<const ID: u32, C, S: Terms>(rows: TableRows<C, S>) -> Table<C, S> {
    (ID, rows)
}

impl<S: Terms, K: ?Sized, U: ?Sized> Search<'_, S, K, U> {
    /// The key of a result that depends on two terms, if the tree can identify them or their places are known.
    #[inline]
    fn memo_key(&self, kind: u32, first: S::Term, second: S::Term, places: Option<Places>) -> Option<MemoKey> {
        match self.terms().identity(first).zip(self.terms().identity(second)) {
            Some((first, second)) => Some(MemoKey { kind, first, second }),
            None => places.map(|places| MemoKey { kind: BY_PLACE + kind, first: places.term, second: places.input }),
        }
    }

    /// The result that is remembered under `key`, or else that of `compute`.
    #[inline]
    fn memoized(&mut self, key: Option<MemoKey>, compute: impl FnOnce(&mut Self) -> u64) -> u64 {
        key.and_then(|key| self.scope.arena.memo.get(key)).unwrap_or_else(|| self.compute_and_remember(key, compute))
    }

    #[inline(never)]
    fn compute_and_remember(&mut self, key: Option<MemoKey>, compute: impl FnOnce(&mut Self) -> u64) -> u64 {
        let result = compute(self);
        let arena = &mut *self.scope.arena;
        arena.needs_clearing = true;
        if let Some(key) = key {
            arena.charge(3 * WORK_PER_KEPT_VALUE);
            // The result may be a wide argument set, which the enclosing loop would free.
            arena.pin();
            arena.memo.insert(key, result);
        }
        result
    }

    /// The arguments in which `needle` does not occur. Many patterns ask this, so it is remembered like a table.
    pub fn free_args(&mut self, parent: S::Term, needle: Value<S::Term>) -> ArgSet {
        let key = needle.term().and_then(|needle| self.memo_key(FREE_ARGS, parent, needle, None));
        let is_free = |cx: &mut Self, arg| free_of(&mut cx.scope, Value::of(arg), needle);
        ArgSet(self.memoized(key, |cx| cx.select(parent, is_free).0))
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

    /// A loop over the matches of a table against one term.
    #[inline(never)]
    pub fn rows(&mut self, (id, table): Table<Self, S>, term: S::Term, input: S::Term) -> Rows {
        self.rows_by(id, |cx, term, input| table(cx, cx.terms(), term, input), term, input)
    }

    /// As [`rows`](Self::rows), for a table that is a closure, as the interpreter's are.
    #[inline]
    pub fn rows_by(
        &mut self,
        id: u32,
        mut table: impl FnMut(&mut Self, S::Term, S::Term),
        term: S::Term,
        input: S::Term,
    ) -> Rows {
        let places = self.take_places();
        let cells = self.memoized(self.memo_key(ROWS | id, term, input, places), |cx| {
            let first_open = cx.scope.arena.open_cells.len();
            cx.scope.arena.open_table();
            cx.within(places, |cx| table(cx, term, input));
            let arena = &mut *cx.scope.arena;
            arena.close_table();
            move_tail(&mut arena.open_cells, first_open, &mut arena.cells)
        });
        let cells = unpack(cells);
        Rows { next: cells.start, end: cells.end }
    }

    /// A loop over the matches of a table against the distinct arguments in `set`.
    #[inline(never)]
    pub fn edges(&mut self, (id, table): Table<Self, S>, parent: S::Term, input: S::Term, set: ArgSet) -> Edges {
        self.edges_by(id, |cx, term, input| table(cx, cx.terms(), term, input), parent, input, set)
    }

    /// As [`edges`](Self::edges), for a table that is a closure.
    #[inline]
    pub fn edges_by(
        &mut self,
        id: u32,
        mut table: impl FnMut(&mut Self, S::Term, S::Term),
        parent: S::Term,
        input: S::Term,
        set: ArgSet,
    ) -> Edges {
        // Edges are computed for all the arguments, so that one list serves whatever `set` is asked for later.
        let places = self.take_places();
        let edges = self.memoized(self.memo_key(EDGES | id, parent, input, places), |cx| {
            let terms = cx.terms();
            let first_open = cx.scope.arena.open_edges.len();
            cx.scope.arena.charge(terms.arity(parent));
            let by_hash = (!S::SORTED && terms.arity(parent) > SHORT_LIST).then(|| cx.earlier_equals(parent));
            for (position, arg) in terms.args(parent).enumerate() {
                cx.next_places = places.and_then(|places| places.of_arg(position));
                let rows = cx.rows_by(id, &mut table, arg, input);
                if rows.next < rows.end {
                    let earlier_equal = match &by_hash {
                        Some(earlier) => Some(earlier[position]).filter(|&other| other != position),
                        None => earlier_equal(terms, parent, position, |_| true),
                    };
                    let earlier_equal = earlier_equal.map(|other| other as u32);
                    cx.scope.arena.open_edges.push(Edge { position: position as u32, earlier_equal, rows });
                }
            }
            let arena = &mut *cx.scope.arena;
            move_tail(&mut arena.open_edges, first_open, &mut arena.edges)
        });
        Edges { unvisited: unpack(edges), set, position: 0, rows: Rows { next: 0, end: 0 } }
    }
}

/// Moves `from[start..]` to the end of `to`, and gives its range there, packed into one word for the memo.
#[inline]
fn move_tail<T: Copy>(from: &mut Vec<T>, start: usize, to: &mut Vec<T>) -> u64 {
    if from.len() == start {
        return 0;
    }
    let first = to.len();
    to.extend(from[start..].iter().copied());
    from.truncate(start);
    first as u64 | (to.len() as u64) << 32
}

/// The range that [`move_tail`] packed.
#[inline]
fn unpack(range: u64) -> Range<u32> {
    range as u32..(range >> 32) as u32
}

/// A loop over the rows of a table for one term. Those not yet given fill the cells `next..end`.
#[derive(Clone, Copy)]
pub struct Rows {
    next: u32,
    end: u32,
}

impl Rows {
    /// Gives the first cell of the next row, which has `width` cells. The interpreter uses it in place of `next`.
    #[inline(always)]
    pub fn advance<S: Terms, K: ?Sized, U: ?Sized>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
        width: usize,
    ) -> Option<usize> {
        // Computing the table was work for this pattern, even if there are no rows.
        cx.scope.arena.meter.reader = pattern;
        if self.next >= self.end || !cx.go(pattern) {
            return None;
        }
        let start = self.next as usize;
        self.next += width as u32;
        Some(start)
    }

    /// Gives the next row.
    #[inline]
    pub fn next<S: Terms, K: ?Sized, U: ?Sized, const N: usize>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
    ) -> Option<[Value<S::Term>; N]> {
        let start = self.advance(cx, pattern, N)?;
        cx.cells_from(start).first_chunk().copied()
    }
}

/// An argument that a table matches, with the rows of those matches.
#[derive(Clone, Copy)]
pub struct Edge {
    position: u32,
    /// The position of the nearest earlier equal argument. While that one remains, it is taken in place of this one.
    earlier_equal: Option<u32>,
    rows: Rows,
}

/// A loop over the rows of a table for each distinct argument in a set.
pub struct Edges {
    /// The indices in `Arena::edges` of the edges after the current one.
    unvisited: Range<u32>,
    set: ArgSet,
    /// The position of the current edge's argument.
    position: u32,
    /// The rows of the current edge that are not yet given.
    rows: Rows,
}

impl Edges {
    /// Gives an argument's position and the first cell of a row. The interpreter uses it in place of `next`.
    #[inline(always)]
    pub fn advance<S: Terms, K: ?Sized, U: ?Sized>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
        width: usize,
    ) -> Option<(usize, usize)> {
        cx.scope.arena.meter.reader = pattern;
        while self.rows.next == self.rows.end {
            let index = self.unvisited.next()? as usize;
            let edge = cx.scope.arena.edges[index];
            // Passing over an edge is no trip, and is cheaper than one.
            cx.scope.arena.charge(usize::from(index.is_multiple_of(ARGS_PER_UNIT_OF_WORK)));
            let remains = |position: u32| cx.scope.arena.arg_sets.contains(self.set, position as usize);
            if remains(edge.position) && !edge.earlier_equal.is_some_and(remains) {
                self.position = edge.position;
                self.rows = edge.rows;
            }
        }
        Some((self.position as usize, self.rows.advance(cx, pattern, width)?))
    }

    /// Gives an argument's position and a row. It is out of line, because a big set has thousands of these loops.
    #[inline(never)]
    pub fn next<S: Terms, K: ?Sized, U: ?Sized, const N: usize>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
    ) -> Option<(usize, [Value<S::Term>; N])> {
        let (position, start) = self.advance(cx, pattern, N)?;
        Some((position, *cx.cells_from(start).first_chunk()?))
    }
}
