//! The command line. No other part of the crate prints anything.
//!
//! `args.rs` has the grammar, and this file runs each command. Three commands have files of their own: `gen` is in
//! `generate.rs`, and `match` and `rewrite` are in `jobs.rs`.
//!
//! What is public here is exported as `matcher_gen::internal`, so that `cargo xtask` can run the same commands on
//! generated code.
//!
//! May use: `syntax`, `model`, `check`, `engines`, `inspect`, `module_file`, `pipeline`.
#![allow(missing_docs)]

mod args;
mod generate;
mod jobs;
mod negative_numbers;
mod output;
mod parallel;
mod profile;
mod programs;
mod rewrite;
mod subjects;

pub use args::{Engine, GenArgs, Input, MatchArgs, RewriteArgs, RunArgs, StrategyArg, Work};
pub use jobs::Job;
pub use negative_numbers::parse_arguments;
pub use output::{failure, print, report};
pub use programs::{by_net, module_without_hooks, one_to_one, skip_hooks};
pub use rewrite::printed;
pub use subjects::{Problem, Subjects};

use crate::inspect::{explain, graph, lint};
use crate::pipeline::{self, Set};
use crate::syntax::diagnostic::{self, Error, counted};
use args::{Cli, Command};
use clap::CommandFactory;
use clap_complete::Shell;
use output::{note, print_styled};
use std::process::ExitCode;

/// Runs the command that the process's arguments give.
pub fn main() -> ExitCode {
    report(run(parse_arguments::<Cli>().command))
}

fn run(command: Command) -> Result<(), Error> {
    match command {
        Command::Gen(args) => args.run(),
        Command::Check { set, deny_warnings, allow } => run_check(&Set::load(set)?, deny_warnings, &allow),
        Command::Match(args) => Job::Match(args).interpret(),
        Command::Rewrite(args) => Job::Rewrite(args).interpret(),
        Command::Explain { set, pattern, term, subjects, work } => {
            run_explain(&Input { set, terms: vec![term], subjects }, &pattern, &work)
        }
        Command::Graph { set, patterns } => run_graph(&Set::load(set)?, &patterns),
        Command::Schema => print(include_str!("../../set.schema.json")),
        Command::Completions { shell } => run_completions(shell),
    }
}

/// Shows the warnings and a summary. A set with errors does not get this far, since it fails to load.
fn run_check(set: &Set, deny_warnings: bool, allow: &[String]) -> Result<(), Error> {
    let warnings = lint::lint(&set.model, allow);
    if !warnings.is_empty() {
        note(&(diagnostic::render(&set.model.source, &warnings) + "\n"));
    }
    let summary = format!(
        "{}: {}, {}",
        set.model.source.name,
        counted(set.model.entries.len(), "pattern"),
        counted(warnings.len(), "warning")
    );
    if deny_warnings && !warnings.is_empty() {
        return Err(Error::new(summary));
    }
    print(&(summary + "\n"))
}

/// Explains how the pattern fares on the one term of `input`. Its subject file only supplies declarations.
fn run_explain(input: &Input, pattern_name: &str, work: &Work) -> Result<(), Error> {
    let set = Set::load(&input.set)?;
    let subjects = Subjects::read(&set, input)?;
    let term = subjects.term_of_first_source().ok_or_else(|| Error::new("TERM must be a term"))?;
    let pattern = set.model.entry(pattern_name)?;
    let explanation = explain::explain(&set.model, pattern, &subjects.store, term, work.limit())?;
    print_styled(&explanation)
}

/// Draws the net of the named patterns, or of all of them if none is named.
fn run_graph(set: &Set, pattern_names: &[String]) -> Result<(), Error> {
    let chosen = pattern_names.iter().map(|name| set.model.entry(name)).collect::<Result<Vec<_>, _>>()?;
    let net = pipeline::plan_and_optimise(&set.model, |index| chosen.is_empty() || chosen.contains(&index));
    print(&graph::dot(&set.model, &net))
}

fn run_completions(shell: Shell) -> Result<(), Error> {
    if shell != Shell::Bash {
        return print(&completion_script(shell, "matcher-gen"));
    }
    // For bash, clap_complete spells a hyphen in the program's name in two ways, and so never finds a subcommand.
    // The script is therefore made for a name without one. Only the lines that register it end with that name.
    let script = completion_script(shell, "matcher_gen");
    print(&script.replace(" matcher_gen\n", " matcher-gen\n"))
}

fn completion_script(shell: Shell, program: &str) -> String {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), program, &mut script);
    String::from_utf8_lossy(&script).into()
}
