//! The values that a search binds to variables.
//!
//! Matching never builds terms in the user's tree. When `?x` takes `b` and `c` of `Plus(a, b, c)`, its value
//! `Plus(b, c)` is a *view*: the subject's term, and which of its arguments are meant. So a value is small and `Copy`.

use crate::search::Scope;
use crate::search::arg_set::{ArgSet, ArgSets};
use crate::terms::{Head, Terms, tag};
use alloc::vec::Vec;

/// A term that need not exist in your tree: several operands of an associative head, a default, a computed result.
///
/// Read it through a [`Scope`], which implements [`Terms`] for values, or make it a real term with
/// `matcher_rt::Matcher::build`. It is a view into the matcher's memory: use it within the callback that
/// received it or, if a matcher returned it, before that matcher's next search. After that, reading it
/// gives the same answers as before, or panics.
///
/// `==` tells whether two values are the same view of the same handles. To compare their terms, use the scope's `equal`.
#[derive(Debug, PartialEq)]
pub struct Value<T>(#[doc(hidden)] pub Form<T>);

impl<T: Copy> Copy for Value<T> {}

// A derived `clone` would branch on the form, and slices of values are copied often.
impl<T: Copy> Clone for Value<T> {
    #[inline]
    fn clone(&self) -> Self {
        *self
    }
}

/// How a value is represented. In a view, `of` is the application whose arguments are meant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form<T> {
    /// A term of the user's tree.
    Term(T),
    /// No value: the variable occurs only in an alternative or a repetition that the match did not use.
    Absent,
    /// An integer. A recorded state also holds positions in this form.
    Int(i64),
    /// A float.
    Float(f64),
    /// A declared symbol, by its index in the signature.
    Symbol(u32),
    /// The binding of the `?f` in `?f(...)`. It reads as the symbol of the same name.
    Head(Head),
    /// The hole of a context.
    Hole,
    /// A node that the search has made, in `Arena::locals`.
    Local(LocalId),
    /// The associative head of `of`, applied to the arguments `start..end`.
    SliceTerm { of: T, start: u32, end: u32 },
    /// The associative and commutative head of `of`, applied to the arguments in `bag`.
    SubsetTerm { of: T, bag: ArgSet, lease: Lease },
    /// The ordered sequence of the arguments `start..end`.
    Slice { of: T, start: u32, end: u32 },
    /// The unordered sequence of the arguments in `bag`.
    Subset { of: T, bag: ArgSet, lease: Lease },
    /// The sequence of one term, which arises when one-identity reads `t` as `f(t)`.
    One(T),
    /// The empty sequence.
    Empty,
}

/// Which local node is meant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LocalId {
    pub index: u32,
    pub serial: u32,
}

/// A number that tells a wide set from the others that have had its memory.
///
/// It has three bytes, which is the room that a value has to spare.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lease([u8; 3]);

impl Lease {
    /// The lease of a subset that needs no memory, or that has not left the search.
    pub const NONE: Self = Self([0; 3]);

    pub fn next(self) -> Self {
        let [low, middle, high] = self.0;
        let [low, middle, high, overflow] = (u32::from_le_bytes([low, middle, high, 0]) + 1).to_le_bytes();
        // After the last number comes 1, and not `NONE`.
        Self([low + overflow, middle, high])
    }
}

impl<T: Copy> Value<T> {
    /// The value as the user gets it, which differs only if it is a wide subset.
    #[doc(hidden)]
    pub fn leased(mut self, arg_sets: &ArgSets) -> Self {
        if let Form::Subset { bag, lease, .. } | Form::SubsetTerm { bag, lease, .. } = &mut self.0 {
            *lease = arg_sets.lease(*bag);
        }
        self
    }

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

    /// A float. A function that returns an infinity or a NaN, or a term that holds one, is taken to decline.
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

// What follows is for generated code and the interpreter.
#[doc(hidden)]
impl<T: Copy> Value<T> {
    /// The value of a variable that a match leaves unbound.
    pub const ABSENT: Self = Self(Form::Absent);
    /// The empty sequence.
    pub const EMPTY: Self = Self(Form::Empty);

    /// The declared symbol with this index in the signature.
    #[inline]
    pub fn symbol(index: u32) -> Self {
        Self(Form::Symbol(index))
    }

    /// The declared symbol with this top.
    #[inline]
    pub fn declared(top: Head) -> Self {
        Self::symbol(top.0 - tag::top_of_symbol(0).0)
    }

    /// A position as a value, so that it can be part of a recorded state.
    #[inline]
    pub fn at(position: usize) -> Self {
        Self::int(position as i64)
    }

    /// The sequence of one term.
    #[inline]
    pub fn one(term: T) -> Self {
        Self(Form::One(term))
    }

    /// The ordered sequence of the arguments `start..end` of `parent`.
    #[inline]
    pub fn slice(parent: T, start: usize, end: usize) -> Self {
        Self(Form::Slice { of: parent, start: start as u32, end: end as u32 })
    }

    /// The unordered sequence of the arguments of `parent` that are in `set`.
    #[inline]
    pub fn subset(parent: T, set: ArgSet) -> Self {
        Self(Form::Subset { of: parent, bag: set, lease: Lease::NONE })
    }

    /// The value, unless it is absent.
    #[inline]
    pub fn present(self) -> Option<Self> {
        if let Form::Absent = self.0 { None } else { Some(self) }
    }

    /// Of two occurrences of a name that agree, the one that becomes its binding.
    ///
    /// It prefers a present value to an absent one, a term of the tree to a view, and an ordered sequence to a subset.
    #[inline]
    pub fn merge(self, other: Self) -> Self {
        match (self.0, other.0) {
            (Form::Absent, _) | (_, Form::Term(_)) | (Form::Subset { .. }, Form::Slice { .. } | Form::Local(_)) => {
                other
            }
            _ => self,
        }
    }

    // The generator knows which form each binding has, and calls one of these to unwrap it. A panic is a bug there.

    /// A head, as the binding of a head variable.
    #[inline]
    pub fn of_head(head: Head) -> Self {
        Self(Form::Head(head))
    }

    /// The term of the tree that the value is.
    #[inline]
    pub fn exact(self) -> T {
        self.term().expect("the binding is a term of the subject")
    }

    /// The head that a head variable is bound to.
    #[inline]
    pub fn head(self) -> Head {
        if let Form::Head(head) = self.0 { head } else { unreachable!("the binding is a head") }
    }

    /// The position that [`at`](Self::at) wrapped.
    #[inline]
    pub fn position(self) -> usize {
        if let Form::Int(position) = self.0 { position as usize } else { unreachable!("the value is a position") }
    }

    /// The argument set that [`subset`](Self::subset) wrapped.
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

/// Short for [`Value::of`], which generated code writes very often.
#[inline]
pub fn of<T: Copy>(term: T) -> Value<T> {
    Value::of(term)
}

/// Short for [`Value::int`].
#[inline]
pub fn int<T: Copy>(value: i64) -> Value<T> {
    Value::int(value)
}

/// An array of absent values, except for those that are given with their indices.
///
/// When each alternative of a pattern has variables of its own, this saves spelling out all the others as absent.
#[inline(never)]
pub fn sparse<T: Copy, const N: usize>(present: &[(usize, Value<T>)]) -> [Value<T>; N] {
    let mut values = [Value::ABSENT; N];
    for &(index, value) in present {
        values[index] = value;
    }
    values
}

/// The binding of a sequence variable: a view of some terms of the subject. It lasts as long as a [`Value`] does.
#[derive(Clone, Copy, Debug, PartialEq)]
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
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Context<T>(Form<T>);

impl<T: Copy> Context<T> {
    /// The term with `value` in its hole, in normal form.
    pub fn fill<S: Terms<Term = T>>(self, scope: &mut Scope<'_, S>, value: Value<T>) -> Value<T> {
        scope.fill(self.value(), value)
    }

    /// The argument indices that lead from the top of the context to its hole, as [`Terms::arg`] counts them.
    pub fn path<S: Terms<Term = T>>(self, scope: &Scope<'_, S>) -> Vec<usize> {
        scope.ancestors_of_hole(self.value()).into_iter().map(|(_, _, index)| index).collect()
    }

    /// The context as a value, whose hole is [`Node::Hole`](crate::Node::Hole) and prints as `_`.
    pub fn value(self) -> Value<T> {
        Value(self.0)
    }
}
