//! The interner for values and steps.
//!
//! A value is identified by how it is computed, and never by the name of a variable. In both `f(?x, a)` and
//! `f(g(?y), a)`, the second argument is `Arg(t, 1)`. So the two tests for `a` are one step with one [`StepId`], and
//! the optimiser can merge them by comparing ids.

use crate::net::{NodeKind, Op, RegisterType};
use rustc_hash::FxBuildHasher;

/// A set that keeps the order of insertion, so that the output never depends on the order of hashes.
pub type IndexSet<T> = indexmap::IndexSet<T, FxBuildHasher>;
/// A map that keeps the order of insertion, for the same reason.
pub type IndexMap<K, V> = indexmap::IndexMap<K, V, FxBuildHasher>;

/// The local that holds the term being matched.
const SUBJECT: u32 = 0;
/// The local that holds the input of a table.
const INPUT: u32 = 1;
/// The first local that a step can set. Those before it are the parameters.
pub const FIRST_STEP_LOCAL: u32 = 2;

/// An operation with its operands, in the [`Pool`]. It can have any [`RegisterType`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ValueId(u32);

/// A [`Step`] in the [`Pool`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StepId(u32);

/// How far the optimiser may move a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mobility {
    /// It stays after the steps before it, and before those after it.
    Fixed,
    /// A test that can change places with its neighbouring tests.
    Test,
    /// A test that no other step relies on, so it can also wait until after a loop.
    Guard,
}

/// A node of the net without what follows it. Its [`NodeKind`] gives the meaning of `args`, `outs` and `inner`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub kind: NodeKind,
    pub mobility: Mobility,
    pub args: Vec<ValueId>,
    pub outs: Vec<ValueId>,
    pub inner: Vec<Chain>,
}

impl Step {
    /// A step that cannot move, and has no `inner`.
    pub fn fixed(kind: NodeKind, args: Vec<ValueId>, outs: Vec<ValueId>) -> Self {
        Self { kind, mobility: Mobility::Fixed, args, outs, inner: Vec::new() }
    }

    /// A step that goes on if `truth` holds.
    pub fn test(truth: ValueId, mobility: Mobility) -> Self {
        Self { kind: NodeKind::If, mobility, args: vec![truth], outs: Vec::new(), inner: Vec::new() }
    }

    /// A step that cannot move, and runs the chains in `inner`.
    pub fn with_inner(kind: NodeKind, args: Vec<ValueId>, outs: Vec<ValueId>, inner: Vec<Chain>) -> Self {
        Self { kind, mobility: Mobility::Fixed, args, outs, inner }
    }
}

/// Steps to take one after another. In a finished chain, the last is a `Found`, a `Row` or a `Yield`.
pub type Chain = Vec<StepId>;

/// What a [`ValueId`] stands for.
#[derive(PartialEq, Eq, Hash)]
struct Computation {
    op: Op,
    args: Vec<ValueId>,
}

/// Each distinct value and step of a set. Index it by a [`StepId`] to read a step.
#[derive(Default)]
pub struct Pool {
    values: IndexSet<Computation>,
    steps: IndexSet<Step>,
}

impl Pool {
    /// Interns the result of an operation.
    pub fn value(&mut self, op: Op, args: &[ValueId]) -> ValueId {
        let (index, _) = self.values.insert_full(Computation { op, args: args.to_vec() });
        ValueId(index as u32)
    }

    /// The result of an operation, if it has been interned.
    pub fn find(&self, op: Op, args: &[ValueId]) -> Option<ValueId> {
        self.values.get_index_of(&Computation { op, args: args.to_vec() }).map(|index| ValueId(index as u32))
    }

    /// Interns a step.
    pub fn step(&mut self, step: Step) -> StepId {
        let (index, _) = self.steps.insert_full(step);
        StepId(index as u32)
    }

    /// The operation that computes the value.
    pub fn op(&self, id: ValueId) -> &Op {
        &self.values[id.0 as usize].op
    }

    /// The operands of that operation.
    pub fn args(&self, id: ValueId) -> &[ValueId] {
        &self.values[id.0 as usize].args
    }

    /// Whether the value is known to be a term of the subject.
    pub fn is_term(&self, id: ValueId) -> bool {
        self.op(id).result() == RegisterType::Term
    }

    /// The term that a pattern or a table is matched against.
    pub fn subject(&mut self) -> ValueId {
        self.value(Op::Local(SUBJECT, RegisterType::Term), &[])
    }

    /// The second parameter of a table: the value of a variable from outside it.
    pub fn input(&mut self) -> ValueId {
        self.value(Op::Local(INPUT, RegisterType::Term), &[])
    }

    pub fn is_input(&self, id: ValueId) -> bool {
        *self.op(id) == Op::Local(INPUT, RegisterType::Term)
    }

    /// Whether the value depends on nothing but the parameters, so that no loop changes it.
    pub fn is_invariant(&self, id: ValueId) -> bool {
        !self.uses(id, &|op| matches!(op, Op::Local(FIRST_STEP_LOCAL.., _)))
    }

    /// Whether computing the value involves an operation for which `is_sought` holds.
    pub fn uses(&self, id: ValueId, is_sought: &impl Fn(&Op) -> bool) -> bool {
        is_sought(self.op(id)) || self.args(id).iter().any(|&arg| self.uses(arg, is_sought))
    }

    /// Interns `number + offset`. Constants are folded, so that `(i + 1) + 1` and `i + 2` are the same value.
    pub fn offset(&mut self, number: ValueId, offset: isize) -> ValueId {
        if offset == 0 {
            return number;
        }
        match *self.op(number) {
            Op::Number(constant) => self.value(Op::Number(constant.saturating_add_signed(offset)), &[]),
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
