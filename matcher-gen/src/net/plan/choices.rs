//! Steps that hold chains of their own: alternatives, yes/no questions, and filters of arguments.
//!
//! Alternatives meet in a `Join`. Each yields the variables that any of them changed, and the rest of the pattern is
//! lowered once, against the locals of the join. Matching `g(?x) | h(?x, ?y)` against a term `s` becomes:
//!
//! ```text
//! Join  x, y from
//!         either  If Tag(s) is g;  If Arity(s) is 1;  Yield s[0], Absent
//!         or      If Tag(s) is h;  If Arity(s) is 2;  Yield s[0], s[1]
//! ...   the rest of the pattern, where x is bound and y may be absent
//! ```
//!
//! A part that binds nothing is a *question*: only its success matters. It becomes an `Exists`, which stops at the
//! first way that it finds. A negation is always a question. `!g(_)` becomes:
//!
//! ```text
//! Exists  negated:  If Tag(s) is g;  If Arity(s) is 1;  Yield
//! ```
//!
//! Invariant: what follows a choice is never copied into its branches, so the chain grows only by the sum of their
//! sizes. The locals of a branch reach later steps only through its `Yield`.

use super::bindings::{Binding, Facts};
use super::exchange::Arguments;
use super::lowering::Lowering;
use super::ordered::ArgRange;
use super::pool::{Chain, Step, ValueId};
use crate::model::pattern::{Pattern, Var};
use crate::net::{NodeKind, Op, RegisterType};

/// What the steps for a search have to find.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    AllMatches,
    /// The caller has put the search inside an `Exists`, so it need not make a question of any part.
    AnyMatch,
}

/// Whether two branches of an alternative can end with the same bindings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ambiguity {
    Possible,
    Impossible,
}

impl Ambiguity {
    /// Ambiguity is possible unless the bindings determine which branch was taken.
    pub fn unless(is_determined: bool) -> Self {
        if is_determined { Self::Impossible } else { Self::Possible }
    }
}

/// Steps that were lowered apart from the chain, to go inside another step.
pub struct Branch<R> {
    /// They do not end in a `Yield` yet.
    pub steps: Chain,
    /// What holds after them.
    facts: Facts,
    /// What the function that lowered them returned.
    pub result: R,
}

/// A branch of an alternative. If the alternative is an item of a list, the result is the list's cursor after it.
type Alternative = Branch<Option<ValueId>>;

/// The values that pass from the branches of an alternative to what follows it.
struct JoinedValues {
    /// The locals of the join.
    outs: Vec<ValueId>,
    /// For each branch, what it yields for those locals.
    yielded: Vec<Vec<ValueId>>,
}

impl Lowering<'_, '_> {
    /// Collects the steps that `lower` adds, with the searches that it defers. The chain and its facts do not change.
    pub fn branch<R>(&mut self, lower: impl FnOnce(&mut Self) -> R) -> Branch<R> {
        let outer_steps = std::mem::take(&mut self.steps);
        let outer_searches = std::mem::take(&mut self.deferred);
        let outer_facts = self.facts.clone();
        let outer_pairs = self.ambiguous_pairs.len();

        let result = lower(self);
        self.lower_deferred();
        // A table's conjuncts are small enough to copy into each branch. One that binds a default often needs no test.
        if self.is_table {
            self.test_ready_conjuncts();
        }

        self.deferred = outer_searches;
        self.ambiguous_pairs.truncate(outer_pairs);
        let steps = std::mem::replace(&mut self.steps, outer_steps);
        let facts = std::mem::replace(&mut self.facts, outer_facts);
        Branch { steps, facts, result }
    }

    /// Ends the steps of a branch with a `Yield` of the results.
    pub fn end_with_yield(&mut self, mut steps: Chain, results: Vec<ValueId>) -> Chain {
        steps.push(self.plan.pool.step(Step::fixed(NodeKind::Yield, results, Vec::new())));
        steps
    }

    /// Collects the steps of a question. Its choices cannot repeat a match, so they do not count as ambiguous.
    fn question_steps(&mut self, lower: impl FnOnce(&mut Self)) -> Chain {
        let ambiguous_before = self.ambiguous_choices;
        let branch = self.branch(lower);
        self.ambiguous_choices = ambiguous_before;
        branch.steps
    }

    /// Goes on once if the steps that `lower` adds can succeed. What they bind is forgotten.
    pub fn exists(&mut self, lower: impl FnOnce(&mut Self)) {
        self.test_ready_conjuncts();
        let steps = self.question_steps(lower);
        if steps.iter().any(|&step| self.plan.pool[step].kind.is_choice()) {
            let inner = vec![self.end_with_yield(steps, Vec::new())];
            self.push_exists(false, inner);
        } else {
            // Steps without a choice go on at most once as they are.
            self.steps.extend(steps);
        }
    }

    /// Goes on if the steps that `lower` adds cannot succeed.
    pub fn not_exists(&mut self, lower: impl FnOnce(&mut Self)) {
        self.test_ready_conjuncts();
        let steps = self.question_steps(lower);
        // A lone test or a lone question can be negated directly.
        if let [only] = steps[..] {
            let step = &self.plan.pool[only];
            match step.kind {
                NodeKind::If => return self.test(Op::Not, &[step.args[0]]),
                NodeKind::Exists { negated: false } => return self.push_exists(true, step.inner.clone()),
                _ => {}
            }
        }
        let inner = vec![self.end_with_yield(steps, Vec::new())];
        self.push_exists(true, inner);
    }

    fn push_exists(&mut self, negated: bool, inner: Vec<Chain>) {
        self.push(Step::with_inner(NodeKind::Exists { negated }, Vec::new(), Vec::new(), inner));
    }

    /// The bag of the arguments that can match the pattern, given what is bound by now.
    pub fn select_arguments(&mut self, application: ValueId, pattern: &Pattern) -> ValueId {
        self.select_by(application, |this, argument| this.match_fully(pattern, argument))
    }

    /// The bag of the arguments for which the steps that `lower` adds can succeed.
    pub fn select_by(&mut self, application: ValueId, lower: impl FnOnce(&mut Self, ValueId)) -> ValueId {
        self.filter_arguments(NodeKind::Select, vec![application], RegisterType::Bag, lower)
    }

    /// The first position in `range` whose argument cannot match the pattern, or else the end of the range.
    pub fn end_of_run(&mut self, range: ArgRange, pattern: &Pattern) -> ValueId {
        let Arguments { application, order } = range.arguments;
        if let Some(order) = order {
            let accepted = self.select_arguments(application, pattern);
            return self.op(Op::ExchangedRun, &[application, order, range.start, range.end, accepted]);
        }
        let args = vec![application, range.start, range.end];
        self.filter_arguments(NodeKind::Run, args, RegisterType::Number, |this, argument| {
            this.match_fully(pattern, argument)
        })
    }

    /// Adds a step that asks of each argument the question that `lower` adds, and gives the step's result.
    fn filter_arguments(
        &mut self,
        kind: NodeKind,
        args: Vec<ValueId>,
        result_type: RegisterType,
        lower: impl FnOnce(&mut Self, ValueId),
    ) -> ValueId {
        self.test_ready_conjuncts();
        let argument = self.new_local(RegisterType::Term);
        self.lookahead_depth += 1;
        // The answers are kept for longer than the bags of the waiting items hold.
        let waiting = std::mem::take(&mut self.waiting);
        let steps = self.question_steps(|this| {
            lower(this, argument);
            this.test_ready_conjuncts();
        });
        self.waiting = waiting;
        self.lookahead_depth -= 1;
        let result = self.new_local(result_type);
        let inner = vec![self.end_with_yield(steps, Vec::new())];
        self.push(Step::with_inner(kind, args, vec![argument, result], inner));
        result
    }

    /// Tries `count` alternatives, which then share all that follows. `lower` is called with the index of each.
    pub fn alternatives(&mut self, count: usize, ambiguity: Ambiguity, mut lower: impl FnMut(&mut Self, usize)) {
        self.alternatives_with_cursor(count, ambiguity, |this, index| {
            lower(this, index);
            None
        });
    }

    /// Like [`alternatives`](Self::alternatives), for an item of a list.
    ///
    /// Either every call of `lower` gives the list's cursor after its alternative, or none does. The result is the
    /// cursor after whichever alternative was taken.
    pub fn alternatives_with_cursor(
        &mut self,
        count: usize,
        ambiguity: Ambiguity,
        mut lower: impl FnMut(&mut Self, usize) -> Option<ValueId>,
    ) -> Option<ValueId> {
        if count == 1 {
            return lower(self, 0);
        }
        self.test_ready_conjuncts();
        let ambiguous_before = self.ambiguous_choices;
        let mut branches = Vec::new();
        for index in 0..count {
            branches.push(self.branch(|this| lower(this, index)));
        }

        let mut joined = JoinedValues { outs: Vec::new(), yielded: vec![Vec::new(); count] };
        let cursor = self.join_cursors(&branches, &mut joined);
        for var in 0..self.variable_kinds.len() {
            if branches.iter().any(|branch| branch.facts.bindings[var] != self.facts.bindings[var]) {
                self.join_bindings(var, &branches, &mut joined);
            }
        }
        self.join_tested_conjuncts(&branches);

        let mut inner = Vec::new();
        for (branch, results) in branches.into_iter().zip(joined.yielded) {
            inner.push(self.end_with_yield(branch.steps, results));
        }
        if joined.outs.is_empty() {
            // Nothing tells the branches apart afterwards, so the first that succeeds is enough.
            self.ambiguous_choices = ambiguous_before;
            self.push_exists(false, inner);
        } else {
            if ambiguity == Ambiguity::Possible {
                self.ambiguous_choices += 1;
            }
            self.push(Step::with_inner(NodeKind::Join, Vec::new(), joined.outs, inner));
        }
        cursor
    }

    /// Passes the cursors of the branches through the join, if they have any, and gives the local for them.
    fn join_cursors(&mut self, branches: &[Alternative], joined: &mut JoinedValues) -> Option<ValueId> {
        let cursors: Vec<_> = branches.iter().filter_map(|branch| branch.result).collect();
        let cursor_type = self.plan.pool.op(*cursors.first()?).result();
        for (yielded, cursor) in joined.yielded.iter_mut().zip(cursors) {
            yielded.push(cursor);
        }
        let out = self.new_local(cursor_type);
        joined.outs.push(out);
        Some(out)
    }

    /// Passes a variable through the join. It stays a term, or certain, only if it is so in every branch.
    fn join_bindings(&mut self, var: Var, branches: &[Alternative], joined: &mut JoinedValues) {
        let bindings: Vec<_> = branches.iter().map(|branch| branch.facts.bindings[var]).collect();
        let is_certain = bindings.iter().all(|binding| binding.is_certain());
        let is_term =
            bindings.iter().all(|&binding| matches!(binding, Binding::Bound(id) if self.plan.pool.is_term(id)));
        for (yielded, binding) in joined.yielded.iter_mut().zip(bindings) {
            yielded.push(match binding {
                Binding::Bound(term) if is_term => term,
                _ => self.binding_as_value(binding),
            });
        }
        let out = self.new_local(if is_term { RegisterType::Term } else { RegisterType::Value });
        joined.outs.push(out);
        self.facts.bindings[var] = Binding::new(out, is_certain);
    }

    /// Notes the conjuncts that every branch has tested, which need no test after the join.
    fn join_tested_conjuncts(&mut self, branches: &[Alternative]) {
        if branches.is_empty() {
            return;
        }
        for (index, is_tested) in self.facts.is_conjunct_tested.iter_mut().enumerate() {
            *is_tested |= branches.iter().all(|branch| branch.facts.is_conjunct_tested[index]);
        }
    }
}
