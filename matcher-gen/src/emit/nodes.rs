//! Emits one node of the net as statements. Joins and loops have files of their own.
//!
//! Emitting a block can add functions to the module. So the order in which a node's blocks are emitted decides the
//! order and the names of those functions.

use super::Emitter;
use super::context::{BlockContext, YieldTarget};
use super::names::number;
use crate::net::{NetNode, NodeKind, Removal, Repeats};
use proc_macro2::TokenStream;
use quote::quote;

/// A compiler recurses on the length of a chain of `&&`.
const TESTS_PER_IF: usize = 16;

impl Emitter<'_> {
    /// The statements for a node and all below it.
    pub fn node(&mut self, node: &NetNode, context: &BlockContext) -> TokenStream {
        self.progress.advance(1);
        match node.kind {
            NodeKind::If => self.if_node(node, context),
            NodeKind::Switch => self.switch_node(node, context),
            NodeKind::Let | NodeKind::Stamp | NodeKind::Select | NodeKind::Run => self.let_node(node, context),
            NodeKind::Exists { negated } => self.exists_node(node, negated, context),
            NodeKind::Remove(removal) => self.remove_node(node, removal, context),
            NodeKind::Once(site) => self.once_node(node, site, context),
            NodeKind::Join => self.join_node(node, context),
            NodeKind::Yield => self.yield_node(node, context),
            NodeKind::Row => self.row_node(node),
            NodeKind::Found(pattern, repeats) => self.found_node(node, pattern, repeats),
            _ => self.loop_node(node, context),
        }
    }

    /// An `if`. While a test has nothing below it but another test, the two are joined by `&&`.
    fn if_node(&mut self, node: &NetNode, context: &BlockContext) -> TokenStream {
        let mut tests = vec![self.operand(&node.args[0])];
        let mut last = node;
        while let [next] = &last.then[..]
            && next.kind == NodeKind::If
            && tests.len() < TESTS_PER_IF
        {
            tests.push(self.operand(&next.args[0]));
            last = next;
        }
        let then = self.block(&last.then, &context.nested());
        quote!(if #(#tests)&&* { #then })
    }

    /// A `match` with an arm for each child.
    fn switch_node(&mut self, node: &NetNode, context: &BlockContext) -> TokenStream {
        let key = self.operand(&node.args[0]);
        let bodies = self.arm_bodies(&node.then, context);
        let otherwise = self.block(&node.inner, &context.nested().nested());
        let patterns = node.then.iter().map(|arm| self.arm_pattern(arm));
        quote!(match #key { #(#patterns => { #bodies })* _ => { #otherwise } })
    }

    fn arm_pattern(&self, arm: &NetNode) -> TokenStream {
        let NodeKind::Arm(cases) = &arm.kind else { unreachable!("the children of a switch are arms") };
        let cases = cases.iter().map(|case| self.case(case));
        quote!(#(#cases)|*)
    }

    /// A node that computes one value and goes on. Its children follow its `let`, with no more nesting.
    fn let_node(&mut self, node: &NetNode, context: &BlockContext) -> TokenStream {
        let args = self.operands(&node.args);
        let outs = self.operands(&node.outs);
        let then = self.block(&node.then, context);
        let value = match node.kind {
            NodeKind::Stamp => quote!(cx.stamp()),
            NodeKind::Select => {
                let accepts = self.question(&node.inner, outs.first(), context);
                quote!(cx.select(#(#args,)* #accepts))
            }
            NodeKind::Run => {
                let accepts = self.question(&node.inner, outs.first(), context);
                quote!(cx.run_end(#(#args,)* #accepts))
            }
            _ => args[0].clone(),
        };
        let result = outs.last();
        quote!(let #result = #value; #then)
    }

    fn exists_node(&mut self, node: &NetNode, is_negated: bool, context: &BlockContext) -> TokenStream {
        let then = self.block(&node.then, &context.nested());
        let question = self.question(&node.inner, None, context);
        let not = if is_negated { quote!(!) } else { quote!() };
        quote!(if #not cx.exists(#question) { #then })
    }

    /// A closure that tells whether `nodes` yield. It takes the search, and `parameter` if there is one.
    fn question(&mut self, nodes: &[NetNode], parameter: Option<&TokenStream>, context: &BlockContext) -> TokenStream {
        let body = self.block(nodes, &context.nested_with(YieldTarget::Question));
        match parameter {
            Some(parameter) => quote!(|cx, #parameter| { #body false }),
            None => quote!(|cx| { #body false }),
        }
    }

    /// Takes a known value out of a set of arguments, and goes on if it was there.
    fn remove_node(&mut self, node: &NetNode, removal: Removal, context: &BlockContext) -> TokenStream {
        let method = match removal {
            Removal::One => quote!(remove),
            Removal::Elements => quote!(remove_all),
            Removal::Operands => quote!(remove_operands),
        };
        let args = self.operands(&node.args);
        let remaining = self.operand(&node.outs[0]);
        let then = self.block(&node.then, &context.nested());
        quote!(if let Some(#remaining) = cx.#method(#(#args),*) { #then })
    }

    /// Goes on only with a state that has not been here before.
    fn once_node(&mut self, node: &NetNode, site: u32, context: &BlockContext) -> TokenStream {
        let stamp = self.operand(&node.args[0]);
        let state = self.operands(&node.args[1..]);
        let site = number(site);
        let then = self.block(&node.then, &context.nested());
        quote!(if cx.is_new(#stamp, #site, &[#(#state),*]) { #then })
    }

    fn yield_node(&self, node: &NetNode, context: &BlockContext) -> TokenStream {
        match &context.target {
            YieldTarget::Join { closure, .. } => context.call_statement(self.join_call(closure, &node.args)),
            YieldTarget::Repeat { worklist } => {
                let state = self.operands(&node.args);
                quote!(#worklist.push(cx, &[#(#state),*]);)
            }
            YieldTarget::Question | YieldTarget::Nowhere => quote!(return true;),
        }
    }

    /// Records a match of a table's subpattern.
    fn row_node(&self, node: &NetNode) -> TokenStream {
        let columns = self.operands(&node.args);
        quote!(cx.row(&[#(#columns),*]);)
    }

    /// Reports a match, by the cheapest method that still reports it only once.
    fn found_node(&self, node: &NetNode, pattern: u32, repeats: Repeats) -> TokenStream {
        let method = match repeats {
            Repeats::Never if self.is_big => quote!(found_far),
            Repeats::Never if self.net.is_tree => quote!(found_here),
            Repeats::Never => quote!(found),
            Repeats::WithDefaults => quote!(found_opt),
            Repeats::Possibly => quote!(found_once),
        };
        let pattern = number(pattern);
        let length = number(node.args.len());
        let bindings = self.value_array(&node.args, quote!(::<_, #length>));
        quote!(cx.#method(#pattern, &#bindings);)
    }
}
