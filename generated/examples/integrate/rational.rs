//! Exact fractions. An operation that overflows gives `None`.

/// A fraction in lowest terms, with a positive denominator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rational {
    numerator: i64,
    denominator: i64,
}

impl Rational {
    pub const ZERO: Self = Self::integer(0);
    pub const ONE: Self = Self::integer(1);

    pub const fn integer(numerator: i64) -> Self {
        Self { numerator, denominator: 1 }
    }

    pub fn new(numerator: i64, denominator: i64) -> Option<Self> {
        Self::reduce(numerator.into(), denominator.into())
    }

    fn reduce(numerator: i128, denominator: i128) -> Option<Self> {
        let (mut divisor, mut remainder) = (numerator.abs(), denominator.abs());
        while remainder != 0 {
            (divisor, remainder) = (remainder, divisor % remainder);
        }
        divisor *= denominator.signum();
        let divide = |part: i128| part.checked_div(divisor)?.try_into().ok();
        Some(Self { numerator: divide(numerator)?, denominator: divide(denominator)? })
    }

    pub fn parts(self) -> (i64, i64) {
        (self.numerator, self.denominator)
    }

    /// Wide enough for any sum of two products of parts.
    fn wide(self) -> (i128, i128) {
        (self.numerator.into(), self.denominator.into())
    }

    pub fn to_integer(self) -> Option<i64> {
        (self.denominator == 1).then_some(self.numerator)
    }

    /// Compares values. The derived order compares parts, and serves only for keys.
    pub fn is_below(self, other: Self) -> bool {
        let ((a, b), (c, d)) = (self.wide(), other.wide());
        a * d < c * b
    }

    /// The greatest number of which both are integer multiples.
    pub fn common_divisor(self, other: Self) -> Option<Self> {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        let (mut divisor, mut remainder) = (a.checked_mul(d)?.checked_abs()?, c.checked_mul(b)?.checked_abs()?);
        while remainder != 0 {
            (divisor, remainder) = (remainder, divisor % remainder);
        }
        Self::new(divisor, b.checked_mul(d)?)
    }

    pub fn plus(self, other: Self) -> Option<Self> {
        let ((a, b), (c, d)) = (self.wide(), other.wide());
        Self::reduce(a * d + c * b, b * d)
    }

    pub fn times(self, other: Self) -> Option<Self> {
        let ((a, b), (c, d)) = (self.wide(), other.wide());
        Self::reduce(a * c, b * d)
    }

    /// An integer or half-integer power, if it is rational.
    pub fn power(self, exponent: Self) -> Option<Self> {
        let raise = |part: i64| {
            let base = match exponent.denominator {
                1 => part,
                2 => part.checked_isqrt().filter(|root| root * root == part)?,
                _ => return None,
            };
            base.checked_pow(exponent.numerator.unsigned_abs().try_into().ok()?)
        };
        let (above, below) = (raise(self.numerator)?, raise(self.denominator)?);
        if exponent.numerator < 0 { Self::new(below, above) } else { Self::new(above, below) }
    }
}
