//! `cargo xtask peers`: times other tools beside our engines, after checking that they give the same answers.

pub mod isle;
mod matchpy;
mod maude;
mod sympy;

use crate::bench::{Figures, Report, WorkloadArgs, table};
use crate::harness::{Harness, Purpose};
use crate::{Attempt, output, root, target, write_if_changed};
use matcher_gen::internal::{Subjects, failure, print};
use matcher_gen::{Error, Set};
use serde::Deserialize;
use serde_json::json;
use std::path::PathBuf;
use std::process::Command;

#[derive(clap::Args)]
pub struct Args {
    /// The set file [default: patterns/linalg.ron against MatchPy, patterns/anf.ron against Maude, and
    /// patterns/peephole.ron against ISLE]
    set: Option<PathBuf>,
    /// The subject file [default: NAME.subjects.txt or subjects.txt, beside the set]
    #[arg(long, value_name = "FILE", requires = "set")]
    subjects: Option<PathBuf>,
    /// Time rewriting, against Maude. This is the default if every pattern is a rule
    #[arg(long, requires = "set")]
    rewrite: bool,
    /// Race Cranelift's ISLE on the set's syntactic patterns, with our module on three kinds of tree. This is the
    /// default for rules that are mostly syntactic and that Maude cannot state
    #[arg(long, conflicts_with_all = ["rewrite", "engines"])]
    isle: bool,
    /// Race SymPy's `expand`, without its cache, against the rules of patterns/algebra.ron
    #[arg(long, conflicts_with_all = ["rewrite", "engines", "isle"])]
    sympy: bool,
    /// One of MatchPy's matchers [default: all]
    #[arg(long = "engine", value_name = "NAME", value_parser = ["one-to-one", "many-to-one", "generated"], conflicts_with = "rewrite")]
    engines: Vec<String>,
    /// Print one JSON object for each set
    #[arg(long)]
    json: bool,
}

/// The tool that a set is timed against.
#[derive(Debug, PartialEq)]
enum Rival {
    MatchPy,
    Maude,
    Isle,
    SymPy,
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
        let mut workloads = self.sets().into_iter().map(|set| WorkloadArgs { set, subjects: self.subjects.clone() });
        workloads.try_for_each(|workload| self.compare(&workload))
    }

    /// The set that was given, or else the repository's own for each peer that the flags allow.
    fn sets(&self) -> Vec<PathBuf> {
        let defaults: &[&str] = match &self.set {
            Some(set) => return vec![set.clone()],
            None if self.sympy => &["algebra.ron"],
            None if self.isle => &["peephole.ron"],
            None if self.engines.is_empty() => &["linalg.ron", "anf.ron", "peephole.ron"],
            None => &["linalg.ron", "anf.ron"],
        };
        defaults.iter().map(|name| root().join("patterns").join(name)).collect()
    }

    /// The peer that a flag asks for, or else the one that suits the set.
    fn rival(&self, set: &Set, subjects: &Subjects) -> Rival {
        let is_all_rules = set.model().entries.iter().all(|entry| entry.replacement.is_some());
        if self.sympy {
            Rival::SymPy
        } else if self.isle {
            Rival::Isle
        } else if self.rewrite {
            Rival::Maude
        } else if !self.engines.is_empty() || !is_all_rules {
            Rival::MatchPy
        } else if !maude::can_state(set, subjects) && isle::suits(set) {
            Rival::Isle
        } else {
            Rival::Maude
        }
    }

    fn compare(&self, workload: &WorkloadArgs) -> Result<(), Error> {
        let set = Set::load(&workload.set)?;
        let subjects = workload.read_subjects(&set)?;
        let heading = format!("{}: {} subjects\n", workload.set.display(), subjects.terms.len());
        let (peers, is_rewrite) = match self.rival(&set, &subjects) {
            Rival::MatchPy => (matchpy::time(&set, &subjects, &self.engines)?, false),
            Rival::Maude => (vec![maude::time(&set, &subjects)?], true),
            Rival::SymPy => (vec![sympy::time(&set, &subjects)?], true),
            // The race times our module itself, since that must have the same patterns as ISLE's.
            Rival::Isle => {
                let race = isle::race(&set, &subjects)?;
                let text = if self.json { race.into_json().to_string() } else { heading + &race.text() };
                return print(&(text + "\n"));
            }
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
        let mut text = heading + &table(&rows, is_rewrite);
        for peer in peers.iter().filter(|peer| peer.missing > 0) {
            text += &format!("{} misses {} of the matches.\n", peer.name, peer.missing);
        }
        print(&(text + "\n"))
    }
}

/// A Python that has the packages of `xtask/peers/requirements.txt`.
fn python_with_peers() -> Result<PathBuf, Error> {
    let venv = target().join("peers/venv");
    let python = venv.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    let requirements = root().join("xtask/peers/requirements.txt");
    let wanted = std::fs::read_to_string(&requirements).attempting("read requirements.txt")?;
    let record = venv.join("installed");
    if !std::fs::read_to_string(&record).is_ok_and(|installed| installed == wanted) {
        output(Command::new("python3").args(["-m", "venv"]).arg(&venv))?;
        let install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r"];
        output(Command::new(&python).args(install).arg(&requirements))?;
        write_if_changed(&record, &wanted)?;
    }
    Ok(python)
}

fn time_our_engines(workload: &WorkloadArgs, is_rewrite: bool) -> Result<Report, Error> {
    let mut bench = Harness::build(&workload.set, Purpose::Timing, false)?.command();
    bench.arg("bench").arg(&workload.set).arg("--subjects").arg(workload.subjects()?).arg("--json");
    if is_rewrite {
        bench.args(["--rewrite", "--engine=generated", "--engine=net"]);
    }
    serde_json::from_str(&output(&mut bench)?).attempting("read our figures")
}

#[cfg(test)]
mod tests {
    use super::{Rival, WorkloadArgs};
    use crate::Task;
    use clap::Parser;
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

    #[test]
    fn each_default_set_meets_its_own_peer() {
        let rivals = |flags: &[&str]| -> Vec<Rival> {
            let Task::Peers(args) = Task::parse_from([&["xtask", "peers"], flags].concat()) else { panic!() };
            let rival = |path| {
                let set = Set::load(&path).unwrap();
                let subjects = WorkloadArgs { set: path, subjects: None }.read_subjects(&set).unwrap();
                args.rival(&set, &subjects)
            };
            args.sets().into_iter().map(rival).collect()
        };
        assert_eq!(rivals(&[]), [Rival::MatchPy, Rival::Maude, Rival::Isle]);
        assert_eq!(rivals(&["--isle"]), [Rival::Isle]);
        assert_eq!(rivals(&["--sympy"]), [Rival::SymPy]);
        assert_eq!(rivals(&["--engine=generated"]), [Rival::MatchPy, Rival::MatchPy]);
    }
}
