//! The memory of one search. It is kept between searches, so a warm matcher does not allocate.
//!
//! Argument sets and local nodes are allocated as on a stack: a loop or a guard notes the height when it starts, and
//! frees down to that mark afterwards. A value that must outlive the trip that made it, such as a stored match, is
//! *pinned*: nothing below the pinned height is freed until the search ends.
//!
//! A user can keep a value for longer than its memory lasts. Reading it then panics, and never gives other data: a
//! local node is known by a serial number, and a wide subset is handed out under a `Lease`.

use crate::search::Value;
use crate::search::arg_set::{ArgSet, ArgSets};
use crate::search::memo::Memo;
use crate::search::records::{Edge, FirstRow, Occurrences, PathEntry, Places, Replay};
use crate::search::value::{Form, Lease, LocalId};
use crate::search::work::Meter;
use crate::terms::Head;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

/// A node that exists only in the arena, and not in the user's tree.
#[derive(Clone)]
pub enum Local {
    /// An application, with the range of its arguments in [`Arena::local_args`].
    Apply(Head, Range<usize>),
    /// A symbol, with the range of its name in [`Arena::text`].
    Symbol(Range<usize>),
    /// A string, with the range of its contents in [`Arena::text`].
    Str(Range<usize>),
}

/// A local node, with what is known about it.
pub struct LocalEntry {
    pub local: Local,
    /// It tells this node from the others that have had its index.
    pub serial: u32,
    /// Whether it holds no infinity and no NaN, at any depth.
    pub is_finite: bool,
    /// Whether it holds the hole of a context, at any depth.
    pub has_hole: bool,
    /// If it is an application of the tree with one argument changed, as each one around the hole of a context is, where
    /// in [`Arena::local_args`] that application, the position and the new argument are. A collection finds them there.
    pub copy: Option<u32>,
}

/// Keeping a value until the search ends is charged as this much work, so that the work limit also bounds memory.
/// A billion units then allow about two gigabytes.
pub const WORK_PER_KEPT_VALUE: usize = 16;

/// Everything that a search allocates, and the work that it may still do. `T` is a term of the user's tree.
pub struct Arena<T> {
    /// The work that may still be done. Below zero, the search unwinds and reports nothing more.
    pub fuel: i64,
    pub meter: Meter,
    /// Whether anything other than `arg_sets` needs clearing. Most searches leave it false, and so reset cheaply.
    pub needs_clearing: bool,
    /// Whether the next call has to be given fuel and new accounts. Without a work limit, most calls leave it false.
    pub needs_refuelling: bool,
    /// Whether the caller wants every match. One who wants only the first does not mind repeated matches.
    pub wants_all: bool,
    /// Whether an optional variable took a term equal to its default, which lets two ways lead to one match.
    pub saw_explicit_default: bool,
    pub arg_sets: ArgSets,
    /// The nodes that guards, contexts and callbacks have made.
    pub locals: Vec<LocalEntry>,
    /// The serial number of the latest local node.
    pub last_serial: u32,
    /// The arguments of the local applications.
    pub local_args: Vec<Value<T>>,
    /// How many of those a rewrite's size limit allows. With more, this becomes 0 and the fuel is taken away.
    pub max_local_args: usize,
    /// The names of the local symbols and the contents of the local strings, end to end.
    pub text: String,
    /// Local nodes below this mark are not freed until the search ends.
    pinned_locals: LocalMark,
    pub memo: Memo,
    /// What lies below the subterms of the subject. Unlike the rest, it serves all the searches of one call.
    pub subterm_facts: Memo,
    /// During a walk over an interned subject, that subject and where its subterms occur.
    pub walk: Option<(T, Occurrences)>,
    /// Rows of values, end to end: the matches of finished tables, and the states and matches that have been seen.
    pub cells: Vec<Value<T>>,
    /// The rows of the tables that are still being computed, innermost last.
    pub open_cells: Vec<Value<T>>,
    /// The finished lists of edges, end to end.
    pub edges: Vec<Edge>,
    /// The lists of edges that are still being computed, innermost last.
    pub open_edges: Vec<Edge>,
    /// The paths from the root to the current subterm of each loop over subterms, innermost last.
    pub paths: Vec<PathEntry<T>>,
    /// Where the subject and the input of the current function are, and those of the table that is read next.
    pub own_places: Option<Places>,
    pub next_places: Option<Places>,
    /// The number that [`Search::stamp`](crate::search::Search::stamp) gave last.
    pub last_stamp: u64,
    /// The first few states and matches that have been recorded.
    pub first_rows: Vec<FirstRow>,
    /// A buffer for traversals that do not nest, so that they need not allocate.
    pub pending: Vec<Value<T>>,
    /// In a view, the elements that have been put into printed order. What is built from them gets the user's order back.
    pub iterated: Vec<T>,
    pub replay: Replay<T>,
}

/// The lengths at one moment of the three buffers that hold local nodes.
#[derive(Clone, Copy, Default)]
pub struct LocalMark {
    locals: usize,
    args: usize,
    text: usize,
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self {
            fuel: i64::MAX,
            meter: Meter::default(),
            needs_clearing: false,
            needs_refuelling: false,
            wants_all: true,
            saw_explicit_default: false,
            arg_sets: ArgSets::default(),
            locals: Vec::new(),
            last_serial: 0,
            local_args: Vec::new(),
            max_local_args: usize::MAX,
            text: String::new(),
            pinned_locals: LocalMark::default(),
            memo: Memo::default(),
            subterm_facts: Memo::default(),
            walk: None,
            cells: Vec::new(),
            open_cells: Vec::new(),
            edges: Vec::new(),
            open_edges: Vec::new(),
            paths: Vec::new(),
            own_places: Some(Places { term: 1, input: 1 }),
            next_places: None,
            last_stamp: 0,
            first_rows: Vec::new(),
            pending: Vec::new(),
            iterated: Vec::new(),
            replay: Replay { answers: Vec::new(), question: None, tried_ways: 0, has_more_ways: false },
        }
    }
}

impl<T> Arena<T> {
    /// Forgets the values of the last search. The fuel is left alone, because one call may run many searches.
    #[inline]
    pub fn reset(&mut self) {
        // This runs for every subject, and `|` makes one branch where `||` would make two.
        if self.needs_clearing | !self.arg_sets.words.is_empty() {
            self.clear();
        }
    }

    #[inline(never)]
    fn clear(&mut self) {
        self.needs_clearing = false;
        self.saw_explicit_default = false;
        self.arg_sets.pinned = 0;
        self.arg_sets.release(0);
        self.pinned_locals = LocalMark::default();
        self.release_locals(LocalMark::default());
        self.memo.clear();
        self.cells.clear();
        self.edges.clear();
        self.paths.clear();
        self.first_rows.clear();
        self.iterated.clear();
    }

    /// Forgets what is known about subterms, for when their identities may have changed.
    pub fn forget_subterms(&mut self) {
        self.subterm_facts.clear();
        self.walk = None;
    }

    /// The entry of a local node. It panics if the node has been freed.
    #[inline]
    pub fn local(&self, id: LocalId) -> &LocalEntry {
        self.locals.get(id.index as usize).filter(|entry| entry.serial == id.serial).unwrap_or_else(|| outlived())
    }

    /// Panics if a subset has a lease, and its memory has been freed.
    #[inline]
    pub fn check_lease(&self, set: ArgSet, lease: Lease) {
        if lease != Lease::NONE && lease != self.arg_sets.lease(set) {
            outlived();
        }
    }

    /// Whether a value holds no infinity and no NaN. No term may hold one, since it could not be written down.
    #[inline]
    pub fn is_finite(&self, value: &Value<T>) -> bool {
        match value.0 {
            Form::Float(float) => float.is_finite(),
            Form::Local(id) => self.local(id).is_finite,
            _ => true,
        }
    }

    /// Whether a value is a hole, or holds one.
    #[inline]
    pub fn has_hole(&self, value: &Value<T>) -> bool {
        match value.0 {
            Form::Hole => true,
            Form::Local(id) => self.local(id).has_hole,
            _ => false,
        }
    }

    /// Keeps every value that exists now valid until the search ends, and charges for what is newly kept.
    #[inline]
    pub fn pin(&mut self) {
        if self.arg_sets.words.len() + self.locals.len() > 0 {
            let new_words = self.arg_sets.words.len() - self.arg_sets.pinned;
            let new_args = self.local_args.len() - self.pinned_locals.args;
            self.charge(WORK_PER_KEPT_VALUE * (new_words + new_args));
            self.arg_sets.pinned = self.arg_sets.words.len();
            self.pinned_locals = self.local_mark();
        }
    }

    /// Appends a row to the cells for the rest of the search, and gives the index of its first cell.
    #[inline]
    pub fn keep(&mut self, row: &[Value<T>]) -> usize
    where
        T: Copy,
    {
        self.needs_clearing = true;
        // The 4 covers what a row costs besides its cells, such as its entry in the memo.
        self.charge(WORK_PER_KEPT_VALUE * (4 + row.len()));
        self.pin();
        self.cells.extend(row.iter().copied());
        self.cells.len() - row.len()
    }

    /// Notes what the latest local node is a [copy](LocalEntry::copy) of.
    pub fn note_copy(&mut self, copy: [Value<T>; 3]) {
        self.locals.last_mut().expect("a copy has been made").copy = Some(self.local_args.len() as u32);
        self.local_args.extend(copy);
    }

    #[inline]
    pub fn local_mark(&self) -> LocalMark {
        LocalMark { locals: self.locals.len(), args: self.local_args.len(), text: self.text.len() }
    }

    /// Frees the local nodes that were made after `mark`, except the pinned ones.
    #[inline]
    pub fn release_locals(&mut self, mark: LocalMark) {
        self.locals.truncate(mark.locals.max(self.pinned_locals.locals));
        self.local_args.truncate(mark.args.max(self.pinned_locals.args));
        self.text.truncate(mark.text.max(self.pinned_locals.text));
    }
}

#[cold]
fn outlived() -> ! {
    panic!(
        "this value has outlived its search: read it in the callback that received it or, if the matcher returned it, \
         before the matcher's next search"
    )
}
