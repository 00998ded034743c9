//! Lets the core's engine run a [`Program`], for its matches or for its rules.

use super::Program;
use crate::search::sink::Sink;
use core::ops::Deref;
use matcher_core::v1::{self as core_v1, MatchSink};
use matcher_core::{Scope, Terms, Value};

/// A program, with the memory that its searches reuse.
pub type Engine<P, S> = matcher_core::internal::Engine<Searching<P>, S>;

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

/// Searches for rules at the top of `subject`. `on_match` gets each one's bindings, and gives the new cutoff.
#[inline(always)]
pub fn search_rules<P: Program<S>, S: Terms>(
    engine: &mut Engine<P, S>,
    terms: &S,
    subject: S::Term,
    on_match: impl FnMut(&P, &mut Scope<'_, S>, u32, &[Value<S::Term>]) -> u32,
) {
    let Engine { program: Searching(program), scratch, arena, .. } = engine;
    arena.reset();
    program.search(scratch, Scope { terms, arena }, &mut CallbackSink { program, on_match }, subject, true);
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
