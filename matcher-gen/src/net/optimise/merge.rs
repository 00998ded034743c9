//! Merges chains into a tree, so that a step that several patterns need runs once.
//!
//! The method is greedy. Of the steps that could come next in some chain, the one that most chains can take becomes a
//! node, and what is left of those chains is merged below it. The other chains give its siblings in the same way.
//! Tests of one key against different constants count as one step, and become a switch. So `f(a, b)`, `f(a, c)` and
//! `g(?x)` become:
//!
//! ```text
//! Switch  Tag(t)
//!     Arm f:  If  Arity(t) is 2
//!                 If  Tag(t[0]) is a
//!                     Switch  Tag(t[1])
//!                         Arm b:  Found  pattern 0
//!                         Arm c:  Found  pattern 1
//!     Arm g:  If  Arity(t) is 1
//!                 Found  pattern 2
//! ```
//!
//! A chain that does not test the key of a switch is its sibling, and may then test again what an arm has tested. To
//! avoid that, a *syntactic* chain, which has nothing but tests, can be copied into every arm and into the default.
//! With `f(a, a)`, `f(b, _)` and `f(_, b)`, the last is copied into the switch on `t[0]`, so that the arm for `a` needs
//! only one switch on `t[1]`. Copying can grow exponentially, so it has a budget.
//!
//! Invariant: the path to each leaf has the steps of the leaf's chain, in an order that `order.rs` allows. No subject
//! reaches two copies of one leaf. Siblings are sorted by priority.

use super::PoolNode;
use super::order::StepOrder;
use crate::net::plan::{IndexMap, Mobility, Pool, PrioritisedChain, StepId, ValueId};
use crate::net::{Case, NetNode, NodeKind, Op};
use crate::syntax::limits::with_stack;
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// How many steps may be copied into the arms of switches.
const COPY_BUDGET: usize = 2048;
/// With more syntactic chains than this, nothing is copied. The time then goes to fetching code, and less code is faster.
const MOST_CHAINS_WORTH_COPYING: usize = 200;

/// What steps must have in common to become one node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum MergeKey {
    /// They compare this value with constants, which may differ.
    Switch(ValueId),
    /// They test this truth value, whether for a pattern or for a guard.
    Test(ValueId),
    /// They are this very step, which cannot move.
    Step(StepId),
}

/// Where a step is among the chains that are being merged.
#[derive(Clone, Copy)]
struct StepLocation {
    chain: usize,
    position: usize,
}

/// A key that could be the next node. The fields are compared in order, and the greatest candidate wins.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// How many chains could take it next when it was queued. Other nodes may have taken some of them since.
    chain_count: usize,
    /// A test goes before a loop that as many chains need.
    is_test: bool,
    /// The keys are numbered as they are first seen, and the earliest breaks a tie.
    key_index: Reverse<usize>,
}

/// A chain, divided into the step that a node performs and the steps that go below that node.
struct AdvancedChain {
    step: StepId,
    rest: PrioritisedChain,
}

/// Merges the chains of all the functions of one net, which share a budget for copies.
pub struct Merger<'p> {
    pool: &'p Pool,
    order: StepOrder<'p>,
    /// How many more steps may be copied into the arms of switches.
    copy_budget: usize,
    /// The last steps of the syntactic chains. What is left of such a chain is known by its last step.
    syntactic_leaves: FxHashSet<StepId>,
}

impl<'p> Merger<'p> {
    /// `chains` are those of all the patterns.
    pub fn new(pool: &'p Pool, chains: &[PrioritisedChain]) -> Self {
        let mut syntactic_leaves = FxHashSet::default();
        for chain in chains {
            let is_syntactic =
                chain.steps.iter().all(|&step| matches!(pool[step].kind, NodeKind::If | NodeKind::Found(..)));
            if is_syntactic && let Some(&leaf) = chain.steps.last() {
                syntactic_leaves.insert(leaf);
            }
        }
        let copy_budget = if syntactic_leaves.len() <= MOST_CHAINS_WORTH_COPYING { COPY_BUDGET } else { 0 };
        Self { pool, order: StepOrder::new(pool), copy_budget, syntactic_leaves }
    }

    /// Gives a block that does what all the chains do. None of them may be empty.
    pub fn merge(&mut self, chains: Vec<PrioritisedChain>) -> Vec<PoolNode> {
        let mut next_steps = self.next_steps_by_key(&chains);
        let mut queue = BinaryHeap::new();
        for (index, (key, locations)) in next_steps.iter().enumerate() {
            let is_test = !matches!(key, MergeKey::Step(_));
            queue.push(Candidate { chain_count: locations.len(), is_test, key_index: Reverse(index) });
        }

        // A chain becomes `None` when a node takes it.
        let mut unplaced: Vec<_> = chains.into_iter().map(Some).collect();
        let mut block = Vec::new();
        while let Some(candidate) = queue.pop() {
            let (&key, locations) = next_steps.get_index_mut(candidate.key_index.0).expect("each candidate has a key");
            locations.retain(|location| unplaced[location.chain].is_some());
            if locations.len() < candidate.chain_count {
                // Its count was out of date, so it competes again with the right one.
                if !locations.is_empty() {
                    queue.push(Candidate { chain_count: locations.len(), ..candidate });
                }
                continue;
            }
            let group = take_chains(locations, &mut unplaced);
            block.push(with_stack(|| match key {
                MergeKey::Switch(value) => self.switch(value, group, &mut unplaced),
                MergeKey::Test(_) | MergeKey::Step(_) => self.shared_node(group),
            }));
        }
        block.sort_by_key(|node| node.priority);
        block
    }

    /// For each key, the chains that could take such a step next, each with its first such step.
    fn next_steps_by_key(&mut self, chains: &[PrioritisedChain]) -> IndexMap<MergeKey, Vec<StepLocation>> {
        let mut next_steps = IndexMap::<MergeKey, Vec<StepLocation>>::default();
        for (index, chain) in chains.iter().enumerate() {
            // A lone chain has nothing to share, so it keeps the planner's order.
            let positions = if chains.len() == 1 { vec![0] } else { self.order.movable_to_front(&chain.steps) };
            for position in positions {
                let locations = next_steps.entry(self.key_of(chain.steps[position])).or_default();
                if locations.last().is_none_or(|last| last.chain != index) {
                    locations.push(StepLocation { chain: index, position });
                }
            }
        }
        next_steps
    }

    fn key_of(&self, id: StepId) -> MergeKey {
        let step = &self.pool[id];
        if step.kind != NodeKind::If || step.mobility == Mobility::Fixed {
            return MergeKey::Step(id);
        }
        let truth = step.args[0];
        match self.pool.op(truth) {
            Op::Is(_) => MergeKey::Switch(self.pool.args(truth)[0]),
            _ => MergeKey::Test(truth),
        }
    }

    /// The node for a step that all the chains of the group take.
    fn shared_node(&mut self, group: Vec<AdvancedChain>) -> PoolNode {
        let step = &self.pool[group[0].step];
        let priority = group.iter().map(|chain| chain.rest.priority).min().unwrap_or_default();
        let inner_chains = step.inner.iter().map(|steps| PrioritisedChain { priority, steps: steps.clone() });
        let inner = self.merge(inner_chains.collect());
        let unfinished = group.into_iter().map(|chain| chain.rest).filter(|rest| !rest.steps.is_empty());
        let then = self.merge(unfinished.collect());
        NetNode { kind: step.kind.clone(), args: step.args.clone(), outs: step.outs.clone(), inner, then, priority }
    }

    /// The node for a group whose steps compare `value` with constants. It may take some of the `unplaced` chains too.
    fn switch(
        &mut self,
        value: ValueId,
        group: Vec<AdvancedChain>,
        unplaced: &mut [Option<PrioritisedChain>],
    ) -> PoolNode {
        let keys_in_arms = group.iter().flat_map(|chain| self.syntactic_switch_keys(&chain.rest)).collect();
        let mut by_case = BTreeMap::<&Case, Vec<AdvancedChain>>::new();
        for chain in group {
            if let Op::Is(case) = self.pool.op(self.pool[chain.step].args[0]) {
                by_case.entry(case).or_default().push(chain);
            }
        }
        // A test of an arity nearly always holds, so copying into its branches would tell nothing apart.
        let is_arity = *self.pool.op(value) == Op::Arity;
        let copied =
            if is_arity { Vec::new() } else { self.take_chains_to_copy(&keys_in_arms, by_case.len(), unplaced) };
        if by_case.len() == 1 && copied.is_empty() {
            return self.shared_node(by_case.into_values().flatten().collect());
        }

        let mut arms = Vec::new();
        for (case, own_chains) in by_case {
            let chains = own_chains.into_iter().map(|chain| chain.rest).chain(copied.iter().cloned());
            let then = self.merge(chains.collect());
            add_arm(&mut arms, case.clone(), then);
        }
        let priority = arms.iter().map(|arm| arm.priority).min().unwrap_or_default();
        let mut switch = NetNode::new(NodeKind::Switch, vec![value], arms, priority);
        switch.inner = self.merge(copied);
        switch
    }

    /// Takes the unplaced syntactic chains that test any of `keys_in_arms`, if the budget pays for a copy in each arm.
    ///
    /// It takes all of them or none. Those that it leaves become siblings of the switch.
    fn take_chains_to_copy(
        &mut self,
        keys_in_arms: &FxHashSet<MergeKey>,
        arm_count: usize,
        unplaced: &mut [Option<PrioritisedChain>],
    ) -> Vec<PrioritisedChain> {
        if keys_in_arms.is_empty() || self.copy_budget < arm_count {
            return Vec::new();
        }
        let mut overlapping = Vec::new();
        let mut cost = 0;
        for (index, chain) in unplaced.iter().enumerate() {
            if let Some(chain) = chain
                && self.syntactic_switch_keys(chain).iter().any(|key| keys_in_arms.contains(key))
            {
                overlapping.push(index);
                cost += arm_count * chain.steps.len();
            }
        }
        if cost > self.copy_budget {
            return Vec::new();
        }
        self.copy_budget -= cost;
        overlapping.into_iter().filter_map(|index| unplaced[index].take()).collect()
    }

    /// The keys of the chain's steps that could join a switch. A chain that is not syntactic gives none.
    fn syntactic_switch_keys(&self, chain: &PrioritisedChain) -> Vec<MergeKey> {
        let is_syntactic = chain.steps.last().is_some_and(|leaf| self.syntactic_leaves.contains(leaf));
        if !is_syntactic {
            return Vec::new();
        }
        let keys = chain.steps.iter().map(|&step| self.key_of(step));
        keys.filter(|key| matches!(key, MergeKey::Switch(_))).collect()
    }
}

/// Takes the chains that the locations are in, and separates from each the step at its location.
fn take_chains(locations: &[StepLocation], unplaced: &mut [Option<PrioritisedChain>]) -> Vec<AdvancedChain> {
    let mut group = Vec::new();
    for location in locations {
        if let Some(mut rest) = unplaced[location.chain].take() {
            let step = rest.steps.remove(location.position);
            group.push(AdvancedChain { step, rest });
        }
    }
    group
}

/// Adds a case to the arms of a switch. Cases with equal blocks share an arm, as those of `a | b` do.
fn add_arm(arms: &mut Vec<PoolNode>, case: Case, then: Vec<PoolNode>) {
    let priority = then[0].priority;
    for arm in arms.iter_mut() {
        if arm.priority == priority
            && arm.then == then
            && let NodeKind::Arm(cases) = &mut arm.kind
        {
            cases.push(case);
            return;
        }
    }
    arms.push(NetNode::new(NodeKind::Arm(vec![case]), Vec::new(), then, priority));
}
