//! Rewrites that are cheap if nothing is done twice. Each has its result within a limit that a repeated search exceeds.

use crate::{Sandbox, entries};

fn list(head: &str, args: impl IntoIterator<Item = impl ToString>) -> String {
    format!("{head}({})", args.into_iter().map(|arg| arg.to_string()).collect::<Vec<_>>().join(", "))
}

fn rewritten(rules: &[&str], flags: &str, subject: &str) -> String {
    let sandbox = Sandbox::with(&[("s.ron", &entries(rules))]);
    sandbox.feed(&format!("rewrite s.ron {flags}"), subject.as_bytes()).output().trim_end().into()
}

#[test]
fn a_call_that_recurs_and_a_shared_subterm_are_counted_once() {
    let tower = ["f(0) => 1", "f(?n) => pair(f(?n - 1), f(?n - 1))", "pair(?x, ?x) => ?x"];
    for engine in ["net", "one-to-one"] {
        assert_eq!(rewritten(&tower, &format!("--max-steps 81 --engine {engine}"), "f(40)"), "1");
    }
    for strategy in ["innermost", "outermost", "once"] {
        let flags = format!("--max-steps 1 --strategy {strategy}");
        assert_eq!(rewritten(&["a => b"], &flags, "f(g(a), g(a), a)"), "f(g(b), g(b), b)");
    }
}

#[test]
fn calls_that_remembering_has_made_cheap_are_still_remembered() {
    let rules =
        ["pair(a, a) => a", "pair(g(?x), a) => g(pair(?x, a))", "f(0) => a", "f(?n) => pair(g(g(g(g(f(?n - 1))))), a)"];
    let expected = format!("{}a{}", "g(".repeat(8000), ")".repeat(8000));
    assert_eq!(rewritten(&rules, "--max-steps 100000", "f(2000)"), expected);
}

#[test]
fn a_shared_subterm_is_remembered_across_collections() {
    let flags = "--max-size 50 --max-steps 6002";
    let rules = ["f(0) => pair(a, a)", "f(?n) => f(?n - 1)", "g(0) => b", "g(?n) => g(?n - 1)"];
    assert_eq!(rewritten(&rules, flags, "cat(f(3000), g(3000), f(3000))"), "cat(pair(a, a), b, pair(a, a))");
}

#[test]
fn a_condition_that_fails_is_not_asked_again() {
    let rules = ["f(_:Int) => a", "f(g(?e)) provided f(?e) == a => a", "f(g(?e)) provided f(?e) == b => b"];
    let subject = format!("f({}z{})", "g(".repeat(3000), ")".repeat(3000));
    assert_eq!(rewritten(&rules, "--max-work 3000000", &subject), subject);
}

#[test]
fn a_condition_goes_on_where_it_waited() {
    let cases = [
        ("g(?l) provided ?l matches cat(_*, ?e @ _, _*) && f(?e) == a => a", format!("g({})", list("cat", 0..3000))),
        ("g(?p*, ?e, ?q*) provided f(?e) == a => a", list("g", 0..3000)),
        ("g(?xs*) provided len([?e for ?e in ?xs if f(?e) == a]) > 0 => a", list("g", 0..3000)),
    ];
    for (rule, subject) in cases {
        assert_eq!(rewritten(&[rule, "f(-1) => a"], "--max-work 600000", &subject), subject);
    }
    let subject = list("bag", (0..3000).chain([-1]));
    assert_eq!(
        rewritten(&["bag(?e, ?r*) provided f(?e) == a => len(?r)", "f(-1) => a"], "--max-work 600000", &subject),
        "3000"
    );
}

#[test]
fn redexes_among_siblings_do_not_rebuild_their_parent() {
    let subject = |head| list(head, (0..5000).map(|index| format!("g(g({index}))")));
    for strategy in ["outermost", "once"] {
        let flags = format!("--strategy {strategy} --max-work 400000");
        assert_eq!(rewritten(&["g(g(?x)) => ?x"], &flags, &subject("f")), list("f", 0..5000));
        let doubled = list("cat", (0..10_000).map(|index| index / 2));
        assert_eq!(rewritten(&["g(g(?x)) => cat(?x, ?x)"], &flags, &subject("cat")), doubled);
    }
}

#[test]
fn matches_looks_a_known_term_up() {
    let rule = "pair(bag(?l*), ?m) => len([?t for ?t in ?l if ?m matches bag(?t, _*)])";
    let subject = format!("pair({}, {})", list("bag", 0..2000), list("bag", 1000..3000));
    assert_eq!(rewritten(&[rule], "--max-work 1000000", &subject), "1000");
    // Plain backtracking compares the arguments in pairs, and is charged for that.
    let sandbox = Sandbox::with(&[("s.ron", &entries(&[rule]))]);
    sandbox.feed("rewrite s.ron --engine one-to-one --max-work 3000000", subject.as_bytes()).fails_with("work limit");
}

#[test]
fn every_spelling_of_a_repeat_is_linear() {
    let subject = list("sum", (0..4000).chain([7]));
    for pattern in ["sum(?x @ _, ?x, ?r*)", "sum(?x, ?x @ _, ?r*)", "sum(?x:Int, ?x, ?r*)"] {
        assert_eq!(rewritten(&[&format!("{pattern} => f(?x, len(?r))")], "--max-work 100000", &subject), "f(7, 3999)");
    }
}

#[test]
fn a_long_list_is_edited_in_place() {
    let rules = ["sum(pair(?k, ?m), pair(?k, ?n), ?r*) => sum(pair(?k, ?m + ?n), ?r)"];
    let subject = list("sum", (0..4000).map(|index| format!("pair({}, {index})", index % 2)));
    assert_eq!(rewritten(&rules, "--max-work 1500000", &subject), "sum(pair(0, 3998000), pair(1, 4000000))");
}

#[test]
fn equal_operands_are_edited_in_place_too() {
    let subject = list("sum", ["1"; 8000].into_iter().chain(["a"]));
    let cases = [
        ("sum(?m:Int, ?n:Int, ?r*) => sum(?m + ?n, ?r)", "sum(8000, a)"),
        ("sum(1, ?r+) => sum(?r)", "a"),
        ("sum(?x @ _, ?x, ?r*) => sum(?x, ?r)", "sum(1, a)"),
    ];
    for (rule, normal_form) in cases {
        assert_eq!(rewritten(&[rule], "--max-work 4000000", &subject), normal_form);
    }
}

#[test]
fn equal_operands_that_match_nothing_are_not_tried_in_pairs() {
    let rule = "sum(?m:Int, ?n:Int, ?r*) when ?m + ?n == 5 => sum(a, ?r)";
    let subject = list("sum", ["0"; 4000].into_iter().chain(["2", "3"]));
    assert_eq!(rewritten(&[rule], "--max-work 4000000", &subject), list("sum", ["0"; 4000].into_iter().chain(["a"])));
}

#[test]
fn a_comprehension_is_refused_by_a_limit_before_it_fills_the_memory() {
    let sandbox = Sandbox::with(&[("s.ron", &entries(&["cat(?x*) when len(?x) > 1 => g([f(?x, ?a) for ?a in ?x])"]))]);
    let subject = list("cat", 0..20_000);
    sandbox.feed("rewrite s.ron --max-size 20000 --max-work 0", subject.as_bytes()).fails_with("the size limit");
    sandbox.feed("rewrite s.ron --max-size 0 --max-work 10000000", subject.as_bytes()).fails_with("the work limit");
}

#[test]
fn a_subset_that_two_lists_share_is_warned_of() {
    let rule =
        "pair(bag(?both*, ?l*), bag(?both*, ?m*)) when len([?t for ?t in ?l if !free_of(?m, ?t)]) == 0 => len(?both)";
    let warnings = Sandbox::with(&[("s.ron", &entries(&[rule]))]).run("check s.ron").err;
    assert!(warnings.contains("can grow exponentially"), "{warnings}");
}
