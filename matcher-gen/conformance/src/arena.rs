//! A tree that can be rewritten, with only the required methods: it shares nothing, sorts nothing and frees nothing.

use matcher_rt::{Build, Head, Node, Signature, Terms};

enum Entry {
    Apply(Head, Vec<usize>),
    Symbol(String),
    Int(i64),
}

pub struct Arena<'a> {
    signature: &'a Signature,
    entries: Vec<Entry>,
}

impl<'a> Arena<'a> {
    pub fn new(signature: &'a Signature) -> Self {
        Self { signature, entries: Vec::new() }
    }

    /// Copies a term of applications, symbols and integers.
    pub fn copy<S: Terms>(&mut self, terms: &S, term: S::Term) -> usize {
        let mut args: Vec<_> = terms.args(term).map(|arg| self.copy(terms, arg)).collect();
        self.make(terms.node(term), &mut args)
    }
}

impl Terms for Arena<'_> {
    type Term = usize;

    fn signature(&self) -> &Signature {
        self.signature
    }

    fn node(&self, term: usize) -> Node<'_> {
        match &self.entries[term] {
            Entry::Apply(head, _) => Node::Apply(*head),
            Entry::Symbol(name) => Node::Symbol(name),
            Entry::Int(value) => Node::Int(*value),
        }
    }

    fn arity(&self, term: usize) -> usize {
        if let Entry::Apply(_, args) = &self.entries[term] { args.len() } else { 0 }
    }

    fn arg(&self, term: usize, index: usize) -> usize {
        if let Entry::Apply(_, args) = &self.entries[term] { args[index] } else { unreachable!() }
    }
}

impl Build for Arena<'_> {
    fn make(&mut self, node: Node<'_>, args: &mut [usize]) -> usize {
        self.entries.push(match node {
            Node::Apply(head) => Entry::Apply(head, args.to_vec()),
            Node::Symbol(name) => Entry::Symbol(name.into()),
            Node::Int(value) => Entry::Int(value),
            other => unreachable!("no test puts {other:?} in an arena"),
        });
        self.entries.len() - 1
    }

    fn index(&self, term: usize) -> usize {
        term
    }
}
