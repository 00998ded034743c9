//! Sets of argument positions of a commutative application.

use alloc::vec::Vec;

/// Positions below 63 as bits; or, with the top bit set, the length and start of more bits in `ArgSets`.
///
/// A set that fits in the first form always has it. Of equal arguments, a search always takes the earliest, so those
/// that a set of remaining arguments holds are the last ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ArgSet(pub u64);

const WIDE: u64 = 1 << 63;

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
        if self.is_narrow() { 1 } else { ((self.0 & !WIDE) >> 36) as usize }
    }

    #[inline]
    fn start(self) -> usize {
        (self.0 & ((1 << 36) - 1)) as usize
    }
}

/// The memory of wide sets. A loop frees what its last trip made, except what is pinned.
#[derive(Default)]
pub struct ArgSets {
    pub words: Vec<u64>,
    pub pinned: usize,
}

impl ArgSets {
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

    #[inline]
    pub fn word(&self, bag: ArgSet, index: usize) -> u64 {
        match (bag.is_narrow(), index < bag.word_count()) {
            (_, false) => 0,
            (true, true) => bag.0,
            (false, true) => self.words[bag.start() + index],
        }
    }

    /// An empty set with room for positions below `size`, for `insert` and then `close`.
    #[inline]
    pub fn open(&mut self, size: usize) -> ArgSet {
        if size < 64 {
            return ArgSet::EMPTY;
        }
        let (start, count) = (self.words.len(), size.div_ceil(64));
        self.words.resize(start + count, 0);
        ArgSet(WIDE | (count as u64) << 36 | start as u64)
    }

    #[inline]
    pub fn insert(&mut self, bag: &mut ArgSet, position: usize) {
        let word = if bag.is_narrow() { &mut bag.0 } else { &mut self.words[bag.start() + position / 64] };
        *word |= 1 << (position % 64);
    }

    #[inline]
    pub fn close(&self, bag: ArgSet) -> ArgSet {
        let first = ArgSet(self.word(bag, 0));
        if first.is_narrow() && (1..bag.word_count()).all(|index| self.word(bag, index) == 0) { first } else { bag }
    }

    #[inline(never)]
    fn wide(&mut self, count: usize, word: impl Fn(&Self, usize) -> u64) -> ArgSet {
        let bag = self.open(64 * count);
        for index in 0..count {
            self.words[bag.start() + index] = word(self, index);
        }
        self.close(bag)
    }

    #[inline]
    pub fn all(&mut self, size: usize) -> ArgSet {
        if size < 64 {
            return ArgSet((1 << size) - 1);
        }
        self.wide(size.div_ceil(64), |_, index| u64::MAX >> (64 * (index + 1)).saturating_sub(size))
    }

    #[inline]
    pub fn combine(&mut self, left: ArgSet, right: ArgSet, operator: impl Fn(u64, u64) -> u64) -> ArgSet {
        if ArgSet(left.0 | right.0).is_narrow() {
            return ArgSet(operator(left.0, right.0));
        }
        let count = left.word_count().max(right.word_count());
        self.wide(count, |arg_sets, index| operator(arg_sets.word(left, index), arg_sets.word(right, index)))
    }

    /// `position` is in the set.
    #[inline]
    pub fn without(&mut self, bag: ArgSet, position: usize) -> ArgSet {
        let bit = 1 << (position % 64);
        if bag.is_narrow() {
            return ArgSet(bag.0 & !bit);
        }
        self.wide(bag.word_count(), |arg_sets, index| {
            arg_sets.word(bag, index) & !if index == position / 64 { bit } else { 0 }
        })
    }

    #[inline]
    pub fn contains(&self, bag: ArgSet, position: usize) -> bool {
        if bag.is_narrow() {
            return bag.0 >> position.min(63) & 1 == 1;
        }
        self.word(bag, position / 64) >> (position % 64) & 1 == 1
    }

    #[inline]
    pub fn count(&self, bag: ArgSet) -> usize {
        if bag.is_narrow() { bag.0.count_ones() as usize } else { self.count_wide(bag) }
    }

    #[inline(never)]
    fn count_wide(&self, bag: ArgSet) -> usize {
        self.words[bag.start()..][..bag.word_count()].iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The least position at or after `from`.
    #[inline]
    pub fn next(&self, bag: ArgSet, from: usize) -> Option<usize> {
        if !bag.is_narrow() {
            return self.next_wide(bag, from);
        }
        let later = bag.0 & u64::MAX << from.min(63);
        (later != 0).then(|| later.trailing_zeros() as usize)
    }

    #[inline(never)]
    fn next_wide(&self, bag: ArgSet, from: usize) -> Option<usize> {
        let (mut index, mut mask) = (from / 64, u64::MAX << (from % 64));
        while index < bag.word_count() {
            let word = self.word(bag, index) & mask;
            if word != 0 {
                return Some(64 * index + word.trailing_zeros() as usize);
            }
            (index, mask) = (index + 1, u64::MAX);
        }
        None
    }

    #[inline]
    pub fn iter(&self, bag: ArgSet) -> impl Iterator<Item = usize> {
        let (mut index, mut word) = (0, self.word(bag, 0));
        core::iter::from_fn(move || {
            while word == 0 {
                index += 1;
                word = (index < bag.word_count()).then(|| self.word(bag, index))?;
            }
            let bit = word.trailing_zeros() as usize;
            word &= word - 1;
            Some(64 * index + bit)
        })
    }

    /// The set as ranges of positions, in order.
    #[inline]
    pub fn runs(&self, bag: ArgSet) -> impl Iterator<Item = core::ops::Range<usize>> {
        (0..bag.word_count()).flat_map(move |index| {
            let mut word = self.word(bag, index);
            core::iter::from_fn(move || {
                let start = (word != 0).then(|| word.trailing_zeros() as usize)?;
                let end = start + (word >> start).trailing_ones() as usize;
                word &= word.wrapping_add(1 << start);
                Some(64 * index + start..64 * index + end)
            })
        })
    }

    /// The position that has `rank` others below it.
    pub fn select(&self, bag: ArgSet, mut rank: usize) -> usize {
        let mut index = 0;
        while index < bag.word_count() && rank >= self.word(bag, index).count_ones() as usize {
            rank -= self.word(bag, index).count_ones() as usize;
            index += 1;
        }
        64 * index
            + (0..rank).fold(self.word(bag, index), |word, _| word & word.wrapping_sub(1)).trailing_zeros() as usize
    }
}
