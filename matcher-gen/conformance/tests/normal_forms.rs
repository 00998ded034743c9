//! Rewriting under heads with laws, against an oracle that shares only plain matching with the engines.

use conformance::random::algebras;
use conformance::{algebra_1, algebra_2, algebra_3};
use fastrand::Rng;
use matcher_gen::{Hooks, Interpreter, Set};
use matcher_rt::Strategy::{Innermost, Once, Outermost};
use matcher_rt::{Build, Matcher, Store, Strategy, Term, Terms, v1::Program};
use std::collections::{BTreeMap, BTreeSet};

/// The oracle gives up on a subject after looking at this many terms.
const ORACLE_TERMS: usize = 300;
const ENGINE_STEPS: u64 = 2000;

/// Follows every choice that innermost rewriting leaves open, by plain recursion.
struct Oracle<'s> {
    matcher: Matcher<Interpreter<'s, Store>, Store>,
    replacements: Vec<String>,
    known: BTreeMap<Term, BTreeSet<Term>>,
    terms_left: usize,
}

impl<'s> Oracle<'s> {
    fn new(set: &'s Set, seed: u64) -> Self {
        let replacements = algebras::rules(seed).into_iter().map(|[_, _, replacement]| replacement).collect();
        let mut matcher = set.one_to_one_matcher(Hooks::new()).unwrap();
        matcher.set_work_limit(Some(200_000));
        Self { matcher, replacements, known: BTreeMap::new(), terms_left: ORACLE_TERMS }
    }

    /// The replacements by the usable matches of the earliest rule that has any.
    fn replacements(&mut self, store: &mut Store, term: Term) -> Option<BTreeSet<Term>> {
        let matches = self.matcher.matches(store, term).ok()?;
        for of_one_rule in matches.chunk_by(|left, right| left.name() == right.name()) {
            let template = &self.replacements[of_one_rule[0].name()[1..].parse::<usize>().unwrap()];
            let mut usable = BTreeSet::new();
            for found in of_one_rule {
                let value = found.substitute(&mut self.matcher.scope(store), template).unwrap();
                usable.extend(value.map(|value| self.matcher.build(store, value)).filter(|&built| built != term));
            }
            if !usable.is_empty() {
                return Some(usable);
            }
        }
        Some(BTreeSet::new())
    }

    /// All normal forms of a term, unless there is too much to follow.
    fn normal_forms(&mut self, store: &mut Store, term: Term) -> Option<BTreeSet<Term>> {
        if let Some(known) = self.known.get(&term) {
            return Some(known.clone());
        }
        self.terms_left = self.terms_left.checked_sub(1)?;
        let mut argument_lists = vec![Vec::new()];
        for arg in store.args(term).collect::<Vec<_>>() {
            let choices = self.normal_forms(store, arg)?;
            let extended =
                |list: &Vec<Term>| choices.iter().map(|&choice| [list, &[choice][..]].concat()).collect::<Vec<_>>();
            argument_lists = argument_lists.iter().flat_map(extended).collect();
            (argument_lists.len() < ORACLE_TERMS).then_some(())?;
        }
        let mut normal_forms = BTreeSet::new();
        for args in argument_lists {
            let rebuilt = store.head(term).map_or(term, |head| store.apply(head, &args));
            let next = if rebuilt == term { self.replacements(store, term)? } else { BTreeSet::from([rebuilt]) };
            if next.is_empty() {
                normal_forms.insert(term);
            }
            for successor in next {
                normal_forms.append(&mut self.normal_forms(store, successor)?);
            }
        }
        self.known.insert(term, normal_forms.clone());
        Some(normal_forms)
    }
}

/// Runs a check on generated code and on both interpreters, and adds up what it counts.
macro_rules! on_all_engines {
    ($check:ident) => {{
        let load = |seed| Set::from_ron(&algebras::set(seed)).unwrap();
        let mut count = $check(&load(1), 1, algebra_1::matcher());
        count += $check(&load(2), 2, algebra_2::matcher());
        count += $check(&load(3), 3, algebra_3::matcher());
        for seed in 1..=std::env::var("SEEDS").map_or(10, |count| count.parse().unwrap()) {
            let set = load(seed);
            count += $check(&set, seed, set.matcher(Hooks::new()).unwrap());
            if seed.is_multiple_of(4) {
                count += $check(&set, seed, set.one_to_one_matcher(Hooks::new()).unwrap());
            }
        }
        count
    }};
}

/// The text of one subject, in one of its spellings.
fn spelt(subject: u64, spelling: u64) -> String {
    algebras::subject(&mut Rng::with_seed(subject), &mut Rng::with_seed(spelling), 3)
}

fn check_against_oracle<P: Program<Store>>(set: &Set, seed: u64, mut matcher: Matcher<P, Store>) -> usize {
    matcher.set_step_limit(ENGINE_STEPS);
    let mut changed = 0;
    for text in (0..40).map(|index| spelt(100 * seed + index, 0)) {
        let mut store = Store::new(set.signature());
        let subject = store.parse(&text).unwrap();
        let Some(expected) = Oracle::new(set, seed).normal_forms(&mut store, subject) else { continue };
        let result = matcher.rewrite(&mut store, subject, Innermost).unwrap();
        assert!(expected.contains(&result), "seed {seed}: {text} gives {}", store.print(result));
        assert_eq!(
            matcher.rewrite_traced(&mut store, subject, Innermost, |_, _| {}),
            Ok(result),
            "seed {seed}: {text}"
        );
        changed += usize::from(result != subject);
    }
    changed
}

#[test]
fn a_result_is_one_of_the_oracles_normal_forms() {
    assert!(on_all_engines!(check_against_oracle) > 200);
}

fn check_spellings<P: Program<Store>>(set: &Set, seed: u64, mut matcher: Matcher<P, Store>) -> usize {
    matcher.set_step_limit(ENGINE_STEPS);
    matcher.set_work_limit(Some(300_000));
    let mut result = |store: &mut Store, text: &str, strategy: Strategy| {
        let subject = store.parse(text).unwrap();
        matcher.rewrite(store, subject, strategy).ok().map(|result| store.print(result))
    };
    let mut used_store = Store::new(set.signature());
    used_store.parse("another(y, x, 4, 2)").unwrap();
    let mut compared = 0;
    for (subject, strategy) in (100 * seed..).zip([Innermost, Innermost, Outermost, Once].repeat(10)) {
        let Some(expected) = result(&mut Store::new(set.signature()), &spelt(subject, 0), strategy) else { continue };
        assert_eq!(result(&mut used_store, &spelt(subject, 1), strategy).as_ref(), Some(&expected), "seed {seed}");
        if strategy == Innermost && !algebras::set(seed).contains("?f(") {
            let beside =
                result(&mut used_store, &format!("Both({}, {})", spelt(subject + 1, 0), spelt(subject, 2)), strategy);
            assert!(beside.is_none_or(|beside| beside.ends_with(&format!(", {expected})"))), "seed {seed}");
        }
        compared += 1;
    }
    compared
}

#[test]
fn a_result_depends_neither_on_the_spelling_nor_on_the_store() {
    assert!(on_all_engines!(check_spellings) > 400);
}

/// The oracle cannot follow a long list, so each step of a trace is checked, and a plain rewrite must end as the trace does.
fn check_long_lists<P: Program<Store>>(set: &Set, seed: u64, mut matcher: Matcher<P, Store>) -> usize {
    matcher.set_step_limit(ENGINE_STEPS);
    matcher.set_work_limit(Some(3_000_000));
    let mut stepper = set.matcher(Hooks::new()).unwrap();
    let mut store = Store::new(set.signature());
    let subject = store.parse(&algebras::long_subject(&mut Rng::with_seed(seed))).unwrap();
    let mut steps = Vec::new();
    let traced = matcher.rewrite_traced(&mut store, subject, Innermost, |store, step| {
        steps.push((step.rule.to_owned(), store.print(step.before)));
    });
    let Ok(traced) = traced else { return 0 };
    assert_eq!(matcher.rewrite(&mut store, subject, Innermost), Ok(traced), "seed {seed}");
    assert_eq!(stepper.step(&mut store, traced, Innermost), Ok(None), "seed {seed}");
    for (rule, before) in steps.iter().step_by(5) {
        let before = store.parse(before).unwrap();
        let mut first_rule = None;
        // One pass from the top searches the whole list for its first step.
        stepper
            .rewrite_traced(&mut store, before, Once, |_, step| _ = first_rule.get_or_insert(step.rule.to_owned()))
            .unwrap();
        assert_eq!(first_rule.as_ref(), Some(rule), "seed {seed}");
    }
    steps.len()
}

#[test]
fn each_step_on_a_long_list_is_by_the_earliest_rule() {
    assert!(on_all_engines!(check_long_lists) > 500);
}
