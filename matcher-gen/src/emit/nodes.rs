//! Emits one node of the net as statements. Gates, joins and loops have files of their own.
//!
//! Emitting a block can add functions to the module. So the order in which a node's blocks are emitted decides the
//! order and the names of those functions.

use super::Emitter;
use super::context::{BlockContext, YieldTarget};
use crate::net::{Case, NetNode, NodeKind, Op, Repeats};
use matcher_rt::v1::tag;
use proc_macro2::TokenStream;
use quote::quote;

/// rustc refuses a generic function that is reached through itself 128 times. So from this many closures on, a filter
/// of arguments is written out, and does not go through the runtime.
const MOST_NESTED_FILTERS: usize = 64;

impl Emitter<'_> {
    /// The statements for a node and all below it.
    pub fn node(&mut self, node: &NetNode, context: &BlockContext) -> TokenStream {
        self.progress.advance(1);
        match node.kind {
            NodeKind::If
            | NodeKind::Unpack
            | NodeKind::Partner
            | NodeKind::Exists { .. }
            | NodeKind::Remove(_)
            | NodeKind::Once(_) => self.gate(node, context),
            NodeKind::Switch => self.switch_node(node, context),
            NodeKind::Let | NodeKind::Stamp => self.let_node(node, context),
            NodeKind::Select | NodeKind::Run => self.filter_node(node, context),
            NodeKind::Join => self.join_node(node, context),
            NodeKind::Yield => self.yield_node(node, context),
            NodeKind::Row => self.row_node(node),
            NodeKind::Found(pattern, repeats) => self.found_node(node, pattern as usize, repeats),
            _ => self.loop_node(node, context),
        }
    }

    /// A `match` with an arm for each child.
    fn switch_node(&mut self, node: &NetNode, context: &BlockContext) -> TokenStream {
        let symbols: Vec<_> = node.then.iter().flat_map(cases).filter_map(declared_symbol).collect();
        let key = if node.args[0].op == Op::Tag && !symbols.is_empty() {
            self.switched_symbols.extend(symbols);
            let term = self.operand(&node.args[0].args[0]);
            quote!(s.top_by(#term, symbol_top))
        } else {
            self.operand(&node.args[0])
        };
        let pattern_of = |arm| {
            let cases = cases(arm).iter().map(|case| self.case(case));
            quote!(#(#cases)|*)
        };
        let patterns: Vec<_> = node.then.iter().map(pattern_of).collect();
        if let Some(functions) = self.arm_functions(node, context) {
            let search_type = self.search_type();
            return quote! {
                let search_head: fn(&mut #search_type, &S, S::Term) =
                    match #key { #(#patterns => #functions,)* _ => |_, _, _| {} };
                search_head(cx, s, subject);
            };
        }
        let bodies = self.arm_bodies(&node.then, context);
        let otherwise = self.block(&node.inner, &context.nested().nested());
        quote!(match #key { #(#patterns => { #bodies })* _ => { #otherwise } })
    }

    /// A node that computes one value and goes on. Its children follow its `let`, with no more nesting.
    fn let_node(&mut self, node: &NetNode, context: &BlockContext) -> TokenStream {
        let result = self.operand(&node.outs[0]);
        let value = node.args.first().map_or(quote!(cx.stamp()), |value| self.operand(value));
        let then = self.block(&node.then, context);
        quote!(let #result = #value; #then)
    }

    /// A node that asks a question of each argument, and goes on with the set or the run of those that pass.
    fn filter_node(&mut self, node: &NetNode, context: &BlockContext) -> TokenStream {
        let args = self.operands(&node.args);
        let outs = self.operands(&node.outs);
        let result = &outs[1];
        let accepts = self.question(&node.inner, outs.first(), context);
        let priority = self.priority(node.priority);
        let filter = match (&args[..], context.closures < MOST_NESTED_FILTERS) {
            ([parent], true) => quote!(let #result = cx.select(#parent, accepts);),
            (_, true) => quote!(let #result = cx.run_end(#(#args,)* accepts);),
            ([parent], false) => quote! {
                let mut #result = cx.all(#parent);
                for choices in s.args(#parent).enumerate() {
                    if !(cx.go(#priority) && accepts(cx, choices.1)) { #result = cx.without(#result, choices.0); }
                }
            },
            (_, false) => {
                let [parent, start, end] = [&args[0], &args[1], &args[2]];
                quote! {
                    let mut #result = #start;
                    while #result < #end && cx.go(#priority) && accepts(cx, s.arg(#parent, #result)) { #result += 1; }
                }
            }
        };
        let then = self.block(&node.then, context);
        quote!(let accepts = #accepts; #filter #then)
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

    /// Builds a match and reports it, by the cheapest method that still reports it only once.
    fn found_node(&self, node: &NetNode, pattern: usize, repeats: Repeats) -> TokenStream {
        let variant = &self.names.variants[pattern];
        let mut fields = Vec::new();
        for ((name, field_type), binding) in
            self.names.fields[pattern].iter().zip(&self.field_types[pattern]).zip(&node.args)
        {
            let value = self.field_value(*field_type, binding);
            fields.push(if *name == value.to_string() { value } else { quote!(#name: #value) });
        }
        let found = if fields.is_empty() { quote!(Match::#variant) } else { quote!(Match::#variant { #(#fields),* }) };
        match repeats {
            Repeats::Never if self.erases_sink() => quote!(cx.report_far(#found);),
            Repeats::Never => quote!(cx.report(#found);),
            Repeats::WithDefaults => quote!(rt::report_with_defaults(cx, #found);),
            Repeats::Possibly => quote!(rt::report_once(cx, #found);),
        }
    }
}

/// The cases of a switch's arm.
pub fn cases(arm: &NetNode) -> &[Case] {
    let NodeKind::Arm(cases) = &arm.kind else { unreachable!("the children of a switch are arms") };
    cases
}

/// The index of the declared symbol that a case stands for.
pub fn declared_symbol(case: &Case) -> Option<usize> {
    match *case {
        Case::Tag(tag) if tag::is_symbol(tag) => Some(tag.checked_sub(tag::of_symbol(0))? as usize / 2),
        _ => None,
    }
}
