//! The default tree: hash-consed terms in one arena.
//!
//! May use: `error`, `terms`, `text`.

mod garbage;
mod parse;
mod sort;

use crate::terms::compare::{absorb, finish, hash_node, same_node};
use crate::terms::signature::SymbolEntry;
use crate::terms::{Build, Class, Head, Node, Property, Signature, Terms, tag};
use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

/// A term in a [`Store`]. Two handles from one store are equal exactly when their terms are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

/// A moment to which a [`Store`] can be rolled back.
#[derive(Clone, Copy, Debug)]
pub struct Checkpoint(usize);

#[derive(Clone, Copy)]
struct Entry {
    /// As `Terms::shape` gives it.
    tag: u32,
    arity: u32,
    /// A number's bits. Or else, in the low half, the start of the arguments or an index into `texts`, and in the high
    /// half a Bloom filter of the symbols in the term.
    data: u64,
    /// For a symbol, its class plus one, above a bit for each of its first properties. Else 0.
    traits: u64,
    hash: u64,
}

impl Entry {
    #[inline]
    fn index(&self) -> usize {
        self.data as u32 as usize
    }

    #[inline]
    fn symbols(&self) -> u32 {
        if self.tag == tag::INT || self.tag == tag::FLOAT { 0 } else { (self.data >> 32) as u32 }
    }

    fn text_index(&self) -> Option<usize> {
        (tag::is_symbol(self.tag) || self.tag == tag::STR).then_some(self.index())
    }
}

const PROPERTY_BITS: u32 = 40;

#[derive(Clone)]
struct Text {
    text: String,
    properties: Vec<Property>,
    /// Such a symbol is never freed, since making it again would not bring its declaration back.
    is_declared: bool,
}

/// A term with half of its hash, which spares most probes a look at the entry.
#[derive(Clone, Copy, PartialEq)]
struct Slot(Term, u32);

const VACANT: Slot = Slot(Term(u32::MAX), 0);

/// Terms in normal form, each stored once, so that equality is a comparison of handles.
#[derive(Clone)]
pub struct Store {
    signature: Signature,
    /// Arguments come before their parents.
    entries: Vec<Entry>,
    args: Vec<Term>,
    texts: Vec<Text>,
    /// Open addressing over `entries`, at most half full.
    table: Vec<Slot>,
    undeclared_heads: BTreeMap<String, Head>,
    undeclared_head_names: Vec<String>,
}

impl Store {
    /// An empty store for terms that follow these declarations.
    pub fn new(signature: &Signature) -> Self {
        let mut store = Self {
            signature: signature.clone(),
            entries: Vec::new(),
            args: Vec::new(),
            texts: Vec::new(),
            table: vec![VACANT; 64],
            undeclared_heads: BTreeMap::new(),
            undeclared_head_names: Vec::new(),
        };
        // They come first, so that a declared symbol's index is its handle.
        for SymbolEntry { name, class, properties } in signature.symbols() {
            store.declare(name, *class, properties);
        }
        store
    }

    /// The head of this name. One that the set does not declare has no laws.
    pub fn head_named(&mut self, name: &str) -> Head {
        self.signature.head(name).or_else(|| self.undeclared_heads.get(name).copied()).unwrap_or_else(|| {
            let head = self.signature.undeclared_head(self.undeclared_head_names.len() as u32);
            self.undeclared_heads.insert(name.into(), head);
            self.undeclared_head_names.push(name.into());
            head
        })
    }

    /// The symbol of this name.
    pub fn symbol(&mut self, name: &str) -> Term {
        self.make(Node::Symbol(name), &mut [])
    }

    /// An integer.
    pub fn integer(&mut self, value: i64) -> Term {
        self.make(Node::Int(value), &mut [])
    }

    /// The symbol of this name, which from now on has this class and these properties in every term of the store.
    pub fn declare(&mut self, name: &str, class: Option<Class>, properties: &[Property]) -> Term {
        let term = self.symbol(name);
        let entry = &mut self.entries[term.0 as usize];
        let bits = properties
            .iter()
            .filter(|property| property.0 < PROPERTY_BITS)
            .fold(0, |bits, property| bits | 1 << property.0);
        entry.traits = bits | class.map_or(0, |class| u64::from(class.0 + 1) << PROPERTY_BITS);
        let text = &mut self.texts[entry.index()];
        (text.properties, text.is_declared) = (properties.to_vec(), true);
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

    #[inline]
    fn entry(&self, term: Term) -> &Entry {
        &self.entries[term.0 as usize]
    }

    #[inline]
    fn arg_slice(&self, term: Term) -> &[Term] {
        let entry = self.entry(term);
        if entry.arity == 0 { &[] } else { &self.args[entry.index()..][..entry.arity as usize] }
    }

    /// The term, or else the vacant slot where it belongs.
    #[inline(always)]
    fn find(&self, hash: u64, is_wanted: impl Fn(Term) -> bool) -> Result<Term, usize> {
        let mut index = hash as usize;
        loop {
            index &= self.table.len() - 1;
            match self.table[index] {
                VACANT => return Err(index),
                Slot(term, half) if half == (hash >> 32) as u32 && is_wanted(term) => return Ok(term),
                _ => index += 1,
            }
        }
    }

    fn find_atom(&self, atom: Node<'_>) -> (u64, Result<Term, usize>) {
        let hash = finish(hash_node(atom));
        (hash, self.find(hash, |term| same_node(self.node(term), atom)))
    }

    fn enter(&mut self, index: usize) {
        let hash = self.entries[index].hash;
        if let Err(slot) = self.find(hash, |_| false) {
            self.table[slot] = Slot(Term(index as u32), (hash >> 32) as u32);
        }
    }

    #[cold]
    fn grow_table(&mut self) {
        self.table = vec![VACANT; 2 * self.table.len()];
        (0..self.entries.len()).for_each(|index| self.enter(index));
    }

    fn add_text(&mut self, text: &str) -> u64 {
        self.texts.push(Text { text: text.into(), properties: Vec::new(), is_declared: false });
        self.texts.len() as u64 - 1
    }

    #[inline]
    fn insert(&mut self, slot: usize, entry: Entry) -> Term {
        assert!(
            self.entries.len().max(self.args.len()) < u32::MAX as usize,
            "a store holds fewer than 2^32 terms and arguments"
        );
        let term = Term(self.entries.len() as u32);
        self.entries.push(entry);
        self.table[slot] = Slot(term, (entry.hash >> 32) as u32);
        if 2 * self.entries.len() > self.table.len() {
            self.grow_table();
        }
        term
    }

    #[inline]
    fn application(&mut self, head: Head, args: &mut [Term]) -> Term {
        let is_commutative = self.signature.laws(head).commutative;
        if is_commutative {
            sort::sort_runs(args);
        }
        let (mut state, mut symbols, tag) = (hash_node(Node::Apply(head)), 0, self.signature.shape(head, args.len()));
        for entry in args.iter().map(|&arg| self.entry(arg)) {
            (state, symbols) = (absorb(state, entry.hash, is_commutative), symbols | entry.symbols());
        }
        let hash = finish(state);
        self.find(hash, |term| self.shape(term) == tag && self.arg_slice(term) == args).unwrap_or_else(|slot| {
            let data = self.args.len() as u64 | u64::from(symbols) << 32;
            self.args.extend_from_slice(args);
            self.insert(slot, Entry { tag, arity: args.len() as u32, data, traits: 0, hash })
        })
    }

    fn atom(&mut self, atom: Node<'_>) -> Term {
        let (hash, found) = self.find_atom(atom);
        found.unwrap_or_else(|slot| {
            let (tag, data) = match atom {
                Node::Symbol(name) => {
                    let (declared, index) = (self.signature.symbol_index(name), self.add_text(name));
                    (
                        declared.map_or(tag::UNDECLARED_SYMBOL, |index| tag::of_symbol(index as u32)),
                        index | 1 << (32 + index % 32),
                    )
                }
                Node::Int(value) => (tag::INT, value as u64),
                Node::Float(value) => (tag::FLOAT, value.to_bits()),
                Node::Str(text) => (tag::STR, self.add_text(text)),
                Node::Hole | Node::Apply(_) => (tag::HOLE, 0),
            };
            self.insert(slot, Entry { tag, arity: 0, data, traits: 0, hash })
        })
    }
}

impl core::fmt::Debug for Store {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Store").field("terms", &self.entries.len()).finish_non_exhaustive()
    }
}

impl Terms for Store {
    type Term = Term;
    const SORTED: bool = true;

    #[inline]
    fn signature(&self) -> &Signature {
        &self.signature
    }

    #[inline]
    fn node(&self, term: Term) -> Node<'_> {
        let entry = self.entry(term);
        match entry.tag {
            tag if tag::is_application(tag) => Node::Apply(Head((tag & !tag::MISFIT) / 2)),
            tag::INT => Node::Int(entry.data as i64),
            tag::FLOAT => Node::Float(f64::from_bits(entry.data)),
            tag::STR => Node::Str(&self.texts[entry.index()].text),
            tag::HOLE => Node::Hole,
            _ => Node::Symbol(&self.texts[entry.index()].text),
        }
    }

    #[inline]
    fn arity(&self, term: Term) -> usize {
        self.entry(term).arity as usize
    }

    #[inline]
    fn arg(&self, term: Term, index: usize) -> Term {
        debug_assert!(index < self.arity(term));
        self.args[self.entry(term).index() + index]
    }

    #[inline]
    fn args(&self, term: Term) -> impl Iterator<Item = Term> {
        self.arg_slice(term).iter().copied()
    }

    #[inline]
    fn head(&self, term: Term) -> Option<Head> {
        let tag = self.tag(term);
        tag::is_application(tag).then_some(Head(tag / 2))
    }

    #[inline]
    fn int(&self, term: Term) -> Option<i64> {
        let entry = self.entry(term);
        (entry.tag == tag::INT).then_some(entry.data as i64)
    }

    #[inline]
    fn class(&self, term: Term) -> Option<Class> {
        ((self.entry(term).traits >> PROPERTY_BITS) as u32).checked_sub(1).map(Class)
    }

    #[inline]
    fn has(&self, term: Term, property: Property) -> bool {
        let entry = self.entry(term);
        if property.0 < PROPERTY_BITS {
            return entry.traits >> property.0 & 1 == 1;
        }
        tag::is_symbol(entry.tag) && self.texts[entry.index()].properties.contains(&property)
    }

    #[inline]
    fn equal(&self, left: Term, right: Term) -> bool {
        left == right
    }

    #[inline]
    fn identity(&self, term: Term) -> Option<u64> {
        Some(term.0.into())
    }

    fn head_name(&self, head: Head) -> &str {
        let declared = self.signature.operations();
        match declared.get(head.0 as usize) {
            Some(operation) => &operation.name,
            None => self.undeclared_head_names.get(head.0 as usize - declared.len()).map_or("", String::as_str),
        }
    }

    #[inline]
    fn tag(&self, term: Term) -> u32 {
        self.shape(term) & !tag::MISFIT
    }

    #[inline]
    fn shape(&self, term: Term) -> u32 {
        self.entry(term).tag
    }

    #[inline]
    fn structural_hash(&self, term: Term) -> u64 {
        self.entry(term).hash
    }

    #[inline]
    fn copy_args(&self, term: Term, positions: core::ops::Range<usize>, to: &mut Vec<Term>) {
        to.extend_from_slice(&self.arg_slice(term)[positions]);
    }

    #[inline]
    fn declared_symbol(&self, index: u32) -> Option<Term> {
        Some(Term(index))
    }

    #[inline]
    fn may_contain(&self, term: Term, needle: Term) -> bool {
        self.entry(needle).symbols() & !self.entry(term).symbols() == 0
    }

    #[inline]
    fn lower_bound(&self, term: Term, arg: Term) -> Option<usize> {
        let args = self.arg_slice(term);
        // Constants sort first, so the first argument often settles it.
        let position = if *args.first()? >= arg { 0 } else { args.partition_point(|&other| other < arg) };
        (*args.get(position)? == arg).then_some(position)
    }

    fn find_symbol(&self, name: &str) -> Option<Term> {
        self.find_atom(Node::Symbol(name)).1.ok()
    }
}

impl Build for Store {
    #[inline]
    fn make(&mut self, node: Node<'_>, args: &mut [Term]) -> Term {
        if let Node::Apply(head) = node { self.application(head, args) } else { self.atom(node) }
    }

    #[inline]
    fn index(&self, term: Term) -> usize {
        term.0 as usize
    }

    #[inline]
    fn size(&self) -> usize {
        self.entries.len()
    }

    fn collect(&mut self, floor: usize, roots: &mut [Term]) {
        self.free_garbage(floor, roots);
    }
}
