//! Random patterns whose parts share variables, with subjects long enough to be indexed, narrowed and counted.

use super::{Workload, set};
use fastrand::Rng;
use matcher_gen::Set;
use serde_json::json;

const JOINED_ITEMS: [&str; 16] = [
    "f(?x, ?y)",
    "f(?y, ?z)",
    "f(?x, _)",
    "f(_, ?x)",
    "f(?z, ?w)",
    "f(?x)",
    "f(?y)",
    "f(?s*)",
    "fc(?x, ?z)",
    "fc(?s*)",
    "pow(?x, ?w=1)",
    "faci(?w:Int=1, ?x)",
    "?h(?x)",
    "f(?x, a) | f(?x)",
    "?y @ _",
    "?x:Int",
];

const DIVIDED_LISTS: [&str; 16] = [
    "faci(?x, ?y)",
    "faci(?x, ?z)",
    "faci(?x=1, ?w=1)",
    "faci(?x, ?y=a)",
    "faci(?s*, ?z)",
    "fac(?x, ?w)",
    "fac(?x, ?y, ?z)",
    "fac(?y, ?x, _*)",
    "fc(?s*, ?t*)",
    "fc(?t*, ?s*)",
    "fc(?s*, ?t+, ?u*)",
    "fc(?s*, _*)",
    "fc(?s*, ?t*, _)",
    "fa(?x, _*)",
    "f(_*, ?s*, ?x)",
    "?x",
];

const GUARDS: [&str; 12] = [
    "?x == ?y",
    "?x == ?z",
    "?w == ?y",
    "?s == ?t",
    "len(?s) == len(?t)",
    "len(?s) + 1 == len(?u) && len(?t) < 3",
    "len(?t) % 2 == 1",
    "!free_of(?x, a)",
    "!free_of(?x, a) && !free_of(?y, a)",
    "!free_of(?s, b) && free_of(?t, b)",
    "!free_of(?y, ?x)",
    "!free_of(?x, faci(a, b))",
];

pub fn generate(seed: u64, pattern_count: usize) -> Workload {
    let rng = &mut Rng::with_seed(seed);
    let mut patterns = Vec::new();
    let mut subjects = Vec::new();
    while patterns.len() < pattern_count {
        let (pattern, subject) = if rng.bool() { long_list(rng) } else { divided_lists(rng) };
        let mut entry = json!({"name": format!("p{}", patterns.len()), "pattern": pattern});
        if rng.bool() {
            entry["when"] = pick(rng, &GUARDS).into();
        }
        if Set::from_json(&set(std::slice::from_ref(&entry), 1, "full")).is_ok() {
            patterns.push(entry);
            subjects.push(subject);
        }
    }
    Workload { set: set(&patterns, 1, "full"), subjects }
}

fn pick<'a>(rng: &mut Rng, options: &[&'a str]) -> &'a str {
    options[rng.usize(..options.len())]
}

fn list(count: usize, separator: &str, mut element: impl FnMut() -> String) -> String {
    (0..count).map(|_| element()).collect::<Vec<_>>().join(separator)
}

/// A pattern that joins a few items of a long list, and such a list.
fn long_list(rng: &mut Rng) -> (String, String) {
    let head = pick(rng, &["fc", "fac", "f"]);
    let separator = if head == "f" { ", _*, " } else { ", " };
    let items = list(rng.usize(2..5), separator, || pick(rng, &JOINED_ITEMS).into());
    let pattern = if head == "f" { format!("f(_*, {items}, _*)") } else { format!("{head}({items}, _*)") };

    let length = if rng.u8(..6) == 0 { rng.usize(60..90) } else { rng.usize(20..36) };
    let arguments = list(length, ", ", || {
        let inner_head = pick(rng, &["f", "f", "f", "fc", "faci", "fi"]);
        let atom_count = rng.usize(1..3);
        let atoms =
            list(atom_count, ", ", || if rng.bool() { rng.u8(..9).to_string() } else { pick(rng, &["a", "b"]).into() });
        format!("{inner_head}({atoms})")
    });
    let subject = format!("{head}({arguments})");
    if rng.u8(..4) == 0 { (format!("fc({pattern}, _)"), format!("fc({subject}, a)")) } else { (pattern, subject) }
}

/// A pattern that divides commutative lists among shared variables, and lists that overlap.
fn divided_lists(rng: &mut Rng) -> (String, String) {
    let lists: Vec<_> = (0..rng.usize(1..4)).map(|_| pick(rng, &DIVIDED_LISTS)).collect();
    let operands = ["a", "a", "b", "m", "1", "2", "fac(a, b)", "faci(a, b)", "f(a)", "fa(b, m)"];
    let common = list(rng.usize(1..5), ", ", || pick(rng, &operands).into());
    let term_for = |pattern: &&str| {
        let Some((head, _)) = pattern.split_once('(') else { return pick(rng, &operands).to_string() };
        let own = list(rng.usize(..3), "", || format!(", {}", pick(rng, &operands)));
        format!("{head}({common}{own})")
    };
    let terms = lists.iter().map(term_for).collect::<Vec<_>>().join(", ");
    let head = pick(rng, &["f", "f", "fc", "fac", "fa"]);
    let pattern = if head == "fa" { format!("_*, {}", lists.join(", _*, ")) } else { lists.join(", ") };
    let rest = if head == "f" { "" } else { ", _*" };
    (format!("{head}({pattern}{rest})"), format!("{head}({terms})"))
}
