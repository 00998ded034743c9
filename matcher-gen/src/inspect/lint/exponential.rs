//! Patterns whose number of matches is exponential in the number of a subject's arguments.
//!
//! Under a commutative `f`, the pattern `f(?xs*, ?ys*)` has a match for every subset of the arguments that `?xs` can
//! take. That is only certain if nothing else constrains the two variables. A sequence that two such lists share is not
//! constrained by that: it still takes every subset of what they have in common.

use crate::model::analysis::{is_exponential, may_commute};
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Pattern, UNBOUNDED, Var};
use crate::model::set::{Entry, PatternSet};
use crate::syntax::diagnostic::Diagnostic;

/// Points at two items of a commutative list that can divide its arguments in any way, if the pattern has them.
pub fn check(set: &PatternSet, entry: &Entry) -> Option<Diagnostic> {
    let [first, second] = is_exponential(&entry.pattern, &set.signature, |var| is_unconstrained(set, entry, var))?;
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

/// Whether the variable occurs once in the pattern or is a shared subset, and the guard does not narrow it down.
fn is_unconstrained(set: &PatternSet, entry: &Entry, var: Var) -> bool {
    let occurrences = entry.pattern.parts().filter(|part| part.var() == Some(var)).count();
    let is_free = occurrences == 1 || lists_with_any_subset(set, entry, var) == occurrences;
    is_free && !entry.guard.iter().any(|conjunct| narrows(&conjunct.condition, var))
}

/// How many commutative lists have the sequence variable beside a sequence of their own, which takes what it leaves.
fn lists_with_any_subset(set: &PatternSet, entry: &Entry, var: Var) -> usize {
    let is_sequence = |item: &&Pattern| !item.takes_one() && item.width(false).most == UNBOUNDED;
    let is_own = |item: &Pattern| {
        item.var().is_none_or(|own| entry.pattern.parts().filter(|part| part.var() == Some(own)).count() == 1)
    };
    let has_any_subset = |list: &&Pattern| {
        let sequences = || list.children().iter().filter(is_sequence);
        sequences().any(|item| item.var() == Some(var)) && sequences().any(is_own)
    };
    entry.pattern.parts().filter(|part| may_commute(part, &set.signature)).filter(has_any_subset).count()
}

/// Whether the conjunct may leave only few values for the variable, as `len(?xs) == 2` does.
///
/// A negation, a disjunction, a predicate of the user's, a comprehension and a bound on a sum do not count.
fn narrows(condition: &Condition, var: Var) -> bool {
    match condition {
        Condition::Not(_) | Condition::Any(_) | Condition::Call(..) => false,
        _ if condition.expressions().any(|part| matches!(part, Expression::Each(..))) => false,
        Condition::Order(..) if condition.expressions().any(|part| *part == Expression::Sum(var)) => false,
        _ => condition.vars().contains(&var),
    }
}
