//! Checks `expression matches pattern`, and links the pattern's variables with those of the entry.

use super::Checker;
use crate::model::expression::{Condition, Expression};
use crate::model::set::VariableKind;
use crate::model::subpattern::Subpattern;
use crate::syntax::parse::{Name, Syntax};

/// Where a `matches` stands.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    /// It is a conjunct of the whole guard, and so may bind new names.
    Conjunct,
    Nested,
}

impl Checker<'_> {
    pub(super) fn matches(&mut self, term: &Syntax, pattern: &Syntax, place: Place) -> Condition {
        let mut operands = vec![self.term(term)];
        let mut inner = Checker::new(self.set);
        let pattern = inner.whole_pattern(pattern);
        self.errors.append(&mut inner.errors);

        let mut inputs = Vec::new();
        let mut binds = false;
        for (var, (variable, span)) in inner.variables.iter().zip(inner.first_occurrences).enumerate() {
            let (operand, is_bound) = self.link(&Name { text: variable.name.clone(), span }, variable.kind, place);
            operands.push(operand);
            if is_bound && matches!(variable.kind, VariableKind::Term | VariableKind::Sequence) {
                inputs.push(var);
            }
            binds |= place == Place::Conjunct && (!is_bound || variable.kind == VariableKind::Sequence);
        }
        if let Some(always_bound) = &mut self.always_bound {
            always_bound.extend(pattern.always_bound().into_iter().filter_map(|var| operands[1 + var].var()));
        }
        let kinds = inner.variables.iter().map(|variable| variable.kind).collect();
        Condition::Matches(Subpattern::new(pattern, kinds, inputs, binds).into(), operands)
    }

    /// What a variable of the pattern stands for, and whether that is certain to be bound.
    fn link(&mut self, name: &Name, kind: VariableKind, place: Place) -> (Expression, bool) {
        if let Some(element) = self.use_element(name, &[kind]) {
            return (element, true);
        }
        let var = self.declare_variable(name, kind);
        let is_bound = self.always_bound.as_ref().is_none_or(|always_bound| always_bound.contains(&var));
        if !is_bound && place == Place::Nested {
            let help = "write `_`: only a `matches` that is a conjunct of the whole guard can bind a name";
            self.error_with_help(&name.span, format!("`?{}` is not bound here", name.text), help);
        }
        (Expression::Var(var), is_bound)
    }
}
