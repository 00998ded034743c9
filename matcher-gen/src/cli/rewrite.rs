//! Rewrites one subject for the `rewrite` command, and prints the steps if they are asked for.

use super::args::{RewriteArgs, StrategyArg};
use super::output::{note, print};
use super::subjects::Problem;
use crate::model::display::one_line;
use crate::syntax::limits;
use matcher_rt::v1::Program;
use matcher_rt::{Matcher, Store, Strategy, Term, Terms};

/// What one thread needs to rewrite subjects.
pub(super) struct RewriteWorker<'a, P: Program<Store>> {
    args: &'a RewriteArgs,
    matcher: Matcher<P, Store>,
    /// Its own copy of the subjects' store, since rewriting adds terms.
    store: Store,
}

impl<'a, P: Program<Store>> RewriteWorker<'a, P> {
    pub(super) fn new(args: &'a RewriteArgs, matcher: Matcher<P, Store>, store: Store) -> Self {
        Self { args, matcher, store }
    }

    /// The line that `rewrite` prints for one subject.
    pub(super) fn answer(&mut self, subject: Term) -> Result<String, Problem> {
        // The new terms are dropped once the result is text, so that memory does not grow with the number of subjects.
        let checkpoint = self.store.checkpoint();
        let text = self.normal_form(subject).and_then(|result| printed(&self.store, result));
        self.store.roll_back(checkpoint, &mut []);

        let text = text?;
        if self.args.run.json { Ok(format!("{{\"result\": {}}}\n", serde_json::json!(text))) } else { Ok(text + "\n") }
    }

    fn normal_form(&mut self, subject: Term) -> Result<Term, Problem> {
        let strategy = match self.args.strategy {
            StrategyArg::Innermost => Strategy::Innermost,
            StrategyArg::Outermost => Strategy::Outermost,
        };
        self.matcher.set_step_limit(self.args.max_steps);
        if self.args.trace {
            return self.traced_normal_form(subject, strategy);
        }
        Ok(self.matcher.rewrite(&mut self.store, subject, strategy)?)
    }

    /// Rewrites, and prints a numbered line for each step.
    fn traced_normal_form(&mut self, subject: Term, strategy: Strategy) -> Result<Term, Problem> {
        let mut step_number = 0;
        let result = self.matcher.rewrite_traced(&mut self.store, subject, strategy, |store, step| {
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
    if has_more_subterms_than(store, term, limits::PRINTED_TERMS) {
        let message = format!("the result is too large to print: it has more than {} subterms", limits::PRINTED_TERMS);
        return Err(Problem { message, help: None });
    }
    Ok(store.print(term))
}

fn text_for_trace(store: &Store, term: Term) -> String {
    if has_more_subterms_than(store, term, limits::TRACED_TERMS) {
        return "(a very large term)".into();
    }
    store.print(term)
}

/// Counts the proper subterms as they would be printed, and stops at the limit.
///
/// The store holds a shared subterm once, so a term that is small there can be exponentially large as text.
fn has_more_subterms_than(store: &Store, term: Term, limit: usize) -> bool {
    let mut count = 0;
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        count += store.arity(term);
        if count > limit {
            return true;
        }
        pending.extend(store.args(term));
    }
    false
}
