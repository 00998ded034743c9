//! Turns the planner's chains into the net.
//!
//! May use: `syntax`, `model`, `net`, `net::plan`.

mod dispatch;
mod joins;
mod merge;
mod order;
mod prune;
mod schedule;

use crate::model::expression::Condition;
use crate::net::nodes::{Net, NetNode, NodeKind, Op, Repeats, Table};
use crate::net::plan::{Plan, Pool, ValueId};
use crate::net::{self};

/// A decision tree up to this size is compiled as one piece, with the search's state in registers.
const TREE_NODES: usize = 1500;

fn is_tree(pool: &Pool, body: &[NetNode<ValueId>]) -> bool {
    let is_simple = |node: &NetNode<ValueId>| match node.kind {
        NodeKind::If => pool.is_made_of(node.args[0], &|op| !matches!(op, Op::Agree | Op::OrDefault | Op::All)),
        NodeKind::Found(_, Repeats::Never) => node.args.iter().all(|&arg| pool.is_made_of(arg, &|op| *op != Op::All)),
        NodeKind::Switch | NodeKind::Arm(_) => true,
        _ => false,
    };
    net::size(body) <= TREE_NODES && body.iter().flat_map(NetNode::nodes).all(is_simple)
}

pub fn optimise(plan: Plan<'_>) -> Net {
    let Plan { set, mut pool, uses_shapes, chains, tables, guards, .. } = plan;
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
        |stage, bodies: &[Vec<NetNode<ValueId>>]| sizes.push((stage, bodies.iter().map(|body| net::size(body)).sum()));

    let mut merger = merge::Merger::new(&pool, &groups[0]);
    let mut bodies: Vec<_> = groups.into_iter().map(|chains| merger.merge(chains)).collect();
    record("merged into a tree", &bodies);
    bodies.iter_mut().for_each(|body| joins::dissolve(&mut pool, body));
    record("without idle joins", &bodies);
    if tables.len() >= dispatch::TABLES_WORTH_A_SCAN {
        bodies[..roots].iter_mut().for_each(|body| dispatch::by_heads(set, &mut pool, body));
    }
    record("with dispatch on heads", &bodies);
    let is_tree = is_tree(&pool, &bodies[0]) && guards.iter().all(Condition::is_simple);
    bodies[..roots].iter_mut().for_each(|body| prune::by_priority(&mut pool, body, is_tree));
    record("with pruning by priority", &bodies);
    let functions: Vec<_> = bodies.iter().map(|body| schedule::schedule(&mut pool, body)).collect();
    sizes.push(("with values scheduled", functions.iter().map(|function| net::size(&function.body)).sum()));

    let mut functions = functions.into_iter();
    Net {
        patterns: functions.next().unwrap_or_default(),
        rules: if is_mixed { functions.next() } else { None },
        has_rules,
        uses_shapes,
        is_tree,
        tables: (tables.into_values().zip(functions))
            .map(|(table, function)| Table { text: table.text, columns: table.columns, function })
            .collect(),
        guards: guards.into_iter().collect(),
        sizes,
    }
}
