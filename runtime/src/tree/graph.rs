//! The terms of a view, and how they stand to the user's nodes.
//!
//! A *source* is a node of the user's. An *entry* is a term in normal form, and may stand for several sources. Its *links*
//! then say how its operands are grouped into those, in postfix order:
//!
//! ```text
//! sources    0: a + (b + c)    1: a    2: b + c    3: b    4: c
//! entry      Add(a, b, c)      links: after 3 operands, source 2 joins two; after 3 operands, source 0 joins two
//! ```
//!
//! Invariant: arguments are in the order in which the user is to get them, whether or not they commute.

use super::atoms::{ATOM_WITHOUT_TEXT, seed_of_head};
use alloc::collections::VecDeque;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;
use matcher_core::internal::compare::{absorb, finish, mix};
use matcher_core::v1::tag;
use matcher_core::{Head, Signature};

/// A term in a [`TreeView`](super::TreeView). [`Scope::source`](crate::Scope::source) gives the node of yours that it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TreeTerm(pub(super) u32);

/// In place of a source or a rule, none.
pub(super) const NONE: u32 = u32::MAX;
/// The number of the subject, as a source and as an entry. The draft has the one before it.
pub(super) const SUBJECT: u32 = 1;
/// In place of a head, this says that no chain is open.
pub(super) const NO_CHAIN: Head = tag::HOLE_TOP;
/// The hash of an entry for which none has been computed.
pub(super) const NO_HASH: u64 = 0;
/// Lists up to this length are searched for equal hashes when they are made.
const SHORT_LIST: usize = 16;

/// Where a term or a link comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Origin(u32);

impl Origin {
    /// It is its source, and all below it is unchanged.
    pub const UNTOUCHED: Self = Self(NONE);
    /// It is its source, with other children.
    pub const COPY: Self = Self(NONE - 1);

    /// This rule has built it, and its source is the node that the rule has replaced, if that is known.
    pub fn built_by(rule: u32) -> Self {
        Self(rule)
    }

    #[inline]
    pub fn rule(self) -> Option<u32> {
        (self.0 < Self::COPY.0).then_some(self.0)
    }
}

/// How far the entry of a source has been read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Unread,
    /// It has been described as one of these three, and has no arguments yet.
    Application,
    Chain,
    Wrapper,
    /// It is a part of the chain above it, and will never be a term.
    InnerLink,
    Finished,
    /// It has been finished, but the entry of its parent stands for it too.
    Absorbed,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// The head, the declared symbol or the kind of atom, as `tag::top` numbers them.
    pub top: Head,
    pub arity: u32,
    /// Where its arguments start in `Graph::args`. For an atom that a rule has made, the place of its text, if it has one.
    pub first_arg: u32,
    /// The source that has its top, inside any wrappers.
    pub source: u32,
    pub hash: u64,
    /// What tells an atom from others with its top, as `atoms` explains. A commutative application has the [`bit`] of each argument.
    pub payload: u64,
    pub origin: Origin,
    /// Where its links are in `Graph::links`. An entry that is just one node has none.
    pub first_link: u32,
    pub link_count: u32,
    /// At least the number of levels of the user's nodes below it, up to 255.
    pub height: u8,
    /// Whether two of its arguments may be equal.
    pub may_repeat: bool,
    pub is_unique: bool,
    pub stage: Stage,
}

impl Entry {
    pub const UNREAD: Self =
        Self { height: u8::MAX, stage: Stage::Unread, ..Self::leaf(NO_CHAIN, 0, NO_HASH, NONE, Origin::UNTOUCHED) };

    /// An entry without arguments.
    #[inline(always)]
    pub const fn leaf(top: Head, payload: u64, hash: u64, source: u32, origin: Origin) -> Self {
        Self {
            top,
            arity: 0,
            first_arg: ATOM_WITHOUT_TEXT,
            source,
            hash,
            payload,
            origin,
            first_link: 0,
            link_count: 0,
            height: 0,
            may_repeat: false,
            is_unique: false,
            stage: Stage::Finished,
        }
    }

    #[inline(always)]
    pub fn args(&self) -> Range<usize> {
        self.first_arg as usize..self.first_arg as usize + self.arity as usize
    }

    #[inline(always)]
    pub fn links(&self) -> Range<usize> {
        self.first_link as usize..self.first_link as usize + self.link_count as usize
    }

    /// The one link of an entry that has none stored.
    #[inline(always)]
    pub fn own_link(&self) -> Link {
        let Self { top, source, origin, arity, .. } = *self;
        Link { top, source, origin, role: Role::Node, children: arity, operands: arity }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Node,
    /// A wrapper, which goes when a rule replaces what it holds.
    Parentheses,
    /// A head with one-identity and one child, which stays when a rule replaces that.
    Single,
}

/// One node of the user's among those that an entry stands for.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub top: Head,
    pub source: u32,
    pub origin: Origin,
    pub role: Role,
    /// It joins this many of the operands and links before it.
    pub children: u32,
    /// How many of the entry's operands come before it.
    pub operands: u32,
}

/// A node of the user's. Children are neighbours, and come after their parent.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub parent: u32,
    pub first_child: u32,
    pub children: u32,
    /// The associative head whose chain it may continue.
    pub chain: Head,
    /// The rule that made the latest step on it.
    pub last_rule: u32,
    /// If the set does not know it, a hash of all but its children. It is [`UNIQUE`] if it equals only itself.
    pub key: u32,
    pub role: Role,
}

/// The key of a source that equals only itself.
pub(super) const UNIQUE: u32 = NONE;

impl Source {
    #[inline(always)]
    pub fn new(parent: u32, chain: Head) -> Self {
        Self { parent, first_child: 0, children: 0, chain, last_rule: NONE, key: 0, role: Role::Node }
    }

    #[inline(always)]
    pub fn children(&self) -> Range<u32> {
        self.first_child..self.first_child + self.children
    }
}

#[derive(Default)]
pub(super) struct Graph {
    /// First there is one for each source. Of those that follow, arguments come before their parents.
    pub entries: Vec<Entry>,
    /// The argument lists of the entries, end to end.
    pub args: Vec<TreeTerm>,
    pub links: Vec<Link>,
    pub sources: Vec<Source>,
    /// In a tree that has been read in full, the sources that were finished by themselves, with parents first.
    pub top_down: Vec<u32>,
    /// The texts of the symbols and strings that rules have made.
    pub texts: Vec<String>,
    /// How long the lists were when the whole tree had been read.
    pub read_lengths: Lengths,
    /// For the operands and the links of a copy.
    pub buffers: (Vec<TreeTerm>, Vec<Link>),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Lengths {
    pub args: usize,
    pub links: usize,
}

impl Graph {
    #[inline(always)]
    pub fn entry(&self, term: TreeTerm) -> &Entry {
        &self.entries[term.0 as usize]
    }

    #[inline(always)]
    pub fn push(&mut self, entry: Entry) -> TreeTerm {
        let term = TreeTerm(self.entries.len() as u32);
        self.entries.push(entry);
        term
    }

    /// The state from which the hashes of a head start. An unknown node's head is numbered after its source.
    #[inline(always)]
    pub fn seed(&self, signature: &Signature, head: Head) -> u64 {
        match unknown_source(signature, head).and_then(|source| self.sources.get(source as usize)) {
            Some(source) if source.key != UNIQUE => mix(0, source.key.into()),
            _ => seed_of_head(head),
        }
    }

    /// Adds an application that has `args`, and is in all else like `like`.
    #[inline(always)]
    pub fn apply(&mut self, signature: &Signature, like: Entry, args: &[TreeTerm]) -> TreeTerm {
        let first_arg = self.args.len();
        // Most lists are too short for a call of `memcpy` to pay.
        args.iter().for_each(|&arg| self.args.push(arg));
        self.finish_application(signature, like, first_arg)
    }

    /// Adds an application whose arguments are the last ones, from `first_arg` on.
    #[inline(always)]
    pub fn finish_application(&mut self, signature: &Signature, like: Entry, first_arg: usize) -> TreeTerm {
        let entry = self.application(signature, like, first_arg);
        self.push(entry)
    }

    /// The entry of such an application.
    #[inline(always)]
    pub fn application(&self, signature: &Signature, like: Entry, first_arg: usize) -> Entry {
        assert!(self.args.len() < NONE as usize, "a tree has fewer than 2^32 arguments");
        let args = &self.args[first_arg..];
        let (mut state, mut height, mut is_hashed) = (self.seed(signature, like.top), 0, true);
        let hashes = args.iter().map(|&arg| {
            let arg = self.entry(arg);
            height = height.max(arg.height);
            is_hashed &= arg.hash != NO_HASH;
            arg.hash
        });
        let (mut bits, mut shared_bits) = (0, 0);
        let is_commutative = signature.laws(like.top).commutative;
        if is_commutative {
            for hash in hashes {
                state = absorb(state, hash, true);
                shared_bits |= bits & bit(hash);
                bits |= bit(hash);
            }
        } else {
            let has_pair = signature.pair(like.top, args.len()).is_some();
            state = hashes.fold(state, |state, hash| absorb(state, hash, has_pair));
        }
        let knows_args = is_commutative && is_hashed;
        let hash = match is_hashed {
            _ if like.is_unique => hash_of_unique(like.source),
            true => finish(state),
            false => NO_HASH,
        };
        let levels = like.link_count.clamp(1, u8::MAX.into()) as u8;
        Entry {
            stage: Stage::Finished,
            arity: args.len() as u32,
            first_arg: first_arg as u32,
            hash,
            height: height.saturating_add(levels),
            payload: if knows_args { bits } else { u64::MAX },
            may_repeat: !knows_args || (shared_bits != 0 && self.may_repeat(args, shared_bits)),
            ..like
        }
    }

    /// Whether two of the terms may have one hash, given the bits that several of them have.
    #[inline(never)]
    pub fn may_repeat(&self, terms: &[TreeTerm], shared_bits: u64) -> bool {
        let hash = |&term: &TreeTerm| self.entry(term).hash;
        let has_later_twin = |(position, own)| terms[position + 1..].iter().any(|later| hash(later) == own);
        terms.len() > SHORT_LIST
            || terms.iter().map(hash).enumerate().filter(|&(_, own)| bit(own) & shared_bits != 0).any(has_later_twin)
    }

    /// The outermost source of an entry.
    #[inline(always)]
    pub fn outer_source(&self, entry: &Entry) -> u32 {
        if entry.link_count == 0 { entry.source } else { self.links[entry.links().end - 1].source }
    }
}

/// The bit for a hash, in a Bloom filter of one word.
#[inline(always)]
pub(super) fn bit(hash: u64) -> u64 {
    1 << (hash % 64)
}

/// The sources below one, level by level.
pub(super) fn descendants(sources: &[Source], source: u32) -> impl Iterator<Item = u32> {
    let (mut siblings, mut later) = (sources[source as usize].children(), VecDeque::new());
    core::iter::from_fn(move || {
        if siblings.is_empty() {
            siblings = later.pop_front()?;
        }
        let next = siblings.next()?;
        later.extend(Some(sources[next as usize].children()).filter(|children| !children.is_empty()));
        Some(next)
    })
}

pub(super) fn hash_of_unique(source: u32) -> u64 {
    mix(7, source.into())
}

/// The source that a head stands for, if the set does not declare it.
#[inline(always)]
pub(super) fn unknown_source(signature: &Signature, head: Head) -> Option<u32> {
    head.0.checked_sub(signature.operations().len() as u32).filter(|_| head.0 < Head::MULTISET.0)
}
