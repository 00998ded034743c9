//! Turns the planner's chains into the net. The stages run in this order, and none changes which matches are found:
//!
//! | File | Stage |
//! |---|---|
//! | `merge` | Merges the chains into a tree, with switches. `order` says which steps it may move |
//! | `joins` | Removes the joins that only hand their results on |
//! | `dispatch` | Skips the searches that need a head which the subject does not contain |
//! | `prune` | Skips the patterns that cannot come before the first match so far |
//! | `non_rules` | Skips the patterns without a replacement when rewriting |
//! | `schedule` | Decides where each value is computed, and gives it a register |
//! | `barren` | Lets loops over subterms remember where they found nothing |
//!
//! The examples use the notation of `net/mod.rs`. An indented node is in the `then` of the node above it.
//!
//! May use: `syntax`, `model`, `net`, `net::plan`.

mod barren;
mod dispatch;
mod joins;
mod merge;
mod non_rules;
mod order;
mod prune;
mod schedule;

use crate::model::expression::Condition;
use crate::model::set::Entry;
use crate::net::plan::{Plan, Pool, PrioritisedChain, StepId, TablePlan, ValueId};
use crate::net::{self, Function, Net, NetNode, NodeKind, Op, Repeats, Table};
use merge::Merger;
use std::sync::OnceLock;

/// In a decision tree up to this size, even cheap nodes are skipped once an earlier pattern has matched.
const MOST_NODES_PRUNED_FINELY: usize = 1500;
/// Past this many patterns that need a search, one for the first match tries the earliest of them alone at first.
const SEARCHES_WORTH_BANDS: usize = 400;

/// A node before scheduling, whose operands are still values in the pool.
type PoolNode = NetNode<ValueId>;

/// Runs all the stages.
pub fn optimise(plan: Plan<'_>) -> Net {
    let Plan { set, mut pool, chains, tables, guards, list_rules, .. } = plan;
    let all_chains = chains.iter().map(|chain| &chain.steps).chain(tables.values().map(|table| &table.chain));
    let mut sizes = vec![("planned, with subpatterns shared", all_chains.map(|chain| count_steps(&pool, chain)).sum())];
    let uses_bands = chains.iter().filter(|chain| needs_search(&pool, chain)).count() > SEARCHES_WORTH_BANDS;

    // The first tree is that of the patterns, and the others are those of the tables.
    let mut merger = Merger::new(&pool, &chains);
    let mut trees = vec![merger.merge(chains)];
    for table in tables.values() {
        trees.push(merger.merge(vec![PrioritisedChain { priority: 0, steps: table.chain.clone() }]));
    }
    sizes.push(("merged into a tree", count_nodes(&trees)));

    for tree in &mut trees {
        joins::remove_idle_joins(&mut pool, tree);
    }
    sizes.push(("without idle joins", count_nodes(&trees)));

    if tables.len() >= dispatch::TABLES_WORTH_A_SCAN {
        dispatch::by_heads(set, &mut pool, &mut trees[0]);
    }
    sizes.push(("with dispatch on heads", count_nodes(&trees)));

    let is_tree = is_decision_tree(&pool, &trees[0]) && guards.keys().all(Condition::is_simple);
    let is_pruned_finely = is_tree && net::size(&trees[0]) <= MOST_NODES_PRUNED_FINELY;
    prune::by_priority(&mut pool, &mut trees[0], is_pruned_finely);
    non_rules::skip_when_rewriting(set, &mut pool, &mut trees[0]);
    sizes.push(("with pruning by priority", count_nodes(&trees)));

    let mut functions: Vec<_> = trees.iter().map(|tree| schedule::schedule(&mut pool, tree)).collect();
    sizes.push(("with values scheduled", functions.iter().map(|function| net::size(&function.body)).sum()));

    let mut sites = 0;
    for function in &mut functions {
        barren::mark_loops(function, &mut sites);
    }

    let patterns = functions.remove(0);
    let tables = tables.into_values().zip(functions).map(|(plan, function)| table(plan, function)).collect();
    let (guards, guard_variables) = guards.into_iter().unzip();
    let subpattern = |condition: &Condition| match condition {
        Condition::Matches(subpattern, _) => Some(((**subpattern).clone(), OnceLock::new())),
        _ => None,
    };
    let subpatterns = set.entries.iter().flat_map(Entry::conditions).filter_map(subpattern).collect();
    Net { patterns, uses_bands, is_tree, tables, guards, guard_variables, list_rules, subpatterns, sizes }
}

/// Whether a chain has a choice other than between the two orders of a pair.
fn needs_search(pool: &Pool, chain: &PrioritisedChain) -> bool {
    chain.steps.iter().map(|&step| &pool[step].kind).any(|kind| kind.is_choice() && *kind != NodeKind::Orders)
}

fn table(plan: TablePlan, function: Function) -> Table {
    Table { text: plan.text, columns: plan.columns, first_variable: plan.first_variable, function }
}

/// The number of steps in a chain, with those inside them.
fn count_steps(pool: &Pool, chain: &[StepId]) -> usize {
    let inner_chains = chain.iter().flat_map(|&step| &pool[step].inner);
    chain.len() + inner_chains.map(|inner| count_steps(pool, inner)).sum::<usize>()
}

fn count_nodes(trees: &[Vec<PoolNode>]) -> usize {
    trees.iter().map(|tree| net::size(tree)).sum()
}

/// Whether the tree has only tests and matches that neither use the search's memory nor count as work.
fn is_decision_tree(pool: &Pool, tree: &[PoolNode]) -> bool {
    let is_simple = |node: &PoolNode| match node.kind {
        NodeKind::If => !pool.uses(node.args[0], &|op| matches!(op, Op::Agree | Op::OrDefault | Op::All)),
        NodeKind::Found(_, Repeats::Never) => !node.args.iter().any(|&arg| pool.uses(arg, &|op| *op == Op::All)),
        NodeKind::Switch
        | NodeKind::Arm(_)
        | NodeKind::Orders
        | NodeKind::Partner
        | NodeKind::Exists { .. }
        | NodeKind::Yield => true,
        _ => false,
    };
    tree.iter().flat_map(NetNode::nodes).all(is_simple)
}
