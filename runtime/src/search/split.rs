//! Divides a multiset of arguments between one variable and the items after it.
//!
//! For each class of `count` equal arguments, this solves `count = copies * taken + left`, where `left` must be
//! something that the later items can add up to.

use crate::search::Search;
use crate::search::arg_set::{ArgSet, ArgSets};
use crate::terms::Terms;

/// What is known of a variable and its successors when the code is generated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Share {
    /// How often the variable occurs in the list.
    pub copies: usize,
    /// The least and most arguments that one occurrence takes.
    pub size: (usize, usize),
    /// The least and most arguments that the later items take.
    pub leave: (usize, usize),
    /// Bit `n` says whether the later items can take exactly `n` equal arguments.
    pub later: u64,
}

impl Share {
    #[inline]
    pub const fn new(copies: usize, size: (usize, usize), leave: (usize, usize), later: u64) -> Self {
        Self { copies, size, leave, later }
    }

    fn can_leave(&self, count: usize) -> bool {
        if count < 64 { self.later >> count & 1 == 1 } else { self.later != 1 }
    }
}

/// A loop over the distinct ways to give a variable its share.
pub struct Split {
    bag: ArgSet,
    least: usize,
    most: usize,
    mark: usize,
    state: State,
}

enum State {
    Done,
    /// Distinct arguments in one word: `forced` with each subset of `free`.
    Subsets {
        forced: u64,
        free: u64,
        next: u64,
    },
    /// An odometer with one record in the arena for each class of equal arguments.
    Classes {
        share: Share,
        arity: usize,
        records: usize,
        count: usize,
        started: bool,
    },
}

// The fields of a record. `MEMBERS` is where the class's positions are; the last two sum over the later classes.
const MEMBERS: usize = 0;
const COUNT: usize = 1;
const LEAST: usize = 2;
const MOST: usize = 3;
const TAKEN: usize = 4;
const LATER_LEAST: usize = 5;
const LATER_MOST: usize = 6;
const RECORD: usize = 7;

impl Split {
    /// The variable can take the arguments in `own`, and the later items those in `others`.
    #[inline]
    pub fn new<S: Terms, K: ?Sized, U: ?Sized>(
        cx: &mut Search<'_, S, K, U>,
        of: S::Term,
        [bag, own, others]: [ArgSet; 3],
        share: Share,
    ) -> Self {
        let count = cx.count(bag);
        let least = share.size.0.max(count.saturating_sub(share.leave.1).div_ceil(share.copies));
        let most = share.size.1.min(count.saturating_sub(share.leave.0) / share.copies);
        let (forced, free) = (bag.0 & !others.0, bag.0 & own.0 & others.0);
        let is_simple = share.copies == 1
            && share.later == u64::MAX
            && ArgSet(bag.0 | own.0 | others.0).is_narrow()
            && (count <= 8 || least <= 1 && most + 1 >= count)
            && !cx.scope.arena.arg_sets.iter(ArgSet(free)).any(|position| cx.has_twin(of, ArgSet(free), position));
        let state = if count < share.leave.0 || least > most || is_simple && forced & !own.0 != 0 {
            State::Done
        } else if is_simple {
            State::Subsets { forced, free, next: 0 }
        } else {
            classes(cx, of, [bag, own, others], share).unwrap_or(State::Done)
        };
        Self { bag, least, most, mark: cx.scope.arena.arg_sets.words.len(), state }
    }

    /// Gives what one occurrence takes, and what all of them leave.
    #[inline]
    pub fn next<S: Terms, K: ?Sized, U: ?Sized>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
    ) -> Option<(ArgSet, ArgSet)> {
        cx.scope.arena.arg_sets.release(self.mark);
        while cx.go(pattern) {
            let State::Subsets { forced, free, next } = self.state else {
                let arena = &mut *cx.scope.arena;
                return self.turn(&mut arena.arg_sets, &mut arena.fuel);
            };
            let following = next.wrapping_sub(free) & free;
            self.state = if following == 0 { State::Done } else { State::Subsets { forced, free, next: following } };
            let taken = forced | next;
            if (self.least..=self.most).contains(&(taken.count_ones() as usize)) {
                return Some((ArgSet(taken), ArgSet(self.bag.0 & !taken)));
            }
        }
        None
    }

    #[inline]
    fn turn(&mut self, arg_sets: &mut ArgSets, fuel: &mut i64) -> Option<(ArgSet, ArgSet)> {
        let State::Classes { share, arity, records, count, ref mut started } = self.state else { return None };
        let table = &mut arg_sets.words[records..records + RECORD * count];
        advance(table, &share, self.least..=self.most, core::mem::replace(started, true), fuel)?;
        *fuel -= count as i64;
        let (mut taken, mut left) = (arg_sets.open(arity), arg_sets.open(arity));
        for record in (records..).step_by(RECORD).take(count) {
            let [members, count, share_of_one] =
                [MEMBERS, COUNT, TAKEN].map(|field| arg_sets.words[record + field] as usize);
            for member in (0..share_of_one).chain(share_of_one * share.copies..count) {
                let position = arg_sets.words[members + member] as usize;
                arg_sets.insert(if member < share_of_one { &mut taken } else { &mut left }, position);
            }
        }
        Some((arg_sets.close(taken), arg_sets.close(left)))
    }
}

/// Moves the odometer to the next choice whose total is in `sizes`.
fn advance(
    table: &mut [u64],
    share: &Share,
    sizes: core::ops::RangeInclusive<usize>,
    mut backing_up: bool,
    fuel: &mut i64,
) -> Option<()> {
    let count = table.len() / RECORD;
    let mut level = if backing_up { count } else { 0 };
    let mut total: usize = table.chunks(RECORD).take(level).map(|record| record[TAKEN] as usize).sum();
    while (backing_up || level < count) && *fuel >= 0 {
        *fuel -= 1;
        level = level.checked_sub(backing_up.into())?;
        let field = |field: usize| table[RECORD * level + field] as usize;
        let from = if backing_up { field(TAKEN) + 1 } else { field(LEAST) };
        total -= if backing_up { field(TAKEN) } else { 0 };
        let choice = (from..=field(MOST)).find(|&taken| {
            share.can_leave(field(COUNT) - taken * share.copies)
                && total + taken + field(LATER_LEAST) <= *sizes.end()
                && total + taken + field(LATER_MOST) >= *sizes.start()
        });
        backing_up = choice.is_none();
        if let Some(taken) = choice {
            table[RECORD * level + TAKEN] = taken as u64;
            (total, level) = (total + taken, level + 1);
        }
    }
    (*fuel >= 0).then_some(())
}

/// Lays out the records, or finds a class that cannot be divided.
#[inline(never)]
fn classes<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    of: S::Term,
    [bag, own, others]: [ArgSet; 3],
    share: Share,
) -> Option<State> {
    let (terms, size) = (cx.terms(), cx.count(bag));
    cx.scope.arena.charge(2 * size);
    let arg_sets = &mut cx.scope.arena.arg_sets;
    let (mut members, mut from) = (arg_sets.words.len(), 0);
    while let Some(position) = arg_sets.next(bag, from) {
        arg_sets.words.push(position as u64);
        from = position + 1;
    }
    let records = arg_sets.words.len();
    while members < records {
        let first = arg_sets.words[members] as usize;
        let mut count = 1;
        for other in members + 1..records {
            if terms.equal(terms.arg(of, first), terms.arg(of, arg_sets.words[other] as usize)) {
                arg_sets.words[members + count..=other].rotate_right(1);
                count += 1;
            } else if S::SORTED {
                break;
            }
        }
        let (can_take, others_can) = (arg_sets.contains(own, first), arg_sets.contains(others, first));
        let mut choices = (0..=if can_take { count / share.copies } else { 0 }).filter(|taken| {
            let left = count - taken * share.copies;
            left == 0 || others_can && share.can_leave(left)
        });
        let least = choices.next()?;
        arg_sets.words.extend([members, count, least, choices.next_back().unwrap_or(least), 0, 0, 0].map(|n| n as u64));
        members += count;
    }
    let mut later = [0, 0];
    for record in arg_sets.words[records..].chunks_mut(RECORD).rev() {
        record[LATER_LEAST..=LATER_MOST].copy_from_slice(&later);
        later = [later[0] + record[LEAST], later[1] + record[MOST]];
    }
    let count = (arg_sets.words.len() - records) / RECORD;
    Some(State::Classes { share, arity: terms.arity(of), records, count, started: false })
}
