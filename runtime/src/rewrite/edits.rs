//! Puts what a rule has built from some operands of a commutative list where those were, in a tree that keeps places.
//!
//! A rule that edits a list cannot say where among `?rest` its new operand belongs. But if that is built from an operand
//! which another one guards, it has to stay behind the guard:
//!
//! ```text
//! And(guard, Safe(n, d), last)             the redex, for `And(Safe(?n, ?d), ?rest*)`
//! And(Ne(d, 0), Lt(n, d), guard, last)     as the rule writes it
//! And(guard, Ne(d, 0), Lt(n, d), last)     the result
//! ```
//!
//! Built operands keep their order among themselves. One that holds nothing of the list stays in its slot.

use super::agenda::Slot;
use super::order::slots_of;
use super::run::RewriteRun;
use super::steps::Mark;
use crate::program::Program;
use crate::terms::Build;
use alloc::collections::BTreeSet;
use alloc::vec::Vec;

/// An operand of the new list that has to do with one of the old.
#[derive(Clone, Copy)]
struct Operand<T> {
    slot: Slot,
    content: T,
    is_built: bool,
    /// The position in the old list of the first operand that it holds a part of.
    position: u32,
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// Orders the list of the task with this index, which is an edit of `edited`. Terms from `first_new` on are the rule's.
    #[inline(never)]
    pub(super) fn place_built_operands(&mut self, task: usize, edited: S::Term, first_new: usize, mark: Mark) {
        let parts = self.old_parts(task, first_new);
        let (terms, agenda, order) = (&*self.terms, &mut self.rewriter.agenda, &mut self.rewriter.order);
        let is_built = |&(slot, part): &(Slot, S::Term)| terms.index(agenda.term_in(slot)) != terms.index(part);
        if !parts.iter().any(is_built) {
            return;
        }
        order.places.begin(terms.size());
        parts.iter().for_each(|&(_, part)| order.places.carry(terms.index(part)));
        order.places.explore(terms, edited);
        self.engine.arena.charge(order.places.len() + parts.len());

        let mut operands = Vec::new();
        for own in parts.chunk_by(|left, right| left.0 == right.0) {
            let (slot, is_built) = (own[0].0, is_built(&own[0]));
            // The carried operands take the occurrences of a term in turn.
            let position = match is_built {
                true => own.iter().filter_map(|&(_, part)| order.places.first_argument_with(terms.index(part))).min(),
                false => {
                    order.places.take_place(terms.index(own[0].1), 0).map(|place| order.places.argument_around(place))
                }
            };
            operands.extend(position.map(|position| Operand {
                slot,
                content: agenda.term_in(slot),
                is_built,
                position,
            }));
        }
        let slots: Vec<_> = operands.iter().map(|operand| operand.slot).collect();
        keep_built_in_order(&mut operands);
        operands.sort_by_key(|operand| operand.position);
        for (slot, operand) in slots.into_iter().zip(operands) {
            agenda.fill(slot, operand.content);
            order.moves.push((operand.slot.0, slot));
        }
        self.move_tasks(mark);
    }

    /// The terms of the redex that each slot of a task holds or will be built from, in the order of the slots.
    fn old_parts(&self, task: usize, first_new: usize) -> Vec<(Slot, S::Term)> {
        let (terms, agenda) = (&*self.terms, &self.rewriter.agenda);
        let own_slots = slots_of(agenda, task);
        // For each slot from the task's first on, the task's own slot that it leads into.
        let mut owners: Vec<_> = own_slots.clone().map(|slot| Some(Slot(slot))).collect();
        for later in task + 1..agenda.tasks.len() {
            let result = agenda.tasks[later].1.result.0.checked_sub(own_slots.start);
            let owner = result.and_then(|result| owners[result as usize]);
            owners.extend(slots_of(agenda, later).map(|_| owner));
        }

        let mut parts = Vec::new();
        for (owner, &content) in owners.into_iter().zip(agenda.terms_from(Slot(own_slots.start))) {
            let Some(owner) = owner.filter(|_| !self.is_same_term(content, self.subject)) else { continue };
            let (mut next, mut pending, mut seen) = (Some(content), Vec::new(), BTreeSet::new());
            while let Some(term) = next {
                if terms.index(term) < first_new {
                    parts.push((owner, term));
                } else if terms.arity(term) > 0 && seen.insert(terms.index(term)) {
                    pending.extend(terms.args(term));
                }
                next = pending.pop();
            }
        }
        parts.sort_by_key(|&(slot, _)| slot.0);
        parts
    }
}

/// Deals the positions of the built operands out again, so that they ascend.
fn keep_built_in_order<T>(operands: &mut [Operand<T>]) {
    let mut positions: Vec<_> =
        operands.iter().filter(|operand| operand.is_built).map(|operand| operand.position).collect();
    positions.sort_unstable();
    let built = operands.iter_mut().filter(|operand| operand.is_built);
    built.zip(positions).for_each(|(operand, position)| operand.position = position);
}
