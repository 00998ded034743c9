//! What the derive implements for each type, and the family of a type that is alone.

use super::meaning::{Meaning, Meanings, VariantName, has_symbol};
use crate::tree::family::{Children, Description, Editable, Family, Holds, IgnoredFields, Includes, Kind, Label, Loan};
use crate::tree::sources::{FamilyOf, Relative, RelativeRef};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::TypeId;
use core::marker::PhantomData;
use matcher_core::{Head, Signature};

/// A type of the family `F`. Most methods are those of `Family` and `Editable`, for this one type.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not derive `Tree` for this family",
    note = "add `#[derive(Tree)]` and `#[tree(family = ...)]` to it",
    note = "an enum of operators is no type of the family, so take that out of `family(...)`"
)]
pub trait Member<F: Editable>: Clone {
    const NAME: &'static str;
    const MEANINGS: Meanings;
    /// Evaluating it checks the variants against the set.
    const CHECK: ();

    fn describe<'a>(&'a self, description: &mut Description<'a, '_, F>);
    fn is_like(&self, other: &Self) -> bool;
    fn copy(&self, children: &mut Children<'_, F>) -> Option<Self>;
    /// If it has no variant for the label and this many children, it takes none of them.
    fn make(label: Label<'_>, children: &mut Children<'_, F>) -> Option<Self>;
    fn child_kinds(head: Head, count: usize, kinds: &mut Vec<Kind>) -> bool;
    fn visit_ignored<'a>(&'a self, visit: IgnoredFields<'a, '_>);
    fn stand_in(&self) -> Self;
    fn lend_children<'a>(&'a mut self, loan: &mut Loan<'a, '_, F>);
}

/// A field that is flattened may be boxed.
impl<F: Editable, T: Member<F>> Member<F> for Box<T> {
    const NAME: &'static str = T::NAME;
    const MEANINGS: Meanings = T::MEANINGS;
    const CHECK: () = T::CHECK;

    fn describe<'a>(&'a self, description: &mut Description<'a, '_, F>) {
        T::describe(self, description);
    }

    fn is_like(&self, other: &Self) -> bool {
        T::is_like(self, other)
    }

    fn copy(&self, children: &mut Children<'_, F>) -> Option<Self> {
        T::copy(self, children).map(Box::new)
    }

    fn make(label: Label<'_>, children: &mut Children<'_, F>) -> Option<Self> {
        T::make(label, children).map(Box::new)
    }

    fn child_kinds(head: Head, count: usize, kinds: &mut Vec<Kind>) -> bool {
        T::child_kinds(head, count, kinds)
    }

    fn visit_ignored<'a>(&'a self, visit: IgnoredFields<'a, '_>) {
        T::visit_ignored(self, visit);
    }

    fn stand_in(&self) -> Self {
        Box::new(T::stand_in(self))
    }

    fn lend_children<'a>(&'a mut self, loan: &mut Loan<'a, '_, F>) {
        T::lend_children(self, loan);
    }
}

/// The type that names the set and lists the family.
#[diagnostic::on_unimplemented(
    message = "`{Self}` lists no family",
    note = "give it `#[derive(Tree)]` and `#[tree(set = ..., family(...))]`"
)]
pub trait Founder {
    const SIGNATURE: &'static Signature;
}

/// An enum without fields, whose value chooses the head of the variant that holds it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is no enum of operators",
    note = "add `#[derive(Tree)]` and `#[tree(operators)]` to it"
)]
pub trait Operator: Sized {
    const NAMES: &'static [VariantName];

    fn index(&self) -> usize;
    fn from_index(index: usize) -> Option<Self>;
}

#[inline(always)]
pub fn label_of(meaning: Meaning) -> Label<'static> {
    match meaning {
        Meaning::Head(head) => Label::Apply(head),
        Meaning::Symbol(index) => Label::Declared(index),
        Meaning::Unknown => Label::Unknown,
    }
}

impl Meaning {
    /// The meaning that a variant must have to hold a label.
    #[inline(always)]
    pub fn of(label: Label<'_>) -> Option<Self> {
        match label {
            Label::Apply(head) => Some(Self::Head(head)),
            Label::Declared(index) => Some(Self::Symbol(index)),
            _ => None,
        }
    }
}

/// The value from which an ignored field of a new node inherits.
#[inline]
pub fn inherited<'c, F: Family, T: 'static>(children: &Children<'c, F>, field: &str) -> Option<&'c T> {
    children.surroundings.inherited(children.place, field, TypeId::of::<T>())?.downcast_ref()
}

/// Gives a type's default, if it has one. The inherent method wins over that of [`NoDefault`].
pub struct DefaultOf<T>(pub PhantomData<T>);

impl<T: Default> DefaultOf<T> {
    pub fn get(&self) -> Option<T> {
        Some(T::default())
    }
}

pub trait NoDefault<T> {
    fn get(&self) -> Option<T> {
        None
    }
}

impl<T> NoDefault<T> for DefaultOf<T> {}

/// The family of a type that lists none.
pub struct Alone<E>(PhantomData<E>);

impl<E: Member<Self>> Family for Alone<E> {
    type Ref<'a>
        = &'a E
    where
        E: 'a;
    type Owned = E;

    #[inline(always)]
    fn describe<'a>(node: &'a E, description: &mut Description<'a, '_, Self>) {
        node.describe(description);
    }

    #[inline(always)]
    fn prefetch(node: &E) {
        core::hint::black_box(core::mem::discriminant(node));
    }

    fn is_like<'a>(left: Self::Ref<'a>, right: Self::Ref<'a>) -> bool {
        left.is_like(right)
    }

    #[inline]
    fn clone_node(node: &E) -> E {
        node.clone()
    }

    #[inline]
    fn copy(node: &E, children: &mut Children<'_, Self>) -> Option<E> {
        node.copy(children)
    }

    #[inline]
    fn make(_: &E, _: Kind, label: Label<'_>, children: &mut Children<'_, Self>) -> Option<E> {
        E::make(label, children)
    }

    #[inline]
    fn child_kinds(_: Kind, head: Head, count: usize, kinds: &mut Vec<Kind>) -> bool {
        E::child_kinds(head, count, kinds)
    }

    fn visit_ignored<'a>(node: &'a E, visit: IgnoredFields<'a, '_>) {
        node.visit_ignored(visit);
    }

    #[inline]
    fn is_variant(symbol: u32) -> bool {
        has_symbol(E::MEANINGS, symbol)
    }

    fn type_name(_: Kind) -> Option<&'static str> {
        Some(E::NAME)
    }
}

impl<E: Member<Self>> Editable for Alone<E> {
    type Mut<'a>
        = &'a mut E
    where
        E: 'a;

    fn stand_in(node: &E) -> E {
        node.stand_in()
    }

    fn lend_children<'a>(node: &'a mut E, loan: &mut Loan<'a, '_, Self>) {
        node.lend_children(loan);
    }

    fn as_mut(node: &mut E) -> Option<&mut E> {
        Some(node)
    }

    fn swap(left: &mut &mut E, right: &mut &mut E) {
        core::mem::swap(*left, *right);
    }
}

impl<E: Member<Self>> Holds<E> for Alone<E> {
    const KIND: Kind = 0;

    #[inline(always)]
    fn from_ref<'a>(node: Self::Ref<'a>) -> Option<&'a E> {
        Some(node)
    }

    #[inline(always)]
    fn from_owned(node: E) -> Option<E> {
        Some(node)
    }
}

impl<E: Member<Self>> Includes<E> for Alone<E> {
    #[inline(always)]
    fn to_ref(node: &E) -> &E {
        node
    }

    #[inline(always)]
    fn to_mut(node: &mut E) -> &mut E {
        node
    }
}

impl<E: Member<Self>> FamilyOf<E> for Alone<E> {
    fn as_relative<'a>(_: Self::Ref<'a>) -> Option<RelativeRef<'a, E>>
    where
        E: Relative<Family: 'a>,
    {
        None
    }
}
