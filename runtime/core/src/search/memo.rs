//! A hash table for one search, emptied in constant time.
//!
//! It uses open addressing with linear probing, and is at most half full. Each slot carries the *epoch* in which it was
//! written, and counts as vacant in any other. So starting a new epoch empties the table, however large an earlier
//! search has made it.

use alloc::vec;
use alloc::vec::Vec;

/// What was computed, and from which two numbers.
#[derive(Clone, Copy)]
pub struct MemoKey {
    /// One of the constants below in the top four bits, and the number of a table, a site or a pattern in the rest.
    pub kind: u32,
    pub first: u64,
    pub second: u64,
}

/// From the identities of a term and an input, to a table's range of cells.
pub const ROWS: u32 = 0;
/// From the identities of a commutative application and an input, to a table's range of edges.
pub const EDGES: u32 = 1 << 28;
/// From the identities of an application and a needle, to the set of the arguments that are free of the needle.
pub const FREE_ARGS: u32 = 2 << 28;
/// From a stamp and the hash of a state, to the first cell of that state.
pub const STATE: u32 = 3 << 28;
/// From 0 and the hash of a match, to the first cell of that match.
pub const MATCH: u32 = 4 << 28;
/// From the identity of a list and 0, to nothing once it has been asked for; and with 1, to the start of its index.
pub const INDEX: u32 = 8 << 28;
/// From the identities of an application and a needle, to whether the application is free of the needle.
pub const FREE_OF_TERM: u32 = 5 << 28;
/// As [`FREE_OF_TERM`], for a needle that is an integer, or with 1 added, a declared symbol.
pub const FREE_OF_ATOM: u32 = 6 << 28;
/// From the identity of a term and a cutoff, to nothing. The site's loop over subterms finds nothing in that term.
pub const BARREN: u32 = 7 << 28;
/// Added to [`ROWS`] or [`EDGES`], this says that the key has places and not identities.
pub const BY_PLACE: u32 = 9 << 28;

/// An entry. The fields of the key are spelt out, so that `epoch` fills their padding and a slot takes 32 bytes.
#[derive(Clone, Copy, Default)]
struct MemoSlot {
    epoch: u32,
    kind: u32,
    first: u64,
    second: u64,
    result: u64,
}

/// A map from keys to words.
#[derive(Default)]
pub struct Memo {
    /// There are none, or a power of two.
    slots: Vec<MemoSlot>,
    /// It is never 0 while there are slots, so a default slot is vacant.
    epoch: u32,
    /// The number of slots of this epoch.
    len: usize,
}

impl Memo {
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn clear(&mut self) {
        self.len = 0;
        if self.epoch == u32::MAX {
            // The epochs start again, and old slots must not come back to life.
            self.slots.fill(MemoSlot::default());
            self.epoch = 0;
        }
        self.epoch += 1;
    }

    /// The result, or else the index of the vacant slot where it belongs.
    #[inline]
    fn find(&self, MemoKey { kind, first, second }: MemoKey) -> Result<u64, usize> {
        let mixed = (first ^ second.rotate_left(20) ^ (u64::from(kind) << 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mut index = (mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(30) as usize;
        loop {
            index &= self.slots.len().wrapping_sub(1);
            let Some(slot) = self.slots.get(index).filter(|slot| slot.epoch == self.epoch) else { return Err(index) };
            if slot.kind == kind && slot.first == first && slot.second == second {
                return Ok(slot.result);
            }
            index += 1;
        }
    }

    #[inline]
    pub fn get(&self, key: MemoKey) -> Option<u64> {
        self.find(key).ok()
    }

    /// Adds a result, unless the key has one already.
    #[inline]
    pub fn insert(&mut self, key: MemoKey, result: u64) {
        // A small table can afford to be emptier, which shortens probes.
        let slots_per_entry = if self.len < 4096 { 4 } else { 2 };
        if self.len >= self.slots.len() / slots_per_entry {
            self.grow();
        }
        if let Err(index) = self.find(key) {
            let MemoKey { kind, first, second } = key;
            self.slots[index] = MemoSlot { epoch: self.epoch, kind, first, second, result };
            self.len += 1;
        }
    }

    /// Moves the entries of this epoch to a table of twice the size.
    #[cold]
    fn grow(&mut self) {
        let slots = vec![MemoSlot::default(); (2 * self.slots.len()).max(256)];
        let mut grown = Self { slots, epoch: 1, len: 0 };
        for slot in self.slots.iter().filter(|slot| slot.epoch == self.epoch) {
            grown.insert(MemoKey { kind: slot.kind, first: slot.first, second: slot.second }, slot.result);
        }
        *self = grown;
    }
}
