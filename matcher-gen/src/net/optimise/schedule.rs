//! Decides where each value is computed, and gives it a register.
//!
//! A value that is worth keeping gets a `Let` just before the first node that needs it. That node, its later siblings
//! and all below them read the register. Other values are written out wherever they are used. In `f(g(?x), ...)`:
//!
//! ```text
//! before                              after
//!
//! If  Tag(Arg(t, 0)) is g             Let  r3 = Arg(r0, 0)
//!     If  Arity(Arg(t, 0)) is 1       If  Tag(r3) is g
//!         ...                             Unpack  r4 from r3
//!                                             ...
//! ```
//!
//! Invariant: no value moves above the node that first needs it, so it stays behind the tests that make it safe.
//!
//! Registers are numbered along each path, and are free again at the end of their block.

use super::PoolNode;
use crate::model::pattern::Atom;
use crate::net::plan::{IndexMap, Pool, ValueId};
use crate::net::{Case, Function, NetNode, NodeKind, Op, Operand, RegisterType};
use crate::syntax::limits::with_stack;
use rustc_hash::FxHashMap;

/// A test that a term has at most this many arguments also loads them.
const MOST_UNPACKED: usize = 8;

/// Turns a tree whose operands are in the pool into a function over registers.
pub fn schedule(pool: &mut Pool, tree: &[PoolNode]) -> Function {
    let subject = pool.subject();
    let input = pool.input();
    let mut scheduler = Scheduler {
        pool,
        registers: IndexMap::default(),
        next_register: 0,
        registers_needed: 0,
        site_counts: FxHashMap::default(),
    };
    // The parameters get registers 0 and 1.
    scheduler.assign_register(subject);
    scheduler.assign_register(input);
    let body = scheduler.schedule_block(tree);
    Function { body, registers: scheduler.registers_needed }
}

/// The state of a walk over one tree.
struct Scheduler<'p> {
    pool: &'p Pool,
    /// The register of each value that is in scope, innermost last.
    registers: IndexMap<ValueId, u32>,
    /// The lowest register that is free here.
    next_register: u32,
    /// One more than the highest register so far.
    registers_needed: u32,
    /// For each stamp, how many nodes so far record states under it.
    site_counts: FxHashMap<ValueId, u32>,
}

/// Whether the result of an operation gets a register.
///
/// It does if it is worth keeping. It also does if computing it changes the search's memory, since in generated code
/// such a call cannot be an argument of another call that borrows the search.
fn needs_register(op: &Op) -> bool {
    match op {
        Op::Arg | Op::Arity | Op::Count | Op::Lowest | Op::Add | Op::HeadsIn => true,
        Op::All | Op::Without | Op::Meet | Op::Join | Op::Minus | Op::Repeated(_) | Op::FreeArgs => true,
        Op::Holders | Op::Overlap(_) | Op::ExchangedRun | Op::ExchangedSlice | Op::ExchangedTerm => true,
        Op::Constant(_) | Op::Context | Op::OrDefault | Op::Merge | Op::Unordered => true,
        Op::Atom(atom) => matches!(atom, Atom::Str(_) | Atom::UndeclaredSymbol(_)),
        _ => false,
    }
}

impl Scheduler<'_> {
    fn schedule_block(&mut self, nodes: &[PoolNode]) -> Vec<NetNode> {
        self.in_scope(|this| {
            let mut block = Vec::new();
            for node in nodes {
                if let Some((term, count)) = this.as_test_of_arity(node) {
                    let term_operand = this.operand(term, &mut block, node.priority);
                    let unpack = this.in_scope(|this| this.schedule_unpack(node, term, term_operand, count));
                    block.push(unpack);
                    continue;
                }
                // The operands belong to the block's scope, so that later siblings can use them too.
                let args = node.args.iter().map(|&arg| this.operand(arg, &mut block, node.priority)).collect();
                let scheduled = this.in_scope(|this| this.schedule_node(node, args));
                block.push(scheduled);
            }
            block
        })
    }

    /// The term and the number, if the node tests that a term has a few arguments, and none has a register yet.
    fn as_test_of_arity(&self, node: &PoolNode) -> Option<(ValueId, usize)> {
        let truth = *node.args.first().filter(|_| node.kind == NodeKind::If)?;
        let &Op::Is(Case::Number(count @ 1..=MOST_UNPACKED)) = self.pool.op(truth) else { return None };
        let number = self.pool.args(truth)[0];
        let term = *self.pool.args(number).first().filter(|_| *self.pool.op(number) == Op::Arity)?;
        let has_register = |index| self.argument(term, index).is_some_and(|arg| self.registers.contains_key(&arg));
        (!(0..count).any(has_register)).then_some((term, count))
    }

    /// The value of an argument at a constant position, if any step uses it.
    fn argument(&self, term: ValueId, index: usize) -> Option<ValueId> {
        self.pool.find(Op::Arg, &[term, self.pool.find(Op::Number(index), &[])?])
    }

    /// Schedules a test of an arity as a node that also loads the arguments, into consecutive registers.
    fn schedule_unpack(&mut self, node: &PoolNode, term: ValueId, term_operand: Operand, count: usize) -> NetNode {
        let mut unpack = NetNode::new(NodeKind::Unpack, vec![term_operand], Vec::new(), node.priority);
        for index in 0..count {
            let register = self.fresh_register();
            self.registers.extend(self.argument(term, index).map(|arg| (arg, register)));
            unpack.outs.push(Operand { op: Op::Local(register, RegisterType::Term), args: Vec::new() });
        }
        unpack.then = self.schedule_block(&node.then);
        unpack
    }

    /// Schedules a node and all below it, given its operands.
    fn schedule_node(&mut self, node: &PoolNode, args: Vec<Operand>) -> NetNode {
        let kind = self.with_site_number(node);
        let outs = node.outs.iter().map(|&out| self.assign_register(out)).collect();

        // While `inner` is scheduled, `registers_needed` measures that block alone.
        let needed_outside = self.registers_needed;
        self.registers_needed = self.next_register;
        let inner = self.schedule_block(&node.inner);
        if kind == NodeKind::Join {
            // What follows a join runs in the middle of a branch, so it must not reuse the registers of any branch.
            self.next_register = self.registers_needed;
        }
        self.registers_needed = self.registers_needed.max(needed_outside);

        let then = self.schedule_block(&node.then);
        NetNode { kind, args, outs, inner, then, priority: node.priority }
    }

    /// The node's kind. If it records states, it gets the next site number of its stamp.
    fn with_site_number(&mut self, node: &PoolNode) -> NodeKind {
        match node.kind {
            NodeKind::Stamp => {
                // Another path may have used the same local for a stamp of its own.
                self.site_counts.insert(node.outs[0], 0);
                NodeKind::Stamp
            }
            NodeKind::Once(_) => NodeKind::Once(self.next_site(node.args[0])),
            NodeKind::Repeat(_) => NodeKind::Repeat(self.next_site(node.args[0])),
            NodeKind::Gap(_) => NodeKind::Gap(self.next_site(node.args[2])),
            NodeKind::LookupGap(index, _) => NodeKind::LookupGap(index, self.next_site(node.args[3])),
            _ => node.kind.clone(),
        }
    }

    fn next_site(&mut self, stamp: ValueId) -> u32 {
        let count = self.site_counts.entry(stamp).or_default();
        let site = *count;
        *count += 1;
        site
    }

    /// The operand for a value. For each part that needs a register and has none yet, it adds a `Let` to the block.
    fn operand(&mut self, id: ValueId, block: &mut Vec<NetNode>, priority: u32) -> Operand {
        if let Some(&register) = self.registers.get(&id) {
            return self.register_operand(id, register);
        }
        let op = self.pool.op(id);
        let args = with_stack(|| self.pool.args(id).iter().map(|&arg| self.operand(arg, block, priority)).collect());
        let computation = Operand { op: op.clone(), args };
        if !needs_register(op) {
            return computation;
        }
        let register = self.assign_register(id);
        let mut definition = NetNode::new(NodeKind::Let, vec![computation], Vec::new(), priority);
        definition.outs.push(register.clone());
        block.push(definition);
        register
    }

    /// Gives the value the next free register, until the end of the current scope.
    fn assign_register(&mut self, id: ValueId) -> Operand {
        let register = self.fresh_register();
        self.registers.insert(id, register);
        self.register_operand(id, register)
    }

    fn fresh_register(&mut self) -> u32 {
        self.next_register += 1;
        self.registers_needed = self.registers_needed.max(self.next_register);
        self.next_register - 1
    }

    fn register_operand(&self, id: ValueId, register: u32) -> Operand {
        Operand { op: Op::Local(register, self.pool.op(id).result()), args: Vec::new() }
    }

    /// Runs `inside`, and then frees the registers that it assigned.
    fn in_scope<R>(&mut self, inside: impl FnOnce(&mut Self) -> R) -> R {
        let values_in_scope = self.registers.len();
        let next_register = self.next_register;
        let result = with_stack(|| inside(self));
        self.registers.truncate(values_in_scope);
        self.next_register = next_register;
        result
    }
}
