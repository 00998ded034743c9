//! Runs two sets on the one family of types.

use super::ast::{Arm, Block, Expr, Interner, Span, Stmt};
use generated::script_lints::Match;
use generated::{script, script_lints};
use matcher_rt::{Error, Strategy};
use std::ops::ControlFlow;

/// Simplifies a program, and tells whether it has changed.
pub fn optimise(program: &mut Block, names: &mut Interner) -> Result<bool, Error> {
    let mut matcher = script::matcher();
    matcher.tie_names(|text| names.intern(text));
    matcher.rewrite_in_place(program, Strategy::Innermost)
}

/// The likely mistakes in a program, each with its lint's name, in the order of the source.
pub fn lint(program: &Block, names: &mut Interner) -> Result<Vec<(Span, &'static str)>, Error> {
    let mut matcher = script_lints::matcher();
    matcher.tie_names(|text| names.intern(text));
    let mut findings = Vec::new();
    matcher.match_tree_anywhere(program, |found, _, scope| {
        let tree = scope.terms();
        let span = match found {
            Match::UnreachableStatement { next: statement } | Match::UnusedVariable { binding: statement, .. } => {
                tree.source(statement).and_then(span_of)
            }
            Match::SelfComparison { comparison: expr, .. }
            | Match::ConstantCondition { test: expr }
            | Match::DivisionByZero { zero: expr } => tree.source::<Expr>(expr).map(|expr| expr.span),
            Match::UnreachableArm { arm } => tree.source::<Arm>(arm).map(|arm| arm.body.span),
        };
        findings.extend(span.map(|span| (span, found.name())));
        ControlFlow::Continue(())
    })?;
    findings.sort_by_key(|&(span, name)| (span.start, name));
    Ok(findings)
}

/// A bare `return` has no span.
fn span_of(statement: &Stmt) -> Option<Span> {
    match statement {
        Stmt::Let(_, _, span) => Some(*span),
        Stmt::Expr(value) => Some(value.span),
        Stmt::Return(value) => value.as_ref().map(|value| value.span),
    }
}
