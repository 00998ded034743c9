//! Tells subterms apart by where they are, for a tree that has no [`Terms::identity`].
//!
//! The results of tables are remembered for each subterm, but a handle need not be comparable. Most often, though, the
//! generator knows the path by which a search has come to a term. So before it reads a table, generated code says
//! where the term and the input are, starting from the subject of the current function: `at(cx, &[0], &[1])` stands
//! for its first and its second argument. The function of a table has the table's term as its subject.
//!
//! A *place* is the whole path from the subject of the search, as the digits of one number after a leading 1.
//!
//! Invariant: two terms of one search have the same place only if they are the very same node.

use matcher_core::Terms;
use matcher_core::v1::Search;
use matcher_core::v1::for_parts::Places;

/// The base of the digits. An argument with a higher index has no place, and neither has a very deep one.
const BASE: u64 = 64;

/// The places for an argument of a table's term, with the same input.
#[inline]
pub fn places_of_arg(places: Places, index: usize) -> Option<Places> {
    Some(Places { term: follow(places.term, &[index])?, ..places })
}

#[inline]
fn follow(place: u64, path: &[usize]) -> Option<u64> {
    path.iter().try_fold(place, |place, &index| {
        let digit = Some(index as u64).filter(|&digit| digit < BASE)?;
        Some(place.checked_mul(BASE)? + digit)
    })
}

/// Gives the paths to the term and to the input of the table that is read next.
#[inline(always)]
pub fn at<'c, 'a, S: Terms, K: ?Sized, U: ?Sized>(
    cx: &'c mut Search<'a, S, K, U>,
    term: &[usize],
    input: &[usize],
) -> &'c mut Search<'a, S, K, U> {
    if !S::INTERNED {
        let from = |own: Places| Some(Places { term: follow(own.term, term)?, input: follow(own.term, input)? });
        cx.scope.arena.next_places = cx.scope.arena.own_places.and_then(from);
    }
    cx
}

/// As [`at`], where the input is that of the current table.
#[inline(always)]
pub fn at_same_input<'c, 'a, S: Terms, K: ?Sized, U: ?Sized>(
    cx: &'c mut Search<'a, S, K, U>,
    term: &[usize],
) -> &'c mut Search<'a, S, K, U> {
    if !S::INTERNED {
        cx.scope.arena.next_places =
            cx.scope.arena.own_places.and_then(|own| Some(Places { term: follow(own.term, term)?, ..own }));
    }
    cx
}

/// The places that were given for this reading of a table, if any were.
#[inline(always)]
pub fn take_places<S: Terms, K: ?Sized, U: ?Sized>(cx: &mut Search<'_, S, K, U>) -> Option<Places> {
    if S::INTERNED { None } else { cx.scope.arena.next_places.take() }
}

/// Runs the function of a table, whose term and input are at `places` if that is known.
#[inline(always)]
pub fn within<'a, S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'a, S, K, U>,
    places: Option<Places>,
    table: impl FnOnce(&mut Search<'a, S, K, U>),
) {
    if S::INTERNED {
        return table(cx);
    }
    let outer = core::mem::replace(&mut cx.scope.arena.own_places, places);
    table(cx);
    cx.scope.arena.own_places = outer;
}
