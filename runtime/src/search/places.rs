//! Tells subterms apart by where they are, for a tree that has no [`Terms::identity`].
//!
//! The results of tables are remembered for each subterm, but a handle need not be comparable. Most often, though, the
//! generator knows the path by which a search has come to a term. So before it reads a table, generated code says
//! where the term and the input are, starting from the subject of the current function: `cx.at(&[0], &[1])` stands for
//! its first and its second argument. The function of a table has the table's term as its subject.
//!
//! A *place* is the whole path from the subject of the search, as the digits of one number.
//!
//! Invariant: two terms of one search have the same place only if they are the very same node.

use crate::search::Search;
use crate::terms::Terms;

/// The base of the digits. An argument with a higher index has no place, and neither has a very deep one.
const BASE: u64 = 64;

/// The places of a table's term and of its input.
#[derive(Clone, Copy)]
pub(super) struct Places {
    pub term: u64,
    pub input: u64,
}

impl Places {
    /// Those of the whole search, which has only a subject.
    pub const TOP: Self = Self { term: 1, input: 1 };

    /// The places for an argument of the term, with the same input.
    #[inline]
    pub fn of_arg(self, index: usize) -> Option<Self> {
        Some(Self { term: follow(self.term, &[index])?, ..self })
    }
}

#[inline]
fn follow(place: u64, path: &[usize]) -> Option<u64> {
    path.iter().try_fold(place, |place, &index| {
        let digit = Some(index as u64).filter(|&digit| digit < BASE)?;
        Some(place.checked_mul(BASE)? + digit)
    })
}

impl<S: Terms, K: ?Sized, U: ?Sized> Search<'_, S, K, U> {
    /// Gives the paths to the term and to the input of the table that is read next.
    #[inline(always)]
    pub fn at(&mut self, term: &[usize], input: &[usize]) -> &mut Self {
        if !S::INTERNED {
            let from = |own: Places| Some(Places { term: follow(own.term, term)?, input: follow(own.term, input)? });
            self.next_places = self.own_places.and_then(from);
        }
        self
    }

    /// As [`at`](Self::at), where the input is that of the current table.
    #[inline(always)]
    pub fn at_same_input(&mut self, term: &[usize]) -> &mut Self {
        if !S::INTERNED {
            self.next_places = self.own_places.and_then(|own| Some(Places { term: follow(own.term, term)?, ..own }));
        }
        self
    }

    /// The places that were given for this reading of a table, if any were.
    #[inline(always)]
    pub(super) fn take_places(&mut self) -> Option<Places> {
        if S::INTERNED { None } else { self.next_places.take() }
    }

    /// Runs the function of a table, whose term and input are at `places` if that is known.
    #[inline(always)]
    pub(super) fn within(&mut self, places: Option<Places>, table: impl FnOnce(&mut Self)) {
        if S::INTERNED {
            return table(self);
        }
        let outer = core::mem::replace(&mut self.own_places, places);
        table(self);
        self.own_places = outer;
    }
}
