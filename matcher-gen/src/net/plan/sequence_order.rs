//! Decides in which order a guard sees a sequence that occurs in both an ordered and a commutative list.
//!
//! A conjunct runs when its variables are first bound, so it sees the occurrence that a plain matcher meets first. In
//! `f(C(?xs*), g(?xs*))` that is the unordered one, and `h(?xs)` in the guard splices it in printed order. The plan
//! may take the occurrences the other way round. So such a conjunct waits for the whole pattern, by when the binding
//! is ordered, and forgets that order again if it must:
//!
//! ```text
//! ...  the steps for the pattern
//! If   Guard: h(Unordered(xs)) == h(a, b)
//! ```

use super::bindings::Binding;
use super::lowering::Lowering;
use super::pool::Mobility;
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Pattern, Shape, Var, Vars};
use crate::model::set::VariableKind;
use crate::net::Op;
use crate::syntax::limits::with_stack;
use indexmap::IndexMap;
use matcher_rt::Signature;

/// The sequence variables of a pattern that have both kinds of occurrence.
#[derive(Default)]
pub struct MixedSequences {
    all: Vars,
    /// Those whose first occurrence is in a commutative list.
    first_unordered: Vars,
}

impl MixedSequences {
    pub fn of(pattern: &Pattern, kinds: &[VariableKind], signature: &Signature) -> Self {
        let mut occurrences = Occurrences { signature, are_unordered: IndexMap::new() };
        occurrences.collect(pattern, false);
        let mut mixed = Self::default();
        for (var, are_unordered) in occurrences.are_unordered {
            if kinds[var] == VariableKind::Sequence && are_unordered.contains(&true) && are_unordered.contains(&false) {
                mixed.all.insert(var);
                mixed.first_unordered.extend(are_unordered[0].then_some(var));
            }
        }
        mixed
    }

    /// Divides conjuncts into those that can run as soon as their variables are bound, and those that must wait.
    pub fn divide(&self, conjuncts: impl Iterator<Item = Condition>) -> (Vec<Condition>, Vec<Condition>) {
        let mut is_any_waiting = false;
        conjuncts.partition(|conjunct| {
            // The user's code may rely on the conjuncts to its left, so it stays behind them.
            let must_wait = self.is_order_read_by(conjunct) || (is_any_waiting && conjunct.calls_hooks());
            is_any_waiting |= must_wait;
            !must_wait
        })
    }

    fn is_order_read_by(&self, conjunct: &Condition) -> bool {
        let is_mixed = |part: &Expression| matches!(part, Expression::Var(var) if self.all.contains(var));
        match conjunct {
            // These two build nothing from the sequence, and they narrow the search.
            Condition::FreeOf([Expression::Var(_), needle]) => needle.parts().any(is_mixed),
            Condition::Equal([Expression::Var(_), Expression::Var(_)]) => false,
            _ => conjunct.expressions().any(is_mixed),
        }
    }
}

/// The occurrences of each variable, in the order in which a plain matcher meets them.
struct Occurrences<'s> {
    signature: &'s Signature,
    are_unordered: IndexMap<Var, Vec<bool>>,
}

impl Occurrences<'_> {
    fn collect(&mut self, pattern: &Pattern, is_in_commutative_list: bool) {
        let mut parts: Vec<_> = pattern.children().iter().collect();
        let are_parts_unordered = match pattern.shape {
            Shape::Apply(head, _) => self.signature.laws(head).commutative,
            // Only the subject tells what kind of list this is, or which alternative binds, so these do not count.
            Shape::AnyHead(..) | Shape::Alt(_) => return,
            _ => is_in_commutative_list,
        };
        if matches!(pattern.shape, Shape::Apply(..)) && are_parts_unordered {
            // In a commutative list, the items that take one argument are tried first.
            parts.sort_by_key(|item| !item.takes_one());
        }
        with_stack(|| parts.into_iter().for_each(|part| self.collect(part, are_parts_unordered)));
        if let Shape::Bind(var, _) = pattern.shape {
            self.are_unordered.entry(var).or_default().push(is_in_commutative_list);
        }
    }
}

impl Lowering<'_, '_> {
    /// Tests the conjuncts that [`MixedSequences::divide`] made wait. The whole pattern must have been lowered.
    pub fn test_waiting_conjuncts(&mut self, conjuncts: &[Condition], mixed: &MixedSequences) {
        if conjuncts.is_empty() {
            return;
        }
        let final_bindings = self.facts.bindings.clone();
        for &var in &mixed.first_unordered {
            if let Some(sequence) = self.bound(Some(var)) {
                self.facts.bindings[var] = Binding::Bound(self.op(Op::Unordered, &[sequence]));
            }
        }
        for conjunct in conjuncts {
            self.test_condition(conjunct, Mobility::Fixed);
        }
        self.facts.bindings = final_bindings;
    }
}
