//! Rewrites one subject for the `rewrite` command, and prints the steps if they are asked for.

use super::args::{RewriteArgs, StrategyArg};
use super::output::{note, print};
use super::subjects::Problem;
use crate::engines::unsupplied::has_missed_a_call;
use crate::model::display::one_line;
use crate::syntax::limits;
use matcher_rt::internal::Profile;
use matcher_rt::v1::Program;
use matcher_rt::{Matcher, Store, Strategy, Term, Terms};
use std::sync::{Mutex, PoisonError};

/// How many bytes the names and strings in one printed term may have together. Printing holds a few copies of them.
const PRINTED_NAME_BYTES: usize = 600_000_000;

/// What one thread needs to rewrite subjects.
pub(super) struct RewriteWorker<'a, P: Program<Store>> {
    args: &'a RewriteArgs,
    matcher: Matcher<P, Store>,
    /// What all subjects so far have cost, if that is asked for.
    profile: &'a Mutex<Profile>,
}

impl<'a, P: Program<Store>> RewriteWorker<'a, P> {
    pub(super) fn new(args: &'a RewriteArgs, mut matcher: Matcher<P, Store>, profile: &'a Mutex<Profile>) -> Self {
        matcher.set_step_limit(args.max_steps);
        matcher.set_size_limit(Some(args.max_size).filter(|&size| size > 0));
        Self { args, matcher, profile }
    }

    /// The line that `rewrite` prints for one subject.
    pub(super) fn answer(&mut self, store: &mut Store, subject: Term) -> Result<String, Problem> {
        let result = self.normal_form(store, subject)?;
        let text = printed(store, result)?;
        if self.args.run.json { Ok(format!("{{\"result\": {}}}\n", serde_json::json!(text))) } else { Ok(text + "\n") }
    }

    fn normal_form(&mut self, store: &mut Store, subject: Term) -> Result<Term, Problem> {
        let strategy = match self.args.strategy {
            StrategyArg::Innermost => Strategy::Innermost,
            StrategyArg::Outermost => Strategy::Outermost,
            StrategyArg::Once => Strategy::Once,
        };
        if self.args.trace {
            return self.traced_normal_form(store, subject, strategy);
        }
        if self.args.profile {
            let mut profile = self.profile.lock().unwrap_or_else(PoisonError::into_inner);
            return Ok(self.matcher.rewrite_profiled(store, subject, strategy, &mut profile)?);
        }
        Ok(self.matcher.rewrite(store, subject, strategy)?)
    }

    /// Rewrites, and prints a numbered line for each step.
    fn traced_normal_form(&mut self, store: &mut Store, subject: Term, strategy: Strategy) -> Result<Term, Problem> {
        let mut step_number = 0;
        let result = self.matcher.rewrite_traced(store, subject, strategy, |store, step| {
            // After a call that could not be made, the steps are no longer those of the set.
            if has_missed_a_call() {
                return;
            }
            step_number += 1;
            let before = text_for_trace(store, step.before);
            let after = text_for_trace(store, step.after);
            let line = format!("{step_number}. {}: {before} -> {after}", one_line(step.rule));
            if self.args.run.json {
                // With `--json`, standard output holds nothing but JSON.
                note(&line);
            } else {
                // This callback cannot fail. If the output is broken, printing the result will report that.
                let _ = print(&(line + "\n"));
            }
        });
        Ok(result?)
    }
}

/// The text of a result of rewriting, unless it is too large to print.
pub fn printed(store: &Store, term: Term) -> Result<String, Problem> {
    match excess(store, term, limits::PRINTED_TERMS) {
        Some(excess) => Err(Problem { message: format!("the result is too large to print: {excess}"), help: None }),
        None => Ok(store.print(term)),
    }
}

fn text_for_trace(store: &Store, term: Term) -> String {
    if excess(store, term, limits::TRACED_TERMS).is_some() {
        return "(a very large term)".into();
    }
    store.print(term)
}

/// Says what a term's text would have too much of, if anything. It stops counting at the first limit.
///
/// The store holds a shared subterm once, so a term that is small there can be exponentially large as text.
fn excess(store: &Store, term: Term, max_subterms: usize) -> Option<String> {
    let mut subterms = 0;
    let mut name_bytes = 0;
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        subterms += store.arity(term);
        if subterms > max_subterms {
            return Some(format!("it has more than {max_subterms} subterms"));
        }
        name_bytes += store.head(term).map_or_else(|| store.text(term), |head| store.head_name(head)).len();
        if name_bytes > PRINTED_NAME_BYTES {
            return Some(format!("its names and strings have more than {PRINTED_NAME_BYTES} bytes"));
        }
        pending.extend(store.args(term));
    }
    None
}
