//! Writes the methods of `Member`. Each is a `match` over the variants, or tries them in turn.

use crate::access::{access, as_atom};
use crate::checks::{meanings_of, shape_of};
use crate::input::{AtomKind, Field, Inheritance, Input, Mark, Sort, Variant};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::Ident;

pub struct Methods<'m> {
    pub input: &'m Input<'m>,
    pub family: &'m TokenStream,
}

/// The variable that holds a reference to the field with this index.
fn own(index: usize) -> Ident {
    format_ident!("__field_{index}")
}

/// The same, in the second of two nodes.
fn other(index: usize) -> Ident {
    format_ident!("__other_{index}")
}

/// The variant with these values or patterns in its fields.
fn with_fields(variant: &Variant<'_>, values: impl IntoIterator<Item = impl ToTokens>) -> TokenStream {
    let name = variant.ident;
    let path = if variant.is_struct { quote!(Self) } else { quote!(Self::#name) };
    let (members, values) = (variant.fields.iter().map(|field| &field.member), values.into_iter());
    quote!(#path { #(#members: #values),* })
}

fn pattern(variant: &Variant<'_>, variable: fn(usize) -> Ident) -> TokenStream {
    with_fields(variant, (0..variant.fields.len()).map(variable))
}

/// The meaning of a variant that the set may know, whose fields are in their variables.
fn meaning(variant: &Variant<'_>) -> TokenStream {
    let meanings = meanings_of(variant);
    let index = variant.operator().map_or(quote!(0), |(index, _)| {
        let operator = own(index);
        quote!(__rt::Operator::index(#operator))
    });
    quote!(#meanings[#index])
}

fn clone(index: usize) -> TokenStream {
    let field = own(index);
    quote!(::core::clone::Clone::clone(#field))
}

impl Methods<'_> {
    pub fn all(&self) -> TokenStream {
        let family = self.family;
        let describe = self.each_variant(Self::describe);
        let copy = self.each_variant(Self::copy);
        let visit_ignored = self.each_variant(Self::visit_ignored);
        let lend_children = self.each_variant(Self::lend_children);
        let (is_like, make, child_kinds, stand_in) = (self.is_like(), self.make(), self.child_kinds(), self.stand_in());
        quote! {
            #[inline(always)]
            fn describe<'__a>(&'__a self, __description: &mut __rt::Description<'__a, '_, #family>) {
                let () = <Self as __rt::Member<#family>>::CHECK;
                #describe
            }

            fn is_like(&self, __other: &Self) -> bool { #is_like }

            #[inline]
            fn copy(&self, __children: &mut __rt::Children<'_, #family>) -> Option<Self> { Some(#copy) }

            #[inline]
            fn make(__label: __rt::Label<'_>, __children: &mut __rt::Children<'_, #family>) -> Option<Self> { #make }

            #[inline]
            fn child_kinds(__head: ::matcher_rt::Head, __count: usize, __kinds: &mut __rt::Vec<__rt::Kind>) -> bool {
                #child_kinds
            }

            fn visit_ignored<'__a>(&'__a self, __visit: __rt::IgnoredFields<'__a, '_>) { #visit_ignored }

            fn stand_in(&self) -> Self { #stand_in }

            fn lend_children<'__a>(&'__a mut self, __loan: &mut __rt::Loan<'__a, '_, #family>) { #lend_children }
        }
    }

    /// A `match` on `self`, with this code for each variant.
    fn each_variant(&self, body: impl Fn(&Self, &Variant<'_>) -> TokenStream) -> TokenStream {
        let arms = self.input.variants.iter().map(|variant| {
            let (pattern, body) = (pattern(variant, own), body(self, variant));
            quote!(#pattern => { #body })
        });
        // An enum without variants has no values, which only a match on the value itself shows.
        if self.input.variants.is_empty() { quote!(match *self {}) } else { quote!(match self { #(#arms)* }) }
    }

    /// A call of a method of the field's access or, if the field is flattened, of the like method of its type.
    fn call(&self, field: &Field<'_>, [of_access, of_member]: [&str; 2], arguments: TokenStream) -> TokenStream {
        let (family, ty) = (self.family, field.ty);
        if let Mark::Flatten = field.mark {
            let method = format_ident!("{of_member}");
            return quote_spanned!(field.span()=> <#ty as __rt::Member<#family>>::#method(#arguments));
        }
        let (method, access) = (format_ident!("{of_access}"), access(self.input, family, field));
        quote_spanned!(field.span()=> __rt::Access::<#family, #ty>::#method(#access, #arguments))
    }

    fn describe(&self, variant: &Variant<'_>) -> TokenStream {
        let unique = variant.is_unique.then(|| quote!(__description.is_unique = true;));
        let contents = variant.contents().map(|(index, field)| {
            let value = own(index);
            match variant.sort {
                Sort::Atom(kind) => {
                    let (atom, ty) = (as_atom(kind, field.ty), field.ty);
                    let label = quote_spanned!(field.span()=> __rt::AsAtom::<#ty>::label(#atom, #value));
                    quote!(__description.label = #label)
                }
                _ => self.call(field, ["show", "describe"], quote!(#value, __description)),
            }
        });
        let label = match variant.sort {
            Sort::Named => {
                let (meaning, key) = (meaning(variant), self.key(variant));
                quote! {
                    __description.label = __rt::label_of(#meaning);
                    if let __rt::Label::Unknown = __description.label { #key }
                }
            }
            Sort::Wrapper => quote!(__description.label = __rt::Label::Wrapper;),
            _ => quote!(),
        };
        quote!(#unique #label #(#contents;)*)
    }

    /// The statements that hash an unknown node, as far as its fields allow.
    fn key(&self, variant: &Variant<'_>) -> TokenStream {
        let name = &variant.name;
        let operator = variant.operator().map(|(index, _)| own(index)).into_iter();
        let fields = variant.contents().map(|(index, field)| {
            let (value, access) = (own(index), access(self.input, self.family, field));
            quote!(if !__rt::shape_of(#access).has_children { __rt::Key(#value).add_to(__description); })
        });
        quote!(__description.key(#name); #(__description.key(&__rt::Operator::index(#operator));)* #(#fields)*)
    }

    fn is_like(&self) -> TokenStream {
        let arms = self.input.variants.iter().map(|variant| {
            let tests = variant.fields.iter().enumerate().map(|(index, field)| {
                let (left, right) = (own(index), other(index));
                match (&field.mark, variant.sort) {
                    (Mark::Ignore(_), _) => quote!(true),
                    (Mark::Head(_), _) => quote!(__rt::Operator::index(#left) == __rt::Operator::index(#right)),
                    (_, Sort::Atom(_)) => quote!(#left == #right),
                    _ => self.call(field, ["is_like"; 2], quote!(#left, #right)),
                }
            });
            let (left, right) = (pattern(variant, own), pattern(variant, other));
            quote!((#left, #right) => true #(&& #tests)*,)
        });
        quote!(match (self, __other) { #(#arms)* _ => false })
    }

    /// The statement that tells `receiver` whether the variant's plain fields are children.
    fn set_has_atoms(variant: &Variant<'_>, receiver: TokenStream) -> TokenStream {
        let meaning = meaning(variant);
        if variant.sort == Sort::Named { quote!(#receiver.has_atoms = #meaning.is_head();) } else { quote!() }
    }

    fn copy(&self, variant: &Variant<'_>) -> TokenStream {
        let values = variant.fields.iter().enumerate().map(|(index, field)| {
            let value = own(index);
            match (&field.mark, variant.sort) {
                (Mark::Ignore(_) | Mark::Head(_), _) | (_, Sort::Atom(_)) => clone(index),
                _ => {
                    let copy = self.call(field, ["copy"; 2], quote!(#value, __children));
                    quote!(#copy?)
                }
            }
        });
        let (has_atoms, copy) = (Self::set_has_atoms(variant, quote!(__children)), with_fields(variant, values));
        quote!(#has_atoms #copy)
    }

    /// The statement that runs `then` if a variant has the meaning `__meaning` and can hold `__count` arguments.
    fn if_it_fits(variant: &Variant<'_>, then: TokenStream) -> TokenStream {
        let (meanings, shape) = (meanings_of(variant), shape_of(variant));
        let operator = match variant.operator() {
            Some(_) => quote!(#meanings.iter().position(|&own| own == __meaning)),
            None => quote!((#meanings[0] == __meaning).then_some(0)),
        };
        quote!(if let Some(__operator) = #operator { if let Some(__spare) = #shape.spare_of(__count) { #then } })
    }

    fn make(&self) -> TokenStream {
        let variants = || self.input.variants.iter();
        let named = variants().filter(|variant| variant.sort == Sort::Named).map(|variant| {
            let node = self.new_node(variant, |field| {
                let value = self.call(field, ["make"; 2], quote!(__spare, __children));
                quote!(#value?)
            });
            Self::if_it_fits(variant, quote!(return Some(#node);))
        });
        let others = variants().filter_map(|variant| {
            let (_, field) = variant.contents().next()?;
            let value = match variant.sort {
                Sort::Atom(kind) => {
                    let (atom, ty) = (as_atom(kind, field.ty), field.ty);
                    quote_spanned!(field.span()=> __rt::AsAtom::<#ty>::value(#atom, __label))
                }
                Sort::Flattened => self.call(field, ["make"; 2], quote!(__label, __children)),
                Sort::Named | Sort::Wrapper => return None,
            };
            let node = self.new_node(variant, |_| quote!(__value));
            Some(quote!(if let Some(__value) = #value { return Some(#node); }))
        });
        quote! {
            if let Some(__meaning) = __rt::Meaning::of(__label) {
                let __count = __children.count();
                #(#named)*
            }
            #(#others)*
            None
        }
    }

    /// The expression for a node that a rule has built, which has `content` in the fields that count.
    fn new_node(&self, variant: &Variant<'_>, content: impl Fn(&Field<'_>) -> TokenStream) -> TokenStream {
        let values = variant.fields.iter().map(|field| {
            let (ty, name) = (field.ty, self.full_name(field));
            let inherit = |function: TokenStream| {
                let inherited = quote_spanned!(field.span()=> __rt::inherited::<_, #ty>);
                let default = quote!(__rt::DefaultOf::<#ty>(::core::marker::PhantomData).get());
                quote!(#inherited(__children, #name).map(#function).or_else(|| #default)?)
            };
            match &field.mark {
                Mark::Head(_) => quote!(__rt::Operator::from_index(__operator)?),
                Mark::Ignore(Inheritance::Clone) => inherit(quote!(::core::clone::Clone::clone)),
                Mark::Ignore(Inheritance::Through(function)) => inherit(quote!(#function)),
                Mark::Ignore(Inheritance::New(value)) => quote!(#value),
                _ => content(field),
            }
        });
        with_fields(variant, values)
    }

    fn child_kinds(&self) -> TokenStream {
        let calls = |variant: &Variant<'_>, arguments: TokenStream| -> Vec<_> {
            variant.contents().map(|(_, field)| self.call(field, ["kinds", "child_kinds"], arguments.clone())).collect()
        };
        let named = self.input.variants.iter().filter(|variant| variant.sort == Sort::Named).map(|variant| {
            let calls = calls(variant, quote!(__spare, __kinds));
            Self::if_it_fits(variant, quote!(#(#calls;)* return true;))
        });
        let flattened = self.input.variants.iter().filter(|variant| variant.sort == Sort::Flattened);
        let flattened = flattened.flat_map(|variant| calls(variant, quote!(__head, __count, __kinds)));
        quote!(let __meaning = __rt::Meaning::Head(__head); #(#named)* false #(|| #flattened)*)
    }

    /// The name of a field with that of its type, as `Expr.span`.
    fn full_name(&self, field: &Field<'_>) -> String {
        format!("{}.{}", self.input.item.ident, field.member.to_token_stream())
    }

    fn visit_ignored(&self, variant: &Variant<'_>) -> TokenStream {
        let visits = variant.fields.iter().enumerate().map(|(index, field)| {
            let (value, name) = (own(index), self.full_name(field));
            match field.mark {
                Mark::Ignore(Inheritance::Clone | Inheritance::Through(_)) => quote!(__visit(#name, #value)),
                Mark::Flatten => self.call(field, ["visit_ignored"; 2], quote!(#value, __visit)),
                _ => quote!(),
            }
        });
        quote!(#(#visits;)*)
    }

    /// A variant that needs nothing, if there is one. Else the node's own, with as little in it as can be.
    fn stand_in(&self) -> TokenStream {
        let variants = || self.input.variants.iter();
        if let Some(empty) = variants().find(|variant| variant.fields.is_empty()) {
            return pattern(empty, own);
        }
        let number = variants().find(|variant| variant.sort == Sort::Atom(AtomKind::Int) && variant.fields.len() == 1);
        let zero = number.map(|variant| {
            let (ty, node) = (variant.fields[0].ty, pattern(variant, own));
            quote!(if let Some(__field_0) = __rt::AsAtom::<#ty>::value(__rt::AsInt, __rt::Label::Int(0)) { return #node; })
        });
        let like_itself = self.each_variant(|this, variant| {
            let values = variant.fields.iter().enumerate().map(|(index, field)| match (&field.mark, variant.sort) {
                (Mark::Ignore(_) | Mark::Head(_), _) | (_, Sort::Atom(_)) => clone(index),
                _ => this.call(field, ["stand_in"; 2], own(index).into_token_stream()),
            });
            with_fields(variant, values)
        });
        quote!(#zero #like_itself)
    }

    fn lend_children(&self, variant: &Variant<'_>) -> TokenStream {
        let contents = variant.contents().filter(|_| !matches!(variant.sort, Sort::Atom(_)));
        let calls = contents.map(|(index, field)| {
            let value = own(index);
            self.call(field, ["lend", "lend_children"], quote!(#value, __loan))
        });
        let has_atoms = Self::set_has_atoms(variant, quote!(__loan));
        quote!(#has_atoms #(#calls;)*)
    }
}
