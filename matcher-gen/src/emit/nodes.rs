//! Emits the nodes of the net as statements, and cuts them into functions of bounded size.

use super::Emitter;
use super::names::{ident, number, stable_hash};
use super::operands::{register, rust_type};
use crate::model::pattern::UNBOUNDED;
use crate::net::{
    NetNode, NodeKind, Operand, RegisterType, Removal, Repeats, {self},
};
use crate::syntax::limits::with_stack;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::collections::BTreeSet;

/// The time that rustc takes, and the frame of a debug build, grow faster than the size of a function.
const NODES_PER_FUNCTION: usize = 160;
/// Deep nesting costs indentation, and rustc's stack.
const DEPTH_PER_FUNCTION: usize = 12;
const NODES_WORTH_A_FUNCTION: usize = 12;

/// Where a `Yield` goes.
#[derive(Clone)]
enum Target {
    /// There is none here.
    Nowhere,
    /// It makes the enclosing closure or function give `true`.
    Answer,
    /// It calls a closure, which tells whether a question has been answered if there is one.
    Join(Ident, bool),
    Repeat(Ident),
}

#[derive(Clone)]
struct Place {
    target: Target,
    depth: usize,
    /// The earliest pattern of the enclosing block.
    priority: u32,
}

impl Place {
    fn deeper(&self) -> Self {
        self.with(self.target.clone())
    }

    fn with(&self, target: Target) -> Self {
        Self { target, depth: self.depth + 1, ..*self }
    }

    fn can_answer(&self) -> bool {
        matches!(self.target, Target::Answer | Target::Join(_, true))
    }
}

impl Emitter<'_> {
    /// Adds a function that runs `body`. `attributes` go before it.
    pub fn function(
        &mut self,
        attributes: TokenStream,
        name: &Ident,
        parameters: &[(u32, RegisterType)],
        body: &[NetNode],
    ) {
        self.function_to(attributes, name, parameters, body, Target::Nowhere);
    }

    fn function_to(
        &mut self,
        attributes: TokenStream,
        name: &Ident,
        parameters: &[(u32, RegisterType)],
        body: &[NetNode],
        target: Target,
    ) {
        let index = self.functions.len();
        self.functions.push(String::new());
        let place = Place { target, depth: 0, priority: body.first().map_or(0, |node| node.priority) };
        let (result, no) = place.can_answer().then(|| (quote!(-> bool), quote!(false))).unzip();
        let (statements, parameters) = (self.block(body, &place), typed(parameters));
        let (generics, search) = self.generics();
        let function = quote! {
            #attributes
            pub fn #name #generics(cx: &mut #search, s: &S, #(#parameters),*) #result {
                #statements
                #no
            }
        };
        self.functions[index] = self.layout.print(function, 1);
    }

    /// Moves nodes into a function of their own, and gives the call.
    fn outline(&mut self, nodes: &[NetNode], place: &Place) -> TokenStream {
        let hash = stable_hash(&self.set.entries[nodes[0].priority as usize].name.value) >> 12;
        let count = self.parts.entry(hash).or_default();
        *count += 1;
        let (name, mut free) = (ident(&format!("part_{hash:05x}_{count}")), BTreeSet::new());
        add_free_registers(nodes, &mut Vec::new(), &mut free);
        let parameters: Vec<_> = free.into_iter().collect();
        let target = if place.can_answer() { Target::Answer } else { Target::Nowhere };
        let attributes = self.inlining(quote!());
        self.function_to(attributes, &name, &parameters, nodes, target);
        let args = parameters.into_iter().map(register);
        let (call, priority) =
            (answering(quote!(#name(cx, s, #(#args),*)), place.can_answer()), number(nodes[0].priority));
        if self.is_big && nodes[0].priority > place.priority { quote!(if cx.wants(#priority) { #call }) } else { call }
    }

    fn block(&mut self, nodes: &[NetNode], place: &Place) -> TokenStream {
        let place = &Place { priority: nodes.first().map_or(0, |node| node.priority), ..place.clone() };
        let can_outline = matches!(place.target, Target::Nowhere | Target::Answer);
        let size = |nodes: &[NetNode]| nodes.iter().flat_map(NetNode::nodes).take(NODES_PER_FUNCTION + 1).count();
        let total = size(nodes);
        if can_outline && place.depth >= DEPTH_PER_FUNCTION && total >= NODES_WORTH_A_FUNCTION {
            return self.outline(nodes, place);
        }
        let searches = nodes.iter().filter(|node| !is_definition(node)).count();
        if !can_outline || total <= NODES_PER_FUNCTION || searches < 2 {
            let statement = |(index, node): (usize, &NetNode)| {
                let statement = with_stack(|| self.node(node, place));
                // What it defines for its own children must not hide what its later siblings read.
                let is_flat = matches!(node.kind, NodeKind::Let | NodeKind::Stamp | NodeKind::Select | NodeKind::Run)
                    && !is_definition(node);
                if is_flat && index + 1 < nodes.len() { quote!({ #statement }) } else { statement }
            };
            return nodes.iter().enumerate().map(statement).collect();
        }
        // Of a big test, only what follows it moves out, which saves a call when it fails. Small ones move in runs.
        let (mut statements, mut rest) = (TokenStream::new(), nodes);
        while let Some(first) = rest.first() {
            let mut budget = NODES_PER_FUNCTION;
            let fits = |node: &&NetNode| {
                budget.checked_sub(size(std::slice::from_ref(node))).map(|left| budget = left).is_some()
            };
            let count = if is_definition(first) { 0 } else { rest.iter().take_while(fits).count() };
            let (run, later) = rest.split_at(count.max(1));
            statements.extend(match count {
                0 if is_definition(first) || matches!(first.kind, NodeKind::If | NodeKind::Switch) => {
                    self.node(first, &Place { depth: DEPTH_PER_FUNCTION, ..place.clone() })
                }
                _ if count > 0 && size(run) < NODES_WORTH_A_FUNCTION => self.block(run, place),
                _ => self.outline_run(run, later, place),
            });
            rest = later;
        }
        statements
    }

    /// Values that the run defines for its later siblings are computed first, outside the function.
    fn outline_run(&mut self, run: &[NetNode], later: &[NetNode], place: &Place) -> TokenStream {
        if later.is_empty() || !run.iter().any(is_definition) {
            return self.outline(run, place);
        }
        let (definitions, searches): (Vec<_>, Vec<_>) = run.iter().cloned().partition(is_definition);
        let definitions: TokenStream = definitions.iter().map(|node| self.node(node, place)).collect();
        let call = self.outline(&searches, place);
        quote!(#definitions #call)
    }

    fn node(&mut self, node: &NetNode, place: &Place) -> TokenStream {
        self.progress.advance(1);
        match node.kind {
            NodeKind::If => self.conditional(node, place),
            NodeKind::Switch => self.switch(node, place),
            _ => self.step(node, place),
        }
    }

    fn step(&mut self, node: &NetNode, place: &Place) -> TokenStream {
        let (args, outs) = (self.codes(&node.args), self.codes(&node.outs));
        match node.kind {
            NodeKind::Let | NodeKind::Stamp | NodeKind::Select | NodeKind::Run => {
                let (result, then) = (outs.last(), self.block(&node.then, place));
                let sieve = |this: &mut Self| this.question(&node.inner, place, outs.first());
                let value = match node.kind {
                    NodeKind::Stamp => quote!(cx.stamp()),
                    NodeKind::Select => call(quote!(cx.select), args.iter().cloned().chain([sieve(self)])),
                    NodeKind::Run => call(quote!(cx.run_end), args.iter().cloned().chain([sieve(self)])),
                    _ => args[0].clone(),
                };
                quote!(let #result = #value; #then)
            }
            NodeKind::Join => {
                let name = ident(&format!("join{}", node.outs[0].register().map_or(0, |(number, _)| number)));
                let registers: Vec<_> = node.outs.iter().filter_map(Operand::register).collect();
                let mut parameters = typed(&registers);
                if let Some(values) = bundled(&node.outs) {
                    let (names, count) = (values.iter().map(|&index| &outs[index]), number(values.len()));
                    parameters =
                        typed(&registers.into_iter().filter(|(_, of)| *of != RegisterType::Value).collect::<Vec<_>>());
                    parameters.push(quote!([#(#names),*]: [V<S>; #count]));
                }
                let (then, no) = (self.block(&node.then, &place.deeper()), place.can_answer().then(|| quote!(false)));
                let branches = self
                    .block(&node.inner, &Place { target: Target::Join(name.clone(), place.can_answer()), ..*place });
                let search = self.generics().1;
                quote!(let mut #name = |cx: &mut #search, #(#parameters),*| { #then #no }; #branches)
            }
            NodeKind::Yield => match &place.target {
                Target::Join(name, can_answer) if bundled(&node.args).is_some() => {
                    let (values, others): (Vec<_>, Vec<_>) =
                        node.args.iter().cloned().partition(|arg| arg.op.result() == RegisterType::Value);
                    let (others, values) = (self.codes(&others), self.array(&values, false));
                    answering(quote!(#name(cx, #(#others,)* #values)), *can_answer)
                }
                Target::Join(name, can_answer) => answering(quote!(#name(cx, #(#args),*)), *can_answer),
                Target::Repeat(list) => quote!(#list.push(cx, &[#(#args),*]);),
                Target::Answer | Target::Nowhere => quote!(return true;),
            },
            NodeKind::Row => quote!(cx.row(&[#(#args),*]);),
            NodeKind::Found(pattern, repeats) => {
                let method = match repeats {
                    Repeats::Never if self.is_big => quote!(found_far),
                    Repeats::Never if self.net.is_tree => quote!(found_here),
                    Repeats::Never => quote!(found),
                    Repeats::WithDefaults => quote!(found_opt),
                    Repeats::Possibly => quote!(found_once),
                };
                let (pattern, bindings) = (number(pattern), self.array(&node.args, true));
                quote!(cx.#method(#pattern, &#bindings);)
            }
            _ => {
                let then = self.block(&node.then, &place.deeper());
                self.search(node, &args, &outs, then, place)
            }
        }
    }

    /// A test, joined by `&&` with the tests that are all that follows it.
    fn conditional(&mut self, mut node: &NetNode, place: &Place) -> TokenStream {
        let mut tests = vec![self.code(&node.args[0])];
        while let [next] = &node.then[..]
            && next.kind == NodeKind::If
            && tests.len() < 16
        {
            tests.push(self.code(&next.args[0]));
            node = next;
        }
        let then = self.block(&node.then, &place.deeper());
        quote!(if #(#tests)&&* { #then })
    }

    fn switch(&mut self, node: &NetNode, place: &Place) -> TokenStream {
        let (key, inside) = (self.code(&node.args[0]), place.deeper().deeper());
        let is_big =
            matches!(place.target, Target::Nowhere | Target::Answer) && net::size(&node.then) > 2 * NODES_PER_FUNCTION;
        let mut arms = Vec::new();
        for arm in &node.then {
            let cases = if let NodeKind::Arm(cases) = &arm.kind {
                cases.iter().map(|case| self.case(case)).collect()
            } else {
                vec![]
            };
            let is_outlined = is_big && net::size(&arm.then) >= NODES_WORTH_A_FUNCTION;
            let then = if is_outlined { self.outline(&arm.then, place) } else { self.block(&arm.then, &inside) };
            arms.push(quote!(#(#cases)|* => { #then }));
        }
        let otherwise = self.block(&node.inner, &inside);
        quote!(match #key { #(#arms)* _ => { #otherwise } })
    }

    /// A closure that tells whether `inner` yields.
    fn question(&mut self, inner: &[NetNode], place: &Place, arg: Option<&TokenStream>) -> TokenStream {
        let (body, arg) = (self.block(inner, &place.with(Target::Answer)), arg.into_iter());
        quote!(|cx #(, #arg)*| { #body false })
    }

    /// A node that runs `then` some number of times.
    fn search(
        &mut self,
        node: &NetNode,
        args: &[TokenStream],
        outs: &[TokenStream],
        then: TokenStream,
        place: &Place,
    ) -> TokenStream {
        let priority = number(node.priority);
        let name =
            ident(&format!("l{}", node.outs.first().and_then(Operand::register).map_or(0, |(number, _)| number)));
        let looping = |start: TokenStream, item: TokenStream, body: TokenStream| quote!(let mut #name = #start; while let Some(#item) = #name.next(cx, #priority) { #body });
        match (&node.kind, args) {
            (NodeKind::Exists { negated }, _) => {
                let (question, not) = (self.question(&node.inner, place, None), negated.then(|| quote!(!)));
                quote!(if #not cx.exists(#question) { #then })
            }
            (NodeKind::Remove(removal), _) => {
                let method = match removal {
                    Removal::One => quote!(remove),
                    Removal::Elements => quote!(remove_all),
                    Removal::Operands => quote!(remove_operands),
                };
                quote!(if let Some(#(#outs)*) = cx.#method(#(#args),*) { #then })
            }
            (NodeKind::Once(site), [stamp, state @ ..]) => {
                let site = number(*site);
                quote!(if cx.is_new(#stamp, #site, &[#(#state),*]) { #then })
            }
            (NodeKind::Range, [start, end]) => {
                quote!(for #(#outs)* in #start..#end { if !cx.go(#priority) { break; } #then })
            }
            (NodeKind::Gap(site), [start, end, stamp, state @ ..]) => {
                let (site, position) = (number(*site), &outs[0]);
                let is_new = quote!(cx.is_new(#stamp, #site, &[Value::at(#position), #(#state),*]));
                quote!(for #position in #start..#end { if !cx.go(#priority) || !#is_new { break; } #then })
            }
            (NodeKind::Pick, _) => looping(quote!(rt::Pick::new(cx, #(#args),*)), quote!(#(#outs)*), then),
            (NodeKind::Descend, _) => looping(quote!(rt::Descend::new(cx, #(#args),*)), quote!((#(#outs),*)), then),
            (NodeKind::Split(share), [of, bags @ ..]) => {
                let [size, leave] = [share.size, share.leave].map(|(least, most)| {
                    let (least, most) = (number(least), (most != UNBOUNDED).then(|| number(most)));
                    most.map_or(quote!((#least, ANY)), |most| quote!((#least, #most)))
                });
                let (copies, later) = (number(share.copies), super::names::hex(share.later));
                let later = if share.later == u64::MAX { quote!(!0) } else { later };
                let share = quote!(rt::Share::new(#copies, #size, #leave, #later));
                looping(quote!(rt::Split::new(cx, #of, [#(#bags),*], #share)), quote!((#(#outs),*)), then)
            }
            (NodeKind::Rows(table), _) => {
                let table = self.table_reference(*table);
                looping(quote!(cx.rows(#table, #(#args),*)), quote!([#(#outs),*]), then)
            }
            (NodeKind::Edges(table), _) => {
                let (table, position, columns) = (self.table_reference(*table), &outs[0], &outs[1..]);
                looping(quote!(cx.edges(#table, #(#args),*)), quote!((#position, [#(#columns),*])), then)
            }
            (NodeKind::Repeat(site), [stamp, state @ ..]) => {
                let (site, trip) = (number(*site), self.block(&node.inner, &place.with(Target::Repeat(name.clone()))));
                looping(
                    quote!(rt::Worklist::new(cx, #stamp, #site, &[#(#state),*])),
                    quote!([#(#outs),*]),
                    quote!(#then #trip),
                )
            }
            (other, _) => unreachable!("{other:?} is not a search"),
        }
    }
}

/// The indices of the values among the results of a join, if they are so many that they travel as one array.
fn bundled(results: &[Operand]) -> Option<Vec<usize>> {
    Some((0..results.len()).filter(|&index| results[index].op.result() == RegisterType::Value).collect::<Vec<_>>())
        .filter(|values| values.len() > 12)
}

fn is_definition(node: &NetNode) -> bool {
    node.kind == NodeKind::Let && node.then.is_empty()
}

fn call(function: TokenStream, args: impl Iterator<Item = TokenStream>) -> TokenStream {
    quote!(#function(#(#args),*))
}

fn answering(call: TokenStream, can_answer: bool) -> TokenStream {
    if can_answer { quote!(if #call { return true; }) } else { quote!(#call;) }
}

fn typed(registers: &[(u32, RegisterType)]) -> Vec<TokenStream> {
    let parameter = |&(number, of): &(u32, RegisterType)| {
        let (name, of) = (register((number, of)), rust_type(of));
        quote!(#name: #of)
    };
    registers.iter().map(parameter).collect()
}

/// Adds the registers that the nodes read and that neither they nor `defined` define.
fn add_free_registers(
    block: &[NetNode],
    defined: &mut Vec<(u32, RegisterType)>,
    free: &mut BTreeSet<(u32, RegisterType)>,
) {
    let outer = defined.len();
    for node in block {
        let read = node.args.iter().flat_map(Operand::parts).filter_map(Operand::register);
        free.extend(read.filter(|register| !defined.contains(register)));
        let before = defined.len();
        defined.extend(node.outs.iter().filter_map(Operand::register));
        [&node.inner, &node.then].into_iter().for_each(|block| with_stack(|| add_free_registers(block, defined, free)));
        if !is_definition(node) {
            defined.truncate(before);
        }
    }
    defined.truncate(outer);
}
