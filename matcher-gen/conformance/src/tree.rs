//! A tree with only the required methods of `Terms`: no order, no sharing and no identities.

use matcher_rt::{Node, Signature, Store, Term, Terms};

/// A store's term, with the arguments of commutative heads shuffled.
pub struct Tree {
    top: Term,
    args: Vec<Tree>,
}

impl Tree {
    pub fn new(store: &Store, top: Term, rng: &mut fastrand::Rng) -> Self {
        let mut args: Vec<_> = store.args(top).map(|arg| Self::new(store, arg, rng)).collect();
        if store.head(top).is_some_and(|head| store.signature().laws(head).commutative) {
            rng.shuffle(&mut args);
        }
        Self { top, args }
    }
}

pub struct Trees<'a>(pub &'a Store);

impl<'a> Terms for Trees<'a> {
    type Term = &'a Tree;

    fn signature(&self) -> &Signature {
        self.0.signature()
    }

    fn node(&self, tree: &'a Tree) -> Node<'_> {
        self.0.node(tree.top)
    }

    fn arity(&self, tree: &'a Tree) -> usize {
        tree.args.len()
    }

    fn arg(&self, tree: &'a Tree, index: usize) -> &'a Tree {
        &tree.args[index]
    }
}
