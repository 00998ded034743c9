//! The SQL example keeps the value of a predicate, also where columns are NULL, and changes nothing else.

#[path = "../examples/sql/glue.rs"]
mod glue;
#[path = "../sql.rs"]
mod sql;

use fastrand::Rng;
use matcher_rt::Strategy;
use sqlparser::ast::{BinaryOperator as Op, Expr, Spanned, Value};
use sqlparser::{dialect::GenericDialect, parser::Parser};
use std::ops::ControlFlow;

fn parse(text: &str) -> Expr {
    Parser::new(&GenericDialect).try_with_sql(text).unwrap().parse_expr().unwrap()
}

fn simplify(predicate: &Expr) -> Expr {
    sql::matcher().rewrite_tree(predicate, Strategy::Innermost).unwrap()
}

#[test]
fn operands_keep_their_order_and_get_the_parentheses_that_they_need() {
    let cases = [
        ("d <> 0 AND n / d < 5 AND true", "d <> 0 AND n / d < 5"),
        ("(d <> 0 AND n / d < 5) OR (d <> 0 AND x)", "d <> 0 AND (n / d < 5 OR x)"),
        ("a AND g AND (b OR (a))", "a AND g"),
        ("abs(x) AND abs(y) AND abs(x)", "abs(x) AND abs(y)"),
        ("d = 0 OR (n / d < 5 AND a) OR (n / d < 5 AND b) OR c", "d = 0 OR n / d < 5 AND (a OR b) OR c"),
        ("c AND NOT NOT (a OR b)", "c AND (a OR b)"),
        ("(c) OR (b OR NOT (x < y))", "(c) OR (b OR x >= y)"),
    ];
    for (before, after) in cases {
        assert_eq!(simplify(&parse(before)).to_string(), after);
    }
}

#[test]
fn parameters_and_calls_are_never_merged() {
    for kept in ["a = ? OR a = ?", "random() < 1 AND random() < 1", "a LIKE ? AND (b OR a LIKE ?)", "abs(?) OR abs(?)"]
    {
        assert_eq!(simplify(&parse(kept)).to_string(), kept);
    }
    assert_eq!(simplify(&parse("a = $1 OR a = $1")).to_string(), "a = $1");
}

#[test]
fn an_opaque_node_keeps_its_span() {
    let before = parse("true AND\n  name LIKE 'a%'");
    let Expr::BinaryOp { right, .. } = &before else { panic!() };
    assert_eq!(simplify(&before).span(), right.span());
    assert_eq!(right.span().start.line, 2);
}

fn random_predicate(rng: &mut Rng, depth: usize) -> String {
    const LEAVES: [&str; 10] = ["a", "a", "b", "c", "true", "false", "a = b", "b <> c", "a < c", "c IS NULL"];
    let choice = if depth == 0 { 0 } else { rng.u8(..9) };
    let mut operand = || random_predicate(rng, depth - 1);
    match choice {
        0 => LEAVES[rng.usize(..LEAVES.len())].into(),
        1 => format!("NOT ({})", operand()),
        2 => format!("({}) = ({})", operand(), operand()),
        3..=4 => format!("{} AND {}", operand(), operand()),
        5 => format!("{} OR {}", operand(), operand()),
        6 => format!("({}) AND ({})", operand(), operand()),
        _ => format!("({} OR {})", operand(), operand()),
    }
}

/// The value in SQL's logic, where `None` is NULL. The three digits of `row`, in base 3, are the columns.
fn evaluate(predicate: &Expr, row: u32) -> Option<bool> {
    match predicate {
        Expr::Identifier(column) => {
            let digit = row / 3u32.pow(u32::from(column.value.as_bytes()[0] - b'a')) % 3;
            [Some(false), Some(true), None][digit as usize]
        }
        Expr::Value(value) => Some(value.value == Value::Boolean(true)),
        Expr::Nested(inner) => evaluate(inner, row),
        Expr::IsNull(inner) => Some(evaluate(inner, row).is_none()),
        Expr::UnaryOp { expr, .. } => evaluate(expr, row).map(|truth| !truth),
        Expr::BinaryOp { left, op, right } => match (op, evaluate(left, row), evaluate(right, row)) {
            (Op::And, Some(false), _) | (Op::And, _, Some(false)) => Some(false),
            (Op::Or, Some(true), _) | (Op::Or, _, Some(true)) => Some(true),
            (Op::And | Op::Or, left, right) => left.and(right),
            (Op::Eq, left, right) => Some(left? == right?),
            (Op::NotEq, left, right) => Some(left? != right?),
            (Op::Lt, left, right) => Some(!left? & right?),
            (_, left, right) => Some(left? >= right?),
        },
        other => panic!("{other}"),
    }
}

#[test]
fn random_predicates_keep_their_values_and_untouched_ones_come_back_equal() {
    let mut rng = Rng::with_seed(1);
    let mut matcher = sql::matcher();
    let mut untouched = 0;
    for depth in (1..5).cycle().take(2000) {
        let before = parse(&random_predicate(&mut rng, depth));
        let after = matcher.rewrite_tree(&before, Strategy::Innermost).unwrap();
        // Going through the text shows that it has the parentheses that it needs.
        let reread = parse(&after.to_string());
        assert!((0..27).all(|row| evaluate(&before, row) == evaluate(&reread, row)), "{before} gave {after}");

        let mut has_match = false;
        let note_match = |_, _: &Expr, _: &mut matcher_rt::Scope<'_, _>| {
            has_match = true;
            ControlFlow::Break(())
        };
        matcher.match_tree_anywhere(&before, note_match).unwrap();
        assert_eq!(before == after, !has_match, "{before} gave {after}");
        untouched += usize::from(!has_match);
    }
    assert!((200..1800).contains(&untouched), "{untouched}");
}
