use crate::{Sandbox, entries, set_with};

/// The names of the warnings, after checking that none is fatal.
fn warnings(set: &str) -> Vec<String> {
    let outcome = Sandbox::with(&[("s.ron", set)]).run("check s.ron");
    assert_eq!(outcome.status, 0, "{}", outcome.err);
    outcome.err.lines().filter_map(|line| Some(line.strip_prefix("warning[")?.split_once(']')?.0.into())).collect()
}

#[track_caller]
fn check(cases: &[&[&str]], expected: &[&str]) {
    cases.iter().for_each(|lines| assert_eq!(warnings(&entries(lines)), expected, "{lines:?}"));
}

#[test]
fn duplicates_are_found_whatever_the_names_and_the_order() {
    check(
        &[
            &["f(?x, ?y)", "f(?p, ?q)"],
            &["bag(g(?x), a)", "bag(a, g(?y))"],
            &["?x when ?x > 1 && ?x < 5", "?y when ?y < 5 && ?y > 1"],
        ],
        &["duplicate-pattern"],
    );
    check(
        &[
            &["f(?x, ?y)", "f(?x, ?x)"],
            &["f(g(?x), a)", "f(a, g(?x))"],
            &["f(?x, ?y) when ?x > 1", "f(?x, ?y) when ?y > 1"],
        ],
        &[],
    );
}

#[test]
fn preemption_is_claimed_only_when_certain() {
    check(
        &[
            &["f(?x) => a", "f(g(?y)) => b"],
            &["f(?x) => a", "f(?x) => b"],
            &["f(?x, ?x) => a", "f(g(?y), g(?y)) => b"],
            &["f(?r*, a) => a", "f(b, ?s+, a) => b"],
            &["bag(a, ?r*) => a", "bag(g(?y), a, b) => b"],
            &["f(?x:Matrix) => a", "f(I) => b"],
            &["f(?x, _) when ?x > 1 => a", "f(?y, a) when ?y > 1 && ?y < 9 => b"],
        ],
        &["preempted-rule"],
    );
    check(
        &[
            &["f(?x) => 1 / ?x", "f(?x) => b"],
            &["f(?x) => expand(?x)", "f(a) => b"],
            &["f(?x) when ?x > 1 => a", "f(?x) => b"],
            &["f(?x)", "f(a) => b"],
            &["f(?x, ?x) => a", "f(g(_), g(_)) => b"],
            &["f(?x) => a", "f(?x*) => b"],
            &["cat(?x @ _, a) => a", "cat(?y, a) => b"],
            &["f(pow(?x, ?y)) => a", "f(pow(?x, ?y=1)) => b"],
            &["f(a, ?r*) => a", "f(b, a) => b"],
        ],
        &[],
    );
}

#[test]
fn impossible_patterns_are_found() {
    let impossible = [
        "f(!_)",
        "f(?x:Int, ?x:Str)",
        "f(?x:Matrix) when is(?x, Vector)",
        "?x @ g(_) when ?x > 1",
        "?x when ?x > 5 && ?x < 3",
        "f(?x+) when len(?x) == 0",
        "?x when 1 > 2",
        "?x when cheap(?x) && !cheap(?x)",
        "?x @ f(?x)",
        "cat(a, ?x @ cat(a, b))",
    ];
    impossible.iter().for_each(|line| check(&[&[line]], &["never-matches"]));
    let possible = [
        "f(!_ | a)",
        "f(?x:Matrix, ?x:Square)",
        "?x when ?x > 1 && ?x < 2",
        "?x @ pow(?x, _=1)",
        "f((?x:Int)*, ?x:Str)",
    ];
    check(&[&possible], &[]);
}

#[test]
fn exponential_patterns_are_found() {
    check(&[&["bag(?x*, ?y*)"], &["f(sum(?x, ?y))"], &["bag(?x+, _*)"]], &["exponential-matches"]);
    check(
        &[&["f(?x*, ?y*)", "bag(?x, ?y*)", "sum(?x, ?y, g(?x))", "sum(?c, ?u) when free_of(?c, a)", "bag(_*, _*)"]],
        &[],
    );
}

#[test]
fn unused_declarations_are_found_and_silenced_one_by_one() {
    let set = entries(&["f(?m:Matrix, a) => g(pair(bag(), cat()), sum(pow(a, a), expand(a)))"]);
    let allowing = |names: &str| warnings(&set.replace("\"unused-declaration\"", names)).len();
    assert_eq!([allowing(""), allowing("\"unused-declaration:b\", \"unused-declaration:Vector\"")], [3, 1]);
}

#[test]
fn warnings_show_both_places_and_fail_only_on_request() {
    let twice = r#"(name: "first", pattern: "f(?x)"),
        (name: "second", pattern: "f(?y)", allow: [])"#;
    let silenced = twice.replace("[]", "[\"duplicate-pattern\"]");
    let sandbox = Sandbox::with(&[("s.ron", &set_with(twice)), ("silenced.ron", &set_with(&silenced))]);
    let denied = sandbox.run("check s.ron --deny-warnings");
    ["--> s.ron:12:35", "::: s.ron:11:26", "2 patterns, 1 warning"].iter().for_each(|part| denied.fails_with(part));
    assert!(sandbox.run("gen s.ron").output().contains("Second"));
    assert!(sandbox.run("check s.ron --deny-warnings --allow duplicate-pattern").output().contains("0 warnings"));
    assert!(sandbox.run("check silenced.ron --deny-warnings").output().contains("0 warnings"));
}

/// Checks that each line, as a set of its own, gets just these warnings.
#[track_caller]
fn check_each(lines: &[&str], expected: &[&str]) {
    lines.iter().for_each(|line| check(&[&[line]], expected));
}

#[test]
fn conjuncts_that_never_hold_are_found_by_their_kinds() {
    let never = [
        "f(?x) when ?x / 0.5 > 3",
        "f(?x:Str, ?y) when ?x <= ?y",
        "f(?x) when !(?x < a)",
        "f(?x) when g(?x) + 1 == 2",
        "f(?x) when g(?x) == 3",
        "f(?x:Int) when ?x == 1.0",
        "f(?x, ?y) when g(?x) == bag(?y)",
        "f(?x) when ?x % (2 - 2) == 0",
        "f(?x) when is(?x, Float) && -?x > 0",
        "f(?x @ (a | g(_))) when ?x * 2 > 0",
        "f(?x) when has(g(?x), sparse)",
        "f(?x) when is(?x + 1, Float)",
        "f(?x) when ?x != ?x",
        "?h(_) when ?h == 1",
    ];
    check_each(&never, &["never-matches"]);
    check_each(&["f(?x) when g(?x) != 0", "f(?x) when ?x > 1 || g(?x) == 0"], &["constant-test"]);
    let possible = [
        "f(?x:Float) when ?x > 1",
        "f(?x @ (_:Int | _:Float)) when ?x + 1 > 0",
        "f(?x:Float=1) when ?x + 1 > 0",
        "f(?r+) when sum(?r) + 1 > 0",
        "f(?x) when expand(?x) * 2 == 4",
        "f(?x @ pow(_, _=1)) when ?x > 0",
        "?h(_) when ?h == g",
    ];
    check_each(&possible, &[]);
}

#[test]
fn parts_without_a_value_are_found() {
    let valueless = [
        "f(?x:Float) => g(?x - 1)",
        "f(?x) => 9223372036854775807 + 1",
        "f(?x, ?y @ 0) => ?x / ?y",
        "f(?x) => g(?x) * 2",
        "f(?x) when ?x == a || ?x + 0.5 > 1",
    ];
    check_each(&valueless, &["no-value"]);
    let floats = entries(&["f(?x:Float+) => sum(?x)"]).replace("\"sum\":", "\"add\":");
    assert_eq!(warnings(&floats), ["no-value"]);
}

#[test]
fn loops_are_found_once() {
    check(
        &[
            &["f(?x) when cheap(?x) => f(?x)"],
            &["?x @ f(_) when cheap(?x) => g(?x)"],
            &["?x:Int => sum(?x, a)"],
            &["bag(?x, ?y) => bag(?y, ?x)"],
            &["f(?x, ?y) => f(?y, ?x)"],
            &["f(?x) => f(g(?x, ?x))"],
            &["f(?r*) => f(a, ?r)"],
            &["f(?n) => f(?n + 1)"],
            &["cat(a, ?x) => cat(a, b, ?x)"],
            &["f(0) => 1", "f(?x) => f(g(?x))"],
            &["f(0, ?x) => ?x", "f(1, ?x) => f(1, g(?x))"],
            &["f(?x) => g(?x)", "g(?y) => f(?y)"],
            &["f(?x) when ?x < 0 => g(?x)", "g(?y) => bag(?y)", "bag(?z) => pair(f(?z), a)"],
            &["f(?x) => g(?x)", "g(?y) => f(bag(?y))"],
        ],
        &["endless-rewriting"],
    );
    check(
        &[
            &["f(g(?x)) => g(f(?x))"],
            &["f(?x, ?y) when ?x > ?y => f(?y, ?x)"],
            &["f(?x, ?y) when cheap(?y) => f(?y, ?x)"],
            &["f(?x) => f(expand(?x))"],
            &["f(a) => b", "f(?x) => f(a)"],
            &["f(?n) => f(?n - 1)", "0 => a"],
            &["f(0) => 1", "f(?n) => g(?n, f(?n - 1))"],
            &["f(0) => 1", "f(?n) => f(g(?n))", "g(?n:Int) => ?n - 1"],
            &["f(?x, ?x) => a", "f(?x, ?y) => f(g(?x), ?y)"],
            &["f(?l*, ?x:Symbol, ?r*) => f(?l, g(?x), ?r)"],
            &["f(?x:Symbol, ?p, ?q, ?r, ?s) => f(?p, ?q, ?r, ?s, g(?x))"],
            &["?x @ cat(a, b) => cat(?x, b)"],
            &["sum(0, _+) => 0"],
        ],
        &[],
    );
}

#[test]
fn empty_applications_are_found() {
    let empty = ["sum(0, ?r*) => sum(?r)", "f(sum(?n:Int, ?r*)) => g(?n, cat(?r))"];
    check_each(&empty, &["empty-application"]);
    check(
        &[
            &["sum(0, ?r+) => sum(?r)"],
            &["sum(0, ?r*) when len(?r) > 0 => sum(?r)"],
            &["sum(0, ?r*) when len(?r) != 0 => sum(?r)"],
            &["f(sum(0, ?r*)) => g(?r)"],
            &["f(_:Int) => a", "f(sum(_:Int, ?r*)) => sum(?r)"],
            &["f(sum(0, ?r*)) => sum(?r)", "sum() => 0"],
        ],
        &[],
    );
}

#[test]
fn splices_that_break_an_arity_are_found() {
    let wrong = [
        "f(?r+) => pair(?r, a)",
        "f(?r?) => pair(?r, a)",
        "g(pair(?r*)) => pair(?r, a)",
        "f(?r*) when len(?r) < 3 => pair(?r)",
        "f(?r+) => pow(?r)",
    ];
    check_each(&wrong, &["wrong-arity"]);
    check(
        &[
            &["g(pair(a, ?r*)) => pair(?r, b)"],
            &["g(pair(?l*, ?r*)) => pair(?r, ?l)"],
            &["f(?r*) when len(?r) == 2 => pair(?r)"],
            &["f(?r*) when cheap(?r) => pair(?r)"],
            &["f(?r @ (_, _)) => pair(?r)"],
            &["f(?r?) => pow(a, ?r)"],
            &["f(_, _, _+) => a", "f(?x, ?r+) => pair(?x, ?r)"],
        ],
        &[],
    );
}

#[test]
fn each_warning_gives_the_mend_and_can_be_silenced() {
    for (line, name, mend) in [
        ("sum(?x, ?y)", "exponential-matches", "`?x @ _`"),
        ("sum(0, ?r*) => sum(?r)", "empty-application", "`?r+`"),
        ("g(bag(?r+)) => pair(?r, a)", "wrong-arity", "`bag(?r)`"),
        ("f(?x) => g(?x + 0.5)", "no-value", "`version: 2`"),
        ("f(?x) when g(?x) != 0", "constant-test", "an operation builds a term"),
        ("f(?x, ?y) => f(?y, ?x)", "endless-rewriting", "add a guard"),
    ] {
        let set = entries(&[line]);
        let silenced = set.replace("name: \"p0\",", &format!("name: \"p0\", allow: [{name:?}],"));
        let sandbox = Sandbox::with(&[("s.ron", &set), ("silenced.ron", &silenced)]);
        sandbox.run("check s.ron --deny-warnings").fails_with(mend);
        assert!(sandbox.run(&format!("check s.ron --allow {name}")).output().contains("0 warnings"));
        assert!(sandbox.run("check silenced.ron").output().contains("0 warnings"));
    }
}

#[test]
fn a_loop_is_found_at_the_end_of_many_rules_with_one_head() {
    let mut lines: Vec<_> = (0..2_000).map(|n| format!("f({n}, ?x) when 1 < 2 => f({}, g(?x))", n / 50 - 1)).collect();
    lines.push("f(a, ?x, ?y) => f(a, ?y, ?x)".into());
    let lines: Vec<_> = lines.iter().map(String::as_str).collect();
    assert_eq!(warnings(&entries(&lines)), ["endless-rewriting"]);
}

#[test]
fn explain_says_why_an_expression_has_no_value() {
    for (line, subject, expected) in [
        ("f(?x) when 1 + ?x * 2 > 0", "f(0.5)", "`?x * 2` has no value for ?x = 0.5: `?x` is a float, but arithmetic"),
        ("f(?x) when ?x != 1 && !(?x < 3)", "f(a)", "`?x < 3` has no value for ?x = a: `?x` is a symbol, but only"),
        ("f(?x) when (is(?x, Int) && ?x > 0) || -?x != 1", "f(a)", "`-?x` has no value for ?x = a"),
        ("f(?x, ?y) => g(?x / (?y - 1))", "f(4, 1)", "for ?x = 4, ?y = 1: the divisor `?y - 1` is zero"),
        ("f(?x) => ?x * ?x", "f(4294967296)", "the result for 4294967296 and 4294967296 does not fit in 64 bits"),
        ("f(?x) => g(expand(?x), ?x + 1)", "f(g())", "`?x + 1` has no value for ?x = g(): `?x` is an application"),
        ("f(?r*) when sum(?r) > 0", "f(1, b)", "`sum(?r)` has no value for ?r = [1, b]: the element b is a symbol"),
    ] {
        let set = entries(&[line]).replace("\"sum\":", "\"add\":");
        let output = Sandbox::with(&[("s.ron", &set)]).run(&format!("explain s.ron p0 '{subject}'")).output();
        assert!(output.contains(expected), "{output}");
    }
}

#[test]
fn a_pattern_whose_subjects_are_all_huge_is_still_checked() {
    let doublings: Vec<_> = (0..60).map(|n| format!("?v{} @ g(?v{n}, ?v{n})", n + 1)).collect();
    check_each(&[&format!("f(?v0, {}) => ?v60 / 0", doublings.join(", "))], &["no-value"]);
}
