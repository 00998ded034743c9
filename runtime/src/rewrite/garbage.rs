//! Decides when a rewrite frees its dead terms, and which terms are still needed. The tree does the freeing.
//!
//! A collection takes time in the number of live terms, and loses the remembered normal forms. So the next one waits
//! until several times as much has been made as survived the last, which keeps the cost for each step constant.

use super::run::{RewriteFrame, RewriteRun, Rewriter};
use crate::program::Program;
use crate::terms::Build;
use alloc::vec::Vec;

/// Fewer words of new terms than this are never worth a collection.
pub(super) const MIN_GARBAGE_WORDS: usize = 1 << 20;
/// Each root and each term that survives a collection allows this many words to be made before the next.
const GARBAGE_WORDS_PER_SURVIVOR: usize = 32;

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// Collects if enough has been made. `current` is the frame that is not on the stack.
    ///
    /// Terms may move. Only the handles in `current`, in the frames and on the builder's stack are updated.
    #[inline]
    pub(super) fn collect_garbage_if_due(&mut self, current: &mut RewriteFrame<S::Term>) {
        if self.rewriter.build_memory.words_made > self.garbage_allowance {
            *current = self.collect_garbage(*current);
        }
    }

    /// Takes and gives the current frame by value, so that the caller can keep it in registers.
    #[cold]
    fn collect_garbage(&mut self, mut current: RewriteFrame<S::Term>) -> RewriteFrame<S::Term> {
        let Rewriter { frames, build_memory, .. } = &mut *self.rewriter;
        let mut handles = Vec::with_capacity(frames.len() + 1 + build_memory.stack.len());
        for frame in frames.iter_mut().chain([&mut current]) {
            // The trail is about to be emptied.
            frame.trail_base = 0;
            handles.push(&mut frame.term);
        }
        handles.extend(&mut build_memory.stack);

        let mut roots: Vec<_> = handles.iter().map(|handle| **handle).collect();
        self.terms.collect(self.floor, &mut roots);
        for (handle, &moved) in handles.into_iter().zip(&roots) {
            *handle = moved;
        }

        let survivors = self.terms.size() - self.floor + roots.len();
        self.garbage_allowance = MIN_GARBAGE_WORDS.max(GARBAGE_WORDS_PER_SURVIVOR * survivors);
        self.rewriter.forget_terms();
        current
    }
}
