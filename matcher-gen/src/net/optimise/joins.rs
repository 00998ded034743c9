//! Removes joins that only hand their results on. Each alternative can do that itself, in no more code than a jump.

use crate::net::nodes::{NetNode, NodeKind, Op};
use crate::net::plan::{Pool, ValueId};
use crate::syntax::limits::with_stack;

pub fn dissolve(pool: &mut Pool, block: &mut Vec<NetNode<ValueId>>) {
    for mut node in std::mem::take(block) {
        with_stack(|| {
            dissolve(pool, &mut node.inner);
            dissolve(pool, &mut node.then);
        });
        let is_trivial = |&arg: &ValueId| {
            matches!(pool.op(unlifted(pool, arg)), Op::Local(..) | Op::Atom(_) | Op::Absent | Op::Empty)
        };
        match &node.then[..] {
            [leaf]
                if node.kind == NodeKind::Join
                    && matches!(leaf.kind, NodeKind::Row | NodeKind::Yield)
                    && leaf.args.len() <= 2 * node.outs.len()
                    && leaf.args.iter().all(is_trivial) =>
            {
                forward(pool, &mut node.inner, &node.outs, leaf);
                block.append(&mut node.inner);
            }
            _ => block.push(node),
        }
    }
}

fn unlifted(pool: &Pool, id: ValueId) -> ValueId {
    if *pool.op(id) == Op::Lift { pool.args(id)[0] } else { id }
}

/// Replaces the yields that end the alternatives by `leaf`, with what they yield in place of `outs`.
fn forward(pool: &mut Pool, block: &mut [NetNode<ValueId>], outs: &[ValueId], leaf: &NetNode<ValueId>) {
    for node in block {
        if node.kind == NodeKind::Yield {
            let substitute = |&arg: &ValueId| match outs.iter().position(|&out| out == unlifted(pool, arg)) {
                Some(index) if outs[index] == arg => node.args[index],
                Some(index) => pool.value(Op::Lift, &[node.args[index]]),
                None => arg,
            };
            (node.kind, node.args) = (leaf.kind.clone(), leaf.args.iter().map(substitute).collect());
        } else if node.kind == NodeKind::Switch {
            with_stack(|| forward(pool, &mut node.inner, outs, leaf));
        }
        with_stack(|| forward(pool, &mut node.then, outs, leaf));
    }
}
