//! A value that is read after its search is right, or the panic says why.

use crate::entries;
use matcher_gen::{Hooks, Set};
use matcher_rt::{Store, Term, Terms};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Two subjects with too many arguments for a set of their positions to fit in a value.
fn wide_subjects(store: &mut Store) -> [Term; 2] {
    ["x", "y"].map(|letter| {
        let args: Vec<_> = (0..70).map(|index| format!("g({letter}{index})")).collect();
        store.parse(&format!("sum({})", args.join(", "))).unwrap()
    })
}

#[track_caller]
fn assert_outlived<R: std::fmt::Debug>(read: impl FnOnce() -> R) {
    let panic = catch_unwind(AssertUnwindSafe(read)).unwrap_err();
    assert!(panic.downcast_ref::<&str>().unwrap().contains("outlived its search"));
}

const PATTERNS: [&str; 3] = ["sum(g(?x), ?v*)", "sum(g(?x), ?v)", "?v{g(?x)}"];

#[test]
fn a_value_lasts_until_the_next_search() {
    for pattern in PATTERNS {
        let set = Set::from_ron(&entries(&[pattern])).unwrap();
        let (mut store, mut matcher) = (Store::new(set.signature()), set.matcher(Hooks::new()).unwrap());
        let [first, second] = wide_subjects(&mut store);
        let all = matcher.matches(&store, first).unwrap();
        for found in &all {
            let [taken, rest] = ["x", "v"].map(|name| matcher.scope(&store).print(found.get(name).unwrap()));
            assert!(rest.matches("g(x").count() == 69 && !rest.contains(&format!("({taken})")), "{rest}");
        }
        let one = matcher.first_match(&store, first).unwrap().unwrap();
        assert_eq!(matcher.scope(&store).print(one.get("v").unwrap()).matches("g(x").count(), 69);

        matcher.first_match(&store, second).unwrap();
        for stale in [&all[0], &one].map(|found| found.get("v").unwrap()) {
            assert_outlived(|| matcher.scope(&store).print(stale));
            assert_outlived(|| matcher.build(&mut store, stale));
        }
    }
}

#[test]
fn a_value_that_leaves_its_callback_is_right_or_panics() {
    for pattern in PATTERNS {
        let set = Set::from_ron(&entries(&[pattern])).unwrap();
        let (mut store, mut matcher) = (Store::new(set.signature()), set.matcher(Hooks::new()).unwrap());
        let [subject, _] = wide_subjects(&mut store);
        let mut kept = Vec::new();
        let searched = matcher.for_each(&store, subject, |found, scope| {
            let value = found.get("v").unwrap();
            kept.push((value, scope.print(value)));
            ControlFlow::Continue(())
        });
        assert_eq!((searched, kept.len()), (Ok(()), 70));
        for (value, text) in kept {
            let mut read = || matcher.scope(&store).print(value);
            match catch_unwind(AssertUnwindSafe(&mut read)) {
                Ok(later) => assert_eq!(later, text),
                Err(_) => assert_outlived(read),
            }
        }
    }
}
