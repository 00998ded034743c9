//! Patterns that no term can match.

use crate::engines::Interpreter;
use crate::engines::evaluate::Evaluator;
use crate::engines::evaluate::hooks::Hooks;
use crate::model::expression::{Comparison, Condition, Expression};
use crate::model::pattern::{Atom, Pattern, Shape, Sort, Var};
use crate::model::set::{Entry, PatternSet};
use crate::syntax::diagnostic::{Diagnostic, Span};
use matcher_rt::{Head, Matcher, Signature, Store};

/// Something that every match must satisfy, of one variable.
#[derive(PartialEq)]
enum Demand<'e> {
    Sort(Sort),
    Number,
    Atom(&'e Atom),
    Application(Head),
    /// An integer or a sequence's length is in this range.
    Range(i64, i64),
}

pub fn check(set: &PatternSet, entry: &Entry) -> Option<Diagnostic> {
    let claim =
        |span, reason: &str| Diagnostic::error(span, format!("`{}` can never match: {reason}", entry.name.value));
    let (signature, mut demands) = (&set.signature, Vec::<(Var, Demand<'_>, Span)>::new());
    let mut pending = vec![&entry.pattern];
    while let Some(part) = pending.pop() {
        if let Some((culprit, reason)) = flaw(part, signature) {
            let warning = claim(entry.span_of_part(&set.source, culprit), reason);
            return Some(if std::ptr::eq(culprit, part) {
                warning
            } else {
                warning.related(entry.span_of_part(&set.source, part), "in this")
            });
        }
        demands.extend(
            part.var()
                .zip(demand_of_pattern(part, signature))
                .map(|(var, demand)| (var, demand, entry.span_of_part(&set.source, part))),
        );
        if !matches!(part.shape, Shape::Alt(_) | Shape::Not(_) | Shape::Repeat(_, 0, _)) {
            pending.extend(part.children().iter().rev());
        }
    }
    let spans: Vec<_> = entry.guard.iter().map(|conjunct| entry.span_of_conjunct(&set.source, conjunct)).collect();
    for (conjunct, span) in entry.guard.iter().zip(&spans) {
        let condition = &conjunct.condition;
        if conjunct.vars.is_empty() && is_false(set, condition) {
            return Some(claim(span.clone(), "this never holds"));
        }
        if let Condition::Not(inner) = condition
            && let Some(other) = entry.guard.iter().position(|other| other.condition == **inner)
        {
            return Some(
                claim(span.clone(), "this contradicts another conjunct").related(spans[other].clone(), "the other"),
            );
        }
        demands.extend(demands_of_condition(condition).into_iter().map(|(var, demand)| (var, demand, span.clone())));
    }
    demands.iter().enumerate().find_map(|(index, (var, demand, span))| {
        let (_, _, other) = demands[..index]
            .iter()
            .find(|(other_var, other, _)| other_var == var && excludes(demand, other, signature))?;
        let reason = format!("`?{}` cannot satisfy two demands at once", entry.variables[*var].name);
        Some(claim(span.clone(), &reason).related(other.clone(), "the other demand"))
    })
}

/// The part of this application, binding or negation that rules it out, and why.
fn flaw<'p>(part: &'p Pattern, signature: &Signature) -> Option<(&'p Pattern, &'static str)> {
    match &part.shape {
        Shape::Not(inner) if inner.shape == Shape::Wild(None, None) => Some((part, "every term matches `_`")),
        Shape::Apply(head, items) if signature.laws(*head).associative && !part.has_second_reading(signature) => {
            let is_nested = |item: &&Pattern| {
                matches!(item.shape, Shape::Bind(..))
                    && demand_of_pattern(item, signature) == Some(Demand::Application(*head))
            };
            Some((items.iter().find(is_nested)?, "an associative head never has an argument with the same head"))
        }
        Shape::Bind(var, inner) if demand_of_pattern(part, signature).is_some() && !inner.is_associative(signature) => {
            let itself = inner.children().iter().find(|item| item.shape == Shape::Wild(Some(*var), None))?;
            Some((itself, "a term cannot be its own argument"))
        }
        _ => None,
    }
}

fn is_false(set: &PatternSet, condition: &Condition) -> bool {
    // A subject file may give a symbol its class and properties.
    let is_settled = !condition.calls_hooks()
        && !condition.parts().any(|part| matches!(part, Condition::Has(..) | Condition::Is(..)));
    let evaluate = || {
        let (store, hooks) = (Store::new(&set.signature), Hooks::new().resolve(set, &[]).ok()?);
        let mut lender = Matcher::new(Interpreter::one_to_one(set, Hooks::new(), 0..0).ok()?);
        Some(Evaluator { hooks: &hooks, values: &[] }.condition(&mut lender.scope(&store), condition) != Some(true))
    };
    is_settled && evaluate() == Some(true)
}

fn demand_of_pattern<'e>(part: &'e Pattern, signature: &Signature) -> Option<Demand<'e>> {
    match &part.shape {
        Shape::Wild(_, sort) => sort.map(Demand::Sort),
        Shape::Atom(atom) => Some(Demand::Atom(atom)),
        Shape::Apply(head, _) if !part.has_second_reading(signature) => Some(Demand::Application(*head)),
        Shape::Bind(_, inner) if inner.takes_one() => demand_of_pattern(inner, signature),
        Shape::Bind(_, inner) => {
            let width = inner.width(false);
            Some(Demand::Range(width.least as i64, width.most.try_into().unwrap_or(i64::MAX)))
        }
        _ => None,
    }
}

fn demands_of_condition(condition: &Condition) -> Vec<(Var, Demand<'_>)> {
    use Expression::{Atom as Constant, Len, Var as Variable};
    match condition {
        Condition::Is(Variable(var), sort) => vec![(*var, Demand::Sort(*sort))],
        Condition::Has(Variable(var), _) => vec![(*var, Demand::Sort(Sort::Symbol))],
        Condition::Equal([Variable(var), Constant(atom)] | [Constant(atom), Variable(var)]) => {
            vec![(*var, Demand::Atom(atom))]
        }
        Condition::Equal([Len(var), Constant(Atom::Int(length))]) => vec![(*var, Demand::Range(*length, *length))],
        Condition::Order(comparison, [operand @ (Variable(var) | Len(var)), Constant(Atom::Int(limit))]) => {
            // A float can lie between two integers, so only a length is known to keep a distance.
            let gap = i64::from(matches!(operand, Len(_)));
            let range = match comparison {
                Comparison::Less => Demand::Range(i64::MIN, limit.saturating_sub(gap)),
                Comparison::AtMost => Demand::Range(i64::MIN, *limit),
                Comparison::Greater => Demand::Range(limit.saturating_add(gap), i64::MAX),
                Comparison::AtLeast => Demand::Range(*limit, i64::MAX),
            };
            [(*var, range)].into_iter().chain((gap == 0).then_some((*var, Demand::Number))).collect()
        }
        _ => Vec::new(),
    }
}

fn excludes(left: &Demand<'_>, right: &Demand<'_>, signature: &Signature) -> bool {
    let sort = |atom: &Atom| match atom {
        Atom::Int(_) => Sort::Int,
        Atom::Float(_) => Sort::Float,
        Atom::Str(_) => Sort::Str,
        Atom::Symbol(_) | Atom::UndeclaredSymbol(_) => Sort::Symbol,
    };
    let one_way = |left: &Demand<'_>, right: &Demand<'_>| match (left, right) {
        (Demand::Sort(Sort::Class(a)), Demand::Sort(Sort::Class(b))) => {
            !signature.is_subclass(*a, *b) && !signature.is_subclass(*b, *a)
        }
        (Demand::Sort(Sort::Class(_)), Demand::Sort(other)) | (Demand::Sort(other), Demand::Sort(Sort::Class(_))) => {
            *other != Sort::Symbol
        }
        (Demand::Sort(a), Demand::Sort(b)) => a != b,
        (Demand::Number, Demand::Sort(sort)) => !matches!(sort, Sort::Int | Sort::Float),
        (Demand::Atom(a), Demand::Atom(b)) => a != b,
        (Demand::Atom(Atom::Int(value)), Demand::Range(least, most)) => !(least..=most).contains(&value),
        (Demand::Atom(atom), Demand::Sort(_) | Demand::Number) => excludes(&Demand::Sort(sort(atom)), right, signature),
        (Demand::Application(_), other) => other != left,
        (Demand::Range(least, _), Demand::Range(_, most)) => least > most,
        _ => false,
    };
    one_way(left, right) || one_way(right, left)
}
