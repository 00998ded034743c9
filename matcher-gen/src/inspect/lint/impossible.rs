//! Patterns that no term can match.
//!
//! Three things are looked for, and the first that is found is reported:
//!
//! - a subpattern that can never match, such as `!_`;
//! - a conjunct that never holds, such as `1 > 2` or `?x * 2.0 > 1`, or that negates another;
//! - two requirements on one variable that exclude each other, such as `?x:Str` and `?x > 0`.
//!
//! Only the subpatterns that every match goes through count. A flaw in one alternative leaves the others.

use super::expressions::fatal_defect;
use super::kinds::Inference;
use super::requirement::{Requirement, VariableRequirements, required_by_condition, required_by_pattern};
use super::trial::Trial;
use crate::model::expression::{Condition, Conjunct};
use crate::model::pattern::{Pattern, Shape, Var};
use crate::model::set::{Entry, PatternSet};
use crate::syntax::diagnostic::{Diagnostic, Span};
use matcher_rt::Signature;

/// Says why the pattern can never match, if that is certain.
pub fn check(set: &PatternSet, inference: &Inference<'_>, trial: &mut Trial<'_>) -> Option<Diagnostic> {
    let entry = inference.entry;
    let parts = mandatory_parts(&entry.pattern);
    flawed_part(set, entry, &parts)
        .or_else(|| false_conjunct(set, inference, trial))
        .or_else(|| conflicting_requirements(set, entry, &parts))
}

fn never_matches(entry: &Entry, span: Span, reason: &str) -> Diagnostic {
    Diagnostic::error(span, format!("`{}` can never match: {reason}", entry.name.value))
}

/// The subpatterns that every match goes through, in the order of their text.
pub fn mandatory_parts(pattern: &Pattern) -> Vec<&Pattern> {
    let mut parts = Vec::new();
    let mut pending = vec![pattern];
    while let Some(part) = pending.pop() {
        parts.push(part);
        if !matches!(part.shape, Shape::Alt(_) | Shape::Not(_) | Shape::Repeat(_, 0, _)) {
            pending.extend(part.children().iter().rev());
        }
    }
    parts
}

/// Reports the first of `parts` that can never match.
fn flawed_part(set: &PatternSet, entry: &Entry, parts: &[&Pattern]) -> Option<Diagnostic> {
    for &part in parts {
        let Some(Flaw { culprit, reason, mend }) = flaw(part, &set.signature) else { continue };
        let mut diagnostic = never_matches(entry, entry.span_of_part(&set.source, culprit), reason);
        if !std::ptr::eq(culprit, part) {
            diagnostic = diagnostic.related(entry.span_of_part(&set.source, part), "in this");
        }
        return Some(diagnostic.help(mend));
    }
    None
}

/// Why a subpattern can never match.
struct Flaw<'p> {
    /// The subpattern itself, or the argument in it that rules it out.
    culprit: &'p Pattern,
    reason: &'static str,
    mend: &'static str,
}

fn flaw<'p>(part: &'p Pattern, signature: &Signature) -> Option<Flaw<'p>> {
    match &part.shape {
        Shape::Not(inner) if inner.shape == Shape::Wild(None, None) => {
            Some(Flaw { culprit: part, reason: "every term matches `_`", mend: "negate something narrower than `_`" })
        }
        // A bare `f(..)` under an associative `f` has been flattened, but the one in `f(?x @ f(..), ..)` has not.
        Shape::Apply(head, items) if signature.laws(*head).associative && !part.has_second_reading(signature) => {
            let has_same_head = |item: &&Pattern| {
                matches!(item.shape, Shape::Bind(..))
                    && required_by_pattern(item, signature) == Some(Requirement::Application(*head))
            };
            let culprit = items.iter().find(has_same_head)?;
            let reason = "an associative head never has an argument with the same head";
            Some(Flaw { culprit, reason, mend: "name the operands as a sequence, as in `?xs @ (a, b)`" })
        }
        // This finds `?x @ f(?x)`. Under an associative head, the inner `?x` might take all the arguments.
        Shape::Bind(var, inner)
            if required_by_pattern(part, signature).is_some() && !inner.is_associative(signature) =>
        {
            let culprit = inner.children().iter().find(|item| item.shape == Shape::Wild(Some(*var), None))?;
            Some(Flaw { culprit, reason: "a term cannot be its own argument", mend: "rename one of the two" })
        }
        _ => None,
    }
}

/// Reports the first conjunct of the guard that never holds, or that is the negation of another.
fn false_conjunct(set: &PatternSet, inference: &Inference<'_>, trial: &mut Trial<'_>) -> Option<Diagnostic> {
    let entry = inference.entry;
    let span = |conjunct: &Conjunct| entry.span_of_conjunct(&set.source, conjunct);
    for conjunct in &entry.guard {
        if let Some(defect) = fatal_defect(set, inference, conjunct) {
            return Some(never_matches(entry, defect.span, &defect.message).help(defect.help));
        }
        if is_constant(conjunct) && trial.fails(&conjunct.condition) {
            return Some(
                never_matches(entry, span(conjunct), "this never holds").help("correct the conjunct, or remove it"),
            );
        }
        if let Condition::Not(negated) = &conjunct.condition
            && let Some(other) = entry.guard.iter().find(|other| other.condition == **negated)
        {
            let diagnostic = never_matches(entry, span(conjunct), "this contradicts another conjunct");
            return Some(
                diagnostic.related(span(other), "the other").help("remove one of them, or join them with `||`"),
            );
        }
    }
    None
}

/// Whether the set alone decides the conjunct.
fn is_constant(conjunct: &Conjunct) -> bool {
    let condition = &conjunct.condition;
    // A subject file may give a symbol its class and properties.
    let depends_on_subjects =
        condition.parts().any(|part| matches!(part, Condition::Has(..) | Condition::Is(..) | Condition::Matches(..)));
    conjunct.vars.is_empty() && !condition.calls_hooks() && !depends_on_subjects
}

/// A requirement on a variable, with the subpattern or conjunct that makes it.
struct LocatedRequirement<'e> {
    var: Var,
    requirement: Requirement<'e>,
    span: Span,
}

/// Reports the first requirement that an earlier one on the same variable excludes.
fn conflicting_requirements(set: &PatternSet, entry: &Entry, parts: &[&Pattern]) -> Option<Diagnostic> {
    let all = requirements(set, entry, parts);
    for (index, later) in all.iter().enumerate() {
        for earlier in &all[..index] {
            if earlier.var == later.var && later.requirement.excludes(&earlier.requirement, &set.signature) {
                let reason = format!("`?{}` cannot satisfy two demands at once", entry.variables[later.var].name);
                let diagnostic = never_matches(entry, later.span.clone(), &reason);
                let mend = "drop one of the demands, or use two variables";
                return Some(diagnostic.related(earlier.span.clone(), "the other demand").help(mend));
            }
        }
    }
    None
}

/// What `parts` and then the guard require of the variables.
fn requirements<'e>(set: &PatternSet, entry: &'e Entry, parts: &[&'e Pattern]) -> Vec<LocatedRequirement<'e>> {
    let mut all = Vec::new();
    for part in parts {
        if let Some(var) = part.var()
            && let Some(requirement) = required_by_pattern(part, &set.signature)
        {
            all.push(LocatedRequirement { var, requirement, span: entry.span_of_part(&set.source, part) });
        }
    }
    for conjunct in &entry.guard {
        if let Some(VariableRequirements { var, requirements }) = required_by_condition(&conjunct.condition) {
            let span = entry.span_of_conjunct(&set.source, conjunct);
            for requirement in requirements {
                all.push(LocatedRequirement { var, requirement, span: span.clone() });
            }
        }
    }
    all
}
