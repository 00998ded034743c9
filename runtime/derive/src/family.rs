//! Writes what the type that lists a family gets: an enum of all its types in each of three forms, and `Family` for those.

use crate::input::{Input, Membership};
use crate::member::{generics, own_type};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{Generics, Ident, parse_quote};

/// The types of a family, and the names by which its code knows them.
struct Family {
    founder: TokenStream,
    generics: Generics,
    types: Vec<TokenStream>,
    /// For each type, its variant in the three enums, its kind, and itself as a `Member`.
    variants: Vec<Ident>,
    kinds: Vec<u32>,
    members: Vec<TokenStream>,
}

pub fn implement(input: &Input<'_>) -> TokenStream {
    let Membership::Founder(set, listed) = &input.membership else { return quote!() };
    let founder = own_type(input);
    let types: Vec<_> = [founder.clone()].into_iter().chain(listed.iter().map(ToTokens::to_token_stream)).collect();
    let family = Family {
        generics: generics(input),
        variants: (0..types.len()).map(|kind| format_ident!("Kind{kind}")).collect(),
        kinds: (0..types.len() as u32).collect(),
        members: types.iter().map(|ty| quote!(<#ty as __rt::Member<#founder>>)).collect(),
        founder,
        types,
    };
    let (founder, (parameters, _, bounds)) = (&family.founder, family.generics.split_for_impl());
    let items = [family.enums(), family.reading(), family.editing()];
    let inclusions = (0..family.types.len()).map(|kind| family.inclusion(kind));
    quote! {
        #[automatically_derived]
        impl #parameters __rt::Founder for #founder #bounds {
            const SIGNATURE: &'static ::matcher_rt::Signature = &#set::SIGNATURE;
        }
        #(#items)*
        #(#inclusions)*
    }
}

impl Family {
    /// The founder's parameters, after the lifetime of a reference.
    fn with_lifetime(&self) -> Generics {
        let mut generics = self.generics.clone();
        generics.params.insert(0, parse_quote!('__a));
        generics
    }

    fn enums(&self) -> TokenStream {
        let Self { types, variants, .. } = self;
        let (owning, _, bounds) = self.generics.split_for_impl();
        let with_lifetime = self.with_lifetime();
        let (borrowing, arguments, _) = with_lifetime.split_for_impl();
        quote! {
            pub enum __Ref #borrowing #bounds { Atom(__rt::Label<'__a>), #(#variants(&'__a #types),)* }
            pub enum __Mut #borrowing #bounds { #(#variants(&'__a mut #types),)* }
            pub enum __Owned #owning #bounds { Atom(__rt::InlineAtom), #(#variants(#types),)* }

            impl #borrowing ::core::marker::Copy for __Ref #arguments #bounds {}

            impl #borrowing ::core::clone::Clone for __Ref #arguments #bounds {
                fn clone(&self) -> Self { *self }
            }
        }
    }

    fn reading(&self) -> TokenStream {
        let Self { founder, variants, kinds, members, .. } = self;
        let (parameters, owning, bounds) = self.generics.split_for_impl();
        let with_lifetime = self.with_lifetime();
        let (_, borrowing, _) = with_lifetime.split_for_impl();
        quote! {
            #[automatically_derived]
            impl #parameters __rt::Family for #founder #bounds {
                type Ref<'__a> = __Ref #borrowing where Self: '__a;
                type Owned = __Owned #owning;
                const HAS_KINDS: bool = true;

                #[inline]
                fn describe<'__a>(node: Self::Ref<'__a>, description: &mut __rt::Description<'__a, '_, Self>) {
                    match node {
                        __Ref::Atom(label) => description.label = label,
                        #(__Ref::#variants(node) => #members::describe(node, description),)*
                    }
                }

                fn is_like<'__a>(left: Self::Ref<'__a>, right: Self::Ref<'__a>) -> bool {
                    match (left, right) {
                        #((__Ref::#variants(left), __Ref::#variants(right)) => #members::is_like(left, right),)*
                        _ => false,
                    }
                }

                #[inline]
                fn clone_node(node: Self::Ref<'_>) -> Self::Owned {
                    match node {
                        __Ref::Atom(_) => __Owned::Atom(__rt::InlineAtom::KEPT),
                        #(__Ref::#variants(node) => __Owned::#variants(::core::clone::Clone::clone(node)),)*
                    }
                }

                #[inline]
                fn copy(node: Self::Ref<'_>, children: &mut __rt::Children<'_, Self>) -> Option<Self::Owned> {
                    match node {
                        __Ref::Atom(_) => None,
                        #(__Ref::#variants(node) => #members::copy(node, children).map(__Owned::#variants),)*
                    }
                }

                #[inline]
                fn make(
                    _: Self::Ref<'_>,
                    kind: __rt::Kind,
                    label: __rt::Label<'_>,
                    children: &mut __rt::Children<'_, Self>,
                ) -> Option<Self::Owned> {
                    match kind { #(#kinds => #members::make(label, children).map(__Owned::#variants),)* _ => None }
                }

                #[inline]
                fn child_kinds(kind: __rt::Kind, head: ::matcher_rt::Head, count: usize, kinds: &mut __rt::Vec<__rt::Kind>) -> bool {
                    match kind { #(#kinds => #members::child_kinds(head, count, kinds),)* _ => false }
                }

                fn visit_ignored<'__a>(node: Self::Ref<'__a>, visit: __rt::IgnoredFields<'__a, '_>) {
                    match node { __Ref::Atom(_) => {} #(__Ref::#variants(node) => #members::visit_ignored(node, visit),)* }
                }

                fn is_variant(symbol: u32) -> bool {
                    #(__rt::has_symbol(#members::MEANINGS, symbol))||*
                }

                fn type_name(kind: __rt::Kind) -> Option<&'static str> {
                    match kind { #(#kinds => Some(#members::NAME),)* _ => None }
                }

                #[inline]
                fn kind_of(node: Self::Ref<'_>) -> __rt::Kind {
                    match node { __Ref::Atom(_) => __rt::INLINE, #(__Ref::#variants(_) => #kinds,)* }
                }

                #[inline]
                fn atom_as_ref(label: __rt::Label<'_>) -> Option<Self::Ref<'_>> {
                    Some(__Ref::Atom(label))
                }

                #[inline]
                fn atom_as_owned(atom: __rt::InlineAtom) -> Option<Self::Owned> {
                    Some(__Owned::Atom(atom))
                }

                #[inline]
                fn into_atom(node: Self::Owned) -> Option<__rt::InlineAtom> {
                    if let __Owned::Atom(atom) = node { Some(atom) } else { None }
                }
            }
        }
    }

    fn editing(&self) -> TokenStream {
        let Self { founder, variants, members, .. } = self;
        let (parameters, _, bounds) = self.generics.split_for_impl();
        let with_lifetime = self.with_lifetime();
        let (_, borrowing, _) = with_lifetime.split_for_impl();
        quote! {
            #[automatically_derived]
            impl #parameters __rt::Editable for #founder #bounds {
                type Mut<'__a> = __Mut #borrowing where Self: '__a;

                fn stand_in(node: Self::Ref<'_>) -> Self::Owned {
                    match node {
                        __Ref::Atom(_) => __Owned::Atom(__rt::InlineAtom::KEPT),
                        #(__Ref::#variants(node) => __Owned::#variants(#members::stand_in(node)),)*
                    }
                }

                fn lend_children<'__a>(node: Self::Mut<'__a>, loan: &mut __rt::Loan<'__a, '_, Self>) {
                    match node { #(__Mut::#variants(node) => #members::lend_children(node, loan),)* }
                }

                fn as_mut(node: &mut Self::Owned) -> Option<Self::Mut<'_>> {
                    match node { __Owned::Atom(_) => None, #(__Owned::#variants(node) => Some(__Mut::#variants(node)),)* }
                }

                fn swap(left: &mut Self::Mut<'_>, right: &mut Self::Mut<'_>) {
                    match (left, right) {
                        #((__Mut::#variants(left), __Mut::#variants(right)) => ::core::mem::swap(*left, *right),)*
                        _ => ::core::unreachable!("a stand-in has the kind of its node"),
                    }
                }
            }
        }
    }

    /// The `impl`s that say that the type of this kind is in the family.
    fn inclusion(&self, kind: usize) -> TokenStream {
        let (founder, ty, variant, kind) = (&self.founder, &self.types[kind], &self.variants[kind], self.kinds[kind]);
        let (parameters, _, bounds) = self.generics.split_for_impl();
        quote! {
            #[automatically_derived]
            impl #parameters __rt::Holds<#ty> for #founder #bounds {
                const KIND: __rt::Kind = #kind;

                #[inline]
                fn from_ref<'__a>(node: Self::Ref<'__a>) -> Option<&'__a #ty> {
                    if let __Ref::#variant(node) = node { Some(node) } else { None }
                }

                #[inline]
                fn from_owned(node: Self::Owned) -> Option<#ty> {
                    if let __Owned::#variant(node) = node { Some(node) } else { None }
                }
            }

            #[automatically_derived]
            impl #parameters __rt::Includes<#ty> for #founder #bounds {
                #[inline]
                fn to_ref<'__a>(node: &'__a #ty) -> Self::Ref<'__a> { __Ref::#variant(node) }

                #[inline]
                fn to_mut<'__a>(node: &'__a mut #ty) -> Self::Mut<'__a> { __Mut::#variant(node) }
            }

            #[automatically_derived]
            impl #parameters __rt::FamilyOf<#ty> for #founder #bounds {
                fn as_relative<'__a>(node: Self::Ref<'__a>) -> Option<__rt::RelativeRef<'__a, #ty>> {
                    Some(__rt::RelativeRef(node))
                }
            }
        }
    }
}
