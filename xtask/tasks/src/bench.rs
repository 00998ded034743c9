//! `cargo xtask bench`: checks that the engines agree, times them, and reports.

use crate::harness::Costs;
use crate::timing::{self, Contender, Mode, Workload};
use clap::ValueEnum;
use matcher_gen::internal::{Extent, Input, Problem, Subjects, Work, by_net, failure, one_to_one, print};
use matcher_gen::{Error, Set};
use serde::{Deserialize, Serialize};
use std::{collections::BTreeMap, fmt::Write, path::PathBuf};

#[derive(clap::Args)]
pub struct WorkloadArgs {
    /// The set file, .ron or .json
    pub set: PathBuf,
    /// The subject file [default: NAME.subjects.txt or subjects.txt, beside the set]
    #[arg(long, value_name = "FILE")]
    pub subjects: Option<PathBuf>,
}

impl WorkloadArgs {
    pub fn subjects(&self) -> Result<PathBuf, Error> {
        let beside = [self.set.with_extension("subjects.txt"), self.set.with_file_name("subjects.txt")];
        let found = self.subjects.clone().or_else(|| beside.iter().find(|path| path.exists()).cloned());
        found.ok_or_else(|| failure(format!("there is no {}; give --subjects FILE", beside[0].display())))
    }

    pub fn read_subjects(&self, set: &Set) -> Result<Subjects, Error> {
        let input = Input { set: self.set.clone(), terms: Vec::new(), subjects: Some(self.subjects()?) };
        let subjects = Subjects::read(set, &input)?;
        if subjects.terms.is_empty() { Err(failure("there are no subjects to time")) } else { Ok(subjects) }
    }
}

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    pub workload: WorkloadArgs,
    /// Time matching at every subterm
    #[arg(long, group = "mode")]
    anywhere: bool,
    /// Time finding the first match
    #[arg(long, group = "mode")]
    first: bool,
    /// Time innermost rewriting
    #[arg(long, group = "mode")]
    rewrite: bool,
    /// An engine to time [default: generated, net, one-to-one]
    #[arg(long = "engine", value_name = "NAME")]
    engines: Vec<Engine>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    work: Work,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
enum Engine {
    /// Compiled generated code
    Generated,
    /// The interpreted net
    Net,
    /// One pattern after another
    OneToOne,
    /// Generated code, with the subjects spread over all cores
    GeneratedParallel,
    /// One-to-one matching, with the patterns spread over all cores
    OneToOneParallel,
    /// No matching: only a visit to each node
    Walk,
}

impl Engine {
    fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }
}

#[derive(Serialize, Deserialize)]
pub struct Report {
    pub subjects: usize,
    /// All zero if no generated code was timed.
    #[serde(flatten)]
    pub costs: Costs,
    pub engines: BTreeMap<String, Figures>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Figures {
    pub ns_per_subject: f64,
    pub matches: usize,
}

/// Gives the contender for generated code, on this thread or on a number of them.
type Generated<'g> = &'g dyn Fn(Workload<'_>, Option<usize>) -> Result<Contender<'_>, Error>;

impl Args {
    fn engines(&self) -> Vec<Engine> {
        let mut engines = if self.engines.is_empty() {
            vec![Engine::Generated, Engine::Net, Engine::OneToOne]
        } else {
            self.engines.clone()
        };
        engines.sort();
        engines.dedup();
        engines
    }

    pub fn needs_generated_code(&self) -> bool {
        self.engines().iter().any(|engine| matches!(engine, Engine::Generated | Engine::GeneratedParallel))
    }

    pub fn run(&self, generated: Generated<'_>) -> Result<(), Error> {
        let set = &Set::load(&self.workload.set)?;
        let subjects = &self.workload.read_subjects(set)?;
        let engines = self.engines();
        if (self.first || self.rewrite) && engines.contains(&Engine::OneToOneParallel) {
            return Err(failure("one-to-one-parallel divides the patterns, so it can only find all matches"));
        }
        let mode = if self.rewrite {
            Mode::Rewrite
        } else {
            Mode::Match(Extent { anywhere: self.anywhere, first: self.first })
        };
        let workload = Workload { set, subjects, mode, work_limit: self.work.limit() };

        let (mut timed, mut answers) = (Vec::new(), Vec::new());
        for &engine in &engines {
            let (own, passes) = match engine {
                Engine::Generated => generated(workload, None)?,
                Engine::GeneratedParallel => generated(workload, Some(rayon::current_num_threads()))?,
                _ => interpreted(engine, workload)?,
            };
            answers.extend(own.map(|own| (engine, own)));
            timed.push(passes);
        }
        check_agreement(&answers, subjects)?;

        let figures = timing::measure(&mut timed)?.into_iter().map(|(time, matches)| Figures {
            ns_per_subject: time.as_nanos() as f64 / subjects.terms.len() as f64,
            matches,
        });
        let rows: Vec<_> = engines.iter().map(|engine| engine.name()).zip(figures).collect();
        let costs = Costs::of_this_harness().unwrap_or_default();
        let report = Report { subjects: subjects.terms.len(), costs, engines: rows.iter().cloned().collect() };
        print(&if self.json {
            format!("{}\n", serde_json::json!(report))
        } else {
            report.summary() + &table(&rows, self.rewrite)
        })
    }
}

fn interpreted(engine: Engine, workload: Workload<'_>) -> Result<Contender<'_>, Error> {
    let program = match engine {
        Engine::Walk => return Ok((None, workload.walk())),
        Engine::Net => by_net(workload.set)?,
        _ => one_to_one(workload.set, 0, 1)?,
    };
    let (answers, threads) = (Some(workload.answers(&program)?), rayon::current_num_threads());
    if engine != Engine::OneToOneParallel {
        return Ok((answers, workload.serial(program)));
    }
    let parts = (0..threads).map(|part| one_to_one(workload.set, part, threads)).collect::<Result<_, _>>()?;
    Ok((answers, workload.parallel(parts, false)))
}

fn check_agreement(answers: &[(Engine, Vec<u64>)], subjects: &Subjects) -> Result<(), Error> {
    for pair in answers.windows(2) {
        if let Some(index) = pair[0].1.iter().zip(&pair[1].1).position(|(left, right)| left != right) {
            let message =
                format!("{} and {} differ on this subject, so nothing is reported", pair[0].0.name(), pair[1].0.name());
            return Err(subjects.error(index, Problem { message, help: None }));
        }
    }
    Ok(())
}

impl Report {
    fn summary(&self) -> String {
        let Costs { generate_s, compile_s, source_bytes } = self.costs;
        let costs = format!(
            "; {source_bytes} bytes of source, generated in {generate_s:.2} s and compiled in {compile_s:.1} s"
        );
        format!("{} subjects{}\n", self.subjects, if source_bytes > 0 { &costs } else { "" })
    }
}

/// Each engine's time, also as a multiple of the first one's.
pub fn table(rows: &[(String, Figures)], is_rewrite: bool) -> String {
    let mut text =
        format!("{:<24}{:>16}{:>12}{:>12}\n", "engine", "ns/subject", "ratio", if is_rewrite { "" } else { "matches" });
    for (name, Figures { ns_per_subject, matches }) in rows {
        let (ratio, matches) =
            (ns_per_subject / rows[0].1.ns_per_subject, if is_rewrite { String::new() } else { matches.to_string() });
        _ = writeln!(text, "{name:<24}{ns_per_subject:>16.1}{ratio:>12.2}{matches:>12}");
    }
    text.lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
}

#[test]
fn engines_that_differ_are_refused_with_the_subject() {
    let set = Set::from_ron("(patterns: [])").unwrap();
    let input = Input { set: PathBuf::new(), terms: vec!["same".into(), "other".into()], subjects: None };
    let subjects = Subjects::read(&set, &input).unwrap();
    check_agreement(&[(Engine::Generated, vec![1, 2]), (Engine::Net, vec![1, 2])], &subjects).unwrap();
    let error = check_agreement(&[(Engine::Generated, vec![1, 2]), (Engine::Net, vec![1, 3])], &subjects)
        .unwrap_err()
        .to_string();
    assert!(error.contains("generated and net differ") && error.contains("other"), "{error}");
}
