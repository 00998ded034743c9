//! The derive macro of `matcher_rt::Tree`. Use it through the feature `derive` of `matcher-rt`.
//!
//! `input` reads the type and its attributes, and `access` chooses how each field is gone through. `member` writes what
//! each type gets, with `checks` and `methods`. `family` writes what only the type that lists a family gets.
#![forbid(unsafe_code)]

mod access;
mod checks;
mod family;
mod input;
mod member;
mod methods;
mod operators;

use input::{Input, Membership};
use proc_macro::TokenStream;
use quote::quote;

/// Lets the matcher of a generated module match and rewrite an enum or a struct.
///
/// | On the type | Meaning |
/// |---|---|
/// | `set = rules` | The path of the generated module |
/// | `family(Block, Stmt)` | With `set`: the other types of the tree |
/// | `family = Expr` | In place of `set`: this type is one of those that `Expr` lists |
/// | `transient("D", "Tmp")` | With `set`: heads that only occur in the middle of a rewrite, and have no variant |
/// | `operators` | Alone, on an enum without fields: its variants are heads, for a field that is marked `head` |
///
/// | On a variant or a struct | Meaning |
/// |---|---|
/// | `name = "+"` | Its head or symbol, if that is not its own name |
/// | `int`, `float`, `bool`, `symbol`, `str`, `interned` | It is the atom that its one field holds |
/// | `wrapper` | It stands for its one child, as parentheses do |
/// | `unique` | It equals only itself |
///
/// | On a field | Meaning |
/// |---|---|
/// | `flatten` | The node is what this field is, as with the `kind` of a struct that adds a span |
/// | `head` | This operator chooses the head. With `prefix = "Assign"`, `Add` is the head `AssignAdd` |
/// | `ignore` | It is kept and never compared. A new node inherits it, or gets `inherit = function` of that, or `new = value` |
/// | `symbol`, `interned` | The text or the name in it is a symbol |
/// | `list` | It is a list of another crate, which dereferences to a slice and can be collected |
/// | `keep` | It is data that is compared, and in which rules do not look |
///
/// All are written `#[tree(...)]`. The page "Your own trees" of the manual explains them.
#[proc_macro_derive(Tree, attributes(tree))]
pub fn derive_tree(item: TokenStream) -> TokenStream {
    let item = syn::parse_macro_input!(item as syn::DeriveInput);
    let items = match Input::new(&item) {
        Ok(input) if matches!(input.membership, Membership::Operators) => operators::implement(&input),
        Ok(input) => [member::implement(&input), family::implement(&input)].into_iter().collect(),
        Err(error) => return error.into_compile_error().into(),
    };
    quote! {
        #[allow(unused, non_upper_case_globals, private_interfaces, unnameable_types, unreachable_pub)]
        #[allow(missing_docs, missing_debug_implementations, clippy::all, clippy::pedantic, clippy::nursery)]
        const _: () = {
            use ::core::option::Option::{self, None, Some};
            use ::matcher_rt::tree::derive::{self as __rt, NoDefault as _, NoKey as _, NotAField as _};
            #items
        };
    }
    .into()
}
