//! Sets of argument positions of a commutative application.
//!
//! A search under a commutative head never copies or reorders arguments. It keeps the set of positions that are still
//! to be matched: once `b` is taken from `Plus(a, b, c)`, that is {0, 2}, or `0b101`. A set is a single word that is
//! passed by value and never changed, so backtracking has nothing to undo. The word has one of three forms:
//!
//! ```text
//!           bit 63   bit 62   bits 61..36       bits 35..0
//! narrow    0        one bit for each of the positions 62..0
//! wide      1        0        number of words   index in `ArgSets::words` of its size, which the words follow
//! reduced   1        1        number of words   index of its size, another set, and the position that this one lacks
//! ```
//!
//! A reduced set lets a loop over a very long list take an argument out without copying the others.
//!
//! Invariant: a finished set is narrow whenever all its positions are below 63. So the empty set is always the word 0,
//! and an application with fewer than 64 arguments never needs memory.

use crate::search::value::Lease;
use alloc::vec::Vec;

/// A set of argument positions, in any of the three forms. Generated code knows it as `Bag`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ArgSet(pub u64);

/// The bit that marks a set that is not narrow.
const WIDE: u64 = 1 << 63;
/// The bit that marks such a set as reduced.
const REDUCED: u64 = 1 << 62;
/// How many low bits of a wide set hold the index of its memory.
const START_BITS: u32 = 36;
/// A set of at most this many positions is copied, and never reduced. It must be at least 64, for the invariant.
const MOST_POSITIONS_COPIED: usize = 256;
/// Reading a reduced set visits all the sets that it was made from, so after this many it is copied.
const MOST_REDUCTIONS: usize = 8;

impl ArgSet {
    pub const EMPTY: Self = Self(0);

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub fn is_narrow(self) -> bool {
        self.0 & WIDE == 0
    }

    #[inline]
    pub fn word_count(self) -> usize {
        if self.is_narrow() { 1 } else { ((self.0 & !(WIDE | REDUCED)) >> START_BITS) as usize }
    }

    /// Whether a set that is not narrow is reduced.
    #[inline]
    fn is_reduced(self) -> bool {
        self.0 & REDUCED != 0
    }

    /// Where the memory of a set that is not narrow starts.
    #[inline]
    fn start(self) -> usize {
        (self.0 & ((1 << START_BITS) - 1)) as usize
    }
}

/// The memory of wide sets, and so the home of the operations on all sets.
#[derive(Default)]
pub struct ArgSets {
    /// The words of wide sets, as a stack. Some searches put their working arrays on it too.
    pub words: Vec<u64>,
    /// This many words are not freed until the search ends.
    pub pinned: usize,
    /// At the index where a set's memory starts, its lease. This is never longer than `words`.
    leases: Vec<Lease>,
    last_lease: Lease,
}

impl ArgSets {
    /// Frees the words from `mark` on, except the pinned ones. A loop calls it to free what its last trip made.
    #[inline]
    pub fn release(&mut self, mark: usize) {
        if self.words.len() > mark {
            self.truncate(mark);
        }
    }

    #[cold]
    fn truncate(&mut self, mark: usize) {
        self.words.truncate(mark.max(self.pinned));
        self.leases.truncate(self.words.len());
    }

    /// Gives the index at which a new set's memory starts, and a new lease for it.
    fn allocate(&mut self) -> usize {
        self.last_lease = self.last_lease.next();
        self.leases.resize(self.words.len(), Lease::NONE);
        self.leases.push(self.last_lease);
        self.words.len()
    }

    /// The lease of whatever set now has this one's memory.
    #[inline]
    pub fn lease(&self, set: ArgSet) -> Lease {
        if set.is_narrow() { Lease::NONE } else { self.leases.get(set.start()).copied().unwrap_or_default() }
    }

    /// The bits for the 64 positions from `64 * index` on. Past the end of the set they are 0.
    #[inline]
    pub fn word(&self, set: ArgSet, index: usize) -> u64 {
        if index >= set.word_count() {
            return 0;
        }
        if set.is_narrow() { set.0 } else { self.wide_word(set, index) }
    }

    fn wide_word(&self, mut set: ArgSet, index: usize) -> u64 {
        let mut removed = 0;
        while let Some((larger, position)) = self.reduction(set) {
            if position / 64 == index {
                removed |= 1 << (position % 64);
            }
            set = larger;
        }
        self.words[set.start() + 1 + index] & !removed
    }

    /// If a set that is not narrow is reduced, the set that it was made from and the position that it lacks.
    #[inline]
    fn reduction(&self, set: ArgSet) -> Option<(ArgSet, usize)> {
        set.is_reduced().then(|| (ArgSet(self.words[set.start() + 1]), self.words[set.start() + 2] as usize))
    }

    /// Starts an empty set with room for positions below `size`. Fill it with `insert`, and finish it with `close`.
    #[inline]
    pub fn open(&mut self, size: usize) -> ArgSet {
        if size < 64 {
            return ArgSet::EMPTY;
        }
        let start = self.allocate();
        let word_count = size.div_ceil(64);
        self.words.resize(start + 1 + word_count, 0);
        ArgSet(WIDE | (word_count as u64) << START_BITS | start as u64)
    }

    /// Adds a position to a set that is open.
    #[inline]
    pub fn insert(&mut self, set: &mut ArgSet, position: usize) {
        let word = if set.is_narrow() { &mut set.0 } else { &mut self.words[set.start() + 1 + position / 64] };
        *word |= 1 << (position % 64);
    }

    /// Finishes an open set: it notes the size, or makes the set narrow if it fits.
    #[inline]
    pub fn close(&mut self, set: ArgSet) -> ArgSet {
        if set.is_narrow() { set } else { self.close_wide(set) }
    }

    fn close_wide(&mut self, set: ArgSet) -> ArgSet {
        let bits = &self.words[set.start() + 1..][..set.word_count()];
        let count = bits.iter().map(|word| u64::from(word.count_ones())).sum();
        let first = ArgSet(bits[0]);
        self.words[set.start()] = count;
        if first.is_narrow() && u64::from(first.0.count_ones()) == count { first } else { set }
    }

    /// Makes a set from a function that gives each of its words. This is the slow path of the operations below.
    #[inline(never)]
    fn build_wide(&mut self, word_count: usize, word_at: impl Fn(&Self, usize) -> u64) -> ArgSet {
        let set = self.open(64 * word_count);
        for index in 0..word_count {
            self.words[set.start() + 1 + index] = word_at(self, index);
        }
        self.close(set)
    }

    /// The set of all positions below `size`.
    #[inline]
    pub fn all(&mut self, size: usize) -> ArgSet {
        if size < 64 {
            return ArgSet((1 << size) - 1);
        }
        // Only the last word reaches past `size`, and the shift clears those bits.
        self.build_wide(size.div_ceil(64), |_, index| u64::MAX >> (64 * (index + 1)).saturating_sub(size))
    }

    /// Applies a bitwise operator to two sets. The operator must give 0 for two zeros.
    #[inline]
    pub fn combine(&mut self, left: ArgSet, right: ArgSet, operator: impl Fn(u64, u64) -> u64) -> ArgSet {
        if ArgSet(left.0 | right.0).is_narrow() {
            return ArgSet(operator(left.0, right.0));
        }
        let word_count = left.word_count().max(right.word_count());
        self.build_wide(word_count, |sets, index| operator(sets.word(left, index), sets.word(right, index)))
    }

    /// The set without `position`, which must be in it.
    #[inline]
    pub fn without(&mut self, set: ArgSet, position: usize) -> ArgSet {
        if set.is_narrow() { ArgSet(set.0 & !(1 << (position % 64))) } else { self.wide_without(set, position) }
    }

    #[inline(never)]
    fn wide_without(&mut self, set: ArgSet, position: usize) -> ArgSet {
        let count = self.count(set);
        let reductions = core::iter::successors(self.reduction(set), |&(larger, _)| self.reduction(larger)).count();
        if count > MOST_POSITIONS_COPIED && reductions < MOST_REDUCTIONS {
            let start = self.allocate();
            self.words.extend([count as u64 - 1, set.0, position as u64]);
            return ArgSet(WIDE | REDUCED | (set.word_count() as u64) << START_BITS | start as u64);
        }
        self.build_wide(set.word_count(), |sets, index| {
            let removed = if index == position / 64 { 1 << (position % 64) } else { 0 };
            sets.word(set, index) & !removed
        })
    }

    #[inline]
    pub fn contains(&self, set: ArgSet, position: usize) -> bool {
        if set.is_narrow() {
            // Bit 63 of a narrow set is 0, so it answers for all higher positions too.
            return (set.0 >> position.min(63)) & 1 == 1;
        }
        (self.word(set, position / 64) >> (position % 64)) & 1 == 1
    }

    #[inline]
    pub fn count(&self, set: ArgSet) -> usize {
        if set.is_narrow() { set.0.count_ones() as usize } else { self.words[set.start()] as usize }
    }

    /// The least position in the set at or after `from`.
    #[inline]
    pub fn next(&self, set: ArgSet, from: usize) -> Option<usize> {
        if !set.is_narrow() {
            return self.next_wide(set, from);
        }
        let later = set.0 & (u64::MAX << from.min(63));
        if later == 0 { None } else { Some(later.trailing_zeros() as usize) }
    }

    #[inline(never)]
    fn next_wide(&self, set: ArgSet, from: usize) -> Option<usize> {
        // Only the first word has positions before `from` to hide.
        let mut mask = u64::MAX << (from % 64);
        for index in from / 64..set.word_count() {
            let word = self.word(set, index) & mask;
            if word != 0 {
                return Some(64 * index + word.trailing_zeros() as usize);
            }
            mask = u64::MAX;
        }
        None
    }

    /// The positions, in order.
    #[inline]
    pub fn iter(&self, set: ArgSet) -> impl Iterator<Item = usize> {
        let mut index = 0;
        let mut word = self.word(set, 0);
        core::iter::from_fn(move || {
            while word == 0 {
                index += 1;
                if index >= set.word_count() {
                    return None;
                }
                word = self.word(set, index);
            }
            let bit = word.trailing_zeros() as usize;
            word &= word - 1;
            Some(64 * index + bit)
        })
    }

    /// The position that has `rank` others of the set below it.
    pub fn nth(&self, set: ArgSet, mut rank: usize) -> usize {
        let mut index = 0;
        while index < set.word_count() && rank >= self.word(set, index).count_ones() as usize {
            rank -= self.word(set, index).count_ones() as usize;
            index += 1;
        }
        // Each step of the fold clears the lowest bit.
        let word = (0..rank).fold(self.word(set, index), |word, _| word & word.wrapping_sub(1));
        64 * index + word.trailing_zeros() as usize
    }
}
