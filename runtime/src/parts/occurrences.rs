//! An index of where each subterm occurs in the subject of a walk, for a `free_of` whose needle keeps changing.
//!
//! The subterms are numbered in preorder, so those below any one term form a range. A needle occurs in that term if
//! one of its own numbers lies in the range. This needs a tree in which equal terms have one identity.
//!
//! Most walks never need the index. It is made only once traversals have cost as much as making it does.

use matcher_core::Terms;
use matcher_core::v1::Vec;
use matcher_core::v1::for_parts::{MemoKey, Occurrences};

/// Indexing a subterm is charged as this much work.
const WORK_PER_SUBTERM: usize = 16;
/// The size of the first subject that is tried. Each later attempt allows twice as much.
const FIRST_ATTEMPT: usize = 1 << 10;
/// A larger subject is not indexed. This many subterms take about 400 megabytes.
const LAST_ATTEMPT: usize = 1 << 22;

/// What making the index has yet to do.
enum Visit<T> {
    Enter(T),
    Leave { identity: u64, start: u64 },
}

fn key(identity: u64) -> MemoKey {
    MemoKey { kind: 0, first: identity, second: 0 }
}

/// Whether `needle` occurs in the application `term`, if the index can tell.
pub fn occurs_in<S: Terms>(index: &Occurrences, terms: &S, term: S::Term, needle: S::Term) -> Option<bool> {
    let range = index.ranges.get(key(terms.identity(term)?))?;
    let needle = terms.identity(needle)?;
    let first = index.numbers.partition_point(|&entry| entry < (needle, range as u32));
    Some(index.numbers.get(first).is_some_and(|&entry| entry < (needle, (range >> 32) as u32)))
}

/// Notes the work of a traversal, tries to make the index of `subject` if that is due, and gives the work that this took.
pub fn note_traversal<S: Terms>(index: &mut Occurrences, terms: &S, subject: S::Term, work: usize) -> usize {
    index.wasted = index.wasted.saturating_add(work);
    let max_subterms = FIRST_ATTEMPT << index.failures;
    let is_wanted = index.numbers.is_empty() && max_subterms <= LAST_ATTEMPT;
    if !is_wanted || index.wasted < WORK_PER_SUBTERM * max_subterms {
        return 0;
    }
    let is_complete = number_subterms(index, terms, subject, max_subterms).is_some();
    let work = WORK_PER_SUBTERM * index.numbers.len();
    if is_complete {
        index.numbers.sort_unstable();
    } else {
        let failures = index.failures + 1;
        *index = Occurrences::default();
        index.failures = failures;
    }
    work
}

/// Fills the index, or gives `None` if the subject has more subterms than there is `room` for.
fn number_subterms<S: Terms>(index: &mut Occurrences, terms: &S, subject: S::Term, mut room: usize) -> Option<()> {
    let mut visits = Vec::from([Visit::Enter(subject)]);
    while let Some(visit) = visits.pop() {
        let number = index.numbers.len() as u64;
        match visit {
            Visit::Leave { identity, start } => index.ranges.insert(key(identity), start | number << 32),
            Visit::Enter(term) => {
                let identity = terms.identity(term)?;
                room = room.checked_sub(terms.arity(term))?;
                index.numbers.push((identity, number as u32));
                if terms.arity(term) > 0 {
                    visits.push(Visit::Leave { identity, start: number });
                    visits.extend(terms.args(term).map(Visit::Enter));
                }
            }
        }
    }
    Some(())
}
