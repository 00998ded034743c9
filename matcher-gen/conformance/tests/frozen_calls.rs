//! The frozen modules call all of `v1`, so a change that would break a user's committed module fails to compile here.

use std::collections::BTreeSet;
use std::path::Path;
use syn::visit::{self, Visit};

const RUNTIME_FOLDERS: [&str; 2] = ["../../runtime/src", "../../runtime/core/src"];

/// The types outside `v1` whose hidden methods modules call.
const PUBLIC_TYPES: [&str; 3] = ["Scope", "Terms", "Value"];

/// What no generator has written by name, and why.
const NOT_WRITTEN: [(&str, &str); 4] = [
    ("Edges Lookup Orders Outlined Rows", "modules leave these types to inference, and call their methods"),
    ("Conjuncts::may_go_on", "the interpreter calls it"),
    (
        "MatchSink::found_by_ref Terms::find_symbol Terms::hash_top Terms::lower_bound \
         Terms::may_have_arg Terms::same_head",
        "the runtime calls them",
    ),
    (
        "Arena::ask Arena::book Arena::check_lease Arena::note_copy Arena::costliest_pattern Arena::forget_subterms \
         Arena::has_hole Arena::has_work_limit Arena::local Arena::local_mark Arena::refuel Arena::release_locals \
         Arena::reset Arena::settle_debt Arena::unbooked ArgSet::word_count ArgSets::combine ArgSets::lease \
         ArgSets::nth Value::leased",
        "they are public so that `matcher-rt` can call them in the core",
    ),
];

fn parse_folder(folder: &Path, files: &mut Vec<(String, syn::File)>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            parse_folder(&path, files);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let name = path.file_name().unwrap().to_string_lossy().into_owned();
            files.push((name, syn::parse_file(&std::fs::read_to_string(&path).unwrap()).unwrap()));
        }
    }
}

/// The names that a `v1.rs` offers.
#[derive(Default)]
struct Exports(BTreeSet<String>);

impl Visit<'_> for Exports {
    fn visit_use_name(&mut self, name: &syn::UseName) {
        self.0.insert(name.ident.to_string());
    }

    fn visit_use_rename(&mut self, rename: &syn::UseRename) {
        self.0.insert(rename.rename.to_string());
    }

    fn visit_item_fn(&mut self, function: &syn::ItemFn) {
        self.0.insert(function.sig.ident.to_string());
    }
}

fn is_hidden(attributes: &[syn::Attribute]) -> bool {
    attributes.iter().any(|attribute| matches!(&attribute.meta, syn::Meta::List(list) if list.path.is_ident("doc")))
}

/// The public methods of an inherent `impl` or a trait: its type, and each method with whether it is hidden.
fn methods(item: &syn::Item) -> Option<(String, Vec<(String, bool)>)> {
    match item {
        syn::Item::Impl(block) if block.trait_.is_none() => {
            let syn::Type::Path(owner) = &*block.self_ty else { return None };
            let public = block.items.iter().filter_map(|item| match item {
                syn::ImplItem::Fn(method) if matches!(method.vis, syn::Visibility::Public(_)) => {
                    Some((method.sig.ident.to_string(), is_hidden(&block.attrs) || is_hidden(&method.attrs)))
                }
                _ => None,
            });
            Some((owner.path.segments.last()?.ident.to_string(), public.collect()))
        }
        syn::Item::Trait(definition) => {
            let methods = definition.items.iter().filter_map(|item| match item {
                syn::TraitItem::Fn(method) => Some((method.sig.ident.to_string(), is_hidden(&method.attrs))),
                _ => None,
            });
            Some((definition.ident.to_string(), methods.collect()))
        }
        _ => None,
    }
}

/// Every name of `v1`, and every method as `Type::method`.
fn offered() -> BTreeSet<String> {
    let mut files = Vec::new();
    RUNTIME_FOLDERS.iter().for_each(|folder| parse_folder(Path::new(folder), &mut files));
    let mut exports = Exports::default();
    files.iter().filter(|(name, _)| name == "v1.rs").for_each(|(_, file)| exports.visit_file(file));

    let mut offered = exports.0.clone();
    for (owner, methods) in files.iter().flat_map(|(_, file)| &file.items).filter_map(methods) {
        // `Bag` is the one type that `v1` renames.
        let is_exported = exports.0.contains(&owner) || owner == "ArgSet";
        for (method, is_hidden) in methods {
            if is_exported || (is_hidden && PUBLIC_TYPES.contains(&owner.as_str())) {
                offered.insert(format!("{owner}::{method}"));
            }
        }
    }
    offered
}

/// What the frozen modules name. Local variables, fields and comments do not count.
#[derive(Default)]
struct Calls {
    names: BTreeSet<String>,
    methods: BTreeSet<String>,
}

impl<'ast> Visit<'ast> for Calls {
    fn visit_expr_method_call(&mut self, call: &'ast syn::ExprMethodCall) {
        self.methods.insert(call.method.to_string());
        visit::visit_expr_method_call(self, call);
    }

    fn visit_impl_item_fn(&mut self, method: &'ast syn::ImplItemFn) {
        self.methods.insert(method.sig.ident.to_string());
        visit::visit_impl_item_fn(self, method);
    }

    fn visit_path(&mut self, path: &'ast syn::Path) {
        if path.segments.len() > 1 {
            self.add_qualified(path.segments.iter().map(|segment| segment.ident.to_string()));
        }
        visit::visit_path(self, path);
    }

    fn visit_use_name(&mut self, name: &'ast syn::UseName) {
        self.names.insert(name.ident.to_string());
    }

    fn visit_use_rename(&mut self, rename: &'ast syn::UseRename) {
        self.names.insert(rename.ident.to_string());
    }

    /// The tables that a module gives to macros hold paths too.
    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        let text = call.tokens.to_string().replace(' ', "");
        let words = text.split(|character: char| !character.is_alphanumeric() && !"_:".contains(character));
        self.add_qualified(words.filter_map(|word| Some(word.rsplit_once("::")?.1.to_owned())));
        visit::visit_macro(self, call);
    }
}

impl Calls {
    fn add_qualified(&mut self, segments: impl Iterator<Item = String>) {
        for segment in segments {
            self.methods.insert(segment.clone());
            self.names.insert(segment);
        }
    }

    fn of_frozen_modules(is_chosen: impl Fn(&str) -> bool) -> Self {
        let mut files = Vec::new();
        parse_folder(Path::new("src/released"), &mut files);
        let mut calls = Self::default();
        files.iter().filter(|(name, _)| is_chosen(name)).for_each(|(_, file)| calls.visit_file(file));
        calls
    }

    fn uncovered(&self) -> BTreeSet<String> {
        let is_called = |item: &String| match item.split_once("::") {
            Some((_, method)) => self.methods.contains(method),
            None => self.names.contains(item),
        };
        offered().into_iter().filter(|item| !is_called(item)).collect()
    }
}

#[test]
fn the_frozen_modules_call_all_of_v1() {
    let uncovered = Calls::of_frozen_modules(|_| true).uncovered();
    let excused: BTreeSet<_> =
        NOT_WRITTEN.iter().flat_map(|(items, _)| items.split_whitespace()).map(String::from).collect();
    let missing: Vec<_> = uncovered.difference(&excused).collect();
    assert!(missing.is_empty(), "freeze a module in src/released that calls {missing:?}");
    let needless: Vec<_> = excused.difference(&uncovered).collect();
    assert!(needless.is_empty(), "take {needless:?} out of NOT_WRITTEN: they are called, or gone");
}

#[test]
fn a_method_that_no_module_calls_is_named() {
    let uncovered = Calls::of_frozen_modules(|name| name == "v1.rs").uncovered();
    assert!(uncovered.contains("Machine::hand_over") && uncovered.contains("ListPlace"));
    assert!(!uncovered.contains("Pick") && !uncovered.contains("Search::go"));
}
