//! The variables of an entry. The pattern declares them, and its guard and replacement use them.

use super::Checker;
use crate::model::expression::Expression;
use crate::model::pattern::Var;
use crate::model::set::{Variable, VariableKind};
use crate::syntax::diagnostic::{Diagnostic, closest};
use crate::syntax::parse::Name;

/// The kinds of variable that a place in an expression accepts. A message about another kind names the first.
pub(super) type AcceptedKinds = &'static [VariableKind];

/// What a replacement or an operand of arithmetic accepts.
pub(super) const TERM: AcceptedKinds = &[VariableKind::Term];
/// What an argument of an application accepts. A sequence is spliced in.
pub(super) const ARGUMENT: AcceptedKinds = &[VariableKind::Term, VariableKind::Sequence];
/// What an operand of `==` accepts.
pub(super) const COMPARABLE: AcceptedKinds = &[VariableKind::Term, VariableKind::Head, VariableKind::Context];
/// What an argument of the user's predicates and functions accepts.
pub(super) const ANY_KIND: AcceptedKinds =
    &[VariableKind::Term, VariableKind::Sequence, VariableKind::Head, VariableKind::Context];

impl Checker<'_> {
    /// The number of the variable with this name, if the pattern has declared it.
    pub(super) fn find_variable(&self, name: &str) -> Option<Var> {
        self.variables.iter().position(|variable| variable.name == name)
    }

    /// Records an occurrence of a variable in the pattern. The first one gives it its number and its kind.
    pub(super) fn declare_variable(&mut self, name: &Name, kind: VariableKind) -> Var {
        let Some(var) = self.find_variable(&name.text) else {
            self.variables.push(Variable { name: name.text.clone(), kind });
            self.first_occurrences.push(name.span.clone());
            return self.variables.len() - 1;
        };
        let first_kind = self.variables[var].kind;
        if first_kind != kind {
            let message = format!("`?{}` is used both as {} and as {}", name.text, noun(first_kind), noun(kind));
            let mut error = Diagnostic::error(name.span.clone(), message);
            if var >= self.earlier_variables {
                error = error.related(self.first_occurrences[var].clone(), format!("{} here", noun(first_kind)));
            }
            self.errors.push(error);
        }
        var
    }

    /// Resolves a variable of an expression. Every match must bind it, and it must be of an `accepted` kind.
    pub(super) fn use_variable(&mut self, name: &Name, accepted: AcceptedKinds) -> Option<Var> {
        // If the pattern could not be parsed, an error about each of its variables would only be noise.
        let always_bound = self.always_bound.as_ref()?;
        let Some(var) = self.find_variable(&name.text) else {
            if self.use_element(name, accepted).is_none() {
                self.report_unknown_variable(name);
            }
            return None;
        };
        let kind = self.variables[var].kind;
        if !always_bound.contains(&var) {
            let help = "bind it in every alternative, and outside `*` and `?`";
            self.error_with_help(&name.span, format!("some matches leave `?{}` unbound", name.text), help);
        } else if !accepted.contains(&kind) {
            let message = format!("`?{}` is {}, but {} is needed here", name.text, noun(kind), noun(accepted[0]));
            self.error_with_help(&name.span, message, usage_advice(&name.text, kind));
        }
        Some(var)
    }

    /// Resolves the element of an enclosing comprehension, if one has this name. It is a term.
    pub(super) fn use_element(&mut self, name: &Name, accepted: &[VariableKind]) -> Option<Expression> {
        let level = self.elements.iter().rposition(|element| *element == name.text)?;
        if !accepted.contains(&VariableKind::Term) {
            self.error(&name.span, format!("`?{}` is a term, but {} is needed here", name.text, noun(accepted[0])));
        }
        Some(Expression::Element(level))
    }

    fn report_unknown_variable(&mut self, name: &Name) {
        let message = format!("the pattern does not bind `?{}`", name.text);
        match closest(&name.text, self.variables.iter().map(|variable| variable.name.as_str())) {
            Some(close) => self.error_with_help(&name.span, message, format!("did you mean `?{close}`?")),
            None => self.error(&name.span, message),
        }
    }
}

/// What messages call a kind of variable.
pub(super) fn noun(kind: VariableKind) -> &'static str {
    match kind {
        VariableKind::Term => "a term",
        VariableKind::Sequence => "a sequence",
        VariableKind::Head => "a head",
        VariableKind::Context => "a context",
    }
}

/// Advice for a variable of this kind that stands where it is not accepted.
fn usage_advice(name: &str, kind: VariableKind) -> String {
    match kind {
        VariableKind::Term => "a name has the kind that the pattern gives it".into(),
        VariableKind::Sequence => format!("splice it into an application, as in `f(?{name})`, or use `len` or `sum`"),
        VariableKind::Head => format!("apply it, as in `?{name}(...)`"),
        VariableKind::Context => format!("fill it, as in `?{name}{{...}}`"),
    }
}
