//! What a variable can take from a commutative list, given that it occurs in another term too.
//!
//! In `Add(Mul(?a, ?x), Mul(?b, ?x))`, `?x` can take from the first product only factors that the second also has. So
//! its loop need not try the exponentially many subsets of the others.
//!
//! Invariant: the result has at least the arguments that occur in the other term, and all of a group of equal ones or
//! none. It only narrows a loop, so two terms with one hash change no result.

use crate::search::arg_set::ArgSet;
use crate::search::{Search, Value};
use crate::terms::Terms;
use alloc::vec::Vec;

/// A list of at most this many arguments has so few subsets that trying them all is cheaper than narrowing it.
const FEW_ARGUMENTS: usize = 4;

impl<S: Terms, K: ?Sized, U: ?Sized> Search<'_, S, K, U> {
    /// The arguments of `parent` that may equal `other`, or a term at most `depth` levels down its arguments in `set`.
    #[inline]
    pub fn overlap(&mut self, parent: S::Term, other: S::Term, set: ArgSet, depth: usize) -> ArgSet {
        if self.terms().arity(parent) <= FEW_ARGUMENTS {
            return self.all(parent);
        }
        self.overlap_by_hash(parent, other, set, depth)
    }

    #[inline(never)]
    fn overlap_by_hash(&mut self, parent: S::Term, other: S::Term, set: ArgSet, depth: usize) -> ArgSet {
        let terms = self.terms();
        let mut hashes = alloc::vec![self.scope.structural_hash(Value::of(other))];
        let mut level: Vec<_> =
            self.scope.arena.arg_sets.iter(set).map(|position| terms.arg(other, position)).collect();
        for levels_left in (0..depth).rev() {
            hashes.extend(level.iter().map(|&term| self.scope.structural_hash(Value::of(term))));
            let next_size: usize = level.iter().map(|&term| terms.arity(term)).sum();
            if !self.scope.spend(level.len()) || levels_left == 0 || !self.scope.spend(next_size) {
                break;
            }
            level = level.into_iter().flat_map(|term| terms.args(term)).collect();
        }
        hashes.sort_unstable();
        self.select(parent, |cx, arg| hashes.binary_search(&cx.scope.structural_hash(Value::of(arg))).is_ok())
    }
}
