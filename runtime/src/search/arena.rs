//! The memory of one search. It is kept between searches, so a warm matcher does not allocate.

use crate::search::Value;
use crate::search::arg_set::ArgSets;
use crate::search::lists::Place;
use crate::search::memo::Memo;
use crate::search::tables::Edge;
use crate::terms::Head;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

/// A node that exists only in the arena. The ranges are in `local_args` and `text`.
#[derive(Clone)]
pub enum Local {
    Apply(Head, Range<usize>),
    Symbol(Range<usize>),
    Str(Range<usize>),
}

/// The work that keeping a value counts as. With it, a billion units bound memory to about two gigabytes.
pub const MEMORY: usize = 16;

pub struct Arena<T> {
    /// The work that may still be done. Below zero, the search unwinds and reports nothing more.
    pub fuel: i64,
    /// Whether anything but `arg_sets` holds something.
    pub in_use: bool,
    /// Whether a search has gone by without emptying it.
    pub is_stale: bool,
    /// Whether the caller wants every match, and so minds repeats.
    pub wants_all: bool,
    /// Whether an optional variable took a term equal to its default, which lets two ways lead to one match.
    pub saw_explicit_default: bool,
    pub arg_sets: ArgSets,
    pub locals: Vec<Local>,
    pub local_args: Vec<Value<T>>,
    pub text: String,
    pinned_locals: LocalMark,
    pub memo: Memo,
    /// Finished rows of subpattern results, and the states that a search has seen.
    pub cells: Vec<Value<T>>,
    /// Rows under construction, innermost last.
    pub open_cells: Vec<Value<T>>,
    pub edges: Vec<Edge>,
    pub open_edges: Vec<Edge>,
    pub places: Vec<Place<T>>,
    pub stamps: u64,
    /// Patterns that have matched, each with the cells of its match while that is its only one.
    pub lone_matches: Vec<(u32, Option<usize>)>,
    /// For traversals that do not nest.
    pub pending: Vec<Value<T>>,
}

#[derive(Clone, Copy, Default)]
pub struct LocalMark(usize, usize, usize);

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self {
            fuel: i64::MAX,
            in_use: false,
            is_stale: false,
            wants_all: true,
            saw_explicit_default: false,
            arg_sets: ArgSets::default(),
            locals: Vec::new(),
            local_args: Vec::new(),
            text: String::new(),
            pinned_locals: LocalMark::default(),
            memo: Memo::default(),
            cells: Vec::new(),
            open_cells: Vec::new(),
            edges: Vec::new(),
            open_edges: Vec::new(),
            places: Vec::new(),
            stamps: 0,
            lone_matches: Vec::new(),
            pending: Vec::new(),
        }
    }
}

impl<T> Arena<T> {
    #[inline]
    pub fn reset(&mut self) {
        self.is_stale = false;
        if self.in_use | !self.arg_sets.words.is_empty() {
            self.clear();
        }
    }

    #[inline(never)]
    fn clear(&mut self) {
        (self.in_use, self.saw_explicit_default) = (false, false);
        (self.arg_sets.pinned, self.pinned_locals) = (0, LocalMark::default());
        self.arg_sets.words.clear();
        self.release_locals(LocalMark::default());
        self.memo.clear();
        self.cells.clear();
        self.edges.clear();
        self.places.clear();
        self.lone_matches.clear();
    }

    /// Memory that stays in use is charged too, so that the work limit also bounds it.
    #[inline]
    pub fn charge(&mut self, work: usize) {
        self.fuel = self.fuel.wrapping_sub(work as i64);
    }

    /// Keeps every value that exists now valid until the search ends.
    #[inline]
    pub fn pin(&mut self) {
        if self.arg_sets.words.len() + self.locals.len() > 0 {
            self.charge(
                MEMORY
                    * (self.arg_sets.words.len() - self.arg_sets.pinned + self.local_args.len() - self.pinned_locals.1),
            );
            (self.arg_sets.pinned, self.pinned_locals) = (self.arg_sets.words.len(), self.local_mark());
        }
    }

    /// Appends values to the cells for the rest of the search, and gives the place of the first.
    #[inline]
    pub fn keep(&mut self, values: &[Value<T>]) -> usize
    where
        T: Copy,
    {
        self.in_use = true;
        self.charge(MEMORY * (4 + values.len()));
        self.pin();
        self.cells.extend(values.iter().copied());
        self.cells.len() - values.len()
    }

    #[inline]
    pub fn local_mark(&self) -> LocalMark {
        LocalMark(self.locals.len(), self.local_args.len(), self.text.len())
    }

    #[inline]
    pub fn release_locals(&mut self, mark: LocalMark) {
        self.locals.truncate(mark.0.max(self.pinned_locals.0));
        self.local_args.truncate(mark.1.max(self.pinned_locals.1));
        self.text.truncate(mark.2.max(self.pinned_locals.2));
    }
}
