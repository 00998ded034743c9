//! A program behind a reference.

use super::Program;
use crate::rewrite::builder::Builder;
use crate::rewrite::machine::Machine;
use crate::search::sink::Sink;
use crate::terms::Build;
use alloc::vec::Vec;
use matcher_core::v1::MatchSink;
use matcher_core::{Scope, Terms, Value};

/// Does all that `P` does.
pub struct Borrowed<'p, P>(pub &'p P);

impl<P: Program<S>, S: Terms> Program<S> for Borrowed<'_, P> {
    type Match = P::Match;
    type Scratch = P::Scratch;
    const IS_TREE: bool = P::IS_TREE;

    #[inline]
    fn fingerprint(&self) -> u64 {
        self.0.fingerprint()
    }

    fn name(&self, pattern: u32) -> &str {
        self.0.name(pattern)
    }

    #[inline(always)]
    fn search<K: Sink<S>>(
        &self,
        scratch: &mut P::Scratch,
        scope: Scope<'_, S>,
        sink: &mut K,
        subject: S::Term,
        rules_only: bool,
    ) {
        self.0.search(scratch, scope, sink, subject, rules_only);
    }

    #[inline(always)]
    fn search_matches<K: MatchSink<S, P::Match>>(
        &self,
        scratch: &mut P::Scratch,
        scope: Scope<'_, S>,
        sink: &mut K,
        subject: S::Term,
        rules_only: bool,
    ) {
        self.0.search_matches(scratch, scope, sink, subject, rules_only);
    }

    fn decode(&self, pattern: u32, bindings: &[Value<S::Term>]) -> P::Match {
        self.0.decode(pattern, bindings)
    }

    fn reach(&self) -> Option<usize> {
        self.0.reach()
    }

    #[inline]
    fn has_conditions(&self) -> bool {
        self.0.has_conditions()
    }

    #[inline]
    fn has_condition(&self, rule: u32) -> bool {
        self.0.has_condition(rule)
    }

    fn may_change_nothing(&self, rule: u32) -> bool {
        self.0.may_change_nothing(rule)
    }

    fn provided(&self, scope: &mut Scope<'_, S>, rule: u32, values: &mut Vec<Value<S::Term>>) -> Option<bool> {
        self.0.provided(scope, rule, values)
    }

    #[inline]
    fn prepare(&self, scope: &mut Scope<'_, S>, rule: u32, values: &mut Vec<Value<S::Term>>) -> Option<()> {
        self.0.prepare(scope, rule, values)
    }

    #[inline]
    fn construct(&self, builder: &mut Builder<'_, S>, rule: u32, values: &[Value<S::Term>]) -> Option<S::Term>
    where
        S: Build,
    {
        self.0.construct(builder, rule, values)
    }

    #[inline]
    fn routine(&self, terms: &S, term: S::Term) -> Option<u32> {
        self.0.routine(terms, term)
    }

    fn run(&self, machine: &mut Machine<'_, S>, label: u32)
    where
        S: Build,
    {
        self.0.run(machine, label);
    }
}
