//! Applies the elementary rules of a head to an open list that is in the user's order, and so is not sorted.
//!
//! Most of such a list often comes from a normal list of the same head. That *run* holds no constant and no repeat that a
//! rule could strike out, so only the operands around it are looked at. Of equal operands the later ones go.

use super::agenda::Slot;
use super::agenda::routine::{Constant, Elementary, ElementaryRule};
use super::elementary::MOST_OPERANDS;
use super::run::{LimitReached, RewriteRun};
use crate::program::Program;
use crate::terms::Build;
use alloc::vec::Vec;
use core::ops::Range;
use matcher_core::internal::work::ARGS_PER_UNIT_OF_WORK;
use matcher_core::{Head, Terms};

/// What is known of the operands of a list, by their positions.
struct Known {
    /// These are no constants of the rules.
    run: Range<usize>,
    /// No two of these are equal.
    distinct: Range<usize>,
    /// Whether the filter has all of those.
    is_in_filter: bool,
}

/// The operands of a list up to this length are compared with each other, without a filter.
const SHORT_LIST: usize = 8;
const BITS_PER_OPERAND: usize = 32;

/// A Bloom filter of operands. It lasts from a list to the next that has the first as its run.
#[derive(Default)]
pub(super) struct RepeatFilter {
    /// There is a power of two of them.
    words: Vec<u64>,
    /// Whether it has all the operands of the latest list.
    has_latest_list: bool,
}

impl RepeatFilter {
    #[inline]
    fn has_room_for(&self, operands: usize) -> bool {
        BITS_PER_OPERAND * operands <= 64 * self.words.len()
    }

    fn begin(&mut self, operands: usize) {
        self.words.clear();
        self.words.resize((4 * BITS_PER_OPERAND * operands / 64).next_power_of_two(), 0);
    }

    /// Adds a hash, and tells whether it may have been there.
    #[inline]
    fn insert(&mut self, hash: u64) -> bool {
        let (index, bit) = ((hash / 64) as usize & (self.words.len() - 1), 1 << (hash % 64));
        let was_there = self.words[index] & bit != 0;
        self.words[index] |= bit;
        was_there
    }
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
        filter: &mut RepeatFilter,
        comparisons: &mut usize,
    ) -> Option<[usize; 2]> {
        let is_filtered = operands.len() > SHORT_LIST;
        if is_filtered && !(self.is_in_filter && filter.has_room_for(operands.len())) {
            filter.begin(operands.len());
            operands[self.distinct.clone()]
                .iter()
                .for_each(|&operand| _ = filter.insert(terms.structural_hash(operand)));
            *comparisons += operands.len();
        }
        self.is_in_filter = is_filtered;
        loop {
            let Range { start, end } = self.distinct;
            let next = if end < operands.len() { end } else { start.checked_sub(1)? };
            let operand = operands[next];
            if !is_filtered || filter.insert(terms.structural_hash(operand)) {
                let is_equal = |&other: &S::Term| terms.equal(other, operand);
                *comparisons += end - start;
                if let Some(twin) = operands[start..end].iter().position(is_equal).map(|offset| start + offset) {
                    // Any further copies are outside `distinct`.
                    let mut copies =
                        (end..operands.len()).rev().filter(|&later| is_equal(&operands[later])).chain([twin, next]);
                    let (last, before_last) = (copies.next()?, copies.next()?);
                    return Some([before_last.min(last), before_last.max(last)]);
                }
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
        let has_run = core::mem::take(&mut self.rewriter.repeats.has_latest_list);
        let rules = self.engine.program.routine_for(head).elementary_rules;
        // It is not known where a rule has written its constant, which matters unless that is struck out again.
        let is_unit = |constant| rules.iter().any(|rule| rule.1 == 2 && rule.2 == Elementary::Unit(constant));
        if rules.iter().any(|rule| matches!(rule.2, Elementary::Nilpotent(Some(constant)) if !is_unit(constant))) {
            return Ok(false);
        }
        if self.rewriter.agenda.terms_from(base).len() - run.len() > MOST_OPERANDS {
            return Ok(false);
        }
        // A run may have been too short for a rule to apply.
        let run = if rules.iter().all(|&ElementaryRule(_, fewest, _)| fewest <= run.len()) { run } else { 0..0 };
        let mut known = Known { is_in_filter: has_run && !run.is_empty(), run: run.clone(), distinct: run };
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
        let is_whole = known.distinct.len() == self.rewriter.agenda.terms_from(base).len();
        self.rewriter.repeats.has_latest_list = known.is_in_filter && is_whole;
        Ok(true)
    }

    /// Makes one step on the list, if the rule applies.
    #[inline(always)]
    fn edit_in_order(&mut self, effect: Elementary, base: Slot, known: &mut Known) -> bool {
        let operands = self.rewriter.agenda.terms_from(base);
        let mut comparisons = operands.len() - known.run.len();
        let positions = match effect {
            Elementary::Unit(constant) | Elementary::Zero(constant) => {
                known.last_constant(self.terms, operands, constant).map(|position| [position; 2])
            }
            _ => known.find_repeat(self.terms, operands, &mut self.rewriter.repeats, &mut comparisons),
        };
        self.engine.arena.charge(comparisons / (4 * ARGS_PER_UNIT_OF_WORK));
        let Some([first, last]) = positions else { return false };

        self.engine.arena.charge((operands.len() - first) / (16 * ARGS_PER_UNIT_OF_WORK));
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
