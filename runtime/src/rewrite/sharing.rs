//! Keeps the shared nodes of a user's graph shared, under the strategies that start from the top.
//!
//! A node that the rules of an ancestor can see is traversed again for each of its parents, since each may become a redex
//! on the way. An interned tree then arrives at the same terms by itself. Any other would get a copy for each parent, so
//! what the first traversal made is handed to the later ones.

use super::agenda::Slot;
use super::calls::{Role, hash_arguments};
use super::run::{LimitReached, RewriteRun};
use crate::program::Program;
use crate::terms::Build;
use crate::terms::build::is_same_term;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

/// All terms are known by their indices.
pub(super) struct Sharing<T> {
    /// From a redex, to its rule and its replacement.
    steps: BTreeMap<usize, (u32, T)>,
    /// From a copy, to the node of which it is a copy, or a copy of a copy.
    originals: BTreeMap<usize, usize>,
    /// From such a node and a hash of new arguments, to those arguments and the copy that has them.
    copies: BTreeMap<(usize, u64), (Vec<T>, T)>,
}

impl<T> Default for Sharing<T> {
    fn default() -> Self {
        Self { steps: BTreeMap::new(), originals: BTreeMap::new(), copies: BTreeMap::new() }
    }
}

impl<T> Sharing<T> {
    #[inline]
    pub fn clear(&mut self) {
        if !self.steps.is_empty() || !self.copies.is_empty() {
            *self = Self::default();
        }
    }
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// Whether the terms are the user's own nodes, and not those of a `Store` or of a view.
    pub(super) const IS_GRAPH: bool = !S::INTERNED && !S::KEEPS_PLACES;

    /// As `step_at`, but a node is replaced by the same term each time.
    #[inline]
    pub(super) fn shared_step_at(&mut self, term: &mut S::Term) -> Result<bool, LimitReached> {
        let index = self.terms.index(*term);
        if !Self::IS_GRAPH || index == S::NO_INDEX {
            return self.step_at(term);
        }
        if let Some(&(rule, replacement)) = self.rewriter.sharing.steps.get(&index) {
            // It still counts, because in a tree that interns its own nodes, remembered steps can form a loop.
            self.count_step(rule)?;
            self.note_latest_rule(Role::Steps);
            *term = replacement;
            return Ok(true);
        }
        // A condition may bring on a collection, so the redex waits in a slot, where it is moved along.
        let slot = self.rewriter.agenda.add_slot(*term);
        let has_stepped = self.step_at(term)?;
        let index = self.terms.index(self.rewriter.agenda.term_in(slot));
        self.rewriter.agenda.drop_from(slot);
        if let Some(rule) = self.recent_rules.latest().filter(|_| has_stepped) {
            self.rewriter.sharing.steps.insert(index, (rule, *term));
        }
        Ok(has_stepped)
    }

    /// As `rebuild`, but a node that gets the same arguments again gives the same copy.
    #[inline]
    pub(super) fn shared_rebuild(&mut self, term: S::Term, base: Slot) -> S::Term {
        if !Self::IS_GRAPH || self.has_arguments(term, base) {
            return self.rebuild(term, base);
        }
        let index = self.terms.index(term);
        let original = self.rewriter.sharing.originals.get(&index).copied().unwrap_or(index);
        let args = self.rewriter.agenda.terms_from(base).to_vec();
        let key = (original, hash_arguments(self.terms, 0, &args));
        if let Some((known, copy)) = self.rewriter.sharing.copies.get(&key)
            && known.len() == args.len()
            && known.iter().zip(&args).all(|(&known, &arg)| is_same_term(self.terms, known, arg))
        {
            self.rewriter.agenda.drop_from(base);
            return *copy;
        }
        let copy = self.rebuild(term, base);
        // The laws may have left one of the arguments in its place.
        if self.terms.head(copy) == self.terms.head(term) {
            self.rewriter.sharing.originals.insert(self.terms.index(copy), original);
        }
        self.rewriter.sharing.copies.insert(key, (args, copy));
        copy
    }
}
