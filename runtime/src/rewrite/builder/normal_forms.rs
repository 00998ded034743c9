//! The table of what one rewrite has learnt about terms. `rewrite/memo.rs` explains how it is filled and used.
//!
//! It is an array that is indexed by `Build::index`. Each slot is stamped with the *epoch* in which it was written, and
//! a slot of an earlier epoch counts as vacant. So forgetting everything is one increment, however large the table is.

use alloc::vec::Vec;

/// What is known about one term.
#[derive(Clone, Copy)]
pub enum Fact<T> {
    Unknown,
    /// The term's arguments are normal, but no rule has been tried at its top.
    NormalArgs,
    /// The term rewrites to `normal_form` in `steps` steps. With no steps, it is normal itself.
    RewritesTo {
        normal_form: T,
        steps: u64,
    },
}

/// In place of a count of steps, this stands for [`Fact::NormalArgs`].
const NORMAL_ARGS: u64 = u64::MAX;
/// Slots that were never written have this epoch, which is never the current one.
const NO_EPOCH: u32 = 0;
const FIRST_EPOCH: u32 = 1;

/// A [`Fact`] in packed form.
#[derive(Clone, Copy)]
struct FactSlot<T> {
    epoch: u32,
    steps: u64,
    normal_form: T,
}

/// A [`Fact`] for each term, by the term's index.
pub struct NormalForms<T> {
    slots: Vec<FactSlot<T>>,
    epoch: u32,
}

impl<T> Default for NormalForms<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), epoch: FIRST_EPOCH }
    }
}

impl<T: Copy> NormalForms<T> {
    /// Makes every term unknown.
    pub fn forget(&mut self) {
        if self.epoch == u32::MAX {
            // The epochs start again, so old slots could otherwise pass for current ones.
            self.slots.clear();
            self.epoch = FIRST_EPOCH;
        } else {
            self.epoch += 1;
        }
    }

    #[inline]
    pub fn fact(&self, index: usize) -> Fact<T> {
        match self.slots.get(index) {
            Some(slot) if slot.epoch == self.epoch && slot.steps == NORMAL_ARGS => Fact::NormalArgs,
            Some(slot) if slot.epoch == self.epoch => {
                Fact::RewritesTo { normal_form: slot.normal_form, steps: slot.steps }
            }
            _ => Fact::Unknown,
        }
    }

    /// Whether the term is known to be normal.
    #[inline]
    pub fn is_normal(&self, index: usize) -> bool {
        matches!(self.fact(index), Fact::RewritesTo { steps: 0, .. })
    }

    /// Records that the arguments of `term`, which has this index, are normal, unless more is known already.
    #[inline]
    pub fn note_normal_args(&mut self, index: usize, term: T) {
        if let Fact::Unknown = self.fact(index) {
            self.write(index, term, NORMAL_ARGS);
        }
    }

    /// Records a term's normal form, unless the count of steps does not fit in a slot.
    #[inline]
    pub fn note_normal_form(&mut self, index: usize, normal_form: T, steps: u64) {
        if steps < NORMAL_ARGS {
            self.write(index, normal_form, steps);
        }
    }

    #[inline]
    fn write(&mut self, index: usize, normal_form: T, steps: u64) {
        if self.slots.len() <= index {
            // `T` has no default, so the vacant slots hold the term that is at hand.
            let vacant = FactSlot { epoch: NO_EPOCH, steps, normal_form };
            self.slots.resize((index + 1).next_power_of_two(), vacant);
        }
        self.slots[index] = FactSlot { epoch: self.epoch, steps, normal_form };
    }
}
