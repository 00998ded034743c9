//! Skips the searches whose patterns all need a head that the subject does not contain anywhere.
//!
//! One walk over the subject collects its heads as a set of bits. Siblings that need the same head are then put under
//! one test of that set. With `f(_{g(?x)}, _)` and `f(_, _{h(?x)})`, a subject without `h` skips the second search:
//!
//! ```text
//! If  HeadsIn(t) contains f
//!     ...  the tests of the head and the arity
//!         If  HeadsIn(t) contains g
//!             Descend  s in the subterms of t[0]
//!                 ...
//!         If  HeadsIn(t) contains h
//!             Descend  s in the subterms of t[1]
//!                 ...
//! ```
//!
//! Invariant: a test asks only for heads that every pattern below it needs, so it never loses a match. Two heads may
//! share a bit, which only lets more subjects pass.

use super::PoolNode;
use crate::model::analysis::required_heads;
use crate::model::set::PatternSet;
use crate::net::plan::{Pool, ValueId};
use crate::net::{NetNode, NodeKind, Op};
use crate::syntax::limits::with_stack;

/// Collecting the subject's heads costs a walk over it, which pays off only in a net that would run many tables.
pub const TABLES_WORTH_A_SCAN: usize = 24;

/// A set of heads, with one bit for each by its number modulo 64.
type HeadBits = u64;

/// Adds the tests of heads to a tree whose leaves are matches of the set's patterns.
pub fn by_heads(set: &PatternSet, pool: &mut Pool, tree: &mut Vec<PoolNode>) {
    let required_by_pattern = set.entries.iter().map(|entry| required_heads(&entry.pattern, &set.signature)).collect();
    let subject = pool.subject();
    let subject_heads = pool.value(Op::HeadsIn, &[subject]);
    let mut dispatcher = HeadDispatcher { pool, subject_heads, required_by_pattern };
    dispatcher.add_tests(tree, 0);
}

struct HeadDispatcher<'p> {
    pool: &'p mut Pool,
    /// The value that holds the subject's heads at run time.
    subject_heads: ValueId,
    /// The heads that each pattern needs, by its priority.
    required_by_pattern: Vec<HeadBits>,
}

/// A node with the heads that are worth testing for before it.
struct Sibling {
    node: PoolNode,
    required: HeadBits,
}

impl HeadDispatcher<'_> {
    /// Adds tests to a block and to the blocks below it. The heads in `tested` have been tested for above it.
    fn add_tests(&mut self, block: &mut Vec<PoolNode>, tested: HeadBits) {
        let siblings = block.drain(..).map(|node| Sibling { required: self.required_below(&node), node }).collect();
        *block = with_stack(|| self.group_siblings(siblings, tested));
    }

    /// The heads that all patterns below a node need. It gives none if there is no search there that is worth skipping.
    fn required_below(&self, root: &PoolNode) -> HeadBits {
        let mut required = HeadBits::MAX;
        let mut has_search = false;
        for node in root.nodes() {
            has_search |= node.kind.is_choice();
            if let NodeKind::Found(pattern, _) = node.kind {
                required &= self.required_by_pattern[pattern as usize];
            }
        }
        if has_search { required } else { 0 }
    }

    /// Puts the siblings that need the most common head under one test, and goes on in the same way with the others.
    fn group_siblings(&mut self, mut siblings: Vec<Sibling>, tested: HeadBits) -> Vec<PoolNode> {
        let mut block = Vec::new();
        while let Some(head) = most_required_head(&siblings, tested) {
            let group: Vec<_> = siblings.extract_if(.., |sibling| sibling.required & head != 0).collect();
            // One test can ask for several heads, so it asks for all that the group has in common.
            let common = group.iter().fold(!tested, |common, sibling| common & sibling.required);
            let truth = self.pool.value(Op::Contains(common), &[self.subject_heads]);
            let then = self.group_siblings(group, tested | common);
            let priority = then[0].priority;
            block.push(NetNode::new(NodeKind::If, vec![truth], then, priority));
        }
        // The others need no further head as a whole, but parts of them may.
        for Sibling { mut node, .. } in siblings {
            if node.kind == NodeKind::Switch {
                // No test can stand between a switch and its arms.
                for arm in &mut node.then {
                    self.add_tests(&mut arm.then, tested);
                }
            } else {
                self.add_tests(&mut node.then, tested);
            }
            block.push(node);
        }
        block.sort_by_key(|node| node.priority);
        block
    }
}

/// The bit of the head that the most siblings need, among those that some sibling needs and that are not `tested`.
fn most_required_head(siblings: &[Sibling], tested: HeadBits) -> Option<HeadBits> {
    let required_by_any = siblings.iter().fold(0, |union, sibling| union | sibling.required);
    let untested = required_by_any & !tested;
    let heads = (0..HeadBits::BITS).map(|shift| 1 << shift).filter(|head| untested & head != 0);
    heads.max_by_key(|head| siblings.iter().filter(|sibling| sibling.required & head != 0).count())
}
