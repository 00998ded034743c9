//! What the store records about one term.

use super::Term;
use alloc::string::String;
use alloc::vec::Vec;
use matcher_core::v1::tag;
use matcher_core::{Class, Head, Property};

/// This many of the first properties have a bit in a symbol's entry. Later ones are looked up in its [`TextEntry`].
pub const PROPERTY_BITS: u32 = 32;
/// An application with at most this many arguments has them in its entry.
pub const INLINE_ARGS: usize = 4;
/// A handle that no term has.
pub const NO_TERM: Term = Term(u32::MAX);

/// The places among a symbol's words of its class plus one, and of the bits of its first properties.
const CLASS: usize = 2;
const PROPERTIES: usize = 3;

/// One term, packed into 32 bytes so that a search most often reads nothing else.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub struct TermEntry {
    /// The head, the declared symbol or the kind of atom, as `tag::top` numbers them.
    pub top: Head,
    pub arity: u32,
    /// The arguments of a short application. Other terms keep plain numbers here:
    ///
    /// - A number has its bits in the first two words.
    /// - A long application, a symbol and a string have their [`offset`](Self::offset) in the first.
    /// - A symbol has its class and its properties in the last two.
    pub words: [Term; INLINE_ARGS],
    /// A Bloom filter of the symbols in the term: each symbol has one bit, and an application has its arguments' bits.
    pub symbol_filter: u32,
    /// The oldest application that has this term as its youngest argument, or [`NO_TERM`]. `interner` says why.
    pub first_parent: Term,
}

impl TermEntry {
    /// An entry that has `payload` in its first two words, and no arguments yet.
    #[inline]
    pub fn new(top: Head, payload: u64) -> Self {
        let words = [payload as u32, (payload >> 32) as u32, 0, 0].map(Term);
        Self { top, arity: 0, words, symbol_filter: 0, first_parent: NO_TERM }
    }

    /// The bits of a number.
    #[inline]
    pub fn payload(&self) -> u64 {
        u64::from(self.words[0].0) | u64::from(self.words[1].0) << 32
    }

    /// Whether the arguments lie in `Store::long_args`.
    #[inline]
    pub fn is_long(&self) -> bool {
        self.arity as usize > INLINE_ARGS
    }

    /// For a long application, where its arguments start. For a symbol or a string, its place in `Store::texts`.
    #[inline]
    pub fn offset(&self) -> usize {
        self.words[0].0 as usize
    }

    pub fn set_offset(&mut self, offset: usize) {
        self.words[0].0 = offset as u32;
    }

    /// The place in `Store::texts`, if the term is a symbol or a string.
    #[inline]
    pub fn text_offset(&self) -> Option<usize> {
        if tag::is_symbol_top(self.top) || self.top == tag::STR_TOP { Some(self.offset()) } else { None }
    }

    /// Replaces a symbol's class and property bits.
    pub fn set_declaration(&mut self, class: Option<Class>, properties: &[Property]) {
        let with_bits = properties.iter().filter(|property| property.0 < PROPERTY_BITS);
        self.words[CLASS].0 = class.map_or(0, |class| class.0 + 1);
        self.words[PROPERTIES].0 = with_bits.fold(0, |bits, property| bits | 1 << property.0);
    }

    /// A word of an atom's declaration. It is 0 in an application, which may have an argument in its place.
    #[inline]
    fn declaration(&self, place: usize) -> u32 {
        // A mask is faster here than a branch.
        self.words[place].0 & u32::from(self.arity == 0).wrapping_neg()
    }

    #[inline]
    pub fn class(&self) -> Option<Class> {
        self.declaration(CLASS).checked_sub(1).map(Class)
    }

    /// Whether the term has a property whose number is below [`PROPERTY_BITS`].
    #[inline]
    pub fn has_property_bit(&self, property: Property) -> bool {
        (self.declaration(PROPERTIES) >> property.0) & 1 == 1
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
