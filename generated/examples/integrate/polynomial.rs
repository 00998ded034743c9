//! Polynomials in a canonical form, which makes the test for zero exact.

use super::rational::Rational;
use std::collections::BTreeMap;

/// The variable of integration.
pub const X: &str = "x";

/// Beyond these sizes an operation declines, as it does on overflow.
const MAX_DEGREE: usize = 64;
const MAX_TERMS: usize = 2000;

/// Symbols with their exponents, which may be negative or fractional, but not zero.
pub type Monomial = BTreeMap<String, Rational>;

/// Monomials with their coefficients, none of them zero. The default is 0.
#[derive(Clone, Debug, Default)]
pub struct Polynomial(BTreeMap<Monomial, Rational>);

/// Adds to an entry, and drops it if it becomes zero.
fn accumulate<K: Ord>(map: &mut BTreeMap<K, Rational>, key: K, amount: Rational) -> Option<()> {
    let sum = map.remove(&key).unwrap_or(Rational::ZERO).plus(amount)?;
    if sum != Rational::ZERO {
        map.insert(key, sum);
    }
    Some(())
}

impl Polynomial {
    pub fn number(value: Rational) -> Self {
        Self((value != Rational::ZERO).then_some((Monomial::new(), value)).into_iter().collect())
    }

    pub fn integer(value: i64) -> Self {
        Self::number(Rational::integer(value))
    }

    pub fn symbol_power(name: &str, exponent: Rational) -> Self {
        let monomial = (exponent != Rational::ZERO).then(|| (name.to_owned(), exponent)).into_iter().collect();
        Self([(monomial, Rational::ONE)].into())
    }

    pub fn terms(&self) -> impl Iterator<Item = (&Monomial, Rational)> {
        self.0.iter().map(|(monomial, &coefficient)| (monomial, coefficient))
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The value, if there is no symbol in it.
    pub fn as_number(&self) -> Option<Rational> {
        self.terms().try_fold(Rational::ZERO, |_, (monomial, coefficient)| monomial.is_empty().then_some(coefficient))
    }

    pub fn is_free_of_x(&self) -> bool {
        self.0.keys().all(|monomial| !monomial.contains_key(X))
    }

    pub fn plus(mut self, other: &Self) -> Option<Self> {
        for (monomial, coefficient) in other.terms() {
            accumulate(&mut self.0, monomial.clone(), coefficient)?;
        }
        Some(self)
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        let mut product = BTreeMap::new();
        for (left, left_coefficient) in self.terms() {
            for (right, right_coefficient) in other.terms() {
                let mut monomial = left.clone();
                for (name, &exponent) in right {
                    accumulate(&mut monomial, name.clone(), exponent)?;
                }
                accumulate(&mut product, monomial, left_coefficient.times(right_coefficient)?)?;
            }
            if product.len() > MAX_TERMS {
                return None;
            }
        }
        Some(Self(product))
    }

    pub fn scaled(&self, factor: i64) -> Option<Self> {
        self.times(&Self::integer(factor))
    }

    /// Only a single term has negative powers.
    pub fn power(&self, exponent: i64) -> Option<Self> {
        let count = usize::try_from(exponent.unsigned_abs()).ok().filter(|&count| count <= MAX_DEGREE)?;
        let base = if exponent < 0 { &self.reciprocal()? } else { self };
        (0..count).try_fold(Self::integer(1), |product, _| product.times(base))
    }

    fn reciprocal(&self) -> Option<Self> {
        let (monomial, coefficient) = self.terms().next().filter(|_| self.0.len() == 1)?;
        let minus_one = Rational::integer(-1);
        monomial.iter().try_fold(Self::number(coefficient.power(minus_one)?), |product, (name, exponent)| {
            product.times(&Self::symbol_power(name, exponent.times(minus_one)?))
        })
    }

    /// The exponents of x, each with its coefficient.
    pub fn by_power_of_x(&self) -> BTreeMap<Rational, Self> {
        let mut groups = BTreeMap::<Rational, Self>::new();
        for (monomial, coefficient) in self.terms() {
            let mut rest = monomial.clone();
            let exponent = rest.remove(X).unwrap_or(Rational::ZERO);
            groups.entry(exponent).or_default().0.insert(rest, coefficient);
        }
        groups
    }

    /// The coefficients of 1, x, x^2 and so on, if there is no other power of x.
    pub fn coefficients(&self) -> Option<Vec<Self>> {
        let mut coefficients = Vec::new();
        for (exponent, coefficient) in self.by_power_of_x() {
            let degree = usize::try_from(exponent.to_integer()?).ok().filter(|&degree| degree <= MAX_DEGREE)?;
            coefficients.resize(degree, Self::default());
            coefficients.push(coefficient);
        }
        Some(coefficients)
    }

    pub fn derivative(&self) -> Option<Self> {
        self.by_power_of_x().into_iter().try_fold(Self::default(), |sum, (exponent, coefficient)| {
            let lowered = Self::symbol_power(X, exponent.plus(Rational::integer(-1))?);
            sum.plus(&coefficient.times(&Self::number(exponent))?.times(&lowered)?)
        })
    }

    /// The coefficients of e^n times this polynomial of degree n, in powers of d + e x. The factor avoids fractions.
    pub fn in_powers_of(&self, d: &Self, e: &Self) -> Option<Vec<Self>> {
        let shifted = Self::symbol_power(X, Rational::ONE).plus(&d.scaled(-1)?)?;
        let mut sum = Self::default();
        for (steps, coefficient) in (0..).zip(self.coefficients()?.iter().rev()) {
            sum = sum.times(&shifted)?.plus(&coefficient.times(&e.power(steps)?)?)?;
        }
        sum.coefficients()
    }
}
