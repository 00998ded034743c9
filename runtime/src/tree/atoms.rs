//! The entries of atoms.
//!
//! Two atoms are equal if their tops and their *payloads* are. A number's payload is its bits, and a short text's is its
//! bytes. A longer text and an interned name do not fit, so their payloads only say that the sources must be asked.

use super::graph::{Entry, NONE, Origin};
use matcher_core::internal::compare::{finish, mix};
use matcher_core::v1::tag;
use matcher_core::{Head, Node, Signature};

/// In place of the number of its text, this says that an atom has none, or has it in its source.
pub(super) const ATOM_WITHOUT_TEXT: u32 = NONE;
pub(super) const LONG_TEXT: u64 = u64::MAX;
pub(super) const INTERNED_NAME: u64 = u64::MAX - 1;
const SHORT_TEXT: usize = 7;

/// What stands for an interned name in messages.
pub(super) const TEXT_OF_A_NAME: &str = "<name>";

/// The text of a truth value. Where the set does not declare it, it must differ from a variable's name.
pub(super) fn text_of_bool(value: bool, is_declared: bool) -> &'static str {
    let bracketed = if value { "<true>" } else { "<false>" };
    if is_declared { &bracketed[1..bracketed.len() - 1] } else { bracketed }
}

#[inline(always)]
fn pack(bytes: &[u8]) -> u64 {
    bytes.iter().fold(bytes.len() as u64, |word, &byte| word << 8 | u64::from(byte))
}

#[inline(always)]
pub(super) fn seed_of_head(head: Head) -> u64 {
    u64::from(head.0).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

/// The payload of a top, and the state from which its hash starts. Each kind has a multiple of its own in that.
#[inline(always)]
pub(super) fn payload_and_seed(top: Node<'_>) -> (u64, u64) {
    let seed = |kind: u64, bits: u64| bits ^ kind.wrapping_mul(0x94d0_49bb_1331_11eb);
    let of_text = |kind, text: &str| match text.as_bytes() {
        bytes if bytes.len() <= SHORT_TEXT => (pack(bytes), seed(kind, pack(bytes))),
        bytes => (LONG_TEXT, bytes.chunks(SHORT_TEXT).fold(kind, |state, chunk| mix(state, pack(chunk)))),
    };
    match top {
        Node::Int(value) => (value as u64, seed(1, value as u64)),
        Node::Float(value) => (value.to_bits(), seed(2, value.to_bits())),
        Node::Symbol(name) => of_text(3, name),
        Node::Str(text) => of_text(4, text),
        Node::Hole => of_text(3, "_"),
        Node::Apply(head) => (0, seed_of_head(head)),
    }
}

/// The entry of an atom. A symbol is the declared one with this index, if there is one.
#[inline(always)]
pub(super) fn atom(node: Node<'_>, declared: Option<u32>, source: u32, origin: Origin) -> Entry {
    let (payload, seed) = payload_and_seed(node);
    let (top, payload) = match (node, declared) {
        (Node::Int(_), _) => (tag::INT_TOP, payload),
        (Node::Float(_), _) => (tag::FLOAT_TOP, payload),
        (Node::Str(_), _) => (tag::STR_TOP, payload),
        (_, Some(index)) => (tag::top_of_symbol(index), 0),
        (_, None) => (tag::SYMBOL_TOP, payload),
    };
    Entry::leaf(top, payload, finish(seed), source, origin)
}

#[inline]
pub(super) fn declared_symbol(signature: &Signature, index: u32, source: u32, origin: Origin) -> Entry {
    atom(Node::Symbol(&signature.symbols()[index as usize].name), Some(index), source, origin)
}

/// The index of the declared symbol that has this top.
#[inline(always)]
pub(super) fn symbol_of(top: Head) -> Option<u32> {
    top.0.checked_sub(tag::top_of_symbol(0).0)
}

/// The index of the declared symbol of this name.
#[inline(always)]
pub(super) fn find_symbol(signature: &Signature, name: &str) -> Option<u32> {
    const FEW: usize = 8;
    let symbols = signature.symbols();
    // Most names differ from a declared one in their length, which a search by order would not use.
    let index = if symbols.len() <= FEW {
        symbols.iter().position(|symbol| symbol.name == name)
    } else {
        signature.symbol_index(name)
    };
    index.map(|index| index as u32)
}
