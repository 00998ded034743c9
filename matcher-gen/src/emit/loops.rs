//! Emits the nodes that run their children once for each of several choices.
//!
//! Each trip of a loop passes the runtime the earliest pattern that the loop leads to. The loop ends when no such
//! pattern is wanted any more, or when the work limit is reached.

use super::Emitter;
use super::context::{BlockContext, YieldTarget};
use super::names::{hex, ident, number};
use crate::model::pattern::UNBOUNDED;
use crate::net::{Index, NetNode, NodeKind, Operand};
use matcher_rt::v1::{ListPlace, Share};
use proc_macro2::TokenStream;
use quote::quote;

/// The register in which a table has its input.
const INPUT_REGISTER: u32 = 1;

/// A loop over one of the runtime's iterators.
struct IteratorLoop {
    /// The expression that makes the iterator.
    constructor: TokenStream,
    /// The pattern that binds each item to the node's results.
    item: TokenStream,
}

impl Emitter<'_> {
    /// The loop for a node, with its children as the body.
    pub fn loop_node(&mut self, node: &NetNode, context: &BlockContext) -> TokenStream {
        let each_trip = context.nested().with_exit(Some(quote!(continue;)));
        let mut iterator =
            ident(if matches!(node.kind, NodeKind::Rows(_) | NodeKind::Edges(_)) { "rows" } else { "choices" });
        let mut body = if let NodeKind::Repeat(_) = node.kind {
            // After going on from a state, the loop tries one more repetition, which adds states to the worklist.
            iterator = context.local_name("states");
            let inside = BlockContext { closures: context.closures + 1, ..each_trip };
            let rest = self.block(&node.then, &inside.clone().with_exit(None));
            let target = YieldTarget::Repeat { worklist: iterator.clone() };
            let repetition = self.block(&node.inner, &BlockContext { target, ..inside });
            quote!(#rest #repetition)
        } else {
            self.block(&node.then, &each_trip)
        };
        match node.kind {
            NodeKind::Range | NodeKind::Gap(_) => return self.position_loop(node, body),
            NodeKind::Orders => {
                let args = self.operands(&node.args);
                let outs = self.operands(&node.outs);
                // A question may try equal terms twice, which costs less than comparing them.
                if context.is_in_question() {
                    let [left, right] = [&args[0], &args[1]];
                    return quote!(for [#(#outs),*] in [[#left, #right], [#right, #left]] { #body });
                }
                return quote!(for [#(#outs),*] in cx.orders(#(#args),*) { #body });
            }
            NodeKind::LookupGap(index, site) => {
                let was_here = self.was_here(&node.outs[0], site, &node.args[3..node.args.len() - index.key_len]);
                body = quote!(if #was_here { break; } #body);
            }
            _ => {}
        }
        let IteratorLoop { constructor, item } = self.iterator_loop(node);
        let priority = self.priority(node.priority);
        quote! {
            let mut #iterator = #constructor;
            while let Some(#item) = #iterator.next(cx, #priority) { #body }
        }
    }

    /// A `for` loop over positions among arguments.
    fn position_loop(&self, node: &NetNode, body: TokenStream) -> TokenStream {
        let start = self.operand(&node.args[0]);
        let end = self.operand(&node.args[1]);
        let position = self.operand(&node.outs[0]);
        let priority = self.priority(node.priority);
        let mut should_stop = quote!(!cx.go(#priority));
        if let NodeKind::Gap(site) = node.kind {
            let was_here = self.was_here(&node.outs[0], site, &node.args[2..]);
            should_stop.extend(quote!(|| #was_here));
        }
        quote!(for #position in #start..#end { if #should_stop { break; } #body })
    }

    /// Whether a gap has been at this position with this state. If so, it has been at all later positions too.
    fn was_here(&self, position: &Operand, site: u32, stamp_and_state: &[Operand]) -> TokenStream {
        let position = self.operand(position);
        let stamp = self.operand(&stamp_and_state[0]);
        let state = self.operands(&stamp_and_state[1..]);
        let site = number(site);
        quote!(!rt::is_new(cx, #stamp, #site, &[Value::at(#position), #(#state),*]))
    }

    /// The call that starts a lookup in all the arguments, given the node's operands.
    fn lookup(&self, index: Index, args: &[TokenStream]) -> TokenStream {
        let table = self.table_reference(index.table);
        let place = if index.place == ListPlace::Fixed { quote!(Fixed) } else { quote!(Varying) };
        let parent = &args[0];
        let key = &args[args.len() - index.key_len..];
        quote!(rt::lookup(cx, #table, rt::ListPlace::#place, #parent, &[#(#key),*]))
    }

    /// `cx`, once it has been told where the term and the input of a table are, if their places are fixed.
    fn search_with_places(&self, node: &NetNode) -> TokenStream {
        let [term, input] = [0, 1].map(|index| node.args[index].register().map(|(number, _)| number));
        let path = |register: Option<u32>| {
            let indices = self.paths[register? as usize].as_ref()?.iter().map(|&index| number(index));
            Some(quote!(&[#(#indices),*]))
        };
        match (path(term), path(input)) {
            (Some(term), Some(input)) => quote!(rt::at(cx, #term, #input)),
            (Some(term), None) if input == Some(INPUT_REGISTER) => quote!(rt::at_same_input(cx, #term)),
            _ => quote!(cx),
        }
    }

    fn iterator_loop(&self, node: &NetNode) -> IteratorLoop {
        let args = self.operands(&node.args);
        let outs = self.operands(&node.outs);
        match (&node.kind, &args[..]) {
            (NodeKind::Pick, _) => {
                IteratorLoop { constructor: quote!(rt::Pick::new(cx, #(#args),*)), item: quote!(#(#outs)*) }
            }
            (NodeKind::Descend, [root, site]) => IteratorLoop {
                constructor: quote!(rt::Descend::new(cx, #root).at_site(#site)),
                item: quote!((#(#outs),*)),
            },
            (NodeKind::LookupPick(index), [_, set, ..]) => {
                let lookup = self.lookup(*index, &args);
                IteratorLoop { constructor: quote!(#lookup.among(#set)), item: quote!(#(#outs)*) }
            }
            (NodeKind::LookupRange(index) | NodeKind::LookupGap(index, _), [_, start, end, ..]) => {
                let lookup = self.lookup(*index, &args);
                IteratorLoop { constructor: quote!(#lookup.between(#start, #end)), item: quote!(#(#outs)*) }
            }
            (NodeKind::Split(share), [parent, set, own, others, size @ ..]) => {
                let share = share_expression(share);
                IteratorLoop {
                    constructor: quote!(rt::Split::new(cx, #parent, [#set, #own, #others], #share #(.taking(#size))*)),
                    item: quote!((#(#outs),*)),
                }
            }
            (NodeKind::Solve(guard), _) => {
                let solve = &self.guard_names[*guard];
                IteratorLoop { constructor: quote!(#solve(cx, #(#args),*)), item: quote!([#(#outs),*]) }
            }
            (NodeKind::Rows(table), _) => {
                let table = self.table_reference(*table);
                let cx = self.search_with_places(node);
                IteratorLoop { constructor: quote!(rt::rows(#cx, #table, #(#args),*)), item: quote!([#(#outs),*]) }
            }
            (NodeKind::Edges(table), _) => {
                let table = self.table_reference(*table);
                let cx = self.search_with_places(node);
                let position = &outs[0];
                let columns = &outs[1..];
                IteratorLoop {
                    constructor: quote!(rt::edges(#cx, #table, #(#args),*)),
                    item: quote!((#position, [#(#columns),*])),
                }
            }
            (NodeKind::Repeat(site), [stamp, state @ ..]) => {
                let site = number(*site);
                IteratorLoop {
                    constructor: quote!(rt::Worklist::new(cx, #stamp, #site, &[#(#state),*])),
                    item: quote!([#(#outs),*]),
                }
            }
            (other, _) => unreachable!("{other:?} is not a loop"),
        }
    }
}

/// The expression that makes this `Share` again at run time.
fn share_expression(share: &Share) -> TokenStream {
    let size = bounds(share.size.0, share.size.1);
    let leave = bounds(share.leave.0, share.leave.1);
    let copies = (share.copies > 1).then(|| number(share.copies)).into_iter();
    let multiples = (share.later != u64::MAX).then(|| hex(share.later)).into_iter();
    quote!(rt::Share::of(#size, #leave) #(.copies(#copies))* #(.leaving_multiples(#multiples))*)
}

/// A range of numbers of arguments.
fn bounds(least: usize, most: usize) -> TokenStream {
    let [start, end] = [number(least), number(most)];
    if most == UNBOUNDED { quote!(#start..) } else { quote!(#start..=#end) }
}
