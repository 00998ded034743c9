//! Tests the conjuncts of a guard: each as soon as its variables are bound, but the late ones after the whole pattern.

use super::{Backtracker, Failure};
use crate::engines::evaluate::Evaluator;
use crate::model::expression::{Conjunct, Expression};
use crate::model::pattern::Var;
use crate::model::subpattern::{Subpattern, assign};
use crate::syntax::limits::with_stack;
use matcher_rt::Terms;
use matcher_rt::internal::found_once;
use matcher_rt::v1::Sink;

impl<S: Terms, K: Sink<S>> Backtracker<'_, '_, '_, '_, S, K> {
    /// Tests the conjuncts that have just become due.
    pub(super) fn due_conjuncts_hold(&mut self, newly_bound: Option<Var>) -> bool {
        let guard = self.guard;
        (0..guard.len()).all(|index| !self.is_due(&guard[index], newly_bound) || self.conjunct_holds(index))
    }

    /// A conjunct is due when the last of its variables is bound or, if it has none, before any is.
    #[inline]
    fn is_due(&self, conjunct: &Conjunct, newly_bound: Option<Var>) -> bool {
        let is_bound = |&var: &Var| self.values[var].present().is_some();
        match newly_bound {
            _ if conjunct.is_late => false,
            Some(var) => conjunct.vars.contains(&var) && conjunct.vars.iter().all(is_bound),
            None => conjunct.vars.is_empty(),
        }
    }

    fn conjunct_holds(&mut self, index: usize) -> bool {
        let evaluator = Evaluator::new(self.hooks, &self.values);
        // `holds` does not tell "false" from "no value", but the observer does.
        let mut truth = None;
        let holds = self.cx.holds(|scope, _| {
            truth = evaluator.condition(scope, &self.guard[index].condition);
            truth
        });
        if !holds {
            self.note_failure(Failure::Guard { index, truth });
        }
        holds
    }

    /// Tests the late conjuncts from the index `first` on, and reports a match for each way in which they hold.
    pub(super) fn finish_match(&mut self, first: usize) {
        for (index, conjunct) in self.guard.iter().enumerate().skip(first).filter(|(_, conjunct)| conjunct.is_late) {
            if let Some((subpattern, operands)) = conjunct.condition.as_binding() {
                return with_stack(|| self.try_solutions(index, subpattern, operands));
            }
            if !self.conjunct_holds(index) {
                return;
            }
        }
        found_once(self.cx, self.priority, &self.values);
    }

    /// Goes on after the conjunct with this index, once for each solution of its `matches`.
    fn try_solutions(&mut self, index: usize, subpattern: &Subpattern, operands: &[Expression]) {
        let earlier = self.values.clone();
        let mut solutions = Evaluator::new(self.hooks, &earlier).solutions(&mut self.cx.scope, subpattern, operands);
        // If there is a solution, whatever fails after it ranks higher.
        self.note_failure(Failure::Guard { index, truth: Some(false) });
        while let Some(row) = solutions.advance(self.cx, self.priority, subpattern.kinds.len()) {
            assign(operands, row, &mut self.values);
            self.finish_match(index + 1);
        }
        self.values = earlier;
    }
}
