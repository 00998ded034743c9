//! `Matcher`, through which users search and rewrite. It is the same for generated modules and for interpreters.
//!
//! May use: `terms`, `program`, `rewrite`, `tree`.

mod lending;
mod trees;

pub use trees::TreeMatcher;

use crate::program::Program;
use crate::program::engine::{Engine, Searching};
use crate::rewrite::agenda::builder::{BuildMemory, Builder};
use crate::rewrite::{Profile, RewriteMode, Rewriter, Rewritten, Step, Strategy};
use crate::terms::Build;
use crate::tree::TreeMemory;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::ControlFlow;
use matcher_core::internal::Wanted;
use matcher_core::{Error, Position, Scope, Terms, Value};

/// Matches and rewrites terms of `S` by the pattern set `P`.
///
/// Get one from a generated module's `matcher` function, or from the `matcher-gen` library. It holds the memory that
/// searches reuse, so keep it, and make one for each thread.
pub struct Matcher<P: Program<S>, S: Terms> {
    core: matcher_core::Matcher<Searching<P>, S>,
    /// It is made on first use, so that a matcher that only matches has none.
    rewriter: Option<Box<Rewriter<S::Term>>>,
    /// What the views of users' trees reuse. It is made on first use too.
    trees: Option<Box<TreeMemory>>,
}

/// Gives a module for `matcher-core` the methods that only this crate has. It keeps its work limit.
impl<P: Program<S> + matcher_core::v1::Program<S>, S: Terms> From<matcher_core::Matcher<P, S>> for Matcher<P, S> {
    fn from(matcher: matcher_core::Matcher<P, S>) -> Self {
        let work_limit = matcher.engine.work_limit();
        let mut converted = Self::new(matcher.into_program());
        converted.core.engine.set_work_limit(work_limit);
        converted
    }
}

impl<P: Program<S>, S: Terms> Matcher<P, S> {
    /// Generated modules and the `matcher-gen` library call this.
    #[doc(hidden)]
    pub fn new(program: P) -> Self {
        Self { core: matcher_core::Matcher::new(Searching(program)), rewriter: None, trees: None }
    }

    /// Gives the program back, and drops the matcher's memory and limits.
    #[doc(hidden)]
    pub fn into_program(self) -> P {
        self.core.into_program().0
    }

    /// Bounds the work of each later call, which gives [`Error::WorkLimit`] beyond it. At first there is no bound.
    ///
    /// A unit is about one trip of a loop in the search, or ten nanoseconds. Guards, comparisons, walks and building are
    /// charged too, but your own predicates and functions are not. Engines and versions count differently.
    pub fn set_work_limit(&mut self, limit: Option<u64>) {
        self.core.set_work_limit(limit);
    }

    /// Calls `visit` with each match at the top of `subject`, in no particular order, until it breaks.
    #[inline]
    pub fn for_each(
        &mut self,
        terms: &S,
        subject: S::Term,
        visit: impl FnMut(P::Match, &mut Scope<'_, S>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.core.for_each(terms, subject, visit)
    }

    /// All matches at the top of `subject`, in priority order.
    pub fn matches(&mut self, terms: &S, subject: S::Term) -> Result<Vec<P::Match>, Error> {
        self.core.matches(terms, subject)
    }

    /// A match of the earliest pattern that matches the top of `subject`. It skips what cannot beat the best so far.
    #[inline]
    pub fn first_match(&mut self, terms: &S, subject: S::Term) -> Result<Option<P::Match>, Error> {
        self.core.first_match(terms, subject)
    }

    /// Calls `visit` with each match at each subterm, parents first, until it breaks.
    #[inline]
    pub fn for_each_anywhere(
        &mut self,
        terms: &S,
        subject: S::Term,
        visit: impl FnMut(P::Match, Position<'_, S::Term>, &mut Scope<'_, S>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.core.for_each_anywhere(terms, subject, visit)
    }

    /// Calls `visit` with the first match at each subterm that has one, parents first, until it breaks.
    pub fn for_first_anywhere(
        &mut self,
        terms: &S,
        subject: S::Term,
        visit: impl FnMut(P::Match, Position<'_, S::Term>, &mut Scope<'_, S>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.core.for_first_anywhere(terms, subject, visit)
    }

    /// Reads the values of the matches that were returned last.
    pub fn scope<'a>(&'a mut self, terms: &'a S) -> Scope<'a, S> {
        self.core.scope(terms)
    }

    /// Makes a real term of a value from the matches that were returned last, or from their [`scope`](Self::scope).
    pub fn build(&mut self, terms: &mut S, value: Value<S::Term>) -> S::Term
    where
        S: Build,
    {
        self.core.engine.lift_work_limit();
        let mut memory = BuildMemory::default();
        Builder { terms, arena: &mut self.core.engine.arena, memory: &mut memory }.term(value)
    }
}

impl<P: Program<S>, S: Build> Matcher<P, S> {
    /// Bounds the steps of each later rewrite, which gives [`Error::StepLimit`] beyond it. At first it is 10,000,000.
    ///
    /// It counts the steps that are made, those of conditions too. A normal form that is remembered costs no second step.
    pub fn set_step_limit(&mut self, limit: u64) {
        self.rewriter.get_or_insert_default().step_limit = limit;
    }

    /// Bounds the memory of each later rewrite, which gives [`Error::SizeLimit`] beyond it. At first there is no bound.
    ///
    /// The size is the number of new terms that the rewrite still needs, and one more for every eight of their
    /// arguments. It is measured from time to time, so it can be exceeded by a quarter. In a [`Store`](crate::Store), a
    /// unit takes about 100 bytes. In a tree that does not [collect](Build::collect), every new term counts.
    pub fn set_size_limit(&mut self, limit: Option<u64>) {
        self.rewriter.get_or_insert_default().size_limit = limit;
    }

    /// Applies rules until none applies. Terms that existed before the call stay valid.
    pub fn rewrite(&mut self, terms: &mut S, term: S::Term, strategy: Strategy) -> Result<S::Term, Error> {
        let rewritten = self.run(terms, term, strategy, RewriteMode::Normalise)?;
        Ok(rewritten.term)
    }

    /// As [`rewrite`](Self::rewrite), and shows each step to `trace`. A step's terms last only for that call.
    pub fn rewrite_traced(
        &mut self,
        terms: &mut S,
        term: S::Term,
        strategy: Strategy,
        mut trace: impl FnMut(&S, Step<'_, S::Term>),
    ) -> Result<S::Term, Error> {
        let mode = RewriteMode::Trace(&mut trace);
        let rewritten = self.run(terms, term, strategy, mode)?;
        Ok(rewritten.term)
    }

    /// As [`rewrite`](Self::rewrite), and adds to `profile` what each rule has cost, even if a limit is reached.
    #[doc(hidden)]
    pub fn rewrite_profiled(
        &mut self,
        terms: &mut S,
        term: S::Term,
        strategy: Strategy,
        profile: &mut Profile,
    ) -> Result<S::Term, Error> {
        let rewritten = self.run(terms, term, strategy, RewriteMode::Profile(profile))?;
        Ok(rewritten.term)
    }

    /// The whole term after one step, or `None` if no rule applies.
    pub fn step(&mut self, terms: &mut S, term: S::Term, strategy: Strategy) -> Result<Option<S::Term>, Error> {
        let rewritten = self.run(terms, term, strategy, RewriteMode::SingleStep)?;
        Ok(if rewritten.has_stepped { Some(rewritten.term) } else { None })
    }

    /// The step by the first usable match at this one node, or `None` if no rule applies there.
    ///
    /// Nothing below the node is rewritten, and neither is the replacement. This is the call for a pass that goes through
    /// the instructions of a function by itself.
    pub fn step_at(&mut self, terms: &mut S, term: S::Term) -> Result<Option<Step<'_, S::Term>>, Error> {
        Ok(self.steps_at_top(terms, term, Wanted::FirstMatch)?.next())
    }

    /// As [`step_at`](Self::step_at), with a step for each usable match, in priority order.
    pub fn steps_at(&mut self, terms: &mut S, term: S::Term) -> Result<Vec<Step<'_, S::Term>>, Error> {
        Ok(self.steps_at_top(terms, term, Wanted::AllMatches)?.collect())
    }

    fn steps_at_top<'m>(
        &'m mut self,
        terms: &mut S,
        before: S::Term,
        wanted: Wanted,
    ) -> Result<impl Iterator<Item = Step<'m, S::Term>> + use<'m, P, S>, Error> {
        self.run(terms, before, Strategy::Once, RewriteMode::AtTop(wanted))?;
        let program = &self.core.engine.program;
        let steps = self.rewriter.iter().flat_map(|rewriter| &rewriter.steps_at_top);
        Ok(steps.map(move |&(rule, after)| Step { rule: program.name(rule), before, after }))
    }

    fn run<'a>(
        &'a mut self,
        terms: &'a mut S,
        term: S::Term,
        strategy: Strategy,
        mode: RewriteMode<'a, S>,
    ) -> Result<Rewritten<S::Term>, Error> {
        let engine = &mut self.core.engine;
        engine.begin(terms, term, Wanted::FirstMatch)?;
        let engine = Engine { program: &engine.program.0, scratch: &mut engine.scratch, arena: &mut engine.arena };
        self.rewriter.get_or_insert_default().rewrite(engine, terms, term, strategy, mode)
    }
}
