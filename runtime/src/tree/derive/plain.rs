//! Numbers, texts and names as atoms: in a variant that is one, and inline, as a field of a head.

use super::fields::{Access, Data, Field, HasShape, Shape};
use crate::tree::family::{Children, Description, Editable, INLINE, InlineAtom, Kind, Label, Loan};
use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::vec::Vec;
use core::any::Any;
use core::hash::Hash;
use core::marker::PhantomData;

/// A way to read a value of the type `T` as an atom.
pub trait AsAtom<T>: Copy {
    /// It is `Unknown` for a number that no term can be.
    fn label(self, value: &T) -> Label<'_>;

    fn value(self, label: Label<'_>) -> Option<T>;
}

#[derive(Clone, Copy)]
pub struct AsInt;

impl<T: Copy + TryInto<i64> + TryFrom<i64>> AsAtom<T> for AsInt {
    #[inline(always)]
    fn label(self, value: &T) -> Label<'_> {
        (*value).try_into().map_or(Label::Unknown, Label::Int)
    }

    #[inline(always)]
    fn value(self, label: Label<'_>) -> Option<T> {
        if let Label::Int(value) = label { value.try_into().ok() } else { None }
    }
}

#[derive(Clone, Copy)]
pub struct AsFloat;

macro_rules! float {
    ($($float:ty)*) => {$(
        impl AsAtom<$float> for AsFloat {
            #[inline]
            fn label(self, value: &$float) -> Label<'_> {
                if value.is_finite() { Label::Float((*value).into()) } else { Label::Unknown }
            }

            /// It is the nearest value, as arithmetic in that type would give.
            #[inline]
            fn value(self, label: Label<'_>) -> Option<$float> {
                if let Label::Float(value) = label { Some(value as $float).filter(|value| value.is_finite()) } else { None }
            }
        }
    )*};
}

float!(f32 f64);

#[derive(Clone, Copy)]
pub struct AsBool;

impl AsAtom<bool> for AsBool {
    #[inline]
    fn label(self, value: &bool) -> Label<'_> {
        Label::Bool(*value)
    }

    #[inline]
    fn value(self, label: Label<'_>) -> Option<bool> {
        if let Label::Bool(value) = label { Some(value) } else { None }
    }
}

/// A character is its code point.
#[derive(Clone, Copy)]
pub struct AsCodePoint;

impl AsAtom<char> for AsCodePoint {
    fn label(self, value: &char) -> Label<'_> {
        Label::Int(u32::from(*value).into())
    }

    fn value(self, label: Label<'_>) -> Option<char> {
        char::from_u32(AsInt.value(label)?)
    }
}

#[derive(Clone, Copy)]
pub struct AsName;

impl<T: Any + Clone + Eq + Hash> AsAtom<T> for AsName {
    #[inline]
    fn label(self, value: &T) -> Label<'_> {
        Label::Name(value)
    }

    fn value(self, label: Label<'_>) -> Option<T> {
        if let Label::Name(name) = label { (name as &dyn Any).downcast_ref().cloned() } else { None }
    }
}

/// A text is a symbol, or else a string. The function makes a value from a text, where the type can own one.
pub struct AsText<T, const IS_SYMBOL: bool>(pub fn(&str) -> Option<T>);

pub type AsSymbol<T> = AsText<T, true>;
pub type AsStr<T> = AsText<T, false>;

impl<T, const IS_SYMBOL: bool> Copy for AsText<T, IS_SYMBOL> {}

impl<T, const IS_SYMBOL: bool> Clone for AsText<T, IS_SYMBOL> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: AsRef<str>, const IS_SYMBOL: bool> AsAtom<T> for AsText<T, IS_SYMBOL> {
    #[inline(always)]
    fn label(self, value: &T) -> Label<'_> {
        if IS_SYMBOL { Label::Symbol(value.as_ref()) } else { Label::Str(value.as_ref()) }
    }

    #[inline(always)]
    fn value(self, label: Label<'_>) -> Option<T> {
        match label {
            Label::Symbol(text) if IS_SYMBOL => self.0(text),
            Label::Str(text) if !IS_SYMBOL => self.0(text),
            _ => None,
        }
    }
}

impl<T, const IS_SYMBOL: bool> AsText<T, IS_SYMBOL> {
    /// For a type that copies the text.
    pub const fn copied() -> Self
    where
        T: for<'t> From<&'t str>,
    {
        Self(|text| Some(text.into()))
    }

    /// For a type that would borrow from a `&str`, but can own a `String`.
    pub const fn owned() -> Self
    where
        T: From<String>,
    {
        Self(|text| Some(String::from(text).into()))
    }

    /// For a `&str`, which no rule can make.
    pub const fn borrowed() -> Self {
        Self(|_| None)
    }
}

/// The access to plain data, which in a head is an inline atom.
#[derive(Clone, Copy)]
pub struct Inline<A>(pub A);

impl<A: Copy> HasShape for Inline<A> {
    const SHAPE: Shape = Shape { fixed: 1, has_atoms: true, ..Shape::EMPTY };
}

impl<A> Inline<A> {
    /// Takes the next child. `kept` is what the field has had, if it is of a copy.
    fn take<F: Editable, T: Clone>(self, kept: Option<&T>, children: &mut Children<'_, F>) -> Option<T>
    where
        A: AsAtom<T>,
    {
        let InlineAtom(Some(piece)) = F::into_atom(children.next()?)? else { return kept.cloned() };
        let mut value = None;
        children.surroundings.offer_labels(piece, &mut |label| {
            value = self.0.value(label);
            value.is_some()
        });
        value
    }
}

impl<F: Editable, T: Clone + PartialEq, A: AsAtom<T>> Access<F, T> for Inline<A> {
    #[inline]
    fn show<'a>(self, field: &'a T, description: &mut Description<'a, '_, F>) {
        if let Label::Apply(_) = description.label {
            description.children.extend(F::atom_as_ref(self.0.label(field)));
        }
    }

    fn is_like(self, left: &T, right: &T) -> bool {
        left == right
    }

    fn copy(self, field: &T, children: &mut Children<'_, F>) -> Option<T> {
        if children.has_atoms { self.take(Some(field), children) } else { Some(field.clone()) }
    }

    fn make(self, _: usize, children: &mut Children<'_, F>) -> Option<T> {
        self.take(None, children)
    }

    fn kinds(self, _: usize, kinds: &mut Vec<Kind>) {
        kinds.push(INLINE);
    }

    fn stand_in(self, field: &T) -> T {
        let empty = [Label::Str(""), Label::Symbol("")].into_iter().find_map(|label| self.0.value(label));
        empty.unwrap_or_else(|| field.clone())
    }

    fn lend<'a>(self, _: &'a mut T, loan: &mut Loan<'a, '_, F>) {
        loan.next += u32::from(loan.has_atoms);
    }
}

macro_rules! plain {
    ($access:ty = $value:expr; $($plain:ty),*) => {$(
        impl<F: Editable> Field<F> for $plain {
            type Access = Inline<$access>;
            const ACCESS: Self::Access = Inline($value);
        }
    )*};
}

plain!(AsInt = AsInt; i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
plain!(AsFloat = AsFloat; f32, f64);
plain!(AsBool = AsBool; bool);
plain!(AsCodePoint = AsCodePoint; char);
plain!(AsStr<Self> = AsText::copied(); String, Box<str>, Rc<str>);
#[cfg(target_has_atomic = "ptr")]
plain!(AsStr<Self> = AsText::copied(); alloc::sync::Arc<str>);
plain!(AsStr<Self> = AsText::owned(); Cow<'_, str>);
plain!(AsStr<Self> = AsText::borrowed(); &str);

impl<F: Editable> Field<F> for () {
    type Access = Data;
    const ACCESS: Data = Data;
}

impl<F: Editable, T> Field<F> for PhantomData<T> {
    type Access = Data;
    const ACCESS: Data = Data;
}
