//! Puts the module together: a header, the public items, and then a private `mod search` with all the rest.
//!
//! The module has no inner attributes, so that `include!` accepts it, and each of its items is hidden from rustfmt.

use super::names::number;
use super::{Emitter, FIRST_LINE};
use crate::model::display::one_line;
use proc_macro2::TokenStream;
use quote::quote;
use std::path::Path;

/// rustc compiles modules in parallel, and needs memory for only a few at a time.
const FUNCTIONS_PER_UNIT: usize = 200;

const SKIP_RUSTFMT: &str = "\n#[rustfmt::skip]\n";
const ALLOW_LINTS: &str = "#[allow(clippy::all, clippy::pedantic, clippy::nursery, unreachable_pub, unused)]\n";

impl Emitter<'_> {
    /// The text of the whole module.
    pub fn into_module(mut self) -> String {
        self.add_net_functions();
        self.add_decode_function();
        let rewriting_methods = self.add_rewriting_functions();

        let mut text = self.header();
        for item in self.public_items() {
            text += SKIP_RUSTFMT;
            text += &self.printer.print(item, 0);
        }
        self.progress.advance(self.set.entries.len());

        text += SKIP_RUSTFMT;
        text += ALLOW_LINTS;
        text += "mod search {\n";
        for item in self.private_items(rewriting_methods) {
            text += &self.printer.print(item, 1);
            text += "\n";
        }
        self.write_functions(&mut text);
        // Every item is followed by a blank line, which the last one does not need.
        text.pop();
        text + "}\n"
    }

    /// Only the set's file name appears, so that the module is the same wherever it is generated from.
    fn header(&self) -> String {
        let path = Path::new(&self.set.source.name);
        let file = one_line(&path.file_name().unwrap_or_default().to_string_lossy());
        format!(
            "{FIRST_LINE} from {file}. Do not edit: change the set, then run\n\
             // `matcher-gen gen {file} -o <this file>`.\n"
        )
    }

    fn public_items(&self) -> Vec<TokenStream> {
        let runtime_level = number(matcher_rt::v1::LEVEL);
        let mut items = vec![
            quote!(
                #[allow(unused_imports)]
                use matcher_rt::{Context, Head, Seq, Value};
            ),
            quote!(const _: () = matcher_rt::v1::require(#runtime_level);),
            self.patterns_struct(),
            self.matcher_function(),
        ];
        if self.has_hooks() {
            items.push(self.hooks_trait());
        }
        items.push(self.match_enum());
        items.extend(self.declarations());
        items
    }

    /// What `mod search` holds before its functions.
    fn private_items(&self, rewriting_methods: TokenStream) -> Vec<TokenStream> {
        let hooks = if self.has_hooks() { quote!(Hooks,) } else { quote!() };
        let imports = quote! {
            use super::{#hooks Match, Patterns, classes, heads, properties};
            use matcher_rt::v1::{self as rt, Bag, Search, Sink, int, of};
            use matcher_rt::{Build, Scope, Terms, Value};
        };
        let mut items = vec![imports, self.program_impl(rewriting_methods)];
        items.extend(self.match_impls());
        items.extend(self.private_constants());
        items
    }

    /// Appends the functions, in submodules if there are many.
    fn write_functions(&self, text: &mut String) {
        let needs_units = self.functions.len() > FUNCTIONS_PER_UNIT;
        let indent = self.printer.indent;
        for (unit, functions) in self.functions.chunks(FUNCTIONS_PER_UNIT).enumerate() {
            let functions = functions.join("\n");
            if needs_units {
                // These modules only divide the compiler's work, so their contents are not indented further.
                *text += &format!("{indent}use unit_{unit}::*;\n");
                *text += &format!("{indent}mod unit_{unit} {{\n");
                *text += &format!("{indent}use super::*;\n\n");
                *text += &functions;
                *text += &format!("{indent}}}\n");
            } else {
                *text += &functions;
            }
            text.push('\n');
        }
    }
}
