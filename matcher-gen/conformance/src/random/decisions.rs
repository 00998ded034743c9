//! Random sets that are decision trees, as a compiler's rules are. They take the runtime's shortest paths.

use super::Workload;
use fastrand::Rng;
use serde_json::json;

/// Each head with its arity. The last two arguments of `add` commute, and so do both of `min`.
const HEADS: [(&str, usize); 5] = [("neg", 1), ("sub", 2), ("select", 3), ("add", 3), ("min", 2)];
const ATOMS: [&str; 4] = ["a", "b", "0", "1"];
const VARIABLES: [&str; 3] = ["?x", "?y", "?z"];

pub fn generate(seed: u64, count: usize) -> Workload {
    let rng = &mut Rng::with_seed(seed);
    let mut patterns = Vec::new();
    let mut subjects = Vec::new();
    for index in 0..count {
        let pattern = application(rng, 2, &VARIABLES);
        let values = VARIABLES.map(|_| term(rng, 1, &ATOMS));
        let fill_in = |text: String, (variable, value): (&&str, &String)| text.replace(variable, value);
        subjects.extend([VARIABLES.iter().zip(&values).fold(pattern.clone(), fill_in), application(rng, 2, &ATOMS)]);

        let mut entry = json!({"name": format!("p{index}"), "pattern": pattern});
        if pattern.contains("?x") && rng.u8(..4) == 0 {
            entry["when"] = rng.choice(["is(?x, Int)", "?x < 1", "?x != a"]).into();
        }
        patterns.push(entry);
    }
    let mut operations: serde_json::Map<_, _> =
        HEADS.iter().map(|&(name, arity)| (name.to_owned(), json!({"arity": arity}))).collect();
    operations["add"]["commutes"] = json!([1, 2]);
    operations["min"]["commutative"] = true.into();
    let set = json!({"operations": operations, "symbols": {"a": {}, "b": {}}, "patterns": patterns});
    Workload { set: set.to_string(), subjects }
}

/// Text that is at most `depth` levels deep, and whose leaves are mostly from `leaves`.
fn term(rng: &mut Rng, depth: usize, leaves: &[&str]) -> String {
    match rng.u8(..6) {
        0 => ATOMS[rng.usize(..ATOMS.len())].into(),
        1 | 2 if depth > 0 => application(rng, depth - 1, leaves),
        _ => leaves[rng.usize(..leaves.len())].into(),
    }
}

fn application(rng: &mut Rng, depth: usize, leaves: &[&str]) -> String {
    let (head, arity) = HEADS[rng.usize(..HEADS.len())];
    let args: Vec<_> = (0..arity).map(|_| term(rng, depth, leaves)).collect();
    format!("{head}({})", args.join(", "))
}
