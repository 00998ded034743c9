//! A small linter that matches `patterns/rust_lints.ron` directly on syn's tree.
//!
//! `cargo run -p generated --example rust_lints -- [FILE]...` lints the files, or else a built-in sample.

mod lint;
mod purity;
mod syntax;
mod tree;

use std::{env, error::Error, fs, path::PathBuf, process::ExitCode};

fn report(name: &str, source: &str) -> Result<(), Box<dyn Error>> {
    for finding in lint::lint(&syn::parse_file(source)?)? {
        println!("{name}:{finding}");
    }
    Ok(())
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let paths: Vec<_> = env::args_os().skip(1).map(PathBuf::from).collect();
    if paths.is_empty() {
        report("sample", include_str!("sample.rs.txt"))?;
    }
    let mut status = ExitCode::SUCCESS;
    for path in paths {
        let name = path.to_string_lossy();
        if let Err(error) = fs::read_to_string(&path).map_err(Box::from).and_then(|source| report(&name, &source)) {
            eprintln!("{name}: {error}");
            status = ExitCode::FAILURE;
        }
    }
    Ok(status)
}
