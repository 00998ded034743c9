//! The `gen` command.

use super::args::GenArgs;
use super::output::{exit_with_bad_usage, note, print};
use crate::inspect::lint;
use crate::module_file;
use crate::pipeline::{self, Set};
use crate::syntax::diagnostic::{Error, counted};
use indicatif::{ProgressBar, ProgressStyle};
use std::time::Duration;

/// Generating takes under a second for fewer patterns than this.
const PATTERNS_WORTH_A_PROGRESS_BAR: usize = 1000;

impl GenArgs {
    /// Generates the set's module, and then prints it, writes it, or compares it with the file.
    pub fn run(&self) -> Result<(), Error> {
        let file = self.output.as_ref().filter(|path| path.as_os_str() != "-");
        if self.check && file.is_none() {
            exit_with_bad_usage("--check needs a file to compare with, and `-o -` is standard output");
        }
        let set = Set::load(&self.set)?;
        let module = generate_with_progress(&set);
        if self.stats {
            note(&stats(&set, &module));
        }
        mention_warnings(&set);

        let Some(path) = file else { return print(&module) };
        if self.check {
            return module_file::check(&set.model.source.name, path, &module);
        }
        let is_changed = module_file::write(path, &module)?;
        let outcome = if is_changed { "wrote" } else { "already current:" };
        note(&format!("{outcome} {}", path.display()));
        Ok(())
    }
}

fn generate_with_progress(set: &Set) -> String {
    let bar = progress_bar(set.model.entries.len());
    bar.set_message("building the net");
    let module = pipeline::emit_module(set, &|done, total| {
        // The first report brings the total, and shows that the net is finished.
        if bar.length() != Some(total as u64) {
            bar.set_message("writing code");
            bar.set_length(total as u64);
        }
        bar.set_position(done as u64);
    });
    bar.finish_and_clear();
    module
}

/// A bar that is drawn only for a large set, and only at a terminal.
fn progress_bar(pattern_count: usize) -> ProgressBar {
    if pattern_count < PATTERNS_WORTH_A_PROGRESS_BAR {
        return ProgressBar::hidden();
    }
    let bar = ProgressBar::new(100);
    if !bar.is_hidden()
        && let Ok(style) = ProgressStyle::with_template("{spinner} {msg:16} {wide_bar} {elapsed}")
    {
        bar.set_style(style);
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    bar
}

/// Says how many warnings there are, if any. Showing them is the job of the `check` command.
fn mention_warnings(set: &Set) {
    let count = lint::lint(&set.model, &[]).len();
    if count > 0 {
        note(&format!("note: `matcher-gen check {}` shows {}", set.model.source.name, counted(count, "warning")));
    }
}

/// The table that `--stats` shows.
fn stats(set: &Set, module: &str) -> String {
    let net = set.net();
    let mut rows = vec![
        stats_row("patterns", set.model.entries.len()),
        stats_row("shared subpatterns", net.tables.len()),
        stats_row("shared guards", net.guards.len()),
    ];
    for (stage, nodes) in &net.sizes {
        rows.push(stats_row(&format!("nodes, {stage}"), *nodes));
    }
    rows.push(stats_row("source lines", module.lines().count()));
    rows.push(stats_row("source bytes", module.len()));
    rows.join("\n")
}

fn stats_row(label: &str, count: usize) -> String {
    format!("{label:<42}{count:>10}")
}

#[test]
fn progress_rises_to_its_total() {
    let set = Set::from_ron(
        r#"(operations: {"f": (), "g": (commutative: true)}, patterns: [
            (name: "switch", pattern: "f(1, 2, 3)"), (name: "arm", pattern: "f(2, f(3), 4)"),
            (name: "rule", pattern: "g(f(?x, 1), ?x, _*)", replace: "?x"),
        ])"#,
    )
    .unwrap();
    let reports = std::cell::RefCell::new(Vec::new());
    pipeline::emit_module(&set, &|done, total| reports.borrow_mut().push((done, total)));
    let reports = reports.into_inner();
    let [.., (almost, _), (done, total)] = reports[..] else { panic!("{reports:?}") };
    assert!(reports.is_sorted());
    assert_eq!(done, total);
    assert!(almost > total * 9 / 10, "it jumps from {almost} to {total}");
}
