//! The built-in functions of guards. Where one gives `None`, the expression has no value, which fails the guard.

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

/// The rare part of [`order`], in which the values are not both integers.
#[inline(never)]
fn order_with_float<S: Terms>(scope: &Scope<'_, S>, left: Value<S::Term>, right: Value<S::Term>) -> Option<Ordering> {
    // Converting the integer may round it. If that makes the two equal, the float is whole and compares exactly.
    let int_to_float = |int: i64, float: f64| {
        let rounded = (int as f64).partial_cmp(&float)?;
        Some(rounded.then(i128::from(int).cmp(&(float as i128))))
    };
    match (scope.node(left), scope.node(right)) {
        (Node::Float(left), Node::Float(right)) => left.partial_cmp(&right),
        (Node::Int(left), Node::Float(right)) => int_to_float(left, right),
        (Node::Float(left), Node::Int(right)) => int_to_float(right, left).map(Ordering::reverse),
        _ => None,
    }
}

/// Whether `class` is `ancestor` or descends from it. Those classes have the `count` numbers from `ancestor`'s on.
#[inline]
pub fn in_class(class: Option<Class>, ancestor: Class, count: u32) -> bool {
    class.is_some_and(|class| class.0.wrapping_sub(ancestor.0) < count)
}

/// `left % right`. Unlike `checked_rem`, it gives the least integer a remainder by -1, although the quotient overflows.
#[inline]
pub fn remainder(left: i64, right: i64) -> Option<i64> {
    if right == 0 { None } else { Some(left.wrapping_rem(right)) }
}

/// The sum of a sequence of integers. Only the total has to fit in 64 bits, so that their order does not matter.
pub fn sum<S: Terms>(scope: &Scope<'_, S>, sequence: Value<S::Term>) -> Option<i64> {
    let total: Option<i128> = scope.args(sequence).map(|element| scope.int(element).map(i128::from)).sum();
    total?.try_into().ok()
}

/// Whether no subterm of `value` equals `needle`. The common cases are settled here, without a traversal.
#[inline(always)]
pub fn free_of<S: Terms>(scope: &mut Scope<'_, S>, value: Value<S::Term>, needle: Value<S::Term>) -> bool {
    match (value.0, needle.0) {
        (Form::Term(term), Form::Term(needle)) if !scope.terms.may_contain(term, needle) => true,
        (Form::Int(int), Form::Term(needle)) => scope.terms.int(needle) != Some(int),
        _ => traverse_free_of(scope, value, needle),
    }
}

/// [`free_of`] by a traversal without recursion. If the fuel runs out, the answer means nothing and is not used.
#[inline(never)]
fn traverse_free_of<S: Terms>(scope: &mut Scope<'_, S>, value: Value<S::Term>, needle: Value<S::Term>) -> bool {
    let terms = scope.terms;
    // The tree can rule out whole subterms, but only for a needle that is one of its own terms.
    let needle = match needle.0 {
        Form::Symbol(index) => terms.declared_symbol(index).map_or(needle, Value::of),
        _ => needle,
    };
    let may_hold_needle = |value: &Value<S::Term>| {
        value.term().zip(needle.term()).is_none_or(|(term, needle)| terms.may_contain(term, needle))
    };
    if scope.equal(value, needle) {
        return false;
    }
    // The buffer leaves the arena for the traversal, because reading values borrows the arena.
    let mut pending = core::mem::take(&mut scope.arena.pending);
    pending.clear();
    // The top of the stack is kept apart, so that following a single path does not touch the buffer.
    let mut top = Some(value);
    let mut is_free = true;
    while is_free
        && let Some(value) = top.take().or_else(|| pending.pop())
        && scope.spend(scope.arity(value))
    {
        let visit = |arg| {
            if let Some(below) = top.replace(arg) {
                pending.push(below);
            }
            !scope.equal(arg, needle)
        };
        // A term of the tree gets a loop of its own, which does not test the form of the value for each argument.
        is_free = match value.0 {
            Form::Term(term) => terms.args(term).map(Value::of).filter(may_hold_needle).all(visit),
            _ => scope.args(value).filter(may_hold_needle).all(visit),
        };
    }
    scope.arena.pending = pending;
    is_free
}
