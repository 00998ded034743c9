//! What the two functions of a `Tree` work with.

use alloc::vec::Vec;
use core::borrow::Borrow;
use core::hash::{Hash, Hasher};
use matcher_core::internal::compare::mix;
use matcher_core::{Head, Node};

/// What a node of the user's is to the set.
#[derive(Clone, Copy)]
pub(super) enum Reading<'a> {
    Known(Node<'a>),
    Unknown,
    /// It stands for its one child.
    Wrapper,
}

/// Receives what [`Tree::take_apart`](super::Tree::take_apart) says of one node.
pub struct Parts<'a, 'v, E> {
    pub(super) reading: Reading<'a>,
    pub(super) children: &'v mut Vec<&'a E>,
    pub(super) key: KeyHasher,
}

impl<'a, E> Parts<'a, '_, E> {
    /// The node is an application of one of the set's heads. The arguments may be nodes, or boxes or `Rc`s of them.
    #[inline]
    pub fn apply<B: Borrow<E> + 'a>(&mut self, head: Head, args: impl IntoIterator<Item = &'a B>) {
        self.reading = Reading::Known(Node::Apply(head));
        self.children.extend(args.into_iter().map(B::borrow));
    }

    /// The node is the symbol of this name.
    #[inline]
    pub fn symbol(&mut self, name: &'a str) {
        self.reading = Reading::Known(Node::Symbol(name));
    }

    /// The node is an integer.
    #[inline]
    pub fn int(&mut self, value: i64) {
        self.reading = Reading::Known(Node::Int(value));
    }

    /// The node is a float. An infinity or a NaN is opaque.
    #[inline]
    pub fn float(&mut self, value: f64) {
        self.reading = if value.is_finite() { Reading::Known(Node::Float(value)) } else { Reading::Unknown };
    }

    /// The node is a string.
    #[inline]
    pub fn string(&mut self, text: &'a str) {
        self.reading = Reading::Known(Node::Str(text));
    }

    /// The set does not know the node, but is to look into these children. [`Top::Like`](super::Top::Like) asks for it.
    #[inline]
    pub fn unknown<B: Borrow<E> + 'a>(&mut self, children: impl IntoIterator<Item = &'a B>) {
        self.reading = Reading::Unknown;
        self.children.extend(children.into_iter().map(B::borrow));
    }

    /// The node stands for `inner`, as parentheses do. It stays around that unless a rule replaces it.
    #[inline]
    pub fn wrapper(&mut self, inner: &'a E) {
        self.reading = Reading::Wrapper;
        self.children.push(inner);
    }

    /// Gives an opaque or unknown node a hash, on which nodes that are alike must agree.
    ///
    /// It is optional. Without it, looking for equal ones among many such operands takes quadratic time.
    #[inline]
    pub fn key(&mut self, key: &(impl Hash + ?Sized)) {
        key.hash(&mut self.key);
    }
}

pub(super) struct KeyHasher(pub u64);

impl Hasher for KeyHasher {
    fn finish(&self) -> u64 {
        self.0
    }

    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            self.0 = mix(self.0, chunk.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)));
        }
    }
}

/// The children of the node that [`Tree::put_together`](super::Tree::put_together) is to make.
pub struct Args<'a, E> {
    /// The finished nodes, of which those from `start` on are the children.
    pub(super) nodes: &'a mut Vec<E>,
    pub(super) start: usize,
    pub(super) original: Option<&'a E>,
}

impl<'a, E> Args<'a, E> {
    /// Takes the children, if there are exactly `N`.
    #[inline]
    pub fn take<const N: usize>(&mut self) -> Option<[E; N]> {
        if self.nodes.len() - self.start != N {
            return None;
        }
        let mut children = self.nodes.drain(self.start..);
        Some(core::array::from_fn(|_| children.next().expect("they have been counted")))
    }

    /// Takes the children, however many there are.
    pub fn take_all(&mut self) -> Vec<E> {
        self.nodes.drain(self.start..).collect()
    }

    /// The node that this one is a copy of, if no rule has touched it. Take its span and its other fields from there.
    pub fn original(&self) -> Option<&'a E> {
        self.original
    }
}
