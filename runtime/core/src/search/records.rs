//! What the arena holds for the searches that only some sets need. The code that fills these is in `matcher-rt`.
//!
//! An arena is all the memory that a matcher keeps, and its type cannot depend on the set, so the types have to be here.

use crate::search::Value;
use crate::search::arg_set::ArgSet;
use crate::search::memo::Memo;
use alloc::vec::Vec;

/// An argument that a table matches.
#[derive(Clone, Copy)]
pub struct Edge {
    pub position: u32,
    /// The position of the nearest earlier equal argument. While that one remains, it is taken in place of this one.
    pub earlier_equal: Option<u32>,
    /// The first cell of the rows of those matches, and the cell after the last.
    pub cells: (u32, u32),
}

/// One of the first states or matches that a search has recorded.
#[derive(Clone, Copy)]
pub struct FirstRow {
    pub kind: u32,
    pub stamp: u64,
    /// Its first cell.
    pub start: usize,
}

/// Where a table's term and its input are in the subject, as numbers.
#[derive(Clone, Copy)]
pub struct Places {
    pub term: u64,
    pub input: u64,
}

/// An index of where each subterm occurs in the subject of a walk, or the account that decides when to make one.
#[derive(Default)]
pub struct Occurrences {
    /// The work of the traversals since the last attempt.
    pub wasted: usize,
    /// How often the subject has proved too large for an attempt.
    pub failures: u32,
    /// From the identity of an application to the range of one of its occurrences, packed into a word.
    pub ranges: Memo,
    /// The identity and the number of each subterm, sorted. It is empty until an attempt succeeds.
    pub numbers: Vec<(u64, u32)>,
}

/// A subterm on the path of a loop over subterms.
#[derive(Clone, Copy)]
pub struct PathEntry<T> {
    pub term: T,
    /// The index of its parent's entry, and its position among that one's arguments. The root has none.
    pub parent: Option<(usize, usize)>,
    /// The search's last stamp and the loop's count of steps when the subterm was entered.
    pub stamp_before: u64,
    pub steps_before: usize,
    /// The earliest of each group of equal arguments, once a long list without an order has been grouped.
    pub distinct: Option<ArgSet>,
}

/// The dialogue between one run of a condition in a module of level 3 and the rewrite.
pub struct Replay<T> {
    /// The normal forms that the run has yet to ask for, with the next one last.
    pub answers: Vec<T>,
    /// The term at which the run gave up.
    pub question: Option<Value<T>>,
    /// How many more ways to meet the condition the run must pass over.
    pub tried_ways: usize,
    /// Whether the run has met the condition in a way after which there may be others.
    pub has_more_ways: bool,
}
