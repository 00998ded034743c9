//! Patterns that duplicate an earlier one, and rules that an earlier one always pre-empts.

use super::{DUPLICATE, PREEMPTED};
use crate::model::analysis::{canonical, required_heads, shape_hash};
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Atom, Pattern, Shape, Sort, UNBOUNDED, Var};
use crate::model::set::{Entry, PatternSet};
use crate::syntax::diagnostic::Diagnostic;
use matcher_rt::Signature;
use rustc_hash::FxHashMap;

/// Comparing all pairs of rules is quadratic, so it stops after this many steps.
const COMPARISON_BUDGET: usize = 200_000_000;
const STEPS_PER_PAIR: usize = 2_000;

pub fn check(set: &PatternSet) -> Vec<(&Entry, &'static str, Diagnostic)> {
    let mut warnings = Vec::new();
    let mut seen = FxHashMap::<(Pattern, Vec<Condition>), Vec<(&Entry, Option<Expression>)>>::default();
    let (mut total_rules, mut budget) = (Vec::<(&Entry, u64)>::new(), COMPARISON_BUDGET);
    for entry in &set.entries {
        let claim = |earlier: &Entry, relation: &str| {
            let message = format!("`{}` {relation} `{}`", entry.name.value, earlier.name.value);
            Diagnostic::error(entry.pattern_text.span.clone(), message)
                .related(earlier.pattern_text.span.clone(), "the earlier one")
        };
        let (key, replacement) = normal_form(entry, &set.signature);
        let equals = seen.entry(key).or_default();
        let duplicated =
            equals.iter().find(|(_, other)| *other == replacement || other.is_none() || replacement.is_none());
        let is_total = |entry: &Entry| entry.replacement.as_ref().is_some_and(|replacement| !replacement.can_fail());
        let heads = required_heads(&entry.pattern, &set.signature);
        if let Some((earlier, _)) = duplicated {
            warnings.push((entry, DUPLICATE, claim(earlier, "has the same pattern and guard as")));
        } else if entry.replacement.is_some() {
            let equal = equals.iter().map(|(earlier, _)| *earlier).find(|earlier| is_total(earlier));
            let candidates = total_rules.iter().take(budget);
            budget = budget.saturating_sub(total_rules.len());
            let mut candidates = candidates.filter(|(_, needed)| needed & !heads == 0).map(|(earlier, _)| *earlier);
            if let Some(earlier) =
                equal.or_else(|| candidates.find(|earlier| subsumes(earlier, entry, &set.signature, &mut budget)))
            {
                warnings.push((
                    entry,
                    PREEMPTED,
                    claim(earlier, "never rewrites anything: it is always pre-empted by"),
                ));
            }
        }
        if equals.len() < 16 {
            equals.push((entry, replacement));
        }
        total_rules.extend(is_total(entry).then_some((entry, heads)));
    }
    warnings
}

/// The pattern, the guard and the replacement, without the names of variables and with commutative lists sorted.
fn normal_form(entry: &Entry, signature: &Signature) -> ((Pattern, Vec<Condition>), Option<Expression>) {
    fn sort(pattern: &mut Pattern, signature: &Signature) {
        pattern.children_mut().iter_mut().for_each(|child| sort(child, signature));
        if matches!(pattern.shape, Shape::Apply(head, _) if signature.laws(head).commutative) {
            pattern.children_mut().sort_by_cached_key(shape_hash);
        }
    }
    let mut sorted = entry.pattern.clone();
    sort(&mut sorted, signature);
    let (pattern, vars) = canonical(&sorted, None);
    let mut rename = |var| vars.iter().position(|&own| own == var).unwrap_or_default();
    let mut guard: Vec<_> = entry.guard.iter().map(|conjunct| conjunct.condition.renamed(&mut rename)).collect();
    guard.sort_by_cached_key(|condition| format!("{condition:?}"));
    ((pattern, guard), entry.replacement.as_ref().map(|replacement| replacement.renamed(&mut rename)))
}

/// Whether `general` certainly matches every term that `special` does.
fn subsumes(general: &Entry, special: &Entry, signature: &Signature, budget: &mut usize) -> bool {
    let steps = STEPS_PER_PAIR.min(*budget);
    let mut search = Subsumption { signature, general, special, images: vec![None; general.variables.len()], steps };
    let holds = search.one(&general.pattern, &special.pattern, &mut |search| search.guard_follows());
    *budget = budget.saturating_sub(10 * (1 + steps - search.steps));
    holds
}

/// Matches the general pattern against the special one, as if that were a term.
struct Subsumption<'a> {
    signature: &'a Signature,
    general: &'a Entry,
    special: &'a Entry,
    /// For each general variable that has been met, the special pattern whose value it has, if it is a single one.
    images: Vec<Option<Option<&'a Pattern>>>,
    steps: usize,
}

type Next<'n, 'a> = &'n mut dyn FnMut(&mut Subsumption<'a>) -> bool;

impl<'a> Subsumption<'a> {
    fn tick(&mut self) -> bool {
        self.steps = self.steps.saturating_sub(1);
        self.steps > 0
    }

    fn guard_follows(&self) -> bool {
        self.general.guard.iter().all(|conjunct| {
            let mut is_named = true;
            let mut image = |var: Var| {
                self.images[var]
                    .flatten()
                    .and_then(name_of_value)
                    .unwrap_or_else(|| std::mem::take(&mut is_named).into())
            };
            let condition = conjunct.condition.renamed(&mut image);
            is_named && self.special.guard.iter().any(|other| other.condition == condition)
        })
    }

    /// Whether the pattern stands for one and the same term wherever it occurs in a match.
    fn is_rigid(&self, pattern: &Pattern) -> bool {
        pattern.parts().all(|part| match part.shape {
            Shape::Atom(_) | Shape::Wild(Some(_), _) => true,
            Shape::Apply(head, _) => !self.signature.laws(head).one_identity,
            _ => false,
        })
    }

    fn bind(&mut self, var: Option<Var>, image: Option<&'a Pattern>, next: Next<'_, 'a>) -> bool {
        let Some(var) = var else { return next(self) };
        match self.images[var] {
            None => {
                self.images[var] = Some(image);
                let holds = next(self);
                self.images[var] = None;
                holds
            }
            Some(old) => old.zip(image).is_some_and(|(old, new)| old == new && self.is_rigid(new)) && next(self),
        }
    }

    fn is_of_sort(&self, special: &Pattern, sort: Sort) -> bool {
        let own = match &special.shape {
            Shape::Wild(_, Some(own)) => *own,
            Shape::Atom(Atom::Int(_)) => Sort::Int,
            Shape::Atom(Atom::Float(_)) => Sort::Float,
            Shape::Atom(Atom::Str(_)) => Sort::Str,
            Shape::Atom(Atom::Symbol(index)) => {
                self.signature.symbols()[*index as usize].class.map_or(Sort::Symbol, Sort::Class)
            }
            _ => return false,
        };
        match (own, sort) {
            (Sort::Class(own), Sort::Class(class)) => self.signature.is_subclass(own, class),
            (Sort::Class(_), _) => sort == Sort::Symbol,
            _ => own == sort,
        }
    }

    /// Both patterns take exactly one term.
    fn one(&mut self, general: &'a Pattern, special: &'a Pattern, next: Next<'_, 'a>) -> bool {
        self.tick()
            && crate::syntax::limits::with_stack(|| match (&general.shape, &special.shape) {
                (Shape::Wild(var, None), _) => self.bind(*var, Some(special), next),
                (Shape::Wild(var, Some(sort)), _) if self.is_of_sort(special, *sort) => {
                    self.bind(*var, Some(special), next)
                }
                (Shape::Bind(var, inner), _) => {
                    self.one(inner, special, &mut |this| this.bind(Some(*var), Some(special), next))
                }
                (Shape::Alt(options), _) => options.iter().any(|option| self.one(option, special, next)),
                (_, Shape::Bind(_, inner)) => self.one(general, inner, next),
                (Shape::Apply(head, items), Shape::Apply(other, others))
                    if head == other && !special.has_second_reading(self.signature) =>
                {
                    self.list(items, &others.iter().collect::<Vec<_>>(), self.signature.laws(*head), next)
                }
                _ => general == special && general.is_nameless() && next(self),
            })
    }

    fn list(
        &mut self,
        items: &'a [Pattern],
        others: &[&'a Pattern],
        laws: matcher_rt::v1::Laws,
        next: Next<'_, 'a>,
    ) -> bool {
        let [item, rest @ ..] = items else { return others.is_empty() && next(self) };
        let is_any_run = |pattern: &Pattern| matches!(&pattern.shape, Shape::Repeat(body, ..) if body.shape == Shape::Wild(None, None));
        let is_run = is_any_run(item) || matches!(&item.shape, Shape::Bind(_, inner) if is_any_run(inner));
        let is_open = is_run || item.is_plain() && (laws.associative || !item.takes_one());
        if !is_open && !item.takes_one() {
            return false;
        }
        // Each choice is a run of the others, from the first unless the order is free, and then the rest.
        let choices = (0..=others.len()).flat_map(|count| {
            (0..=if laws.commutative && count > 0 { others.len() - count } else { 0 })
                .map(move |start| start..start + count)
        });
        choices.take(STEPS_PER_PAIR).any(|run| {
            let (taken, own) = (&others[run.clone()], item.width(laws.associative));
            let width: crate::model::pattern::Width = taken.iter().map(|other| other.width(laws.associative)).sum();
            if width.least < own.least || own.most != UNBOUNDED && width.most > own.most || !self.tick() {
                return false;
            }
            let left = [&others[..run.start], &others[run.end..]].concat();
            let next: Next<'_, 'a> = &mut |this| this.list(rest, &left, laws, next);
            match *taken {
                [only] if !is_open => only.takes_one() && self.one(item, only, next),
                [only] if item.takes_one() && only.takes_one() => self.bind(item.var(), Some(only), next),
                _ => is_open && self.bind(item.var(), None, next),
            }
        })
    }
}

/// The variable that is bound to just what the pattern takes.
fn name_of_value(pattern: &Pattern) -> Option<Var> {
    pattern.var().filter(|_| matches!(pattern.shape, Shape::Wild(..) | Shape::Bind(..)))
}
