//! The front end that every engine shares.

use crate::construct::{Builder, Workshop};
use crate::{Build, Error, Scope, Terms, Value, arena::Arena, rewrite::Rewriter, search::Sink};
use alloc::vec::Vec;
use core::ops::ControlFlow;

/// A pattern set in a form that can run. Patterns are known by their priorities.
pub trait Program<S: Terms> {
    /// A match as the user sees it.
    type Match;
    /// Memory that the search keeps between runs.
    type Scratch: Default;

    /// Whether the search is a decision tree, which does no work that counts and keeps nothing in the arena.
    const IS_TREE: bool = false;

    /// The fingerprint of the set's signature.
    fn fingerprint(&self) -> u64;

    fn name(&self, pattern: u32) -> &str;

    /// Reports matches at the top of `subject`. With `rules_only`, it leaves out patterns that have no replacement.
    fn search<K: Sink<S>>(
        &self,
        scratch: &mut Self::Scratch,
        scope: Scope<'_, S>,
        sink: &mut K,
        subject: S::Term,
        rules_only: bool,
    );

    fn decode(&self, pattern: u32, bindings: &[Value<S::Term>]) -> Self::Match;

    /// How many levels below a term's top can decide whether a rule applies to it, if there is a bound.
    fn reach(&self) -> Option<usize> {
        None
    }

    /// Computes the parts of a rule's replacement that can fail, and appends them to its bindings.
    fn prepare(&self, _scope: &mut Scope<'_, S>, _rule: u32, _values: &mut Vec<Value<S::Term>>) -> Option<()> {
        Some(())
    }

    /// Builds a rule's replacement from what `prepare` left, or gives `None` if the pattern is not a rule.
    fn construct(&self, _builder: &mut Builder<'_, S>, _rule: u32, _values: &[Value<S::Term>]) -> Option<S::Term>
    where
        S: Build,
    {
        None
    }
}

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

/// What keeping a match costs, in units of work, so that the limit also bounds memory.
const KEPT_MATCH: usize = 100;

impl<P: Program<S>, S: Terms> Engine<P, S> {
    #[inline]
    pub fn begin(&mut self, terms: &S, wants_all: bool) -> Result<(), Error> {
        (self.arena.fuel, self.arena.wants_all) = (self.work_limit, wants_all);
        self.check_signature(terms)
    }

    #[inline]
    fn check_signature(&self, terms: &S) -> Result<(), Error> {
        if terms.signature().fingerprint() == self.program.fingerprint() {
            Ok(())
        } else {
            Err(Error::ForeignSignature)
        }
    }

    fn scope<'a>(&'a mut self, terms: &'a S) -> Scope<'a, S> {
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
    fn each(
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
    fn first(&mut self, terms: &S, subject: S::Term) -> Option<P::Match> {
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
        Builder { terms, arena: &mut self.engine.arena, shop: &mut Workshop::default() }.term(value)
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

impl<S: Terms> Scope<'_, S> {
    /// Counts work that a callback or an interpreter does against the limit, and tells whether any is left.
    #[doc(hidden)]
    #[inline]
    pub fn spend(&mut self, work: usize) -> bool {
        self.arena.charge(work);
        self.arena.fuel >= 0
    }
}
