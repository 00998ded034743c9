//! A user's tree in normal form, as matchers read it.
//!
//! The view has two layers. A *source* is a node of the user's. An *entry* is a term, and may stand for several sources:
//!
//! ```text
//! sources, in preorder     0: a + (b + c)   1: a   2: b + c   3: b   4: c
//! entries, in postorder    0: a   1: b   2: c   3: Add(0, 1, 2), for the sources 0 and 2
//! ```
//!
//! Nothing is shared: each occurrence of a term has its own entry, which knows where it came from. A node that the set
//! does not know is an application of an undeclared head, which is numbered after its source.

use super::parts::Reading;
use super::{Args, Top};
use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::cell::RefCell;
use core::ops::Range;
use matcher_core::internal::compare::{self, absorb, finish, hash_node};
use matcher_core::{Head, Node, Signature, Terms};

/// A term in a [`TreeView`]. [`Scope::source`](crate::Scope::source) gives the node of yours that it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TreeTerm(pub(super) u32);

/// The position of a term that has none in the source.
pub(super) const NOWHERE: u32 = u32::MAX;

/// A tree of yours as matchers read it. It is the `S` of a matcher, and of its `Hooks`, for the type `E`.
pub struct TreeView<'a, E> {
    pub(super) signature: &'static Signature,
    pub(super) is_like: fn(&E, &E) -> bool,
    pub(super) put_together: fn(Top<'_, E>, &mut Args<'_, E>) -> Option<E>,
    pub(super) sources: Vec<Source<'a, E>>,
    pub(super) entries: Vec<Entry<'a>>,
    /// The argument lists of the entries, end to end.
    pub(super) args: Vec<TreeTerm>,
    /// Whether some source has vanished in the normal form, so that the sources no longer tell a changed term's shape.
    pub(super) is_irregular: bool,
    /// The terms that the current search has found equal, which `order.rs` needs. It is `None` when only matching.
    pub(super) twins: Option<RefCell<Vec<[TreeTerm; 2]>>>,
}

/// A node of the user's tree.
pub(super) struct Source<'a, E> {
    pub node: &'a E,
    pub reading: Reading<'a>,
    pub key: u64,
    /// The index of the first source after its descendants.
    pub end: u32,
    /// How many levels lie below it.
    pub height: u32,
    /// The entry that it stands for, unless it is an inner link of a chain of one associative operator.
    pub term: Option<TreeTerm>,
    /// If it is the outermost source of an entry, which argument of its parent that entry is.
    pub index_in_parent: u32,
}

#[derive(Clone)]
pub(super) struct Entry<'a> {
    pub label: Label<'a>,
    /// Where its arguments are in `TreeView::args`.
    pub args: Range<u32>,
    pub hash: u64,
    /// The index of the source in whose place it stands, or [`NOWHERE`].
    pub position: u32,
    pub origin: Origin,
}

/// A [`Node`] that may own its text.
#[derive(Clone)]
pub(super) enum Label<'a> {
    Apply(Head),
    Symbol(Cow<'a, str>),
    Int(i64),
    Float(f64),
    Str(Cow<'a, str>),
}

/// Where an entry comes from. A `source` is the outermost of those that it stands for.
#[derive(Clone)]
pub(super) enum Origin {
    Untouched {
        source: u32,
    },
    /// No rule has touched it, but its arguments have become `slots`, before those were flattened.
    Rebuilt {
        source: u32,
        slots: Range<u32>,
    },
    Rule,
}

impl<'a> Label<'a> {
    #[inline]
    pub fn new<'n>(node: Node<'n>, text: impl FnOnce(&'n str) -> Cow<'a, str>) -> Self {
        match node {
            Node::Apply(head) => Self::Apply(head),
            Node::Symbol(name) => Self::Symbol(text(name)),
            Node::Int(value) => Self::Int(value),
            Node::Float(value) => Self::Float(value),
            Node::Str(contents) => Self::Str(text(contents)),
            Node::Hole => Self::Symbol("_".into()),
        }
    }

    #[inline]
    fn node(&self) -> Node<'_> {
        match self {
            Self::Apply(head) => Node::Apply(*head),
            Self::Symbol(name) => Node::Symbol(name),
            Self::Int(value) => Node::Int(*value),
            Self::Float(value) => Node::Float(*value),
            Self::Str(text) => Node::Str(text),
        }
    }
}

impl<'a, E> TreeView<'a, E> {
    #[inline]
    pub(super) fn entry(&self, term: TreeTerm) -> &Entry<'a> {
        &self.entries[term.0 as usize]
    }

    #[inline]
    pub(super) fn slice(&self, range: &Range<u32>) -> &[TreeTerm] {
        &self.args[range.start as usize..range.end as usize]
    }

    /// Appends a list of arguments, and gives its place.
    #[inline]
    pub(super) fn add_args(&mut self, args: &[TreeTerm]) -> Range<u32> {
        let start = self.args.len() as u32;
        // Most lists are too short for a call of `memcpy` to pay.
        args.iter().for_each(|&arg| self.args.push(arg));
        start..u32::try_from(self.args.len()).expect("a tree has fewer than 2^32 arguments")
    }

    #[inline]
    pub(super) fn add(&mut self, label: Label<'a>, args: &[TreeTerm], position: u32, origin: Origin) -> TreeTerm {
        let (state, is_commutative) = match label {
            Label::Apply(head) => match self.unknown_source(head) {
                Some(source) => (source.key, false),
                None => {
                    let has_pair = self.signature.pair(head, args.len()).is_some();
                    (hash_node(label.node()), has_pair || self.signature.laws(head).commutative)
                }
            },
            _ => (hash_node(label.node()), false),
        };
        let hash = finish(args.iter().fold(state, |state, &arg| absorb(state, self.entry(arg).hash, is_commutative)));
        let args = self.add_args(args);
        self.entries.push(Entry { label, args, hash, position, origin });
        TreeTerm(self.entries.len() as u32 - 1)
    }

    /// The node that a head stands for, if the set does not declare it.
    #[inline]
    pub(super) fn unknown_source(&self, head: Head) -> Option<&Source<'a, E>> {
        self.sources.get((head.0 as usize).checked_sub(self.signature.operations().len())?)
    }

    /// The user's node, inside any wrappers, if no rule has changed the term.
    pub(crate) fn source(&self, term: TreeTerm) -> Option<&'a E> {
        let Origin::Untouched { source } = self.entry(term).origin else { return None };
        // What a wrapper holds comes right after it.
        let mut inwards = self.sources[source as usize..].iter();
        inwards.find(|source| !matches!(source.reading, Reading::Wrapper)).map(|source| source.node)
    }
}

impl<E> Terms for TreeView<'_, E> {
    type Term = TreeTerm;

    #[inline]
    fn signature(&self) -> &Signature {
        self.signature
    }

    #[inline]
    fn node(&self, term: TreeTerm) -> Node<'_> {
        self.entry(term).label.node()
    }

    #[inline]
    fn arity(&self, term: TreeTerm) -> usize {
        let args = &self.entry(term).args;
        (args.end - args.start) as usize
    }

    #[inline]
    fn arg(&self, term: TreeTerm, index: usize) -> TreeTerm {
        self.args[self.entry(term).args.start as usize + index]
    }

    #[inline]
    fn args(&self, term: TreeTerm) -> impl Iterator<Item = TreeTerm> {
        self.slice(&self.entry(term).args).iter().copied()
    }

    #[inline]
    fn equal(&self, left: TreeTerm, right: TreeTerm) -> bool {
        left == right || (self.entry(left).hash == self.entry(right).hash && self.are_twins(left, right))
    }

    #[inline]
    fn identity(&self, term: TreeTerm) -> Option<u64> {
        Some(term.0.into())
    }

    fn head_name(&self, head: Head) -> &str {
        self.signature.operations().get(head.0 as usize).map_or("<unknown>", |operation| &operation.name)
    }

    #[inline]
    fn same_head(&self, left: Head, right: Head) -> bool {
        let is_like = |(left, right): (&Source<'_, E>, &Source<'_, E>)| (self.is_like)(left.node, right.node);
        left == right || self.unknown_source(left).zip(self.unknown_source(right)).is_some_and(is_like)
    }

    #[inline]
    fn structural_hash(&self, term: TreeTerm) -> u64 {
        self.entry(term).hash
    }
}

impl<E> TreeView<'_, E> {
    /// Compares two different entries, and notes it if they are equal.
    #[inline(never)]
    fn are_twins(&self, left: TreeTerm, right: TreeTerm) -> bool {
        let is_equal = compare::same_top(self, left, right) && compare::same_args(self, left, right);
        if let (true, Some(twins)) = (is_equal, &self.twins) {
            twins.borrow_mut().push([left, right]);
        }
        is_equal
    }
}
