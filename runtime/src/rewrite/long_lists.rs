//! Edits a long commutative list in place, and looks only at the operands that are new.
//!
//! Searching and copying a whole list for each step is quadratic when it needs many, as in collecting like terms. But most
//! such rules replace one or two operands and leave the rest alone, so whether they apply depends on those operands only.
//! The generator gives each a table of *keys*: two operands can match `Add(Mul(?a, ?u), Mul(?b, ?u), ?rest*)` only if they
//! agree on `?u`.
//!
//! Operands are only ever appended or struck out. Each rule has a cursor, and an index of the operands before it by their
//! keys. The operand at the cursor is *probed* with each that shares a key: the ordinary search and right side run on a
//! list of those two and a third, and what they leave of it comes back as new operands.
//!
//! ```text
//! operands   2x  y  z  3x          the index of `like_terms` has 2x under the key x
//! probe      Add(2x, 3x, z)        becomes Add(5x, z)
//! operands   -   y  -  -  5x  z
//! ```
//!
//! Invariant: no rule applies to the operands before its cursor alone. The earliest rule whose cursor is not at the end
//! always goes first, so each step is by the earliest rule that applies to the whole list.

use super::agenda::routine::{Keys, LONG_LIST, ListRule};
use super::agenda::{Job, Slot, Task};
use super::list_order::ListOrder;
use super::run::{LimitReached, RewriteMode, RewriteRun};
use super::steps::Mark;
use crate::parts::lookup::key_hash;
use crate::program::Program;
use crate::program::engine::Engine;
use crate::terms::Build;
use alloc::collections::BTreeSet;
use alloc::vec::Vec;
use matcher_core::{Head, Scope};

/// Indexing a list takes several times as long as searching it, so it pays from about this many matches on.
const MATCHES_WORTH_AN_INDEX: usize = 8;
/// The repeats in a list may have nothing to do with its matches, so it takes this many to count as one.
const REPEATS_WORTH_A_MATCH: usize = 8;
/// A probe has this many operands, so that one is left for a remainder that must not be empty.
const PROBE_OPERANDS: usize = 3;
const WORK_PER_KEY: usize = 8;
const WORDS_PER_KEY: usize = 4;

/// Which of a rule's two operands, with the hash of a key for it.
type Key = (u8, u64);

/// How far one rule has come.
#[derive(Default)]
struct Cursor {
    /// The position of the operand that it looks at next.
    position: usize,
    /// The operands before this position are known not to match among themselves, and need only be indexed.
    searched: usize,
    /// The keys of the operands before the cursor, with their positions.
    index: BTreeSet<(Key, usize)>,
    /// Whether the keys of the operand at the cursor have been found.
    is_begun: bool,
    /// Those keys, and the keys that a partner of it may have and that are yet to be looked up.
    own_keys: Vec<Key>,
    wanted_keys: Vec<Key>,
    /// The partners before this position have been probed, for the last of those.
    next_partner: usize,
}

pub(super) struct LongList<T> {
    head: Head,
    /// An operand that has been struck out is `None`.
    operands: Vec<Option<T>>,
    /// The positions of the others, and of some that have been struck out since.
    live_positions: Vec<usize>,
    len: usize,
    /// One for each of the head's list rules.
    cursors: Vec<Cursor>,
    /// The positions of the operands that are being probed, and their application.
    probed: Vec<usize>,
    probe: Option<T>,
    /// In a tree that keeps places, where the operands stand, and the list itself until a step has changed it.
    order: ListOrder,
    unchanged: Option<T>,
}

impl<T: Copy> LongList<T> {
    fn append(&mut self, operand: T) {
        self.live_positions.push(self.operands.len());
        self.operands.push(Some(operand));
        self.len += 1;
    }

    /// Adds the latest operands to those that are probed, until there are enough.
    fn fill_probe(&mut self) {
        let mut passed = Vec::new();
        while self.probed.len() < PROBE_OPERANDS {
            let Some(position) = self.live_positions.pop() else { break };
            if self.operands[position].is_some() {
                passed.push(position);
                if !self.probed.contains(&position) {
                    self.probed.push(position);
                }
            }
        }
        self.live_positions.extend(passed.into_iter().rev());
    }

    /// The operands that are there, in the user's order if that is kept.
    fn live_operands(&self) -> Vec<T> {
        let mut positions: Vec<_> =
            (0..self.operands.len()).filter(|&position| self.operands[position].is_some()).collect();
        self.order.sort(&mut positions);
        positions.into_iter().filter_map(|position| self.operands[position]).collect()
    }

    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.operands.iter_mut().chain([&mut self.probe, &mut self.unchanged]).flatten()
    }

    /// About how many words it takes, apart from the places of the operands that are gone.
    pub fn words(&self) -> usize {
        self.len * (1 + WORDS_PER_KEY)
    }
}

impl Cursor {
    /// The next operand before the cursor that shares a key with the one at it.
    fn next_partner<T>(&mut self, operands: &[Option<T>]) -> Option<usize> {
        loop {
            let key = *self.wanted_keys.last()?;
            match self.index.range((key, self.next_partner)..=(key, usize::MAX)).next().copied() {
                Some(entry @ (_, position)) if operands[position].is_none() => _ = self.index.remove(&entry),
                Some((_, position)) => {
                    self.next_partner = position + 1;
                    return Some(position);
                }
                None => {
                    self.wanted_keys.pop();
                    self.next_partner = 0;
                }
            }
        }
    }

    /// Goes on to the next operand. The one that it leaves is indexed if it `is_live`.
    fn advance(&mut self, is_live: bool) {
        let position = self.position;
        self.index.extend(self.own_keys.drain(..).filter(|_| is_live).map(|key| (key, position)));
        self.wanted_keys.clear();
        (self.position, self.is_begun, self.next_partner) = (position + 1, false, 0);
    }
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// Whether the task's list is long, and has rules that edit it in place.
    #[inline(always)]
    pub(super) fn may_edit_in_place(&self, head: Head, task: Task) -> bool {
        (S::INTERNED || S::KEEPS_PLACES)
            && self.rewriter.agenda.terms_from(task.base).len() > LONG_LIST
            && !self.engine.program.routine_for(head).list_rules.is_empty()
            && (!matches!(self.mode, RewriteMode::SingleStep) || !self.rewriter.attempts.is_empty())
    }

    /// As `try_rules`, for such a list.
    #[inline(never)]
    pub(super) fn try_rules_on_long_list(
        &mut self,
        head: Head,
        redex: S::Term,
        task: Task,
    ) -> Result<bool, LimitReached> {
        let Some((first_rule, matches)) = self.count_matches(redex, 0, MATCHES_WORTH_AN_INDEX) else {
            self.note_search(redex, None);
            return Ok(true);
        };
        let list_rules = self.engine.program.routine_for(head).list_rules;
        let is_edit = |own: &ListRule| own.rule() == first_rule && !matches!(own, ListRule::Whole(..));
        let mut operands = self.rewriter.agenda.terms_from(task.base).to_vec();
        let order =
            if S::KEEPS_PLACES { ListOrder::sort_by_hash(self.terms, &mut operands) } else { ListOrder::default() };
        // Equal operands give one match, but each of them may need a step.
        let repeats = operands.windows(2).filter(|pair| self.terms.equal(pair[0], pair[1]));
        let expected_steps = matches + repeats.count() / REPEATS_WORTH_A_MATCH;
        if expected_steps < MATCHES_WORTH_AN_INDEX || !list_rules.iter().any(is_edit) {
            self.rewriter.agenda.drop_from(task.base);
            return self.begin_attempt(redex, task.result, first_rule..u32::MAX).map(|()| false);
        }

        let searched = |own: &ListRule| if own.rule() < first_rule { operands.len() } else { 0 };
        let list = LongList {
            head,
            operands: operands.iter().copied().map(Some).collect(),
            live_positions: (0..operands.len()).collect(),
            len: operands.len(),
            cursors: list_rules.iter().map(|own| Cursor { searched: searched(own), ..Cursor::default() }).collect(),
            probed: Vec::new(),
            probe: None,
            order,
            unchanged: S::KEEPS_PLACES.then_some(redex),
        };
        self.begin_step(redex, first_rule);
        self.rewriter.agenda.drop_from(task.base);
        self.rewriter.agenda.build.words_made += list.words();
        self.edit(list, task.result).map(|()| false)
    }

    /// Whether the next task waits for what becomes of a probe in this slot.
    #[inline(always)]
    pub(super) fn is_probe(&self, slot: Slot) -> bool {
        self.rewriter.agenda.tasks.last().is_some_and(|(job, next)| *job == Job::Probe && next.base == slot)
    }

    /// Takes back what a probe has left, and goes on with the list.
    ///
    /// That is the probe itself if the rule did not apply. Else it is a list in further slots, or one operand.
    #[inline(never)]
    pub(super) fn follow_probe(&mut self, task: Task) -> Result<(), LimitReached> {
        let mut list = self.rewriter.long_lists.pop().expect("each `Probe` has its list");
        let (&outcome, operands) =
            self.rewriter.agenda.terms_from(task.base).split_first().expect("a probe has a slot");
        let first_new = if operands.is_empty() { task.base } else { task.base.arg(1) };
        if !operands.is_empty() || !list.probe.is_some_and(|probe| self.is_same_term(probe, outcome)) {
            if self.terms.signature().laws(list.head).associative {
                self.flatten(list.head, first_new, 0..0)?;
            }
            if S::KEEPS_PLACES {
                let probed: Vec<_> =
                    list.probed.iter().filter_map(|&position| Some((position, list.operands[position]?))).collect();
                list.order.place_new(self.terms, &probed, self.rewriter.agenda.terms_from(first_new));
                list.unchanged = None;
            }
            list.len -= list.probed.len();
            list.probed.iter().for_each(|&position| list.operands[position] = None);
            self.rewriter.agenda.terms_from(first_new).iter().for_each(|&operand| list.append(operand));
        }
        self.rewriter.agenda.drop_from(task.base);
        self.edit(list, task.result)
    }

    /// Moves the cursors on until there is something to probe, or the list is left to the ordinary tasks.
    fn edit(&mut self, mut list: LongList<S::Term>, result: Slot) -> Result<(), LimitReached> {
        if list.len <= LONG_LIST {
            self.rewriter.agenda.add_task(Job::Apply(list.head), result);
            self.rewriter.agenda.build.stack.extend(list.live_operands());
            return Ok(());
        }
        // No rule before this one matches the whole list as it is now.
        let mut first_whole_match = 0;
        for index in 0..list.cursors.len() {
            let list_rule = self.engine.program.routine_for(list.head).list_rules[index];
            let rule = list_rule.rule();
            if self.find_probe(&mut list, index, list_rule)? {
                return self.probe(list, rule, result);
            }
            if matches!(list_rule, ListRule::Whole(..)) && first_whole_match <= rule && has_candidate(&mut list, index)
            {
                let whole = self.whole_of(&list);
                first_whole_match = self.count_matches(whole, rule, 1).map_or(u32::MAX, |(first, _)| first);
                if first_whole_match == rule {
                    return self.begin_attempt(whole, result, rule..u32::MAX);
                }
            }
        }
        let normal_form = self.whole_of(&list);
        self.rewriter.agenda.fill(result, normal_form);
        Ok(())
    }

    /// Moves the cursor of one rule on, and tells whether it has come to operands to probe, which are then in `probed`.
    fn find_probe(
        &mut self,
        list: &mut LongList<S::Term>,
        index: usize,
        list_rule: ListRule,
    ) -> Result<bool, LimitReached> {
        let cursor = &mut list.cursors[index];
        list.probed.clear();
        while let Some(&operand) = list.operands.get(cursor.position) {
            if let (Some(operand), false) = (operand, cursor.is_begun) {
                self.find_keys(cursor, list_rule, operand)?;
                // A third copy makes no pair that the two before it have not made.
                let is_copy = |other: &Option<S::Term>| other.is_some_and(|other| self.terms.equal(other, operand));
                if list.operands[..cursor.position].last_chunk::<2>().is_some_and(|pair| pair.iter().all(is_copy)) {
                    cursor.wanted_keys.clear();
                }
                let is_new = cursor.position >= cursor.searched;
                if matches!(list_rule, ListRule::Single(..))
                    && !core::mem::take(&mut cursor.own_keys).is_empty()
                    && is_new
                {
                    list.probed.push(cursor.position);
                    return Ok(true);
                }
            }
            if let Some(partner) = operand.and_then(|_| cursor.next_partner(&list.operands)) {
                list.probed.extend([cursor.position, partner]);
                return Ok(true);
            }
            cursor.advance(operand.is_some());
        }
        Ok(false)
    }

    /// Begins with the operand at a cursor.
    fn find_keys(&mut self, cursor: &mut Cursor, list_rule: ListRule, operand: S::Term) -> Result<(), LimitReached> {
        cursor.is_begun = true;
        match list_rule {
            ListRule::Single(_, keys) | ListRule::Whole(_, keys) => {
                self.add_keys(0, keys, operand, &mut cursor.own_keys)
            }
            ListRule::Pair(_, first, second) => {
                self.add_keys(0, first, operand, &mut cursor.own_keys);
                // Where the two operands are alike, one index serves for both.
                let other_side = u8::from(first != second);
                if other_side > 0 {
                    self.add_keys(other_side, second, operand, &mut cursor.own_keys);
                }
                if cursor.position >= cursor.searched {
                    cursor.wanted_keys.extend(cursor.own_keys.iter().map(|&(side, hash)| (other_side - side, hash)));
                }
            }
        }
        self.rewriter.agenda.build.words_made += WORDS_PER_KEY * cursor.own_keys.len();
        self.charge(list_rule.rule(), 1 + WORK_PER_KEY * cursor.own_keys.len())
    }

    /// Appends the distinct keys that a table gives an operand.
    fn add_keys(&mut self, side: u8, keys: Keys, operand: S::Term, found: &mut Vec<Key>) {
        if keys == Keys::ANY {
            return found.push((side, 0));
        }
        let Keys(table, width) = keys;
        let Engine { program, scratch, arena } = &mut self.engine;
        arena.reset();
        program.keys(scratch, Scope { terms: &*self.terms, arena }, table, operand);
        let scope = Scope { terms: &*self.terms, arena };
        // A table without variables has rows of one cell. The two tables of a rule may give theirs in different orders.
        for row in scope.arena.open_cells.chunks(width.max(1)) {
            let hashes = row[..width].iter().map(|&value| key_hash(&scope, &[value]));
            found.push((side, hashes.fold(0, u64::wrapping_add)));
        }
        arena.open_cells.clear();
        found.sort_unstable();
        found.dedup();
    }

    /// Tries one rule on a short list with the operands in `probed`.
    fn probe(&mut self, mut list: LongList<S::Term>, rule: u32, result: Slot) -> Result<(), LimitReached> {
        list.fill_probe();
        list.order.sort(&mut list.probed);
        let probe = self.application_of(list.head, list.probed.iter().filter_map(|&position| list.operands[position]));
        list.probe = Some(probe);
        self.rewriter.long_lists.push(list);
        self.rewriter.agenda.add_task(Job::Probe, result);
        let slot = self.rewriter.agenda.add_slot(probe);
        self.begin_attempt(probe, slot, rule..rule + 1)
    }

    fn whole_of(&mut self, list: &LongList<S::Term>) -> S::Term {
        list.unchanged.unwrap_or_else(|| self.application_of(list.head, list.live_operands().into_iter()))
    }

    fn application_of(&mut self, head: Head, operands: impl Iterator<Item = S::Term>) -> S::Term {
        let base = self.builder().open();
        self.rewriter.agenda.build.stack.extend(operands);
        self.builder().close(head, base)
    }

    /// The two sides of a step whose tasks start at the mark. If it is made on a probe, they get the other operands too.
    pub(super) fn with_rest_of_list(&mut self, sides: [S::Term; 2], slot: Slot, mark: Mark) -> [S::Term; 2] {
        let is_probe = self.rewriter.agenda.tasks[..mark.tasks]
            .last()
            .is_some_and(|(job, task)| *job == Job::Probe && task.base == slot);
        let Some(list) = self.rewriter.long_lists.last().filter(|_| is_probe) else { return sides };
        let head = list.head;
        let others = list.operands.iter().enumerate().filter(|(position, _)| !list.probed.contains(position));
        let others: Vec<_> = others.filter_map(|(_, &operand)| operand).collect();
        sides.map(|side| {
            let is_list = self.terms.head(side) == Some(head);
            let own: Vec<_> = if is_list { self.terms.args(side).collect() } else { Vec::from([side]) };
            self.application_of(head, others.iter().copied().chain(own))
        })
    }
}

/// Whether an operand that is still there has a key for the rule with this index.
fn has_candidate<T>(list: &mut LongList<T>, index: usize) -> bool {
    let candidates = &mut list.cursors[index].index;
    while candidates.first().is_some_and(|&(_, position)| list.operands[position].is_none()) {
        candidates.pop_first();
    }
    !candidates.is_empty()
}
