//! Lowers a list whose head has `commutes`, or may have it, where the items have no fixed positions.
//!
//! It is matched as an ordered list, once for each order. With `commutes: [1, 2]`, `iadd(?ty, ?xs*)` becomes:
//!
//! ```text
//! If     Tag(t) is iadd
//! Range  order in 0..OrderCount(t)
//! Found  ty = t[Exchanged(t, order, 0)], xs = ExchangedSlice(t, order, 1, Arity(t))
//! ```
//!
//! Invariant: positions and cursors count in the order at hand. Only the operations here turn them into arguments.

use super::items::Item;
use super::lowering::Lowering;
use super::ordered::ArgRange;
use super::pool::ValueId;
use crate::net::{NodeKind, Op, RegisterType};

/// The arguments of an application, in some order.
#[derive(Clone, Copy)]
pub struct Arguments {
    pub application: ValueId,
    /// Without it, they are in the order of the subject.
    pub order: Option<ValueId>,
}

impl Lowering<'_, '_> {
    pub fn match_in_each_order(&mut self, items: Vec<Item>, application: ValueId) {
        let bounds = [self.number(0), self.op(Op::OrderCount, &[application])];
        let [order] = self.add_step(NodeKind::Range, &bounds, [RegisterType::Number]);
        self.ambiguous_choices += 1;
        self.match_ordered_list(items, Arguments { application, order: Some(order) });
    }

    pub fn argument(&mut self, Arguments { application, order }: Arguments, position: ValueId) -> ValueId {
        let position = order.map_or(position, |order| self.op(Op::Exchanged, &[application, order, position]));
        self.op(Op::Arg, &[application, position])
    }

    /// The arguments in the range, as a sequence or else as one term.
    pub fn slice(&mut self, ArgRange { arguments, start, end }: ArgRange, is_sequence: bool) -> ValueId {
        let Arguments { application, order } = arguments;
        match order {
            None => self.op(if is_sequence { Op::Slice } else { Op::SliceTerm }, &[application, start, end]),
            Some(order) => self.op(
                if is_sequence { Op::ExchangedSlice } else { Op::ExchangedTerm },
                &[application, order, start, end],
            ),
        }
    }
}
