//! How the children in a field are read, made and lent.
//!
//! An *access* is a value of no size that knows one way to do that. A field's type chooses its own, through [`Field`]. The
//! derive spells one out only where an attribute or a type that is no `Field` is involved.

use super::member::Member;
use crate::tree::family::{Children, Description, Editable, Family, Includes, Kind, Loan};
use alloc::vec::Vec;
use core::hash::Hash;
use core::marker::PhantomData;

/// How many arguments of a head some fields hold.
#[derive(Clone, Copy)]
pub struct Shape {
    pub fixed: usize,
    /// How many more they can hold.
    pub spare: usize,
    /// Whether the number of arguments does not tell which field holds which.
    pub is_irregular: bool,
    /// Whether they hold something that is no argument.
    pub is_opaque: bool,
    pub has_atoms: bool,
    pub has_children: bool,
}

impl Shape {
    pub const EMPTY: Self =
        Self { fixed: 0, spare: 0, is_irregular: false, is_opaque: false, has_atoms: false, has_children: false };

    /// These fields, and then others.
    pub const fn then(self, next: Self) -> Self {
        Self {
            fixed: self.fixed + next.fixed,
            spare: self.spare.saturating_add(next.spare),
            is_irregular: self.is_irregular || next.is_irregular || (self.spare > 0 && next.spare > 0),
            is_opaque: self.is_opaque || next.is_opaque,
            has_atoms: self.has_atoms || next.has_atoms,
            has_children: self.has_children || next.has_children,
        }
    }

    /// Up to `most` of these.
    pub(super) const fn repeated(self, most: usize) -> Self {
        Self { fixed: 0, spare: most, is_irregular: self.is_irregular || self.fixed != 1 || self.spare > 0, ..self }
    }

    pub const fn is_one_child(self) -> bool {
        self.fixed == 1 && self.spare == 0 && !self.is_opaque && !self.has_atoms
    }

    /// How many of `count` arguments are spare ones, if the fields can hold that many.
    #[inline(always)]
    pub fn spare_of(self, count: usize) -> Option<usize> {
        count.checked_sub(self.fixed).filter(|&spare| spare <= self.spare)
    }
}

pub trait HasShape: Copy {
    const SHAPE: Shape;
}

pub const fn shape_of<A: HasShape>(_: A) -> Shape {
    A::SHAPE
}

/// A way to find the children in a field of the type `T`. A field that can hold spare arguments takes `spare` of them.
pub trait Access<F: Editable, T>: HasShape {
    fn show<'a>(self, field: &'a T, description: &mut Description<'a, '_, F>);
    /// Whether two fields are equal apart from their children.
    fn is_like(self, left: &T, right: &T) -> bool;
    fn copy(self, field: &T, children: &mut Children<'_, F>) -> Option<T>;
    fn make(self, spare: usize, children: &mut Children<'_, F>) -> Option<T>;
    fn kinds(self, spare: usize, kinds: &mut Vec<Kind>);
    fn stand_in(self, field: &T) -> T;
    fn lend<'a>(self, field: &'a mut T, loan: &mut Loan<'a, '_, F>);
}

/// A type that is a child, plain data, or a container of those.
#[diagnostic::on_unimplemented(
    message = "the derive cannot tell what `{Self}` is to the rules",
    label = "this is neither a child nor plain data",
    note = "if it is a node, give it `#[derive(Tree)]` and `#[tree(family = ...)]`, and list it in the family",
    note = "if it is a span or an id, mark the field `#[tree(ignore)]`",
    note = "if it is an interned name, mark the variant `#[tree(interned)]` if that is just the name, and else the field",
    note = "if it is an operator or a list of another crate, mark the field `#[tree(head)]` or `#[tree(list)]`",
    note = "if it is in a tuple beside a child, make that tuple a struct of the family, whose fields can be marked",
    note = "if it is data in which rules are not to look, mark it `#[tree(keep)]`"
)]
pub trait Field<F: Editable>: Sized {
    type Access: Access<F, Self>;
    const ACCESS: Self::Access;
}

/// The access to a node of the family.
#[derive(Clone, Copy)]
pub struct Child;

impl HasShape for Child {
    const SHAPE: Shape = Shape { fixed: 1, has_children: true, ..Shape::EMPTY };
}

impl<F: Includes<T>, T: Member<F>> Access<F, T> for Child {
    #[inline(always)]
    fn show<'a>(self, field: &'a T, description: &mut Description<'a, '_, F>) {
        description.children.push(F::to_ref(field));
    }

    #[inline(always)]
    fn is_like(self, _: &T, _: &T) -> bool {
        true
    }

    #[inline(always)]
    fn copy(self, _: &T, children: &mut Children<'_, F>) -> Option<T> {
        F::from_owned(children.next()?)
    }

    #[inline(always)]
    fn make(self, _: usize, children: &mut Children<'_, F>) -> Option<T> {
        F::from_owned(children.next()?)
    }

    #[inline(always)]
    fn kinds(self, _: usize, kinds: &mut Vec<Kind>) {
        if F::HAS_KINDS {
            kinds.push(F::KIND);
        }
    }

    fn stand_in(self, field: &T) -> T {
        field.stand_in()
    }

    #[inline]
    fn lend<'a>(self, field: &'a mut T, loan: &mut Loan<'a, '_, F>) {
        loan.offer(F::to_mut(field));
    }
}

/// The access to a field in which rules do not look.
#[derive(Clone, Copy)]
pub struct Data;

impl HasShape for Data {
    const SHAPE: Shape = Shape { is_opaque: true, ..Shape::EMPTY };
}

impl<F: Editable, T: Clone + PartialEq> Access<F, T> for Data {
    fn show<'a>(self, _: &'a T, _: &mut Description<'a, '_, F>) {}

    fn is_like(self, left: &T, right: &T) -> bool {
        left == right
    }

    fn copy(self, field: &T, _: &mut Children<'_, F>) -> Option<T> {
        Some(field.clone())
    }

    fn make(self, _: usize, _: &mut Children<'_, F>) -> Option<T> {
        None
    }

    fn kinds(self, _: usize, _: &mut Vec<Kind>) {}

    fn stand_in(self, field: &T) -> T {
        field.clone()
    }

    fn lend<'a>(self, _: &'a mut T, _: &mut Loan<'a, '_, F>) {}
}

/// Gives the access of a type that is a `Field`, and else `Data`. The inherent constant wins over that of [`NotAField`].
pub struct Probe<F, T>(PhantomData<(F, T)>);

impl<F: Editable, T: Field<F>> Probe<F, T> {
    pub const ACCESS: T::Access = T::ACCESS;
}

pub trait NotAField {
    const ACCESS: Data = Data;
}

impl<F, T> NotAField for Probe<F, T> {}

/// A field, which adds to its node's key if it can be hashed. The inherent method wins over that of [`NoKey`].
pub struct Key<'a, T: ?Sized>(pub &'a T);

impl<T: Hash + ?Sized> Key<'_, T> {
    #[inline]
    pub fn add_to<F: Family>(&self, description: &mut Description<'_, '_, F>) {
        description.key(self.0);
    }
}

pub trait NoKey {
    fn add_to<F: Family>(&self, _description: &mut Description<'_, '_, F>) {}
}

impl<T: ?Sized> NoKey for Key<'_, T> {}
