//! Lowers the late conjuncts of a guard, which run from left to right once the whole pattern has matched.
//!
//! If the term of a `matches` is one of the subject's, its pattern joins the chain like any other subpattern. So `f(?x)`
//! with the guard `?x matches g(?y)` gets the very steps of `f(?x @ g(?y))`. A computed term needs a search of its own:
//!
//! ```text
//! ...    the steps for Mul(?x, ?c:Int)
//! Solve  k from log2(t[1]) matches ?k
//! If     Guard: k > 0
//! ```

use super::bindings::Binding;
use super::lowering::Lowering;
use super::pool::{Mobility, Step, ValueId};
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Pattern, Shape, Vars};
use crate::model::set::VariableKind;
use crate::model::subpattern::{Subpattern, linked_vars};
use crate::net::{NodeKind, RegisterType};

impl Lowering<'_, '_> {
    pub fn add_late_conjuncts(&mut self, conjuncts: impl Iterator<Item = Condition>) {
        // The steps for lists cannot put the sequences in order that a `Solve` has given.
        let mut solved_sequences = Vars::new();
        for conjunct in conjuncts {
            let (test, is_negated) = match &conjunct {
                Condition::Not(inner) => (&**inner, true),
                _ => (&conjunct, false),
            };
            let in_subject =
                self.as_pattern_in_subject(test).filter(|(pattern, _)| pattern.vars().is_disjoint(&solved_sequences));
            match (in_subject, conjunct.as_binding()) {
                (Some((pattern, term)), _) if is_negated => self.not_exists(|this| this.match_or_defer(&pattern, term)),
                (Some((pattern, term)), None) => self.exists(|this| this.match_or_defer(&pattern, term)),
                (Some((pattern, term)), Some(_)) => {
                    self.match_fully(&pattern, term);
                    let has_defaults = pattern.parts().any(|part| matches!(part.shape, Shape::Optional(..)));
                    self.ambiguous_choices += usize::from(has_defaults);
                }
                (None, Some((subpattern, operands))) => {
                    self.solve(&conjunct, subpattern, operands);
                    let vars = linked_vars(operands);
                    solved_sequences.extend(vars.filter(|&var| self.variable_kinds[var] == VariableKind::Sequence));
                }
                (None, None) => self.test_condition(&conjunct, Mobility::Fixed),
            }
        }
    }

    /// The pattern, with the entry's variables, and the term, if the condition is a `matches` of a term of the subject.
    fn as_pattern_in_subject(&self, condition: &Condition) -> Option<(Pattern, ValueId)> {
        let Condition::Matches(subpattern, operands) = condition else { return None };
        let Expression::Var(var) = operands[0] else { return None };
        Some((subpattern.pattern_in_entry(operands), self.bound_term(var)?))
    }

    /// Adds the loop over the solutions of a `matches`, and binds its variables.
    fn solve(&mut self, conjunct: &Condition, subpattern: &Subpattern, operands: &[Expression]) {
        let (guard, args) = self.intern_guard(conjunct);
        let outs: Vec<_> = subpattern.kinds.iter().map(|_| self.new_local(RegisterType::Value)).collect();
        self.push(Step::fixed(NodeKind::Solve(guard), args, outs.clone()));
        // Two solutions can agree with the earlier bindings in the same way.
        self.ambiguous_choices += usize::from(!subpattern.is_name());

        let always_bound = subpattern.pattern().always_bound();
        for (own, var) in linked_vars(operands).enumerate() {
            if !self.has_final_binding(var) {
                let is_certain = always_bound.contains(&own) || self.facts.bindings[var].is_certain();
                self.facts.bindings[var] = Binding::new(outs[own], is_certain);
            }
        }
    }
}
