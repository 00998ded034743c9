//! Resolves names and enforces the rules of the language. It goes on after an error, to report them all.
//!
//! May use: `syntax`, `model`.

mod declarations;
mod expressions;
mod names;
mod patterns;
pub mod subjects;

use crate::model::expression::Expression;
use crate::model::pattern::Vars;
use crate::model::set::{Entry, PatternSet, Variable};
use crate::model::warnings;
use crate::syntax::diagnostic::{Diagnostic, Span};
use crate::syntax::parse;
use crate::syntax::set_file::{PatternFields, SetFile, Text};
use crate::syntax::source::Source;
pub use names::{find_class, find_property};
use rustc_hash::FxHashMap;

/// The set is fit for use only if no error was added.
pub fn check(source: Source, file: SetFile, errors: &mut Vec<Diagnostic>) -> PatternSet {
    let mut set = declarations::declare(source, &file, errors);
    set.allow = allowances(&file.allow, errors);
    let mut names = FxHashMap::<String, Span>::default();
    for fields in file.patterns {
        if let Some(name) = &fields.name
            && let Some(first) = names.insert(name.value.clone(), name.span.clone())
        {
            let error = Diagnostic::error(name.span.clone(), format!("two patterns are named `{}`", name.value));
            errors.push(error.related(first, "the other one"));
        }
        let entry = entry(&set, fields, errors);
        set.entries.extend(entry);
    }
    set
}

fn allowances(allow: &[Text], errors: &mut Vec<Diagnostic>) -> Vec<String> {
    for Text { value, span } in allow {
        let name =
            value.split_once(':').filter(|(name, _)| *name == warnings::UNUSED).map_or(&**value, |(name, _)| name);
        if !warnings::NAMES.contains(&name) {
            let error = Diagnostic::error(span.clone(), format!("there is no warning named `{name}`"));
            errors.push(
                error.help(format!("the warnings are {}", warnings::NAMES.join(", "))).suggest(name, warnings::NAMES),
            );
        }
    }
    allow.iter().map(|text| text.value.clone()).collect()
}

fn entry(set: &PatternSet, fields: PatternFields, errors: &mut Vec<Diagnostic>) -> Option<Entry> {
    let mut checker = Checker::new(set);
    let mut report = |checker: &mut Checker<'_>, text: &Text| {
        let relocated =
            checker.errors.drain(..).map(|error| error.relocate(|span| text.locate(&set.source.text, span)));
        errors.extend(relocated);
    };
    let pattern = fields.pattern.as_ref().and_then(|text| {
        let pattern = checker.parsed(parse::pattern(&text.value)).map(|syntax| checker.whole_pattern(&syntax));
        report(&mut checker, text);
        pattern
    });
    checker.bound = pattern.as_ref().map(|pattern| pattern.always_bound());
    let guard = fields.when.as_ref().and_then(|text| {
        let guard = checker.parsed(parse::expression(&text.value)).map(|syntax| checker.guard(&syntax));
        report(&mut checker, text);
        guard
    });
    let replacement = fields.replace.as_ref().and_then(|text| {
        let replacement = checker.parsed(parse::expression(&text.value)).map(|syntax| checker.term(&syntax));
        report(&mut checker, text);
        replacement
    });
    let allow = allowances(&fields.allow, errors);
    Some(Entry {
        name: fields.name?,
        doc: fields.doc.map(|doc| doc.value),
        pattern: pattern?,
        variables: checker.variables,
        guard: guard.unwrap_or_default(),
        replacement,
        pattern_text: fields.pattern?,
        guard_text: fields.when,
        replacement_text: fields.replace,
        allow,
    })
}

/// Checks a term over the variables of `entry`, as a replacement is checked.
pub fn template(set: &PatternSet, entry: &Entry, text: &str, bound: Vars) -> Result<Expression, Vec<Diagnostic>> {
    let mut checker = Checker { variables: entry.variables.clone(), bound: Some(bound), ..Checker::new(set) };
    let term = checker.parsed(parse::expression(text)).map(|syntax| checker.term(&syntax));
    term.filter(|_| checker.errors.is_empty()).ok_or(checker.errors)
}

/// Checks one entry. Its spans are within the text that is being checked.
struct Checker<'a> {
    set: &'a PatternSet,
    variables: Vec<Variable>,
    first_uses: Vec<Span>,
    /// The variables that every match binds. It is unknown if the pattern could not be parsed.
    bound: Option<Vars>,
    errors: Vec<Diagnostic>,
}

impl<'a> Checker<'a> {
    fn new(set: &'a PatternSet) -> Self {
        Self { set, variables: Vec::new(), first_uses: Vec::new(), bound: None, errors: Vec::new() }
    }

    fn parsed<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|error| self.errors.push(error)).ok()
    }

    fn error(&mut self, span: &Span, message: impl Into<String>) {
        self.errors.push(Diagnostic::error(span.clone(), message));
    }

    fn error_with_help(&mut self, span: &Span, message: impl Into<String>, help: impl Into<String>) {
        self.errors.push(Diagnostic::error(span.clone(), message).help(help));
    }
}
