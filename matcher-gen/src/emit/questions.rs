//! Emits the nodes that are only asked whether they yield: *questions*.
//!
//! One that is made of a few plain tests is an expression. Any other is a closure that returns at its first `Yield`:
//!
//! ```text
//! s.int(a) == Some(0) || cx.is_float(a, 0x0)
//! |cx: &mut Cx<'_, S, K>| { for at in 0..arity { if .. { return true; } } false }
//! ```

use super::Emitter;
use super::context::{BlockContext, YieldTarget};
use super::gates::needed_truths;
use crate::net::{NetNode, NodeKind};
use proc_macro2::TokenStream;
use quote::quote;

/// An expression for more nodes than this is harder to read than a closure.
const MOST_NODES_IN_EXPRESSION: usize = 12;

impl Emitter<'_> {
    /// A closure that tells whether `nodes` yield. It takes the search, and a term if there is a `parameter`.
    pub fn question(
        &mut self,
        nodes: &[NetNode],
        parameter: Option<&TokenStream>,
        context: &BlockContext,
    ) -> TokenStream {
        let body = self.plain_answer(nodes).unwrap_or_else(|| {
            let statements = self.block(nodes, &context.body(YieldTarget::Question));
            quote!({ #statements false })
        });
        let search_type = self.search_type();
        let parameter = parameter.into_iter();
        quote!(|cx: &mut #search_type #(, #parameter: S::Term)*| #body)
    }

    /// The expression that tells whether `nodes` yield, if each is a row of tests that ends in a `Yield`.
    pub fn plain_answer(&self, nodes: &[NetNode]) -> Option<TokenStream> {
        if nodes.is_empty() || nodes.iter().flat_map(NetNode::nodes).nth(MOST_NODES_IN_EXPRESSION).is_some() {
            return None;
        }
        let rows: Vec<_> = nodes.iter().map(tests_before_yield).collect::<Option<_>>()?;
        let alternatives = rows.iter().map(|tests| {
            let truths = needed_truths(tests).into_iter().map(|truth| self.operand(truth));
            if tests.is_empty() { quote!(true) } else { quote!(#(#truths)&&*) }
        });
        Some(quote!(#(#alternatives)||*))
    }
}

/// The `If` nodes from this one on, if each has only one child and the last child is a `Yield`.
fn tests_before_yield(mut node: &NetNode) -> Option<Vec<&NetNode>> {
    let mut tests = Vec::new();
    while let (NodeKind::If, [next]) = (&node.kind, &node.then[..]) {
        tests.push(node);
        node = next;
    }
    (node.kind == NodeKind::Yield).then_some(tests)
}
