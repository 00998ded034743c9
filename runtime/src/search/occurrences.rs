//! An index of where each subterm occurs in the subject of a walk, for a `free_of` whose needle keeps changing.
//!
//! The subterms are numbered in preorder, so those below any one term form a range. A needle occurs in that term if
//! one of its own numbers lies in the range. This needs a tree in which equal terms have one identity.
//!
//! Most walks never need the index. It is made only once traversals have cost as much as making it does.

use crate::search::memo::{Memo, MemoKey};
use crate::terms::Terms;
use alloc::vec;
use alloc::vec::Vec;

/// Indexing a subterm is charged as this much work.
const WORK_PER_SUBTERM: usize = 16;
/// The size of the first subject that is tried. Each later attempt allows twice as much.
const FIRST_ATTEMPT: usize = 1 << 10;
/// A larger subject is not indexed. This many subterms take about 400 megabytes.
const LAST_ATTEMPT: usize = 1 << 22;

/// The index of one subject, or the account that decides when to make it.
pub struct Occurrences<T> {
    subject: T,
    /// The work of the traversals since the last attempt.
    wasted: usize,
    /// How many subterms the next attempt may index.
    max_subterms: usize,
    /// From the identity of an application to the range of one of its occurrences, packed into a word.
    ranges: Memo,
    /// The identity and the number of each subterm, sorted. It is empty until an attempt succeeds.
    numbers: Vec<(u64, u32)>,
}

/// What making the index has yet to do.
enum Visit<T> {
    Enter(T),
    Leave { identity: u64, start: u64 },
}

fn key(identity: u64) -> MemoKey {
    MemoKey { kind: 0, first: identity, second: 0 }
}

impl<T: Copy> Occurrences<T> {
    pub fn new(subject: T) -> Self {
        Self { subject, wasted: 0, max_subterms: FIRST_ATTEMPT, ranges: Memo::default(), numbers: Vec::new() }
    }

    /// Whether `needle` occurs in the application `term`, if the index can tell.
    pub fn contains<S: Terms<Term = T>>(&self, terms: &S, term: T, needle: T) -> Option<bool> {
        let range = self.ranges.get(key(terms.identity(term)?))?;
        let needle = terms.identity(needle)?;
        let first = self.numbers.partition_point(|&entry| entry < (needle, range as u32));
        Some(self.numbers.get(first).is_some_and(|&entry| entry < (needle, (range >> 32) as u32)))
    }

    /// Notes the work of a traversal, tries to make the index if that is due, and gives the work that this took.
    pub fn note_traversal<S: Terms<Term = T>>(&mut self, terms: &S, work: usize) -> usize {
        self.wasted = self.wasted.saturating_add(work);
        let is_wanted = self.numbers.is_empty() && self.max_subterms <= LAST_ATTEMPT;
        if !is_wanted || self.wasted < WORK_PER_SUBTERM * self.max_subterms {
            return 0;
        }
        let is_complete = self.number_subterms(terms).is_some();
        let work = WORK_PER_SUBTERM * self.numbers.len();
        if is_complete {
            self.numbers.sort_unstable();
        } else {
            *self = Self { max_subterms: 2 * self.max_subterms, ..Self::new(self.subject) };
        }
        work
    }

    /// Fills the index, or gives `None` if the subject is too large.
    fn number_subterms<S: Terms<Term = T>>(&mut self, terms: &S) -> Option<()> {
        let mut visits = vec![Visit::Enter(self.subject)];
        let mut room = self.max_subterms;
        while let Some(visit) = visits.pop() {
            let number = self.numbers.len() as u64;
            match visit {
                Visit::Leave { identity, start } => self.ranges.insert(key(identity), start | number << 32),
                Visit::Enter(term) => {
                    let identity = terms.identity(term)?;
                    room = room.checked_sub(terms.arity(term))?;
                    self.numbers.push((identity, number as u32));
                    if terms.arity(term) > 0 {
                        visits.push(Visit::Leave { identity, start: number });
                        visits.extend(terms.args(term).map(Visit::Enter));
                    }
                }
            }
        }
        Some(())
    }
}
