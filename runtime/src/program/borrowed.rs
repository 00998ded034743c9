//! A program behind a reference.

use super::{Program, RightSides};
use crate::rewrite::agenda::builder::Builder;
use crate::rewrite::agenda::registers::Flow;
use crate::rewrite::agenda::routine::Routine;
use crate::rewrite::agenda::{Agenda, Slot};
use crate::search::sink::Sink;
use crate::terms::Build;
use alloc::vec::Vec;
use matcher_core::v1::MatchSink;
use matcher_core::{Head, Scope, Signature, Terms, Value};

/// Does all that `P` does.
pub struct Borrowed<'p, P>(pub &'p P);

impl<P: Program<S>, S: Terms> Program<S> for Borrowed<'_, P> {
    type Match = P::Match;
    type Scratch = P::Scratch;
    const IS_TREE: bool = P::IS_TREE;
    const RIGHT_SIDES: RightSides = P::RIGHT_SIDES;
    const IS_SMALL: bool = P::IS_SMALL;

    #[inline]
    fn fingerprint(&self) -> u64 {
        self.0.fingerprint()
    }

    fn signature(&self) -> Option<&Signature> {
        self.0.signature()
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

    #[inline]
    fn routine_for(&self, head: Head) -> Routine<'_> {
        self.0.routine_for(head)
    }

    fn rewrites_atoms(&self) -> bool {
        self.0.rewrites_atoms()
    }

    #[inline(always)]
    fn replace(&self, cx: &mut Agenda<'_, S>, rule: u32, found: &P::Match, result: Slot) -> Option<()>
    where
        S: Build,
    {
        self.0.replace(cx, rule, found, result)
    }

    fn load(&self, found: &P::Match, registers: &mut Vec<Value<S::Term>>) {
        self.0.load(found, registers);
    }

    fn resume(&self, cx: &mut Agenda<'_, S>, rule: u32, block: u32, result: Slot) -> Option<Flow>
    where
        S: Build,
    {
        self.0.resume(cx, rule, block, result)
    }

    fn keys(&self, scratch: &mut P::Scratch, scope: Scope<'_, S>, table: u32, operand: S::Term) {
        self.0.keys(scratch, scope, table, operand);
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
}
