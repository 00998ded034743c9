//! Turns declarations into a signature.

use super::names::{BUILT_IN_CLASSES, BUILT_IN_FUNCTIONS, find_class, find_property};
use crate::model::set::{Declaration, Hook, Namespace, PatternSet};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::set_file::{Named, OperationFields, SetFile, Text};
use crate::syntax::source::Source;
use matcher_rt::Signature;
use matcher_rt::v1::{ClassEntry, Name, Operation, SymbolEntry};
use std::collections::{BTreeMap, BTreeSet};

/// A set with no entries yet.
pub fn declare(source: Source, file: &SetFile, errors: &mut Vec<Diagnostic>) -> PatternSet {
    let operations = sorted(&file.operations).map(|named| operation(named, errors)).collect();
    let (classes, properties) = (classes(&file.classes, errors), properties(&file.properties, errors));
    let so_far = Signature::from_parts(Vec::new(), classes.clone(), properties.clone(), Vec::new());
    let symbols = sorted(&file.symbols).map(|Named { name, fields }| {
        let class = fields.class.as_ref().map(|class| find_class(&so_far, &class.value, &class.span));
        let class = class.and_then(|found| found.map_err(|error| errors.push(error)).ok()).flatten();
        let found = fields.properties.iter().map(|property| find_property(&so_far, &property.value, &property.span));
        let properties: BTreeSet<_> =
            found.filter_map(|found| found.map_err(|error| errors.push(error)).ok()).collect();
        SymbolEntry { name: name.value.clone().into(), class, properties: properties.into_iter().collect() }
    });
    let signature = Signature::from_parts(operations, classes, properties, symbols.collect());
    check_hook_names(file, errors);
    let hooks = |hooks| sorted(hooks).map(|hook| Hook { name: hook.name.value.clone(), arity: hook.fields }).collect();
    PatternSet {
        source,
        signature,
        declarations: declarations(file),
        predicates: hooks(&file.predicates),
        functions: hooks(&file.functions),
        entries: Vec::new(),
        allow: Vec::new(),
    }
}

fn sorted<T>(declarations: &[Named<T>]) -> impl Iterator<Item = &Named<T>> {
    declarations.iter().map(|named| (&named.name.value, named)).collect::<BTreeMap<_, _>>().into_values()
}

fn names<T>(declarations: &[Named<T>]) -> Vec<&Text> {
    declarations.iter().map(|named| &named.name).collect()
}

fn declarations(file: &SetFile) -> Vec<Declaration> {
    let lists = [
        (Namespace::Operation, names(&file.operations)),
        (Namespace::Class, names(&file.classes)),
        (Namespace::Property, file.properties.iter().collect()),
        (Namespace::Symbol, names(&file.symbols)),
        (Namespace::Predicate, names(&file.predicates)),
        (Namespace::Function, names(&file.functions)),
    ];
    let declare = |namespace, name: &Text| Declaration { namespace, name: name.value.clone(), span: name.span.clone() };
    lists
        .into_iter()
        .flat_map(|(namespace, names)| names.into_iter().map(move |name| declare(namespace, name)))
        .collect()
}

fn operation(Named { name, fields }: &Named<OperationFields>, errors: &mut Vec<Diagnostic>) -> Operation {
    let OperationFields { laws, arity, min_arity } = fields;
    let mut max_arity = arity.as_ref().map(|(arity, _)| *arity);
    if let Some((arity, span)) = arity {
        if laws.associative {
            let message = format!("`{}` is associative, so it cannot have a fixed arity", name.value);
            errors.push(Diagnostic::error(span.clone(), message).help("use `min_arity` for a lower bound"));
            max_arity = None;
        } else if let Some((least, other)) = min_arity.as_ref().filter(|(least, _)| least > arity) {
            let message = format!("the `min_arity` of {least} is above the `arity` of {arity}");
            errors.push(Diagnostic::error(other.clone(), message).related(span.clone(), "the arity"));
        }
    }
    let min_arity = max_arity.or(min_arity.as_ref().map(|(least, _)| *least)).unwrap_or(0);
    Operation { name: name.value.clone().into(), laws: *laws, min_arity, max_arity }
}

fn properties(properties: &[Text], errors: &mut Vec<Diagnostic>) -> Vec<Name> {
    let mut seen = BTreeMap::new();
    for Text { value, span } in properties {
        if let Some(first) = seen.insert(value, span) {
            let error = Diagnostic::error(span.clone(), format!("the property `{value}` is declared twice"));
            errors.push(error.related(first.clone(), "first declared here"));
        }
    }
    seen.into_keys().map(|name| name.clone().into()).collect()
}

/// The classes in preorder, with siblings sorted by name.
fn classes(classes: &[Named<Option<Text>>], errors: &mut Vec<Diagnostic>) -> Vec<ClassEntry> {
    let mut unplaced: BTreeMap<_, _> = classes.iter().map(|class| (class.name.value.as_str(), class)).collect();
    let mut children = BTreeMap::<Option<&str>, Vec<&str>>::new();
    for (&name, class) in &unplaced {
        if BUILT_IN_CLASSES.iter().any(|(built_in, _)| *built_in == name) {
            errors.push(Diagnostic::error(class.name.span.clone(), format!("`{name}` is a built-in class")));
        }
        let parent = class.fields.as_ref().filter(|parent| parent.value != "Symbol");
        if let Some(Text { value, span }) = parent.filter(|parent| !unplaced.contains_key(parent.value.as_str())) {
            let error = Diagnostic::error(span.clone(), format!("the parent `{value}` is not a declared class"));
            errors.push(error.suggest(value, unplaced.keys().copied()));
        }
        let parent = parent.map(|parent| parent.value.as_str()).filter(|parent| unplaced.contains_key(parent));
        children.entry(parent).or_default().push(name);
    }
    let mut entries = Vec::<ClassEntry>::new();
    let mut open = vec![(None, children.remove(&None).unwrap_or_default().into_iter())];
    while let Some((index, remaining)) = open.last_mut() {
        if let Some(name) = remaining.next() {
            unplaced.remove(name);
            open.push((Some(entries.len()), children.remove(&Some(name)).unwrap_or_default().into_iter()));
            entries.push(ClassEntry { name: name.to_owned().into(), end: 0 });
        } else {
            if let Some(index) = *index {
                entries[index].end = entries.len() as u32;
            }
            open.pop();
        }
    }
    for (name, class) in unplaced {
        let span = class.fields.as_ref().unwrap_or(&class.name).span.clone();
        errors.push(Diagnostic::error(span, format!("the parents of the class `{name}` form a cycle")));
        entries.push(ClassEntry { name: name.to_owned().into(), end: entries.len() as u32 + 1 });
    }
    entries
}

/// Operations, predicates, functions and built-ins are all called alike, so they must not share a name.
fn check_hook_names(file: &SetFile, errors: &mut Vec<Diagnostic>) {
    let mut callable: BTreeMap<_, _> = names(&file.operations).into_iter().map(|name| (&name.value, name)).collect();
    for name in names(&file.predicates).into_iter().chain(names(&file.functions)) {
        if BUILT_IN_FUNCTIONS.contains(&name.value.as_str()) {
            errors.push(Diagnostic::error(name.span.clone(), format!("`{}` is built in", name.value)));
        } else if let Some(other) = callable.insert(&name.value, name) {
            let message = format!("`{}` is declared twice, so a call of it would be ambiguous", name.value);
            errors
                .push(Diagnostic::error(name.span.clone(), message).related(other.span.clone(), "also declared here"));
        }
    }
}
