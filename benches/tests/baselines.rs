//! A ratio means something only if the baseline does the same job as the generated module.

use benches::{Workload, anf, peephole};
use generated::peephole::heads;
use matcher_rt::{Build, Store, Strategy, Term, Terms};
use std::collections::BTreeSet;

fn assert_same_first_matches(store: &Store, subjects: &[Term]) {
    let mut matcher = generated::peephole::matcher();
    for &subject in subjects {
        // `Match` has no `==`, but its debug text shows the pattern and every binding.
        let expected = format!("{:?}", matcher.first_match(store, subject).unwrap());
        assert_eq!(format!("{:?}", peephole::first_match(store, subject)), expected, "{}", store.print(subject));
    }
}

#[test]
fn peephole_agrees_on_the_subjects() {
    let Workload { store, subjects, .. } = Workload::load("peephole");
    assert_same_first_matches(&store, &subjects);
}

/// Few distinct leaves make patterns overlap, which tests their priorities.
#[test]
fn peephole_agrees_on_small_terms() {
    use heads::{ADD, AND, DIV, EQ, LT, MUL, OR, SHL, SHR, SUB, XOR};
    let mut store = Store::new(&generated::peephole::SIGNATURE);
    let mut operands = ["x", "0", "1", "-1", "2", "32", "Neg(x)", "Not(x)", "Not(Not(x))"].map(String::from).to_vec();
    for head in ["Add", "And", "Div", "Mul", "Or", "Shl", "Shr", "Sub", "Xor"] {
        operands.extend(["x, x", "x, 0", "x, 32", "32, x", "x, Neg(x)"].map(|args| format!("{head}({args})")));
    }
    let operands: Vec<_> = operands.iter().map(|text| store.parse(text).unwrap()).collect();
    let mut subjects = Vec::new();
    for head in [ADD, AND, DIV, EQ, LT, MUL, OR, SHL, SHR, SUB, XOR] {
        for &left in &operands {
            subjects.extend(operands.iter().map(|&right| store.apply(head, &[left, right])));
        }
    }
    assert_same_first_matches(&store, &subjects);
}

#[test]
fn peephole_subjects_reach_every_rule_and_often_none() {
    let Workload { store, subjects, .. } = Workload::load("peephole");
    let found: Vec<_> = subjects.iter().filter_map(|&subject| peephole::first_match(&store, subject)).collect();
    let rules: BTreeSet<_> = found.iter().map(|found| found.name()).collect();
    assert_eq!(rules.len(), include_str!("../../patterns/peephole.ron").matches("name:").count());
    assert!((30..70).contains(&(100 * found.len() / subjects.len())));
}

#[test]
fn anf_agrees_on_the_subjects() {
    let Workload { mut store, subjects, .. } = Workload::anf();
    let mut matcher = generated::anf::matcher();
    assert!(!subjects.is_empty());
    for subject in subjects {
        let expected = matcher.rewrite(&mut store, subject, Strategy::Innermost).unwrap();
        assert_eq!(anf::normal_form(&mut store, subject), expected, "{}", store.print(subject));
    }
}

#[test]
#[should_panic(expected = "at most 64 variables")]
fn anf_refuses_more_variables_than_it_has_bits() {
    let mut store = Store::new(&generated::anf::SIGNATURE);
    let variables: Vec<_> = (0..65).map(|number| store.symbol(&format!("p{number}"))).collect();
    let formula = store.apply(generated::anf::heads::AND, &variables);
    anf::normal_form(&mut store, formula);
}

#[test]
fn the_direct_simplifier_agrees_where_nothing_cancels() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut matcher = generated::simplify::matcher();
    let words = |expr: &benches::simplify::Expr| {
        let text = format!("{expr:?}");
        let mut words: Vec<_> = text.split(['(', ')', ',', ' ']).map(String::from).collect();
        words.sort();
        words
    };
    for has_redexes in [false, true].into_iter().cycle().take(400) {
        let before = benches::simplify::random(&mut rng, 8, has_redexes);
        let after = matcher.rewrite_tree(&before, matcher_rt::Strategy::Innermost).unwrap();
        // The two may nest a chain differently, so they are compared by the words that they hold.
        assert_eq!(words(&after), words(&benches::simplify::simplify(&before)));
        assert!(has_redexes || after == before);
    }
}
