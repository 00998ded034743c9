//! Finds the few rules that may apply to a term, without trying them all and without the cost of building the net.
//!
//! A rule is filed under the head that it needs at the top, and under the rarest head or atom that it needs anywhere.
//! Of a thousand rules `f(1, ?x)`, `f(2, ?x)` and so on, only one is then tried for `f(2, a)`.

use super::impossible::mandatory_parts;
use super::requirement::{Requirement, required_by_pattern};
use crate::model::pattern::{Atom, Pattern};
use crate::model::set::PatternSet;
use matcher_rt::{Head, Node, Signature, Store, Term, Terms};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::BuildHasher;

/// A hash of the head or the atom at the top of a term. A collision only adds a rule that is tried in vain.
type Label = u64;

pub struct RuleIndex {
    /// The rules by the head at their top, if they need one, in priority order.
    by_top: FxHashMap<Option<Head>, Vec<usize>>,
    /// The same by their rarest label as well, if they have one.
    by_top_and_label: FxHashMap<(Option<Head>, Option<Label>), Vec<usize>>,
    /// For each pattern, the labels that all its subjects hold.
    labels: Vec<Vec<Label>>,
}

impl RuleIndex {
    pub fn new(set: &PatternSet) -> Self {
        let signature = &set.signature;
        let labels: Vec<_> = set.entries.iter().map(|entry| required_labels(&entry.pattern, signature)).collect();
        let mut frequency = FxHashMap::<Label, usize>::default();
        for label in labels.iter().flatten() {
            *frequency.entry(*label).or_default() += 1;
        }

        let mut index = Self { by_top: FxHashMap::default(), by_top_and_label: FxHashMap::default(), labels };
        for (rule, entry) in set.entries.iter().enumerate().filter(|(_, entry)| entry.replacement.is_some()) {
            let top = match required_by_pattern(&entry.pattern, signature) {
                Some(Requirement::Application(head)) => Some(head),
                _ => None,
            };
            let rarest = index.labels[rule].iter().copied().min_by_key(|label| frequency[label]);
            index.by_top.entry(top).or_default().push(rule);
            index.by_top_and_label.entry((top, rarest)).or_default().push(rule);
        }
        index
    }

    /// The rules that need this head at the top or, for `None`, those that need no particular head.
    pub fn with_top(&self, top: Option<Head>) -> &[usize] {
        self.by_top.get(&top).map_or(&[], Vec::as_slice)
    }

    /// The rules that may apply at the top of `term`, in priority order, and how many were looked at to find them.
    pub fn candidates(&self, store: &Store, term: Term) -> (Vec<usize>, usize) {
        let tops = [None].into_iter().chain(store.head(term).map(Some));
        let tops: Vec<_> = tops.filter(|top| self.by_top.contains_key(top)).collect();
        if tops.is_empty() {
            return (Vec::new(), 0);
        }
        let present = labels_of(store, term);
        let mut rules = Vec::new();
        for top in tops {
            for label in present.iter().copied().map(Some).chain([None]) {
                rules.extend(self.by_top_and_label.get(&(top, label)).into_iter().flatten());
            }
        }
        let looked_at = rules.len();
        rules.retain(|&rule: &usize| self.labels[rule].iter().all(|label| present.contains(label)));
        rules.sort_unstable();
        (rules, looked_at)
    }
}

fn label(node: Node<'_>) -> Label {
    match node {
        Node::Apply(head) => FxBuildHasher.hash_one(("head", head)),
        Node::Symbol(text) | Node::Str(text) => FxBuildHasher.hash_one(text),
        Node::Int(value) => FxBuildHasher.hash_one(value),
        Node::Float(value) => FxBuildHasher.hash_one(value.to_bits()),
        Node::Hole => 0,
    }
}

fn labels_of(store: &Store, term: Term) -> FxHashSet<Label> {
    let mut labels = FxHashSet::default();
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        labels.insert(label(store.node(term)));
        pending.extend(store.args(term));
    }
    labels
}

fn required_labels(pattern: &Pattern, signature: &Signature) -> Vec<Label> {
    let required_node = |part| match required_by_pattern(part, signature)? {
        Requirement::Application(head) => Some(Node::Apply(head)),
        Requirement::Atom(Atom::Int(value)) => Some(Node::Int(*value)),
        Requirement::Atom(Atom::Float(bits)) => Some(Node::Float(f64::from_bits(*bits))),
        Requirement::Atom(Atom::Str(text) | Atom::UndeclaredSymbol(text)) => Some(Node::Str(text)),
        Requirement::Atom(Atom::Symbol(index)) => Some(Node::Symbol(&signature.symbols()[*index as usize].name)),
        _ => None,
    };
    mandatory_parts(pattern).into_iter().filter_map(required_node).map(label).collect()
}
