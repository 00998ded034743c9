//! Finds the equal arguments of a long list by sorting their hashes.
//!
//! In a `SORTED` tree equal arguments are neighbours. In any other, comparing each argument with all the earlier ones
//! is fastest for a short list, and quadratic for a long one. So the operations that need to know which arguments are
//! equal come here once a list is long. For `Plus(a, b, a, c, b)` the groups are `[0, 2]`, `[1, 4]` and `[3]`.
//!
//! Invariant: a hash only proposes. Two arguments share a group if, and only if, they compare equal.

use crate::search::arg_set::ArgSet;
use crate::search::{Search, Value};
use crate::terms::Terms;
use alloc::vec;
use alloc::vec::Vec;

/// A list with at most this many arguments is short.
pub const SHORT_LIST: usize = 24;

/// An argument in a list of groups.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Member {
    hash: u64,
    /// The position of the earliest equal argument, which names the group.
    pub first: usize,
    pub position: usize,
}

/// The groups in a result of [`Search::members`]. Each has its positions in ascending order.
pub fn groups(members: &[Member]) -> impl Iterator<Item = &[Member]> {
    members.chunk_by(|left, right| left.first == right.first)
}

impl<S: Terms, K: ?Sized, U: ?Sized> Search<'_, S, K, U> {
    /// The arguments in the set, sorted by hash, with the equal ones next to each other.
    #[inline(never)]
    pub(crate) fn members(&mut self, parent: S::Term, set: ArgSet) -> Vec<Member> {
        let terms = self.terms();
        let arg = |position| Value::of(terms.arg(parent, position));
        let member = |position| Member { hash: self.scope.structural_hash(arg(position)), first: position, position };
        let mut members: Vec<_> = self.scope.arena.arg_sets.iter(set).map(member).collect();
        self.scope.arena.charge(4 * members.len());
        members.sort_unstable();
        for same_hash in members.chunk_by_mut(|left, right| left.hash == right.hash) {
            for index in 1..same_hash.len() {
                let position = same_hash[index].position;
                let is_equal = |earlier: &&Member| self.scope.equal(arg(earlier.first), arg(position));
                same_hash[index].first = same_hash[..index].iter().find(is_equal).map_or(position, |equal| equal.first);
            }
            same_hash.sort_unstable();
        }
        members
    }

    /// The set of these positions among the arguments of `parent`.
    pub(crate) fn set_of(&mut self, parent: S::Term, positions: impl Iterator<Item = usize>) -> ArgSet {
        let arg_sets = &mut self.scope.arena.arg_sets;
        let mut set = arg_sets.open(self.scope.terms.arity(parent));
        for position in positions {
            arg_sets.insert(&mut set, position);
        }
        arg_sets.close(set)
    }

    /// The earliest argument of each group of at least `copies` equal ones in the set.
    #[inline(never)]
    pub(crate) fn firsts_of_groups(&mut self, parent: S::Term, set: ArgSet, copies: usize) -> ArgSet {
        let members = self.members(parent, set);
        let large_groups = groups(&members).filter(|group| group.len() >= copies);
        self.set_of(parent, large_groups.map(|group| group[0].position))
    }

    /// For each argument, the position of the nearest earlier equal one, or else its own.
    #[inline(never)]
    pub(crate) fn earlier_equals(&mut self, parent: S::Term) -> Vec<usize> {
        let all = self.all(parent);
        let members = self.members(parent, all);
        let mut earlier = vec![0; members.len()];
        for group in groups(&members) {
            let mut previous = group[0].position;
            for member in group {
                earlier[member.position] = previous;
                previous = member.position;
            }
        }
        earlier
    }

    /// The set without the arguments of `value`, each time taking the earliest equal one. It is `None` if one is missing.
    #[inline(never)]
    pub(crate) fn remove_many(&mut self, parent: S::Term, set: ArgSet, value: Value<S::Term>) -> Option<ArgSet> {
        let members = self.members(parent, set);
        // Each group shrinks from its front as its arguments are taken. Its first member stays to represent it.
        let mut remaining: Vec<_> = groups(&members).map(|group| (group[0], group)).collect();
        for wanted in self.scope.args(value) {
            let hash = self.scope.structural_hash(wanted);
            let start = remaining.partition_point(|(first, _)| first.hash < hash);
            let mut same_hash = remaining[start..].iter_mut().take_while(|(first, _)| first.hash == hash);
            let is_wanted =
                |first: &Member| self.scope.equal(Value::of(self.terms().arg(parent, first.position)), wanted);
            let (_, group) = same_hash.find(|(first, _)| is_wanted(first))?;
            group.split_off_first()?;
        }
        Some(self.set_of(parent, remaining.iter().flat_map(|(_, group)| *group).map(|member| member.position)))
    }
}
