//! Builds the program that runs one set's generated code, under the target folder.
//!
//! It calls rustc itself: Cargo would give a crate outside the workspace its own copy of every dependency to build.

use crate::{Attempt, modules::module_name, output, root, target, write_if_changed};
use matcher_gen::internal::{failure, module_without_hooks, skip_hooks};
use matcher_gen::{Error, Set};
use serde::{Deserialize, Serialize};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};
use std::{fs, io::IsTerminal, process::Command, process::Stdio, time::Instant};

/// What making the harness took.
#[derive(Default, Serialize, Deserialize)]
pub struct Costs {
    pub generate_s: f64,
    /// As measured when this source was last compiled, without its dependencies.
    pub compile_s: f64,
    pub source_bytes: usize,
}

const COSTS_VARIABLE: &str = "XTASK_HARNESS_COSTS";

impl Costs {
    /// Those of the harness that is running.
    pub fn of_this_harness() -> Option<Self> {
        serde_json::from_str(&std::env::var(COSTS_VARIABLE).ok()?).ok()
    }
}

pub struct Harness {
    program: PathBuf,
    costs: Costs,
}

/// A small module is compiled anew for each callback, so a harness that need not time anything builds much sooner.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Answering,
    Timing,
}

/// From this size on, a module is compiled once for all callbacks, and one harness serves both purposes.
const BIG_MODULE: usize = 2_000_000;

impl Harness {
    pub fn build(set: &Path, purpose: Purpose, skips_hooks: bool) -> Result<Self, Error> {
        let started = Instant::now();
        let mut loaded = Set::load(set)?;
        if skips_hooks {
            skip_hooks(&mut loaded);
        }
        let module = module_without_hooks(loaded)?;
        let generate_s = started.elapsed().as_secs_f64();

        let main = if purpose == Purpose::Timing || module.len() > BIG_MODULE { "time_or_answer" } else { "answer" };
        let name = format!(
            "{}_{:016x}_{main}",
            module_name(set),
            BuildHasherDefault::<DefaultHasher>::new().hash_one(&module)
        );
        let folder = target().join("harness").join(&name);
        write_if_changed(&folder.join("module.rs"), &module)?;
        let call = format!("tasks::{main}(&module::matcher::<matcher_rt::Store>().into_program())");
        write_if_changed(
            &folder.join("main.rs"),
            &format!("mod module;\nfn main() -> std::process::ExitCode {{ {call} }}\n"),
        )?;

        let (program, record) =
            (folder.join("harness").with_extension(std::env::consts::EXE_EXTENSION), folder.join("compile_s"));
        let libraries = libraries()?;
        let built_at = |path: &Path| fs::metadata(path).and_then(|metadata| metadata.modified()).ok();
        if !record.exists() || libraries.iter().any(|(_, library)| built_at(library) > built_at(&program)) {
            let started = Instant::now();
            compile(&folder, &libraries, &program)?;
            write_if_changed(&record, &started.elapsed().as_secs_f64().to_string())?;
        }
        let compile_s =
            fs::read_to_string(&record).attempting("read the build time")?.parse().attempting("read the build time")?;
        Ok(Self { program, costs: Costs { generate_s, compile_s, source_bytes: module.len() } })
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.env(COSTS_VARIABLE, serde_json::json!(self.costs).to_string());
        command
    }

    /// Runs the harness with this program's command line, and ends as it does.
    pub fn take_over(&self) -> Result<(), Error> {
        let status = self.command().args(std::env::args_os().skip(1)).status().attempting("run the harness")?;
        std::process::exit(status.code().ok_or_else(|| failure(format!("the harness ended by {status}")))?)
    }
}

/// The program that an environment variable names, or else the default, run in the repository's root.
pub fn tool(variable: &str, default: &str) -> Command {
    let mut command = Command::new(std::env::var_os(variable).unwrap_or(default.into()));
    command.current_dir(root()).stdin(Stdio::null());
    command
}

/// The release builds of the crates that a harness names.
fn libraries() -> Result<Vec<(&'static str, PathBuf)>, Error> {
    let mut cargo = tool("CARGO", "cargo");
    cargo.args([
        "build",
        "--quiet",
        "--release",
        "--package=tasks",
        "--lib",
        "--message-format=json-render-diagnostics",
    ]);
    let messages: Vec<serde_json::Value> =
        output(&mut cargo)?.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
    let find = |name| {
        let message = messages.iter().find(|message| message["target"]["name"] == name);
        let path = message.and_then(|message| message["filenames"][0].as_str());
        path.map(|path| (name, path.into())).ok_or_else(|| failure(format!("cargo did not build {name}")))
    };
    ["matcher_core", "matcher_rt", "tasks"].into_iter().map(find).collect()
}

/// With the flags of Cargo's release profile.
fn compile(folder: &Path, libraries: &[(&str, PathBuf)], program: &Path) -> Result<(), Error> {
    if std::io::stderr().is_terminal() {
        eprintln!("compiling {}", folder.join("module.rs").display());
    }
    // Another run may be building or running the same harness.
    let scratch = folder.join(std::process::id().to_string());
    fs::create_dir_all(&scratch).attempting(format_args!("create {}", scratch.display()))?;
    let mut rustc = tool("RUSTC", "rustc");
    rustc
        .arg(folder.join("main.rs"))
        .args(["--edition=2024", "-Copt-level=3", "-Cstrip=debuginfo", "-o"])
        .arg(scratch.join("harness"));
    rustc.args(std::env::var("RUSTFLAGS").unwrap_or_default().split_whitespace());
    for (name, library) in libraries {
        let dependencies =
            library.ancestors().find(|folder| folder.ends_with("release")).unwrap_or(library).join("deps");
        rustc
            .arg(format!("--extern={name}={}", library.display()))
            .arg(format!("-Ldependency={}", dependencies.display()));
    }
    let built =
        output(&mut rustc).and_then(|_| fs::rename(scratch.join("harness"), program).attempting("keep the harness"));
    fs::remove_dir_all(&scratch).attempting(format_args!("remove {}", scratch.display())).and(built)
}
