//! Runs the queries of `patterns/json_queries.ron` directly on serde_json's tree.
//!
//! `cargo run -p generated --example json_queries -- [FILE]` queries the file, or else a built-in sample.

mod pointer;
mod query;
mod tree;

use std::{env, error::Error, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let text = match env::args_os().nth(1) {
        Some(path) => fs::read_to_string(path)?,
        None => include_str!("sample.json").to_owned(),
    };
    for finding in query::query(&serde_json::from_str(&text)?)? {
        println!("{finding}");
    }
    Ok(())
}
