//! The one-to-one matcher is the oracle for the net and for generated code.

use conformance::random::{self, Family, Recipe};
use conformance::tree::{Tree, Trees};
use conformance::{big, core_patterns, decisions, joins, matches, patterns, rules};
use matcher_gen::internal::{Extent, Found, Raw, by_net, one_to_one};
use matcher_gen::{Hooks, Set};
use matcher_rt::{Build, Matcher, Store, Strategy, Term, Terms, v1::Program};

const ALL: Extent = Extent { anywhere: false, first: false };
/// A few random cases are exponential for the oracle. They are left out.
const ORACLE_WORK: u64 = 400_000;

struct Case {
    recipe: Recipe,
    set: Set,
    store: Store,
    subjects: Vec<Term>,
}

impl Case {
    fn new(recipe: Recipe) -> Self {
        let workload = recipe.generate();
        let set = Set::from_json(&workload.set).unwrap();
        let mut store = Store::new(set.signature());
        let subjects = workload.subjects.iter().take(200).filter_map(|text| store.parse(text).ok()).collect();
        Self { recipe, set, store, subjects }
    }

    /// Gives each commutative subject enough further arguments to need more than one word of bits.
    fn widened(mut self) -> Self {
        let padding: Vec<_> = (0..66).map(|index| self.store.symbol(&format!("pad{}", index.min(63)))).collect();
        let store = &mut self.store;
        let widen = |&subject: &Term| {
            let head = store.head(subject).filter(|&head| store.signature().laws(head).commutative)?;
            let args: Vec<_> = store.args(subject).chain(padding.iter().copied()).collect();
            Some(store.apply(head, &args))
        };
        self.subjects = self.subjects.iter().filter_map(widen).collect();
        // A failing search of so many arguments can be exponential in one order of the items and not in another.
        let net = by_net(&self.set).unwrap();
        self.subjects.retain(|&subject| matches(&net, (&self.set, &self.store), subject, ALL, ORACLE_WORK).is_ok());
        drop(net);
        self
    }

    /// Checks `engine`, which is given each subject and a work limit. Gives the number of matches compared.
    fn check(
        &self,
        extent: Extent,
        engine: impl Fn(Term, Extent, u64) -> Result<Vec<Found>, matcher_rt::Error>,
    ) -> usize {
        let oracle = one_to_one(&self.set, 0, 1).unwrap();
        let compare = |&subject: &Term| {
            let expected = matches(&oracle, (&self.set, &self.store), subject, extent, ORACLE_WORK).ok()?;
            let context = format!("{:?} on {}", self.recipe, self.store.print(subject));
            assert_eq!(engine(subject, extent, 100 * ORACLE_WORK).expect(&context), expected, "{context}");
            let firsts = engine(subject, Extent { first: true, ..extent }, 100 * ORACLE_WORK).unwrap();
            let earliest: Vec<_> =
                expected.chunk_by(|left, right| left.at == right.at).map(|here| here[0].pattern).collect();
            assert_eq!(firsts.iter().map(|first| first.pattern).collect::<Vec<_>>(), earliest, "{context}");
            assert!(firsts.iter().all(|first| expected.contains(first)), "{context}");
            Some(expected.len())
        };
        let counts: Vec<_> = self.subjects.iter().filter_map(compare).collect();
        println!("compared {} pairs of a pattern and a subject", counts.len() * self.recipe.patterns);
        counts.iter().sum()
    }

    fn check_program<P: Program<Store>>(&self, program: &P, extent: Extent) -> usize {
        self.check(extent, |subject, extent, limit| matches(program, (&self.set, &self.store), subject, extent, limit))
    }

    fn check_net(&self, extent: Extent) -> usize {
        self.check_program(&by_net(&self.set).unwrap(), extent)
    }

    /// Every step must be one that the oracle can make by the same rule, and the result must be normal.
    fn check_rewriting<P: Program<Store>>(&self, mut matcher: Matcher<P, Store>, strategy: Strategy) -> usize {
        let (mut oracle, mut steps) = (self.set.one_to_one_matcher(Hooks::new()).unwrap(), 0);
        let workload: serde_json::Value = serde_json::from_str(&self.recipe.generate().set).unwrap();
        let template = |rule: &str| workload["patterns"][rule[1..].parse::<usize>().unwrap()]["replace"].as_str();
        matcher.set_step_limit(6);
        oracle.set_work_limit(Some(ORACLE_WORK));
        let mut store = self.store.clone();
        for &subject in self.subjects.iter().take(80) {
            let result = matcher.rewrite_traced(&mut store, subject, strategy, |store, step| {
                let Ok(all) = oracle.matches(store, step.before) else { return };
                let mut scope = oracle.scope(store);
                let usable = all.iter().filter_map(|found| {
                    let value = found.substitute(&mut scope, template(found.name())?).unwrap()?;
                    Some((found.name(), scope.print(value)))
                });
                let usable: Vec<_> = usable.filter(|(_, after)| *after != store.print(step.before)).collect();
                assert_eq!(usable[0].0, step.rule, "{:?}", self.recipe);
                assert!(
                    usable.contains(&(step.rule, store.print(step.after))),
                    "{:?}: {}",
                    self.recipe,
                    store.print(step.before)
                );
                steps += 1;
            });
            if let Ok(result) = result {
                assert!(store.is_normal(result));
                assert!(
                    !matches!(oracle.step(&mut store, result, Strategy::Innermost), Ok(Some(_))),
                    "{:?}",
                    self.recipe
                );
            }
        }
        steps
    }
}

/// `SEEDS=1000 cargo test --release -p conformance` looks further.
fn recipes(patterns: usize, family: Family) -> impl Iterator<Item = Recipe> {
    let count = std::env::var("SEEDS").map_or(6, |count| count.parse().unwrap());
    (100..100 + count).map(move |seed| Recipe { seed, patterns, depth: 1 + seed as usize % 3, family })
}

#[test]
fn the_net_finds_what_the_oracle_does() {
    assert!(recipes(40, Family::Patterns).map(|recipe| Case::new(recipe).check_net(ALL)).sum::<usize>() > 2000);
}

#[test]
fn the_net_agrees_at_every_subterm() {
    let anywhere = Extent { anywhere: true, first: false };
    assert!(recipes(10, Family::Patterns).map(|recipe| Case::new(recipe).check_net(anywhere)).sum::<usize>() > 500);
}

#[test]
fn the_net_agrees_on_more_than_64_arguments() {
    let single = |recipe: Recipe| (0..25).map(move |offset| Recipe { seed: recipe.seed * 25 + offset, ..recipe });
    assert!(
        recipes(2, Family::Patterns)
            .flat_map(single)
            .map(|recipe| Case::new(recipe).widened().check_net(ALL))
            .sum::<usize>()
            > 200
    );
}

#[test]
fn the_interpreters_agree_on_a_tree_without_order_or_sharing() {
    for case in recipes(25, Family::Patterns).map(Case::new) {
        let compared = case.check(ALL, |subject, extent, limit| {
            let tree = Tree::new(&case.store, subject, &mut fastrand::Rng::with_seed(case.recipe.seed));
            let input = (&case.set, &Trees(&case.store));
            let [net, oracle] = [case.set.matcher(Hooks::new()), case.set.one_to_one_matcher(Hooks::new())]
                .map(|matcher| matches(&matcher.unwrap().into_program(), input, &tree, extent, limit));
            assert!(extent.first || net == oracle, "{:?} on {}", case.recipe, case.store.print(subject));
            net
        });
        assert!(compared > 10);
    }
}

#[test]
fn generated_code_finds_what_the_oracle_does() {
    let case = Case::new(random::COMPILED_PATTERNS);
    let program = patterns::matcher::<Store>().into_program();
    assert!(case.check_program(&program, ALL) > 1000);
    let on_trees = case.check(ALL, |subject, extent, limit| {
        let tree = Tree::new(&case.store, subject, &mut fastrand::Rng::with_seed(0));
        matches(&program, (&case.set, &Trees(&case.store)), &tree, extent, limit)
    });
    assert!(on_trees > 1000);
}

#[test]
fn a_module_for_the_core_finds_what_the_oracle_does() {
    let case = Case::new(random::COMPILED_CORE);
    let program = core_patterns::matcher::<Store>().into_program();
    assert!(case.check_program(&program, ALL) > 300);
    let on_trees = case.check(ALL, |subject, extent, limit| {
        let tree = Tree::new(&case.store, subject, &mut fastrand::Rng::with_seed(0));
        matches(&program, (&case.set, &Trees(&case.store)), &tree, extent, limit)
    });
    assert!(on_trees > 300);
}

#[test]
fn a_matcher_of_the_core_keeps_its_limit_as_a_full_one() {
    let case = Case::new(random::COMPILED_CORE);
    let mut small = core_patterns::matcher();
    small.set_work_limit(Some(2000));
    let names = |found: Vec<core_patterns::Match<Term>>| found.iter().map(|found| found.name()).collect::<Vec<_>>();
    let expected: Vec<_> = case.subjects.iter().map(|&term| small.matches(&case.store, term).map(names)).collect();
    assert!(expected.iter().any(Result::is_ok) && expected.iter().any(Result::is_err));

    let mut full = Matcher::from(small);
    let found: Vec<_> = case.subjects.iter().map(|&term| full.matches(&case.store, term).map(names)).collect();
    assert_eq!(found, expected);
}

#[test]
fn a_generated_decision_tree_finds_what_the_oracle_does() {
    let case = Case::new(random::COMPILED_DECISIONS);
    let program = decisions::matcher::<Store>().into_program();
    const { assert!(<Raw<'_, decisions::Patterns> as Program<Store>>::IS_TREE) };
    assert!(case.check_program(&program, ALL) > 50);
    assert!(case.check_program(&program, Extent { anywhere: true, first: false }) > 50);
    let on_trees = case.check(ALL, |subject, extent, limit| {
        let tree = Tree::new(&case.store, subject, &mut fastrand::Rng::with_seed(0));
        matches(&program, (&case.set, &Trees(&case.store)), &tree, extent, limit)
    });
    assert!(on_trees > 50);
}

#[test]
fn joins_agree_on_long_lists() {
    let single = |recipe: Recipe| (0..12).map(move |offset| Recipe { seed: recipe.seed * 12 + offset, ..recipe });
    let check = |case: Case| {
        let net = case.set.matcher(Hooks::new()).unwrap().into_program();
        let on_trees = case.check(ALL, |subject, extent, limit| {
            let tree = Tree::new(&case.store, subject, &mut fastrand::Rng::with_seed(case.recipe.seed));
            let net = case.set.matcher(Hooks::new()).unwrap().into_program();
            matches(&net, (&case.set, &Trees(&case.store)), &tree, extent, limit)
        });
        assert_eq!(case.check_program(&net, ALL), on_trees);
        on_trees
    };
    assert!(recipes(2, Family::Joins).flat_map(single).map(Case::new).map(check).sum::<usize>() > 500);
}

#[test]
fn generated_joins_agree_on_long_lists() {
    let case = Case::new(random::COMPILED_JOINS);
    assert!(case.check_program(&joins::matcher::<Store>().into_program(), ALL) > 100);
}

#[test]
fn a_big_module_finds_what_the_oracle_does() {
    assert!(Case::new(random::COMPILED_BIG).check_program(&big::matcher::<Store>().into_program(), ALL) > 1000);
}

#[test]
fn every_engine_rewrites_by_the_first_usable_match() {
    for strategy in [Strategy::Innermost, Strategy::Outermost] {
        let case = Case::new(random::COMPILED_RULES);
        assert!(case.check_rewriting(rules::matcher(), strategy) > 30);
        assert!(case.check_rewriting(case.set.one_to_one_matcher(Hooks::new()).unwrap(), strategy) > 30);
        let by_net = |case: Case| case.check_rewriting(case.set.matcher(Hooks::new()).unwrap(), strategy);
        assert!(recipes(6, Family::Rules).map(Case::new).map(by_net).sum::<usize>() > 30);
    }
    assert!(Case::new(random::COMPILED_BIG).check_rewriting(big::matcher(), Strategy::Innermost) > 30);
}
