//! Seeded random sets over the whole language, with subjects that often match them.

pub mod algebras;
mod decisions;
mod joins;
mod systems;

use fastrand::Rng;
use matcher_gen::Set;
use serde_json::{Value, json};

#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub seed: u64,
    pub patterns: usize,
    pub depth: usize,
    pub family: Family,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    /// Patterns over the whole language.
    Patterns,
    /// Those of them that `matcher-core` serves.
    CorePatterns,
    /// Patterns over the whole language, with replacements.
    Rules,
    /// Patterns whose parts share variables, with long subjects. Their depth is fixed.
    Joins,
    /// Terminating rewrite systems with conditions. The number of patterns is that of their functions.
    Systems,
    /// Patterns that need no search. Their depth is fixed.
    Decisions,
}

pub const COMPILED_PATTERNS: Recipe = Recipe { seed: 1, patterns: 90, depth: 2, family: Family::Patterns };
pub const COMPILED_CORE: Recipe = Recipe { seed: 8, patterns: 50, depth: 2, family: Family::CorePatterns };
pub const COMPILED_RULES: Recipe = Recipe { seed: 2, patterns: 30, depth: 2, family: Family::Rules };
pub const COMPILED_JOINS: Recipe = Recipe { seed: 4, patterns: 24, depth: 2, family: Family::Joins };
pub const COMPILED_SYSTEMS: Recipe = Recipe { seed: 5, patterns: 40, depth: 2, family: Family::Systems };
pub const COMPILED_DECISIONS: Recipe = Recipe { seed: 6, patterns: 40, depth: 2, family: Family::Decisions };
/// Large enough to be emitted for build time.
pub const COMPILED_BIG: Recipe = Recipe { seed: 3, patterns: 410, depth: 1, family: Family::Rules };

pub struct Workload {
    /// As JSON.
    pub set: String,
    pub subjects: Vec<String>,
}

/// The letters after `f` are its laws: associative, commutative, one-identity. Two arguments of `mix` commute.
const HEADS: [&str; 11] = ["f", "fa", "fc", "fi", "fac", "fai", "fci", "faci", "faci", "pow", "mix"];
const ATOMS: [&str; 10] = ["a", "a", "b", "m", "'u v'", "0", "1", "1", "2.5", "\"s\""];

fn arity(head: &str) -> Option<usize> {
    [("pow", 2), ("mix", 3)].into_iter().find(|&(name, _)| name == head).map(|(_, arity)| arity)
}

fn set(patterns: &[Value], version: u64, runtime: &str) -> String {
    let laws = |head: &str| json!({"associative": head.contains('a'), "commutative": head.contains('c'), "one_identity": head.contains('i')});
    let mut operations: serde_json::Map<_, _> = HEADS.iter().map(|head| (head.to_string(), laws(head))).collect();
    operations.extend([("pow".into(), json!({"arity": 2, "one_identity": true})), ("done".into(), json!({}))]);
    operations["mix"] = json!({"arity": 3, "commutes": [0, 2]});
    operations["fci"]["identity"] = "1".into();
    operations["fa"]["identity"] = "m".into();
    let definitions = json!({"both(?p, ?q)": "fac(?p, ?q)"});
    let symbols =
        json!({"a": {"properties": ["p"]}, "b": {"class": "Big"}, "m": {"class": "Small", "properties": ["p"]}});
    let classes = json!({"Big": {}, "Small": {"parent": "Big"}});
    let set = json!({
        "version": version, "operations": operations, "classes": classes, "properties": ["p"], "symbols": symbols,
        "runtime": runtime, "definitions": definitions, "patterns": patterns,
    });
    set.to_string()
}

impl Recipe {
    pub fn generate(self) -> Workload {
        match self.family {
            Family::Joins => return joins::generate(self.seed, self.patterns),
            Family::Systems => return systems::generate(self.seed, self.patterns),
            Family::Decisions => return decisions::generate(self.seed, self.patterns),
            Family::Patterns | Family::CorePatterns | Family::Rules => {}
        }
        let mut source = Source { rng: Rng::with_seed(self.seed), values: Vec::new(), is_negated: false };
        let version = 2 - self.seed % 2;
        let runtime = if self.family == Family::CorePatterns { "core" } else { "full" };
        let (mut patterns, mut subjects) = (Vec::new(), Vec::new());
        while patterns.len() < self.patterns {
            source.values = (0..3).map(|_| source.term(1)).collect();
            let (pattern, witness) =
                if source.rng.u8(..8) == 0 { source.single(self.depth) } else { source.application(self.depth) };
            let mut entry = json!({"name": format!("p{}", patterns.len()), "pattern": pattern});
            let is_valid = |entry: &Value| Set::from_json(&set(std::slice::from_ref(entry), version, runtime)).is_ok();
            if !is_valid(&entry) || witness.len() > 120 {
                continue;
            }
            for (field, tries) in [("when", 3), ("replace", if self.family == Family::Rules { 6 } else { 0 })] {
                let mut texts = (0..tries).map(|_| if field == "when" { source.guard() } else { source.replacement() });
                let with = |text: String| {
                    entry
                        .as_object()
                        .into_iter()
                        .flatten()
                        .map(|(k, v)| (k.clone(), v.clone()))
                        .chain([(field.into(), text.into())])
                        .collect()
                };
                entry = texts.by_ref().map(with).find(is_valid).unwrap_or_else(|| entry.clone());
            }
            patterns.push(entry);
            subjects.extend([witness, source.term(2)]);
        }
        Workload { set: set(&patterns, version, runtime), subjects }
    }
}

struct Source {
    rng: Rng,
    /// What the term variables stand for in the witness.
    values: Vec<String>,
    is_negated: bool,
}

impl Source {
    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.rng.usize(..options.len())]
    }

    fn term(&mut self, depth: usize) -> String {
        if depth == 0 || self.rng.u8(..3) == 0 || depth == 1 && self.rng.bool() {
            return self.pick(&ATOMS).into();
        }
        let head = self.pick(&HEADS);
        let count = arity(head).unwrap_or(self.rng.usize(..4));
        format!("{head}({})", (0..count).map(|_| self.term(depth - 1)).collect::<Vec<_>>().join(", "))
    }

    /// A wildcard, and a term for it.
    fn wildcard(&mut self) -> (String, String) {
        let index = self.rng.usize(..4);
        match ["?x", "?y", "?z"].get(index).filter(|_| !self.is_negated) {
            Some(name) => (name.to_string(), self.values[index].clone()),
            None => ("_".into(), self.term(1)),
        }
    }

    fn name<'a>(&mut self, names: &[&'a str], anonymous: &'a str) -> &'a str {
        if self.is_negated || self.rng.u8(..4) == 0 { anonymous } else { self.pick(names) }
    }

    fn application(&mut self, depth: usize) -> (String, String) {
        let head = self.pick(&HEADS);
        let count = arity(head).unwrap_or([0, 1, 2, 2, 2, 3, 3, 4, 5][self.rng.usize(..9)]);
        let (items, mut terms) = self.items(count, depth - 1, true);
        if head == "pow" && terms.len() != 1 {
            terms.resize(2, "1".into());
        }
        if head == "mix" {
            terms.resize(3, "a".into());
            terms.reverse();
        }
        let written = if self.rng.u8(..9) == 0 { self.name(&["?h"], "_") } else { head };
        (format!("{written}({items})"), format!("{head}({})", terms.join(", ")))
    }

    /// A pattern that takes one term, and a term that it probably matches.
    fn single(&mut self, depth: usize) -> (String, String) {
        match self.rng.u8(..if depth == 0 { 9 } else { 20 }) {
            0..=3 => self.wildcard(),
            4..=5 => [self.pick(&ATOMS); 2].map(String::from).into(),
            6 => {
                let (class, term) = [
                    ("Int", "1"),
                    ("Big", "m"),
                    ("Small", "m"),
                    ("Symbol", "a"),
                    ("Str", "\"s\""),
                    ("Float", "2.5"),
                    ("Number", "2.5"),
                ][self.rng.usize(..7)];
                (format!("{}:{class}", self.wildcard().0), term.into())
            }
            7 | 9 => {
                let (inner, term) = self.single(depth.saturating_sub(self.rng.clone().usize(..2)));
                (format!("{}({inner})", self.name(&["?x @ ", "?y @ ", "?w @ "], "")), term)
            }
            8 | 10 => {
                let options = [
                    self.single(depth.saturating_sub(1)),
                    self.single(depth.saturating_sub(self.rng.clone().usize(..2))),
                ];
                (format!("({} | {})", options[0].0, options[1].0), options[self.rng.usize(..2)].1.clone())
            }
            11 => {
                let was_negated = std::mem::replace(&mut self.is_negated, true);
                let (inner, _) = self.single(depth);
                self.is_negated = was_negated;
                (format!("!({inner})"), self.term(1))
            }
            12 => {
                let (inner, term) = self.single(depth - 1);
                (
                    format!("{}{{{inner}}}", self.name(&["?c"], "_")),
                    format!("{}({}, {term})", self.pick(&HEADS), self.term(1)),
                )
            }
            _ => self.application(depth),
        }
    }

    fn items(&mut self, count: usize, depth: usize, is_direct: bool) -> (String, Vec<String>) {
        let (items, terms): (Vec<_>, Vec<_>) = (0..count).map(|_| self.item(depth, is_direct)).unzip();
        (items.join(", "), terms.concat())
    }

    fn item(&mut self, depth: usize, is_direct: bool) -> (String, Vec<String>) {
        let mark = self.pick(&["*", "*", "+", "?"]);
        let trips = self.rng.usize(usize::from(mark == "+")..if mark == "?" { 2 } else { 3 });
        match self.rng.u8(..if is_direct { 20 } else { 15 }) {
            0..=2 => {
                let (name, class) = (self.name(&["?s", "?t"], "_"), self.pick(&["", "", "", ":Symbol"]));
                (format!("{name}{class}{mark}"), (0..trips).map(|_| self.pick(&["a", "b", "m"]).into()).collect())
            }
            3 => {
                let (body, terms) = self.items(self.rng.clone().usize(1..3), depth, false);
                (format!("{}({body}){mark}", self.name(&["?s @ ", "", ""], "")), vec![terms; trips].concat())
            }
            4 => {
                let options =
                    [0, 1].map(|least| self.items(self.rng.clone().usize(least..3), depth.saturating_sub(1), false));
                let pattern = format!("{}(({}) | ({}))", self.name(&["?t @ ", "", ""], ""), options[0].0, options[1].0);
                (pattern, options[self.rng.usize(..2)].1.clone())
            }
            15..=18 => {
                let ((name, term), default) = (self.wildcard(), self.pick(&["0", "1", "1", "a", "f()"]));
                let taken = [None, None, Some(term.clone()), Some(term), Some(default.into())];
                (
                    format!("{name}{}={default}", self.pick(&["", "", "", ":Int"])),
                    taken[self.rng.usize(..5)].clone().into_iter().collect(),
                )
            }
            _ => {
                let (pattern, term) = self.single(depth);
                (pattern, vec![term])
            }
        }
    }

    /// A `matches` that may bind names, or else one that only tests. Its pattern often has a way out, or it would be rare to hold.
    fn matches(&mut self) -> String {
        let term = self.pick(&[
            "?x",
            "?x",
            "?y",
            "?z",
            "f(?s)",
            "fc(?t, a)",
            "faci(?x, ?s)",
            "mix(?x, a, 1)",
            "?x + 1",
            "?c{a}",
        ]);
        let pattern = match self.rng.u8(..8) {
            0 => self.pick(&["?k", "?y", "?k:Number"]).into(),
            1 | 2 => self
                .pick(&["f(?t*)", "fc(?s*, _*)", "_(?u*, ?k, _*)", "?d{?k:Symbol}", "faci(?k, ?n=0)", "?h(_*)"])
                .into(),
            3 | 4 => format!("({} | _)", self.single(1).0),
            _ => self.single(1).0,
        };
        let form = self.pick(&["#", "#", "#", "!(#)", "(# || is(?x, Int))"]);
        form.replace('#', &format!("{term} matches {pattern}"))
    }

    fn guard(&mut self) -> String {
        let mut conjunct = || {
            if self.rng.u8(..3) == 0 {
                return self.matches();
            }
            let test = self.pick(&[
                "is(?x, Int)",
                "!is(?y, Big)",
                "has(?x, p)",
                "free_of(?x, ?y)",
                "free_of(?z, ?x)",
                "free_of(?y, a)",
                "free_of(?s, b)",
                "free_of(?t, ?x)",
                "?x != ?y",
                "?x == ?z",
                "?y == 1",
                "?x < 2",
                "len(?s) == 1",
                "len(?s) < 2",
                "1 <= len(?t)",
                "len(?s) >= len(?t)",
                "(?x + 1 == 2 || is(?x, Symbol))",
                "(is(?y, Symbol) || 1 / ?y == 1)",
                "fac(?x, a) != fac(?y, ?y)",
                "?c{a} != a",
                "?h(?x) != f(a)",
                "both(?x, a) != fci(?s)",
                "?x * 2 > 1.5",
                "?y <= \"t\"",
                "(?x | 0b10) >> 1 == 0x1",
                "if(is(?x, Number), ?x - 1, 0) == 0",
                "len([?e for ?e in ?s if ?e != a]) < 2",
                "sum([if(?e matches a | m, 1, 0) for ?e in ?t]) > 0",
                "f([?e for ?e in ?s]) != f(b, a)",
                "?k != a",
            ]);
            test.to_owned()
        };
        let [first, second] = [conjunct(), conjunct()];
        if self.rng.u8(..3) == 0 { format!("{first} && {second}") } else { first }
    }

    fn replacement(&mut self) -> String {
        let options = [
            "?x",
            "b",
            "fac(?x, ?y)",
            "fc(?s, 1)",
            "fai(?t, ?z)",
            "?x + 1",
            "len(?s)",
            "?c{\"t\"}",
            "?h(?y, 'w')",
            "faci(?s, ?t)",
            "mix(?y, b, ?x)",
            "f(fci(?s), fa(?t))",
            "f(?k, ?x / 2)",
            "if(?x matches _(_*), ?x, ?x ^ 3)",
            "f([fc([both(?e, ?g) for ?g in ?s if ?g != ?e]) for ?e in ?s])",
        ];
        format!("done({})", self.pick(&options))
    }
}
