//! Lets a search for the first match skip what cannot beat the best so far.

use crate::net::nodes::{NetNode, NodeKind, Op};
use crate::net::plan::{Pool, ValueId};
use crate::syntax::limits::with_stack;

/// In a small decision tree every test is worth skipping, since the compiler turns the checks into early returns.
pub fn by_priority(pool: &mut Pool, body: &mut [NetNode<ValueId>], is_tree: bool) {
    prune(pool, body, 0, is_tree);
}

/// `checked` is the priority that was last found wanted. Tells whether the block is costly enough to be worth a check.
fn prune(pool: &mut Pool, block: &mut [NetNode<ValueId>], checked: u32, is_tree: bool) -> bool {
    let mut is_any_costly = false;
    for (index, node) in block.iter_mut().enumerate() {
        let is_arm = matches!(node.kind, NodeKind::Arm(_));
        let is_guard = node.args.first().is_some_and(|&arg| matches!(pool.op(arg), Op::Guard(_)));
        let is_search = node.kind.is_choice() || !node.inner.is_empty() && node.kind != NodeKind::Switch;
        let below = if is_arm { checked } else { node.priority };
        let is_costly =
            with_stack(|| prune(pool, &mut node.then, below, is_tree)) || is_search || is_guard && node.then.len() > 1;
        if is_tree {
            prune(pool, &mut node.inner, checked, is_tree);
        }
        let is_worth_it =
            if is_tree { index > 0 && !node.then.is_empty() } else { is_costly && node.priority > checked };
        if is_worth_it && !is_arm {
            let wants =
                NetNode::new(NodeKind::If, vec![pool.value(Op::Wants(node.priority), &[])], Vec::new(), node.priority);
            let inner = std::mem::replace(node, wants);
            node.then.push(inner);
        }
        is_any_costly |= is_costly;
    }
    is_any_costly
}
