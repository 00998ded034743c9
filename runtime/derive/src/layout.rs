//! Finds the children in a field by the spelling of its type, and writes the code that goes through them.
//!
//! Each method takes the name of a variable that holds a reference to such a field.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::{Error, GenericArgument, Ident, Index, PathArguments, Result, Type};

pub enum Layout {
    /// It holds no children.
    Data,
    Child,
    /// A `Box`, an `Rc` or an `Arc`.
    Pointer(Box<Layout>),
    List(Box<Layout>),
    Optional(Box<Layout>),
    Tuple(Vec<Layout>),
}

fn mentions(tokens: TokenStream, tree: &Ident) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(ident) => ident == *tree || ident == "Self",
        TokenTree::Group(group) => mentions(group.stream(), tree),
        _ => false,
    })
}

impl Layout {
    pub fn new(field: &Type, tree: &Ident) -> Result<Self> {
        let unsupported = || {
            let message = "children are found only in `Box`, `Rc`, `Arc`, `Vec`, `Option` and tuples; \
                           add `#[tree(keep)]` to leave this field as it is";
            Error::new_spanned(field, message)
        };
        let last = match field {
            _ if !mentions(field.to_token_stream(), tree) => return Ok(Self::Data),
            Type::Paren(inner) => return Self::new(&inner.elem, tree),
            Type::Group(inner) => return Self::new(&inner.elem, tree),
            Type::Tuple(tuple) => {
                return tuple
                    .elems
                    .iter()
                    .map(|member| Self::new(member, tree))
                    .collect::<Result<_>>()
                    .map(Self::Tuple);
            }
            Type::Path(path) => path.path.segments.last().ok_or_else(unsupported)?,
            _ => return Err(unsupported()),
        };
        if last.ident == *tree || last.ident == "Self" {
            return Ok(Self::Child);
        }
        let PathArguments::AngleBracketed(generics) = &last.arguments else { return Err(unsupported()) };
        let Some(GenericArgument::Type(inner)) = generics.args.first() else { return Err(unsupported()) };
        let container = match last.ident.to_string().as_str() {
            "Box" | "Rc" | "Arc" => Self::Pointer,
            "Vec" => Self::List,
            "Option" => Self::Optional,
            _ => return Err(unsupported()),
        };
        Ok(container(Box::new(Self::new(inner, tree)?)))
    }

    /// Whether it is exactly one child.
    pub fn is_single(&self) -> bool {
        matches!(self, Self::Child) || matches!(self, Self::Pointer(inner) if inner.is_single())
    }

    pub fn is_list_of_children(&self) -> bool {
        matches!(self, Self::List(element) if element.is_single())
    }

    /// The statements that add the children to `parts`.
    pub fn add_children(&self, field: &Ident) -> TokenStream {
        self.for_each_leaf(field, &|leaf| match leaf {
            Self::Child => quote!(__rt::child(parts, #field);),
            _ => quote!(),
        })
    }

    /// The statements that add all else to the key in `parts`.
    pub fn add_key(&self, field: &Ident) -> TokenStream {
        self.for_each_leaf(field, &|leaf| match leaf {
            Self::Data => quote!(__rt::Key(#field).add_to(parts);),
            _ => quote!(),
        })
    }

    /// Runs `code` with the variable `field` bound to each child and each piece of data in turn.
    fn for_each_leaf(&self, field: &Ident, code: &dyn Fn(&Self) -> TokenStream) -> TokenStream {
        match self {
            Self::Data | Self::Child => code(self),
            Self::Pointer(inner) => {
                let inner = inner.for_each_leaf(field, code);
                quote!({ let #field = &**#field; #inner })
            }
            Self::List(inner) | Self::Optional(inner) => {
                let inner = inner.for_each_leaf(field, code);
                quote!(for #field in #field.iter() { #inner })
            }
            Self::Tuple(members) => {
                let indices = (0..members.len()).map(Index::from);
                let members = members.iter().map(|member| member.for_each_leaf(field, code));
                quote!(#({ let #field = &#field.#indices; #members })*)
            }
        }
    }

    /// The expression for a copy of `field` with the next of `children` in place of its own.
    pub fn copy(&self, field: &Ident) -> TokenStream {
        match self {
            Self::Data => quote!(::core::clone::Clone::clone(#field)),
            Self::Child => quote!(children.next()?),
            Self::Pointer(inner) => {
                let inner = inner.copy(field);
                quote!(__rt::point_to({ let #field = &**#field; #inner }))
            }
            Self::List(inner) => {
                let inner = inner.copy(field);
                quote!(#field.iter().map(|#field| Some(#inner)).collect::<Option<__rt::Vec<_>>>()?)
            }
            Self::Optional(inner) => {
                let inner = inner.copy(field);
                quote!(match #field { Some(#field) => Some(#inner), None => None })
            }
            Self::Tuple(members) => {
                let indices = (0..members.len()).map(Index::from);
                let members = members.iter().map(|member| member.copy(field));
                quote!((#({ let #field = &#field.#indices; #members },)*))
            }
        }
    }

    /// The expression for a single child, which is the value of `child`, in its pointers.
    pub fn wrap(&self, child: TokenStream) -> TokenStream {
        let Self::Pointer(inner) = self else { return child };
        let inner = inner.wrap(child);
        quote!(__rt::point_to(#inner))
    }

    /// The expression that tells whether `field` and `other_field` are equal apart from their children.
    pub fn is_like(&self, field: &Ident) -> TokenStream {
        let other = format_ident!("other_{field}");
        match self {
            Self::Data => quote!((#field == #other)),
            Self::Child => quote!(true),
            Self::Pointer(inner) => {
                let inner = inner.is_like(field);
                quote!(({ let (#field, #other) = (&**#field, &**#other); #inner }))
            }
            Self::List(inner) | Self::Optional(inner) => {
                let inner = inner.is_like(field);
                let pairs = quote!(#field.iter().zip(#other.iter()));
                quote!((#field.iter().len() == #other.iter().len() && #pairs.all(|(#field, #other)| #inner)))
            }
            Self::Tuple(members) => {
                let indices = (0..members.len()).map(Index::from);
                let members = members.iter().map(|member| member.is_like(field));
                quote!((true #(&& { let (#field, #other) = (&#field.#indices, &#other.#indices); #members })*))
            }
        }
    }
}
