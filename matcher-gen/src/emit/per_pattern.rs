//! Emits a function that is one `match` on a pattern's number, such as `decode`.
//!
//! In a small module it is always inlined, so that the `match` folds away where the number is known. In a big one it
//! would be too large, so it only chooses a *piece*, which is a function for a range of patterns:
//!
//! ```text
//! match pattern / 64 { 0 => decode_0(pattern, v), 1 => decode_1(pattern, v), .. }
//! ```

use super::Emitter;
use super::names::{ident, number};
use proc_macro2::TokenStream;
use quote::quote;

const PATTERNS_PER_PIECE: usize = 64;

/// All of such a function but its arms. Its pieces have the same signature.
pub struct PerPatternFunction {
    pub name: &'static str,
    pub generics: TokenStream,
    /// Its parameters after `pattern`.
    pub parameters: TokenStream,
    /// The names of those parameters, for passing them on to a piece.
    pub args: TokenStream,
    pub result_type: TokenStream,
    /// Its result for a pattern that has no arm.
    pub otherwise: TokenStream,
}

/// One arm of a `match` on a number.
pub struct NumberedArm {
    pub number: usize,
    pub body: TokenStream,
}

impl PerPatternFunction {
    /// A function with this signature, called `name`, that is a `match` on `key`.
    fn definition(&self, name: &str, key: TokenStream, arms: &[NumberedArm]) -> TokenStream {
        let Self { generics, parameters, result_type, otherwise, .. } = self;
        let name = ident(name);
        let numbers = arms.iter().map(|arm| number(arm.number));
        let bodies = arms.iter().map(|arm| &arm.body);
        quote! {
            pub fn #name #generics(pattern: u32, #parameters) -> #result_type {
                match #key { #(#numbers => #bodies,)* _ => #otherwise }
            }
        }
    }
}

impl Emitter<'_> {
    /// Adds the function, with its pieces if the module is big. `arms` are in the order of their patterns.
    pub fn add_per_pattern_function(&mut self, function: &PerPatternFunction, arms: &[NumberedArm]) {
        if !self.is_big {
            let whole = function.definition(function.name, quote!(pattern), arms);
            self.add_function(quote!(#[inline(always)] #whole));
            return;
        }
        let piece_of = |arm: &NumberedArm| arm.number / PATTERNS_PER_PIECE;
        let mut calls = Vec::new();
        for piece_arms in arms.chunk_by(|left, right| piece_of(left) == piece_of(right)) {
            let piece = piece_of(&piece_arms[0]);
            let name = format!("{}_{piece}", function.name);
            let definition = function.definition(&name, quote!(pattern), piece_arms);
            self.add_function(quote!(#[inline(never)] #definition));

            let name = ident(&name);
            let args = &function.args;
            calls.push(NumberedArm { number: piece, body: quote!(#name(pattern, #args)) });
        }
        let piece_size = number(PATTERNS_PER_PIECE);
        self.add_function(function.definition(function.name, quote!(pattern / #piece_size), &calls));
    }
}
