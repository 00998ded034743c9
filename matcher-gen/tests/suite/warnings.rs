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
            &["pow(?x, ?y) => a", "pow(?x, ?y=1) => b"],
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
