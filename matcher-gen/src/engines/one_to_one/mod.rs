//! Matches one pattern by plain backtracking, as the language's rules read.
//!
//! It shares no planning or searching with the net, which makes it the oracle in tests. Each function calls `next`
//! for every way in which it succeeds.
//!
//! May use: `syntax`, `model`, `engines::evaluate`.

mod lists;

use crate::engines::evaluate::hooks::Resolved;
use crate::engines::evaluate::{
    Evaluator, {self},
};
use crate::model::pattern::{Pattern, Shape, Var};
use crate::model::set::Entry;
use crate::syntax::limits::with_stack;
use lists::List;
use matcher_rt::v1::{Descend, Search, Sink};
use matcher_rt::{Scope, Terms, Value};
use smallvec::{SmallVec, smallvec};

/// Why one way of matching ended.
#[derive(Clone, Copy)]
pub enum Failure<'e, T: Copy> {
    /// The term is not of the pattern's kind: another atom, class or head, or one that a negation excludes.
    Mismatch(&'e Pattern, T),
    /// The arguments of the term cannot be divided among the pattern's.
    Arguments(&'e Pattern, T),
    /// The variable has another value than this one.
    Conflict(&'e Pattern, Value<T>),
    /// The conjunct with this index is false, or has no value.
    Guard(usize, Option<bool>),
}

/// Hears of each failure, with the number of subpatterns that had matched and the values of the variables.
pub type Observer<'o, 'e, S> =
    &'o mut dyn FnMut(&Scope<'_, S>, usize, Failure<'e, <S as Terms>::Term>, &[Value<<S as Terms>::Term>]);

pub fn search<'e, S: Terms, K: Sink<S>>(
    cx: &mut Search<'_, S, K>,
    entry: &'e Entry,
    priority: u32,
    hooks: &Resolved<'_, S>,
    subject: S::Term,
    observer: Option<Observer<'_, 'e, S>>,
) {
    let values = smallvec![Value::ABSENT; entry.variables.len()];
    let observer = observer.map(|observer| observer as _);
    let mut matcher = Backtracker { cx, entry, priority, hooks, values, progress: 0, observer, is_answered: false };
    if matcher.guard_holds(None) {
        matcher.one(&entry.pattern, subject, &mut |this| this.cx.found_once(priority, &this.values));
    }
}

struct Backtracker<'b, 'c, 'e, 'h, S: Terms, K> {
    cx: &'b mut Search<'c, S, K>,
    entry: &'e Entry,
    priority: u32,
    hooks: &'b Resolved<'h, S>,
    values: SmallVec<[Value<S::Term>; 12]>,
    progress: usize,
    observer: Option<Observer<'b, 'e, S>>,
    /// Whether the inside of a negation has matched, so that its search can end.
    is_answered: bool,
}

type Next<'n, B> = &'n mut dyn FnMut(&mut B);

impl<'e, S: Terms, K: Sink<S>> Backtracker<'_, '_, 'e, '_, S, K> {
    fn goes_on(&mut self) -> bool {
        !self.is_answered && self.cx.go(self.priority)
    }

    fn fail(&mut self, failure: Failure<'e, S::Term>) {
        if let Some(observer) = &mut self.observer {
            observer(&self.cx.scope, self.progress, failure, &self.values);
        }
    }

    /// Matches a pattern that takes exactly one term.
    fn one(&mut self, pattern: &'e Pattern, term: S::Term, next: Next<'_, Self>) {
        if !self.goes_on() {
            return;
        }
        if !self.fits(pattern, term) {
            return self.fail(Failure::Mismatch(pattern, term));
        }
        self.progress += 1;
        with_stack(|| self.inside(pattern, term, next));
        self.progress -= 1;
    }

    /// Whether the top of the term is what the top of the pattern asks for.
    fn fits(&mut self, pattern: &'e Pattern, term: S::Term) -> bool {
        let terms = self.cx.terms();
        match &pattern.shape {
            Shape::Atom(atom) => self.cx.holds(|scope, _| {
                let atom = evaluate::atom(scope, atom);
                Some(scope.equal(atom, Value::of(term)))
            }),
            Shape::Wild(_, Some(sort)) | Shape::Optional(_, Some(sort), _) => evaluate::is_of_sort(terms, term, *sort),
            Shape::Apply(head, _) => terms.head(term) == Some(*head) || terms.signature().laws(*head).one_identity,
            Shape::AnyHead(..) => terms.head(term).is_some(),
            Shape::Not(inner) => {
                let observer = self.observer.take();
                self.one(inner, term, &mut |this| this.is_answered = true);
                self.observer = observer;
                !std::mem::take(&mut self.is_answered)
            }
            _ => true,
        }
    }

    fn inside(&mut self, pattern: &'e Pattern, term: S::Term, next: Next<'_, Self>) {
        let terms = self.cx.terms();
        // This stands unless one of the attempts inside gets past its first test.
        if matches!(pattern.shape, Shape::Alt(_) | Shape::Context(..)) {
            self.fail(Failure::Mismatch(pattern, term));
        }
        match &pattern.shape {
            Shape::Apply(head, _) => {
                let (laws, is_own) = (terms.signature().laws(*head), terms.head(term) == Some(*head));
                if is_own {
                    self.arguments(pattern, List::of(terms, term, laws.commutative, laws.associative), next);
                }
                if laws.one_identity {
                    self.arguments(pattern, List::only(term, is_own), next);
                }
            }
            Shape::AnyHead(..) => {
                let is_unordered = self.cx.is_commutative(term);
                self.bind(pattern, self.cx.head_of(term), &mut |this| {
                    this.arguments(pattern, List::of(terms, term, is_unordered, false), next);
                });
            }
            Shape::Context(var, inner) => {
                let mut subterms = Descend::new(self.cx, term);
                while let Some((subterm, place)) = subterms.next(self.cx, self.priority).filter(|_| !self.is_answered) {
                    self.one(inner, subterm, &mut |this| {
                        let context = var.map_or(Value::ABSENT, |_| this.cx.context(place));
                        this.bind(pattern, context, next);
                    });
                }
            }
            Shape::Bind(_, inner) => self.one(inner, term, &mut |this| this.bind(pattern, Value::of(term), next)),
            Shape::Alt(options) => options.iter().for_each(|option| self.one(option, term, next)),
            _ => self.bind(pattern, Value::of(term), next),
        }
    }

    /// Gives `value` to the variable at the top of the pattern, if it has one.
    fn bind(&mut self, pattern: &'e Pattern, value: Value<S::Term>, next: Next<'_, Self>) {
        let Some(var) = pattern.var() else { return next(self) };
        let old = self.values[var];
        if !self.cx.agree(old, value) {
            return self.fail(Failure::Conflict(pattern, value));
        }
        self.values[var] = old.merge(value);
        if old.present().is_some() || self.guard_holds(Some(var)) {
            next(self);
        }
        self.values[var] = old;
    }

    /// Tests the conjuncts for which `var` was the last one missing, or else those without variables.
    fn guard_holds(&mut self, var: Option<Var>) -> bool {
        for (index, conjunct) in self.entry.guard.iter().enumerate() {
            let is_due = var.map_or(conjunct.vars.is_empty(), |var| conjunct.vars.contains(&var));
            if is_due && conjunct.vars.iter().all(|&var| self.values[var].present().is_some()) {
                let (evaluator, mut truth) = (Evaluator { hooks: self.hooks, values: &self.values }, None);
                let holds = self.cx.holds(|scope, _| {
                    truth = evaluator.condition(scope, &conjunct.condition);
                    truth
                });
                if !holds {
                    self.fail(Failure::Guard(index, truth));
                    return false;
                }
            }
        }
        true
    }
}
