//! Shows a parsed file to matchers.

use super::syntax::Syntax;
use generated::rust_lints::SIGNATURE;
use matcher_rt::{Node, Signature, Terms};
use std::{collections::HashSet, marker::PhantomData};
use syn::{Expr, ExprLit, File, Ident, Lit, visit::Visit};

pub struct Tree<'a> {
    /// A `Node` borrows the name of a symbol, and an `Ident` does not lend its text.
    names: HashSet<String>,
    file: PhantomData<&'a File>,
}

impl<'a> Tree<'a> {
    pub fn new(file: &'a File) -> Self {
        let mut tree = Self { names: HashSet::new(), file: PhantomData };
        tree.visit_file(file);
        tree
    }
}

impl Visit<'_> for Tree<'_> {
    fn visit_ident(&mut self, name: &Ident) {
        self.names.insert(name.to_string());
    }
}

impl<'a> Terms for Tree<'a> {
    type Term = Syntax<'a>;

    fn signature(&self) -> &Signature {
        &SIGNATURE
    }

    fn node(&self, term: Syntax<'a>) -> Node<'_> {
        let application = Node::Apply(term.head());
        match term {
            Syntax::Name(name) => Node::Symbol(self.names.get(&name.to_string()).expect("the name is in this file")),
            Syntax::Unique(address) => Node::Int(address as i64),
            Syntax::Expr(Expr::Lit(ExprLit { lit, .. })) => match lit {
                Lit::Bool(truth) => Node::Symbol(if truth.value { "true" } else { "false" }),
                Lit::Int(int) => int.base10_parse().map_or(application, Node::Int),
                _ => application,
            },
            _ => application,
        }
    }

    fn arity(&self, term: Syntax<'a>) -> usize {
        self.head(term).map_or(0, |_| term.args().len())
    }

    // Listing the arguments to pick one is slow on long lists, but keeps each shape in one place.
    fn arg(&self, term: Syntax<'a>, index: usize) -> Syntax<'a> {
        term.args()[index]
    }
}
