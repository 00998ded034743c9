//! Steps that hold other steps, and steps that keep a search from repeating itself.

use super::lowering::{Binding, Knowledge, Lowering};
use super::pool::{Chain, Mobility, Step, ValueId};
use crate::model::pattern::{Pattern, Var};
use crate::net::nodes::{NodeKind, Op, RegisterType};

/// One way through a pattern, with where it leaves the list that the pattern is in.
struct Branch {
    steps: Chain,
    known: Knowledge,
    cursor: Option<ValueId>,
}

/// A stretch of a chain in which equal states have equal futures, since all before it is constant.
pub struct Stretch {
    start: usize,
    bindings: Vec<Binding>,
    ambiguities: usize,
    stamp: Option<ValueId>,
}

impl Lowering<'_, '_> {
    /// Lowers something apart, with its own tasks, and leaves what is known as it was.
    fn branch(&mut self, lower: impl FnOnce(&mut Self) -> Option<ValueId>) -> Branch {
        let (steps, tasks, known) =
            (std::mem::take(&mut self.steps), std::mem::take(&mut self.tasks), self.known.clone());
        let cursor = lower(self);
        self.run_tasks();
        // A table's guards are small, and many are evident in the alternative that gives a default.
        if self.is_table {
            self.flush_guards();
        }
        self.tasks = tasks;
        Branch {
            steps: std::mem::replace(&mut self.steps, steps),
            known: std::mem::replace(&mut self.known, known),
            cursor,
        }
    }

    fn yielding(&mut self, mut steps: Chain, results: Vec<ValueId>) -> Chain {
        let step =
            Step { kind: NodeKind::Yield, mobility: Mobility::Fixed, args: results, outs: vec![], inner: vec![] };
        steps.push(self.plan.pool.step(step));
        steps
    }

    /// A branch whose choices do not matter afterwards.
    fn question(&mut self, lower: impl FnOnce(&mut Self)) -> Chain {
        let ambiguities = self.ambiguities;
        let branch = self.branch(|this| {
            lower(this);
            None
        });
        self.ambiguities = ambiguities;
        branch.steps
    }

    /// Goes on once if what `lower` adds can succeed or, when `negated`, if it cannot. It must bind nothing.
    pub fn exists(&mut self, negated: bool, lower: impl FnOnce(&mut Self)) {
        self.flush_guards();
        let steps = self.question(lower);
        let pool = &self.plan.pool;
        let inner = match steps[..] {
            _ if !negated && steps.iter().all(|&step| !pool[step].kind.is_choice()) => return self.steps.extend(steps),
            [only] if pool[only].kind == NodeKind::If => return self.test(Op::Not, &pool[only].args.clone()),
            [only] if pool[only].kind == (NodeKind::Exists { negated: false }) => pool[only].inner.clone(),
            _ => vec![self.yielding(steps, Vec::new())],
        };
        self.push(NodeKind::Exists { negated }, Mobility::Fixed, Vec::new(), Vec::new(), inner);
    }

    /// A `Select` or a `Run`: the arguments of which `pattern` can take each, given what is known.
    pub fn sieve(&mut self, kind: NodeKind, args: Vec<ValueId>, pattern: &Pattern) -> ValueId {
        self.flush_guards();
        let arg = self.local(RegisterType::Term);
        self.probes += 1;
        let steps = self.question(|this| {
            this.complete(pattern, arg);
            this.flush_guards();
        });
        self.probes -= 1;
        let result = self.local(if kind == NodeKind::Select { RegisterType::Bag } else { RegisterType::Number });
        let inner = vec![self.yielding(steps, Vec::new())];
        self.push(kind, Mobility::Fixed, args, vec![arg, result], inner);
        result
    }

    /// Tries `count` alternatives, which then share all that follows. Each may give a cursor.
    pub fn alternatives(
        &mut self,
        count: usize,
        is_ambiguous: bool,
        mut lower: impl FnMut(&mut Self, usize) -> Option<ValueId>,
    ) -> Option<ValueId> {
        if count == 1 {
            return lower(self, 0);
        }
        self.flush_guards();
        let ambiguities = self.ambiguities;
        let branches: Vec<_> = (0..count).map(|index| self.branch(|this| lower(this, index))).collect();
        let is_changed =
            |&var: &Var| branches.iter().any(|branch| branch.known.bindings[var] != self.known.bindings[var]);
        let changed: Vec<_> = (0..self.kinds.len()).filter(is_changed).collect();
        let cursor = branches.iter().find_map(|branch| branch.cursor);
        let cursor = cursor.map(|cursor| self.local(self.plan.pool.op(cursor).result()));
        let mut outs = Vec::from_iter(cursor);
        let mut results: Vec<_> = branches.iter().map(|branch| Vec::from_iter(branch.cursor)).collect();
        for var in changed {
            let bindings = || branches.iter().map(|branch| branch.known.bindings[var]);
            let is_term = bindings().all(|binding| matches!(binding, Binding::Bound(id) if self.plan.pool.is_term(id)));
            for (binding, results) in bindings().zip(&mut results) {
                results.push(match binding {
                    Binding::Unbound => self.op(Op::Absent, &[]),
                    Binding::Bound(id) if is_term => id,
                    Binding::Bound(id) | Binding::Maybe(id) => self.lift(id),
                });
            }
            let out = self.local(if is_term { RegisterType::Term } else { RegisterType::Value });
            let is_certain = bindings().all(|binding| matches!(binding, Binding::Bound(_)));
            self.known.bindings[var] = if is_certain { Binding::Bound(out) } else { Binding::Maybe(out) };
            outs.push(out);
        }
        for (index, is_tested) in self.known.is_tested.iter_mut().enumerate() {
            *is_tested |= count > 0 && branches.iter().all(|branch| branch.known.is_tested[index]);
        }
        let inner =
            branches.into_iter().zip(results).map(|(branch, results)| self.yielding(branch.steps, results)).collect();
        self.ambiguities = if outs.is_empty() { ambiguities } else { self.ambiguities + usize::from(is_ambiguous) };
        let kind = if outs.is_empty() { NodeKind::Exists { negated: false } } else { NodeKind::Join };
        self.push(kind, Mobility::Fixed, Vec::new(), outs, inner);
        cursor
    }

    /// Repeats `body` from `cursor`, and gives each cursor that it reaches. `of` is the term whose arguments it takes.
    ///
    /// `memory` is a stamp with a state. States that an earlier visit under that stamp reached are not given again.
    pub fn repeat(
        &mut self,
        (body, least): (&Pattern, usize),
        (of, cursor): (ValueId, ValueId),
        memory: Option<Vec<ValueId>>,
        take: impl FnOnce(&mut Self, ValueId) -> ValueId,
    ) -> ValueId {
        let memory = memory.unwrap_or_else(|| self.step(NodeKind::Stamp, &[], [RegisterType::Word]).to_vec());
        self.flush_guards();
        let is_bag = self.plan.pool.op(cursor).result() == RegisterType::Bag;
        let is_settled = |var: &Var| self.bound(Some(*var)).is_some_and(|id| self.plan.pool.is_term(id));
        let vars: Vec<_> = body.vars().into_iter().filter(|var| !is_settled(var)).collect();
        // A state is the cursor, whether there have been enough trips, the body's variables, and the memory's state.
        let state = |this: &mut Self, cursor: ValueId, is_enough: bool| {
            let cursor = if is_bag { this.op(Op::Subset, &[of, cursor]) } else { this.op(Op::FromPosition, &[cursor]) };
            let is_enough = this.number(is_enough.into());
            let mut state = vec![cursor, this.op(Op::FromPosition, &[is_enough])];
            state.extend(vars.iter().map(|&var| this.value_of(var)));
            state.extend(&memory[1..]);
            state
        };
        let first = state(self, cursor, least == 0);
        let outs: Vec<_> = first.iter().map(|_| self.local(RegisterType::Value)).collect();
        for (&var, &out) in vars.iter().zip(&outs[2..]) {
            self.known.bindings[var] =
                if self.bound(Some(var)).is_some() { Binding::Bound(out) } else { Binding::Maybe(out) };
        }
        let cursor = self.op(if is_bag { Op::AsBag } else { Op::AsPosition }, &outs[..1]);
        let mut next = Vec::new();
        let trip = self.branch(|this| {
            let cursor = take(this, cursor);
            next = state(this, cursor, true);
            None
        });
        let inner = vec![self.yielding(trip.steps, next)];
        self.push(NodeKind::Repeat(0), Mobility::Fixed, [&memory[..1], &first].concat(), outs.clone(), inner);
        self.ambiguities += 1;
        if least > 0 {
            let is_enough = self.op(Op::AsPosition, &outs[1..2]);
            self.test_count(is_enough, crate::model::pattern::Width::ONE);
            for var in body.always_bound() {
                if let Binding::Maybe(id) = self.known.bindings[var] {
                    self.known.bindings[var] = Binding::Bound(id);
                }
            }
        }
        cursor
    }

    pub fn stretch(&self) -> Stretch {
        Stretch {
            start: self.steps.len(),
            bindings: self.known.bindings.clone(),
            ambiguities: self.ambiguities,
            stamp: None,
        }
    }

    /// The stamp and the state of a stretch that has had at least `ambiguities` ambiguous choices.
    pub fn memory(&mut self, stretch: &mut Stretch, ambiguities: usize) -> Option<Vec<ValueId>> {
        if self.ambiguities < stretch.ambiguities + ambiguities {
            return None;
        }
        let stamp = *stretch.stamp.get_or_insert_with(|| {
            let stamp = self.local(RegisterType::Word);
            self.push(NodeKind::Stamp, Mobility::Fixed, Vec::new(), vec![stamp], Vec::new());
            self.steps[stretch.start..].rotate_right(1);
            stamp
        });
        let changed: Vec<_> =
            (0..self.kinds.len()).filter(|&var| self.known.bindings[var] != stretch.bindings[var]).collect();
        Some([stamp].into_iter().chain(changed.into_iter().map(|var| self.value_of(var))).collect())
    }

    /// Between two parts of a stretch: drops states that have been here before, where ambiguities could multiply.
    pub fn cut_repeats(&mut self, stretch: &mut Stretch, cursor: Option<ValueId>) {
        if let Some(mut args) = self.memory(stretch, 2) {
            args.extend(cursor);
            self.step(NodeKind::Once(0), &args, []);
            // What is left of them counts as one.
            stretch.ambiguities = self.ambiguities - 1;
        }
    }
}
