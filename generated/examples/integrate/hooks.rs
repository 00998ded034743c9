//! The predicates and functions that `patterns/integrate.ron` declares.

use super::convert::{Scope, Value, read, read_coefficients, read_number, write, write_number};
use super::polynomial::{Polynomial, X};
use super::rational::Rational;
use generated::integrate::Hooks;
use generated::integrate::heads::{LIST, POWER, TIMES};
use matcher_rt::{Node, Store, Terms};

/// Exact algebra on coefficients. What it cannot decide is false, and what it cannot compute it declines.
pub struct Algebra;

impl Hooks<Store> for Algebra {
    /// Whether `u` is a polynomial without x.
    fn constant(&self, scope: &Scope, u: Value) -> bool {
        read(scope, u).is_some_and(|u| u.is_free_of_x())
    }

    /// Whether a + b x has degree 1.
    fn linear(&self, scope: &Scope, a: Value, b: Value) -> bool {
        self.constant(scope, a) && read(scope, b).is_some_and(|b| b.is_free_of_x() && !b.is_zero())
    }

    /// Whether `q` has degree 2.
    fn quadratic(&self, scope: &Scope, q: Value) -> bool {
        read_coefficients::<3>(scope, q).is_some()
    }

    /// Whether x occurs only in even powers.
    fn even(&self, scope: &Scope, u: Value) -> bool {
        if scope.head(u) == Some(POWER) && is_x(scope, scope.arg(u, 0)) {
            return scope.int(scope.arg(u, 1)).is_some_and(|exponent| exponent % 2 == 0);
        }
        !is_x(scope, u) && scope.args(u).all(|arg| self.even(scope, arg))
    }

    /// Whether the first term has a minus sign. It only chooses between two forms that are both right.
    fn negative(&self, scope: &Scope, u: Value) -> bool {
        read(scope, u).is_some_and(|u| u.terms().next().is_some_and(|(_, first)| first.is_below(Rational::ZERO)))
    }

    /// Whether both are numbers, and the first is the smaller.
    fn less(&self, scope: &Scope, left: Value, right: Value) -> bool {
        read_number(scope, left).zip(read_number(scope, right)).is_some_and(|(left, right)| left.is_below(right))
    }

    /// The canonical form: multiplied out, and collected by powers of x.
    fn expand(&self, scope: &mut Scope, u: Value) -> Option<Value> {
        Some(write(scope, &read(scope, u)?))
    }

    fn derivative(&self, scope: &mut Scope, u: Value) -> Option<Value> {
        Some(write(scope, &read(scope, u)?.derivative()?))
    }

    /// b^2 - 4 a c.
    fn discriminant(&self, scope: &mut Scope, q: Value) -> Option<Value> {
        let [a, b, c] = read_coefficients(scope, q)?;
        Some(write(scope, &b.times(&b)?.plus(&a.times(&c)?.scaled(-4)?)?))
    }

    /// e^n u(-d/e), for `l` = d + e x and `u` of degree n. It is zero exactly when `l` divides `u`.
    fn resultant(&self, scope: &mut Scope, l: Value, u: Value) -> Option<Value> {
        let [d, e] = read_coefficients(scope, l)?;
        Some(write(scope, read(scope, u)?.in_powers_of(&d, &e)?.first()?))
    }

    /// The quotient of e^2 `q` by `l` = d + e x, whose remainder is the resultant.
    fn quotient(&self, scope: &mut Scope, q: Value, l: Value) -> Option<Value> {
        let [d, e] = read_coefficients(scope, l)?;
        let [_, t, c] = read(scope, q)?.in_powers_of(&d, &e)?.try_into().ok()?;
        Some(write(scope, &c.times(&read(scope, l)?)?.plus(&t)?))
    }

    /// The list of the coefficients of `u` in powers of the linear `l`, lowest first.
    fn coefficients(&self, scope: &mut Scope, u: Value, l: Value) -> Option<Value> {
        let [d, e] = read_coefficients(scope, l)?;
        let scaled = read(scope, u)?.in_powers_of(&d, &e)?;
        let exponent = 1 - scaled.len() as i64;
        let list: Option<Vec<_>> = scaled.iter().map(|k| write_times_power(scope, k, &e, exponent)).collect();
        Some(scope.apply(LIST, &list?))
    }

    /// The lowest exponent of x.
    fn order(&self, scope: &mut Scope, u: Value) -> Option<Value> {
        Some(write_number(scope, lowest_exponent(&read(scope, u)?)?))
    }

    /// `u` divided by its lowest power of x.
    fn cofactor(&self, scope: &mut Scope, u: Value) -> Option<Value> {
        let u = read(scope, u)?;
        let lowest = Polynomial::symbol_power(X, lowest_exponent(&u)?);
        Some(write(scope, &u.times(&lowest.power(-1)?)?))
    }

    /// The greatest n for which `u` holds x only in integer powers of x^n. It may be a fraction, or hold other symbols.
    fn stride(&self, scope: &mut Scope, u: Value) -> Option<Value> {
        let mut exponents = Vec::new();
        collect_exponents(scope, u, &mut exponents)?;
        let unit = exponents.first().filter(|first| first.is_free_of_x())?;
        let per_unit = unit.power(-1)?;
        let mut divisor = Rational::ZERO;
        for exponent in &exponents {
            divisor = divisor.common_divisor(exponent.times(&per_unit)?.as_number()?)?;
        }
        let sign = if unit.terms().next()?.1.is_below(Rational::ZERO) { -1 } else { 1 };
        Some(write(scope, &unit.times(&Polynomial::number(divisor))?.scaled(sign)?))
    }

    /// `u` with x in place of x^n, where `n` is its stride.
    fn deflate(&self, scope: &mut Scope, u: Value, n: Value) -> Option<Value> {
        if let Some(exponent) = exponent_of_x(scope, u) {
            let quotient = read(scope, exponent)?.times(&read(scope, n)?.power(-1)?)?;
            let args = [scope.symbol(X), write(scope, &quotient)];
            return Some(scope.apply(POWER, &args));
        }
        let Some(head) = scope.head(u) else { return Some(u) };
        let args: Vec<_> = scope.args(u).collect();
        let args: Option<Vec<_>> = args.into_iter().map(|arg| self.deflate(scope, arg, n)).collect();
        Some(scope.apply(head, &args?))
    }

    /// `u` with `v` in place of x.
    fn substitute(&self, scope: &mut Scope, u: Value, v: Value) -> Option<Value> {
        let Some(head) = scope.head(u) else { return Some(if is_x(scope, u) { v } else { u }) };
        let args: Vec<_> = scope.args(u).collect();
        let args: Option<Vec<_>> = args.into_iter().map(|arg| self.substitute(scope, arg, v)).collect();
        Some(scope.apply(head, &args?))
    }
}

fn is_x(scope: &Scope, u: Value) -> bool {
    scope.node(u) == Node::Symbol(X)
}

/// The exponent, if `u` is x or a power of it.
fn exponent_of_x(scope: &Scope, u: Value) -> Option<Value> {
    let is_power = scope.head(u) == Some(POWER) && is_x(scope, scope.arg(u, 0));
    if is_power { Some(scope.arg(u, 1)) } else { is_x(scope, u).then(|| Value::int(1)) }
}

fn collect_exponents(scope: &Scope, u: Value, exponents: &mut Vec<Polynomial>) -> Option<()> {
    match exponent_of_x(scope, u) {
        Some(exponent) => exponents.push(read(scope, exponent)?),
        None => scope.args(u).try_for_each(|arg| collect_exponents(scope, arg, exponents))?,
    }
    Some(())
}

fn lowest_exponent(u: &Polynomial) -> Option<Rational> {
    u.by_power_of_x().into_keys().reduce(|lowest, next| if next.is_below(lowest) { next } else { lowest })
}

/// `factor` times a power of `base`, multiplied out unless that power is the reciprocal of a sum.
fn write_times_power(scope: &mut Scope, factor: &Polynomial, base: &Polynomial, exponent: i64) -> Option<Value> {
    if let Some(power) = base.power(exponent) {
        return Some(write(scope, &factor.times(&power)?));
    }
    let (factor, base) = (write(scope, factor), write(scope, base));
    let power = scope.apply(POWER, &[base, Value::int(exponent)]);
    Some(scope.apply(TIMES, &[factor, power]))
}
