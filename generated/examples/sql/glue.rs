//! Shows sqlparser's `Expr` to the rules. Whatever is not named here is opaque, and comes back as it was.

use crate::sql::{self, heads, symbols};
use matcher_rt::tree::{Args, Parts, Top, Tree};
use sqlparser::ast::{BinaryOperator as Op, Expr, UnaryOperator::Not, Value};

/// The operators that the rules know, from the loosest binding to the tightest.
const OPERATORS: [(matcher_rt::Head, Op); 6] = [
    (heads::OR, Op::Or),
    (heads::AND, Op::And),
    (heads::EQ, Op::Eq),
    (heads::NOT_EQ, Op::NotEq),
    (heads::LT, Op::Lt),
    (heads::GT_EQ, Op::GtEq),
];

impl Tree<sql::Patterns> for Expr {
    const SIGNATURE: &'static matcher_rt::Signature = &sql::SIGNATURE;

    fn take_apart<'a>(&'a self, parts: &mut Parts<'a, '_, Self>) {
        match self {
            Expr::Nested(inner) => parts.wrapper(inner),
            Expr::UnaryOp { op: Not, expr } => parts.apply(heads::NOT, [expr]),
            Expr::BinaryOp { left, op, right } => match OPERATORS.iter().find(|known| known.1 == *op) {
                Some(&(head, _)) => parts.apply(head, [left, right]),
                None => parts.key(self),
            },
            Expr::Value(value) if value.value == Value::Boolean(true) => parts.symbol(symbols::TRUE),
            Expr::Value(value) if value.value == Value::Boolean(false) => parts.symbol(symbols::FALSE),
            _ => parts.key(self),
        }
    }

    fn put_together(top: Top<'_, Self>, args: &mut Args<'_, Self>) -> Option<Self> {
        Some(match top {
            Top::Like(_) => args.take().map(|[inner]| Expr::Nested(inner.into()))?,
            Top::Symbol(name) => Expr::value(Value::Boolean(name == symbols::TRUE)),
            Top::Apply(heads::NOT) => args.take().map(|[inner]| Expr::UnaryOp { op: Not, expr: operand(inner, 2) })?,
            Top::Apply(head) => {
                let rank = OPERATORS.iter().position(|known| known.0 == head)?;
                let [left, right] = args.take()?.map(|arg| operand(arg, if rank < 2 { rank } else { 4 }));
                Expr::BinaryOp { left, op: OPERATORS[rank].1.clone(), right }
            }
            _ => return None,
        })
    }
}

/// An operand, in parentheses if it binds more loosely than its place needs. sqlparser prints none by itself.
fn operand(expr: Expr, needed: usize) -> Box<Expr> {
    let rank = match &expr {
        Expr::BinaryOp { op: Op::Or, .. } => 0,
        Expr::BinaryOp { op: Op::And | Op::Xor, .. } => 1,
        Expr::UnaryOp { op: Not, .. } => 2,
        Expr::BinaryOp { op: Op::Plus | Op::Minus | Op::Multiply | Op::Divide, .. } => 4,
        Expr::Identifier(_) | Expr::CompoundIdentifier(_) | Expr::Value(_) | Expr::Nested(_) | Expr::Function(_) => 4,
        _ => 3,
    };
    Box::new(if rank < needed { Expr::Nested(expr.into()) } else { expr })
}
