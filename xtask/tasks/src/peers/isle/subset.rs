//! Makes a set of some of another set's patterns, so that our module does no more and no less than ISLE's.

use matcher_gen::internal::model::Entry;
use matcher_gen::{Error, Set};
use matcher_rt::{Build, Head, Signature, Store, Terms};
use serde_json::{Map, Value, json};

/// A set with these declarations and entries, which must have no guards. It declares no predicates or functions.
pub fn with_only(signature: &Signature, entries: &[&Entry]) -> Result<Set, Error> {
    let file = json!({
        "operations": operations(signature),
        "classes": classes(signature),
        "properties": signature.properties(),
        "symbols": symbols(signature),
        "patterns": entries.iter().map(|entry| pattern(entry)).collect::<Vec<_>>(),
    });
    Set::from_json(&file.to_string())
}

fn operations(signature: &Signature) -> Map<String, Value> {
    let mut operations = Map::new();
    for (head, operation) in (0..).map(Head).zip(signature.operations()) {
        let mut fields = json!({
            "associative": operation.laws.associative,
            "commutative": operation.laws.commutative,
            "one_identity": operation.laws.one_identity,
            "commutes": signature.commutes(head),
            "identity": signature.identity(head).map(|identity| {
                let mut store = Store::new(signature);
                let atom = store.make(matcher_rt::internal::identity_node(identity), &mut []);
                store.print(atom)
            }),
        });
        match operation.max_arity {
            Some(arity) => fields["arity"] = arity.into(),
            None => fields["min_arity"] = operation.min_arity.into(),
        }
        operations.insert(operation.name.to_string(), fields);
    }
    operations
}

fn classes(signature: &Signature) -> Map<String, Value> {
    let mut classes = Map::new();
    for (index, class) in signature.classes().iter().enumerate() {
        // Classes are in preorder, so the parent is the nearest earlier class whose descendants reach this far.
        let parent = signature.classes()[..index].iter().rfind(|earlier| earlier.end as usize > index);
        classes.insert(class.name.to_string(), json!({"parent": parent.map(|parent| &parent.name)}));
    }
    classes
}

fn symbols(signature: &Signature) -> Map<String, Value> {
    let mut symbols = Map::new();
    for symbol in signature.symbols() {
        let class = symbol.class.map(|class| &signature.classes()[class.0 as usize].name);
        let properties = symbol.properties.iter().map(|property| &signature.properties()[property.0 as usize]);
        symbols.insert(symbol.name.to_string(), json!({"class": class, "properties": properties.collect::<Vec<_>>()}));
    }
    symbols
}

/// A rule stays a rule, so that the module is the one a user would get, unless it needs the user's code or a condition.
fn pattern(entry: &Entry) -> Value {
    let replacement = entry.replacement_text.as_ref().filter(|_| !entry.calls_hooks() && entry.provided.is_empty());
    json!({
        "name": entry.name.value,
        "pattern": entry.pattern_text.code(),
        "replace": replacement.map(|text| text.code()),
    })
}

#[test]
fn a_subset_has_the_same_declarations_and_only_the_chosen_patterns() {
    let set = Set::from_ron(
        r#"(
        operations: { "Pair": (arity: 2, commutative: true), "Mean": (min_arity: 1), "Sum": (associative: true) },
        classes: { "Matrix": (), "Square": (parent: "Matrix"), "Vector": () },
        properties: ["sparse"],
        symbols: { "I": (class: "Square", properties: ["sparse"]), "zero": () },
        functions: { "expand": 1 },
        patterns: [
            (name: "dropped", pattern: "Sum(?xs*)"),
            (name: "rule", pattern: "Pair(?x, zero)", replace: "?x"),
            (name: "hooked", pattern: "Mean(?x)", replace: "expand(?x)"),
        ],
    )"#,
    )
    .unwrap();
    let chosen: Vec<_> = set.model().entries[1..].iter().collect();
    let subset = with_only(set.signature(), &chosen).unwrap();
    assert_eq!(subset.signature().fingerprint(), set.signature().fingerprint());

    let entries = subset.model().entries.iter();
    let kept: Vec<_> = entries.map(|entry| (entry.name.value.as_str(), entry.replacement.is_some())).collect();
    assert_eq!(kept, [("rule", true), ("hooked", false)]);
}
