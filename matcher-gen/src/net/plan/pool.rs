//! Values and steps named by their computation, so that equal ones from different patterns are one.

use crate::net::nodes::{NodeKind, Op, RegisterType};
use rustc_hash::FxBuildHasher;

pub type IndexSet<T> = indexmap::IndexSet<T, FxBuildHasher>;
pub type IndexMap<K, V> = indexmap::IndexMap<K, V, FxBuildHasher>;

/// An operation with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ValueId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StepId(u32);

/// How far the optimiser may move a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mobility {
    /// After all the steps before it, and before all those after it.
    Fixed,
    /// A test that can change places with its neighbouring tests.
    Test,
    /// A test that no other step relies on, so it can also wait until after a loop.
    Guard,
}

/// A node of the net without what follows it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub kind: NodeKind,
    pub mobility: Mobility,
    pub args: Vec<ValueId>,
    pub outs: Vec<ValueId>,
    pub inner: Vec<Chain>,
}

/// Steps to take one after another. The last is a `Found`, a `Row` or a `Yield`.
pub type Chain = Vec<StepId>;

#[derive(Default)]
pub struct Pool {
    values: IndexSet<(Op, Vec<ValueId>)>,
    steps: IndexSet<Step>,
}

impl Pool {
    pub fn value(&mut self, op: Op, args: &[ValueId]) -> ValueId {
        ValueId(self.values.insert_full((op, args.to_vec())).0 as u32)
    }

    pub fn step(&mut self, step: Step) -> StepId {
        StepId(self.steps.insert_full(step).0 as u32)
    }

    pub fn op(&self, id: ValueId) -> &Op {
        &self.values[id.0 as usize].0
    }

    pub fn args(&self, id: ValueId) -> &[ValueId] {
        &self.values[id.0 as usize].1
    }

    pub fn is_term(&self, id: ValueId) -> bool {
        self.op(id).result() == RegisterType::Term
    }

    pub fn subject(&mut self) -> ValueId {
        self.value(Op::Local(0, RegisterType::Term), &[])
    }

    pub fn input(&mut self) -> ValueId {
        self.value(Op::Local(1, RegisterType::Term), &[])
    }

    /// Whether the value depends on nothing but the parameters.
    pub fn is_invariant(&self, id: ValueId) -> bool {
        self.is_made_of(id, &|op| !matches!(op, Op::Local(2.., _)))
    }

    pub fn is_made_of(&self, id: ValueId, is_allowed: &impl Fn(&Op) -> bool) -> bool {
        is_allowed(self.op(id)) && self.args(id).iter().all(|&arg| self.is_made_of(arg, is_allowed))
    }

    /// `number + offset`, folded.
    pub fn offset(&mut self, number: ValueId, offset: isize) -> ValueId {
        match *self.op(number) {
            _ if offset == 0 => number,
            Op::Number(known) => self.value(Op::Number(known.saturating_add_signed(offset)), &[]),
            Op::Offset(earlier) => self.offset(self.args(number)[0], earlier + offset),
            _ => self.value(Op::Offset(offset), &[number]),
        }
    }
}

impl std::ops::Index<StepId> for Pool {
    type Output = Step;

    fn index(&self, id: StepId) -> &Step {
        &self.steps[id.0 as usize]
    }
}
