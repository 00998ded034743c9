//! Finds where in a redex the terms stand that its replacement carries over.
//!
//! A match binds terms and not paths, so they are searched for, level by level. They lie no deeper than the pattern
//! reaches. Places are relative to the redex, so they also hold for what earlier rules have built, moved or put into a hole.

use crate::terms::Build;
use alloc::vec::Vec;
use matcher_core::Head;

const NONE: u32 = u32::MAX;

/// An occurrence of a term in the redex. Parents come before their arguments, which are neighbours.
#[derive(Clone, Copy)]
struct Place<T> {
    term: T,
    parent: u32,
    /// The next place that has the same term.
    next: u32,
    /// At first the number of places from this one down, and then its number in preorder.
    rank: u32,
}

/// What one step has noted about a term.
#[derive(Clone, Copy, Default)]
struct Note {
    /// The step that has written the note. A note of another step counts as blank.
    step: u32,
    is_carried: bool,
    is_entered: bool,
    /// The first and the last place of a carried term.
    first: u32,
    last: u32,
    /// The place that the list with this number has taken last for it.
    list: u32,
    taken: u32,
}

pub(super) struct RedexPlaces<T> {
    step: u32,
    /// By the indices of terms.
    notes: Vec<Note>,
    places: Vec<Place<T>>,
    /// The places of the terms that are not carried.
    dropped: Vec<u32>,
    /// A bit for the hash of each of those.
    dropped_bits: u64,
    /// How many carried terms have no place yet.
    missing: usize,
}

impl<T> Default for RedexPlaces<T> {
    fn default() -> Self {
        Self { step: 0, notes: Vec::new(), places: Vec::new(), dropped: Vec::new(), dropped_bits: 0, missing: 0 }
    }
}

impl<T: Copy> RedexPlaces<T> {
    /// Starts a step in a tree that has this many terms.
    pub fn begin(&mut self, size: usize) {
        if self.step == u32::MAX {
            self.notes.clear();
            self.step = 0;
        }
        self.step += 1;
        if self.notes.len() < size {
            self.notes.resize(size.next_power_of_two(), Note::default());
        }
        self.places.clear();
        self.dropped.clear();
        (self.dropped_bits, self.missing) = (0, 0);
    }

    /// Asks for the places of the term with this index.
    #[inline]
    pub fn carry(&mut self, index: usize) {
        let was_carried = core::mem::replace(&mut self.note(index).is_carried, true);
        self.missing += usize::from(!was_carried);
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    pub fn dropped(&self) -> usize {
        self.dropped.len()
    }

    /// The term at a place, and the number of that in preorder.
    #[inline]
    pub fn at(&self, place: u32) -> (T, u32) {
        let Place { term, rank, .. } = self.places[place as usize];
        (term, rank)
    }

    /// The list of `head` that a place is in, unless another such list has an equal operand, as when a rule factors that out.
    pub fn only_list_with<S: Build<Term = T>>(&self, terms: &S, head: Head, place: u32) -> Option<T> {
        let list_of = |place: &Place<T>| self.places[place.parent as usize].term;
        let is_in_list = |place: &Place<T>| terms.head(list_of(place)) == Some(head);
        let own = &self.places[place as usize];
        let is_twin = |other: &Place<T>| {
            other.parent != own.parent
                && terms.structural_hash(other.term) == terms.structural_hash(own.term)
                && is_in_list(other)
                && terms.equal(other.term, own.term)
        };
        (is_in_list(own) && !self.places[1..].iter().any(is_twin)).then(|| list_of(own))
    }

    /// The position of the argument of the redex that a place is in.
    pub fn argument_around(&self, mut place: u32) -> u32 {
        while self.places[place as usize].parent != 0 {
            place = self.places[place as usize].parent;
        }
        place - 1
    }

    /// The same for the first place of a carried term, if it has any.
    pub fn first_argument_with(&self, index: usize) -> Option<u32> {
        Some(self.notes[index].first).filter(|&place| place != NONE).map(|place| self.argument_around(place))
    }

    #[inline]
    fn note(&mut self, index: usize) -> &mut Note {
        let note = &mut self.notes[index];
        if note.step != self.step {
            *note = Note { step: self.step, first: NONE, last: NONE, list: NONE, ..Note::default() };
        }
        note
    }

    /// Lists the places of the redex level by level, until all carried terms have been met.
    pub fn explore<S: Build<Term = T>>(&mut self, terms: &S, redex: T) {
        self.places.push(Place { term: redex, parent: NONE, next: NONE, rank: 1 });
        // A carried term is entered only as a last resort, since one variable seldom lies inside another.
        for enters_carried in [false, true] {
            let mut level = 0..self.places.len();
            while self.missing > 0 && !level.is_empty() {
                for parent in level.clone() {
                    let note = self.note(terms.index(self.places[parent].term));
                    if !note.is_entered && (enters_carried || parent == 0 || !note.is_carried) {
                        note.is_entered = true;
                        self.missing -= self.enter(terms, parent);
                    }
                }
                level = level.end..self.places.len();
            }
        }
        self.rank();
    }

    /// Adds the places of the arguments of one, and gives how many carried terms are met there for the first time.
    #[inline]
    fn enter<S: Build<Term = T>>(&mut self, terms: &S, parent: usize) -> usize {
        let mut met = 0;
        for term in terms.args(self.places[parent].term) {
            let place = self.places.len() as u32;
            self.places.push(Place { term, parent: parent as u32, next: NONE, rank: 1 });
            let note = self.note(terms.index(term));
            if !note.is_carried {
                self.dropped.push(place);
                self.dropped_bits |= bit(terms, term);
            } else if note.first == NONE {
                (note.first, note.last) = (place, place);
                met += 1;
            } else {
                let previous = core::mem::replace(&mut note.last, place);
                self.places[previous as usize].next = place;
            }
        }
        met
    }

    /// Numbers the places in preorder.
    fn rank(&mut self) {
        for index in (1..self.places.len()).rev() {
            let Place { parent, rank: size, .. } = self.places[index];
            self.places[parent as usize].rank += size;
        }
        self.places[0].rank = 0;
        let mut next_rank = 0;
        for index in 1..self.places.len() {
            let Place { parent, rank: size, .. } = self.places[index];
            if parent != self.places[index - 1].parent {
                next_rank = self.places[parent as usize].rank + 1;
            }
            self.places[index].rank = next_rank;
            next_rank += size;
        }
    }

    /// The place of the next occurrence of a carried term in one list, if the redex has the term at all.
    #[inline]
    pub fn take_place(&mut self, index: usize, list: u32) -> Option<u32> {
        let note = &mut self.notes[index];
        if note.list != list {
            (note.list, note.taken) = (list, note.first);
        } else if let Some(place) = self.places.get(note.taken as usize).filter(|place| place.next != NONE) {
            note.taken = place.next;
        }
        Some(note.taken).filter(|&place| place != NONE)
    }

    /// The place of a dropped operand to which the carried one at `place` gives way in a list of `head`, or else `place`.
    #[inline(always)]
    pub fn give_way<S: Build<Term = T>>(&mut self, terms: &S, head: Head, place: u32) -> u32 {
        let has_twin = self.dropped_bits & bit(terms, self.places[place as usize].term) != 0;
        if has_twin { self.give_way_to_twin(terms, head, place) } else { place }
    }

    #[inline(never)]
    fn give_way_to_twin<S: Build<Term = T>>(&mut self, terms: &S, head: Head, place: u32) -> u32 {
        let Self { places, dropped, .. } = self;
        let own = places[place as usize];
        let is_below = |ancestor| {
            core::iter::successors(Some(own.parent), |&above| places.get(above as usize).map(|above| above.parent))
                .any(|above| above == ancestor)
        };
        let comes_first = |other: &u32| {
            let other = places[*other as usize];
            terms.structural_hash(other.term) == terms.structural_hash(own.term)
                && terms.head(places[other.parent as usize].term) == Some(head)
                && if other.parent == own.parent { other.rank < own.rank } else { is_below(other.parent) }
                && terms.equal(other.term, own.term)
        };
        let earliest = dropped.iter_mut().filter(|other| comes_first(other)).min_by_key(|other| **other);
        earliest.map_or(place, |other| core::mem::replace(other, place))
    }
}

#[inline(always)]
fn bit<S: Build>(terms: &S, term: S::Term) -> u64 {
    1 << (terms.structural_hash(term) % 64)
}
