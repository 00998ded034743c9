//! Writes what each type gets: `Member`, `Field` and `Tree`.

use crate::access::{leaves, mentions};
use crate::checks;
use crate::input::{Inheritance, Input, Mark, Membership};
use crate::methods::Methods;
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{GenericParam, Generics, Ident, parse_quote};

/// The type with its parameters.
pub fn own_type(input: &Input<'_>) -> TokenStream {
    let (name, (_, parameters, _)) = (&input.item.ident, input.item.generics.split_for_impl());
    quote!(#name #parameters)
}

/// The type that implements `Family`.
pub fn family(input: &Input<'_>) -> TokenStream {
    let own = own_type(input);
    match &input.membership {
        Membership::Listed(founder) => quote!(#founder),
        Membership::Founder(..) => own,
        _ => quote!(__rt::Alone<#own>),
    }
}

/// The type's parameters, with the bounds that all its `impl`s need.
pub fn generics(input: &Input<'_>) -> Generics {
    let mut generics = input.item.generics.clone();
    let parameters: Vec<Ident> = generics.type_params().map(|parameter| parameter.ident.clone()).collect();
    let bounds = &mut generics.make_where_clause().predicates;
    if input.is_in_family() {
        bounds.extend(parameters.iter().map(|parameter| -> syn::WherePredicate {
            parse_quote!(#parameter: ::core::clone::Clone + ::core::cmp::PartialEq + 'static)
        }));
        return generics;
    }
    // Bounds on the fields ask no more than the standard derives do, and also suit a `Clone` that is written by hand.
    let own = own_type(input);
    bounds.push(parse_quote!(#own: ::core::clone::Clone + ::core::cmp::PartialEq));
    for field in input.variants.iter().flat_map(|variant| &variant.fields) {
        let mut parts = Vec::new();
        leaves(input, field.ty, &mut parts);
        for part in parts.into_iter().filter(|part| mentions(part, &|ident| parameters.contains(ident))) {
            bounds.push(match field.mark {
                Mark::Ignore(Inheritance::New(_)) => parse_quote!(#part: ::core::clone::Clone),
                Mark::Ignore(_) => parse_quote!(#part: ::core::clone::Clone + 'static),
                _ => parse_quote!(#part: ::core::clone::Clone + ::core::cmp::PartialEq),
            });
        }
    }
    generics
}

/// An item that evaluates a constant of the type at once. With type parameters, that waits until the type is used.
pub fn evaluate_now(input: &Input<'_>, constant: &TokenStream) -> TokenStream {
    let generics = &input.item.generics;
    if generics.params.iter().any(|parameter| !matches!(parameter, GenericParam::Lifetime(_))) {
        return quote!();
    }
    let lifetimes = generics.lifetimes();
    let bounds = &generics.where_clause;
    quote_spanned! {input.item.ident.span()=>
        const _: () = {
            const fn check<#(#lifetimes),*>() #bounds { #constant }
            check()
        };
    }
}

pub fn implement(input: &Input<'_>) -> TokenStream {
    let (own, family, generics) = (own_type(input), family(input), generics(input));
    let (parameters, _, bounds) = generics.split_for_impl();
    let signature = match &input.membership {
        Membership::Alone(set) => quote!(&#set::SIGNATURE),
        _ => quote!(<#family as __rt::Founder>::SIGNATURE),
    };
    let (declarations, definitions) = checks::constants(input, &family, &signature);
    let (meanings, checks) = (checks::meanings(input), checks::checks(input, &family, &signature));
    let evaluation = evaluate_now(input, &quote!(<#own as __rt::Member<#family>>::CHECK));
    let methods = Methods { input, family: &family }.all();
    let name = input.item.ident.to_string();
    let tree = implement_tree(input, &signature);
    quote! {
        trait __Variants { #declarations }

        impl #parameters __Variants for #own #bounds { #definitions }

        #[automatically_derived]
        impl #parameters __rt::Member<#family> for #own #bounds {
            const NAME: &'static str = #name;
            const MEANINGS: __rt::Meanings = #meanings;
            const CHECK: () = { #checks };
            #methods
        }

        #evaluation

        #[automatically_derived]
        impl #parameters __rt::Field<#family> for #own #bounds {
            type Access = __rt::Child;
            const ACCESS: __rt::Child = __rt::Child;
        }

        #tree
    }
}

fn implement_tree(input: &Input<'_>, signature: &TokenStream) -> TokenStream {
    let (own, family, mut generics) = (own_type(input), family(input), generics(input));
    let relative = input.is_in_family().then(|| {
        let (parameters, _, bounds) = generics.split_for_impl();
        quote! {
            #[automatically_derived]
            impl #parameters ::matcher_rt::tree::Relative for #own #bounds {
                type Family = #family;
            }
        }
    });
    generics.params.push(parse_quote!(__Patterns));
    let (parameters, _, bounds) = generics.split_for_impl();
    quote! {
        #relative

        #[automatically_derived]
        impl #parameters ::matcher_rt::tree::Tree<__Patterns> for #own #bounds {
            const SIGNATURE: &'static ::matcher_rt::Signature = #signature;

            fn take_apart<'__a>(&'__a self, _: &mut ::matcher_rt::tree::Parts<'__a, '_, Self>) {}

            fn put_together(
                _: ::matcher_rt::tree::Top<'_, Self>,
                _: &mut ::matcher_rt::tree::Args<'_, Self>,
            ) -> Option<Self> {
                None
            }

            fn is_like(&self, other: &Self) -> bool {
                __rt::Member::<#family>::is_like(self, other)
            }

            #[inline]
            fn sources<'__a>(&'__a self) -> __rt::Rc<dyn __rt::Sources<'__a, Self> + '__a> {
                __rt::Nodes::<#family>::new(<#family as __rt::Includes<Self>>::to_ref(self))
            }

            #[inline]
            fn rewrite_by(&mut self, rewrite: impl __rt::Rewrite<Self>) -> ::core::result::Result<bool, ::matcher_rt::Error> {
                __rt::edit::<Self, #family>(self, rewrite)
            }
        }
    }
}
