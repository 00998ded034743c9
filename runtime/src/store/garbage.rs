//! Frees the young terms that nothing needs.

use super::{Entry, Store, Term, VACANT};
use crate::terms::{Terms, tag};
use alloc::vec;
use alloc::vec::Vec;

/// The index of a term among those from `floor` on.
fn since(floor: usize, term: Term) -> Option<usize> {
    (term.0 as usize).checked_sub(floor)
}

impl Store {
    pub(super) fn free_garbage(&mut self, floor: usize, roots: &mut [Term]) {
        let floor = floor.min(self.entries.len());
        let live = self.live_since(floor, roots);
        for index in floor..self.entries.len() {
            let mut slot = self.entries[index].hash as usize & (self.table.len() - 1);
            while self.table[slot].0 != Term(index as u32) {
                slot = (slot + 1) & (self.table.len() - 1);
            }
            // No older entry lies behind it in a run of slots, since entries go in oldest first.
            self.table[slot] = VACANT;
        }
        self.slide(floor, &live, roots);
        (floor..self.entries.len()).for_each(|index| self.enter(index));
    }

    fn live_since(&self, floor: usize, roots: &[Term]) -> Vec<bool> {
        let mut live = vec![false; self.entries.len() - floor];
        roots.iter().filter_map(|&root| since(floor, root)).for_each(|index| live[index] = true);
        for index in (0..live.len()).rev() {
            let term = Term((floor + index) as u32);
            live[index] |= self.entry(term).text_index().is_some_and(|text| self.texts[text].is_declared);
            if live[index] {
                self.args(term).filter_map(|arg| since(floor, arg)).for_each(|index| live[index] = true);
            }
        }
        live
    }

    /// Slides the survivors down in order, which keeps commutative arguments sorted.
    fn slide(&mut self, floor: usize, live: &[bool], roots: &mut [Term]) {
        let young = &self.entries[floor..];
        let mut args_end =
            young.iter().find(|entry| tag::is_application(entry.tag)).map_or(self.args.len(), Entry::index);
        let mut texts_end = young.iter().find_map(Entry::text_index).unwrap_or(self.texts.len());
        let (mut moved, mut end) = (vec![VACANT.0; live.len()], floor);
        let forward = |moved: &[Term], term| since(floor, term).map_or(term, |index| moved[index]);
        for index in (0..live.len()).filter(|&index| live[index]) {
            let mut entry = self.entries[floor + index];
            if tag::is_application(entry.tag) {
                let start = entry.index();
                entry.data -= (start - args_end) as u64;
                for from in start..start + entry.arity as usize {
                    self.args[args_end] = forward(&moved, self.args[from]);
                    args_end += 1;
                }
            } else if let Some(text) = entry.text_index() {
                self.texts.swap(texts_end, text);
                entry.data -= (text - texts_end) as u64;
                texts_end += 1;
            }
            (self.entries[end], moved[index]) = (entry, Term(end as u32));
            end += 1;
        }
        self.entries.truncate(end);
        self.args.truncate(args_end);
        self.texts.truncate(texts_end);
        roots.iter_mut().for_each(|root| *root = forward(&moved, *root));
    }
}
