//! Lets the core's engine run a [`Program`].

use super::Program;
use core::ops::Deref;
use matcher_core::internal::arena::Arena;
use matcher_core::v1::{self as core_v1, MatchSink};
use matcher_core::{Scope, Terms};

/// A program, with the memory that its searches reuse, for one call that has begun.
///
/// The parts are borrowed one by one, so that a matcher can lend its arena to the view of a tree, whose type it cannot name.
pub struct Engine<'e, P: Program<S>, S: Terms> {
    pub program: &'e P,
    pub scratch: &'e mut P::Scratch,
    pub arena: &'e mut Arena<S::Term>,
}

/// A program as the core sees it, which is only its search for matches.
pub struct Searching<P>(pub P);

impl<P> Deref for Searching<P> {
    type Target = P;

    #[inline(always)]
    fn deref(&self) -> &P {
        &self.0
    }
}

impl<P: Program<S>, S: Terms> core_v1::Program<S> for Searching<P> {
    type Match = P::Match;
    type Scratch = P::Scratch;
    const IS_TREE: bool = P::IS_TREE;

    #[inline(always)]
    fn fingerprint(&self) -> u64 {
        self.0.fingerprint()
    }

    fn name(&self, pattern: u32) -> &str {
        self.0.name(pattern)
    }

    #[inline(always)]
    fn search_matches<K: MatchSink<S, P::Match>>(
        &self,
        scratch: &mut P::Scratch,
        scope: Scope<'_, S>,
        sink: &mut K,
        subject: S::Term,
    ) {
        self.0.search_matches(scratch, scope, sink, subject, false);
    }
}
