//! Warnings: what is allowed but probably not meant. Every claim is certain, so some cases go unreported.
//!
//! May use: `syntax`, `model`, `engines`.

mod impossible;
mod overlap;
mod unused;

use crate::model::analysis::is_exponential;
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::Var;
use crate::model::set::{Entry, PatternSet};
use crate::model::warnings::{DUPLICATE, EXPONENTIAL, IMPOSSIBLE, PREEMPTED, UNUSED};
use crate::syntax::diagnostic::{Diagnostic, Severity};

/// The warnings that neither `allow` nor the set silences.
pub fn lint(set: &PatternSet, allow: &[String]) -> Vec<Diagnostic> {
    let is_allowed = |name: &str| allow.iter().chain(&set.allow).any(|allowed| allowed == name);
    let of_entries = set.entries.iter().flat_map(|entry| {
        let found = [(IMPOSSIBLE, impossible::check(set, entry)), (EXPONENTIAL, exponential(set, entry))];
        found.into_iter().filter_map(move |(name, warning)| Some((entry, name, warning?)))
    });
    let mut warnings = Vec::new();
    for (entry, name, warning) in of_entries.chain(overlap::check(set)) {
        if !is_allowed(name) && !entry.allow.iter().any(|allowed| allowed == name) {
            let help = format!("if this is intended, add \"{name}\" to the pattern's `allow` list");
            warnings.push(Diagnostic { severity: Severity::Warning(name), ..warning.help(help) });
        }
    }
    for (declaration, warning) in unused::check(set).filter(|_| !is_allowed(UNUSED)) {
        let name = format!("{UNUSED}:{}", declaration.name);
        if !is_allowed(&name) {
            let help = format!("if subjects or your code need it, add {name:?} to the set's `allow` list");
            warnings.push(Diagnostic { severity: Severity::Warning(UNUSED), ..warning.help(help) });
        }
    }
    warnings
}

fn exponential(set: &PatternSet, entry: &Entry) -> Option<Diagnostic> {
    // Such a guard may leave only few matches, so the warning would not be certain.
    let narrows = |condition: &Condition, var: Var| match condition {
        Condition::Not(_) | Condition::Any(_) | Condition::Call(..) => false,
        Condition::Order(..) if condition.expressions().any(|part| *part == Expression::Sum(var)) => false,
        _ => condition.vars().contains(&var),
    };
    let is_free = |var| {
        entry.pattern.parts().filter(|part| part.var() == Some(var)).count() == 1
            && !entry.guard.iter().any(|conjunct| narrows(&conjunct.condition, var))
    };
    let [first, second] =
        is_exponential(&entry.pattern, &set.signature, is_free)?.map(|part| entry.span_of_part(&set.source, part));
    let message =
        format!("the matches of `{}` can grow exponentially: this takes any subset of the arguments", entry.name.value);
    Some(Diagnostic::error(first, message).related(second, "and this can take the others"))
}
