//! The hash of a set's declarations, by which a matcher refuses a tree that numbers things differently.
//!
//! Committed modules hold the results, so the formula must never change.

use matcher_rt::v1::{Addition, ClassEntry, Identity, Name, Operation, SymbolEntry};

/// Hashes the declarations that every set has.
pub(super) fn of_declarations(
    operations: &[Operation],
    classes: &[ClassEntry],
    properties: &[Name],
    symbols: &[SymbolEntry],
) -> u64 {
    let mut hash = 0u64;
    // A declaration is hashed as its name, a word for its kind that no byte can equal, its numbers, and an end mark.
    let mut add = |kind: u64, name: &str, numbers: &mut dyn Iterator<Item = u64>| {
        for word in name.bytes().map(u64::from).chain([256 + kind]).chain(numbers).chain([u64::MAX]) {
            hash = add_word(hash, word);
        }
    };
    for Operation { name, laws, min_arity, max_arity } in operations {
        let laws = [laws.associative, laws.commutative, laws.one_identity].map(u64::from);
        add(0, name, &mut laws.into_iter().chain([*min_arity as u64]).chain(max_arity.map(|arity| arity as u64)));
    }
    for ClassEntry { name, end } in classes {
        add(1, name, &mut [u64::from(*end)].into_iter());
    }
    for name in properties {
        add(2, name, &mut [].into_iter());
    }
    for SymbolEntry { name, class, properties } in symbols {
        let class = class.map_or(0, |class| u64::from(class.0) + 1);
        add(3, name, &mut [class].into_iter().chain(properties.iter().map(|property| u64::from(property.0))));
    }
    hash
}

/// Takes one operation's addition into a fingerprint.
pub(super) fn extend(hash: u64, Addition { commutes, identity }: &Addition) -> u64 {
    let (kind, number, text) = match identity {
        None => (0, 0, ""),
        Some(Identity::Int(value)) => (1, *value as u64, ""),
        Some(Identity::Float(value)) => (2, value.to_bits(), ""),
        Some(Identity::Str(text)) => (3, 0, &**text),
        Some(Identity::Symbol(name)) => (4, 0, &**name),
    };
    let positions = commutes.unwrap_or_default().map(|position| position as u64);
    text.bytes().map(u64::from).chain([256 + kind, number]).chain(positions).fold(hash, add_word)
}

fn add_word(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
