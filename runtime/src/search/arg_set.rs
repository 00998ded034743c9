//! Sets of argument positions of a commutative application.
//!
//! A search under a commutative head never copies or reorders arguments. It keeps the set of positions that are still
//! to be matched: once `b` is taken from `Plus(a, b, c)`, that is {0, 2}, or `0b101`. A set is a single word that is
//! passed by value and never changed, so backtracking has nothing to undo. The word has one of two forms:
//!
//! ```text
//!          bit 63   bits 62..36       bits 35..0
//! narrow   0        one bit for each of the positions 62..0
//! wide     1        number of words   index of the first of them in `ArgSets::words`
//! ```
//!
//! Invariant: a finished set is narrow whenever all its positions are below 63. So the empty set is always the word 0,
//! and an application with fewer than 64 arguments never needs memory.

use alloc::vec::Vec;
use core::ops::Range;

/// A set of argument positions, narrow or wide. Generated code knows it as `Bag`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ArgSet(pub u64);

/// The bit that marks a wide set.
const WIDE: u64 = 1 << 63;
/// How many low bits of a wide set hold the index of its first word.
const START_BITS: u32 = 36;

impl ArgSet {
    pub const EMPTY: Self = Self(0);

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub(crate) fn is_narrow(self) -> bool {
        self.0 & WIDE == 0
    }

    #[inline]
    fn word_count(self) -> usize {
        if self.is_narrow() { 1 } else { ((self.0 & !WIDE) >> START_BITS) as usize }
    }

    /// The index of a wide set's first word.
    #[inline]
    fn start(self) -> usize {
        (self.0 & ((1 << START_BITS) - 1)) as usize
    }
}

/// The memory of wide sets, and so the home of the operations on all sets.
#[derive(Default)]
pub struct ArgSets {
    /// The words of wide sets, as a stack. `assign` and `split` put their working arrays on it too.
    pub words: Vec<u64>,
    /// This many words are not freed until the search ends.
    pub pinned: usize,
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
    }

    /// The bits for the 64 positions from `64 * index` on. Past the end of the set they are 0.
    #[inline]
    pub fn word(&self, set: ArgSet, index: usize) -> u64 {
        if index >= set.word_count() {
            return 0;
        }
        if set.is_narrow() { set.0 } else { self.words[set.start() + index] }
    }

    /// Starts an empty set with room for positions below `size`. Fill it with `insert`, and finish it with `close`.
    #[inline]
    pub fn open(&mut self, size: usize) -> ArgSet {
        if size < 64 {
            return ArgSet::EMPTY;
        }
        let start = self.words.len();
        let word_count = size.div_ceil(64);
        self.words.resize(start + word_count, 0);
        ArgSet(WIDE | (word_count as u64) << START_BITS | start as u64)
    }

    /// Adds a position to a set that is open.
    #[inline]
    pub fn insert(&mut self, set: &mut ArgSet, position: usize) {
        let word = if set.is_narrow() { &mut set.0 } else { &mut self.words[set.start() + position / 64] };
        *word |= 1 << (position % 64);
    }

    /// Finishes an open set, by making it narrow if it fits.
    #[inline]
    pub fn close(&self, set: ArgSet) -> ArgSet {
        let first = ArgSet(self.word(set, 0));
        if first.is_narrow() && (1..set.word_count()).all(|index| self.word(set, index) == 0) { first } else { set }
    }

    /// Makes a set from a function that gives each of its words. This is the slow path of the operations below.
    #[inline(never)]
    fn build_wide(&mut self, word_count: usize, word_at: impl Fn(&Self, usize) -> u64) -> ArgSet {
        let set = self.open(64 * word_count);
        for index in 0..word_count {
            self.words[set.start() + index] = word_at(self, index);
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
        let bit = 1 << (position % 64);
        if set.is_narrow() {
            return ArgSet(set.0 & !bit);
        }
        self.build_wide(set.word_count(), |sets, index| {
            let removed = if index == position / 64 { bit } else { 0 };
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
        if set.is_narrow() { set.0.count_ones() as usize } else { self.count_wide(set) }
    }

    #[inline(never)]
    fn count_wide(&self, set: ArgSet) -> usize {
        self.words[set.start()..][..set.word_count()].iter().map(|word| word.count_ones() as usize).sum()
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

    /// The set as ranges of consecutive positions, in order. A range never crosses a multiple of 64.
    #[inline]
    pub fn runs(&self, set: ArgSet) -> impl Iterator<Item = Range<usize>> {
        (0..set.word_count()).flat_map(move |index| {
            let mut word = self.word(set, index);
            core::iter::from_fn(move || {
                if word == 0 {
                    return None;
                }
                let start = word.trailing_zeros() as usize;
                let end = start + (word >> start).trailing_ones() as usize;
                // Adding the lowest bit of a run carries through the whole run, which clears it.
                word &= word.wrapping_add(1 << start);
                Some(64 * index + start..64 * index + end)
            })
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
