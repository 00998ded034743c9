//! The derive macro of `matcher_rt::Tree`. Use it through the feature `derive` of `matcher-rt`.
//!
//! `input` reads the enum, `layout` finds the children in a field, and `output` writes the `impl`.
#![forbid(unsafe_code)]

mod input;
mod layout;
mod output;

use proc_macro::TokenStream;

/// Lets the matcher of a generated module match and rewrite an enum.
///
/// | Attribute | On | Meaning |
/// |---|---|---|
/// | `#[tree(set = rules)]` | The enum | The path of the generated module. It is required |
/// | `#[tree(transient("D", "Tmp"))]` | The enum | Heads that only occur in the middle of a rewrite, and have no variant |
/// | `#[tree(name = "+")]` | A variant | Its head or symbol, if that is not the variant's own name |
/// | `#[tree(int)]`, `#[tree(float)]` | A variant with one field | It is a number, of any integer or float type |
/// | `#[tree(symbol)]`, `#[tree(str)]` | A variant with one field | It is a symbol or a string, such as a `String` |
/// | `#[tree(keep)]` | A field | It mentions the enum, but rules are not to look into it |
///
/// The fields of a head are `Box`es, `Rc`s or `Arc`s of the enum, and at most one `Vec` of it. A variant that the set
/// does not know can have any fields, and its children can also be inside `Option`s and tuples.
#[proc_macro_derive(Tree, attributes(tree))]
pub fn derive_tree(item: TokenStream) -> TokenStream {
    let item = syn::parse_macro_input!(item as syn::DeriveInput);
    input::TreeEnum::new(&item).map_or_else(syn::Error::into_compile_error, |tree| output::implement(&tree)).into()
}
