//! The lines of the input are a subject, a pattern, a guard and a replacement. If they load, the engines agree.
#![no_main]

use matcher_gen::Set;
use matcher_gen::internal::{Extent, Raw, by_net, find, one_to_one};
use matcher_rt::{Matcher, Store};
use serde_json::json;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut lines = text.lines();
    let [subject, pattern, when, replace] = std::array::from_fn(|_| lines.next().filter(|line| !line.is_empty()));
    let set = json!({
        "version": 2,
        "definitions": {"d(?u, ?v)": "s(?u, f(?v))"},
        "operations": {
            "x": {"arity": 3, "commutes": [1, 2]},
            "f": {},
            "c": {"commutative": true},
            "t": {"associative": true, "identity": "0", "one_identity": true},
            "s": {"associative": true, "commutative": true, "one_identity": true},
            "w": {"arity": 2, "one_identity": true},
        },
        "classes": {"C": {}},
        "properties": ["p"],
        "symbols": {"a": {"class": "C", "properties": ["p"]}, "b": {}},
        "patterns": [{"name": "p", "pattern": pattern, "when": when, "replace": replace}],
    });
    let Ok(set) = Set::from_json(&set.to_string()) else { return };
    assert!(set.generate().contains("pub enum Match"));

    let mut store = Store::new(set.signature());
    let Ok(subject) = store.parse(subject.unwrap_or("a")) else { return };
    let answers = [by_net(&set), one_to_one(&set, 0, 1)].map(|program| {
        let program = program.unwrap();
        let mut matcher = Matcher::new(Raw(&program));
        matcher.set_work_limit(Some(200_000));
        find(&mut matcher, set.model(), &store, subject, Extent { anywhere: true, first: false })
    });
    if let [Ok(net), Ok(oracle)] = answers {
        assert_eq!(net, oracle);
    }
});
