//! Sequence variables at work: sorts a list by one rule, and finds the runs that add up to 5.
//!
//! `cargo run -p generated --example lists`

use generated::lists::{self, Match};
use matcher_rt::{Store, Strategy, Terms};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut store = Store::new(&lists::SIGNATURE);
    let mut matcher = lists::matcher();
    let list = store.parse("List(4, 1, 3, 2, 5)")?;

    println!("Sorting {}:", store.print(list));
    matcher.rewrite_traced(&mut store, list, Strategy::Innermost, |store, step| {
        println!("    {}: {}", step.rule, store.print(step.after));
    })?;

    println!("Runs of {} that add up to 5:", store.print(list));
    for found in matcher.matches(&store, list)? {
        if let Match::RunOfSumFive { before, run, .. } = found {
            let scope = matcher.scope(&store);
            println!("    {} at index {}", scope.print(run.value()), before.len(&scope));
        }
    }
    Ok(())
}
