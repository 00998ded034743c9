//! Emits the implementation of the runtime's `Program`, and the functions that its searching methods lead to.

use super::context::{BlockContext, YieldTarget};
use super::functions::SearchFunction;
use super::names::{expression_variables, hex, ident};
use super::registers::TypedRegister;
use super::variables::{NamedFunction, name_variables};
use super::{Emitter, docs};
use crate::model::display;
use crate::model::set::Runtime;
use crate::net::{Function, NetNode};
use proc_macro2::TokenStream;
use quote::quote;

impl Emitter<'_> {
    /// The call that gives a table as the runtime takes it.
    pub fn table_reference(&self, table: usize) -> TokenStream {
        let name = &self.table_names[table];
        quote!(#name())
    }

    /// Adds the functions of the net: its entry point, and one for each table and each guard.
    pub fn add_net_functions(&mut self) {
        let net = self.net;
        let body = self.start_function(&net.patterns, 0);
        self.add_search_function(SearchFunction {
            attributes: if self.is_big { quote!(#[inline]) } else { self.inline_attribute(quote!(#[inline])) },
            name: ident("search"),
            parameters: &[TypedRegister::SUBJECT],
            body: &body,
            context: &BlockContext::top(),
        });
        self.is_in_table = true;
        for index in 0..net.tables.len() {
            self.add_table_function(index);
        }
        for index in 0..net.guards.len() {
            self.add_function(self.guard_function(index));
        }
    }

    /// Names the variables of the function that is emitted next, and gives its body with the registers that have them.
    fn start_function(&mut self, function: &Function, first_column_variable: usize) -> Vec<NetNode> {
        let NamedFunction { body, variables, paths } = name_variables(function, &self.names, first_column_variable);
        self.paths = paths;
        self.variables = variables;
        body
    }

    /// Adds the function that gives a table: the key under which its rows are remembered, and the code that finds them.
    fn add_table_function(&mut self, index: usize) {
        let table = &self.net.tables[index];
        let place = self.reserve_function();
        let body = self.start_function(&table.function, table.first_variable);
        let statements = self.block(&body, &BlockContext::top().body(YieldTarget::Nowhere));
        let doc = docs::comment([docs::code(&table.text)]);
        let name = &self.table_names[index];
        let id = hex(self.table_ids[index].into());
        let generics = self.search_generics(quote!('a,));
        let search_type = self.search_type_for(quote!('a));
        let function = quote! {
            #doc
            pub fn #name #generics() -> rt::Table<#search_type, S> {
                rt::table::<#id, _, S>(|cx, s, subject, input| { #statements })
            }
        };
        self.functions[place] = self.printer.print(function, 1);
    }

    /// The function that tests the net's guard with this index. It takes the value of each of the guard's variables.
    fn guard_function(&self, index: usize) -> TokenStream {
        let guard = &self.net.guards[index];
        let names = &self.net.guard_variables[index];
        let as_written: Vec<_> = names.iter().map(|name| format!("?{name}")).collect();
        let doc = docs::comment([docs::code(&display::condition_of(self.set, guard, &as_written))]);
        let inline = self.inline_attribute(quote!(#[inline]));
        let name = &self.guard_names[index];
        let generics = self.search_generics(quote!());
        let search_type = self.search_type();
        let all_variables = expression_variables(names.iter().map(String::as_str));
        let writer = self.writer(&all_variables);
        let variables = guard.vars().into_iter().map(|var| &all_variables[var]);
        if let Some((subpattern, operands)) = guard.as_binding() {
            let solver = writer.solver(subpattern, operands);
            return quote! {
                #doc #inline
                pub fn #name #generics(cx: &mut #search_type, #(#variables: V<S>),*) -> rt::Solutions<S::Term> {
                    let hooks = cx.hooks();
                    cx.scope.solve(#solver)
                }
            };
        }
        // `holds` frees the terms that the guard makes. `tests` is cheaper, for a guard that makes none.
        let method = if guard.makes_terms() { quote!(holds) } else { quote!(tests) };
        let condition = writer.condition(guard);
        quote! {
            #doc #inline
            pub fn #name #generics(cx: &mut #search_type, #(#variables: V<S>),*) -> bool {
                cx.#method(|scope, hooks| Some(#condition))
            }
        }
    }

    /// The `impl` of the runtime's `Program`, and any that go with it. `rewriting_methods` is empty without rules.
    pub fn program_impls(&self, rewriting_methods: TokenStream) -> Vec<TokenStream> {
        let hooks_parameter = self.hooks_parameter();
        let patterns_type = self.patterns_type();
        let is_tree = self.net.is_tree;
        let fingerprint = hex(self.set.signature.fingerprint());
        let searching_methods = self.searching_methods();
        let program = quote! {
            impl<S: Terms, #hooks_parameter> rt::Program<S> for #patterns_type {
                type Match = Match<S::Term>;
                type Scratch = ();
                const IS_TREE: bool = #is_tree;
                #[inline]
                fn fingerprint(&self) -> u64 { #fingerprint }
                fn name(&self, pattern: u32) -> &str { NAMES[pattern as usize] }
                #searching_methods
                #rewriting_methods
            }
        };
        let generics = self.has_hooks().then(|| quote!(<U>));
        match self.set.runtime {
            Runtime::Full => vec![program],
            Runtime::Core => vec![program, quote!(impl #generics rt::CoreModule for #patterns_type {})],
        }
    }

    /// The methods of `Program` that lead to `search`. Only the full runtime asks for the rules alone, and for values.
    fn searching_methods(&self) -> TokenStream {
        let erase_sink = self.erases_sink().then(|| quote!(let sink: &mut dyn MatchSink<S, Self::Match> = sink;));
        let start = quote!(#erase_sink let cx = &mut rt::Search::new(scope, sink, &self.0););
        let search = if self.net.uses_bands {
            quote!(cx.in_bands(NAMES.len() as u32, |cx| search(cx, cx.terms(), subject));)
        } else {
            quote!(search(cx, cx.terms(), subject);)
        };
        // Rewriting has many callbacks, which share one copy of a big search.
        let erase_values = self.is_big.then(|| quote!(let sink: &mut dyn rt::Sink<S> = sink;));
        let parameters = quote!(&self, _: &mut (), scope: Scope<'_, S>, sink: &mut K, subject: S::Term);
        match self.set.runtime {
            Runtime::Core => quote! {
                #[inline(always)]
                fn search_matches<K: MatchSink<S, Self::Match>>(#parameters) { #start #search }
            },
            Runtime::Full => quote! {
                fn signature(&self) -> Option<&matcher_rt::Signature> { Some(&super::SIGNATURE) }
                #[inline(always)]
                fn search_matches<K: MatchSink<S, Self::Match>>(#parameters, rules_only: bool) {
                    #start
                    cx.rules_only = rules_only;
                    #search
                }
                #[inline(always)]
                fn search<K: rt::Sink<S>>(#parameters, rules_only: bool) {
                    #erase_values
                    self.search_matches(&mut (), scope, &mut rt::AsValues(sink), subject, rules_only);
                }
            },
        }
    }
}
