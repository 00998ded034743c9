//! Tests through the command line and the library. They are one program, which links faster than many.

mod additions;
mod cli;
mod core_runtime;
mod docs;
mod encodings;
mod errors;
mod forwarding;
mod insertions;
mod language;
mod layers;
mod limits;
mod module_files;
mod own_trees;
mod readability;
mod rewriting;
mod rewriting_costs;
mod stale_values;
mod warnings;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

/// A folder in which to run `matcher-gen`.
struct Sandbox(tempfile::TempDir);

#[derive(Debug, PartialEq)]
struct Outcome {
    status: i32,
    out: String,
    err: String,
}

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Cargo, for a user's crate. All such crates share one target folder.
fn cargo() -> Command {
    let mut command = Command::new(env!("CARGO"));
    command
        .env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("users"))
        .env("CARGO_TERM_COLOR", "never");
    command
}

fn matcher_gen() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_matcher-gen"));
    command.env_remove("CLICOLOR_FORCE");
    command
}

fn outcome(command: &mut Command, input: &[u8]) -> Outcome {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // A run that fails early does not read its input.
    _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Outcome { status: output.status.code().expect("it ended by itself"), out, err }
}

impl Sandbox {
    fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn feed(&self, line: &str, input: &[u8]) -> Outcome {
        outcome(matcher_gen().args(shlex::split(line).unwrap()).current_dir(&self.0), input)
    }

    fn run(&self, line: &str) -> Outcome {
        self.feed(line, b"")
    }
}

impl Outcome {
    #[track_caller]
    fn output(self) -> String {
        assert_eq!(self.status, 0, "{}", self.err);
        self.out
    }

    #[track_caller]
    fn fails_with(&self, cause: &str) {
        assert!(self.status == 1 && self.err.contains(cause), "expected {cause:?}, got {}: {}", self.status, self.err);
    }
}

/// A RON set with a few declarations of each kind. `patterns` is the inside of its list.
fn set_with(patterns: &str) -> String {
    format!(
        r#"(
    operations: {{
        "f": (), "g": (), "pair": (arity: 2), "bag": (commutative: true), "cat": (associative: true),
        "sum": (associative: true, commutative: true, one_identity: true), "pow": (arity: 2, one_identity: true),
    }},
    classes: {{ "Matrix": (), "Square": (parent: "Matrix"), "Vector": () }},
    properties: ["sparse"],
    symbols: {{ "a": (), "b": (), "I": (class: "Square", properties: ["sparse"]) }},
    predicates: {{ "cheap": 1 }}, functions: {{ "expand": 1 }}, allow: ["unused-declaration"],
    patterns: [
{patterns}
    ],
)"#
    )
}

/// Entries named `p0`, `p1`, ... from lines of the form `PATTERN [when GUARD] [provided CONDITION] [=> REPLACEMENT]`.
fn entries(lines: &[&str]) -> String {
    let entry = |(index, line): (usize, &&str)| {
        let (line, replace) = line.split_once(" => ").map_or((*line, None), |(left, right)| (left, Some(right)));
        let (line, provided) = line.split_once(" provided ").map_or((line, None), |(left, right)| (left, Some(right)));
        let provided = provided.map_or(String::new(), |condition| format!(" provided: {condition:?},"));
        let (pattern, when) = line.split_once(" when ").map_or((line, None), |(left, right)| (left, Some(right)));
        format!("(name: \"p{index}\", pattern: {pattern:?}, when: {when:?},{provided} replace: {replace:?}),")
    };
    set_with(&lines.iter().enumerate().map(entry).collect::<Vec<_>>().join("\n"))
}
