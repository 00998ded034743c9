//! An ordinary tree: each node owns its children, nothing is shared, and `Terms` has only its required methods.

use crate::module::SIGNATURE;
use matcher_rt::{Head, Node, Signature, Store, Term, Terms};
use std::marker::PhantomData;

pub enum Expr {
    Call { head: Head, args: Vec<Expr> },
    Int(i64),
    Float(f64),
    Symbol(String),
    Str(String),
}

impl Expr {
    pub fn copy_of(store: &Store, term: Term) -> Self {
        match store.node(term) {
            Node::Apply(head) => {
                let args = store.args(term).map(|arg| Self::copy_of(store, arg)).collect();
                Self::Call { head, args }
            }
            Node::Int(number) => Self::Int(number),
            Node::Float(number) => Self::Float(number),
            Node::Symbol(name) => Self::Symbol(name.to_owned()),
            Node::Str(text) => Self::Str(text.to_owned()),
            Node::Hole => unreachable!("a subject has no hole"),
        }
    }

    fn children(&self) -> &[Self] {
        match self {
            Self::Call { args, .. } => args,
            _ => &[],
        }
    }
}

/// Shows expressions that live for `'a` to a matcher.
#[derive(Default)]
pub struct Exprs<'a>(PhantomData<&'a Expr>);

impl<'a> Terms for Exprs<'a> {
    type Term = &'a Expr;

    fn signature(&self) -> &Signature {
        &SIGNATURE
    }

    fn node(&self, expr: &'a Expr) -> Node<'_> {
        match expr {
            Expr::Call { head, .. } => Node::Apply(*head),
            Expr::Int(number) => Node::Int(*number),
            Expr::Float(number) => Node::Float(*number),
            Expr::Symbol(name) => Node::Symbol(name),
            Expr::Str(text) => Node::Str(text),
        }
    }

    fn arity(&self, expr: &'a Expr) -> usize {
        expr.children().len()
    }

    fn arg(&self, expr: &'a Expr, index: usize) -> &'a Expr {
        &expr.children()[index]
    }
}
