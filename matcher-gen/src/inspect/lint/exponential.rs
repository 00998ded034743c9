//! Patterns whose number of matches is exponential in the number of a subject's arguments.
//!
//! Under a commutative `f`, the pattern `f(?xs*, ?ys*)` has a match for every subset of the arguments that `?xs` can
//! take. That is only certain if nothing else constrains the two variables.

use crate::model::analysis::is_exponential;
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Pattern, Var};
use crate::model::set::{Entry, PatternSet};
use crate::syntax::diagnostic::Diagnostic;

/// Points at two items of a commutative list that can divide its arguments in any way, if the pattern has them.
pub fn check(set: &PatternSet, entry: &Entry) -> Option<Diagnostic> {
    let [first, second] = is_exponential(&entry.pattern, &set.signature, |var| is_unconstrained(entry, var))?;
    let message =
        format!("the matches of `{}` can grow exponentially: this takes any subset of the arguments", entry.name.value);
    let diagnostic = Diagnostic::error(entry.span_of_part(&set.source, first), message);
    let diagnostic = diagnostic.related(entry.span_of_part(&set.source, second), "and this can take the others");
    Some(diagnostic.help(mend(entry, first)))
}

/// Says how to make the named item take a single argument.
fn mend(entry: &Entry, item: &Pattern) -> String {
    let name = item.var().map_or("x", |var| &entry.variables[var].name);
    if item.is_plain() {
        format!("under an associative head `?{name}` takes one or more operands: write `?{name} @ _` for exactly one")
    } else {
        format!("write `?{name} @ _` for exactly one argument, or bound `len(?{name})` in the guard")
    }
}

/// Whether the variable occurs once in the pattern, and the guard does not narrow it down.
fn is_unconstrained(entry: &Entry, var: Var) -> bool {
    let occurrences = entry.pattern.parts().filter(|part| part.var() == Some(var)).count();
    occurrences == 1 && !entry.guard.iter().any(|conjunct| narrows(&conjunct.condition, var))
}

/// Whether the conjunct may leave only few values for the variable, as `len(?xs) == 2` does.
///
/// A negation, a disjunction, a predicate of the user's and a bound on a sum do not count.
fn narrows(condition: &Condition, var: Var) -> bool {
    match condition {
        Condition::Not(_) | Condition::Any(_) | Condition::Call(..) => false,
        Condition::Order(..) if condition.expressions().any(|part| *part == Expression::Sum(var)) => false,
        _ => condition.vars().contains(&var),
    }
}
