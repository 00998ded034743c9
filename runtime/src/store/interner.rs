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
//! Most new terms are the first to have their youngest argument, as each cell of a growing list is. So each term has a
//! link to its *first parent*: the oldest application whose youngest argument it is. Only the later parents, and terms
//! without arguments, are in the hash table. Above, 1 is the first parent of 0, and 2 that of 1. An application whose
//! youngest argument has no link is new, and making it touches only memory that was used a moment ago.

use super::entry::{INLINE_ARGS, NO_TERM, TermEntry, TextEntry};
use super::table::Vacancy;
use super::{Store, Term, sort};
use crate::terms::compare::{absorb, finish, hash_node, same_node};
use crate::terms::{Head, Node, Terms, tag};
use alloc::vec::Vec;

impl Store {
    /// The application of `head` to `args`, which is added if it is new. It sorts commutative arguments in place.
    #[inline]
    pub(super) fn intern_application(&mut self, head: Head, args: &mut [Term]) -> Term {
        let is_commutative = self.signature.laws(head).commutative;
        if is_commutative {
            sort::sort_nearly_sorted(args);
        }
        self.intern_in_order(head, args, is_commutative)
    }

    /// The same for a head that is not commutative. Each arity has its own copy of the code, without loops.
    #[inline(never)]
    pub(super) fn intern_short<const N: usize>(&mut self, head: Head, args: [Term; N]) -> Term {
        self.intern_in_order(head, &args, false)
    }

    /// As [`intern_application`](Self::intern_application), for arguments that need no sorting.
    #[inline(always)]
    fn intern_in_order(&mut self, head: Head, args: &[Term], is_commutative: bool) -> Term {
        let youngest = if is_commutative { args.last() } else { args.iter().max() };
        let first_parent = youngest.map(|&youngest| self.entry(youngest).first_parent);
        if let Some(parent) = first_parent.filter(|&parent| parent != NO_TERM && self.is_applied(parent, head, args)) {
            return parent;
        }

        let mut hash_state = hash_node(Node::Apply(head));
        for &arg in args {
            hash_state = absorb(hash_state, self.structural_hash(arg), is_commutative);
        }
        let hash = finish(hash_state);
        let new_term = Term(self.entries.len() as u32);
        if let (Some(youngest), Some(NO_TERM)) = (youngest, first_parent) {
            self.entries[youngest.0 as usize].first_parent = new_term;
        } else {
            match self.table.find(hash, |term| self.is_applied(term, head, args)) {
                Ok(term) => return term,
                Err(vacancy) => self.table.fill(vacancy, hash, new_term),
            }
        }
        let entry = self.application_entry(head, args);
        self.push_entry(entry, hash);
        new_term
    }

    /// Whether `term` is the application of `head` to `args`.
    #[inline(always)]
    fn is_applied(&self, term: Term, head: Head, args: &[Term]) -> bool {
        let entry = self.entry(term);
        if entry.top != head || entry.arity as usize != args.len() {
            return false;
        }
        if entry.is_long() { self.arg_slice(term) == args } else { args.iter().zip(entry.words).all(|(&a, b)| a == b) }
    }

    /// Stores a new application's arguments, and gives its entry.
    #[inline(always)]
    fn application_entry(&mut self, head: Head, args: &[Term]) -> TermEntry {
        let mut entry = TermEntry::new(head, 0);
        entry.arity = args.len() as u32;
        entry.symbol_filter = args.iter().fold(0, |filter, &arg| filter | self.entry(arg).symbol_filter);
        if args.len() <= INLINE_ARGS {
            entry.words = core::array::from_fn(|index| args.get(index).map_or(Term(0), |&arg| arg));
        } else {
            entry.set_offset(self.long_args.len());
            self.long_args.extend_from_slice(args);
            assert!(self.long_args.len() < u32::MAX as usize, "a store holds fewer than 2^32 arguments");
        }
        entry
    }

    #[inline(always)]
    fn push_entry(&mut self, entry: TermEntry, hash: u64) {
        assert!(self.entries.len() < NO_TERM.0 as usize, "a store holds fewer than 2^32 terms");
        self.entries.push(entry);
        self.hashes.push(hash);
    }

    /// The term for an atom, which is added if it is new.
    pub(super) fn intern_atom(&mut self, atom: Node<'_>) -> Term {
        let hash = finish(hash_node(atom));
        self.probe_atom(hash, atom).unwrap_or_else(|vacancy| {
            let new_term = Term(self.entries.len() as u32);
            let entry = self.atom_entry(atom);
            self.table.fill(vacancy, hash, new_term);
            self.push_entry(entry, hash);
            new_term
        })
    }

    /// The term for an atom, if the store has it.
    pub(super) fn find_atom(&self, atom: Node<'_>) -> Option<Term> {
        self.probe_atom(finish(hash_node(atom)), atom).ok()
    }

    fn probe_atom(&self, hash: u64, atom: Node<'_>) -> Result<Term, Vacancy> {
        self.table.find(hash, |term| same_node(self.node(term), atom))
    }

    /// Stores a new atom's text, if it has one, and gives its entry.
    fn atom_entry(&mut self, atom: Node<'_>) -> TermEntry {
        match atom {
            Node::Symbol(name) => {
                let index = self.signature.symbol_index(name);
                let top = index.map_or(tag::SYMBOL_TOP, |index| tag::top_of_symbol(index as u32));
                let offset = self.add_text(name);
                // Symbols take the 32 bits of the filter in turn.
                TermEntry { symbol_filter: 1 << (offset % 32), ..TermEntry::new(top, offset) }
            }
            Node::Int(value) => TermEntry::new(tag::INT_TOP, value as u64),
            Node::Float(value) => TermEntry::new(tag::FLOAT_TOP, value.to_bits()),
            Node::Str(text) => TermEntry::new(tag::STR_TOP, self.add_text(text)),
            Node::Hole | Node::Apply(_) => TermEntry::new(tag::HOLE_TOP, 0),
        }
    }

    /// Appends to `texts`, and gives the place.
    fn add_text(&mut self, text: &str) -> u64 {
        self.texts.push(TextEntry { text: text.into(), properties: Vec::new(), is_declared: false });
        self.texts.len() as u64 - 1
    }

    /// Lets lookups find a term again. Terms must come back oldest first.
    #[inline]
    pub(super) fn enrol(&mut self, term: Term) {
        match self.args(term).max() {
            Some(youngest) if self.entry(youngest).first_parent == NO_TERM => {
                self.entries[youngest.0 as usize].first_parent = term;
            }
            _ => self.table.insert(self.structural_hash(term), term),
        }
    }

    /// Hides a term from lookups. All younger terms must be withdrawn too, before the next lookup.
    #[inline]
    pub(super) fn withdraw(&mut self, term: Term) {
        match self.args(term).max() {
            Some(youngest) if self.entry(youngest).first_parent == term => {
                self.entries[youngest.0 as usize].first_parent = NO_TERM;
            }
            _ => self.table.remove(self.structural_hash(term), term),
        }
    }
}
