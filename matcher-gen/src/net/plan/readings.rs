//! Lowers applications that a term can match in two ways.
//!
//! Under one-identity, the second reading has one argument. So one item takes the term and the others take nothing,
//! which needs no list at run time.

use super::flexible::Item;
use super::lowering::Lowering;
use super::pool::ValueId;
use crate::model::analysis::is_determined;
use crate::model::pattern::{Pattern, Shape, Width};
use crate::net::nodes::{Case, Op};
use matcher_rt::Head;
use matcher_rt::v1::tag;

/// The term that is read as the only argument of `head`.
#[derive(Clone, Copy)]
struct Only {
    term: ValueId,
    head: Head,
}

fn can_take_one(width: Width) -> bool {
    (width.least..=width.most).contains(&1)
}

/// The items that can take the only argument while the others take nothing.
fn takers(items: &[Item]) -> Vec<usize> {
    let least: usize = items.iter().map(|item| item.width().least).sum();
    (0..items.len())
        .filter(|&index| can_take_one(items[index].width()) && items[index].width().least == least)
        .collect()
}

impl Lowering<'_, '_> {
    pub fn both_readings(&mut self, pattern: &Pattern, term: ValueId) {
        let Shape::Apply(head, _) = pattern.shape else {
            self.alternatives(2, false, |this, index| {
                if index == 0 {
                    this.test(Op::IsCommutative, &[term])
                } else {
                    this.test_not(Op::IsCommutative, &[term])
                }
                this.application(pattern, term, index == 0);
                None
            });
            return;
        };
        let items = Item::arguments(pattern, self.signature);
        let takers = takers(&items);
        // With exactly one argument, the application itself is not in normal form.
        let own = usize::from(pattern.list_width(self.signature) != Width::ONE);
        self.alternatives(own + takers.len(), !is_determined(pattern), |this, index| {
            match index.checked_sub(own) {
                None => this.application(pattern, term, this.signature.laws(head).commutative),
                Some(taker) => this.give(&items, takers[taker], Only { term, head }),
            }
            None
        });
    }

    fn give(&mut self, items: &[Item], taker: usize, only: Only) {
        self.take_only(&items[taker], only);
        let others = items.iter().enumerate().filter(|&(index, _)| index != taker);
        others.for_each(|(_, item)| self.take_nothing(&item.pattern));
    }

    fn take_only(&mut self, item: &Item, only @ Only { term, head }: Only) {
        if item.pattern.is_plain() && item.absorbs.is_some() {
            // The first reading already gives it all the operands of an application of `head`.
            let value = self.lift(term);
            let width = self.op(Op::Width(head), &[value]);
            self.test_count(width, Width::ONE);
        }
        match &item.pattern.shape {
            Shape::Optional(var, sort, default) => {
                self.test_sort(term, *sort);
                let args = [self.lift(term), self.constant(default)];
                let value = self.op(Op::OrDefault, &args);
                self.bind(*var, value);
            }
            Shape::Wild(..) | Shape::Apply(..) | Shape::Atom(_) => self.one(&item.pattern, term),
            _ => self.take_indirectly(&item.pattern, only),
        }
    }

    /// As `take_only`, where a wildcard does not stand directly as an argument.
    fn take_indirectly(&mut self, pattern: &Pattern, only @ Only { term, head }: Only) {
        match &pattern.shape {
            Shape::Apply(..) | Shape::Atom(_) | Shape::Wild(_, Some(_)) => self.one(pattern, term),
            Shape::Bind(var, inner) => {
                let value = if inner.takes_one() { term } else { self.op(Op::One, &[term]) };
                self.bind(Some(*var), value);
                self.take_indirectly(inner, only);
            }
            Shape::Alt(options) => {
                let options: Vec<_> = options.iter().filter(|option| can_take_one(option.width(false))).collect();
                self.alternatives(options.len(), true, |this, index| {
                    this.take_indirectly(options[index], only);
                    None
                });
            }
            Shape::Group(_) => {
                let items = Item::inner(pattern);
                let takers = takers(&items);
                self.alternatives(takers.len(), true, |this, taker| {
                    for (index, item) in items.iter().enumerate() {
                        if index == takers[taker] {
                            this.take_indirectly(&item.pattern, only)
                        } else {
                            this.take_nothing(&item.pattern)
                        }
                    }
                    None
                });
            }
            shape => {
                let key = self.op(Op::Tag, &[term]);
                self.test_not(Op::Is(Case::Tag(tag::of_head(head))), &[key]);
                if let Shape::Repeat(body, ..) = shape {
                    self.take_indirectly(body, only)
                } else {
                    self.one(pattern, term)
                }
            }
        }
    }

    /// The pattern can take nothing.
    fn take_nothing(&mut self, pattern: &Pattern) {
        let can = |inner: &&Pattern| inner.width(false).least == 0;
        let options: Vec<_> = pattern.children().iter().filter(can).collect();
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
            Shape::Group(items) => items.iter().for_each(|item| self.take_nothing(item)),
            _ if pattern.is_nameless() => {}
            // What is left is `|`, or a repetition, whose last option is to make no trip.
            shape => {
                self.alternatives(
                    options.len() + usize::from(matches!(shape, Shape::Repeat(..))),
                    true,
                    |this, index| {
                        options.get(index).inspect(|option| this.take_nothing(option));
                        None
                    },
                );
            }
        }
    }
}
