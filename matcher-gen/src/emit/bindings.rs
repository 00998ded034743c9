//! Emits `bindings`, which shows the fields of a match as values.
//!
//! It is a table for the runtime's macro, with a line for each pattern. A big module has a function for each piece of
//! the table, as `per_pattern.rs` explains.

use super::Emitter;
use super::names::ident;
use quote::quote;

/// Each result gets a copy of an inlined table before that folds away, so the build time is quadratic in the patterns.
const MOST_PATTERNS_INLINED: usize = 48;

impl Emitter<'_> {
    pub fn add_bindings_function(&mut self) {
        let has_variables = |&pattern: &usize| !self.set.entries[pattern].variables.is_empty();
        let patterns: Vec<_> = (0..self.set.entries.len()).filter(has_variables).collect();
        if !self.is_big {
            let inline = if patterns.len() <= MOST_PATTERNS_INLINED { "always" } else { "never" };
            return self.add_bindings_table(&format!("#[inline({inline})] fn bindings"), &patterns);
        }
        let mut arms = Vec::new();
        let pieces: Vec<_> = patterns.split_inclusive(|&pattern| self.ends_piece(pattern)).collect();
        for piece in pieces {
            let [first, last] = [piece[0], piece[piece.len() - 1]].map(|pattern| &self.names.variants[pattern]);
            let name = ident(&format!("bindings_from_{first}"));
            arms.push(quote!(P::#first..=P::#last => #name(found, visit)));
            self.add_bindings_table(&format!("#[inline(never)] fn {name}"), piece);
        }
        self.add_function(quote! {
            pub fn bindings<T: Copy>(found: &Match<T>, visit: &mut dyn FnMut(&[Value<T>])) {
                match found.priority() as u32 { #(#arms,)* _ => visit(&[]) }
            }
        });
    }

    fn add_bindings_table(&mut self, declaration: &str, patterns: &[usize]) {
        let indent = self.printer.indent;
        let mut text = format!("{indent}rt::bindings! {{\n{indent}{indent}{declaration};\n");
        for &pattern in patterns {
            text += &format!("{indent}{indent}{},\n", self.bindings_line(pattern));
        }
        self.functions.push(text + indent + "}\n");
    }

    fn bindings_line(&self, pattern: usize) -> String {
        let names = &self.names.fields[pattern];
        // A field hides the function of its name.
        let of = if names.iter().any(|name| name == "of") { "rt::of" } else { "of" };
        let field = |(name, field_type): (_, &super::FieldType)| match field_type.conversion(of) {
            Some(function) => format!("{name}: {function}"),
            None => format!("{name}"),
        };
        let fields: Vec<_> = names.iter().zip(&self.field_types[pattern]).map(field).collect();
        let hidden = self.set.entries[pattern].variables.len() - names.len();
        let hidden = if hidden > 0 { format!(";{}", " _".repeat(hidden)) } else { String::new() };
        format!("{}({}{hidden})", self.names.variants[pattern], fields.join(", "))
    }
}
