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
//! For example, a block of a definition and then tests of 40, 50, 70 and 500 nodes becomes:
//!
//! ```text
//! let arg = s.arg(subject, 0);
//! match_add_neg(cx, s, subject, arg);            the tests of 40 and 50 nodes
//! match_add_mul(cx, s, arg);                     the test of 70 nodes
//! if .. { match_add_sub(cx, s, subject, arg); }  the test of 500 nodes
//! ```
//!
//! The invariant is that nothing but the answer to a question comes back out of a function. So a definition that later
//! siblings read stays in the caller, and nodes that yield to a join or a repetition are never outlined.
//!
//! A function is named after the heads that have been found when it runs. Where a run ends depends on the names of the
//! patterns in it, and not only on its size, so that inserting a pattern does not move all the later boundaries.

use super::Emitter;
use super::context::BlockContext;
use super::gates::tested_head;
use super::names::{ident, stable_hash};
use super::nodes::cases;
use super::registers::{TypedRegister, free_registers, is_definition};
use crate::net::{self, Case, NetNode, NodeKind};
use crate::syntax::limits::with_stack;
use heck::ToSnakeCase;
use matcher_rt::Head;
use matcher_rt::v1::tag;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

const NODES_PER_FUNCTION: usize = 160;
/// Deep nesting is hard to read, and costs rustc's stack.
const DEPTH_PER_FUNCTION: usize = 6;
const NODES_WORTH_A_FUNCTION: usize = 12;
/// A branch of this size is a run by itself, so that a new neighbour changes neither its function nor its indentation.
const NODES_STANDING_ALONE: usize = 64;
/// Of the nodes at which a run that is half full could end, about one in this many ends it.
const BOUNDARY_ODDS: u32 = 3;
/// The last of several siblings leaves early only up to this size, since a later sibling would indent all of it.
const MOST_NODES_LEAVING_EARLY: usize = 24;
/// A switch on the subject's head with this many arms chooses among functions.
const ARMS_WORTH_A_TABLE: usize = 24;
/// A function's name has at most this many heads.
const HEADS_PER_NAME: usize = 3;

/// A function that runs some nodes of the net.
pub struct SearchFunction<'n> {
    pub attributes: TokenStream,
    pub name: Ident,
    /// Its parameters after `cx` and `s`.
    pub parameters: &'n [TypedRegister],
    pub body: &'n [NetNode],
    /// Where it is called.
    pub context: &'n BlockContext,
}

impl Emitter<'_> {
    /// Adds a function to the module, and after it those that are cut out of it.
    pub fn add_search_function(&mut self, function: SearchFunction<'_>) {
        let SearchFunction { attributes, name, parameters, body, context } = function;
        let place = self.reserve_function();
        let context = BlockContext {
            depth: 0,
            labels: 0,
            closures: context.closures.max(1),
            ..context.body(context.target.clone())
        };
        let statements = self.block(body, &context);
        let generics = self.search_generics(quote!());
        let search_type = self.search_type();
        let parameters = parameters.iter().map(|&register| self.parameter(register));
        let result = if context.is_in_question() { quote!(-> bool) } else { quote!() };
        let fallthrough = context.fallthrough();
        let function = quote! {
            #attributes
            pub fn #name #generics(cx: &mut #search_type, s: &S, #(#parameters),*) #result {
                #statements
                #fallthrough
            }
        };
        self.functions[place] = self.printer.print(function, 1);
    }

    /// Keeps a place for a function before those that emitting its body adds, and gives its index.
    pub fn reserve_function(&mut self) -> usize {
        self.functions.push(String::new());
        self.functions.len() - 1
    }

    /// The statements for a list of sibling nodes, with calls in place of those that are outlined.
    pub fn block(&mut self, nodes: &[NetNode], outer: &BlockContext) -> TokenStream {
        let context = BlockContext { priority: earliest_pattern(nodes), ..outer.clone() };
        if !context.can_outline() {
            return self.uncut_block(nodes, &context);
        }
        let size = capped_size(nodes);
        if context.depth >= DEPTH_PER_FUNCTION && size >= NODES_WORTH_A_FUNCTION {
            return self.outline(nodes, &context, size > NODES_PER_FUNCTION);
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
        let Some((last, earlier)) = nodes.split_last() else { return statements };
        let before_others = context.clone().with_exit(None);
        for node in earlier {
            statements.extend(with_stack(|| self.node(node, &before_others)));
        }
        let may_leave_early =
            earlier.iter().all(is_definition) || capped_size(std::slice::from_ref(last)) <= MOST_NODES_LEAVING_EARLY;
        statements.extend(with_stack(|| self.node(last, if may_leave_early { context } else { &before_others })));
        statements
    }

    /// The statements for a block that is too large for one function.
    fn block_in_runs(&mut self, nodes: &[NetNode], context: &BlockContext) -> TokenStream {
        let context = &context.clone().with_exit(None);
        let mut statements = TokenStream::new();
        let mut rest = nodes;
        while let Some(first) = rest.first() {
            let fitting = if is_definition(first) { 0 } else { self.run_length(rest) };
            let (run, later) = rest.split_at(fitting.max(1));
            let is_large_test =
                fitting == 0 && matches!(first.kind, NodeKind::If | NodeKind::Unpack | NodeKind::Switch);
            let code = if is_definition(first) || is_large_test {
                // At the greatest depth, the blocks inside the node are outlined.
                self.node(first, &BlockContext { depth: DEPTH_PER_FUNCTION, ..context.clone() })
            } else if capped_size(run) < NODES_WORTH_A_FUNCTION {
                self.block(run, context)
            } else if later.is_empty() {
                self.outline(run, context, true)
            } else {
                self.outline_without_definitions(run, context)
            };
            statements.extend(code);
            rest = later;
        }
        statements
    }

    /// How many of the first nodes of a block go into one function together.
    fn run_length(&self, block: &[NetNode]) -> usize {
        let mut size = 0;
        for (index, node) in block.iter().enumerate() {
            let name = &self.set.entries[node.priority as usize].name.value;
            let is_boundary = 2 * size > NODES_PER_FUNCTION && stable_hash(name).is_multiple_of(BOUNDARY_ODDS);
            let node_size = capped_size(std::slice::from_ref(node));
            size += node_size;
            if is_boundary || size > NODES_PER_FUNCTION {
                return index;
            }
            if node_size >= NODES_STANDING_ALONE {
                return index.max(1);
            }
        }
        block.len()
    }

    /// Outlines a run, but computes its definitions here, before the call, since later siblings may read them.
    fn outline_without_definitions(&mut self, run: &[NetNode], context: &BlockContext) -> TokenStream {
        if !run.iter().any(is_definition) {
            return self.outline(run, context, true);
        }
        let (definitions, branches): (Vec<_>, Vec<_>) = run.iter().cloned().partition(is_definition);
        let definitions: TokenStream = definitions.iter().map(|node| self.node(node, context)).collect();
        let call = self.outline(&branches, context, true);
        quote!(#definitions #call)
    }

    /// The bodies of the arms of a `Switch` that stands in `context`. A large one has its larger arms outlined.
    pub fn arm_bodies(&mut self, arms: &[NetNode], context: &BlockContext) -> Vec<TokenStream> {
        let is_large = context.can_outline() && net::size(arms) > 2 * NODES_PER_FUNCTION;
        let mut bodies = Vec::new();
        for arm in arms {
            let context = context.clone().after_head(head_of_arm(arm));
            if is_large && net::size(&arm.then) >= NODES_WORTH_A_FUNCTION {
                bodies.push(self.outline(&arm.then, &context, true));
            } else {
                bodies.push(self.block(&arm.then, &context.nested().nested()));
            }
        }
        bodies
    }

    /// A function for each arm of a switch, if it is one among many heads of the subject in a big module.
    ///
    /// Choosing a function and then calling it compiles to a table. That reaches the code for a head with one jump.
    pub fn arm_functions(&mut self, switch: &NetNode, context: &BlockContext) -> Option<Vec<Ident>> {
        let is_wide = self.is_big && switch.then.len() >= ARMS_WORTH_A_TABLE && switch.inner.is_empty();
        let parameters = [TypedRegister::SUBJECT];
        let is_at_top = context.heads.is_empty() && context.closures == 1 && !self.is_in_table;
        if !is_wide || !is_at_top || free_registers(std::slice::from_ref(switch)) != parameters {
            return None;
        }
        let mut names = Vec::new();
        for arm in &switch.then {
            let context = &context.clone().after_head(head_of_arm(arm));
            let name = self.new_function_name(&arm.then, context);
            names.push(name.clone());
            let body = &arm.then;
            self.add_search_function(SearchFunction {
                attributes: quote!(),
                name,
                parameters: &parameters,
                body,
                context,
            });
        }
        Some(names)
    }

    /// Moves nodes into a function of their own, and gives the statement that calls it.
    ///
    /// Unless that is done `for_size`, it is only for the reader, and the compiler may undo it.
    fn outline(&mut self, nodes: &[NetNode], context: &BlockContext, for_size: bool) -> TokenStream {
        let name = self.new_function_name(nodes, context);
        let parameters = free_registers(nodes);
        // Only a function with loops is slow enough to compile, and to run, that it has to stay apart.
        let stays_apart = self.is_big && for_size && nodes.iter().flat_map(NetNode::nodes).any(NetNode::is_search);
        let attributes = if stays_apart || !self.is_big { self.inline_attribute(quote!()) } else { quote!() };
        self.add_search_function(SearchFunction {
            attributes,
            name: name.clone(),
            parameters: &parameters,
            body: nodes,
            context,
        });
        let args = parameters.iter().map(|&register| self.variable_of(register));
        let call = context.call_statement(quote!(#name(cx, s, #(#args),*)));
        // It pays to skip such a call once an earlier pattern has won.
        let priority = earliest_pattern(nodes);
        if stays_apart && priority > context.priority {
            let priority = self.priority(priority);
            quote!(if cx.wants(#priority) { #call })
        } else {
            call
        }
    }

    /// A new name for the function with these nodes: the heads that it has found, and if need be its earliest pattern.
    fn new_function_name(&mut self, nodes: &[NetNode], context: &BlockContext) -> Ident {
        let mut branches = nodes.iter().filter(|node| !is_definition(node));
        let own_head = branches.next().filter(|_| branches.next().is_none()).and_then(tested_head);
        let heads: Vec<_> = context.heads.iter().copied().chain(own_head.map(|(head, _)| head)).collect();
        let latest = &heads[heads.len().saturating_sub(HEADS_PER_NAME)..];
        let mut name =
            latest.iter().fold("match".to_owned(), |name, &head| name + "_" + &self.names.lowercase_head(head));
        if heads.is_empty() || self.function_names.contains_key(&name) {
            let pattern = self.names.variants[earliest_pattern(nodes) as usize].to_string().to_snake_case();
            name += &format!("_for_{}", if self.is_in_table { "table" } else { &pattern });
        }
        self.unique_function_name(name)
    }

    /// The name, with a number if it has been given out before.
    pub fn unique_function_name(&mut self, name: String) -> Ident {
        let count = self.function_names.entry(name.clone()).or_default();
        *count += 1;
        ident(&if *count == 1 { name } else { format!("{name}__{count}") })
    }
}

/// The head that an arm is for, or the first of several.
fn head_of_arm(arm: &NetNode) -> Option<Head> {
    match cases(arm)[0] {
        Case::Tag(tag) if tag::is_application(tag) => Some(tag::top(tag)),
        _ => None,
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
