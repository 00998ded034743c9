//! The rules of `patterns/anf.ron`, against truth tables.

use generated::anf;
use matcher_rt::{Store, Strategy, Terms};

/// A truth table has one bit for each of the 16 assignments: bit `row` has variable `i` true if `row` has bit `i`.
const VARIABLES: [(&str, u16); 4] = [("a", 0xaaaa), ("b", 0xcccc), ("c", 0xf0f0), ("d", 0xff00)];

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    /// A formula with its truth table.
    fn formula(&mut self, depth: u32) -> (String, u16) {
        if depth == 0 {
            let (name, table) = match self.below(10) {
                0 => ("true", u16::MAX),
                1 => ("false", 0),
                other => VARIABLES[other % VARIABLES.len()],
            };
            return (name.to_owned(), table);
        }
        let ((left, p), (right, q)) = (self.formula(depth - 1), self.formula(depth - 1));
        let (head, table) = match self.below(6) {
            0 => return (format!("Not({left})"), !p),
            1 => ("And", p & q),
            2 => ("Or", p | q),
            3 => ("Xor", p ^ q),
            4 => ("Implies", !p | q),
            _ => ("Iff", !(p ^ q)),
        };
        (format!("{head}({left}, {right})"), table)
    }
}

/// The normal form by the Möbius transform: a monomial occurs if the table has odd parity on its subsets.
fn normal_form(table: u16) -> String {
    let occurs = |&set: &usize| (0..16).filter(|row| row & !set == 0 && table >> row & 1 == 1).count() % 2 == 1;
    let monomial = |set: usize| {
        let names: Vec<_> = (0..VARIABLES.len()).filter(|i| set >> i & 1 == 1).map(|i| VARIABLES[i].0).collect();
        if names.is_empty() { "true".to_owned() } else { format!("And({})", names.join(", ")) }
    };
    let monomials: Vec<_> = (0..16).filter(occurs).map(monomial).collect();
    if monomials.is_empty() { "false".to_owned() } else { format!("Xor({})", monomials.join(", ")) }
}

fn assert_agrees_with_truth_tables(strategy: Strategy, depth: u32) {
    let (mut store, mut matcher, mut random) = (Store::new(&anf::SIGNATURE), anf::matcher(), Random(1));
    for _ in 0..200 {
        let (text, table) = random.formula(depth);
        let (formula, expected) = (store.parse(&text).unwrap(), store.parse(&normal_form(table)).unwrap());
        let found = matcher.rewrite(&mut store, formula, strategy).unwrap();
        assert_eq!(store.print(found), store.print(expected), "{text}");
    }
}

#[test]
fn innermost_gives_the_normal_form() {
    assert_agrees_with_truth_tables(Strategy::Innermost, 4);
}

#[test]
fn outermost_gives_the_normal_form() {
    assert_agrees_with_truth_tables(Strategy::Outermost, 3);
}
