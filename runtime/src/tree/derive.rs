//! What `#[derive(Tree)]` calls. A macro cannot see the set, so its code asks these functions at compile time.

use super::parts::Reading;
use super::{Args, Parts};
use alloc::borrow::Cow;
use core::hash::Hash;
use core::ops::Deref;
use matcher_core::v1::Name;
use matcher_core::{Head, Node, Signature};

pub use alloc::vec::Vec;

/// What a variant is to the set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Head(Head),
    Symbol,
    Unknown,
}

/// The fields of a variant.
#[derive(Clone, Copy)]
pub enum Fields {
    /// This many children, and nothing else.
    Exactly(usize),
    /// This many children, and one list of more.
    AtLeast(usize),
    /// Something that cannot be the arguments of a head.
    Other,
}

/// Looks a variant up by `name`, and stops the compiler if it does not fit. One that `is_renamed` has to be declared.
#[track_caller]
pub const fn meaning(signature: &Signature, name: &str, fields: Fields, is_renamed: bool) -> Meaning {
    if matches!(fields, Fields::Exactly(0)) && is_symbol(signature, name) {
        return Meaning::Symbol;
    }
    let Some(head) = head(signature, name) else {
        if is_renamed {
            fail("the set declares no head or fitting symbol named `", name, "`");
        }
        return Meaning::Unknown;
    };
    let operation = &signature.operations()[head];
    let is_associative = operation.laws.associative;
    let cause = match (fields, operation.max_arity) {
        (Fields::Other, _) => "` is a head of the set, so its fields must be a Box, Rc or Arc of the type, or one Vec",
        (Fields::Exactly(count), Some(arity)) if count != arity => "` has another arity in the set",
        (Fields::AtLeast(_), Some(_)) => "` has a fixed arity in the set, so it needs a field for each argument",
        (Fields::Exactly(count), None) if is_associative && count != 2 => {
            "` is associative in the set, so it needs two fields or a Vec"
        }
        (Fields::Exactly(count), None) if !is_associative && count < operation.min_arity => {
            "` has fewer fields than its `min_arity` in the set"
        }
        _ => return Meaning::Head(Head(head as u32)),
    };
    fail("`", name, cause)
}

/// Stops the compiler unless each head of the set has one of the variants, or is `transient`.
#[track_caller]
pub const fn check_heads(signature: &Signature, variants: &[Meaning], transient: &[&str]) {
    let mut index = 0;
    while index < transient.len() {
        if head(signature, transient[index]).is_none() {
            fail("the set declares no head named `", transient[index], "`");
        }
        index += 1;
    }
    let operations = signature.operations();
    let mut head = 0;
    while head < operations.len() {
        let name = text(&operations[head].name);
        if !has_head(variants, head) && !contains(transient, name) {
            let advice = "` has no variant. If only rules make it, list it in `#[tree(transient(\"...\"))]`";
            fail("the set's head `", name, advice);
        }
        head += 1;
    }
}

const fn has_head(variants: &[Meaning], head: usize) -> bool {
    let mut index = 0;
    while index < variants.len() && !matches!(variants[index], Meaning::Head(own) if own.0 as usize == head) {
        index += 1;
    }
    index < variants.len()
}

const fn contains(names: &[&str], name: &str) -> bool {
    let mut index = 0;
    while index < names.len() && !is_same(names[index], name) {
        index += 1;
    }
    index < names.len()
}

const fn head(signature: &Signature, name: &str) -> Option<usize> {
    let operations = signature.operations();
    let mut index = 0;
    while index < operations.len() && !is_same(text(&operations[index].name), name) {
        index += 1;
    }
    if index < operations.len() { Some(index) } else { None }
}

const fn is_symbol(signature: &Signature, name: &str) -> bool {
    let symbols = signature.symbols();
    let mut index = 0;
    while index < symbols.len() && !is_same(text(&symbols[index].name), name) {
        index += 1;
    }
    index < symbols.len()
}

const fn text(name: &Name) -> &str {
    match name {
        Cow::Borrowed(text) => text,
        Cow::Owned(text) => text.as_str(),
    }
}

const fn is_same(left: &str, right: &str) -> bool {
    let (left, right) = (left.as_bytes(), right.as_bytes());
    let mut index = 0;
    while index < left.len() && left.len() == right.len() && left[index] == right[index] {
        index += 1;
    }
    index == left.len() && index == right.len()
}

/// Panics with the three texts in a row. Nothing can be formatted at compile time.
#[track_caller]
const fn fail(before: &str, name: &str, after: &str) -> ! {
    const LONGEST_NAME: usize = 200;
    let parts = [before, if name.len() <= LONGEST_NAME { name } else { "..." }, after];
    let mut buffer = [0; 2 * LONGEST_NAME];
    let mut length = 0;
    let mut index = 0;
    while index < parts.len() {
        let bytes = parts[index].as_bytes();
        buffer.split_at_mut(length).1.split_at_mut(bytes.len()).0.copy_from_slice(bytes);
        length += bytes.len();
        index += 1;
    }
    match core::str::from_utf8(buffer.split_at(length).0) {
        Ok(message) => panic!("{}", message),
        Err(_) => unreachable!(),
    }
}

/// Adds a child.
#[inline]
pub fn child<'a, E>(parts: &mut Parts<'a, '_, E>, child: &'a E) {
    parts.children.push(child);
}

/// Says what a variant is, and tells whether the set knows it.
#[inline]
pub fn describe<E>(parts: &mut Parts<'_, '_, E>, meaning: Meaning, name: &'static str) -> bool {
    parts.reading = match meaning {
        Meaning::Head(head) => Reading::Known(Node::Apply(head)),
        Meaning::Symbol => Reading::Known(Node::Symbol(name)),
        Meaning::Unknown => Reading::Unknown,
    };
    meaning != Meaning::Unknown
}

/// How many children there are to take.
#[inline]
pub fn count<E>(args: &Args<'_, E>) -> usize {
    args.nodes.len() - args.start
}

/// Takes the children one by one.
#[inline]
pub fn children<'a, E>(args: &'a mut Args<'_, E>) -> impl ExactSizeIterator<Item = E> + 'a {
    args.nodes.drain(args.start..)
}

/// A field, which adds to its node's key if it can be hashed. The inherent method wins over that of [`NoKey`].
pub struct Key<'a, T: ?Sized>(pub &'a T);

impl<T: Hash + ?Sized> Key<'_, T> {
    #[inline]
    pub fn add_to<E>(&self, parts: &mut Parts<'_, '_, E>) {
        parts.key(self.0);
    }
}

pub trait NoKey {
    fn add_to<E>(&self, _parts: &mut Parts<'_, '_, E>) {}
}

impl<T: ?Sized> NoKey for Key<'_, T> {}

/// The field of a `#[tree(float)]` variant.
pub trait Float: Copy + Into<f64> {
    /// The same number, if the type has it.
    fn exactly(value: f64) -> Option<Self>;
}

impl Float for f64 {
    fn exactly(value: f64) -> Option<Self> {
        Some(value)
    }
}

impl Float for f32 {
    fn exactly(value: f64) -> Option<Self> {
        Some(value as f32).filter(|&narrow| f64::from(narrow) == value)
    }
}

/// A value in a `Box`, an `Rc` or an `Arc`, whichever the field is.
#[inline]
pub fn point_to<P: From<P::Target> + Deref<Target: Sized>>(value: P::Target) -> P {
    P::from(value)
}

/// An integer as one of another type, if that has it.
#[inline]
pub fn convert<A, B: TryFrom<A>>(value: A) -> Option<B> {
    B::try_from(value).ok()
}
