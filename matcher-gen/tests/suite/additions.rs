//! Identities, commuting arguments, definitions, `matches`, comprehensions and version 2, on both interpreters.

use crate::errors::errors;
use crate::{Sandbox, entries};

const DECLARATIONS: &str = r#"
    version: 2,
    definitions: {
        "twice(?u)": "pair(?u, ?u)",
        "small(?n)": "?n >= 0 && ?n < 10",
        "wrapped(?list)": "[g(?each) for ?each in ?list]",
        "broken(?u)": "pair(?u)",
    },
    operations: {
        "mul": (associative: true, commutative: true, one_identity: true, identity: "1"),
        "iadd": (arity: 3, commutes: [1, 2]),"#;

fn set(lines: &[&str]) -> String {
    entries(lines).replacen("\n    operations: {", DECLARATIONS, 1)
}

/// What a command prints, which must be the same on both engines.
#[track_caller]
fn output(lines: &[&str], command: &str, subject: &str) -> String {
    let sandbox = Sandbox::with(&[("s.ron", &set(lines))]);
    let run = |engine| sandbox.feed(&format!("{command} s.ron --engine {engine}"), subject.as_bytes()).output();
    let [net, one_to_one] = ["net", "one-to-one"].map(run);
    assert_eq!(net, one_to_one, "{lines:?} on {subject}");
    net.trim_end().into()
}

#[track_caller]
fn check_matches(line: &str, subject: &str, expected: &[&str]) {
    let output = output(&[line], "match", subject);
    let found = output.lines().filter_map(|line| line.strip_prefix("  p0")).map(|rest| rest.trim_start_matches(": "));
    assert_eq!(found.collect::<Vec<_>>(), expected, "{line} on {subject}");
}

#[track_caller]
fn check_value(expression: &str, expected: Option<&str>) {
    let rule = format!("f(?xs*) => g({expression})");
    let expected = expected.map_or("f(3, 1, 2)".into(), |value| format!("g({value})"));
    assert_eq!(output(&[&rule], "rewrite", "f(3, 1, 2)"), expected, "{expression}");
}

#[test]
fn an_empty_application_is_its_identity() {
    check_matches("?x", "f(mul(), mul(a, mul()))", &["?x = f(1, mul(1, a))"]);
    assert_eq!(output(&["mul(1, ?r*) => mul(?r)"], "rewrite", "f(mul(1, 1), mul(1, a), 1)"), "f(1, a, 1)");
}

#[test]
fn two_arguments_commute() {
    check_matches("iadd(?t, ?x, a)", "iadd(z, a, b)", &["?t = z, ?x = b"]);
    check_matches("iadd(a, _, _)", "iadd(z, a, b)", &[]);
    check_matches("iadd(_, ?xs*)", "iadd(z, b, a)", &["?xs = [a, b]", "?xs = [b, a]"]);
    check_matches("?h(?x, _:Int*)", "iadd(z, 2, 1)", &["?h = iadd, ?x = z"]);
    check_matches("?h(_, ?x, _)", "iadd(z, a, a)", &["?h = iadd, ?x = a"]);
    check_matches("pair(?x, ?x)", "pair(iadd(z, b, a), iadd(z, a, b))", &["?x = iadd(z, a, b)"]);
}

#[test]
fn definitions_serve_in_every_field() {
    let rule = "f(twice(?n:Int), ?r*) when small(?n + 1) => twice(bag(wrapped(?r)))";
    assert_eq!(output(&[rule], "rewrite", "f(pair(8, 8), a)"), "pair(bag(g(a)), bag(g(a)))");
    assert_eq!(output(&[rule], "rewrite", "f(pair(9, 9), a)"), "f(pair(9, 9), a)");
}

#[test]
fn bits_branches_and_floats() {
    check_value("0xffff_ffff_ffff_ffff", Some("-1"));
    check_value("1 | 0b110 ^ 3 & 1 << 1 + 0", Some("5"));
    check_value("-8 >> 1", Some("-4"));
    check_value("1 << 64", None);
    check_value("1.0 & 1", None);
    check_value("if(len(?xs) == 3, a, 1 / 0)", Some("a"));
    check_value("if(a < 1, a, b)", None);
    check_value("7 / 2, 7 / 2.0, -0.0 * 1, -(0.0)", Some("3, 3.5, 0.0, 0.0"));
    check_value("1e308 * 10", None);
    check_value("if(\"B\" < \"a\" && is(0.5, Number), a, b)", Some("a"));
}

#[test]
fn comprehensions_map_filter_and_splice() {
    check_value("[?x * 2 for ?x in ?xs if ?x > 1]", Some("6, 4"));
    check_value("[[?x - ?y for ?y in ?xs if ?y < ?x] for ?x in ?xs]", Some("2, 1, 1"));
    check_value("len([?y for ?y in [?x * ?x for ?x in ?xs] if ?y > 3])", Some("2"));
    check_value("[6 / (?x - 1) for ?x in ?xs]", None);
    assert_eq!(output(&["bag(?r*) => f([g(?x) for ?x in ?r])"], "rewrite", "bag(z, b, 9)"), "f(g(9), g(b), g(z))");
}

#[test]
fn matches_binds_names_and_gives_a_match_for_each_way() {
    check_matches(
        "f(?x) when ?x matches bag(?y, _*) && ?y != b",
        "f(bag(a, b, z))",
        &["?x = bag(a, b, z), ?y = a", "?x = bag(a, b, z), ?y = z"],
    );
    check_matches("f(?n) when ?n + 1 matches ?k && ?k > 2", "f(2)", &["?n = 2, ?k = 3"]);
    check_matches("f(?x, ?r*) when !(g(?r) matches _{g(?x)})", "f(a, f(g(b)))", &["?x = a, ?r = [f(g(b))]"]);
    check_matches("f(?x, ?r*) when !(g(?r) matches _{g(?x)})", "f(a, f(g(a)))", &[]);
    check_matches("f(?r*) when mul(?r) matches 1", "f()", &["?r = []"]);
    check_matches("f(bag(?r*), ?x) when ?x matches g(?r*)", "f(bag(a, b), g(b, a))", &["?r = [b, a], ?x = g(b, a)"]);
}

#[test]
fn provided_binds_names_for_the_replacement_alone() {
    let size = ["f(g()) => 0", "f(g(_, ?r*)) provided f(g(?r)) matches ?n => ?n + 1"];
    assert_eq!(output(&size, "rewrite", "f(g(a, b, a))"), "3");
    check_matches(size[1], "f(g(a))", &["?r = []"]);
    // The first way gives a replacement without a value.
    assert_eq!(output(&["f(?x) provided ?x matches g(_*, ?n, _*) => 6 / ?n"], "rewrite", "f(g(0, 2))"), "3");
}

#[test]
fn a_step_that_changes_nothing_is_no_step() {
    assert_eq!(output(&["mul(0, _*) => 0"], "rewrite --trace", "0"), "0");
    assert_eq!(output(&["pair(?x, ?y) => pair(?y, ?x)", "pair(_, _) => b"], "rewrite", "pair(a, a)"), "b");
}

#[test]
fn one_pass_does_not_look_into_replacements() {
    assert_eq!(output(&["g(?x) => g(g(?x))"], "rewrite --strategy once", "f(g(g(a)), g(b))"), "f(g(g(g(a))), g(g(b)))");
}

#[test]
fn a_call_fails_only_where_the_answer_needs_it() {
    let rules =
        ["f(a, _) => b", "f(?x, 1) when cheap(?x) => a", "g(?x) => expand(?x)", "pair(?x, _) provided cheap(?x) => a"];
    assert_eq!(output(&rules, "rewrite", "bag(f(a, 1), f(b, 2))"), "bag(b, f(b, 2))");
    assert_eq!(output(&rules, "match --first", "f(a, 1)"), "f(a, 1)\n  p0");
    assert_eq!(output(&rules, "match", "g(a)"), "g(a)\n  p2: ?x = a");

    let sandbox = Sandbox::with(&[("s.ron", &set(&rules))]);
    for (command, hook) in [
        ("match s.ron 'f(a, 1)'", "the predicate `cheap`"),
        ("rewrite s.ron 'f(b, 1)'", "the predicate `cheap`"),
        ("rewrite s.ron 'f(g(a))'", "the function `expand`"),
        ("rewrite s.ron 'pair(a, b)'", "the predicate `cheap`"),
    ] {
        for engine in ["net", "one-to-one"] {
            let outcome = sandbox.run(&format!("{command} --engine {engine}"));
            outcome.fails_with(hook);
            outcome.fails_with("--skip-hooks");
            assert_eq!(outcome.out, "");
        }
    }
    let skipping = sandbox.run("rewrite s.ron 'g(f(a, 1))' --skip-hooks");
    assert_eq!(skipping.err, "skipped 3 patterns with calls of your own code: `p1`, `p2`, `p3`\n");
    assert_eq!(skipping.output(), "g(b)\n");
}

#[test]
fn the_trait_uses_the_names_of_parameters() {
    let set = matcher_gen::Set::from_ron(r#"(predicates: { "fits": ["type", "scope"] }, patterns: [])"#).unwrap();
    let module = set.generate();
    assert!(module.contains("type_: Value<S::Term>") && module.contains("scope_2: Value<S::Term>"), "{module}");
}

#[test]
fn misuse_is_an_error_at_its_place() {
    for (line, cause, underlined) in [
        ("f(?x) when !(?x matches g(?y))", "`?y` is not bound here", "?y"),
        ("f(?x) when ?x matches _*", "must take exactly one term", "_*"),
        ("f(?x) when ?x matches (g(?y) | a) => ?y", "some matches leave `?y` unbound", "?y"),
        ("f(?x*) => [?y for ?y in ?x]", "this is a sequence", "[?y for ?y in ?x]"),
        ("f(?x*) => g([a for ?x in ?x])", "`?x` is bound already", "?x"),
        ("f(?x*) => g([a for ?y in ?x], ?y)", "does not bind `?y`", "?y"),
        ("f(?x) => if(?x, a, b)", "expected a truth value", "?x"),
        ("twice(a, b)", "`twice` takes 1 argument, but has 2", "twice"),
        ("f(?x) => 0x1_0000_0000_0000_0000", "64", "0x1_0000_0000_0000_0000"),
    ] {
        let found = errors(&set(&[line]));
        assert!(
            matches!(&found[..], [(title, place)] if title.contains(cause) && place == underlined),
            "{line}: {found:?}"
        );
    }
    let report = matcher_gen::Set::from_ron(&set(&["f(broken(a))"])).unwrap_err().to_string();
    assert!(
        report.contains("f(broken(a))") && report.contains("\"pair(?u)\"") && report.contains("in this definition"),
        "{report}"
    );
}

#[test]
fn faulty_declarations_are_errors() {
    for (fields, cause) in [
        (r#"operations: { "f": (commutes: [0, 1]) }"#, "arity"),
        (r#"operations: { "f": (arity: 2, commutes: [0, 2]) }"#, "2"),
        (r#"operations: { "f": (arity: 2, commutative: true, commutes: [0, 1]) }"#, "law"),
        (r#"operations: { "f": (identity: "f(1)") }"#, "atom"),
        (r#"definitions: { "d(?x)": "?y" }"#, "not a parameter"),
        (r#"definitions: { "d()": "e()", "e()": "1" }"#, "not defined yet"),
        (r#"operations: { "d": () }, definitions: { "d()": "1" }"#, "already an operation"),
    ] {
        let found = errors(&format!("({fields}, patterns: [])"));
        assert!(matches!(&found[..], [(title, _)] if title.contains(cause)), "{fields}: {found:?}");
    }
}

#[test]
fn explain_graph_and_check_know_the_additions() {
    let lines =
        ["f(?x) when ?x matches g(?y) && 1 << ?y matches ?k && ?k > 4", "iadd(_, ?r*) => f([1 / ?x for ?x in ?r])"];
    let sandbox = Sandbox::with(&[("s.ron", &set(&lines))]);
    for (command, expected) in [
        ("explain s.ron p0 'f(g(3))'", "with ?x = g(3), ?y = 3, ?k = 8"),
        ("explain s.ron p0 'f(a)'", "this conjunct is false for ?x = a"),
        ("explain s.ron p0 'f(g(2))'", "this conjunct is false for ?k = 4"),
        ("explain s.ron p0 'f(g(64))'", "`1 << ?y` has no value for ?y = 64: a distance must be from 0 to 63"),
        ("explain s.ron p1 'iadd(a, 0, 1)'", "has none for some element"),
        ("graph s.ron", "where (1 << "),
        ("graph s.ron", "orders(t)"),
        ("check s.ron", "0 warnings"),
    ] {
        let output = sandbox.run(command).output();
        assert!(output.contains(expected), "{command}: {output}");
    }
}

#[test]
fn warnings_follow_the_additions() {
    for (line, expected) in [
        ("f(?x) => g(?x + 0.5)", ""),
        ("mul(1, ?r*) => mul(?r)", ""),
        ("f(?x:Number) when ?x == 0.5", ""),
        ("f(?x) when if(?x == a, 1 / 0, 1) == 1", "warning[no-value]"),
        ("f(?x:Number) when is(?x, Str)", "warning[never-matches]"),
        ("f(?x) => g(?x << 64)", "warning[no-value]"),
        ("iadd(?t, ?x, ?y) => iadd(?t, ?x, ?y)", "warning[endless-rewriting]"),
    ] {
        let outcome = Sandbox::with(&[("s.ron", &set(&[line]))]).run("check s.ron");
        assert_eq!((outcome.status, outcome.err.split(':').next()), (0, Some(expected)), "{line}: {}", outcome.err);
    }
}

#[test]
fn explain_tells_of_a_match_that_rewriting_may_not_use() {
    let rules = ["g(?x) provided ?x == 2 => a", "bag(?x, ?y) => bag(?y, ?x)", "g(?x) => ?x"];
    let sandbox = Sandbox::with(&[("s.ron", &entries(&rules))]);
    assert!(sandbox.run("explain s.ron p0 g(1)").output().contains("only if `provided` holds"));
    assert!(sandbox.run("explain s.ron p1 bag(a,b)").output().contains("is this very term"));
    assert_eq!(sandbox.run("explain s.ron p2 g(1)").output(), "`p2` matches g(1) with ?x = 1\n");
}

#[test]
fn a_condition_that_waits_for_itself_is_named_at_a_limit() {
    let sandbox = Sandbox::with(&[("s.ron", &entries(&["g(?x) provided g(?x) == 1 => 1"]))]);
    for engine in ["net", "one-to-one"] {
        sandbox
            .run(&format!("rewrite s.ron g(1) --max-size 1000 --engine {engine}"))
            .fails_with("\"p0\", which may loop");
    }
}
