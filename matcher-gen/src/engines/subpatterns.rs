//! Searches for the pattern of a `matches` by a net of its own, as generated code does.

use super::evaluate::hooks::{ResolvedHooks, SubpatternSearch};
use super::interpret::machine::Machine;
use super::interpret::tape::Tape;
use super::one_to_one;
use crate::model::set::PatternSet;
use crate::model::subpattern::{self, Subpattern};
use crate::net::{Net, optimise, plan};
use matcher_rt::v1::Search;
use rustc_hash::FxHashMap;
use std::sync::OnceLock;

/// The search for the patterns of the set's `matches`. Each is planned when it is first needed.
pub fn search_by_nets<'a>(set: &'a PatternSet, net: &'a Net) -> SubpatternSearch<'a> {
    let tapes: FxHashMap<_, _> =
        net.subpatterns.iter().map(|(pattern, net)| (pattern, (net, OnceLock::new()))).collect();
    Box::new(move |pattern, scope, sink| {
        let Some((net, tape)) = tapes.get(pattern) else { return one_to_one::search_subpattern(pattern, scope, sink) };
        let tape = tape.get_or_init(|| Tape::new(net.get_or_init(|| net_of(set, pattern)), &set.signature));
        // The only expressions in a pattern are defaults, which are plain terms.
        let hooks = ResolvedHooks {
            predicates: Vec::new(),
            functions: Vec::new(),
            version: set.version,
            search_subpattern: Box::new(one_to_one::search_subpattern),
        };
        Machine::new(tape, &hooks, &mut Vec::new()).call(&mut Search::new(scope, sink, &()), &tape.patterns, 0, 0);
    })
}

fn net_of(set: &PatternSet, pattern: &Subpattern) -> Net {
    let alone = subpattern::as_set(set, [(pattern, String::new(), 0)].into_iter());
    optimise::optimise(plan::plan(&alone, |_| true))
}
