//! Runs the patterns over a file, and turns each match into advice.

use super::{purity::Purity, syntax::Syntax, tree::Tree};
use generated::rust_lints::{self, Match};
use std::{fmt, ops::ControlFlow};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Finding {
    line: usize,
    lint: &'static str,
    advice: String,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}: {}", self.line, self.lint, self.advice)
    }
}

/// The findings, by line.
pub fn lint(file: &syn::File) -> Result<Vec<Finding>, matcher_rt::Error> {
    let tree = Tree::new(file);
    let mut matcher = rust_lints::matcher(Purity);
    let mut findings = Vec::new();
    for root in Syntax::roots(file) {
        matcher.for_each_anywhere(&tree, root, |found, at, _| {
            // These two match a whole block, but concern only some of its statements.
            let place = match found {
                Match::ManualSwap { start, .. } | Match::LetAndReturn { start, .. } => start,
                _ => at.term,
            };
            findings.push(Finding { line: place.span().start().line, lint: found.name(), advice: advice(found) });
            ControlFlow::Continue(())
        })?;
    }
    findings.sort();
    Ok(findings)
}

/// Bindings are handles on syn's own nodes, so they still know their source text.
fn advice(found: Match<Syntax<'_>>) -> String {
    let code = |syntax: Syntax<'_>| format!("`{}`", syntax.span().source_text().unwrap_or_default());
    match found {
        Match::SameOperands { x } => format!("{} is on both sides", code(x)),
        Match::BoolComparison { x } => format!("use {} or its negation", code(x)),
        Match::LenZero { x } => format!("call `is_empty` on {}", code(x)),
        Match::NoneComparison { x } => format!("call `is_none` or `is_some` on {}", code(x)),
        Match::DoubleNegation { x } => format!("use {}", code(x)),
        Match::DoubleComparison { low, high } => format!("compare {} and {} with `<=`", code(low), code(high)),
        Match::SelfAssignment { place } => format!("{} does not change", code(place)),
        Match::ManualAssignOp { place } => format!("update {} with `+=`, `-=` or `*=`", code(place)),
        Match::NeedlessBool { condition } => format!("use {} or its negation", code(condition)),
        Match::FilterNext { test } => format!("pass {} to `find`", code(test)),
        Match::ManualSwap { a, b, .. } => format!("exchange {} and {} with `swap`", code(a), code(b)),
        Match::LetAndReturn { name, .. } => format!("return the value without naming it {}", code(name)),
    }
}
