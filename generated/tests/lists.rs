//! The rule and the query of `patterns/lists.ron`.

use generated::lists::{self, Match};
use matcher_rt::{Store, Strategy, Terms};

/// The result, and the list after each step.
fn sort(list: &str) -> (String, Vec<String>) {
    let mut store = Store::new(&lists::SIGNATURE);
    let list = store.parse(list).unwrap();
    let mut trace = Vec::new();
    let sorted = lists::matcher()
        .rewrite_traced(&mut store, list, Strategy::Innermost, |store, step| trace.push(store.print(step.after)))
        .unwrap();
    (store.print(sorted), trace)
}

/// Each run with the index at which it starts, sorted because one pattern's matches have no specified order.
fn runs(list: &str) -> Vec<String> {
    let mut store = Store::new(&lists::SIGNATURE);
    let list = store.parse(list).unwrap();
    let (mut matcher, mut runs) = (lists::matcher(), Vec::new());
    for found in matcher.matches(&store, list).unwrap() {
        if let Match::RunOfSumFive { before, run, .. } = found {
            let scope = matcher.scope(&store);
            runs.push(format!("{}: {}", before.len(&scope), scope.print(run.value())));
        }
    }
    runs.sort();
    runs
}

#[test]
fn sorting_takes_one_step_for_each_inversion() {
    for (list, expected, inversions) in [
        ("List()", "List()", 0),
        ("List(1, 1, 2)", "List(1, 1, 2)", 0),
        ("List(4, 1, 3, 2, 5)", "List(1, 2, 3, 4, 5)", 4),
        ("List(5, 4, 3, 2, 1)", "List(1, 2, 3, 4, 5)", 10),
        ("List(4, 2.5, -1)", "List(-1, 2.5, 4)", 3),
    ] {
        let (sorted, trace) = sort(list);
        assert_eq!((sorted.as_str(), trace.len()), (expected, inversions), "{list}");
    }
}

#[test]
fn the_trace_shows_each_exchange() {
    assert_eq!(sort("List(4, 1, 2, 3)").1, ["List(1, 4, 2, 3)", "List(1, 2, 4, 3)", "List(1, 2, 3, 4)"]);
}

#[test]
fn nothing_moves_past_a_symbol() {
    assert_eq!(sort("List(3, 2, x, 4, 1)").0, "List(2, 3, x, 1, 4)");
}

#[test]
fn every_run_is_found_once() {
    assert_eq!(runs("List(4, 1, 3, 2, 5)"), ["0: [4, 1]", "2: [3, 2]", "4: [5]"]);
    assert_eq!(runs("List(0, 5, 0)"), ["0: [0, 5, 0]", "0: [0, 5]", "1: [5, 0]", "1: [5]"]);
    assert_eq!(runs("List(7, -2, 4)"), ["0: [7, -2]"]);
    assert!(runs("List(2, 2, 2)").is_empty());
}
