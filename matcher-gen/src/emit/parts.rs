//! Emits `mod rt` of a module for `matcher-core`: that crate's `v1`, and a copy of each part that the module calls.
//!
//! A *part* is a file of `matcher-rt` with a search that only some sets need. So `rt::lookup` is the same code in both
//! kinds of module, and the search itself is written in one way.

use matcher_rt::internal::PARTS;
use proc_macro2::{TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};

/// A part may be written in a style that a user's crate denies.
const LINTS: &str = "#[allow(missing_copy_implementations, missing_debug_implementations, unused_results, warnings)]";

/// Adds to `names` each `name` of a path `rt::name` in the code.
pub fn note_runtime_names(code: &TokenStream, names: &mut BTreeSet<String>) {
    let mut streams = vec![code.clone()];
    while let Some(stream) = streams.pop() {
        let tokens: Vec<_> = stream.into_iter().collect();
        for (index, token) in tokens.iter().enumerate() {
            match (token, &tokens[index + 1..]) {
                (TokenTree::Group(group), _) => streams.push(group.stream()),
                (
                    TokenTree::Ident(module),
                    [TokenTree::Punct(_), TokenTree::Punct(colon), TokenTree::Ident(name), ..],
                ) if module == "rt" && colon.as_char() == ':' => {
                    names.insert(name.to_string());
                }
                _ => {}
            }
        }
    }
}

/// The text of `mod rt` for code that uses these names. It stands one level deep.
pub fn runtime_module(names: &BTreeSet<String>, indent: &str) -> String {
    let mut names_by_part = BTreeMap::<_, Vec<_>>::new();
    for name in names {
        if let Some((part, _)) = PARTS.iter().find(|(_, source)| defines(source, name)) {
            names_by_part.entry(*part).or_default().push(name.as_str());
        }
    }
    let mut text =
        format!("{indent}/// `matcher-core`, and the searches that it leaves to the modules that need them.\n");
    text += &format!("{indent}/// They are exact copies from the runtime's source, with nothing of the set in them.\n");
    text += &format!("{indent}{LINTS}\n{indent}mod rt {{\n");
    text += &format!("{indent}{indent}pub use matcher_core::v1::*;\n");
    // Naming each item keeps it from clashing with one that a later core may add.
    for (part, names) in &names_by_part {
        let list = if let [only] = names[..] { only.to_owned() } else { format!("{{{}}}", names.join(", ")) };
        text += &format!("{indent}{indent}pub use self::{part}::{list};\n");
    }
    for (part, source) in with_dependencies(names_by_part.into_keys().collect()) {
        text += &format!("\n{indent}{indent}mod {part} {{\n");
        for line in source.lines() {
            if !line.is_empty() {
                text += &indent.repeat(3);
            }
            text += line;
            text += "\n";
        }
        text += &format!("{indent}{indent}}}\n");
    }
    text + indent + "}\n\n"
}

/// Whether a part has a public function or type of this name.
fn defines(source: &str, name: &str) -> bool {
    let mut declared = source.lines().filter_map(|line| line.strip_prefix("pub ")?.split([' ', '<', '(']).nth(1));
    declared.any(|declared| declared == name)
}

/// The sources of these parts and of all that they import, by name.
fn with_dependencies(mut pending: Vec<&'static str>) -> BTreeMap<&'static str, &'static str> {
    let mut sources = BTreeMap::new();
    while let Some(wanted) = pending.pop() {
        let &(part, source) = PARTS.iter().find(|(part, _)| *part == wanted).expect("parts import only parts");
        if sources.insert(part, source).is_none() {
            pending.extend(source.lines().filter_map(|line| line.strip_prefix("use super::")?.split("::").next()));
        }
    }
    sources
}
