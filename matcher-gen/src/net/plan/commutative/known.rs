//! Takes the items of a commutative list whose values are known: atoms and bound variables.
//!
//! They need no loop. One step takes equal arguments out of the bag, or fails.

use super::CommutativeList;
use crate::model::pattern::{Pattern, Shape, UNBOUNDED};
use crate::net::plan::choices::Ambiguity;
use crate::net::plan::items::{Item, Variadic, VariadicKind};
use crate::net::plan::lowering::Lowering;
use crate::net::plan::pool::ValueId;
use crate::net::{NodeKind, Op, RegisterType, Removal};

impl Lowering<'_, '_> {
    /// Adds a step that takes the arguments for `value` out of the list's bag, and gives the bag that is left.
    fn remove(&mut self, removal: Removal, value: ValueId, list: &CommutativeList) -> ValueId {
        let args = [list.application, list.bag, value];
        let [left] = self.add_step(NodeKind::Remove(removal), &args, [RegisterType::Bag]);
        left
    }

    /// Takes an atom, or a wildcard whose variable is bound to a term. It gives the bag that is left.
    pub(super) fn take_known_single(&mut self, pattern: &Pattern, list: &CommutativeList) -> ValueId {
        let value = match (&pattern.shape, pattern.var()) {
            (Shape::Atom(atom), _) => self.op(Op::Atom(atom.clone()), &[]),
            (_, Some(var)) => self.value_of(var),
            (_, None) => unreachable!("a known item is an atom or a variable"),
        };
        // The occurrence that bound the variable may not have asked for the same class.
        if let Shape::Wild(var, sort) = pattern.shape
            && let Some(term) = self.bound(var)
        {
            self.test_sort(term, sort);
        }
        self.remove(Removal::One, value, list)
    }

    /// Takes a variadic item whose variable is bound, and gives the bag that is left.
    pub(super) fn take_known_variadic(
        &mut self,
        item: &Item,
        variadic: &Variadic,
        list: &mut CommutativeList,
    ) -> ValueId {
        let value = self.value_of(variadic.var.expect("a known variadic item has a variable"));
        list.is_size_tested = false;
        let left = match &variadic.kind {
            VariadicKind::Sequence => {
                let length = self.op(Op::Len, &[value]);
                self.test_count(length, variadic.width);
                self.remove(Removal::Elements, value, list)
            }
            VariadicKind::Operands(_) => self.remove(Removal::Operands, value, list),
            VariadicKind::Optional(default) => {
                let default = self.constant(default);
                let removal = if item.width().most == UNBOUNDED { Removal::Operands } else { Removal::One };
                let ambiguity = Ambiguity::unless(variadic.is_determined());
                let left = self.alternatives_with_cursor(2, ambiguity, |this, index| {
                    if index == 0 {
                        // The item takes nothing, which is right only if the value is the default.
                        this.test(Op::Equal, &[value, default]);
                        return Some(list.bag);
                    }
                    // This gives the value back, but makes the search note a default that the subject spells out.
                    let noted = this.op(Op::OrDefault, &[value, default]);
                    let [noted] = this.add_step(NodeKind::Let, &[noted], [RegisterType::Value]);
                    Some(this.remove(removal, noted, list))
                });
                left.unwrap_or(list.bag)
            }
        };
        if let Some(element) = &variadic.element {
            let accepted = self.select_arguments(list.application, element);
            let taken = self.op(Op::Minus, &[list.bag, left]);
            self.test_subset(taken, accepted);
        }
        left
    }
}
