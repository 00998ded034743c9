//! Chooses the access by which the runtime goes through a field.
//!
//! In a family the field's type must have one. A type that is alone may hold data of any type, so there a type that has
//! none counts as data, unless it is seen to mention the type itself.

use crate::input::{AtomKind, Field, Input, Mark};
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{GenericArgument, Ident, PathArguments, Type};

/// Whether the tokens hold an identifier that passes the test.
pub fn mentions(tokens: &impl ToTokens, is_wanted: &dyn Fn(&Ident) -> bool) -> bool {
    tokens.to_token_stream().into_iter().any(|token| match token {
        TokenTree::Ident(ident) => is_wanted(&ident),
        TokenTree::Group(group) => mentions(&group.stream(), is_wanted),
        _ => false,
    })
}

pub fn mentions_itself(input: &Input<'_>, ty: &Type) -> bool {
    mentions(ty, &|ident| *ident == input.item.ident || ident == "Self")
}

fn without_groups(ty: &Type) -> &Type {
    match ty {
        Type::Paren(inner) => without_groups(&inner.elem),
        Type::Group(inner) => without_groups(&inner.elem),
        _ => ty,
    }
}

/// The last name in a type's path, and its first type argument.
fn name_and_argument(ty: &Type) -> Option<(String, Option<&Type>)> {
    let Type::Path(path) = without_groups(ty) else { return None };
    let last = path.path.segments.last()?;
    let argument = match &last.arguments {
        PathArguments::AngleBracketed(generics) => generics.args.iter().find_map(|argument| match argument {
            GenericArgument::Type(inner) => Some(without_groups(inner)),
            _ => None,
        }),
        _ => None,
    };
    Some((last.ident.to_string(), argument))
}

/// The access to a standard container, by its spelling, and the type inside it.
fn container(ty: &Type) -> Option<(TokenStream, &Type)> {
    let (name, Some(inner)) = name_and_argument(ty)? else { return None };
    let is_text = name_and_argument(inner).is_some_and(|(name, _)| name == "str");
    match (name.as_str(), inner) {
        ("Box", Type::Slice(slice)) => Some((quote!(__rt::List), &slice.elem)),
        ("Box" | "Rc" | "Arc", _) if !is_text => Some((quote!(__rt::Pointer), inner)),
        ("Vec", _) => Some((quote!(__rt::List), inner)),
        ("Option", _) => Some((quote!(__rt::Optional), inner)),
        _ => None,
    }
}

/// The expression for the way in which a type is an atom.
pub fn as_atom(kind: AtomKind, ty: &Type) -> TokenStream {
    let making = match name_and_argument(ty) {
        _ if matches!(without_groups(ty), Type::Reference(_)) => quote!(borrowed),
        Some((name, _)) if name == "Cow" => quote!(owned),
        _ => quote!(copied),
    };
    match kind {
        AtomKind::Int => quote_spanned!(ty.span()=> __rt::AsInt),
        AtomKind::Float => quote_spanned!(ty.span()=> __rt::AsFloat),
        AtomKind::Bool => quote_spanned!(ty.span()=> __rt::AsBool),
        AtomKind::Interned => quote_spanned!(ty.span()=> __rt::AsName),
        AtomKind::Symbol => quote_spanned!(ty.span()=> __rt::AsSymbol::<#ty>::#making()),
        AtomKind::Str => quote_spanned!(ty.span()=> __rt::AsStr::<#ty>::#making()),
    }
}

/// The constant expression for the access to a field, in the family `family`.
pub fn access(input: &Input<'_>, family: &TokenStream, field: &Field<'_>) -> TokenStream {
    let ty = field.ty;
    match field.mark {
        Mark::Keep => quote!(__rt::Data),
        Mark::Atom(kind) => of_atoms(kind, ty),
        Mark::List => {
            let element = quote_spanned!(ty.span()=> __rt::Element<#ty>);
            quote_spanned!(ty.span()=> __rt::List(<#element as __rt::Field<#family>>::ACCESS))
        }
        _ if input.is_in_family() => quote_spanned!(ty.span()=> <#ty as __rt::Field<#family>>::ACCESS),
        _ => of_type_alone(input, family, ty),
    }
}

fn of_atoms(kind: AtomKind, ty: &Type) -> TokenStream {
    let Some((outer, inner)) = container(ty) else {
        let atom = as_atom(kind, ty);
        return quote!(__rt::Inline(#atom));
    };
    let inner = of_atoms(kind, inner);
    quote!(#outer(#inner))
}

fn of_type_alone(input: &Input<'_>, family: &TokenStream, ty: &Type) -> TokenStream {
    if !mentions_itself(input, ty) {
        return quote_spanned!(ty.span()=> __rt::Probe::<#family, #ty>::ACCESS);
    }
    if let Type::Tuple(tuple) = without_groups(ty) {
        let members = tuple.elems.iter().map(|member| of_type_alone(input, family, member));
        return quote!((#(#members,)*));
    }
    let Some((outer, inner)) = container(ty) else {
        return quote_spanned!(ty.span()=> <#ty as __rt::Field<#family>>::ACCESS);
    };
    let inner = of_type_alone(input, family, inner);
    quote!(#outer(#inner))
}

/// The parts of a field's type that a type which is alone takes as they are.
pub fn leaves<'t>(input: &Input<'_>, ty: &'t Type, found: &mut Vec<&'t Type>) {
    match (without_groups(ty), container(ty)) {
        _ if !mentions_itself(input, ty) => found.push(ty),
        (Type::Tuple(tuple), _) => tuple.elems.iter().for_each(|member| leaves(input, member, found)),
        (_, Some((_, inner))) => leaves(input, inner, found),
        _ => {}
    }
}
