//! The right side of `Mul(?x, Add(?y @ _, ?z))` to `Add(Mul(?x, ?y), Mul(?x, ?z))`, for all of a sum at once.
//!
//! The rule would fire again on each remainder `?z` that it splits off, and each of those would be made and searched.
//! The generator has shown that the remainders are normal, and that no earlier rule can match them unless `?x` holds
//! another sum. So their steps are only counted, and the tasks are those that they would leave:
//!
//! ```text
//! Mul(x, Add(a, b, c))    becomes    Add(Mul(x, a), Add(Mul(x, b), Mul(x, c)))    in two steps
//! ```

use super::{Agenda, Slot};
use crate::terms::Build;
use alloc::vec::Vec;
use matcher_core::v1::for_parts::Form;
use matcher_core::{Head, Terms, Value};

impl<S: Build> Agenda<'_, S> {
    /// Leaves the tasks for `sum(product(factor, first), product(factor, rest))`.
    pub fn distribute(&mut self, result: Slot, [product, sum]: [Head; 2], [factor, first, rest]: [Value<S::Term>; 3]) {
        let may_unroll = self.memory.may_unroll && matches!(rest.0, Form::SubsetTerm { .. });
        let scope = self.scope();
        let is_sum = |value| scope.head(value) == Some(sum);
        let has_sum = if scope.head(factor) == Some(product) { scope.args(factor).any(is_sum) } else { is_sum(factor) };
        let mut summands = Vec::from([first]);
        if may_unroll && !has_sum {
            summands.extend(scope.args(rest));
        } else {
            summands.push(rest);
        }
        self.memory.steps += summands.len() as u64 - 2;

        // Each sum has a product and then the next sum, so the slots of the products are every other one.
        let first_product = self.memory.top();
        let mut last_product = result;
        for _ in 1..summands.len() {
            last_product = self.apply(last_product, sum, [self.later; 2]).arg(1);
        }
        let mut factors = 0..0;
        for (index, &summand) in summands.iter().enumerate().rev() {
            let is_last = index + 1 == summands.len();
            self.open(if is_last { last_product } else { first_product.arg(2 * index as u32) }, product);
            // The factor is terms of the redex, which need no tasks, so the later products copy the slots of the first.
            if is_last {
                let start = self.memory.top().index();
                self.splice(product, factor);
                factors = start..self.memory.top().index();
            } else if self.may_add(factors.len()) {
                self.memory.build.stack.extend_from_within(factors.clone());
            }
            self.splice(product, summand);
            self.close();
        }
    }
}
