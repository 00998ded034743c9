//! Forward-mode differentiation over complex numbers, where every root and logarithm has a value.

use std::ops::{Add, Mul};

#[derive(Clone, Copy, Debug)]
pub struct Complex(pub f64, pub f64);

impl Complex {
    pub fn polar(radius: f64, angle: f64) -> Self {
        Self(radius * angle.cos(), radius * angle.sin())
    }

    pub fn abs(self) -> f64 {
        self.0.hypot(self.1)
    }

    pub fn distance(self, other: Self) -> f64 {
        (self.0 - other.0).hypot(self.1 - other.1)
    }

    /// The principal angle. Adding zero turns -0 into 0, so that a negative number has only one.
    fn angle(self) -> f64 {
        (self.1 + 0.0).atan2(self.0)
    }
}

impl Add for Complex {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl Mul for Complex {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0 - self.1 * other.1, self.0 * other.1 + self.1 * other.0)
    }
}

/// The value of a function at a point, and its derivative there.
#[derive(Clone, Copy, Debug)]
pub struct Dual {
    pub value: Complex,
    pub slope: Complex,
}

impl Dual {
    pub fn variable(value: Complex) -> Self {
        Self { value, slope: Complex(1.0, 0.0) }
    }

    pub fn constant(value: Complex) -> Self {
        Self { value, slope: Complex(0.0, 0.0) }
    }

    pub fn real(value: f64) -> Self {
        Self::constant(Complex(value, 0.0))
    }

    pub fn ln(self) -> Self {
        let (radius, angle) = (self.value.abs(), self.value.angle());
        Self { value: Complex(radius.ln(), angle), slope: self.slope * Complex::polar(1.0 / radius, -angle) }
    }

    pub fn pow(self, exponent: Self) -> Self {
        let logarithm = self.ln() * exponent;
        let value = Complex::polar(logarithm.value.0.exp(), logarithm.value.1);
        Self { value, slope: value * logarithm.slope }
    }

    pub fn atanh(self) -> Self {
        let (one, minus_self) = (Self::real(1.0), self * Self::real(-1.0));
        (one + self).ln() * Self::real(0.5) + (one + minus_self).ln() * Self::real(-0.5)
    }

    pub fn atan(self) -> Self {
        (self * Self::constant(Complex(0.0, 1.0))).atanh() * Self::constant(Complex(0.0, -1.0))
    }
}

impl Add for Dual {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, slope: self.slope + other.slope }
    }
}

impl Mul for Dual {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self { value: self.value * other.value, slope: self.slope * other.value + self.value * other.slope }
    }
}
