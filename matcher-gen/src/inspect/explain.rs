//! Says why a pattern does not match a term.
//!
//! A search that finds no match fails in many ways, and most of them say nothing useful. So this watches the
//! one-to-one matcher, and reports the failure that came after the most subpatterns had matched. For `Add(?x, Neg(?x))`
//! and `Add(a, Neg(b))`, that is the conflict between `a` and `b`, and not that `a` is no application of `Neg`.

use super::site::Site;
use super::valueless::{Blame, blame_condition, blame_expression};
use crate::engines::evaluate::Evaluator;
use crate::engines::evaluate::hooks::ResolvedHooks;
use crate::engines::one_to_one::{self, Failure};
use crate::engines::scope::with_scope;
use crate::model::display;
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Atom, Pattern, Shape, UNBOUNDED, Var, Width};
use crate::model::set::{Entry, PatternSet};
use crate::syntax::diagnostic::{self, Diagnostic, Error, Severity};
use matcher_rt::v1::Search;
use matcher_rt::{Scope, Store, Term, Terms, Value};
use std::sync::Mutex;

/// A term in a message is cut off after this many characters.
const SHOWN_CHARACTERS: usize = 300;

/// The work that a scope without a limit may still do.
const UNLIMITED_WORK: u64 = i64::MAX as u64;

/// Says whether the pattern with this index matches `subject`, and with what bindings or why not.
///
/// Fails if the search reaches `work_limit`.
pub fn explain(
    set: &PatternSet,
    index: usize,
    store: &Store,
    subject: Term,
    work_limit: Option<u64>,
) -> Result<String, Error> {
    // Only Rust code can supply hooks, so the conjuncts that call them are left out.
    let entry = set.entries[index].without_hook_calls();
    let last_blame = Mutex::new(None);
    let mut hooks = ResolvedHooks::none(set);
    let watched = watch_guard(set, &entry, &mut hooks, &last_blame);
    let explainer = Explainer { set, entry: &entry, watched: &watched, hooks: &hooks, last_blame: &last_blame };
    let verdict = with_scope(set, store, |scope| explainer.search(scope, subject, work_limit))?;

    let name = display::one_line(&entry.name.value);
    let term = shortened(store.print(subject));
    let mut text = match verdict {
        MatchVerdict::Matches { details } => format!("`{name}` matches {term}{details}\n"),
        MatchVerdict::Fails { furthest: None } => format!("`{name}` does not match {term}\n"),
        MatchVerdict::Fails { furthest: Some(failure) } => {
            let failure = diagnostic::render(&set.source, &[failure]);
            format!("`{name}` does not match {term}. The attempt that got furthest ended here:\n\n{failure}\n")
        }
    };
    if entry.guard.len() < set.entries[index].guard.len() {
        text += "The conjuncts that call your own predicates or functions were taken to hold.\n";
    }
    Ok(text)
}

/// Why the conjunct that was evaluated last has no value, if it has none. It is in a mutex because hooks must be `Sync`.
type LastBlame<'e> = Mutex<Option<Blame<'e>>>;

/// A copy of the entry that matches alike, but notes in `last_blame` why a conjunct has no value.
///
/// An observer of the search may only read values, and finding the blame has to make some. A function may, so each
/// conjunct is replaced by the call of a new one in `hooks`, which evaluates it and gives 1 if it holds. A `matches` that
/// binds variables stays, and only its term is replaced.
fn watch_guard<'h, 'e: 'h>(
    set: &'e PatternSet,
    entry: &'e Entry,
    hooks: &mut ResolvedHooks<'h, Store>,
    last_blame: &'h LastBlame<'e>,
) -> Entry {
    let mut watched = entry.clone();
    for (conjunct, call) in entry.guard.iter().zip(&mut watched.guard) {
        let args = (0..entry.variables.len()).map(Expression::Var).collect();
        let function = Expression::Call(hooks.functions.len(), args);
        match &mut call.condition {
            Condition::Matches(subpattern, operands) if subpattern.binds => operands[0] = function,
            condition => *condition = Condition::Equal([function, Expression::Atom(Atom::Int(1))]),
        }
        let no_hooks = ResolvedHooks::none(set);
        hooks.functions.push(Some(Box::new(move |scope, values| {
            let evaluator = Evaluator::new(&no_hooks, values);
            let value = match conjunct.condition.as_binding() {
                Some((_, operands)) => evaluator.value(scope, &operands[0]),
                None => evaluator.condition(scope, &conjunct.condition).map(|truth| Value::int(truth.into())),
            };
            let blame = value.is_none().then(|| blame_condition(&evaluator, scope, &conjunct.condition));
            *last_blame.lock().ok()? = blame.flatten();
            value
        })));
    }
    watched
}

fn shortened(text: String) -> String {
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text,
    }
}

/// How a search ended.
enum MatchVerdict {
    /// `details` continues the sentence that says that the pattern matches.
    Matches { details: String },
    /// `furthest` describes the failure of the attempt that got furthest.
    Fails { furthest: Option<Diagnostic> },
}

/// How far an attempt got. The fields are compared in order, and of equally far attempts the first is reported.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct AttemptRank {
    matched_subpatterns: usize,
    /// It is higher for a failure that says more exactly what is wrong, and for a later conjunct of the guard.
    precision: usize,
}

impl AttemptRank {
    fn new(matched_subpatterns: usize, failure: Failure<'_, Term>) -> Self {
        let precision = match failure {
            Failure::Arguments(..) => 0,
            Failure::Mismatch(..) => 1,
            Failure::Conflict(..) => 2,
            Failure::Guard { index, .. } => 3 + index,
        };
        Self { matched_subpatterns, precision }
    }
}

/// Searches for one pattern, and puts what happens into words.
struct Explainer<'a, 'e> {
    set: &'a PatternSet,
    entry: &'e Entry,
    /// The copy of the entry that is searched for, as [`watch_guard`] makes it.
    watched: &'a Entry,
    hooks: &'a ResolvedHooks<'a, Store>,
    last_blame: &'a LastBlame<'e>,
}

impl Explainer<'_, '_> {
    /// Searches until the first match. Events are described at once, since their values do not outlive the attempt.
    fn search(
        &self,
        mut scope: Scope<'_, Store>,
        subject: Term,
        work_limit: Option<u64>,
    ) -> Result<MatchVerdict, Error> {
        // A scope has no way to set a limit, so all work but the limit is spent in advance.
        if let Some(limit) = work_limit {
            scope.spend(UNLIMITED_WORK.saturating_sub(limit) as usize);
        }

        let mut match_details = None;
        let mut sink = |scope: &mut Scope<'_, Store>, _, values: &[Value<Term>]| {
            match_details = Some(self.describe_match(scope, values, subject));
            // A cutoff of 0 means that no more matches are wanted.
            0
        };
        let mut best_rank = None;
        let mut furthest = None;
        let mut observer = |scope: &Scope<'_, Store>, matched_subpatterns, failure, values: &[Value<Term>]| {
            let rank = AttemptRank::new(matched_subpatterns, failure);
            if best_rank.is_none_or(|best| rank > best) {
                best_rank = Some(rank);
                furthest = Some(self.describe_failure(scope, failure, values));
            }
        };
        let mut cx = Search::new(scope, &mut sink, &());
        one_to_one::search(&mut cx, self.watched, 0, self.hooks, subject, Some(&mut observer));

        let is_within_limit = cx.scope.spend(0);
        if !is_within_limit {
            let limit = work_limit.unwrap_or_default();
            return Err(Error::new(format!("the work limit of {limit} was reached; raise --max-work")));
        }
        Ok(match match_details {
            Some(details) => MatchVerdict::Matches { details },
            None => MatchVerdict::Fails { furthest },
        })
    }

    /// Lists those of `vars` that are bound, as in `?x = a, ?y = b`.
    fn bindings(
        &self,
        scope: &Scope<'_, Store>,
        values: &[Value<Term>],
        vars: impl IntoIterator<Item = Var>,
    ) -> String {
        let mut bindings = Vec::new();
        for var in vars {
            if let Some(value) = values[var].present() {
                bindings.push(format!("?{} = {}", self.entry.variables[var].name, shortened(scope.print(value))));
            }
        }
        bindings.join(", ")
    }

    /// Gives the bindings of a match, and says so if rewriting could not use it.
    fn describe_match(&self, scope: &mut Scope<'_, Store>, values: &[Value<Term>], subject: Term) -> String {
        let bindings = self.bindings(scope, values, 0..values.len());
        let mut text = if bindings.is_empty() { String::new() } else { format!(" with {bindings}") };
        if let Some(objection) = self.objection_to_replacement(scope, values, subject) {
            text += &objection;
        } else if !self.entry.provided.is_empty() {
            text += "\nRewriting uses this match only if `provided` holds too, which `explain` does not test.";
        }
        text
    }

    /// Why the replacement makes a match unusable. The user's functions cannot be called here, and get no blame.
    fn objection_to_replacement(
        &self,
        scope: &mut Scope<'_, Store>,
        values: &[Value<Term>],
        subject: Term,
    ) -> Option<String> {
        let replacement = self.entry.replacement.as_ref()?;
        // It may need names that only `provided` or a conjunct that was left out would bind.
        if replacement.parts().filter_map(Expression::var).any(|var| values[var].present().is_none()) {
            return None;
        }
        let evaluator = Evaluator::new(self.hooks, values);
        if let Some(value) = evaluator.value(scope, replacement) {
            let objection = "\nThe replacement is this very term, so rewriting does not use the match.";
            return scope.equal(value, Value::of(subject)).then(|| objection.into());
        }
        let blame = blame_expression(&evaluator, scope, replacement)?;
        let note = self.describe_blame(scope, values, &Site::replacement(self.entry, replacement), blame);
        let note = diagnostic::render(&self.set.source, &[note]);
        Some(format!("\nThe replacement has no value for this match, so rewriting does not use it:\n\n{note}"))
    }

    /// A note that points at the part without a value, and gives the values of its variables and the cause.
    fn describe_blame(
        &self,
        scope: &Scope<'_, Store>,
        values: &[Value<Term>],
        site: &Site<'_>,
        blame: Blame<'_>,
    ) -> Diagnostic {
        let operands = self.bindings(scope, values, blame.vars());
        let operands = if operands.is_empty() { operands } else { format!(" for {operands}") };
        let cause = blame.cause(site, |sequence, index| shortened(scope.print(scope.arg(values[sequence], index))));
        let message = format!("{} has no value{operands}: {cause}", site.quote(blame.part));
        Diagnostic { severity: Severity::Note, ..Diagnostic::error(site.span(&self.set.source, blame.part), message) }
    }

    /// A note that points at the subpattern or conjunct that failed.
    fn describe_failure(
        &self,
        scope: &Scope<'_, Store>,
        failure: Failure<'_, Term>,
        values: &[Value<Term>],
    ) -> Diagnostic {
        let bound = self.bindings(scope, values, 0..values.len());
        let help = if bound.is_empty() { None } else { Some(format!("bound by then: {bound}")) };
        if let Failure::Guard { index, .. } = failure
            && let Some(blame) = self.last_blame.lock().ok().and_then(|blame| *blame)
        {
            let site = Site::conjunct(self.entry, &self.entry.guard[index]);
            return Diagnostic { help, ..self.describe_blame(scope, values, &site, blame) };
        }
        let file = &self.set.source;
        let span = match failure {
            Failure::Mismatch(pattern, _) | Failure::Arguments(pattern, _) | Failure::Conflict(pattern, _) => {
                self.entry.span_of_part(file, pattern)
            }
            Failure::Guard { index, .. } => self.entry.span_of_conjunct(file, &self.entry.guard[index]),
        };
        let message = self.failure_message(scope, failure, values);
        Diagnostic { severity: Severity::Note, help, ..Diagnostic::error(span, message) }
    }

    fn failure_message(&self, scope: &Scope<'_, Store>, failure: Failure<'_, Term>, values: &[Value<Term>]) -> String {
        let print = |value| shortened(scope.print(value));
        match failure {
            Failure::Mismatch(pattern, term) => {
                let mut message = format!("{} {}", print(Value::of(term)), self.mismatch_reason(pattern));
                // Under a commutative head, the term that is named was only one of the candidates.
                if self.has_commutative_parent(pattern) {
                    message += ", and no other argument did better";
                }
                message
            }
            Failure::Arguments(pattern, term) => {
                self.arguments_message(pattern, &print(Value::of(term)), scope.terms().arity(term))
            }
            Failure::Conflict(pattern, value) => {
                let earlier = self.bindings(scope, values, pattern.var());
                format!("this would be {}, but already {earlier}", print(value))
            }
            Failure::Guard { index, truth } => {
                let verdict = if truth.is_some() { "is false" } else { "has no value" };
                let operands = self.bindings(scope, values, self.entry.guard[index].vars.iter().copied());
                if operands.is_empty() {
                    format!("this conjunct {verdict}")
                } else {
                    format!("this conjunct {verdict} for {operands}")
                }
            }
        }
    }

    fn has_commutative_parent(&self, pattern: &Pattern) -> bool {
        // Equal subpatterns may stand in several places, so this one is found by its address.
        let is_parent = |part: &&Pattern| part.children().iter().any(|child| std::ptr::eq(child, pattern));
        let Some(parent) = self.watched.pattern.parts().find(is_parent) else { return false };
        matches!(parent.shape, Shape::Apply(head, _) if self.set.signature.laws(head).commutative)
    }

    /// What is wrong with a term whose top does not fit the pattern, as the rest of a sentence about that term.
    fn mismatch_reason(&self, pattern: &Pattern) -> String {
        let signature = &self.set.signature;
        match &pattern.shape {
            Shape::Atom(atom) => format!("is not {}", display::atom(signature, atom)),
            Shape::Wild(_, Some(sort)) | Shape::Optional(_, Some(sort), _) => {
                format!("is not of the class {}", display::sort(signature, *sort))
            }
            Shape::Apply(head, _) => {
                format!("is not an application of {}", display::name(&signature.operations()[head.0 as usize].name))
            }
            Shape::Alt(_) => "fits none of these alternatives".into(),
            Shape::Context(..) => "has no subterm that fits".into(),
            Shape::Not(_) => "matches what is negated".into(),
            _ => "is not an application".into(),
        }
    }

    /// Why the `arity` arguments of `term` do not fit the pattern's list: their number, or else how they divide.
    fn arguments_message(&self, pattern: &Pattern, term: &str, arity: usize) -> String {
        let Width { least, most } = pattern.list_width(&self.set.signature);
        if (least..=most).contains(&arity) {
            return format!("the arguments of {term} cannot be divided among these");
        }
        let wanted = if least == most {
            least.to_string()
        } else if most == UNBOUNDED {
            format!("at least {least}")
        } else {
            format!("{least} to {most}")
        };
        format!("{term} has {}, but this takes {wanted}", diagnostic::counted(arity, "argument"))
    }
}
