//! Decides whether boolean formulas are equivalent, by rewriting them to algebraic normal form.
//!
//! `cargo run -p generated --example anf`

use generated::anf;
use matcher_rt::{Store, Strategy, Terms};

const PAIRS: [[&str; 2]; 4] = [
    ["Not(And(a, b))", "Or(Not(a), Not(b))"],
    ["Implies(a, b)", "Implies(Not(b), Not(a))"],
    ["Implies(a, b)", "Implies(b, a)"],
    ["Implies(And(Implies(a, b), Implies(b, c)), Implies(a, c))", "true"],
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut store = Store::new(&anf::SIGNATURE);
    let mut matcher = anf::matcher();
    for pair in PAIRS {
        let mut forms = Vec::new();
        for text in pair {
            let formula = store.parse(text)?;
            let form = matcher.rewrite(&mut store, formula, Strategy::Innermost)?;
            println!("{text} = {}", store.print(form));
            forms.push(form);
        }
        // The form is unique and the store holds each term once, so comparing handles is enough.
        println!("    {}", if forms[0] == forms[1] { "equivalent" } else { "not equivalent" });
    }
    Ok(())
}
