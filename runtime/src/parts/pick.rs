//! Chooses one argument of a commutative application, in such a way that no match is found twice.
//!
//! Equal arguments are interchangeable. A loop that tried every position of `Plus(a, a, b)` for the `?x` of
//! `Plus(?x, ?rest*)` would find `x = a, rest = [a, b]` twice. So every commutative loop follows one rule: **of equal
//! arguments, the earliest is taken**. Here position 1 is skipped for as long as position 0 remains.
//!
//! Invariant: of each group of equal arguments, those that remain are the last ones. So the values that have been
//! taken determine the positions, two different paths through the loops take different values, and no record of
//! earlier matches is needed. All other loops and [`Search::remove`] keep the same rule. Patterns whose
//! bindings do not show every value that was taken can still repeat a match, and `seen` deals with those.

use super::groups::firsts_of_groups;
use matcher_core::v1::Search;
use matcher_core::v1::for_parts::ArgSet;
use matcher_core::{Scope, Terms};

/// The nearest position before `position` that is eligible and has an equal argument. `parent` is commutative.
#[inline(always)]
pub fn earlier_equal<S: Terms>(
    scope: &Scope<'_, S>,
    parent: S::Term,
    position: usize,
    is_eligible: impl Fn(usize) -> bool,
) -> Option<usize> {
    let terms = scope.terms;
    let is_equal = |other| scope.same(terms.arg(parent, other), terms.arg(parent, position));
    if S::SORTED {
        // Equal arguments are neighbours. If the previous one has been taken, so have all those before it.
        position.checked_sub(1).filter(|&previous| is_equal(previous) && is_eligible(previous))
    } else if terms.may_have_equal_neighbours(parent) {
        // Comparing terms may be slow in such a tree, so it comes second.
        (0..position).rfind(|&other| is_eligible(other) && is_equal(other))
    } else {
        None
    }
}

/// Whether the set holds an earlier argument equal to the one at `position`.
#[inline(always)]
pub fn has_earlier_equal<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &Search<'_, S, K, U>,
    parent: S::Term,
    set: ArgSet,
    position: usize,
) -> bool {
    earlier_equal(&cx.scope, parent, position, |other| cx.scope.arena.arg_sets.contains(set, other)).is_some()
}

/// A loop over the distinct arguments in a set.
pub struct Pick<T> {
    parent: T,
    set: ArgSet,
    /// A bit for each position that is still to be tried, among the 64 from `base` on.
    untried: u64,
    base: usize,
    /// The height of the argument sets' memory when the loop started. Each trip frees what lies above it.
    mark: usize,
    /// Whether `set` has been narrowed to the earliest argument of each group, so that none needs a test.
    is_distinct: bool,
}

impl<T: Copy> Pick<T> {
    /// Starts a loop over the arguments of `parent` that are in `set`.
    #[inline]
    pub fn new<S: Terms<Term = T>, K: ?Sized, U: ?Sized>(cx: &Search<'_, S, K, U>, parent: T, set: ArgSet) -> Self {
        let arg_sets = &cx.scope.arena.arg_sets;
        Self { parent, set, untried: arg_sets.word(set, 0), base: 0, mark: arg_sets.words.len(), is_distinct: false }
    }

    /// Gives the next position.
    #[inline(always)]
    pub fn next<S, K: ?Sized, U: ?Sized>(&mut self, cx: &mut Search<'_, S, K, U>, pattern: u32) -> Option<usize>
    where
        S: Terms<Term = T>,
    {
        cx.scope.arena.arg_sets.release(self.mark);
        loop {
            if self.untried == 0 {
                let index = cx.scope.arena.arg_sets.next(self.set, self.base + 64)? / 64;
                self.base = 64 * index;
                if !S::SORTED && !self.is_distinct {
                    self.narrow_if_worthwhile(cx);
                }
                self.untried = cx.scope.arena.arg_sets.word(self.set, index);
                continue;
            }
            let position = self.base + self.untried.trailing_zeros() as usize;
            self.untried &= self.untried - 1;
            if (!S::SORTED && self.is_distinct) || !has_earlier_equal(cx, self.parent, self.set, position) {
                return cx.go(pattern).then_some(position);
            }
        }
    }

    /// Groups the arguments by hash, once comparing them in pairs has cost about as much as that does.
    #[cold]
    fn narrow_if_worthwhile<S: Terms<Term = T>, K: ?Sized, U: ?Sized>(&mut self, cx: &mut Search<'_, S, K, U>) {
        if self.base.saturating_mul(self.base) >= 8 * cx.count(self.set) {
            self.set = firsts_of_groups(cx, self.parent, self.set, 1);
            self.mark = cx.scope.arena.arg_sets.words.len();
            self.is_distinct = true;
        }
    }
}
