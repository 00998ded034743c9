//! Compares the terms of a view, in time that is linear in their size however often they are compared.
//!
//! Each occurrence of a term has an entry of its own, so equal terms have different handles. Most unequal pairs differ in
//! their hashes. A small pair is then compared directly. The terms of a large one are sorted into *classes* of equal terms,
//! from the leaves up, and their classes are kept for the next comparison.

use super::atoms::{INTERNED_NAME, LONG_TEXT};
use super::family::Label;
use super::graph::{Entry, NO_HASH, NONE, TreeTerm};
use super::view::TreeView;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use matcher_core::internal::compare::{absorb, finish, is_commutative, pair_of};
use matcher_core::v1::tag;
use matcher_core::{Node, Terms};

/// A comparison of up to this many pairs of terms is made directly. It also bounds the recursion.
const SMALL_COMPARISON: usize = 128;

/// The terms that have been sorted into classes. A class is known by the handle of its first term.
#[derive(Default)]
pub(super) struct Classes {
    /// For each term its class, or `NONE`.
    of_terms: Vec<u32>,
    /// From the hash of a top and the classes of some arguments, to the classes that have those.
    by_contents: BTreeMap<(u64, Vec<u32>), Vec<TreeTerm>>,
}

impl Classes {
    fn get(&self, term: TreeTerm) -> Option<u32> {
        self.of_terms.get(term.0 as usize).copied().filter(|&class| class != NONE)
    }
}

/// The arguments of the long list that has been searched last.
#[derive(Default)]
pub(super) struct ListIndex {
    /// A search may go back and forth between a few lists.
    lists: BTreeMap<TreeTerm, Vec<(u64, u32)>>,
}

const MOST_INDEXED_LISTS: usize = 16;

impl<E> TreeView<'_, E> {
    /// Whether two different entries are equal.
    #[inline(never)]
    pub(super) fn compare(&self, left: TreeTerm, right: TreeTerm) -> bool {
        self.compare_within(left, right, &mut { SMALL_COMPARISON })
            .unwrap_or_else(|| self.class_of(left) == self.class_of(right))
    }

    /// Whether two entries are equal apart from their arguments.
    #[inline(always)]
    fn have_same_top(&self, left: TreeTerm, right: TreeTerm, [own, other]: [&Entry; 2]) -> bool {
        if own.arity != other.arity || ((own.is_unique | other.is_unique) && !is_one_unique_node(own, other)) {
            return false;
        }
        if tag::is_head(own.top) {
            return tag::is_head(other.top) && self.same_head(own.top, other.top);
        }
        let has_text = own.top == tag::SYMBOL_TOP || own.top == tag::STR_TOP;
        own.top == other.top
            && own.payload == other.payload
            && (!has_text || own.payload < INTERNED_NAME || self.have_same_text(left, right, [own, other]))
    }

    #[inline(never)]
    fn have_same_text(&self, left: TreeTerm, right: TreeTerm, [own, other]: [&Entry; 2]) -> bool {
        if own.payload == LONG_TEXT {
            return self.text_of(left) == self.text_of(right);
        }
        let labels = [own, other].map(|entry| self.sources.label(entry.source));
        matches!(labels, [Label::Name(own), Label::Name(other)] if own.is(other))
    }

    /// Whether two terms are equal, unless that takes more than `budget` pairs.
    fn compare_within(&self, left: TreeTerm, right: TreeTerm, budget: &mut usize) -> Option<bool> {
        *budget = budget.checked_sub(1)?;
        let tops = self.with_entry(left, |own| {
            self.with_entry(right, |other| {
                let differ_in_hash = own.hash != other.hash && own.hash != NO_HASH && other.hash != NO_HASH;
                let is_same = !differ_in_hash && self.have_same_top(left, right, [own, other]);
                is_same.then(|| (own.top, own.args(), other.args()))
            })
        });
        let Some((top, own, other)) = tops else { return Some(false) };
        let mut is_equal = |own, other| {
            let (own, other) = (self.arg_at(own), self.arg_at(other));
            self.settle(own, other).or_else(|| self.compare_within(own, other, budget))
        };
        // A bit for each position of an argument that can change places.
        let commuting = match self.signature.pair(top, own.len()) {
            None if !self.signature.laws(top).commutative => {
                return own
                    .zip(other)
                    .map(|(own, other)| is_equal(own, other))
                    .find(|&answer| answer != Some(true))
                    .unwrap_or(Some(true));
            }
            _ if own.len() >= u64::BITS as usize => return None,
            Some([first, second]) => 1 << first | 1 << second,
            None => (1u64 << own.len()) - 1,
        };
        let mut unpaired = commuting;
        for (position, arg) in own.enumerate() {
            let mut untried = if commuting >> position & 1 == 1 { unpaired } else { 1 << position };
            while untried != 0 && !is_equal(arg, other.start + untried.trailing_zeros() as usize)? {
                untried &= untried - 1;
            }
            if untried == 0 {
                return Some(false);
            }
            unpaired &= !(1 << untried.trailing_zeros());
        }
        Some(true)
    }

    /// Whether two terms are equal, if their entries tell at a glance.
    #[inline(always)]
    pub(super) fn settle(&self, left: TreeTerm, right: TreeTerm) -> Option<bool> {
        if left == right {
            return Some(true);
        }
        let (own, other) = (self.graph.entries.get(left.0 as usize)?, self.graph.entries.get(right.0 as usize)?);
        if own.hash != other.hash {
            return Some(false);
        }
        let is_plain_atom = !tag::is_head(own.top) && own.payload < INTERNED_NAME && !(own.is_unique | other.is_unique);
        is_plain_atom.then_some(own.top == other.top && own.payload == other.payload)
    }

    /// Calls `finish` with each subterm that is not `is_done`, arguments first.
    fn for_each_bottom_up<C>(
        &self,
        root: TreeTerm,
        state: &mut C,
        is_done: impl Fn(&C, TreeTerm) -> bool,
        mut finish: impl FnMut(&mut C, TreeTerm),
    ) {
        let mut pending = Vec::from([(root, false)]);
        while let Some((term, has_args)) = pending.pop() {
            if has_args {
                finish(state, term);
            } else if !is_done(state, term) {
                pending.push((term, true));
                pending.extend(self.args(term).map(|arg| (arg, false)));
            }
        }
    }

    #[cold]
    fn class_of(&self, root: TreeTerm) -> Option<u32> {
        let mut classes = self.classes.borrow_mut();
        let classes = &mut **classes.get_or_insert_default();
        self.for_each_bottom_up(
            root,
            classes,
            |classes, term| classes.get(term).is_some(),
            |classes, term| {
                let class = self.find_class(classes, term);
                let index = term.0 as usize;
                classes.of_terms.resize(classes.of_terms.len().max(index + 1), NONE);
                classes.of_terms[index] = class.0;
            },
        );
        classes.get(root)
    }

    /// The first term that equals one whose arguments have their classes.
    fn find_class(&self, classes: &mut Classes, term: TreeTerm) -> TreeTerm {
        let mut args: Vec<_> = self.args(term).filter_map(|arg| classes.get(arg)).collect();
        match pair_of(self, term) {
            Some([first, second]) if args[first] > args[second] => args.swap(first, second),
            None if is_commutative(self, term) => args.sort_unstable(),
            _ => {}
        }
        let entry = |term| self.with_entry(term, |entry| *entry);
        let own = entry(term);
        let top = if own.arity == 0 || own.is_unique { own.hash } else { self.hash_top(Node::Apply(own.top)) };
        let candidates = classes.by_contents.entry((top, args)).or_default();
        let is_equal = |&&other: &&TreeTerm| self.have_same_top(term, other, [&own, &entry(other)]);
        candidates.iter().find(is_equal).copied().unwrap_or_else(|| {
            candidates.push(term);
            term
        })
    }

    /// The hash of a term that is read on demand. It is kept, as are those of its subterms.
    #[cold]
    #[inline(never)]
    pub(super) fn hash_on_demand(&self, root: TreeTerm) -> u64 {
        let known = |term| self.with_entry(term, |entry| entry.hash);
        if self.graph.entries.is_empty() && known(root) == NO_HASH {
            self.for_each_bottom_up(
                root,
                &mut (),
                |(), term| known(term) != NO_HASH,
                |(), term| {
                    let ignores_order = is_commutative(self, term) || pair_of(self, term).is_some();
                    let seed = self.hash_top(self.node(term));
                    let state = self.args(term).fold(seed, |state, arg| absorb(state, known(arg), ignores_order));
                    self.memory_mut().graph.entries[term.0 as usize].hash = finish(state);
                },
            );
        }
        known(root)
    }

    /// The first position in a long list whose argument has the hash of `wanted`.
    #[inline(never)]
    pub(super) fn first_with_hash_of(&self, list: TreeTerm, wanted: TreeTerm) -> Option<usize> {
        let mut index = self.list_index.borrow_mut();
        let lists = &mut index.get_or_insert_default().lists;
        let Some(hashes) = lists.get_mut(&list) else {
            // One search is cheaper without an index, so a list gets that when it is asked again.
            if lists.len() == MOST_INDEXED_LISTS {
                lists.clear();
            }
            lists.insert(list, Vec::new());
            return Some(0);
        };
        if hashes.is_empty() {
            hashes.extend(self.args(list).map(|arg| self.structural_hash(arg)).zip(0..));
            hashes.sort_unstable();
        }
        let hash = self.structural_hash(wanted);
        let first = hashes.get(hashes.partition_point(|&(other, _)| other < hash));
        first.filter(|&&(other, _)| other == hash).map(|&(_, position)| position as usize)
    }
}

fn is_one_unique_node(own: &Entry, other: &Entry) -> bool {
    own.is_unique && other.is_unique && own.source == other.source
}
