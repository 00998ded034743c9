//! Reads the user's nodes into entries, in two steps and without recursion.
//!
//! A source is first *described*: it gets its top, and its children get their numbers. An atom is then done. Any other is
//! *finished* by `finish`, which gives it its arguments. The entry of a source has the source's own number.
//!
//! A rewrite describes the whole tree level by level, and finishes it from the bottom up. A search does both *on demand*,
//! for one term at a time.

use super::atoms::{INTERNED_NAME, atom, declared_symbol, find_symbol, text_of_bool};
use super::family::{Description, Family, Label};
use super::graph::{Entry, Graph, NO_CHAIN, Origin, Role, SUBJECT, Source, Stage, UNIQUE, hash_of_unique};
use super::names::{InternedName, Names};
use crate::terms::build::identity_node;
use alloc::vec::Vec;
use matcher_core::internal::compare::finish;
use matcher_core::v1::tag;
use matcher_core::{Node, Signature};

/// A source's index is also the number of an undeclared head.
const MOST_NODES: usize = 1 << 29;
/// So many nodes are loaded ahead at most, so that they are still in the cache when their turn comes.
const PREFETCHED_NODES: usize = 32;

/// Why a tree has not been read in full. What has been found in it since means nothing.
#[derive(Clone, Copy)]
pub(crate) enum ReadError {
    WorkLimit,
    /// It has interned names of this type, which have not been tied to the set's symbols.
    Untied(&'static str),
}

/// How the reading of one tree goes.
#[derive(Default)]
pub(super) struct Progress {
    /// How many nodes may be read.
    most_nodes: usize,
    pub error: Option<ReadError>,
}

impl Progress {
    #[inline]
    pub fn new(most_nodes: usize) -> Self {
        Self { most_nodes: most_nodes.saturating_add(SUBJECT as usize).min(MOST_NODES), error: None }
    }
}

pub struct Reader<'r> {
    pub(super) signature: &'static Signature,
    pub(super) names: &'r Names,
    pub(super) graph: &'r mut Graph,
    pub(super) progress: &'r mut Progress,
}

impl Reader<'_> {
    /// Describes every source. `nodes` has the node of each.
    #[inline(always)]
    pub(super) fn describe_all<F: Family>(&mut self, nodes: &mut Vec<F::Ref<'_>>) {
        let mut source = SUBJECT;
        while (source as usize) < nodes.len() {
            if (source as usize).is_multiple_of(PREFETCHED_NODES) {
                // The nodes that wait do not depend on each other, so their loads can overlap.
                nodes[source as usize..].iter().take(PREFETCHED_NODES).for_each(|&node| F::prefetch(node));
            }
            self.describe::<F>(nodes, source, |graph, entry| {
                if !matches!(entry.stage, Stage::Finished | Stage::InnerLink) {
                    graph.top_down.push(source);
                }
                graph.entries.push(entry);
            });
            source += 1;
        }
    }

    /// Describes one source, and gives each of its children an entry that has not been read.
    pub(super) fn describe_one<F: Family>(&mut self, nodes: &mut Vec<F::Ref<'_>>, source: u32) {
        self.describe::<F>(nodes, source, |graph, entry| graph.entries[source as usize] = entry);
        self.graph.entries.resize(nodes.len(), Entry::UNREAD);
    }

    /// Takes a node apart, and has `keep` put its entry into the graph.
    #[inline(always)]
    fn describe<F: Family>(&mut self, nodes: &mut Vec<F::Ref<'_>>, source: u32, keep: impl Fn(&mut Graph, Entry)) {
        let first_child = nodes.len();
        let Description { label, is_unique, key, .. } = Description::<F>::of(nodes[source as usize], nodes);
        let children = nodes.len() - first_child;
        let head = match label {
            Label::Apply(head) if children > 0 || self.signature.identity(head).is_none() => head,
            Label::Unknown | Label::Wrapper => {
                self.graph.sources[source as usize].key = if is_unique { UNIQUE } else { key.0 as u32 >> 1 };
                self.signature.undeclared_head(source)
            }
            _ => {
                nodes.truncate(first_child);
                let mut entry = self.atom::<F>(label, source);
                if is_unique {
                    (entry.is_unique, entry.hash) = (true, hash_of_unique(source));
                }
                return keep(self.graph, entry);
            }
        };
        if nodes.len() > self.progress.most_nodes {
            let entry = self.give_up(source, nodes.len());
            nodes.truncate(first_child);
            return keep(self.graph, entry);
        }

        let record = &mut self.graph.sources[source as usize];
        (record.first_child, record.children) = (first_child as u32, children as u32);
        let laws = self.signature.laws(head);
        if children == 1 && (laws.one_identity || matches!(label, Label::Wrapper)) {
            record.role = if laws.one_identity { Role::Single } else { Role::Parentheses };
        }
        let (stage, chain) = match head {
            _ if record.role != Role::Node => (Stage::Wrapper, record.chain),
            _ if !laws.associative => (Stage::Application, NO_CHAIN),
            _ => (if head == record.chain { Stage::InnerLink } else { Stage::Chain }, head),
        };
        (0..children).for_each(|_| self.graph.sources.push(Source::new(source, chain)));
        keep(self.graph, Entry { top: head, source, stage, is_unique, ..Entry::UNREAD });
    }

    #[inline(always)]
    fn atom<F: Family>(&mut self, label: Label<'_>, source: u32) -> Entry {
        let signature = self.signature;
        let of = |node, declared| atom(node, declared, source, Origin::UNTOUCHED);
        match label {
            Label::Int(value) => of(Node::Int(value), None),
            Label::Symbol(name) => {
                of(Node::Symbol(name), find_symbol(signature, name).filter(|&index| !F::is_variant(index)))
            }
            _ => self.rarer_atom(label, source, F::is_variant),
        }
    }

    #[inline(never)]
    fn rarer_atom(&mut self, label: Label<'_>, source: u32, is_variant: fn(u32) -> bool) -> Entry {
        let signature = self.signature;
        let of = |node, declared| atom(node, declared, source, Origin::UNTOUCHED);
        let declared = |index| declared_symbol(signature, index, source, Origin::UNTOUCHED);
        match label {
            Label::Declared(index) => declared(index),
            Label::Float(value) => of(Node::Float(value), None),
            Label::Str(text) => of(Node::Str(text), None),
            Label::Bool(value) => find_symbol(signature, text_of_bool(value, true))
                .map_or_else(|| of(Node::Symbol(text_of_bool(value, false)), None), declared),
            Label::Name(name) => {
                let key = name.key();
                let symbol = self.symbol_of_name(name, key, is_variant);
                symbol.map_or(
                    Entry::leaf(tag::SYMBOL_TOP, INTERNED_NAME, finish(key), source, Origin::UNTOUCHED),
                    declared,
                )
            }
            Label::Apply(head) => match identity_node(signature.identity(head).expect("only then is it an atom")) {
                Node::Symbol(name) => of(Node::Symbol(name), find_symbol(signature, name)),
                identity => of(identity, None),
            },
            _ => unreachable!("the other labels are not of rarer atoms"),
        }
    }

    /// The declared symbol that an interned name is. If that cannot be known, a rule would miss it in silence.
    fn symbol_of_name(&mut self, name: &dyn InternedName, key: u64, is_variant: fn(u32) -> bool) -> Option<u32> {
        if !self.names.has_type_of(name) && !(0..self.signature.symbols().len() as u32).all(is_variant) {
            self.progress.error = Some(ReadError::Untied(name.type_name()));
        }
        self.names.symbol(name, key).filter(|&symbol| !is_variant(symbol))
    }

    /// Beyond the limit, gives an entry in which there is nothing more to read.
    #[cold]
    fn give_up(&mut self, source: u32, nodes: usize) -> Entry {
        assert!(nodes <= MOST_NODES, "a tree has fewer than 2^29 nodes");
        *self.progress = Progress { most_nodes: 0, error: Some(ReadError::WorkLimit) };
        atom(Node::Int(0), None, source, Origin::UNTOUCHED)
    }
}
