//! The declarations of a pattern set.
//!
//! A [`Head`], a [`Class`] or a [`Property`] is an index into a list of the [`Signature`]. The lists are `Cow`s,
//! because a generated module has its signature as a constant, while a set that is loaded at run time owns one.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::ops::RangeFrom;

/// The name of something that a set declares.
pub type Name = Cow<'static, str>;

/// The head of an application. A generated module has a constant for each one that its set declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Head(#[doc(hidden)] pub u32);

impl Head {
    /// What a [`Scope`](crate::Scope) gives as the head of an ordered sequence.
    pub const SEQUENCE: Self = Self((1 << 30) - 1);
    /// What a [`Scope`](crate::Scope) gives as the head of an unordered sequence.
    pub const MULTISET: Self = Self((1 << 30) - 2);
}

/// A declared class of symbols. A generated module has a constant for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Class(#[doc(hidden)] pub u32);

/// A declared property of symbols. A generated module has a constant for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Property(#[doc(hidden)] pub u32);

/// The equations that hold for a head `f`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Laws {
    /// `f(a, f(b, c))` is `f(a, b, c)`.
    pub associative: bool,
    /// `f(a, b)` is `f(b, a)`.
    pub commutative: bool,
    /// `f(a)` is `a`.
    pub one_identity: bool,
}

/// The declaration of a head.
#[derive(Clone, Debug)]
pub struct Operation {
    pub name: Name,
    pub laws: Laws,
    pub min_arity: usize,
    /// The fixed arity, or `None` if the operation is variadic.
    pub max_arity: Option<usize>,
}

impl Operation {
    pub const fn fixed(name: &'static str, arity: usize) -> Self {
        Self::new(name, 0, arity, Some(arity))
    }

    pub const fn variadic(name: &'static str, arities: RangeFrom<usize>) -> Self {
        Self::new(name, 0, arities.start, None)
    }

    #[must_use]
    pub const fn with(mut self, laws: Laws) -> Self {
        self.laws = laws;
        self
    }

    /// `laws` holds associativity, commutativity and one-identity in its bits 0, 1 and 2.
    pub const fn new(name: &'static str, laws: u8, min_arity: usize, max_arity: Option<usize>) -> Self {
        let laws = Laws { associative: laws & 1 != 0, commutative: laws & 2 != 0, one_identity: laws & 4 != 0 };
        Self { name: Cow::Borrowed(name), laws, min_arity, max_arity }
    }
}

/// The laws of a head that need more than a flag. Most sets have none.
#[derive(Clone, Debug)]
pub struct Addition {
    /// The two arguments that may be exchanged, in ascending order.
    pub commutes: Option<[usize; 2]>,
    /// The atom that the head applied to no arguments is.
    pub identity: Option<Identity>,
}

/// An atom that a signature holds.
#[derive(Clone, Debug)]
pub enum Identity {
    Int(i64),
    Float(f64),
    Str(Name),
    Symbol(Name),
}

/// The declaration of a class.
///
/// Classes are numbered in preorder, so a class and its descendants are the numbers from its own up to `end`.
#[derive(Clone, Debug)]
pub struct ClassEntry {
    pub name: Name,
    pub end: u32,
}

impl ClassEntry {
    pub const fn new(name: &'static str, end: u32) -> Self {
        Self { name: Cow::Borrowed(name), end }
    }
}

/// The declaration of a symbol.
#[derive(Clone, Debug)]
pub struct SymbolEntry {
    pub name: Name,
    pub class: Option<Class>,
    pub properties: Cow<'static, [Property]>,
}

impl SymbolEntry {
    pub const fn new(name: &'static str, class: Option<Class>, properties: &'static [Property]) -> Self {
        Self { name: Cow::Borrowed(name), class, properties: Cow::Borrowed(properties) }
    }
}

/// The operations, classes, properties and symbols that a set declares.
///
/// Sets with the same declarations, in any order, have interchangeable signatures and can share a store.
#[derive(Clone, Debug)]
pub struct Signature {
    // The classes are in preorder. The other lists are sorted by name, for binary search.
    operations: Cow<'static, [Operation]>,
    classes: Cow<'static, [ClassEntry]>,
    properties: Cow<'static, [Name]>,
    symbols: Cow<'static, [SymbolEntry]>,
    /// One for each operation, or none at all.
    additions: Cow<'static, [Addition]>,
    /// A hash of the declarations. A matcher compares it to refuse a tree that numbers things differently.
    fingerprint: u64,
}

impl Signature {
    /// No declarations.
    pub const EMPTY: Self = Self::from_static(&[], &[], &[], &[], 0);

    /// The declared operation of this name.
    pub fn head(&self, name: &str) -> Option<Head> {
        self.operations.binary_search_by(|entry| (*entry.name).cmp(name)).ok().map(|index| Head(index as u32))
    }

    /// The declared class of this name.
    pub fn class(&self, name: &str) -> Option<Class> {
        self.classes.iter().position(|entry| entry.name == name).map(|index| Class(index as u32))
    }

    /// The declared property of this name.
    pub fn property(&self, name: &str) -> Option<Property> {
        self.properties.binary_search_by(|entry| (**entry).cmp(name)).ok().map(|index| Property(index as u32))
    }

    /// The head numbered `number` among those that the set does not declare. It has no laws.
    ///
    /// Name it in [`Terms::head_name`](crate::Terms::head_name). `number` must be below 2^29.
    pub fn undeclared_head(&self, number: u32) -> Head {
        Head(self.operations.len() as u32 + number)
    }

    /// Whether `class` is `ancestor` or descends from it.
    pub fn is_subclass(&self, class: Class, ancestor: Class) -> bool {
        self.classes.get(ancestor.0 as usize).is_some_and(|entry| (ancestor.0..entry.end).contains(&class.0))
    }
}

// What follows is for the generator and for generated code.
#[doc(hidden)]
impl Signature {
    /// The signature of a generated module, with the fingerprint that the generator computed for it.
    pub const fn from_static(
        operations: &'static [Operation],
        classes: &'static [ClassEntry],
        properties: &'static [Name],
        symbols: &'static [SymbolEntry],
        fingerprint: u64,
    ) -> Self {
        Self::from_static_with(operations, classes, properties, symbols, &[], fingerprint)
    }

    /// As [`from_static`](Self::from_static), with an addition for each operation.
    pub const fn from_static_with(
        operations: &'static [Operation],
        classes: &'static [ClassEntry],
        properties: &'static [Name],
        symbols: &'static [SymbolEntry],
        additions: &'static [Addition],
        fingerprint: u64,
    ) -> Self {
        Self {
            additions: Cow::Borrowed(additions),
            operations: Cow::Borrowed(operations),
            classes: Cow::Borrowed(classes),
            properties: Cow::Borrowed(properties),
            symbols: Cow::Borrowed(symbols),
            fingerprint,
        }
    }

    /// The signature of a loaded set. The classes must be in preorder, and the other lists sorted by name.
    pub fn from_parts(
        operations: Vec<Operation>,
        classes: Vec<ClassEntry>,
        properties: Vec<Name>,
        symbols: Vec<SymbolEntry>,
        additions: Vec<Addition>,
        fingerprint: u64,
    ) -> Self {
        Self {
            operations: operations.into(),
            classes: classes.into(),
            properties: properties.into(),
            symbols: symbols.into(),
            additions: additions.into(),
            fingerprint,
        }
    }

    pub fn additions(&self) -> &[Addition] {
        &self.additions
    }

    /// The two arguments that may be exchanged in an application of `head` that has the declared arity.
    #[inline]
    pub fn commutes(&self, head: Head) -> Option<[usize; 2]> {
        self.additions.get(head.0 as usize)?.commutes
    }

    /// The two arguments that may be exchanged in an application of `head` to this many.
    #[inline]
    pub fn pair(&self, head: Head, arity: usize) -> Option<[usize; 2]> {
        self.commutes(head).filter(|_| self.operations[head.0 as usize].max_arity == Some(arity))
    }

    /// The atom that `head` applied to no arguments is.
    #[inline]
    pub fn identity(&self, head: Head) -> Option<&Identity> {
        self.additions.get(head.0 as usize)?.identity.as_ref()
    }

    /// Whether an application of the head can equal a term that is written in another way.
    pub fn has_laws(&self, head: Head) -> bool {
        self.laws(head) != Laws::default() || self.commutes(head).is_some() || self.identity(head).is_some()
    }

    pub const fn operations(&self) -> &[Operation] {
        as_slice(&self.operations)
    }

    pub fn classes(&self) -> &[ClassEntry] {
        &self.classes
    }

    pub fn properties(&self) -> &[Name] {
        &self.properties
    }

    pub const fn symbols(&self) -> &[SymbolEntry] {
        as_slice(&self.symbols)
    }

    /// The index in [`symbols`](Self::symbols) of the declared symbol of this name.
    pub fn symbol_index(&self, name: &str) -> Option<usize> {
        self.symbols.binary_search_by(|entry| (*entry.name).cmp(name)).ok()
    }

    #[inline]
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    /// The laws of a head. An undeclared one has none, except that an unordered sequence is commutative.
    #[inline]
    pub fn laws(&self, head: Head) -> Laws {
        match self.operations.get(head.0 as usize) {
            Some(operation) => operation.laws,
            None => Laws { commutative: head == Head::MULTISET, ..Laws::default() },
        }
    }
}

/// The list, in a way that also works at compile time, where the derive looks names up.
#[expect(clippy::ptr_arg, reason = "a constant function cannot dereference the `Cow`")]
const fn as_slice<'a, T: Clone>(list: &'a Cow<'static, [T]>) -> &'a [T] {
    match list {
        Cow::Borrowed(list) => list,
        Cow::Owned(list) => list.as_slice(),
    }
}
