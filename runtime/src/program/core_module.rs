//! A module that was generated for `matcher-core` is a program without rules.

use super::Program;
use crate::search::sink::{AsValues, Sink};
use matcher_core::v1::{self as core_v1, CoreModule, MatchSink, Matched};
use matcher_core::{Scope, Terms};

impl<P, S: Terms> Program<S> for P
where
    P: CoreModule + core_v1::Program<S, Match: Matched<S::Term>>,
{
    type Match = <P as core_v1::Program<S>>::Match;
    type Scratch = <P as core_v1::Program<S>>::Scratch;
    const IS_TREE: bool = <P as core_v1::Program<S>>::IS_TREE;

    #[inline(always)]
    fn fingerprint(&self) -> u64 {
        core_v1::Program::fingerprint(self)
    }

    fn name(&self, pattern: u32) -> &str {
        core_v1::Program::name(self, pattern)
    }

    #[inline(always)]
    fn search<K: Sink<S>>(
        &self,
        scratch: &mut Self::Scratch,
        scope: Scope<'_, S>,
        sink: &mut K,
        subject: S::Term,
        rules_only: bool,
    ) {
        Program::search_matches(self, scratch, scope, &mut AsValues(sink), subject, rules_only);
    }

    #[inline(always)]
    fn search_matches<K: MatchSink<S, Self::Match>>(
        &self,
        scratch: &mut Self::Scratch,
        scope: Scope<'_, S>,
        sink: &mut K,
        subject: S::Term,
        rules_only: bool,
    ) {
        if !rules_only {
            core_v1::Program::search_matches(self, scratch, scope, sink, subject);
        }
    }
}
