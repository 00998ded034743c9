//! Finds the equal arguments of a long list by sorting their hashes.
//!
//! In a `SORTED` tree equal arguments are neighbours. In any other, comparing each argument with all the earlier ones
//! is fastest for a short list, and quadratic for a long one. So the operations that need to know which arguments are
//! equal come here once a list is long. For `Plus(a, b, a, c, b)` the groups are `[0, 2]`, `[1, 4]` and `[3]`.
//!
//! Invariant: a hash only proposes. Two arguments share a group if, and only if, they compare equal.

use matcher_core::v1::for_parts::ArgSet;
use matcher_core::v1::{Search, Vec};
use matcher_core::{Terms, Value};

/// A list with at most this many arguments is short.
pub const SHORT_LIST: usize = 24;

/// An argument in a list of groups.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Member {
    pub hash: u64,
    /// The position of the earliest equal argument, which names the group.
    pub first: usize,
    pub position: usize,
}

/// The groups in a result of [`members`]. Each has its positions in ascending order.
pub fn groups(members: &[Member]) -> impl Iterator<Item = &[Member]> {
    members.chunk_by(|left, right| left.first == right.first)
}

/// The arguments in the set, sorted by hash, with the equal ones next to each other.
#[inline(never)]
pub fn members<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    parent: S::Term,
    set: ArgSet,
) -> Vec<Member> {
    let terms = cx.terms();
    let arg = |position| Value::of(terms.arg(parent, position));
    let member = |position| Member { hash: cx.scope.structural_hash(arg(position)), first: position, position };
    let mut members: Vec<_> = cx.scope.arena.arg_sets.iter(set).map(member).collect();
    cx.scope.arena.charge(4 * members.len());
    members.sort_unstable();
    for same_hash in members.chunk_by_mut(|left, right| left.hash == right.hash) {
        // Past the work limit all applications have one hash, and nothing more is reported.
        for index in (1..same_hash.len()).take_while(|_| cx.scope.arena.has_fuel()) {
            let position = same_hash[index].position;
            let is_equal = |earlier: &&Member| cx.scope.equal(arg(earlier.first), arg(position));
            same_hash[index].first = same_hash[..index].iter().find(is_equal).map_or(position, |equal| equal.first);
        }
        same_hash.sort_unstable();
    }
    members
}

/// The set of these positions among the arguments of `parent`.
pub fn set_of<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    parent: S::Term,
    positions: impl Iterator<Item = usize>,
) -> ArgSet {
    let arg_sets = &mut cx.scope.arena.arg_sets;
    let mut set = arg_sets.open(cx.scope.terms.arity(parent));
    for position in positions {
        arg_sets.insert(&mut set, position);
    }
    arg_sets.close(set)
}

/// The earliest argument of each group of at least `copies` equal ones in the set.
#[inline(never)]
pub fn firsts_of_groups<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    parent: S::Term,
    set: ArgSet,
    copies: usize,
) -> ArgSet {
    let members = members(cx, parent, set);
    let large_groups = groups(&members).filter(|group| group.len() >= copies);
    set_of(cx, parent, large_groups.map(|group| group[0].position))
}

/// For each argument, the position of the nearest earlier equal one, or else its own.
#[inline(never)]
pub fn earlier_equals<S: Terms, K: ?Sized, U: ?Sized>(cx: &mut Search<'_, S, K, U>, parent: S::Term) -> Vec<usize> {
    let all = cx.all(parent);
    let members = members(cx, parent, all);
    let mut earlier = [0].repeat(members.len());
    for group in groups(&members) {
        let mut previous = group[0].position;
        for member in group {
            earlier[member.position] = previous;
            previous = member.position;
        }
    }
    earlier
}
