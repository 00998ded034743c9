//! Keeps `generated/`: a module for each set, and the `lib.rs` that lists them.

use crate::{Attempt, root, write_if_changed};
use heck::ToSnakeCase;
use matcher_gen::Error;
use matcher_gen::internal::{GenArgs, failure};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// Set files [default: all in patterns/]
    #[arg(value_name = "SET")]
    sets: Vec<PathBuf>,
    /// Write nothing, and fail if a module is not current
    #[arg(long)]
    check: bool,
    /// Show the sizes of each set, its net and its source
    #[arg(long)]
    stats: bool,
}

const LIB_HEADER: &str = "//! The committed modules of the sets in `patterns/`. `cargo xtask gen` writes them, and this file.\n#![no_std]\n#![forbid(unsafe_code)]\n\n";

impl Args {
    pub fn run(self) -> Result<(), Error> {
        let (folder, is_all) = (root().join("generated"), self.sets.is_empty());
        let sets = if is_all { files(&root().join("patterns"), &["ron", "json"])? } else { self.sets };
        let outputs: Vec<_> = sets.iter().map(|set| folder.join(module_name(set) + ".rs")).collect();
        for (index, output) in outputs.iter().enumerate() {
            if let Some(other) = (0..index).find(|&other| outputs[other] == *output && sets[other] != sets[index]) {
                let (first, second) = (sets[other].display(), sets[index].display());
                return Err(failure(format!("{first} and {second} would both become {}", output.display())));
            }
        }
        let generate = |(set, output): (&PathBuf, &PathBuf)| {
            GenArgs { set: set.clone(), output: Some(relative(output)), check: self.check, stats: self.stats }.run()
        };
        let generated = sets.iter().zip(&outputs).try_for_each(generate);

        let mut modules = files(&folder, &["rs"])?;
        modules.retain(|module| !module.ends_with("lib.rs"));
        let lines = modules.iter().filter_map(|module| Some(format!("pub mod {};\n", module.file_stem()?.display())));
        let (lib, text) = (folder.join("lib.rs"), LIB_HEADER.to_string() + &lines.collect::<String>());
        if !self.check {
            return write_if_changed(&lib, &text).and(generated);
        }
        generated?;
        if let Some(orphan) = modules.iter().find(|module| is_all && !outputs.contains(module)) {
            return Err(failure(format!("{} has no set in patterns/", relative(orphan).display())));
        }
        match std::fs::read_to_string(&lib).attempting("read generated/lib.rs")?.replace("\r\n", "\n") == text {
            true => Ok(()),
            false => Err(failure("generated/lib.rs is stale; run `cargo xtask gen`")),
        }
    }
}

fn relative(path: &Path) -> PathBuf {
    std::env::current_dir().ok().and_then(|here| path.strip_prefix(here).ok()).unwrap_or(path).into()
}

fn files(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>, Error> {
    let entries = std::fs::read_dir(folder).attempting(format_args!("read {}", folder.display()))?;
    let has_extension =
        |path: &PathBuf| path.extension().is_some_and(|own| extensions.iter().any(|one| own.eq_ignore_ascii_case(one)));
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).filter(has_extension).collect();
    paths.sort();
    Ok(paths)
}

/// The file's stem, as far as a Rust module can have that name.
pub fn module_name(set: &Path) -> String {
    let name =
        set.file_stem().unwrap_or_default().to_string_lossy().replace(|c: char| !c.is_ascii(), " ").to_snake_case();
    let is_reserved = matches!(name.as_str(), "lib" | "mod" | "main" | "build" | "gen" | "try")
        || syn::parse_str::<syn::Ident>(&name).is_err();
    if is_reserved { format!("set_{name}") } else { name }
}

#[test]
fn any_file_name_gives_a_module_name() {
    let names =
        ["a/My Rules.RON", "type.json", "lib.ron", "2024.ron", "try.ron"].map(|path| module_name(Path::new(path)));
    assert_eq!(names, ["my_rules", "set_type", "set_lib", "set_2024", "set_try"]);
}
