//! A hash table for one search, emptied in constant time.

use alloc::vec;
use alloc::vec::Vec;

/// What was computed, and of which two things.
pub type Key = (u32, u64, u64);

// The top bits of a key's first part. The rest is the number of a subpattern, a site or a pattern.
pub const ROWS: u32 = 0;
pub const EDGES: u32 = 1 << 29;
pub const FREE: u32 = 2 << 29;
pub const STATE: u32 = 3 << 29;
pub const MATCH: u32 = 4 << 29;

#[derive(Clone, Copy, Default)]
struct Slot {
    epoch: u32,
    what: u32,
    first: u64,
    second: u64,
    result: u64,
}

/// Open addressing, at most half full. A slot of another epoch is vacant.
#[derive(Default)]
pub struct Memo {
    slots: Vec<Slot>,
    epoch: u32,
    len: usize,
}

impl Memo {
    pub fn clear(&mut self) {
        self.len = 0;
        self.epoch = self.epoch.checked_add(1).unwrap_or_else(|| {
            self.slots.fill(Slot::default());
            1
        });
    }

    /// The result, or else the vacant slot where it belongs.
    #[inline]
    fn find(&self, (what, first, second): Key) -> Result<u64, usize> {
        let mixed = (first ^ second.rotate_left(20) ^ u64::from(what) << 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mut index = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(30) as usize;
        loop {
            index &= self.slots.len().wrapping_sub(1);
            match self.slots.get(index) {
                Some(slot) if slot.epoch == self.epoch => {
                    if (slot.what, slot.first, slot.second) == (what, first, second) {
                        return Ok(slot.result);
                    }
                }
                _ => return Err(index),
            }
            index += 1;
        }
    }

    #[inline]
    pub fn get(&self, key: Key) -> Option<u64> {
        self.find(key).ok()
    }

    #[inline]
    pub fn insert(&mut self, key: Key, result: u64) {
        if self.len >= self.slots.len() / if self.len < 4096 { 4 } else { 2 } {
            self.grow();
        }
        if let Err(index) = self.find(key) {
            self.slots[index] = Slot { epoch: self.epoch, what: key.0, first: key.1, second: key.2, result };
            self.len += 1;
        }
    }

    #[cold]
    fn grow(&mut self) {
        let slots = vec![Slot::default(); (2 * self.slots.len()).max(256)];
        let old = core::mem::replace(self, Self { slots, epoch: 1, len: 0 });
        for slot in old.slots.iter().filter(|slot| slot.epoch == old.epoch) {
            self.insert((slot.what, slot.first, slot.second), slot.result);
        }
    }
}
