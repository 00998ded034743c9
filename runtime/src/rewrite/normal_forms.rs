//! The normal forms of the terms that one rewrite has visited, so that a shared subterm is rewritten once.
//!
//! It is an array that is indexed by `Build::index`. Each slot is stamped with the *epoch* in which it was written, and
//! a slot of an earlier epoch counts as vacant. So forgetting is one increment, however large the table is. A garbage
//! collection moves only new terms, so what is known of the caller's terms alone has an epoch that lasts for the rewrite.

use alloc::vec::Vec;

/// Slots that were never written have this epoch, which is never a current one.
const NO_EPOCH: u32 = 0;

#[derive(Clone, Copy)]
struct Entry<T> {
    epoch: u32,
    normal_form: T,
}

pub struct NormalForms<T> {
    entries: Vec<Entry<T>>,
    /// The epoch of the entries that last for the rewrite, and that of those that last until the next collection.
    lasting: u32,
    passing: u32,
}

impl<T> Default for NormalForms<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), lasting: NO_EPOCH, passing: NO_EPOCH }
    }
}

impl<T: Copy> NormalForms<T> {
    /// Makes every term unknown.
    pub fn forget_all(&mut self) {
        if self.passing >= u32::MAX - 1 {
            // The epochs start again, so old slots could otherwise pass for current ones.
            *self = Self::default();
        }
        self.lasting = self.passing + 1;
        self.passing += 2;
    }

    /// Forgets all that involves a term that may have moved.
    pub fn forget_passing(&mut self) {
        if self.passing == u32::MAX { self.forget_all() } else { self.passing += 1 }
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<T> {
        let entry = self.entries.get(index)?;
        (entry.epoch == self.passing || entry.epoch == self.lasting).then_some(entry.normal_form)
    }

    /// Records the normal form of the term with this index. It `is_lasting` if no collection moves either term.
    #[inline]
    pub fn insert(&mut self, index: usize, normal_form: T, is_lasting: bool) {
        if self.entries.len() <= index {
            // `T` has no default, so the vacant slots hold the term that is at hand.
            self.entries.resize((index + 1).next_power_of_two(), Entry { epoch: NO_EPOCH, normal_form });
        }
        self.entries[index] = Entry { epoch: if is_lasting { self.lasting } else { self.passing }, normal_form };
    }
}
