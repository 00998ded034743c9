//! Users commit generated modules, so a new pattern should change only the lines that concern it.
//!
//! Two kinds of pattern also change a branch that they share, and are not tried here. One that is earlier than all
//! the others in a branch moves it, and one that needs another head at some place turns a test into a `match`.
//!
//! The set is generated for the full runtime. For the core, the first pattern that needs a part also adds its copy.

use matcher_gen::Set;
use similar::{ChangeTag, TextDiff};

const LINALG: &str = include_str!("../../../patterns/linalg.ron");

/// The most lines that one new pattern may add and remove, taken together.
const MOST_CHANGED_LINES: usize = 60;

/// Patterns and their guards, which share different amounts of the search with the set's own patterns.
const NEW_PATTERNS: [(&str, Option<&str>); 6] = [
    ("Times(?pre*, Inverse(?L:Matrix), ?B:Matrix, ?post*)", Some("has(?L, banded)")),
    ("Times(?pre*, ?A:Matrix, Inverse(?B:Matrix), Transpose(?A), ?post*)", None),
    ("Times(?pre*, ?x:Vector, ?alpha:Scalar, Transpose(?x), ?post*)", None),
    ("Plus(Times(?A:Matrix, Inverse(?B:Matrix)), ?C:Matrix, ?rest*)", Some("has(?B, spd)")),
    ("Plus(Times(?A:Matrix, Transpose(?B:Matrix)), ?A, ?rest*)", None),
    ("Transpose(Inverse(?A:Matrix))", None),
];

/// The set's text, with a new entry before the one that has this index.
fn with_entry(index: usize, pattern: &str, guard: Option<&str>) -> String {
    let (name_start, _) = LINALG.match_indices(" name: ").nth(index).unwrap();
    let entry_start = LINALG[..name_start].rfind('(').unwrap();
    let (before, after) = LINALG.split_at(entry_start);
    format!("{before}(name: \"inserted\", pattern: {pattern:?}, when: {guard:?}), {after}")
}

fn module(set: &str) -> String {
    Set::from_ron(&set.replace(r#"runtime: "core""#, r#"runtime: "full""#)).unwrap().generate()
}

#[test]
fn a_pattern_inserted_in_the_middle_changes_few_lines() {
    let old_module = module(LINALG);
    let entries = LINALG.matches(" name: ").count();
    let mut excesses = Vec::new();
    for (pattern, guard) in NEW_PATTERNS {
        for index in [entries / 2 - 10, entries / 2, entries / 2 + 10, 3 * entries / 4] {
            let new_module = module(&with_entry(index, pattern, guard));
            assert!(new_module.contains("Match::Inserted"), "{pattern} is not in the module");

            let diff = TextDiff::from_lines(&old_module, &new_module);
            let changed = diff.iter_all_changes().filter(|change| change.tag() != ChangeTag::Equal).count();
            if changed > MOST_CHANGED_LINES {
                // The test's output is shown only if it fails.
                println!("{pattern} at index {index}:\n{}", diff.unified_diff().context_radius(0));
                excesses.push(format!("{changed} lines change for {pattern} at index {index}"));
            }
        }
    }
    assert!(excesses.is_empty(), "at most {MOST_CHANGED_LINES} lines may change, but:\n{}", excesses.join("\n"));
}
