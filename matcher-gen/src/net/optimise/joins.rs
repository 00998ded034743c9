//! Removes *idle* joins, which only hand their results on to a `Row` or a `Yield`.
//!
//! Each alternative can do that itself, in no more code than a jump to the join. In the table for `Pow(?x, ?n=1)`:
//!
//! ```text
//! before                                          after
//!
//! Join  x, n from
//!         If  Tag(t) is Pow                       If  Tag(t) is Pow
//!             ...  Yield  t[0], exponent              ...  Row  t[0], exponent
//!         Yield  t, 1                             Row  t, 1
//!     Row  x, n
//! ```
//!
//! Invariant: only a leaf is copied, and only a small one, so the net never grows.

use super::PoolNode;
use crate::net::plan::{Pool, ValueId};
use crate::net::{NodeKind, Op};
use crate::syntax::limits::with_stack;

/// Replaces each idle join in the block, at any depth, by its alternatives.
pub fn remove_idle_joins(pool: &mut Pool, block: &mut Vec<PoolNode>) {
    let old_block = std::mem::take(block);
    for mut node in old_block {
        with_stack(|| {
            remove_idle_joins(pool, &mut node.inner);
            remove_idle_joins(pool, &mut node.then);
        });
        if is_idle_join(pool, &node) {
            replace_yields(pool, &mut node.inner, &node.outs, &node.then[0]);
            block.append(&mut node.inner);
        } else {
            block.push(node);
        }
    }
}

/// Whether the node is a join followed by a lone leaf that computes nothing, and is not much longer than a `Yield`.
fn is_idle_join(pool: &Pool, node: &PoolNode) -> bool {
    let [leaf] = &node.then[..] else { return false };
    let is_trivial = |&arg: &ValueId| {
        matches!(pool.op(without_lift(pool, arg)), Op::Local(..) | Op::Atom(_) | Op::Absent | Op::Empty)
    };
    node.kind == NodeKind::Join
        && matches!(leaf.kind, NodeKind::Row | NodeKind::Yield)
        && leaf.args.len() <= 2 * node.outs.len()
        && leaf.args.iter().all(is_trivial)
}

/// The term inside an `Op::Lift`, or else the value itself.
fn without_lift(pool: &Pool, id: ValueId) -> ValueId {
    if *pool.op(id) == Op::Lift { pool.args(id)[0] } else { id }
}

/// Replaces each `Yield` to a join by a copy of `leaf`, in which the yielded values stand for the join's `outs`.
fn replace_yields(pool: &mut Pool, block: &mut [PoolNode], outs: &[ValueId], leaf: &PoolNode) {
    for node in block {
        match node.kind {
            NodeKind::Yield => {
                node.args = leaf.args.iter().map(|&arg| substitute(pool, arg, outs, &node.args)).collect();
                node.kind = leaf.kind.clone();
            }
            // The `inner` of a switch is its default. In that of any other node, a `Yield` goes to that node.
            NodeKind::Switch => with_stack(|| replace_yields(pool, &mut node.inner, outs, leaf)),
            _ => {}
        }
        with_stack(|| replace_yields(pool, &mut node.then, outs, leaf));
    }
}

/// If `arg` is one of `outs`, lifted or not, gives the `yielded` value in its place.
fn substitute(pool: &mut Pool, arg: ValueId, outs: &[ValueId], yielded: &[ValueId]) -> ValueId {
    let local = without_lift(pool, arg);
    let Some(index) = outs.iter().position(|&out| out == local) else { return arg };
    if arg == local { yielded[index] } else { pool.value(Op::Lift, &[yielded[index]]) }
}
