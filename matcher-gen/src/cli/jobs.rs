//! Runs `match` and `rewrite` over the subjects, with any engine.

use super::args::{Engine, MatchArgs, RewriteArgs, RunArgs};
use super::output::{exit_with_bad_usage, note};
use super::parallel::print_answers;
use super::profile;
use super::programs::{by_net, one_to_one};
use super::rewrite::RewriteWorker;
use super::subjects::{Problem, Subjects};
use crate::engines::answers::{Extent, Raw, find, matches_json, matches_text};
use crate::pipeline::Set;
use crate::syntax::diagnostic::Error;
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
        let set = Set::load(&args.input.set)?;
        let subjects = Subjects::read(&set, &args.input)?;
        let interpreter = if engine == Engine::Net { by_net(&set)? } else { one_to_one(&set, 0, 1)? };
        self.run(&set, &subjects, &interpreter)
    }

    /// Prints the answer to each subject. `program` is an interpreter of `set`, or the module generated from it.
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
            Self::Match(args) => print_answers(subjects, args.run.jobs, new_matcher, |matcher, store, subject| {
                list_matches(args, set, matcher, store, subject)
            }),
            Self::Rewrite(args) => {
                // Steps are printed as they happen, so the traces of several threads would be mixed up.
                let jobs = if args.trace || args.profile { NonZero::new(1) } else { args.run.jobs };
                let costs = Mutex::default();
                let new_worker = || RewriteWorker::new(args, new_matcher(), &costs);
                let outcome = print_answers(subjects, jobs, new_worker, RewriteWorker::answer);
                // A profile is most useful when a limit has been reached, so it is shown then too.
                if let (true, Ok(costs)) = (args.profile, costs.into_inner()) {
                    note(&profile::table(&set.model, &costs));
                }
                outcome
            }
        }
    }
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
