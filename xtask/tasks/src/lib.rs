//! The repository's tasks.
//!
//! To run a set's generated code, a task builds a harness: a program made of that module and [`answer`], which
//! then gets the same command line.

mod bench;
mod chart;
mod harness;
mod modules;
mod peers;
mod timing;

use clap::Parser;
use harness::{Harness, Purpose};
use matcher_gen::Error;
use matcher_gen::internal::{Engine, Job, MatchArgs, RewriteArgs, Subjects, failure, parse_arguments, report};
use matcher_rt::{Store, v1::Program};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

/// Generates, runs and times compiled matchers. Each task takes any set at any path.
#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask")]
enum Task {
    /// Write the modules of sets into generated/
    Gen(modules::Args),
    /// As `matcher-gen match`, but through compiled generated code
    Match(MatchArgs),
    /// As `matcher-gen rewrite`, but through compiled generated code
    Rewrite(RewriteArgs),
    /// Time generated code against the interpreters
    Bench(bench::Args),
    /// Time our engines against MatchPy, with --rewrite against Maude, or with --isle against ISLE
    Peers(peers::Args),
    /// Draw the output of `bench --json` and `peers --json` as SVG
    Chart(chart::Args),
}

pub fn main() -> ExitCode {
    let compiled = |set: &Path, purpose, skips_hooks| Harness::build(set, purpose, skips_hooks)?.take_over();
    let run = |job: Job| match job.args().engine {
        None | Some(Engine::Generated) => compiled(&job.args().input.set, Purpose::Answering, job.args().skip_hooks),
        Some(_) => job.interpret(),
    };
    report(match parse_arguments::<Task>() {
        Task::Gen(args) => args.run(),
        Task::Match(args) => run(Job::Match(args)),
        Task::Rewrite(args) => run(Job::Rewrite(args)),
        Task::Bench(args) if args.needs_generated_code() => {
            args.workload.subjects().and_then(|_| compiled(&args.workload.set, Purpose::Timing, false))
        }
        Task::Bench(args) => args.run(&|_, _| Err(failure("only a harness has generated code"))),
        Task::Peers(args) => args.run(),
        Task::Chart(args) => args.run(),
    })
}

/// The `main` of a harness that can also benchmark.
pub fn time_or_answer<P: Program<Store, Scratch = ()> + Copy + Send + Sync + 'static>(program: &P) -> ExitCode {
    match parse_arguments::<Task>() {
        Task::Bench(args) => report(args.run(&|workload, threads| workload.generated(program, threads))),
        _ => answer(program),
    }
}

/// The `main` of a harness.
pub fn answer<P: Program<Store, Scratch = ()> + Sync>(program: &P) -> ExitCode {
    let run = |job: Job| {
        let set = job.load_set()?;
        job.run(&set, &Subjects::read(&set, &job.args().input)?, program)
    };
    report(match parse_arguments::<Task>() {
        Task::Match(args) => run(Job::Match(args)),
        Task::Rewrite(args) => run(Job::Rewrite(args)),
        _ => Err(failure("this harness only matches and rewrites")),
    })
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("this crate is in xtask/tasks")
}

/// Cargo's target folder.
fn target() -> PathBuf {
    std::env::var_os("CARGO_TARGET_DIR")
        .and_then(|folder| std::path::absolute(folder).ok())
        .unwrap_or_else(|| root().join("target"))
}

/// Says what was being attempted when something failed.
trait Attempt<T> {
    fn attempting(self, what: impl std::fmt::Display) -> Result<T, Error>;
}

impl<T, E: std::fmt::Display> Attempt<T> for Result<T, E> {
    fn attempting(self, what: impl std::fmt::Display) -> Result<T, Error> {
        self.map_err(|error| failure(format!("cannot {what}: {error}")))
    }
}

/// The standard output of a command that must succeed.
fn output(command: &mut Command) -> Result<String, Error> {
    let program = command.get_program().display().to_string();
    let output = command.stderr(Stdio::inherit()).output().attempting(format_args!("run {program}"))?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into()),
        false => Err(failure(format!("{program} failed with {}", output.status))),
    }
}

/// Leaves a file that has this text untouched, so that Cargo does not rebuild.
fn write_if_changed(path: &Path, text: &str) -> Result<bool, Error> {
    let is_changed = !std::fs::read_to_string(path).is_ok_and(|old| old.replace("\r\n", "\n") == text);
    if is_changed {
        let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
        folder.and_then(|()| std::fs::write(path, text)).attempting(format_args!("write {}", path.display()))?;
    }
    Ok(is_changed)
}
