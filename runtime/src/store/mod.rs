//! The ready-made tree: hash-consed terms in one arena.
//!
//! - `entry` is the record that is kept for each term.
//! - `interner` makes terms, so that each is stored once. `table` is its hash table.
//! - `order` sorts the arguments of commutative heads.
//! - `draft` lets a rewrite search an application without interning it.
//! - `read` shows them to matchers.
//! - `garbage` frees them.
//!
//! May use: `error`, `terms`, `text`.

mod draft;
mod entry;
mod garbage;
mod interner;
mod order;
mod parse;
mod read;
mod table;

use crate::terms::Build;
use crate::terms::build::is_flat;
use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;
use entry::{TermEntry, TextEntry};
use matcher_core::internal::compare::hash_node;
use matcher_core::v1::SymbolEntry;
use matcher_core::{Class, Head, Node, Property, Signature};
use table::HandleTable;

/// A term in a [`Store`]. Two handles from one store are equal exactly when their terms are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

/// A moment to which a [`Store`] can be rolled back.
#[derive(Clone, Copy, Debug)]
pub struct Checkpoint(usize);

/// Terms in normal form, each stored once, so that equality is a comparison of handles.
#[derive(Clone)]
pub struct Store {
    signature: Signature,
    /// The terms, oldest first, so arguments come before their parents. A [`Term`] is an index into this.
    entries: Vec<TermEntry>,
    /// For each term, its structural hash, which depends on its contents and not on any handle.
    hashes: Vec<u64>,
    /// The argument lists of the long applications, end to end, in the order of `entries`.
    long_args: Vec<Term>,
    /// The names of the symbols and the contents of the strings, in the order of `entries`.
    texts: Vec<TextEntry>,
    /// No declared symbol, no long application and no term with a text has an index this high.
    declared_below: usize,
    long_below: usize,
    texts_below: usize,
    /// The entry that `draft.rs` keeps for itself. It and the terms before it are never freed.
    draft: Term,
    /// A buffer for interning the draft.
    draft_args: Vec<Term>,
    /// The hash table that finds a term by its contents.
    table: HandleTable,
    /// The heads that terms use but the signature does not declare.
    undeclared_heads: BTreeMap<String, Head>,
    /// The names of those heads, in the order of their numbers.
    undeclared_head_names: Vec<String>,
    /// For each head, the state from which its hashes start. An undeclared one's number depends on the store's history,
    /// so its name is hashed.
    head_hashes: Vec<u64>,
}

impl Store {
    /// An empty store for terms that follow these declarations.
    pub fn new(signature: &Signature) -> Self {
        let mut store = Self {
            signature: signature.clone(),
            entries: Vec::new(),
            hashes: Vec::new(),
            long_args: Vec::new(),
            texts: Vec::new(),
            declared_below: 0,
            long_below: 0,
            texts_below: 0,
            draft: Term(0),
            draft_args: Vec::new(),
            table: HandleTable::default(),
            undeclared_heads: BTreeMap::new(),
            undeclared_head_names: Vec::new(),
            head_hashes: (0..signature.operations().len() as u32)
                .map(|head| hash_node(Node::Apply(Head(head))))
                .collect(),
        };
        // The declared symbols are the first terms, so that a symbol's index in the signature is also its handle.
        for SymbolEntry { name, class, properties } in signature.symbols() {
            store.declare(name, *class, properties);
        }
        store.reserve_draft();
        store
    }

    /// The head of this name. One that the set does not declare has no laws.
    pub fn head_named(&mut self, name: &str) -> Head {
        if let Some(head) = self.signature.head(name) {
            return head;
        }
        if let Some(&head) = self.undeclared_heads.get(name) {
            return head;
        }
        let head = self.signature.undeclared_head(self.undeclared_head_names.len() as u32);
        self.undeclared_heads.insert(name.into(), head);
        self.undeclared_head_names.push(name.into());
        self.head_hashes.push(!hash_node(Node::Symbol(name)));
        head
    }

    /// The symbol of this name.
    pub fn symbol(&mut self, name: &str) -> Term {
        self.make(Node::Symbol(name), &mut [])
    }

    /// An integer.
    pub fn integer(&mut self, value: i64) -> Term {
        self.make(Node::Int(value), &mut [])
    }

    /// A float, which should be finite: an infinity or a NaN has no text that reads back.
    pub fn float(&mut self, value: f64) -> Term {
        self.make(Node::Float(value), &mut [])
    }

    /// A string.
    pub fn string(&mut self, text: &str) -> Term {
        self.make(Node::Str(text), &mut [])
    }

    /// The symbol of this name, which from now on has this class and these properties in every term of the store.
    pub fn declare(&mut self, name: &str, class: Option<Class>, properties: &[Property]) -> Term {
        let term = self.symbol(name);
        let entry = &mut self.entries[term.0 as usize];
        entry.set_declaration(class, properties);
        let text = &mut self.texts[entry.offset()];
        text.properties = properties.to_vec();
        text.is_declared = true;
        self.declared_below = self.declared_below.max(term.0 as usize + 1);
        term
    }

    /// Marks the present moment.
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.entries.len())
    }

    /// Frees the terms made since `checkpoint`, except for `keep`, whose handles are updated, and their subterms.
    ///
    /// Older handles stay valid, and declared symbols keep their declarations.
    pub fn roll_back(&mut self, checkpoint: Checkpoint, keep: &mut [Term]) {
        self.collect(checkpoint.0, keep);
    }

    /// A store that holds only the symbols that this one has declarations for, whatever terms have mentioned them.
    #[doc(hidden)]
    pub fn declarations(&self) -> Self {
        let symbols = self.entries.iter().filter_map(|entry| Some((&self.texts[entry.text_offset()?], entry.class())));
        let mut declared: Vec<_> = symbols.filter(|(symbol, _)| symbol.is_declared).collect();
        declared.sort_unstable_by_key(|&(symbol, _)| &symbol.text);
        let mut store = Self::new(&self.signature);
        for (symbol, class) in declared {
            store.declare(&symbol.text, class, &symbol.properties);
        }
        store
    }

    /// Frees the terms made since `checkpoint`, and all undeclared heads, which no older term may have.
    #[doc(hidden)]
    pub fn start_over(&mut self, checkpoint: Checkpoint) {
        self.roll_back(checkpoint, &mut []);
        self.undeclared_heads.clear();
        self.undeclared_head_names.clear();
        self.head_hashes.truncate(self.signature.operations().len());
    }

    #[inline]
    fn entry(&self, term: Term) -> &TermEntry {
        &self.entries[term.0 as usize]
    }

    #[inline]
    fn arg_slice(&self, term: Term) -> &[Term] {
        let entry = self.entry(term);
        let arity = entry.arity as usize;
        entry.words.get(..arity).unwrap_or_else(|| &self.long_args[entry.offset()..][..arity])
    }
}

impl core::fmt::Debug for Store {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        // The draft is no term.
        f.debug_struct("Store").field("terms", &(self.entries.len() - 1)).finish_non_exhaustive()
    }
}

impl Build for Store {
    #[inline]
    fn make(&mut self, node: Node<'_>, args: &mut [Term]) -> Term {
        if let Node::Apply(head) = node { self.intern_application(head, args) } else { self.intern_atom(node) }
    }

    #[inline(always)]
    fn make_without_laws(&mut self, head: Head, args: &mut [Term]) -> Term {
        match *args {
            [only] => self.intern_short(head, [only]),
            [first, second] => self.intern_short(head, [first, second]),
            [first, second, third] => self.intern_short(head, [first, second, third]),
            _ => self.make(Node::Apply(head), args),
        }
    }

    #[inline]
    fn make_if_flat(&mut self, head: Head, args: &mut [Term]) -> Option<Term> {
        if !self.signature.laws(head).commutative {
            return is_flat(self, head, args).then(|| self.make(Node::Apply(head), args));
        }
        let summary = self.summarise(head, args);
        (!summary.has_own_head).then(|| self.intern_commutative(head, args, summary))
    }

    #[inline]
    fn copy_args(&self, term: Term, positions: core::ops::Range<usize>, to: &mut Vec<Term>) {
        to.extend_from_slice(&self.arg_slice(term)[positions]);
    }

    #[inline]
    fn sort_args(&self, head: Head, args: &mut [Term], sorted: core::ops::Range<usize>) {
        self.sort_arguments(head, args, sorted);
    }

    #[inline(always)]
    fn position_among(&self, sorted: &[Term], term: Term) -> Option<usize> {
        self.position_in(sorted, term)
    }

    #[inline(always)]
    fn first_repeat(&self, sorted: &[Term]) -> Option<usize> {
        order::first_repeat(sorted)
    }

    #[inline]
    fn find_commutative(&self, head: Head, sorted: &[Term]) -> Option<Term> {
        self.look_up_commutative(head, sorted)
    }

    #[inline(always)]
    fn draft(&mut self, head: Head, args: &[Term]) -> Option<Term> {
        self.write_draft(head, args)
    }

    #[inline]
    fn keep(&mut self, term: Term) -> Term {
        if term == self.draft { self.intern_draft() } else { term }
    }

    #[inline]
    fn index(&self, term: Term) -> usize {
        term.0 as usize
    }

    #[inline]
    fn size(&self) -> usize {
        self.entries.len()
    }

    fn total_args(&self) -> usize {
        self.long_args.len()
    }

    fn collect(&mut self, floor: usize, roots: &mut [Term]) {
        self.free_garbage(floor, roots);
    }
}
