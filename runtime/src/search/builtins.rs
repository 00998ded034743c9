//! The built-in functions of guards.

use crate::search::value::Form;
use crate::search::{Scope, Value};
use crate::terms::{Class, Node, Terms};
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

#[inline(always)]
pub fn free_of<S: Terms>(scope: &mut Scope<'_, S>, value: Value<S::Term>, needle: Value<S::Term>) -> bool {
    match (value.0, needle.0) {
        (Form::Term(term), Form::Term(needle)) if !scope.terms.may_contain(term, needle) => true,
        (Form::Int(int), Form::Term(needle)) => scope.terms.int(needle) != Some(int),
        _ => search_free_of(scope, value, needle),
    }
}

#[inline(never)]
fn search_free_of<S: Terms>(scope: &mut Scope<'_, S>, value: Value<S::Term>, needle: Value<S::Term>) -> bool {
    let terms = scope.terms;
    let needle = if let Form::Symbol(index) = needle.0 {
        terms.declared_symbol(index).map_or(needle, Value::of)
    } else {
        needle
    };
    let is_suspect = |value: &Value<S::Term>| {
        value.term().zip(needle.term()).is_none_or(|(term, needle)| terms.may_contain(term, needle))
    };
    if scope.equal(value, needle) {
        return false;
    }
    let (mut pending, mut next, mut is_free) = (core::mem::take(&mut scope.arena.pending), Some(value), true);
    pending.clear();
    while is_free
        && let Some(value) = next.take().or_else(|| pending.pop())
        && scope.spend(scope.arity(value))
    {
        let mut visit = |arg| {
            pending.extend(next.replace(arg));
            !scope.equal(arg, needle)
        };
        is_free = match value.0 {
            Form::Term(term) => terms.args(term).map(Value::of).filter(is_suspect).all(visit),
            _ => scope.args(value).filter(is_suspect).all(&mut visit),
        };
    }
    scope.arena.pending = pending;
    is_free
}
