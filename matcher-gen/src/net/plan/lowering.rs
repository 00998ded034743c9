//! The state of turning one pattern into steps, and the steps that every part of it needs.

use super::Plan;
use super::pool::{Chain, Mobility, Step, ValueId};
use super::single::Task;
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Pattern, UNBOUNDED, Var, Vars, Width};
use crate::model::set;
use crate::net::nodes::{Case, NodeKind, Op, RegisterType};
use matcher_rt::Signature;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    Unbound,
    /// A term or a value.
    Bound(ValueId),
    /// A value that may be absent.
    Maybe(ValueId),
}

/// What the steps so far have established.
#[derive(Clone)]
pub struct Knowledge {
    pub bindings: Vec<Binding>,
    /// For each conjunct of the guard.
    pub is_tested: Vec<bool>,
    /// Terms that have been found to be symbols.
    pub symbols: Vec<ValueId>,
}

pub struct Lowering<'p, 's> {
    pub plan: &'p mut Plan<'s>,
    pub signature: &'s Signature,
    pub kinds: Vec<set::VariableKind>,
    pub conjuncts: Vec<(Condition, Vars)>,
    pub known: Knowledge,
    pub steps: Chain,
    /// Searches that wait until every test without a choice has been made.
    pub tasks: Vec<Task>,
    pub is_table: bool,
    /// How many choices so far cannot be told from the bindings, and so may lead to one match twice.
    pub ambiguities: usize,
    /// How many enclosing patterns are lowered twice.
    pub doublings: usize,
    /// How many enclosing steps only look ahead, for a search that will follow.
    pub probes: usize,
    /// A position that the last loop keeps before an end, so that no test needs to.
    pub before_end: Option<[ValueId; 2]>,
    locals: u32,
}

impl<'p, 's> Lowering<'p, 's> {
    pub fn new(
        plan: &'p mut Plan<'s>,
        kinds: Vec<set::VariableKind>,
        conditions: Vec<Condition>,
        is_table: bool,
    ) -> Self {
        let known = Knowledge {
            bindings: vec![Binding::Unbound; kinds.len()],
            is_tested: vec![false; conditions.len()],
            symbols: Vec::new(),
        };
        let conjuncts = conditions.into_iter().map(|condition| (condition.clone(), condition.vars())).collect();
        let (signature, steps, tasks) = (&plan.set.signature, Vec::new(), Vec::new());
        let (ambiguities, doublings, probes) = (0, 0, 0);
        Self {
            plan,
            signature,
            kinds,
            conjuncts,
            known,
            steps,
            tasks,
            is_table,
            ambiguities,
            doublings,
            probes,
            before_end: None,
            locals: 2,
        }
    }

    pub fn op(&mut self, op: Op, args: &[ValueId]) -> ValueId {
        self.plan.pool.value(op, args)
    }

    pub fn number(&mut self, number: usize) -> ValueId {
        self.op(Op::Number(number), &[])
    }

    pub fn offset(&mut self, number: ValueId, offset: usize) -> ValueId {
        self.plan.pool.offset(number, offset as isize)
    }

    pub fn local(&mut self, of: RegisterType) -> ValueId {
        self.locals += 1;
        self.op(Op::Local(self.locals - 1, of), &[])
    }

    pub fn lift(&mut self, id: ValueId) -> ValueId {
        if self.plan.pool.is_term(id) { self.op(Op::Lift, &[id]) } else { id }
    }

    pub fn constant(&mut self, constant: &Expression) -> ValueId {
        match constant {
            Expression::Atom(atom) => self.op(Op::Atom(atom.clone()), &[]),
            _ => self.op(Op::Constant(constant.clone()), &[]),
        }
    }

    pub fn push(
        &mut self,
        kind: NodeKind,
        mobility: Mobility,
        args: Vec<ValueId>,
        outs: Vec<ValueId>,
        inner: Vec<Chain>,
    ) {
        let step = self.plan.pool.step(Step { kind, mobility, args, outs, inner });
        self.steps.push(step);
    }

    /// Adds a step that is not a test, after the guards that can run by now.
    pub fn step<const N: usize>(&mut self, kind: NodeKind, args: &[ValueId], outs: [RegisterType; N]) -> [ValueId; N] {
        self.flush_guards();
        let outs = outs.map(|of| self.local(of));
        self.push(kind, Mobility::Fixed, args.to_vec(), outs.to_vec(), Vec::new());
        outs
    }

    /// Ends the steps so far with a leaf, and takes them.
    pub fn finish(&mut self, leaf: NodeKind, args: Vec<ValueId>) -> Chain {
        self.push(leaf, Mobility::Fixed, args, Vec::new(), Vec::new());
        std::mem::take(&mut self.steps)
    }

    pub fn test(&mut self, op: Op, args: &[ValueId]) {
        let truth = self.op(op, args);
        self.push(NodeKind::If, Mobility::Test, vec![truth], Vec::new(), Vec::new());
    }

    pub fn test_not(&mut self, op: Op, args: &[ValueId]) {
        let truth = self.op(op, args);
        self.test(Op::Not, &[truth]);
    }

    pub fn test_key(&mut self, key: Op, term: ValueId, case: Case) {
        let key = self.op(key, &[term]);
        self.test(Op::Is(case), &[key]);
    }

    /// Tests that a count is within `width`.
    pub fn test_count(&mut self, count: ValueId, width: Width) {
        if width.is_fixed() {
            return self.test(Op::Is(Case::Number(width.least)), &[count]);
        }
        if width.least > 0 {
            let least = self.number(width.least);
            self.test(Op::AtMost, &[least, count]);
        }
        if width.most != UNBOUNDED {
            let most = self.number(width.most);
            self.test(Op::AtMost, &[count, most]);
        }
    }

    pub fn bound(&self, var: Option<Var>) -> Option<ValueId> {
        if let Binding::Bound(id) = self.known.bindings[var?] { Some(id) } else { None }
    }

    pub fn value_of(&mut self, var: Var) -> ValueId {
        match self.known.bindings[var] {
            Binding::Unbound => self.op(Op::Absent, &[]),
            Binding::Bound(id) | Binding::Maybe(id) => self.lift(id),
        }
    }

    /// Whether matching the pattern can change no binding, which makes it a yes/no question.
    ///
    /// A later occurrence can still put a sequence in order, or turn a view into a term of the subject.
    pub fn is_closed(&self, pattern: &Pattern) -> bool {
        pattern.parts().filter_map(Pattern::var).all(|var| {
            let is_final = |id| {
                self.plan.pool.is_term(id)
                    || matches!(self.kinds[var], set::VariableKind::Head | set::VariableKind::Context)
            };
            self.bound(Some(var)).is_some_and(is_final)
        })
    }

    pub fn bind(&mut self, var: Option<Var>, id: ValueId) {
        if let Some(var) = var {
            self.unify(var, Binding::Bound(id));
        }
    }

    pub fn unify(&mut self, var: Var, new: Binding) {
        let old = self.known.bindings[var];
        let (Binding::Bound(left) | Binding::Maybe(left), Binding::Bound(right) | Binding::Maybe(right)) = (old, new)
        else {
            self.known.bindings[var] = if old == Binding::Unbound { new } else { old };
            return;
        };
        let is_certain = [old, new].map(|binding| matches!(binding, Binding::Bound(_)));
        let is_term = [left, right].map(|id| self.plan.pool.is_term(id));
        let values = [left, right].map(|id| self.lift(id));
        if is_term == [true; 2] {
            self.test(Op::EqualTerms, &[left, right]);
        } else if is_certain == [true; 2] && self.kinds[var] != set::VariableKind::Sequence {
            self.test(Op::Equal, &values);
        } else {
            self.test(Op::Agree, &values);
        }
        let merged = match is_term {
            [true, _] => left,
            [_, true] => right,
            _ => self.op(Op::Merge, &values),
        };
        self.known.bindings[var] =
            if is_certain.contains(&true) { Binding::Bound(merged) } else { Binding::Maybe(merged) };
    }
}
