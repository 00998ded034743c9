//! Emits what the set declares: a constant for each name, and the `SIGNATURE` that a tree needs.

use super::names::{hex, ident, number, option};
use super::{Emitter, docs};
use matcher_rt::v1::{Addition, ClassEntry, Identity, Laws, Operation, SymbolEntry};
use matcher_rt::{Class, Signature};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};

impl Emitter<'_> {
    /// The public modules `heads`, `classes`, `properties` and `symbols`, and `SIGNATURE`.
    pub fn declarations(&self) -> Vec<TokenStream> {
        let signature = &self.set.signature;
        let runtime = self.runtime_crate();
        let head_names = signature.operations().iter().map(|operation| &*operation.name);
        let class_names = signature.classes().iter().map(|class| &*class.name);
        let property_names = signature.properties().iter().map(|name| &**name);
        let modules = [
            constants_module("heads", quote!(#runtime::Head), &self.names.heads, head_names),
            constants_module("classes", quote!(#runtime::Class), &self.names.classes, class_names),
            constants_module("properties", quote!(#runtime::Property), &self.names.properties, property_names),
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
        let runtime = self.runtime_crate();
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
        let constructor = if signature.additions().is_empty() {
            quote!(#runtime::Signature::from_static(&OPERATIONS, &CLASSES, &PROPERTIES, &SYMBOLS, FINGERPRINT))
        } else {
            let additions = additions_array(signature.additions());
            quote! {
                #additions
                #runtime::Signature::from_static_with(&OPERATIONS, &CLASSES, &PROPERTIES, &SYMBOLS, &ADDITIONS, FINGERPRINT)
            }
        };
        let types = signature_types(signature);
        quote! {
            /// The declarations, for your own `Terms` or for `matcher_rt::Store::new`.
            pub static SIGNATURE: #runtime::Signature = {
                use #runtime::v1::{#(#types),*};
                const FINGERPRINT: u64 = #fingerprint;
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

    /// `mod is`, with a function for each class that the code tests for.
    fn class_tests(&self) -> Option<TokenStream> {
        let function = |&class: &u32| {
            let (name, constant) = (self.names.lowercase_class(Class(class)), self.names.class(Class(class)));
            // Classes are numbered in preorder, so a class and its descendants are one range of numbers.
            let count = number(self.set.signature.classes()[class as usize].end - class);
            quote! {
                #[inline]
                pub fn #name<S: Terms>(s: &S, term: S::Term) -> bool { rt::in_class(s.class(term), #constant, #count) }
            }
        };
        let functions: Vec<_> = self.tested_classes.borrow().iter().map(function).collect();
        (!functions.is_empty()).then(|| {
            quote! {
                /// Whether a term is a symbol of a class, or of one of its descendants.
                mod is { use super::{Terms, classes, rt}; #(#functions)* }
            }
        })
    }

    /// What the code needs to recognise symbols: their constants, a function that finds one by name, and class tests.
    pub fn symbol_items(&self) -> Vec<TokenStream> {
        let mut items = Vec::from_iter(self.class_tests());
        if !self.switched_symbols.is_empty() {
            let symbols = self.set.signature.symbols();
            let names = self.switched_symbols.iter().map(|&index| &*symbols[index].name);
            let tops = self.switched_symbols.iter().map(|&index| self.symbol_top(index));
            items.push(quote! {
                fn symbol_top(name: &str) -> Head { match name { #(#names => #tops,)* _ => tag::SYMBOL_TOP } }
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

/// A public module that numbers `constants` from 0, as values of `constant_type`.
///
/// Each is documented by its name as the set spells it. Without constants, there is no module.
fn constants_module<'a>(
    module_name: &str,
    constant_type: TokenStream,
    constants: &[Ident],
    names_in_set: impl Iterator<Item = &'a str>,
) -> Option<TokenStream> {
    if constants.is_empty() {
        return None;
    }
    let mut items = TokenStream::new();
    for (index, (constant, name)) in constants.iter().zip(names_in_set).enumerate() {
        let doc = docs::comment([docs::code(name)]);
        let index = number(index);
        items.extend(quote!(#doc pub const #constant: #constant_type = #constant_type(#index);));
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

/// The runtime's types that the signature is written with.
fn signature_types(signature: &Signature) -> impl Iterator<Item = Ident> {
    let has_identities = signature.additions().iter().any(|addition| addition.identity.is_some());
    let has_laws = signature.operations().iter().any(|operation| operation.laws != Laws::default());
    let types = [
        ("Addition", !signature.additions().is_empty()),
        ("ClassEntry", true),
        ("Identity", has_identities),
        ("Laws", has_laws),
        ("Name", true),
        ("Operation", true),
        ("SymbolEntry", true),
    ];
    types.into_iter().filter(|&(_, is_used)| is_used).map(|(name, _)| ident(name))
}

fn operation_entry(operation: &Operation) -> TokenStream {
    let name = &*operation.name;
    let min_arity = number(operation.min_arity);
    let without_laws = match operation.max_arity {
        Some(_) => quote!(Operation::fixed(#name, #min_arity)),
        None => quote!(Operation::variadic(#name, #min_arity..)),
    };
    if operation.laws == Laws::default() {
        return without_laws;
    }
    let Laws { associative, commutative, one_identity } = operation.laws;
    quote!(#without_laws.with(Laws { associative: #associative, commutative: #commutative, one_identity: #one_identity }))
}

/// The array with an addition for each operation. Most have none, which a constant says more briefly.
fn additions_array(additions: &[Addition]) -> TokenStream {
    let is_none = |addition: &Addition| addition.commutes.is_none() && addition.identity.is_none();
    let entries =
        additions.iter().map(|addition| if is_none(addition) { quote!(NONE) } else { addition_entry(addition) });
    let array = static_array("ADDITIONS", "Addition", entries.collect());
    let constant = additions.iter().any(is_none).then(|| {
        quote!(
            const NONE: Addition = Addition { commutes: None, identity: None };
        )
    });
    quote!(#constant #array)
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
        quote!(Identity::#variant(#value))
    }));
    quote!(Addition { commutes: #commutes, identity: #identity })
}

fn class_entry(class: &ClassEntry) -> TokenStream {
    let name = name_entry(&class.name);
    let end = number(class.end);
    quote!(ClassEntry { name: #name, end: #end })
}

fn name_entry(name: &str) -> TokenStream {
    quote!(Name::Borrowed(#name))
}
