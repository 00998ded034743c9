//! Proves that a general pattern matches every term that a special one does.
//!
//! It matches the general pattern against the special one, as if that were a term. `f(?x, ?x)` subsumes
//! `f(g(?y), g(?y))`, because `?x` can stand for `g(?y)` in both places. The general guard must then, with the special
//! pattern's names, be a part of the special guard.
//!
//! A yes is always right. A no only means that no proof was found, which happens for forms that this does not know
//! and when it runs out of steps. The search backtracks: each function calls `next` for each way in which its part
//! succeeds, until one of those calls gives true.

use crate::model::expression::Condition;
use crate::model::pattern::{Atom, Pattern, Shape, Sort, Var, Width};
use crate::model::set::Entry;
use crate::syntax::limits::with_stack;
use matcher_rt::Signature;
use matcher_rt::v1::Laws;
use std::ops::Range;

/// The search for one proof gives up after this many steps.
const STEPS_PER_PAIR: usize = 2_000;

/// Each step is charged as this much of the caller's budget, and so is starting the search.
const BUDGET_PER_STEP: usize = 10;

/// Whether `general` certainly matches every term that `special` does. The work is taken out of `budget`.
pub fn subsumes(general: &Entry, special: &Entry, signature: &Signature, budget: &mut usize) -> bool {
    let steps = STEPS_PER_PAIR.min(*budget);
    let images = vec![Image::Unbound; general.variables.len()];
    let mut search = Subsumption { signature, general, special, images, steps_left: steps };
    let holds = search.covers(&general.pattern, &special.pattern, &mut |search| search.guard_follows());
    let steps_taken = steps - search.steps_left;
    *budget = budget.saturating_sub(BUDGET_PER_STEP * (1 + steps_taken));
    holds
}

/// What a variable of the general pattern stands for.
#[derive(Clone, Copy)]
enum Image<'a> {
    /// The variable has not been met yet.
    Unbound,
    /// It stands for the term that this part of the special pattern takes.
    Term(&'a Pattern),
    /// It stands for a run of arguments. Nothing more can be proved about those.
    Run,
}

/// The state of the search for one proof.
struct Subsumption<'a> {
    signature: &'a Signature,
    general: &'a Entry,
    special: &'a Entry,
    /// One image for each variable of the general pattern.
    images: Vec<Image<'a>>,
    steps_left: usize,
}

/// What remains to be proved.
type RestOfProof<'n, 'a> = &'n mut dyn FnMut(&mut Subsumption<'a>) -> bool;

impl<'a> Subsumption<'a> {
    /// Counts a step, and tells whether the search may go on.
    fn spend_step(&mut self) -> bool {
        self.steps_left = self.steps_left.saturating_sub(1);
        self.steps_left > 0
    }

    /// Proves that `general` matches whatever `special` does. Both take exactly one term.
    fn covers(&mut self, general: &'a Pattern, special: &'a Pattern, next: RestOfProof<'_, 'a>) -> bool {
        if !self.spend_step() {
            return false;
        }
        let image = Image::Term(special);
        with_stack(|| match (&general.shape, &special.shape) {
            (Shape::Wild(var, None), _) => self.bind(*var, image, next),
            (Shape::Wild(var, Some(sort)), _) if self.is_always_of_sort(special, *sort) => self.bind(*var, image, next),
            (Shape::Bind(var, inner), _) => self.covers(inner, special, &mut |this| this.bind(Some(*var), image, next)),
            (Shape::Alt(options), _) => options.iter().any(|option| self.covers(option, special, next)),
            (_, Shape::Bind(_, inner)) => self.covers(general, inner, next),
            // If one-identity lets the special pattern match terms of other heads, its arguments prove nothing.
            (Shape::Apply(head, items), Shape::Apply(special_head, special_items))
                if head == special_head && !special.has_second_reading(self.signature) =>
            {
                let special_items: Vec<_> = special_items.iter().collect();
                self.covers_list(items, &special_items, self.signature.laws(*head), next)
            }
            // Any other form covers only itself. It must have no variables, since each pattern numbers its own.
            _ => general == special && general.is_nameless() && next(self),
        })
    }

    /// Proves that the general `items` can divide all the `special_items` among them.
    fn covers_list(
        &mut self,
        items: &'a [Pattern],
        special_items: &[&'a Pattern],
        laws: Laws,
        next: RestOfProof<'_, 'a>,
    ) -> bool {
        let [item, rest @ ..] = items else { return special_items.is_empty() && next(self) };
        let is_variadic = is_variadic_wildcard(item, laws);
        if !is_variadic && !item.takes_one() {
            return false;
        }
        let allowed = item.width(laws.associative);
        for run in candidate_runs(special_items.len(), laws).take(STEPS_PER_PAIR) {
            let taken = &special_items[run.clone()];
            let width: Width = taken.iter().map(|special| special.width(laws.associative)).sum();
            let always_fits = allowed.least <= width.least && width.most <= allowed.most;
            if !always_fits || !self.spend_step() {
                continue;
            }
            let remaining = [&special_items[..run.start], &special_items[run.end..]].concat();
            let after_item: RestOfProof<'_, 'a> = &mut |this| this.covers_list(rest, &remaining, laws, next);
            let is_proved = match *taken {
                [only] if !is_variadic => only.takes_one() && self.covers(item, only, after_item),
                [only] if item.takes_one() && only.takes_one() => self.bind(item.var(), Image::Term(only), after_item),
                _ => is_variadic && self.bind(item.var(), Image::Run, after_item),
            };
            if is_proved {
                return true;
            }
        }
        false
    }

    /// Lets a general variable stand for `image`. If it already stands for something, both must be the same term.
    fn bind(&mut self, var: Option<Var>, image: Image<'a>, next: RestOfProof<'_, 'a>) -> bool {
        let Some(var) = var else { return next(self) };
        match (self.images[var], image) {
            (Image::Unbound, _) => {
                self.images[var] = image;
                let holds = next(self);
                self.images[var] = Image::Unbound;
                holds
            }
            (Image::Term(earlier), Image::Term(later)) => earlier == later && self.is_rigid(later) && next(self),
            _ => false,
        }
    }

    /// Whether the pattern stands for one and the same term wherever it occurs in a match, as `g(?y)` does but not `_`.
    fn is_rigid(&self, pattern: &Pattern) -> bool {
        pattern.parts().all(|part| match part.shape {
            Shape::Atom(_) | Shape::Wild(Some(_), _) => true,
            Shape::Apply(head, _) => !self.signature.laws(head).one_identity,
            _ => false,
        })
    }

    /// Whether every term that `special` matches is of this sort.
    fn is_always_of_sort(&self, special: &Pattern, sort: Sort) -> bool {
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
            (Sort::Int | Sort::Float, Sort::Number) => true,
            _ => own == sort,
        }
    }

    /// Whether each conjunct of the general guard is also one of the special guard.
    fn guard_follows(&self) -> bool {
        self.general.guard.iter().all(|conjunct| {
            let Some(condition) = self.with_special_names(&conjunct.condition) else { return false };
            self.special.guard.iter().any(|special| special.condition == condition)
        })
    }

    /// A general condition with the special pattern's variables, if that has a name for each value in it.
    fn with_special_names(&self, condition: &Condition) -> Option<Condition> {
        let mut are_all_named = true;
        let renamed = condition.renamed(&mut |var| {
            let name = self.special_name(var);
            are_all_named &= name.is_some();
            name.unwrap_or(var)
        });
        if are_all_named { Some(renamed) } else { None }
    }

    /// The special variable that has the same value as this general one.
    fn special_name(&self, var: Var) -> Option<Var> {
        let Image::Term(image) = self.images[var] else { return None };
        match image.shape {
            Shape::Wild(name, _) => name,
            Shape::Bind(name, _) => Some(name),
            // The variable of `?f(..)` or `?c{..}` names only a part of the term.
            _ => None,
        }
    }
}

/// Whether the item takes a varying number of arguments without testing them.
///
/// That is so for `_*`, `?xs+` and their like, for `?x=0`, and for `?x` under an associative head.
fn is_variadic_wildcard(item: &Pattern, laws: Laws) -> bool {
    match &item.shape {
        Shape::Bind(_, inner) => is_repeated_wildcard(inner),
        _ if item.is_plain() => laws.associative || !item.takes_one(),
        _ => is_repeated_wildcard(item),
    }
}

fn is_repeated_wildcard(pattern: &Pattern) -> bool {
    matches!(&pattern.shape, Shape::Repeat(body, ..) if body.shape == Shape::Wild(None, None))
}

/// The runs of neighbours that an item may take out of `length` special items, shortest first.
///
/// A run starts at the first of them, unless the head is commutative. Other subsets are not tried.
fn candidate_runs(length: usize, laws: Laws) -> impl Iterator<Item = Range<usize>> {
    (0..=length).flat_map(move |count| {
        let last_start = if laws.commutative && count > 0 { length - count } else { 0 };
        (0..=last_start).map(move |start| start..start + count)
    })
}
