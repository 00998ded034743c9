//! Shows a store's terms to matchers.
//!
//! The provided methods of `Terms` would traverse a term or look up a name. Here most of them read one entry instead.

use super::entry::PROPERTY_BITS;
use super::{Store, Term};
use crate::terms::{Class, Head, Node, Property, Signature, Terms, tag};
use alloc::string::String;
use alloc::vec::Vec;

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
        match entry.tag {
            tag if tag::is_application(tag) => Node::Apply(Head((tag & !tag::MISFIT) / 2)),
            tag::INT => Node::Int(entry.payload as i64),
            tag::FLOAT => Node::Float(f64::from_bits(entry.payload)),
            tag::STR => Node::Str(&self.texts[entry.offset()].text),
            tag::HOLE => Node::Hole,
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
        self.args[self.entry(term).offset() + index]
    }

    #[inline]
    fn args(&self, term: Term) -> impl Iterator<Item = Term> {
        self.arg_slice(term).iter().copied()
    }

    #[inline]
    fn head(&self, term: Term) -> Option<Head> {
        let tag = self.tag(term);
        if tag::is_application(tag) { Some(Head(tag / 2)) } else { None }
    }

    #[inline]
    fn int(&self, term: Term) -> Option<i64> {
        let entry = self.entry(term);
        if entry.tag == tag::INT { Some(entry.payload as i64) } else { None }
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
        tag::is_symbol(entry.tag) && self.texts[entry.offset()].properties.contains(&property)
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

    #[inline(always)]
    fn top_by(&self, term: Term, _symbol_top: impl FnOnce(&str) -> Head) -> Head {
        tag::top(self.tag(term))
    }

    #[inline(always)]
    fn is_symbol(&self, term: Term, top: Head, _name: &str) -> bool {
        // `Store::new` makes the declared symbols first, in order.
        term.0 == top.0 - tag::top_of_symbol(0).0
    }

    #[inline(always)]
    fn exactly<const N: usize>(&self, term: Term) -> Option<[Term; N]> {
        let entry = self.entry(term);
        if entry.arity as usize == N { self.args.get(entry.offset()..)?.first_chunk().copied() } else { None }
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
        // `Store::new` makes the declared symbols first, in order.
        Some(Term(index))
    }

    #[inline]
    fn may_contain(&self, term: Term, needle: Term) -> bool {
        // A term contains all the symbols of each of its subterms.
        self.entry(needle).symbol_filter() & !self.entry(term).symbol_filter() == 0
    }

    #[inline]
    fn lower_bound(&self, term: Term, arg: Term) -> Option<usize> {
        let args = self.arg_slice(term);
        // Declared symbols have the lowest handles, so a look at the first argument often saves the binary search.
        let position = if *args.first()? >= arg { 0 } else { args.partition_point(|&other| other < arg) };
        if *args.get(position)? == arg { Some(position) } else { None }
    }

    fn find_symbol(&self, name: &str) -> Option<Term> {
        self.find_atom(Node::Symbol(name))
    }
}
