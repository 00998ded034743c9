//! Builds the program that runs one set's generated code, in a crate of its own under the target folder.

use crate::{Attempt, modules::module_name, root, target, write_if_changed};
use matcher_gen::internal::{failure, module_without_hooks};
use matcher_gen::{Error, Set};
use serde::{Deserialize, Serialize};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};
use std::{fs, io::IsTerminal, process::Command, time::Instant};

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

const MAIN: &str = "mod module;

fn main() -> std::process::ExitCode {
    xtask::harness_main(&module::matcher::<matcher_rt::Store>().into_program())
}
";

impl Harness {
    pub fn build(set: &Path) -> Result<Self, Error> {
        let started = Instant::now();
        let module = module_without_hooks(Set::load(set)?)?;
        let generate_s = started.elapsed().as_secs_f64();

        let name =
            format!("{}_{:016x}", module_name(set), BuildHasherDefault::<DefaultHasher>::new().hash_one(&module));
        let folder = target().join("harness").join(&name);
        write_if_changed(&folder.join("Cargo.toml"), &manifest(&name))?;
        write_if_changed(&folder.join("src/module.rs"), &module)?;
        write_if_changed(&folder.join("src/main.rs"), MAIN)?;
        // The repository's lock file pins the dependencies, so that those already built are used again.
        let lock = fs::read_to_string(root().join("Cargo.lock")).attempting("read Cargo.lock")?;
        if write_if_changed(&folder.join("Cargo.lock.source"), &lock)? {
            write_if_changed(&folder.join("Cargo.lock"), &lock)?;
        }

        let program = target().join("release").join(&name).with_extension(std::env::consts::EXE_EXTENSION);
        let built_at = || fs::metadata(&program).and_then(|metadata| metadata.modified()).ok();
        cargo(&folder, &["--package", "xtask", "--lib"])?;
        let (before, started, record) = (built_at(), Instant::now(), folder.join("compile_s"));
        cargo(&folder, &[])?;
        if built_at() != before || !record.exists() {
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

fn manifest(name: &str) -> String {
    let path = |folder: &str| serde_json::json!(root().join(folder).to_string_lossy());
    format!(
        "[package]\nname = \"{name}\"\nedition = \"2024\"\n\n[dependencies]\nmatcher-rt.path = {}\nxtask.path = {}\n\n[workspace]\n",
        path("runtime"),
        path("xtask")
    )
}

fn cargo(folder: &Path, args: &[&str]) -> Result<(), Error> {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(["build", "--release", "--target-dir"]).arg(target()).args(args).current_dir(folder);
    command.args((!std::io::stderr().is_terminal()).then_some("--quiet")).stdin(std::process::Stdio::null());
    match command.status().attempting("run cargo")?.success() {
        true => Ok(()),
        false => Err(failure(format!("the harness in {} does not build", folder.display()))),
    }
}
