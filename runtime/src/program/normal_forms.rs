//! What one rewrite has learnt about terms, by their indices.

use alloc::vec::Vec;

#[derive(Clone, Copy)]
pub enum Fact<T> {
    Unknown,
    /// Its arguments are normal.
    NormalArgs,
    /// Its normal form, and the steps that it took. They count again each time, so that the step limit stays exact.
    Becomes(T, u32),
}

const NORMAL_ARGS: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Slot<T> {
    epoch: u32,
    steps: u32,
    normal: T,
}

/// A slot of another epoch is vacant.
pub struct NormalForms<T> {
    slots: Vec<Slot<T>>,
    epoch: u32,
}

impl<T> Default for NormalForms<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), epoch: 1 }
    }
}

impl<T: Copy> NormalForms<T> {
    pub fn forget(&mut self) {
        self.epoch = self.epoch.checked_add(1).unwrap_or_else(|| {
            self.slots.clear();
            1
        });
    }

    #[inline]
    pub fn of(&self, index: usize) -> Fact<T> {
        match self.slots.get(index) {
            Some(slot) if slot.epoch == self.epoch && slot.steps == NORMAL_ARGS => Fact::NormalArgs,
            Some(slot) if slot.epoch == self.epoch => Fact::Becomes(slot.normal, slot.steps),
            _ => Fact::Unknown,
        }
    }

    #[inline]
    pub fn is_normal(&self, index: usize) -> bool {
        matches!(self.of(index), Fact::Becomes(_, 0))
    }

    #[inline]
    pub fn note_normal_args(&mut self, index: usize, term: T) {
        if let Fact::Unknown = self.of(index) {
            self.put(index, term, NORMAL_ARGS);
        }
    }

    #[inline]
    pub fn note_normal_form(&mut self, index: usize, normal: T, steps: u64) {
        if steps < NORMAL_ARGS.into() {
            self.put(index, normal, steps as u32);
        }
    }

    #[inline]
    fn put(&mut self, index: usize, normal: T, steps: u32) {
        if self.slots.len() <= index {
            self.slots.resize((index + 1).next_power_of_two(), Slot { epoch: 0, steps, normal });
        }
        self.slots[index] = Slot { epoch: self.epoch, steps, normal };
    }
}
