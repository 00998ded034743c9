//! Emits what users of a module work with: the `matcher` function, the `Match` enum and the `Hooks` trait.

use super::names::parameter_names;
use super::{Emitter, docs};
use crate::model::set::{Entry, Hook, VariableKind};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// Rust allows a method 65,535 parameters, of which `self` and the scope are two. A hook with more gets no method. No
/// call can need one, since no expression may have that many parts.
const MOST_HOOK_PARAMETERS: usize = 65_533;

impl Emitter<'_> {
    /// The type that stands for the set, and holds the user's hooks.
    pub fn patterns_struct(&self) -> TokenStream {
        let patterns_type = self.patterns_type();
        let hooks_type = self.hooks_type();
        let doc = docs::comment([format!("The set, as the first parameter of a `{}::Matcher`.", self.runtime_crate())]);
        quote! {
            #doc
            #[derive(Clone, Copy, Debug)]
            pub struct #patterns_type(#hooks_type);
        }
    }

    /// The function that makes a `Matcher`.
    pub fn matcher_function(&self) -> TokenStream {
        let patterns_type = self.patterns_type();
        let hooks_parameter = self.hooks_parameter();
        let runtime = self.runtime_crate();
        let parameter = if self.has_hooks() { quote!(hooks: U) } else { quote!() };
        let hooks = if self.has_hooks() { quote!(hooks) } else { quote!(()) };
        quote! {
            /// A matcher for the set. Keep it: it reuses its memory.
            pub fn matcher<S: #runtime::Terms, #hooks_parameter>(#parameter)
                -> #runtime::Matcher<#patterns_type, S>
            {
                #runtime::Matcher::new(Patterns(#hooks))
            }
        }
    }

    /// The trait through which the user supplies the set's predicates and functions.
    pub fn hooks_trait(&self) -> TokenStream {
        let runtime = self.runtime_crate();
        let has_method = |(hook, _): &(&Hook, _)| hook.arity <= MOST_HOOK_PARAMETERS;
        let predicates = self.set.predicates.iter().zip(&self.names.predicates);
        let predicates = predicates.filter(has_method).map(|(hook, name)| predicate_method(hook, name, &runtime));
        let functions = self.set.functions.iter().zip(&self.names.functions);
        let functions = functions.filter(has_method).map(|(hook, name)| function_method(hook, name, &runtime));
        quote! {
            /// The predicates and functions that the set declares. They must be pure. A function declines with `None`.
            pub trait Hooks<S: #runtime::Terms> { #(#predicates)* #(#functions)* }
        }
    }

    /// The enum with a variant for each pattern.
    pub fn match_enum(&self) -> TokenStream {
        let variants = (0..self.set.entries.len()).map(|pattern| self.variant(pattern));
        let marker = if self.needs_marker_variant() {
            quote!(#[doc(hidden)] __Never(core::convert::Infallible, core::marker::PhantomData<T>))
        } else {
            quote!()
        };
        // Derived code grows with every field of every variant.
        let derives = if self.is_big { quote!() } else { quote!(#[derive(Debug)]) };
        quote! {
            /// A match: the pattern, with the values of its variables. `T` is the type of your terms.
            #derives
            #[allow(missing_docs, non_camel_case_types)]
            pub enum Match<T> { #(#variants,)* #marker }
        }
    }

    fn variant(&self, pattern: usize) -> TokenStream {
        let doc = variant_doc(&self.set.entries[pattern]);
        let name = &self.names.variants[pattern];
        let fields = &self.names.fields[pattern];
        let types = self.field_types[pattern].iter().map(|field| field.rust_type());
        if fields.is_empty() { quote!(#doc #name) } else { quote!(#doc #name { #(#fields: #types),* }) }
    }

    /// Whether no field mentions `T`. Rust rejects an unused parameter, so the enum then needs a variant that uses it.
    fn needs_marker_variant(&self) -> bool {
        self.field_types.iter().flatten().all(|field| field.kind == VariableKind::Head)
    }

    /// The methods and the traits of `Match`. They stand in `mod search`, out of the way of the module's readers.
    pub fn match_impls(&self) -> Vec<TokenStream> {
        let is_tree = self.net.is_tree;
        let methods = quote! {
            impl<T: Copy> rt::Matched<T> for Match<T> {
                const IS_TREE: bool = #is_tree;
                #[inline(always)]
                fn pattern(&self) -> u32 { self.priority() as u32 }
                #[inline(always)]
                fn bindings(&self, visit: &mut dyn FnMut(&[Value<T>])) { bindings(self, visit) }
            }
        };
        let copy = quote! { impl<T: Copy> Copy for Match<T> {} };
        let clone = quote! { impl<T: Copy> Clone for Match<T> { fn clone(&self) -> Self { *self } } };
        let equality = quote! {
            impl<T: Copy + PartialEq> PartialEq for Match<T> {
                fn eq(&self, other: &Self) -> bool { rt::same_match(self, other) }
            }
        };
        let mut items = vec![methods, copy, clone, equality];
        if self.is_big {
            // In place of the derived `Debug`, this one shows only the pattern's name.
            items.push(quote! {
                impl<T> core::fmt::Debug for Match<T> {
                    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                        f.debug_struct(self.name()).finish_non_exhaustive()
                    }
                }
            });
        }
        items
    }
}

/// The comment on a pattern's variant: its `doc` from the set, and then its text.
fn variant_doc(entry: &Entry) -> TokenStream {
    let mut paragraphs = Vec::new();
    if let Some(description) = entry.doc.as_deref().filter(|description| !description.trim().is_empty()) {
        paragraphs.push(docs::prose(description.trim_end()));
    }

    let texts = [
        Some(&entry.pattern_text),
        entry.guard_text.as_ref(),
        entry.provided_text.as_ref(),
        entry.replacement_text.as_ref(),
    ];
    // A line break can end a comment in the text, so it must be kept, which takes a block.
    let has_line_break = texts.iter().flatten().any(|text| text.value.contains('\n'));
    let mut parts = Vec::new();
    for (introduction, text) in [None, Some("when"), Some("provided"), Some("becomes")].into_iter().zip(texts) {
        let Some(text) = text else { continue };
        parts.extend(introduction.map(String::from));
        parts.push(if has_line_break { docs::source_block(&text.value) } else { docs::code(&text.value) });
    }
    paragraphs.push(parts.join(if has_line_break { "\n\n" } else { " " }));
    docs::comment(paragraphs)
}

fn predicate_method(hook: &Hook, name: &Ident, runtime: &TokenStream) -> TokenStream {
    let doc = docs::comment([format!("The predicate {}.", docs::code(&hook.name))]);
    let parameters = hook_parameters(hook);
    quote!(#doc fn #name(&self, scope: &#runtime::Scope<'_, S>, #parameters) -> bool;)
}

/// Unlike a predicate, a function gets the scope mutably, so that it can make its result there.
fn function_method(hook: &Hook, name: &Ident, runtime: &TokenStream) -> TokenStream {
    let doc = docs::comment([format!("The function {}.", docs::code(&hook.name))]);
    let parameters = hook_parameters(hook);
    let result = quote!(Option<Value<S::Term>>);
    quote!(#doc fn #name(&self, scope: &mut #runtime::Scope<'_, S>, #parameters) -> #result;)
}

fn hook_parameters(hook: &Hook) -> TokenStream {
    let names = parameter_names(hook);
    quote!(#(#names: Value<S::Term>),*)
}
