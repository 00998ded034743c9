//! Equality and hashing of values, charged as work.
//!
//! A user's tree may be cyclic, or so heavily shared that its own `equal` would never return, and nothing can interrupt
//! that method. So under a work limit, a charged traversal goes first, and the tree is asked only if that one ends.

use crate::search::value::Form;
use crate::search::work::ARGS_PER_UNIT_OF_WORK;
use crate::search::{Scope, Value};
use crate::terms::compare::{self, Guide};
use crate::terms::{Head, Terms, tag};

/// Each argument that a traversal of a user's tree visits is charged as this much work.
///
/// The tree's own method repeats the traversal. On a cyclic tree it also takes stack, which the limit must bound.
const WORK_PER_TREE_ARG: usize = 4;

impl<S: Terms> Scope<'_, S> {
    /// Whether two values are equal, if the tree or a single comparison can tell. Otherwise it gives `None`.
    #[inline(always)]
    pub(super) fn quick_equal(&self, left: Value<S::Term>, right: Value<S::Term>) -> Option<bool> {
        match (left.0, right.0) {
            (Form::Term(left), Form::Term(right)) => Some(self.same(left, right)),
            (Form::Head(left), Form::Head(right)) => Some(self.terms.same_head(left, right)),
            (Form::Int(int), other) | (other, Form::Int(int)) => Some(self.int(Value(other)) == Some(int)),
            (Form::Term(term), Form::Symbol(index)) | (Form::Symbol(index), Form::Term(term)) => {
                let name = self.terms.signature().symbols().get(index as usize).map_or("", |symbol| &symbol.name);
                Some(self.terms.is_symbol(term, tag::top_of_symbol(index), name))
            }
            _ => None,
        }
    }

    /// Whether two values can be occurrences of one name.
    #[doc(hidden)]
    pub fn agree(&self, left: Value<S::Term>, right: Value<S::Term>) -> bool {
        let is_unordered = |value: Value<S::Term>| match value.0 {
            Form::Local(_) => self.head(value) == Some(Head::MULTISET),
            form => matches!(form, Form::Subset { .. }),
        };
        if left.present().is_none() || right.present().is_none() {
            true
        } else if is_unordered(left) == is_unordered(right) {
            self.equal(left, right)
        } else {
            // An unordered sequence agrees with any ordering of its elements.
            compare::same_args_in_any_order(self, left, right, self)
        }
    }

    /// Whether two terms of the tree are equal.
    #[inline(always)]
    #[doc(hidden)]
    pub fn same(&self, left: S::Term, right: S::Term) -> bool {
        if !S::INTERNED && !S::KEEPS_PLACES && self.arena.has_work_limit() {
            return self.same_within_limit(left, right);
        }
        self.terms.equal(left, right)
    }

    /// Whether comparing or hashing this term of the tree could take longer than the limit allows.
    #[inline(always)]
    fn must_bound(&self, term: S::Term) -> bool {
        !S::INTERNED && !S::KEEPS_PLACES && self.arena.has_work_limit() && self.terms.arity(term) > 0
    }

    /// Charges for comparing two terms of the tree, and compares them if that is within the limit.
    #[cold]
    #[inline(never)]
    fn same_within_limit(&self, left: S::Term, right: S::Term) -> bool {
        compare::equal(self.terms, left, right, &ChargedTree(self));
        self.arena.has_fuel() && self.terms.equal(left, right)
    }

    /// Whether two values are equal, where at least one is not a term of the tree.
    #[inline(never)]
    pub(super) fn deep_equal(&self, left: Value<S::Term>, right: Value<S::Term>) -> bool {
        if !compare::same_top(self, left, right) {
            return false;
        }
        if self.is_sorted(left) && self.is_sorted(right) {
            let difference = self.args(left).zip(self.args(right)).position(|(left, right)| !self.equal(left, right));
            self.arena.borrow_fuel(difference.unwrap_or_else(|| self.arity(left)) / ARGS_PER_UNIT_OF_WORK);
            return difference.is_none();
        }
        compare::equal(self, left, right, self)
    }

    /// Whether the arguments are terms of the tree, in an order that equal values share.
    fn is_sorted(&self, value: Value<S::Term>) -> bool {
        S::SORTED && !matches!(value.0, Form::Local(_))
    }
}

/// A scope guides the traversals of its own values: it leaves the terms of the tree to the tree, and charges the rest.
impl<S: Terms> Guide<Value<S::Term>> for Scope<'_, S> {
    #[inline]
    fn known_hash(&self, value: Value<S::Term>) -> Option<u64> {
        let term = value.term()?;
        if self.must_bound(term) {
            compare::hash(self.terms, term, &ChargedTree(self));
            if !self.arena.has_fuel() {
                return Some(0);
            }
        }
        Some(self.terms.structural_hash(term))
    }

    #[inline]
    fn known_equal(&self, left: Value<S::Term>, right: Value<S::Term>) -> Option<bool> {
        self.quick_equal(left, right)
    }

    #[inline]
    fn may_visit(&self, args: usize) -> bool {
        // Over an interned tree, this only ever visits views and local nodes, which are few and cannot form a cycle.
        self.arena.borrow_fuel(args) || S::INTERNED
    }
}

/// Guides a traversal of the user's tree that relies on none of its shortcuts, and charges each step.
struct ChargedTree<'a, 's, S: Terms>(&'a Scope<'s, S>);

impl<S: Terms> Guide<S::Term> for ChargedTree<'_, '_, S> {
    #[inline]
    fn may_visit(&self, args: usize) -> bool {
        self.0.arena.borrow_fuel(WORK_PER_TREE_ARG * args)
    }
}
