//! Runs one search of a program, with the memory and the work limit that searches share.
//!
//! A search hands each match to a callback, which answers with a *cutoff*: only patterns with a lower number are still
//! wanted. That one number serves to ask for all matches, to ask for the first, and to stop.

use super::Program;
use crate::error::Error;
use crate::search::arena::Arena;
use crate::search::report::MatchSink;
use crate::search::work::NO_WORK_LIMIT;
use crate::search::{Scope, Sink, Value};
use crate::terms::Terms;
use crate::terms::normal_form::{Flaw, flaw_near_top};
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::ControlFlow;

/// The cutoff that leaves every pattern wanted.
pub(crate) const NO_CUTOFF: u32 = u32::MAX;
/// The cutoff that ends the search.
const STOP: u32 = 0;

/// A program, with the memory that its searches reuse.
pub(crate) struct Engine<P: Program<S>, S: Terms> {
    pub program: P,
    scratch: P::Scratch,
    pub arena: Arena<S::Term>,
    /// The fuel that each call of the matcher starts with.
    pub work_limit: i64,
}

/// Which matches of a subject the caller is after.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    /// Each match, once.
    AllMatches,
    /// One match of the earliest pattern, so the search need not weed out repeats.
    FirstMatch,
}

/// A sink that passes the program on to a callback. Unlike a closure in a variable, it can insist on being inlined.
struct CallbackSink<'p, P, F> {
    program: &'p P,
    on_match: F,
}

impl<S: Terms, P, F> Sink<S> for CallbackSink<'_, P, F>
where
    F: FnMut(&P, &mut Scope<'_, S>, u32, &[Value<S::Term>]) -> u32,
{
    #[inline(always)]
    fn found(&mut self, scope: &mut Scope<'_, S>, pattern: u32, bindings: &[Value<S::Term>]) -> u32 {
        (self.on_match)(self.program, scope, pattern, bindings)
    }
}

impl<P: Program<S>, S: Terms> Engine<P, S> {
    pub fn new(program: P) -> Self {
        Self { program, scratch: P::Scratch::default(), arena: Arena::default(), work_limit: NO_WORK_LIMIT }
    }

    /// Starts one call of the matcher. All the searches that the call makes share its fuel.
    #[inline]
    pub fn begin(&mut self, terms: &S, subject: S::Term, wanted: Wanted) -> Result<(), Error> {
        self.arena.refuel(self.work_limit);
        self.arena.wants_all = wanted == Wanted::AllMatches;
        self.check_subject(terms, subject)
    }

    /// Checks that the terms number their heads and symbols as the program does and, in debug builds, their form.
    #[inline]
    pub fn check_subject(&self, terms: &S, subject: S::Term) -> Result<(), Error> {
        if terms.signature().fingerprint() != self.program.fingerprint() {
            return Err(Error::ForeignSignature);
        }
        if cfg!(debug_assertions) { refuse(terms, flaw_near_top(terms, subject)) } else { Ok(()) }
    }

    /// The scope in which the values of the last search can be read.
    pub fn scope<'a>(&'a mut self, terms: &'a S) -> Scope<'a, S> {
        if self.arena.is_stale {
            self.arena.reset();
        }
        Scope { terms, arena: &mut self.arena }
    }

    /// Whether the work so far is within the limit. If it is not, the last search may have missed matches.
    #[inline]
    pub fn has_fuel(&self) -> bool {
        self.arena.has_fuel()
    }

    /// As [`has_fuel`](Self::has_fuel), with the error for the user.
    #[inline]
    pub fn check_work(&mut self) -> Result<(), Error> {
        if self.has_fuel() { Ok(()) } else { Err(self.work_limit_error(Vec::new())) }
    }

    #[cold]
    pub fn work_limit_error(&mut self, last_rules: Vec<String>) -> Error {
        let pattern = self.arena.costliest_pattern().map(|pattern| self.program.name(pattern).into());
        Error::WorkLimit { limit: self.work_limit as u64, pattern, last_rules }
    }

    /// Searches for rules at the top of `subject`. `on_match` gets each one's bindings, and gives the new cutoff.
    #[inline(always)]
    pub fn search_rules(
        &mut self,
        terms: &S,
        subject: S::Term,
        on_match: impl FnMut(&P, &mut Scope<'_, S>, u32, &[Value<S::Term>]) -> u32,
    ) {
        let Self { program, scratch, arena, .. } = self;
        arena.reset();
        program.search(scratch, Scope { terms, arena }, &mut CallbackSink { program, on_match }, subject, true);
    }

    /// Calls `visit` with each match at the top of `subject` and its pattern's number, and tells whether it broke.
    #[inline]
    pub fn for_each_match(
        &mut self,
        terms: &S,
        subject: S::Term,
        visit: impl FnMut(u32, P::Match, &mut Scope<'_, S>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let Self { program, scratch, arena, .. } = self;
        arena.reset();
        let mut sink = EachMatch { visit, flow: ControlFlow::Continue(()) };
        program.search_matches(scratch, Scope { terms, arena }, &mut sink, subject, false);
        sink.flow
    }

    /// A match of the earliest pattern that matches the top of `subject`.
    #[inline(always)]
    pub fn first_match(&mut self, terms: &S, subject: S::Term) -> Option<P::Match> {
        let Self { program, scratch, arena, .. } = self;
        // A decision tree does not use the arena, so emptying it can wait until someone does.
        if P::IS_TREE {
            arena.is_stale = true;
        } else {
            arena.reset();
        }
        let mut sink = BestMatch { best: None, must_pin: !P::IS_TREE };
        program.search_matches(scratch, Scope { terms, arena }, &mut sink, subject, false);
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
pub(crate) fn refuse<S: Terms>(terms: &S, flaw: Option<Flaw>) -> Result<(), Error> {
    flaw.map_or(Ok(()), |(head, cause)| Err(Error::NotNormal { head: terms.head_name(head).into(), cause }))
}
