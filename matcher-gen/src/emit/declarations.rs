//! Emits what the set declares: a constant for each name, and the `SIGNATURE` that a tree needs.

use super::names::{hex, ident, number, option};
use super::{Emitter, docs};
use matcher_rt::v1::{Addition, ClassEntry, Identity, Operation, SymbolEntry};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};

impl Emitter<'_> {
    /// The public modules `heads`, `classes`, `properties` and `symbols`, and `SIGNATURE`.
    pub fn declarations(&self) -> Vec<TokenStream> {
        let signature = &self.set.signature;
        let head_names = signature.operations().iter().map(|operation| &*operation.name);
        let class_names = signature.classes().iter().map(|class| &*class.name);
        let property_names = signature.properties().iter().map(|name| &**name);
        let modules = [
            constants_module("heads", "Head", &self.names.heads, head_names),
            constants_module("classes", "Class", &self.names.classes, class_names),
            constants_module("properties", "Property", &self.names.properties, property_names),
            self.symbols_module(),
        ];
        modules.into_iter().flatten().chain([self.signature_static()]).collect()
    }

    /// The public module with the name of each declared symbol, if there is any.
    fn symbols_module(&self) -> Option<TokenStream> {
        let names: Vec<_> = self.set.signature.symbols().iter().map(|symbol| &*symbol.name).collect();
        let constants = &self.names.symbols;
        // A comment on each would only repeat its value.
        (!names.is_empty()).then(|| {
            quote! {
                /// The names of the symbols that the set declares.
                #[allow(missing_docs)]
                pub mod symbols { #(pub const #constants: &str = #names;)* }
            }
        })
    }

    fn signature_static(&self) -> TokenStream {
        let signature = &self.set.signature;
        let operations = signature.operations().iter().map(operation_entry);
        let classes = signature.classes().iter().map(class_entry);
        let properties = signature.properties().iter().map(|name| name_entry(name));
        let symbols = signature.symbols().iter().map(|symbol| self.symbol_entry(symbol));
        let arrays = [
            static_array("OPERATIONS", "Operation", operations.collect()),
            static_array("CLASSES", "ClassEntry", classes.collect()),
            static_array("PROPERTIES", "Name", properties.collect()),
            static_array("SYMBOLS", "SymbolEntry", symbols.collect()),
        ];
        let fingerprint = hex(signature.fingerprint());
        let additions: Vec<_> = signature.additions().iter().map(addition_entry).collect();
        let constructor = if additions.is_empty() {
            quote!(matcher_rt::Signature::from_static(&OPERATIONS, &CLASSES, &PROPERTIES, &SYMBOLS, #fingerprint))
        } else {
            let additions = static_array("ADDITIONS", "Addition", additions);
            quote! {
                #additions
                matcher_rt::Signature::from_static_with(&OPERATIONS, &CLASSES, &PROPERTIES, &SYMBOLS, &ADDITIONS, #fingerprint)
            }
        };
        let addition_type = (!signature.additions().is_empty()).then(|| quote!(Addition,));
        quote! {
            /// The declarations, for `Store::new` or your own `Terms`.
            pub static SIGNATURE: matcher_rt::Signature = {
                use matcher_rt::v1::{#addition_type ClassEntry, Name, Operation, SymbolEntry};
                #(#arrays)*
                #constructor
            };
        }
    }

    fn symbol_entry(&self, symbol: &SymbolEntry) -> TokenStream {
        let name = &*symbol.name;
        let class = option(symbol.class.map(|class| self.names.class(class)));
        let properties = symbol.properties.iter().map(|&property| self.names.property(property));
        quote!(SymbolEntry::new(#name, #class, &[#(#properties),*]))
    }

    /// The call of the runtime's macro that numbers the patterns. It has a line for each, which a diff can follow.
    pub fn pattern_list(&self) -> String {
        let indent = self.printer.indent;
        let mut text = format!("{indent}rt::patterns! {{\n");
        for (variant, entry) in self.names.variants.iter().zip(&self.set.entries) {
            text += &format!("{indent}{indent}{variant} = {},\n", Literal::string(&entry.name.value));
        }
        text + indent + "}\n"
    }

    /// The constants for the symbols that the code uses, and the function by which a switch tells them apart by name.
    pub fn symbol_items(&self) -> Vec<TokenStream> {
        let mut items = Vec::new();
        if !self.switched_symbols.is_empty() {
            let symbols = self.set.signature.symbols();
            let names = self.switched_symbols.iter().map(|&index| Literal::byte_string(symbols[index].name.as_bytes()));
            let tops = self.switched_symbols.iter().map(|&index| self.symbol_top(index));
            items.push(quote! {
                fn symbol_top(name: &str) -> Head { match name.as_bytes() { #(#names => #tops,)* _ => tag::SYMBOL_TOP } }
            });
        }
        let used = self.used_symbols.borrow();
        if !used.is_empty() {
            let constants = used.iter().map(|&index| &self.names.symbols[index]);
            let indices = used.iter().map(|&index| number(index));
            items.push(quote! {
                mod atoms {
                    use super::{Head, tag::top_of_symbol};
                    #(pub const #constants: Head = top_of_symbol(#indices);)*
                }
            });
        }
        items
    }
}

/// A public module that numbers `constants` from 0, as values of the runtime's type `type_name`.
///
/// Each is documented by its name as the set spells it. Without constants, there is no module.
fn constants_module<'a>(
    module_name: &str,
    type_name: &str,
    constants: &[Ident],
    names_in_set: impl Iterator<Item = &'a str>,
) -> Option<TokenStream> {
    if constants.is_empty() {
        return None;
    }
    let type_name = ident(type_name);
    let mut items = TokenStream::new();
    for (index, (constant, name)) in constants.iter().zip(names_in_set).enumerate() {
        let doc = docs::comment([docs::code(name)]);
        let index = number(index);
        items.extend(quote!(#doc pub const #constant: matcher_rt::#type_name = matcher_rt::#type_name(#index);));
    }
    let doc = docs::comment([format!("The {module_name} that the set declares.")]);
    let module_name = ident(module_name);
    Some(quote!(#doc pub mod #module_name { #items }))
}

fn static_array(name: &str, element_type: &str, elements: Vec<TokenStream>) -> TokenStream {
    let name = ident(name);
    let element_type = ident(element_type);
    let count = number(elements.len());
    quote!(static #name: [#element_type; #count] = [#(#elements),*];)
}

fn operation_entry(operation: &Operation) -> TokenStream {
    let name = &*operation.name;
    let laws = operation.laws;
    // `Operation::new` reads the laws from these bits.
    let law_bits =
        number(u8::from(laws.associative) | u8::from(laws.commutative) << 1 | u8::from(laws.one_identity) << 2);
    let min_arity = number(operation.min_arity);
    let max_arity = option(operation.max_arity.map(number));
    quote!(Operation::new(#name, #law_bits, #min_arity, #max_arity))
}

fn addition_entry(addition: &Addition) -> TokenStream {
    let commutes = option(addition.commutes.map(|positions| {
        let positions = positions.map(number);
        quote!([#(#positions),*])
    }));
    let identity = option(addition.identity.as_ref().map(|identity| {
        let (variant, value) = match identity {
            Identity::Int(value) => (quote!(Int), number(*value)),
            Identity::Float(value) => (quote!(Float), Literal::f64_suffixed(*value).into_token_stream()),
            Identity::Str(text) => (quote!(Str), name_entry(text)),
            Identity::Symbol(name) => (quote!(Symbol), name_entry(name)),
        };
        quote!(matcher_rt::v1::Identity::#variant(#value))
    }));
    quote!(Addition { commutes: #commutes, identity: #identity })
}

fn class_entry(class: &ClassEntry) -> TokenStream {
    let name = &*class.name;
    let end = number(class.end);
    quote!(ClassEntry::new(#name, #end))
}

fn name_entry(name: &str) -> TokenStream {
    quote!(Name::Borrowed(#name))
}
