//! Narrows the loop of a variable that occurs several times in one commutative list, as in `Plus(?x, ?x, _*)`.

use super::groups::{SHORT_LIST, firsts_of_groups};
use matcher_core::Terms;
use matcher_core::v1::Search;
use matcher_core::v1::for_parts::{ArgSet, ArgSets};

/// The candidates for a variable that occurs `copies` times: arguments of which the set holds that many equal ones.
///
/// The result has the earliest of each such group, which is the one that a loop picks. It may lack later ones.
#[inline]
pub fn repeated<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    parent: S::Term,
    set: ArgSet,
    copies: usize,
) -> ArgSet {
    let terms = cx.terms();
    if !S::SORTED && terms.arity(parent) > SHORT_LIST {
        return firsts_of_groups(cx, parent, set, copies);
    }
    cx.scope.arena.charge(terms.arity(parent) / 4);
    if copies > 1 && !terms.may_have_equal_neighbours(parent) {
        return ArgSet::EMPTY;
    }
    // The result is usually empty, so it is opened only for its first member.
    let mut repeated = ArgSet::EMPTY;
    let mut add = |arg_sets: &mut ArgSets, position| {
        if repeated.is_empty() {
            repeated = arg_sets.open(terms.arity(parent));
        }
        arg_sets.insert(&mut repeated, position);
    };
    if S::SORTED {
        // Equal arguments are neighbours and are taken in order, so if the first copy remains, all of them do.
        let last_copies = terms.args(parent).skip(copies - 1);
        for (position, (arg, last_copy)) in terms.args(parent).zip(last_copies).enumerate() {
            if cx.scope.same(arg, last_copy) && cx.scope.arena.arg_sets.contains(set, position) {
                add(&mut cx.scope.arena.arg_sets, position);
            }
        }
    } else {
        for (position, arg) in terms.args(parent).enumerate() {
            let arg_sets = &cx.scope.arena.arg_sets;
            let count = arg_sets.iter(set).filter(|&other| cx.scope.same(terms.arg(parent, other), arg)).count();
            if count >= copies && arg_sets.contains(set, position) {
                add(&mut cx.scope.arena.arg_sets, position);
            }
        }
    }
    cx.scope.arena.arg_sets.close(repeated)
}
