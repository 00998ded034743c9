//! Emits what users of a module see: the declarations, the `Match` enum, the `Hooks` trait and `matcher`.

use super::names::{hex, ident, number};
use super::{Emitter, docs};
use crate::model::pattern::{Pattern, Shape};
use crate::model::set::{Entry, Hook, VariableKind};
use matcher_rt::Signature;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// The type of a variable's field.
#[derive(Clone, Copy)]
pub struct Field {
    pub kind: VariableKind,
    /// Whether it is always one of the subject's own terms.
    pub is_exact: bool,
    pub is_optional: bool,
}

pub fn fields(entry: &Entry, signature: &Signature) -> Vec<Field> {
    let takes_a_term = |part: &Pattern, parent: Option<&Pattern>| match part.shape {
        Shape::Optional(..) => false,
        _ => !(part.is_plain() && parent.is_some_and(|parent| parent.is_associative(signature))),
    };
    let (certain, exact) = (entry.pattern.always_bound(), entry.pattern.certain_vars(&takes_a_term, None));
    let inexact: crate::model::pattern::Vars = (entry.pattern.parts())
        .flat_map(|parent| parent.children().iter().filter(move |part| !takes_a_term(part, Some(parent))))
        .filter_map(Pattern::var)
        .collect();
    let field = |(var, variable): (usize, &crate::model::set::Variable)| Field {
        kind: variable.kind,
        is_exact: variable.kind == VariableKind::Term && (exact.contains(&var) || !inexact.contains(&var)),
        is_optional: !certain.contains(&var),
    };
    entry.variables.iter().enumerate().map(field).collect()
}

impl Field {
    fn rust_type(self) -> TokenStream {
        let inner = match self.kind {
            VariableKind::Term if self.is_exact => quote!(T),
            VariableKind::Term => quote!(Value<T>),
            VariableKind::Sequence => quote!(Seq<T>),
            VariableKind::Head => quote!(Head),
            VariableKind::Context => quote!(Context<T>),
        };
        if self.is_optional { quote!(Option<#inner>) } else { inner }
    }
}

impl Emitter<'_> {
    pub fn declarations(&self) -> Vec<TokenStream> {
        let (signature, names) = (&self.set.signature, &self.names);
        let module = |module: &str, of: &str, names: &[Ident], texts: Vec<&str>| {
            let (doc, module, of) = (format!(" The {module} that the set declares."), ident(module), ident(of));
            let constants = names.iter().zip(texts).zip(0..).map(|((name, text), index)| {
                let (doc, index) = (docs::comment([docs::code(text)]), number(index));
                quote!(#doc pub const #name: matcher_rt::#of = matcher_rt::#of(#index);)
            });
            quote!(#[doc = #doc] #[allow(dead_code)] pub mod #module { #(#constants)* })
        };
        vec![
            module("heads", "Head", &names.heads, signature.operations().iter().map(|entry| &*entry.name).collect()),
            module("classes", "Class", &names.classes, signature.classes().iter().map(|entry| &*entry.name).collect()),
            module(
                "properties",
                "Property",
                &names.properties,
                signature.properties().iter().map(|name| &**name).collect(),
            ),
            self.signature(),
        ]
    }

    fn signature(&self) -> TokenStream {
        let signature = &self.set.signature;
        let option = |value: Option<TokenStream>| value.map_or(quote!(None), |value| quote!(Some(#value)));
        let operations = signature.operations().iter().map(|operation| {
            let laws = u8::from(operation.laws.associative)
                | u8::from(operation.laws.commutative) << 1
                | u8::from(operation.laws.one_identity) << 2;
            let (name, laws, least) = (&*operation.name, number(laws), number(operation.min_arity));
            let most = option(operation.max_arity.map(|most| quote::ToTokens::into_token_stream(number(most))));
            quote!(Operation::new(#name, #laws, #least, #most))
        });
        let classes = signature.classes().iter().map(|class| {
            let (name, end) = (&*class.name, number(class.end));
            quote!(ClassEntry::new(#name, #end))
        });
        let properties = signature.properties().iter().map(|name| &**name).map(|name| quote!(Name::Borrowed(#name)));
        let symbols = signature.symbols().iter().map(|symbol| {
            let (name, class) = (&*symbol.name, option(symbol.class.map(|class| self.names.class(class))));
            let properties = symbol.properties.iter().map(|&property| self.names.property(property));
            quote!(SymbolEntry::new(#name, #class, &[#(#properties),*]))
        });
        let table = |name: &str, of: &str, entries: Vec<TokenStream>| {
            let (name, of, count) = (ident(name), ident(of), number(entries.len()));
            quote!(static #name: [#of; #count] = [#(#entries),*];)
        };
        let tables = [
            table("OPERATIONS", "Operation", operations.collect()),
            table("CLASSES", "ClassEntry", classes.collect()),
            table("PROPERTIES", "Name", properties.collect()),
            table("SYMBOLS", "SymbolEntry", symbols.collect()),
        ];
        let fingerprint = hex(signature.fingerprint());
        quote! {
            /// The declarations, for `Store::new` or your own `Terms`.
            #[allow(dead_code)]
            pub static SIGNATURE: matcher_rt::Signature = {
                use matcher_rt::v1::{ClassEntry, Name, Operation, SymbolEntry};
                #(#tables)*
                matcher_rt::Signature::from_static(&OPERATIONS, &CLASSES, &PROPERTIES, &SYMBOLS, #fingerprint)
            };
        }
    }

    pub fn variant(&self, index: usize) -> TokenStream {
        let (entry, name, fields) = (&self.set.entries[index], &self.names.variants[index], &self.names.fields[index]);
        let parts = [
            ("", Some(&entry.pattern_text)),
            (" when ", entry.guard_text.as_ref()),
            (" becomes ", entry.replacement_text.as_ref()),
        ];
        let text =
            parts.into_iter().filter_map(|(word, text)| Some(format!("{word}{}", docs::code(&text?.value)))).collect();
        let prose = entry.doc.iter().map(|doc| docs::prose(doc)).filter(|doc| !doc.is_empty());
        let (doc, types) =
            (docs::comment(prose.chain([text])), self.fields[index].iter().map(|field| field.rust_type()));
        if fields.is_empty() { quote!(#doc #name) } else { quote!(#doc #name { #(#fields: #types),* }) }
    }

    /// Whether no field mentions the type of terms, so that the enum needs a variant that does.
    pub fn needs_marker(&self) -> bool {
        self.fields.iter().flatten().all(|field| field.kind == VariableKind::Head)
    }

    pub fn match_enum(&self) -> TokenStream {
        let variants = (0..self.set.entries.len()).map(|index| self.variant(index));
        let marker = self
            .needs_marker()
            .then(|| quote!(#[doc(hidden)] __Never(core::convert::Infallible, core::marker::PhantomData<T>)));
        // Derived code grows with every field of every variant.
        let derives = (!self.is_big).then(|| quote!(#[derive(Debug)]));
        quote! {
            /// A match: the pattern, with the values of its variables. `T` is the type of your terms.
            #derives
            #[allow(clippy::all, clippy::pedantic, dead_code, missing_docs, non_camel_case_types)]
            pub enum Match<T> { #(#variants,)* #marker }
        }
    }

    pub fn hooks_trait(&self) -> Option<TokenStream> {
        let method = |hook: &Hook, name: &Ident, kind: &str, scope: TokenStream, result: TokenStream| {
            let doc = docs::comment([format!("The {kind} {}.", docs::code(&hook.name))]);
            let args = (1..=hook.arity).map(|position| ident(&format!("arg{position}")));
            quote!(#doc fn #name(&self, scope: #scope matcher_rt::Scope<'_, S>, #(#args: matcher_rt::Value<S::Term>),*) -> #result;)
        };
        let predicates = self.set.predicates.iter().zip(&self.names.predicates);
        let predicates = predicates.map(|(hook, name)| method(hook, name, "predicate", quote!(&), quote!(bool)));
        let functions = self.set.functions.iter().zip(&self.names.functions);
        let result = quote!(Option<matcher_rt::Value<S::Term>>);
        let functions = functions.map(|(hook, name)| method(hook, name, "function", quote!(&mut), result.clone()));
        self.has_hooks().then(|| {
            quote! {
                /// The predicates and functions that the set declares. They must be pure. A function declines with `None`.
                #[allow(clippy::all, dead_code)]
                pub trait Hooks<S: matcher_rt::Terms> { #(#predicates)* #(#functions)* }
            }
        })
    }

    pub fn constructor(&self) -> Vec<TokenStream> {
        let (generic, field, bound, parameter, hooks) = match self.has_hooks() {
            true => (quote!(<U>), quote!(U), quote!(U: Hooks<S>), quote!(hooks: U), quote!(hooks)),
            false => (quote!(), quote!(()), quote!(), quote!(), quote!(())),
        };
        vec![
            quote! {
                /// The set, as the first parameter of a `matcher_rt::Matcher`.
                #[derive(Clone, Copy, Debug)]
                pub struct Patterns #generic(#field);
            },
            quote! {
                /// A matcher for the set. Keep it: it reuses its memory.
                #[allow(dead_code)]
                pub fn matcher<S: matcher_rt::Terms, #bound>(#parameter) -> matcher_rt::Matcher<Patterns #generic, S> {
                    matcher_rt::Matcher::new(Patterns(#hooks))
                }
            },
        ]
    }
}
