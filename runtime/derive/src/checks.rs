//! Writes the constants that say what each variant is to the set, and the checks of those.
//!
//! A macro cannot see the set, so rustc works them out from the module's `SIGNATURE`. There is code both for a variant that
//! the set knows and for one that it does not. Each check has the span of the field or the variant that it is about.

use crate::access::{access, mentions_itself};
use crate::input::{AtomKind, Input, Mark, Membership, Sort, Variant};
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};

pub fn variant_name(variant: &Variant<'_>) -> TokenStream {
    let Variant { name, is_renamed, .. } = variant;
    quote!(__rt::VariantName { text: #name, is_given: #is_renamed })
}

/// The constant with a variant's meanings: one for each of its operators, or else just one.
pub fn meanings_of(variant: &Variant<'_>) -> TokenStream {
    let name = format_ident!("meanings_of_{}", variant.ident);
    quote!(<Self as __Variants>::#name)
}

/// The constant with the shape of a variant's fields.
pub fn shape_of(variant: &Variant<'_>) -> TokenStream {
    let name = format_ident!("shape_of_{}", variant.ident);
    quote!(<Self as __Variants>::#name)
}

fn has_meanings(variant: &&Variant<'_>) -> bool {
    matches!(variant.sort, Sort::Named | Sort::Atom(AtomKind::Bool))
}

/// The declarations and the definitions of those constants.
pub fn constants(input: &Input<'_>, family: &TokenStream, signature: &TokenStream) -> (TokenStream, TokenStream) {
    let (mut declarations, mut definitions) = (quote!(), quote!());
    for variant in input.variants.iter().filter(has_meanings) {
        let is_bare = variant.contents().next().is_none();
        let span = variant.ident.span();
        let meanings = match variant.operator() {
            _ if variant.sort != Sort::Named => quote!(__rt::meanings_of_bool(#signature)),
            Some((index, prefix)) => {
                let (operator, span) = (variant.fields[index].ty, variant.fields[index].span());
                let names = quote_spanned!(span=> <#operator as __rt::Operator>::NAMES);
                quote_spanned!(span=> __rt::meanings::<{ #names.len() }>(#signature, #prefix, #names, #is_bare))
            }
            None => {
                let name = variant_name(variant);
                quote_spanned!(span=> [__rt::meaning(#signature, "", #name, #is_bare)])
            }
        };
        let accesses = variant.contents().map(|(_, field)| access(input, family, field));
        let constants = [
            (format_ident!("meanings_of_{}", variant.ident), quote!(&'static [__rt::Meaning]), quote!(&#meanings)),
            (
                format_ident!("shape_of_{}", variant.ident),
                quote!(__rt::Shape),
                quote!(__rt::Shape::EMPTY #(.then(__rt::shape_of(#accesses)))*),
            ),
        ];
        for (name, ty, value) in constants {
            declarations.extend(quote!(const #name: #ty;));
            definitions.extend(quote!(const #name: #ty = #value;));
        }
    }
    (declarations, definitions)
}

/// The meanings of all variants.
pub fn meanings(input: &Input<'_>) -> TokenStream {
    let meanings = input.variants.iter().filter(has_meanings).map(meanings_of);
    quote!(&[#(#meanings),*])
}

/// The statements that check the type against the set.
pub fn checks(input: &Input<'_>, family: &TokenStream, signature: &TokenStream) -> TokenStream {
    let mistakes: Vec<_> = input.variants.iter().filter_map(|variant| variant.mistake.as_ref()).collect();
    if !mistakes.is_empty() {
        return mistakes.into_iter().map(syn::Error::to_compile_error).collect();
    }
    let all = quote!(<Self as __rt::Member<#family>>::MEANINGS);
    let variants = input.variants.iter().map(|variant| match variant.sort {
        Sort::Named => check_named(input, family, signature, variant),
        Sort::Atom(_) => quote!(),
        Sort::Wrapper | Sort::Flattened => check_see_through(input, family, variant),
    });
    let operators = input.variants.iter().filter_map(|variant| {
        let (meanings, span) = (meanings_of(variant), variant.fields[variant.operator()?.0].span());
        Some(quote_spanned!(span=> __rt::check_operators(#signature, #meanings, #all);))
    });
    let types = match &input.membership {
        Membership::Founder(_, listed) => Some(listed.as_slice()),
        Membership::Alone(_) => Some([].as_slice()),
        _ => None,
    };
    let transient = &input.transient;
    let heads = types.map(|listed| {
        quote_spanned! {input.item.ident.span()=>
            __rt::check_heads(#signature, &[#all, #(<#listed as __rt::Member<#family>>::MEANINGS),*], &[#(#transient),*]);
        }
    });
    quote!(#(#variants)* #(#operators)* #heads)
}

fn check_named(input: &Input<'_>, family: &TokenStream, signature: &TokenStream, variant: &Variant<'_>) -> TokenStream {
    let (meanings, shape, is_in_family) = (meanings_of(variant), shape_of(variant), input.is_in_family());
    let fields = variant.contents().map(|(_, field)| {
        let access = access(input, family, field);
        let own = quote!(let own = __rt::shape_of(#access););
        let arguments = quote!(#signature, #meanings, before, own, #is_in_family);
        let check = quote_spanned!(field.span()=> __rt::check_field(#arguments););
        quote!(#own #check let before = before.then(own);)
    });
    let arity = quote_spanned!(variant.ident.span()=> __rt::check_arity(#signature, #meanings, #shape););
    let lone_name = match variant.contents().collect::<Vec<_>>()[..] {
        [(_, field)] if matches!(field.mark, Mark::Atom(_)) && variant.operator().is_none() => {
            quote_spanned!(field.span()=> __rt::check_lone_name(#meanings, #shape);)
        }
        _ => quote!(),
    };
    quote!(let before = __rt::Shape::EMPTY; #(#fields)* #arity #lone_name)
}

/// Checks the one field of a wrapper, or the flattened one.
fn check_see_through(input: &Input<'_>, family: &TokenStream, variant: &Variant<'_>) -> TokenStream {
    let checks = variant.contents().map(|(_, field)| {
        let ty = field.ty;
        match variant.sort {
            Sort::Flattened if mentions_itself(input, ty) => quote_spanned! {field.span()=>
                ::core::compile_error!("a type cannot be flattened into itself. For parentheses, mark the variant `#[tree(wrapper)]`");
            },
            Sort::Flattened if !input.is_in_family() => quote_spanned! {field.span()=>
                ::core::compile_error!("what is flattened is another type of the tree. List it in `#[tree(family(...))]`");
            },
            // Types that are flattened into each other would make a constant depend on itself, which rustc reports.
            Sort::Flattened => quote_spanned!(field.span()=> let () = <#ty as __rt::Member<#family>>::CHECK;),
            _ => {
                let access = access(input, family, field);
                quote_spanned! {field.span()=>
                    ::core::assert!(__rt::shape_of(#access).is_one_child(), "a wrapper holds exactly one child, which may be boxed");
                }
            }
        }
    });
    checks.collect()
}
