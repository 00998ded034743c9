//! Runs one search of a program, with the memory and the work limit that searches share.
//!
//! A search hands each match to a callback, which answers with a *cutoff*: only patterns with a lower number are still
//! wanted. That one number serves to ask for all matches, to ask for the first, and to stop.

use super::Program;
use crate::error::Error;
use crate::search::arena::Arena;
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

/// How one search is run.
pub(crate) struct SearchOptions {
    /// Whether to leave out the patterns that have no replacement.
    pub rules_only: bool,
    /// Whether the callback may add to the arena.
    pub uses_scope: bool,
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
        self.arena.forget_subterms();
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

    /// Searches at the top of `subject`. `on_match` gets each match's pattern and bindings, and gives the new cutoff.
    #[inline(always)]
    pub fn search(
        &mut self,
        terms: &S,
        subject: S::Term,
        options: SearchOptions,
        on_match: impl FnMut(&P, &mut Scope<'_, S>, u32, &[Value<S::Term>]) -> u32,
    ) {
        let Self { program, scratch, arena, .. } = self;
        // A decision tree does not use the arena, so emptying it can wait until someone does.
        if P::IS_TREE && !options.uses_scope {
            arena.is_stale = true;
        } else {
            arena.reset();
        }
        let mut sink = CallbackSink { program, on_match };
        program.search(scratch, Scope { terms, arena }, &mut sink, subject, options.rules_only);
    }

    /// Calls `visit` with each match at the top of `subject` and its pattern's number, and tells whether it broke.
    #[inline]
    pub fn for_each_match(
        &mut self,
        terms: &S,
        subject: S::Term,
        mut visit: impl FnMut(u32, P::Match, &mut Scope<'_, S>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut flow = ControlFlow::Continue(());
        let options = SearchOptions { rules_only: false, uses_scope: true };
        self.search(terms, subject, options, |program, scope, pattern, bindings| {
            let has_wide_sets = !P::IS_TREE && scope.arena.has_wide_sets();
            let found = if has_wide_sets {
                decode_leased(program, scope.arena, pattern, bindings)
            } else {
                program.decode(pattern, bindings)
            };
            flow = visit(pattern, found, scope);
            if has_wide_sets {
                scope.arena.end_lease_unless_pinned();
            }
            if flow.is_break() { STOP } else { NO_CUTOFF }
        });
        flow
    }

    /// A match of the earliest pattern that matches the top of `subject`.
    #[inline(always)]
    pub fn first_match(&mut self, terms: &S, subject: S::Term) -> Option<P::Match> {
        let mut best = None;
        self.search(
            terms,
            subject,
            SearchOptions { rules_only: false, uses_scope: false },
            // Once this is inlined, the pattern's number is a constant, and the `match` in `decode` folds away.
            #[inline(always)]
            |program, scope, pattern, bindings| {
                if !P::IS_TREE {
                    // The search goes on, and must not free the values of this match as it backtracks.
                    scope.arena.pin();
                }
                best = Some(if !P::IS_TREE && scope.arena.has_wide_sets() {
                    decode_leased(program, scope.arena, pattern, bindings)
                } else {
                    program.decode(pattern, bindings)
                });
                // From now on, only an earlier pattern is wanted.
                pattern
            },
        );
        best
    }
}

/// Decodes a match whose subsets may lie in the arena, so that reading them too late is noticed.
#[cold]
#[inline(never)]
fn decode_leased<P: Program<S>, S: Terms>(
    program: &P,
    arena: &mut Arena<S::Term>,
    pattern: u32,
    bindings: &[Value<S::Term>],
) -> P::Match {
    arena.pending.clear();
    arena.pending.extend(bindings.iter().map(|value| value.leased(arena.lease)));
    program.decode(pattern, &arena.pending)
}

/// The error for a flaw in a subject's normal form, if there is one.
pub(crate) fn refuse<S: Terms>(terms: &S, flaw: Option<Flaw>) -> Result<(), Error> {
    flaw.map_or(Ok(()), |(head, cause)| Err(Error::NotNormal { head: terms.head_name(head).into(), cause }))
}
