//! Emits the nodes that go on at most once, if something holds: *gates*.
//!
//! A gate that has the rest of its block to itself leaves early, so that what follows it is not nested:
//!
//! ```text
//! let Some([ty, x, y]) = s.args_of::<3>(arg, heads::ISUB) else { continue };
//! if !cx.same(x, y) { continue; }
//! ```
//!
//! Any other is an `if`. Where that would start a staircase, the gates get a labelled block to leave instead.

use super::Emitter;
use super::context::BlockContext;
use super::names::number;
use super::registers::is_definition;
use crate::net::{Case, NetNode, NodeKind, Op, Operand, Removal};
use matcher_rt::Head;
use matcher_rt::v1::tag;
use proc_macro2::TokenStream;
use quote::quote;

/// More tests than this in one condition are hard to read, and a compiler recurses on their number.
const TESTS_PER_GATE: usize = 4;
/// From this many gates in a row, they get a labelled block.
const GATES_WORTH_A_LABEL: usize = 3;

/// One or more nodes, each the only child of the one before, that become a single test.
struct Gate<'n> {
    nodes: Vec<&'n NetNode>,
    /// What follows the last of them.
    then: &'n [NetNode],
}

/// The code of a gate's test.
enum Test {
    Condition {
        holds: TokenStream,
        fails: TokenStream,
    },
    /// The value is an `Option`, whose contents are bound.
    Binding {
        pattern: TokenStream,
        value: TokenStream,
    },
}

/// The head that a node tests for, with the term that it tests.
pub fn tested_head(node: &NetNode) -> Option<(Head, &Operand)> {
    match (&node.kind, &node.args[..]) {
        (NodeKind::If, [Operand { op: Op::Is(Case::Tag(tag)), args }]) if tag::is_application(*tag) => {
            Some((tag::top(*tag), &args[0].args[0]))
        }
        _ => None,
    }
}

/// What a row of `If` nodes tests. That a term is an integer goes without saying if its value is tested next.
pub fn needed_truths<'n>(tests: &[&'n NetNode]) -> Vec<&'n Operand> {
    let mut truths: Vec<&Operand> = Vec::new();
    for truth in tests.iter().map(|test| &test.args[0]) {
        if let Op::Is(Case::Int(_)) = truth.op {
            // Both compare a key, and the key's operand is the term.
            truths.pop_if(|last| last.op == Op::Is(Case::Tag(tag::INT)) && last.args[0].args == truth.args[0].args);
        }
        truths.push(truth);
    }
    truths
}

/// Whether the node tests a term's head, and is followed only by the unpacking of that term.
fn starts_unpacking(node: &NetNode) -> bool {
    let Some((_, term)) = tested_head(node) else { return false };
    matches!(&node.then[..], [next] if next.kind == NodeKind::Unpack && next.args[0] == *term)
}

impl<'n> Gate<'n> {
    /// The gate that starts with this node, if there is one.
    fn at(node: &'n NetNode) -> Option<Self> {
        let mut nodes = vec![node];
        let mut then = &node.then[..];
        match node.kind {
            NodeKind::If if starts_unpacking(node) => {
                nodes.push(&then[0]);
                then = &then[0].then;
            }
            NodeKind::If => {
                while let [next] = then
                    && next.kind == NodeKind::If
                    && !starts_unpacking(next)
                    && nodes.len() < TESTS_PER_GATE
                {
                    nodes.push(next);
                    then = &next.then;
                }
            }
            NodeKind::Unpack
            | NodeKind::Partner
            | NodeKind::Remove(_)
            | NodeKind::Once(_)
            | NodeKind::Exists { .. } => {}
            _ => return None,
        }
        Some(Self { nodes, then })
    }

    /// The gate that has all that follows this one to itself.
    fn next(&self) -> Option<Self> {
        let mut branches = self.then.iter().filter(|node| !is_definition(node));
        Self::at(branches.next().filter(|_| branches.next().is_none())?)
    }

    /// Whether nothing but results follows, which reads best inside an `if`.
    fn is_last(&self) -> bool {
        self.then.iter().all(|node| node.then.is_empty())
    }
}

impl Emitter<'_> {
    /// The statements for the gate that starts with `node`, and for all below it.
    pub fn gate(&mut self, node: &NetNode, context: &BlockContext) -> TokenStream {
        let gate = Gate::at(node).expect("the node is a gate");
        let in_a_row = std::iter::successors(Gate::at(node), Gate::next).take(GATES_WORTH_A_LABEL).count();
        if context.exit.is_none() && in_a_row == GATES_WORTH_A_LABEL {
            let (context, label) = context.labelled();
            let statements = self.gate(node, &context);
            return quote!(#label: { #statements });
        }

        let mut statements = TokenStream::new();
        let test = match node.kind {
            NodeKind::Exists { negated } => self.exists_test(&node.inner, negated, context, &mut statements),
            _ => self.test(&gate),
        };
        let context = context.clone().after_head(gate.nodes.iter().find_map(|node| Some(tested_head(node)?.0)));
        if let Some(exit) = context.exit.as_ref().filter(|_| !gate.is_last()) {
            statements.extend(match test {
                Test::Condition { fails, .. } => quote!(if #fails { #exit }),
                Test::Binding { pattern, value } => quote!(let Some(#pattern) = #value else { #exit };),
            });
            statements.extend(self.block(gate.then, &context));
        } else {
            let then = self.block(gate.then, &context.nested());
            statements.extend(match test {
                Test::Condition { holds, .. } => quote!(if #holds { #then }),
                Test::Binding { pattern, value } => quote!(if let Some(#pattern) = #value { #then }),
            });
        }
        statements
    }

    /// The test of whether `nodes` yield. If that needs a closure, `statements` define it.
    fn exists_test(
        &mut self,
        nodes: &[NetNode],
        is_negated: bool,
        context: &BlockContext,
        statements: &mut TokenStream,
    ) -> Test {
        let [yields, yields_not] = if let Some(answer) = self.plain_answer(nodes) {
            [answer.clone(), quote!(!(#answer))]
        } else {
            let question = self.question(nodes, None, context);
            statements.extend(quote!(let exists = #question;));
            [quote!(exists(cx)), quote!(!exists(cx))]
        };
        let [holds, fails] = if is_negated { [yields_not, yields] } else { [yields, yields_not] };
        Test::Condition { holds, fails }
    }

    fn test(&self, gate: &Gate<'_>) -> Test {
        let last = gate.nodes[gate.nodes.len() - 1];
        let args = self.operands(&last.args);
        let outs = self.operands(&last.outs);
        match last.kind {
            NodeKind::Unpack => {
                let count = number(outs.len());
                let value = match tested_head(gate.nodes[0]) {
                    Some((head, _)) => {
                        let head = self.names.head(head);
                        quote!(s.args_of::<#count>(#(#args)*, #head))
                    }
                    None => quote!(s.exactly::<#count>(#(#args)*)),
                };
                Test::Binding { pattern: quote!([#(#outs),*]), value }
            }
            NodeKind::Remove(removal) => {
                let value = match removal {
                    Removal::One => quote!(cx.remove(#(#args),*)),
                    Removal::Elements => quote!(rt::remove_all(cx, #(#args),*)),
                    Removal::Operands => quote!(rt::remove_operands(cx, #(#args),*)),
                };
                Test::Binding { pattern: quote!(#(#outs)*), value }
            }
            NodeKind::Partner => Test::Binding { pattern: quote!(#(#outs)*), value: quote!(cx.partner(#(#args),*)) },
            NodeKind::Once(site) => {
                let (stamp, state) = (&args[0], &args[1..]);
                let site = number(site);
                let is_new = quote!(rt::is_new(cx, #stamp, #site, &[#(#state),*]));
                Test::Condition { fails: quote!(!#is_new), holds: is_new }
            }
            _ => {
                let truths = needed_truths(&gate.nodes);
                let holds = truths.iter().map(|truth| self.operand(truth));
                let fails = truths.iter().map(|truth| self.negation(truth));
                Test::Condition { holds: quote!(#(#holds)&&*), fails: quote!(#(#fails)||*) }
            }
        }
    }
}
