//! Seeded random rewrite systems with conditions, which always terminate and leave no choice of a match.
//!
//! The functions `f0`, `f1` and so on take two arguments. A rule of one calls only the few functions just before it,
//! or itself on a proper part of its first argument. Most are syntactic, and so get routines. The others take a list
//! apart or use `||`, so that routines and the general strategy call each other.

use super::Workload;
use fastrand::Rng;
use serde_json::json;

/// A function calls only those in its own group of this many, which keeps derivations short.
const GROUP: usize = 5;
const LEAVES: [&str; 6] = ["z", "z", "nil", "0", "2", "two"];

pub fn generate(seed: u64, functions: usize) -> Workload {
    let mut operations = json!({
        "s": {"arity": 1}, "cons": {"arity": 2}, "list": {},
        "bag": {"associative": true, "commutative": true, "one_identity": true},
    });
    let mut patterns = vec![
        json!({"name": "two", "pattern": "two", "replace": "s(s(z))"}),
        json!({"name": "unit", "pattern": "bag(z, ?r+)", "replace": "bag(?r)"}),
    ];
    let mut writer = RuleWriter { rng: Rng::with_seed(seed), function: 0, variables: Vec::new(), smaller: 0 };
    let mut subjects = Vec::new();
    for function in 0..functions {
        operations[format!("f{function}")] = json!({"arity": 2});
        writer.function = function;
        for _ in 0..writer.rng.usize(2..6) {
            let mut rule = writer.rule();
            rule["name"] = format!("p{}", patterns.len()).into();
            patterns.push(rule);
        }
        subjects.extend((0..12).map(|_| format!("f{function}({}, {})", writer.data(4), writer.data(2))));
    }
    let symbols = json!({"z": {}, "nil": {}, "two": {}});
    Workload { set: json!({"operations": operations, "symbols": symbols, "patterns": patterns}).to_string(), subjects }
}

struct RuleWriter {
    rng: Rng,
    function: usize,
    /// The variables of the rule so far.
    variables: Vec<String>,
    /// This many of them stand for proper parts of the first argument.
    smaller: usize,
}

impl RuleWriter {
    fn leaf(&mut self) -> String {
        LEAVES[self.rng.usize(..LEAVES.len())].into()
    }

    fn data(&mut self, depth: usize) -> String {
        match self.rng.u8(..if depth == 0 { 1 } else { 7 }) {
            0 => self.leaf(),
            1..=3 => format!("s({})", self.data(depth - 1)),
            4..=5 => format!("cons({}, {})", self.data(depth - 1), self.data(depth - 1)),
            _ => format!("list({}, {})", self.data(depth - 1), self.data(depth - 1)),
        }
    }

    fn rule(&mut self) -> serde_json::Value {
        self.variables.clear();
        let first = self.pattern(2);
        self.smaller = if first.starts_with('?') { 0 } else { self.variables.len() };
        let second = self.pattern(1);
        let mut rule = json!({"pattern": format!("f{}({first}, {second})", self.function)});
        let conjuncts: Vec<_> = (0..self.rng.usize(..3)).map(|_| self.conjunct()).collect();
        rule["replace"] = self.term(2).into();
        if !conjuncts.is_empty() {
            rule["provided"] = conjuncts.join(" && ").into();
        }
        rule
    }

    fn pattern(&mut self, depth: usize) -> String {
        match self.rng.u8(..if depth == 0 { 20 } else { 41 }) {
            0..=1 => self.leaf(),
            2 if !self.variables.is_empty() => self.variables[0].clone(),
            2..=19 => {
                self.variables.push(format!("?v{}", self.variables.len()));
                let class = if self.rng.u8(..10) == 0 { ":Int" } else { "" };
                format!("{}{class}", self.variables[self.variables.len() - 1])
            }
            20..=32 => format!("s({})", self.pattern(depth - 1)),
            33..=39 => format!("cons({}, {})", self.pattern(depth - 1), self.pattern(depth - 1)),
            _ => format!("list({}, _*)", self.pattern(depth - 1)),
        }
    }

    fn term(&mut self, depth: usize) -> String {
        let earlier = self.function - self.function % GROUP..self.function;
        match self.rng.u8(..if depth == 0 { 4 } else { 14 }) {
            1..=3 if !self.variables.is_empty() => self.variables[self.rng.usize(..self.variables.len())].clone(),
            4 => format!("s({})", self.term(depth - 1)),
            5 => format!("cons({}, {})", self.term(depth - 1), self.term(depth - 1)),
            6 => format!("bag({}, {})", self.term(depth - 1), self.term(depth - 1)),
            7 => format!("({} + 1)", self.term(depth - 1)),
            8..=10 if !earlier.is_empty() => {
                format!("f{}({}, {})", self.rng.usize(earlier), self.term(0), self.term(depth - 1))
            }
            8..=13 if self.smaller > 0 => {
                let part = self.variables[self.rng.usize(..self.smaller)].clone();
                let second = self.term(depth - 1);
                format!("f{}({part}, {second})", self.function)
            }
            _ => self.leaf(),
        }
    }

    fn conjunct(&mut self) -> String {
        let [left, right] = [self.term(1), self.term(1)];
        match self.rng.u8(..22) {
            16..=20 => format!("{left} matches {}", self.pattern(1)),
            21 => format!("if({left} == z, {right}, z) != z"),
            0..=1 => format!("{left} == {right}"),
            2 => format!("{left} < 3"),
            3 => format!("({left} == z || {right} != z)"),
            4..=6 => format!("!is({left}, Int)"),
            _ => format!("{left} != {right}"),
        }
    }
}
