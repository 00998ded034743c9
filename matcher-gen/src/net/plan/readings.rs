//! Lowers application patterns that can read a term in two ways.
//!
//! If its head has one-identity, a pattern reads a term `t` first as it stands, and second as the head applied to `t`
//! alone. In the second reading, one item takes `t` and the others take nothing. That is worked out while planning, so
//! it needs no list at run time. `Pow(?x, ?n=1)` becomes:
//!
//! ```text
//! Join   x, n from
//!          either  If Tag(t) is Pow;  If 1 <= Arity(t);  If Arity(t) <= 2
//!                  Yield t[0], OrDefault(SliceTerm(t, 1, Arity(t)), 1)
//!          or      Yield t, 1
//! Found  x, n
//! ```
//!
//! The language restricts the second reading of a term that already has the head. It may go only to a plain wildcard
//! that stands directly as an argument, or to an application pattern with a named head.
//!
//! A pattern `?f(...)` has two readings of another kind: its list is commutative only if the subject's head is.
//!
//! Invariant: each reading is one branch of the same join, so the rest of the pattern is still lowered only once.

use super::choices::Ambiguity;
use super::items::Item;
use super::lowering::Lowering;
use super::pool::ValueId;
use crate::model::analysis::is_determined;
use crate::model::pattern::{Pattern, Shape, Width};
use crate::net::{Case, Op};
use matcher_rt::Head;
use matcher_rt::v1::tag;

/// A term that is read as the only argument of `head`.
#[derive(Clone, Copy)]
struct SoleArgument {
    term: ValueId,
    head: Head,
}

fn can_take_one(width: Width) -> bool {
    (width.least..=width.most).contains(&1)
}

/// The indices of the items that can take the only argument while all the others take nothing.
fn possible_takers(items: &[Item]) -> Vec<usize> {
    let least_of_all: usize = items.iter().map(|item| item.width().least).sum();
    let is_taker = |width: Width| can_take_one(width) && width.least == least_of_all;
    (0..items.len()).filter(|&index| is_taker(items[index].width())).collect()
}

impl Lowering<'_, '_> {
    /// Matches a pattern for which `is_lowered_twice` holds.
    pub fn match_both_readings(&mut self, pattern: &Pattern, term: ValueId) {
        self.duplication_depth += 1;
        match pattern.shape {
            Shape::Apply(head, _) => self.match_with_one_identity(pattern, head, term),
            _ => self.match_any_head(pattern, term),
        }
        self.duplication_depth -= 1;
    }

    /// Matches `?f(...)` as a commutative list if the term's head is commutative, and as an ordered one if not.
    fn match_any_head(&mut self, pattern: &Pattern, term: ValueId) {
        self.alternatives(2, Ambiguity::Impossible, |this, index| {
            let is_commutative = index == 0;
            if is_commutative {
                this.test(Op::IsCommutative, &[term]);
            } else {
                this.test_not(Op::IsCommutative, &[term]);
            }
            this.match_application(pattern, term, is_commutative);
        });
    }

    /// Adds a branch for the first reading, and one for each item that can take the term in the second.
    fn match_with_one_identity(&mut self, pattern: &Pattern, head: Head, term: ValueId) {
        let items = Item::arguments(pattern, self.signature);
        let takers = possible_takers(&items);
        // In normal form the head never has exactly one argument, so a list that needs that has no first reading.
        let first_readings = if pattern.list_width(self.signature) == Width::ONE { 0 } else { 1 };
        let ambiguity = Ambiguity::unless(is_determined(pattern));
        self.alternatives(first_readings + takers.len(), ambiguity, |this, index| {
            if index < first_readings {
                this.match_application(pattern, term, this.signature.laws(head).commutative);
            } else {
                this.match_second_reading(&items, takers[index - first_readings], SoleArgument { term, head });
            }
        });
    }

    /// Gives the argument to the item with the index `taker`, and nothing to the others.
    fn match_second_reading(&mut self, items: &[Item], taker: usize, argument: SoleArgument) {
        self.take_sole_argument(&items[taker], argument);
        for (index, item) in items.iter().enumerate() {
            if index != taker {
                self.take_nothing(&item.pattern);
            }
        }
    }

    /// Gives the argument to an item that stands directly in the list.
    fn take_sole_argument(&mut self, item: &Item, argument: SoleArgument) {
        let SoleArgument { term, head } = argument;
        if item.pattern.is_plain() && item.associative_head.is_some() {
            // If the term has several operands of this head, the first reading already gives the item all of them.
            let value = self.lift(term);
            let operand_count = self.op(Op::Width(head), &[value]);
            self.test_count(operand_count, Width::ONE);
        }
        match &item.pattern.shape {
            Shape::Optional(var, sort, default) => {
                self.test_sort(term, *sort);
                let taken = self.lift(term);
                let value = self.or_default(taken, default);
                self.bind(*var, value);
            }
            Shape::Wild(..) | Shape::Apply(..) | Shape::Atom(_) => self.match_or_defer(&item.pattern, term),
            _ => self.take_sole_argument_indirectly(&item.pattern, argument),
        }
    }

    /// Gives the argument to any other item, or to a part of one. No wildcard here stands directly in the list.
    fn take_sole_argument_indirectly(&mut self, pattern: &Pattern, argument: SoleArgument) {
        let term = argument.term;
        match &pattern.shape {
            // An application may take a term that has the head. The other two take only atoms.
            Shape::Apply(..) | Shape::Atom(_) | Shape::Wild(_, Some(_)) => self.match_or_defer(pattern, term),
            Shape::Bind(var, inner) => {
                let value = if inner.takes_one() { term } else { self.op(Op::One, &[term]) };
                self.bind(Some(*var), value);
                self.take_sole_argument_indirectly(inner, argument);
            }
            Shape::Alt(options) => {
                let options: Vec<_> = options.iter().filter(|option| can_take_one(option.width(false))).collect();
                self.alternatives(options.len(), Ambiguity::Possible, |this, index| {
                    this.take_sole_argument_indirectly(options[index], argument);
                });
            }
            Shape::Group(_) => self.take_sole_argument_in_group(&Item::nested(pattern), argument),
            Shape::Repeat(body, ..) => {
                self.test_has_other_head(argument);
                self.take_sole_argument_indirectly(body, argument);
            }
            _ => {
                self.test_has_other_head(argument);
                self.match_or_defer(pattern, term);
            }
        }
    }

    /// Adds a branch for each member of a group that can take the argument while the others take nothing.
    fn take_sole_argument_in_group(&mut self, members: &[Item], argument: SoleArgument) {
        let takers = possible_takers(members);
        self.alternatives(takers.len(), Ambiguity::Possible, |this, branch| {
            for (index, member) in members.iter().enumerate() {
                if index == takers[branch] {
                    this.take_sole_argument_indirectly(&member.pattern, argument);
                } else {
                    this.take_nothing(&member.pattern);
                }
            }
        });
    }

    /// Tests that the term is not itself an application of the head that it is read under.
    fn test_has_other_head(&mut self, argument: SoleArgument) {
        let key = self.op(Op::Tag, &[argument.term]);
        self.test_not(Op::Is(Case::Tag(tag::of_head(argument.head))), &[key]);
    }

    /// Binds the variables of a pattern that takes no argument. The pattern must be able to do so.
    fn take_nothing(&mut self, pattern: &Pattern) {
        match &pattern.shape {
            Shape::Optional(var, _, default) => {
                let default = self.constant(default);
                self.bind(*var, default);
            }
            Shape::Bind(var, inner) => {
                self.take_nothing(inner);
                let empty = self.op(Op::Empty, &[]);
                self.bind(Some(*var), empty);
            }
            Shape::Group(members) => {
                for member in members {
                    self.take_nothing(member);
                }
            }
            _ if pattern.is_nameless() => {}
            // What is left is `|` or a repetition. The latter has one more option, which is to skip its body.
            shape => {
                let options: Vec<_> = pattern.children().iter().filter(|inner| inner.width(false).least == 0).collect();
                let count = if matches!(shape, Shape::Repeat(..)) { options.len() + 1 } else { options.len() };
                self.alternatives(count, Ambiguity::Possible, |this, index| {
                    if let Some(option) = options.get(index) {
                        this.take_nothing(option);
                    }
                });
            }
        }
    }
}
