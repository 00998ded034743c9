//! Takes an item of a commutative list that has items inside: `?xs @ (a, _)`, `p | q`, `p?`, `p*` or `p+`.
//!
//! The inside is a commutative list of its own, which takes from the same bag and hands back what it leaves.

use super::{CommutativeList, Leftover};
use crate::model::pattern::{Pattern, Shape, UNBOUNDED};
use crate::net::Op;
use crate::net::plan::choices::{Ambiguity, Goal};
use crate::net::plan::items::Item;
use crate::net::plan::lowering::Lowering;
use crate::net::plan::pool::ValueId;
use crate::net::plan::repetition::Repetition;

impl Lowering<'_, '_> {
    /// Takes a compound item, whose inside is a commutative list of its own. It gives the bag that is left.
    pub(super) fn take_compound(&mut self, pattern: &Pattern, list: &mut CommutativeList) -> ValueId {
        let CommutativeList { application, bag, .. } = *list;
        let leftover = if list.takes_no_more() { Leftover::NOTHING } else { Leftover::ForEnclosingList };
        list.is_size_tested = false;
        match &pattern.shape {
            Shape::Bind(var, inner) => {
                let left = self.take_nested(Item::nested(inner), application, bag, leftover);
                let taken = self.op(Op::Minus, &[bag, left]);
                let subset = self.op(Op::Subset, &[application, taken]);
                self.bind(Some(*var), subset);
                left
            }
            Shape::Repeat(body, least, UNBOUNDED) => {
                let repetition = Repetition { body, least: *least, application, start: bag };
                self.take_repetition(repetition, leftover)
            }
            // What is left is `p | q` or `p?`.
            _ => {
                let options = Item::options(pattern);
                let left = self.alternatives_with_cursor(options.len(), Ambiguity::Possible, |this, index| {
                    Some(this.take_nested(options[index].clone(), application, bag, leftover))
                });
                left.unwrap_or(bag)
            }
        }
    }

    /// Takes `p*` or `p+`, and gives the bag that is left.
    fn take_repetition(&mut self, repetition: Repetition<'_>, leftover: Leftover) -> ValueId {
        let Repetition { body, application, start, .. } = repetition;
        let must_take_all = leftover == Leftover::NOTHING;
        if must_take_all && body.takes_one() {
            // Every argument has to match the body, so one order of taking them is enough.
            return self.repeat(repetition, None, |this, bag| {
                this.test_not(Op::IsEmpty, &[bag]);
                let position = this.op(Op::Lowest, &[bag]);
                this.take_argument(body, application, bag, position)
            });
        }
        if must_take_all {
            self.test_enough_for_repetition(body, application, start);
        }
        self.repeat(repetition, None, |this, bag| {
            this.take_nested(Item::nested(body), application, bag, Leftover::ForEnclosingList)
        })
    }

    /// Takes the items inside a compound item out of `bag`, and gives the bag that is left.
    fn take_nested(&mut self, items: Vec<Item>, application: ValueId, bag: ValueId, leftover: Leftover) -> ValueId {
        let list = self.commutative_list(items, application, bag, leftover);
        let left = self.take_in_any_order(list, Goal::AllMatches);
        match leftover {
            Leftover::ForEnclosingList => left,
            // The nested list's own anonymous wildcards have taken whatever it left.
            Leftover::Wildcards(_) => self.op(Op::NoArgs, &[]),
        }
    }

    /// Matches the pattern against the argument at `position`, and gives the bag without it.
    fn take_argument(&mut self, pattern: &Pattern, application: ValueId, bag: ValueId, position: ValueId) -> ValueId {
        let arg = self.op(Op::Arg, &[application, position]);
        self.match_fully(pattern, arg);
        self.op(Op::Without, &[bag, position])
    }
}
