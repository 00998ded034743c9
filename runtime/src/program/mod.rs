//! The contract between a pattern set and the runtime: what a set must offer, and how one search of it is run.
//!
//! - `engine` lets the core's engine run it.
//! - `borrowed` and `core_module` are programs that stand for others.
//!
//! May use: `terms`, `search`, `rewrite::builder`, `rewrite::machine`.

pub mod borrowed;
mod core_module;
pub mod engine;

use crate::rewrite::builder::Builder;
use crate::rewrite::machine::Machine;
use crate::search::sink::Sink;
use crate::terms::Build;
use alloc::vec::Vec;
use matcher_core::v1::MatchSink;
use matcher_core::{Scope, Terms, Value};

/// A pattern set in a form that can run: a generated module, or an interpreter.
///
/// A pattern is known by its priority, which is its place in the set, from 0. Generated modules implement this trait,
/// so it may only gain items that have defaults.
pub trait Program<S: Terms> {
    /// A match as the user sees it.
    type Match;
    /// Memory that the search keeps between runs.
    type Scratch: Default;

    /// Whether the search is a decision tree, which does no work that counts and keeps nothing in the arena.
    const IS_TREE: bool = false;

    /// The fingerprint of the set's signature.
    fn fingerprint(&self) -> u64;

    /// The name that the set gives a pattern.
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

    /// As [`search`](Self::search), with finished matches. A program has either this or [`decode`](Self::decode).
    #[inline(always)]
    fn search_matches<K: MatchSink<S, Self::Match>>(
        &self,
        scratch: &mut Self::Scratch,
        scope: Scope<'_, S>,
        sink: &mut K,
        subject: S::Term,
        rules_only: bool,
    ) {
        self.search(scratch, scope, &mut Decoding { program: self, sink }, subject, rules_only);
    }

    /// Turns the bindings that the search reported, one for each of the pattern's variables, into a match.
    fn decode(&self, _pattern: u32, _bindings: &[Value<S::Term>]) -> Self::Match {
        unreachable!("a program that does not decode its matches builds them in `search_matches`")
    }

    /// How many levels below a term's top can decide whether a rule applies to it, if there is a bound.
    fn reach(&self) -> Option<usize> {
        None
    }

    /// Whether any rule has a `provided` condition.
    fn has_conditions(&self) -> bool {
        false
    }

    fn has_condition(&self, _rule: u32) -> bool {
        false
    }

    /// Whether a replacement of the rule may equal its redex. Where equal terms have one index, nobody asks.
    fn may_change_nothing(&self, _rule: u32) -> bool {
        false
    }

    /// Whether a match of the rule meets its condition, or `None` if that has no value or has to wait.
    ///
    /// It asks `Conjuncts::normal_form` for what must be rewritten, and is called again once that is known. What the
    /// condition binds goes into `values`.
    fn provided(&self, _scope: &mut Scope<'_, S>, _rule: u32, _values: &mut Vec<Value<S::Term>>) -> Option<bool> {
        Some(true)
    }

    /// Computes the parts of a rule's replacement that can fail, and appends them to its bindings.
    ///
    /// Gives `None` if one of them has no value, which makes the match unusable.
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

    /// The label of the routine that rewrites terms with this one's top and arity, if there is one.
    #[inline(always)]
    fn routine(&self, _terms: &S, _term: S::Term) -> Option<u32> {
        None
    }

    /// Runs routines from this label on, until the machine pauses.
    fn run(&self, _machine: &mut Machine<'_, S>, _label: u32)
    where
        S: Build,
    {
    }
}

/// Hands each match on to a [`MatchSink`], as the program decodes it.
struct Decoding<'a, P: ?Sized, K> {
    program: &'a P,
    sink: &'a mut K,
}

impl<S: Terms, P: Program<S> + ?Sized, K: MatchSink<S, P::Match>> Sink<S> for Decoding<'_, P, K> {
    // Once this is inlined, the pattern's number is a constant, and the `match` in `decode` folds away.
    #[inline(always)]
    fn found(&mut self, scope: &mut Scope<'_, S>, pattern: u32, bindings: &[Value<S::Term>]) -> u32 {
        let found = if !P::IS_TREE && !scope.arena.arg_sets.words.is_empty() {
            decode_leased(self.program, scope, pattern, bindings)
        } else {
            self.program.decode(pattern, bindings)
        };
        self.sink.found(scope, pattern, found)
    }
}

/// Decodes a match whose subsets may lie in the arena, so that reading them too late is noticed.
#[cold]
#[inline(never)]
fn decode_leased<P: Program<S> + ?Sized, S: Terms>(
    program: &P,
    scope: &mut Scope<'_, S>,
    pattern: u32,
    bindings: &[Value<S::Term>],
) -> P::Match {
    let arena = &mut *scope.arena;
    arena.pending.clear();
    arena.pending.extend(bindings.iter().map(|value| value.leased(&arena.arg_sets)));
    program.decode(pattern, &arena.pending)
}
