//! Runs `match` and `rewrite` over the subjects, with any engine.

use super::args::{Engine, MatchArgs, RewriteArgs, RunArgs};
use super::output::{exit_with_bad_usage, note};
use super::parallel::print_answers;
use super::profile;
use super::programs::skip_hooks;
use super::rewrite::RewriteWorker;
use super::subjects::{Problem, Subjects};
use crate::engines::Interpreter;
use crate::engines::answers::{Extent, Raw, find, matches_json, matches_text};
use crate::engines::unsupplied::take_missed_call;
use crate::model::display::one_line;
use crate::pipeline::Set;
use crate::syntax::diagnostic::{Error, counted};
use matcher_rt::internal::Borrowed;
use matcher_rt::v1::Program;
use matcher_rt::{Matcher, Store, Term, Terms};
use std::num::NonZero;
use std::sync::Mutex;

/// A command that gives an answer for each subject.
pub enum Job {
    Match(MatchArgs),
    Rewrite(RewriteArgs),
}

impl Job {
    /// The options that both commands have.
    pub fn args(&self) -> &RunArgs {
        match self {
            Self::Match(args) => &args.run,
            Self::Rewrite(args) => &args.run,
        }
    }

    /// Loads the set and the subjects, and runs the job with the interpreter that `--engine` names.
    pub fn interpret(&self) -> Result<(), Error> {
        let args = self.args();
        let engine = args.engine.unwrap_or(Engine::Net);
        if engine == Engine::Generated {
            exit_with_bad_usage("the engines here are net and one-to-one; `cargo xtask` runs generated code");
        }
        let set = self.load_set()?;
        let subjects = Subjects::read(&set, &args.input)?;
        let net = (engine == Engine::Net).then(|| set.net());
        self.run(&set, &subjects, &Interpreter::without_hooks(&set.model, net))
    }

    /// Loads the set, and says which patterns `--skip-hooks` leaves out of it.
    pub fn load_set(&self) -> Result<Set, Error> {
        let mut set = Set::load(&self.args().input.set)?;
        let skipped = if self.args().skip_hooks { skip_hooks(&mut set) } else { Vec::new() };
        if !skipped.is_empty() {
            note(&format!(
                "skipped {} with calls of your own code: {}",
                counted(skipped.len(), "pattern"),
                skipped.join(", ")
            ));
        }
        Ok(set)
    }

    fn matcher<P: Program<Store>>(&self, program: P) -> Matcher<P, Store> {
        let mut matcher = Matcher::new(program);
        matcher.set_work_limit(self.args().work.limit());
        matcher
    }

    /// Prints the answer to each subject. `program` is an interpreter of `set`, or the module generated from it.
    pub fn run<P: Program<Store> + Sync>(&self, set: &Set, subjects: &Subjects, program: &P) -> Result<(), Error>
    where
        P::Scratch: Send,
    {
        let new_matcher = || self.matcher(Raw(program));
        match self {
            Self::Match(args) => print_answers(subjects, args.run.jobs, new_matcher, |matcher, store, subject| {
                unless_call_was_missed(set, list_matches(args, set, matcher, store, subject))
            }),
            Self::Rewrite(args) => {
                // Steps are printed as they happen, so the traces of several threads would be mixed up.
                let jobs = if args.trace || args.profile { NonZero::new(1) } else { args.run.jobs };
                let costs = Mutex::default();
                let new_worker = || RewriteWorker::new(args, self.matcher(Borrowed(program)), &costs);
                let outcome = print_answers(subjects, jobs, new_worker, |worker, store, subject| {
                    unless_call_was_missed(set, worker.answer(store, subject))
                });
                // A profile is most useful when a limit has been reached, so it is shown then too.
                if let (true, Ok(costs)) = (args.profile, costs.into_inner()) {
                    note(&profile::table(&set.model, &costs));
                }
                outcome
            }
        }
    }
}

/// The answer to a subject, which is worthless if it has needed one of the user's predicates or functions.
fn unless_call_was_missed(set: &Set, answer: Result<String, Problem>) -> Result<String, Problem> {
    let Some((kind, hook)) = take_missed_call(&set.model) else { return answer };
    Err(Problem {
        message: format!("this needs a call of the {kind} `{}`, which only Rust code can supply", one_line(&hook.name)),
        help: Some(
            "pass --skip-hooks to leave out the patterns that make such calls, or implement `Hooks` in Rust".into(),
        ),
    })
}

/// What `match` prints for one subject.
fn list_matches<P: Program<Store>>(
    args: &MatchArgs,
    set: &Set,
    matcher: &mut Matcher<Raw<'_, P>, Store>,
    store: &Store,
    subject: Term,
) -> Result<String, Problem> {
    let extent = Extent { anywhere: args.anywhere, first: args.first };
    let matches = find(matcher, &set.model, store, subject, extent)?;
    if args.run.json {
        Ok(matches_json(&set.model, &matches))
    } else {
        Ok(matches_text(&set.model, &store.print(subject), &matches))
    }
}
