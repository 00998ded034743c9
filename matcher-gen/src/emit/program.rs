//! Emits the implementation of the runtime's `Program`, and the functions that the net's code calls.

use super::api::Field;
use super::expressions::{Prelude, variable};
use super::names::{hex, ident, number};
use super::{Emitter, docs};
use crate::model::display;
use crate::model::expression::Expression;
use crate::model::replacement::{
    Replacement, {self},
};
use crate::model::set::VariableKind;
use crate::net::{
    RegisterType, {self},
};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// How many patterns one function of a per-pattern table handles.
const PATTERNS_PER_FUNCTION: usize = 64;

/// A function of a pattern's number, such as `decode`.
struct PerPattern {
    name: &'static str,
    generics: TokenStream,
    parameters: TokenStream,
    args: TokenStream,
    result: TokenStream,
    otherwise: TokenStream,
}

impl Emitter<'_> {
    pub fn guard_name(&self, guard: usize) -> Ident {
        ident(&format!("guard_{:06x}", self.guard_ids[guard]))
    }

    fn table_name(&self, table: usize) -> Ident {
        ident(&format!("table_{:06x}", self.table_ids[table]))
    }

    pub fn table_reference(&self, table: usize) -> TokenStream {
        let (id, name) = (hex(self.table_ids[table].into()), self.table_name(table));
        quote!((#id, #name))
    }

    /// Adds the functions of the net.
    pub fn net_functions(&mut self) {
        let (net, subject, input) = (self.net, (0, RegisterType::Term), (1, RegisterType::Term));
        let inline = self.inlining(quote!(#[inline]));
        self.function(inline.clone(), &ident("search_patterns"), &[subject], &net.patterns.body);
        if let Some(rules) = &net.rules {
            self.function(inline, &ident("search_rules"), &[subject], &rules.body);
        }
        for (index, table) in net.tables.iter().enumerate() {
            let doc = docs::comment([docs::code(&table.text)]);
            self.function(doc, &self.table_name(index), &[subject, input], &table.function.body);
        }
        let (generics, search) = self.generics();
        for (index, guard) in net.guards.iter().enumerate() {
            let (doc, name) =
                (docs::comment([docs::code(&display::condition(self.set, guard))]), self.guard_name(index));
            let (vars, truth) = (guard.vars().into_iter().map(variable), self.condition(guard));
            let method = if guard.expressions().any(Expression::makes_terms) { quote!(holds) } else { quote!(tests) };
            let inline = self.inlining(quote!(#[inline]));
            self.add_function(quote! {
                #doc #inline
                pub fn #name #generics(cx: &mut #search, #(#vars: Value<S::Term>),*) -> bool {
                    cx.#method(|scope, hooks| Some(#truth))
                }
            });
        }
    }

    /// Adds a function that dispatches on `pattern`, in pieces if it has many arms.
    fn per_pattern(&mut self, function: &PerPattern, arms: Vec<(usize, TokenStream)>) {
        let PerPattern { name, generics, parameters, args, result, otherwise } = function;
        let is_big = self.is_big;
        let mut add = |name: &str, inline: TokenStream, key: TokenStream, arms: &[(usize, TokenStream)]| {
            let (name, (keys, bodies)): (_, (Vec<_>, Vec<_>)) =
                (ident(name), arms.iter().map(|(key, body)| (number(*key), body)).unzip());
            self.add_function(quote! {
                #inline
                pub fn #name #generics(pattern: u32, #parameters) -> #result {
                    match #key { #(#keys => #bodies,)* _ => #otherwise }
                }
            });
        };
        if !is_big {
            return add(name, quote!(#[inline(always)]), quote!(pattern), &arms);
        }
        let pieces = arms
            .chunk_by(|left, right| left.0 / PATTERNS_PER_FUNCTION == right.0 / PATTERNS_PER_FUNCTION)
            .map(|arms| {
                let piece = format!("{name}_{}", arms[0].0 / PATTERNS_PER_FUNCTION);
                add(&piece, quote!(#[inline(never)]), quote!(pattern), arms);
                let piece = ident(&piece);
                (arms[0].0 / PATTERNS_PER_FUNCTION, quote!(#piece(pattern, #args)))
            });
        let (pieces, size): (Vec<_>, _) = (pieces.collect(), number(PATTERNS_PER_FUNCTION));
        add(name, quote!(), quote!(pattern / #size), &pieces);
    }

    fn decode(&mut self) {
        let read = |(slot, field): (usize, &Field)| {
            let slot = number(slot);
            let method = match field.kind {
                VariableKind::Term => field.is_exact.then(|| quote!(exact)),
                VariableKind::Sequence => Some(quote!(seq)),
                VariableKind::Head => Some(quote!(head)),
                VariableKind::Context => Some(quote!(context)),
            };
            match (method, field.is_optional) {
                (None, false) => quote!(v[#slot]),
                (None, true) => quote!(v[#slot].present()),
                (Some(method), false) => quote!(v[#slot].#method()),
                (Some(method), true) => quote!(v[#slot].present().map(Value::#method)),
            }
        };
        let arms =
            self.names.variants.iter().zip(&self.names.fields).zip(&self.fields).map(|((variant, names), fields)| {
                let values = fields.iter().enumerate().map(read);
                if names.is_empty() {
                    quote!(Match::#variant)
                } else {
                    quote!(Match::#variant { #(#names: #values),* })
                }
            });
        let function = PerPattern {
            name: "decode",
            generics: quote!(<T: Copy>),
            parameters: quote!(v: &[Value<T>]),
            args: quote!(v),
            result: quote!(Match<T>),
            otherwise: quote!(unreachable!()),
        };
        self.per_pattern(&function, arms.enumerate().collect());
    }

    /// Adds the functions that rewriting needs, and gives the methods that call them.
    fn rewriting(&mut self) -> Option<TokenStream> {
        let (mut prepares, mut constructs) = (Vec::new(), Vec::new());
        for (index, entry) in self.set.entries.iter().enumerate() {
            let Some(Replacement { prepared, construction }) = Replacement::new(entry) else { continue };
            let term = self.construction(&construction);
            constructs.push((index, quote!(Some(#term))));
            let vars: crate::model::pattern::Vars =
                prepared.iter().flat_map(|part| part.parts()).filter_map(|part| part.var()).collect();
            let (names, slots, mut prelude) =
                (vars.iter().copied().map(variable), vars.iter().copied().map(number), Prelude::default());
            let values: Vec<_> = prepared.iter().map(|part| self.expression(part, &mut prelude)).collect();
            let statements = prelude.0;
            let body = quote!({ #(let #names = v[#slots];)* #(#statements)* v.extend([#(#values),*]); Some(()) });
            prepares.extend((!values.is_empty()).then_some((index, body)));
        }
        if constructs.is_empty() {
            return None;
        }
        let (bound, hooks) = if self.has_hooks() { (quote!(U: Hooks<S>), quote!(U)) } else { (quote!(), quote!(())) };
        let prepare = PerPattern {
            name: "prepare",
            generics: quote!(<S: Terms, #bound>),
            parameters: quote!(scope: &mut Scope<'_, S>, hooks: &#hooks, v: &mut rt::Vec<Value<S::Term>>),
            args: quote!(scope, hooks, v),
            result: quote!(Option<()>),
            otherwise: quote!(Some(())),
        };
        self.per_pattern(&prepare, prepares);
        let construct = PerPattern {
            name: "construct",
            generics: quote!(<S: Build>),
            parameters: quote!(b: &mut rt::Builder<'_, S>, v: &[Value<S::Term>]),
            args: quote!(b, v),
            result: quote!(Option<S::Term>),
            otherwise: quote!(None),
        };
        self.per_pattern(&construct, constructs);
        let reach = replacement::reach(self.set).map(number).map_or(quote!(None), |reach| quote!(Some(#reach)));
        Some(quote! {
            fn reach(&self) -> Option<usize> { #reach }
            #[inline]
            fn prepare(&self, scope: &mut Scope<'_, S>, rule: u32, v: &mut rt::Vec<Value<S::Term>>) -> Option<()> {
                prepare(rule, scope, &self.0, v)
            }
            fn construct(&self, b: &mut rt::Builder<'_, S>, rule: u32, v: &[Value<S::Term>]) -> Option<S::Term> where S: Build {
                construct(rule, b, v)
            }
        })
    }

    pub fn program(&mut self) -> Vec<TokenStream> {
        self.decode();
        let rewriting = self.rewriting();
        let (bound, generic) = self.has_hooks().then(|| (quote!(U: Hooks<S>), quote!(<U>))).unzip();
        // Through `dyn`, a big search is compiled once, however many callbacks it is used with.
        let sink = if self.is_big { quote!(sink as &mut dyn Sink<S>) } else { quote!(sink) };
        let search = match (&self.net.rules, self.net.has_rules) {
            (Some(_), _) => quote!(if rules_only {
                search_rules(cx, cx.terms(), subject)
            } else {
                search_patterns(cx, cx.terms(), subject)
            }),
            (None, true) => quote!(search_patterns(cx, cx.terms(), subject)),
            (None, false) => quote!(if !rules_only {
                search_patterns(cx, cx.terms(), subject)
            }),
        };
        let count = number(self.set.entries.len());
        let search = if self.set.entries.len() > net::PATTERNS_WORTH_BANDS {
            quote!(cx.in_bands(#count, |cx| #search))
        } else {
            search
        };
        let (fingerprint, is_tree) = (hex(self.set.signature.fingerprint()), self.net.is_tree && !self.is_big);
        let program = quote! {
            impl<S: Terms, #bound> rt::Program<S> for Patterns #generic {
                type Match = Match<S::Term>;
                type Scratch = ();
                const IS_TREE: bool = #is_tree;
                #[inline]
                fn fingerprint(&self) -> u64 { #fingerprint }
                fn name(&self, pattern: u32) -> &str { NAMES[pattern as usize] }
                #[inline(always)]
                fn search<K: Sink<S>>(&self, _: &mut (), scope: Scope<'_, S>, sink: &mut K, subject: S::Term, rules_only: bool) {
                    let cx = &mut Search::new(scope, #sink, &self.0);
                    #search
                }
                #[inline(always)]
                fn decode(&self, pattern: u32, bindings: &[Value<S::Term>]) -> Self::Match { decode(pattern, bindings) }
                #rewriting
            }
        };
        [program].into_iter().chain(self.match_methods()).chain(self.constants()).collect()
    }

    fn match_methods(&self) -> Vec<TokenStream> {
        let (variants, indices) = (&self.names.variants, (0..self.set.entries.len()).map(number));
        let marker = self.needs_marker().then(|| quote!(Self::__Never(never, _) => match never {}));
        let mut items = vec![
            quote! {
                impl<T> Match<T> {
                    /// The pattern's name in the set.
                    pub fn name(&self) -> &'static str { NAMES[self.priority()] }
                    /// The pattern's place in the set, from 0.
                    pub fn priority(&self) -> usize { match *self { #(Self::#variants { .. } => #indices,)* #marker } }
                }
            },
            quote!(
                impl<T: Copy> Copy for Match<T> {}
            ),
            quote!(
                impl<T: Copy> Clone for Match<T> {
                    fn clone(&self) -> Self {
                        *self
                    }
                }
            ),
        ];
        items.extend(self.is_big.then(|| {
            quote! {
                impl<T> core::fmt::Debug for Match<T> {
                    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                        f.debug_struct(self.name()).finish_non_exhaustive()
                    }
                }
            }
        }));
        items
    }

    fn constants(&self) -> Vec<TokenStream> {
        let (heads, symbols, indices) =
            (&self.names.heads, &self.names.symbols, (0..self.names.symbols.len()).map(number));
        let (names, count) = (self.set.entries.iter().map(|entry| &entry.name.value), number(self.set.entries.len()));
        vec![
            quote!(
                type V<S> = Value<<S as Terms>::Term>;
            ),
            quote!(
                const ANY: usize = usize::MAX;
            ),
            quote!(static NAMES: [&str; #count] = [#(#names),*];),
            quote!(mod symbols { #(pub const #symbols: u32 = #indices;)* }),
            quote!(mod symbol_tags { use super::{rt::tag, symbols}; #(pub const #symbols: u32 = tag::of_symbol(symbols::#symbols);)* }),
            quote!(mod head_tags { use super::{heads, rt::tag}; #(pub const #heads: u32 = tag::of_head(heads::#heads);)* }),
        ]
    }
}
