//! Reads a set file into its fields, each with its place. Nothing here knows the pattern language.
//!
//! May use: `syntax`.

mod locate;
mod tree;

use crate::syntax::diagnostic::{Diagnostic, Span};
use crate::syntax::limits;
pub use locate::Text;
use rustc_hash::FxHashMap;
pub use tree::Format;
use tree::{Data, Tree};

const VERSION: u64 = 1;

/// A declaration.
#[derive(Debug)]
pub struct Named<T> {
    pub name: Text,
    pub fields: T,
}

#[derive(Debug, Default)]
pub struct OperationFields {
    pub laws: matcher_rt::v1::Laws,
    pub arity: Option<(usize, Span)>,
    pub min_arity: Option<(usize, Span)>,
}

#[derive(Debug)]
pub struct SymbolFields {
    pub class: Option<Text>,
    pub properties: Vec<Text>,
}

#[derive(Debug)]
pub struct PatternFields {
    pub name: Option<Text>,
    pub doc: Option<Text>,
    pub pattern: Option<Text>,
    pub when: Option<Text>,
    pub replace: Option<Text>,
    pub allow: Vec<Text>,
}

#[derive(Debug, Default)]
pub struct SetFile {
    pub operations: Vec<Named<OperationFields>>,
    /// With each one's parent.
    pub classes: Vec<Named<Option<Text>>>,
    pub properties: Vec<Text>,
    pub symbols: Vec<Named<SymbolFields>>,
    /// With each one's arity.
    pub predicates: Vec<Named<usize>>,
    pub functions: Vec<Named<usize>>,
    pub patterns: Vec<PatternFields>,
    pub allow: Vec<Text>,
}

/// Reads what it can, so that later stages can report their errors in the same run.
pub fn load(text: &str, format: Format, errors: &mut Vec<Diagnostic>) -> Option<SetFile> {
    let tree = tree::parse(text, format).map_err(|error| errors.push(error)).ok()?;
    Reader { errors }.set(tree)
}

struct Reader<'a> {
    errors: &'a mut Vec<Diagnostic>,
}

impl Reader<'_> {
    fn set(&mut self, tree: Tree) -> Option<SetFile> {
        if let Data::Map(entries) = &tree.data
            && let Some((_, Tree { data: Data::Count(version), span })) =
                entries.iter().find(|e| e.0.value == "version")
            && *version != VERSION
        {
            let message = format!("this file has version {version}, but this matcher-gen reads version {VERSION}");
            self.errors.push(Diagnostic::error(span.clone(), message));
            return None;
        }
        let names = [
            "version",
            "operations",
            "classes",
            "properties",
            "symbols",
            "predicates",
            "functions",
            "allow",
            "$schema",
        ];
        let ([patterns], [version, operations, classes, properties, symbols, predicates, functions, allow, schema]) =
            self.record(tree, ["patterns"], names);
        self.count(version);
        self.text(schema);
        let arity = |reader: &mut Self, tree| reader.count(Some(tree)).map_or(0, |(arity, _)| arity);
        Some(SetFile {
            operations: self.declarations(operations, Self::operation),
            classes: self.declarations(classes, |reader, tree| {
                let ([], [parent]) = reader.record(tree, [], ["parent"]);
                reader.text(parent)
            }),
            properties: self.texts(properties),
            symbols: self.declarations(symbols, |reader, tree| {
                let ([], [class, properties]) = reader.record(tree, [], ["class", "properties"]);
                SymbolFields { class: reader.text(class), properties: reader.texts(properties) }
            }),
            predicates: self.declarations(predicates, arity),
            functions: self.declarations(functions, arity),
            patterns: self.list(patterns, limits::PATTERNS)?.into_iter().map(|tree| self.pattern(tree)).collect(),
            allow: self.texts(allow),
        })
    }

    fn operation(&mut self, tree: Tree) -> OperationFields {
        let ([], [associative, commutative, one_identity, arity, min_arity]) =
            self.record(tree, [], ["associative", "commutative", "one_identity", "arity", "min_arity"]);
        let [associative, commutative, one_identity] =
            [associative, commutative, one_identity].map(|law| self.flag(law));
        let laws = matcher_rt::v1::Laws { associative, commutative, one_identity };
        OperationFields { laws, arity: self.count(arity), min_arity: self.count(min_arity) }
    }

    fn pattern(&mut self, tree: Tree) -> PatternFields {
        let ([name, pattern], [doc, when, replace, allow]) =
            self.record(tree, ["name", "pattern"], ["doc", "when", "replace", "allow"]);
        let [name, pattern, doc, when, replace] = [name, pattern, doc, when, replace].map(|field| self.text(field));
        PatternFields { name, doc, pattern, when, replace, allow: self.texts(allow) }
    }

    fn mismatch<T: Default>(&mut self, tree: &Tree, wanted: &str) -> T {
        let message = format!("expected {wanted}, found {}", tree.data.describe());
        self.errors.push(Diagnostic::error(tree.span.clone(), message));
        T::default()
    }

    fn entries(&mut self, tree: Tree) -> Option<Vec<(Text, Tree)>> {
        let Data::Map(mut entries) = tree.data else { return self.mismatch(&tree, "fields or a map") };
        let mut seen = FxHashMap::<String, Span>::default();
        entries.retain(|(key, _)| {
            let first = seen.entry(key.value.clone()).or_insert(key.span.clone());
            if *first != key.span {
                let error = Diagnostic::error(key.span.clone(), format!("the key `{}` is given twice", key.value));
                self.errors.push(error.related(first.clone(), "first given here"));
            }
            *first == key.span
        });
        Some(entries)
    }

    /// The values of the fields, in the order of their names. A null counts as left out.
    fn record<const R: usize, const O: usize>(
        &mut self,
        tree: Tree,
        required: [&str; R],
        optional: [&str; O],
    ) -> ([Option<Tree>; R], [Option<Tree>; O]) {
        let (span, mut values) = (tree.span.clone(), ([const { None }; R], [const { None }; O]));
        let Some(entries) = self.entries(tree) else { return values };
        let names = || required.into_iter().chain(optional);
        for (key, value) in entries {
            match names().zip(values.0.iter_mut().chain(&mut values.1)).find(|(name, _)| *name == key.value) {
                Some((_, slot)) => *slot = Some(value).filter(|value| !matches!(value.data, Data::Null)),
                None => {
                    let fields = names().collect::<Vec<_>>().join(", ");
                    let error = Diagnostic::error(key.span, format!("unknown field `{}`", key.value));
                    self.errors.push(error.help(format!("the fields here are {fields}")).suggest(&key.value, names()));
                }
            }
        }
        for (name, _) in required.iter().zip(&values.0).filter(|(_, value)| value.is_none()) {
            self.errors.push(Diagnostic::error(span.clone(), format!("the field `{name}` is missing")));
        }
        values
    }

    fn is_within(&mut self, span: &Span, count: usize, limit: usize) -> bool {
        if count > limit {
            self.errors
                .push(Diagnostic::error(span.clone(), format!("this has {count} entries; the limit is {limit}")));
        }
        count <= limit
    }

    fn declarations<T>(&mut self, tree: Option<Tree>, read: impl Fn(&mut Self, Tree) -> T) -> Vec<Named<T>> {
        let Some(tree) = tree else { return Vec::new() };
        let span = tree.span.clone();
        let entries = self.entries(tree).filter(|entries| self.is_within(&span, entries.len(), limits::DECLARATIONS));
        entries.into_iter().flatten().map(|(name, tree)| Named { name, fields: read(self, tree) }).collect()
    }

    fn list(&mut self, tree: Option<Tree>, limit: usize) -> Option<Vec<Tree>> {
        match tree {
            None => Some(Vec::new()),
            Some(Tree { data: Data::List(items), span }) => self.is_within(&span, items.len(), limit).then_some(items),
            Some(other) => self.mismatch(&other, "a list in square brackets"),
        }
    }

    fn texts(&mut self, tree: Option<Tree>) -> Vec<Text> {
        self.list(tree, limits::DECLARATIONS).into_iter().flatten().filter_map(|item| self.text(Some(item))).collect()
    }

    fn text(&mut self, tree: Option<Tree>) -> Option<Text> {
        match tree? {
            Tree { data: Data::Text(text), .. } => Some(text),
            other => self.mismatch(&other, "a string in double quotes"),
        }
    }

    fn flag(&mut self, tree: Option<Tree>) -> bool {
        tree.is_some_and(
            |tree| if let Data::Flag(flag) = tree.data { flag } else { self.mismatch(&tree, "true or false") },
        )
    }

    fn count(&mut self, tree: Option<Tree>) -> Option<(usize, Span)> {
        match tree? {
            Tree { data: Data::Count(count @ 0..=1_000_000), span } => Some((count as usize, span)),
            other => self.mismatch(&other, "a whole number from 0 to 1000000"),
        }
    }
}
