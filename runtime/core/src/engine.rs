//! Runs one search of a program, with the memory and the work limit that searches share.
//!
//! A search hands each match to a callback, which answers with a *cutoff*: only patterns with a lower number are still
//! wanted. That one number serves to ask for all matches, to ask for the first, and to stop.
//!
//! May use: `error`, `terms`, `search`.

use crate::error::Error;
use crate::search::Scope;
use crate::search::arena::Arena;
use crate::search::report::MatchSink;
use crate::search::work::NO_WORK_LIMIT;
use crate::terms::Terms;
use crate::terms::normal_form::{Flaw, flaw_near_top};
use alloc::vec::Vec;
use core::ops::ControlFlow;

/// The cutoff that leaves every pattern wanted.
pub const NO_CUTOFF: u32 = u32::MAX;
/// The cutoff that ends the search.
const STOP: u32 = 0;

/// A pattern set in a form that can search. A pattern is known by its priority, which is its place in the set, from 0.
///
/// Generated modules implement this trait, so it may only gain items that have defaults.
pub trait Program<S: Terms> {
    /// A match as the user sees it.
    type Match;
    /// Memory that the search keeps between runs.
    type Scratch: Default;

    /// Whether the search is a decision tree, which does no work that counts and keeps nothing in the arena.
    const IS_TREE: bool;

    /// The fingerprint of the set's signature.
    fn fingerprint(&self) -> u64;

    /// The name that the set gives a pattern.
    fn name(&self, pattern: u32) -> &str;

    /// Reports the matches at the top of `subject`.
    fn search_matches<K: MatchSink<S, Self::Match>>(
        &self,
        scratch: &mut Self::Scratch,
        scope: Scope<'_, S>,
        sink: &mut K,
        subject: S::Term,
    );
}

/// Marks the program of a module that was generated for this crate. `matcher-rt` can run those too.
pub trait CoreModule {}

/// A program, with the memory that its searches reuse.
pub struct Engine<P: Program<S>, S: Terms> {
    pub program: P,
    pub scratch: P::Scratch,
    pub arena: Arena<S::Term>,
    /// The fuel that each call of the matcher starts with.
    work_limit: i64,
}

/// Which matches of a subject the caller is after.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    /// Each match, once.
    AllMatches,
    /// One match of the earliest pattern, so the search need not weed out repeats.
    FirstMatch,
}

impl<P: Program<S>, S: Terms> Engine<P, S> {
    pub fn new(program: P) -> Self {
        Self { program, scratch: P::Scratch::default(), arena: Arena::default(), work_limit: NO_WORK_LIMIT }
    }

    pub fn work_limit(&self) -> i64 {
        self.work_limit
    }

    /// Bounds the work of each later call.
    pub fn set_work_limit(&mut self, limit: i64) {
        self.work_limit = limit;
        self.arena.needs_refuelling = true;
    }

    /// Starts one call of the matcher. All the searches that the call makes share its fuel.
    ///
    /// It checks that the terms number their heads and symbols as the program does and, in debug builds, their form.
    #[inline(always)]
    pub fn begin(&mut self, terms: &S, subject: S::Term, wanted: Wanted) -> Result<(), Error> {
        // This runs for every subject, and `|` makes one branch where `||` would make two.
        if self.arena.needs_refuelling | self.arena.needs_clearing {
            self.start_afresh();
        }
        // A decision tree never comes to one match twice, so it does not ask.
        if !P::IS_TREE {
            self.arena.wants_all = wanted == Wanted::AllMatches;
        }
        if terms.signature().fingerprint() != self.program.fingerprint() {
            return Err(Error::ForeignSignature);
        }
        if cfg!(debug_assertions) && !S::KEEPS_PLACES { refuse(terms, flaw_near_top(terms, subject)) } else { Ok(()) }
    }

    #[cold]
    #[inline(never)]
    fn start_afresh(&mut self) {
        self.arena.reset();
        if self.arena.needs_refuelling {
            self.arena.refuel(self.work_limit);
        }
    }

    /// Outside a search there is no way to report the limit, so nothing may be cut short by what the last one used.
    #[inline]
    pub fn lift_work_limit(&mut self) {
        if self.arena.has_work_limit() {
            self.arena.refuel(NO_WORK_LIMIT);
            self.arena.needs_refuelling = true;
        }
    }

    /// Fails if the work so far is beyond the limit, in which case the last search may have missed matches.
    #[inline]
    pub fn check_work(&mut self) -> Result<(), Error> {
        let is_within_limit = !self.arena.has_work_limit() || self.arena.has_fuel();
        if is_within_limit { Ok(()) } else { Err(self.work_limit_error()) }
    }

    #[cold]
    fn work_limit_error(&mut self) -> Error {
        let pattern = self.arena.costliest_pattern().map(|pattern| self.program.name(pattern).into());
        Error::work_limit(self.work_limit as u64, pattern, Vec::new(), Vec::new())
    }

    /// Runs the program once. A decision tree leaves nothing in the arena, so `begin` has emptied it for the whole call.
    #[inline(always)]
    fn search(&mut self, terms: &S, subject: S::Term, sink: &mut impl MatchSink<S, P::Match>) {
        let Self { program, scratch, arena, .. } = self;
        if !P::IS_TREE {
            arena.reset();
        }
        program.search_matches(scratch, Scope { terms, arena }, sink, subject);
    }

    /// Calls `visit` with each match at the top of `subject` and its pattern's number, and tells whether it broke.
    #[inline]
    pub fn for_each_match(
        &mut self,
        terms: &S,
        subject: S::Term,
        visit: impl FnMut(u32, P::Match, &mut Scope<'_, S>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut sink = EachMatch { visit, flow: ControlFlow::Continue(()) };
        self.search(terms, subject, &mut sink);
        sink.flow
    }

    /// A match of the earliest pattern that matches the top of `subject`.
    #[inline(always)]
    pub fn first_match(&mut self, terms: &S, subject: S::Term) -> Option<P::Match> {
        let mut sink = BestMatch { best: None, must_pin: !P::IS_TREE };
        self.search(terms, subject, &mut sink);
        sink.best
    }
}

/// The sink that shows every match to a callback, until that breaks.
struct EachMatch<F> {
    visit: F,
    flow: ControlFlow<()>,
}

impl<S: Terms, M, F: FnMut(u32, M, &mut Scope<'_, S>) -> ControlFlow<()>> MatchSink<S, M> for EachMatch<F> {
    #[inline(always)]
    fn found(&mut self, scope: &mut Scope<'_, S>, pattern: u32, found: M) -> u32 {
        self.flow = (self.visit)(pattern, found, scope);
        if self.flow.is_break() { STOP } else { NO_CUTOFF }
    }
}

/// The sink that keeps the match of the earliest pattern.
struct BestMatch<M> {
    best: Option<M>,
    /// Whether the search could free the values of a match as it backtracks.
    must_pin: bool,
}

impl<S: Terms, M> MatchSink<S, M> for BestMatch<M> {
    #[inline(always)]
    fn found(&mut self, scope: &mut Scope<'_, S>, pattern: u32, found: M) -> u32 {
        if self.must_pin {
            scope.arena.pin();
        }
        self.best = Some(found);
        // From now on, only an earlier pattern is wanted.
        pattern
    }
}

/// The error for a flaw in a subject's normal form, if there is one.
pub fn refuse<S: Terms>(terms: &S, flaw: Option<Flaw>) -> Result<(), Error> {
    flaw.map_or(Ok(()), |(head, cause)| Err(Error::NotNormal { head: terms.head_name(head).into(), cause }))
}
