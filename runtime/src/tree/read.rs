//! Makes the view of a user's tree, without recursion.
//!
//! Each node is taken apart once, on the way down. On the way up it plays one of three roles:
//!
//! - Most nodes become an entry, with the *operands* that their children have left on a stack.
//! - An *inner link* is an associative operator directly below another of its kind. It leaves its operands where they
//!   are, for the outermost one to take. That flattens a chain of any shape in linear time.
//! - A wrapper, and a one-identity head with one child, stand for whatever their child does.

use super::parts::{KeyHasher, Reading};
use super::view::{Label, Origin, Source, TreeTerm, TreeView};
use super::{Parts, Tree};
use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::cell::RefCell;
use matcher_core::{Head, Node, Terms};

/// Room for this many nodes saves small trees from growing their lists.
const SMALL_TREE: usize = 32;
/// A source's index is also the number of an undeclared head.
const MOST_NODES: usize = 1 << 29;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Entry,
    InnerLink,
    SameAsChild,
}

/// A node whose children are being read.
#[derive(Clone, Copy)]
struct OpenNode {
    source: usize,
    role: Role,
    /// The associative head whose chain its children may continue.
    chain: Option<Head>,
    /// Its unread children lie above this height of their stack.
    children: usize,
    /// Where its operands start on their stack.
    operands: usize,
}

impl<'a, E> TreeView<'a, E> {
    /// The view of a tree, and the term that is its root.
    pub(crate) fn read<P>(root: &'a E, is_rewritten: bool) -> (Self, TreeTerm)
    where
        E: Tree<P>,
    {
        let mut view = Self {
            signature: E::SIGNATURE,
            is_like: E::is_like,
            put_together: E::put_together,
            sources: Vec::with_capacity(SMALL_TREE),
            entries: Vec::with_capacity(SMALL_TREE),
            args: Vec::with_capacity(SMALL_TREE),
            is_irregular: false,
            twins: is_rewritten.then(RefCell::default),
        };
        let mut unread = Vec::with_capacity(SMALL_TREE);
        let mut operands = Vec::with_capacity(SMALL_TREE);
        let mut ancestors: Vec<OpenNode> = Vec::with_capacity(SMALL_TREE / 2);
        let mut current = view.open::<P>(root, None, &mut unread, 0);
        loop {
            if unread.len() > current.children
                && let Some(child) = unread.pop()
            {
                ancestors.push(current);
                current = view.open::<P>(child, current.chain, &mut unread, operands.len());
                continue;
            }
            let parent = ancestors.pop();
            view.close(current, parent, &mut operands);
            let Some(parent) = parent else { return (view, operands[0]) };
            current = parent;
        }
    }

    /// Takes a node apart, and pushes its children with the first one on top.
    #[inline(always)]
    fn open<P>(&mut self, node: &'a E, chain: Option<Head>, unread: &mut Vec<&'a E>, operands: usize) -> OpenNode
    where
        E: Tree<P>,
    {
        let children = unread.len();
        let mut parts = Parts { reading: Reading::Unknown, children: unread, key: KeyHasher(0) };
        node.take_apart(&mut parts);
        let Parts { reading, key, .. } = parts;
        unread[children..].reverse();

        let has_one_child = unread.len() == children + 1;
        let (role, chain) = match reading {
            Reading::Wrapper if has_one_child => (Role::SameAsChild, chain),
            Reading::Known(Node::Apply(head)) => match self.signature.laws(head) {
                laws if laws.one_identity && has_one_child => (Role::SameAsChild, chain),
                _ if unread.len() == children && self.signature.identity(head).is_some() => (Role::Entry, None),
                _ if chain == Some(head) => (Role::InnerLink, chain),
                laws => (Role::Entry, laws.associative.then_some(head)),
            },
            _ => (Role::Entry, None),
        };
        let source = self.sources.len();
        assert!(source < MOST_NODES, "a tree has fewer than 2^29 nodes");
        self.sources.push(Source { node, reading, key: key.0, end: 0, height: 0, term: None, index_in_parent: 0 });
        OpenNode { source, role, chain, children, operands }
    }

    /// Finishes a node whose children have been read.
    #[inline(always)]
    fn close(&mut self, node: OpenNode, parent: Option<OpenNode>, operands: &mut Vec<TreeTerm>) {
        let term = match node.role {
            Role::InnerLink => None,
            Role::SameAsChild => self.sources[node.source + 1].term,
            Role::Entry => self.add_source_entry(node, parent.and_then(|parent| parent.chain), operands),
        };
        if let (Role::SameAsChild, Some(term)) = (node.role, term) {
            self.entries[term.0 as usize].origin = Origin::Untouched { source: node.source as u32 };
        }
        let end = self.sources.len() as u32;
        let source = &mut self.sources[node.source];
        (source.end, source.term) = (end, term);
        let height = source.height;
        if let Some(parent) = parent {
            let parent = &mut self.sources[parent.source];
            parent.height = parent.height.max(height + 1);
        }
    }

    /// Replaces a node's operands by its own entry, and gives that.
    #[inline(always)]
    fn add_source_entry(
        &mut self,
        node: OpenNode,
        outer_chain: Option<Head>,
        operands: &mut Vec<TreeTerm>,
    ) -> Option<TreeTerm> {
        let source = node.source as u32;
        let args = &operands[node.operands..];
        let top = match self.sources[node.source].reading {
            Reading::Known(top @ Node::Apply(head)) if args.is_empty() => {
                self.signature.identity(head).map_or(top, |identity| identity.node())
            }
            Reading::Known(top) => top,
            _ => Node::Apply(self.signature.undeclared_head(source)),
        };
        if let (Node::Apply(head), &[only]) = (top, args)
            && self.signature.laws(head).one_identity
        {
            // Only inner links without operands can have left so few, as in `Add(x, Add())`.
            self.is_irregular = true;
            if outer_chain.is_some() && self.head(only) == outer_chain {
                operands.pop();
                operands.extend(self.args(only));
                return None;
            }
            return Some(only);
        }
        for (index, &arg) in (0..).zip(args) {
            if let Origin::Untouched { source } = self.entry(arg).origin {
                self.sources[source as usize].index_in_parent = index;
            }
        }
        let term = self.add(Label::new(top, Cow::Borrowed), args, source, Origin::Untouched { source });
        operands.truncate(node.operands);
        operands.push(term);
        Some(term)
    }
}
