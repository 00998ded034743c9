//! Skips the parts of the net whose patterns all need a head that the subject does not contain.

use crate::model::analysis::required_heads;
use crate::model::set::PatternSet;
use crate::net::nodes::{NetNode, NodeKind, Op};
use crate::net::plan::{Pool, ValueId};
use crate::syntax::limits::with_stack;

/// Collecting the subject's heads costs a walk over it, which pays off only in a net that would run many tables.
pub const TABLES_WORTH_A_SCAN: usize = 24;

pub fn by_heads(set: &PatternSet, pool: &mut Pool, body: &mut Vec<NetNode<ValueId>>) {
    let required = set.entries.iter().map(|entry| required_heads(&entry.pattern, &set.signature)).collect();
    let subject = pool.subject();
    Dispatch { heads: pool.value(Op::HeadsIn, &[subject]), pool, required }.block(body, 0);
}

struct Dispatch<'p> {
    pool: &'p mut Pool,
    heads: ValueId,
    /// By pattern.
    required: Vec<u64>,
}

impl Dispatch<'_> {
    /// The heads that all patterns below a node need. A node that does not search is not worth skipping.
    fn needs(&self, node: &NetNode<ValueId>) -> u64 {
        let (mut needs, mut searches) = (u64::MAX, false);
        for node in node.nodes() {
            searches |= node.kind.is_choice();
            if let NodeKind::Found(pattern, _) = node.kind {
                needs &= self.required[pattern as usize];
            }
        }
        if searches { needs } else { 0 }
    }

    fn block(&mut self, block: &mut Vec<NetNode<ValueId>>, known: u64) {
        let nodes = block.drain(..).map(|node| (self.needs(&node), node)).collect();
        *block = with_stack(|| self.group(nodes, known));
    }

    /// Groups siblings under the head that most of them need, again and again.
    fn group(&mut self, mut nodes: Vec<(u64, NetNode<ValueId>)>, known: u64) -> Vec<NetNode<ValueId>> {
        let mut block = Vec::new();
        loop {
            let needed = nodes.iter().fold(0, |any, (needs, _)| any | needs) & !known;
            let count = |bit: &u64| nodes.iter().filter(|(needs, _)| needs & bit != 0).count();
            let Some(bit) = (0..64).map(|shift| 1 << shift).filter(|bit| needed & bit != 0).max_by_key(count) else {
                break;
            };
            let group: Vec<_> = nodes.extract_if(.., |(needs, _)| *needs & bit != 0).collect();
            let common = group.iter().fold(!known, |all, (needs, _)| all & needs);
            let (test, then) =
                (self.pool.value(Op::Contains(common), &[self.heads]), self.group(group, known | common));
            let priority = then[0].priority;
            block.push(NetNode::new(NodeKind::If, vec![test], then, priority));
        }
        for (_, mut node) in nodes {
            if node.kind == NodeKind::Switch {
                node.then.iter_mut().for_each(|arm| self.block(&mut arm.then, known));
            } else {
                self.block(&mut node.then, known);
            }
            block.push(node);
        }
        block.sort_by_key(|node| node.priority);
        block
    }
}
