//! Hash-consing: a term is looked up before it is made, so that no term is stored twice.
//!
//! Making `f(g(a), g(a))` in an empty store adds three entries, because the second `g(a)` finds the first:
//!
//! ```text
//! 0: a     1: g(0)     2: f(1, 1)
//! ```
//!
//! The invariant is that two handles are equal exactly when their terms are. An application's arguments are interned
//! before it is, so a lookup compares one head and one list of handles, and never descends. The arguments of a
//! commutative head are sorted by handle first, so that all their orders give one entry.
//!
//! The table uses open addressing with linear probing. Its length is a power of two, and it is at most half full.
//! Terms always enter it oldest first, also when it grows. So the probes for a term pass over only older terms, and the
//! youngest terms can be taken out without leaving tombstones.

use super::entry::{TermEntry, TextEntry};
use super::{Store, Term, sort};
use crate::terms::compare::{absorb, finish, hash_node, same_node};
use crate::terms::{Head, Node, Terms, tag};
use alloc::vec;
use alloc::vec::Vec;

const INITIAL_BUCKETS: usize = 64;

/// One place in the hash table.
#[derive(Clone, Copy, PartialEq)]
pub struct Bucket {
    term: Term,
    /// The high half of the term's hash, which spares most probes a look at the term's entry.
    high_hash: u32,
}

const VACANT: Bucket = Bucket { term: Term(u32::MAX), high_hash: 0 };

pub fn empty_table() -> Vec<Bucket> {
    vec![VACANT; INITIAL_BUCKETS]
}

#[inline]
fn high_half(hash: u64) -> u32 {
    (hash >> 32) as u32
}

/// The outcome of a search of the hash table.
enum Probe {
    Found(Term),
    /// The term is not there, and belongs in the bucket with this index.
    Vacant(usize),
}

impl Store {
    /// The application of `head` to `args`, which is added if it is new. It sorts commutative arguments in place.
    #[inline]
    pub(super) fn intern_application(&mut self, head: Head, args: &mut [Term]) -> Term {
        let is_commutative = self.signature.laws(head).commutative;
        if is_commutative {
            sort::sort_nearly_sorted(args);
        }
        let tag = self.signature.shape(head, args.len());
        let mut hash_state = hash_node(Node::Apply(head));
        let mut symbol_filter = 0;
        for &arg in args.iter() {
            let entry = self.entry(arg);
            hash_state = absorb(hash_state, entry.hash, is_commutative);
            symbol_filter |= entry.symbol_filter();
        }
        let hash = finish(hash_state);
        match self.probe(hash, |term| self.shape(term) == tag && self.arg_slice(term) == args) {
            Probe::Found(term) => term,
            Probe::Vacant(bucket) => {
                let payload = TermEntry::pack_payload(self.args.len(), symbol_filter);
                self.args.extend_from_slice(args);
                self.insert(bucket, TermEntry { tag, arity: args.len() as u32, payload, declaration: 0, hash })
            }
        }
    }

    /// The term for an atom, which is added if it is new.
    pub(super) fn intern_atom(&mut self, atom: Node<'_>) -> Term {
        let hash = finish(hash_node(atom));
        match self.probe_atom(hash, atom) {
            Probe::Found(term) => term,
            Probe::Vacant(bucket) => {
                let tag = self.atom_tag(atom);
                let payload = self.add_atom_payload(atom);
                self.insert(bucket, TermEntry { tag, arity: 0, payload, declaration: 0, hash })
            }
        }
    }

    /// The term for an atom, if the store has it.
    pub(super) fn find_atom(&self, atom: Node<'_>) -> Option<Term> {
        match self.probe_atom(finish(hash_node(atom)), atom) {
            Probe::Found(term) => Some(term),
            Probe::Vacant(_) => None,
        }
    }

    fn atom_tag(&self, atom: Node<'_>) -> u32 {
        match atom {
            Node::Symbol(name) => match self.signature.symbol_index(name) {
                Some(index) => tag::of_symbol(index as u32),
                None => tag::UNDECLARED_SYMBOL,
            },
            Node::Int(_) => tag::INT,
            Node::Float(_) => tag::FLOAT,
            Node::Str(_) => tag::STR,
            Node::Hole | Node::Apply(_) => tag::HOLE,
        }
    }

    /// Stores a new atom's text, if it has one, and gives the payload for its entry.
    fn add_atom_payload(&mut self, atom: Node<'_>) -> u64 {
        match atom {
            Node::Symbol(name) => {
                let offset = self.add_text(name);
                // Symbols take the 32 bits of the filter in turn.
                TermEntry::pack_payload(offset, 1 << (offset % 32))
            }
            Node::Int(value) => value as u64,
            Node::Float(value) => value.to_bits(),
            Node::Str(text) => TermEntry::pack_payload(self.add_text(text), 0),
            Node::Hole | Node::Apply(_) => 0,
        }
    }

    /// Appends to `texts`, and gives the place.
    fn add_text(&mut self, text: &str) -> usize {
        self.texts.push(TextEntry { text: text.into(), properties: Vec::new(), is_declared: false });
        self.texts.len() - 1
    }

    /// Searches the table for a term with this hash that `is_wanted` accepts.
    #[inline(always)]
    fn probe(&self, hash: u64, is_wanted: impl Fn(Term) -> bool) -> Probe {
        let mut index = hash as usize;
        loop {
            index &= self.table.len() - 1;
            match self.table[index] {
                VACANT => return Probe::Vacant(index),
                Bucket { term, high_hash } if high_hash == high_half(hash) && is_wanted(term) => {
                    return Probe::Found(term);
                }
                _ => index += 1,
            }
        }
    }

    fn probe_atom(&self, hash: u64, atom: Node<'_>) -> Probe {
        self.probe(hash, |term| same_node(self.node(term), atom))
    }

    /// Adds a new term, given the vacant bucket that a probe for it ended at.
    #[inline]
    fn insert(&mut self, bucket: usize, entry: TermEntry) -> Term {
        assert!(
            self.entries.len().max(self.args.len()) < u32::MAX as usize,
            "a store holds fewer than 2^32 terms and arguments"
        );
        let term = Term(self.entries.len() as u32);
        self.entries.push(entry);
        self.table[bucket] = Bucket { term, high_hash: high_half(entry.hash) };
        if 2 * self.entries.len() > self.table.len() {
            self.grow_table();
        }
        term
    }

    #[cold]
    fn grow_table(&mut self) {
        self.table = vec![VACANT; 2 * self.table.len()];
        self.add_to_table_from(0);
    }

    /// Enters the terms from index `floor` on in the table, which must not hold them yet.
    pub(super) fn add_to_table_from(&mut self, floor: usize) {
        for index in floor..self.entries.len() {
            let hash = self.entries[index].hash;
            if let Probe::Vacant(bucket) = self.probe(hash, |_| false) {
                self.table[bucket] = Bucket { term: Term(index as u32), high_hash: high_half(hash) };
            }
        }
    }

    /// Takes the terms from index `floor` on out of the table. The probes for older terms never pass over them.
    pub(super) fn remove_from_table_from(&mut self, floor: usize) {
        let mask = self.table.len() - 1;
        for index in floor..self.entries.len() {
            let mut bucket = self.entries[index].hash as usize & mask;
            // Unlike `probe`, this goes on past vacant buckets, since earlier trips have left gaps.
            while self.table[bucket].term != Term(index as u32) {
                bucket = (bucket + 1) & mask;
            }
            self.table[bucket] = VACANT;
        }
    }
}
