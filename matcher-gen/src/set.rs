//! A checked pattern set.

use crate::diagnostic::{Error, Span, hint};
use crate::expression::{Conjunct, Expression};
use crate::load::{Format, Text};
use crate::{check, load, net::Net, pattern::Pattern, source::Source};
use matcher_rt::Signature;
use std::{path::Path, sync::OnceLock};

/// What a variable is bound to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Term,
    Sequence,
    Head,
    Context,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub kind: Kind,
}

/// One of the user's predicates or functions.
#[derive(Clone, Debug)]
pub struct Hook {
    pub name: String,
    pub arity: usize,
}

/// A pattern with its guard and replacement.
#[derive(Clone, Debug)]
pub struct Entry {
    pub name: Text,
    pub doc: Option<String>,
    pub pattern: Pattern,
    pub variables: Vec<Variable>,
    pub guard: Vec<Conjunct>,
    pub replacement: Option<Expression>,
    pub pattern_text: Text,
    pub guard_text: Option<Text>,
    pub replacement_text: Option<Text>,
    /// The warnings that are silenced for it.
    pub allow: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    Operation,
    Class,
    Property,
    Symbol,
    Predicate,
    Function,
}

#[derive(Debug)]
pub struct Declaration {
    pub namespace: Namespace,
    pub name: String,
    pub span: Span,
}

/// A pattern set that has been loaded and checked.
///
/// Turn it into a module with [`generate`](Self::generate), or run it at once with [`matcher`](Self::matcher).
pub struct Set {
    pub(crate) source: Source,
    pub(crate) signature: Signature,
    pub(crate) declarations: Vec<Declaration>,
    /// Both are sorted by name.
    pub(crate) predicates: Vec<Hook>,
    pub(crate) functions: Vec<Hook>,
    /// In priority order.
    pub(crate) entries: Vec<Entry>,
    /// The warnings that are silenced for the whole set.
    pub(crate) allow: Vec<String>,
    pub(crate) net: OnceLock<Net>,
}

impl Set {
    /// Reads a `.ron` or `.json` file. The error holds everything that is wrong with it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            Some("ron") => Self::new(Source::read(path)?, Format::Ron),
            Some("json") => Self::new(Source::read(path)?, Format::Json),
            _ => Err(Error::new(format!("{}: the name of a set file must end in .ron or .json", path.display()))),
        }
    }

    /// Reads a set from RON text.
    pub fn from_ron(text: &str) -> Result<Self, Error> {
        Self::new(Source::new("set.ron", text), Format::Ron)
    }

    /// Reads a set from JSON text.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        Self::new(Source::new("set.json", text), Format::Json)
    }

    fn new(source: Source, format: Format) -> Result<Self, Error> {
        let mut errors = Vec::new();
        let Some(file) = load::load(&source.text, format, &mut errors) else { return Err(Error::at(&source, &errors)) };
        let set = check::check(source, file, &mut errors);
        if errors.is_empty() { Ok(set) } else { Err(Error::at(&set.source, &errors)) }
    }

    /// The declarations, for [`Store::new`](matcher_rt::Store::new) or your own [`Terms`](matcher_rt::Terms).
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    pub(crate) fn entry(&self, name: &str) -> Result<usize, Error> {
        self.entries.iter().position(|entry| entry.name.value == name).ok_or_else(|| {
            let hint = hint(name, self.entries.iter().map(|entry| entry.name.value.as_str()));
            Error::new(format!("{} has no pattern named `{name}`{hint}", self.source.name))
        })
    }
}

impl std::fmt::Debug for Set {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Set").field("file", &self.source.name).field("patterns", &self.entries.len()).finish()
    }
}
