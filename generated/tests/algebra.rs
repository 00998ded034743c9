//! `patterns/algebra.ron`, checked numerically on seeded random expressions.

use fastrand::Rng;
use generated::algebra::{self, heads};
use matcher_gen::{Hooks, Set};
use matcher_rt::{Node, Store, Strategy, Term, Terms};

const SET: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../patterns/algebra.ron");

fn simplified(text: &str) -> String {
    let mut store = Store::new(&algebra::SIGNATURE);
    let term = store.parse(text).unwrap();
    let result = algebra::matcher().rewrite(&mut store, term, Strategy::Innermost).unwrap();
    store.print(result)
}

fn random_expression(rng: &mut Rng, depth: u32) -> String {
    const ATOMS: [&str; 12] = ["x", "x", "x", "x", "y", "y", "1", "2", "-3", "0", "0.5", "-1.25"];
    const EXPONENTS: [&str; 8] = ["0", "1", "2", "3", "-1", "-2", "0.5", "x"];
    if depth == 0 || rng.u32(..6) == 0 {
        return ATOMS[rng.usize(..ATOMS.len())].into();
    }
    let (head, count) = match rng.u32(..12) {
        0..3 => ("Add", rng.usize(..5)),
        3..6 => ("Mul", rng.usize(..5)),
        6..8 => return format!("Pow({}, {})", random_expression(rng, depth - 1), EXPONENTS[rng.usize(..8)]),
        8..10 => (["Sub", "Div"][rng.usize(..2)], 2),
        _ => (["Neg", "Sin", "Cos", "Exp", "Log"][rng.usize(..5)], 1),
    };
    let args: Vec<_> = (0..count).map(|_| random_expression(rng, depth - 1)).collect();
    format!("{head}({})", args.join(", "))
}

/// The value at this `x`, unless some part is undefined or so large that rounding would hide a mistake.
fn value(store: &Store, term: Term, x: f64) -> Option<f64> {
    let args = store.args(term).map(|arg| value(store, arg, x)).collect::<Option<Vec<_>>>()?;
    let result = match (store.node(term), &args[..]) {
        (Node::Int(number), _) => number as f64,
        (Node::Float(number), _) => number,
        (Node::Symbol("x"), _) => x,
        (Node::Symbol("y"), _) => 1.37,
        (Node::Apply(heads::ADD), _) => args.iter().sum(),
        (Node::Apply(heads::MUL), _) => args.iter().product(),
        (Node::Apply(heads::SUB), [left, right]) => left - right,
        (Node::Apply(heads::DIV), [left, right]) => left / right,
        (Node::Apply(heads::POW), [base, exponent]) => base.powf(*exponent),
        (Node::Apply(heads::NEG), [arg]) => -arg,
        (Node::Apply(heads::SIN), [arg]) => arg.sin(),
        (Node::Apply(heads::COS), [arg]) => arg.cos(),
        (Node::Apply(heads::EXP), [arg]) => arg.exp(),
        (Node::Apply(heads::LOG), [arg]) => arg.ln(),
        _ => panic!("{} is left in a result", store.print(term)),
    };
    (result.abs() < 1e5).then_some(result)
}

/// The derivative by central differences, where two step sizes agree on it.
fn slope(store: &Store, term: Term, x: f64) -> Option<f64> {
    let quotient = |step: f64| Some((value(store, term, x + step)? - value(store, term, x - step)?) / (2.0 * step));
    let (coarse, fine) = (quotient(1e-4)?, quotient(1e-5)?);
    is_close(coarse, fine, 1e-6).then_some(fine)
}

fn is_close(left: f64, right: f64, tolerance: f64) -> bool {
    (left - right).abs() <= tolerance * (1.0 + left.abs())
}

/// Asserts that simplifying keeps the value, and that differentiating gives the slope.
fn check_random_expressions(count: u64, mut rewrite: impl FnMut(&mut Store, Term) -> Term) {
    let mut compared = 0;
    for seed in 0..count {
        let mut store = Store::new(&algebra::SIGNATURE);
        let text = random_expression(&mut Rng::with_seed(seed), 4);
        let [term, derivative] = [text.clone(), format!("D({text}, x)")].map(|text| store.parse(&text).unwrap());
        let [simple, derivative] = [term, derivative].map(|term| rewrite(&mut store, term));
        for x in [0.43, 1.21, -0.79] {
            let values = value(&store, term, x).zip(value(&store, simple, x));
            let slopes = slope(&store, term, x).zip(value(&store, derivative, x));
            for (expected, found) in values.into_iter().chain(slopes) {
                assert!(is_close(expected, found, 1e-5), "{text} at {x}: {expected} became {found}");
                compared += 1;
            }
        }
    }
    assert!(compared > 3 * count, "only {compared} of {} values could be compared", 6 * count);
}

#[test]
fn generated_code_keeps_values_and_finds_slopes() {
    let mut matcher = algebra::matcher();
    check_random_expressions(1500, |store, term| matcher.rewrite(store, term, Strategy::Innermost).unwrap());
    check_random_expressions(200, |store, term| matcher.rewrite(store, term, Strategy::Outermost).unwrap());
}

#[test]
fn the_interpreters_keep_values_and_find_slopes() {
    let set = Set::load(SET).unwrap();
    for mut matcher in [set.matcher(Hooks::new()).unwrap(), set.one_to_one_matcher(Hooks::new()).unwrap()] {
        check_random_expressions(200, |store, term| matcher.rewrite(store, term, Strategy::Innermost).unwrap());
    }
}

#[test]
fn results_have_their_textbook_form() {
    for (text, expected) in [
        ("Add(x, Mul(2, x), y, Neg(y))", "Mul(3, x)"),
        ("Sub(Mul(2, Add(x, y)), Mul(2, x))", "Mul(2, y)"),
        ("Mul(x, x, Pow(x, 3), Div(y, y))", "Pow(x, 5)"),
        ("Pow(Mul(2, x, Pow(y, 2)), 3)", "Mul(8, Pow(x, 3), Pow(y, 6))"),
        ("Add(1, 0.5, Div(6, 3), Div(1, 4.0))", "3.75"),
        ("Div(1, 3)", "Pow(3, -1)"),
        ("Add(9223372036854775807, 1)", "Add(1, 9223372036854775807)"),
        ("Mul()", "1"),
        ("D(Add(Pow(x, 3), Mul(5, x), y), x)", "Add(5, Mul(3, Pow(x, 2)))"),
        ("D(Mul(x, Sin(x), y), x)", "Add(Mul(Cos(x), x, y), Mul(Sin(x), y))"),
    ] {
        assert_eq!(simplified(text), expected, "{text}");
    }
}

#[test]
fn expanding_gives_the_multinomial_coefficients() {
    assert_eq!(simplified("Expand(Mul(Add(a, b), Sub(a, b)))"), "Add(Mul(-1, Pow(b, 2)), Pow(a, 2))");
    assert_eq!(simplified("Expand(Mul(x, Pow(Add(x, 1), 2)))"), "Add(Mul(2, Pow(x, 2)), Pow(x, 3), x)");
    let expanded = simplified("Expand(Pow(Add(a, b, c, d), 12))");
    assert!(expanded.contains("Mul(369600, Pow(a, 3), Pow(b, 3), Pow(c, 3), Pow(d, 3))"));
    // All terms but the four pure powers are products.
    assert_eq!(expanded.matches("Mul(").count(), 455 - 4);
}
