//! Which names are identifiers, and so are printed without quotes: those of Unicode's `XID_Start` and `XID_Continue`.
//!
//! Each table lists, in three bytes with the highest first, the code points at which its property begins and ends. So a
//! character has the property if an odd number of entries are at or below it. `tests/identifiers.rs` of `matcher-rt`
//! writes the tables from the crate `unicode-ident`, and checks them against it.

const START: &[u8] = include_bytes!("xid_start.bin");
const CONTINUE: &[u8] = include_bytes!("xid_continue.bin");

fn has_property(table: &[u8], character: char) -> bool {
    let [_, code_point @ ..] = u32::from(character).to_be_bytes();
    let (boundaries, _) = table.as_chunks::<3>();
    boundaries.partition_point(|boundary| *boundary <= code_point) % 2 == 1
}

/// Whether the character can stand in an identifier after its first.
pub fn continues_identifier(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || character == '_'
        || (!character.is_ascii() && has_property(CONTINUE, character))
}

/// The length in bytes of the identifier that starts `text`, or 0 if none does.
pub fn identifier_length(text: &str) -> usize {
    if !text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_' || has_property(START, first)) {
        return 0;
    }
    text.find(|character| !continues_identifier(character)).unwrap_or(text.len())
}
