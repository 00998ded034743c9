//! Says why a pattern does not match a term, from the failure that the one-to-one matcher got furthest before.

use crate::engines::evaluate::Evaluator;
use crate::engines::evaluate::hooks::{Hooks, Resolved};
use crate::engines::one_to_one::{
    Failure, {self},
};
use crate::model::display;
use crate::model::expression::Expression;
use crate::model::pattern::{Pattern, Shape, UNBOUNDED, Width};
use crate::model::set::{Entry, PatternSet};
use crate::syntax::diagnostic::{
    Diagnostic, Error, {self},
};
use matcher_rt::v1::Search;
use matcher_rt::{Matcher, Scope, Store, Term, Terms, Value};

pub fn explain(
    set: &PatternSet,
    index: usize,
    store: &Store,
    subject: Term,
    work_limit: Option<u64>,
) -> Result<String, Error> {
    let mut entry = set.entries[index].clone();
    entry.guard.retain(|conjunct| !conjunct.condition.calls_hooks());
    let hooks = Hooks::new().resolve(set, &[])?;
    let explainer = Explainer { set, entry: &entry, hooks: &hooks };

    // The matcher only lends its memory.
    let mut lender = Matcher::new(crate::engines::Interpreter::one_to_one(set, Hooks::new(), 0..0)?);
    let mut scope = lender.scope(store);
    scope.spend(work_limit.map_or(0, |limit| (i64::MAX as u64).saturating_sub(limit) as usize));
    let (mut found, mut furthest) = (None, None::<(_, Diagnostic)>);
    let mut sink = |scope: &mut Scope<'_, Store>, _, values: &[Value<Term>]| {
        found = Some(explainer.matched(scope, values));
        0
    };
    let cx = &mut Search::new(scope, &mut sink, &());
    let mut observer = |scope: &Scope<'_, Store>, progress, failure, values: &[Value<Term>]| {
        let precision = match failure {
            Failure::Arguments(..) => 0,
            Failure::Mismatch(..) => 1,
            Failure::Conflict(..) => 2,
            Failure::Guard(index, _) => 3 + index,
        };
        if furthest.as_ref().is_none_or(|(best, _)| (progress, precision) > *best) {
            furthest = Some(((progress, precision), explainer.failure(scope, failure, values)));
        }
    };
    one_to_one::search(cx, &entry, 0, &hooks, subject, Some(&mut observer));
    if !cx.scope.spend(0) {
        return Err(Error::new(format!(
            "the work limit of {} was reached; raise --max-work",
            work_limit.unwrap_or_default()
        )));
    }

    let (name, term) = (display::one_line(&entry.name.value), shortened(store.print(subject)));
    let mut text = match (found, furthest) {
        (Some(bindings), _) => format!("`{name}` matches {term}{bindings}\n"),
        (None, None) => format!("`{name}` does not match {term}\n"),
        (None, Some((_, failure))) => {
            format!(
                "`{name}` does not match {term}. The attempt that got furthest ended here:\n\n{}\n",
                diagnostic::render(&set.source, &[failure])
            )
        }
    };
    if entry.guard.len() < set.entries[index].guard.len() {
        text += "The conjuncts that call your own predicates or functions were taken to hold.\n";
    }
    Ok(text)
}

fn shortened(text: String) -> String {
    text.char_indices().nth(300).map_or_else(|| text.clone(), |(at, _)| format!("{}...", &text[..at]))
}

struct Explainer<'a> {
    set: &'a PatternSet,
    entry: &'a Entry,
    hooks: &'a Resolved<'a, Store>,
}

impl Explainer<'_> {
    /// The values of those of `vars` that are bound.
    fn bindings(&self, scope: &Scope<'_, Store>, values: &[Value<Term>], vars: impl Iterator<Item = usize>) -> String {
        let binding = |var: usize| {
            Some(format!("?{} = {}", self.entry.variables[var].name, shortened(scope.print(values[var].present()?))))
        };
        vars.filter_map(binding).collect::<Vec<_>>().join(", ")
    }

    fn matched(&self, scope: &mut Scope<'_, Store>, values: &[Value<Term>]) -> String {
        let bindings = self.bindings(scope, values, 0..values.len());
        let mut text = if bindings.is_empty() { bindings } else { format!(" with {bindings}") };
        let is_builtin =
            |replacement: &&Expression| !replacement.parts().any(|part| matches!(part, Expression::Call(..)));
        if let Some(replacement) = self.entry.replacement.as_ref().filter(is_builtin)
            && (Evaluator { hooks: self.hooks, values }).value(scope, replacement).is_none()
        {
            text += "\nThe replacement has no value for this match, so rewriting does not use it.";
        }
        text
    }

    fn failure(&self, scope: &Scope<'_, Store>, failure: Failure<'_, Term>, values: &[Value<Term>]) -> Diagnostic {
        let (entry, file) = (self.entry, &self.set.source);
        let in_pattern = |pattern: &Pattern| entry.span_of_part(file, pattern);
        let print = |value| shortened(scope.print(value));
        let (span, message) = match failure {
            Failure::Mismatch(pattern, term) => (
                in_pattern(pattern),
                format!("{} {}{}", print(Value::of(term)), self.mismatch(pattern), self.others(pattern)),
            ),
            Failure::Arguments(pattern, term) => {
                (in_pattern(pattern), self.arguments(pattern, &print(Value::of(term)), scope.terms().arity(term)))
            }
            Failure::Conflict(pattern, value) => {
                let earlier = self.bindings(scope, values, pattern.var().into_iter());
                (in_pattern(pattern), format!("this would be {}, but already {earlier}", print(value)))
            }
            Failure::Guard(index, truth) => {
                let conjunct = &entry.guard[index];
                let span = entry.span_of_conjunct(file, conjunct);
                let (verdict, operands) = (
                    truth.map_or("has no value", |_| "is false"),
                    self.bindings(scope, values, conjunct.vars.iter().copied()),
                );
                (span, format!("this conjunct {verdict}{}{operands}", if operands.is_empty() { "" } else { " for " }))
            }
        };
        let so_far = Some(self.bindings(scope, values, 0..values.len())).filter(|bindings| !bindings.is_empty());
        let help = so_far.map(|bindings| format!("bound by then: {bindings}"));
        Diagnostic { severity: diagnostic::Severity::Note, help, ..Diagnostic::error(span, message) }
    }

    /// Under a commutative head, the term that is named was only one of the candidates.
    fn others(&self, pattern: &Pattern) -> &'static str {
        let is_parent = |part: &&Pattern| part.children().iter().any(|child| std::ptr::eq(child, pattern));
        match self.entry.pattern.parts().find(is_parent).map(|parent| &parent.shape) {
            Some(Shape::Apply(head, _)) if self.set.signature.laws(*head).commutative => {
                ", and no other argument did better"
            }
            _ => "",
        }
    }

    fn mismatch(&self, pattern: &Pattern) -> String {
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

    fn arguments(&self, pattern: &Pattern, term: &str, arity: usize) -> String {
        let wanted = match pattern.list_width(&self.set.signature) {
            Width { least, most } if (least..=most).contains(&arity) => {
                return format!("the arguments of {term} cannot be divided among these");
            }
            Width { least, most } if least == most => least.to_string(),
            Width { least, most: UNBOUNDED } => format!("at least {least}"),
            Width { least, most } => format!("{least} to {most}"),
        };
        format!("{term} has {}, but this takes {wanted}", diagnostic::counted(arity, "argument"))
    }
}
