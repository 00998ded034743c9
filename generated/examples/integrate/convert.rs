//! Converts between terms and the numbers and polynomials that hooks compute with.

use super::polynomial::{Polynomial, X};
use super::rational::Rational;
use generated::integrate::heads::{PLUS, POWER, RATIONAL, TIMES};
use matcher_rt::{Head, Node, Store, Term, Terms};

pub type Scope<'a> = matcher_rt::Scope<'a, Store>;
pub type Value = matcher_rt::Value<Term>;

pub fn read_number(scope: &Scope, value: Value) -> Option<Rational> {
    match scope.node(value) {
        Node::Int(integer) => Some(Rational::integer(integer)),
        Node::Apply(RATIONAL) => Rational::new(scope.int(scope.arg(value, 0))?, scope.int(scope.arg(value, 1))?),
        _ => None,
    }
}

/// Declines whatever could hide a zero, such as the root of a sum.
pub fn read(scope: &Scope, value: Value) -> Option<Polynomial> {
    let mut args = scope.args(value);
    match scope.node(value) {
        Node::Symbol(name) => Some(Polynomial::symbol_power(name, Rational::ONE)),
        Node::Apply(PLUS) => args.try_fold(Polynomial::default(), |sum, arg| sum.plus(&read(scope, arg)?)),
        Node::Apply(TIMES) => args.try_fold(Polynomial::integer(1), |product, arg| product.times(&read(scope, arg)?)),
        Node::Apply(POWER) => read_power(scope, args.next()?, read_number(scope, args.next()?)?),
        _ => read_number(scope, value).map(Polynomial::number),
    }
}

fn read_power(scope: &Scope, base: Value, exponent: Rational) -> Option<Polynomial> {
    if let Node::Symbol(name) = scope.node(base) {
        return Some(Polynomial::symbol_power(name, exponent));
    }
    match read_number(scope, base) {
        Some(number) => number.power(exponent).map(Polynomial::number),
        None => read(scope, base)?.power(exponent.to_integer()?),
    }
}

/// The coefficients of a polynomial of degree `N - 1` in x, lowest first.
pub fn read_coefficients<const N: usize>(scope: &Scope, value: Value) -> Option<[Polynomial; N]> {
    read(scope, value)?.coefficients()?.try_into().ok()
}

pub fn write_number(scope: &mut Scope, number: Rational) -> Value {
    match number.parts() {
        (integer, 1) => Value::int(integer),
        (numerator, denominator) => scope.apply(RATIONAL, &[Value::int(numerator), Value::int(denominator)]),
    }
}

/// Collects powers of x. No arithmetic rule may apply to the result, or the rule `collect` would loop.
pub fn write(scope: &mut Scope, polynomial: &Polynomial) -> Value {
    let mut terms = Vec::new();
    for (exponent, coefficient) in polynomial.by_power_of_x() {
        let factors = [write_flat(scope, &coefficient), write_power(scope, X, exponent)];
        terms.push(join(scope, TIMES, 1, factors.into()));
    }
    join(scope, PLUS, 0, terms)
}

fn write_flat(scope: &mut Scope, polynomial: &Polynomial) -> Value {
    let mut terms = Vec::new();
    for (monomial, coefficient) in polynomial.terms() {
        let mut factors = vec![write_number(scope, coefficient)];
        factors.extend(monomial.iter().map(|(name, &exponent)| write_power(scope, name, exponent)));
        terms.push(join(scope, TIMES, 1, factors));
    }
    join(scope, PLUS, 0, terms)
}

fn write_power(scope: &mut Scope, name: &str, exponent: Rational) -> Value {
    match exponent {
        Rational::ZERO => Value::int(1),
        Rational::ONE => scope.symbol(name),
        _ => {
            let args = [scope.symbol(name), write_number(scope, exponent)];
            scope.apply(POWER, &args)
        }
    }
}

/// A sum or product without its neutral element.
fn join(scope: &mut Scope, head: Head, neutral: i64, mut operands: Vec<Value>) -> Value {
    operands.retain(|&operand| scope.int(operand) != Some(neutral));
    if operands.is_empty() { Value::int(neutral) } else { scope.apply(head, &operands) }
}
