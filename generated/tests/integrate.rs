//! The integrator of `patterns/integrate.ron`, with the hooks and the checker of its example.

#[path = "../examples/integrate/check.rs"]
mod check;
#[path = "../examples/integrate/convert.rs"]
mod convert;
#[path = "../examples/integrate/dual.rs"]
mod dual;
#[path = "../examples/integrate/hooks.rs"]
mod hooks;
#[path = "../examples/integrate/hypergeometric.rs"]
mod hypergeometric;
#[path = "../examples/integrate/polynomial.rs"]
mod polynomial;
#[path = "../examples/integrate/rational.rs"]
mod rational;

use check::{Verdict, judge};
use generated::integrate::{self, Hooks as _};
use hooks::Algebra;
use matcher_gen::{Hooks, Set, read_subjects};
use matcher_rt::{Store, Strategy, Term, Terms};

const SET: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../patterns/integrate.ron");
const SUBJECTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../patterns/integrate.subjects.txt");

const LINEAR: &str = "Plus(d, Times(e, x))";
const QUADRATIC: &str = "Plus(a, Times(b, x), Times(c, Power(x, 2)))";

fn integrate(integrand: &str) -> (Verdict, String) {
    let mut store = Store::new(&integrate::SIGNATURE);
    let integral = store.parse(&format!("Int({integrand}, x)")).unwrap();
    let mut matcher = integrate::matcher(Algebra);
    matcher.set_step_limit(100_000);
    let result = matcher.rewrite(&mut store, integral, Strategy::Innermost).expect(integrand);
    (judge(&store, integral, result), store.print(result))
}

/// Integrates u^m v^n for exponents from -5/2 to 2, which reach every recurrence.
///
/// `is_elementary` gets 2 m and 2 n, and says whether the result does without hypergeometric functions.
fn sweep(u: &str, v: &str, is_elementary: impl Fn(i32, i32) -> bool) {
    for m in -5..=4 {
        for n in -5..=4 {
            let integrand = format!("Times(Power({u}, Rational({m}, 2)), Power({v}, Rational({n}, 2)))");
            let (verdict, result) = integrate(&integrand);
            assert_eq!((verdict, !result.contains("F1(")), (Verdict::Solved, is_elementary(m, n)), "{integrand}");
        }
    }
}

fn unless_elliptic(twice_m: i32, twice_p: i32) -> bool {
    twice_m % 2 == 0 || twice_p % 2 == 0
}

/// All of the set's own subjects are solved, but for the last two.
fn assert_solves_subjects(mut store: Store, mut rewrite: impl FnMut(&mut Store, Term) -> Term) {
    let subjects = read_subjects(SUBJECTS, &mut store).unwrap();
    assert!(subjects.len() >= 40);
    for (index, &subject) in subjects.iter().enumerate() {
        let expected = if index < subjects.len() - 2 { Verdict::Solved } else { Verdict::NoRule };
        let result = rewrite(&mut store, subject);
        assert_eq!(judge(&store, subject, result), expected, "{}", store.print(subject));
    }
}

fn closures() -> Hooks<'static, Store> {
    Hooks::new()
        .predicate("constant", |scope, args| Algebra.constant(scope, args[0]))
        .predicate("linear", |scope, args| Algebra.linear(scope, args[0], args[1]))
        .predicate("quadratic", |scope, args| Algebra.quadratic(scope, args[0]))
        .predicate("even", |scope, args| Algebra.even(scope, args[0]))
        .predicate("negative", |scope, args| Algebra.negative(scope, args[0]))
        .predicate("less", |scope, args| Algebra.less(scope, args[0], args[1]))
        .function("expand", |scope, args| Algebra.expand(scope, args[0]))
        .function("derivative", |scope, args| Algebra.derivative(scope, args[0]))
        .function("discriminant", |scope, args| Algebra.discriminant(scope, args[0]))
        .function("resultant", |scope, args| Algebra.resultant(scope, args[0], args[1]))
        .function("quotient", |scope, args| Algebra.quotient(scope, args[0], args[1]))
        .function("coefficients", |scope, args| Algebra.coefficients(scope, args[0], args[1]))
        .function("order", |scope, args| Algebra.order(scope, args[0]))
        .function("cofactor", |scope, args| Algebra.cofactor(scope, args[0]))
        .function("stride", |scope, args| Algebra.stride(scope, args[0]))
        .function("deflate", |scope, args| Algebra.deflate(scope, args[0], args[1]))
        .function("substitute", |scope, args| Algebra.substitute(scope, args[0], args[1]))
}

#[test]
fn generated_code_solves_the_subjects() {
    let mut matcher = integrate::matcher(Algebra);
    let store = Store::new(&integrate::SIGNATURE);
    assert_solves_subjects(store, |store, term| matcher.rewrite(store, term, Strategy::Innermost).unwrap());
}

#[test]
fn the_net_interpreter_solves_the_subjects() {
    let set = Set::load(SET).unwrap();
    let mut matcher = set.matcher(closures()).unwrap();
    let store = Store::new(set.signature());
    assert_solves_subjects(store, |store, term| matcher.rewrite(store, term, Strategy::Innermost).unwrap());
}

#[test]
fn the_one_to_one_interpreter_solves_the_subjects() {
    let set = Set::load(SET).unwrap();
    let mut matcher = set.one_to_one_matcher(closures()).unwrap();
    let store = Store::new(set.signature());
    assert_solves_subjects(store, |store, term| matcher.rewrite(store, term, Strategy::Innermost).unwrap());
}

#[test]
fn simple_integrals_have_their_textbook_form() {
    assert_eq!(integrate("Times(3, Power(x, 2))").1, "Power(x, 3)");
    assert_eq!(integrate("Power(x, -1)").1, "Log(x)");
    assert_eq!(integrate("Power(Plus(1, Power(x, 2)), -1)").1, "ArcTan(x)");
}

#[test]
fn two_linear_factors() {
    for other in ["x", "Plus(a, Times(b, x))", "Plus(3, Times(-2, x))", "Plus(Times(2, d), Times(2, e, x))"] {
        sweep(other, LINEAR, |_, _| true);
    }
}

#[test]
fn a_linear_and_a_quadratic_factor() {
    sweep(LINEAR, QUADRATIC, unless_elliptic);
    sweep("Plus(1, Times(2, x))", "Plus(3, Times(-1, x), Times(2, Power(x, 2)))", unless_elliptic);
}

#[test]
fn a_quadratic_with_a_missing_term() {
    sweep("x", "Plus(a, Times(c, Power(x, 2)))", unless_elliptic);
    sweep(LINEAR, "Plus(Times(b, x), Times(c, Power(x, 2)))", unless_elliptic);
}

#[test]
fn a_degenerate_quadratic_is_never_elliptic() {
    let square = "Plus(Power(a, 2), Times(2, a, b, x), Times(Power(b, 2), Power(x, 2)))";
    let multiple = "Plus(Power(d, 2), Times(-1, Power(e, 2), Power(x, 2)))";
    for quadratic in [square, multiple, "Times(c, Power(x, 2))"] {
        sweep(LINEAR, quadratic, |_, _| true);
    }
}

#[test]
fn an_uncovered_integrand_keeps_its_integral() {
    assert_eq!(integrate("Times(2, Sin(x))"), (Verdict::NoRule, "Times(2, Int(Sin(x), x))".to_owned()));
    assert_eq!(integrate("Power(x, x)").0, Verdict::NoRule);
}

#[test]
fn a_coefficient_that_may_be_zero_is_not_divided_by() {
    let zero = "Plus(Power(8, Rational(1, 2)), Times(-2, Power(2, Rational(1, 2))))";
    assert_eq!(integrate(&format!("Power(Plus(1, Times({zero}, x)), -1)")).0, Verdict::NoRule);
}

#[test]
fn overflow_declines() {
    // The discriminant is zero, but its terms do not fit in 64 bits.
    let square = "Plus(4000000000, Times(8000000000, x), Times(4000000000, Power(x, 2)))";
    for exponent in ["-1", "Rational(-1, 2)"] {
        assert_eq!(integrate(&format!("Power({square}, {exponent})")).0, Verdict::NoRule);
    }
}

#[test]
fn the_checker_rejects_wrong_antiderivatives() {
    let mut store = Store::new(&integrate::SIGNATURE);
    let integral = store.parse("Int(Times(2, a, x), x)").unwrap();
    for (result, expected) in [
        ("Plus(b, Times(a, Power(x, 2)))", Verdict::Solved),
        ("Times(1.0001, a, Power(x, 2))", Verdict::Wrong),
        ("Times(b, Power(x, 2))", Verdict::Wrong),
        ("Times(a, x, Power(Power(x, 2), Rational(1, 2)))", Verdict::Wrong),
        ("Times(Power(0, -1), x)", Verdict::Wrong),
        ("Unknown(x)", Verdict::Wrong),
    ] {
        let term = store.parse(result).unwrap();
        assert_eq!(judge(&store, integral, term), expected, "{result}");
    }
}

#[test]
fn the_checker_knows_elementary_cases_of_the_hypergeometric_functions() {
    let mut store = Store::new(&integrate::SIGNATURE);
    for (integrand, result) in [
        ("Power(Plus(1, Times(-9, x)), -1)", "Times(x, Hypergeometric2F1(1, 1, 2, Times(9, x)))"),
        ("Power(Plus(1, Power(x, 2)), -1)", "Times(x, AppellF1(0.5, 0.5, 0.5, 1.5, Times(-1, x, x), Times(-1, x, x)))"),
    ] {
        let integral = store.parse(&format!("Int({integrand}, x)")).unwrap();
        let [right, wrong] =
            [result.to_owned(), result.replace("(x, ", "(1.001, x, ")].map(|text| store.parse(&text).unwrap());
        assert_eq!([right, wrong].map(|term| judge(&store, integral, term)), [Verdict::Solved, Verdict::Wrong]);
    }
}

#[test]
fn the_checker_does_not_mistake_cancellation_for_an_error() {
    assert_eq!(integrate("Times(Power(x, 9), Power(Plus(a, Times(b, x)), 15))").0, Verdict::Solved);
}
