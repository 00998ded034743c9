//! Lowers two single items that commute, as compilers' rules have them, without any set of positions.
//!
//! They are the whole list of a commutative head, or those that `commutes` names.
//!
//! With a commutative `Add` of arity 2, `Add(?x, Neg(?x))` becomes:
//!
//! ```text
//! If      Tag(t) is Add
//! If      Arity(t) is 2
//! Orders  first, second of t[0] and t[1]
//! If      ...  first is Neg(_)
//! If      EqualTerms(first[0], second)
//! ```
//!
//! The more selective item takes `first`, so that the patterns which share the loop also share a switch on its head.
//!
//! Invariant: the loop gives equal arguments in one order only, so two trips never match the same terms alike.

use super::deferred::DeferredSearch;
use super::items::Item;
use super::lowering::Lowering;
use super::pool::ValueId;
use crate::model::analysis::{is_determined, pair};
use crate::model::pattern::{Pattern, Shape};
use crate::net::{NodeKind, Op, RegisterType};
use std::cmp::Reverse;

/// The trips of these loops are not counted as work, so a chain has only this many. Further lists are searched.
const MOST_PAIRS: usize = 8;

/// A loop over two orders, whose items do not show in the bindings which order they took.
pub struct AmbiguousPair {
    items: [Pattern; 2],
    /// The arguments in the order of the subject.
    args: [ValueId; 2],
    /// The one that the first item takes on this trip.
    first: ValueId,
}

/// The pattern inside any names that are given to it.
fn without_names(pattern: &Pattern) -> &Pattern {
    match &pattern.shape {
        Shape::Bind(_, inner) => without_names(inner),
        _ => pattern,
    }
}

impl Lowering<'_, '_> {
    /// The positions of the two items that commute, if the application is lowered as a pair. It counts towards the limit.
    pub fn take_as_pair(&mut self, pattern: &Pattern) -> Option<[usize; 2]> {
        let positions = pair(pattern, self.signature).filter(|_| self.pair_count < MOST_PAIRS)?;
        self.pair_count += 1;
        Some(positions)
    }

    /// Matches the other items, and defers the loop over the two orders. Two equal items need none.
    pub fn match_or_defer_pair(&mut self, items: Vec<Item>, application: ValueId, positions: [usize; 2]) {
        let pair = positions.map(|position| items[position].clone());
        let has_two_orders = pair[0] != pair[1];
        for (position, item) in items.iter().enumerate() {
            if !has_two_orders || !positions.contains(&position) {
                let arg = self.fixed_argument(application, position);
                self.match_or_defer(&item.pattern, arg);
            }
        }
        if has_two_orders {
            self.deferred.push(DeferredSearch::Pair { items: pair.into(), application, positions });
        }
    }

    /// Adds the loop over the two orders, and the tests of the items in it.
    pub fn match_pair(&mut self, mut items: Vec<Item>, application: ValueId, positions: [usize; 2]) {
        let args = positions.map(|position| self.fixed_argument(application, position));
        if let Some((index, known)) = self.known_item(&items) {
            let [other] = self.add_step(NodeKind::Partner, &[known, args[0], args[1]], [RegisterType::Term]);
            return self.match_or_defer(&items[1 - index].pattern, other);
        }
        items.sort_by_key(|item| match without_names(&item.pattern).shape {
            Shape::Apply(head, _) => Reverse((2, head.0)),
            Shape::Atom(_) => Reverse((1, 0)),
            _ => Reverse((0, 0)),
        });
        let [first, second] = [&items[0].pattern, &items[1].pattern];
        let is_ambiguous = !is_determined(first) && !is_determined(second) && !self.are_disjoint(first, second);
        let ordered = self.add_step(NodeKind::Orders, &args, [RegisterType::Term; 2]);
        if is_ambiguous {
            self.ambiguous_choices += 1;
            self.ambiguous_pairs.push(AmbiguousPair {
                items: [first.clone(), second.clone()],
                args,
                first: ordered[0],
            });
        }
        for (item, arg) in items.iter().zip(ordered) {
            self.match_or_defer(&item.pattern, arg);
        }
    }

    /// The index and the term of an item that is only a bound variable. The pair then needs no loop.
    pub fn known_item(&self, items: &[Item]) -> Option<(usize, ValueId)> {
        items.iter().enumerate().find_map(|(index, item)| match item.pattern.shape {
            Shape::Wild(Some(var), None) => Some((index, self.bound_term(var)?)),
            _ => None,
        })
    }

    /// Ends a chain whose only ambiguous choices are orders of pairs with tests that make them unambiguous.
    ///
    /// `Add(Const(_, ?c), Const(_, ?d))` finds `c = d = 1` in both orders of `Add(Const(a, 1), Const(b, 1))`. So a match
    /// in the exchanged order counts only if the given order does not match with the same bindings.
    pub fn prefer_given_orders(&mut self) {
        let pairs = std::mem::take(&mut self.ambiguous_pairs);
        let mut parts = pairs.iter().flat_map(|pair| &pair.items).flat_map(Pattern::parts);
        let is_settled = |part: &Pattern| {
            let is_rigid = matches!(part.shape, Shape::Atom(_) | Shape::Wild(..) | Shape::Bind(..) | Shape::Apply(..));
            let has_views = part.is_associative(self.signature) || part.has_second_reading(self.signature);
            is_rigid && !has_views && part.var().is_none_or(|var| self.bound_term(var).is_some())
        };
        if pairs.len() != self.ambiguous_choices || !parts.all(is_settled) {
            return;
        }
        for AmbiguousPair { items, args, first } in &pairs {
            self.not_exists(|this| {
                this.test_not(Op::EqualTerms, &[*first, args[0]]);
                this.match_or_defer(&items[0], args[0]);
                this.match_or_defer(&items[1], args[1]);
            });
        }
        self.ambiguous_choices = 0;
    }

    fn fixed_argument(&mut self, application: ValueId, position: usize) -> ValueId {
        let position = self.number(position);
        self.op(Op::Arg, &[application, position])
    }

    /// Whether it is plain that no term matches both patterns. Then only one order can match.
    fn are_disjoint(&self, left: &Pattern, right: &Pattern) -> bool {
        let [left, right] = [left, right].map(without_names);
        if left.has_second_reading(self.signature) || right.has_second_reading(self.signature) {
            return false;
        }
        match (&left.shape, &right.shape) {
            (Shape::Apply(left, _), Shape::Apply(right, _)) => left != right,
            (Shape::Apply(..), Shape::Wild(_, Some(_))) => true,
            _ => false,
        }
    }
}
