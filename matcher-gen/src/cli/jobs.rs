//! Runs `match` and `rewrite` over the subjects, with any engine.

use super::args::{Cli, Engine, Input, MatchArgs, RewriteArgs, RunArgs, StrategyArg};
use crate::check::subjects;
use crate::engines::Interpreter;
use crate::engines::answers::{Extent, Raw, find, matches_json, matches_text};
use crate::engines::evaluate::hooks::Hooks;
use crate::pipeline::Set;
use crate::syntax::diagnostic::{Diagnostic, Error, Span};
use crate::syntax::limits;
use crate::syntax::source::Source;
use clap::CommandFactory;
use clap::error::ErrorKind;
use matcher_rt::v1::Program;
use matcher_rt::{Matcher, Store, Strategy, Term, Terms};
use rayon::prelude::*;
use std::io::{
    IsTerminal, Write, {self},
};
use std::sync::Mutex;

/// Writes to standard output. When the reader has gone, the program ends quietly.
pub fn print(text: &str) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    check_output(out.write_all(text.as_bytes()).and_then(|()| out.flush()))
}

pub(super) fn check_output(written: io::Result<()>) -> Result<(), Error> {
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => std::process::exit(0),
        other => other.map_err(|error| Error::new(format!("cannot write the output: {error}"))),
    }
}

pub fn failure(message: impl Into<String>) -> Error {
    Error::new(message)
}

fn bad_usage(message: &str) -> ! {
    Cli::command().error(ErrorKind::InvalidValue, message).exit()
}

/// The subjects of one run: first those from the arguments, and then those from the file.
pub struct Subjects {
    pub store: Store,
    pub terms: Vec<Term>,
    sources: Vec<Source>,
    /// For each term, the index of its source and its span there.
    places: Vec<(usize, Span)>,
}

impl Subjects {
    pub fn read(set: &Set, input: &Input) -> Result<Self, Error> {
        let mut sources: Vec<_> =
            (1..).zip(&input.terms).map(|(number, text)| Source::new(&format!("<term {number}>"), text)).collect();
        match &input.subjects {
            Some(path) if path.as_os_str() != "-" => sources.push(Source::read(path)?),
            None if !input.terms.is_empty() => {}
            None if io::stdin().is_terminal() => {
                bad_usage("give a TERM, or --subjects FILE, or subjects on standard input")
            }
            _ => sources.push(Source::from_reader("<stdin>", io::stdin())?),
        }
        let (mut store, mut found, mut errors) = (Store::new(&set.model.signature), Vec::new(), Vec::new());
        let mut declared = subjects::Declared::default();
        for (index, source) in sources.iter().enumerate() {
            match subjects::parse(source, &mut store, &mut declared) {
                Ok(terms) => found.extend(terms.into_iter().map(|(term, span)| (term, (index, span)))),
                Err(error) => errors.push(error.styled),
            }
        }
        let (terms, places) = found.into_iter().unzip();
        if errors.is_empty() {
            Ok(Self { store, terms, sources, places })
        } else {
            Err(Error { styled: errors.join("\n\n") })
        }
    }

    /// The first term of the first source.
    pub(super) fn given_term(&self) -> Option<Term> {
        self.terms.first().copied().filter(|_| self.places[0].0 == 0)
    }

    /// An error about the subject with this index.
    pub fn error(&self, index: usize, Problem { message, help }: Problem) -> Error {
        let (source, span) = &self.places[index];
        Error::at(&self.sources[*source], &[Diagnostic { help, ..Diagnostic::error(span.clone(), message) }])
    }
}

/// Why a subject has no answer.
pub struct Problem {
    pub message: String,
    pub help: Option<String>,
}

impl From<matcher_rt::Error> for Problem {
    fn from(error: matcher_rt::Error) -> Self {
        let help = match &error {
            matcher_rt::Error::StepLimit { .. } => "the rules may loop: see --trace. If they do not, raise --max-steps",
            _ => "raise --max-work, or give 0 for no limit",
        };
        Self { message: error.to_string(), help: Some(help.into()) }
    }
}

/// The text of a term that rewriting made, whose shared subterms can make it far larger than it is in the store.
fn text_within(store: &Store, term: Term, most_subterms: usize) -> Option<String> {
    let (mut pending, mut left) = (vec![term], most_subterms);
    while let Some(term) = pending.pop() {
        left = left.checked_sub(store.arity(term))?;
        pending.extend(store.args(term));
    }
    Some(store.print(term))
}

pub fn printed(store: &Store, term: Term) -> Result<String, Problem> {
    text_within(store, term, limits::PRINTED_TERMS).ok_or_else(|| Problem {
        message: format!("the result is too large to print: it has more than {} subterms", limits::PRINTED_TERMS),
        help: None,
    })
}

pub fn by_net(set: &Set) -> Result<Interpreter<'_, Store>, Error> {
    Interpreter::by_net(&set.model, set.net(), Hooks::new())
}

/// Of the patterns cut into `parts` runs, the one numbered `part`.
pub fn one_to_one(set: &Set, part: usize, parts: usize) -> Result<Interpreter<'_, Store>, Error> {
    let count = set.model.entries.len();
    Interpreter::one_to_one(&set.model, Hooks::new(), count * part / parts..count * (part + 1) / parts)
}

/// The module for a set that calls no predicates or functions, without a `Hooks` trait even if it declares some.
pub fn module_without_hooks(mut set: Set) -> Result<String, Error> {
    one_to_one(&set, 0, 1)?;
    set.model.predicates.clear();
    set.model.functions.clear();
    Ok(set.generate())
}

pub enum Job {
    Match(MatchArgs),
    Rewrite(RewriteArgs),
}

/// How many answers wait in memory to be printed in order.
const BATCH: usize = 64;

impl Job {
    pub fn args(&self) -> &RunArgs {
        match self {
            Self::Match(args) => &args.run,
            Self::Rewrite(args) => &args.run,
        }
    }

    pub fn interpret(&self) -> Result<(), Error> {
        let engine = self.args().engine.unwrap_or(Engine::Net);
        if engine == Engine::Generated {
            bad_usage("the engines here are net and one-to-one; `cargo xtask` runs generated code");
        }
        let set = Set::load(&self.args().input.set)?;
        let subjects = Subjects::read(&set, &self.args().input)?;
        self.run(&set, &subjects, &if engine == Engine::Net { by_net(&set)? } else { one_to_one(&set, 0, 1)? })
    }

    pub fn run<P: Program<Store> + Sync>(&self, set: &Set, subjects: &Subjects, program: &P) -> Result<(), Error>
    where
        P::Scratch: Send,
    {
        let new_matcher = || {
            let mut matcher = Matcher::new(Raw(program));
            matcher.set_work_limit(self.args().work.limit());
            matcher
        };
        match self {
            Self::Match(MatchArgs { run, anywhere, first }) => self.in_order(subjects, new_matcher, |matcher, term| {
                let matches =
                    find(matcher, &set.model, &subjects.store, term, Extent { anywhere: *anywhere, first: *first })?;
                Ok(if run.json {
                    matches_json(&set.model, &matches)
                } else {
                    matches_text(&set.model, &subjects.store.print(term), &matches)
                })
            }),
            Self::Rewrite(args) => self.in_order(
                subjects,
                || (new_matcher(), subjects.store.clone()),
                |(matcher, store), term| {
                    let checkpoint = store.checkpoint();
                    let result = args.rewrite(matcher, store, term).and_then(|result| printed(store, result));
                    store.roll_back(checkpoint, &mut []);
                    Ok(if args.run.json {
                        format!("{{\"result\": {}}}\n", serde_json::json!(result?))
                    } else {
                        result? + "\n"
                    })
                },
            ),
        }
    }

    /// Spreads the subjects over threads, each with a state of its own, and prints the answers in order.
    fn in_order<W: Send>(
        &self,
        subjects: &Subjects,
        new_worker: impl Fn() -> W + Sync,
        answer: impl Fn(&mut W, Term) -> Result<String, Problem> + Sync,
    ) -> Result<(), Error> {
        let is_traced = matches!(self, Self::Rewrite(args) if args.trace);
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = self.args().jobs.map_or(cores, usize::from).min(subjects.terms.len()).min(8 * cores);
        let pool = (threads > 1 && !is_traced)
            .then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok())
            .flatten();
        let (idle, failed) = (Mutex::new(Vec::new()), std::sync::atomic::AtomicUsize::new(usize::MAX));
        let work = |(index, &term): (usize, &Term)| {
            use std::sync::atomic::Ordering::Relaxed;
            // What comes after a failure is never printed.
            if failed.load(Relaxed) < index {
                return Ok(String::new());
            }
            let mut worker = idle.lock().ok().and_then(|mut idle| idle.pop()).unwrap_or_else(&new_worker);
            let result = answer(&mut worker, term).inspect_err(|_| _ = failed.fetch_min(index, Relaxed));
            _ = idle.lock().map(|mut idle| idle.push(worker));
            result.map_err(|problem| subjects.error(index, problem))
        };
        let Some(pool) = pool else {
            return subjects.terms.iter().enumerate().try_for_each(|subject| print(&work(subject)?));
        };
        for (first, batch) in (0..).step_by(BATCH * threads).zip(subjects.terms.chunks(BATCH * threads)) {
            let answers: Vec<_> =
                pool.install(|| (first..first + batch.len()).into_par_iter().zip(batch).map(work).collect());
            print(&answers.iter().map_while(|answer| answer.as_deref().ok()).collect::<String>())?;
            answers.into_iter().try_for_each(|answer| answer.map(drop))?;
        }
        Ok(())
    }
}

impl RewriteArgs {
    fn rewrite<P: Program<Store>>(
        &self,
        matcher: &mut Matcher<P, Store>,
        store: &mut Store,
        term: Term,
    ) -> Result<Term, Problem> {
        let strategy = match self.strategy {
            StrategyArg::Innermost => Strategy::Innermost,
            StrategyArg::Outermost => Strategy::Outermost,
        };
        matcher.set_step_limit(self.max_steps);
        if !self.trace {
            return Ok(matcher.rewrite(store, term, strategy)?);
        }
        let mut number = 0;
        Ok(matcher.rewrite_traced(store, term, strategy, |store, step| {
            number += 1;
            let [before, after] = [step.before, step.after].map(|term| {
                text_within(store, term, limits::TRACED_TERMS).unwrap_or_else(|| "(a very large term)".into())
            });
            let line = format!("{number}. {}: {before} -> {after}\n", crate::model::display::one_line(step.rule));
            // A failure to write shows again with the result.
            _ = if self.run.json { check_output(io::stderr().write_all(line.as_bytes())) } else { print(&line) };
        })?)
    }
}
