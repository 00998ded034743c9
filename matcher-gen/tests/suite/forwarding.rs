//! A wrapper around a `Program` defines every item of the trait.
//!
//! Most items have defaults, so a wrapper that forgot one would compile, and would quietly act as a simpler program.

use std::collections::BTreeSet;

const TRAIT_FILE: &str = include_str!("../../../runtime/src/program/mod.rs");
const BORROWED_FILE: &str = include_str!("../../../runtime/src/program/borrowed.rs");
const RAW_FILE: &str = include_str!("../../src/engines/raw.rs");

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

/// Asserts that a wrapper has all the items that the trait has before this comment.
#[track_caller]
fn check_forwards(wrapper: &str, comment: &str, last_item: &str) {
    let (before, _) = TRAIT_FILE.split_once(comment).unwrap();
    let wanted = items_of_program(&format!("{before} }}"));
    assert!(wanted.contains("IS_TREE") && wanted.contains(last_item));
    let forgotten: Vec<_> = wanted.difference(&items_of_program(wrapper)).cloned().collect();
    assert!(forgotten.is_empty(), "the wrapper does not forward {forgotten:?}");
}

#[test]
fn a_borrowed_program_forwards_all_that_is_called() {
    check_forwards(BORROWED_FILE, "// Nothing calls the last two", "construct");
}

#[test]
fn a_raw_program_forwards_all_that_serves_matching() {
    check_forwards(RAW_FILE, "// The items from here on serve only rewriting", "decode");
}
