//! Lowers `p*` and `p+` where `p` has variables or takes several arguments. Simpler repetitions are variadic items.
//!
//! A `Repeat` step explores a graph of states. A state has the list's cursor, whether the body has matched often
//! enough, and the variables of the body. The step's inner chain matches the body once, and yields the next state.
//! The rest of the pattern runs for each state that is reached, the first included. `f((a, ?x)*)` becomes:
//!
//! ```text
//! If      Tag(t) is f
//! Stamp   s
//! Repeat  i, enough, x under s, starting from 0, true, Absent
//!           If i < Arity(t);  If Tag(t[i]) is a;  If i+1 < Arity(t);  If Agree(x, t[i+1])
//!           Yield i+2, true, t[i+1]
//! If      Same(i, Arity(t))
//! Found   x
//! ```
//!
//! Invariant: each state is visited once, however many ways lead to it. So the work is bounded by the number of states
//! even for a body such as `a | (a, a)`, which can divide a list in exponentially many ways.

use super::bindings::Binding;
use super::lowering::Lowering;
use super::pool::{Step, ValueId};
use super::visited::VisitedKey;
use crate::model::pattern::{Pattern, Var, Width};
use crate::net::{NodeKind, Op, RegisterType};

// The order of the values in a state. After the body's variables comes the state of the enclosing search.
const CURSOR: usize = 0;
const HAS_ENOUGH: usize = 1;
const FIRST_VARIABLE: usize = 2;

/// A repetition without an upper bound, at its place in an ordered or commutative list.
#[derive(Clone, Copy)]
pub struct Repetition<'a> {
    pub body: &'a Pattern,
    /// How often the body must match: 0 or 1.
    pub least: usize,
    /// The term whose arguments it takes.
    pub application: ValueId,
    /// The cursor before it: a position in an ordered list, or a bag in a commutative one.
    pub start: ValueId,
}

/// What the states of one repetition are made of.
struct StateLayout {
    application: ValueId,
    is_cursor_a_bag: bool,
    /// The variables that a match of the body can change.
    vars: Vec<Var>,
    /// Values that stay the same during the repetition, but differ between the entries that share its stamp.
    outer_state: Vec<ValueId>,
}

impl Lowering<'_, '_> {
    /// Adds a loop over the cursors that the repetition can reach, and gives the cursor.
    ///
    /// `take_body` matches the body once from a cursor, and gives the cursor after it. With a `visited_key`, the loop
    /// also leaves out the states that it reached when it was entered before under the same key.
    pub fn repeat(
        &mut self,
        repetition: Repetition<'_>,
        visited_key: Option<VisitedKey>,
        take_body: impl FnOnce(&mut Self, ValueId) -> ValueId,
    ) -> ValueId {
        let Repetition { body, least, application, start } = repetition;
        let visited_key = visited_key.unwrap_or_else(|| self.fresh_visited_key());
        self.test_ready_conjuncts();
        let layout = StateLayout {
            application,
            is_cursor_a_bag: self.plan.pool.op(start).result() == RegisterType::Bag,
            vars: body.vars().into_iter().filter(|&var| self.bound_term(var).is_none()).collect(),
            outer_state: visited_key.state,
        };

        let first_state = self.pack_state(&layout, start, least == 0);
        let state: Vec<_> = first_state.iter().map(|_| self.new_local(RegisterType::Value)).collect();
        let cursor = self.unpack_state(&layout, &state);
        let body_branch = self.branch(|this| {
            let next_cursor = take_body(this, cursor);
            this.pack_state(&layout, next_cursor, true)
        });
        let inner = vec![self.end_with_yield(body_branch.steps, body_branch.result)];
        let mut args = vec![visited_key.stamp];
        args.extend(first_state);
        self.push(Step::with_inner(NodeKind::Repeat(0), args, state.clone(), inner));
        // The bindings do not show how often the body matched.
        self.ambiguous_choices += 1;

        if least > 0 {
            self.require_one_match(body, state[HAS_ENOUGH]);
        }
        cursor
    }

    /// The state with this cursor and the current bindings, as values.
    fn pack_state(&mut self, layout: &StateLayout, cursor: ValueId, has_enough: bool) -> Vec<ValueId> {
        let cursor = if layout.is_cursor_a_bag {
            self.op(Op::Subset, &[layout.application, cursor])
        } else {
            self.op(Op::FromPosition, &[cursor])
        };
        let has_enough = self.number(usize::from(has_enough));
        let has_enough = self.op(Op::FromPosition, &[has_enough]);
        let mut state = vec![cursor, has_enough];
        for &var in &layout.vars {
            state.push(self.value_of(var));
        }
        state.extend(&layout.outer_state);
        state
    }

    /// Binds the body's variables to the locals in `state`, and gives the cursor in it.
    fn unpack_state(&mut self, layout: &StateLayout, state: &[ValueId]) -> ValueId {
        for (&var, &local) in layout.vars.iter().zip(&state[FIRST_VARIABLE..]) {
            let was_certain = self.facts.bindings[var].is_certain();
            self.facts.bindings[var] = Binding::new(local, was_certain);
        }
        let unpack = if layout.is_cursor_a_bag { Op::AsBag } else { Op::AsPosition };
        self.op(unpack, &[state[CURSOR]])
    }

    /// For `p+`, drops the state in which the body has not matched. What the body always binds is then certain.
    fn require_one_match(&mut self, body: &Pattern, has_enough: ValueId) {
        let has_enough = self.op(Op::AsPosition, &[has_enough]);
        self.test_count(has_enough, Width::ONE);
        for var in body.always_bound() {
            if let Binding::Maybe(id) = self.facts.bindings[var] {
                self.facts.bindings[var] = Binding::Bound(id);
            }
        }
    }
}
