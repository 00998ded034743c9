//! The comparisons and the arithmetic of guards. Where one gives `None`, the expression has no value, which fails the guard.

use core::cmp::Ordering;
use matcher_core::v1::for_parts::{ARGS_PER_UNIT_OF_WORK, Form};
use matcher_core::{Node, Scope, Terms, Value};

/// The exact order of two numbers, and no value for anything else.
#[inline]
pub fn order<S: Terms>(scope: &Scope<'_, S>, left: Value<S::Term>, right: Value<S::Term>) -> Option<Ordering> {
    match (scope.int(left), scope.int(right)) {
        (Some(left), Some(right)) => Some(left.cmp(&right)),
        _ => order_with_float(scope, left, right),
    }
}

/// The rare part of [`order`], in which the values are not both integers.
#[inline(never)]
fn order_with_float<S: Terms>(scope: &Scope<'_, S>, left: Value<S::Term>, right: Value<S::Term>) -> Option<Ordering> {
    // Converting the integer may round it. If that makes the two equal, the float is whole and compares exactly.
    let int_to_float = |int: i64, float: f64| {
        let rounded = (int as f64).partial_cmp(&float)?;
        Some(rounded.then(i128::from(int).cmp(&(float as i128))))
    };
    match (scope.node(scope.finite(left)?), scope.node(scope.finite(right)?)) {
        (Node::Float(left), Node::Float(right)) => left.partial_cmp(&right),
        (Node::Int(left), Node::Float(right)) => int_to_float(left, right),
        (Node::Float(left), Node::Int(right)) => int_to_float(right, left).map(Ordering::reverse),
        _ => None,
    }
}

/// As [`order`] in version 2 of the language, where two strings have one too.
#[inline]
pub fn order_of_atoms<S: Terms>(scope: &Scope<'_, S>, left: Value<S::Term>, right: Value<S::Term>) -> Option<Ordering> {
    order(scope, left, right).or_else(|| match (scope.node(left), scope.node(right)) {
        (Node::Str(left), Node::Str(right)) => {
            scope.arena.borrow_fuel(left.len().min(right.len()) / 64);
            Some(left.cmp(right))
        }
        _ => None,
    })
}

/// `+`, `-`, `*` or `/` in version 2 of the language. With a float on either side, it gives a float.
#[inline]
pub fn arithmetic<S: Terms>(
    scope: &Scope<'_, S>,
    [left, right]: [Value<S::Term>; 2],
    on_integers: impl FnOnce(i64, i64) -> Option<i64>,
    on_floats: impl FnOnce(f64, f64) -> f64,
) -> Option<Value<S::Term>> {
    if let (Some(left), Some(right)) = (scope.int(left), scope.int(right)) {
        return on_integers(left, right).map(Value::int);
    }
    let as_float = |value| match scope.node(value) {
        Node::Int(int) => Some(int as f64),
        Node::Float(float) => Some(float).filter(|float| float.is_finite()),
        _ => None,
    };
    // Adding zero turns -0.0 into 0.0.
    scope.finite(Value::float(on_floats(as_float(left)?, as_float(right)?) + 0.0))
}

/// `value << distance`, for a distance from 0 to 63.
#[inline]
pub fn shift_left(value: i64, distance: i64) -> Option<i64> {
    value.checked_shl(distance.try_into().ok()?)
}

/// `value >> distance`, for a distance from 0 to 63.
#[inline]
pub fn shift_right(value: i64, distance: i64) -> Option<i64> {
    value.checked_shr(distance.try_into().ok()?)
}

/// `left % right`. Unlike `checked_rem`, it gives the least integer a remainder by -1, although the quotient overflows.
#[inline]
pub fn remainder(left: i64, right: i64) -> Option<i64> {
    if right == 0 { None } else { Some(left.wrapping_rem(right)) }
}

/// The sum of a sequence of integers. Only the total has to fit in 64 bits, so that their order does not matter.
pub fn sum<S: Terms>(scope: &Scope<'_, S>, sequence: Value<S::Term>) -> Option<i64> {
    let terms = scope.terms;
    match sequence.0 {
        // A slice gets a loop of its own, which does not test the form of the value for each element.
        Form::Slice { of, start, end } => {
            add_up(scope, (start as usize..end as usize).map(|position| terms.int(terms.arg(of, position))))
        }
        _ => add_up(scope, scope.args(sequence).map(|element| scope.int(element))),
    }
}

/// The sum of the elements, if all are integers. It charges for those that it reads.
#[inline]
fn add_up<S: Terms>(scope: &Scope<'_, S>, elements: impl Iterator<Item = Option<i64>>) -> Option<i64> {
    let mut read = 0;
    let total: Option<i128> = elements.inspect(|_| read += 1).map(|element| element.map(i128::from)).sum();
    scope.arena.borrow_fuel(read / ARGS_PER_UNIT_OF_WORK);
    total?.try_into().ok()
}
