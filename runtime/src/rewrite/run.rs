//! The state of one rewrite, and how a rewrite starts and ends.

use super::attempts::Attempt;
use super::garbage::Heap;
use super::memo::TrailEntry;
use super::profile::{Profile, book_exactly};
use super::{Step, Strategy};
use crate::program::Program;
use crate::program::engine::Engine;
use crate::rewrite::builder::{BuildMemory, Builder};
use crate::rewrite::machine::Stacks;
use crate::rewrite::machine::recent::RecentRules;
use crate::terms::Build;
use alloc::vec::Vec;
use matcher_core::internal::Wanted;
use matcher_core::{Error, Value};

const DEFAULT_STEP_LIMIT: u64 = 10_000_000;

/// What the caller wants of a rewrite.
pub(crate) enum RewriteMode<'a, S: Build> {
    /// The normal form.
    Normalise,
    /// The normal form, with each step shown to this callback.
    Trace(&'a mut dyn FnMut(&S, Step<'_, S::Term>)),
    /// The normal form, with the work of each rule added to this profile.
    Profile(&'a mut Profile),
    /// The whole term after at most one step.
    SingleStep,
}

/// The result of a rewrite.
pub(crate) struct Rewritten<T> {
    pub term: T,
    /// Whether a single step was made, if that is what the caller wanted.
    pub has_stepped: bool,
}

/// One of the limits was reached. It is empty, so that the results of hot functions stay small.
pub(super) struct LimitReached;

/// A term whose arguments are being rewritten.
#[derive(Clone, Copy)]
pub(super) struct RewriteFrame<T> {
    pub term: T,
    /// In innermost rewriting, the next argument to visit. In outermost rewriting, the one that is being visited.
    pub position: u32,
    /// In innermost rewriting, where the normal forms of its arguments start on the builder's stack.
    pub args_base: u32,
    /// In innermost rewriting, where its part of the trail starts.
    pub trail_base: u32,
}

/// What rewriting keeps between calls: the limits, and buffers whose contents last for only one call.
pub(crate) struct Rewriter<T> {
    pub step_limit: u64,
    pub size_limit: Option<u64>,
    /// The ancestors of the term that is being rewritten, from the root down.
    pub(super) frames: Vec<RewriteFrame<T>>,
    /// The terms that are waiting to learn their normal forms, as `memo.rs` explains.
    pub(super) trail: Vec<TrailEntry<T>>,
    pub(super) build_memory: BuildMemory<T>,
    /// The values of the best usable match that the current search has found.
    pub(super) best_values: Vec<Value<T>>,
    /// The values of the match that is being tried.
    pub(super) candidate_values: Vec<Value<T>>,
    /// The attempts whose conditions are waiting for normal forms, innermost last.
    pub(super) attempts: Vec<Attempt<T>>,
    /// The values of the matches that attempts have yet to try.
    pub(super) batches: Vec<Value<T>>,
    pub(super) stacks: Stacks<T>,
}

impl<T> Default for Rewriter<T> {
    fn default() -> Self {
        Self {
            step_limit: DEFAULT_STEP_LIMIT,
            size_limit: None,
            frames: Vec::new(),
            trail: Vec::new(),
            build_memory: BuildMemory::default(),
            best_values: Vec::new(),
            candidate_values: Vec::new(),
            attempts: Vec::new(),
            batches: Vec::new(),
            stacks: Stacks::default(),
        }
    }
}

impl<T: Copy> Rewriter<T> {
    /// Rewrites `subject` by the engine's rules. Terms that existed before the call stay valid.
    pub fn rewrite<'a, P: Program<S>, S: Build<Term = T>>(
        &'a mut self,
        engine: &'a mut Engine<P, S>,
        terms: &'a mut S,
        subject: T,
        strategy: Strategy,
        mode: RewriteMode<'a, S>,
    ) -> Result<Rewritten<T>, Error> {
        engine.begin(terms, subject, Wanted::FirstMatch)?;
        engine.arena.wants_all = false;
        self.forget_terms();
        // A rewrite that reached a limit has left its stacks as they were.
        self.frames.clear();
        self.attempts.clear();
        self.batches.clear();
        self.stacks.clear();
        self.build_memory.stack.clear();
        self.build_memory.views_are_normal = strategy == Strategy::Innermost;
        let heap = Heap::new(terms, self.size_limit);
        self.build_memory.max_args = heap.max_args();
        self.build_memory.is_oversized = false;
        if let RewriteMode::Profile(_) = mode {
            book_exactly(&mut engine.arena);
        }
        let recent_rules = RecentRules::default();
        let run = RewriteRun { engine, rewriter: self, terms, mode, heap, steps: 0, has_stepped: false, recent_rules };
        run.finish(subject, strategy)
    }

    /// Drops all that is known about terms, for when their indices may have changed.
    pub(super) fn forget_terms(&mut self) {
        self.build_memory.normal_forms.forget();
        self.trail.clear();
        self.build_memory.words_made = 0;
    }
}

/// One rewrite in progress. Each file of this folder adds its methods to it.
pub(super) struct RewriteRun<'a, P: Program<S>, S: Build> {
    pub engine: &'a mut Engine<P, S>,
    pub rewriter: &'a mut Rewriter<S::Term>,
    pub terms: &'a mut S,
    pub mode: RewriteMode<'a, S>,
    pub heap: Heap,
    /// The steps so far, including those that remembered normal forms stood for.
    pub steps: u64,
    /// Whether the latest step of the general strategy was made in the subject, and not in a condition.
    pub has_stepped: bool,
    pub recent_rules: RecentRules,
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// Runs the strategy to its end, and frees every new term that is not part of the result.
    fn finish(mut self, subject: S::Term, strategy: Strategy) -> Result<Rewritten<S::Term>, Error> {
        let result = match strategy {
            Strategy::Innermost => self.innermost(subject),
            Strategy::Outermost => self.outermost(subject),
            Strategy::Once => self.once(subject),
        };
        // The last term may have been built after the last search.
        let result = result.and_then(|term| self.check_limits().map(|()| term));
        // Collecting even after a short rewrite lets the next one reuse memory that is still in the cache.
        let mut roots = [*result.as_ref().unwrap_or(&subject)];
        self.terms.collect(self.heap.floor, &mut roots);
        self.note_work();
        match result {
            Ok(_) => Ok(Rewritten { term: roots[0], has_stepped: self.has_stepped }),
            Err(LimitReached) => Err(self.limit_error()),
        }
    }

    /// Fails at the work limit and at the size limit. Past either, a search or a new term may be incomplete.
    #[inline]
    pub fn check_limits(&self) -> Result<(), LimitReached> {
        if self.engine.arena.has_fuel() && !self.rewriter.build_memory.is_oversized {
            Ok(())
        } else {
            Err(LimitReached)
        }
    }

    /// Whether conditions wait for each other so deeply that they count as a loop. Such a loop may make no steps.
    pub fn is_nested_too_deeply(&self, conditions: usize) -> bool {
        conditions as u64 > self.rewriter.step_limit.max(DEFAULT_STEP_LIMIT)
    }

    /// Routines go all the way to a normal form, and show nothing of their steps, not even to the tree.
    #[inline]
    pub fn may_use_routines(&self) -> bool {
        match self.mode {
            _ if S::KEEPS_SHAPE => false,
            RewriteMode::Normalise => true,
            RewriteMode::SingleStep => !self.rewriter.attempts.is_empty(),
            RewriteMode::Trace(_) | RewriteMode::Profile(_) => false,
        }
    }

    /// The error that tells which limit was reached.
    fn limit_error(&mut self) -> Error {
        // Conditions can wait for each other without a single step. Then the rule that waits is the one to name.
        if let (0, Some(attempt)) = (self.steps, self.rewriter.attempts.last()) {
            self.recent_rules.push(attempt.rule);
        }
        let last_rules = self.recent_rules.oldest_first().map(|rule| self.engine.program.name(rule).into()).collect();
        match self.rewriter.size_limit {
            Some(limit) if self.rewriter.build_memory.is_oversized => Error::size_limit(limit, last_rules),
            _ if self.engine.arena.has_fuel() => Error::step_limit(self.rewriter.step_limit, last_rules),
            _ => self.engine.work_limit_error(last_rules),
        }
    }

    #[inline]
    pub fn builder(&mut self) -> Builder<'_, S> {
        Builder { terms: self.terms, arena: &mut self.engine.arena, memory: &mut self.rewriter.build_memory }
    }

    /// A frame for a term of which no argument has been visited.
    #[inline]
    pub fn new_frame(&self, term: S::Term) -> RewriteFrame<S::Term> {
        RewriteFrame {
            term,
            position: 0,
            args_base: self.rewriter.build_memory.stack.len() as u32,
            trail_base: self.rewriter.trail.len() as u32,
        }
    }

    /// Whether two handles are of the very same term. Unlike `Terms::equal`, it never descends.
    #[inline]
    pub fn is_same_term(&self, left: S::Term, right: S::Term) -> bool {
        self.terms.index(left) == self.terms.index(right)
    }
}
