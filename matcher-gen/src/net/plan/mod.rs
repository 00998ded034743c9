//! Decides, for each pattern alone, what to test and to try in which order.
//!
//! *Lowering* turns a pattern into a *chain* of *steps*. A step is a node of the net without what follows it, so each
//! step of a chain runs once for every result of the step before it. The tests that need no choice come first, and
//! then the searches, cheapest first. `net/mod.rs` shows a chain, and explains the notation of the examples.
//!
//! | File | What it holds |
//! |---|---|
//! | `pool` | Values and steps, interned so that different patterns share them |
//! | `lowering`, `bindings` | The state while one pattern is lowered, and what is known of its variables |
//! | `single` | Patterns that take one term. Lowering starts here |
//! | `deferred` | The order of the searches within a pattern |
//! | `items` | The kinds of item in an argument list |
//! | `ordered` | Argument lists whose order matters |
//! | `commutative` | Argument lists whose order does not matter |
//! | `pairs` | Such lists of two arguments |
//! | `exchange` | Other lists in which two arguments may be exchanged |
//! | `subsets`, `assignment` | For those lists: variadic items, and tests that end hopeless searches early |
//! | `overlap`, `sizes`, `aliases` | What narrows a loop over subsets: other occurrences of its variable, and the guard |
//! | `lookups` | Joining items that share a variable through an index |
//! | `list_rules` | The keys by which a rewrite finds the operands of a long list that a rule can take |
//! | `readings` | One-identity, and heads that may or may not be commutative |
//! | `choices`, `repetition` | Alternatives, yes/no questions, and repeated subpatterns |
//! | `visited` | Keeping a search from repeating itself |
//! | `tables` | Subpatterns that are matched once for all the patterns that hold them |
//! | `guards` | Where the conjuncts of a guard are tested, and how they narrow a search |
//! | `sequence_order` | The order in which a guard sees a sequence that is both ordered and unordered |
//! | `matches` | The conjuncts that wait for the whole pattern, as `matches` does |
//!
//! May use: `syntax`, `model`, `net`.

mod aliases;
mod assignment;
mod bindings;
mod choices;
mod commutative;
mod deferred;
mod exchange;
mod guards;
mod items;
mod list_rules;
mod lookups;
mod lowering;
mod matches;
mod ordered;
mod overlap;
mod pairs;
mod pool;
mod readings;
mod repetition;
mod sequence_order;
mod single;
mod sizes;
mod subsets;
mod tables;
mod visited;

use crate::model::analysis;
use crate::model::expression::{Condition, Conjunct};
use crate::model::lists::with_single_repeats;
use crate::model::pattern::{Pattern, Shape};
use crate::model::set::{Entry, PatternSet};
use crate::net::{NodeKind, Repeats};
use lowering::Lowering;
use matcher_rt::Head;
use matcher_rt::v1::ListRule;
pub use pool::{Chain, IndexMap, IndexSet, Mobility, Pool, StepId, ValueId};
use rustc_hash::FxHashMap;
use sequence_order::MixedSequences;
use std::collections::BTreeMap;
use tables::TableKey;
pub use tables::TablePlan;

/// Each chain spells out all its pattern's bindings. Past this many in all, the alternatives share one chain.
const MOST_REPORTED_BINDINGS: usize = 2000;

/// The chains of a set's patterns, with all that they refer to.
pub struct Plan<'s> {
    pub set: &'s PatternSet,
    pub pool: Pool,
    /// In priority order. A pattern with alternatives at its top has one chain for each.
    pub chains: Vec<PrioritisedChain>,
    /// The shared subpatterns, which `Rows` and `Edges` steps refer to by index.
    pub tables: IndexMap<TableKey, TablePlan>,
    /// The conjuncts that `Op::Guard` refers to by index, each with the names of its variables where it first occurs.
    pub guards: IndexMap<Condition, Vec<String>>,
    /// For each head whose long lists are edited in place, its rules with their key tables.
    pub list_rules: BTreeMap<Head, Vec<ListRule>>,
    /// How often each subpattern is an item of a commutative list anywhere in the set, by its `shape_hash`.
    occurrences: FxHashMap<u64, usize>,
}

/// A chain with the priority of the pattern that it belongs to.
#[derive(Clone)]
pub struct PrioritisedChain {
    pub priority: u32,
    pub steps: Chain,
}

/// Plans the patterns whose indices are chosen.
pub fn plan(set: &PatternSet, is_chosen: impl Fn(usize) -> bool) -> Plan<'_> {
    let mut plan = Plan {
        set,
        pool: Pool::default(),
        chains: Vec::new(),
        tables: IndexMap::default(),
        guards: IndexMap::default(),
        list_rules: BTreeMap::new(),
        occurrences: count_commutative_items(set),
    };
    for (index, entry) in set.entries.iter().enumerate() {
        if is_chosen(index) {
            plan.add_pattern(entry, index as u32);
        }
    }
    // A net for only some of the patterns is never used for rewriting.
    if (0..set.entries.len()).all(is_chosen) {
        plan.list_rules = plan.plan_list_rules();
    }
    plan
}

impl Plan<'_> {
    /// Adds a chain for each alternative at the top of the pattern, so that the net can dispatch on each of them.
    fn add_pattern(&mut self, entry: &Entry, priority: u32) {
        let mut alternatives = top_alternatives(&entry.pattern);
        if alternatives.len() * entry.variables.len() > MOST_REPORTED_BINDINGS {
            alternatives = vec![entry.pattern.clone()];
        }
        for pattern in &alternatives {
            let representatives = aliases::representatives(entry, pattern, &self.set.signature);
            let pattern =
                &with_single_repeats(&pattern.renamed(&mut |var| Some(representatives[var])), &self.set.signature);
            let renamed = |conjunct: &Conjunct| conjunct.condition.renamed(&mut |var| representatives[var]);
            let (late, early): (Vec<_>, Vec<_>) = entry.guard.iter().partition(|conjunct| conjunct.is_late);
            let variable_kinds: Vec<_> = entry.variables.iter().map(|variable| variable.kind).collect();
            let mixed_sequences = MixedSequences::of(pattern, &variable_kinds, &self.set.signature);
            let (conditions, waiting) = mixed_sequences.divide(early.into_iter().map(renamed));
            let mut lowering = Lowering::new(self, variable_kinds, conditions);
            lowering.variable_names = entry.variables.iter().map(|variable| variable.name.clone()).collect();
            let subject = lowering.plan.pool.subject();
            lowering.match_fully(pattern, subject);
            lowering.test_ready_conjuncts();
            lowering.test_waiting_conjuncts(&waiting, &mixed_sequences);
            lowering.add_late_conjuncts(late.into_iter().map(renamed));
            lowering.prefer_given_orders();

            let is_ambiguous = alternatives.len() > 1 || lowering.ambiguous_choices > 0;
            let repeats = if is_ambiguous { Repeats::Possibly } else { repeats_from_defaults(pattern) };
            let bindings = representatives.iter().map(|&var| lowering.value_of(var)).collect();
            let steps = lowering.finish(NodeKind::Found(priority, repeats), bindings);
            self.chains.push(PrioritisedChain { priority, steps });
        }
    }

    /// How often the set has this subpattern as an item of a commutative list, whatever its variables are called.
    fn occurrences_of(&self, pattern: &Pattern) -> usize {
        self.occurrences.get(&analysis::shape_hash(pattern)).copied().unwrap_or(0)
    }
}

/// Counts the items of all the set's commutative lists by their `shape_hash`.
fn count_commutative_items(set: &PatternSet) -> FxHashMap<u64, usize> {
    let mut occurrences = FxHashMap::default();
    for part in set.entries.iter().flat_map(|entry| entry.pattern.parts()) {
        if matches!(part.shape, Shape::Apply(head, _) if set.signature.laws(head).commutative) {
            for item in part.children() {
                *occurrences.entry(analysis::shape_hash(item)).or_default() += 1;
            }
        }
    }
    occurrences
}

/// Splits a pattern at the `|` at its top. For example, `?x @ (a | f(_))` gives `?x @ a` and `?x @ f(_)`.
fn top_alternatives(pattern: &Pattern) -> Vec<Pattern> {
    match &pattern.shape {
        Shape::Alt(options) => options.iter().flat_map(top_alternatives).collect(),
        Shape::Bind(var, inner) => {
            let named = |option| Pattern::from(Shape::Bind(*var, Box::new(option)));
            top_alternatives(inner).into_iter().map(named).collect()
        }
        _ => vec![pattern.clone()],
    }
}

/// Whether defaults can lead to one match twice, in a pattern that has no other ambiguous choice.
fn repeats_from_defaults(pattern: &Pattern) -> Repeats {
    let has_defaults = pattern.parts().any(|part| matches!(part.shape, Shape::Optional(..)));
    if !has_defaults {
        Repeats::Never
    } else if pattern.parts().all(analysis::is_determined) {
        // On both ways to the match, some variable takes a term that equals its default, and the search notes that.
        Repeats::WithDefaults
    } else {
        // On one of the ways, an anonymous part may take that term, which the search does not note.
        Repeats::Possibly
    }
}
