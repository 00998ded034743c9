//! Races ISLE's output against our module, on the subjects in the file that the only argument names.
//!
//! `cargo xtask peers` copies this folder into a scratch crate, and adds the files that depend on the set:
//! `rules.isle`, `src/glue.rs` and `src/module.rs`. The program prints a JSON array with each contender's figures.

// ISLE's output names this crate.
extern crate alloc;

mod arena;
mod boxed;
mod contender;
mod isle;
mod timing;

/// The module that matcher-gen generated.
mod module {
    include!("module.rs");
}

use arena::Arena;
use boxed::{Expr, Exprs};
use contender::{Contender, Generated};
use isle::Isle;
use matcher_rt::{Store, Term};
use std::error::Error;
use std::process::ExitCode;

fn main() -> ExitCode {
    match race() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn race() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("give a file with one subject on each line")?;
    let text = std::fs::read_to_string(path)?;
    let lines: Vec<&str> = text.lines().collect();

    let mut store = Store::new(&module::SIGNATURE);
    let terms = lines.iter().map(|line| store.parse(line)).collect::<Result<Vec<Term>, _>>()?;
    let (arena, values) = Arena::copy_of(&store, &terms);
    let trees: Vec<Expr> = terms.iter().map(|&term| Expr::copy_of(&store, term)).collect();
    let exprs = Exprs::default();

    let mut contenders: [(&str, &mut dyn Contender); 4] = [
        ("ISLE", &mut Isle::new(&arena, &store, values.clone())),
        ("generated", &mut Generated::new(&store, terms)),
        ("generated, arena", &mut Generated::new(&arena, values)),
        ("generated, boxed tree", &mut Generated::new(&exprs, trees.iter().collect())),
    ];
    check_agreement(&mut contenders, &lines)?;

    let best_passes = timing::best_passes(&mut contenders)?;
    let mut rows = Vec::new();
    for ((name, contender), seconds) in contenders.iter_mut().zip(best_passes) {
        let ns_per_subject = seconds * 1e9 / lines.len() as f64;
        let matches = contender.pass()?;
        rows.push(format!(r#"["{name}", {{"ns_per_subject": {ns_per_subject}, "matches": {matches}}}]"#));
    }
    println!("[{}]", rows.join(", "));
    Ok(())
}

/// Fails unless every contender finds the same patterns as the first one does, on each subject.
///
/// Numbers of matches cannot be compared: ISLE repeats a match if two orders of a commutative pair both lead to it.
fn check_agreement(contenders: &mut [(&str, &mut dyn Contender)], subjects: &[&str]) -> Result<(), Box<dyn Error>> {
    let [(first_name, first), others @ ..] = contenders else { return Ok(()) };
    for (index, subject) in subjects.iter().enumerate() {
        let expected = first.patterns(index)?;
        for (name, other) in others.iter_mut() {
            let found = other.patterns(index)?;
            if found != expected {
                let difference = format!("`{first_name}` finds the patterns {expected:?} and `{name}` finds {found:?}");
                return Err(format!("on {subject}, {difference}, so nothing is reported").into());
            }
        }
    }
    Ok(())
}
