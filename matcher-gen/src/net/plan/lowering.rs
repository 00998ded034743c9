//! The state while one pattern is turned into steps, and the ways to make values and to add steps.
//!
//! The other files of this folder add methods to [`Lowering`], one file for each construct. Making a value only names
//! a computation. Nothing runs unless a step uses it.

use super::Plan;
use super::bindings::Facts;
use super::deferred::DeferredSearch;
use super::guards::GuardConjunct;
use super::ordered::PositionBeforeEnd;
use super::overlap::WaitingItem;
use super::pairs::AmbiguousPair;
use super::pool::{Chain, FIRST_STEP_LOCAL, Mobility, Step, ValueId};
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{UNBOUNDED, Width};
use crate::model::set::VariableKind;
use crate::net::{Case, NodeKind, Op, RegisterType};
use matcher_rt::Signature;

/// A chain under construction, for a pattern or for a table.
pub struct Lowering<'p, 's> {
    pub plan: &'p mut Plan<'s>,
    pub signature: &'s Signature,
    /// The kind of each variable.
    pub variable_kinds: Vec<VariableKind>,
    /// The name of each variable. Those of a table have none, since it serves many patterns.
    pub variable_names: Vec<String>,
    /// The conjuncts of the guard, from left to right.
    pub conjuncts: Vec<GuardConjunct>,
    /// Whether the chain is for a table, and not for a whole pattern.
    pub is_table: bool,
    /// The steps so far.
    pub steps: Chain,
    /// What holds after those steps.
    pub facts: Facts,
    /// The searches that wait until every test without a choice has been added.
    pub deferred: Vec<DeferredSearch>,
    /// The items that will be matched after the current one.
    pub waiting: Vec<WaitingItem>,
    /// How many loops over the orders of a pair the chain has.
    pub pair_count: usize,
    /// Those of these loops whose two trips can give one match, as far as [`prefer_given_orders`] can prevent that.
    ///
    /// [`prefer_given_orders`]: Self::prefer_given_orders
    pub ambiguous_pairs: Vec<AmbiguousPair>,
    /// How many choices so far do not show in the bindings. Each may lead to one match twice; see `visited.rs`.
    pub ambiguous_choices: usize,
    /// How many enclosing patterns are lowered twice. Each of them doubles the steps for what is inside it.
    pub duplication_depth: usize,
    /// How many enclosing steps only look ahead, for a search that will follow. Looking ahead lowers a subpattern once
    /// more, so it must not nest without bound.
    pub lookahead_depth: usize,
    /// What the latest loop over positions guarantees, which saves a test of bounds.
    pub position_before_end: Option<PositionBeforeEnd>,
    /// Locals are numbered along the chain, so patterns that start alike get the same ones, and can share steps.
    next_local: u32,
}

impl<'p, 's> Lowering<'p, 's> {
    /// Starts an empty chain for a pattern whose guard has these conjuncts.
    pub fn new(plan: &'p mut Plan<'s>, variable_kinds: Vec<VariableKind>, conditions: Vec<Condition>) -> Self {
        let signature = &plan.set.signature;
        let facts = Facts::new(variable_kinds.len(), conditions.len());
        Self {
            plan,
            signature,
            variable_kinds,
            variable_names: Vec::new(),
            conjuncts: conditions.into_iter().map(GuardConjunct::new).collect(),
            is_table: false,
            steps: Vec::new(),
            facts,
            deferred: Vec::new(),
            waiting: Vec::new(),
            pair_count: 0,
            ambiguous_pairs: Vec::new(),
            ambiguous_choices: 0,
            duplication_depth: 0,
            lookahead_depth: 0,
            position_before_end: None,
            next_local: FIRST_STEP_LOCAL,
        }
    }

    /// Ends the chain with a step that reports a match.
    pub fn finish(mut self, leaf: NodeKind, args: Vec<ValueId>) -> Chain {
        self.push(Step::fixed(leaf, args, Vec::new()));
        self.steps
    }

    /// The result of an operation. One that would change nothing is left out.
    pub fn op(&mut self, op: Op, args: &[ValueId]) -> ValueId {
        match (&op, args) {
            (Op::Minus, &[bag, taken]) if *self.plan.pool.op(taken) == Op::NoArgs => bag,
            (Op::Add, &[start, count]) if *self.plan.pool.op(start) == Op::Number(0) => count,
            _ => self.plan.pool.value(op, args),
        }
    }

    /// A constant count or position.
    pub fn number(&mut self, number: usize) -> ValueId {
        self.op(Op::Number(number), &[])
    }

    /// `number + offset`.
    pub fn offset(&mut self, number: ValueId, offset: usize) -> ValueId {
        self.plan.pool.offset(number, offset as isize)
    }

    /// A local for a step to set.
    pub fn new_local(&mut self, register_type: RegisterType) -> ValueId {
        let number = self.next_local;
        self.next_local += 1;
        self.op(Op::Local(number, register_type), &[])
    }

    /// Converts a term of the subject to [`RegisterType::Value`]. What already has that type stays as it is.
    pub fn lift(&mut self, id: ValueId) -> ValueId {
        if self.plan.pool.is_term(id) { self.op(Op::Lift, &[id]) } else { id }
    }

    /// The value of an expression without variables.
    pub fn constant(&mut self, constant: &Expression) -> ValueId {
        match constant {
            Expression::Atom(atom) => self.op(Op::Atom(atom.clone()), &[]),
            _ => self.op(Op::Constant(constant.clone()), &[]),
        }
    }

    /// Appends a step to the chain.
    pub fn push(&mut self, step: Step) {
        let id = self.plan.pool.step(step);
        self.steps.push(id);
    }

    /// Adds a step that is not a test, and gives its `outs`, which are new locals of the given types.
    ///
    /// The conjuncts that can run by now go before it, so that they stay outside its loop.
    pub fn add_step<const N: usize>(
        &mut self,
        kind: NodeKind,
        args: &[ValueId],
        out_types: [RegisterType; N],
    ) -> [ValueId; N] {
        self.test_ready_conjuncts();
        let outs = out_types.map(|register_type| self.new_local(register_type));
        self.push(Step::fixed(kind, args.to_vec(), outs.to_vec()));
        outs
    }

    /// Adds a test that the operation gives true.
    pub fn test(&mut self, op: Op, args: &[ValueId]) {
        let truth = self.op(op, args);
        self.push(Step::test(truth, Mobility::Test));
    }

    /// Adds a test that the operation gives false.
    pub fn test_not(&mut self, op: Op, args: &[ValueId]) {
        let truth = self.op(op, args);
        self.test(Op::Not, &[truth]);
    }

    /// Adds a test that the term's key, which is its `Tag`, `Int` or `Text`, equals `case`.
    pub fn test_key(&mut self, key: Op, term: ValueId, case: Case) {
        let key = self.op(key, &[term]);
        self.test(Op::Is(case), &[key]);
    }

    /// Adds tests that a count is within `width`.
    pub fn test_count(&mut self, count: ValueId, width: Width) {
        if width.is_fixed() {
            self.test(Op::Is(Case::Number(width.least)), &[count]);
            return;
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

    /// Adds a test that every position in `bag` is also in `allowed`.
    pub fn test_subset(&mut self, bag: ValueId, allowed: ValueId) {
        let outside = self.op(Op::Minus, &[bag, allowed]);
        self.test(Op::IsEmpty, &[outside]);
    }
}
