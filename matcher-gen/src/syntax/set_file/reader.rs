//! Picks a set's fields out of the untyped tree of its file.
//!
//! A value of the wrong type is reported and then treated as left out, so that one run finds all such mistakes.

use super::text::Text;
use super::tree::{Data, MapEntry, Tree};
use super::{ClassFields, Count, HookFields, Named, OperationFields, PatternFields, SetFile, SymbolFields};
use crate::syntax::diagnostic::{Diagnostic, Span};
use crate::syntax::limits;
use crate::syntax::unicode::{nfc, nfc_between_escapes};
use matcher_rt::v1::Laws;
use rustc_hash::FxHashMap;

/// The latest version of the language that this program reads.
const LATEST_VERSION: u64 = 2;

/// The largest number that any field takes.
const MAX_COUNT: u64 = 1_000_000;

/// The fields that a set may have besides `patterns`, in the order in which messages list them.
const OPTIONAL_SET_FIELDS: [&str; 11] = [
    "version",
    "runtime",
    "operations",
    "classes",
    "properties",
    "symbols",
    "predicates",
    "functions",
    "definitions",
    "allow",
    "$schema",
];

/// Reads the tree of a whole file.
pub fn read_set(tree: Tree, errors: &mut Vec<Diagnostic>) -> Option<SetFile> {
    // Another version may have other fields, and errors about those would only hide the cause.
    if let Some(error) = version_error(&tree) {
        errors.push(error);
        return None;
    }
    FieldReader { errors }.set(tree)
}

/// The error for a file that states a version that we do not know.
fn version_error(file: &Tree) -> Option<Diagnostic> {
    let Data::Map(entries) = &file.data else { return None };
    let stated = &entries.iter().find(|entry| entry.key.value == "version")?.value;
    match stated.data {
        Data::Count(version) if !(1..=LATEST_VERSION).contains(&version) => {
            let message =
                format!("this file has version {version}, but this matcher-gen reads versions 1 to {LATEST_VERSION}");
            Some(Diagnostic::error(stated.span.clone(), message))
        }
        _ => None,
    }
}

/// The values of a record's fields, by name. Each is removed as it is read.
type FieldValues = FxHashMap<String, Tree>;

/// Turns trees into typed values. A method that takes an `Option<Tree>` reads `None` as a field that was left out.
struct FieldReader<'a> {
    errors: &'a mut Vec<Diagnostic>,
}

/// The records of a set file.
impl FieldReader<'_> {
    fn set(&mut self, tree: Tree) -> Option<SetFile> {
        let mut fields = self.record(tree, &["patterns"], &OPTIONAL_SET_FIELDS);
        // This is there for editors, and is read only to check its type.
        self.text(fields.remove("$schema"));
        Some(SetFile {
            version: self.count(fields.remove("version")).map_or(1, |version| version.value),
            runtime: self.text(fields.remove("runtime")),
            operations: self.declarations(fields.remove("operations"), Self::operation),
            classes: self.declarations(fields.remove("classes"), Self::class),
            properties: self.texts(fields.remove("properties")),
            symbols: self.declarations(fields.remove("symbols"), Self::symbol),
            predicates: self.declarations(fields.remove("predicates"), Self::hook),
            functions: self.declarations(fields.remove("functions"), Self::hook),
            definitions: self.declarations(fields.remove("definitions"), |this, body| this.code(Some(body))),
            patterns: self.patterns(fields.remove("patterns"))?,
            allow: self.texts(fields.remove("allow")),
        })
    }

    fn operation(&mut self, tree: Tree) -> OperationFields {
        let known = ["associative", "commutative", "one_identity", "identity", "commutes", "arity", "min_arity"];
        let mut fields = self.record(tree, &[], &known);
        OperationFields {
            laws: Laws {
                associative: self.flag(fields.remove("associative")),
                commutative: self.flag(fields.remove("commutative")),
                one_identity: self.flag(fields.remove("one_identity")),
            },
            arity: self.count(fields.remove("arity")),
            min_arity: self.count(fields.remove("min_arity")),
            identity: self.code(fields.remove("identity")),
            commutes: fields.remove("commutes").and_then(|positions| self.two_positions(positions)),
        }
    }

    fn two_positions(&mut self, tree: Tree) -> Option<[Count; 2]> {
        let span = tree.span.clone();
        let items = self.list(Some(tree), limits::DECLARATIONS)?;
        let Ok([first, second]) = <[Tree; 2]>::try_from(items) else {
            self.errors.push(Diagnostic::error(span, "`commutes` takes two positions, as in [1, 2]"));
            return None;
        };
        Some([self.count(Some(first))?, self.count(Some(second))?])
    }

    fn class(&mut self, tree: Tree) -> ClassFields {
        let mut fields = self.record(tree, &[], &["parent"]);
        ClassFields { parent: self.text(fields.remove("parent")) }
    }

    fn symbol(&mut self, tree: Tree) -> SymbolFields {
        let mut fields = self.record(tree, &[], &["class", "properties"]);
        SymbolFields { class: self.text(fields.remove("class")), properties: self.texts(fields.remove("properties")) }
    }

    /// A predicate or a function is declared by its arity, or by the names of its parameters.
    fn hook(&mut self, tree: Tree) -> HookFields {
        if matches!(tree.data, Data::List(_)) {
            let parameters = self.texts(Some(tree));
            return HookFields { arity: parameters.len(), parameters };
        }
        HookFields { arity: self.count(Some(tree)).map_or(0, |count| count.value), parameters: Vec::new() }
    }

    fn patterns(&mut self, tree: Option<Tree>) -> Option<Vec<PatternFields>> {
        let items = self.list(tree, limits::PATTERNS)?;
        Some(items.into_iter().map(|item| self.pattern(item)).collect())
    }

    fn pattern(&mut self, tree: Tree) -> PatternFields {
        let mut fields = self.record(tree, &["name", "pattern"], &["doc", "when", "provided", "replace", "allow"]);
        PatternFields {
            name: self.text(fields.remove("name")),
            pattern: self.code(fields.remove("pattern")),
            doc: self.text(fields.remove("doc")),
            when: self.code(fields.remove("when")),
            provided: self.code(fields.remove("provided")),
            replace: self.code(fields.remove("replace")),
            allow: self.texts(fields.remove("allow")),
        }
    }
}

/// The kinds of value that records are made of.
impl FieldReader<'_> {
    /// Reads a map with fixed keys, and reports those that are unknown or missing. A null counts as left out.
    fn record(&mut self, tree: Tree, required: &[&str], optional: &[&str]) -> FieldValues {
        let span = tree.span.clone();
        let mut fields = FieldValues::default();
        let Some(entries) = self.map(tree) else { return fields };
        let known = [required, optional].concat();
        for MapEntry { key, value } in entries {
            if !known.contains(&key.value.as_str()) {
                self.unknown_field(key, &known);
            } else if !matches!(value.data, Data::Null) {
                fields.insert(key.value, value);
            }
        }
        for &name in required {
            if !fields.contains_key(name) {
                self.errors.push(Diagnostic::error(span.clone(), format!("the field `{name}` is missing")));
            }
        }
        fields
    }

    /// Reads a map whose keys are the names that it declares, and each of its values with `read_fields`.
    fn declarations<T>(&mut self, tree: Option<Tree>, read_fields: fn(&mut Self, Tree) -> T) -> Vec<Named<T>> {
        let Some(tree) = tree else { return Vec::new() };
        let span = tree.span.clone();
        let Some(entries) = self.map(tree) else { return Vec::new() };
        if !self.check_length(span, entries.len(), limits::DECLARATIONS) {
            return Vec::new();
        }
        entries.into_iter().map(|entry| Named { name: entry.key, fields: read_fields(self, entry.value) }).collect()
    }

    /// Reads a map. Of the entries with one key, the first is kept and the others are reported.
    fn map(&mut self, tree: Tree) -> Option<Vec<MapEntry>> {
        let entries = match tree.data {
            Data::Map(entries) => entries,
            Data::EmptyParentheses => Vec::new(),
            _ => {
                self.wrong_type(&tree, "fields or a map");
                return None;
            }
        };
        let mut first_spans = FxHashMap::<String, Span>::default();
        let mut kept = Vec::new();
        for MapEntry { key, value } in entries {
            let key = key.normalised(nfc);
            if let Some(first_span) = first_spans.get(&key.value) {
                let error = Diagnostic::error(key.span, format!("the key `{}` is given twice", key.value));
                self.errors.push(error.related(first_span.clone(), "first given here"));
            } else {
                first_spans.insert(key.value.clone(), key.span.clone());
                kept.push(MapEntry { key, value });
            }
        }
        Some(kept)
    }

    /// Reads a list of at most `limit` items. One that is left out is empty, and one that is faulty is `None`.
    fn list(&mut self, tree: Option<Tree>, limit: usize) -> Option<Vec<Tree>> {
        let Some(tree) = tree else { return Some(Vec::new()) };
        let items = match tree.data {
            Data::List(items) => items,
            Data::EmptyParentheses => Vec::new(),
            _ => {
                self.wrong_type(&tree, "a list in square brackets");
                return None;
            }
        };
        if self.check_length(tree.span, items.len(), limit) { Some(items) } else { None }
    }

    fn texts(&mut self, tree: Option<Tree>) -> Vec<Text> {
        let items = self.list(tree, limits::DECLARATIONS).unwrap_or_default();
        items.into_iter().filter_map(|item| self.text(Some(item))).collect()
    }

    /// Reads a name or a piece of prose.
    fn text(&mut self, tree: Option<Tree>) -> Option<Text> {
        Some(self.string(tree)?.normalised(nfc))
    }

    /// Reads a pattern or an expression.
    fn code(&mut self, tree: Option<Tree>) -> Option<Text> {
        Some(self.string(tree)?.normalised(nfc_between_escapes))
    }

    fn string(&mut self, tree: Option<Tree>) -> Option<Text> {
        let tree = tree?;
        let Data::Text(text) = tree.data else {
            self.wrong_type(&tree, "a string in double quotes");
            return None;
        };
        Some(text)
    }

    fn flag(&mut self, tree: Option<Tree>) -> bool {
        let Some(tree) = tree else { return false };
        let Data::Flag(flag) = tree.data else {
            self.wrong_type(&tree, "true or false");
            return false;
        };
        flag
    }

    fn count(&mut self, tree: Option<Tree>) -> Option<Count> {
        let tree = tree?;
        let Data::Count(count @ 0..=MAX_COUNT) = tree.data else {
            self.wrong_type(&tree, &format!("a whole number from 0 to {MAX_COUNT}"));
            return None;
        };
        Some(Count { value: count as usize, span: tree.span })
    }

    /// Tells whether a list or a map is within its limit, and reports it if not.
    fn check_length(&mut self, span: Span, length: usize, limit: usize) -> bool {
        if length > limit {
            self.errors.push(Diagnostic::error(span, format!("this has {length} entries; the limit is {limit}")));
        }
        length <= limit
    }

    fn wrong_type(&mut self, tree: &Tree, expected: &str) {
        let message = format!("expected {expected}, found {}", tree.data.describe());
        self.errors.push(Diagnostic::error(tree.span.clone(), message));
    }

    fn unknown_field(&mut self, key: Text, known: &[&str]) {
        let error = Diagnostic::error(key.span, format!("unknown field `{}`", key.value))
            .help(format!("the fields here are {}", known.join(", ")))
            .suggest(&key.value, known.iter().copied());
        self.errors.push(error);
    }
}
