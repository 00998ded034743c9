//! Turns syntax into the model: resolves names, and enforces the rules of the language.
//!
//! Checking goes on after an error, with a placeholder for the faulty part, so that one run reports everything.
//!
//! | File | What it checks |
//! |---|---|
//! | `declarations.rs`, `classes.rs`, `fingerprint.rs` | The operations, classes, properties, symbols, predicates and functions |
//! | `definitions.rs` | Definitions, whose uses it writes out |
//! | `patterns.rs` | Patterns |
//! | `conditions.rs`, `matches.rs` | Guards, and whatever else gives a truth value |
//! | `expressions.rs` | Replacements, and whatever else gives a term |
//! | `builtins.rs` | Calls of `has`, `len` and the other built-in functions. A new one goes here |
//! | `names.rs`, `variables.rs`, `arity.rs` | The names, variables and argument lists in all of these |
//! | `runtime.rs` | That a set for `matcher-core` needs no more than that has |
//! | `subjects.rs`, `letter_case.rs` | Subject files |
//!
//! May use: `syntax`, `model`.

mod arity;
mod builtins;
mod classes;
mod conditions;
mod declarations;
mod definitions;
mod expressions;
mod fingerprint;
mod letter_case;
mod matches;
mod names;
mod patterns;
mod runtime;
pub mod subjects;
mod variables;

use crate::model::expression::Expression;
use crate::model::pattern::{Pattern, Vars};
use crate::model::set::{Entry, PatternSet, Variable};
use crate::model::warnings;
use crate::syntax::diagnostic::{Diagnostic, Span};
use crate::syntax::parse::{self, Parsed, Syntax};
use crate::syntax::set_file::{PatternFields, SetFile, Text};
use crate::syntax::source::Source;
use definitions::Definitions;
use rustc_hash::FxHashMap;

/// Checks a whole set, and adds what is wrong to `errors`. The set is fit for use only if there are none.
pub fn check(source: Source, file: SetFile, errors: &mut Vec<Diagnostic>) -> PatternSet {
    let mut set = declarations::declare(source, &file, errors);
    set.allow = check_allow_list(&file.allow, errors);
    set.definitions = file.definitions;
    let mut definitions = Definitions::new(&set, errors);
    set.declarations.append(&mut definitions.declarations);
    let mut pattern_names = FxHashMap::<String, Span>::default();
    for fields in file.patterns {
        if let Some(name) = &fields.name
            && let Some(earlier) = pattern_names.insert(name.value.clone(), name.span.clone())
        {
            let error = Diagnostic::error(name.span.clone(), format!("two patterns are named `{}`", name.value));
            errors.push(error.related(earlier, "the other one"));
        }
        if let Some(entry) = check_entry(&set, &mut definitions, fields, errors) {
            set.entries.push(entry);
        }
    }
    if let Some(field) = &file.runtime {
        set.runtime = runtime::check_runtime(&set, field, errors);
    }
    set
}

/// Checks that each item of an `allow` list names a warning, and gives the items.
fn check_allow_list(allow: &[Text], errors: &mut Vec<Diagnostic>) -> Vec<String> {
    for item in allow {
        // This one warning can be silenced for a single declaration, whose name follows a colon.
        let warning = match item.value.split_once(':') {
            Some((warnings::UNUSED, _)) => warnings::UNUSED,
            _ => &item.value,
        };
        if !warnings::NAMES.contains(&warning) {
            let error = Diagnostic::error(item.span.clone(), format!("there is no warning named `{warning}`"))
                .help(format!("the warnings are {}", warnings::NAMES.join(", ")))
                .suggest(warning, warnings::NAMES);
            errors.push(error);
        }
    }
    allow.iter().map(|item| item.value.clone()).collect()
}

/// Checks a pattern with its guard and replacement. Without a name and a pattern that parses, there is no entry.
fn check_entry(
    set: &PatternSet,
    definitions: &mut Definitions,
    mut fields: PatternFields,
    errors: &mut Vec<Diagnostic>,
) -> Option<Entry> {
    for text in [&mut fields.pattern, &mut fields.when, &mut fields.provided, &mut fields.replace].into_iter().flatten()
    {
        if let Err(fault) = definitions.expand(text) {
            errors.extend(fault.map(|error| error.relocate(|span| text.locate(&set.source.text, span))));
            return None;
        }
    }
    let mut checker = Checker::new(set);
    let pattern = checker.field(fields.pattern.as_ref(), parse::pattern, Checker::whole_pattern, errors);
    checker.always_bound = pattern.as_ref().map(Pattern::always_bound);
    let guard = checker.field(fields.when.as_ref(), parse::expression, Checker::guard, errors);
    let reported_variables = checker.variables.len();
    let provided = checker.field(fields.provided.as_ref(), parse::expression, Checker::guard, errors);
    if let (Some(text), None) = (&fields.provided, &fields.replace) {
        let error = Diagnostic::error(text.span.clone(), "only a rule can have `provided`");
        errors.push(error.help("add `replace`, or write `when` for a guard that is not rewritten"));
    }
    let replacement = checker.field(fields.replace.as_ref(), parse::expression, Checker::term, errors);
    let allow = check_allow_list(&fields.allow, errors);
    Some(Entry {
        name: fields.name?,
        doc: fields.doc.map(|doc| doc.value),
        pattern: pattern?,
        variables: checker.variables,
        reported_variables,
        guard: guard.unwrap_or_default(),
        provided: provided.unwrap_or_default(),
        replacement,
        pattern_text: fields.pattern?,
        guard_text: fields.when,
        provided_text: fields.provided,
        replacement_text: fields.replace,
        allow,
    })
}

/// Checks `text` as if it were the replacement of `entry`, in a match that has bound the variables in `bound`.
///
/// The spans of the errors are within `text`.
pub fn template(set: &PatternSet, entry: &Entry, text: &str, bound: Vars) -> Result<Expression, Vec<Diagnostic>> {
    let mut text = Text::new(text, 0..0);
    Definitions::new(set, &mut Vec::new()).expand(&mut text).map_err(Vec::from_iter)?;
    let as_written = |error: Diagnostic| match &text.expansion {
        Some(expansion) => error.relocate(|span| expansion.written(span)),
        None => error,
    };
    let syntax = parse::expression(text.code()).map_err(|error| vec![as_written(error)])?;
    let mut checker = Checker { variables: entry.variables.clone(), always_bound: Some(bound), ..Checker::new(set) };
    checker.first_occurrences = vec![0..0; entry.variables.len()];
    checker.earlier_variables = entry.variables.len();
    let term = checker.term(&syntax);
    if checker.errors.is_empty() { Ok(term) } else { Err(checker.errors.into_iter().map(as_written).collect()) }
}

/// The state of checking one entry: first its pattern, which declares the variables, and then what uses them.
struct Checker<'a> {
    /// The declarations, in which names are looked up.
    set: &'a PatternSet,
    /// The pattern's variables so far. A variable's number is its index here.
    variables: Vec<Variable>,
    /// Where the pattern first names each of `variables`.
    first_occurrences: Vec<Span>,
    /// How many of `variables` an earlier field has declared. Their first occurrences are in another text.
    earlier_variables: usize,
    /// The variables that every match binds. It is `None` if the pattern is missing or could not be parsed.
    always_bound: Option<Vars>,
    /// The names of the elements of the comprehensions around the current place, by their levels.
    elements: Vec<String>,
    /// The errors in the text that is being checked. Their spans are within that text, and not yet within the file.
    errors: Vec<Diagnostic>,
}

impl<'a> Checker<'a> {
    fn new(set: &'a PatternSet) -> Self {
        Self {
            set,
            variables: Vec::new(),
            first_occurrences: Vec::new(),
            earlier_variables: 0,
            always_bound: None,
            elements: Vec::new(),
            errors: Vec::new(),
        }
    }

    /// Parses and checks one field of the entry, and moves its errors to `file_errors` with their places in the file.
    ///
    /// It gives `None` if the field is absent or does not parse.
    fn field<T>(
        &mut self,
        text: Option<&Text>,
        parse: fn(&str) -> Parsed,
        check: fn(&mut Self, &Syntax) -> T,
        file_errors: &mut Vec<Diagnostic>,
    ) -> Option<T> {
        let text = text?;
        let syntax = self.ok_or_report(parse(text.code()));
        if syntax.is_none() && text.code().contains("matches") {
            // It may have been meant to bind names.
            self.always_bound = None;
        }
        self.earlier_variables = self.variables.len();
        let checked = syntax.map(|syntax| check(self, &syntax));
        for error in self.errors.drain(..) {
            let in_definition = text.place_in_definition(&error.span).filter(|_| error.related.is_none());
            let error = error.relocate(|span| text.locate(&self.set.source.text, span));
            file_errors.push(match in_definition {
                Some(place) => error.related(place, "in this definition"),
                None => error,
            });
        }
        checked
    }

    /// Gives the value, or records the error.
    fn ok_or_report<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(error) => {
                self.errors.push(error);
                None
            }
        }
    }

    fn error(&mut self, span: &Span, message: impl Into<String>) {
        self.errors.push(Diagnostic::error(span.clone(), message));
    }

    fn error_with_help(&mut self, span: &Span, message: impl Into<String>, help: impl Into<String>) {
        self.errors.push(Diagnostic::error(span.clone(), message).help(help));
    }
}
