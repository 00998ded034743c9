//! Tests that end a hopeless search of a commutative list early.
//!
//! Backtracking can take factorial time to find that five items cannot share four suitable arguments. A bipartite
//! matching of items to arguments finds it in polynomial time. `C(g(?u), g(?v), h(?x), h(?y), f(?z))` becomes:
//!
//! ```text
//! ...     the tests of the head and the arity
//! Select  for_u = the arguments of t that match g(?u)
//! ...     the same for the other four items
//! If      CanAssign(All(t), for_u, for_v, for_x, for_y, for_z)
//! Pick    i in Meet(All(t), for_u)
//! ...     the rest of the search, in which each item tries only its own candidates
//! ```
//!
//! Invariant: each test here is a necessary condition, so leaving it out changes no result. It is not a sufficient
//! one, because the items may disagree on a variable that they share.

use super::choices::Ambiguity;
use super::commutative::{CommutativeList, wildcard_var};
use super::items::Item;
use super::lowering::Lowering;
use super::pool::ValueId;
use crate::model::pattern::{Pattern, Shape, Width};
use crate::net::Op;

/// While this many single items are left, the bipartite test comes before each choice.
const SINGLES_WORTH_TESTING_EACH_CHOICE: usize = 5;
/// With fewer items, the test comes only before the first choice, and only if this many of them are selective.
const SINGLES_WORTH_TESTING_ONCE: usize = 3;
/// Even then it is skipped for a bag of at most this many arguments, where searching is cheaper than the test.
const FEW_ARGUMENTS: usize = 8;
/// The candidates of a repeated group are counted only if it has at most this many items.
const MOST_ITEMS_COUNTED_IN_GROUP: usize = 5;

impl Lowering<'_, '_> {
    /// Adds the bipartite test before a choice, if it is likely to save more than it costs.
    pub fn test_assignment_if_worthwhile(&mut self, list: &mut CommutativeList, is_first_choice: bool) {
        if self.lookahead_depth > 1 {
            return;
        }
        let singles: Vec<_> = list.items.iter().map(|pending| &pending.item).filter(|item| item.is_single()).collect();
        let selective: Vec<_> = singles.iter().filter(|item| self.is_selective(&item.pattern)).collect();
        // The matches of a table are remembered, so a search through a few tables fails soon enough.
        let costly_count = selective.iter().filter(|item| !self.is_worth_a_table(&item.pattern)).count();

        if singles.len() >= SINGLES_WORTH_TESTING_EACH_CHOICE && !selective.is_empty() {
            self.test_assignment(list);
        } else if is_first_choice && costly_count >= SINGLES_WORTH_TESTING_ONCE {
            self.test_assignment_unless_few_arguments(list);
        }
    }

    /// Whether a single item may refuse an argument. Only a variable with no class and no conjunct of its own cannot.
    fn is_selective(&self, pattern: &Pattern) -> bool {
        match wildcard_var(pattern) {
            Some(var) => matches!(pattern.shape, Shape::Wild(_, Some(_))) || self.has_own_conjunct(var),
            None => true,
        }
    }

    /// Goes on if every single item can have an argument of its own. It leaves each with its candidates.
    fn test_assignment(&mut self, list: &mut CommutativeList) {
        let mut args = vec![list.bag];
        for pending in list.items.iter_mut().filter(|pending| pending.item.is_single()) {
            let candidates = match pending.candidates {
                Some(candidates) => candidates,
                None => self.select_arguments(list.application, &pending.item.pattern),
            };
            pending.candidates = Some(candidates);
            args.push(candidates);
        }
        self.test(Op::CanAssign, &args);
    }

    /// Goes on if the bag is small, or else if it passes the bipartite test.
    fn test_assignment_unless_few_arguments(&mut self, list: &CommutativeList) {
        let count = self.op(Op::Count, &[list.bag]);
        self.alternatives(2, Ambiguity::Impossible, |this, index| {
            if index == 0 {
                this.test_count(count, Width { least: 0, most: FEW_ARGUMENTS });
            } else {
                // The candidates exist only within this branch, so the list itself must not keep them.
                this.test_assignment(&mut list.clone());
            }
        });
    }

    /// Tests by counting whether repetitions of `body` can take the whole bag, if `body` is a group of single items.
    ///
    /// For `(g(?x), h(_))*`, the bag's size must be even, and at least half of its arguments must match each item.
    pub fn test_enough_for_repetition(&mut self, body: &Pattern, application: ValueId, bag: ValueId) {
        let items = Item::nested(body);
        if !items.iter().all(Item::is_single) {
            return;
        }
        let bag_size = self.op(Op::Count, &[bag]);
        self.test(Op::IsMultiple(items.len()), &[bag_size]);
        if self.lookahead_depth > 0 || items.len() > MOST_ITEMS_COUNTED_IN_GROUP {
            return;
        }
        for item in &items {
            let matching = self.select_arguments(application, &item.pattern);
            let candidates = self.op(Op::Meet, &[bag, matching]);
            let candidate_count = self.op(Op::Count, &[candidates]);
            // This is `candidate_count * items.len()`. The net has no multiplication.
            let mut largest_bag = candidate_count;
            for _ in 1..items.len() {
                largest_bag = self.op(Op::Add, &[largest_bag, candidate_count]);
            }
            self.test(Op::AtMost, &[bag_size, largest_bag]);
        }
    }
}
