//! Keeps a search from repeating itself, by recording the states that it has visited.
//!
//! A choice is *ambiguous* if the bindings do not show how it was made, like the length of `_*`. After such a choice,
//! the search can come to one step twice with the same cursor and bindings, and would then do all the rest twice.
//! Ambiguous choices in a row multiply, so steps that drop visited states go between them. `f(_*, a, _*, ?x, _*)`
//! becomes, with `n` for `Arity(t)`:
//!
//! ```text
//! If     Tag(t) is f
//! Stamp  s
//! Range  i in 0..n
//! If     Tag(t[i]) is a
//! Gap    j in i+1..n, but only until a j that it has given before under s
//! Once   for each j under s
//! Found  x = t[j]
//! ```
//!
//! The `Stamp` marks the start of a [`VisitedScope`], and gives a fresh set of states each time that it runs.
//!
//! Invariant: under one stamp, equal states have equal futures. All that was decided before the scope is constant
//! under the stamp, and the state has the cursor and every binding that has changed since.

use super::bindings::Binding;
use super::lowering::Lowering;
use super::pool::{Step, ValueId};
use crate::net::{NodeKind, RegisterType};

/// A part of the chain, from some step to its current end, whose visited states are recorded under one stamp.
pub struct VisitedScope {
    /// The index in the chain of its first step.
    start: usize,
    bindings_at_start: Vec<Binding>,
    /// How many of the chain's ambiguous choices need no more care: they came before the scope, or before a `Once`.
    settled_choices: usize,
    /// It is made on first use, since most scopes never record a state.
    stamp: Option<ValueId>,
}

/// What identifies a visit to a step, but for the cursor.
pub struct VisitedKey {
    pub stamp: ValueId,
    /// The values of the variables that have changed since the stamp was made.
    pub state: Vec<ValueId>,
}

impl VisitedKey {
    /// The operands `stamp, state...` of a `Once` or a `Gap`.
    pub fn into_operands(self) -> Vec<ValueId> {
        let mut operands = vec![self.stamp];
        operands.extend(self.state);
        operands
    }
}

impl Lowering<'_, '_> {
    /// Starts a scope at the current end of the chain. That adds no step.
    pub fn open_visited_scope(&self) -> VisitedScope {
        VisitedScope {
            start: self.steps.len(),
            bindings_at_start: self.facts.bindings.clone(),
            settled_choices: self.ambiguous_choices,
            stamp: None,
        }
    }

    /// Adds a `Stamp` here, and gives a key under which nothing has been visited.
    pub fn fresh_visited_key(&mut self) -> VisitedKey {
        let [stamp] = self.add_step(NodeKind::Stamp, &[], [RegisterType::Word]);
        VisitedKey { stamp, state: Vec::new() }
    }

    /// The key for the next step, if the scope has had an ambiguous choice. Without one, no state can come twice.
    pub fn visited_key_if_ambiguous(&mut self, scope: &mut VisitedScope) -> Option<VisitedKey> {
        if self.ambiguous_choices > scope.settled_choices { Some(self.visited_key(scope)) } else { None }
    }

    /// Adds a `Once` if the scope has had at least two ambiguous choices, since only then can repeats multiply.
    ///
    /// In a list, `cursor` is the list's cursor as a value.
    pub fn skip_visited_states(&mut self, scope: &mut VisitedScope, cursor: Option<ValueId>) {
        if self.ambiguous_choices < scope.settled_choices + 2 {
            return;
        }
        let mut args = self.visited_key(scope).into_operands();
        if let Some(cursor) = cursor {
            args.push(cursor);
        }
        self.add_step(NodeKind::Once(0), &args, []);
        // States that differ only in their cursors both go on, so the choices so far still count as one.
        scope.settled_choices = self.ambiguous_choices - 1;
    }

    fn visited_key(&mut self, scope: &mut VisitedScope) -> VisitedKey {
        let stamp = self.stamp_of(scope);
        let mut state = Vec::new();
        for (var, &binding_at_start) in scope.bindings_at_start.iter().enumerate() {
            if self.facts.bindings[var] != binding_at_start {
                state.push(self.value_of(var));
            }
        }
        VisitedKey { stamp, state }
    }

    /// The scope's stamp. On first use, its `Stamp` step is inserted back at the start of the scope.
    fn stamp_of(&mut self, scope: &mut VisitedScope) -> ValueId {
        if let Some(stamp) = scope.stamp {
            return stamp;
        }
        let stamp = self.new_local(RegisterType::Word);
        let step = self.plan.pool.step(Step::fixed(NodeKind::Stamp, Vec::new(), vec![stamp]));
        self.steps.insert(scope.start, step);
        scope.stamp = Some(stamp);
        stamp
    }
}
