//! What a guard with a `matches`, and a rule's condition, ask of their scope.

use super::solutions::{self, Solutions, Subpattern};
use alloc::vec::Vec;
use core::borrow::BorrowMut;
use matcher_core::{Scope, Terms, Value};

/// Methods of a [`Scope`], for generated code and the interpreter. `known` has each variable's value, which may be absent.
pub trait Conjuncts<'a, S: Terms + 'a>: BorrowMut<Scope<'a, S>> {
    /// Evaluates a `matches` that binds variables. One whose term has no value has no solutions.
    #[inline]
    fn solve(&mut self, conjunct: impl FnOnce(&mut Scope<'a, S>) -> Option<Solutions<S::Term>>) -> Solutions<S::Term> {
        let scope = self.borrow_mut();
        let mark = scope.arena.local_mark();
        let mut solutions = conjunct(scope).unwrap_or_else(|| Solutions::new(None, Vec::new(), 0));
        scope.arena.settle_debt();
        solutions.mark = mark;
        solutions
    }

    /// The solution of `term matches ?x`, if there is one.
    #[inline]
    fn name(&mut self, term: Value<S::Term>, known: Value<S::Term>) -> Solutions<S::Term> {
        let agrees = known.present().is_none_or(|known| self.borrow_mut().equal(known, term));
        Solutions::new(Some(known.merge(term)), Vec::new(), agrees.into())
    }

    /// Whether `term` matches a pattern whose variables are all bound.
    fn matches(&mut self, pattern: Subpattern<'_>, term: Value<S::Term>, known: &[Value<S::Term>]) -> bool {
        solutions::matches(self.borrow_mut(), pattern, term, known)
    }

    /// Each way in which `term` matches a pattern, and agrees with what is known.
    fn solutions(
        &mut self,
        pattern: Subpattern<'_>,
        term: Value<S::Term>,
        known: &[Value<S::Term>],
    ) -> Solutions<S::Term> {
        solutions::solutions(self.borrow_mut(), pattern, term, known)
    }

    // Only the conditions of modules of level 3 call the rest, as `rewrite/old_rules.rs` explains.

    /// In a rule's condition, the normal form of a term. `None` ends this run of the condition.
    #[inline]
    fn normal_form(&mut self, term: Value<S::Term>) -> Option<Value<S::Term>> {
        let replay = &mut self.borrow_mut().arena.replay;
        let answer = replay.answers.pop();
        if answer.is_none() {
            replay.question.get_or_insert(term);
        }
        answer.map(Value::of)
    }

    /// Evaluates a conjunct of a rule's condition. One that has no value is false.
    #[inline]
    fn test(&mut self, conjunct: impl FnOnce(&mut Scope<'a, S>) -> Option<bool>) -> bool {
        conjunct(self.borrow_mut()) == Some(true)
    }

    /// Whether a rule's condition may try another solution: it is within the work limit, and waits for nothing.
    #[inline]
    fn may_go_on(&mut self) -> bool {
        let scope = self.borrow_mut();
        scope.spend(1) && scope.arena.replay.question.is_none()
    }

    /// Offers one of several ways to meet a rule's condition, and tells whether it is yet to be tried.
    #[inline]
    fn is_untried_way(&mut self) -> bool {
        let replay = &mut self.borrow_mut().arena.replay;
        replay.has_more_ways = replay.tried_ways == 0;
        replay.tried_ways = replay.tried_ways.saturating_sub(1);
        replay.has_more_ways
    }
}

impl<'a, S: Terms> Conjuncts<'a, S> for Scope<'a, S> {}
