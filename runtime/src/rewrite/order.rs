//! Keeps the operands of commutative heads in the user's order, in a tree that keeps places.
//!
//! Such an operator may be one whose operands guard each other, as in `d <> 0 AND n / d < 5`. A list holds its operands in
//! the order in which the user is to get them, so only the lists that a right side writes need any work. In those, an
//! operand is either *built* by the rule or *carried* over from the redex.
//!
//! 1. A built operand stays in the slot that the rule gave it. But what a comprehension builds from an element counts as
//!    that element, since the language has it go through them in printed order.
//! 2. A carried operand that equals a *dropped* one of the list that it comes from gives way to that, if that is earlier or
//!    is nearer to the top.
//! 3. The carried operands are sorted, among their slots, by where they stand in the redex.
//! 4. If they come from one list of the same head, the rule has *edited* that. Then `edits` moves what has been built from
//!    some of its operands to where those were.
//!
//! ```text
//! Or(guard, risky, guard)     the redex, for `Or(?x, ?y, ?r*)` when `?x == ?y`
//! Or(guard, risky)            `Or(?y, ?r)` has the second `guard`, which gives way to the first
//! ```

use super::agenda::{AgendaMemory, Job, Slot};
use super::places::RedexPlaces;
use super::run::RewriteRun;
use super::steps::Mark;
use crate::program::Program;
use crate::terms::Build;
use alloc::collections::BTreeSet;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;
use matcher_core::internal::work::ARGS_PER_UNIT_OF_WORK;
use matcher_core::{Head, Signature};

/// Whether any head lets arguments change places.
#[inline]
pub(super) fn has_commuting_arguments(signature: &Signature) -> bool {
    signature.operations().iter().any(|operation| operation.laws.commutative)
        || signature.additions().iter().any(|addition| addition.commutes.is_some())
}

/// A slot whose operand is carried, or counts as that.
#[derive(Clone, Copy)]
struct Carried<T> {
    slot: Slot,
    /// The term of the redex that it is, or has been built from.
    term: T,
}

/// An operand that has been found in the redex.
#[derive(Clone, Copy)]
struct Placed<T> {
    rank: u32,
    from: Slot,
    content: T,
}

/// The memory that ordering reuses.
pub(super) struct OrderMemory<T> {
    pub places: RedexPlaces<T>,
    /// The carried operands of all lists, and the task, the head and the range of each list.
    carried: Vec<Carried<T>>,
    lists: Vec<(usize, Head, Range<usize>)>,
    /// The lists that are edits and have built operands: the index of the task, and the list of the redex.
    pub edits: Vec<(usize, T)>,
    /// The operands of one list, and their slots.
    placed: Vec<Placed<T>>,
    slots: Vec<Slot>,
    /// The old and the new slot of each operand that has moved, and that has a task.
    pub moves: Vec<(u32, Slot)>,
}

impl<T> Default for OrderMemory<T> {
    fn default() -> Self {
        let (carried, lists, edits, placed, slots, moves) = Default::default();
        Self { places: RedexPlaces::default(), carried, lists, edits, placed, slots, moves }
    }
}

/// The slots of the task with this index.
#[inline]
pub(super) fn slots_of<T: Copy>(agenda: &AgendaMemory<T>, task: usize) -> Range<u32> {
    agenda.tasks[task].1.base.0..agenda.tasks.get(task + 1).map_or(agenda.top(), |(_, next)| next.base).0
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    #[inline(always)]
    pub(super) fn keeps_order(&self) -> bool {
        S::KEEPS_PLACES && self.has_order
    }

    /// Orders the commutative lists among the tasks that a right side has left since the mark.
    #[inline(never)]
    pub(super) fn order_operands(&mut self, redex: S::Term, mark: Mark) {
        // The draft has the index 0. Any other redex is older than what its condition has made, and its subterms are either
        // older than it, or of the subject.
        let first_new = match self.terms.index(redex) {
            0 => mark.first_new_term,
            index => index.max(self.heap.floor),
        };
        let elements =
            if self.engine.arena.iterated.is_empty() { Vec::new() } else { self.elements_in_slots(mark, first_new) };
        self.find_carried(mark, first_new, &elements);
        let OrderMemory { places, carried, lists, .. } = &mut self.rewriter.order;
        if carried.is_empty() {
            return;
        }
        places.begin(self.terms.size());
        carried.iter().for_each(|carried| places.carry(self.terms.index(carried.term)));
        places.explore(&*self.terms, redex);
        self.engine.arena.charge(places.len() + carried.len() * places.dropped() / (4 * ARGS_PER_UNIT_OF_WORK));
        if !self.engine.arena.has_fuel() {
            return;
        }
        let is_waiting = |(job, _): &(Job, _)| matches!(job, Job::Visit(_) | Job::Copy);
        let have_tasks = !elements.is_empty() || self.rewriter.agenda.tasks[mark.tasks..].iter().any(is_waiting);
        (0..lists.len()).for_each(|list| self.order_list(list, have_tasks));
        if have_tasks {
            self.move_tasks(mark);
        }
        while let Some((task, edited)) = self.rewriter.order.edits.pop() {
            self.place_built_operands(task, edited, first_new, mark);
        }
    }

    /// For each slot since the mark, the first element of a comprehension from which its operand is built.
    #[cold]
    fn elements_in_slots(&self, mark: Mark, first_new: usize) -> Vec<Option<S::Term>> {
        let (terms, agenda) = (&*self.terms, &self.rewriter.agenda);
        let iterated: BTreeSet<_> = self.engine.arena.iterated.iter().map(|&element| terms.index(element)).collect();
        let element_in = |term| {
            let (mut pending, mut seen) = (Vec::from([term]), BTreeSet::new());
            while let Some(term) = pending.pop() {
                if iterated.contains(&terms.index(term)) {
                    return Some(term);
                }
                if terms.index(term) >= first_new && seen.insert(terms.index(term)) {
                    pending.extend((0..terms.arity(term)).rev().map(|index| terms.arg(term, index)));
                }
            }
            None
        };
        let mut elements = vec![None; agenda.terms_from(mark.slots).len()];
        for task in (mark.tasks..agenda.tasks.len()).rev() {
            let mut first = None;
            for slot in slots_of(agenda, task).map(Slot) {
                let element = &mut elements[slot.index() - mark.slots.index()];
                *element = element.or_else(|| element_in(agenda.term_in(slot)));
                first = first.or(*element);
            }
            if let Some(result) = agenda.tasks[task].1.result.index().checked_sub(mark.slots.index()) {
                elements[result] = first;
            }
        }
        elements
    }

    /// Notes the carried operands of each commutative list.
    #[inline(always)]
    fn find_carried(&mut self, mark: Mark, first_new: usize, elements: &[Option<S::Term>]) {
        let (agenda, OrderMemory { carried, lists, .. }) = (&self.rewriter.agenda, &mut self.rewriter.order);
        carried.clear();
        lists.clear();
        let (signature, later) = (self.terms.signature(), self.terms.index(self.subject));
        for task in mark.tasks..agenda.tasks.len() {
            let Job::Apply(head) = agenda.tasks[task].0 else { continue };
            let slots = slots_of(agenda, task);
            let (is_commutative, pair) = (signature.laws(head).commutative, signature.pair(head, slots.len()));
            let start = carried.len();
            for (position, slot) in slots.map(Slot).enumerate() {
                let content = agenda.term_in(slot);
                let index = self.terms.index(content);
                let element = || elements.get(slot.index() - mark.slots.index()).copied().flatten();
                let term = if index < first_new && index != later { Some(content) } else { element() };
                if let Some(term) = term.filter(|_| is_commutative || pair.is_some_and(|pair| pair.contains(&position)))
                {
                    carried.push(Carried { slot, term });
                }
            }
            if carried.len() > start {
                lists.push((task, head, start..carried.len()));
            }
        }
    }

    /// Sorts the carried operands of one list. If they `have_tasks`, it notes where they have gone.
    #[inline(always)]
    fn order_list(&mut self, list: usize, have_tasks: bool) {
        let (terms, agenda) = (&*self.terms, &mut self.rewriter.agenda);
        let OrderMemory { places, carried, lists, edits, placed, slots, moves } = &mut self.rewriter.order;
        let (task, head, range) = lists[list].clone();
        let is_list = terms.signature().laws(head).commutative;
        placed.clear();
        slots.clear();
        let has_built = is_list && range.len() < slots_of(agenda, task).len();
        let mut edited = None;
        for &Carried { slot, term } in &carried[range] {
            let Some(place) = places.take_place(terms.index(term), list as u32) else { continue };
            let content = agenda.term_in(slot);
            let is_itself = terms.index(content) == terms.index(term);
            let place = if is_list && is_itself { places.give_way(terms, head, place) } else { place };
            let (term, rank) = places.at(place);
            if has_built && edited.is_none() {
                edited = places.only_list_with(terms, head, place);
            }
            placed.push(Placed { rank, from: slot, content: if is_itself { term } else { content } });
            slots.push(slot);
        }
        edits.extend(edited.map(|edited| (task, edited)));
        placed.sort_by_key(|placed| placed.rank);
        slots.iter().zip(&*placed).for_each(|(&slot, placed)| agenda.fill(slot, placed.content));
        if have_tasks {
            moves.extend(slots.iter().zip(&*placed).map(|(&slot, placed)| (placed.from.0, slot)));
        }
    }

    /// Has each task put its result where its operand has gone.
    #[cold]
    pub(super) fn move_tasks(&mut self, mark: Mark) {
        let moves = &mut self.rewriter.order.moves;
        moves.sort_unstable_by_key(|&(from, _)| from);
        for (_, task) in &mut self.rewriter.agenda.tasks[mark.tasks..] {
            if let Ok(index) = moves.binary_search_by_key(&task.result.0, |&(from, _)| from) {
                task.result = moves[index].1;
            }
        }
        moves.clear();
    }
}
