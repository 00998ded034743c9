//! Finds the BLAS and LAPACK routines that can compute part of a least-squares prediction.
//!
//! Run it with `cargo run -p generated --example linalg`.

use generated::linalg::{self, Match, classes, properties};
use matcher_rt::{Store, Terms};
use std::{error::Error, ops::ControlFlow};

fn main() -> Result<(), Box<dyn Error>> {
    // Patterns ask for the class and properties of a symbol, so declare them.
    let mut store = Store::new(&linalg::SIGNATURE);
    store.declare("X", Some(classes::MATRIX), &[properties::FULL_COLUMN_RANK]);
    store.declare("Z", Some(classes::MATRIX), &[]);
    store.declare("y", Some(classes::VECTOR), &[]);
    store.declare("alpha", Some(classes::SCALAR), &[]);

    let prediction = store.parse("Times(alpha, Z, Inverse(Times(Transpose(X), X)), Transpose(X), y)")?;
    println!("{}", store.print(prediction));

    // A matcher reuses its memory, so one serves every search.
    let mut matcher = linalg::matcher();

    println!("\nRoutines that apply:");
    matcher.for_each(&store, prediction, |found, _| {
        println!("  {}", found.name());
        ControlFlow::Continue(())
    })?;

    // The set lists special routines before general ones, so the first match is the one to use.
    let Some(Match::GelsOverdeterminedVector { pre, a, b, post }) = matcher.first_match(&store, prediction)? else {
        return Err("expected a least-squares solve".into());
    };
    println!("\nBest: gels with A = {} and b = {}", store.print(a), store.print(b));

    // `a` and `b` are terms of the store. `pre` and `post` are views, which the matcher's scope reads.
    let scope = matcher.scope(&store);
    let before: Vec<_> = pre.iter(&scope).map(|factor| store.print(factor)).collect();
    println!("Factors before it: {}", before.join(", "));
    println!("Factors after it: {}", post.len(&scope));
    Ok(())
}
