//! Searches for the matches of the earliest rule at the top of a term: the first of them, or a *batch*.
//!
//! Invariant: the matches of one rule come in the same order in every search of the same term.

use super::run::RewriteRun;
use crate::program::Program;
use crate::program::engine::Engine;
use crate::search::suspend::pin_for_free;
use crate::terms::Build;
use alloc::vec::Vec;
use core::ops::Range;
use matcher_core::v1::MatchSink;
use matcher_core::{Scope, Terms, Value};

/// Starting a search for a redex is charged as this much work.
const WORK_PER_SEARCH: usize = 2;
/// A batch ends once its values keep this many words of the arena.
const MOST_WORDS_IN_A_BATCH: usize = 1 << 20;

/// Some matches of the earliest rule that has any that are yet to be tried.
pub(super) struct Batch {
    /// The rules that may be in it.
    rules: Range<u32>,
    /// How many more matches of the first of those are passed over.
    to_skip: usize,
    capacity: usize,
    /// The rule of its matches, once it has any.
    pub rule: u32,
    pub len: usize,
    /// Whether the search has stopped taking matches of that rule.
    pub is_full: bool,
}

impl Batch {
    /// An empty batch for up to `capacity` matches, after the first `tried` of the first rule.
    pub fn new(rules: Range<u32>, tried: usize, capacity: usize) -> Self {
        Self { rule: rules.end, rules, to_skip: tried, capacity, len: 0, is_full: false }
    }

    /// Counts a match in, if it belongs. If it is of an earlier rule than those so far, the batch starts again.
    fn admits<S: Terms>(&mut self, scope: &mut Scope<'_, S>, rule: u32) -> bool {
        if rule == self.rules.start && self.to_skip > 0 {
            self.to_skip -= 1;
            return false;
        }
        if rule < self.rules.start || rule >= self.cutoff() {
            return false;
        }
        self.len = if rule < self.rule { 1 } else { self.len + 1 };
        self.rule = rule;
        // The search goes on, and must not free these values as it backtracks.
        pin_for_free(scope.arena);
        let words = scope.arena.arg_sets.words.len() + scope.arena.local_args.len();
        self.is_full = self.len == self.capacity || words > MOST_WORDS_IN_A_BATCH;
        true
    }

    /// Only the rules before this one are still wanted.
    fn cutoff(&self) -> u32 {
        if self.len == 0 || self.is_full { self.rule } else { self.rule + 1 }
    }
}

/// The sink of a search that is inlined. It keeps the first match, which can then stay in registers.
struct First<M> {
    found: Option<(u32, M)>,
    /// Whether the search could free the values of a match as it backtracks.
    must_pin: bool,
}

impl<S: Terms, M> MatchSink<S, M> for First<M> {
    #[inline(always)]
    fn found(&mut self, scope: &mut Scope<'_, S>, rule: u32, found: M) -> u32 {
        if self.must_pin {
            scope.arena.pin();
        }
        self.found = Some((rule, found));
        rule
    }
}

/// The sink of all other searches of a compiled program, so that a big one is compiled once.
struct Candidates<'b, M> {
    first: First<M>,
    /// If a batch is wanted and not the first match, that batch with its matches.
    batch: Option<&'b mut (Batch, Vec<M>)>,
}

impl<S: Terms, M> MatchSink<S, M> for Candidates<'_, M> {
    #[inline(always)]
    fn found(&mut self, scope: &mut Scope<'_, S>, rule: u32, found: M) -> u32 {
        match &mut self.batch {
            Some(batch) => add_to_batch(batch, scope, rule, found),
            None => self.first.found(scope, rule, found),
        }
    }
}

#[cold]
#[inline(never)]
fn add_to_batch<S: Terms, M>(
    (batch, matches): &mut (Batch, Vec<M>),
    scope: &mut Scope<'_, S>,
    rule: u32,
    found: M,
) -> u32 {
    if batch.admits(scope, rule) {
        matches.truncate(batch.len - 1);
        matches.push(found);
    }
    batch.cutoff()
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// A match of the earliest rule, in a compiled program.
    #[inline(always)]
    pub(super) fn first_match_inlined(&mut self, redex: S::Term) -> Option<(u32, P::Match)> {
        if !P::IS_SMALL {
            return self.first_match(redex);
        }
        let mut sink = First { found: None, must_pin: !P::IS_TREE };
        self.search_inlined(redex, &mut sink);
        sink.found
    }

    #[inline(always)]
    pub(super) fn first_match(&mut self, redex: S::Term) -> Option<(u32, P::Match)> {
        let mut sink = Candidates { first: First { found: None, must_pin: !P::IS_TREE }, batch: None };
        self.search(redex, &mut sink);
        sink.first.found
    }

    #[inline(never)]
    fn search(&mut self, redex: S::Term, sink: &mut Candidates<'_, P::Match>) {
        self.search_inlined(redex, sink);
    }

    #[inline(always)]
    fn search_inlined(&mut self, redex: S::Term, sink: &mut impl MatchSink<S, P::Match>) {
        self.begin_search();
        let Engine { program, scratch, arena } = &mut self.engine;
        program.search_matches(scratch, Scope { terms: &*self.terms, arena }, sink, redex, true);
    }

    #[inline(always)]
    fn begin_search(&mut self) {
        self.engine.arena.reset();
        self.engine.arena.charge(WORK_PER_SEARCH);
    }

    /// Fills a batch in a compiled program, and gives its matches.
    pub(super) fn fill_with_matches(&mut self, redex: S::Term, batch: Batch) -> (Batch, Vec<P::Match>) {
        let mut filled = (batch, Vec::new());
        let first = First { found: None, must_pin: false };
        self.search(redex, &mut Candidates { first, batch: Some(&mut filled) });
        filled
    }

    /// Fills a batch in any other program, and appends the bindings of its matches to the registers.
    pub(super) fn fill_with_bindings(&mut self, redex: S::Term, mut batch: Batch) -> Batch {
        self.begin_search();
        let registers = &mut self.rewriter.agenda.registers.values;
        let start = registers.len();
        let mut sink = |scope: &mut Scope<'_, S>, rule, bindings: &[Value<S::Term>]| {
            if batch.admits(scope, rule) {
                registers.truncate(start + (batch.len - 1) * bindings.len());
                registers.extend_from_slice(bindings);
            }
            batch.cutoff()
        };
        let Engine { program, scratch, arena } = &mut self.engine;
        program.search(scratch, Scope { terms: &*self.terms, arena }, &mut sink, redex, true);
        batch
    }

    /// The earliest of the rules from `first` on that matches, and how many matches it has, up to `most`.
    pub(super) fn count_matches(&mut self, redex: S::Term, first: u32, most: usize) -> Option<(u32, usize)> {
        let empty = Batch::new(first..u32::MAX, 0, most);
        let height = self.rewriter.agenda.registers.values.len();
        let batch = if Self::IS_COMPILED {
            self.fill_with_matches(redex, empty).0
        } else {
            self.fill_with_bindings(redex, empty)
        };
        self.rewriter.agenda.registers.values.truncate(height);
        (batch.len > 0).then_some((batch.rule, batch.len))
    }
}
