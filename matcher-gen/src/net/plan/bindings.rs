//! What is known of a pattern's variables at a point of its chain.
//!
//! Binding happens while planning, and costs nothing at run time. The first occurrence of a variable only notes which
//! value it stands for. Each later occurrence adds a test against that value. So in `f(?x, ?x)` the first `?x` notes
//! `x = t[0]`, and the second adds `If EqualTerms(t[0], t[1])`.

use super::lowering::Lowering;
use super::pool::ValueId;
use crate::model::pattern::{Pattern, Var};
use crate::model::set::VariableKind;
use crate::net::Op;

/// What a variable stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    /// No occurrence has been matched.
    Unbound,
    /// A term of the subject, or a value that is present.
    Bound(ValueId),
    /// A value that may be absent at run time, because only some ways through an alternative or a repetition bind it.
    Maybe(ValueId),
}

impl Binding {
    /// A binding to `id`, which may be absent at run time unless it `is_certain`.
    pub fn new(id: ValueId, is_certain: bool) -> Self {
        if is_certain { Self::Bound(id) } else { Self::Maybe(id) }
    }

    pub fn is_certain(self) -> bool {
        matches!(self, Self::Bound(_))
    }

    fn id(self) -> Option<ValueId> {
        match self {
            Self::Unbound => None,
            Self::Bound(id) | Self::Maybe(id) => Some(id),
        }
    }
}

/// What the steps so far have established. Each branch of an alternative works on its own copy.
#[derive(Clone)]
pub struct Facts {
    /// The binding of each variable.
    pub bindings: Vec<Binding>,
    /// For each conjunct of the guard, whether it is known to hold.
    pub is_conjunct_tested: Vec<bool>,
    /// The terms that have been found to be symbols.
    pub symbols: Vec<ValueId>,
}

impl Facts {
    /// The facts before the first step.
    pub fn new(variable_count: usize, conjunct_count: usize) -> Self {
        Self {
            bindings: vec![Binding::Unbound; variable_count],
            is_conjunct_tested: vec![false; conjunct_count],
            symbols: Vec::new(),
        }
    }
}

impl Lowering<'_, '_> {
    /// What the variable is certainly bound to. It takes an `Option` because a wildcard may be anonymous.
    pub fn bound(&self, var: Option<Var>) -> Option<ValueId> {
        match self.facts.bindings[var?] {
            Binding::Bound(id) => Some(id),
            Binding::Unbound | Binding::Maybe(_) => None,
        }
    }

    /// The term of the subject that the variable is certainly bound to.
    pub fn bound_term(&self, var: Var) -> Option<ValueId> {
        self.bound(Some(var)).filter(|&id| self.plan.pool.is_term(id))
    }

    /// Whether the variable is bound to a term that has been found to be a symbol.
    pub fn is_bound_to_symbol(&self, var: Option<Var>) -> bool {
        self.bound(var).is_some_and(|id| self.facts.symbols.contains(&id))
    }

    /// The variable's binding as a value, which is absent if it is not bound.
    pub fn value_of(&mut self, var: Var) -> ValueId {
        self.binding_as_value(self.facts.bindings[var])
    }

    /// The binding as a value, which is absent for `Unbound`.
    pub fn binding_as_value(&mut self, binding: Binding) -> ValueId {
        match binding.id() {
            Some(id) => self.lift(id),
            None => self.op(Op::Absent, &[]),
        }
    }

    /// Whether matching the pattern can change no binding, which makes it a yes/no question.
    pub fn binds_nothing(&self, pattern: &Pattern) -> bool {
        pattern.parts().filter_map(Pattern::var).all(|var| self.has_final_binding(var))
    }

    /// Whether the variable is bound, and no later occurrence can improve on its binding.
    ///
    /// A later occurrence can put an unordered sequence in order. It can also replace a value such as a default by an
    /// equal term of the subject.
    pub fn has_final_binding(&self, var: Var) -> bool {
        match self.variable_kinds[var] {
            VariableKind::Head | VariableKind::Context => self.bound(Some(var)).is_some(),
            VariableKind::Term | VariableKind::Sequence => self.bound_term(var).is_some(),
        }
    }

    /// Records that a wildcard took `id`. An anonymous one has no variable, and then nothing happens.
    pub fn bind(&mut self, var: Option<Var>, id: ValueId) {
        if let Some(var) = var {
            self.unify(var, Binding::Bound(id));
        }
    }

    /// Records an occurrence of the variable. If there was an earlier one, it adds a test that the two agree.
    pub fn unify(&mut self, var: Var, new: Binding) {
        let old = self.facts.bindings[var];
        let Some(old_id) = old.id() else {
            self.facts.bindings[var] = new;
            return;
        };
        let Some(new_id) = new.id() else { return };
        let is_old_a_term = self.plan.pool.is_term(old_id);
        let is_new_a_term = self.plan.pool.is_term(new_id);
        let values = [self.lift(old_id), self.lift(new_id)];

        // The cheapest comparison that is right: `Agree` also allows for absent values and unordered sequences.
        if is_old_a_term && is_new_a_term {
            self.test(Op::EqualTerms, &[old_id, new_id]);
        } else if old.is_certain() && new.is_certain() && self.variable_kinds[var] != VariableKind::Sequence {
            self.test(Op::Equal, &values);
        } else {
            self.test(Op::Agree, &values);
        }

        // A term of the subject is the best binding. Without one, the choice is left until run time.
        let merged = if is_old_a_term {
            old_id
        } else if is_new_a_term {
            new_id
        } else {
            self.op(Op::Merge, &values)
        };
        self.facts.bindings[var] = Binding::new(merged, old.is_certain() || new.is_certain());
    }
}
