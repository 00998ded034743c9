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

use matcher_core::v1::for_parts::memo::{MATCH, STATE};
use matcher_core::v1::for_parts::{FirstRow, Form, MemoKey, mix, same_args_in_any_order};
use matcher_core::v1::{MatchSink, Matched, Search, Vec};
use matcher_core::{Head, Scope, Terms, Value};

/// This many rows are compared one by one. Most searches record no more, and so hash nothing.
const FIRST_ROWS: usize = 8;
/// Printing a subterm in each of two texts is charged as this much work, which also bounds their memory.
const WORK_PER_PRINTED_TERM: usize = 50;
/// The stamp under which matches are recorded. The stamps of states start at 1.
const MATCH_STAMP: u64 = 0;

/// Records a state, and tells whether the search is at `site` with it for the first time under `stamp`.
#[inline]
pub fn is_new<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    stamp: u64,
    site: u32,
    state: &[Value<S::Term>],
) -> bool {
    record(&mut cx.scope, STATE | site, stamp, state)
}

/// Reports a match that the search may reach in several ways, unless it has been reported.
#[inline(never)]
pub fn report_once<S: Terms, M: Matched<S::Term>, K: MatchSink<S, M> + ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    found: M,
) {
    let pattern = found.pattern();
    let mut is_new = true;
    if cx.wants(pattern) && cx.scope.arena.wants_all {
        found.bindings(&mut |bindings| is_new = is_new_match(&mut cx.scope, pattern, bindings));
    }
    if is_new {
        cx.lend(&found);
    }
}

/// Reports a match that can only repeat if the subject spells out a default.
///
/// `Plus(?a=0, ?b=0, x)` gives `a = 0, b = 0` twice for `Plus(0, x)`, because either variable can take the 0.
#[inline(never)]
pub fn report_with_defaults<S: Terms, M: Matched<S::Term>, K: MatchSink<S, M> + ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    found: M,
) {
    if cx.scope.arena.saw_explicit_default { report_once(cx, found) } else { cx.lend(&found) }
}

/// Records a match, and tells whether it is new.
pub fn is_new_match<S: Terms>(scope: &mut Scope<'_, S>, pattern: u32, bindings: &[Value<S::Term>]) -> bool {
    record(scope, MATCH | pattern, MATCH_STAMP, bindings)
}

/// Keeps `row` and gives true, unless the same row has been recorded under this kind and stamp.
#[inline]
fn record<S: Terms>(scope: &mut Scope<'_, S>, kind: u32, stamp: u64, row: &[Value<S::Term>]) -> bool {
    let mut comparable = scope.arena.first_rows.iter().filter(|first| first.kind == kind && first.stamp == stamp);
    if comparable.any(|first| is_same_row(scope, first.start, row, stamp)) {
        scope.arena.charge(row.len());
        return false;
    }
    if scope.arena.first_rows.len() == FIRST_ROWS {
        return record_by_hash(scope, kind, stamp, row);
    }
    let start = scope.arena.keep(row);
    scope.arena.first_rows.push(FirstRow { kind, stamp, start });
    true
}

/// Whether the row that was recorded at the cell `start`, under `stamp`, counts as the same as `row`.
#[inline]
fn is_same_row<S: Terms>(scope: &Scope<'_, S>, start: usize, row: &[Value<S::Term>], stamp: u64) -> bool {
    scope.arena.cells[start..].iter().zip(row).all(|(&old, &new)| is_same(scope, old, new, stamp == MATCH_STAMP))
}

#[inline(never)]
fn record_by_hash<S: Terms>(scope: &mut Scope<'_, S>, kind: u32, stamp: u64, row: &[Value<S::Term>]) -> bool {
    let mut work = 2 + row.len();
    let mut key = MemoKey { kind, first: stamp, second: hash_row(scope, row, &mut work) };
    scope.arena.charge(work);
    while let Some(start) = scope.arena.memo.get(key) {
        if is_same_row(scope, start as usize, row, stamp) {
            return false;
        }
        if !scope.spend(row.len()) {
            return false;
        }
        key.second = key.second.wrapping_add(1);
    }
    let start = scope.arena.keep(row);
    scope.arena.memo.insert(key, start as u64);
    true
}

fn is_sequence<S: Terms>(scope: &Scope<'_, S>, value: Value<S::Term>) -> bool {
    core::matches!(scope.head(value), Some(Head::SEQUENCE | Head::MULTISET))
}

/// A hash on which rows agree if `is_same` holds for all their values. It adds the elements that it read to `work`.
#[inline]
fn hash_row<S: Terms>(scope: &Scope<'_, S>, row: &[Value<S::Term>], work: &mut usize) -> u64 {
    let mut hash = 0;
    for &value in row {
        // Positions are the commonest values, so an integer is its own hash, in either form.
        let value_hash = match value.0 {
            Form::Absent => 1,
            Form::Int(int) => int as u64,
            Form::Term(term) => match scope.terms.int(term) {
                Some(int) => int as u64,
                None => scope.structural_hash(value),
            },
            _ => hash_view(scope, value, work),
        };
        hash = mix(hash, value_hash);
    }
    hash
}

/// Hashes a value that is not a term of the tree. Order is ignored in a sequence, which may equal an unordered one.
#[inline(never)]
fn hash_view<S: Terms>(scope: &Scope<'_, S>, value: Value<S::Term>, work: &mut usize) -> u64 {
    *work += scope.arity(value);
    let sum = || scope.args(value).fold(0, |sum, element| scope.structural_hash(element).wrapping_add(sum));
    if is_sequence(scope, value) { sum() } else { scope.structural_hash(value) }
}

/// Whether two values count as the same in a match or, if `is_match` is false, in a state.
///
/// An ordered and an unordered sequence that print alike are the same match, since the user cannot tell them apart.
/// They are never the same state, since a later occurrence of the variable can.
#[inline]
fn is_same<S: Terms>(scope: &Scope<'_, S>, old: Value<S::Term>, new: Value<S::Term>, is_match: bool) -> bool {
    match (old.0, new.0) {
        (Form::Int(old), Form::Int(new)) => old == new,
        (Form::Absent, _) | (_, Form::Absent) => old.present().is_none() && new.present().is_none(),
        _ if is_match && is_sequence(scope, old) && scope.head(old) != scope.head(new) => {
            // Different elements are cheaper to notice than a different text. Past the limit, no match is new.
            same_args_in_any_order(scope, old, new, scope)
                && (!can_afford_printing(scope, old) || scope.print(old) == scope.print(new))
        }
        _ => scope.equal(old, new),
    }
}

/// Charges for printing a value, and tells whether that is within the limit. Sharing can make a text very long.
fn can_afford_printing<S: Terms>(scope: &Scope<'_, S>, value: Value<S::Term>) -> bool {
    let mut pending = Vec::from([value]);
    while let Some(value) = pending.pop() {
        if !scope.arena.borrow_fuel(WORK_PER_PRINTED_TERM * scope.arity(value)) {
            return false;
        }
        pending.extend(scope.args(value));
    }
    true
}
