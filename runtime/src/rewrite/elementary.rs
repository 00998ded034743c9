//! Applies the *elementary* rules of a head to its open list: units, zeros, idempotence and nilpotence.
//!
//! These make most of the steps in an algebra, and each only strikes out a constant or a repeat. In a sorted list a constant
//! has its known place and equal operands are neighbours, so they need neither a search nor a new list.
//!
//! Invariant: they are the first rules of their head, and are tried in order after each step. So the steps are those that
//! the search would make.

use super::agenda::Slot;
use super::agenda::routine::{Constant, Elementary, ElementaryRule};
use super::run::{LimitReached, RewriteRun};
use crate::program::Program;
use crate::terms::Build;
use core::ops::Range;
use matcher_core::internal::work::ARGS_PER_UNIT_OF_WORK;
use matcher_core::{Head, Value};

/// Each step reads the whole list, so a longer one is left to `long_lists`.
pub(super) const MOST_OPERANDS: usize = 1024;

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// Applies the elementary rules to the sorted list from `base` on, until none applies. It tells whether it could.
    #[inline(always)]
    pub(super) fn apply_elementary_rules(
        &mut self,
        head: Head,
        base: Slot,
        sorted: Range<usize>,
    ) -> Result<bool, LimitReached> {
        if S::KEEPS_PLACES && self.is_plain {
            return self.apply_elementary_rules_in_order(head, base, sorted);
        }
        if !(S::SORTED && S::INTERNED && self.is_plain) || self.rewriter.agenda.terms_from(base).len() > MOST_OPERANDS {
            return Ok(false);
        }
        let mut index = 0;
        while let Some(&ElementaryRule(rule, fewest, effect)) =
            self.engine.program.routine_for(head).elementary_rules.get(index)
        {
            let operands = self.rewriter.agenda.terms_from(base).len();
            index += 1;
            if operands >= fewest && self.edit_by(effect, head, base) {
                self.engine.arena.charge(operands / (4 * ARGS_PER_UNIT_OF_WORK));
                self.count_step(rule)?;
                index = 0;
            }
        }
        Ok(true)
    }

    /// Makes one step on the list, if the rule applies.
    #[inline(always)]
    fn edit_by(&mut self, effect: Elementary, head: Head, base: Slot) -> bool {
        let constant = match effect {
            Elementary::Unit(constant) | Elementary::Zero(constant) => Some(self.term_of(constant)),
            Elementary::Idempotent | Elementary::Nilpotent(_) => None,
        };
        let operands = self.rewriter.agenda.terms_from(base);
        let position = match constant {
            Some(constant) => self.terms.position_among(operands, constant),
            None => self.terms.first_repeat(operands),
        };
        let Some(slot) = position.map(|position| base.index() + position) else { return false };

        let slots = &mut self.rewriter.agenda.build.stack;
        match effect {
            Elementary::Unit(_) | Elementary::Idempotent => _ = slots.remove(slot),
            Elementary::Zero(_) => {
                slots.swap(base.index(), slot);
                slots.truncate(base.index() + 1);
            }
            Elementary::Nilpotent(None) => _ = slots.drain(slot..slot + 2),
            Elementary::Nilpotent(Some(constant)) => {
                slots.remove(slot);
                slots.copy_within(base.index()..slot, base.index() + 1);
                let term = self.term_of(constant);
                self.rewriter.agenda.fill(base, term);
                let operands = &mut self.rewriter.agenda.build.stack[base.index()..];
                self.terms.sort_args(head, operands, 1..operands.len());
            }
        }
        true
    }

    #[inline(always)]
    pub(super) fn term_of(&mut self, constant: Constant) -> S::Term {
        match constant {
            Constant::Int(value) => self.builder().term(Value::int(value)),
            Constant::Symbol(top) => self.builder().term(Value::declared(top)),
        }
    }
}
