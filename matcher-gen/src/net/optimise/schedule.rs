//! Computes each value where it is first needed, once, and gives it a register.
//!
//! Registers are numbered along each path, so a change to one pattern renumbers nothing in its siblings.

use crate::model::pattern::Atom;
use crate::net::nodes::{Function, NetNode, NodeKind, Op, Operand};
use crate::net::plan::{IndexMap, Pool, ValueId};
use crate::syntax::limits::with_stack;
use rustc_hash::FxHashMap;

pub fn schedule(pool: &mut Pool, body: &[NetNode<ValueId>]) -> Function {
    let parameters = [(pool.subject(), 0), (pool.input(), 1)];
    let mut scheduler =
        Scheduler { pool, registers: parameters.into_iter().collect(), next: 2, most: 2, sites: FxHashMap::default() };
    Function { body: scheduler.block(body), registers: scheduler.most }
}

struct Scheduler<'p> {
    pool: &'p Pool,
    /// The values in scope, innermost last.
    registers: IndexMap<ValueId, u32>,
    next: u32,
    most: u32,
    /// How many sites each stamp has so far.
    sites: FxHashMap<ValueId, u32>,
}

/// Whether an operation is worth keeping, or changes the search's memory and so cannot nest in Rust.
fn needs_register(op: &Op) -> bool {
    use Op::*;
    matches!(
        op,
        Arg | Arity | Count | Lowest | Add | All | Without | Meet | Join | Minus | Repeated(_) | FreeArgs | HeadsIn
    ) || matches!(op, Constant(_) | Context | OrDefault | Merge | SliceTerm | SubsetTerm)
        || matches!(op, Atom(self::Atom::Str(_) | self::Atom::UndeclaredSymbol(_)))
}

impl Scheduler<'_> {
    fn define(&mut self, id: ValueId) -> Operand {
        self.registers.insert(id, self.next);
        self.next += 1;
        self.most = self.most.max(self.next);
        Operand { op: Op::Local(self.next - 1, self.pool.op(id).result()), args: Vec::new() }
    }

    fn code(&mut self, id: ValueId, block: &mut Vec<NetNode>, priority: u32) -> Operand {
        let op = self.pool.op(id);
        if let Some(&register) = self.registers.get(&id) {
            return Operand { op: Op::Local(register, op.result()), args: Vec::new() };
        }
        let args = with_stack(|| self.pool.args(id).iter().map(|&arg| self.code(arg, block, priority)).collect());
        let code = Operand { op: op.clone(), args };
        if !needs_register(op) {
            return code;
        }
        let (register, mut node) = (self.define(id), NetNode::new(NodeKind::Let, vec![code], Vec::new(), priority));
        node.outs.push(register.clone());
        block.push(node);
        register
    }

    fn scoped<R>(&mut self, inside: impl FnOnce(&mut Self) -> R) -> R {
        let (known, next) = (self.registers.len(), self.next);
        let result = with_stack(|| inside(self));
        self.registers.truncate(known);
        self.next = next;
        result
    }

    fn block(&mut self, nodes: &[NetNode<ValueId>]) -> Vec<NetNode> {
        self.scoped(|this| {
            let mut block = Vec::new();
            for node in nodes {
                let args = node.args.iter().map(|&arg| this.code(arg, &mut block, node.priority)).collect();
                let scheduled = this.scoped(|this| this.node(node, args));
                block.push(scheduled);
            }
            block
        })
    }

    fn node(&mut self, node: &NetNode<ValueId>, args: Vec<Operand>) -> NetNode {
        let mut kind = node.kind.clone();
        match (&mut kind, &node.args[..]) {
            (NodeKind::Stamp, _) => _ = self.sites.insert(node.outs[0], 0),
            (NodeKind::Once(site) | NodeKind::Repeat(site), [stamp, ..]) | (NodeKind::Gap(site), [_, _, stamp, ..]) => {
                let count = self.sites.entry(*stamp).or_default();
                (*site, *count) = (*count, *count + 1);
            }
            _ => {}
        }
        let outs = node.outs.iter().map(|&out| self.define(out)).collect();
        let outer_most = std::mem::replace(&mut self.most, self.next);
        let inner = self.block(&node.inner);
        if kind == NodeKind::Join {
            // What follows a join runs while its branch's registers are still needed.
            self.next = self.most;
        }
        self.most = self.most.max(outer_most);
        NetNode { kind, args, outs, inner, then: self.block(&node.then), priority: node.priority }
    }
}
