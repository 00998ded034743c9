//! Bindings that are not simply one of the subject's own terms.

use crate::search::Scope;
use crate::search::arg_set::ArgSet;
use crate::terms::{Head, Terms};

/// A term that need not exist in your tree: several operands of an associative head, a default, a computed result.
///
/// Read it through a [`Scope`], which implements [`Terms`] for values, or make it a real term with
/// [`Matcher::build`](crate::Matcher::build). It is a view into the matcher's memory: use it within the callback that
/// received it or, if a matcher returned it, before that matcher's next search.
#[derive(Debug)]
pub struct Value<T>(pub(crate) Form<T>);

impl<T: Copy> Copy for Value<T> {}

// A derived `clone` would branch on the form, and slices of values are copied often.
impl<T: Copy> Clone for Value<T> {
    #[inline]
    fn clone(&self) -> Self {
        *self
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Form<T> {
    Term(T),
    Absent,
    Int(i64),
    Float(f64),
    /// An index into the signature's symbols.
    Symbol(u32),
    /// Reads as the symbol of the same name.
    Head(Head),
    Hole,
    /// An index into the arena's own nodes.
    Local(u32),
    /// The head of `of`, applied to some of its arguments.
    SliceTerm {
        of: T,
        start: u32,
        end: u32,
    },
    SubsetTerm {
        of: T,
        bag: ArgSet,
    },
    /// Sequences.
    Slice {
        of: T,
        start: u32,
        end: u32,
    },
    Subset {
        of: T,
        bag: ArgSet,
    },
    One(T),
    Empty,
}

impl<T: Copy> Value<T> {
    /// A term of your tree, as a value.
    #[inline]
    pub fn of(term: T) -> Self {
        Self(Form::Term(term))
    }

    /// An integer.
    #[inline]
    pub fn int(value: i64) -> Self {
        Self(Form::Int(value))
    }

    /// A float.
    #[inline]
    pub fn float(value: f64) -> Self {
        Self(Form::Float(value))
    }

    /// The term of your tree, if the value is one.
    #[inline]
    pub fn term(self) -> Option<T> {
        if let Form::Term(term) = self.0 { Some(term) } else { None }
    }
}

#[doc(hidden)]
impl<T: Copy> Value<T> {
    pub const ABSENT: Self = Self(Form::Absent);
    pub const EMPTY: Self = Self(Form::Empty);

    #[inline]
    pub fn symbol(index: u32) -> Self {
        Self(Form::Symbol(index))
    }

    #[inline]
    pub fn at(position: usize) -> Self {
        Self::int(position as i64)
    }

    #[inline]
    pub fn one(term: T) -> Self {
        Self(Form::One(term))
    }

    #[inline]
    pub fn slice(of: T, start: usize, end: usize) -> Self {
        Self(Form::Slice { of, start: start as u32, end: end as u32 })
    }

    #[inline]
    pub fn subset(of: T, bag: ArgSet) -> Self {
        Self(Form::Subset { of, bag })
    }

    #[inline]
    pub fn present(self) -> Option<Self> {
        if let Form::Absent = self.0 { None } else { Some(self) }
    }

    /// Of two compatible occurrences of a name, the one that becomes its binding: present, ordered and real if possible.
    #[inline]
    pub fn merge(self, other: Self) -> Self {
        match (self.0, other.0) {
            (Form::Absent, _) | (_, Form::Term(_)) | (Form::Subset { .. }, Form::Slice { .. }) => other,
            _ => self,
        }
    }

    // The search knows which form each binding has; these take it back out.

    #[inline]
    pub fn exact(self) -> T {
        self.term().expect("the binding is a term of the subject")
    }

    #[inline]
    pub fn head(self) -> Head {
        if let Form::Head(head) = self.0 { head } else { unreachable!("the binding is a head") }
    }

    #[inline]
    pub fn position(self) -> usize {
        if let Form::Int(position) = self.0 { position as usize } else { unreachable!("the value is a position") }
    }

    #[inline]
    pub fn bag(self) -> ArgSet {
        if let Form::Subset { bag, .. } = self.0 { bag } else { unreachable!("the value is a subset") }
    }

    #[inline]
    pub fn seq(self) -> Seq<T> {
        Seq(self.0)
    }

    #[inline]
    pub fn context(self) -> Context<T> {
        Context(self.0)
    }
}

// Short names for what generated code writes most often.

#[inline]
pub fn of<T: Copy>(term: T) -> Value<T> {
    Value::of(term)
}

#[inline]
pub fn int<T: Copy>(value: i64) -> Value<T> {
    Value::int(value)
}

/// Values that are absent but for those given with their indices. Alternatives with names of their own make such lists.
#[inline(never)]
pub fn sparse<T: Copy, const N: usize>(present: &[(usize, Value<T>)]) -> [Value<T>; N] {
    let mut values = [Value::ABSENT; N];
    present.iter().for_each(|&(index, value)| values[index] = value);
    values
}

/// The binding of a sequence variable: a view of some terms of the subject. It lasts as long as a [`Value`] does.
#[derive(Clone, Copy, Debug)]
pub struct Seq<T>(Form<T>);

impl<T: Copy> Seq<T> {
    /// The elements. Those of an unordered sequence come in the order in which the subject holds them.
    pub fn iter<S: Terms<Term = T>>(self, scope: &Scope<'_, S>) -> impl Iterator<Item = T> {
        scope.args(self.value()).filter_map(Value::term)
    }

    /// The number of elements.
    pub fn len<S: Terms<Term = T>>(self, scope: &Scope<'_, S>) -> usize {
        scope.arity(self.value())
    }

    /// The sequence as a value, which [`Scope::apply`] splices and [`Terms::print`] shows in square brackets.
    pub fn value(self) -> Value<T> {
        Value(self.0)
    }
}

/// The binding of a context variable: a term with one hole. It lasts as long as a [`Value`] does.
#[derive(Clone, Copy, Debug)]
pub struct Context<T>(Form<T>);

impl<T: Copy> Context<T> {
    /// The term with `value` in its hole, in normal form.
    pub fn fill<S: Terms<Term = T>>(self, scope: &mut Scope<'_, S>, value: Value<T>) -> Value<T> {
        scope.fill(self.value(), value)
    }

    /// The context as a value, whose hole is [`Node::Hole`](crate::Node::Hole) and prints as `_`.
    pub fn value(self) -> Value<T> {
        Value(self.0)
    }
}
