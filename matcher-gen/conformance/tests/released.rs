//! Sets and modules from releases still load, compile, and give the answers that they did.

use conformance::matches;
use conformance::released::{
    level2_big, level3, level4, level4_big, level4_core, level4_rules, level5_rules, rules, searches, tables, v1,
    v1_big, v1_tree,
};
use matcher_gen::internal::{Extent, one_to_one};
use matcher_gen::{Hooks, Set};
use matcher_rt::{Matcher, Scope, Store, Strategy, Term, Terms, Tree, Value, v1::Program};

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
fn the_big_modules_of_levels_2_and_4_match_and_rewrite() {
    check("big.ron", level2_big::matcher());
    check("big.ron", level4_big::matcher());
}

fn check_rewrites<P: Program<Store>>(set_file: &str, mut matcher: Matcher<P, Store>, cases: &[(&str, &str)]) {
    let set = Set::load(format!("src/released/{set_file}")).unwrap();
    let mut store = Store::new(set.signature());
    for (subject, expected) in cases {
        let subject = store.parse(subject).unwrap();
        let result = matcher.rewrite(&mut store, subject, Strategy::Innermost).unwrap();
        assert_eq!(store.print(result), *expected);
    }
}

#[test]
fn modules_of_levels_3_and_5_rewrite() {
    let cases = [
        ("max(s(z), z)", "s(s(s(z)))"),
        ("map(list(1, 3))", "mul(1.5, 3)"),
        ("map(list())", "1"),
        ("pick(list(3, 5))", "3"),
        ("test(a, s(f(a)), s(b))", "b"),
        ("iadd(b, a, b)", "a"),
        ("turn(iadd(t, yes, 7))", "list(t, 7)"),
    ];
    check_rewrites("level3.ron", level3::matcher(), &cases);
    let cases = [("twice(next(4))", "pair(5, 5)"), ("sign(0)", "plus"), ("sign(-1)", "sign(-1)")];
    check_rewrites("rules.ron", rules::matcher(), &cases);
    check_rewrites("rules.ron", level5_rules::matcher(), &cases);
}

#[derive(Clone, Debug, PartialEq, Tree)]
#[tree(set = rules, transient("next", "sign"))]
enum Expr {
    #[tree(int)]
    Num(i64),
    #[tree(name = "twice")]
    Twice(Box<Expr>),
    #[tree(name = "pair")]
    Pair(Box<Expr>, Box<Expr>),
    #[tree(name = "sum")]
    Sum(Vec<Expr>),
}

#[test]
fn a_module_of_level_3_keeps_the_order_of_a_derived_tree() {
    let sum = |numbers: &[i64]| Expr::Sum(numbers.iter().copied().map(Expr::Num).collect());
    let mut tree = Expr::Twice(sum(&[9, 2, 0, 7, 1, 5]).into());
    assert_eq!(rules::matcher().rewrite_in_place(&mut tree, Strategy::Innermost), Ok(true));
    assert_eq!(tree, Expr::Pair(sum(&[9, 2, 7, 1, 5]).into(), sum(&[9, 2, 7, 1, 5]).into()));
}

#[test]
fn a_module_of_level_4_rewrites() {
    let cases = [
        ("twice(s(z))", "s(s(s(z)))"),
        ("pick(list(1, 2, 3, 4))", "3"),
        ("list(again(2), again(0))", "list(2, again(0))"),
        ("and(xor(a, b, 1), xor(a, b))", "z"),
    ];
    check_rewrites("level4_rules.ron", level4_rules::matcher(), &cases);
}

/// The hooks of `searches.ron`, and of the sets of level 4.
struct Halving;

fn is_small(scope: &Scope<'_, Store>, value: Value<Term>) -> bool {
    scope.int(value).is_some_and(|int| int < 10)
}

fn half(scope: &Scope<'_, Store>, value: Value<Term>) -> Option<Value<Term>> {
    Some(Value::int(scope.int(value)? / 2))
}

macro_rules! supply_hooks {
    ($($module:ident),*) => {$(
        impl $module::Hooks<Store> for Halving {
            fn is_small(&self, scope: &Scope<'_, Store>, value: Value<Term>) -> bool {
                is_small(scope, value)
            }

            fn half(&self, scope: &mut Scope<'_, Store>, value: Value<Term>) -> Option<Value<Term>> {
                half(scope, value)
            }
        }
    )*};
}
supply_hooks!(searches, level4, level4_core);

fn hooks() -> Hooks<'static, Store> {
    Hooks::new()
        .predicate("is_small", |scope, args| is_small(scope, args[0]))
        .function("half", |scope, args| half(scope, args[0]))
}

/// Each pattern matches the subject in its `doc`, and the module finds there just what the oracle does.
fn check_searches<P: Program<Store>>(set_file: &str, program: P, hooks: Hooks<'_, Store>) {
    let set = Set::load(format!("src/released/{set_file}")).unwrap();
    let mut store = Store::new(set.signature());
    let oracle = set.one_to_one_matcher(hooks).unwrap().into_program();
    for (pattern, entry) in (0..).zip(&set.model().entries) {
        let subject = store.parse(entry.doc.as_ref().unwrap()).unwrap();
        let found = matches(&program, (&set, &store), subject, Extent::default(), u64::MAX).unwrap();
        assert!(found.iter().any(|found| found.pattern == pattern), "{}", entry.name.value);
        assert_eq!(Ok(found), matches(&oracle, (&set, &store), subject, Extent::default(), u64::MAX));
    }
}

#[test]
fn every_kind_of_released_search_gives_the_oracles_matches() {
    check_searches("searches.ron", searches::matcher::<Store, _>(Halving).into_program(), hooks());
    check_searches("level4.ron", level4::matcher::<Store, _>(Halving).into_program(), hooks());
    check_searches("level4_core.ron", level4_core::matcher::<Store, _>(Halving).into_program(), hooks());
    check_searches("tables.ron", tables::matcher::<Store>().into_program(), Hooks::new());
    check_searches("v1_tree.ron", v1_tree::matcher::<Store>().into_program(), Hooks::new());
}
