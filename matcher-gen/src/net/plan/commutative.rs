//! Lowers argument lists whose order does not matter.
//!
//! The *cursor* of such a list is a bag: the set of the positions that no item has taken yet. Each item takes its
//! arguments out of the bag. The item with the fewest choices goes next, in the order of `ItemRank`. So
//! `C(?x, g(?y), a, ?rest*)` looks `a` up, then searches for `g(?y)`, then tries each argument for `?x`:
//!
//! ```text
//! If      Tag(t) is C
//! If      3 <= Arity(t)
//! Remove  bag = All(t) without a
//! Pick    i in bag
//! If      Tag(t[i]) is g
//! If      Arity(t[i]) is 1
//! Pick    j in bag - i
//! Found   x = t[j], y = t[i][0], rest = Subset(t, bag - i - j)
//! ```
//!
//! Invariant: of equal arguments, every step takes the earliest that is left. Permuting equal arguments therefore
//! never gives a match twice.
//!
//! | File in `commutative/` | What it decides |
//! |---|---|
//! | `ranking` | Which item goes next |
//! | `walk` | What happens between one item and the next |
//! | `known` | How an atom or a bound variable takes its arguments |
//! | `singles` | How any other item takes one argument |
//! | `compound` | How alternatives, groups and repetitions take theirs |
//!
//! Variadic items that are not yet bound are in `subsets.rs`, beside this file. The tests that end a hopeless
//! search early are in `assignment.rs`.

mod compound;
mod known;
mod ranking;
mod singles;
mod walk;

use super::choices::Goal;
use super::items::{ANY_ARGUMENTS, Item, NO_ARGUMENTS, is_bare_wildcard};
use super::lowering::Lowering;
use super::overlap::{Target, WaitingItem};
use super::pool::ValueId;
use crate::model::pattern::{Pattern, Shape, UNBOUNDED, Var, Width};
use crate::net::Op;
use std::cmp::Reverse;

/// The part of a commutative list that has not been matched yet.
#[derive(Clone)]
pub struct CommutativeList {
    /// The term whose arguments are matched.
    pub application: ValueId,
    /// The positions of the arguments that are left.
    pub bag: ValueId,
    /// The items that are left.
    pub items: Vec<PendingItem>,
    /// What may remain in the bag after them.
    pub leftover: Leftover,
    /// Whether the size of the bag is known to fit the widths of the items and the leftover.
    pub is_size_tested: bool,
    /// Whether the list can have any number of arguments.
    is_open: bool,
    /// The latest place in the pattern's text of an item that has been searched for.
    latest_searched: Option<usize>,
}

impl CommutativeList {
    /// Whether neither the items nor the leftover can take another argument.
    pub fn takes_no_more(&self) -> bool {
        self.leftover.width().most == 0 && self.items.iter().all(|pending| pending.item.width().most == 0)
    }

    /// The items that are left, as they wait to be matched against `bag`.
    fn waiting_items(&self, bag: ValueId) -> Vec<WaitingItem> {
        let target = Target::Arguments { application: self.application, bag: Some(bag) };
        self.items.iter().map(|pending| WaitingItem { item: pending.item.clone(), target }).collect()
    }
}

/// An item that has not taken its arguments yet.
#[derive(Clone)]
pub struct PendingItem {
    pub item: Item,
    /// The arguments that it can match, if a step has selected them.
    pub candidates: Option<ValueId>,
    /// Its place among the items, as they are written.
    written: usize,
}

/// What becomes of the arguments that no item takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leftover {
    /// Anonymous wildcards such as `_` and `_*` take them. Only their number matters, and it must fit this width.
    Wildcards(Width),
    /// Any number may be left, because the items are inside a compound item, and the list around it goes on.
    ForEnclosingList,
}

impl Leftover {
    /// No argument may be left.
    const NOTHING: Self = Self::Wildcards(NO_ARGUMENTS);

    /// How many arguments may be left.
    pub fn width(self) -> Width {
        match self {
            Self::Wildcards(width) => width,
            Self::ForEnclosingList => ANY_ARGUMENTS,
        }
    }
}

/// The variable, if the pattern is no more than a name for one term, perhaps of a class.
pub fn wildcard_var(pattern: &Pattern) -> Option<Var> {
    match &pattern.shape {
        Shape::Wild(var, _) => *var,
        Shape::Bind(var, inner) if is_bare_wildcard(inner) => Some(*var),
        _ => None,
    }
}

impl Lowering<'_, '_> {
    /// Matches the items against all the arguments of the application, whose arity must have been tested.
    pub fn match_commutative_list(&mut self, items: Vec<Item>, application: ValueId, goal: Goal) {
        let bag = self.op(Op::All, &[application]);
        let mut list = self.commutative_list(items, application, bag, Leftover::NOTHING);
        list.is_size_tested = true;
        self.take_in_any_order(list, goal);
    }

    /// Prepares the items for matching against `bag`. Anonymous wildcards become part of the leftover if they can.
    fn commutative_list(
        &self,
        items: Vec<Item>,
        application: ValueId,
        bag: ValueId,
        mut leftover: Leftover,
    ) -> CommutativeList {
        let mut pending_items = Vec::new();
        for (written, item) in Item::flatten_groups(items).into_iter().enumerate() {
            match leftover {
                Leftover::Wildcards(width) if self.is_anonymous_wildcard(&item) => {
                    leftover = Leftover::Wildcards([width, item.width()].into_iter().sum());
                }
                _ => pending_items.push(PendingItem { item, candidates: None, written }),
            }
        }
        // Among items of one rank, those that are common in the set go first, so that patterns share outer loops.
        pending_items.sort_by_cached_key(|pending| Reverse(self.plan.occurrences_of(&pending.item.pattern)));
        let mut widths = pending_items.iter().map(|pending| pending.item.width()).chain([leftover.width()]);
        let is_open = widths.any(|width| width.most == UNBOUNDED);
        CommutativeList {
            application,
            bag,
            items: pending_items,
            leftover,
            is_size_tested: false,
            is_open,
            latest_searched: None,
        }
    }

    /// Whether the item accepts any arguments and binds nothing, like `_` and `_*`.
    fn is_anonymous_wildcard(&self, item: &Item) -> bool {
        is_bare_wildcard(&item.pattern)
            || self.as_variadic(item).is_some_and(|variadic| variadic.var.is_none() && variadic.element.is_none())
    }
}
