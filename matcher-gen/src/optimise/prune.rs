//! Lets a search for the first match skip what cannot beat the best so far.

use crate::limits::with_stack;
use crate::net::{Kind, Node, Op};
use crate::plan::{Id, Pool};

pub fn by_priority(pool: &mut Pool, body: &mut [Node<Id>]) {
    prune(pool, body, 0);
}

/// `checked` is the priority that was last found wanted. Tells whether the block is costly enough to be worth a check.
fn prune(pool: &mut Pool, block: &mut [Node<Id>], checked: u32) -> bool {
    let mut is_any_costly = false;
    for node in block {
        let is_arm = matches!(node.kind, Kind::Arm(_));
        let is_guard = node.args.first().is_some_and(|&arg| matches!(pool.op(arg), Op::Guard(_)));
        let is_search = node.kind.is_choice() || !node.inner.is_empty() && node.kind != Kind::Switch;
        let below = if is_arm { checked } else { node.priority };
        let is_costly =
            with_stack(|| prune(pool, &mut node.then, below)) || is_search || is_guard && node.then.len() > 1;
        if is_costly && !is_arm && node.priority > checked {
            let wants = Node::new(Kind::If, vec![pool.value(Op::Wants(node.priority), &[])], Vec::new(), node.priority);
            let inner = std::mem::replace(node, wants);
            node.then.push(inner);
        }
        is_any_costly |= is_costly;
    }
    is_any_costly
}
