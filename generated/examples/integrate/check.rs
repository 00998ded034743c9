//! Checks an antiderivative by differentiating it numerically. It shares no algebra with the rules.

use super::dual::{Complex, Dual};
use super::hypergeometric::{Factor, hypergeometric};
use generated::integrate::heads::{
    APPELL_F1, ARC_TAN, ARC_TANH, HYPERGEOMETRIC2_F1, INT, LOG, PLUS, POWER, RATIONAL, TIMES,
};
use matcher_rt::{Node, Store, Term, Terms};
use std::collections::{HashMap, HashSet};
use std::f64::consts::TAU;

/// How many points must agree, and how many may be tried to find them.
const POINTS: usize = 8;
const ATTEMPTS: u64 = 64;
const TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Solved,
    /// An `Int` is left.
    NoRule,
    /// The checker cannot evaluate the integrand, or rounding swamps the result at too many points.
    Unchecked,
    Wrong,
}

/// Judges `result` as the value of `integral`.
pub fn judge(store: &Store, integral: Term, result: Term) -> Verdict {
    let result = subterms(store, result);
    if result.iter().any(|&term| store.head(term) == Some(INT)) {
        return Verdict::NoRule;
    }
    if store.head(integral) != Some(INT) {
        return Verdict::Unchecked;
    }
    let (integrand, variable) = (subterms(store, store.arg(integral, 0)), store.arg(integral, 1));
    let mut agreeing = 0;
    for seed in 0..ATTEMPTS {
        let point = Point { store, variable, seed, scale: 1.0 };
        let Some(expected) = point.evaluate(&integrand).map(|dual| dual.value) else { return Verdict::Unchecked };
        let nudged = Point { scale: 1.0 + 1e-12, ..point };
        let Some((found, again)) = point.evaluate(&result).zip(nudged.evaluate(&result)) else { return Verdict::Wrong };
        let allowed = TOLERANCE * expected.abs();
        // Where large terms cancel, a nudge changes the rounding errors visibly. Such a point proves nothing.
        if !allowed.is_finite() || found.slope.distance(again.slope) > allowed / 1000.0 {
            continue;
        }
        let error = found.slope.distance(expected);
        if error.is_nan() || error > allowed {
            return Verdict::Wrong;
        }
        agreeing += 1;
        if agreeing == POINTS {
            return Verdict::Solved;
        }
    }
    Verdict::Unchecked
}

/// The distinct subterms, arguments first. Results of recurrences are deep and share much, so this does not recurse.
fn subterms(store: &Store, term: Term) -> Vec<Term> {
    let (mut order, mut seen, mut pending) = (Vec::new(), HashSet::new(), vec![(term, false)]);
    while let Some((term, args_are_done)) = pending.pop() {
        if args_are_done {
            order.push(term);
        } else if seen.insert(term) {
            pending.push((term, true));
            pending.extend(store.args(term).map(|arg| (arg, false)));
        }
    }
    order
}

/// A value for each symbol.
struct Point<'a> {
    store: &'a Store,
    variable: Term,
    seed: u64,
    scale: f64,
}

impl Point<'_> {
    /// The value of the last of these subterms.
    fn evaluate(&self, subterms: &[Term]) -> Option<Dual> {
        let mut known = HashMap::new();
        for &term in subterms {
            let args: Vec<_> = self.store.args(term).map(|arg| known[&arg]).collect();
            known.insert(term, self.evaluate_top(term, &args)?);
        }
        known.remove(subterms.last()?)
    }

    fn evaluate_top(&self, term: Term, args: &[Dual]) -> Option<Dual> {
        Some(match (self.store.node(term), args) {
            (Node::Int(integer), _) => Dual::real(integer as f64),
            (Node::Float(float), _) => Dual::real(float),
            (Node::Symbol(name), _) if term == self.variable => Dual::variable(self.sample(name)),
            (Node::Symbol(name), _) => Dual::constant(self.sample(name)),
            (Node::Apply(RATIONAL), [above, below]) => Dual::real(above.value.0 / below.value.0),
            (Node::Apply(PLUS), _) => args.iter().fold(Dual::real(0.0), |sum, &arg| sum + arg),
            (Node::Apply(TIMES), _) => args.iter().fold(Dual::real(1.0), |product, &arg| product * arg),
            (Node::Apply(POWER), &[base, exponent]) => base.pow(exponent),
            (Node::Apply(LOG), [arg]) => arg.ln(),
            (Node::Apply(ARC_TAN), [arg]) => arg.atan(),
            (Node::Apply(ARC_TANH), [arg]) => arg.atanh(),
            (Node::Apply(HYPERGEOMETRIC2_F1), &[b, a, c, z]) => hypergeometric(a, c, &[Factor { b, z }])?,
            (Node::Apply(APPELL_F1), &[a, b1, b2, c, z1, z2]) => {
                hypergeometric(a, c, &[Factor { b: b1, z: z1 }, Factor { b: b2, z: z2 }])?
            }
            _ => return None,
        })
    }

    /// A pseudo-random number near the unit circle, where high powers stay moderate. All quadrants occur, so a result
    /// that holds on only one branch fails.
    fn sample(&self, name: &str) -> Complex {
        let mix = |state: u64| (state ^ (state >> 29)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let bits = mix(mix(name.bytes().fold(mix(self.seed + 1), |state, byte| mix(state ^ u64::from(byte)))));
        let fraction = |shift: u32| f64::from((bits >> shift) as u16) / 65536.0;
        Complex::polar(self.scale * (0.8 + 0.5 * fraction(48)), TAU * fraction(32))
    }
}
