//! The contract between a pattern set and the runtime: what a set must offer, and how one search of it is run.
//!
//! - `engine` lets the core's engine run it.
//! - `borrowed` and `core_module` are programs that stand for others.
//!
//! May use: `terms`, `search`, `rewrite::agenda`, `old_routines`.

pub mod borrowed;
mod core_module;
pub mod engine;

use crate::old_routines::Machine;
use crate::rewrite::agenda::builder::Builder;
use crate::rewrite::agenda::registers::Flow;
use crate::rewrite::agenda::routine::Routine;
use crate::rewrite::agenda::{Agenda, Slot};
use crate::search::sink::Sink;
use crate::terms::Build;
use alloc::vec::Vec;
use matcher_core::v1::MatchSink;
use matcher_core::{Head, Scope, Signature, Terms, Value};

/// Which methods of a [`Program`] hold the right sides of its rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RightSides {
    /// `replace`, and `resume` for the rules with conditions. These are the generated modules.
    OfMatches,
    /// `resume`. These are the interpreters.
    OfRegisters,
    /// `provided`, `prepare` and `construct`. These are the modules of the levels 1 to 3.
    Constructed,
}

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

    /// The declarations themselves, so that an error can say how those of a tree differ. Modules have them from level 5 on.
    fn signature(&self) -> Option<&Signature> {
        None
    }

    // The items from here on serve only rewriting.

    const RIGHT_SIDES: RightSides = RightSides::Constructed;

    /// Whether the search and `replace` are small enough to be inlined in the loop that runs tasks.
    const IS_SMALL: bool = false;

    /// How the applications of a head are rewritten.
    #[inline]
    fn routine_for(&self, _head: Head) -> Routine<'_> {
        Routine::on_term(self.reach())
    }

    /// Whether some rule can match an atom.
    fn rewrites_atoms(&self) -> bool {
        true
    }

    /// Whether any rule has a `provided` condition.
    fn has_conditions(&self) -> bool {
        false
    }

    fn has_condition(&self, _rule: u32) -> bool {
        false
    }

    /// Whether a replacement of the rule may equal its redex.
    fn may_change_nothing(&self, _rule: u32) -> bool {
        false
    }

    /// Leaves the tasks that put the replacement of a match into `result`. If it has no value, it leaves none.
    fn replace(&self, _cx: &mut Agenda<'_, S>, _rule: u32, _found: &Self::Match, _result: Slot) -> Option<()>
    where
        S: Build,
    {
        None
    }

    /// Appends the bindings of a match of a rule with a condition, which are its first registers.
    fn load(&self, _found: &Self::Match, _registers: &mut Vec<Value<S::Term>>) {}

    /// Runs one block of a rule. The first has the number 0, and the last leaves the tasks of the replacement.
    fn resume(&self, _cx: &mut Agenda<'_, S>, _rule: u32, _block: u32, _result: Slot) -> Option<Flow>
    where
        S: Build,
    {
        None
    }

    /// Runs the table of some [`Keys`](crate::v1::Keys) on an operand, which leaves its rows in the arena.
    fn keys(&self, _scratch: &mut Self::Scratch, _scope: Scope<'_, S>, _table: u32, _operand: S::Term) {}

    // Only modules of the levels 1 to 3 have the rest. `rewrite/old_rules.rs` calls them.

    /// How many levels below a term's top can decide whether a rule applies to it, if there is a bound.
    fn reach(&self) -> Option<usize> {
        None
    }

    /// Whether a match of the rule meets its condition, or `None` if that has no value or has to wait.
    fn provided(&self, _scope: &mut Scope<'_, S>, _rule: u32, _values: &mut Vec<Value<S::Term>>) -> Option<bool> {
        Some(true)
    }

    /// Computes the parts of a rule's replacement that can fail, and appends them to its bindings.
    fn prepare(&self, _scope: &mut Scope<'_, S>, _rule: u32, _values: &mut Vec<Value<S::Term>>) -> Option<()> {
        Some(())
    }

    /// Builds a rule's replacement from what `prepare` left.
    fn construct(&self, _builder: &mut Builder<'_, S>, _rule: u32, _values: &[Value<S::Term>]) -> Option<S::Term>
    where
        S: Build,
    {
        None
    }

    // Nothing calls the last two, as `old_routines.rs` explains.

    fn routine(&self, _terms: &S, _term: S::Term) -> Option<u32> {
        None
    }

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
