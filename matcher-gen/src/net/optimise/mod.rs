//! Turns the planner's chains into the net. The stages run in this order, and none changes which matches are found:
//!
//! | File | Stage |
//! |---|---|
//! | `merge` | Merges the chains into a tree, with switches. `order` says which steps it may move |
//! | `joins` | Removes the joins that only hand their results on |
//! | `dispatch` | Skips the searches that need a head which the subject does not contain |
//! | `prune` | Skips the patterns that cannot come before the first match so far |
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
mod order;
mod prune;
mod schedule;

use crate::model::expression::Condition;
use crate::model::set::PatternSet;
use crate::net::plan::{Plan, Pool, PrioritisedChain, StepId, TablePlan, ValueId};
use crate::net::{self, Function, Net, NetNode, NodeKind, Op, Repeats, Table};
use merge::Merger;

/// A decision tree up to this size is compiled as one piece, with the search's state in registers.
const MOST_DECISION_TREE_NODES: usize = 1500;

/// A node before scheduling, whose operands are still values in the pool.
type PoolNode = NetNode<ValueId>;

/// Something of which each function of the net has one: its chains at first, then its tree, and at last the function.
struct PerFunction<T> {
    /// For all the patterns.
    patterns: T,
    /// For the rules alone, if there are both rules and other patterns.
    rules: Option<T>,
    /// For each table.
    tables: Vec<T>,
}

impl<T> PerFunction<T> {
    fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::once(&self.patterns).chain(&self.rules).chain(&self.tables)
    }

    fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        std::iter::once(&mut self.patterns).chain(&mut self.rules).chain(&mut self.tables)
    }

    /// Those of the functions that a search starts in. They report matches of patterns, which tables do not.
    fn entry_points_mut(&mut self) -> impl Iterator<Item = &mut T> {
        std::iter::once(&mut self.patterns).chain(&mut self.rules)
    }

    /// Converts each, in the order of the fields.
    fn map<U>(self, mut convert: impl FnMut(T) -> U) -> PerFunction<U> {
        PerFunction {
            patterns: convert(self.patterns),
            rules: self.rules.map(&mut convert),
            tables: self.tables.into_iter().map(convert).collect(),
        }
    }
}

/// Runs all the stages.
pub fn optimise(plan: Plan<'_>) -> Net {
    let Plan { set, mut pool, uses_shapes, chains, tables, guards, .. } = plan;
    let has_rules = chains.iter().any(|chain| is_rule(set, chain));
    let chains = chains_per_function(set, chains, tables.values());
    let step_count = chains.iter().flatten().map(|chain| count_steps(&pool, &chain.steps)).sum();
    let mut sizes = vec![("planned, with subpatterns shared", step_count)];

    let mut merger = Merger::new(&pool, &chains.patterns);
    let mut trees = chains.map(|chains| merger.merge(chains));
    sizes.push(("merged into a tree", count_nodes(&trees)));

    for tree in trees.iter_mut() {
        joins::remove_idle_joins(&mut pool, tree);
    }
    sizes.push(("without idle joins", count_nodes(&trees)));

    if tables.len() >= dispatch::TABLES_WORTH_A_SCAN {
        for tree in trees.entry_points_mut() {
            dispatch::by_heads(set, &mut pool, tree);
        }
    }
    sizes.push(("with dispatch on heads", count_nodes(&trees)));

    let is_tree = is_small_decision_tree(&pool, &trees.patterns) && guards.iter().all(Condition::is_simple);
    for tree in trees.entry_points_mut() {
        prune::by_priority(&mut pool, tree, is_tree);
    }
    sizes.push(("with pruning by priority", count_nodes(&trees)));

    let mut functions = trees.map(|tree| schedule::schedule(&mut pool, &tree));
    sizes.push(("with values scheduled", functions.iter().map(|function| net::size(&function.body)).sum()));

    let mut sites = 0;
    for function in functions.iter_mut() {
        barren::mark_loops(function, &mut sites);
    }

    Net {
        patterns: functions.patterns,
        rules: functions.rules,
        has_rules,
        uses_shapes,
        is_tree,
        tables: tables.into_values().zip(functions.tables).map(|(plan, function)| table(plan, function)).collect(),
        guards: guards.into_iter().collect(),
        sizes,
    }
}

fn is_rule(set: &PatternSet, chain: &PrioritisedChain) -> bool {
    set.entries[chain.priority as usize].replacement.is_some()
}

/// Sorts out which chains make up each function.
fn chains_per_function<'t>(
    set: &PatternSet,
    chains: Vec<PrioritisedChain>,
    tables: impl Iterator<Item = &'t TablePlan>,
) -> PerFunction<Vec<PrioritisedChain>> {
    // Rewriting wants no matches of other patterns, so it has a function of its own if there are any.
    let rules: Vec<_> = chains.iter().filter(|chain| is_rule(set, chain)).cloned().collect();
    let is_mixed = !rules.is_empty() && rules.len() < chains.len();
    PerFunction {
        patterns: chains,
        rules: if is_mixed { Some(rules) } else { None },
        tables: tables.map(|table| vec![PrioritisedChain { priority: 0, steps: table.chain.clone() }]).collect(),
    }
}

fn table(plan: TablePlan, function: Function) -> Table {
    Table { text: plan.text, columns: plan.columns, function }
}

/// The number of steps in a chain, with those inside them.
fn count_steps(pool: &Pool, chain: &[StepId]) -> usize {
    let inner_chains = chain.iter().flat_map(|&step| &pool[step].inner);
    chain.len() + inner_chains.map(|inner| count_steps(pool, inner)).sum::<usize>()
}

fn count_nodes(trees: &PerFunction<Vec<PoolNode>>) -> usize {
    trees.iter().map(|tree| net::size(tree)).sum()
}

/// Whether the tree is small, and has only tests and matches that neither use the search's memory nor count as work.
fn is_small_decision_tree(pool: &Pool, tree: &[PoolNode]) -> bool {
    let is_simple = |node: &PoolNode| match node.kind {
        NodeKind::If => !pool.uses(node.args[0], &|op| matches!(op, Op::Agree | Op::OrDefault | Op::All)),
        NodeKind::Found(_, Repeats::Never) => !node.args.iter().any(|&arg| pool.uses(arg, &|op| *op == Op::All)),
        NodeKind::Switch | NodeKind::Arm(_) => true,
        _ => false,
    };
    net::size(tree) <= MOST_DECISION_TREE_NODES && tree.iter().flat_map(NetNode::nodes).all(is_simple)
}
