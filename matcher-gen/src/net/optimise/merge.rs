//! Merges chains into a tree, greedily: the step that most of them can take next comes first.

use super::order::Order;
use crate::net::nodes::{Case, NetNode, NodeKind, Op};
use crate::net::plan::{Chain, IndexMap, Mobility, Pool, StepId, ValueId};
use crate::syntax::limits::with_stack;
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// What is left of a chain, with its pattern's priority.
type Rule = (u32, Chain);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    /// Tests of one key against constants.
    Switch(ValueId),
    Test(ValueId),
    Step(StepId),
}

pub fn steps_in(pool: &Pool, chain: &[StepId]) -> usize {
    chain.iter().map(|&step| 1 + pool[step].inner.iter().map(|inner| steps_in(pool, inner)).sum::<usize>()).sum()
}

pub struct Merger<'p> {
    pool: &'p Pool,
    order: Order<'p>,
    /// How many more steps may be copied to keep a decision tree from testing a position twice.
    budget: usize,
    /// The last steps of the chains that have nothing but tests.
    syntactic: FxHashSet<StepId>,
}

impl<'p> Merger<'p> {
    pub fn new(pool: &'p Pool, chains: &[Rule]) -> Self {
        let is_syntactic =
            |steps: &Chain| steps.iter().all(|&step| matches!(pool[step].kind, NodeKind::If | NodeKind::Found(..)));
        let leaves = chains.iter().map(|(_, steps)| steps).filter(|steps| is_syntactic(steps));
        let syntactic: FxHashSet<_> = leaves.filter_map(|steps| steps.last().copied()).collect();
        Self { pool, order: Order::new(pool), budget: 1024 + 16 * syntactic.len().min(1024), syntactic }
    }

    fn key(&self, step: StepId) -> Key {
        let pool = self.pool;
        match (&pool[step].kind, pool[step].mobility) {
            (NodeKind::If, Mobility::Test | Mobility::Guard) => match pool.op(pool[step].args[0]) {
                Op::Is(_) => Key::Switch(pool.args(pool[step].args[0])[0]),
                _ => Key::Test(pool[step].args[0]),
            },
            _ => Key::Step(step),
        }
    }

    pub fn merge(&mut self, rules: Vec<Rule>) -> Vec<NetNode<ValueId>> {
        // For each key, the rules that can take it next, each with the position of its step.
        let mut takers = IndexMap::<Key, Vec<(usize, usize)>>::default();
        for (index, (_, steps)) in rules.iter().enumerate() {
            let positions = if rules.len() == 1 { vec![0] } else { self.order.available(steps) };
            for position in positions {
                let takers = takers.entry(self.key(steps[position])).or_default();
                takers.extend(takers.last().is_none_or(|&(last, _)| last != index).then_some((index, position)));
            }
        }
        let is_test = |key: &Key| !matches!(key, Key::Step(_));
        let scores = takers.iter().zip(0..).map(|((key, takers), index)| (takers.len(), is_test(key), Reverse(index)));
        let mut queue: BinaryHeap<_> = scores.collect();
        let (mut rules, mut block): (Vec<_>, _) = (rules.into_iter().map(Some).collect(), Vec::new());
        while let Some((count, is_test, Reverse(index))) = queue.pop() {
            let Some((&key, takers)) = takers.get_index_mut(index) else { continue };
            takers.retain(|&(rule, _)| rules[rule].is_some());
            if takers.len() < count {
                queue.extend((!takers.is_empty()).then_some((takers.len(), is_test, Reverse(index))));
                continue;
            }
            let take = |&(rule, position): &(usize, usize)| {
                rules[rule].take().map(|(priority, mut steps)| (steps.remove(position), (priority, steps)))
            };
            let group: Vec<_> = takers.iter().filter_map(take).collect();
            block.push(with_stack(|| match key {
                Key::Switch(key) => self.switch(key, group, &mut rules),
                _ => self.node(group),
            }));
        }
        block.sort_by_key(|node| node.priority);
        block
    }

    fn node(&mut self, group: Vec<(StepId, Rule)>) -> NetNode<ValueId> {
        let step = &self.pool[group[0].0];
        let priority = group.iter().map(|(_, (priority, _))| *priority).min().unwrap_or_default();
        let inner = self.merge(step.inner.iter().map(|chain| (priority, chain.clone())).collect());
        let then = self.merge(group.into_iter().map(|(_, rule)| rule).filter(|(_, steps)| !steps.is_empty()).collect());
        NetNode { kind: step.kind.clone(), args: step.args.clone(), outs: step.outs.clone(), inner, then, priority }
    }

    fn switch(&mut self, key: ValueId, group: Vec<(StepId, Rule)>, others: &mut [Option<Rule>]) -> NetNode<ValueId> {
        let mut cases = BTreeMap::<&Case, Vec<_>>::new();
        for (step, rule) in group {
            if let Op::Is(case) = self.pool.op(self.pool[step].args[0]) {
                cases.entry(case).or_default().push((step, rule));
            }
        }
        let copied = self.take_entangled(cases.values().flatten().map(|(_, rule)| rule), cases.len(), others);
        if cases.len() == 1 && copied.is_empty() {
            return self.node(cases.into_values().flatten().collect());
        }
        let mut arms = Vec::<NetNode<ValueId>>::new();
        for (case, rules) in cases {
            let then = self.merge(rules.into_iter().map(|(_, rule)| rule).chain(copied.iter().cloned()).collect());
            let priority = then[0].priority;
            match arms.iter_mut().find(|arm| arm.priority == priority && arm.then == then).map(|arm| &mut arm.kind) {
                Some(NodeKind::Arm(cases)) => cases.push(case.clone()),
                _ => arms.push(NetNode::new(NodeKind::Arm(vec![case.clone()]), Vec::new(), then, priority)),
            }
        }
        let priority = arms.iter().map(|arm| arm.priority).min().unwrap_or_default();
        let mut node = NetNode::new(NodeKind::Switch, vec![key], arms, priority);
        node.inner = self.merge(copied);
        node
    }

    /// Takes the syntactic rules that would test, as siblings of a switch, a position that its arms test too.
    ///
    /// Copied into every arm, they make the tree deterministic. Past the budget they stay siblings.
    fn take_entangled<'r>(
        &mut self,
        group: impl Iterator<Item = &'r Rule>,
        arms: usize,
        others: &mut [Option<Rule>],
    ) -> Vec<Rule> {
        let switches = |(_, steps): &Rule| -> Vec<Key> {
            let is_syntactic = steps.last().is_some_and(|leaf| self.syntactic.contains(leaf));
            let keys = steps.iter().filter(|_| is_syntactic).map(|&step| self.key(step));
            keys.filter(|key| matches!(key, Key::Switch(_))).collect()
        };
        let tested: FxHashSet<_> = group.flat_map(switches).collect();
        if tested.is_empty() || self.budget < arms {
            return Vec::new();
        }
        let is_entangled = |rule: &&mut Option<Rule>| rule.iter().flat_map(switches).any(|key| tested.contains(&key));
        let entangled: Vec<_> = others.iter_mut().filter(is_entangled).collect();
        let cost = arms * entangled.iter().flat_map(|rule| rule.iter()).map(|(_, steps)| steps.len()).sum::<usize>();
        let Some(budget) = self.budget.checked_sub(cost) else { return Vec::new() };
        self.budget = budget;
        entangled.into_iter().filter_map(Option::take).collect()
    }
}
