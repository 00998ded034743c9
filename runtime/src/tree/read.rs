//! Reads the user's nodes into entries, without recursion.
//!
//! Each node is taken apart on the way down. On the way up it plays one of three parts:
//!
//! - Most nodes become an entry, with the *operands* that their children have left on a stack.
//! - An *inner link* is an associative operator directly below another of its kind. It leaves its operands where they
//!   are, for the outermost one to take. That flattens a chain of any shape in linear time.
//! - A wrapper, and a one-identity head with one child, stand for whatever their child does.
//!
//! A rewrite reads the whole tree. A search reads one term *on demand*, and leaves its operands unread.

use super::atoms::{INTERNED_NAME, atom, declared_symbol, find_symbol, text_of_bool};
use super::family::{Description, Family, Label};
use super::graph::{Entry, Graph, Link, NO_HASH, Origin, Role, Source, TreeTerm, UNIQUE, UNREAD, hash_of_unique};
use super::lookahead::{may_collapse, stays_apart};
use super::names::{Name, Names};
use alloc::vec::Vec;
use matcher_core::internal::compare::finish;
use matcher_core::v1::tag;
use matcher_core::{Head, Node, Signature};

/// A source's index is also the number of an undeclared head.
const MOST_NODES: usize = 1 << 29;
/// In place of a head, this says that no chain is open.
const NO_CHAIN: Head = UNREAD;

/// Why a tree has not been read in full. What has been found in it since means nothing.
#[derive(Clone, Copy)]
pub(crate) enum ReadError {
    WorkLimit,
    /// It has interned names of this type, which have not been tied to the set's symbols.
    Untied(&'static str),
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Entry,
    InnerLink,
    Wrapper(Role),
}

/// A node whose children are being read.
#[derive(Clone, Copy)]
struct OpenNode {
    source: u32,
    head: Head,
    part: Part,
    /// Whether its children are read even when reading on demand.
    needs_children: bool,
    is_unique: bool,
    /// The associative head whose chain its children may continue.
    chain: Head,
    next_child: u32,
    end_of_children: u32,
    /// Where its operands and its links start on their stacks.
    operands: u32,
    links: u32,
}

/// The memory that reading reuses.
#[derive(Default)]
pub(super) struct ReadMemory {
    open: Vec<OpenNode>,
    operands: Vec<TreeTerm>,
    /// The finished links of the open chains. Their `operands` count from the bottom of that stack.
    links: Vec<Link>,
    /// How many nodes may be read.
    most_nodes: usize,
    /// Whether a chain has collapsed into its one operand, which may continue a chain further up.
    has_collapsed: bool,
    pub error: Option<ReadError>,
}

impl ReadMemory {
    #[inline]
    pub fn begin(&mut self, most_nodes: usize) {
        self.open.clear();
        self.operands.clear();
        self.links.clear();
        (self.most_nodes, self.has_collapsed, self.error) = (most_nodes.min(MOST_NODES), false, None);
    }
}

pub struct Reader<'r> {
    pub(super) signature: &'static Signature,
    pub(super) names: &'r Names,
    pub(super) graph: &'r mut Graph,
    pub(super) memory: &'r mut ReadMemory,
}

impl Reader<'_> {
    /// Reads the source `root`, and all below it unless it reads `ON_DEMAND`. `nodes` has the node of each source.
    #[inline(always)]
    pub(super) fn read<F: Family, const ON_DEMAND: bool>(
        &mut self,
        nodes: &mut Vec<F::Ref<'_>>,
        root: u32,
    ) -> TreeTerm {
        let (mut source, mut chain) = (root, NO_CHAIN);
        loop {
            let mut is_link = false;
            if !self.open::<F, ON_DEMAND>(nodes, source, chain) {
                return self.give_up(root, nodes.len());
            }
            loop {
                let Some(parent) = self.memory.open.last_mut() else {
                    return self.memory.operands.pop().expect("each node leaves an operand");
                };
                if parent.next_child == parent.end_of_children {
                    let parent = *parent;
                    self.memory.open.pop();
                    is_link = self.close(parent, is_link);
                    continue;
                }
                (source, chain) = (parent.next_child, parent.chain);
                parent.next_child += 1;
                let may_wait = ON_DEMAND && !parent.needs_children;
                if !may_wait || (chain != NO_CHAIN && !stays_apart::<F>(self.signature, nodes, source, chain)) {
                    break;
                }
                let unread = self.graph.push(unread_entry(source));
                self.memory.operands.push(unread);
            }
        }
    }

    /// Takes a node apart, and finishes it at once if it is an atom. It gives false beyond the limit.
    #[inline(always)]
    fn open<F: Family, const ON_DEMAND: bool>(
        &mut self,
        nodes: &mut Vec<F::Ref<'_>>,
        source: u32,
        chain: Head,
    ) -> bool {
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
                let term = self.graph.push(entry);
                self.memory.operands.push(term);
                return true;
            }
        };
        if nodes.len() > self.memory.most_nodes {
            nodes.truncate(first_child);
            return false;
        }
        let record = &mut self.graph.sources[source as usize];
        (record.first_child, record.children) = (first_child as u32, children as u32);
        self.graph.sources.resize(nodes.len(), Source::child_of(source));

        let laws = self.signature.laws(head);
        let (part, chain) = match label {
            Label::Wrapper if children == 1 => (Part::Wrapper(Role::Parentheses), chain),
            _ if laws.one_identity && children == 1 => (Part::Wrapper(Role::Single), chain),
            _ if head == chain => (Part::InnerLink, chain),
            _ => (Part::Entry, if laws.associative { head } else { NO_CHAIN }),
        };
        let needs_children = ON_DEMAND
            && match part {
                Part::Wrapper(_) => true,
                Part::InnerLink => self.memory.open.last().is_some_and(|parent| parent.needs_children),
                Part::Entry => may_collapse::<F>(self.signature, nodes, head, first_child..first_child + children),
            };
        self.memory.open.push(OpenNode {
            source,
            head,
            part,
            needs_children,
            is_unique,
            chain,
            next_child: first_child as u32,
            end_of_children: nodes.len() as u32,
            operands: self.memory.operands.len() as u32,
            links: self.memory.links.len() as u32,
        });
        true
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
            Label::Apply(head) => match signature.identity(head).expect("only then is it an atom").node() {
                Node::Symbol(name) => of(Node::Symbol(name), find_symbol(signature, name)),
                identity => of(identity, None),
            },
            _ => unreachable!("the other labels are not of rarer atoms"),
        }
    }

    /// The declared symbol that an interned name is. If that cannot be known, a rule would miss it in silence.
    fn symbol_of_name(&mut self, name: &dyn Name, key: u64, is_variant: fn(u32) -> bool) -> Option<u32> {
        if !self.names.has_type_of(name) && !(0..self.signature.symbols().len() as u32).all(is_variant) {
            self.memory.error = Some(ReadError::Untied(name.type_name()));
        }
        self.names.symbol(name, key).filter(|&symbol| !is_variant(symbol))
    }

    /// Finishes a node whose children have been read, and tells whether it is a link of a chain, as its last child `is_link`.
    #[inline(always)]
    fn close(&mut self, node: OpenNode, is_link: bool) -> bool {
        let end = self.graph.sources.len() as u32;
        let record = &mut self.graph.sources[node.source as usize];
        record.end = end;
        let link = Link {
            top: node.head,
            source: node.source,
            origin: Origin::UNTOUCHED,
            role: if let Part::Wrapper(role) = node.part { role } else { Role::Node },
            children: record.children,
            operands: self.memory.operands.len() as u32,
        };
        match node.part {
            Part::Entry => self.add_entry(node, link),
            Part::Wrapper(_) if !is_link => self.graph.wrap(self.memory.operands[node.operands as usize], link),
            _ => {
                self.memory.links.push(link);
                return true;
            }
        }
        false
    }

    /// Replaces a node's operands and links by its entry.
    #[inline(always)]
    fn add_entry(&mut self, node: OpenNode, own_link: Link) {
        let ReadMemory { operands, links, has_collapsed, .. } = &mut *self.memory;
        let args = &operands[node.operands as usize..];
        let mut like = Entry::leaf(node.head, 0, NO_HASH, node.source, Origin::UNTOUCHED);
        like.is_unique = node.is_unique;
        let relative = |link: &Link| Link { operands: link.operands - node.operands, ..*link };
        let has_links = links.len() > node.links as usize;
        let term = if *has_collapsed || (has_links && args.len() == 1) {
            *has_collapsed = true;
            let links: Vec<_> = links[node.links as usize..].iter().chain([&own_link]).map(relative).collect();
            self.graph.join(self.signature, like, &links, args)
        } else {
            if has_links {
                like.first_link = self.graph.links.len() as u32;
                links[node.links as usize..].iter().for_each(|link| self.graph.links.push(relative(link)));
                self.graph.links.push(relative(&own_link));
                like.link_count = self.graph.links.len() as u32 - like.first_link;
            }
            self.graph.apply(self.signature, like, args)
        };
        links.truncate(node.links as usize);
        operands.truncate(node.operands as usize);
        operands.push(term);
    }

    /// Ends the reading beyond the limit, with a term in which no search finds anything to read.
    #[cold]
    fn give_up(&mut self, root: u32, nodes: usize) -> TreeTerm {
        assert!(self.memory.most_nodes < MOST_NODES || nodes < MOST_NODES / 2, "a tree has fewer than 2^29 nodes");
        self.memory.begin(0);
        self.memory.error = Some(ReadError::WorkLimit);
        self.graph.push(atom(Node::Int(0), None, root, Origin::UNTOUCHED))
    }
}

/// The entry for a source that is read when it is first looked at.
#[inline]
pub(super) fn unread_entry(source: u32) -> Entry {
    Entry { height: u8::MAX, ..Entry::leaf(UNREAD, 0, NO_HASH, source, Origin::UNTOUCHED) }
}
