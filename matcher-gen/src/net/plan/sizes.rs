//! Decides how many arguments a sequence of a commutative list takes, before trying which.
//!
//! A conjunct such as `len(?xs) == len(?ys)` holds for all the subsets of one size, or for none. So the sizes are tried
//! first, with slices of the right lengths standing in for the subsets. With `n` for `Arity(t)`, `C(?xs*, ?ys*)` becomes:
//!
//! ```text
//! Range  size in 0..n+1
//! If     Guard: len(Slice(t, 0, size)) == len(Slice(t, size, n))
//! Split  taken, left from All(t), taking size arguments
//! ```
//!
//! Invariant: the stand-ins exist only inside a question, and the conjuncts are tested again on the real bindings.

use super::bindings::Binding;
use super::commutative::CommutativeList;
use super::items::{ANY_ARGUMENTS, Variadic, VariadicKind};
use super::lowering::Lowering;
use super::pool::ValueId;
use crate::model::pattern::{UNBOUNDED, Var, Vars, Width};
use crate::net::{NodeKind, Op, RegisterType};

impl Lowering<'_, '_> {
    /// Adds a loop over the sizes that the guard allows the item, if that needs more than its width, and gives the size.
    pub fn loop_over_sizes(&mut self, variadic: &Variadic, list: &CommutativeList) -> Option<ValueId> {
        let var = variadic.var.filter(|_| variadic.kind == VariadicKind::Sequence)?;
        let mut later_vars = Vec::new();
        let mut other_widths = vec![list.leftover.width()];
        for pending in &list.items {
            let sequence = self.as_variadic(&pending.item).filter(|later| later.kind == VariadicKind::Sequence);
            match sequence.and_then(|later| later.var).filter(|&later| self.is_in_guard(later)) {
                Some(later) if !later_vars.contains(&later) && self.bound(Some(later)).is_none() => {
                    later_vars.push(later)
                }
                _ => other_widths.push(pending.item.width()),
            }
        }
        let sequences: Vars = later_vars.iter().copied().chain([var]).collect();
        let conjuncts = self.conjuncts_on_lengths(var, &sequences);
        if conjuncts.is_empty() {
            return None;
        }

        let count = self.op(Op::Count, &[list.bag]);
        let zero = self.number(0);
        let size = self.loop_over_positions(zero, count);
        self.exists(|this| {
            for (index, is_tested) in this.facts.is_conjunct_tested.iter_mut().enumerate() {
                *is_tested |= !conjuncts.contains(&index);
            }
            this.stand_in(var, list.application, zero, size);
            this.stand_in_for_rest(&later_vars, other_widths.into_iter().sum(), list.application, [size, count]);
            this.test_ready_conjuncts();
        });
        Some(size)
    }

    /// Divides the positions `start..count` among the variables, leaving a number that fits `other_width`.
    fn stand_in_for_rest(
        &mut self,
        vars: &[Var],
        other_width: Width,
        application: ValueId,
        [mut start, count]: [ValueId; 2],
    ) {
        for (index, &var) in vars.iter().enumerate() {
            let takes_the_rest = index + 1 == vars.len() && other_width.most == 0;
            let end = if takes_the_rest { count } else { self.loop_over_positions(start, count) };
            self.stand_in(var, application, start, end);
            start = end;
        }
        if start != count && other_width != ANY_ARGUMENTS {
            let least = self.offset(start, other_width.least);
            self.test(Op::AtMost, &[least, count]);
            if other_width.most != UNBOUNDED {
                let most = self.offset(start, other_width.most);
                self.test(Op::AtMost, &[count, most]);
            }
        }
    }

    /// Adds a loop from `first` up to and including `last`, and gives its number.
    fn loop_over_positions(&mut self, first: ValueId, last: ValueId) -> ValueId {
        let end = self.offset(last, 1);
        let [position] = self.add_step(NodeKind::Range, &[first, end], [RegisterType::Number]);
        position
    }

    fn stand_in(&mut self, var: Var, application: ValueId, start: ValueId, end: ValueId) {
        let slice = self.op(Op::Slice, &[application, start, end]);
        self.facts.bindings[var] = Binding::Bound(slice);
    }
}
