//! An enum for `patterns/simplify.ron`, and a direct recursive simplifier for it.

use fastrand::Rng;
use matcher_rt::Tree;

#[derive(Clone, Debug, PartialEq, Tree)]
#[tree(set = generated::simplify)]
pub enum Expr {
    #[tree(int)]
    Num(i64),
    #[tree(symbol)]
    Var(String),
    Neg(Box<Expr>),
    Add(Box<Expr>, Box<Expr>),
    Mul(Box<Expr>, Box<Expr>),
}

use Expr::{Add, Mul, Neg, Num, Var};

/// The set's rules as one would write them by hand. It cancels only neighbours, so it does less than the set.
pub fn simplify(expr: &Expr) -> Expr {
    match expr {
        Num(_) | Var(_) => expr.clone(),
        Neg(operand) => match simplify(operand) {
            Neg(inner) => *inner,
            operand => Neg(operand.into()),
        },
        Add(left, right) => match (simplify(left), simplify(right)) {
            (Num(0), other) | (other, Num(0)) => other,
            (Neg(negated), other) | (other, Neg(negated)) if *negated == other => Num(0),
            (left, right) => Add(left.into(), right.into()),
        },
        Mul(left, right) => match (simplify(left), simplify(right)) {
            (Num(0), _) | (_, Num(0)) => Num(0),
            (Num(1), other) | (other, Num(1)) => other,
            (left, right) => Mul(left.into(), right.into()),
        },
    }
}

/// A random expression with this many leaves. Unless it `has_redexes`, no rule applies to it.
pub fn random(rng: &mut Rng, leaves: usize, has_redexes: bool) -> Expr {
    if leaves > 1 {
        let left = rng.usize(1..leaves);
        let [left, right] = [left, leaves - left].map(|leaves| Box::new(random(rng, leaves, has_redexes)));
        return if rng.bool() { Add(left, right) } else { Mul(left, right) };
    }
    match rng.u8(..6) {
        0..=1 => Num(rng.i64(if has_redexes { 0..3 } else { 2..9 })),
        2 if has_redexes => Neg(Neg(Var("x".into()).into()).into()),
        2 => Neg(Var("w".into()).into()),
        _ => Var(rng.char('x'..='z').into()),
    }
}
