//! The default tree: hash-consed terms in one arena.

use crate::compare::{absorb, hash_node, mix, same_node};
use crate::signature::SymbolEntry;
use crate::{Build, Class, Head, Node, Property, Signature, Terms, terms::tag};
use alloc::{collections::BTreeMap, string::String, vec, vec::Vec};

/// A term in a [`Store`]. Two handles from one store are equal exactly when their terms are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

/// A moment to which a [`Store`] can be rolled back.
#[derive(Clone, Copy, Debug)]
pub struct Checkpoint(usize);

/// `data` is a number's bits, the start of the arguments, or an index into `texts` with the class plus one above it.
#[derive(Clone, Copy)]
struct Entry {
    tag: u32,
    arity: u32,
    data: u64,
}

#[derive(Clone)]
struct Text {
    text: String,
    /// The first 64 properties as bits, so that the usual test reads one word.
    low_properties: u64,
    properties: Vec<Property>,
    /// Such a symbol is never freed, since making it again would not bring its declaration back.
    is_declared_by_user: bool,
}

const VACANT: u32 = u32::MAX;

/// Terms in normal form, each stored once, so that equality is a comparison of handles.
#[derive(Clone)]
pub struct Store {
    signature: Signature,
    /// Arguments come before their parents.
    entries: Vec<Entry>,
    hashes: Vec<u64>,
    args: Vec<Term>,
    texts: Vec<Text>,
    /// Open addressing over `entries`, at most half full.
    table: Vec<u32>,
    undeclared_heads: BTreeMap<String, Head>,
    undeclared_head_names: Vec<String>,
}

impl Store {
    /// An empty store for terms that follow these declarations.
    pub fn new(signature: &Signature) -> Self {
        Self {
            signature: signature.clone(),
            entries: Vec::new(),
            hashes: Vec::new(),
            args: Vec::new(),
            texts: Vec::new(),
            table: vec![VACANT; 64],
            undeclared_heads: BTreeMap::new(),
            undeclared_head_names: Vec::new(),
        }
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
        self.describe(term, class, properties).is_declared_by_user = true;
        term
    }

    fn describe(&mut self, term: Term, class: Option<Class>, properties: &[Property]) -> &mut Text {
        let index = self.entries[term.0 as usize].data as u32;
        self.entries[term.0 as usize].data = u64::from(index) | class.map_or(0, |class| u64::from(class.0 + 1) << 32);
        let text = &mut self.texts[index as usize];
        text.low_properties = properties.iter().fold(0, |bits, p| bits | 1u64.checked_shl(p.0).unwrap_or(0));
        text.properties = properties.to_vec();
        text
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
        if entry.arity == 0 { &[] } else { &self.args[entry.data as usize..][..entry.arity as usize] }
    }

    /// The term, or else the vacant slot where it belongs.
    #[inline]
    fn find(&self, hash: u64, node: Node<'_>, args: &[Term]) -> Result<Term, usize> {
        let mut slot = hash as usize;
        loop {
            slot &= self.table.len() - 1;
            let term = Term(self.table[slot]);
            if term.0 == VACANT {
                return Err(slot);
            }
            if self.hashes[term.0 as usize] == hash && same_node(self.node(term), node) && self.arg_slice(term) == args
            {
                return Ok(term);
            }
            slot += 1;
        }
    }

    /// The first slot that holds `content`, where the table looks for the entry with this index.
    fn slot_of(&self, index: usize, content: u32) -> usize {
        let mask = self.table.len() - 1;
        let mut slot = self.hashes[index] as usize & mask;
        while self.table[slot] != content {
            slot = (slot + 1) & mask;
        }
        slot
    }

    fn enter(&mut self, index: usize) {
        let slot = self.slot_of(index, VACANT);
        self.table[slot] = index as u32;
    }

    #[cold]
    fn grow_table(&mut self) {
        self.table = vec![VACANT; 4 * self.table.len()];
        (0..self.entries.len()).for_each(|index| self.enter(index));
    }

    fn add_text(&mut self, text: &str) -> u64 {
        self.texts.push(Text {
            text: text.into(),
            low_properties: 0,
            properties: Vec::new(),
            is_declared_by_user: false,
        });
        self.texts.len() as u64 - 1
    }

    fn insert(&mut self, slot: usize, hash: u64, node: Node<'_>, args: &[Term]) -> Term {
        let declared = if let Node::Symbol(name) = node { self.signature.symbol_index(name) } else { None };
        let (tag, data) = match node {
            Node::Apply(head) => (tag::of_head(head), self.args.len() as u64),
            Node::Symbol(name) => {
                (declared.map_or(tag::UNDECLARED_SYMBOL, |index| tag::of_symbol(index as u32)), self.add_text(name))
            }
            Node::Int(value) => (tag::INT, value as u64),
            Node::Float(value) => (tag::FLOAT, value.to_bits()),
            Node::Str(text) => (tag::STR, self.add_text(text)),
            Node::Hole => (tag::HOLE, 0),
        };
        let term = Term(u32::try_from(self.entries.len()).expect("a store holds fewer than 2^32 terms"));
        self.entries.push(Entry { tag, arity: args.len() as u32, data });
        self.hashes.push(hash);
        self.args.extend_from_slice(args);
        self.table[slot] = term.0;
        if 2 * self.entries.len() > self.table.len() {
            self.grow_table();
        }
        if let Some(index) = declared {
            let SymbolEntry { class, properties, .. } = self.signature.symbols()[index].clone();
            self.describe(term, class, &properties);
        }
        term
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
            tag if tag::is_application(tag) => Node::Apply(Head(tag / 2)),
            tag::INT => Node::Int(entry.data as i64),
            tag::FLOAT => Node::Float(f64::from_bits(entry.data)),
            tag::STR => Node::Str(&self.texts[entry.data as u32 as usize].text),
            tag::HOLE => Node::Hole,
            _ => Node::Symbol(&self.texts[entry.data as u32 as usize].text),
        }
    }

    #[inline]
    fn arity(&self, term: Term) -> usize {
        self.entry(term).arity as usize
    }

    #[inline]
    fn arg(&self, term: Term, index: usize) -> Term {
        debug_assert!(index < self.arity(term));
        self.args[self.entry(term).data as usize + index]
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
        let entry = self.entry(term);
        if tag::is_symbol(entry.tag) { ((entry.data >> 32) as u32).checked_sub(1).map(Class) } else { None }
    }

    #[inline]
    fn has(&self, term: Term, property: Property) -> bool {
        let entry = self.entry(term);
        tag::is_symbol(entry.tag) && {
            let text = &self.texts[entry.data as u32 as usize];
            if property.0 < 64 {
                text.low_properties >> property.0 & 1 == 1
            } else {
                text.properties.contains(&property)
            }
        }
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
        self.entry(term).tag
    }

    #[inline]
    fn structural_hash(&self, term: Term) -> u64 {
        self.hashes[term.0 as usize]
    }

    fn find_symbol(&self, name: &str) -> Option<Term> {
        self.find(mix(hash_node(Node::Symbol(name)), 0), Node::Symbol(name), &[]).ok()
    }
}

impl Build for Store {
    fn make(&mut self, node: Node<'_>, args: &mut [Term]) -> Term {
        let commutative = matches!(node, Node::Apply(head) if self.signature.laws(head).commutative);
        if commutative {
            // Rewriting mostly joins a few sorted runs, which the stable sort merges in linear time.
            args.sort();
        }
        let state =
            args.iter().fold(hash_node(node), |state, &arg| absorb(state, self.structural_hash(arg), commutative));
        let hash = mix(state, 0);
        self.find(hash, node, args).unwrap_or_else(|slot| self.insert(slot, hash, node, args))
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
        let floor = floor.min(self.entries.len());
        let live = self.live_since(floor, roots);
        // Taking the newest out first leaves the table as if they had never been added.
        for index in (floor..self.entries.len()).rev() {
            let slot = self.slot_of(index, index as u32);
            self.table[slot] = VACANT;
        }
        self.slide(floor, &live, roots);
        (floor..self.entries.len()).for_each(|index| self.enter(index));
    }
}

/// The index of a term among those from `floor` on.
fn since(floor: usize, term: Term) -> Option<usize> {
    (term.0 as usize).checked_sub(floor)
}

impl Entry {
    fn text_index(&self) -> Option<usize> {
        (tag::is_symbol(self.tag) || self.tag == tag::STR).then_some(self.data as u32 as usize)
    }
}

impl Store {
    fn live_since(&self, floor: usize, roots: &[Term]) -> Vec<bool> {
        let mut live = vec![false; self.entries.len() - floor];
        roots.iter().filter_map(|&root| since(floor, root)).for_each(|index| live[index] = true);
        for index in (0..live.len()).rev() {
            let term = Term((floor + index) as u32);
            live[index] |= self.entry(term).text_index().is_some_and(|text| self.texts[text].is_declared_by_user);
            if live[index] {
                self.args(term).filter_map(|arg| since(floor, arg)).for_each(|index| live[index] = true);
            }
        }
        live
    }

    /// Slides the survivors down in order, which keeps commutative arguments sorted.
    fn slide(&mut self, floor: usize, live: &[bool], roots: &mut [Term]) {
        let young = &self.entries[floor..];
        let mut args_end = young
            .iter()
            .find(|entry| tag::is_application(entry.tag))
            .map_or(self.args.len(), |entry| entry.data as usize);
        let mut texts_end = young.iter().find_map(Entry::text_index).unwrap_or(self.texts.len());
        let (mut moved, mut end) = (vec![Term(VACANT); live.len()], floor);
        let forward = |moved: &[Term], term| since(floor, term).map_or(term, |index| moved[index]);
        for index in (0..live.len()).filter(|&index| live[index]) {
            let mut entry = self.entries[floor + index];
            if tag::is_application(entry.tag) {
                let start = core::mem::replace(&mut entry.data, args_end as u64) as usize;
                for from in start..start + entry.arity as usize {
                    self.args[args_end] = forward(&moved, self.args[from]);
                    args_end += 1;
                }
            } else if let Some(text) = entry.text_index() {
                self.texts.swap(texts_end, text);
                entry.data -= (text - texts_end) as u64;
                texts_end += 1;
            }
            (self.entries[end], self.hashes[end], moved[index]) = (entry, self.hashes[floor + index], Term(end as u32));
            end += 1;
        }
        self.entries.truncate(end);
        self.hashes.truncate(end);
        self.args.truncate(args_end);
        self.texts.truncate(texts_end);
        roots.iter_mut().for_each(|root| *root = forward(&moved, *root));
    }
}
