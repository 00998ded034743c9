//! Says how the declarations of a set differ from those that a tree was derived for.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use matcher_core::{Class, Head, Signature};

/// The first difference, with the way out.
pub(crate) fn difference(of_tree: &Signature, of_rules: &Signature) -> String {
    let [own, other] = [of_tree, of_rules].map(declarations);
    let names: BTreeSet<_> = own.keys().chain(other.keys()).collect();
    let mut differences = names.into_iter().filter_map(|name| match (own.get(name), other.get(name)) {
        (Some(own), Some(other)) if own == other => None,
        (Some(own), Some(other)) => Some(format!("{name} has {other} in this set, and {own} in the tree's")),
        (Some(_), None) => Some(format!("only the tree's set declares {name}")),
        (None, _) => Some(format!("only this set declares {name}")),
    });
    let first = differences.next().unwrap_or_else(|| "they differ".into());
    let more = match differences.count() {
        0 => String::new(),
        count => format!(" (and {count} more)"),
    };
    format!("sets that work on one tree must have the same declarations, but {first}{more}")
}

/// Each declaration, such as "the operation `Add`", with what is said of it.
fn declarations(signature: &Signature) -> BTreeMap<String, String> {
    let mut all = BTreeMap::new();
    for (head, operation) in (0..).map(Head).zip(signature.operations()) {
        let arity = match operation.max_arity {
            Some(arity) => format!("`arity: {arity}"),
            None => format!("`min_arity: {}", operation.min_arity),
        };
        let laws = operation.laws;
        let laws =
            [(laws.associative, "associative"), (laws.commutative, "commutative"), (laws.one_identity, "one_identity")];
        let mut fields: Vec<_> = [arity].into();
        fields.extend(laws.into_iter().filter(|&(holds, _)| holds).map(|(_, law)| format!("{law}: true")));
        fields.extend(signature.commutes(head).map(|pair| format!("commutes: {pair:?}")));
        fields.extend(signature.identity(head).map(|identity| format!("identity: {identity:?}")));
        all.insert(format!("the operation `{}`", operation.name), fields.join(", ") + "`");
    }
    let classes = signature.classes();
    for (index, class) in classes.iter().enumerate() {
        // Classes are in preorder, so the parent is the nearest one before that reaches this far.
        let parent = classes[..index].iter().rfind(|above| above.end as usize > index);
        let parent = parent.map_or("no parent".into(), |parent| format!("the parent `{}`", parent.name));
        all.insert(format!("the class `{}`", class.name), parent);
    }
    all.extend(signature.properties().iter().map(|name| (format!("the property `{name}`"), String::new())));
    for symbol in signature.symbols() {
        let class = symbol
            .class
            .map_or("no class".into(), |Class(class)| format!("the class `{}`", classes[class as usize].name));
        let properties: Vec<_> =
            symbol.properties.iter().map(|property| &signature.properties()[property.0 as usize]).collect();
        all.insert(format!("the symbol `{}`", symbol.name), format!("{class} and the properties {properties:?}"));
    }
    all
}
