//! Gives the matches of every engine one type, so that the same code can print and compare them.

use matcher_rt::v1::{MatchSink, Program, RightSides, Sink};
use matcher_rt::{Scope, Signature, Terms, Value};

/// Wraps a program so that its matches are just a pattern's priority and its bindings. Rewriting with it does not compile.
pub struct Raw<'p, P>(pub &'p P);

/// A match of a [`Raw`] program.
pub struct RawMatch<T: Copy> {
    /// The pattern's index in the set, which is also its priority.
    pub pattern: u32,
    /// One value for each variable of the pattern.
    pub bindings: Vec<Value<T>>,
}

/// A sink whose own type is hidden, so that a search is compiled once for all its callers.
type ErasedSink<'f, S> = &'f mut dyn FnMut(&mut Scope<'_, S>, u32, &[Value<<S as Terms>::Term>]) -> u32;

impl<P: Program<S>, S: Terms> Program<S> for Raw<'_, P> {
    type Match = RawMatch<S::Term>;
    type Scratch = P::Scratch;
    const IS_TREE: bool = P::IS_TREE;
    const RIGHT_SIDES: RightSides = panic!("a `Raw` program cannot rewrite");

    fn fingerprint(&self) -> u64 {
        self.0.fingerprint()
    }

    fn signature(&self) -> Option<&Signature> {
        self.0.signature()
    }

    fn name(&self, pattern: u32) -> &str {
        self.0.name(pattern)
    }

    fn search<K: Sink<S>>(
        &self,
        scratch: &mut P::Scratch,
        scope: Scope<'_, S>,
        sink: &mut K,
        subject: S::Term,
        rules_only: bool,
    ) {
        let mut erased: ErasedSink<'_, S> = &mut |scope, pattern, bindings| sink.found(scope, pattern, bindings);
        self.0.search(scratch, scope, &mut erased, subject, rules_only);
    }

    fn search_matches<K: MatchSink<S, Self::Match>>(
        &self,
        scratch: &mut P::Scratch,
        scope: Scope<'_, S>,
        sink: &mut K,
        subject: S::Term,
        rules_only: bool,
    ) {
        let mut decoding = |scope: &mut Scope<'_, S>, pattern, bindings: &[Value<S::Term>]| {
            sink.found(scope, pattern, self.decode(pattern, bindings))
        };
        self.search(scratch, scope, &mut decoding, subject, rules_only);
    }

    fn decode(&self, pattern: u32, bindings: &[Value<S::Term>]) -> Self::Match {
        RawMatch { pattern, bindings: bindings.to_vec() }
    }
}
