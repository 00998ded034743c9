//! Warnings: what is allowed but probably not meant. Every claim is certain, so some cases go unreported.
//!
//! Each check words its findings as plain diagnostics, whose help gives the mend. This file drops those that are
//! silenced, and makes the rest into warnings that also say how to silence them.
//!
//! May use: `syntax`, `model`, `engines`, `inspect`.

mod example;
mod exponential;
mod expressions;
mod forecast;
mod impossible;
mod kinds;
mod lengths;
mod loops;
mod overlap;
mod rebuild;
mod requirement;
mod rule_index;
mod splices;
mod subsumption;
mod trial;
mod unused;

use crate::model::set::{Entry, PatternSet};
use crate::model::warnings::{EXPONENTIAL, IMPOSSIBLE, UNUSED};
use crate::syntax::diagnostic::{Diagnostic, Severity};
use kinds::Inference;
use trial::Trial;

/// What a check has found about one pattern.
struct PatternFinding<'s> {
    entry: &'s Entry,
    /// The name of the warning, as `allow` lists spell it.
    name: &'static str,
    diagnostic: Diagnostic,
}

/// The warnings that neither `allow` nor the set silences.
pub fn lint(set: &PatternSet, allow: &[String]) -> Vec<Diagnostic> {
    let is_allowed = |name: &str| allow.iter().chain(&set.allow).any(|allowed| allowed == name);
    let mut warnings = Vec::new();
    for PatternFinding { entry, name, diagnostic } in pattern_findings(set) {
        let is_allowed_here = entry.allow.iter().any(|allowed| allowed == name);
        if !is_allowed(name) && !is_allowed_here {
            let help = format!("if this is intended, add \"{name}\" to the pattern's `allow` list");
            warnings.push(warning(name, diagnostic, help));
        }
    }
    if !is_allowed(UNUSED) {
        for declaration in unused::declarations(set) {
            // A declaration has no `allow` list of its own, so the set's list names it.
            let name = format!("{UNUSED}:{}", declaration.name);
            if !is_allowed(&name) {
                let help = format!("if subjects or your code need it, add {name:?} to the set's `allow` list");
                warnings.push(warning(UNUSED, unused::diagnostic(declaration), help));
            }
        }
    }
    warnings
}

/// What is wrong with each pattern alone, and then what is wrong between patterns.
fn pattern_findings(set: &PatternSet) -> Vec<PatternFinding<'_>> {
    let mut findings = Vec::new();
    let mut trial = Trial::new(set);
    let mut live_rules = Vec::new();
    for (index, entry) in set.entries.iter().enumerate() {
        let mut report = |(name, diagnostic)| findings.push(PatternFinding { entry, name, diagnostic });
        let inference = Inference::new(set, entry);
        trial.grant_allowance();
        if let Some(diagnostic) = impossible::check(set, &inference, &mut trial) {
            // What a pattern would do with a match is beside the point if it has none.
            report((IMPOSSIBLE, diagnostic));
        } else {
            expressions::check(set, &inference).into_iter().for_each(&mut report);
            splices::check(set, index, &mut trial).into_iter().for_each(&mut report);
            if entry.replacement.is_some() {
                live_rules.push(index);
            }
        }
        if let Some(diagnostic) = exponential::check(set, entry) {
            report((EXPONENTIAL, diagnostic));
        }
    }
    findings.extend(overlap::check(set));
    findings.extend(loops::check(set, &live_rules, &mut trial));
    findings
}

/// Makes a finding into a warning. Its help gives the mend, and then `how_to_silence`.
fn warning(name: &'static str, diagnostic: Diagnostic, how_to_silence: String) -> Diagnostic {
    let help = match &diagnostic.help {
        Some(mend) => format!("{mend}; {how_to_silence}"),
        None => how_to_silence,
    };
    Diagnostic { severity: Severity::Warning(name), ..diagnostic.help(help) }
}
