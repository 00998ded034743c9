//! Shows a store's terms to matchers.
//!
//! The provided methods of `Terms` would traverse a term or look up a name. Here most of them read one entry instead.
//!
//! The methods that a decision tree calls thousands of times take an unknown handle for a mismatch. The code for a panic
//! at each call would be as large as the tree.

use super::entry::{INLINE_ARGS, PROPERTY_BITS};
use super::order::first_repeat;
use super::{Store, Term};
use alloc::string::String;
use matcher_core::internal::compare::hash_node;
use matcher_core::v1::tag;
use matcher_core::{Class, Head, Node, Property, Signature, Terms};

impl Terms for Store {
    type Term = Term;
    const SORTED: bool = true;
    const INTERNED: bool = true;

    #[inline]
    fn signature(&self) -> &Signature {
        &self.signature
    }

    #[inline]
    fn node(&self, term: Term) -> Node<'_> {
        let entry = self.entry(term);
        match entry.top {
            head if tag::is_head(head) => Node::Apply(head),
            tag::INT_TOP => Node::Int(entry.payload() as i64),
            tag::FLOAT_TOP => Node::Float(f64::from_bits(entry.payload())),
            tag::STR_TOP => Node::Str(&self.texts[entry.offset()].text),
            tag::HOLE_TOP => Node::Hole,
            _ => Node::Symbol(&self.texts[entry.offset()].text),
        }
    }

    #[inline]
    fn arity(&self, term: Term) -> usize {
        self.entry(term).arity as usize
    }

    #[inline]
    fn arg(&self, term: Term, index: usize) -> Term {
        debug_assert!(index < self.arity(term));
        let entry = self.entry(term);
        if entry.is_long() { self.long_args[entry.offset() + index] } else { entry.words[index % INLINE_ARGS] }
    }

    #[inline]
    fn args(&self, term: Term) -> impl Iterator<Item = Term> {
        self.arg_slice(term).iter().copied()
    }

    #[inline]
    fn head(&self, term: Term) -> Option<Head> {
        Some(self.entry(term).top).filter(|&top| tag::is_head(top))
    }

    #[inline]
    fn int(&self, term: Term) -> Option<i64> {
        let entry = self.entries.get(term.0 as usize)?;
        if entry.top == tag::INT_TOP { Some(entry.payload() as i64) } else { None }
    }

    #[inline]
    fn class(&self, term: Term) -> Option<Class> {
        self.entry(term).class()
    }

    #[inline]
    fn has(&self, term: Term, property: Property) -> bool {
        let entry = self.entry(term);
        if property.0 < PROPERTY_BITS {
            return entry.has_property_bit(property);
        }
        tag::is_symbol_top(entry.top) && self.texts[entry.offset()].properties.contains(&property)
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
        tag::of_top(self.entry(term).top)
    }

    #[inline(always)]
    fn top_by(&self, term: Term, _symbol_top: impl FnOnce(&str) -> Head) -> Head {
        self.entries.get(term.0 as usize).map_or(tag::HOLE_TOP, |entry| entry.top)
    }

    #[inline(always)]
    fn is_symbol(&self, term: Term, top: Head, _name: &str) -> bool {
        // `Store::new` makes the declared symbols first, in order.
        term.0 == top.0 - tag::top_of_symbol(0).0
    }

    #[inline(always)]
    fn exactly<const N: usize>(&self, term: Term) -> Option<[Term; N]> {
        let entry = self.entries.get(term.0 as usize)?;
        if entry.arity as usize != N {
            return None;
        }
        if N <= INLINE_ARGS { &entry.words } else { self.long_args.get(entry.offset()..)? }.first_chunk().copied()
    }

    #[inline(always)]
    fn args_of<const N: usize>(&self, term: Term, head: Head) -> Option<[Term; N]> {
        let entry = self.entries.get(term.0 as usize)?;
        // The two fields are neighbours, so this is one load and one branch.
        let word = |top: Head, arity: u32| u64::from(top.0) | u64::from(arity) << 32;
        if word(entry.top, entry.arity) != word(head, N as u32) {
            return None;
        }
        if N <= INLINE_ARGS { &entry.words } else { self.long_args.get(entry.offset()..)? }.first_chunk().copied()
    }

    #[inline]
    fn structural_hash(&self, term: Term) -> u64 {
        self.hashes[term.0 as usize]
    }

    #[inline(always)]
    fn hash_top(&self, top: Node<'_>) -> u64 {
        let Node::Apply(head) = top else { return hash_node(top) };
        self.head_hashes.get(head.0 as usize).map_or_else(|| hash_node(top), |&hash| hash)
    }

    #[inline]
    fn declared_symbol(&self, index: u32) -> Option<Term> {
        // `Store::new` makes the declared symbols first, in order.
        Some(Term(index))
    }

    #[inline]
    fn may_contain(&self, term: Term, needle: Term) -> bool {
        // A term contains all the symbols of each of its subterms.
        self.entry(needle).symbol_filter & !self.entry(term).symbol_filter == 0
    }

    #[inline]
    fn lower_bound(&self, term: Term, arg: Term) -> Option<usize> {
        self.position_in(self.arg_slice(term), arg)
    }

    #[inline]
    fn may_have_equal_neighbours(&self, term: Term) -> bool {
        first_repeat(self.arg_slice(term)).is_some()
    }

    fn find_symbol(&self, name: &str) -> Option<Term> {
        self.find_atom(Node::Symbol(name))
    }
}
