//! Unicode NFC, which makes a letter with an accent the same however it was typed.
//!
//! Text is normalised once its escapes have been read. Doing it to a whole file would miss an accent that is written
//! as an escape, and would join the `n` of `\n` with a combining tilde that follows it.

use std::borrow::Cow;
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// The text in NFC. It is borrowed if it is so already.
pub fn nfc(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { Cow::Borrowed(text) } else { Cow::Owned(text.nfc().collect()) }
}

/// As [`nfc`], for a pattern or an expression, whose own escapes are still to be read. They stay whole.
pub fn nfc_between_escapes(text: &str) -> Cow<'_, str> {
    if let Cow::Borrowed(_) = nfc(text) {
        return Cow::Borrowed(text);
    }
    let mut normalised = String::new();
    let mut rest = text;
    while let Some(backslash) = rest.find('\\') {
        let letter_length = rest[backslash + 1..].chars().next().map_or(0, char::len_utf8);
        let (up_to_letter, after_letter) = rest.split_at(backslash + 1 + letter_length);
        normalised.extend(up_to_letter.nfc());
        rest = after_letter;
    }
    normalised.extend(rest.nfc());
    Cow::Owned(normalised)
}

/// The offset in `original` that corresponds to the end of `prefix`, which starts the normalised form of `original`.
///
/// Both forms decompose into the same characters, so the two are measured in those.
pub fn offset_before_normalising(original: &str, prefix: &str) -> usize {
    let mut remaining = prefix.nfd().count();
    for (offset, character) in original.char_indices() {
        if remaining == 0 {
            return offset;
        }
        remaining = remaining.saturating_sub(std::iter::once(character).nfd().count());
    }
    original.len()
}
