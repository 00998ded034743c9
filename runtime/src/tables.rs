//! What a search remembers: the results of shared subpatterns, and the states that it has been in.

use crate::compare::mix;
use crate::{Head, Terms, Value, bag::Bag, builtins::free_of, memo::Key, search::Search, value::Form};

// The top bits of a memo key's first part. The rest is the number of a subpattern, a site or a pattern.
const ROWS: u32 = 0;
const EDGES: u32 = 1 << 29;
const FREE: u32 = 2 << 29;
const STATE: u32 = 3 << 29;
const MATCH: u32 = 4 << 29;

/// A shared subpattern's number, and a function that reports its matches through `row`, given a term and the value of
/// an outer variable. Generated code passes pointers, so that it instantiates the methods below only once.
type Table<C, T> = (u32, fn(&mut C, T, T));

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
            arena.charge(8);
            arena.pin();
            arena.memo.insert(key, result);
        }
        result
    }

    /// The arguments in which `needle` does not occur.
    pub fn free_args(&mut self, of: S::Term, needle: Value<S::Term>) -> Bag {
        let key = needle.term().and_then(|needle| self.key(FREE, of, needle));
        Bag(self.remembered(key, |cx| cx.select(of, |cx, arg| free_of(&mut cx.scope, Value::of(arg), needle)).0))
    }

    /// Adds a match to the subpattern that is being computed.
    #[inline]
    pub fn row(&mut self, bindings: &[Value<S::Term>]) {
        self.scope.arena.pin();
        self.scope.arena.charge(4 * bindings.len());
        self.scope.arena.open_cells.extend_from_slice(bindings);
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
    pub fn rows(&mut self, (id, table): Table<Self, S::Term>, term: S::Term, input: S::Term) -> Rows {
        self.rows_by(id, table, term, input)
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
    pub fn edges(&mut self, (id, table): Table<Self, S::Term>, of: S::Term, input: S::Term, bag: Bag) -> Edges {
        self.edges_by(id, table, of, input, bag)
    }

    #[inline]
    pub fn edges_by(
        &mut self,
        id: u32,
        mut table: impl FnMut(&mut Self, S::Term, S::Term),
        of: S::Term,
        input: S::Term,
        bag: Bag,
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

    /// A number for one visit to a part of a pattern, which keeps its states apart from those of other visits.
    #[inline]
    pub fn stamp(&mut self) -> u64 {
        self.scope.arena.stamps += 1;
        self.scope.arena.stamps
    }

    /// Whether the search is at `site` with this state for the first time since `stamp`.
    pub fn is_new(&mut self, stamp: u64, site: u32, state: &[Value<S::Term>]) -> bool {
        self.record(STATE | site, stamp, state)
    }

    pub(crate) fn is_new_match(&mut self, pattern: u32, bindings: &[Value<S::Term>]) -> bool {
        self.record(MATCH | pattern, 0, bindings)
    }

    /// Appends `values` to the cells, unless they have been recorded under the same key.
    fn record(&mut self, what: u32, stamp: u64, values: &[Value<S::Term>]) -> bool {
        let scope = &mut self.scope;
        let is_sequence = |value| matches!(scope.head(value), Some(Head::SEQUENCE | Head::MULTISET));
        let (mut hash, mut work) = (0, 4 + 4 * values.len());
        for &value in values {
            let sum = || scope.args(value).fold(0, |sum, element| scope.structural_hash(element).wrapping_add(sum));
            hash = mix(hash, if is_sequence(value) { sum() } else { scope.structural_hash(value) });
            work += if value.term().is_some() { 0 } else { scope.arity(value) };
        }
        // An ordered and an unordered sequence are the same match if they print alike, but never the same state.
        let same = |(&old, &new): (&Value<S::Term>, &Value<S::Term>)| match (old.0, new.0) {
            (Form::Absent, _) | (_, Form::Absent) => old.present().is_none() && new.present().is_none(),
            _ if stamp == 0 && is_sequence(old) && scope.head(old) != scope.head(new) => {
                scope.print(old) == scope.print(new)
            }
            _ => scope.equal(old, new),
        };
        while let Some(start) = scope.arena.memo.get((what, stamp, hash)) {
            if scope.arena.cells[start as usize..].iter().zip(values).all(same) {
                scope.arena.charge(work);
                return false;
            }
            hash = hash.wrapping_add(1);
        }
        let arena = &mut *scope.arena;
        arena.charge(work + 16);
        arena.in_use = true;
        arena.pin();
        arena.memo.insert((what, stamp, hash), arena.cells.len() as u64);
        arena.cells.extend_from_slice(values);
        true
    }
}

/// Moves `from[start..]` to the end of `to`, and gives its range there, packed.
#[inline]
fn move_tail<T: Copy>(from: &mut alloc::vec::Vec<T>, start: usize, to: &mut alloc::vec::Vec<T>) -> u64 {
    if from.len() == start {
        return 0;
    }
    let first = to.len();
    to.extend_from_slice(&from[start..]);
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
    #[inline]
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
    bag: Bag,
    position: u32,
    rows: Rows,
}

impl Edges {
    /// Gives an argument's position and the first cell of a row.
    #[inline]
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
            let (edge, bags) = (cx.scope.arena.edges[self.next as usize], &cx.scope.arena.bags);
            self.next += 1;
            let is_left = |position: u32| bags.contains(self.bag, position as usize);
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

/// The new states of a repetition, in a queue. Each is a row, followed by a cell that links to the next.
pub struct Worklist {
    stamp: u64,
    site: u32,
    /// The links after the state given last and the state added last.
    read: usize,
    write: usize,
}

impl Worklist {
    pub fn new<S: Terms, K: ?Sized, U: ?Sized>(
        cx: &mut Search<'_, S, K, U>,
        stamp: u64,
        site: u32,
        state: &[Value<S::Term>],
    ) -> Self {
        let link = cx.scope.arena.cells.len();
        cx.scope.arena.cells.push(Value::ABSENT);
        let mut list = Self { stamp, site, read: link, write: link };
        list.push(cx, state);
        list
    }

    pub fn push<S: Terms, K: ?Sized, U: ?Sized>(&mut self, cx: &mut Search<'_, S, K, U>, state: &[Value<S::Term>]) {
        let row = cx.scope.arena.cells.len();
        if cx.is_new(self.stamp, self.site, state) {
            cx.scope.arena.cells[self.write] = Value::int(row as i64);
            cx.scope.arena.cells.push(Value::ABSENT);
            self.write = row + state.len();
        }
    }

    /// Gives the first cell of a state of `width` cells.
    pub fn advance<S: Terms, K: ?Sized, U: ?Sized>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
        width: usize,
    ) -> Option<usize> {
        let row = cx.scope.arena.cells[self.read].present()?.position();
        self.read = row + width;
        cx.go(pattern).then_some(row)
    }

    pub fn next<S: Terms, K: ?Sized, U: ?Sized, const N: usize>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
    ) -> Option<[Value<S::Term>; N]> {
        let row = self.advance(cx, pattern, N)?;
        cx.cells_from(row).first_chunk().copied()
    }
}
