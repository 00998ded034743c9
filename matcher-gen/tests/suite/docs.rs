//! Runs the examples in the manual. Its Rust examples without a file name are doctests of the conformance crate.

use crate::{Sandbox, cargo, entries, matcher_gen, outcome, repository};
use std::path::Path;

/// The info string and the text of each fenced block.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = std::fs::read_to_string(repository().join(page)).unwrap().replace("\r\n", "\n");
    let fenced = text.split("\n```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
    fenced.map(|(info, body)| (info.into(), format!("{body}\n"))).collect()
}

/// Runs each `$ ` line of a console block, and compares what it prints with the lines below it.
fn replay(block: &str, folder: &Path) {
    for exchange in format!("\n{block}").split("\n$ ").skip(1) {
        let (line, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
        let words = shlex::split(line).unwrap();
        let mut command = if words[0] == "cargo" { cargo() } else { matcher_gen() };
        let outcome = outcome(command.args(&words[1..]).current_dir(folder), b"");
        assert_eq!((outcome.err + &outcome.out).trim_end(), expected.trim_end(), "{line}");
    }
}

#[test]
fn console_examples_print_what_they_show() {
    let pages = ["README.md", "docs/language.md", "docs/command-line.md", "docs/library.md"];
    let consoles: Vec<_> = pages.into_iter().flat_map(blocks).filter(|(info, _)| info == "console").collect();
    assert!(consoles.len() >= 3);
    consoles.iter().for_each(|(_, block)| replay(block, repository()));
}

#[test]
fn sets_in_the_manual_load() {
    let pages = ["README.md", "docs/language.md"];
    let sets: Vec<_> = pages.into_iter().flat_map(blocks).filter(|(info, _)| info == "ron").collect();
    assert_eq!(sets.len(), 2);
    sets.iter().for_each(|(_, set)| _ = matcher_gen::Set::from_ron(set).unwrap());
}

#[test]
fn the_guide_works_in_a_new_crate() {
    let runtime = serde_json::json!(repository().join("runtime"));
    let manifest = |edition| {
        format!(
            "[package]\nname = \"simplify\"\nedition = \"{edition}\"\n[dependencies]\nmatcher-rt = {{ path = {runtime}, features = [\"derive\"] }}\n[workspace]\n"
        )
    };
    let sandbox =
        Sandbox::with(&[("Cargo.toml", &manifest(2024)), ("Cargo.lock", include_str!("../../../Cargo.lock"))]);
    for (info, block) in blocks("docs/guide.md") {
        match info.split_once("file=") {
            Some((_, name)) => sandbox.write(name, block),
            None if info == "console" => replay(&block, sandbox.0.path()),
            None => {}
        }
    }
    let run = |line: &str| outcome(cargo().args(line.split(' ')).current_dir(&sandbox.0), b"");

    // Two more modules, whose sets share their declarations and so a store.
    for (name, line) in [("first", "f(?x)"), ("second", "g(_)")] {
        sandbox.write(
            "set.ron",
            entries(&[line]).replace("predicates: { \"cheap\": 1 }, functions: { \"expand\": 1 },", ""),
        );
        sandbox.run(&format!("gen set.ron -o src/bin/shared/{name}.rs")).output();
    }
    sandbox.write("src/bin/shared/main.rs", SHARED_STORE);
    for edition in [2021, 2024] {
        sandbox.write("Cargo.toml", manifest(edition));
        run("clippy --quiet -- -D warnings").output();
    }
    run("fmt --check").output();
    assert_eq!(run("run --quiet --bin shared").output(), "1 0\n");

    let (ast, main) = (sandbox.read("src/ast.rs"), sandbox.read("src/main.rs"));
    assert!(ast.lines().count() + main.lines().count() < 50);
    for (right, wrong, cause, line) in MISFITS {
        sandbox.write("src/ast.rs", ast.replacen(right, wrong, 1));
        let errors = run("check --quiet --bin simplify").err;
        let place = errors.split_once(cause).and_then(|(_, after)| after.lines().find(|line| line.contains("ast.rs")));
        assert!(place.is_some_and(|place| place.contains(&format!("ast.rs:{line}:"))), "{wrong}\n{errors}");
        assert!(!wrong.trim().is_empty() || errors.contains("due to 1 previous error"), "{errors}");
    }
    sandbox.write("src/ast.rs", ast);

    sandbox.write("src/rules.rs", sandbox.read("src/rules.rs").replace("require(", "require(1000 + "));
    assert!(run("check --quiet").err.contains("this generated module needs a newer matcher-rt"));
}

/// Changes to the guide's types, each with the compile error that it gives and that error's line.
const MISFITS: [(&str, &str, &str, usize); 10] = [
    ("Neg(Box<Expr>),", "Nge(Box<Expr>),", "the set's head `Neg` has no variant", 5),
    ("Neg(Box<Expr>),", "Neg(Box<Expr>, Box<Expr>),", "`Neg` has another arity in the set", 19),
    ("Neg(Box<Expr>),", "Neg(Vec<Expr>),", "`Neg` has a fixed arity in the set", 19),
    ("Neg(Box<Expr>),", "Neg(Box<Expr>), Add(Vec<Expr>),", "two variants would stand for the head `Add`", 20),
    ("#[tree(head)] Op", "Op", "the derive cannot tell what `Op` is", 20),
    ("#[tree(head)] Op", "#[tree(head)] u8", "`u8` is no enum of operators", 20),
    ("#[tree(symbol)]\n    Var(", "\n    Var(#[tree(symbol)] ", "move the mark from the field to the variant", 18),
    ("Call(", "#[tree(name = \"cal\")] Call(", "no head or fitting symbol named `cal`", 21),
    ("Vec<Expr>", "std::collections::VecDeque<Expr>", "the derive cannot tell what `VecDeque<Expr>` is", 21),
    ("    #[tree(ignore)]\n", "\n", "it has no place for this one. Mark it `#[tree(ignore)]`", 9),
];

const SHARED_STORE: &str = r#"mod first;
mod second;

fn main() {
    let mut store = matcher_rt::Store::new(&first::SIGNATURE);
    let term = store.parse("f(a)").unwrap();
    let firsts = first::matcher().matches(&store, term).unwrap();
    let seconds = second::matcher().matches(&store, term).unwrap();
    println!("{} {}", firsts.len(), seconds.len());
}
"#;
