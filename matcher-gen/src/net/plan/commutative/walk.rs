//! Goes through the items of a commutative list, and decides what happens between one and the next.
//!
//! Three things can. Each only saves time, so any of them can be left out without a change to the matches.
//!
//! - *Postponing.* A costly search inside one item waits until the items that can narrow it have their arguments. In
//!   `C(D(?xs*, ?ys*), D(?xs*, ?zs*))` both `D` are picked before either is split.
//! - *Pruning.* Before a choice, the search gives up if it has been in this state, or if the items cannot all be served.
//! - *Joining.* At the first choice, items that share variables are taken together, starting with the rarest.
//!
//! Invariant: nothing is pruned or joined while a search is postponed, since the bag and the bindings do not show which
//! argument that search is for.

use super::ranking::ItemRank;
use super::{CommutativeList, Leftover};
use crate::net::Op;
use crate::net::plan::choices::Goal;
use crate::net::plan::deferred::DeferredSearch;
use crate::net::plan::lowering::Lowering;
use crate::net::plan::pool::ValueId;
use crate::net::plan::visited::VisitedScope;
use crate::syntax::limits::with_stack;

impl Lowering<'_, '_> {
    /// Takes all the items, and gives the bag that is left. That has a meaning only for an enclosing list.
    pub(super) fn take_in_any_order(&mut self, mut list: CommutativeList, goal: Goal) -> ValueId {
        let mut visited = self.open_visited_scope();
        let mut is_first_choice = true;
        while let Some(next) = self.next_item(&list) {
            if self.rank(&list.items[next].item) != ItemRank::Known {
                if goal == Goal::AllMatches && self.is_rest_a_question(&list) {
                    return self.ask_for_rest(list);
                }
                self.prune_before_choice(&mut list, &mut visited, is_first_choice);
                let may_join = is_first_choice && list.is_open;
                is_first_choice = false;
                if may_join && self.take_joined_items(&self.subpatterns(&list), &mut list) {
                    continue;
                }
            }
            self.take_with_narrowing_items(next, &mut list);
        }
        self.test_leftover(&list);
        list.bag
    }

    /// Takes a list of single items, starting with the one at `first`, and gives the bag that is left.
    pub fn take_singles_starting_with(&mut self, first: usize, mut list: CommutativeList) -> ValueId {
        list.leftover = Leftover::ForEnclosingList;
        list.is_size_tested = false;
        let mut postponed = Vec::new();
        let mut next = Some(first);
        while let Some(index) = next {
            let pending = list.items.remove(index);
            list.bag = self.take_single(&pending, &mut list, &mut postponed);
            next = self.next_item(&list);
        }
        self.lower_postponed(&mut postponed);
        list.bag
    }

    /// Takes the item at `index`. If that postpones a search, it takes the items that narrow it too, and then runs it.
    fn take_with_narrowing_items(&mut self, index: usize, list: &mut CommutativeList) {
        let mut postponed = Vec::new();
        self.take_item(index, list, &mut postponed);
        while !postponed.is_empty()
            && let Some(next) = self.next_item(list)
            && self.continues_postponed(&list.items[next].item, &postponed)
        {
            self.take_item(next, list, &mut postponed);
        }
        if !postponed.is_empty() {
            self.while_waiting(list.waiting_items(list.bag), |this| this.lower_postponed(&mut postponed));
        }
    }

    /// Takes the item at `index` out of the list, and its arguments out of the bag.
    fn take_item(&mut self, index: usize, list: &mut CommutativeList, postponed: &mut Vec<DeferredSearch>) {
        let pending = list.items.remove(index);
        let item = &pending.item;
        let is_known = self.rank(item) == ItemRank::Known;
        list.bag = with_stack(|| match self.as_variadic(item) {
            Some(variadic) if is_known => self.take_known_variadic(item, &variadic, list),
            Some(variadic) => self.take_subset(&variadic, list),
            None if is_known => self.take_known_single(&item.pattern, list),
            None if item.is_single() => self.take_single(&pending, list, postponed),
            None => self.take_compound(&item.pattern, list),
        });
    }

    /// Whether one way to match the rest is as good as all: it binds nothing, and no enclosing list needs the bag.
    fn is_rest_a_question(&self, list: &CommutativeList) -> bool {
        list.leftover != Leftover::ForEnclosingList
            && list.items.iter().all(|pending| self.binds_nothing(&pending.item.pattern))
    }

    /// Goes on once if the rest of the items match in any way.
    fn ask_for_rest(&mut self, list: CommutativeList) -> ValueId {
        let bag = list.bag;
        self.exists(|this| {
            this.take_in_any_order(list, Goal::AnyMatch);
        });
        bag
    }

    /// Adds the tests that end the search here if it has been in this state before, or cannot succeed.
    fn prune_before_choice(&mut self, list: &mut CommutativeList, visited: &mut VisitedScope, is_first_choice: bool) {
        let arguments_left = self.op(Op::Subset, &[list.application, list.bag]);
        self.skip_visited_states(visited, Some(arguments_left));
        self.test_assignment_if_worthwhile(list, is_first_choice);
    }

    /// Tests that the anonymous wildcards can take what the items have left, unless that is known.
    fn test_leftover(&mut self, list: &CommutativeList) {
        let Leftover::Wildcards(width) = list.leftover else { return };
        let surely_fits = list.is_size_tested || (*self.plan.pool.op(list.bag) == Op::NoArgs && width.least == 0);
        if !surely_fits {
            let count = self.op(Op::Count, &[list.bag]);
            self.test_count(count, width);
        }
    }
}
