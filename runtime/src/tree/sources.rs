//! The user's nodes behind a view.
//!
//! The type of a view names only the subject's type, so that hooks can name it. The rest of the family is behind `dyn`. A
//! rewrite works on entries, and comes here only to read, to write, and to compare what entries do not hold.

use super::family::{Description, Family, Holds, Label};
use super::graph::TreeTerm;
use super::read::Reader;
use super::view::TreeView;
use super::write::{WriteError, write_tree};
use alloc::rc::Rc;
use alloc::vec::Vec;
use core::cell::RefCell;
use matcher_core::{Scope, Value};

/// Room for this many nodes saves small trees from growing their list.
const SMALL_TREE: usize = 32;

/// A type that derives `Tree` as one of a family.
pub trait Relative {
    #[doc(hidden)]
    type Family: Family;
}

/// A node of any type in the family of `E`. With a name of its own, rustc need not work it out to compare signatures.
pub struct RelativeRef<'a, E: Relative<Family: 'a>>(pub <E::Family as Family>::Ref<'a>);

/// The nodes of a tree whose subject has the type `E`, by their numbers.
pub trait Sources<'a, E> {
    fn describe_all(&self, reader: &mut Reader<'_>);

    fn describe_one(&self, reader: &mut Reader<'_>, source: u32);

    fn label(&self, source: u32) -> Label<'a>;

    fn is_like(&self, left: u32, right: u32) -> bool;

    /// The node, if it has the subject's type.
    fn as_subject(&self, source: u32) -> Option<&'a E>;

    /// The node, as one of the subject's family.
    fn as_relative(&self, source: u32) -> Option<RelativeRef<'a, E>>
    where
        E: Relative<Family: 'a>;

    /// Makes a tree that has at most `most_nodes`.
    fn write(
        &self,
        scope: &Scope<'_, TreeView<'a, E>>,
        value: Value<TreeTerm>,
        most_nodes: u64,
    ) -> Result<E, WriteError>;

    /// Whether the subject is one of a family.
    fn has_kinds(&self) -> bool;
}

/// The nodes of the family `F`.
pub struct Nodes<'a, F: Family + 'a> {
    nodes: RefCell<Vec<F::Ref<'a>>>,
}

impl<'a, F: Family> Nodes<'a, F> {
    #[inline]
    pub fn new(subject: F::Ref<'a>) -> Rc<Self> {
        let mut nodes = Vec::with_capacity(SMALL_TREE);
        // The draft has no node, but takes up a number.
        nodes.extend([subject; 2]);
        Rc::new(Self { nodes: RefCell::new(nodes) })
    }

    #[inline(always)]
    pub(super) fn get(&self, source: u32) -> F::Ref<'a> {
        self.nodes.borrow()[source as usize]
    }
}

/// A family, as that of a subject of the type `E`.
pub trait FamilyOf<E>: Holds<E> {
    /// Shows that the family is the one that `E` names, if `E` names one.
    fn as_relative<'a>(node: Self::Ref<'a>) -> Option<RelativeRef<'a, E>>
    where
        E: Relative<Family: 'a>;
}

impl<'a, E: 'a, F: FamilyOf<E>> Sources<'a, E> for Nodes<'a, F> {
    fn describe_all(&self, reader: &mut Reader<'_>) {
        reader.describe_all::<F>(&mut self.nodes.borrow_mut());
    }

    fn describe_one(&self, reader: &mut Reader<'_>, source: u32) {
        reader.describe_one::<F>(&mut self.nodes.borrow_mut(), source);
    }

    fn label(&self, source: u32) -> Label<'a> {
        Description::<F>::of(self.get(source), &mut Vec::new()).label
    }

    fn is_like(&self, left: u32, right: u32) -> bool {
        F::is_like(self.get(left), self.get(right))
    }

    fn as_subject(&self, source: u32) -> Option<&'a E> {
        F::from_ref(self.get(source))
    }

    fn as_relative(&self, source: u32) -> Option<RelativeRef<'a, E>>
    where
        E: Relative<Family: 'a>,
    {
        F::as_relative(self.get(source))
    }

    fn write(
        &self,
        scope: &Scope<'_, TreeView<'a, E>>,
        value: Value<TreeTerm>,
        most_nodes: u64,
    ) -> Result<E, WriteError> {
        write_tree(self, scope, value, most_nodes)
    }

    fn has_kinds(&self) -> bool {
        F::HAS_KINDS
    }
}
