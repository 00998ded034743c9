//! The accesses to pointers, lists, options, arrays and tuples. Each holds the access to what is inside.

use super::fields::{Access, Field, HasShape, Shape};
use crate::tree::family::{Children, Description, Editable, Kind, Label, Loan};
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

/// A `Box`, an `Rc` or an `Arc`.
pub trait Points: Deref<Target: Sized> + From<Self::Target> {
    /// Whether getting at the target to change it may copy that.
    const IS_SHARED: bool;

    fn to_mut(&mut self) -> &mut Self::Target;
}

#[derive(Clone, Copy)]
pub struct Pointer<A>(pub A);

impl<A: HasShape> HasShape for Pointer<A> {
    const SHAPE: Shape = A::SHAPE;
}

impl<F: Editable, P: Points, A: Access<F, P::Target>> Access<F, P> for Pointer<A> {
    #[inline(always)]
    fn show<'a>(self, field: &'a P, description: &mut Description<'a, '_, F>) {
        self.0.show(field, description);
    }

    fn is_like(self, left: &P, right: &P) -> bool {
        self.0.is_like(left, right)
    }

    #[inline(always)]
    fn copy(self, field: &P, children: &mut Children<'_, F>) -> Option<P> {
        self.0.copy(field, children).map(P::from)
    }

    #[inline(always)]
    fn make(self, spare: usize, children: &mut Children<'_, F>) -> Option<P> {
        self.0.make(spare, children).map(P::from)
    }

    #[inline(always)]
    fn kinds(self, spare: usize, kinds: &mut Vec<Kind>) {
        self.0.kinds(spare, kinds);
    }

    fn stand_in(self, field: &P) -> P {
        self.0.stand_in(field).into()
    }

    #[inline]
    fn lend<'a>(self, field: &'a mut P, loan: &mut Loan<'a, '_, F>) {
        if P::IS_SHARED {
            let count = count_children(self.0, &**field, loan.has_atoms);
            if count == 0 || !loan.wants_any(count) {
                loan.next += count;
                return;
            }
        }
        self.0.lend(field.to_mut(), loan);
    }
}

fn count_children<F: Editable, T>(access: impl Access<F, T>, field: &T, has_atoms: bool) -> u32 {
    let mut children = Vec::new();
    let mut description = Description::blank(&mut children);
    if has_atoms {
        description.label = Label::Apply(matcher_core::Head::SEQUENCE);
    }
    access.show(field, &mut description);
    children.len() as u32
}

macro_rules! pointer {
    ($pointer:ident, $is_shared:literal, $to_mut:expr) => {
        impl<T: Clone> Points for $pointer<T> {
            const IS_SHARED: bool = $is_shared;

            #[inline]
            fn to_mut(&mut self) -> &mut T {
                $to_mut(self)
            }
        }

        impl<F: Editable, T: Field<F> + Clone> Field<F> for $pointer<T> {
            type Access = Pointer<T::Access>;
            const ACCESS: Self::Access = Pointer(T::ACCESS);
        }
    };
}

pointer!(Box, false, Box::as_mut);
pointer!(Rc, true, Rc::make_mut);
#[cfg(target_has_atomic = "ptr")]
use alloc::sync::Arc;
#[cfg(target_has_atomic = "ptr")]
pointer!(Arc, true, Arc::make_mut);

/// Names the type of the elements of a slice.
pub trait Slice {
    type Element;

    fn elements(&self) -> &[Self::Element];
    fn elements_mut(&mut self) -> &mut [Self::Element];
}

/// The type of the elements of a list. Spelt like this, it is known to live as long as the list does.
pub type Element<L> = <<L as Deref>::Target as Slice>::Element;

impl<T> Slice for [T] {
    type Element = T;

    fn elements(&self) -> &[T] {
        self
    }

    fn elements_mut(&mut self) -> &mut [T] {
        self
    }
}

#[derive(Clone, Copy)]
pub struct List<A>(pub A);

impl<A: HasShape> HasShape for List<A> {
    const SHAPE: Shape = A::SHAPE.repeated(usize::MAX);
}

impl<F: Editable, L: DerefMut<Target: Slice> + FromIterator<Element<L>>, A: Access<F, Element<L>>> Access<F, L>
    for List<A>
{
    #[inline]
    fn show<'a>(self, field: &'a L, description: &mut Description<'a, '_, F>) {
        show_each(self.0, field.elements(), description);
    }

    fn is_like(self, left: &L, right: &L) -> bool {
        let (left, right) = (left.elements(), right.elements());
        left.len() == right.len() && left.iter().zip(right).all(|(left, right)| self.0.is_like(left, right))
    }

    #[inline]
    fn copy(self, field: &L, children: &mut Children<'_, F>) -> Option<L> {
        let field = field.elements();
        collect(field.len(), |index| self.0.copy(&field[index], children)).map(L::from_iter)
    }

    #[inline]
    fn make(self, spare: usize, children: &mut Children<'_, F>) -> Option<L> {
        collect(spare, |_| self.0.make(0, children)).map(L::from_iter)
    }

    #[inline]
    fn kinds(self, spare: usize, kinds: &mut Vec<Kind>) {
        (0..spare).for_each(|_| self.0.kinds(0, kinds));
    }

    fn stand_in(self, _: &L) -> L {
        L::from_iter([])
    }

    fn lend<'a>(self, field: &'a mut L, loan: &mut Loan<'a, '_, F>) {
        lend_each(self.0, field.elements_mut(), loan);
    }
}

#[inline(always)]
fn show_each<'a, F: Editable, T>(access: impl Access<F, T>, list: &'a [T], description: &mut Description<'a, '_, F>) {
    list.iter().for_each(|element| access.show(element, description));
}

fn lend_each<'a, F: Editable, T>(access: impl Access<F, T>, list: &'a mut [T], loan: &mut Loan<'a, '_, F>) {
    list.iter_mut().for_each(|element| access.lend(element, loan));
}

/// Collecting into an `Option` would lose the length, and grow the list step by step.
#[inline(always)]
fn collect<T>(count: usize, mut element: impl FnMut(usize) -> Option<T>) -> Option<Vec<T>> {
    let mut list = Vec::with_capacity(count);
    for index in 0..count {
        list.push(element(index)?);
    }
    Some(list)
}

impl<F: Editable, T: Field<F>> Field<F> for Vec<T> {
    type Access = List<T::Access>;
    const ACCESS: Self::Access = List(T::ACCESS);
}

impl<F: Editable, T: Field<F>> Field<F> for Box<[T]> {
    type Access = List<T::Access>;
    const ACCESS: Self::Access = List(T::ACCESS);
}

#[derive(Clone, Copy)]
pub struct Optional<A>(pub A);

impl<A: HasShape> HasShape for Optional<A> {
    const SHAPE: Shape = A::SHAPE.repeated(1);
}

impl<F: Editable, T, A: Access<F, T>> Access<F, Option<T>> for Optional<A> {
    #[inline]
    fn show<'a>(self, field: &'a Option<T>, description: &mut Description<'a, '_, F>) {
        show_each(self.0, field.as_slice(), description);
    }

    fn is_like(self, left: &Option<T>, right: &Option<T>) -> bool {
        match (left, right) {
            (Some(left), Some(right)) => self.0.is_like(left, right),
            _ => left.is_none() && right.is_none(),
        }
    }

    #[inline]
    fn copy(self, field: &Option<T>, children: &mut Children<'_, F>) -> Option<Option<T>> {
        field.as_ref().map_or(Some(None), |inner| self.0.copy(inner, children).map(Some))
    }

    #[inline]
    fn make(self, spare: usize, children: &mut Children<'_, F>) -> Option<Option<T>> {
        if spare == 0 { Some(None) } else { self.0.make(0, children).map(Some) }
    }

    #[inline]
    fn kinds(self, spare: usize, kinds: &mut Vec<Kind>) {
        (0..spare).for_each(|_| self.0.kinds(0, kinds));
    }

    fn stand_in(self, _: &Option<T>) -> Option<T> {
        None
    }

    fn lend<'a>(self, field: &'a mut Option<T>, loan: &mut Loan<'a, '_, F>) {
        lend_each(self.0, field.as_mut_slice(), loan);
    }
}

impl<F: Editable, T: Field<F>> Field<F> for Option<T> {
    type Access = Optional<T::Access>;
    const ACCESS: Self::Access = Optional(T::ACCESS);
}

#[derive(Clone, Copy)]
pub struct Array<A, const N: usize>(pub A);

impl<A: HasShape, const N: usize> HasShape for Array<A, N> {
    const SHAPE: Shape = Shape { fixed: N, spare: 0, ..A::SHAPE.repeated(N) };
}

impl<F: Editable, T, A: Access<F, T>, const N: usize> Access<F, [T; N]> for Array<A, N> {
    #[inline]
    fn show<'a>(self, field: &'a [T; N], description: &mut Description<'a, '_, F>) {
        show_each(self.0, field, description);
    }

    fn is_like(self, left: &[T; N], right: &[T; N]) -> bool {
        left.iter().zip(right).all(|(left, right)| self.0.is_like(left, right))
    }

    fn copy(self, field: &[T; N], children: &mut Children<'_, F>) -> Option<[T; N]> {
        collect(N, |index| self.0.copy(&field[index], children))?.try_into().ok()
    }

    fn make(self, _: usize, children: &mut Children<'_, F>) -> Option<[T; N]> {
        collect(N, |_| self.0.make(0, children))?.try_into().ok()
    }

    fn kinds(self, _: usize, kinds: &mut Vec<Kind>) {
        (0..N).for_each(|_| self.0.kinds(0, kinds));
    }

    fn stand_in(self, field: &[T; N]) -> [T; N] {
        field.each_ref().map(|element| self.0.stand_in(element))
    }

    fn lend<'a>(self, field: &'a mut [T; N], loan: &mut Loan<'a, '_, F>) {
        lend_each(self.0, field, loan);
    }
}

impl<F: Editable, T: Field<F>, const N: usize> Field<F> for [T; N] {
    type Access = Array<T::Access, N>;
    const ACCESS: Self::Access = Array(T::ACCESS);
}

/// The access to a tuple is the tuple of the accesses to its members.
macro_rules! tuple {
    ($($index:tt $access:ident $member:ident)+) => {
        impl<$($access: HasShape),+> HasShape for ($($access,)+) {
            const SHAPE: Shape = Shape::EMPTY$(.then($access::SHAPE))+;
        }

        impl<F: Editable, $($member, $access: Access<F, $member>),+> Access<F, ($($member,)+)> for ($($access,)+) {
            #[inline]
            fn show<'a>(self, field: &'a ($($member,)+), description: &mut Description<'a, '_, F>) {
                $(self.$index.show(&field.$index, description);)+
            }

            fn is_like(self, left: &($($member,)+), right: &($($member,)+)) -> bool {
                $(self.$index.is_like(&left.$index, &right.$index))&&+
            }

            fn copy(self, field: &($($member,)+), children: &mut Children<'_, F>) -> Option<($($member,)+)> {
                Some(($(self.$index.copy(&field.$index, children)?,)+))
            }

            fn make(self, spare: usize, children: &mut Children<'_, F>) -> Option<($($member,)+)> {
                Some(($(self.$index.make(spare, children)?,)+))
            }

            fn kinds(self, spare: usize, kinds: &mut Vec<Kind>) {
                $(self.$index.kinds(spare, kinds);)+
            }

            fn stand_in(self, field: &($($member,)+)) -> ($($member,)+) {
                ($(self.$index.stand_in(&field.$index),)+)
            }

            fn lend<'a>(self, field: &'a mut ($($member,)+), loan: &mut Loan<'a, '_, F>) {
                $(self.$index.lend(&mut field.$index, loan);)+
            }
        }

        impl<F: Editable, $($member: Field<F>),+> Field<F> for ($($member,)+) {
            type Access = ($($member::Access,)+);
            const ACCESS: Self::Access = ($($member::ACCESS,)+);
        }
    };
}

/// Implements it for each length up to that of the list. The standard traits end at twelve too.
macro_rules! tuples {
    ([$($done:tt)*]) => {};
    ([$($done:tt)*] $index:tt $access:ident $member:ident $($rest:tt)*) => {
        tuple!($($done)* $index $access $member);
        tuples!([$($done)* $index $access $member] $($rest)*);
    };
}

tuples!([] 0 A0 T0 1 A1 T1 2 A2 T2 3 A3 T3 4 A4 T4 5 A5 T5 6 A6 T6 7 A7 T7 8 A8 T8 9 A9 T9 10 A10 T10 11 A11 T11);
