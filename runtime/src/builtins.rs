//! The built-in functions of guards.

use crate::{Class, Node, Scope, Terms, Value};
use core::cmp::Ordering;

/// The exact order of two numbers, and no value for anything else.
#[inline]
pub fn order<S: Terms>(scope: &Scope<'_, S>, left: Value<S::Term>, right: Value<S::Term>) -> Option<Ordering> {
    match (scope.int(left), scope.int(right)) {
        (Some(left), Some(right)) => Some(left.cmp(&right)),
        _ => order_with_float(scope, left, right),
    }
}

#[inline(never)]
fn order_with_float<S: Terms>(scope: &Scope<'_, S>, left: Value<S::Term>, right: Value<S::Term>) -> Option<Ordering> {
    // Converting the integer may round it. If that makes the two equal, the float is whole and compares exactly.
    let mixed =
        |int: i64, float: f64| Some((int as f64).partial_cmp(&float)?.then(i128::from(int).cmp(&(float as i128))));
    match (scope.node(left), scope.node(right)) {
        (Node::Float(left), Node::Float(right)) => left.partial_cmp(&right),
        (Node::Int(left), Node::Float(right)) => mixed(left, right),
        (Node::Float(left), Node::Int(right)) => mixed(right, left).map(Ordering::reverse),
        _ => None,
    }
}

/// Whether `class` is among the `count` classes that are `ancestor` and its descendants.
#[inline]
pub fn in_class(class: Option<Class>, ancestor: Class, count: u32) -> bool {
    class.is_some_and(|class| class.0.wrapping_sub(ancestor.0) < count)
}

/// The least integer has a remainder by -1, although the quotient overflows.
#[inline]
pub fn remainder(left: i64, right: i64) -> Option<i64> {
    (right != 0).then(|| left.wrapping_rem(right))
}

/// Only the total has to fit in 64 bits, so that the order of the elements does not matter.
pub fn sum<S: Terms>(scope: &Scope<'_, S>, sequence: Value<S::Term>) -> Option<i64> {
    scope.args(sequence).map(|element| scope.int(element).map(i128::from)).sum::<Option<i128>>()?.try_into().ok()
}

#[inline]
pub fn free_of<S: Terms>(scope: &mut Scope<'_, S>, value: Value<S::Term>, needle: Value<S::Term>) -> bool {
    !scope.equal(value, needle) && (scope.arity(value) == 0 || arguments_free_of(scope, value, needle))
}

#[inline(never)]
fn arguments_free_of<S: Terms>(scope: &mut Scope<'_, S>, value: Value<S::Term>, needle: Value<S::Term>) -> bool {
    let mut pending = core::mem::take(&mut scope.arena.pending);
    pending.clear();
    pending.push(value);
    let mut is_free = true;
    while is_free
        && scope.arena.fuel >= 0
        && let Some(value) = pending.pop()
    {
        scope.arena.charge(scope.arity(value));
        is_free = scope.args(value).all(|arg| {
            if scope.arity(arg) > 0 {
                pending.push(arg);
            }
            !scope.equal(arg, needle)
        });
    }
    scope.arena.pending = pending;
    is_free
}
