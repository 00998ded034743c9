//! Turns the planner's chains into the net.

mod dispatch;
mod joins;
mod merge;
mod order;
mod prune;
mod schedule;

use crate::net::{self, Net, Node, Table};
use crate::plan::{Id, Plan};

pub fn optimise(plan: Plan<'_>) -> Net {
    let Plan { set, mut pool, chains, tables, guards, .. } = plan;
    let is_rule = |priority: u32| set.entries[priority as usize].replacement.is_some();
    let rules: Vec<_> = chains.iter().filter(|(priority, _)| is_rule(*priority)).cloned().collect();
    let has_rules = !rules.is_empty();
    let is_mixed = has_rules && rules.len() < chains.len();
    let mut groups = vec![chains];
    groups.extend(is_mixed.then_some(rules));
    let roots = groups.len();
    groups.extend(tables.values().map(|table| vec![(0, table.chain.clone())]));

    let steps = groups.iter().flatten().map(|(_, chain)| merge::steps_in(&pool, chain)).sum();
    let mut sizes = vec![("planned, with subpatterns shared", steps)];
    let mut record =
        |stage, bodies: &[Vec<Node<Id>>]| sizes.push((stage, bodies.iter().map(|body| net::size(body)).sum()));

    let mut merger = merge::Merger::new(&pool, &groups[0]);
    let mut bodies: Vec<_> = groups.into_iter().map(|chains| merger.merge(chains)).collect();
    record("merged into a tree", &bodies);
    bodies.iter_mut().for_each(|body| joins::dissolve(&mut pool, body));
    record("without idle joins", &bodies);
    if tables.len() >= dispatch::TABLES_WORTH_A_SCAN {
        bodies[..roots].iter_mut().for_each(|body| dispatch::by_heads(set, &mut pool, body));
    }
    record("with dispatch on heads", &bodies);
    bodies[..roots].iter_mut().for_each(|body| prune::by_priority(&mut pool, body));
    record("with pruning by priority", &bodies);
    let functions: Vec<_> = bodies.iter().map(|body| schedule::schedule(&mut pool, body)).collect();
    sizes.push(("with values scheduled", functions.iter().map(|function| net::size(&function.body)).sum()));

    let mut functions = functions.into_iter();
    Net {
        patterns: functions.next().unwrap_or_default(),
        rules: if is_mixed { functions.next() } else { None },
        has_rules,
        tables: (tables.into_values().zip(functions))
            .map(|(table, function)| Table { text: table.text, columns: table.columns, function })
            .collect(),
        guards: guards.into_iter().collect(),
        sizes,
    }
}
