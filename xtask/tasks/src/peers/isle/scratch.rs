//! Writes, builds and runs the crate that holds both ISLE's output and our module, under the target folder.

use super::rules::Translation;
use crate::harness::tool;
use crate::{output, root, target, write_if_changed};
use matcher_gen::Error;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::IsTerminal;

/// The files that are the same for every set, by their paths in the crate.
const FIXED_FILES: [(&str, &str); 7] = [
    ("build.rs", include_str!("../../../../peers/isle/build.rs")),
    ("src/main.rs", include_str!("../../../../peers/isle/src/main.rs")),
    ("src/arena.rs", include_str!("../../../../peers/isle/src/arena.rs")),
    ("src/boxed.rs", include_str!("../../../../peers/isle/src/boxed.rs")),
    ("src/contender.rs", include_str!("../../../../peers/isle/src/contender.rs")),
    ("src/isle.rs", include_str!("../../../../peers/isle/src/isle.rs")),
    ("src/timing.rs", include_str!("../../../../peers/isle/src/timing.rs")),
];

/// Runs the race in Cargo's default release profile, and gives what it prints.
pub fn run(translation: &Translation<'_>, module: &str, subject_lines: &str) -> Result<String, Error> {
    // Each module has a crate of its own, so that racing one set does not undo the build for another.
    let name = format!("race_{:016x}", BuildHasherDefault::<DefaultHasher>::new().hash_one(module));
    let races = target().join("peers/isle");
    let folder = races.join(&name);

    let files_of_this_set = [
        ("Cargo.toml", &*manifest(&name)),
        ("rules.isle", &translation.isle_source()),
        ("src/glue.rs", &translation.glue_source()),
        ("src/module.rs", module),
        ("subjects.txt", subject_lines),
    ];
    for (path, text) in FIXED_FILES.into_iter().chain(files_of_this_set) {
        write_if_changed(&folder.join(path), text)?;
    }

    if std::io::stderr().is_terminal() {
        eprintln!("compiling and running {}", folder.display());
    }
    let mut cargo = tool("CARGO", "cargo");
    cargo.args(["run", "--quiet", "--release", "--manifest-path"]).arg(folder.join("Cargo.toml"));
    // The crates share one target folder, so the ISLE compiler is built only once.
    cargo.arg("--target-dir").arg(races.join("target"));
    output(cargo.arg("--").arg(folder.join("subjects.txt")))
}

fn manifest(name: &str) -> String {
    // A string in JSON is also one in TOML.
    let runtime = serde_json::json!(root().join("runtime").to_string_lossy());
    format!(
        r#"[package]
name = "{name}"
edition = "2024"

[dependencies]
matcher-rt.path = {runtime}

[build-dependencies]
cranelift-isle = "0.135"

# This keeps the crate out of any workspace around it.
[workspace]
"#
    )
}
