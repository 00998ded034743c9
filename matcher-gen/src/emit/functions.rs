//! Cuts the net into functions of bounded size.
//!
//! The net is one tree, but the time that rustc takes, and the stack frame of a debug build, grow faster than the size
//! of a function. So some nodes are *outlined*: they move to a new function, whose parameters are the registers that
//! they read from outside, and a call takes their place. The new function is cut by the same rules:
//!
//! - A block that is nested too deeply is outlined whole.
//! - A block that is too large is divided into runs of neighbours, each as long as fits in a function.
//! - A test that is too large for any run stays where it is, and what follows it is outlined. That saves the call
//!   whenever the test fails. In the same way, a large `match` stays and its arms are outlined.
//! - A few nodes are not worth a call, and stay where they are.
//!
//! For example, a block of a definition and then tests of 100, 50, 70 and 500 nodes becomes:
//!
//! ```text
//! let t2 = s.arg(t0, 0);
//! part_3f2a1_1(cx, s, t0, t2);                  the tests of 100 and 50 nodes
//! part_9c04e_1(cx, s, t2);                      the test of 70 nodes
//! if .. { part_5b7d0_1(cx, s, t0, t2); }        the test of 500 nodes
//! ```
//!
//! The invariant is that nothing but the answer to a question comes back out of a function. So a definition that later
//! siblings read stays in the caller, and nodes that yield to a join or a repetition are never outlined.
//!
//! A function is named by a hash of the name of its earliest pattern, so that inserting a pattern renames few others.

use super::Emitter;
use super::context::{BlockContext, YieldTarget};
use super::names::{ident, number, stable_hash};
use super::registers::{TypedRegister, free_registers, is_definition};
use crate::net::{self, NetNode, NodeKind};
use crate::syntax::limits::with_stack;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

const NODES_PER_FUNCTION: usize = 160;
/// Deep nesting costs indentation, and rustc's stack.
const DEPTH_PER_FUNCTION: usize = 12;
const NODES_WORTH_A_FUNCTION: usize = 12;

/// A function that runs some nodes of the net.
pub struct SearchFunction<'n> {
    /// Its attributes or its doc comment.
    pub attributes: TokenStream,
    pub name: Ident,
    /// Its parameters after `cx` and `s`.
    pub parameters: &'n [TypedRegister],
    pub body: &'n [NetNode],
    pub target: YieldTarget,
}

impl Emitter<'_> {
    /// Adds a function to the module, and after it those that are cut out of it.
    pub fn add_search_function(&mut self, function: SearchFunction<'_>) {
        let SearchFunction { attributes, name, parameters, body, target } = function;
        // Emitting the body adds the functions that it calls, so this one's place is reserved first.
        let index = self.functions.len();
        self.functions.push(String::new());

        let context = BlockContext { target, depth: 0, priority: earliest_pattern(body) };
        let statements = self.block(body, &context);
        let generics = self.search_generics();
        let search_type = self.search_type();
        let parameters = parameters.iter().map(|register| register.parameter());
        let result = if context.is_in_question() { quote!(-> bool) } else { quote!() };
        let fallthrough = context.fallthrough();
        let function = quote! {
            #attributes
            pub fn #name #generics(cx: &mut #search_type, s: &S, #(#parameters),*) #result {
                #statements
                #fallthrough
            }
        };
        self.functions[index] = self.printer.print(function, 1);
    }

    /// The statements for a list of sibling nodes, with calls in place of those that are outlined.
    pub fn block(&mut self, nodes: &[NetNode], outer: &BlockContext) -> TokenStream {
        let context = BlockContext { priority: earliest_pattern(nodes), ..outer.clone() };
        if !context.can_outline() {
            return self.uncut_block(nodes, &context);
        }
        let size = capped_size(nodes);
        if context.depth >= DEPTH_PER_FUNCTION && size >= NODES_WORTH_A_FUNCTION {
            return self.outline(nodes, &context);
        }
        // Outlining a block's only branch would give a function that is just as large.
        let branches = nodes.iter().filter(|node| !is_definition(node)).count();
        if size > NODES_PER_FUNCTION && branches >= 2 {
            self.block_in_runs(nodes, &context)
        } else {
            self.uncut_block(nodes, &context)
        }
    }

    /// The statements for nodes that all stay in this function. The blocks inside them may still be outlined.
    fn uncut_block(&mut self, nodes: &[NetNode], context: &BlockContext) -> TokenStream {
        let mut statements = TokenStream::new();
        for (index, node) in nodes.iter().enumerate() {
            let statement = with_stack(|| self.node(node, context));
            let has_later_siblings = index + 1 < nodes.len();
            if has_later_siblings && leaks_variables(node) {
                statements.extend(quote!({ #statement }));
            } else {
                statements.extend(statement);
            }
        }
        statements
    }

    /// The statements for a block that is too large for one function.
    fn block_in_runs(&mut self, nodes: &[NetNode], context: &BlockContext) -> TokenStream {
        let mut statements = TokenStream::new();
        let mut rest = nodes;
        while let Some(first) = rest.first() {
            let fitting = if is_definition(first) { 0 } else { count_fitting_nodes(rest) };
            let (run, later) = rest.split_at(fitting.max(1));
            let is_large_test = fitting == 0 && matches!(first.kind, NodeKind::If | NodeKind::Switch);
            let code = if is_definition(first) || is_large_test {
                // At the greatest depth, the blocks inside the node are outlined.
                self.node(first, &BlockContext { depth: DEPTH_PER_FUNCTION, ..context.clone() })
            } else if capped_size(run) < NODES_WORTH_A_FUNCTION {
                self.block(run, context)
            } else if later.is_empty() {
                self.outline(run, context)
            } else {
                self.outline_without_definitions(run, context)
            };
            statements.extend(code);
            rest = later;
        }
        statements
    }

    /// Outlines a run, but computes its definitions here, before the call, since later siblings may read them.
    fn outline_without_definitions(&mut self, run: &[NetNode], context: &BlockContext) -> TokenStream {
        if !run.iter().any(is_definition) {
            return self.outline(run, context);
        }
        let (definitions, branches): (Vec<_>, Vec<_>) = run.iter().cloned().partition(is_definition);
        let definitions: TokenStream = definitions.iter().map(|node| self.node(node, context)).collect();
        let call = self.outline(&branches, context);
        quote!(#definitions #call)
    }

    /// The bodies of the arms of a `Switch` that stands in `context`. A large one has its larger arms outlined.
    pub fn arm_bodies(&mut self, arms: &[NetNode], context: &BlockContext) -> Vec<TokenStream> {
        let is_large = context.can_outline() && net::size(arms) > 2 * NODES_PER_FUNCTION;
        let inside_arm = context.nested().nested();
        let mut bodies = Vec::new();
        for arm in arms {
            if is_large && net::size(&arm.then) >= NODES_WORTH_A_FUNCTION {
                bodies.push(self.outline(&arm.then, context));
            } else {
                bodies.push(self.block(&arm.then, &inside_arm));
            }
        }
        bodies
    }

    /// Moves nodes into a function of their own, and gives the statement that calls it.
    fn outline(&mut self, nodes: &[NetNode], context: &BlockContext) -> TokenStream {
        let priority = earliest_pattern(nodes);
        let name = self.new_part_name(priority);
        let parameters = free_registers(nodes);
        self.add_search_function(SearchFunction {
            attributes: self.inline_attribute(quote!()),
            name: name.clone(),
            parameters: &parameters,
            body: nodes,
            target: context.target.clone(),
        });
        let args = parameters.iter().map(|register| register.name());
        let call = context.call_statement(quote!(#name(cx, s, #(#args),*)));
        // In a big module the call is never inlined, so it pays to skip it once an earlier pattern has won.
        if self.is_big && priority > context.priority {
            let priority = number(priority);
            quote!(if cx.wants(#priority) { #call })
        } else {
            call
        }
    }

    /// A new name for a function whose earliest pattern is this one.
    fn new_part_name(&mut self, pattern: u32) -> Ident {
        let hash = stable_hash(&self.set.entries[pattern as usize].name.value) >> 12;
        let count = self.part_counts.entry(hash).or_default();
        *count += 1;
        ident(&format!("part_{hash:05x}_{count}"))
    }
}

/// The earliest pattern that a block leads to, which is that of its first node.
fn earliest_pattern(block: &[NetNode]) -> u32 {
    block.first().map_or(0, |node| node.priority)
}

/// The number of nodes in a block. Counting stops just past what fits in a function, or else it would be quadratic.
fn capped_size(block: &[NetNode]) -> usize {
    block.iter().flat_map(NetNode::nodes).take(NODES_PER_FUNCTION + 1).count()
}

/// How many of the first nodes of a block fit in one function together.
fn count_fitting_nodes(block: &[NetNode]) -> usize {
    let mut size = 0;
    for (index, node) in block.iter().enumerate() {
        size += capped_size(std::slice::from_ref(node));
        if size > NODES_PER_FUNCTION {
            return index;
        }
    }
    block.len()
}

/// Whether a node's code is a `let` followed by its children's code. Without braces, the variables that are meant for
/// those children would stay in scope for its later siblings.
fn leaks_variables(node: &NetNode) -> bool {
    matches!(node.kind, NodeKind::Let | NodeKind::Stamp | NodeKind::Select | NodeKind::Run) && !is_definition(node)
}
