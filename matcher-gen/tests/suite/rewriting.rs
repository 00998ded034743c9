use crate::{Sandbox, entries};
use matcher_gen::{Hooks, Set};
use matcher_rt::{Build, Error, Store, Strategy, Terms, Value};

#[track_caller]
fn check(rules: &[&str], flags: &str, subject: &str, expected: &str) {
    let sandbox = Sandbox::with(&[("s.ron", &entries(rules))]);
    for engine in ["net", "one-to-one"] {
        assert_eq!(
            sandbox.feed(&format!("rewrite s.ron --engine {engine} {flags}"), subject.as_bytes()).output().trim_end(),
            expected
        );
    }
}

#[test]
fn the_strategies_pick_different_redexes() {
    let rules = ["f(g(?x)) => a", "g(?x) => b", "pair(a, a) => I"];
    check(&rules, "", "pair(f(g(0)), a)", "pair(f(b), a)");
    check(&rules, "--strategy outermost", "pair(f(g(0)), a)", "I");
    check(&["pair(?x, ?x) => I", "a => b"], "--strategy outermost", "pair(f(f(f(a))), f(f(f(b))))", "I");
}

#[test]
fn a_match_whose_replacement_has_no_value_is_passed_over() {
    check(&["bag(?x, _*) => 12 / ?x", "bag(_*) => b"], "", "f(bag(0, a, 4), bag(0))", "f(3, b)");
}

#[test]
fn results_are_in_normal_form() {
    check(&["f(?c{a}, ?h(?r*)) => ?c{sum(?h(?r, 1), sum(2))}"], "", "f(sum(a, z), cat(y))", "sum(2, cat(y, 1), z)");
    check(&["bag(?r*) => f(?r)"], "", "bag(z, 10, 9, g())", "f(10, 9, g(), z)");
}

#[test]
fn the_step_limit_is_exact_and_names_the_last_rules() {
    check(&["a => b"], "--max-steps 2 --trace", "f(a, a)", "1. p0: a -> b\n2. p0: a -> b\nf(b, b)");
    check(&["a => b"], "--max-steps 2", "f(a, a)", "f(b, b)");
    let sandbox = Sandbox::with(&[("s.ron", &entries(&["a => b", "f(?x) => g(?x)", "g(?x) => f(?x)"]))]);
    sandbox.run("rewrite s.ron 'pair(a, f(b))' --max-steps 1").fails_with("the step limit of 1 was reached");
    sandbox.run("rewrite s.ron 'f(a)' --max-steps 2").fails_with(r#"the last rules to fire were "p0", "p1""#);
}

#[test]
fn a_first_match_does_not_depend_on_what_the_store_has_held() {
    let set = Set::from_ron(&entries(&["bag(?x, _*) => ?x"])).unwrap();
    let result_after = |earlier| {
        let mut store = Store::new(set.signature());
        store.parse(earlier).unwrap();
        let subject = store.parse("bag(x, h(y), k(y), z)").unwrap();
        let result = set.matcher(Hooks::new()).unwrap().rewrite(&mut store, subject, Strategy::Innermost).unwrap();
        store.print(result)
    };
    for earlier in ["f(z, k(y), h(y), x)", "k(h(y))", "m(n(o(k(z))))"] {
        assert_eq!(result_after(earlier), result_after("x"));
    }
}

#[test]
fn a_result_too_large_to_print_is_refused() {
    let sandbox = Sandbox::with(&[("s.ron", &entries(&["f(?n, ?x) when ?n > 0 => f(?n - 1, g(?x, ?x, ?x, ?x))"]))]);
    sandbox.run("rewrite s.ron 'f(60, a)'").fails_with("too large to print");
}

#[test]
fn shared_subterms_do_not_escape_the_work_limit() {
    let doubling = "f(?n, ?x) when ?n > 0 => f(?n - 1, g(?x, ?x))";
    check(&[doubling, "f(0, ?x) when free_of(?x, b) => b"], "", "f(60, a)", "b");
    let sandbox = Sandbox::with(&[("s.ron", &entries(&[doubling, "f(0, ?x) => bag(?x, b)", "bag(?r*) => cat(?r)"]))]);
    sandbox.run("rewrite s.ron 'f(60, a)' --max-work 100000").fails_with("the work limit of 100000 was reached");
    assert!(sandbox.run("rewrite s.ron 'f(60, a)' --max-steps 50 --trace").out.ends_with("-> (a very large term)\n"));
    sandbox.write("s.ron", entries(&["f(?r*) => f(?r, ?r)"]));
    sandbox.run("rewrite s.ron 'f(a)' --max-work 10000000").fails_with("the work limit");
}

#[test]
fn a_term_that_rewriting_gave_the_wrong_arity_does_not_match() {
    check(
        &["f(?r*) => pair(?r)", "pair(?x, _) => ?x"],
        "",
        "g(f(a), f(a, b), f(a, b, a))",
        "g(pair(a), a, pair(a, b, a))",
    );
    check(&["f(?r*) => pair(?r)", "pair(?x, _*) => ?x"], "", "g(f(a), f(b, a, a))", "g(a, b)");
}

#[test]
fn long_derivations_keep_neither_stack_nor_garbage() {
    let count_down = ["f(?n, ?r*) when ?n > 0 => f(?n - 1, ?r)", "g(?n) when ?n > 0 => pair(a, g(?n - 1))"];
    let set = Set::from_ron(&entries(&count_down)).unwrap();
    for strategy in [Strategy::Innermost, Strategy::Outermost] {
        let (mut store, mut matcher) = (Store::new(set.signature()), set.matcher(Hooks::new()).unwrap());
        let [wide, done] = [30_000, 0].map(|count| store.parse(&format!("f({count}{})", ", a".repeat(150))).unwrap());
        assert_eq!(matcher.rewrite(&mut store, wide, strategy), Ok(done));
        assert!(store.size() < 30_000, "{} terms are left of 60,000", store.size());
    }
    let mut store = Store::new(set.signature());
    let deep = store.parse("g(50000)").unwrap();
    let result = set.matcher(Hooks::new()).unwrap().rewrite(&mut store, deep, Strategy::Innermost).unwrap();
    assert_eq!(store.print(result).matches("pair").count(), 50_000);
}

#[test]
fn one_step_a_substitution_and_the_users_functions() {
    let set = Set::from_ron(&entries(&["g(?x, ?r*) when is(?x, Int) && cheap(?x) => expand(?x)"])).unwrap();
    let hooks = Hooks::new()
        .predicate("cheap", |scope, args| scope.int(args[0]).expect("the conjunct to the left ran first") < 10)
        .function("expand", |scope, args| {
            scope.int(args[0]).filter(|&number| number != 0).map(|number| Value::int(2 * number))
        });
    let (mut store, mut matcher) = (Store::new(set.signature()), set.matcher(hooks).unwrap());
    let mut term = store.parse("f(g(0), g(a), g(50), g(1, b), g(2))").unwrap();

    let found = matcher.first_match(&store, store.arg(term, 3)).unwrap().unwrap();
    let value = found.substitute(&mut matcher.scope(&store), "cat(?r, ?x + 1)").unwrap().unwrap();
    let built = matcher.build(&mut store, value);
    assert_eq!(store.print(built), "cat(b, 2)");

    for expected in ["f(g(0), g(a), g(50), 2, g(2))", "f(g(0), g(a), g(50), 2, 4)"] {
        term = matcher.step(&mut store, term, Strategy::Innermost).unwrap().unwrap();
        assert_eq!(store.print(term), expected);
    }
    assert_eq!(matcher.step(&mut store, term, Strategy::Outermost), Ok(None));

    let mut foreign = Store::new(&matcher_rt::Signature::EMPTY);
    let term = foreign.parse("g(1)").unwrap();
    assert_eq!(matcher.rewrite(&mut foreign, term, Strategy::Innermost), Err(Error::ForeignSignature));
    assert!(set.matcher::<Store>(Hooks::new()).err().unwrap().to_string().contains("calls the predicate `cheap`"));
}

#[test]
fn a_condition_is_for_rules_only_and_matching_ignores_it() {
    let sandbox = Sandbox::with(&[("s.ron", &entries(&["f(?x) provided g(?x) == a"]))]);
    sandbox.run("check s.ron").fails_with("only a rule can have `provided`");
    let rules = ["f(?x) provided g(?x) == a => b", "f(?x) provided g(?x) != a => I", "g(0) => a"];
    sandbox.write("s.ron", entries(&rules));
    sandbox.run("check s.ron --deny-warnings").output();
    assert!(sandbox.run("match s.ron 'f(1)'").output().contains("p0: ?x = 1"));
    check(&rules, "", "pair(f(0), f(1))", "pair(b, I)");
}

#[test]
fn a_condition_rewrites_each_application_before_its_parent_absorbs_it() {
    check(&["cat(a, a) => b", "f(?x) provided cat(cat(a, a), ?x) == cat(b, ?x) => I"], "", "f(0)", "I");
}

#[test]
fn the_profile_puts_the_costly_rule_first() {
    let rules = ["g(?n) when ?n > 0 => g(?n - 1)", "bag(?r*, _*) when sum(?r) == -1 => a", "pair(a, _) => a"];
    let sandbox = Sandbox::with(&[("s.ron", &entries(&rules))]);
    let outcome = sandbox.run("rewrite s.ron 'f(g(3), bag(1, 2, 3, 4, 5, 6, 7, 8, 9))' --profile");
    let rows: Vec<Vec<_>> = outcome.err.lines().map(|line| line.split_whitespace().collect()).collect();
    assert_eq!(rows[0], ["work", "attempts", "steps", "rule"]);
    assert_eq!([&rows[1][1..], &rows[2][1..]], [["1", "0", "p1"], ["4", "3", "p0"]], "{}", outcome.err);
    assert!(rows[1][0].trim_end_matches('%').parse::<f64>().unwrap() > 90.0 && rows.len() == 4, "{}", outcome.err);
    assert!(sandbox.run("rewrite s.ron 'g(9)' --profile --max-steps 5").err.contains(" 5  p0"));
}
