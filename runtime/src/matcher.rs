//! The front end that every engine shares.
//!
//! May use: `error`, `terms`, `search`, `program`, `rewrite`.

use crate::error::Error;
use crate::program::Program;
use crate::program::builder::{BuildMemory, Builder};
use crate::program::engine::Engine;
use crate::rewrite::{Rewriter, Step, Strategy};
use crate::search::{Scope, Value};
use crate::terms::{Build, Terms};
use alloc::vec::Vec;
use core::ops::ControlFlow;

/// Where in the subject a match was found.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Position<'a, T> {
    /// The subterm that matched.
    pub term: T,
    /// The argument indices that lead to it, as [`Terms::arg`] counts them.
    pub path: &'a [usize],
}

/// Matches and rewrites terms of `S` by the pattern set `P`.
///
/// Get one from a generated module's `matcher` function, or from the `matcher-gen` library. It holds the memory that
/// searches reuse, so keep it, and make one for each thread.
pub struct Matcher<P: Program<S>, S: Terms> {
    pub(crate) engine: Engine<P, S>,
    pub(crate) rewriter: Rewriter<S::Term>,
    parents: Vec<(S::Term, usize)>,
    path: Vec<usize>,
}

/// What keeping a match costs, in units of work, so that the limit also bounds memory.
const KEPT_MATCH: usize = 100;

impl<P: Program<S>, S: Terms> Matcher<P, S> {
    #[doc(hidden)]
    pub fn new(program: P) -> Self {
        let (scratch, arena) = Default::default();
        let engine = Engine { program, scratch, arena, work_limit: i64::MAX };
        Self { engine, rewriter: Rewriter::default(), parents: Vec::new(), path: Vec::new() }
    }

    #[doc(hidden)]
    pub fn into_program(self) -> P {
        self.engine.program
    }

    /// Bounds the work of each later call, which gives [`Error::WorkLimit`] beyond it. At first there is no bound.
    ///
    /// A unit is about one trip of a loop in the search, a few nanoseconds. Engines and versions count differently.
    pub fn set_work_limit(&mut self, limit: Option<u64>) {
        self.engine.work_limit = limit.and_then(|limit| limit.try_into().ok()).unwrap_or(i64::MAX);
    }

    /// Calls `visit` with each match at the top of `subject`, in no particular order, until it breaks.
    #[inline]
    pub fn for_each(
        &mut self,
        terms: &S,
        subject: S::Term,
        mut visit: impl FnMut(P::Match, &mut Scope<'_, S>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.engine.begin(terms, true)?;
        _ = self.engine.each(terms, subject, |_, found, scope| visit(found, scope));
        self.engine.check_work()
    }

    /// All matches at the top of `subject`, in priority order.
    pub fn matches(&mut self, terms: &S, subject: S::Term) -> Result<Vec<P::Match>, Error> {
        self.engine.begin(terms, true)?;
        let mut matches = Vec::new();
        _ = self.engine.each(terms, subject, |pattern, found, scope| {
            scope.arena.pin();
            scope.arena.charge(KEPT_MATCH);
            matches.push((pattern, found));
            ControlFlow::Continue(())
        });
        self.engine.check_work()?;
        matches.sort_by_key(|&(pattern, _)| pattern);
        Ok(matches.into_iter().map(|(_, found)| found).collect())
    }

    /// A match of the earliest pattern that matches the top of `subject`. It skips what cannot beat the best so far.
    #[inline]
    pub fn first_match(&mut self, terms: &S, subject: S::Term) -> Result<Option<P::Match>, Error> {
        if P::IS_TREE {
            self.engine.check_signature(terms)?;
            return Ok(self.engine.first(terms, subject));
        }
        self.engine.begin(terms, false)?;
        let first = self.engine.first(terms, subject);
        self.engine.check_work().map(|()| first)
    }

    /// Calls `visit` with each match at each subterm, parents first, until it breaks.
    #[inline]
    pub fn for_each_anywhere(
        &mut self,
        terms: &S,
        subject: S::Term,
        mut visit: impl FnMut(P::Match, Position<'_, S::Term>, &mut Scope<'_, S>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.engine.begin(terms, true)?;
        self.walk(terms, subject, |engine, at| engine.each(terms, at.term, |_, found, scope| visit(found, at, scope)))
    }

    /// Calls `visit` with the first match at each subterm that has one, parents first, until it breaks.
    pub fn for_first_anywhere(
        &mut self,
        terms: &S,
        subject: S::Term,
        mut visit: impl FnMut(P::Match, Position<'_, S::Term>, &mut Scope<'_, S>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.engine.begin(terms, false)?;
        self.walk(terms, subject, |engine, at| match engine.first(terms, at.term) {
            Some(found) if engine.arena.fuel >= 0 => visit(found, at, &mut engine.scope(terms)),
            _ => ControlFlow::Continue(()),
        })
    }

    /// Reads the values of the matches that were returned last.
    pub fn scope<'a>(&'a mut self, terms: &'a S) -> Scope<'a, S> {
        self.engine.scope(terms)
    }

    /// Makes a real term of a value from the matches that were returned last, or from their [`scope`](Self::scope).
    pub fn build(&mut self, terms: &mut S, value: Value<S::Term>) -> S::Term
    where
        S: Build,
    {
        Builder { terms, arena: &mut self.engine.arena, memory: &mut BuildMemory::default() }.term(value)
    }

    #[inline]
    fn walk(
        &mut self,
        terms: &S,
        mut term: S::Term,
        mut visit: impl FnMut(&mut Engine<P, S>, Position<'_, S::Term>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let Self { engine, parents, path, .. } = self;
        parents.clear();
        path.clear();
        while visit(engine, Position { term, path }).is_continue() && engine.arena.fuel >= 0 {
            let arity = terms.arity(term);
            if arity > 0 {
                parents.push((term, arity));
                path.push(0);
                term = terms.arg(term, 0);
                continue;
            }
            term = loop {
                let (Some(&(parent, arity)), Some(index)) = (parents.last(), path.last_mut()) else {
                    return engine.check_work();
                };
                *index += 1;
                if *index < arity {
                    break terms.arg(parent, *index);
                }
                parents.pop();
                path.pop();
            };
        }
        engine.check_work()
    }
}

impl<P: Program<S>, S: Build> Matcher<P, S> {
    /// Bounds the steps of each later rewrite, which gives [`Error::StepLimit`] beyond it. At first it is 10,000,000.
    ///
    /// A subterm that occurs twice is rewritten once, but its steps count twice.
    pub fn set_step_limit(&mut self, limit: u64) {
        self.rewriter.step_limit = limit;
    }

    /// Applies rules until none applies. Terms that existed before the call stay valid.
    pub fn rewrite(&mut self, terms: &mut S, term: S::Term, strategy: Strategy) -> Result<S::Term, Error> {
        self.rewriter.run(&mut self.engine, terms, None, false)?.finish(term, strategy).map(|(term, _)| term)
    }

    /// As [`rewrite`](Self::rewrite), and shows each step to `trace`. A step's terms last only for that call.
    pub fn rewrite_traced(
        &mut self,
        terms: &mut S,
        term: S::Term,
        strategy: Strategy,
        mut trace: impl FnMut(&S, Step<'_, S::Term>),
    ) -> Result<S::Term, Error> {
        self.rewriter
            .run(&mut self.engine, terms, Some(&mut trace), false)?
            .finish(term, strategy)
            .map(|(term, _)| term)
    }

    /// The whole term after one step, or `None` if no rule applies.
    pub fn step(&mut self, terms: &mut S, term: S::Term, strategy: Strategy) -> Result<Option<S::Term>, Error> {
        self.rewriter
            .run(&mut self.engine, terms, None, true)?
            .finish(term, strategy)
            .map(|(term, steps)| (steps > 0).then_some(term))
    }
}
