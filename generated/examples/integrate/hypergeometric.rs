//! Evaluates the hypergeometric functions of Gauss and Appell, where their lower parameter is `a + 1`.
//!
//! Both are then Euler's integral of `a t^(a - 1) (1 - z1 t)^-b1 (1 - z2 t)^-b2 ...` from 0 to 1, on their principal
//! branches. Near 0 it is summed as a series, which also holds for a negative `a`. The rest is done by quadrature.

use super::dual::Dual;

/// The series is used while every `|z t|` is below this, and has this many terms.
const SERIES_RADIUS: f64 = 0.25;
const SERIES_TERMS: usize = 40;

/// A panel is this fraction of its distance from the nearest singularity, but no shorter than the least length.
const PANEL_FRACTION: f64 = 0.125;
const LEAST_PANEL: f64 = 1e-9;

/// The five-point Gauss-Legendre rule on the interval from -1 to 1, as nodes with their weights.
const QUADRATURE: [(f64, f64); 5] = [
    (-0.906_179_845_938_664, 0.236_926_885_056_189_1),
    (-0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
    (0.0, 0.568_888_888_888_888_9),
    (0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
    (0.906_179_845_938_664, 0.236_926_885_056_189_1),
];

/// One factor `(1 - z t)^-b`.
#[derive(Clone, Copy)]
pub struct Factor {
    pub b: Dual,
    pub z: Dual,
}

/// The function with the upper parameter `a` and the lower one `c`, if that is `a + 1`.
pub fn hypergeometric(a: Dual, c: Dual, factors: &[Factor]) -> Option<Dual> {
    if (a + Dual::real(1.0)).value.distance(c.value) > 1e-9 {
        return None;
    }
    let end_of_series = factors.iter().map(|factor| SERIES_RADIUS / factor.z.value.abs()).fold(1.0, f64::min);
    Some(a * (series(a, factors, end_of_series) + quadrature(a, factors, end_of_series)))
}

/// The integral from 0 to `end`, without its factor `a`.
fn series(a: Dual, factors: &[Factor], end: f64) -> Dual {
    let mut product = vec![Dual::real(0.0); SERIES_TERMS];
    product[0] = Dual::real(1.0);
    for factor in factors {
        let mut binomial = vec![Dual::real(1.0)];
        for k in 1..SERIES_TERMS {
            let ratio = (factor.b + Dual::real(k as f64 - 1.0)) * factor.z * Dual::real(end / k as f64);
            binomial.push(binomial[k - 1] * ratio);
        }
        product = (0..SERIES_TERMS).map(|k| sum((0..=k).map(|own| binomial[own] * product[k - own]))).collect();
    }
    let integrated = (0..SERIES_TERMS).map(|k| product[k] * (a + Dual::real(k as f64)).pow(Dual::real(-1.0)));
    Dual::real(end).pow(a) * sum(integrated)
}

/// The integral from `start` to 1, without its factor `a`.
fn quadrature(a: Dual, factors: &[Factor], mut start: f64) -> Dual {
    let base = |factor: &Factor, t: f64| Dual::real(1.0) + factor.z * Dual::real(-t);
    let integrand = |t: f64| {
        let powers = factors.iter().map(|factor| base(factor, t).pow(factor.b * Dual::real(-1.0)));
        powers.fold(Dual::real(t).pow(a + Dual::real(-1.0)), |product, power| product * power)
    };
    let mut total = Dual::real(0.0);
    while start < 1.0 {
        let distances = factors.iter().map(|factor| base(factor, start).value.abs() / factor.z.value.abs());
        let end = (start + (PANEL_FRACTION * distances.fold(start, f64::min)).max(LEAST_PANEL)).min(1.0);
        let half = (end - start) / 2.0;
        let samples =
            QUADRATURE.map(|(node, weight)| integrand(start + half * (1.0 + node)) * Dual::real(weight * half));
        total = total + sum(samples.into_iter());
        start = end;
    }
    total
}

fn sum(terms: impl Iterator<Item = Dual>) -> Dual {
    terms.fold(Dual::real(0.0), |sum, term| sum + term)
}
