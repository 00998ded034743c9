//! Gives the matches of every engine one type, so that the same code can print and compare them.

use matcher_rt::v1::{Builder, Machine, MatchSink, Program, Sink};
use matcher_rt::{Build, Scope, Terms, Value};

/// Wraps a program so that its matches are just a pattern's priority and its bindings.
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

    fn fingerprint(&self) -> u64 {
        self.0.fingerprint()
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

    fn reach(&self) -> Option<usize> {
        self.0.reach()
    }

    fn has_conditions(&self) -> bool {
        self.0.has_conditions()
    }

    fn has_condition(&self, rule: u32) -> bool {
        self.0.has_condition(rule)
    }

    fn may_change_nothing(&self, rule: u32) -> bool {
        self.0.may_change_nothing(rule)
    }

    fn provided(&self, scope: &mut Scope<'_, S>, rule: u32, values: &mut Vec<Value<S::Term>>) -> Option<bool> {
        self.0.provided(scope, rule, values)
    }

    fn routine(&self, terms: &S, term: S::Term) -> Option<u32> {
        self.0.routine(terms, term)
    }

    fn run(&self, machine: &mut Machine<'_, S>, label: u32)
    where
        S: Build,
    {
        self.0.run(machine, label);
    }

    fn prepare(&self, scope: &mut Scope<'_, S>, rule: u32, values: &mut Vec<Value<S::Term>>) -> Option<()> {
        self.0.prepare(scope, rule, values)
    }

    fn construct(&self, builder: &mut Builder<'_, S>, rule: u32, values: &[Value<S::Term>]) -> Option<S::Term>
    where
        S: Build,
    {
        self.0.construct(builder, rule, values)
    }
}
