//! Warnings: what is allowed but probably not meant. Every claim is certain, so some cases go unreported.
//!
//! Each check words its findings as plain diagnostics. This file drops those that are silenced, and makes the rest into
//! warnings that say how to silence them.
//!
//! May use: `syntax`, `model`, `engines`.

mod exponential;
mod impossible;
mod overlap;
mod requirement;
mod subsumption;
mod unused;

use crate::model::set::{Entry, PatternSet};
use crate::model::warnings::{EXPONENTIAL, IMPOSSIBLE, UNUSED};
use crate::syntax::diagnostic::{Diagnostic, Severity};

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
    for entry in &set.entries {
        if let Some(diagnostic) = impossible::check(set, entry) {
            findings.push(PatternFinding { entry, name: IMPOSSIBLE, diagnostic });
        }
        if let Some(diagnostic) = exponential::check(set, entry) {
            findings.push(PatternFinding { entry, name: EXPONENTIAL, diagnostic });
        }
    }
    findings.extend(overlap::check(set));
    findings
}

fn warning(name: &'static str, diagnostic: Diagnostic, help: String) -> Diagnostic {
    Diagnostic { severity: Severity::Warning(name), ..diagnostic.help(help) }
}
