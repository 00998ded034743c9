//! Lets each loop over subterms remember the *barren* ones, so that a walk down a deep term is not quadratic.
//!
//! A subterm is barren if, everywhere in it, the loop's body fails on tests that read nothing but the subterm at hand.
//! Those tests fail again whatever else is bound, so no later search need enter it. The runtime takes a subterm for
//! barren if no stamp was taken in it. So this stage puts a `Stamp` before each node that does more than such a test,
//! and gives the loop a site number as its second operand. For `f(?x, _{g(?x)})`:
//!
//! ```text
//! Descend  s in the subterms of t[1], at site 0
//!     If  Tag(s) is g
//!         Stamp
//!             If  s[0] equals t[0]
//! ```

use crate::net::{Function, NetNode, NodeKind, Op, Operand, RegisterType};
use crate::syntax::limits::with_stack;

/// Prepares the loops of one function. `sites` counts the sites of the whole net.
pub fn mark_loops(function: &mut Function, sites: &mut usize) {
    let mut marker = Marker { registers: &mut function.registers, sites };
    marker.find_loops(&mut function.body);
}

struct Marker<'a> {
    registers: &'a mut u32,
    sites: &'a mut usize,
}

impl Marker<'_> {
    fn find_loops(&mut self, block: &mut [NetNode]) {
        for node in block {
            if node.kind == NodeKind::Descend {
                // The place is left out, because a context depends on where the loop started.
                let mut own = registers(&node.outs[..1]).collect();
                self.mark_block(&mut node.then, &mut own);
                node.args.push(Operand { op: Op::Number(*self.sites), args: Vec::new() });
                *self.sites += 1;
            }
            with_stack(|| self.find_loops(&mut node.inner));
            with_stack(|| self.find_loops(&mut node.then));
        }
    }

    /// Marks a block in a loop's body. `own` are the registers whose values follow from the subterm alone.
    fn mark_block(&mut self, block: &mut [NetNode], own: &mut Vec<u32>) {
        let own_before_block = own.len();
        for node in block {
            // A definition has no effect, and its later siblings can read its result.
            let is_definition = node.kind == NodeKind::Let && node.then.is_empty();
            let own_before_node = own.len();
            if only_tests(node, own) {
                own.extend(registers(&node.outs));
                if node.kind == NodeKind::Switch {
                    with_stack(|| self.mark_block(&mut node.inner, own));
                }
                with_stack(|| self.mark_block(&mut node.then, own));
            } else if !is_definition {
                self.put_stamp_before(node);
            }
            if !is_definition {
                own.truncate(own_before_node);
            }
        }
        own.truncate(own_before_block);
    }

    fn put_stamp_before(&mut self, node: &mut NetNode) {
        let stamp = NetNode::new(NodeKind::Stamp, Vec::new(), Vec::new(), node.priority);
        let marked = std::mem::replace(node, stamp);
        node.then.push(marked);
        node.outs.push(Operand { op: Op::Local(*self.registers, RegisterType::Word), args: Vec::new() });
        *self.registers += 1;
    }
}

/// Whether the node has no effect but to go on or not, and decides that from the registers `own`.
fn only_tests(node: &NetNode, own: &[u32]) -> bool {
    if matches!(node.kind, NodeKind::Found(..) | NodeKind::Row | NodeKind::Yield) {
        return false;
    }
    // The `inner` of a switch is a branch like any other. That of other nodes is part of their test.
    let inner = if node.kind == NodeKind::Switch { &[] } else { &node.inner[..] };
    let test = || std::iter::once(node).chain(inner.iter().flat_map(NetNode::nodes));
    let defined: Vec<_> = test().flat_map(|part| registers(&part.outs)).collect();
    test().flat_map(|part| registers(&part.args)).all(|read| own.contains(&read) || defined.contains(&read))
}

/// The numbers of the registers in the operands.
fn registers(operands: &[Operand]) -> impl Iterator<Item = u32> {
    operands.iter().flat_map(Operand::parts).filter_map(Operand::register).map(|(number, _)| number)
}
