//! A set and a module from a release still load, compile, and give the answers that they did.

use conformance::{matches, released::v1};
use matcher_gen::Set;
use matcher_gen::internal::{Extent, one_to_one};
use matcher_rt::{Store, Strategy, Terms};

#[test]
fn the_first_release_matches_and_rewrites() {
    let set = Set::load("src/released/v1.ron").unwrap();
    let (mut store, program) = (Store::new(set.signature()), v1::matcher::<Store>().into_program());
    let subjects = [
        "bag(a, a, b, z)",
        "f(sum(3, pow(sum(z, 1), 2)), z)",
        "bag(z, z, a)",
        "f(z, sum(a, b), bag(z), cat(a, b))",
        "f(z, a, a, z, z, 7, 1.5)",
        "bag(f(1), f(2, 3), \"s\", 'c d', 0.5, z)",
        "cat(2, b)",
        "f(f(bag(z, 0)), f(b))",
    ];
    for (pattern, text) in (0..).zip(subjects) {
        let (subject, extent) = (store.parse(text).unwrap(), Extent::default());
        let found = matches(&program, (&set, &store), subject, extent, u64::MAX).unwrap();
        assert!(found.iter().any(|found| found.pattern == pattern), "{text}");
        assert_eq!(Ok(found), matches(&one_to_one(&set, 0, 1).unwrap(), (&set, &store), subject, extent, u64::MAX));
    }
    let subject = store.parse("f(f(cat(0, bag(a, a, b, z))), b)").unwrap();
    let result = v1::matcher().rewrite(&mut store, subject, Strategy::Innermost).unwrap();
    assert_eq!(store.print(result), "f(cat(f(z, a)))");
}
