//! The example `script` keeps what programs do, and its lints and its results point at the source.

#[path = "../examples/script/ast.rs"]
mod ast;
#[path = "../examples/script/evaluate.rs"]
mod evaluate;
#[path = "../examples/script/parse.rs"]
mod parse;
#[path = "../examples/script/passes.rs"]
mod passes;
#[path = "../examples/script/print.rs"]
mod print;

use ast::{Block, Expr, ExprKind, Interner, NodeId, Stmt};
use evaluate::{Value, evaluate};
use fastrand::Rng;
use matcher_rt::Strategy;

fn parsed(text: &str) -> (Block, Interner) {
    let mut names = Interner::default();
    (parse::parse(text, &mut names).unwrap(), names)
}

fn optimised(text: &str) -> (Block, Interner) {
    let (mut program, mut names) = parsed(text);
    passes::optimise(&mut program, &mut names).unwrap();
    (program, names)
}

#[test]
fn rules_cross_from_one_type_to_another() {
    for (before, after) in [
        ("print(1); return 2 + 3; print(4)", "print(1); return 5"),
        ("return; x", "return"),
        ("let a = 2; let b = print(x); a * x + abs(0 - a)", "print(x); 2 * x + 2"),
        ("let a = x; if true { a } else { 0 }", "let a = x; a"),
        ("let a = 1; match x { a => a, _ => 0 }", "let a = 1; match x { a => a, _ => 0 }"),
        ("match 2 { 1 => 'a', 2 if true => 'b', _ => 'c' }", "'b'"),
        ("(x + 0) ^ (1 * x)", "x ^ x"),
        ("print(1) + 2 + (print(3) + 4)", "print(1) + print(3) + 6"),
        ("0 < x && 9 / x < 2 && 0 < x", "0 < x && 9 / x < 2"),
    ] {
        let (program, names) = optimised(before);
        assert_eq!(print::print(&program, &names), after);
    }
}

#[test]
fn survivors_keep_their_spans_and_ids_and_a_new_node_inherits_its_span() {
    let text = "print(x * 1) ^ (2 + 3)";
    let (Block(statements), _) = optimised(text);
    let [Stmt::Expr(Expr { kind: ExprKind::Binary(_, call, sum), .. })] = &statements[..] else { panic!() };
    let ExprKind::Call(_, args) = &call.kind else { panic!() };
    let shown = [&**call, &args[0], sum].map(|expr| (&text[expr.span.start..expr.span.end], expr.id));
    assert_eq!(shown, [("print(x * 1)", NodeId(5)), ("x", NodeId(2)), ("2 + 3", NodeId::BUILT)]);
}

#[test]
fn each_lint_points_at_its_span() {
    let text = "let idle = 1; if true { return; print(x / 0) }; match x == x { _ => 1, other => 2 + 2 }";
    let (program, mut names) = parsed(text);
    let findings = passes::lint(&program, &mut names).unwrap();
    let shown: Vec<_> = findings.iter().map(|&(span, lint)| (lint, &text[span.start..span.end])).collect();
    let expected = [
        ("unused_variable", "let idle = 1"),
        ("constant_condition", "true"),
        ("unreachable_statement", "print(x / 0)"),
        ("division_by_zero", "0"),
        ("self_comparison", "x == x"),
        ("unreachable_arm", "2 + 2"),
    ];
    assert_eq!(shown, expected);
}

#[test]
fn a_mistake_in_a_program_is_named_with_its_place() {
    let error = |text| parse::parse(text, &mut Interner::default()).unwrap_err();
    assert_eq!(error("let print = 1"), "expected a name of your own or `_` at byte 4");
    assert_eq!(error("match x { 1 => 2 }"), "expected an arm `_ => ...` at byte 17");
    assert_eq!(error("1 + é"), "expected an expression at byte 4");
}

const VARIABLES: [&str; 3] = ["x", "y", "z"];

fn number(rng: &mut Rng, depth: usize) -> String {
    let Some(below) = depth.checked_sub(1) else {
        return if rng.bool() { VARIABLES[rng.usize(..3)].into() } else { rng.i64(-1..3).to_string() };
    };
    match rng.u8(..12) {
        0..=1 => number(rng, 0),
        2..=7 => format!(
            "({} {} {})",
            number(rng, below),
            ["+", "+", "*", "*", "-", "-", "/", "^"][rng.usize(..8)],
            number(rng, below)
        ),
        8 => format!("{}({})", ["print", "abs"][rng.usize(..2)], number(rng, below)),
        9..=10 => format!("if {} {{ {} }} else {{ {} }}", truth(rng, below), block(rng, below), block(rng, below)),
        _ => {
            let arms: String = (0..rng.u8(..3)).map(|_| arm(rng, below)).collect();
            format!("match {} {{ {arms}_ => {} }}", number(rng, below), number(rng, below))
        }
    }
}

fn arm(rng: &mut Rng, depth: usize) -> String {
    let guard = if rng.bool() { format!(" if {}", truth(rng, depth)) } else { String::new() };
    format!("{}{guard} => {}, ", number(rng, 0), number(rng, depth))
}

fn truth(rng: &mut Rng, depth: usize) -> String {
    match rng.u8(..if depth == 0 { 3 } else { 6 }) {
        0 => rng.bool().to_string(),
        1..=2 => format!("{} {} {}", number(rng, depth / 2), ["<", "=="][rng.usize(..2)], number(rng, depth / 2)),
        3 => format!("({0} && {1} && {0})", truth(rng, depth - 1), truth(rng, depth - 1)),
        _ => format!("({} {} {})", truth(rng, depth - 1), ["&&", "||"][rng.usize(..2)], truth(rng, depth - 1)),
    }
}

fn block(rng: &mut Rng, depth: usize) -> String {
    let statement = |rng: &mut Rng| match rng.u8(..12) {
        0..=6 => format!("let {} = {}; ", ["x", "y", "z", "_"][rng.usize(..4)], number(rng, depth / 2)),
        7..=8 => format!("{}; ", number(rng, depth)),
        9..=10 => format!("if {} {{ print('!') }}; ", truth(rng, depth)),
        _ => format!("return {}; ", number(rng, depth)),
    };
    let statements: String = (0..rng.u8(..4)).map(|_| statement(rng)).collect();
    statements + &number(rng, depth)
}

#[test]
fn random_programs_keep_their_value_and_what_they_print() {
    let mut rng = Rng::with_seed(19);
    let mut changed = 0;
    for round in 0..600 {
        let text = block(&mut rng, 1 + round % 3);
        let (before, mut names) = parsed(&text);
        let mut matcher = generated::script::matcher();
        matcher.tie_names(|text| names.intern(text));
        for strategy in [Strategy::Innermost, Strategy::Outermost, Strategy::Once] {
            let mut after = before.clone();
            changed += usize::from(matcher.rewrite_in_place(&mut after, strategy).unwrap());
            assert_eq!(matcher.rewrite_tree(&before, strategy).as_ref(), Ok(&after), "{text}");

            let printed = print::print(&after, &names);
            let reread = parse::parse(&printed, &mut names).unwrap();
            for _ in 0..4 {
                let inputs = VARIABLES.map(|name| (names.intern(name), Value::Int(rng.i64(-2..4))));
                assert_eq!(evaluate(&reread, &names, &inputs), evaluate(&before, &names, &inputs), "{text}\n{printed}");
            }
        }
    }
    assert!(changed > 1200, "{changed}");
}
