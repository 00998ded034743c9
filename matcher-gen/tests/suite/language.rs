//! Cases with known answers, on both interpreters. Generated code is compared with them in the conformance crate.

use crate::{Sandbox, entries};

#[track_caller]
fn check(line: &str, subject: &str, expected: &[&str]) {
    let sandbox = Sandbox::with(&[("s.ron", &entries(&[line]))]);
    for engine in ["net", "one-to-one"] {
        let output = sandbox.feed(&format!("match s.ron --engine {engine}"), subject.as_bytes()).output();
        let found: Vec<_> = output
            .lines()
            .filter_map(|line| line.strip_prefix("  p0"))
            .map(|rest| rest.trim_start_matches(": "))
            .collect();
        assert_eq!(found, expected, "{line} on {subject} by {engine}");
    }
}

#[test]
fn laws_shape_argument_lists() {
    check("f(_*, _*)", "f(a, b)", &[""]);
    check("bag(?x, ?r*)", "bag(b, a, a)", &["?x = a, ?r = [a, b]", "?x = b, ?r = [a, a]"]);
    check("cat(?x, cat(b, ?y @ _))", "cat(a, cat(a, b), c)", &["?x = cat(a, a), ?y = c"]);
    check("sum(?c=0, pow(?x:Symbol, ?n=1))", "z", &["?c = 0, ?x = z, ?n = 1"]);
    check("sum(?r*)", "sum(b, a)", &["?r = [a, b]"]);
    check("?h(a, ?x)", "bag(b, a)", &["?h = bag, ?x = b"]);
    check("f(bag(?s*), g(?s*))", "f(bag(a, b), g(b, a))", &["?s = [b, a]"]);
}

#[test]
fn a_guard_sees_a_sequence_in_the_order_of_its_first_occurrence() {
    let (unordered_first, subject) = ("f(bag(?s*), g(?s*))", "f(bag(a, b), g(b, a))");
    check(&format!("{unordered_first} when f(?s) == f(a, b)"), subject, &["?s = [b, a]"]);
    check(&format!("{unordered_first} when f(?s) == f(b, a)"), subject, &[]);

    let (ordered_first, subject) = ("f(g(_*, ?s*, _*), bag(?s*))", "f(g(c, b, a, c), bag(a, b))");
    check(&format!("{ordered_first} when f(?s) == f(b, a)"), subject, &["?s = [b, a]"]);
    check(&format!("{ordered_first} when f(?s) == f(a, b)"), subject, &[]);

    let padding = "c, ".repeat(70);
    let far_apart = format!("f(bag(a, b), g({padding}b, a, c))");
    check("f(bag(?s*, _*), g(_*, ?s*, _)) when f(?s) == f(a, b)", &far_apart, &["?s = [b, a]"]);

    // In a commutative list, a single item goes before a sequence.
    check("bag(?s*, g(?s*)) when f(?s) == f(b, a)", "bag(a, b, g(b, a))", &["?s = [b, a]"]);
}

#[test]
fn alternatives_repetitions_negations_and_contexts() {
    check("f(?x:Int | ?y)", "f(1)", &["?y = 1", "?x = 1"]);
    check("f((?x)+, ?r @ (!a, _)*)", "f(b, b, c, a)", &["?x = b, ?r = [c, a]"]);
    check(
        "?c{g(?x)}",
        "bag(g(a), g(a), g(g(b)))",
        &[
            "?c = bag(_, g(a), g(a)), ?x = g(b)",
            "?c = bag(_, g(a), g(g(b))), ?x = a",
            "?c = bag(g(_), g(a), g(a)), ?x = b",
        ],
    );
}

#[test]
fn a_default_that_the_subject_spells_out_gives_one_match() {
    check("f(?o=0, _*)", "f(0, a)", &["?o = 0"]);
    check("bag(?o=1, _*)", "bag(1, 1)", &["?o = 1"]);
    check("f(?p=0, ?q=0)", "f(0)", &["?p = 0, ?q = 0"]);
}

#[test]
fn a_guard_without_a_value_is_false() {
    check("f(?x) when !(?x < 1)", "f(a)", &[]);
    check("f(?x) when 1 / ?x == 0 || ?x == 0", "f(0)", &[]);
    check("f(?x) when ?x == 0 || 1 / ?x == 0", "f(0)", &["?x = 0"]);
    check("f(?x) when -?x != 0", "f(-9223372036854775808)", &[]);
    check("f(?x) when ?x % -1 == 0 && -7 / 2 == -3", "f(-9223372036854775808)", &["?x = -9223372036854775808"]);
    check("f(?x) when ?x > 9007199254740992.0 && 1 != 1.0", "f(9007199254740993)", &["?x = 9007199254740993"]);
}

#[test]
fn declarations_hold_for_the_whole_subject_file() {
    check("f(?m:Matrix) when has(?m, sparse)", "f(A)\nf(B)\nA: Square [sparse]\nB: Square\nI: Square", &["?m = A"]);
    let sandbox = Sandbox::with(&[("s.ron", &entries(&["a"]))]);
    let outcome = sandbox.feed("match s.ron", b"I: Vector\nA: Vector\nA: Matrix\npair(a)\nB: [dense]");
    let causes = ["the set gives `I` another class", "an earlier line gives `A`", "`pair` takes 2", "<stdin>:5:5"];
    causes.iter().for_each(|cause| outcome.fails_with(cause));
}

#[test]
fn a_hook_with_more_parameters_than_rust_allows_gets_no_method() {
    let text =
        r#"(predicates: {"wide": 70000, "narrow": 1}, patterns: [(name: "p", pattern: "?x", when: "narrow(?x)")])"#;
    let module = matcher_gen::Set::from_ron(text).unwrap().generate();
    assert!(module.contains("fn narrow(") && !module.contains("fn wide("));
}
