//! The set's one predicate.

use generated::rust_lints::{Hooks, heads};
use matcher_rt::{Node, Scope, Terms, Value};

/// Methods that by convention only read their receiver.
const GETTERS: [&str; 5] = ["first", "is_empty", "is_some", "last", "len"];

pub struct Purity;

impl<S: Terms> Hooks<S> for Purity {
    fn pure(&self, scope: &Scope<'_, S>, value: Value<S::Term>) -> bool {
        is_pure(scope, value)
    }
}

/// Whether an expression has no side effects. What is not known to have none is taken to have some.
pub fn is_pure<S: Terms>(terms: &S, term: S::Term) -> bool {
    let is_pure_at_top = match terms.head(term) {
        None => true,
        Some(heads::EQ | heads::NE | heads::LT | heads::GT | heads::AND | heads::OR | heads::NOT) => true,
        Some(heads::ADD | heads::SUB | heads::MUL | heads::DEREF | heads::FIELD | heads::INDEX) => true,
        Some(heads::METHOD) => matches!(terms.node(terms.arg(term, 1)), Node::Symbol(name) if GETTERS.contains(&name)),
        Some(_) => false,
    };
    is_pure_at_top && terms.args(term).all(|arg| is_pure(terms, arg))
}
