//! What a search remembers: the results of shared subpatterns.

use crate::search::arena::MEMORY;
use crate::search::arg_set::ArgSet;
use crate::search::builtins::free_of;
use crate::search::memo::{EDGES, FREE, Key, ROWS};
use crate::search::{Search, Value};
use crate::terms::Terms;

/// A shared subpattern's number, and a function that reports its matches through `row`, given a term and the value of
/// an outer variable. Generated code passes pointers, so that it instantiates the methods below only once.
type Table<C, S> = (u32, fn(&mut C, &S, <S as Terms>::Term, <S as Terms>::Term));

impl<S: Terms, K: ?Sized, U: ?Sized> Search<'_, S, K, U> {
    #[inline]
    fn key(&self, what: u32, first: S::Term, second: S::Term) -> Option<Key> {
        Some((what, self.terms().identity(first)?, self.terms().identity(second)?))
    }

    #[inline]
    fn remembered(&mut self, key: Option<Key>, compute: impl FnOnce(&mut Self) -> u64) -> u64 {
        key.and_then(|key| self.scope.arena.memo.get(key)).unwrap_or_else(|| self.compute(key, compute))
    }

    #[inline(never)]
    fn compute(&mut self, key: Option<Key>, compute: impl FnOnce(&mut Self) -> u64) -> u64 {
        let result = compute(self);
        let arena = &mut *self.scope.arena;
        arena.in_use = true;
        if let Some(key) = key {
            arena.charge(3 * MEMORY);
            arena.pin();
            arena.memo.insert(key, result);
        }
        result
    }

    /// The arguments in which `needle` does not occur.
    pub fn free_args(&mut self, of: S::Term, needle: Value<S::Term>) -> ArgSet {
        let key = needle.term().and_then(|needle| self.key(FREE, of, needle));
        ArgSet(self.remembered(key, |cx| cx.select(of, |cx, arg| free_of(&mut cx.scope, Value::of(arg), needle)).0))
    }

    /// Adds a match to the subpattern that is being computed.
    #[inline]
    pub fn row(&mut self, bindings: &[Value<S::Term>]) {
        self.scope.arena.pin();
        self.scope.arena.charge(MEMORY * bindings.len());
        self.scope.arena.open_cells.extend(bindings.iter().copied());
    }

    /// The matches of the shared subpattern numbered `id`, as a range of cells.
    #[inline]
    fn cells(
        &mut self,
        id: u32,
        term: S::Term,
        input: S::Term,
        table: &mut impl FnMut(&mut Self, S::Term, S::Term),
    ) -> (u32, u32) {
        unpack(self.remembered(self.key(ROWS | id, term, input), |cx| {
            let open = cx.scope.arena.open_cells.len();
            table(cx, term, input);
            let arena = &mut *cx.scope.arena;
            move_tail(&mut arena.open_cells, open, &mut arena.cells)
        }))
    }

    /// A loop over the matches of a shared subpattern against one term.
    #[inline(never)]
    pub fn rows(&mut self, (id, table): Table<Self, S>, term: S::Term, input: S::Term) -> Rows {
        self.rows_by(id, |cx, term, input| table(cx, cx.terms(), term, input), term, input)
    }

    #[inline]
    pub fn rows_by(
        &mut self,
        id: u32,
        mut table: impl FnMut(&mut Self, S::Term, S::Term),
        term: S::Term,
        input: S::Term,
    ) -> Rows {
        let (next, end) = self.cells(id, term, input, &mut table);
        Rows { next, end }
    }

    /// A loop over the matches of a shared subpattern against the distinct arguments in `bag`.
    #[inline(never)]
    pub fn edges(&mut self, (id, table): Table<Self, S>, of: S::Term, input: S::Term, bag: ArgSet) -> Edges {
        self.edges_by(id, |cx, term, input| table(cx, cx.terms(), term, input), of, input, bag)
    }

    #[inline]
    pub fn edges_by(
        &mut self,
        id: u32,
        mut table: impl FnMut(&mut Self, S::Term, S::Term),
        of: S::Term,
        input: S::Term,
        bag: ArgSet,
    ) -> Edges {
        let (next, end) = unpack(self.remembered(self.key(EDGES | id, of, input), |cx| {
            let (terms, open) = (cx.terms(), cx.scope.arena.open_edges.len());
            for (position, arg) in terms.args(of).enumerate() {
                let (next, end) = cx.cells(id, arg, input, &mut table);
                if next < end {
                    let earliest = if S::SORTED { position.saturating_sub(1) } else { 0 };
                    let twin = (earliest..position).rfind(|&other| terms.equal(terms.arg(of, other), arg));
                    let (position, twin) = (position as u32, twin.map(|twin| twin as u32));
                    cx.scope.arena.open_edges.push(Edge { position, twin, rows: Rows { next, end } });
                }
            }
            let arena = &mut *cx.scope.arena;
            move_tail(&mut arena.open_edges, open, &mut arena.edges)
        }));
        Edges { next, end, bag, position: 0, rows: Rows { next: 0, end: 0 } }
    }
}

/// Moves `from[start..]` to the end of `to`, and gives its range there, packed.
#[inline]
fn move_tail<T: Copy>(from: &mut alloc::vec::Vec<T>, start: usize, to: &mut alloc::vec::Vec<T>) -> u64 {
    if from.len() == start {
        return 0;
    }
    let first = to.len();
    to.extend(from[start..].iter().copied());
    from.truncate(start);
    first as u64 | (to.len() as u64) << 32
}

#[inline]
fn unpack(range: u64) -> (u32, u32) {
    (range as u32, (range >> 32) as u32)
}

#[derive(Clone, Copy)]
pub struct Rows {
    next: u32,
    end: u32,
}

impl Rows {
    /// Gives the first cell of a row of `width` cells.
    #[inline(always)]
    pub fn advance<S: Terms, K: ?Sized, U: ?Sized>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
        width: usize,
    ) -> Option<usize> {
        (self.next < self.end && cx.go(pattern)).then(|| {
            self.next += width as u32;
            self.next as usize - width
        })
    }

    #[inline]
    pub fn next<S: Terms, K: ?Sized, U: ?Sized, const N: usize>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
    ) -> Option<[Value<S::Term>; N]> {
        let row = self.advance(cx, pattern, N)?;
        cx.cells_from(row).first_chunk().copied()
    }
}

impl<S: Terms, K: ?Sized, U: ?Sized> Search<'_, S, K, U> {
    #[inline]
    pub fn cells_from(&self, first: usize) -> &[Value<S::Term>] {
        self.scope.arena.cells.get(first..).unwrap_or_default()
    }
}

/// An edge of the bipartite graph of subpatterns and arguments, with the nearest earlier equal argument.
#[derive(Clone, Copy)]
pub struct Edge {
    position: u32,
    twin: Option<u32>,
    rows: Rows,
}

pub struct Edges {
    next: u32,
    end: u32,
    bag: ArgSet,
    position: u32,
    rows: Rows,
}

impl Edges {
    /// Gives an argument's position and the first cell of a row.
    #[inline(always)]
    pub fn advance<S: Terms, K: ?Sized, U: ?Sized>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
        width: usize,
    ) -> Option<(usize, usize)> {
        while self.rows.next == self.rows.end {
            if self.next == self.end {
                return None;
            }
            let (edge, arg_sets) = (cx.scope.arena.edges[self.next as usize], &cx.scope.arena.arg_sets);
            self.next += 1;
            let is_left = |position: u32| arg_sets.contains(self.bag, position as usize);
            if is_left(edge.position) && !edge.twin.is_some_and(is_left) {
                (self.position, self.rows) = (edge.position, edge.rows);
            }
        }
        Some((self.position as usize, self.rows.advance(cx, pattern, width)?))
    }

    /// Out of line, because a big set has thousands of these loops.
    #[inline(never)]
    pub fn next<S: Terms, K: ?Sized, U: ?Sized, const N: usize>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
    ) -> Option<(usize, [Value<S::Term>; N])> {
        let (position, row) = self.advance(cx, pattern, N)?;
        Some((position, *cx.cells_from(row).first_chunk()?))
    }
}
