//! Writes the `impl` of `Operator` for an enum without fields.

use crate::checks::variant_name;
use crate::input::Input;
use proc_macro2::TokenStream;
use quote::quote;

pub fn implement(input: &Input<'_>) -> TokenStream {
    let name = &input.item.ident;
    let names = input.variants.iter().map(variant_name);
    let variants: Vec<_> = input.variants.iter().map(|variant| variant.ident).collect();
    let indices: Vec<_> = (0..variants.len()).collect();
    quote! {
        #[automatically_derived]
        impl __rt::Operator for #name {
            const NAMES: &'static [__rt::VariantName] = &[#(#names),*];

            #[inline]
            fn index(&self) -> usize {
                match *self { #(Self::#variants {} => #indices,)* }
            }

            #[inline]
            fn from_index(index: usize) -> Option<Self> {
                match index { #(#indices => Some(Self::#variants {}),)* _ => None }
            }
        }
    }
}
