//! Takes the several arguments that a bound variable stands for out of a commutative list.

use super::groups::{Member, SHORT_LIST, groups, members, set_of};
use matcher_core::v1::for_parts::ArgSet;
use matcher_core::v1::{Search, Vec};
use matcher_core::{Terms, Value};

/// The set without the operands that `value` stands for under the associative head of `parent`.
///
/// Under `Plus`, the value `Plus(a, b)` stands for `a` and `b`, and `Times(a, b)` stands for itself.
#[inline]
pub fn remove_operands<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    parent: S::Term,
    set: ArgSet,
    value: Value<S::Term>,
) -> Option<ArgSet> {
    if cx.scope.arity(value) > 1 && cx.scope.head(value) == cx.terms().head(parent) {
        remove_all(cx, parent, set, value)
    } else {
        cx.remove(parent, set, value)
    }
}

/// The set without the elements of a sequence, or the arguments of an application. It is `None` if one is missing.
pub fn remove_all<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    parent: S::Term,
    mut set: ArgSet,
    value: Value<S::Term>,
) -> Option<ArgSet> {
    let count = cx.scope.arity(value);
    if count > cx.count(set) {
        return None;
    }
    if count > SHORT_LIST {
        return remove_many(cx, parent, set, value);
    }
    for index in 0..count {
        set = cx.remove(parent, set, cx.scope.arg(value, index))?;
    }
    Some(set)
}

/// The set without the arguments of `value`, each time taking the earliest equal one. It is `None` if one is missing.
#[inline(never)]
fn remove_many<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    parent: S::Term,
    set: ArgSet,
    value: Value<S::Term>,
) -> Option<ArgSet> {
    let members = members(cx, parent, set);
    // Each group shrinks from its front as its arguments are taken. Its first member stays to represent it.
    let mut remaining: Vec<_> = groups(&members).map(|group| (group[0], group)).collect();
    for wanted in cx.scope.args(value) {
        let hash = cx.scope.structural_hash(wanted);
        let start = remaining.partition_point(|(first, _)| first.hash < hash);
        let mut same_hash = remaining[start..].iter_mut().take_while(|(first, _)| first.hash == hash);
        let is_wanted = |first: &Member| cx.scope.equal(Value::of(cx.terms().arg(parent, first.position)), wanted);
        let (_, group) = same_hash.find(|(first, _)| is_wanted(first))?;
        group.split_off_first()?;
    }
    Some(set_of(cx, parent, remaining.iter().flat_map(|(_, group)| *group).map(|member| member.position)))
}
