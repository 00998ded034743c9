//! Sets and modules from releases still load, compile, and give the answers that they did.

use conformance::matches;
use conformance::released::{level2_big, level3, v1, v1_big};
use matcher_gen::Set;
use matcher_gen::internal::{Extent, one_to_one};
use matcher_rt::{Matcher, Store, Strategy, Terms, v1::Program};

/// A subject for each of the first patterns, in their order. `v1.ron` has only eight patterns.
const SUBJECTS: [&str; 12] = [
    "bag(a, a, b, z)",
    "f(sum(3, pow(sum(z, 1), 2)), z)",
    "bag(z, z, a)",
    "f(z, sum(a, b), bag(z), cat(a, b))",
    "f(z, a, a, z, z, 7, 1.5)",
    "bag(f(1), f(2, 3), \"s\", 'c d', 0.5, z)",
    "cat(2, b)",
    "f(f(bag(z, 0)), f(b))",
    "pair(h0(z, 1), z)",
    "pair(1, 2)",
    "h0(0, z)",
    "h1(1, z)",
];

fn check<P: Program<Store>>(set_file: &str, mut matcher: Matcher<P, Store>) {
    let set = Set::load(format!("src/released/{set_file}")).unwrap();
    let mut store = Store::new(set.signature());
    let subject = store.parse("f(f(cat(0, bag(a, a, b, z))), b)").unwrap();
    let result = matcher.rewrite(&mut store, subject, Strategy::Innermost).unwrap();
    assert_eq!(store.print(result), "f(cat(f(z, a)))");

    let program = matcher.into_program();
    let oracle = one_to_one(&set, 0, 1).unwrap();
    for (pattern, text) in (0..set.model().entries.len() as u32).zip(SUBJECTS) {
        let subject = store.parse(text).unwrap();
        let found = matches(&program, (&set, &store), subject, Extent::default(), u64::MAX).unwrap();
        assert!(found.iter().any(|found| found.pattern == pattern), "{text}");
        assert_eq!(Ok(found), matches(&oracle, (&set, &store), subject, Extent::default(), u64::MAX));
    }
}

#[test]
fn the_first_release_matches_and_rewrites() {
    check("v1.ron", v1::matcher());
    check("big.ron", v1_big::matcher());
}

#[test]
fn a_module_of_level_2_matches_and_rewrites() {
    check("big.ron", level2_big::matcher());
}

#[test]
fn a_module_of_level_3_rewrites() {
    let set = Set::load("src/released/level3.ron").unwrap();
    let mut store = Store::new(set.signature());
    for (subject, expected) in [
        ("max(s(z), z)", "s(s(s(z)))"),
        ("map(list(1, 3))", "mul(1.5, 3)"),
        ("map(list())", "1"),
        ("pick(list(3, 5))", "3"),
        ("test(a, s(f(a)), s(b))", "b"),
        ("iadd(b, a, b)", "a"),
        ("turn(iadd(t, yes, 7))", "list(t, 7)"),
    ] {
        let subject = store.parse(subject).unwrap();
        let result = level3::matcher().rewrite(&mut store, subject, Strategy::Innermost).unwrap();
        assert_eq!(store.print(result), expected);
    }
}
