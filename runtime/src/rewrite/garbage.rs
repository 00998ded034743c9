//! Decides when a rewrite frees its dead terms, and which terms are still needed. The tree does the freeing.
//!
//! A collection takes time in the number of live terms, and loses the remembered normal forms. So the next one waits
//! until several times as much has been made as survived the last, which keeps the cost for each step constant.
//!
//! A collection is also when the size of a rewrite is known. Under a size limit, one is made in time to notice that
//! limit before it is exceeded by more than a quarter.

use super::attempts::Attempt;
use super::run::{RewriteFrame, RewriteRun, Rewriter};
use crate::program::Program;
use crate::rewrite::builder::WORDS_PER_TERM;
use crate::search::suspend::term_mut;
use crate::terms::Build;
use alloc::vec::Vec;
use matcher_core::internal::scope::HUGE_ARITY;

/// Fewer words of new terms than this are never worth a collection.
const MIN_GARBAGE_WORDS: usize = 1 << 20;
/// Each root and each term that survives a collection allows this many words to be made before the next.
const GARBAGE_WORDS_PER_SURVIVOR: usize = 32;
/// About how many words a frame takes.
const WORDS_PER_FRAME: usize = 4;
/// Carrying a term or a root through a collection is charged as this much work.
const WORK_PER_SURVIVOR: usize = 8;

/// The accounts of the terms that one rewrite has made.
pub(super) struct Heap {
    /// Terms below this index are the caller's, and are never freed or moved.
    pub floor: usize,
    /// How many arguments those terms have.
    floor_args: usize,
    /// The size limit in words.
    max_words: usize,
    /// The words of the new terms that the last collection left.
    kept_words: usize,
    /// How many words of terms may be made between the last collection and the next.
    allowance: usize,
}

impl Heap {
    pub fn new(terms: &impl Build, size_limit: Option<u64>) -> Self {
        let max_terms = size_limit.and_then(|limit| usize::try_from(limit).ok()).unwrap_or(usize::MAX);
        let max_words = max_terms.saturating_mul(WORDS_PER_TERM);
        let allowance = MIN_GARBAGE_WORDS.min(max_words);
        Self { floor: terms.size(), floor_args: terms.total_args(), max_words, kept_words: 0, allowance }
    }

    /// A number of arguments that is certain to exceed the size limit. The builder only tests huge lists against it.
    pub fn max_args(&self) -> usize {
        self.max_words.max(HUGE_ARITY)
    }
}

impl<T: Copy> Rewriter<T> {
    /// Visits every handle that the rewrite still needs, always in the same order.
    fn for_each_root(&mut self, current: &mut RewriteFrame<T>, mut visit: impl FnMut(&mut T)) {
        self.frames.iter_mut().chain([current]).for_each(|frame| visit(&mut frame.term));
        self.build_memory.stack.iter_mut().for_each(&mut visit);
        self.attempts.iter_mut().flat_map(Attempt::terms_mut).for_each(&mut visit);
        self.batches.iter_mut().filter_map(term_mut).for_each(&mut visit);
        self.stacks.terms.iter_mut().for_each(&mut visit);
        self.stacks.memo.terms_mut().for_each(visit);
    }
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// Collects if enough has been made. `current` is the frame that is not on the stack.
    ///
    /// Terms may move. Only the handles in `current` and on the rewriter's stacks are updated.
    #[inline]
    pub(super) fn collect_garbage_if_due(&mut self, current: &mut RewriteFrame<S::Term>) {
        if self.rewriter.build_memory.words_made > self.heap.allowance {
            *current = self.collect_garbage(*current);
        }
    }

    /// Takes and gives the current frame by value, so that the caller can keep it in registers.
    #[cold]
    fn collect_garbage(&mut self, mut current: RewriteFrame<S::Term>) -> RewriteFrame<S::Term> {
        let mut roots = Vec::new();
        self.rewriter.stacks.memo.thin_out();
        self.rewriter.for_each_root(&mut current, |root| roots.push(*root));
        let root_count = roots.len();
        if self.engine.program.has_conditions() {
            self.add_normal_subterms(&mut roots);
        }

        self.terms.collect(self.heap.floor, &mut roots);
        let mut moved = roots.iter();
        self.rewriter.for_each_root(&mut current, |root| *root = moved.next().copied().unwrap_or(*root));
        self.rewriter.stacks.memo.rehash(self.terms);

        self.take_stock(roots.len());
        self.rewriter.forget_terms();
        self.engine.arena.forget_subterms();
        // The trail has been emptied.
        self.rewriter.frames.iter_mut().chain([&mut current]).for_each(|frame| frame.trail_base = 0);
        roots[root_count..].iter().for_each(|&term| self.remember_as_normal(term));
        current
    }

    /// Appends to `roots` their subterms that are known to be normal, so that this can be known again afterwards.
    ///
    /// Without conditions it is found out again by one search of each. With them, that could take any time.
    fn add_normal_subterms(&self, roots: &mut Vec<S::Term>) {
        let mut is_visited = Vec::new();
        let mut pending: Vec<_> = roots.iter().map(|&root| (root, false)).collect();
        while let Some((term, is_in_normal_term)) = pending.pop() {
            let index = self.terms.index(term);
            if is_visited.len() <= index {
                is_visited.resize(index + 1, false);
            }
            if !core::mem::replace(&mut is_visited[index], true) {
                let is_normal = is_in_normal_term || self.is_known_normal(term);
                roots.extend(is_normal.then_some(term));
                pending.extend(self.terms.args(term).map(|arg| (arg, is_normal)));
            }
        }
    }

    /// Tests the size limit after a collection that had this many roots, and plans the next one.
    fn take_stock(&mut self, roots: usize) {
        let Rewriter { frames, build_memory, attempts, stacks, .. } = &mut *self.rewriter;
        let heap = &mut self.heap;
        let kept_terms = self.terms.size() - heap.floor;
        let frees_nothing = self.terms.size() == 0;
        heap.kept_words = if frees_nothing {
            heap.kept_words.saturating_add(build_memory.words_made)
        } else {
            WORDS_PER_TERM * kept_terms + (self.terms.total_args() - heap.floor_args)
        };
        let waiting_words = stacks.words() + attempts.iter().map(Attempt::words).sum::<usize>();
        let stack_words = WORDS_PER_FRAME * frames.len() + build_memory.stack.len() + waiting_words;
        let words = heap.kept_words.saturating_add(stack_words);
        build_memory.is_oversized |= words > heap.max_words;

        let survivors = kept_terms + roots;
        self.engine.arena.charge(WORK_PER_SURVIVOR * survivors);
        let worthwhile = MIN_GARBAGE_WORDS.max(GARBAGE_WORDS_PER_SURVIVOR * survivors);
        let room = heap.max_words.saturating_sub(words).saturating_add(heap.max_words / 4);
        heap.allowance = worthwhile.min(room);
    }
}
