//! A checked pattern set.

use crate::model::expression::{Condition, Conjunct, Expression};
use crate::model::pattern::Pattern;
use crate::syntax::diagnostic::{Error, Span, hint};
use crate::syntax::set_file::Text;
use crate::syntax::source::Source;
use matcher_rt::Signature;

/// What a variable is bound to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableKind {
    Term,
    Sequence,
    Head,
    Context,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub kind: VariableKind,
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
pub struct PatternSet {
    pub source: Source,
    pub signature: Signature,
    pub declarations: Vec<Declaration>,
    /// Both are sorted by name.
    pub predicates: Vec<Hook>,
    pub functions: Vec<Hook>,
    /// In priority order.
    pub entries: Vec<Entry>,
    /// The warnings that are silenced for the whole set.
    pub allow: Vec<String>,
}

impl PatternSet {
    pub fn entry(&self, name: &str) -> Result<usize, Error> {
        self.entries.iter().position(|entry| entry.name.value == name).ok_or_else(|| {
            let hint = hint(name, self.entries.iter().map(|entry| entry.name.value.as_str()));
            Error::new(format!("{} has no pattern named `{name}`{hint}", self.source.name))
        })
    }
}

impl Entry {
    /// Where a part of the pattern stands in the set's file.
    pub fn span_of_part(&self, file: &Source, part: &Pattern) -> Span {
        self.pattern_text.locate(&file.text, part.origin.0.clone())
    }

    /// Where a conjunct of the guard stands in the set's file.
    pub fn span_of_conjunct(&self, file: &Source, conjunct: &Conjunct) -> Span {
        let text = self.guard_text.as_ref().unwrap_or(&self.pattern_text);
        text.locate(&file.text, conjunct.origin.0.clone())
    }

    /// Whether each call is of a predicate, and the index of what it calls.
    pub fn hook_calls(&self) -> impl Iterator<Item = (bool, usize)> {
        let conditions = || self.guard.iter().map(|conjunct| &conjunct.condition);
        let expressions =
            conditions().flat_map(Condition::expressions).chain(self.replacement.iter().flat_map(Expression::parts));
        let functions = expressions
            .filter_map(|part| if let Expression::Call(index, _) = part { Some((false, *index)) } else { None });
        let predicates = conditions().flat_map(Condition::parts);
        predicates
            .filter_map(|part| if let Condition::Call(index, _) = part { Some((true, *index)) } else { None })
            .chain(functions)
    }
}
