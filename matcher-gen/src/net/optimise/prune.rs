//! Lets a search for the first match skip the patterns that cannot come before the best match so far.
//!
//! Each node knows the earliest pattern that it leads to. A node that is worth skipping goes under a test that this
//! pattern is still wanted. With `f(a, _*)` and `f(?xs*, ?ys*)`, a match of the first skips the loop of the second:
//!
//! ```text
//! If  Tag(t) is f
//!     If  1 <= Arity(t)
//!         If  Tag(t[0]) is a
//!             Found  pattern 0
//!     If  Wants(1)
//!         Range  i in 0..Arity(t)+1
//!             Found  pattern 1
//! ```
//!
//! Invariant: these tests only save work. `Found` itself drops a match that is not wanted, and a search for all matches
//! wants every pattern.

use super::PoolNode;
use crate::net::plan::Pool;
use crate::net::{NetNode, NodeKind, Op};
use crate::syntax::limits::with_stack;

/// Adds the tests of priority to a tree whose leaves are matches of patterns.
pub fn by_priority(pool: &mut Pool, tree: &mut [PoolNode], is_decision_tree: bool) {
    let mut pruner = Pruner { pool, is_decision_tree };
    pruner.prune_block(tree, 0);
}

struct Pruner<'p> {
    pool: &'p mut Pool,
    /// In a small decision tree even cheap nodes are worth skipping, since rustc turns the tests into early returns.
    is_decision_tree: bool,
}

impl Pruner<'_> {
    /// Adds tests to a block and to the blocks below it, and tells whether the block is costly to run.
    ///
    /// `wanted` is a priority that has been found wanted above the block, and so is not worth another test.
    fn prune_block(&mut self, block: &mut [PoolNode], wanted: u32) -> bool {
        let mut is_block_costly = false;
        for (index, node) in block.iter_mut().enumerate() {
            // No test can stand between a switch and its arms, so the tests for an arm go inside it.
            let is_arm = matches!(node.kind, NodeKind::Arm(_));
            let wanted_below = if is_arm { wanted } else { node.priority };
            let is_costly_below = with_stack(|| self.prune_block(&mut node.then, wanted_below));
            let is_costly = is_costly_below || self.is_costly_itself(node);
            is_block_costly |= is_costly;

            let is_worth_a_test = if self.is_decision_tree {
                if node.kind == NodeKind::Switch {
                    self.prune_block(&mut node.inner, wanted);
                }
                // No match can have come just before the first sibling, and a leaf makes the test itself.
                index > 0 && !node.then.is_empty()
            } else {
                is_costly && node.priority > wanted
            };
            if is_worth_a_test && !is_arm {
                self.put_under_test(node);
            }
        }
        is_block_costly
    }

    /// Whether the node is a search, or a guard with several nodes after it.
    fn is_costly_itself(&self, node: &PoolNode) -> bool {
        let has_inner_search = match node.kind {
            NodeKind::Switch => false,
            NodeKind::Exists { .. } => node.inner.iter().flat_map(NetNode::nodes).any(NetNode::is_search),
            _ => !node.inner.is_empty(),
        };
        let is_guard = node.args.first().is_some_and(|&arg| matches!(self.pool.op(arg), Op::Guard(_)));
        node.is_search() || has_inner_search || (is_guard && node.then.len() > 1)
    }

    /// Replaces the node by a test that its earliest pattern is wanted, with the node below it.
    fn put_under_test(&mut self, node: &mut PoolNode) {
        let is_wanted = self.pool.value(Op::Wants(node.priority), &[]);
        let test = NetNode::new(NodeKind::If, vec![is_wanted], Vec::new(), node.priority);
        let original = std::mem::replace(node, test);
        node.then.push(original);
    }
}
