//! The states that a search has been in and the matches that it has reported, so that it repeats neither.
//!
//! Most patterns need none of this, because each path through their loops gives different bindings (see `pick`). But a
//! pattern can make a choice that its bindings do not show. `f(_*, ?x, _*)` reaches `x = a` twice in `f(a, b, a)`, and
//! with several such choices in a row the number of paths is exponential. The generator knows which patterns those
//! are, and has them record two things:
//!
//! - A *state* is a row of the values on which the rest of the search depends, such as a position and the bindings so
//!   far. It is recorded under a *site*, which numbers a point in the search's code, and a *stamp*, which numbers one
//!   visit to the enclosing part of the pattern. A search that meets a state again turns back.
//! - A *match* is a row of bindings, recorded under its pattern. A repeated one is not reported.
//!
//! Rows lie in `Arena::cells`, and after the first few the memo leads from a row's hash to its first cell. A row whose
//! hash is taken by a different row uses the next higher free hash.
//!
//! Invariant: a row is called a repeat only after it has been compared in full, so a collision never loses a match.

use crate::search::memo::{MATCH, MemoKey, STATE};
use crate::search::value::Form;
use crate::search::{Scope, Search, Value};
use crate::terms::compare::{mix, same_args_in_any_order};
use crate::terms::{Head, Terms};

/// This many rows are compared one by one. Most searches record no more, and so hash nothing.
const FIRST_ROWS: usize = 8;
/// Printing a subterm in each of two texts is charged as this much work, which also bounds their memory.
const WORK_PER_PRINTED_TERM: usize = 50;
/// The stamp under which matches are recorded. The stamps of states start at 1.
const MATCH_STAMP: u64 = 0;

/// One of the first rows that a search has recorded.
#[derive(Clone, Copy)]
pub struct FirstRow {
    kind: u32,
    stamp: u64,
    /// Its first cell.
    start: usize,
}

impl<S: Terms, K: ?Sized, U: ?Sized> Search<'_, S, K, U> {
    /// A number for one visit to a part of a pattern, which keeps its states apart from those of other visits.
    #[inline]
    pub fn stamp(&mut self) -> u64 {
        self.scope.arena.last_stamp += 1;
        self.scope.arena.last_stamp
    }

    /// Records a state, and tells whether the search is at `site` with it for the first time under `stamp`.
    #[inline]
    pub fn is_new(&mut self, stamp: u64, site: u32, state: &[Value<S::Term>]) -> bool {
        self.scope.record(STATE | site, stamp, state)
    }
}

impl<S: Terms> Scope<'_, S> {
    /// Records a match, and tells whether it is new.
    pub(crate) fn is_new_match(&mut self, pattern: u32, bindings: &[Value<S::Term>]) -> bool {
        self.record(MATCH | pattern, MATCH_STAMP, bindings)
    }

    /// Keeps `row` and gives true, unless the same row has been recorded under this kind and stamp.
    #[inline]
    fn record(&mut self, kind: u32, stamp: u64, row: &[Value<S::Term>]) -> bool {
        let mut comparable = self.arena.first_rows.iter().filter(|first| first.kind == kind && first.stamp == stamp);
        if comparable.any(|first| self.is_same_row(first.start, row, stamp)) {
            self.arena.charge(row.len());
            return false;
        }
        if self.arena.first_rows.len() == FIRST_ROWS {
            return self.record_by_hash(kind, stamp, row);
        }
        let start = self.arena.keep(row);
        self.arena.first_rows.push(FirstRow { kind, stamp, start });
        true
    }

    /// Whether the row that was recorded at the cell `start`, under `stamp`, counts as the same as `row`.
    #[inline]
    fn is_same_row(&self, start: usize, row: &[Value<S::Term>], stamp: u64) -> bool {
        self.arena.cells[start..].iter().zip(row).all(|(&old, &new)| self.is_same(old, new, stamp == MATCH_STAMP))
    }

    #[inline(never)]
    fn record_by_hash(&mut self, kind: u32, stamp: u64, row: &[Value<S::Term>]) -> bool {
        let mut work = 2 + row.len();
        let mut key = MemoKey { kind, first: stamp, second: self.hash_row(row, &mut work) };
        self.arena.charge(work);
        while let Some(start) = self.arena.memo.get(key) {
            if self.is_same_row(start as usize, row, stamp) {
                return false;
            }
            if !self.spend(row.len()) {
                return false;
            }
            key.second = key.second.wrapping_add(1);
        }
        let start = self.arena.keep(row);
        self.arena.memo.insert(key, start as u64);
        true
    }

    fn is_sequence(&self, value: Value<S::Term>) -> bool {
        matches!(self.head(value), Some(Head::SEQUENCE | Head::MULTISET))
    }

    /// A hash on which rows agree if `is_same` holds for all their values. It adds the elements that it read to `work`.
    #[inline]
    fn hash_row(&self, row: &[Value<S::Term>], work: &mut usize) -> u64 {
        let mut hash = 0;
        for &value in row {
            // Positions are the commonest values, so an integer is its own hash, in either form.
            let value_hash = match value.0 {
                Form::Absent => 1,
                Form::Int(int) => int as u64,
                Form::Term(term) => match self.terms.int(term) {
                    Some(int) => int as u64,
                    None => self.structural_hash(value),
                },
                _ => self.hash_view(value, work),
            };
            hash = mix(hash, value_hash);
        }
        hash
    }

    /// Hashes a value that is not a term of the tree. Order is ignored in a sequence, which may equal an unordered one.
    #[inline(never)]
    fn hash_view(&self, value: Value<S::Term>, work: &mut usize) -> u64 {
        *work += self.arity(value);
        let sum = || self.args(value).fold(0, |sum, element| self.structural_hash(element).wrapping_add(sum));
        if self.is_sequence(value) { sum() } else { self.structural_hash(value) }
    }

    /// Whether two values count as the same in a match or, if `is_match` is false, in a state.
    ///
    /// An ordered and an unordered sequence that print alike are the same match, since the user cannot tell them apart.
    /// They are never the same state, since a later occurrence of the variable can.
    #[inline]
    fn is_same(&self, old: Value<S::Term>, new: Value<S::Term>, is_match: bool) -> bool {
        match (old.0, new.0) {
            (Form::Int(old), Form::Int(new)) => old == new,
            (Form::Absent, _) | (_, Form::Absent) => old.present().is_none() && new.present().is_none(),
            _ if is_match && self.is_sequence(old) && self.head(old) != self.head(new) => {
                // Different elements are cheaper to notice than a different text. Past the limit, no match is new.
                same_args_in_any_order(self, old, new, self)
                    && (!self.can_afford_printing(old) || self.print(old) == self.print(new))
            }
            _ => self.equal(old, new),
        }
    }

    /// Charges for printing a value, and tells whether that is within the limit. Sharing can make a text very long.
    fn can_afford_printing(&self, value: Value<S::Term>) -> bool {
        let mut pending = alloc::vec![value];
        while let Some(value) = pending.pop() {
            if !self.arena.borrow_fuel(WORK_PER_PRINTED_TERM * self.arity(value)) {
                return false;
            }
            pending.extend(self.args(value));
        }
        true
    }
}

/// A loop over the states that a repetition such as `(p, q)*` reaches. Its body pushes the states that follow each one.
///
/// Each state is given once, and the latest comes first, so that a yes/no question reaches the end of the list early.
/// The stack is linked through the rows that record the states: the cell after a row says where the row below starts.
pub struct Worklist {
    stamp: u64,
    site: u32,
    /// The first cell of the state that is given next.
    top: Option<usize>,
}

impl Worklist {
    /// Starts a loop at `state`. The loop is empty if that state has been seen at this site under this stamp.
    pub fn new<S: Terms, K: ?Sized, U: ?Sized>(
        cx: &mut Search<'_, S, K, U>,
        stamp: u64,
        site: u32,
        state: &[Value<S::Term>],
    ) -> Self {
        let mut list = Self { stamp, site, top: None };
        list.push(cx, state);
        list
    }

    /// Adds a state, unless it has been seen.
    pub fn push<S: Terms, K: ?Sized, U: ?Sized>(&mut self, cx: &mut Search<'_, S, K, U>, state: &[Value<S::Term>]) {
        // If the state is new, recording it appends it here.
        let start = cx.scope.arena.cells.len();
        if cx.is_new(self.stamp, self.site, state) {
            cx.scope.arena.cells.push(self.top.map_or(Value::ABSENT, Value::at));
            self.top = Some(start);
        }
    }

    /// Gives the first cell of the next state, which has `width` cells. The interpreter uses it in place of `next`.
    pub fn advance<S: Terms, K: ?Sized, U: ?Sized>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
        width: usize,
    ) -> Option<usize> {
        let start = self.top?;
        self.top = cx.scope.arena.cells[start + width].present().map(Value::position);
        cx.go(pattern).then_some(start)
    }

    /// Gives the next state.
    pub fn next<S: Terms, K: ?Sized, U: ?Sized, const N: usize>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
    ) -> Option<[Value<S::Term>; N]> {
        let start = self.advance(cx, pattern, N)?;
        cx.cells_from(start).first_chunk().copied()
    }
}
