//! Decides, for each pattern alone, what to test and to try in which order. The result is chains of steps.
//!
//! May use: `syntax`, `model`, `net`.

mod choices;
mod commutative;
mod flexible;
mod guards;
mod lowering;
mod ordered;
mod pool;
mod readings;
mod single;
mod tables;

use crate::model::analysis;
use crate::model::expression::Condition;
use crate::model::pattern::{Pattern, Shape};
use crate::model::set::{Entry, PatternSet};
use crate::net::nodes::{NodeKind, Repeats};
use lowering::Lowering;
pub use pool::{Chain, IndexMap, IndexSet, Mobility, Pool, StepId, ValueId};
use rustc_hash::FxHashMap;
pub use tables::TablePlan;

pub struct Plan<'s> {
    pub set: &'s PatternSet,
    pub pool: Pool,
    /// Whether tags are read as shapes, which vouch for fixed arities.
    pub uses_shapes: bool,
    /// Each with its pattern's priority.
    pub chains: Vec<(u32, Chain)>,
    pub tables: IndexMap<tables::Key, TablePlan>,
    pub guards: IndexSet<Condition>,
    /// How often each subpattern occurs in a commutative list of the set, whatever its variables are called.
    frequency: FxHashMap<u64, usize>,
}

/// Plans the patterns whose indices are chosen.
pub fn plan(set: &PatternSet, is_chosen: impl Fn(usize) -> bool) -> Plan<'_> {
    let mut frequency = FxHashMap::default();
    for part in set.entries.iter().flat_map(|entry| entry.pattern.parts()) {
        if matches!(part.shape, Shape::Apply(head, _) if set.signature.laws(head).commutative) {
            part.children().iter().for_each(|item| *frequency.entry(analysis::shape_hash(item)).or_default() += 1);
        }
    }
    let (pool, chains, tables, guards) = Default::default();
    let mut plan = Plan { set, pool, uses_shapes: analysis::can_use_shapes(set), chains, tables, guards, frequency };
    for (priority, entry) in (0..).zip(&set.entries).filter(|(priority, _)| is_chosen(*priority as usize)) {
        // Alternatives at the top become chains of their own, which the net can dispatch on.
        let options = options(&entry.pattern);
        for option in &options {
            let chain = chain(&mut plan, entry, option, priority, options.len() > 1);
            plan.chains.push((priority, chain));
        }
    }
    plan
}

fn options(pattern: &Pattern) -> Vec<Pattern> {
    match &pattern.shape {
        Shape::Alt(inner) => inner.iter().flat_map(options).collect(),
        Shape::Bind(var, inner) => {
            options(inner).into_iter().map(|option| Shape::Bind(*var, option.into()).into()).collect()
        }
        _ => vec![pattern.clone()],
    }
}

fn chain(plan: &mut Plan<'_>, entry: &Entry, pattern: &Pattern, priority: u32, has_siblings: bool) -> Chain {
    let conditions: Vec<_> = entry.guard.iter().map(|conjunct| conjunct.condition.clone()).collect();
    let kinds = entry.variables.iter().map(|variable| variable.kind).collect();
    let mut lowering = Lowering::new(plan, kinds, conditions, false);
    let subject = lowering.plan.pool.subject();
    lowering.complete(pattern, subject);
    lowering.flush_guards();
    let has_defaults = pattern.parts().any(|part| matches!(part.shape, Shape::Optional(..)));
    // If all parts are named, both ways to one match spell out a default. An anonymous part can hide it from one.
    let can_hide_a_default = has_defaults && !pattern.parts().all(analysis::is_determined);
    let repeats = match has_defaults {
        _ if has_siblings || can_hide_a_default || lowering.ambiguities > 0 => Repeats::Possibly,
        true => Repeats::WithDefaults,
        false => Repeats::Never,
    };
    let bindings = (0..entry.variables.len()).map(|var| lowering.value_of(var)).collect();
    lowering.finish(NodeKind::Found(priority, repeats), bindings)
}
