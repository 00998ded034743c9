//! What the store records about one term.

use crate::terms::{Class, Property, tag};
use alloc::string::String;
use alloc::vec::Vec;

/// This many of the first properties have a bit in a symbol's entry. Later ones are looked up in its [`TextEntry`].
pub const PROPERTY_BITS: u32 = 40;

/// One term, packed into 32 bytes because searches read little else.
#[derive(Clone, Copy)]
pub struct TermEntry {
    /// The head or the kind of atom, as `Terms::shape` gives it.
    pub tag: u32,
    pub arity: u32,
    /// For a number, its bits. For any other term, its `offset` in the low half and its `symbol_filter` in the high.
    pub payload: u64,
    /// For a symbol, a bit for each of its first properties, and above those its class plus one. Otherwise 0.
    pub declaration: u64,
    /// The structural hash, which depends on the term's contents and not on any handle.
    pub hash: u64,
}

impl TermEntry {
    /// The payload of a term that is not a number.
    #[inline]
    pub fn pack_payload(offset: usize, symbol_filter: u32) -> u64 {
        offset as u64 | u64::from(symbol_filter) << 32
    }

    /// For an application, where its arguments start in `Store::args`. For a symbol or a string, its place in
    /// `Store::texts`.
    #[inline]
    pub fn offset(&self) -> usize {
        self.payload as u32 as usize
    }

    /// Points the entry at a place that is not above its present one.
    pub fn lower_offset_to(&mut self, offset: usize) {
        self.payload -= (self.offset() - offset) as u64;
    }

    /// The place in `Store::texts`, if the term is a symbol or a string.
    pub fn text_offset(&self) -> Option<usize> {
        if tag::is_symbol(self.tag) || self.tag == tag::STR { Some(self.offset()) } else { None }
    }

    /// A Bloom filter of the symbols in the term: each symbol has one bit, and an application has its arguments' bits.
    #[inline]
    pub fn symbol_filter(&self) -> u32 {
        if self.tag == tag::INT || self.tag == tag::FLOAT { 0 } else { (self.payload >> 32) as u32 }
    }

    /// Replaces a symbol's class and property bits.
    pub fn set_declaration(&mut self, class: Option<Class>, properties: &[Property]) {
        self.declaration = class.map_or(0, |class| u64::from(class.0 + 1) << PROPERTY_BITS);
        for property in properties {
            if property.0 < PROPERTY_BITS {
                self.declaration |= 1 << property.0;
            }
        }
    }

    #[inline]
    pub fn class(&self) -> Option<Class> {
        let class_plus_one = (self.declaration >> PROPERTY_BITS) as u32;
        class_plus_one.checked_sub(1).map(Class)
    }

    /// Whether the term has a property whose number is below [`PROPERTY_BITS`].
    #[inline]
    pub fn has_property_bit(&self, property: Property) -> bool {
        (self.declaration >> property.0) & 1 == 1
    }
}

/// The part of a symbol or a string that does not fit in its [`TermEntry`].
#[derive(Clone)]
pub struct TextEntry {
    /// The symbol's name, or the string's contents.
    pub text: String,
    pub properties: Vec<Property>,
    /// A declared symbol is never freed, since making it again would not bring its declaration back.
    pub is_declared: bool,
}
