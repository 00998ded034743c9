//! Writes the `impl` of `Tree`.
//!
//! Whether the set knows a variant is a constant, which rustc works out from the module's `SIGNATURE`. So there is code
//! for both cases, and a variant that does not fit is an error in its constant, which has the variant's span.

use crate::input::{AtomKind, TreeEnum, Variant};
use crate::layout::Layout;
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::{Ident, parse_quote};

pub fn implement(tree: &TreeEnum<'_>) -> TokenStream {
    let TreeEnum { item, set, variants, .. } = tree;
    let name = &item.ident;
    let mut generics = item.generics.clone();
    generics.params.push(parse_quote!(__Patterns));
    let (impl_generics, ..) = generics.split_for_impl();
    let (_, type_generics, _) = item.generics.split_for_impl();
    let bounds = item.generics.where_clause.iter().flat_map(|clause| &clause.predicates);

    let constants = constants(tree);
    let taking_apart = variants.iter().map(take_apart);
    // A variant for one particular symbol goes before the one for all symbols.
    let (atoms, others): (Vec<_>, Vec<_>) = variants.iter().partition(|variant| variant.atom.is_some());
    let putting_together = others.into_iter().chain(atoms).map(put_together);
    let copying = variants.iter().map(copy);
    let comparing = variants.iter().map(is_like);
    quote! {
        #[allow(unused, non_upper_case_globals, clippy::all, clippy::pedantic, clippy::nursery)]
        const _: () = {
            use ::core::option::Option::{self, None, Some};
            use ::matcher_rt::tree::derive::{self as __rt, NoKey as _};
            use ::matcher_rt::tree::{Args as __Args, Parts as __Parts, Top as __Top};
            #constants

            #[automatically_derived]
            impl #impl_generics ::matcher_rt::tree::Tree<__Patterns> for #name #type_generics
            where Self: ::core::clone::Clone + ::core::cmp::PartialEq, #(#bounds,)*
            {
                const SIGNATURE: &'static ::matcher_rt::Signature = &#set::SIGNATURE;

                #[inline]
                fn take_apart<'__a>(&'__a self, parts: &mut __Parts<'__a, '_, Self>) {
                    match self { #(#taking_apart)* }
                }

                fn put_together(top: __Top<'_, Self>, args: &mut __Args<'_, Self>) -> Option<Self> {
                    match top {
                        #(#putting_together)*
                        __Top::Like(original) => {
                            let mut children = __rt::children(args);
                            let copy = match original { #(#copying)* };
                            (children.len() == 0).then_some(copy)
                        }
                        _ => None,
                    }
                }

                fn is_like(&self, other: &Self) -> bool {
                    match (self, other) { #(#comparing)* _ => false }
                }
            }
        };
    }
}

/// The constant with each variant's meaning, and the check that no head is left out.
fn constants(tree: &TreeEnum<'_>) -> TokenStream {
    let TreeEnum { set, transient, .. } = tree;
    let variants: Vec<_> = tree.variants.iter().filter(|variant| variant.atom.is_none()).collect();
    let definitions = variants.iter().map(|variant| {
        let Variant { name, is_renamed, .. } = variant;
        let constant = meaning(variant);
        let fields = match arguments(variant) {
            Some((singles, false)) => quote!(Exactly(#singles)),
            Some((singles, true)) => quote!(AtLeast(#singles)),
            None => quote!(Other),
        };
        quote_spanned! {variant.ident.span()=>
            const #constant: __rt::Meaning = __rt::meaning(&#set::SIGNATURE, #name, __rt::Fields::#fields, #is_renamed);
        }
    });
    let meanings = variants.iter().map(|variant| meaning(variant));
    let check = quote_spanned! {tree.item.ident.span()=>
        const _: () = __rt::check_heads(&#set::SIGNATURE, &[#(#meanings),*], &[#(#transient),*]);
    };
    quote!(#(#definitions)* #check)
}

fn meaning(variant: &Variant<'_>) -> Ident {
    format_ident!("meaning_of_{}", variant.ident, span = variant.ident.span())
}

/// How many single children the variant has, and whether it has a list, if its fields can be the arguments of a head.
fn arguments(variant: &Variant<'_>) -> Option<(usize, bool)> {
    let singles = variant.fields.iter().filter(|(_, layout)| layout.is_single()).count();
    let lists = variant.fields.iter().filter(|(_, layout)| layout.is_list_of_children()).count();
    (lists <= 1 && singles + lists == variant.fields.len()).then_some((singles, lists == 1))
}

/// The layout of each field, with the variable that `pattern` binds it to.
fn fields<'v>(variant: &'v Variant<'_>) -> impl Iterator<Item = (&'v Layout, Ident)> {
    variant.fields.iter().enumerate().map(|(index, (_, layout))| (layout, format_ident!("field_{index}")))
}

/// The variant with these values or patterns in its fields.
fn with_fields(variant: &Variant<'_>, values: impl IntoIterator<Item = impl quote::ToTokens>) -> TokenStream {
    let name = variant.ident;
    let members = variant.fields.iter().map(|(member, _)| member);
    let values = values.into_iter();
    quote!(Self::#name { #(#members: #values),* })
}

fn pattern(variant: &Variant<'_>) -> TokenStream {
    with_fields(variant, fields(variant).map(|(_, field)| field))
}

fn take_apart(variant: &Variant<'_>) -> TokenStream {
    let pattern = pattern(variant);
    let field = format_ident!("field_0");
    let parts = format_ident!("parts");
    // An error about the type of an atom's field points at the variant.
    let span = variant.ident.span();
    let body = match variant.atom {
        Some(AtomKind::Int) => quote_spanned!(span=> if let Some(value) = __rt::convert(*#field) { #parts.int(value) }),
        Some(AtomKind::Float) => quote_spanned!(span=> #parts.float(::core::convert::Into::into(*#field))),
        Some(AtomKind::Symbol) => quote_spanned!(span=> #parts.symbol(::core::convert::AsRef::<str>::as_ref(#field))),
        Some(AtomKind::Str) => quote_spanned!(span=> #parts.string(::core::convert::AsRef::<str>::as_ref(#field))),
        None => {
            let (meaning, name) = (meaning(variant), &variant.name);
            let children = fields(variant).map(|(layout, field)| layout.add_children(&field));
            let key = fields(variant).map(|(layout, field)| layout.add_key(&field));
            quote! {
                #(#children)*
                if !__rt::describe(parts, #meaning, #name) { parts.key(&::core::mem::discriminant(self)); #(#key)* }
            }
        }
    };
    quote!(#pattern => { #body })
}

/// The arms that make the variant, where the set knows it.
fn put_together(variant: &Variant<'_>) -> TokenStream {
    let value = format_ident!("value");
    let span = variant.ident.span();
    let (top, field) = match variant.atom {
        Some(AtomKind::Int) => (quote!(Int), quote_spanned!(span=> __rt::convert(#value)?)),
        Some(AtomKind::Float) => (quote!(Float), quote_spanned!(span=> __rt::Float::exactly(#value)?)),
        Some(AtomKind::Symbol) => (quote!(Symbol), quote_spanned!(span=> ::core::convert::From::from(#value))),
        Some(AtomKind::Str) => (quote!(Str), quote_spanned!(span=> ::core::convert::From::from(#value))),
        None => return put_application_together(variant),
    };
    let atom = with_fields(variant, [field]);
    quote!(__Top::#top(value) => Some(#atom),)
}

fn put_application_together(variant: &Variant<'_>) -> TokenStream {
    let Some((singles, has_list)) = arguments(variant) else { return quote!() };
    let (meaning, name) = (meaning(variant), &variant.name);
    let values = variant.fields.iter().map(|(_, layout)| match layout {
        Layout::List(element) => {
            let element = element.wrap(quote!(child));
            quote!(children.by_ref().take(listed).map(|child| #element).collect())
        }
        single => single.wrap(quote!(children.next()?)),
    });
    let node = with_fields(variant, values);
    let symbol = variant
        .fields
        .is_empty()
        .then(|| quote!(__Top::Symbol(#name) if #meaning == __rt::Meaning::Symbol => Some(#node),));
    quote! {
        #symbol
        __Top::Apply(head) if #meaning == __rt::Meaning::Head(head) => {
            let listed = __rt::count(args).checked_sub(#singles).filter(|&listed| #has_list || listed == 0)?;
            let mut children = __rt::children(args);
            Some(#node)
        }
    }
}

fn copy(variant: &Variant<'_>) -> TokenStream {
    let pattern = pattern(variant);
    let copy = with_fields(variant, fields(variant).map(|(layout, field)| layout.copy(&field)));
    quote!(#pattern => #copy,)
}

fn is_like(variant: &Variant<'_>) -> TokenStream {
    let pattern = pattern(variant);
    let other = with_fields(variant, fields(variant).map(|(_, field)| format_ident!("other_{field}")));
    let tests = fields(variant).map(|(layout, field)| layout.is_like(&field));
    quote!((#pattern, #other) => true #(&& #tests)*,)
}
