//! Counts the nodes and patterns that have been emitted, for whoever wants to show it.

use crate::net::{Net, NetNode, NodeKind};

/// How far the emitter has got. It starts with an estimate of the total, and always ends exactly there.
pub struct Progress<'a> {
    done: usize,
    total: usize,
    report: &'a dyn Fn(usize, usize),
}

impl<'a> Progress<'a> {
    pub fn new(net: &Net, patterns: usize, report: &'a dyn Fn(usize, usize)) -> Self {
        let tables = net.tables.iter().map(|table| &table.function);
        let functions = tables.chain([&net.patterns]);
        let nodes = functions.flat_map(|function| &function.body).flat_map(NetNode::nodes);
        let statements = nodes.filter(|node| has_own_statement(node)).count();
        Self { done: 0, total: statements + patterns, report }
    }

    pub fn advance(&mut self, amount: usize) {
        self.done = self.total.min(self.done + amount);
        (self.report)(self.done, self.total);
    }

    pub fn finish(&mut self) {
        self.advance(self.total);
    }
}

/// An arm is emitted as a part of its switch, and a chain of tests becomes one `if`.
fn has_own_statement(node: &NetNode) -> bool {
    match (&node.kind, &node.then[..]) {
        (NodeKind::Arm(_), _) => false,
        (NodeKind::If, [next]) => next.kind != NodeKind::If,
        _ => true,
    }
}
