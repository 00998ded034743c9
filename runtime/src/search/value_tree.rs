//! Shows the values of a search as a tree of their own, so that another search can run on a term that a guard computed.
//!
//! A value gets a number when its parent's arguments are first asked for. The root, number 0, is a sequence of the
//! values that the inner search is given. The tree is behind `dyn`, so that search is compiled once for all trees.

use alloc::vec::Vec;
use core::cell::RefCell;
use core::ops::Range;
use matcher_core::internal::arena::WORK_PER_KEPT_VALUE;
use matcher_core::{Class, Head, Node, Property, Scope, Signature, Terms, Value};

/// The tree in which the pattern of a `matches` is searched for.
pub struct ValueTree<'a>(&'a dyn Numbered);

/// What a [`ValueTree`] needs of values, by their numbers.
trait Numbered {
    fn signature(&self) -> &Signature;
    fn node(&self, number: u32) -> Node<'_>;
    fn args(&self, number: u32) -> Range<u32>;
    fn class(&self, number: u32) -> Option<Class>;
    fn has(&self, number: u32, property: Property) -> bool;
    fn equal(&self, left: u32, right: u32) -> bool;
    fn hash(&self, number: u32) -> u64;
    fn head_name(&self, head: Head) -> &str;
    fn same_head(&self, left: Head, right: Head) -> bool;
}

/// The values that have been numbered so far.
pub(super) struct Numbering<'n, 's, S: Terms> {
    scope: &'n Scope<'s, S>,
    entries: RefCell<Vec<Entry<S::Term>>>,
}

struct Entry<T> {
    value: Value<T>,
    /// The numbers of its arguments, once they have any.
    args: Option<Range<u32>>,
}

impl<'n, 's, S: Terms> Numbering<'n, 's, S> {
    pub fn new(scope: &'n Scope<'s, S>, given: impl Iterator<Item = Value<S::Term>>) -> Self {
        let mut entries = Vec::with_capacity(16);
        entries.extend([Value::EMPTY].into_iter().chain(given).map(|value| Entry { value, args: None }));
        entries[0].args = Some(1..entries.len() as u32);
        Self { scope, entries: RefCell::new(entries) }
    }

    pub fn tree(&self) -> ValueTree<'_> {
        ValueTree(self)
    }

    pub fn value(&self, number: u32) -> Value<S::Term> {
        self.entries.borrow()[number as usize].value
    }
}

impl<S: Terms> Numbered for Numbering<'_, '_, S> {
    fn signature(&self) -> &Signature {
        self.scope.signature()
    }

    fn node(&self, number: u32) -> Node<'_> {
        self.scope.node(self.value(number))
    }

    fn args(&self, number: u32) -> Range<u32> {
        let mut entries = self.entries.borrow_mut();
        let Entry { value, args: None } = entries[number as usize] else {
            return entries[number as usize].args.clone().unwrap_or_default();
        };
        let start = entries.len() as u32;
        // Past the work limit the tree ends here, and nothing that is found in it is reported.
        if self.scope.arena.borrow_fuel(WORK_PER_KEPT_VALUE * self.scope.arity(value)) {
            entries.extend(self.scope.args(value).map(|value| Entry { value, args: None }));
        }
        let args = start..entries.len() as u32;
        entries[number as usize].args = Some(args.clone());
        args
    }

    fn class(&self, number: u32) -> Option<Class> {
        self.scope.class(self.value(number))
    }

    fn has(&self, number: u32, property: Property) -> bool {
        self.scope.has(self.value(number), property)
    }

    fn equal(&self, left: u32, right: u32) -> bool {
        self.scope.equal(self.value(left), self.value(right))
    }

    fn hash(&self, number: u32) -> u64 {
        self.scope.structural_hash(self.value(number))
    }

    fn head_name(&self, head: Head) -> &str {
        self.scope.head_name(head)
    }

    fn same_head(&self, left: Head, right: Head) -> bool {
        self.scope.same_head(left, right)
    }
}

impl Terms for ValueTree<'_> {
    type Term = u32;

    fn signature(&self) -> &Signature {
        self.0.signature()
    }

    fn node(&self, term: u32) -> Node<'_> {
        self.0.node(term)
    }

    fn arity(&self, term: u32) -> usize {
        self.0.args(term).len()
    }

    fn arg(&self, term: u32, index: usize) -> u32 {
        self.0.args(term).start + index as u32
    }

    fn args(&self, term: u32) -> impl Iterator<Item = u32> {
        self.0.args(term)
    }

    fn class(&self, term: u32) -> Option<Class> {
        self.0.class(term)
    }

    fn has(&self, term: u32, property: Property) -> bool {
        self.0.has(term, property)
    }

    fn equal(&self, left: u32, right: u32) -> bool {
        self.0.equal(left, right)
    }

    fn identity(&self, term: u32) -> Option<u64> {
        Some(term.into())
    }

    fn head_name(&self, head: Head) -> &str {
        self.0.head_name(head)
    }

    fn same_head(&self, left: Head, right: Head) -> bool {
        self.0.same_head(left, right)
    }

    fn structural_hash(&self, term: u32) -> u64 {
        self.0.hash(term)
    }
}
