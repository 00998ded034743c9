//! The core has no dependencies, so it has its own tables of the characters of identifiers. This keeps them right.
//!
//! For a new version of Unicode, update `unicode-ident` and run this test with `UPDATE_TABLES=1`.

use matcher_core::internal::identifier::{continues_identifier, identifier_length};
use unicode_ident::{is_xid_continue, is_xid_start};

/// The code points at which a property begins and ends, in the form that the core's `identifier.rs` describes.
fn table(has_property: fn(char) -> bool) -> Vec<u8> {
    let holds = |code_point| char::from_u32(code_point).is_some_and(has_property);
    let boundaries = (1..=u32::from(char::MAX)).filter(|&code_point| holds(code_point) != holds(code_point - 1));
    boundaries.flat_map(|code_point| code_point.to_be_bytes().into_iter().skip(1)).collect()
}

#[test]
fn identifiers_are_those_of_unicode() {
    if std::env::var_os("UPDATE_TABLES").is_some() {
        std::fs::write("core/src/terms/xid_start.bin", table(is_xid_start)).unwrap();
        std::fs::write("core/src/terms/xid_continue.bin", table(is_xid_continue)).unwrap();
        panic!("the tables are written; run the test again without UPDATE_TABLES");
    }
    for character in '\0'..=char::MAX {
        let is_identifier = identifier_length(character.encode_utf8(&mut [0; 4])) > 0;
        assert_eq!(is_identifier, is_xid_start(character) || character == '_', "{character:?}");
        assert_eq!(continues_identifier(character), is_xid_continue(character), "{character:?}");
    }
}
