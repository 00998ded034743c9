//! Decides when a rewrite frees its dead terms, and which terms are still needed. The tree does the freeing.
//!
//! A collection takes time in the number of live terms, and loses most of the remembered results. So the next one waits
//! until several times as much has been made as survived the last, which keeps the cost for each step constant.
//!
//! A collection is also when the size of a rewrite is known. Under a size limit, one is made in time to notice that
//! limit before it is exceeded by more than a quarter.

use super::agenda::WORDS_PER_TASK;
use super::agenda::builder::WORDS_PER_TERM;
use super::attempts::{Attempt, WORDS_PER_REGISTER};
use super::long_lists::LongList;
use super::run::{LimitReached, RewriteRun, Rewriter};
use crate::program::Program;
use crate::search::suspend::term_mut;
use crate::terms::Build;
use alloc::vec::Vec;
use matcher_core::internal::scope::HUGE_ARITY;

/// Fewer words of new terms than this are never worth a collection.
const MIN_GARBAGE_WORDS: usize = 1 << 20;
/// Each root and each term that survives a collection allows this many words to be made before the next.
const GARBAGE_WORDS_PER_SURVIVOR: usize = 32;
/// Carrying a term or a root through a collection is charged as this much work.
const WORK_PER_SURVIVOR: usize = 8;

/// The accounts of the terms that one rewrite has made.
pub(super) struct Heap<T> {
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
    /// The subterms that occur more than once in the subject, once a collection has needed to know.
    shared_subterms: Option<Vec<T>>,
}

impl<T> Heap<T> {
    pub fn new(terms: &impl Build, size_limit: Option<u64>) -> Self {
        let max_terms = size_limit.and_then(|limit| usize::try_from(limit).ok()).unwrap_or(usize::MAX);
        let max_words = max_terms.saturating_mul(WORDS_PER_TERM);
        let allowance = MIN_GARBAGE_WORDS.min(max_words);
        Self {
            floor: terms.size(),
            floor_args: terms.total_args(),
            max_words,
            kept_words: 0,
            allowance,
            shared_subterms: None,
        }
    }

    /// A number of arguments that is certain to exceed the size limit. The builder only tests huge lists against it.
    pub fn max_args(&self) -> usize {
        self.max_words.max(HUGE_ARITY)
    }
}

impl<T: Copy> Rewriter<T> {
    /// Visits every handle that the rewrite still needs, always in the same order.
    fn for_each_root(&mut self, mut visit: impl FnMut(&mut T)) {
        self.agenda.build.stack.iter_mut().for_each(&mut visit);
        self.agenda.registers.values.iter_mut().filter_map(term_mut).for_each(&mut visit);
        self.ancestors.iter_mut().for_each(|ancestor| visit(&mut ancestor.term));
        self.attempts.iter_mut().flat_map(Attempt::terms_mut).for_each(&mut visit);
        self.long_lists.iter_mut().flat_map(LongList::terms_mut).for_each(&mut visit);
        self.steps_at_top.iter_mut().for_each(|(_, replacement)| visit(replacement));
        self.calls.terms_mut().for_each(visit);
    }

    /// About how many words the stacks take.
    fn stack_words(&self) -> usize {
        let tasks = WORDS_PER_TASK * (self.agenda.tasks.len() + self.ancestors.len());
        let registers = WORDS_PER_REGISTER * self.agenda.registers.values.len();
        let waiting = self.attempts.iter().map(Attempt::words).chain(self.long_lists.iter().map(LongList::words));
        tasks + self.agenda.build.stack.len() + registers + waiting.sum::<usize>()
    }
}

/// Marks the term with this index, and tells whether it was marked before.
fn test_and_mark(marks: &mut Vec<bool>, index: usize) -> bool {
    if marks.len() <= index {
        marks.resize(index + 1, false);
    }
    core::mem::replace(&mut marks[index], true)
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// Collects if enough has been made. Terms may move, and only the handles on the rewriter's stacks are updated.
    #[inline(always)]
    pub(super) fn collect_garbage_if_due(&mut self) -> Result<(), LimitReached> {
        if self.is_collection_due() { self.collect_garbage() } else { Ok(()) }
    }

    #[inline(always)]
    pub(super) fn is_collection_due(&self) -> bool {
        self.rewriter.agenda.build.words_made > self.heap.allowance
    }

    #[cold]
    #[inline(never)]
    fn collect_garbage(&mut self) -> Result<(), LimitReached> {
        let mut roots = Vec::new();
        self.rewriter.calls.thin_out();
        self.rewriter.for_each_root(|root| roots.push(*root));
        let may_move = self.terms.size() > 0;
        let known = if may_move { self.normal_forms_to_keep(&roots) } else { Vec::new() };
        let root_count = roots.len();
        roots.extend(known.into_iter().flatten());

        self.terms.collect(self.heap.floor, &mut roots);
        let mut moved = roots.iter();
        self.rewriter.for_each_root(|root| *root = moved.next().copied().unwrap_or(*root));
        self.rewriter.calls.rehash(self.terms);
        if may_move {
            self.rewriter.normal_forms.forget_passing();
            self.rewriter.sharing.clear();
            self.engine.arena.forget_subterms();
        }
        roots[root_count..].chunks(2).for_each(|pair| self.remember(pair[0], pair[1]));

        self.take_stock(roots.len());
        self.check_limits()
    }

    /// The terms whose normal forms are to be known after a collection too, each with that normal form.
    fn normal_forms_to_keep(&mut self, roots: &[S::Term]) -> Vec<[S::Term; 2]> {
        if self.heap.shared_subterms.is_none() {
            self.heap.shared_subterms = Some(self.shared_subterms());
        }
        let normal_form = |term| self.rewriter.normal_forms.get(self.terms.index(term));
        let shared = self.heap.shared_subterms.iter().flatten();
        let mut known: Vec<_> = shared.filter_map(|&term| Some([term, normal_form(term)?])).collect();
        // Without conditions, one search of each term finds again that it is normal. With them, that could take any time.
        if self.engine.program.has_conditions() {
            known.extend(self.new_normal_subterms(roots).into_iter().map(|term| [term; 2]));
        }
        known
    }

    /// The subterms that occur more than once in the subject.
    fn shared_subterms(&self) -> Vec<S::Term> {
        let (mut is_visited, mut is_shared, mut shared) = (Vec::new(), Vec::new(), Vec::new());
        let mut pending = Vec::from([self.subject]);
        while let Some(term) = pending.pop() {
            let index = self.terms.index(term);
            if index == S::NO_INDEX {
                continue;
            }
            if !test_and_mark(&mut is_visited, index) {
                pending.extend(self.terms.args(term));
            } else if !test_and_mark(&mut is_shared, index) {
                shared.push(term);
            }
        }
        shared
    }

    /// The subterms of `roots` that this rewrite has made, and that are known to be normal.
    fn new_normal_subterms(&self, roots: &[S::Term]) -> Vec<S::Term> {
        let (mut is_visited, mut normal) = (Vec::new(), Vec::new());
        let mut pending: Vec<_> = roots.iter().map(|&root| (root, false)).collect();
        while let Some((term, is_in_normal_term)) = pending.pop() {
            let index = Some(self.terms.index(term)).filter(|&index| index != S::NO_INDEX);
            let Some(index) = index.and_then(|index| index.checked_sub(self.heap.floor)) else { continue };
            if !test_and_mark(&mut is_visited, index) {
                let is_normal = is_in_normal_term || self.is_known_normal(term);
                normal.extend(is_normal.then_some(term));
                pending.extend(self.terms.args(term).map(|arg| (arg, is_normal)));
            }
        }
        normal
    }

    /// Measures the rewrite after a collection that had this many roots, and plans the next one.
    fn take_stock(&mut self, roots: usize) {
        let stack_words = self.rewriter.stack_words();
        let build = &mut self.rewriter.agenda.build;
        let heap = &mut self.heap;
        let kept_terms = self.terms.size() - heap.floor;
        let words_made = core::mem::take(&mut build.words_made);
        let frees_nothing = self.terms.size() == 0;
        heap.kept_words = if frees_nothing {
            heap.kept_words.saturating_add(words_made)
        } else {
            WORDS_PER_TERM * kept_terms + (self.terms.total_args() - heap.floor_args)
        };
        let words = heap.kept_words.saturating_add(stack_words);
        build.is_oversized |= words > heap.max_words;

        let survivors = kept_terms + roots + heap.shared_subterms.as_ref().map_or(0, Vec::len);
        self.engine.arena.charge(WORK_PER_SURVIVOR * survivors);
        let worthwhile = MIN_GARBAGE_WORDS.max(GARBAGE_WORDS_PER_SURVIVOR * survivors);
        let room = heap.max_words.saturating_sub(words).saturating_add(heap.max_words / 4);
        heap.allowance = worthwhile.min(room);
    }
}
