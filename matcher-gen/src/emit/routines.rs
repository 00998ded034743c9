//! Emits the routines: a function for each, with its decisions, and the dispatcher that runs them by their labels.
//!
//! `rule_bodies.rs` emits what each rule does. The runtime's `rewrite/machine` explains how routines call each other.

use super::names::{ident, number};
use super::rule_bodies::always_returns;
use super::{Emitter, docs};
use crate::model::display;
use crate::model::pattern::Atom;
use crate::routines::{self, Arm, Decision, Register, Routine, Top};
use crate::syntax::limits::with_stack;
use heck::ToSnakeCase;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// The routine that is being emitted.
pub struct RoutineContext {
    pub top: Top,
    /// The function that tries the rules from a given one on, if a rule can fail after a call.
    pub retry: Option<Ident>,
}

/// The variable for a register that holds a part of the redex.
pub fn arg_variable(register: Register) -> Ident {
    ident(&format!("arg_{register}"))
}

impl Emitter<'_> {
    /// Adds the routines, and gives the methods of `Program` that lead to them.
    pub fn add_routines(&mut self) -> TokenStream {
        let routines = routines::plan(self.set);
        if routines.is_empty() {
            return quote!();
        }
        for routine in &routines {
            let label = self.new_label(&format!("rewrite_{}", self.top_name(routine.top)));
            self.routine_labels.insert(routine.top, label);
        }
        routines.iter().for_each(|routine| self.add_routine(routine));

        let cases: Vec<_> = routines.iter().map(|routine| self.routine_case(routine.top)).collect();
        let top = self.top_for_switch(quote!(s), quote!(term), routines.iter().map(|routine| routine.top));
        let functions = &self.labelled_functions;
        quote! {
            #[inline]
            fn routine(&self, s: &S, term: S::Term) -> Option<u32> {
                match (#top, s.arity(term)) { #(#cases,)* _ => None }
            }
            fn run(&self, cx: &mut rt::Machine<'_, S>, mut label: u32) where S: Build {
                let hooks = &self.0;
                while cx.may_run(label) {
                    let next = match label { #(L::#functions => #functions(cx, hooks),)* _ => None };
                    let Some(next) = next else { return };
                    label = next;
                }
            }
        }
    }

    fn top_name(&self, top: Top) -> String {
        match top {
            Top::Apply(head, _) => self.names.heads[head.0 as usize].to_string(),
            Top::Symbol(index) => self.names.symbols[index as usize].to_string(),
            Top::Int(value) => value.to_string(),
        }
    }

    /// A name that no other function has. It is also listed as a label.
    pub fn new_label(&mut self, description: &str) -> Ident {
        let label = self.unique_function_name(description.to_snake_case());
        self.labels.push(label.clone());
        label
    }

    /// The pattern of a `match` arm for a top.
    pub fn top_case(&self, top: Top) -> TokenStream {
        match top {
            Top::Apply(head, _) => self.names.head(head),
            Top::Symbol(index) => self.symbol_top(index as usize),
            Top::Int(value) => {
                let value = number(value);
                quote!(Some(#value))
            }
        }
    }

    fn routine_case(&self, top: Top) -> TokenStream {
        let (case, arity, label) = (self.top_case(top), number(top.arity()), &self.routine_labels[&top]);
        quote!((#case, #arity) => Some(L::#label))
    }

    /// What a `match` with these cases reads of `term` in the tree `terms`.
    fn top_for_switch(
        &mut self,
        terms: TokenStream,
        term: TokenStream,
        cases: impl Iterator<Item = Top>,
    ) -> TokenStream {
        let mut key = quote!(#terms.top(#term));
        for case in cases {
            match case {
                Top::Apply(..) => {}
                Top::Int(_) => return quote!(#terms.int(#term)),
                Top::Symbol(index) => {
                    self.switched_symbols.insert(index as usize);
                    key = quote!(#terms.top_by(#term, symbol_top));
                }
            }
        }
        key
    }

    /// A function that the machine can run, with further parameters and with this body.
    pub fn machine_function(&self, name: &Ident, parameters: TokenStream, body: TokenStream) -> TokenStream {
        let (hooks_parameter, hooks_type) = (self.hooks_parameter(), self.hooks_type());
        let inline = if self.is_big { quote!(#[inline(never)]) } else { quote!(#[inline]) };
        quote! {
            #inline
            pub fn #name<S: Build, #hooks_parameter>(
                cx: &mut rt::Machine<'_, S>, hooks: &#hooks_type, #parameters
            ) -> rt::Next { #body }
        }
    }

    fn add_routine(&mut self, routine: &Routine) {
        let name = self.routine_labels[&routine.top].clone();
        self.labelled_functions.push(name.clone());
        let place = self.reserve_function();
        let retry = needs_retry(&routine.decisions).then(|| self.unique_function_name(format!("{name}_from")));
        let context = RoutineContext { top: routine.top, retry };

        let args: Vec<_> = (0..routine.top.arity()).map(arg_variable).collect();
        let decisions = self.decisions(&routine.decisions, &context);
        let (text, normal_term) = match routine.top {
            Top::Apply(head, _) => {
                let constant = self.names.head(head);
                let name = &self.set.signature.operations()[head.0 as usize].name;
                (display::name(name), quote!(cx.make(#constant, [#(#args),*])))
            }
            Top::Symbol(index) => {
                let symbol = self.atom(&Atom::Symbol(index), &quote!());
                (display::atom(&self.set.signature, &Atom::Symbol(index)), quote!(cx.atom(#symbol)))
            }
            Top::Int(_) => unreachable!("no rule for an integer has a routine"),
        };
        let doc = docs::comment([format!("The rules for {}.", docs::code(&text))]);
        let body = match routine.decisions.last() {
            Some(Decision::Rule(last)) if always_returns(last, &context) => decisions,
            _ => quote!(#decisions let normal = #normal_term; cx.give(normal)),
        };
        let functions = if let Some(retry) = &context.retry {
            let arity = number(args.len());
            let entry = self.machine_function(&name, quote!(), quote!(let args = cx.pop(); #retry(cx, hooks, args, 0)));
            let retry = self.machine_function(retry, quote!([#(#args),*]: [S::Term; #arity], first: u32), body);
            quote!(#doc #entry #retry)
        } else {
            let entry = self.machine_function(&name, quote!(), quote!(let [#(#args),*] = cx.pop(); #body));
            quote!(#doc #entry)
        };
        self.functions[place] = self.printer.print(functions, 1);
    }

    fn decisions(&mut self, decisions: &[Decision], context: &RoutineContext) -> TokenStream {
        let mut statements = TokenStream::new();
        for decision in decisions {
            statements.extend(match decision {
                Decision::Rule(body) => self.rule_body(body, context),
                Decision::Switch(register, arms) => with_stack(|| self.routine_switch(*register, arms, context)),
            });
        }
        statements
    }

    fn routine_switch(&mut self, register: Register, arms: &[Arm], context: &RoutineContext) -> TokenStream {
        let term = arg_variable(register);
        let key = self.top_for_switch(quote!(cx.terms()), quote!(#term), arms.iter().map(|arm| arm.top));
        let has_same_head =
            |left: &Arm, right: &Arm| matches!((left.top, right.top), (Top::Apply(a, _), Top::Apply(b, _)) if a == b);
        let mut cases = TokenStream::new();
        for arities in arms.chunk_by(has_same_head) {
            let mut block = TokenStream::new();
            for arm in arities {
                let decisions = self.decisions(&arm.decisions, context);
                let args = arm.args.iter().copied().map(arg_variable);
                block.extend(match arm.top {
                    Top::Apply(..) => quote!(if let Some([#(#args),*]) = cx.terms().exactly(#term) { #decisions }),
                    _ => decisions,
                });
            }
            let case = self.top_case(arities[0].top);
            cases.extend(quote!(#case => { #block }));
        }
        quote!(match #key { #cases _ => {} })
    }

    /// The call of the runtime's macro that numbers the labels, if there are any.
    pub fn label_list(&self) -> String {
        if self.labels.is_empty() {
            return String::new();
        }
        let indent = self.printer.indent;
        let lines: String = self.labels.iter().map(|label| format!("{indent}{indent}{label},\n")).collect();
        format!("{indent}rt::labels! {{\n{lines}{indent}}}\n\n")
    }
}

fn needs_retry(decisions: &[Decision]) -> bool {
    decisions.iter().any(|decision| match decision {
        Decision::Rule(body) => body.may_fail_after_a_call(),
        Decision::Switch(_, arms) => arms.iter().any(|arm| needs_retry(&arm.decisions)),
    })
}
