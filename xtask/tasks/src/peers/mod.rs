//! `cargo xtask peers`: times other tools beside our engines, after checking that they give the same answers.

mod matchpy;
mod maude;

use crate::bench::{Figures, Report, WorkloadArgs, table};
use crate::harness::{Harness, Purpose};
use crate::{Attempt, output, root};
use matcher_gen::internal::{failure, print};
use matcher_gen::{Error, Set};
use serde::Deserialize;
use serde_json::json;
use std::path::PathBuf;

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
    name: String,
    #[serde(flatten)]
    figures: Figures,
    /// Our answers that it does not give.
    missing: usize,
    /// Its answers that we do not give.
    extra: usize,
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
        let set = Set::load(&workload.set)?;
        let subjects = workload.read_subjects(&set)?;
        let is_all_rules = set.model().entries.iter().all(|entry| entry.replacement.is_some());
        let is_rewrite = self.rewrite || is_all_rules && self.engines.is_empty();
        let peers = if is_rewrite {
            vec![maude::time(&set, &subjects)?]
        } else {
            matchpy::time(&set, &subjects, &self.engines)?
        };
        if let Some(Peer { name, extra, .. }) = peers.iter().find(|peer| peer.extra > 0) {
            return Err(failure(format!("{name} gives {extra} answers that we do not, so nothing is reported")));
        }

        let report = time_our_engines(workload, is_rewrite)?;
        let mut rows: Vec<_> = report.engines.into_iter().collect();
        rows.extend(peers.iter().map(|peer| (peer.name.clone(), peer.figures)));
        if self.json {
            return print(&format!("{}\n", json!(Report { engines: rows.into_iter().collect(), ..report })));
        }
        let mut text = format!("{}: {} subjects\n", workload.set.display(), report.subjects);
        text += &table(&rows, is_rewrite);
        for peer in peers.iter().filter(|peer| peer.missing > 0) {
            text += &format!("{} misses {} of the matches.\n", peer.name, peer.missing);
        }
        print(&(text + "\n"))
    }
}

fn time_our_engines(workload: &WorkloadArgs, is_rewrite: bool) -> Result<Report, Error> {
    let mut bench = Harness::build(&workload.set, Purpose::Timing)?.command();
    bench.arg("bench").arg(&workload.set).arg("--subjects").arg(workload.subjects()?).arg("--json");
    if is_rewrite {
        bench.args(["--rewrite", "--engine=generated", "--engine=net"]);
    }
    serde_json::from_str(&output(&mut bench)?).attempting("read our figures")
}

#[cfg(test)]
mod tests {
    use matcher_gen::Set;
    use matcher_gen::internal::{Input, Subjects};
    use serde_json::{Value, json};

    /// A set of these entries, which get their names here, and the subjects in these lines.
    pub fn load(entries: &[Value], lines: &[&str]) -> (Set, Subjects) {
        let mut patterns = entries.to_vec();
        for (index, entry) in patterns.iter_mut().enumerate() {
            entry["name"] = format!("p{index}").into();
        }
        let set = json!({
            "operations": {
                "Sum": {"associative": true, "commutative": true, "one_identity": true},
                "Chain": {"associative": true, "one_identity": true},
                "Pair": {"arity": 2, "commutative": true},
                "List": {},
                "next": {"arity": 1},
                "double": {"arity": 1},
            },
            "classes": {"Matrix": {}, "Square": {"parent": "Matrix"}},
            "properties": ["sparse"],
            "symbols": {"zero": {}},
            "patterns": patterns,
        });
        let set = Set::from_json(&set.to_string()).unwrap();
        let terms = lines.iter().map(ToString::to_string).collect();
        let subjects = Subjects::read(&set, &Input { set: "set.json".into(), terms, subjects: None }).unwrap();
        (set, subjects)
    }
}
