//! Divides the remaining arguments of a commutative application between one variable and the items after it.
//!
//! The variable takes any number of arguments, and occurs `copies` times in the pattern's list. Equal arguments are
//! interchangeable, so they form a *group*, and all that matters is how many of each group one occurrence takes. For a
//! group of `count` arguments that is a linear Diophantine equation:
//!
//! ```text
//! count = copies * taken + left,    where the later items must be able to add up to `left`
//! ```
//!
//! Take `f(?x*, ?x*, ?y*, ?y*, ?y*)` against six `a` and two `b`. For `x`, `copies` is 2, and `left` must be a multiple
//! of 3. The `a` allow `taken` to be 0 or 3, and the `b` only 1. So `x` is `[b]` or `[a, a, a, b]`, and no other subset
//! is tried. If some group has no solution, the loop is empty from the start.
//!
//! The loop runs through the combinations of solutions like an odometer, with a digit for each group. It skips the
//! digits with which the total would be too small or too large. In the common case of one occurrence and no equal
//! arguments, each digit is a bit, and the loop simply counts through the subsets of a word.
//!
//! Invariant: the variable takes the earliest members of each group and leaves the last ones, as `pick` requires. So
//! each way to divide the multiset is given exactly once.

use super::groups::{SHORT_LIST, members};
use super::pick::has_earlier_equal;
use core::ops::{Bound, Range, RangeBounds, RangeInclusive};
use matcher_core::v1::Search;
use matcher_core::v1::for_parts::{ArgSet, ArgSets};
use matcher_core::{Scope, Terms};

/// What is known of a variable and of the items after it when the code is generated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Share {
    /// How often the variable occurs in the list.
    pub copies: usize,
    /// The least and most arguments that one occurrence takes.
    pub size: (usize, usize),
    /// The least and most arguments that the later items take together.
    pub leave: (usize, usize),
    /// Bit `n` says whether the later items can take exactly `n` equal arguments.
    pub later: u64,
}

impl Share {
    #[inline]
    pub const fn new(copies: usize, size: (usize, usize), leave: (usize, usize), later: u64) -> Self {
        Self { copies, size, leave, later }
    }

    /// The share of a variable that occurs once and takes `size` arguments, where the later items take `leave`.
    #[inline]
    pub fn of(size: impl RangeBounds<usize>, leave: impl RangeBounds<usize>) -> Self {
        Self { copies: 1, size: inclusive(size), leave: inclusive(leave), later: u64::MAX }
    }

    /// The same for a variable that occurs several times.
    #[inline]
    pub fn copies(self, copies: usize) -> Self {
        Self { copies, ..self }
    }

    /// The same where the later items can take only some numbers of equal arguments, which have their bits set.
    #[inline]
    pub fn leaving_multiples(self, later: u64) -> Self {
        Self { later, ..self }
    }

    /// The share of a variable that takes exactly `count` arguments.
    #[inline]
    pub fn taking(self, count: usize) -> Self {
        Self { size: (self.size.0.max(count), self.size.1.min(count)), ..self }
    }

    /// Whether the later items may be able to take `count` equal arguments. Past the bits of `later`, it assumes that
    /// they can, unless they take nothing at all.
    fn can_leave(&self, count: usize) -> bool {
        if count < 64 { (self.later >> count) & 1 == 1 } else { self.later != 1 }
    }
}

/// The bounds of `least..` or `least..=most`.
#[inline]
fn inclusive(range: impl RangeBounds<usize>) -> (usize, usize) {
    let or = |bound: Bound<&usize>, otherwise| if let Bound::Included(&value) = bound { value } else { otherwise };
    (or(range.start_bound(), 0), or(range.end_bound(), usize::MAX))
}

/// A loop over the distinct ways to give a variable its share.
pub struct Split {
    /// The arguments to divide.
    set: ArgSet,
    /// With `most`, the bounds on what one occurrence takes, given what the later items need.
    least: usize,
    most: usize,
    /// The height of the argument sets' memory when the loop started. Each trip frees what lies above it.
    mark: usize,
    state: SplitState,
}

/// How a [`Split`] finds its next choice.
enum SplitState {
    /// No choice is left.
    Done,
    /// The variable takes all of `forced` and each subset of `optional` in turn, of which `subset` comes next.
    Subsets { forced: u64, optional: u64, subset: u64 },
    /// The odometer. It has a record for each of `groups` groups, in the argument sets' memory from `records` on.
    Odometer { share: Share, arity: usize, records: usize, groups: usize, started: bool },
}

// A group's record is `RECORD_LEN` words, with these offsets.
/// The index of the word at which the list of the group's positions starts.
const MEMBERS: usize = 0;
/// The number of arguments in the group.
const COUNT: usize = 1;
/// The least solution of the group's equation.
const LEAST: usize = 2;
/// The greatest solution.
const MOST: usize = 3;
/// The current solution, which is the odometer's digit.
const TAKEN: usize = 4;
/// The sum of `LEAST` over the later groups.
const LATER_LEAST: usize = 5;
/// The sum of `MOST` over the later groups.
const LATER_MOST: usize = 6;
const RECORD_LEN: usize = 7;

/// With at most this many arguments, trying subsets of every size is cheaper than setting up the odometer.
const FEW_ARGUMENTS: usize = 8;

impl Split {
    /// Starts to divide `set`. The variable can take the arguments in `own`, and the later items those in `others`.
    #[inline]
    pub fn new<S: Terms, K: ?Sized, U: ?Sized>(
        cx: &mut Search<'_, S, K, U>,
        parent: S::Term,
        [set, own, others]: [ArgSet; 3],
        share: Share,
    ) -> Self {
        let count = cx.count(set);
        let (least_size, most_size) = share.size;
        let (least_left, most_left) = share.leave;
        let least = least_size.max(count.saturating_sub(most_left).div_ceil(share.copies));
        let most = most_size.min(count.saturating_sub(least_left) / share.copies);

        // These two mean something only if all three sets are narrow.
        let forced = set.0 & !others.0;
        let optional = ArgSet(set.0 & own.0 & others.0);
        // Counting through subsets visits those of the wrong size too, so they must be few.
        let subsets_suffice = share.copies == 1
            && share.later == u64::MAX
            && ArgSet(set.0 | own.0 | others.0).is_narrow()
            && (count <= FEW_ARGUMENTS || (least <= 1 && most + 1 >= count))
            && !cx
                .scope
                .arena
                .arg_sets
                .iter(optional)
                .any(|position| has_earlier_equal(cx, parent, optional, position));

        let state = if count < least_left || least > most || (subsets_suffice && forced & !own.0 != 0) {
            SplitState::Done
        } else if subsets_suffice {
            SplitState::Subsets { forced, optional: optional.0, subset: 0 }
        } else {
            start_odometer(cx, parent, [set, own, others], share)
        };
        Self { set, least, most, mark: cx.scope.arena.arg_sets.words.len(), state }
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
            let SplitState::Subsets { forced, optional, ref mut subset } = self.state else {
                let arena = &mut *cx.scope.arena;
                return self.next_by_odometer(&mut arena.arg_sets, &mut arena.fuel);
            };
            let taken = forced | *subset;
            // This adds 1 to a counter whose bits are those of `optional`. After the last subset it wraps to 0.
            *subset = subset.wrapping_sub(optional) & optional;
            if *subset == 0 {
                self.state = SplitState::Done;
            }
            if (self.least..=self.most).contains(&(taken.count_ones() as usize)) {
                return Some((ArgSet(taken), ArgSet(self.set.0 & !taken)));
            }
        }
        None
    }

    /// Turns the odometer, and makes the two sets that its digits stand for.
    #[inline]
    fn next_by_odometer(&mut self, arg_sets: &mut ArgSets, fuel: &mut i64) -> Option<(ArgSet, ArgSet)> {
        let SplitState::Odometer { share, arity, records, groups, ref mut started } = self.state else { return None };
        let odometer = &mut arg_sets.words[records..records + RECORD_LEN * groups];
        let has_turned = turn(odometer, &share, self.least..=self.most, *started, fuel);
        *started = true;
        if !has_turned {
            return None;
        }
        *fuel -= groups as i64;
        let mut taken = arg_sets.open(arity);
        let mut left = arg_sets.open(arity);
        for record in (records..).step_by(RECORD_LEN).take(groups) {
            let [members, count, digit] = [MEMBERS, COUNT, TAKEN].map(|field| arg_sets.words[record + field] as usize);
            // The members between these two ranges go to the variable's other occurrences.
            for member in (0..digit).chain(digit * share.copies..count) {
                let position = arg_sets.words[members + member] as usize;
                arg_sets.insert(if member < digit { &mut taken } else { &mut left }, position);
            }
        }
        Some((arg_sets.close(taken), arg_sets.close(left)))
    }
}

/// Sets the odometer's digits to the next choice whose total is in `sizes`. It gives false if choices or fuel run out.
///
/// This is a depth-first search with a level for each group. Once `started`, it resumes by backing up from the end.
fn turn(odometer: &mut [u64], share: &Share, sizes: RangeInclusive<usize>, started: bool, fuel: &mut i64) -> bool {
    let groups = odometer.len() / RECORD_LEN;
    let mut is_backing_up = started;
    // The groups before `level` have their digits, and `total` is the sum of those.
    let mut level = if started { groups } else { 0 };
    let mut total: usize = odometer.chunks(RECORD_LEN).take(level).map(|record| record[TAKEN] as usize).sum();
    while (is_backing_up || level < groups) && *fuel >= 0 {
        *fuel -= 1;
        if is_backing_up {
            let Some(previous) = level.checked_sub(1) else { return false };
            level = previous;
            total -= odometer[RECORD_LEN * level + TAKEN] as usize;
        }
        let field = |field: usize| odometer[RECORD_LEN * level + field] as usize;
        let from = if is_backing_up { field(TAKEN) + 1 } else { field(LEAST) };
        let digit = (from..=field(MOST)).find(|&taken| {
            share.can_leave(field(COUNT) - taken * share.copies)
                && total + taken + field(LATER_LEAST) <= *sizes.end()
                && total + taken + field(LATER_MOST) >= *sizes.start()
        });
        is_backing_up = digit.is_none();
        if let Some(taken) = digit {
            odometer[RECORD_LEN * level + TAKEN] = taken as u64;
            total += taken;
            level += 1;
        }
    }
    *fuel >= 0
}

/// Lays out the odometer in the argument sets' memory: the positions of `set`, group by group, and then the records.
///
/// It gives `Done` if the equation of some group has no solution.
#[inline(never)]
fn start_odometer<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    parent: S::Term,
    [set, own, others]: [ArgSet; 3],
    share: Share,
) -> SplitState {
    cx.scope.arena.charge(2 * cx.count(set));
    let mut members = cx.scope.arena.arg_sets.words.len();
    let is_grouped = push_positions(cx, parent, set);

    // Each trip gathers one group at `members`, solves its equation, and appends its record.
    let records = cx.scope.arena.arg_sets.words.len();
    while members < records {
        let count = gather_group(&mut cx.scope, parent, members..records, is_grouped);
        let arg_sets = &mut cx.scope.arena.arg_sets;
        let first = arg_sets.words[members] as usize;
        let limit = if arg_sets.contains(own, first) { count / share.copies } else { 0 };
        let others_can_take = arg_sets.contains(others, first);
        let mut solutions = (0..=limit).filter(|taken| {
            let left = count - taken * share.copies;
            left == 0 || (others_can_take && share.can_leave(left))
        });
        let Some(least) = solutions.next() else { return SplitState::Done };
        let most = solutions.next_back().unwrap_or(least);
        arg_sets.words.extend([members, count, least, most, 0, 0, 0].map(|field| field as u64));
        members += count;
    }

    // Going backwards, each record learns the least and the most that the groups after it can add.
    let mut later = [0, 0];
    let arg_sets = &mut cx.scope.arena.arg_sets;
    for record in arg_sets.words[records..].chunks_mut(RECORD_LEN).rev() {
        record[LATER_LEAST..=LATER_MOST].copy_from_slice(&later);
        later = [later[0] + record[LEAST], later[1] + record[MOST]];
    }
    let groups = (arg_sets.words.len() - records) / RECORD_LEN;
    SplitState::Odometer { share, arity: cx.terms().arity(parent), records, groups, started: false }
}

/// Appends the set's positions to the argument sets' memory, and tells whether equal arguments are neighbours there.
#[inline]
fn push_positions<S: Terms, K: ?Sized, U: ?Sized>(cx: &mut Search<'_, S, K, U>, parent: S::Term, set: ArgSet) -> bool {
    if !S::SORTED && cx.count(set) > SHORT_LIST {
        let mut members = members(cx, parent, set);
        members.sort_unstable_by_key(|member| (member.first, member.position));
        cx.scope.arena.arg_sets.words.extend(members.iter().map(|member| member.position as u64));
        return true;
    }
    let arg_sets = &mut cx.scope.arena.arg_sets;
    let mut from = 0;
    while let Some(position) = arg_sets.next(set, from) {
        arg_sets.words.push(position as u64);
        from = position + 1;
    }
    S::SORTED
}

/// Moves to the front of these words the positions whose arguments equal the first one's, keeping their order, and counts them.
#[inline]
fn gather_group<S: Terms>(scope: &mut Scope<'_, S>, parent: S::Term, words: Range<usize>, is_grouped: bool) -> usize {
    let arg_at = |scope: &Scope<'_, S>, word: usize| scope.terms.arg(parent, scope.arena.arg_sets.words[word] as usize);
    let first = arg_at(scope, words.start);
    let mut count = 1;
    for word in words.start + 1..words.end {
        if scope.same(first, arg_at(scope, word)) {
            scope.arena.arg_sets.words[words.start + count..=word].rotate_right(1);
            count += 1;
        } else if is_grouped {
            break;
        }
    }
    count
}
