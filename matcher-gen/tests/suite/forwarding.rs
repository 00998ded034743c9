//! A wrapper around a `Program` defines every item of the trait.
//!
//! Most items have defaults, so a wrapper that forgot one would compile, and would quietly act as a simpler program.

use std::collections::BTreeSet;

const TRAIT_FILE: &str = include_str!("../../../runtime/src/program/mod.rs");
const WRAPPER_FILES: [(&str, &str); 2] = [
    ("Borrowed", include_str!("../../../runtime/src/program/borrowed.rs")),
    ("Raw", include_str!("../../src/engines/raw.rs")),
];

/// The names of the items in the file's trait `Program`, or in its implementation of that trait.
fn items_of_program(text: &str) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for item in syn::parse_file(text).unwrap().items {
        match item {
            syn::Item::Trait(definition) if definition.ident == "Program" => {
                names.extend(definition.items.iter().filter_map(|item| match item {
                    syn::TraitItem::Const(constant) => Some(constant.ident.to_string()),
                    syn::TraitItem::Fn(method) => Some(method.sig.ident.to_string()),
                    _ => None,
                }));
            }
            syn::Item::Impl(block) if block.trait_.as_ref().is_some_and(|(path, _)| is_program(path)) => {
                names.extend(block.items.iter().filter_map(|item| match item {
                    syn::ImplItem::Const(constant) => Some(constant.ident.to_string()),
                    syn::ImplItem::Fn(method) => Some(method.sig.ident.to_string()),
                    _ => None,
                }));
            }
            _ => {}
        }
    }
    names
}

fn is_program(path: &syn::Path) -> bool {
    path.segments.last().is_some_and(|segment| segment.ident == "Program")
}

#[test]
fn each_wrapper_forwards_all_of_a_program() {
    let wanted = items_of_program(TRAIT_FILE);
    assert!(wanted.contains("IS_TREE") && wanted.contains("construct"));
    for (wrapper, text) in WRAPPER_FILES {
        let forgotten: Vec<_> = wanted.difference(&items_of_program(text)).cloned().collect();
        assert!(forgotten.is_empty(), "{wrapper} does not forward {forgotten:?}");
    }
}
