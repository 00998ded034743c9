//! The hash table of the interner.
//!
//! It uses open addressing with linear probing. Its length is a power of two, and it is at most half full. A bucket
//! holds enough of its term's hash to tell where it belongs, so growing and removing never read a term.

use super::Term;
use super::entry::NO_TERM;
use alloc::vec;
use alloc::vec::Vec;

const INITIAL_BUCKETS: usize = 64;

/// One place in the table.
#[derive(Clone, Copy)]
struct Bucket {
    term: Term,
    /// The low half of the term's hash.
    hash: u32,
}

const VACANT: Bucket = Bucket { term: NO_TERM, hash: 0 };

/// A set of terms, which are found by their hashes.
#[derive(Clone)]
pub struct HandleTable {
    buckets: Vec<Bucket>,
    len: usize,
}

/// The index of the vacant bucket in which a term belongs.
pub struct Vacancy(usize);

impl Default for HandleTable {
    fn default() -> Self {
        Self { buckets: vec![VACANT; INITIAL_BUCKETS], len: 0 }
    }
}

impl HandleTable {
    #[inline(always)]
    fn wrap(&self, index: usize) -> usize {
        index & (self.buckets.len() - 1)
    }

    /// The term with this hash that `is_wanted` accepts, or else where it belongs.
    #[inline(always)]
    pub fn find(&self, hash: u64, is_wanted: impl Fn(Term) -> bool) -> Result<Term, Vacancy> {
        let mut index = self.wrap(hash as u32 as usize);
        loop {
            let bucket = self.buckets[index];
            if bucket.term == NO_TERM {
                return Err(Vacancy(index));
            }
            if bucket.hash == hash as u32 && is_wanted(bucket.term) {
                return Ok(bucket.term);
            }
            index = self.wrap(index + 1);
        }
    }

    /// Adds a term where [`find`](Self::find) has just said that it belongs.
    #[inline]
    pub fn fill(&mut self, vacancy: Vacancy, hash: u64, term: Term) {
        self.buckets[vacancy.0] = Bucket { term, hash: hash as u32 };
        self.len += 1;
        if 2 * self.len > self.buckets.len() {
            self.grow();
        }
    }

    /// Adds a term that the table does not hold.
    #[inline]
    pub fn insert(&mut self, hash: u64, term: Term) {
        if let Err(vacancy) = self.find(hash, |_| false) {
            self.fill(vacancy, hash, term);
        }
    }

    #[cold]
    fn grow(&mut self) {
        let larger = Self { buckets: vec![VACANT; 2 * self.buckets.len()], len: 0 };
        let smaller = core::mem::replace(self, larger);
        for bucket in smaller.buckets.iter().filter(|bucket| bucket.term != NO_TERM) {
            self.insert(bucket.hash.into(), bucket.term);
        }
    }

    pub fn capacity(&self) -> usize {
        self.buckets.len()
    }

    /// Takes out the terms from `floor` on.
    pub fn retain_below(&mut self, floor: Term) {
        let kept: Vec<_> = self.buckets.iter().copied().filter(|bucket| bucket.term < floor).collect();
        self.buckets.fill(VACANT);
        self.len = 0;
        kept.iter().for_each(|bucket| self.insert(bucket.hash.into(), bucket.term));
    }

    /// Takes out a term that the table holds, and closes the gap so that no later probe ends too early.
    pub fn remove(&mut self, hash: u64, term: Term) {
        let mut gap = self.wrap(hash as u32 as usize);
        while self.buckets[gap].term != term {
            gap = self.wrap(gap + 1);
        }
        let mut index = self.wrap(gap + 1);
        while self.buckets[index].term != NO_TERM {
            let bucket = self.buckets[index];
            // A term can move back only as far as the bucket at which its probe starts.
            if self.wrap(index.wrapping_sub(bucket.hash as usize)) >= self.wrap(index.wrapping_sub(gap)) {
                self.buckets[gap] = bucket;
                gap = index;
            }
            index = self.wrap(index + 1);
        }
        self.buckets[gap] = VACANT;
        self.len -= 1;
    }
}
