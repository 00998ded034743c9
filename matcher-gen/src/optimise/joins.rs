//! Removes joins that only hand their results on. Each alternative can do that itself, in no more code than a jump.

use crate::limits::with_stack;
use crate::net::{Kind, Node, Op};
use crate::plan::{Id, Pool};

pub fn dissolve(pool: &mut Pool, block: &mut Vec<Node<Id>>) {
    for mut node in std::mem::take(block) {
        with_stack(|| {
            dissolve(pool, &mut node.inner);
            dissolve(pool, &mut node.then);
        });
        let is_trivial =
            |&arg: &Id| matches!(pool.op(unlifted(pool, arg)), Op::Local(..) | Op::Atom(_) | Op::Absent | Op::Empty);
        match &node.then[..] {
            [leaf]
                if node.kind == Kind::Join
                    && matches!(leaf.kind, Kind::Row | Kind::Yield)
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

fn unlifted(pool: &Pool, id: Id) -> Id {
    if *pool.op(id) == Op::Lift { pool.args(id)[0] } else { id }
}

/// Replaces the yields that end the alternatives by `leaf`, with what they yield in place of `outs`.
fn forward(pool: &mut Pool, block: &mut [Node<Id>], outs: &[Id], leaf: &Node<Id>) {
    for node in block {
        if node.kind == Kind::Yield {
            let substitute = |&arg: &Id| match outs.iter().position(|&out| out == unlifted(pool, arg)) {
                Some(index) if outs[index] == arg => node.args[index],
                Some(index) => pool.value(Op::Lift, &[node.args[index]]),
                None => arg,
            };
            (node.kind, node.args) = (leaf.kind.clone(), leaf.args.iter().map(substitute).collect());
        } else if node.kind == Kind::Switch {
            with_stack(|| forward(pool, &mut node.inner, outs, leaf));
        }
        with_stack(|| forward(pool, &mut node.then, outs, leaf));
    }
}
