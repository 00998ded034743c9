//! Random sets of rules for heads with laws. The rules overlap and are in a random order, so most sets are not confluent.

use fastrand::Rng;

/// A module is compiled for each of these seeds.
pub const COMPILED_SEEDS: [u64; 3] = [1, 2, 3];

/// `A` and `M` stand for the two heads that have all laws, in either role.
const RULES: [(&str, &str, &str); 30] = [
    ("A(?x, z)", "", "?x"),
    ("A(0, ?r+)", "", "A(?r)"),
    ("A(u, ?r*)", "", "A(?r)"),
    ("A(_, u)", "", "u"),
    ("A(?x @ _, ?x @ _, ?r*)", "", "A(?x, ?r)"),
    ("A(?x @ _, ?x, ?r*)", "", "A(z, ?r)"),
    ("A(?x @ _, ?x @ _, ?r+)", "", "A(?r)"),
    ("A(?x @ _, ?x @ _, ?r*)", "", "A(?r)"),
    ("A(?x @ _, neg(?x), ?r*)", "", "A(0, ?r)"),
    ("A(?x, neg(?x), ?r*)", "", "A(z, ?r)"),
    ("A(?m:Int, ?n:Int, ?r*)", "", "A(?m + ?n, ?r)"),
    ("A(?m:Int, ?n:Int, ?r*)", "?m < ?n", "A(?n / ?m, ?r)"),
    ("A(M(?m:Int=1, ?x), M(?n:Int=1, ?x), ?r*)", "!is(?x, Int)", "A(M(?m + ?n, ?x), ?r)"),
    ("A(pair(?k, ?x), pair(?k, ?y), ?r*)", "", "A(pair(?k, A(?x, ?y)), ?r)"),
    ("A(pair(?k, ?x), neg(?k), ?r*)", "", "A(?x, ?r)"),
    ("A(neg(?x), neg(?y), ?r*)", "", "A(neg(A(?x, ?y)), ?r)"),
    ("A(neg(u), ?r+)", "", "neg(A(?r))"),
    ("A(a, b)", "", "c"),
    ("A(a, ?r*)", "len(?r) == 3", "A(b, ?r)"),
    ("Mul(?x, Add(?y @ _, ?z))", "", "Add(Mul(?x, ?y), Mul(?x, ?z))"),
    ("Mul(?x, Add(?y @ _, ?z))", "", "Add(Mul(?z, ?x), Mul(?x, ?y))"),
    ("neg(Add(?xs @ (_, _+)))", "", "Add([neg(?x) for ?x in ?xs])"),
    ("neg(neg(?x))", "", "?x"),
    ("neg(?n:Int)", "", "0 - ?n"),
    ("pair(?x, ?x)", "", "A(A(?x, a), M(?x))"),
    ("pair(A(?x @ _, ?y), b)", "", "M(A(?y), ?x)"),
    ("cat(?p*, ?x @ _, ?x @ _, ?q*)", "", "cat(?p, ?x, ?q)"),
    ("cat(?x, z, ?y)", "", "cat(?y, ?x)"),
    ("bag(?x, ?x, ?r*)", "", "bag(neg(?x), ?r)"),
    ("?f(c, ?r*)", "", "?f(?r, b)"),
];

/// The rules of the set with this seed: each one's pattern, guard and replacement.
pub fn rules(seed: u64) -> Vec<[String; 3]> {
    let rng = &mut Rng::with_seed(seed);
    let rule = |position| {
        // The elementary rules, which come first in the list, have a path of their own only at the start of a set.
        let (pattern, guard, replacement) = RULES[rng.usize(..if position < 4 { 8 } else { RULES.len() })];
        let [first, second] = if rng.bool() { ["Add(", "Mul("] } else { ["Mul(", "Add("] };
        [pattern, guard, replacement].map(|text| text.replace("A(", first).replace("M(", second))
    };
    let mut rules: Vec<_> = (0..12).map(rule).collect();
    // Only every other set has a distributive law that the other rules may let run as a loop.
    if seed.is_multiple_of(2) {
        let (pattern, guard, replacement) = RULES[19];
        rules.truncate(5 + seed as usize % 4);
        rules.insert(4, [pattern, guard, replacement].map(String::from));
    }
    rules
}

/// The set with this seed, in RON. Its rules are named `r0`, `r1` and so on.
pub fn set(seed: u64) -> String {
    let entry = |(index, [pattern, guard, replacement]): (usize, [String; 3])| {
        let guard = Some(guard).filter(|guard| !guard.is_empty());
        format!("(name: \"r{index}\", pattern: {pattern:?}, when: {guard:?}, replace: {replacement:?}),")
    };
    let patterns: String = rules(seed).into_iter().enumerate().map(entry).collect();
    format!(
        r#"(
            version: 2,
            operations: {{
                "Add": (associative: true, commutative: true, one_identity: true, identity: "0"),
                "Mul": (associative: true, commutative: true, one_identity: true),
                "cat": (associative: true, one_identity: true), "bag": (commutative: true),
                "neg": (arity: 1), "pair": (arity: 2),
            }},
            symbols: {{ "z": (), "u": (), "a": (), "b": (), "c": () }},
            patterns: [{patterns}],
        )"#
    )
}

/// A random term. `spelling` decides only the order in which commutative arguments are written.
pub fn subject(rng: &mut Rng, spelling: &mut Rng, depth: usize) -> String {
    const ATOMS: [&str; 11] = ["z", "u", "a", "b", "c", "x", "y", "0", "1", "2", "4"];
    const HEADS: [&str; 10] = ["Add", "Add", "Add", "Mul", "Mul", "neg", "pair", "cat", "bag", "other"];
    if depth == 0 || rng.usize(..5) == 0 {
        return ATOMS[rng.usize(..ATOMS.len())].into();
    }
    let head = HEADS[rng.usize(..HEADS.len())];
    let arity = match head {
        "neg" => 1,
        "pair" => 2,
        _ => rng.usize(2..5),
    };
    let mut args: Vec<_> = (0..arity).map(|_| subject(rng, spelling, depth - 1)).collect();
    if ["Add", "Mul", "bag"].contains(&head) {
        spelling.shuffle(&mut args);
    }
    format!("{head}({})", args.join(", "))
}

/// A commutative list that is long enough to be edited in place, and in which many operands fit together.
pub fn long_subject(rng: &mut Rng) -> String {
    let head = ["Add", "Mul", "bag"][rng.usize(..3)];
    let operand = |_| {
        let name = format!("v{}", rng.usize(..70));
        match rng.usize(..8) {
            0 => format!("neg({name})"),
            1 | 2 => format!("pair({name}, w{})", rng.usize(..3)),
            3 if head == "Add" => format!("Mul({}, {name})", rng.usize(2..5)),
            4 => rng.usize(..20).to_string(),
            _ => name,
        }
    };
    format!("{head}({})", (0..230).map(operand).collect::<Vec<_>>().join(", "))
}
