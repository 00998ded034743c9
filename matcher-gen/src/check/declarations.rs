//! Checks a set's declarations, and turns them into a signature.
//!
//! Declarations are numbered by name, so that their order in the file has no effect on the generated code.

use super::classes::check_classes;
use super::names::{find_property, find_symbol_class};
use super::{builtins, fingerprint};
use crate::model::set::{Declaration, Hook, Namespace, PatternSet, Runtime};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::parse::{self, Form};
use crate::syntax::set_file::{HookFields, Named, OperationFields, SetFile, SymbolFields, Text};
use crate::syntax::source::Source;
use matcher_rt::Signature;
use matcher_rt::v1::{Addition, Identity, Laws, Name, Operation, SymbolEntry};
use std::collections::{BTreeMap, BTreeSet};

/// A set that has the declarations of `file`, and no entries yet.
pub(super) fn declare(source: Source, file: &SetFile, errors: &mut Vec<Diagnostic>) -> PatternSet {
    let additions = by_name(&file.operations).map(|operation| Addition {
        commutes: check_commutes(&operation.fields, errors),
        identity: operation.fields.identity.as_ref().and_then(|text| check_identity(text, &source, errors)),
    });
    let additions = additions.collect();
    let signature = check_signature(file, additions, errors);
    check_hook_names(file, errors);
    file.predicates.iter().chain(&file.functions).for_each(|hook| check_parameters(&hook.fields, errors));
    PatternSet {
        runtime: Runtime::Full,
        source,
        version: file.version,
        signature,
        declarations: list_declarations(file),
        predicates: hooks(&file.predicates),
        functions: hooks(&file.functions),
        entries: Vec::new(),
        definitions: Vec::new(),
        allow: Vec::new(),
    }
}

fn check_signature(file: &SetFile, mut additions: Vec<Addition>, errors: &mut Vec<Diagnostic>) -> Signature {
    let operations: Vec<_> = by_name(&file.operations).map(|operation| check_operation(operation, errors)).collect();
    let classes = check_classes(&file.classes, errors);
    let properties = check_properties(&file.properties, errors);
    // Symbols refer to classes and properties, so those are looked up in a signature that has nothing else.
    let partial = Signature::from_parts(Vec::new(), classes.clone(), properties.clone(), Vec::new(), Vec::new(), 0);
    let symbols: Vec<_> = by_name(&file.symbols).map(|symbol| check_symbol(symbol, &partial, errors)).collect();

    // A set that uses no addition keeps the fingerprint that it had before there were any.
    if additions.iter().all(|addition| addition.commutes.is_none() && addition.identity.is_none()) {
        additions.clear();
    }
    let without_additions = fingerprint::of_declarations(&operations, &classes, &properties, &symbols);
    let fingerprint = additions.iter().fold(without_additions, fingerprint::extend);
    Signature::from_parts(operations, classes, properties, symbols, additions, fingerprint)
}

fn check_operation(operation: &Named<OperationFields>, errors: &mut Vec<Diagnostic>) -> Operation {
    let fixed_arity = check_fixed_arity(operation, errors);
    let stated_min_arity = operation.fields.min_arity.as_ref().map_or(0, |min_arity| min_arity.value);
    Operation {
        name: operation.name.value.clone().into(),
        laws: operation.fields.laws,
        min_arity: fixed_arity.unwrap_or(stated_min_arity),
        max_arity: fixed_arity,
    }
}

/// The `arity` of the operation, if it has one and may have one.
fn check_fixed_arity(operation: &Named<OperationFields>, errors: &mut Vec<Diagnostic>) -> Option<usize> {
    let arity = operation.fields.arity.as_ref()?;
    if operation.fields.laws.associative {
        let message = format!("`{}` is associative, so it cannot have a fixed arity", operation.name.value);
        errors.push(Diagnostic::error(arity.span.clone(), message).help("use `min_arity` for a lower bound"));
        return None;
    }
    if let Some(min_arity) = &operation.fields.min_arity
        && min_arity.value > arity.value
    {
        let message = format!("the `min_arity` of {} is above the `arity` of {}", min_arity.value, arity.value);
        errors.push(Diagnostic::error(min_arity.span.clone(), message).related(arity.span.clone(), "the arity"));
    }
    Some(arity.value)
}

/// The positions that commute, in ascending order, if the operation has them and may have them.
fn check_commutes(fields: &OperationFields, errors: &mut Vec<Diagnostic>) -> Option<[usize; 2]> {
    let [first, second] = fields.commutes.as_ref()?;
    let [low, high] = if first.value <= second.value { [first, second] } else { [second, first] };
    let message = match &fields.arity {
        _ if fields.laws != Laws::default() || fields.identity.is_some() => "`commutes` goes with no other law".into(),
        None => "`commutes` needs an exact `arity`".into(),
        _ if low.value == high.value => "`commutes` takes two different positions".into(),
        Some(arity) if high.value >= arity.value => {
            format!("with an `arity` of {}, there is no position {}: they count from 0", arity.value, high.value)
        }
        Some(_) => return Some([low.value, high.value]),
    };
    errors.push(Diagnostic::error(high.span.clone(), message));
    None
}

fn check_identity(text: &Text, source: &Source, errors: &mut Vec<Diagnostic>) -> Option<Identity> {
    let error = match parse::pattern(&text.value) {
        Ok(syntax) => match syntax.form {
            Form::Int(value) => return Some(Identity::Int(value)),
            Form::Float(value) => return Some(Identity::Float(value)),
            Form::Str(contents) => return Some(Identity::Str(contents.into())),
            Form::Symbol { name, .. } => return Some(Identity::Symbol(name.into())),
            _ => Diagnostic::error(syntax.span, "an identity must be an atom: a number, a string or a symbol"),
        },
        Err(error) => error,
    };
    errors.push(error.relocate(|span| text.locate(&source.text, span)));
    None
}

/// The names of the properties, sorted and each given once.
fn check_properties(properties: &[Text], errors: &mut Vec<Diagnostic>) -> Vec<Name> {
    let mut spans_by_name = BTreeMap::new();
    for Text { value, span, .. } in properties {
        if let Some(earlier) = spans_by_name.insert(value, span) {
            let error = Diagnostic::error(span.clone(), format!("the property `{value}` is declared twice"));
            errors.push(error.related(earlier.clone(), "first declared here"));
        }
    }
    spans_by_name.into_keys().map(|name| name.clone().into()).collect()
}

/// Resolves a symbol's class and properties. One that is not declared is reported and left out.
fn check_symbol(symbol: &Named<SymbolFields>, signature: &Signature, errors: &mut Vec<Diagnostic>) -> SymbolEntry {
    let mut class = None;
    if let Some(name) = &symbol.fields.class {
        match find_symbol_class(signature, &name.value, &name.span) {
            Ok(found) => class = found,
            Err(error) => errors.push(error),
        }
    }
    let mut properties = BTreeSet::new();
    for name in &symbol.fields.properties {
        match find_property(signature, &name.value, &name.span) {
            Ok(property) => {
                properties.insert(property);
            }
            Err(error) => errors.push(error),
        }
    }
    SymbolEntry { name: symbol.name.value.clone().into(), class, properties: properties.into_iter().collect() }
}

/// Operations, predicates, functions and built-ins are all called alike, so a hook must not share a name with any.
fn check_hook_names(file: &SetFile, errors: &mut Vec<Diagnostic>) {
    let mut callables: BTreeMap<_, _> = names(&file.operations).map(|name| (&name.value, &name.span)).collect();
    for Text { value, span, .. } in names(&file.predicates).chain(names(&file.functions)) {
        if value != "if" && builtins::names().any(|built_in| built_in == value) {
            errors.push(Diagnostic::error(span.clone(), format!("`{value}` is built in")));
        } else if let Some(other) = callables.insert(value, span) {
            let message = format!("`{value}` is declared twice, so a call of it would be ambiguous");
            errors.push(Diagnostic::error(span.clone(), message).related(other.clone(), "also declared here"));
        }
    }
}

fn check_parameters(hook: &HookFields, errors: &mut Vec<Diagnostic>) {
    let mut seen = BTreeSet::new();
    for Text { value, span, .. } in hook.parameters.iter().filter(|parameter| !seen.insert(&parameter.value)) {
        errors.push(Diagnostic::error(span.clone(), format!("two parameters are named `{value}`")));
    }
}

fn hooks(declarations: &[Named<HookFields>]) -> Vec<Hook> {
    let hook = |Named { name, fields }: &Named<HookFields>| Hook {
        name: name.value.clone(),
        arity: fields.arity,
        parameters: fields.parameters.iter().map(|parameter| parameter.value.clone()).collect(),
    };
    by_name(declarations).map(hook).collect()
}

/// Every declared name with its place, which the signature does not keep.
fn list_declarations(file: &SetFile) -> Vec<Declaration> {
    let declaration =
        |namespace, name: &Text| Declaration { namespace, name: name.value.clone(), span: name.span.clone() };
    let mut all = Vec::new();
    all.extend(names(&file.operations).map(|name| declaration(Namespace::Operation, name)));
    all.extend(names(&file.classes).map(|name| declaration(Namespace::Class, name)));
    all.extend(file.properties.iter().map(|name| declaration(Namespace::Property, name)));
    all.extend(names(&file.symbols).map(|name| declaration(Namespace::Symbol, name)));
    all.extend(names(&file.predicates).map(|name| declaration(Namespace::Predicate, name)));
    all.extend(names(&file.functions).map(|name| declaration(Namespace::Function, name)));
    all
}

/// The declarations, sorted by name.
fn by_name<T>(declarations: &[Named<T>]) -> impl Iterator<Item = &Named<T>> {
    let mut sorted: Vec<_> = declarations.iter().collect();
    sorted.sort_by_key(|declaration| &declaration.name.value);
    sorted.into_iter()
}

/// The declared names, in the order of the file.
fn names<T>(declarations: &[Named<T>]) -> impl Iterator<Item = &Text> {
    declarations.iter().map(|declaration| &declaration.name)
}
