//! What a view needs of the user's types. The derive and `by_hand` both provide it, so all else is written once.
//!
//! A *family* is the types that one tree is made of. A node of any of them is a `Ref` while it is read, and an `Owned` once
//! it is made. Its *kind* is the number of its type. A field of a head that holds a plain number or text is a node too,
//! an *inline atom*.

use super::names::InternedName;
use super::pieces::Piece;
use alloc::vec::Vec;
use core::any::{Any, TypeId};
use core::hash::{Hash, Hasher};
use matcher_core::Head;
use matcher_core::internal::compare::mix;

/// The number of a type in its family.
pub type Kind = u32;
/// The kind of an inline atom.
pub const INLINE: Kind = Kind::MAX;

/// What a node is to the set.
#[derive(Clone, Copy)]
pub enum Label<'a> {
    Apply(Head),
    /// The declared symbol with this index.
    Declared(u32),
    Int(i64),
    Float(f64),
    Str(&'a str),
    Symbol(&'a str),
    /// The symbol `true` or `false`.
    Bool(bool),
    /// A symbol whose text is not known.
    Name(&'a dyn InternedName),
    Unknown,
    /// It stands for its one child.
    Wrapper,
}

/// Receives what a node says of itself.
pub struct Description<'a, 'v, F: Family + 'a> {
    pub label: Label<'a>,
    /// Whether the node equals only itself.
    pub is_unique: bool,
    pub(super) key: KeyHasher,
    pub(super) children: &'v mut Vec<F::Ref<'a>>,
}

impl<'a, 'v, F: Family> Description<'a, 'v, F> {
    #[inline(always)]
    pub(super) fn blank(children: &'v mut Vec<F::Ref<'a>>) -> Self {
        Self { label: Label::Unknown, is_unique: false, key: KeyHasher(0), children }
    }

    /// Describes a node, and appends its children to `children`.
    #[inline(always)]
    pub(super) fn of(node: F::Ref<'a>, children: &'v mut Vec<F::Ref<'a>>) -> Self {
        let mut description = Self::blank(children);
        F::describe(node, &mut description);
        description
    }

    /// Adds to the hash of an unknown node.
    #[inline]
    pub fn key(&mut self, key: &(impl Hash + ?Sized)) {
        key.hash(&mut self.key);
    }
}

#[derive(Clone, Copy)]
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

/// An inline atom that waits for its parent, whose field says what type it has. It is `None` if it has not changed.
#[derive(Clone, Copy)]
pub struct InlineAtom(pub(super) Option<Piece>);

impl InlineAtom {
    pub const KEPT: Self = Self(None);
}

/// What a new node can ask beside its children.
pub(super) trait Surroundings {
    /// Offers each label that an atom can have, until one is accepted.
    fn offer_labels(&self, atom: Piece, accept: &mut dyn FnMut(Label<'_>) -> bool);

    /// The ignored field from which one of this name and type inherits, if the new node replaces the node at `place`.
    fn inherited(&self, place: u32, field: &str, type_id: TypeId) -> Option<&dyn Any>;
}

/// The children of a node that is being made.
pub struct Children<'c, F: Family> {
    /// The finished nodes. Those from `start` on are the children, with the first one on top.
    pub(super) nodes: &'c mut Vec<F::Owned>,
    pub(super) start: usize,
    /// The node that the new one replaces.
    pub(super) place: u32,
    pub(super) surroundings: &'c dyn Surroundings,
    /// Whether plain fields are among them, as they are in a head.
    pub has_atoms: bool,
}

impl<F: Family> Children<'_, F> {
    /// How many are left.
    #[inline]
    pub fn count(&self) -> usize {
        self.nodes.len() - self.start
    }

    #[inline]
    pub(super) fn next(&mut self) -> Option<F::Owned> {
        if self.nodes.len() > self.start { self.nodes.pop() } else { None }
    }
}

/// Receives an ignored field, with its name.
pub type IgnoredFields<'a, 'f> = &'f mut dyn FnMut(&'static str, &'a dyn Any);

/// The types of one tree.
pub trait Family: Sized {
    type Ref<'a>: Copy
    where
        Self: 'a;
    type Owned;

    /// Whether there is more than one kind. The methods that have defaults matter only then.
    const HAS_KINDS: bool = false;

    fn describe<'a>(node: Self::Ref<'a>, description: &mut Description<'a, '_, Self>);

    /// Starts to load a node that is about to be described. Much of the time of reading goes to waiting for memory.
    #[inline(always)]
    fn prefetch(_node: Self::Ref<'_>) {}

    /// Whether two unknown nodes are equal apart from their children.
    fn is_like<'a>(left: Self::Ref<'a>, right: Self::Ref<'a>) -> bool;

    fn clone_node(node: Self::Ref<'_>) -> Self::Owned;

    /// The node with other children, of which there are as many.
    fn copy(node: Self::Ref<'_>, children: &mut Children<'_, Self>) -> Option<Self::Owned>;

    /// A new node, in the place of `replaced`.
    fn make(
        replaced: Self::Ref<'_>,
        kind: Kind,
        label: Label<'_>,
        children: &mut Children<'_, Self>,
    ) -> Option<Self::Owned>;

    /// Appends the kinds of the children of a new application, and tells whether it can have that many.
    fn child_kinds(kind: Kind, head: Head, count: usize, kinds: &mut Vec<Kind>) -> bool;

    fn visit_ignored<'a>(node: Self::Ref<'a>, visit: IgnoredFields<'a, '_>);

    /// Whether a variant stands for the declared symbol with this index. Then no text does.
    fn is_variant(symbol: u32) -> bool;

    fn type_name(kind: Kind) -> Option<&'static str>;

    #[inline(always)]
    fn kind_of(_node: Self::Ref<'_>) -> Kind {
        0
    }

    #[inline(always)]
    fn atom_as_ref(_label: Label<'_>) -> Option<Self::Ref<'_>> {
        None
    }

    #[inline(always)]
    fn atom_as_owned(_atom: InlineAtom) -> Option<Self::Owned> {
        None
    }

    #[inline(always)]
    fn into_atom(_node: Self::Owned) -> Option<InlineAtom> {
        None
    }
}

/// A family of which `T` is one type.
#[diagnostic::on_unimplemented(
    message = "`{T}` is not in the family of `{Self}`",
    label = "not listed",
    note = "add it to `#[tree(family(...))]` on `{Self}`"
)]
pub trait Holds<T>: Family {
    const KIND: Kind;

    fn from_ref<'a>(node: Self::Ref<'a>) -> Option<&'a T>;

    fn from_owned(node: Self::Owned) -> Option<T>;
}

/// A derived family, whose nodes can be changed in place.
pub trait Editable: Family {
    type Mut<'a>
    where
        Self: 'a;

    /// A cheap node of the same kind, which holds a place while the real one moves.
    fn stand_in(node: Self::Ref<'_>) -> Self::Owned;

    fn lend_children<'a>(node: Self::Mut<'a>, loan: &mut Loan<'a, '_, Self>);

    fn as_mut(node: &mut Self::Owned) -> Option<Self::Mut<'_>>;

    /// Exchanges two nodes of one kind.
    fn swap(left: &mut Self::Mut<'_>, right: &mut Self::Mut<'_>);
}

/// A derived family of which `T` is one type.
#[diagnostic::on_unimplemented(
    message = "`{T}` is not in the family of `{Self}`",
    label = "not listed",
    note = "add it to `#[tree(family(...))]` on `{Self}`"
)]
pub trait Includes<T>: Holds<T> + Editable {
    fn to_ref(node: &T) -> Self::Ref<'_>;

    fn to_mut(node: &mut T) -> Self::Mut<'_>;
}

/// Receives some children of a node, to change them.
pub struct Loan<'a, 'v, F: Editable + 'a> {
    /// The number of the next child.
    pub(super) next: u32,
    /// The numbers of the children that are still wanted, in order. Without it, all are.
    pub(super) wanted: Option<&'v [u32]>,
    pub(super) lent: &'v mut Vec<F::Mut<'a>>,
    /// Whether plain fields count as children, as they do in a head.
    pub has_atoms: bool,
}

impl<'a, F: Editable> Loan<'a, '_, F> {
    /// Whether any of the next `count` children is wanted.
    #[inline]
    pub(super) fn wants_any(&self, count: u32) -> bool {
        self.wanted.is_none_or(|wanted| wanted.first().is_some_and(|&first| first < self.next + count))
    }

    #[inline]
    pub(super) fn offer(&mut self, child: F::Mut<'a>) {
        if self.wants_any(1) {
            self.lent.push(child);
            self.wanted = self.wanted.map(|wanted| &wanted[1..]);
        }
        self.next += 1;
    }
}
