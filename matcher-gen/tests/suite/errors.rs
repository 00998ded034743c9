//! Each fault in a set is reported with its cause, and underlined.

use crate::{Sandbox, entries, set_with};
use matcher_gen::Set;

/// The title and the underlined text of each error.
pub fn errors(set: &str) -> Vec<(String, String)> {
    let report = Set::from_ron(set).unwrap_err().to_string();
    let error = |block: &str| {
        let lines: Vec<_> = block.lines().collect();
        let (excerpt, marks) = (lines[3].chars(), lines[4].chars());
        (
            lines[0].replace("error: ", ""),
            excerpt.zip(marks).filter(|(_, mark)| *mark == '^').map(|(character, _)| character).collect(),
        )
    };
    report.split("\n\n").map(error).collect()
}

#[track_caller]
fn check(set: &str, cause: &str, underlined: &str) {
    assert_eq!(errors(set), [(cause.into(), underlined.into())]);
}

#[test]
fn faults_in_patterns_guards_and_replacements() {
    for (line, cause, underlined) in [
        ("f(x, 0)", "the symbol `x` is not declared", "x"),
        ("h(?x)", "the operation `h` is not declared", "h"),
        ("f(\"é\\n\", ?x:Matirx)", "the class `Matirx` is not declared", "Matirx"),
        ("f(pair(?x))", "`pair` takes 2 arguments, but this list has 1", "pair(?x)"),
        ("pair(_, _, _+)", "`pair` takes 2 arguments, but this list has at least 3", "pair(_, _, _+)"),
        ("pair(_, (_, _)*)", "`pair` takes 2 arguments, but this list never has that many", "pair(_, (_, _)*)"),
        ("?x*", "a whole pattern must take exactly one term", "?x*"),
        ("f(!(a, b))", "the inside of `!` must take exactly one term", "(a, b)"),
        ("_{a | b+}", "the inside of `{}` must take exactly one term", "a | b+"),
        ("!f(?x)", "`?x` is inside `!`, where nothing can be bound", "?x"),
        ("f((_*)+)", "`+` cannot repeat something that can take nothing", "(_*)+"),
        ("f(?x=1 | a)", "a default is only allowed directly as an argument", "?x=1"),
        ("f(?x*, ?x)", "`?x` is used both as a sequence and as a term", "?x"),
        ("?x(?x{a})", "`?x` is used both as a head and as a context", "?x"),
        ("f(?x ?y)", "expected `,` or `)`, found `?y`", "?y"),
        ("f(?x | a) when ?x == a", "some matches leave `?x` unbound", "?x"),
        ("f((?x)*) => ?x", "some matches leave `?x` unbound", "?x"),
        ("f(?x) => ?y", "the pattern does not bind `?y`", "?y"),
        ("f(?x*) => ?x", "`?x` is a sequence, but a term is needed here", "?x"),
        ("f(?x) when len(?x) > 1", "`?x` is a term, but a sequence is needed here", "?x"),
        ("f(?x) when ?x + 1", "expected a truth value, found a term", "?x + 1"),
        ("f(?x) => ?x < 1", "expected a term, found a truth value", "?x < 1"),
        ("f(?x) when has(?x, dense)", "the property `dense` is not declared", "dense"),
        ("f(?x) when cheap(?x, ?x)", "`cheap` takes 1 argument, but has 2", "cheap"),
        ("f(?x) => pair(?x)", "`pair` takes 2 arguments, but this list has 1", "pair(?x)"),
    ] {
        check(&entries(&[line]), cause, underlined);
    }
}

#[test]
fn faults_in_fields_and_declarations() {
    for (fields, cause, underlined) in [
        ("version: 3, novelty: 1", "this file has version 3, but this matcher-gen reads versions 1 to 2", "3"),
        ("operation: {}", "unknown field `operation`", "operation"),
        ("properties: [], properties: []", "the key `properties` is given twice", "properties"),
        (r#"symbols: {"a": (), "a": ()}"#, "the key `a` is given twice", r#""a""#),
        (r#"operations: {"f": commutative}"#, "expected fields or a map, found a word without quotes", "commutative"),
        (
            r#"operations: {"f": (arity: -1)}"#,
            "expected a whole number from 0 to 1000000, found a negative number",
            "-1",
        ),
        (
            r#"operations: {"f": (associative: true, arity: 2)}"#,
            "`f` is associative, so it cannot have a fixed arity",
            "2",
        ),
        (r#"classes: {"A": (parent: "A")}"#, "the parents of the class `A` form a cycle", r#""A""#),
        (
            r#"classes: {"A": (parent: "B"), "B": (parent: "C"), "C": (parent: "C"), "D": (parent: "A")}"#,
            "the parents of the class `C` form a cycle",
            r#""C""#,
        ),
        (r#"symbols: {"s": Some(square)}"#, "expected fields or a map, found a word without quotes", "square"),
        (r#"properties: ["a", true]"#, "expected a string in double quotes, found `true`", "true"),
        (r#"symbols: {"é": (), "e\u{301}": ()}"#, "the key `é` is given twice", r#""e\u{301}""#),
        (r#"classes: {"Int": ()}"#, "`Int` is a built-in class", r#""Int""#),
        (r#"symbols: {"s": (class: "B")}"#, "the class `B` is not declared", r#""B""#),
        (r#"predicates: {"len": 1}"#, "`len` is built in", r#""len""#),
        (r#"allow: ["unused"]"#, "there is no warning named `unused`", r#""unused""#),
    ] {
        check(&format!("({fields}, patterns: [])"), cause, underlined);
    }
    check(&set_with(r#"(name: "p", pattern: "a"), (name: "p", pattern: "b")"#), "two patterns are named `p`", r#""p""#);
    check(&set_with(r##"/* "x" */ (name: "p", pattern: r#"f("\n", zz)"#)"##), "the symbol `zz` is not declared", "zz");
}

#[test]
fn each_value_of_the_wrong_type_is_underlined_itself() {
    let set = r#"(properties: [1, true, [[]], (), Some(2.0), b"x", 'c', 3..4, None, "p", Word], patterns: [])"#;
    let underlined: Vec<_> = errors(set).into_iter().map(|(_, underlined)| underlined).collect();
    assert_eq!(underlined, ["1", "true", "[", "(", "2.0", "b\"x\"", "'c'", "3..4", "None", "Word"]);
}

#[test]
fn the_caret_allows_for_continued_lines_and_for_accents() {
    let cause = "the symbol `zz` is not declared";
    for pattern in [
        r#""\
        f(a, \
        \
        zz, b)""#,
        r#""f('e\u{301}o\u{308}\u{344}', '\u{212b}', zz)""#,
    ] {
        check(&set_with(&format!(r#"(name: "p", pattern: {pattern})"#)), cause, "zz");
    }
    check(&set_with(r#"(name: "p", pattern: "f(e\u{301}, a)")"#), "the symbol `é` is not declared", r"e\u{301}");
}

#[test]
fn a_curly_quote_is_blamed_only_where_it_stands_for_a_straight_one() {
    let is_blamed = |fields: &str| Set::from_ron(&format!("({fields})")).unwrap_err().to_string().contains("curly");
    for fields in [r#"a: "the dog’s" b: 1"#, r#"a: "a “b”" b: 1"#, "a: 1 /* “ */ b: 1"] {
        assert!(!is_blamed(fields), "{fields}");
    }
    for fields in ["a: “b”", "a: ‘b’", r#"a: "b”, c: "d""#, r#"a: "b”"#] {
        assert!(is_blamed(fields), "{fields}");
    }
}

#[test]
fn no_line_of_a_report_holds_a_control_character() {
    let set = "(symbols: {\"abcdefgh\\u{7}\\n\": (), \"\u{9b}\": (class: \"\\u{9b}\u{2028}\")},
        patterns: [(name: \"p\", pattern: \"abcdefgh\")])";
    let outcome = Sandbox::with(&[("s\u{9b}.ron", set)]).run("check s\u{9b}.ron");
    let parts = [r"did you mean `abcdefgh\u{7}\n`", r"the class `\u{9b}\u{2028}`", r"--> s\u{9b}.ron:1:"];
    parts.iter().for_each(|part| outcome.fails_with(part));
    assert!(!outcome.err.contains(['\u{7}', '\u{9b}', '\u{2028}']), "{}", outcome.err);
}

#[test]
fn all_errors_come_in_one_run_with_line_and_column() {
    let json = "{\"colour\": 1, \"patterns\": [\n{\"name\": \"\\ud83d\\ude00\", \"pattern\": \"\\\"\\u00e9\\\" | x\", \"when\": \"1 <\"},\n{\"name\": 3}]}";
    let outcome = Sandbox::with(&[("s.json", json)]).run("check s.json");
    let places: Vec<_> = outcome.err.lines().filter_map(|line| line.trim().strip_prefix("--> s.json:")).collect();
    assert_eq!((outcome.status, places), (1, vec!["1:2", "2:51", "2:67", "3:2", "3:10"]), "{}", outcome.err);
}

#[test]
fn near_misses_get_a_suggestion() {
    for (line, help) in [
        ("piar(_, _)", "did you mean `pair`?"),
        ("f(?x) when chaep(?x)", "did you mean `cheap`?"),
        ("f(?rest*) => f(?rets)", "did you mean `?rest`?"),
        ("f(x_)", "is written `?x` here"),
        ("f(x__)", "is written `?x+` here"),
        ("f(x___)", "is written `?x*` here"),
        ("f(___)", "is written `_*` here"),
        ("f(m_Matrix)", "is written `?m:Matrix` here"),
        ("f(x_.)", "is written `?x=DEFAULT` here"),
        ("f(?r*) => g(?r*, a)", "write just `?r`: a sequence is spliced in"),
        ("f(?r+) when len(?r+) > 1", "`?r+` is only written in the pattern"),
        ("f(?r?) => g(?r?)", "`?r?` is only written in the pattern"),
        ("f(?n:Int) => ?n:Int", "a class is only written in the pattern"),
        ("f(?x) when true", "leave `when` out"),
        ("f(?x) when cheap(?x) == False", "write the condition alone, or with `!`"),
        ("f(?x) => true", "`true` is not built in: declare it under `symbols`, or write `'true'`"),
        ("f(null)", "`null` is not built in"),
        ("f(x₁y)", "a name that contains `₁` needs single quotes: write 'x₁y'"),
        ("f(a', b')", r"write 'a\''"),
        ("f(?x')", "a variable's name cannot contain `'` or be quoted"),
        ("f(.5)", "a float needs a digit on each side"),
        ("f(∞)", "a name that contains it needs single quotes"),
        ("f(18446744073709551614)", "only unsigned, but integers are signed; the same bits are -2"),
    ] {
        let report = Set::from_ron(&entries(&[line])).unwrap_err().to_string();
        assert!(report.contains(help), "{report}");
    }
}

#[test]
fn past_the_limits_comes_a_refusal() {
    let nested = |open: &str, close: &str| format!("{}?x{}", open.repeat(100_000), close.repeat(100_000));
    let patterns = [nested("f(", ")"), nested("(", ")"), nested("_{", "}"), nested("?x @ ", "")];
    let guards = [nested("(", ")"), nested("!", ""), nested("-", ""), nested("1 + ", ""), nested("f(", ")")];
    for line in patterns.into_iter().chain(guards.map(|guard| format!("?x when {guard}"))) {
        assert_eq!(errors(&entries(&[&line]))[0].0, "this is nested deeper than the limit of 200");
    }
    assert_eq!(
        errors(&entries(&[&format!("f({})", "a, ".repeat(5000))]))[0].0,
        "this has more than the limit of 5000 parts"
    );
    assert_eq!(
        errors(&format!("(patterns: [{}])", "(),\n".repeat(100_001)))[0].0,
        "this has 100001 entries; the limit is 100000"
    );
    assert!(errors(&format!("(patterns: {})", "[".repeat(100_000)))[0].0.contains("nested too deeply"));
    assert!(Set::from_json(&"[".repeat(100_000)).unwrap_err().to_string().contains("recursion limit"));

    let sandbox = Sandbox::with(&[]);
    std::fs::File::create(sandbox.0.path().join("big.ron")).unwrap().set_len(65 << 20).unwrap();
    sandbox.run("check big.ron").fails_with("big.ron is larger than the limit of 64 MiB");
}

#[test]
fn patterns_at_the_limits_work_on_a_small_stack() {
    let nest = |open: &str, inner: &str, close: &str| format!("{}{inner}{}", open.repeat(199), close.repeat(199));
    let wide = |item: fn(usize) -> String| format!("f({})", (0..1000).map(item).collect::<Vec<_>>().join(", "));
    let cases = [
        (nest("f(", "?x", ")"), nest("f(", "a", ")")),
        (nest("bag(a, ", "?x", ")"), nest("bag(a, ", "b", ")")),
        (nest("f(_*, ", "?x", ", a*)"), nest("f(", "b", ")")),
        (
            format!("?x when {} == 199", nest("(1 + ", "?x", ")").replacen("(1 + ", "", 100).replacen(')', "", 100)),
            "100".into(),
        ),
        (wide(|n| format!("g(?v{n}, {n})")), wide(|n| format!("g(a, {n})"))),
    ];
    let run = move || {
        for (line, subject) in cases {
            let set = Set::from_ron(&entries(&[&line])).unwrap();
            let mut store = matcher_rt::Store::new(set.signature());
            let subject = store.parse(&subject).unwrap();
            for matcher in [set.matcher(Default::default()), set.one_to_one_matcher(Default::default())] {
                assert_eq!(matcher.unwrap().matches(&store, subject).unwrap().len(), 1, "{}", &line[..20]);
            }
            assert!(set.generate().contains("Match::P0"));
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
}
