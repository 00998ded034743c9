//! `matcher-core` stays small, and is all that a module with `runtime: "core"` needs.

use crate::errors::errors;
use crate::{Sandbox, cargo, entries, outcome, repository};
use matcher_rt::internal::PARTS;
use std::path::Path;

const MOST_LINES_OF_CODE: usize = 3000;

/// The lines of Rust in a folder, at any depth, that are neither blank nor comments.
fn lines_of_code(path: &Path) -> usize {
    if path.is_dir() {
        return std::fs::read_dir(path).unwrap().map(|entry| lines_of_code(&entry.unwrap().path())).sum();
    }
    if path.extension().is_none_or(|extension| extension != "rs") {
        return 0;
    }
    let text = std::fs::read_to_string(path).unwrap();
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//")).count()
}

fn read(path: &str) -> String {
    std::fs::read_to_string(repository().join(path)).unwrap()
}

#[test]
fn the_core_is_within_its_size() {
    let lines = lines_of_code(&repository().join("runtime/core"));
    assert!((1000..=MOST_LINES_OF_CODE).contains(&lines), "matcher-core has {lines} lines of code");
}

#[test]
fn the_core_has_no_dependency_no_std_and_no_unsafe() {
    assert!(!read("runtime/core/Cargo.toml").contains("dependencies]"));
    let root = read("runtime/core/src/lib.rs");
    assert!(root.contains("#![no_std]") && root.contains("#![forbid(unsafe_code)]"));
}

#[test]
fn every_part_is_listed_for_the_generator() {
    let files = std::fs::read_dir(repository().join("runtime/src/parts")).unwrap();
    let mut names: Vec<_> = files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
    names.retain(|name| name != "mod.rs");
    names.sort();
    assert_eq!(names, PARTS.iter().map(|(name, _)| format!("{name}.rs")).collect::<Vec<_>>());
}

#[test]
fn modules_build_and_match_with_only_the_core() {
    let core = serde_json::json!(repository().join("runtime/core"));
    let manifest = |edition| {
        format!(
            "[package]\nname = \"user\"\nedition = \"{edition}\"\n[dependencies]\nmatcher-core.path = {core}\n[workspace]\n"
        )
    };
    let sandbox = Sandbox::with(&[
        ("src/lib.rs", "#![no_std]\n#![deny(warnings)]\npub mod linalg;\npub mod searches;\n"),
        ("src/linalg.rs", &read("generated/linalg.rs")),
        ("src/main.rs", FIND_A_KERNEL),
    ]);
    sandbox.write("set.ron", read("matcher-gen/conformance/src/released/level4_core.ron"));
    sandbox.run("gen set.ron -o src/searches.rs").output();
    let searches = sandbox.read("src/searches.rs");
    for (part, _) in PARTS {
        assert!(searches.contains(&format!("mod {part} {{")), "the module has no copy of `{part}`");
    }
    for edition in [2021, 2024] {
        sandbox.write("Cargo.toml", manifest(edition));
        let output = outcome(cargo().args(["run", "--quiet"]).current_dir(&sandbox.0), b"").output();
        assert_eq!(output, "getrf_getri A\n");
    }
}

const FIND_A_KERNEL: &str = r#"use matcher_core::{Class, Node, Signature, Terms};
use user::linalg::{self, Match, classes, heads};

/// The term `Inverse(A)`, in which 0 is the whole and 1 is the matrix.
struct InverseOfA;

impl Terms for InverseOfA {
    type Term = usize;
    fn signature(&self) -> &Signature { &linalg::SIGNATURE }
    fn node(&self, term: usize) -> Node<'_> { [Node::Apply(heads::INVERSE), Node::Symbol("A")][term] }
    fn arity(&self, term: usize) -> usize { 1 - term }
    fn arg(&self, _: usize, _: usize) -> usize { 1 }
    fn class(&self, term: usize) -> Option<Class> { (term == 1).then_some(classes::MATRIX) }
}

fn main() {
    for found in linalg::matcher().matches(&InverseOfA, 0).unwrap() {
        let Match::GetrfGetri { a } = found else { panic!("{} matches", found.name()) };
        println!("{} {}", found.name(), InverseOfA.print(a));
    }
}
"#;

fn with_runtime(runtime: &str, line: &str) -> String {
    entries(&[line]).replacen("operations:", &format!("runtime: {runtime:?},\n    operations:"), 1)
}

#[test]
fn what_the_core_lacks_is_an_error_at_its_place() {
    for (line, feature, place) in [
        ("f(?c{a})", "a context", "?c{a}"),
        ("f(?x) when ?x != a && expand(?x) matches g(_)", "`matches`", "expand(?x) matches g(_)"),
        ("f(?x) => g(?x)", "a rule", "g(?x)"),
    ] {
        let report = matcher_gen::Set::from_ron(&with_runtime("core", line)).unwrap_err().to_string();
        assert!(report.contains(&format!("{feature} needs the full runtime")), "{report}");
        let lines: Vec<_> = report.lines().collect();
        let [excerpt, marks] = *lines.windows(2).find(|pair| pair[1].contains("^^")).unwrap() else { unreachable!() };
        let underlined = &excerpt[marks.find('^').unwrap()..=marks.rfind('^').unwrap()];
        assert_eq!(underlined.trim_matches('"'), place);
        assert!(matcher_gen::Set::from_ron(&with_runtime("full", line)).is_ok());
    }
}

#[test]
fn an_unknown_runtime_is_an_error() {
    let (cause, _) = &errors(&with_runtime("tiny", "f(_)"))[0];
    assert_eq!(cause, "there is no runtime named `tiny`");
}
