//! Emits the implementation of the runtime's `Program`, and the functions that its searching methods lead to.

use super::context::YieldTarget;
use super::expressions::variable;
use super::functions::SearchFunction;
use super::names::{hex, ident, number};
use super::per_pattern::{NumberedArm, PerPatternFunction};
use super::registers::TypedRegister;
use super::{Emitter, docs};
use crate::model::display;
use crate::model::expression::Expression;
use crate::net::{self, NetNode};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

impl Emitter<'_> {
    /// The name of the function for the net's guard with this index.
    pub fn guard_name(&self, guard: usize) -> Ident {
        ident(&format!("guard_{:06x}", self.guard_ids[guard]))
    }

    fn table_name(&self, table: usize) -> Ident {
        ident(&format!("table_{:06x}", self.table_ids[table]))
    }

    /// A table as the runtime takes it: the key under which its rows are remembered, and the function that finds them.
    pub fn table_reference(&self, table: usize) -> TokenStream {
        let id = hex(self.table_ids[table].into());
        let name = self.table_name(table);
        quote!((#id, #name))
    }

    /// Adds the functions of the net: its entry points, and one for each table and each guard.
    pub fn add_net_functions(&mut self) {
        let net = self.net;
        self.add_entry_point("search_patterns", &net.patterns.body);
        if let Some(rules) = &net.rules {
            self.add_entry_point("search_rules", &rules.body);
        }
        for (index, table) in net.tables.iter().enumerate() {
            self.add_search_function(SearchFunction {
                attributes: docs::comment([docs::code(&table.text)]),
                name: self.table_name(index),
                parameters: &[TypedRegister::SUBJECT, TypedRegister::TABLE_INPUT],
                body: &table.function.body,
                target: YieldTarget::Nowhere,
            });
        }
        for index in 0..net.guards.len() {
            self.add_function(self.guard_function(index));
        }
    }

    fn add_entry_point(&mut self, name: &str, body: &[NetNode]) {
        self.add_search_function(SearchFunction {
            attributes: self.inline_attribute(quote!(#[inline])),
            name: ident(name),
            parameters: &[TypedRegister::SUBJECT],
            body,
            target: YieldTarget::Nowhere,
        });
    }

    /// The function that tests the net's guard with this index. It takes the value of each of the guard's variables.
    fn guard_function(&self, index: usize) -> TokenStream {
        let guard = &self.net.guards[index];
        let doc = docs::comment([docs::code(&display::condition(self.set, guard))]);
        let inline = self.inline_attribute(quote!(#[inline]));
        let name = self.guard_name(index);
        let generics = self.search_generics();
        let search_type = self.search_type();
        let variables = guard.vars().into_iter().map(variable);
        // `holds` frees the terms that the guard makes. `tests` is cheaper, for a guard that makes none.
        let method = if guard.expressions().any(Expression::makes_terms) { quote!(holds) } else { quote!(tests) };
        let condition = self.condition(guard);
        quote! {
            #doc #inline
            pub fn #name #generics(cx: &mut #search_type, #(#variables: Value<S::Term>),*) -> bool {
                cx.#method(|scope, hooks| Some(#condition))
            }
        }
    }

    /// Adds `decode`, which turns a pattern's number and its bindings `v` into a `Match`.
    pub fn add_decode_function(&mut self) {
        let decode = PerPatternFunction {
            name: "decode",
            generics: quote!(<T: Copy>),
            parameters: quote!(v: &[Value<T>]),
            args: quote!(v),
            result_type: quote!(Match<T>),
            otherwise: quote!(unreachable!()),
        };
        let patterns = 0..self.set.entries.len();
        let arms: Vec<_> =
            patterns.map(|pattern| NumberedArm { number: pattern, body: self.decoded_match(pattern) }).collect();
        self.add_per_pattern_function(&decode, &arms);
    }

    /// The expression that makes a pattern's variant from the bindings `v`.
    fn decoded_match(&self, pattern: usize) -> TokenStream {
        let variant = &self.names.variants[pattern];
        let fields = &self.names.fields[pattern];
        if fields.is_empty() {
            return quote!(Match::#variant);
        }
        let values = self.field_types[pattern].iter().enumerate().map(|(slot, field_type)| {
            let slot = number(slot);
            field_type.convert(quote!(v[#slot]))
        });
        quote!(Match::#variant { #(#fields: #values),* })
    }

    /// The `impl` of `Program`. `rewriting_methods` is empty if the set has no rules.
    pub fn program_impl(&self, rewriting_methods: TokenStream) -> TokenStream {
        let hooks_parameter = self.hooks_parameter();
        let patterns_type = self.patterns_type();
        let is_tree = self.net.is_tree && !self.is_big;
        let fingerprint = hex(self.set.signature.fingerprint());
        let erase_sink = if self.is_big { quote!(let sink: &mut dyn Sink<S> = sink;) } else { quote!() };
        let search = self.entry_point_call();
        quote! {
            impl<S: Terms, #hooks_parameter> rt::Program<S> for #patterns_type {
                type Match = Match<S::Term>;
                type Scratch = ();
                const IS_TREE: bool = #is_tree;
                #[inline]
                fn fingerprint(&self) -> u64 { #fingerprint }
                fn name(&self, pattern: u32) -> &str { NAMES[pattern as usize] }
                #[inline(always)]
                fn search<K: Sink<S>>(
                    &self, _: &mut (), scope: Scope<'_, S>, sink: &mut K, subject: S::Term, rules_only: bool
                ) {
                    #erase_sink
                    let cx = &mut Search::new(scope, sink, &self.0);
                    #search
                }
                #[inline(always)]
                fn decode(&self, pattern: u32, bindings: &[Value<S::Term>]) -> Self::Match { decode(pattern, bindings) }
                #rewriting_methods
            }
        }
    }

    /// The expression that runs the search which `rules_only` asks for.
    fn entry_point_call(&self) -> TokenStream {
        let search_patterns = quote!(search_patterns(cx, cx.terms(), subject));
        let call = if self.net.rules.is_some() {
            quote!(if rules_only { search_rules(cx, cx.terms(), subject) } else { #search_patterns })
        } else if self.net.has_rules {
            // Every pattern is a rule, so one search serves for both.
            search_patterns
        } else {
            quote!(if !rules_only { #search_patterns })
        };
        if self.set.entries.len() > net::PATTERNS_WORTH_BANDS {
            let pattern_count = number(self.set.entries.len());
            quote!(cx.in_bands(#pattern_count, |cx| #call))
        } else {
            call
        }
    }
}
