//! Lets rules make terms in a view, and frees those that they no longer need.

use super::view::{Entry, Label, NOWHERE, Origin, TreeTerm, TreeView};
use crate::terms::Build;
use alloc::borrow::Cow;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;
use matcher_core::{Node, Terms};

impl<E> Build for TreeView<'_, E> {
    const KEEPS_SHAPE: bool = true;

    fn make(&mut self, node: Node<'_>, args: &mut [TreeTerm]) -> TreeTerm {
        self.add(Label::new(node, |text| Cow::Owned(text.into())), args, NOWHERE, Origin::Rule)
    }

    #[inline]
    fn index(&self, term: TreeTerm) -> usize {
        term.0 as usize
    }

    #[inline]
    fn size(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    fn total_args(&self) -> usize {
        self.args.len()
    }

    #[inline]
    fn collect(&mut self, floor: usize, roots: &mut [TreeTerm]) {
        if floor < self.entries.len() {
            self.free_garbage(floor, roots);
        }
    }

    #[inline]
    fn begin_search(&mut self) {
        if let Some(twins) = &mut self.twins {
            twins.get_mut().clear();
        }
    }

    fn settle_replacement(&mut self, redex: TreeTerm, replacement: TreeTerm, first_new: usize) -> TreeTerm {
        self.restore_order(redex, replacement, first_new)
    }

    fn keep_shape(&mut self, old: TreeTerm, rebuilt: TreeTerm, args: &[TreeTerm]) {
        // The laws may have given some other term, which is in its own shape already.
        if args.contains(&rebuilt) || self.head(rebuilt) != self.head(old) {
            return;
        }
        let Entry { position, origin, args: old_args, .. } = self.entry(old);
        let position = *position;
        let source = match origin {
            Origin::Untouched { source } => Some(*source),
            Origin::Rebuilt { source, slots } if self.slice(slots) == self.slice(old_args) => Some(*source),
            // Its arguments are no longer those that the source has places for.
            _ => None,
        };
        let origin = match source.filter(|_| !self.is_irregular) {
            Some(source) => Origin::Rebuilt { source, slots: self.add_args(args) },
            None => Origin::Rule,
        };
        let entry = &mut self.entries[rebuilt.0 as usize];
        (entry.position, entry.origin) = (position, origin);
    }
}

impl Entry<'_> {
    /// The places of the lists of terms that the entry needs.
    fn lists(&mut self) -> impl Iterator<Item = &mut Range<u32>> {
        let slots = if let Origin::Rebuilt { slots, .. } = &mut self.origin { Some(slots) } else { None };
        [&mut self.args].into_iter().chain(slots)
    }
}

impl<E> TreeView<'_, E> {
    /// Keeps of the entries from `floor` on those that `roots` need. Arguments come before their parents.
    fn free_garbage(&mut self, floor: usize, roots: &mut [TreeTerm]) {
        let first_arg = self.entries[floor].args.start;
        let mut young = self.entries.split_off(floor);
        let young_args = self.args.split_off(first_arg as usize);
        let list =
            |range: &Range<u32>| &young_args[(range.start - first_arg) as usize..(range.end - first_arg) as usize];
        let young_index = |term: &TreeTerm| (term.0 as usize).checked_sub(floor);

        let mut is_live = vec![false; young.len()];
        roots.iter().filter_map(young_index).for_each(|index| is_live[index] = true);
        for (index, entry) in young.iter_mut().enumerate().rev() {
            if is_live[index] {
                entry.lists().flat_map(|range| list(range)).filter_map(young_index).for_each(|arg| is_live[arg] = true);
            }
        }

        let mut moved = Vec::with_capacity(young.len());
        let forward = |moved: &[TreeTerm], term: &TreeTerm| young_index(term).map_or(*term, |index| moved[index]);
        for (mut entry, is_live) in young.into_iter().zip(is_live) {
            moved.push(TreeTerm(self.entries.len() as u32));
            if is_live {
                for range in entry.lists() {
                    let start = self.args.len() as u32;
                    self.args.extend(list(range).iter().map(|arg| forward(&moved, arg)));
                    *range = start..self.args.len() as u32;
                }
                self.entries.push(entry);
            }
        }
        roots.iter_mut().for_each(|root| *root = forward(&moved, root));
    }
}
