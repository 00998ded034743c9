//! `cargo xtask`: builds the `tasks` crate and runs it with the same arguments.
//!
//! An optimised build takes several times as long as a plain one. It pays for timing, for running a set and for
//! generating a big one, but not for generating a small one, which is the first thing that a fresh clone does.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, ExitCode};

/// Without optimisation, generating from this much text takes a few seconds.
const SMALL_SET_BYTES: u64 = 100_000;

fn main() -> ExitCode {
    let args: Vec<_> = std::env::args_os().skip(1).collect();
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    cargo.args(["run", "--quiet", "--package=tasks", "--manifest-path"]);
    cargo.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("tasks/Cargo.toml"));
    cargo.arg(if needs_optimised_build(&args) { "--profile=release" } else { "--profile=quick" });
    match cargo.arg("--").args(&args).status() {
        Ok(status) => status.code().map_or(ExitCode::FAILURE, |code| ExitCode::from(code as u8)),
        Err(error) => {
            eprintln!("error: cannot run cargo: {error}");
            ExitCode::FAILURE
        }
    }
}

fn needs_optimised_build(args: &[OsString]) -> bool {
    let Some((task, operands)) = args.split_first() else { return false };
    if task != "gen" {
        return ["match", "rewrite", "bench", "peers"].iter().any(|name| task == name);
    }
    let files = operands.iter().filter_map(|operand| std::fs::metadata(operand).ok());
    files.map(|file| file.len()).sum::<u64>() > SMALL_SET_BYTES
}

#[test]
fn only_small_sets_are_generated_without_optimisation() {
    let needs = |line: &str| needs_optimised_build(&line.split(' ').map(OsString::from).collect::<Vec<_>>());
    assert!(!needs("gen ../patterns/linalg.ron --check"));
    assert!(needs("gen ../generated/linalg.rs ../generated/integrate.rs"));
    assert!(needs("bench ../patterns/lists.ron"));
}
