//! Emits a function that is one `match` with an arm for each pattern, such as `replace`.
//!
//! In a big module it would be too large, so it only chooses a *piece*, which is a function for a range of patterns:
//!
//! ```text
//! match pattern { P::First..=P::Other => replace_from_First(pattern, cx, hooks, found, result), .. }
//! ```
//!
//! A piece ends where the hash of a pattern's name says, so inserting a pattern moves no other to another piece.

use super::Emitter;
use super::names::{ident, stable_hash};
use proc_macro2::TokenStream;
use quote::quote;

/// The average number of patterns in a piece.
const PATTERNS_PER_PIECE: u32 = 64;

/// All of such a function but its arms. Its pieces have the same signature.
pub struct PerPatternFunction {
    pub name: &'static str,
    pub generics: TokenStream,
    /// Its parameters after `pattern`.
    pub parameters: TokenStream,
    /// The names of those parameters, for passing them on to a piece.
    pub args: TokenStream,
    pub result: TokenStream,
    /// Its attributes in a module that is not big.
    pub attributes: TokenStream,
    /// Gives its body, or that of a piece, from the arms and from whether the module is big.
    pub body: fn(TokenStream, bool) -> TokenStream,
}

/// The arm for one pattern.
pub struct PatternArm {
    pub pattern: usize,
    /// The whole arm, but for its comma.
    pub code: TokenStream,
}

impl PerPatternFunction {
    /// A function with this signature.
    fn definition(&self, name: &str, body: TokenStream) -> TokenStream {
        let Self { generics, parameters, result, .. } = self;
        let name = ident(name);
        quote!(pub fn #name #generics(pattern: u32, #parameters) #result { #body })
    }
}

fn joined(arms: &[PatternArm]) -> TokenStream {
    let arms = arms.iter().map(|arm| &arm.code);
    quote!(#(#arms,)*)
}

impl Emitter<'_> {
    pub fn ends_piece(&self, pattern: usize) -> bool {
        stable_hash(&self.set.entries[pattern].name.value).is_multiple_of(PATTERNS_PER_PIECE)
    }

    /// Adds the function, with its pieces if the module is big. `arms` are in the order of their patterns.
    pub fn add_per_pattern_function(&mut self, function: &PerPatternFunction, arms: &[PatternArm]) {
        if !self.is_big {
            let whole = function.definition(function.name, (function.body)(joined(arms), false));
            let attributes = &function.attributes;
            self.add_function(quote!(#attributes #whole));
            return;
        }
        let pieces: Vec<_> = arms.split_inclusive(|arm| self.ends_piece(arm.pattern)).collect();
        let mut calls = Vec::new();
        for piece in pieces {
            let [first, last] = [&piece[0], &piece[piece.len() - 1]].map(|arm| &self.names.variants[arm.pattern]);
            let name = format!("{}_from_{first}", function.name);
            let args = &function.args;
            let callee = ident(&name);
            calls.push(PatternArm {
                pattern: piece[0].pattern,
                code: quote!(P::#first..=P::#last => #callee(pattern, #args)),
            });
            let definition = function.definition(&name, (function.body)(joined(piece), true));
            self.add_function(quote!(#[inline(never)] #definition));
        }
        let calls = joined(&calls);
        self.add_function(function.definition(function.name, quote!(match pattern { #calls _ => None })));
    }
}
