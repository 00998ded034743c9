//! Applies the elementary rules of a head to an open list that is in the user's order, and so is not sorted.
//!
//! Most of such a list often comes from a normal list of the same head. That *run* holds no constant and no repeat that a
//! rule could strike out, so only the operands around it are looked at. Of equal operands the later ones go.

use super::agenda::Slot;
use super::agenda::routine::{Constant, Elementary, ElementaryRule};
use super::run::{LimitReached, RewriteRun};
use crate::program::Program;
use crate::terms::Build;
use core::ops::Range;
use matcher_core::internal::work::ARGS_PER_UNIT_OF_WORK;
use matcher_core::{Head, Terms};

/// What is known of the operands of a list, by their positions.
struct Known {
    /// These are no constants of the rules.
    run: Range<usize>,
    /// No two of these are equal.
    distinct: Range<usize>,
}

impl Known {
    #[inline]
    fn remove(&mut self, position: usize) {
        for range in [&mut self.run, &mut self.distinct] {
            range.start -= usize::from(position < range.start);
            range.end -= usize::from(position < range.end);
        }
    }

    #[inline]
    fn last_constant<S: Terms>(&self, terms: &S, operands: &[S::Term], constant: Constant) -> Option<usize> {
        let is_constant = |&operand: &S::Term| match constant {
            Constant::Int(value) => terms.int(operand) == Some(value),
            Constant::Symbol(top) => terms.top(operand) == top,
        };
        let after_run = operands[self.run.end..].iter().rposition(is_constant).map(|offset| self.run.end + offset);
        after_run.or_else(|| operands[..self.run.start].iter().rposition(is_constant))
    }

    /// Widens `distinct` until it comes to a repeat, and gives the last two positions of that operand.
    #[inline]
    fn find_repeat<S: Terms>(
        &mut self,
        terms: &S,
        operands: &[S::Term],
        comparisons: &mut usize,
    ) -> Option<[usize; 2]> {
        loop {
            let Range { start, end } = self.distinct;
            let next = if end < operands.len() { end } else { start.checked_sub(1)? };
            let (operand, hash) = (operands[next], terms.structural_hash(operands[next]));
            let is_equal = |&other: &S::Term| terms.structural_hash(other) == hash && terms.equal(other, operand);
            *comparisons += end - start;
            if operands[start..end].iter().any(is_equal) {
                let last = operands.iter().rposition(is_equal)?;
                return Some([operands[..last].iter().rposition(is_equal)?, last]);
            }
            self.distinct = start.min(next)..end.max(next + 1);
        }
    }
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// As `apply_elementary_rules`. The operands at the positions in `run` are a normal list of the head.
    #[inline]
    pub(super) fn apply_elementary_rules_in_order(
        &mut self,
        head: Head,
        base: Slot,
        run: Range<usize>,
    ) -> Result<bool, LimitReached> {
        let rules = self.engine.program.routine_for(head).elementary_rules;
        // It is not known where a rule has written its constant, which matters unless that is struck out again.
        let is_unit = |constant| rules.iter().any(|rule| rule.1 == 2 && rule.2 == Elementary::Unit(constant));
        if rules.iter().any(|rule| matches!(rule.2, Elementary::Nilpotent(Some(constant)) if !is_unit(constant))) {
            return Ok(false);
        }
        // A run may have been too short for a rule to apply.
        let run = if rules.iter().all(|&ElementaryRule(_, fewest, _)| fewest <= run.len()) { run } else { 0..0 };
        let mut known = Known { run: run.clone(), distinct: run };
        let mut index = 0;
        while let Some(&ElementaryRule(rule, fewest, effect)) =
            self.engine.program.routine_for(head).elementary_rules.get(index)
        {
            index += 1;
            if self.rewriter.agenda.terms_from(base).len() >= fewest && self.edit_in_order(effect, base, &mut known) {
                self.count_step(rule)?;
                index = 0;
            }
        }
        Ok(true)
    }

    /// Makes one step on the list, if the rule applies.
    #[inline(always)]
    fn edit_in_order(&mut self, effect: Elementary, base: Slot, known: &mut Known) -> bool {
        let operands = self.rewriter.agenda.terms_from(base);
        let mut comparisons = operands.len();
        let positions = match effect {
            Elementary::Unit(constant) | Elementary::Zero(constant) => {
                known.last_constant(self.terms, operands, constant).map(|position| [position; 2])
            }
            _ => known.find_repeat(self.terms, operands, &mut comparisons),
        };
        self.engine.arena.charge(comparisons / (4 * ARGS_PER_UNIT_OF_WORK));
        let Some([first, last]) = positions else { return false };

        let mut remove = |position| {
            self.rewriter.agenda.build.stack.remove(base.index() + position);
            known.remove(position);
        };
        remove(last);
        match effect {
            Elementary::Unit(_) | Elementary::Idempotent => {}
            Elementary::Nilpotent(constant) => {
                remove(first);
                if let Some(constant) = constant {
                    let term = self.term_of(constant);
                    self.rewriter.agenda.add_slot(term);
                }
            }
            Elementary::Zero(constant) => {
                let term = self.term_of(constant);
                self.rewriter.agenda.drop_from(base);
                self.rewriter.agenda.add_slot(term);
            }
        }
        true
    }
}
