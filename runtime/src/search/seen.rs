//! The states that a search has been in and the matches that it has reported, so that it repeats neither.

use crate::search::memo::{MATCH, STATE};
use crate::search::value::Form;
use crate::search::{Scope, Search, Value};
use crate::terms::compare::mix;
use crate::terms::{Head, Terms};

/// How many patterns can have their one match so far kept without hashing it.
const LONE_MATCHES: usize = 8;

impl<S: Terms, K: ?Sized, U: ?Sized> Search<'_, S, K, U> {
    /// A number for one visit to a part of a pattern, which keeps its states apart from those of other visits.
    #[inline]
    pub fn stamp(&mut self) -> u64 {
        self.scope.arena.stamps += 1;
        self.scope.arena.stamps
    }

    /// Whether the search is at `site` with this state for the first time since `stamp`.
    #[inline]
    pub fn is_new(&mut self, stamp: u64, site: u32, state: &[Value<S::Term>]) -> bool {
        self.scope.record(STATE | site, stamp, state)
    }
}

impl<S: Terms> Scope<'_, S> {
    /// Most patterns match once if at all, so a first match is only copied, and hashed when a second one comes.
    pub(crate) fn is_new_match(&mut self, pattern: u32, bindings: &[Value<S::Term>]) -> bool {
        let arena = &mut *self.arena;
        let is_full = arena.lone_matches.len() == LONE_MATCHES;
        match arena.lone_matches.iter_mut().find(|(own, _)| *own == pattern).map(|(_, start)| start.take()) {
            None if !is_full => {
                let start = arena.keep(bindings);
                arena.lone_matches.push((pattern, Some(start)));
                return true;
            }
            Some(Some(start)) => {
                let hash = self.hash(&self.arena.cells[start..start + bindings.len()]).0;
                self.arena.memo.insert((MATCH | pattern, 0, hash), start as u64);
            }
            _ => {}
        }
        self.record(MATCH | pattern, 0, bindings)
    }

    /// Appends `values` to the cells, unless they have been recorded under the same key.
    fn record(&mut self, what: u32, stamp: u64, values: &[Value<S::Term>]) -> bool {
        let (mut hash, work) = self.hash(values);
        self.arena.charge(work);
        while let Some(start) = self.arena.memo.get((what, stamp, hash)) {
            if self.arena.cells[start as usize..]
                .iter()
                .zip(values)
                .all(|(&old, &new)| self.is_same(old, new, stamp == 0))
            {
                return false;
            }
            hash = hash.wrapping_add(1);
        }
        let start = self.arena.keep(values);
        self.arena.memo.insert((what, stamp, hash), start as u64);
        true
    }

    fn is_sequence(&self, value: Value<S::Term>) -> bool {
        matches!(self.head(value), Some(Head::SEQUENCE | Head::MULTISET))
    }

    /// A hash that ignores the order of sequences, and the work that it took.
    #[inline]
    fn hash(&self, values: &[Value<S::Term>]) -> (u64, usize) {
        let (mut hash, mut work) = (0u64, 2 + values.len());
        for &value in values {
            let own = match value.0 {
                Form::Absent => 1,
                Form::Int(int) => int as u64,
                Form::Term(term) => {
                    self.terms.int(term).map_or_else(|| self.terms.structural_hash(term), |int| int as u64)
                }
                _ => self.hash_view(value, &mut work),
            };
            hash = mix(hash, own);
        }
        (hash, work)
    }

    #[inline(never)]
    fn hash_view(&self, value: Value<S::Term>, work: &mut usize) -> u64 {
        *work += self.arity(value);
        let sum = || self.args(value).fold(0, |sum, element| self.structural_hash(element).wrapping_add(sum));
        if self.is_sequence(value) { sum() } else { self.structural_hash(value) }
    }

    /// An ordered and an unordered sequence are the same match if they print alike, but never the same state.
    #[inline]
    fn is_same(&self, old: Value<S::Term>, new: Value<S::Term>, is_match: bool) -> bool {
        match (old.0, new.0) {
            (Form::Absent, _) | (_, Form::Absent) => old.present().is_none() && new.present().is_none(),
            _ if is_match && self.is_sequence(old) && self.head(old) != self.head(new) => {
                self.print(old) == self.print(new)
            }
            _ => self.equal(old, new),
        }
    }
}

/// The new states of a repetition, latest first, so that a question finds its answer early. Each is a row, followed by a
/// cell that links to the one below it.
pub struct Worklist {
    stamp: u64,
    site: u32,
    top: Option<usize>,
}

impl Worklist {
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

    pub fn push<S: Terms, K: ?Sized, U: ?Sized>(&mut self, cx: &mut Search<'_, S, K, U>, state: &[Value<S::Term>]) {
        let row = cx.scope.arena.cells.len();
        if cx.is_new(self.stamp, self.site, state) {
            cx.scope.arena.cells.push(self.top.replace(row).map_or(Value::ABSENT, Value::at));
        }
    }

    /// Gives the first cell of a state of `width` cells.
    pub fn advance<S: Terms, K: ?Sized, U: ?Sized>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
        width: usize,
    ) -> Option<usize> {
        let row = self.top?;
        self.top = cx.scope.arena.cells[row + width].present().map(Value::position);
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
