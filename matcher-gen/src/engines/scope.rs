//! A [`Scope`] for code that evaluates or searches outside any [`Matcher`].

use super::program::Interpreter;
use crate::model::set::PatternSet;
use matcher_rt::{Matcher, Scope, Terms};

/// Runs `body` with a fresh scope over `terms`, which has no work limit.
///
/// A scope borrows its memory from a matcher, and the runtime offers no other way to get one. So this makes a matcher
/// that tries no patterns, and keeps it for as long as `body` runs.
pub fn with_scope<S: Terms, R>(set: &PatternSet, terms: &S, body: impl FnOnce(Scope<'_, S>) -> R) -> R {
    let mut matcher = Matcher::new(Interpreter::without_patterns(set));
    body(matcher.scope(terms))
}
