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

use super::groups::{SHORT_LIST, earlier_equals};
use super::memoize::{memo_key, memoized};
use super::pick::earlier_equal;
use super::places::{places_of_arg, take_places, within};
use core::ops::Range;
use matcher_core::v1::for_parts::memo::{EDGES, ROWS};
use matcher_core::v1::for_parts::{ARGS_PER_UNIT_OF_WORK, ArgSet, Edge};
use matcher_core::v1::{Search, Table, Vec};
use matcher_core::{Terms, Value};

/// A loop over the matches of a table against one term.
#[inline(never)]
pub fn rows<'a, S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'a, S, K, U>,
    (id, table): Table<Search<'a, S, K, U>, S>,
    term: S::Term,
    input: S::Term,
) -> Rows {
    rows_by(cx, id, |cx, term, input| table(cx, cx.terms(), term, input), term, input)
}

/// As [`rows`], for a table that is a closure, as the interpreter's are.
#[inline]
pub fn rows_by<'a, S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'a, S, K, U>,
    id: u32,
    mut table: impl FnMut(&mut Search<'a, S, K, U>, S::Term, S::Term),
    term: S::Term,
    input: S::Term,
) -> Rows {
    let places = take_places(cx);
    let key = memo_key(cx.terms(), ROWS | id, [term, input], places);
    let cells = memoized(cx, key, |cx| {
        let first_open = cx.scope.arena.open_cells.len();
        cx.scope.arena.open_table();
        within(cx, places, |cx| table(cx, term, input));
        let arena = &mut *cx.scope.arena;
        arena.close_table();
        move_tail(&mut arena.open_cells, first_open, &mut arena.cells)
    });
    let cells = unpack(cells);
    Rows { next: cells.start, end: cells.end }
}

/// A loop over the matches of a table against the distinct arguments in `set`.
#[inline(never)]
pub fn edges<'a, S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'a, S, K, U>,
    (id, table): Table<Search<'a, S, K, U>, S>,
    parent: S::Term,
    input: S::Term,
    set: ArgSet,
) -> Edges {
    edges_by(cx, id, |cx, term, input| table(cx, cx.terms(), term, input), parent, input, set)
}

/// As [`edges`], for a table that is a closure.
#[inline]
pub fn edges_by<'a, S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'a, S, K, U>,
    id: u32,
    mut table: impl FnMut(&mut Search<'a, S, K, U>, S::Term, S::Term),
    parent: S::Term,
    input: S::Term,
    set: ArgSet,
) -> Edges {
    // Edges are computed for all the arguments, so that one list serves whatever `set` is asked for later.
    let places = take_places(cx);
    let key = memo_key(cx.terms(), EDGES | id, [parent, input], places);
    let edges = memoized(cx, key, |cx| {
        let terms = cx.terms();
        let first_open = cx.scope.arena.open_edges.len();
        cx.scope.arena.charge(terms.arity(parent));
        let by_hash = (!S::SORTED && terms.arity(parent) > SHORT_LIST).then(|| earlier_equals(cx, parent));
        for (position, arg) in terms.args(parent).enumerate() {
            cx.scope.arena.next_places = places.and_then(|places| places_of_arg(places, position));
            let rows = rows_by(cx, id, &mut table, arg, input);
            if rows.next < rows.end {
                let earlier_equal = match &by_hash {
                    Some(earlier) => Some(earlier[position]).filter(|&other| other != position),
                    None => earlier_equal(&cx.scope, parent, position, |_| true),
                };
                let earlier_equal = earlier_equal.map(|other| other as u32);
                cx.scope.arena.open_edges.push(Edge {
                    position: position as u32,
                    earlier_equal,
                    cells: (rows.next, rows.end),
                });
            }
        }
        let arena = &mut *cx.scope.arena;
        move_tail(&mut arena.open_edges, first_open, &mut arena.edges)
    });
    Edges { unvisited: unpack(edges), set, position: 0, rows: Rows { next: 0, end: 0 } }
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
                self.rows = Rows { next: edge.cells.0, end: edge.cells.1 };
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
