//! The built-in `free_of`, which tells whether a *needle* occurs in a value.
//!
//! A walk over a subject asks it at every level, and a traversal for each would take quadratic time on a deep term.
//! So only a small value is simply traversed. The traversal of a larger one leaves facts on its subterms, at which
//! later traversals stop. That also keeps a heavily shared term from being unfolded. Facts need [`Terms::identity`],
//! and hold for one needle. Where each level has its own needle, the index in `occurrences` takes over.

use super::facts::{STEPS_WORTH_A_FACT, note_subterm_fact};
use super::occurrences::{note_traversal, occurs_in};
use matcher_core::v1::Vec;
use matcher_core::v1::for_parts::memo::{FREE_OF_ATOM, FREE_OF_TERM};
use matcher_core::v1::for_parts::{Form, MemoKey};
use matcher_core::{Scope, Terms, Value};

/// How many arguments a traversal looks at before it starts again, and leaves facts.
const SMALL_VALUE: usize = 256;
/// How many arguments a search for an atom looks at by plain recursion.
const TINY_VALUE: usize = 32;

/// Whether no subterm of `value` equals `needle`. The common cases are settled here, without a traversal.
#[inline(always)]
pub fn free_of<S: Terms>(scope: &mut Scope<'_, S>, value: Value<S::Term>, needle: Value<S::Term>) -> bool {
    match (value.0, needle.0) {
        (Form::Term(term), Form::Term(needle)) if !scope.terms.may_contain(term, needle) => true,
        (Form::Int(int), Form::Term(needle)) => scope.terms.int(needle) != Some(int),
        _ => traverse(scope, value, needle),
    }
}

/// Whether the tree cannot rule out that `needle` occurs in `value`.
#[inline(always)]
fn may_contain<S: Terms>(terms: &S, value: Value<S::Term>, needle: Value<S::Term>) -> bool {
    value.term().zip(needle.term()).is_none_or(|(term, needle)| terms.may_contain(term, needle))
}

/// [`free_of`] by a traversal without recursion. If the fuel runs out, the answer means nothing and is not used.
#[inline(never)]
fn traverse<S: Terms>(scope: &mut Scope<'_, S>, value: Value<S::Term>, needle: Value<S::Term>) -> bool {
    let terms = scope.terms;
    // The tree can rule out whole subterms, but only for a needle that is one of its own terms.
    let needle = match needle.0 {
        Form::Symbol(index) => terms.declared_symbol(index).map_or(needle, Value::of),
        _ => needle,
    };
    let is_tiny_search = !S::INTERNED && scope.arena.subterm_facts.is_empty();
    let atom = needle.term().filter(|&needle| is_tiny_search && terms.arity(needle) == 0);
    if let Some(is_free) = atom.and_then(|atom| is_free_of_atom(scope, value, atom)) {
        return is_free;
    }
    if scope.equal(value, needle) {
        return false;
    }
    let budget = if scope.arena.subterm_facts.is_empty() { SMALL_VALUE } else { STEPS_WORTH_A_FACT / 4 };
    traverse_small(scope, value, needle, budget).unwrap_or_else(|| traverse_large(scope, value, needle))
}

/// Whether a tiny term of a user's tree, or a view of one, is free of an atom. It gives `None` for any other value.
#[inline(always)]
fn is_free_of_atom<S: Terms>(scope: &mut Scope<'_, S>, value: Value<S::Term>, atom: S::Term) -> Option<bool> {
    /// It recurses no deeper than the budget is large.
    fn is_free<S: Terms>(terms: &S, term: S::Term, atom: S::Term, budget: &mut usize) -> Option<bool> {
        let arity = terms.arity(term);
        if arity == 0 {
            return Some(!terms.equal(term, atom));
        }
        *budget = budget.checked_sub(arity)?;
        terms
            .args(term)
            .map(|arg| is_free(terms, arg, atom, budget))
            .find(|&answer| answer != Some(true))
            .unwrap_or(Some(true))
    }

    let terms = scope.terms;
    let mut budget = TINY_VALUE;
    let answer = match value.0 {
        Form::Term(term) => is_free(terms, term, atom, &mut budget),
        Form::SliceTerm { .. } | Form::SubsetTerm { .. } if scope.arity(value) <= budget => {
            let mut answers = scope.args(value).map(|arg| is_free(terms, arg.term()?, atom, &mut budget));
            answers.find(|&answer| answer != Some(true)).unwrap_or(Some(true))
        }
        _ => None,
    };
    scope.arena.charge(TINY_VALUE - budget);
    answer
}

/// Whether the arguments of `value` are free of `needle`, unless that takes looking at more than `budget` arguments.
#[inline(always)]
fn traverse_small<S: Terms>(
    scope: &mut Scope<'_, S>,
    value: Value<S::Term>,
    needle: Value<S::Term>,
    budget: usize,
) -> Option<bool> {
    let terms = scope.terms;
    let may_hold_needle = |value: &Value<S::Term>| may_contain(terms, *value, needle);
    // The buffer leaves the arena for the traversal, because reading values borrows the arena.
    let mut pending = core::mem::take(&mut scope.arena.pending);
    pending.clear();
    // The top of the stack is kept apart, so that following a single path does not touch the buffer.
    let mut top = Some(value);
    let mut steps = 0;
    let answer = loop {
        let Some(value) = top.take().or_else(|| pending.pop()) else { break Some(true) };
        let arity = scope.arity(value);
        if steps + arity > budget {
            break None;
        }
        steps += arity;
        let visit = |arg| {
            if let Some(below) = top.replace(arg) {
                pending.push(below);
            }
            !scope.equal(arg, needle)
        };
        // A term of the tree gets a loop of its own, which does not test the form of the value for each argument.
        let is_free = match value.0 {
            Form::Term(term) => terms.args(term).map(Value::of).filter(may_hold_needle).all(visit),
            _ => scope.args(value).filter(may_hold_needle).all(visit),
        };
        if !is_free {
            break Some(false);
        }
    };
    scope.arena.charge(steps);
    scope.arena.pending = pending;
    answer
}

/// What the traversal of a large value has yet to do.
enum Visit<T> {
    /// Look at the arguments of this value.
    Enter(Value<T>),
    /// Leave a fact on the subterm with this key, which was entered after so many steps.
    Leave { key: MemoKey, steps_before: usize },
}

/// Whether the arguments of `value` are free of `needle`. It uses facts, and leaves some.
#[inline(never)]
fn traverse_large<S: Terms>(scope: &mut Scope<'_, S>, value: Value<S::Term>, needle: Value<S::Term>) -> bool {
    let terms = scope.terms;
    let mut visits = Vec::from([Visit::Enter(value)]);
    let mut is_free = true;
    // The steps that the same traversal would take again, now that it has left its facts.
    let mut steps = 0;
    let fuel_before = scope.arena.fuel;
    while let Some(visit) = visits.pop() {
        match visit {
            Visit::Leave { key, steps_before } if steps - steps_before >= STEPS_WORTH_A_FACT => {
                note_subterm_fact(scope.arena, key, is_free.into());
                steps = steps_before;
            }
            Visit::Enter(value) if is_free => {
                let key = fact_key(terms, value, needle);
                let fact = key.and_then(|key| scope.arena.subterm_facts.get(key)).map(|fact| fact != 0);
                if let Some(known) = fact.or_else(|| is_free_by_index(scope, value, needle)) {
                    is_free = known;
                    continue;
                }
                visits.extend(key.map(|key| Visit::Leave { key, steps_before: steps }));
                steps += scope.arity(value);
                if !scope.spend(1 + scope.arity(value)) {
                    return false;
                }
                is_free = scope.args(value).filter(|&arg| may_contain(terms, arg, needle)).all(|arg| {
                    if scope.arity(arg) > 0 {
                        visits.push(Visit::Enter(arg));
                    }
                    !scope.equal(arg, needle)
                });
            }
            // Once the needle is found, only its ancestors are still of interest.
            _ => {}
        }
    }
    let arena = &mut *scope.arena;
    let work = (fuel_before - arena.fuel) as usize;
    let indexing = arena.walk.as_mut().map_or(0, |(subject, index)| note_traversal(index, terms, *subject, work));
    arena.charge(indexing);
    is_free
}

/// The answer of the walk's index, if there is one and it holds `value`.
#[inline]
fn is_free_by_index<S: Terms>(scope: &Scope<'_, S>, value: Value<S::Term>, needle: Value<S::Term>) -> Option<bool> {
    let (_, index) = scope.arena.walk.as_ref()?;
    Some(!occurs_in(index, scope.terms, value.term()?, needle.term()?)?)
}

/// The key of the fact whether `value` is free of `needle`, if numbers can stand for both.
#[inline]
fn fact_key<S: Terms>(terms: &S, value: Value<S::Term>, needle: Value<S::Term>) -> Option<MemoKey> {
    let (kind, second) = match needle.0 {
        Form::Term(term) => (FREE_OF_TERM, terms.identity(term)?),
        Form::Int(int) => (FREE_OF_ATOM, int as u64),
        Form::Symbol(index) => (FREE_OF_ATOM + 1, index.into()),
        _ => return None,
    };
    Some(MemoKey { kind, first: terms.identity(value.term()?)?, second })
}
