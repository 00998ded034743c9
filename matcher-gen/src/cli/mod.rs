//! The command line. All output happens here and in `jobs`.
//!
//! May use: `syntax`, `model`, `check`, `engines`, `inspect`, `module_file`, `pipeline`.
#![allow(missing_docs)]

pub mod args;
pub mod jobs;

use crate::inspect::{explain, graph, lint};
use crate::pipeline::Set;
use crate::syntax::diagnostic::{
    Error, counted, {self},
};
use crate::{module_file, pipeline};
use args::{Cli, Command, GenArgs, Input};
use clap::{CommandFactory, Parser};
use indicatif::{ProgressBar, ProgressStyle};
use jobs::{Job, Subjects, print};
use std::io::Write;
use std::process::ExitCode;
use std::time::Duration;

pub fn main() -> ExitCode {
    report(run(Cli::parse().command))
}

/// Shows the error, if there is one, and gives the exit status.
pub fn report(result: Result<(), Error>) -> ExitCode {
    let Err(error) = result else { return ExitCode::SUCCESS };
    note(&error.styled);
    ExitCode::FAILURE
}

/// Writes a line to standard error, in colour only at a terminal.
fn note(text: &str) {
    // There is nowhere left to report a failure of this.
    _ = writeln!(anstream::stderr(), "{text}");
}

fn run(command: Command) -> Result<(), Error> {
    match command {
        Command::Gen(args) => args.run(),
        Command::Check { set, deny_warnings, allow } => check(&Set::load(set)?, deny_warnings, &allow),
        Command::Match(args) => Job::Match(args).interpret(),
        Command::Rewrite(args) => Job::Rewrite(args).interpret(),
        Command::Explain { set: path, pattern, term, subjects, work } => {
            let set = Set::load(&path)?;
            let subjects = Subjects::read(&set, &Input { set: path, terms: vec![term], subjects })?;
            let term = subjects.given_term().ok_or_else(|| Error::new("TERM must be a term"))?;
            let text = explain::explain(&set.model, set.model.entry(&pattern)?, &subjects.store, term, work.limit())?;
            jobs::check_output(anstream::stdout().write_all(text.as_bytes()))
        }
        Command::Graph { set, patterns } => {
            let set = Set::load(set)?;
            let chosen = patterns.iter().map(|name| set.model.entry(name)).collect::<Result<Vec<_>, _>>()?;
            let net = pipeline::plan_and_optimise(&set.model, |index| chosen.is_empty() || chosen.contains(&index));
            print(&graph::dot(&set.model, &net))
        }
        Command::Schema => print(include_str!("../../set.schema.json")),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "matcher-gen", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    }
}

fn check(set: &Set, deny_warnings: bool, allow: &[String]) -> Result<(), Error> {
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
    if deny_warnings && !warnings.is_empty() { Err(Error::new(summary)) } else { print(&(summary + "\n")) }
}

/// Generating takes under a second for fewer patterns than this.
const PATTERNS_WORTH_A_PROGRESS_BAR: usize = 1000;

impl GenArgs {
    pub fn run(&self) -> Result<(), Error> {
        let set = Set::load(&self.set)?;
        // The bar draws only at a terminal.
        let progress = if set.model.entries.len() < PATTERNS_WORTH_A_PROGRESS_BAR {
            ProgressBar::hidden()
        } else {
            ProgressBar::new(100)
        };
        if let Ok(style) = ProgressStyle::with_template("{spinner} {msg:16} {wide_bar} {elapsed}")
            && !progress.is_hidden()
        {
            progress.set_style(style);
            progress.enable_steady_tick(Duration::from_millis(100));
        }
        progress.set_message("building the net");
        let module = pipeline::emit_module(&set, &|done, total| {
            if progress.length() != Some(total as u64) {
                progress.set_message("writing code");
                progress.set_length(total as u64);
            }
            progress.set_position(done as u64);
        });
        progress.finish_and_clear();
        if self.stats {
            note(&stats(&set, &module));
        }
        let warnings = lint::lint(&set.model, &[]).len();
        if warnings > 0 {
            note(&format!(
                "note: `matcher-gen check {}` shows {}",
                set.model.source.name,
                counted(warnings, "warning")
            ));
        }
        match &self.output {
            None => print(&module),
            Some(path) if self.check => module_file::check(&set.model.source.name, path, &module),
            Some(path) => module_file::write(path, &module).map(|is_changed| {
                note(&format!("{} {}", if is_changed { "wrote" } else { "already current:" }, path.display()));
            }),
        }
    }
}

fn stats(set: &Set, module: &str) -> String {
    let net = set.net();
    let counts = [
        ("patterns", set.model.entries.len()),
        ("shared subpatterns", net.tables.len()),
        ("shared guards", net.guards.len()),
    ];
    let sizes = net.sizes.iter().map(|(stage, nodes)| (format!("nodes, {stage}"), *nodes));
    let source = [("source lines", module.lines().count()), ("source bytes", module.len())];
    let rows = counts
        .map(|(name, count)| (name.into(), count))
        .into_iter()
        .chain(sizes)
        .chain(source.map(|(name, count)| (name.into(), count)));
    rows.map(|(name, count)| format!("{name:<42}{count:>10}")).collect::<Vec<_>>().join("\n")
}
