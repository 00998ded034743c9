//! The limits hold, their errors name the cause, and what should be cheap stays within a small one.

use crate::{Sandbox, entries};

const ENGINES: [&str; 2] = ["net", "one-to-one"];

fn sandbox(rules: &[&str]) -> Sandbox {
    Sandbox::with(&[("s.ron", &entries(rules))])
}

fn list(items: impl Iterator<Item = impl ToString>) -> String {
    items.map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// `depth` applications around `bottom`. `open` gives the text of each, up to its last argument.
fn chain(depth: usize, open: impl Fn(usize) -> String, bottom: &str) -> String {
    format!("{}{bottom}{}", (0..depth).map(open).collect::<String>(), ")".repeat(depth))
}

#[test]
fn guards_are_charged_for_what_they_read() {
    // The search itself makes only 2,000 trips.
    let subject = format!("f({})", list(std::iter::repeat_n(1, 2000)));
    for guard in ["sum(?r) < 0", "!free_of(?r, 2)", "g(?r) == a"] {
        let sandbox = sandbox(&[&format!("f(?r*, _*) when {guard}")]);
        let run = |limit| sandbox.feed(&format!("match s.ron --json --max-work {limit}"), subject.as_bytes());
        run(100_000).fails_with(r#"the work limit of 100000 was reached, mostly by the pattern "p0""#);
        assert_eq!(run(10_000_000).output(), "{\"matches\": []}\n");
    }
}

#[test]
fn the_error_names_the_pattern_that_used_the_work() {
    let subject = format!("f(g({}))", list(0..400));
    let costly = "g(_*, ?x, _*, ?y, _*, ?z, _*)";
    let guard = "when ?x + ?y + ?z < 0";
    let alone = sandbox(&["f(g(_*, a, _*))", &format!("f({costly}) {guard}"), "f(g(_*, b, _*))"]);
    for engine in ENGINES {
        let line = format!("match s.ron --engine {engine} --max-work 100000");
        alone.feed(&line, subject.as_bytes()).fails_with(r#"mostly by the pattern "p1""#);
    }
    // A subpattern that several patterns share is not the first pattern's fault.
    let shared = sandbox(&["f(a)", &format!("bag({costly}, a) {guard}"), &format!("bag({costly}, _*) {guard}")]);
    let subject = format!("bag(g({}), b)", list(0..400));
    shared.feed("match s.ron --max-work 100000", subject.as_bytes()).fails_with(r#"mostly by the pattern "p2""#);
}

#[test]
fn cycling_rules_are_listed_once() {
    let sandbox = sandbox(&["a => b", "f(?x) => g(?x)", "g(?x) => f(?x)"]);
    // One of these limits is reached in each phase of a step.
    let limits = (1000..1016).map(|work| format!("--max-work {work}")).chain(["--max-steps 100".into()]);
    for limit in limits {
        let outcome = sandbox.run(&format!("rewrite s.ron 'f(a)' {limit}"));
        outcome.fails_with("which may loop");
        let (_, rules) = outcome.err.split_once("a term came back").unwrap();
        assert_eq!(["p0", "p1", "p2"].map(|rule| rules.matches(rule).count()), [0, 1, 1], "{rules}");
    }
}

#[test]
fn only_a_cycle_is_said_to_loop_and_its_helpers_are_not_named() {
    let count_down = ["g(0) => a", "g(?n:Int) => g(?n - 1)"];
    let long = sandbox(&count_down).run("rewrite s.ron 'g(1000)' --max-steps 500");
    long.fails_with(r#"the last rule to fire was "p1""#);
    assert!(!long.err.contains("loop"), "{}", long.err);

    let cycle = sandbox(&[&count_down[..], &["f(a) => pair(a, a)", "pair(a, a) => f(g(3000))"]].concat());
    for strategy in ["innermost", "outermost"] {
        let outcome = cycle.run(&format!("rewrite s.ron 'f(a)' --max-steps 5000 --strategy {strategy}"));
        outcome.fails_with(r#"a term came back through the rules "p2", "p3", which may loop"#);
    }
}

#[test]
fn a_rewrite_that_grows_reaches_the_size_limit() {
    let many = list(std::iter::repeat_n("?r", 1000));
    let growing = [
        ("f(?x) => pair(?x, f(g(?x)))".to_owned(), "f(a)"),
        ("f(?x) => g(f(?x))".to_owned(), "f(a)"),
        ("f(?r*) => f(?r, ?r)".to_owned(), "f(a)"),
        (format!("f(?r*) => f({many})"), "f(a, a, a, a, a, a, a, a, a, a, a, a, a, a, a, a, a, a, a, a)"),
        (format!("f(?r) => f(cat({many}))"), "f(cat(a, a, a, a, a, a, a, a, a, a, a, a, a, a, a, a, a, a))"),
    ];
    for (rule, subject) in growing {
        for strategy in ["innermost", "outermost"] {
            let line = format!("rewrite s.ron '{subject}' --strategy {strategy} --max-size 5000 --max-work 0");
            let outcome = sandbox(&[&rule]).run(&line);
            outcome.fails_with("the size limit of 5000 was reached; ");
            outcome.fails_with(r#" "p0""#);
            outcome.fails_with("--max-size");
        }
    }
}

#[test]
fn garbage_does_not_count_towards_the_size() {
    let sandbox = sandbox(&["f(?n) when ?n > 0 => f(?n - 1)"]);
    assert_eq!(sandbox.run("rewrite s.ron 'f(20000)' --max-size 10").output(), "f(0)\n");
}

#[test]
fn an_answer_does_not_depend_on_the_other_subjects() {
    let sandbox = sandbox(&["bag(?x, _*) => ?x"]);
    for command in ["rewrite", "match --first"] {
        let last_line = |others: &str, jobs| {
            let line =
                format!("{command} s.ron --json --jobs {jobs} 'z: Matrix' {others} 'bag(h(x), k(y), z)' 'bag(x, y)'");
            let output = sandbox.run(&line).output();
            output.lines().rev().take(2).collect::<String>()
        };
        for others in ["x", "y", "'k(y)'", "'bag(y, k(y), z, h(x))'"] {
            assert_eq!([last_line(others, 1), last_line(others, 3)], [last_line("", 1), last_line("", 1)]);
        }
    }
}

#[test]
fn free_of_is_linear_in_a_walk_down_a_chain() {
    let depth = 10_000;
    let cases = [
        ("pair(_, ?y) when free_of(?y, b)", chain(depth, |_| "pair(a, ".into(), "b")),
        ("pair(_, ?y) when !free_of(?y, 7)", chain(depth, |_| "pair(a, ".into(), "b")),
        ("pair(?r*) when !free_of(?r, 7)", chain(depth, |_| "pair(a, ".into(), "b")),
        ("pair(?x, ?y) when !free_of(?y, ?x)", chain(depth, |level| format!("pair({level}, "), "b")),
    ];
    for (pattern, subject) in cases {
        for engine in ENGINES {
            let line = format!("match s.ron --anywhere --json --engine {engine} --max-work {}", 200 * depth);
            assert_eq!(sandbox(&[pattern]).feed(&line, subject.as_bytes()).output(), "{\"matches\": []}\n");
        }
    }
}

#[test]
fn what_a_walk_remembers_of_free_of_is_right() {
    // The number of each level below 1,500 comes back 1,500 levels further down only if it is a multiple of 500.
    let label = |level: usize| if level >= 1500 && level.is_multiple_of(500) { level - 1500 } else { level };
    let subject = chain(3000, |level| format!("pair({}, ", label(level)), "b");
    let sandbox = sandbox(&["pair(?x, ?y) when !free_of(?y, ?x)", "pair(?x, ?y) when ?x == 1999 && free_of(?y, 0)"]);
    let output = sandbox.feed("match s.ron --anywhere", subject.as_bytes()).output();
    let found =
        |line: &str| format!("{} {}", &line[2..4], line.split("?x = ").nth(1).unwrap().split(',').next().unwrap());
    assert_eq!(output.lines().skip(1).map(found).collect::<Vec<_>>(), ["p0 0", "p0 500", "p0 1000", "p1 1999"]);
}

#[test]
fn a_context_is_linear_in_a_walk_down_a_chain() {
    let depth = 10_000;
    let subject = chain(depth, |level| format!("pair({level}, "), "b");
    let patterns =
        ["?c{a}", "pair(?x, _{g(?x)})", "pair(_, ?c{pair(?y, ?y)})", "_{pair(?n, _)} when ?n < 0", "_{pair(_, _{a})}"];
    for pattern in patterns {
        for flags in ["", "--first"] {
            let line = format!("match s.ron --anywhere --json {flags} --max-work {}", 200 * depth);
            assert_eq!(sandbox(&[pattern]).feed(&line, subject.as_bytes()).output(), "{\"matches\": []}\n");
        }
    }
}

#[test]
fn a_walk_passes_over_no_subterm_that_has_a_match() {
    let barren = chain(40, |level| format!("pair({level}, "), "b");
    let level = |level| format!("f({}, {barren}, g({}, {barren}), ", level % 3, level % 5);
    let subject = chain(6, level, "g(2, a)");
    let patterns = [
        "f(?x, _, _, _{g(?x, _)})",
        "f(_, !_{a}, _, _{pair(39, ?y)})",
        "f(?x, _, _, _{pair(?n, _)}) when ?n == ?x + 37",
    ];
    let run =
        |engine| sandbox(&patterns).feed(&format!("match s.ron --anywhere --engine {engine}"), subject.as_bytes());
    let [by_net, plain] = ENGINES.map(|engine| run(engine).output());
    assert_eq!(by_net, plain);
    assert_eq!(["  p0", "  p1", "  p2"].map(|name| by_net.matches(name).count()), [4, 5, 5]);
}
