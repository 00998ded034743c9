//! `cargo xtask peers`: times MatchPy and Maude beside our engines. The Python in `xtask/peers/` drives them.

use crate::bench::{Figures, Report, WorkloadArgs, table};
use crate::{
    Attempt,
    harness::{Harness, Purpose},
    output, root, target, write_if_changed,
};
use matcher_gen::Error;
use matcher_gen::internal::{Source, failure, print};
use serde::Deserialize;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

#[derive(clap::Args)]
pub struct Args {
    /// The set file [default: patterns/linalg.ron against MatchPy, then patterns/anf.ron against Maude]
    set: Option<PathBuf>,
    /// The subject file [default: NAME.subjects.txt or subjects.txt, beside the set]
    #[arg(long, value_name = "FILE", requires = "set")]
    subjects: Option<PathBuf>,
    /// Time rewriting, against Maude. This is the default if every pattern is a rule
    #[arg(long, requires = "set")]
    rewrite: bool,
    /// One of MatchPy's matchers [default: all]
    #[arg(long = "engine", value_name = "NAME", value_parser = ["one-to-one", "many-to-one", "generated"], conflicts_with = "rewrite")]
    engines: Vec<String>,
    /// Print one JSON object for each set
    #[arg(long)]
    json: bool,
}

/// A peer's figures, and how its answers differ from ours.
#[derive(Deserialize)]
struct Peer {
    #[serde(flatten)]
    figures: Figures,
    #[serde(default)]
    missing: usize,
    #[serde(default, alias = "differing")]
    extra: usize,
}

#[derive(Deserialize)]
struct PeerReport {
    engines: BTreeMap<String, Peer>,
}

impl Args {
    pub fn run(&self) -> Result<(), Error> {
        let sets = self.set.clone().map_or_else(
            || ["linalg.ron", "anf.ron"].map(|name| root().join("patterns").join(name)).to_vec(),
            |set| vec![set],
        );
        sets.into_iter().try_for_each(|set| self.compare(&WorkloadArgs { set, subjects: self.subjects.clone() }))
    }

    fn compare(&self, workload: &WorkloadArgs) -> Result<(), Error> {
        let (set, subjects, folder) = (&workload.set, workload.subjects()?, target().join("peers"));
        let (harness, data) = (Harness::build(set, Purpose::Timing)?, as_json(set)?);
        let is_all_rules =
            data["patterns"].as_array().is_some_and(|all| all.iter().all(|entry| entry["replace"].is_string()));
        let is_rewrite = self.rewrite || is_all_rules && self.engines.is_empty();
        let ours = |task: &str, flags: &[&str]| {
            output(harness.command().arg(task).arg(set).arg("--subjects").arg(&subjects).arg("--json").args(flags))
        };

        let files = ["set.json", "subjects.txt", "ours.jsonl"].map(|name| folder.join(name));
        let texts =
            [data.to_string(), Source::read(&subjects)?.text, ours(if is_rewrite { "rewrite" } else { "match" }, &[])?];
        files.iter().zip(texts).try_for_each(|(file, text)| write_if_changed(file, &text).map(drop))?;
        let (peer, script) = if is_rewrite { ("", "time_maude.py") } else { ("MatchPy ", "time_matchpy.py") };
        let mut driver = Command::new(if is_rewrite { "python3".into() } else { environment(&folder)? });
        driver.arg("-B").arg(root().join("xtask/peers").join(script)).args(&files);
        driver.args(self.engines.iter().flat_map(|engine| ["--engine", engine]));
        let theirs: PeerReport = serde_json::from_str(&output(&mut driver)?).attempting("read the peer's figures")?;
        if let Some((name, Peer { extra, .. })) = theirs.engines.iter().find(|(_, peer)| peer.extra > 0) {
            return Err(failure(format!("{peer}{name} gives {extra} answers that we do not, so nothing is reported")));
        }

        let flags = if is_rewrite { &["--rewrite", "--engine=generated", "--engine=net"][..] } else { &[] };
        let report: Report = serde_json::from_str(&ours("bench", flags)?).attempting("read our figures")?;
        let mut rows: Vec<_> = report.engines.into_iter().collect();
        rows.extend(theirs.engines.iter().map(|(name, theirs)| (format!("{peer}{name}"), theirs.figures)));
        if self.json {
            return print(&format!("{}\n", json!(Report { engines: rows.into_iter().collect(), ..report })));
        }
        let misses = theirs.engines.iter().filter(|(_, theirs)| theirs.missing > 0);
        let misses: String =
            misses.map(|(name, theirs)| format!("{peer}{name} misses {} of the matches.\n", theirs.missing)).collect();
        print(&format!("{}: {} subjects\n{}{misses}\n", set.display(), report.subjects, table(&rows, is_rewrite)))
    }
}

/// The Python of a virtual environment that has MatchPy.
fn environment(folder: &Path) -> Result<PathBuf, Error> {
    let (venv, requirements) = (folder.join("venv"), root().join("xtask/peers/requirements.txt"));
    let (python, installed) =
        (venv.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" }), venv.join("installed"));
    let wanted = std::fs::read_to_string(&requirements).attempting("read requirements.txt")?;
    if !std::fs::read_to_string(&installed).is_ok_and(|installed| installed == wanted) {
        output(Command::new("python3").args(["-m", "venv"]).arg(&venv))?;
        output(
            Command::new(&python)
                .args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r"])
                .arg(&requirements),
        )?;
        write_if_changed(&installed, &wanted)?;
    }
    Ok(python)
}

/// The set has been loaded once, so it is well formed.
fn as_json(set: &Path) -> Result<Value, Error> {
    fn convert(value: ron::Value) -> Value {
        match value {
            ron::Value::Unit => json!({}),
            ron::Value::Option(inner) => inner.map_or(Value::Null, |inner| convert(*inner)),
            ron::Value::Seq(items) => items.into_iter().map(convert).collect(),
            ron::Value::Map(map) => map
                .into_iter()
                .filter_map(|(key, value)| Some((convert(key).as_str()?.to_owned(), convert(value))))
                .collect(),
            other => json!(other),
        }
    }
    let text = Source::read(set)?.text;
    serde_json::from_str(&text).or_else(|_| ron::from_str(&text).map(convert)).attempting("convert the set to JSON")
}
