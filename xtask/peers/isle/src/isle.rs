//! ISLE's output as a contender. It reads an array of its own `Inst` enum, as it does in Cranelift.

use crate::arena::{Arena, Value};
use crate::contender::{Contender, consume};
use matcher_rt::{Error, Node, Store, Terms};
use rules::{Inst, Match};
use std::collections::BTreeSet;
use std::hint::black_box;

/// What the ISLE compiler made of `rules.isle`.
#[allow(warnings, clippy::all)]
mod rules {
    include!(concat!(env!("OUT_DIR"), "/rules.rs"));
}

/// The conversions between names or numbers and the variants of ISLE's enums.
#[allow(unused_variables)]
pub mod glue {
    use super::{Inst, Match, Value};
    include!("glue.rs");
}

/// ISLE's output stops once it has this many results.
const MAX_ISLE_RETURNS: usize = usize::MAX;

/// The instruction that defines each value.
struct Function {
    insts: Vec<Inst>,
}

impl rules::Context for Function {
    #[inline(always)]
    fn inst(&mut self, value: Value) -> Inst {
        self.insts[value as usize].clone()
    }
}

/// Passes ISLE's results straight to a closure, so that ISLE pays for no buffer that our module does without.
struct Callback<F>(F);

impl<F: FnMut(Match)> Extend<Match> for Callback<F> {
    #[inline(always)]
    fn extend<I: IntoIterator<Item = Match>>(&mut self, matches: I) {
        for found in matches {
            (self.0)(found);
        }
    }
}

impl<F> rules::Length for Callback<F> {
    /// Nothing is kept. A constant also lets the optimiser remove the test that follows each of ISLE's results.
    #[inline(always)]
    fn len(&self) -> usize {
        0
    }
}

pub struct Isle {
    function: Function,
    subjects: Vec<Value>,
}

impl Isle {
    /// Copies the arena, and keeps its numbering of values. `store` knows the names of the heads.
    pub fn new(arena: &Arena, store: &Store, subjects: Vec<Value>) -> Self {
        let inst = |value| match arena.node(value) {
            Node::Apply(head) => glue::application(store.head_name(head), &arena.args(value).collect::<Vec<_>>()),
            Node::Int(value) => Inst::Int { value },
            _ => glue::constant(&arena.print(value)),
        };
        Self { function: Function { insts: arena.values().map(inst).collect() }, subjects }
    }
}

impl Contender for Isle {
    fn patterns(&mut self, subject: usize) -> Result<BTreeSet<usize>, Error> {
        let mut patterns = BTreeSet::new();
        let mut callback = Callback(|found| _ = patterns.insert(glue::pattern_number(&found)));
        rules::constructor_matches(&mut self.function, self.subjects[subject], &mut callback);
        Ok(patterns)
    }

    fn pass(&mut self) -> Result<usize, Error> {
        let mut count = 0;
        let mut callback = Callback(|found| consume(found, &mut count));
        for &subject in black_box(&self.subjects) {
            rules::constructor_matches(&mut self.function, subject, &mut callback);
        }
        Ok(count)
    }
}
