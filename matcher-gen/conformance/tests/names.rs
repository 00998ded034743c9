//! The identifiers that awkward names get are part of a generated module's API.

use conformance::awkward::{self, Hooks, Match, classes, heads, properties};
use conformance::collisions;
use matcher_rt::{Scope, Store, Strategy, Term, Terms, Value};

struct Answers;

impl Hooks<Store> for Answers {
    fn clone(&self, _: &Scope<'_, Store>) -> bool {
        true
    }

    fn fn_(&self, scope: &Scope<'_, Store>, sequence: Value<Term>) -> bool {
        scope.arity(sequence) == 2
    }

    fn is_even_2(&self, scope: &Scope<'_, Store>, number: Value<Term>) -> bool {
        scope.int(number).is_some_and(|number| number % 2 == 0)
    }

    fn declines(&self, _: &mut Scope<'_, Store>) -> Option<Value<Term>> {
        None
    }

    fn is_even(&self, scope: &mut Scope<'_, Store>, left: Value<Term>, right: Value<Term>) -> Option<Value<Term>> {
        Some(scope.apply(heads::GROSSE, &[left, right]))
    }
}

#[test]
fn any_names_give_distinct_identifiers() {
    let (mut store, mut matcher) = (Store::new(&awkward::SIGNATURE), awkward::matcher(Answers));
    let mut first = |text: &str| {
        let subject = store.parse(text).unwrap();
        matcher.first_match(&store, subject).unwrap()
    };
    let found = first("self(1, 2, 3, 4, 5, 6, 6)");
    assert!(
        matches!(found, Some(Match::Self_ { self_, self_2, gen_: _, v1: _, l: _, a_2, a }) if self_ != self_2 && a == a_2)
    );
    assert!(matches!(first("Self(a, b)"), Some(Match::Self_2 { super_: _ })));
    assert!(first("Self(a)").is_none());
    assert!(matches!(first("größe(crate)"), Some(Match::P12_3 { x: _ })));
    assert_eq!(first("größe(4, '```', -0.0)").map(|found| found.name()), Some("\n}\n fn main() {"));
    assert!(first("größe(4, '```', 0.0)").is_none());
    assert!(matches!(first(r#"''('"); panic!("')"#), Some(Match::P { type_: None, box_: _ })));

    let symbol = store.symbol("crate");
    assert_eq!(store.class(symbol), Some(classes::N3D));
    assert_eq!([properties::MOD, properties::MOD_2].map(|property| store.has(symbol, property)), [false, true]);
}

#[test]
fn functions_build_replacements_or_decline() {
    let (mut store, mut matcher) = (Store::new(&awkward::SIGNATURE), awkward::matcher(Answers));
    let subject = store.parse(r#"'+'("*/ \n", größe(crate))"#).unwrap();
    let result = matcher.rewrite(&mut store, subject, Strategy::Innermost).unwrap();
    assert_eq!(store.print(result), "''(größe(größe(crate), 1e+300), -9223372036854775808)");
}

#[test]
fn a_name_that_is_an_identifier_keeps_it_when_another_would_get_it_too() {
    use collisions::{Match, heads};
    let numbers = [heads::N1_2, heads::N1, heads::N_2, heads::N_3, heads::N].map(|head| head.0 as usize);
    let names = numbers.map(|number| &*collisions::SIGNATURE.operations()[number].name);
    assert_eq!(names, ["1", "N1", "\u{e000}", "\u{e001}", "N"]);

    assert_eq!(Match::Self_2 { match_2: 0, match_: 0, v7_2: 0, v7: 0 }.name(), "Self");
    assert_eq!(Match::Self_ { in_: 0, in_2: 0, v: 0, pattern: 0, search: 0 }.name(), "Self_");
    assert_eq!([Match::P9_2, Match::P9 { f: 0 }].map(|found| found.name()), ["9", "P9"]);
}
