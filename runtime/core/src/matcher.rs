//! `Matcher`, through which users search.
//!
//! May use: `error`, `terms`, `search`, `engine`.

use crate::engine::{Engine, Program, Wanted, refuse};
use crate::error::Error;
use crate::search::Scope;
use crate::search::records::Occurrences;
use crate::search::work::{DEEP_PATH, NO_PATTERN, NO_WORK_LIMIT, WORK_PER_DEEP_PLACE};
use crate::terms::Terms;
use crate::terms::normal_form::flaw_at_top;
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

/// Matches terms of `S` by the pattern set `P`.
///
/// Get one from a generated module's `matcher` function. It holds the memory that searches reuse, so keep it, and make
/// one for each thread.
pub struct Matcher<P: Program<S>, S: Terms> {
    #[doc(hidden)]
    pub engine: Engine<P, S>,
    /// During a walk over a subject, the ancestors of the current subterm, from the root down.
    ancestors: Vec<Ancestor<S::Term>>,
    /// For each of those ancestors, the index of the argument that the walk is in.
    path: Vec<usize>,
}

/// A term whose arguments a walk is visiting.
#[derive(Clone, Copy)]
struct Ancestor<T> {
    term: T,
    arity: usize,
}

/// Keeping a match is charged as this much work, so that the limit also bounds memory.
const WORK_PER_KEPT_MATCH: usize = 100;

impl<P: Program<S>, S: Terms> Matcher<P, S> {
    /// Generated modules call this.
    #[doc(hidden)]
    pub fn new(program: P) -> Self {
        Self { engine: Engine::new(program), ancestors: Vec::new(), path: Vec::new() }
    }

    /// Gives the program back, and drops the matcher's memory and limits.
    #[doc(hidden)]
    pub fn into_program(self) -> P {
        self.engine.program
    }

    /// Bounds the work of each later call, which gives [`Error::WorkLimit`] beyond it. At first there is no bound.
    ///
    /// A unit is about one trip of a loop in the search, or ten nanoseconds. Guards, comparisons and walks are
    /// charged too, but your own predicates and functions are not. Engines and versions count differently.
    pub fn set_work_limit(&mut self, limit: Option<u64>) {
        self.engine.set_work_limit(limit.and_then(|limit| limit.try_into().ok()).unwrap_or(NO_WORK_LIMIT));
    }

    /// Calls `visit` with each match at the top of `subject`, in no particular order, until it breaks.
    #[inline]
    pub fn for_each(
        &mut self,
        terms: &S,
        subject: S::Term,
        mut visit: impl FnMut(P::Match, &mut Scope<'_, S>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.engine.begin(terms, subject, Wanted::AllMatches)?;
        // The result is the same whether `visit` broke or the matches ran out.
        let _ = self.engine.for_each_match(
            terms,
            subject,
            #[inline(always)]
            move |_, found, scope| visit(found, scope),
        );
        self.engine.check_work()
    }

    /// All matches at the top of `subject`, in priority order.
    pub fn matches(&mut self, terms: &S, subject: S::Term) -> Result<Vec<P::Match>, Error> {
        self.engine.begin(terms, subject, Wanted::AllMatches)?;
        let mut matches = Vec::new();
        let _ = self.engine.for_each_match(terms, subject, |pattern, found, scope| {
            // The values of this match must outlast the search.
            scope.arena.pin();
            scope.arena.charge(WORK_PER_KEPT_MATCH);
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
        self.engine.begin(terms, subject, Wanted::FirstMatch)?;
        let first = self.engine.first_match(terms, subject);
        self.engine.check_work()?;
        Ok(first)
    }

    /// Calls `visit` with each match at each subterm, parents first, until it breaks.
    #[inline]
    pub fn for_each_anywhere(
        &mut self,
        terms: &S,
        subject: S::Term,
        mut visit: impl FnMut(P::Match, Position<'_, S::Term>, &mut Scope<'_, S>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.engine.begin(terms, subject, Wanted::AllMatches)?;
        self.walk(terms, subject, |engine, position| {
            engine.for_each_match(
                terms,
                position.term,
                #[inline(always)]
                |_, found, scope| visit(found, position, scope),
            )
        })
    }

    /// Calls `visit` with the first match at each subterm that has one, parents first, until it breaks.
    pub fn for_first_anywhere(
        &mut self,
        terms: &S,
        subject: S::Term,
        mut visit: impl FnMut(P::Match, Position<'_, S::Term>, &mut Scope<'_, S>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.engine.begin(terms, subject, Wanted::FirstMatch)?;
        self.walk(terms, subject, |engine, position| match engine.first_match(terms, position.term) {
            // A search that ran out of fuel may have missed an earlier pattern.
            Some(found) if engine.arena.has_fuel() => {
                visit(found, position, &mut Scope { terms, arena: &mut engine.arena })
            }
            _ => ControlFlow::Continue(()),
        })
    }

    /// Reads the values of the matches that were returned last.
    pub fn scope<'a>(&'a mut self, terms: &'a S) -> Scope<'a, S> {
        self.engine.lift_work_limit();
        Scope { terms, arena: &mut self.engine.arena }
    }

    /// Calls `visit` at each subterm in preorder, until it breaks or the fuel runs out. It does not recurse.
    #[inline]
    fn walk(
        &mut self,
        terms: &S,
        subject: S::Term,
        mut visit: impl FnMut(&mut Engine<P, S>, Position<'_, S::Term>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let Self { engine, ancestors, path, .. } = self;
        ancestors.clear();
        path.clear();
        if S::INTERNED {
            engine.arena.walk = Some((subject, Occurrences::default()));
            engine.arena.needs_refuelling = true;
        }
        let mut term = subject;
        while visit(engine, Position { term, path }).is_continue() && engine.arena.ask(NO_PATTERN, 1) {
            // What `visit` has made in its scope would otherwise pile up during a walk with a decision tree.
            if P::IS_TREE && engine.arena.needs_clearing {
                engine.arena.reset();
            }
            let arity = terms.arity(term);
            if arity > 0 {
                if path.len() >= DEEP_PATH {
                    engine.arena.charge(WORK_PER_DEEP_PLACE);
                }
                ancestors.push(Ancestor { term, arity });
                path.push(0);
                term = terms.arg(term, 0);
            } else if let Some(next) = next_after_leaf(terms, ancestors, path) {
                term = next;
            } else {
                break;
            }
            if cfg!(debug_assertions) {
                refuse(terms, flaw_at_top(terms, term))?;
            }
        }
        engine.check_work()
    }
}

/// Moves a walk from a leaf to the next argument of the nearest ancestor that has one, and gives that argument.
#[inline(always)]
fn next_after_leaf<S: Terms>(
    terms: &S,
    ancestors: &mut Vec<Ancestor<S::Term>>,
    path: &mut Vec<usize>,
) -> Option<S::Term> {
    loop {
        let parent = *ancestors.last()?;
        let index = path.last_mut()?;
        *index += 1;
        if *index < parent.arity {
            return Some(terms.arg(parent.term, *index));
        }
        ancestors.pop();
        path.pop();
    }
}
