//! Rules with `provided`, and the routines of generated code, against the interpreters.

use conformance::arena::Arena;
use conformance::random::{self, Family, Recipe};
use conformance::{conditions, systems};
use matcher_gen::{Hooks, Set};
use matcher_rt::Strategy::{self, Innermost, Outermost};
use matcher_rt::{Error, Matcher, Scope, Store, Terms, Value, v1::Program};

struct Small;

impl<S: Terms> conditions::Hooks<S> for Small {
    fn small(&self, scope: &Scope<'_, S>, number: Value<S::Term>) -> bool {
        scope.int(number).is_some_and(|number| number < 10)
    }
}

fn rewritten<P: Program<Store>>(
    matcher: &mut Matcher<P, Store>,
    mut store: Store,
    subject: &str,
    strategy: Strategy,
) -> Result<String, Error> {
    let subject = store.parse(subject).unwrap();
    matcher.rewrite(&mut store, subject, strategy).map(|result| store.print(result))
}

/// Rewrites by `conditions.ron` on all three engines, on a small stack, and gives the outcome that they share.
fn on_all_engines(subject: &str, strategy: Strategy, steps: u64, size: Option<u64>) -> Result<String, Error> {
    let run = || {
        let set = Set::load("sets/conditions.ron").unwrap();
        let store = || Store::new(set.signature());
        let mut generated = conditions::matcher(Small);
        generated.set_step_limit(steps);
        generated.set_size_limit(size);
        let outcome = rewritten(&mut generated, store(), subject, strategy);

        let hooks = || Hooks::new().predicate("small", |scope, args| conditions::Hooks::small(&Small, scope, args[0]));
        for mut matcher in [set.matcher(hooks()).unwrap(), set.one_to_one_matcher(hooks()).unwrap()] {
            matcher.set_step_limit(steps);
            matcher.set_size_limit(size);
            let own = rewritten(&mut matcher, store(), subject, strategy);
            assert_eq!(own.as_ref().map_err(std::mem::discriminant), outcome.as_ref().map_err(std::mem::discriminant));
        }
        outcome
    };
    let small_stack = std::thread::Builder::new().stack_size(2 << 20);
    std::thread::scope(|scope| small_stack.spawn_scoped(scope, run).unwrap().join().unwrap())
}

fn normal_form(subject: &str) -> String {
    on_all_engines(subject, Innermost, u64::MAX, None).unwrap()
}

#[test]
fn conditions_nest_a_million_deep() {
    assert_eq!(normal_form("even(50001)"), "no");
    let by_routines = || {
        let mut matcher = conditions::matcher(Small);
        rewritten(&mut matcher, Store::new(&conditions::SIGNATURE), "even(1000001)", Innermost)
    };
    let outcome = std::thread::Builder::new().stack_size(2 << 20).spawn(by_routines).unwrap().join().unwrap();
    assert_eq!(outcome.unwrap(), "no");
}

#[test]
fn a_deep_result_needs_no_stack() {
    assert_eq!(normal_form("count(200000, z)").matches('s').count(), 200_000);
}

#[test]
fn calls_that_recur_are_remembered() {
    assert_eq!(normal_form("fib(80)"), "23416728348467685");
    assert_eq!(normal_form("pair(hooked(6), hooked(7))"), "pair(yes, hooked(7))");
}

#[test]
fn the_steps_of_conditions_count_and_those_of_remembered_calls_do_not() {
    for (subject, steps) in [("even(10)", 11), ("fib(20)", 40)] {
        assert!(on_all_engines(subject, Innermost, steps, None).is_ok());
        assert!(matches!(on_all_engines(subject, Innermost, steps - 1, None), Err(Error::StepLimit { .. })));
    }
    assert!(on_all_engines("even(10)", Outermost, 11, None).is_ok());
    assert!(matches!(on_all_engines("even(10)", Outermost, 10, None), Err(Error::StepLimit { .. })));
}

#[test]
fn a_condition_goes_on_in_its_loops_and_branches() {
    let numbers = |numbers: &[i32]| numbers.iter().map(i32::to_string).collect::<Vec<_>>().join(", ");
    assert_eq!(normal_form(&format!("evens({})", numbers(&[1, 2, 3, 4, 6]))), "found(2, 4, 6)");
    assert_eq!(normal_form("table(1, 2, 3)"), "found(found(1, 3), found(2), found(1, 3))");
    // The operands that `||` and `if` skip would never end.
    assert_eq!(normal_form("pair(lazy(0), lazy(1))"), "pair(yes, lazy(1))");
    assert_eq!(normal_form("two(found(1, 2, 3, 5, 8))"), "pair(2, 8)");
    assert_eq!(normal_form("two(found(1, 2, 3))"), "two(found(1, 2, 3))");
}

#[test]
fn a_condition_on_a_long_list_is_linear() {
    let list: Vec<_> = (0..3000).map(|index| ["1", "2"][index % 2]).collect();
    let mut matcher = conditions::matcher(Small);
    matcher.set_work_limit(Some(600_000));
    let result =
        rewritten(&mut matcher, Store::new(&conditions::SIGNATURE), &format!("evens({})", list.join(", ")), Innermost);
    assert_eq!(result.unwrap(), format!("found({})", ["2"; 1500].join(", ")));
}

#[test]
fn endless_rules_and_conditions_reach_a_limit() {
    assert!(matches!(on_all_engines("spin(z)", Innermost, 1000, None), Err(Error::StepLimit { .. })));
    for subject in ["spin(z)", "forever(z)"] {
        assert!(matches!(on_all_engines(subject, Innermost, u64::MAX, Some(10_000)), Err(Error::SizeLimit { .. })));
    }
}

#[test]
fn garbage_does_not_count_towards_the_size() {
    assert_eq!(on_all_engines("waste(20000)", Innermost, u64::MAX, Some(2000)).unwrap(), "yes");
}

#[test]
fn every_match_is_tried_until_one_meets_the_condition() {
    assert_eq!(normal_form("subset(1, 2, 4, 8, 16, 32, 64)"), "found(1, 4, 64, 8)");
    assert_eq!(normal_form("subset(2, 4, 8)"), "subset(2, 4, 8)");
}

#[test]
fn matches_outlast_the_collections_that_their_conditions_cause() {
    // More than 64 arguments make the rest a set in the search's memory. A small size limit forces collections.
    let others: String = (0..70).map(|index| format!("pair({}, no), ", 100 + index)).collect();
    for strategy in [Innermost, Outermost] {
        let picked = on_all_engines(&format!("pick({others}pair(add(200, 1), yes))"), strategy, u64::MAX, Some(400));
        assert_eq!(picked.unwrap(), "found(201, 70, 70)");
        let filled = on_all_engines("inside(pair(s(2), pair(add(1, 2), s(900))))", strategy, u64::MAX, Some(400));
        assert_eq!(filled.unwrap(), "pair(s(2), pair(3, 900))");
    }
}

#[test]
fn a_single_step_and_a_trace_see_conditions() {
    let mut store = Store::new(&conditions::SIGNATURE);
    let mut matcher = conditions::matcher(Small);
    let subject = store.parse("pair(hooked(7), pair(even(2), even(1)))").unwrap();
    let stepped = matcher.step(&mut store, subject, Innermost).unwrap().unwrap();
    assert_eq!(store.print(stepped), "pair(hooked(7), pair(yes, even(1)))");

    let mut rules = Vec::new();
    let subject = store.parse("even(2)").unwrap();
    matcher.rewrite_traced(&mut store, subject, Innermost, |_, step| rules.push(step.rule.to_owned())).unwrap();
    assert_eq!(rules, ["even_zero", "odd", "even_next"]);
}

/// Checks an engine against the one-to-one matcher, and gives the number of subjects that were changed.
fn check_system(recipe: Recipe, mut engine: impl FnMut(&Set, &str, Strategy) -> Result<String, Error>) -> usize {
    let workload = recipe.generate();
    let set = Set::from_json(&workload.set).unwrap();
    let mut oracle = set.one_to_one_matcher(Hooks::new()).unwrap();
    oracle.set_step_limit(2000);
    let mut changed = 0;
    for subject in &workload.subjects {
        for strategy in [Innermost, Outermost] {
            let Ok(expected) = rewritten(&mut oracle, Store::new(set.signature()), subject, strategy) else { continue };
            assert_eq!(engine(&set, subject, strategy).as_ref(), Ok(&expected), "{recipe:?} on {subject}");
            changed += usize::from(strategy == Innermost && !expected.starts_with(&subject[..2]));
        }
    }
    changed
}

#[test]
fn random_systems_have_one_normal_form_on_every_engine() {
    let mut generated = systems::matcher();
    let by_routines =
        |set: &Set, subject: &str, strategy| rewritten(&mut generated, Store::new(set.signature()), subject, strategy);
    assert!(check_system(random::COMPILED_SYSTEMS, by_routines) > 100);

    let by_net = |set: &Set, subject: &str, strategy| {
        rewritten(&mut set.matcher(Hooks::new()).unwrap(), Store::new(set.signature()), subject, strategy)
    };
    let seeds = std::env::var("SEEDS").map_or(10, |count| count.parse().unwrap());
    let recipes = (0..seeds).map(|seed| Recipe { seed, patterns: 5, depth: 2, family: Family::Systems });
    assert!(recipes.map(|recipe| check_system(recipe, by_net)).sum::<usize>() > 100);
}

#[test]
fn routines_build_in_a_tree_of_the_users() {
    let in_arena = |set: &Set, subject: &str, strategy| {
        let mut store = Store::new(set.signature());
        let subject = store.parse(subject).unwrap();
        let mut arena = Arena::new(&systems::SIGNATURE);
        let subject = arena.copy(&store, subject);
        let result = systems::matcher().rewrite(&mut arena, subject, strategy)?;
        assert!(arena.is_normal(result));
        Ok(arena.print(result))
    };
    assert!(check_system(random::COMPILED_SYSTEMS, in_arena) > 100);
}
