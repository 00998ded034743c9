//! Rules with which rewriting never ends.
//!
//! Besides what `rebuild` sees in one rule, loops are found by rewriting a few examples of each rule, innermost. That
//! takes the laws, the guards and the priorities into account. The *chain* is the steps whose results are still being
//! rewritten. Rewriting cannot end if a term of the chain comes up again, as with `f(?x, ?y)` to `f(?y, ?x)`. Nor can
//! it if a rule keeps feeding itself and nothing can ever step in, as with `f(?x)` to `f(g(?x))`.

use super::PatternFinding;
use super::example::Style;
use super::forecast::Forecast;
use super::rebuild;
use super::trial::{Step, Trial};
use crate::inspect::site::{Part, Site};
use crate::model::expression::Expression;
use crate::model::set::{Entry, PatternSet};
use crate::model::warnings::LOOP;
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::limits::with_stack;
use matcher_rt::{Build, Store, Term, Terms};
use rustc_hash::FxHashSet;

/// An example is given up after this many steps.
const MAX_STEPS: usize = 48;
/// A rule that ends may apply once for each atom of its example. One that feeds itself must apply this much more.
const EXTRA_ROUNDS: usize = 3;
/// An example is quoted only if it is no longer than this.
const MAX_QUOTED_BYTES: usize = 80;

/// Reports each loop once, at one of its rules. `rules` are the indices of those that are worth looking at.
pub fn check<'s>(set: &'s PatternSet, rules: &[usize], trial: &mut Trial<'s>) -> Vec<PatternFinding<'s>> {
    let mut findings = Vec::new();
    let mut reported = FxHashSet::default();
    for &rule in rules {
        let entry = &set.entries[rule];
        if let Some(diagnostic) = rebuilt_subject(set, entry) {
            findings.push(PatternFinding { entry, name: LOOP, diagnostic });
            reported.insert(rule);
        }
    }
    for &rule in rules {
        trial.grant_allowance();
        if reported.contains(&rule) {
            continue;
        }
        let Some(cycle) = styles(&set.entries[rule]).find_map(|style| find_cycle(set, trial, rule, style)) else {
            continue;
        };
        if cycle.iter().all(|link| !reported.contains(&link.rule)) {
            let diagnostic = describe_cycle(set, &trial.store, &cycle);
            findings.push(PatternFinding { entry: &set.entries[cycle[0].rule], name: LOOP, diagnostic });
            reported.extend(cycle.iter().map(|link| link.rule));
        }
    }
    findings
}

fn rebuilt_subject(set: &PatternSet, entry: &Entry) -> Option<Diagnostic> {
    let replacement = entry.replacement.as_ref().filter(|_| entry.provided.is_empty())?;
    let subject = rebuild::subject_in(replacement, &entry.pattern, &set.signature)?;
    let span = Site::replacement(entry, replacement).span(&set.source, Part::Expression(subject));
    let (verdict, help) = if std::ptr::eq(subject, replacement) {
        (
            "never rewrites anything",
            "give another term, or remove `replace`; a commutative head needs no rule to reorder its arguments",
        )
    } else {
        ("loops whenever it applies", "build this with another head, so that the rule does not match it again")
    };
    let message = format!("`{}` {verdict}: this is the very term that it matched", entry.name.value);
    Some(Diagnostic::error(span, message).help(help))
}

/// The examples to try. A guard or arithmetic may need numbers, and of either sign.
fn styles(entry: &Entry) -> impl Iterator<Item = Style> {
    let has_repetition = entry.pattern.parts().any(|part| !part.takes_one());
    let computes = !entry.guard.is_empty() || entry.replacement.as_ref().is_some_and(Expression::can_fail);
    let repeats = if has_repetition { 2 } else { 0 };
    let longer = has_repetition.then_some(Style { repeats, ..Style::SHORTEST });
    let numeric = [1, -1].map(|sign| computes.then_some(Style { repeats, prefers_integers: true, sign }));
    [Some(Style::SHORTEST), longer].into_iter().chain(numeric).flatten()
}

/// The steps of a loop into which the rule's example leads.
fn find_cycle<'s>(set: &'s PatternSet, trial: &mut Trial<'s>, rule: usize, style: Style) -> Option<Vec<Link>> {
    let subject = trial.example(rule, style)?;
    let rounds = count_leaves(&trial.store, subject) + EXTRA_ROUNDS;
    let mut run = Run { set, trial, rule, rounds, chain: Vec::new(), normal: FxHashSet::default(), steps: 0 };
    match run.normalise(subject) {
        Err(Stop::Loops(cycle)) => Some(cycle),
        Ok(_) | Err(Stop::Undecided) => None,
    }
}

fn count_leaves(store: &Store, term: Term) -> usize {
    let mut count = 0;
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        count += usize::from(store.arity(term) == 0);
        pending.extend(store.args(term));
    }
    count
}

fn describe_cycle(set: &PatternSet, store: &Store, cycle: &[Link]) -> Diagnostic {
    let entry = &set.entries[cycle[0].rule];
    let mut others = Vec::new();
    for link in cycle {
        if link.rule != cycle[0].rule && !others.contains(&link.rule) {
            others.push(link.rule);
        }
    }
    let example = store.print(cycle[0].redex);
    let example = if example.len() <= MAX_QUOTED_BYTES { format!("`{example}`") } else { "what it matches".into() };
    let span = entry.replacement_text.as_ref().unwrap_or(&entry.pattern_text).span.clone();
    let name = &entry.name.value;

    let Some(&next) = others.first() else {
        let message = format!("`{name}` matches its own result again and again, so rewriting {example} never ends");
        let mut help = "add a guard or an earlier rule that ends the recursion, or build another head".to_owned();
        if entry.pattern.parts().any(|part| part.has_second_reading(&set.signature)) {
            help.insert_str(0, "by one-identity the pattern also matches a lone operand: write `+` for `*`, ");
        }
        return Diagnostic::error(span, message).help(help);
    };
    let names: Vec<_> = others.iter().map(|&rule| format!("`{}`", set.entries[rule].name.value)).collect();
    let message = format!("`{name}` forms a cycle with {}, so rewriting {example} never ends", names.join(", "));
    Diagnostic::error(span, message)
        .related(set.entries[next].pattern_text.span.clone(), "this matches next")
        .help("keep only one direction, or add a guard to one of the rules")
}

/// One step of the chain.
#[derive(Clone, Copy)]
struct Link {
    rule: usize,
    redex: Term,
}

/// Why an example got no normal form.
enum Stop {
    Loops(Vec<Link>),
    Undecided,
}

/// The rewriting of one example of `rule`.
struct Run<'t, 's> {
    set: &'s PatternSet,
    trial: &'t mut Trial<'s>,
    rule: usize,
    /// How often `rule` must be in the chain to count as feeding itself.
    rounds: usize,
    chain: Vec<Link>,
    /// The terms to which no rule applies at any depth.
    normal: FxHashSet<Term>,
    steps: usize,
}

impl Run<'_, '_> {
    fn normalise(&mut self, mut term: Term) -> Result<Term, Stop> {
        let chain_length = self.chain.len();
        while !self.normal.contains(&term) {
            term = with_stack(|| self.normalise_arguments(term))?;
            if let Some(start) = self.chain.iter().position(|link| link.redex == term) {
                return Err(Stop::Loops(self.chain[start..].to_vec()));
            }
            match self.trial.step(term) {
                Step::NoRuleApplies => _ = self.normal.insert(term),
                Step::Rewritten { rule, result } if self.steps < MAX_STEPS => {
                    self.steps += 1;
                    self.chain.push(Link { rule, redex: term });
                    if rule == self.rule && self.feeds_itself() {
                        return Err(Stop::Loops(self.chain.clone()));
                    }
                    term = result;
                }
                _ => return Err(Stop::Undecided),
            }
        }
        self.chain.truncate(chain_length);
        Ok(term)
    }

    fn normalise_arguments(&mut self, term: Term) -> Result<Term, Stop> {
        let Some(head) = self.trial.store.head(term) else { return Ok(term) };
        let mut args: Vec<_> = self.trial.store.args(term).collect();
        for arg in &mut args {
            *arg = self.normalise(*arg)?;
        }
        Ok(self.trial.store.apply(head, &args))
    }

    /// Whether the example's rule has led to itself often enough, by steps that nothing can stop later on.
    fn feeds_itself(&self) -> bool {
        let rounds: Vec<_> = (0..self.chain.len()).filter(|&index| self.chain[index].rule == self.rule).collect();
        if rounds.len() != self.rounds || rounds[0] != 0 {
            return false;
        }
        // The first round starts from the example itself, and need not be typical of those that follow.
        let forecast = Forecast { set: self.set, store: &self.trial.store, index: &self.trial.index };
        self.chain[rounds[1]..].iter().all(|link| forecast.is_inevitable(link.rule, link.redex))
    }
}
