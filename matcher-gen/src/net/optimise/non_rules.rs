//! Lets rewriting skip the patterns that have no replacement, without a second net for the rules.
//!
//! Each largest part of the tree that leads to no rule goes under a test. With the rule `f(a)` and the pattern `f(_*)`:
//!
//! ```text
//! If  Tag(t) is f
//!     If  Arity(t) is 1
//!         ...  Found  the rule
//!     If  WantsNonRules
//!         Found  the pattern
//! ```

use super::PoolNode;
use crate::model::set::PatternSet;
use crate::net::plan::{Pool, ValueId};
use crate::net::{NetNode, NodeKind, Op};
use crate::syntax::limits::with_stack;

/// Adds the tests to a tree whose leaves are matches of the set's patterns.
pub fn skip_when_rewriting(set: &PatternSet, pool: &mut Pool, tree: &mut Vec<PoolNode>) {
    let wanted = pool.value(Op::WantsNonRules, &[]);
    if !add_tests(set, wanted, tree) {
        put_under_test(wanted, tree);
    }
}

/// Tells whether the block leads to a rule. If so, its parts that do not are put under tests.
fn add_tests(set: &PatternSet, wanted: ValueId, block: &mut Vec<PoolNode>) -> bool {
    let leads_to_rule: Vec<_> =
        block.iter_mut().map(|node| with_stack(|| add_tests_below(set, wanted, node))).collect();
    if !leads_to_rule.contains(&true) {
        return false;
    }
    let mut others = Vec::new();
    for (mut node, leads_to_rule) in std::mem::take(block).into_iter().zip(leads_to_rule) {
        if leads_to_rule {
            put_under_test(wanted, &mut others);
            block.append(&mut others);
            block.push(node);
        } else if let NodeKind::Arm(_) = node.kind {
            // No test can stand between a switch and its arms.
            put_under_test(wanted, &mut node.then);
            block.push(node);
        } else {
            others.push(node);
        }
    }
    put_under_test(wanted, &mut others);
    block.append(&mut others);
    true
}

fn add_tests_below(set: &PatternSet, wanted: ValueId, node: &mut PoolNode) -> bool {
    match node.kind {
        NodeKind::Found(pattern, _) => set.entries[pattern as usize].replacement.is_some(),
        NodeKind::Switch => {
            let in_arms = add_tests(set, wanted, &mut node.then);
            let in_default = add_tests(set, wanted, &mut node.inner);
            if in_arms && !in_default {
                put_under_test(wanted, &mut node.inner);
            } else if in_default && !in_arms {
                node.then.iter_mut().for_each(|arm| put_under_test(wanted, &mut arm.then));
            }
            in_arms || in_default
        }
        _ => add_tests(set, wanted, &mut node.then),
    }
}

/// Replaces a block that is not empty by one test, with the block below it.
fn put_under_test(wanted: ValueId, block: &mut Vec<PoolNode>) {
    if let Some(priority) = block.first().map(|first| first.priority) {
        *block = vec![NetNode::new(NodeKind::If, vec![wanted], std::mem::take(block), priority)];
    }
}
