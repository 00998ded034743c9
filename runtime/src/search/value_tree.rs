//! Shows the values of a search as a tree of their own, so that another search can run on a term that a guard computed.
//!
//! A value gets a number when its parent's arguments are first asked for. The root, number 0, is a sequence of the
//! values that the inner search is given. The tree is behind `dyn`, so that search is compiled once for all trees.
//!
//! A search may read only one argument of a long list, as when it looks a term up. So the arguments of such a list get a
//! range of numbers all at once, and nothing is stored for each.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::cell::RefCell;
use core::ops::Range;
use matcher_core::internal::arena::WORK_PER_KEPT_VALUE;
use matcher_core::v1::for_parts::Form;
use matcher_core::{Class, Head, Node, Property, Scope, Signature, Terms, Value};

/// A list is long from this many arguments on.
const LONG_ARITY: usize = 32;
/// The arguments of long lists have the numbers from this one on.
const FIRST_IN_LONG_LIST: u32 = 1 << 31;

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
    fn is_unique(&self, number: u32) -> bool;
    fn hash(&self, number: u32) -> u64;
    fn hash_top(&self, top: Node<'_>) -> u64;
    fn lower_bound(&self, parent: u32, arg: u32) -> Option<usize>;
    fn head_name(&self, head: Head) -> &str;
    fn same_head(&self, left: Head, right: Head) -> bool;
}

/// The values that have been numbered so far.
pub(super) struct Numbering<'n, 's, S: Terms> {
    scope: &'n Scope<'s, S>,
    /// By their numbers, those that are no arguments of long lists.
    entries: RefCell<Vec<Entry<S::Term>>>,
    /// The long lists, in the order of their arguments' numbers.
    long_lists: RefCell<Vec<NumberedList<S::Term>>>,
    /// For some arguments of long lists, the numbers of their own arguments.
    inner_args: RefCell<BTreeMap<u32, Range<u32>>>,
}

/// A list, with the numbers of its arguments.
type NumberedList<T> = (Value<T>, Range<u32>);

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
        Self { scope, entries: RefCell::new(entries), long_lists: RefCell::default(), inner_args: RefCell::default() }
    }

    pub fn tree(&self) -> ValueTree<'_> {
        ValueTree(self)
    }

    pub fn value(&self, number: u32) -> Value<S::Term> {
        if number < FIRST_IN_LONG_LIST {
            return self.entries.borrow()[number as usize].value;
        }
        let long_lists = self.long_lists.borrow();
        let (list, numbers) = &long_lists[long_lists.partition_point(|(_, numbers)| numbers.end <= number)];
        self.scope.arg(*list, (number - numbers.start) as usize)
    }

    /// Gives the arguments of a value their numbers.
    fn number_args(&self, value: Value<S::Term>) -> Range<u32> {
        let arity = self.scope.arity(value);
        // Finding an argument of a subset takes a count from its start.
        if arity >= LONG_ARITY && !matches!(value.0, Form::Subset { .. } | Form::SubsetTerm { .. }) {
            let mut long_lists = self.long_lists.borrow_mut();
            let start = long_lists.last().map_or(FIRST_IN_LONG_LIST, |(_, numbers)| numbers.end);
            if let Some(end) = start.checked_add(arity as u32) {
                long_lists.push((value, start..end));
                return start..end;
            }
        }
        let mut entries = self.entries.borrow_mut();
        let start = entries.len() as u32;
        // Past the work limit the tree ends here, and nothing that is found in it is reported.
        if self.scope.arena.borrow_fuel(WORK_PER_KEPT_VALUE * arity) {
            entries.extend(self.scope.args(value).map(|value| Entry { value, args: None }));
        }
        start..entries.len() as u32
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
        if number >= FIRST_IN_LONG_LIST {
            let value = self.value(number);
            if self.scope.arity(value) == 0 {
                return 0..0;
            }
            return self.inner_args.borrow_mut().entry(number).or_insert_with(|| self.number_args(value)).clone();
        }
        let known = self.entries.borrow()[number as usize].args.clone();
        known.unwrap_or_else(|| {
            let args = self.number_args(self.value(number));
            self.entries.borrow_mut()[number as usize].args = Some(args.clone());
            args
        })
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

    fn is_unique(&self, number: u32) -> bool {
        self.scope.is_unique(self.value(number))
    }

    fn hash(&self, number: u32) -> u64 {
        self.scope.structural_hash(self.value(number))
    }

    fn hash_top(&self, top: Node<'_>) -> u64 {
        self.scope.hash_top(top)
    }

    fn lower_bound(&self, parent: u32, arg: u32) -> Option<usize> {
        let terms = self.scope.terms();
        let both = self.value(parent).term().zip(self.value(arg).term());
        both.map_or(Some(0), |(parent, arg)| terms.lower_bound(parent, arg))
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

    fn is_unique(&self, term: u32) -> bool {
        self.0.is_unique(term)
    }

    fn lower_bound(&self, term: u32, arg: u32) -> Option<usize> {
        self.0.lower_bound(term, arg)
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

    fn hash_top(&self, top: Node<'_>) -> u64 {
        self.0.hash_top(top)
    }
}
