//! Runs one search of a program, with the memory and the work limit that searches share.

use super::Program;
use crate::error::Error;
use crate::search::arena::Arena;
use crate::search::{Scope, Sink, Value};
use crate::terms::Terms;
use alloc::vec::Vec;
use core::ops::ControlFlow;

/// What one search needs.
pub(crate) struct Engine<P: Program<S>, S: Terms> {
    pub program: P,
    pub scratch: P::Scratch,
    pub arena: Arena<S::Term>,
    pub work_limit: i64,
}

pub(crate) struct Job {
    pub rules_only: bool,
    /// Whether the sink may add to the arena.
    pub uses_scope: bool,
}

/// A sink that also gets the program. Unlike a closure in a variable, it can insist on being inlined.
struct WithProgram<'p, P, F>(&'p P, F);

impl<S: Terms, P, F: FnMut(&P, &mut Scope<'_, S>, u32, &[Value<S::Term>]) -> u32> Sink<S> for WithProgram<'_, P, F> {
    #[inline(always)]
    fn found(&mut self, scope: &mut Scope<'_, S>, pattern: u32, bindings: &[Value<S::Term>]) -> u32 {
        self.1(self.0, scope, pattern, bindings)
    }
}

impl<P: Program<S>, S: Terms> Engine<P, S> {
    #[inline]
    pub fn begin(&mut self, terms: &S, wants_all: bool) -> Result<(), Error> {
        (self.arena.fuel, self.arena.wants_all) = (self.work_limit, wants_all);
        self.check_signature(terms)
    }

    #[inline]
    pub fn check_signature(&self, terms: &S) -> Result<(), Error> {
        if terms.signature().fingerprint() == self.program.fingerprint() {
            Ok(())
        } else {
            Err(Error::ForeignSignature)
        }
    }

    pub fn scope<'a>(&'a mut self, terms: &'a S) -> Scope<'a, S> {
        if self.arena.is_stale {
            self.arena.reset();
        }
        Scope { terms, arena: &mut self.arena }
    }

    #[inline]
    pub fn check_work(&self) -> Result<(), Error> {
        if self.arena.fuel >= 0 {
            return Ok(());
        }
        Err(Error::WorkLimit { limit: self.work_limit as u64, last_rules: Vec::new() })
    }

    #[inline(always)]
    pub fn search(
        &mut self,
        terms: &S,
        subject: S::Term,
        Job { rules_only, uses_scope }: Job,
        found: impl FnMut(&P, &mut Scope<'_, S>, u32, &[Value<S::Term>]) -> u32,
    ) {
        let Self { program, scratch, arena, .. } = self;
        // A decision tree needs no arena, so emptying it can wait until someone does.
        if P::IS_TREE && !uses_scope {
            arena.is_stale = true;
        } else {
            arena.reset();
        }
        program.search(scratch, Scope { terms, arena }, &mut WithProgram(program, found), subject, rules_only);
    }

    #[inline]
    pub fn each(
        &mut self,
        terms: &S,
        subject: S::Term,
        mut visit: impl FnMut(u32, P::Match, &mut Scope<'_, S>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut flow = ControlFlow::Continue(());
        self.search(
            terms,
            subject,
            Job { rules_only: false, uses_scope: true },
            |program, scope, pattern, bindings| {
                flow = visit(pattern, program.decode(pattern, bindings), scope);
                if flow.is_break() { 0 } else { u32::MAX }
            },
        );
        flow
    }

    #[inline(always)]
    pub fn first(&mut self, terms: &S, subject: S::Term) -> Option<P::Match> {
        let mut first = None;
        self.search(
            terms,
            subject,
            Job { rules_only: false, uses_scope: false },
            // With the pattern's number known at each call, decoding folds away.
            #[inline(always)]
            |program, scope, pattern, bindings| {
                if !P::IS_TREE {
                    scope.arena.pin();
                }
                first = Some(program.decode(pattern, bindings));
                pattern
            },
        );
        first
    }
}
