//! Shows sqlparser's `Expr` to the rules. Whatever is not named here is opaque, and comes back as it was.
//!
//! The rules assume that the operands of `AND`, `OR` and `NOT` are truth values, and that compared values are totally
//! ordered. So `NOT NOT 2` becomes `2`, which MySQL and SQLite would tell apart, and `NOT (x < y)` becomes `x >= y`, which
//! does not hold where a NaN is unordered. A rule may drop a parameter `?`. Those that are left keep their spans.

use crate::sql::{self, heads, symbols};
use matcher_rt::tree::{Args, Parts, Top, Tree};
use sqlparser::ast::{BinaryOperator as Op, Expr, UnaryOperator::Not, Value, visit_expressions};
use std::ops::ControlFlow;

/// The operators that the rules know, from the loosest binding to the tightest.
const OPERATORS: [(matcher_rt::Head, Op); 6] = [
    (heads::OR, Op::Or),
    (heads::AND, Op::And),
    (heads::EQ, Op::Eq),
    (heads::NOT_EQ, Op::NotEq),
    (heads::LT, Op::Lt),
    (heads::GT_EQ, Op::GtEq),
];

/// The functions that are known to give the same value each time.
const PURE_FUNCTIONS: [&str; 5] = ["abs", "coalesce", "length", "lower", "upper"];

impl Tree<sql::Patterns> for Expr {
    const SIGNATURE: &'static matcher_rt::Signature = &sql::SIGNATURE;

    fn take_apart<'a>(&'a self, parts: &mut Parts<'a, '_, Self>) {
        match self {
            Expr::Nested(inner) => parts.wrapper(inner),
            Expr::UnaryOp { op: Not, expr } => parts.apply(heads::NOT, [expr]),
            Expr::BinaryOp { left, op, right } => match OPERATORS.iter().find(|known| known.1 == *op) {
                Some(&(head, _)) => parts.apply(head, [left, right]),
                None => opaque(self, parts),
            },
            Expr::Value(value) if value.value == Value::Boolean(true) => parts.symbol(symbols::TRUE),
            Expr::Value(value) if value.value == Value::Boolean(false) => parts.symbol(symbols::FALSE),
            _ => opaque(self, parts),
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

/// Two parameters `?` are different values although they look alike, and so may two calls be. That holds for what is around them too.
fn opaque(expr: &Expr, parts: &mut Parts<'_, '_, Expr>) {
    let varies = |inner: &Expr| match inner {
        Expr::Value(value) => matches!(&value.value, Value::Placeholder(name) if name == "?"),
        Expr::Function(call) => !PURE_FUNCTIONS.contains(&call.name.to_string().to_lowercase().as_str()),
        _ => false,
    };
    let search =
        visit_expressions(expr, |inner| if varies(inner) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) });
    if search.is_break() { parts.unique() } else { parts.key(expr) }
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
