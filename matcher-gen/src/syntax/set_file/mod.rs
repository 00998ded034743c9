//! Reads a set file into its fields, each with its place. Nothing here knows the pattern language.
//!
//! It takes two steps. `tree.rs` parses RON or JSON into one untyped tree, to which `locate.rs` adds the spans. Then
//! `reader.rs` picks the fields below out of that tree, and reports each one that is unknown, missing or mistyped.
//!
//! May use: `syntax`.

mod expansion;
mod locate;
mod reader;
mod syntax_errors;
mod text;
mod tree;

pub use expansion::{Expansion, TokenOrigin};
pub use text::Text;

use crate::syntax::diagnostic::{Diagnostic, Span};
use matcher_rt::v1::Laws;

/// The notation of a set file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Ron,
    Json,
}

/// The contents of a set file, in the file's order. What was left out or is faulty is empty or `None`.
#[derive(Debug, Default)]
pub struct SetFile {
    /// The version of the language that it is written in.
    pub version: usize,
    /// The name of the runtime that its module is for.
    pub runtime: Option<Text>,
    pub operations: Vec<Named<OperationFields>>,
    pub classes: Vec<Named<ClassFields>>,
    pub properties: Vec<Text>,
    pub symbols: Vec<Named<SymbolFields>>,
    pub predicates: Vec<Named<HookFields>>,
    pub functions: Vec<Named<HookFields>>,
    /// Each name is a whole call, such as `zero(?ty)`, and its field is the body.
    pub definitions: Vec<Named<Option<Text>>>,
    pub patterns: Vec<PatternFields>,
    /// The warnings that are silenced for the whole set.
    pub allow: Vec<Text>,
}

/// A declaration: one key of a map such as `operations`, and its value. No map holds a name twice.
#[derive(Debug)]
pub struct Named<T> {
    pub name: Text,
    pub fields: T,
}

/// A whole number of the file, and its place.
#[derive(Debug)]
pub struct Count {
    pub value: usize,
    pub span: Span,
}

/// What the file says of an operation.
#[derive(Debug, Default)]
pub struct OperationFields {
    pub laws: Laws,
    pub arity: Option<Count>,
    pub min_arity: Option<Count>,
    pub identity: Option<Text>,
    pub commutes: Option<[Count; 2]>,
}

/// What the file says of a class.
#[derive(Debug)]
pub struct ClassFields {
    pub parent: Option<Text>,
}

/// What the file says of a symbol.
#[derive(Debug)]
pub struct SymbolFields {
    pub class: Option<Text>,
    pub properties: Vec<Text>,
}

/// What the file says of one of the user's predicates or functions.
#[derive(Debug)]
pub struct HookFields {
    pub arity: usize,
    /// The names of the parameters, unless only their number is given.
    pub parameters: Vec<Text>,
}

/// One item of `patterns`. If `name` or `pattern` is `None`, that has been reported as an error.
#[derive(Debug)]
pub struct PatternFields {
    pub name: Option<Text>,
    pub doc: Option<Text>,
    pub pattern: Option<Text>,
    /// The guard.
    pub when: Option<Text>,
    /// The condition of a rule, which is rewritten.
    pub provided: Option<Text>,
    pub replace: Option<Text>,
    /// The warnings that are silenced for this pattern.
    pub allow: Vec<Text>,
}

/// Reads what it can and adds the rest to `errors`, so that later stages can report theirs in the same run.
///
/// It gives `None` if there is nothing to go on with: the syntax, the version or the list of patterns is wrong.
pub fn load(text: &str, format: Format, errors: &mut Vec<Diagnostic>) -> Option<SetFile> {
    match tree::parse(text, format) {
        Ok(tree) => reader::read_set(tree, errors),
        Err(error) => {
            errors.push(error);
            None
        }
    }
}
