//! A string of a set file, and the way back from a place in its value to the place in the file.

use super::Expansion;
use crate::syntax::diagnostic::Span;
use crate::syntax::unicode::offset_before_normalising;
use std::borrow::Cow;

/// A string of the file, or a field name.
#[derive(Clone, Debug)]
pub struct Text {
    /// The contents, with the file's escapes resolved. Those in a [`SetFile`](super::SetFile) are in NFC.
    pub value: String,
    /// Where it stands in the file, with its quotes.
    pub span: Span,
    /// What `value` was before it was normalised, if that changed it.
    original: Option<Box<str>>,
    /// What `value` stands for, if it uses definitions.
    pub expansion: Option<Box<Expansion>>,
}

impl Text {
    pub fn new(value: &str, span: Span) -> Self {
        Self { value: value.into(), span, original: None, expansion: None }
    }

    pub(super) fn normalised(self, normalise: fn(&str) -> Cow<'_, str>) -> Self {
        let Cow::Owned(value) = normalise(&self.value) else { return self };
        Self { value, span: self.span, original: Some(self.value.into()), expansion: None }
    }

    /// The text to parse: the value, with any definitions written out.
    pub fn code(&self) -> &str {
        self.expansion.as_ref().map_or(&self.value, |expansion| &expansion.text)
    }

    /// Where in the file a part of the [`code`](Self::code) starts, if that is in the body of a definition.
    pub fn place_in_definition(&self, part: &Span) -> Option<Span> {
        self.expansion.as_ref()?.token_at(part.start).in_definition.clone()
    }

    /// Turns `part`, a span within the code, into a span within `file`. Quotes, escapes and NFC make the two differ.
    pub fn locate(&self, file: &str, part: Span) -> Span {
        let part = self.expansion.as_ref().map_or(part.clone(), |expansion| expansion.written(part));
        self.file_offset(file, part.start)..self.file_offset(file, part.end)
    }

    /// Goes through the value up to `value_offset`, and adds up the room that each character takes in the file.
    fn file_offset(&self, file: &str, value_offset: usize) -> usize {
        let mut prefix = self.value.get(..value_offset).unwrap_or(&self.value);
        if let Some(original) = &self.original {
            prefix = &original[..offset_before_normalising(original, prefix)];
        }
        let written = &file[self.span.clone()];
        let mut offset = written.find('"').map_or(0, |quote| quote + 1);
        if written.starts_with('"') {
            let rest = |offset| written.as_bytes().get(offset..).unwrap_or_default();
            offset += continuations_length(rest(offset));
            for character in prefix.chars() {
                offset += written_length(character, rest(offset));
                offset += continuations_length(rest(offset));
            }
        } else {
            // A raw string, which starts with `r`, has no escapes.
            offset += prefix.len();
        }
        // Should the count have gone wrong, the start of the string is still a valid place to point to.
        if written.is_char_boundary(offset) { self.span.start + offset } else { self.span.start }
    }
}

/// How many bytes at the start of `written` stand for `character`.
fn written_length(character: char, written: &[u8]) -> usize {
    match written {
        [b'\\', b'u', b'{', ..] => written.iter().take_while(|&&byte| byte != b'}').count() + 1,
        // There is one `\uXXXX` for each UTF-16 code unit, and one `\xXX` for each byte.
        [b'\\', b'u', ..] => 6 * character.len_utf16(),
        [b'\\', b'x', ..] => 4 * character.len_utf8(),
        [b'\\', ..] => 2,
        _ => character.len_utf8(),
    }
}

/// How many bytes at the start of `written` stand for nothing: RON drops a backslash, a line end and the indentation.
fn continuations_length(written: &[u8]) -> usize {
    let mut rest = written;
    while let [b'\\', b'\n' | b'\r', next_line @ ..] = rest {
        let indentation = next_line.iter().take_while(|byte| b" \t\n\r".contains(byte)).count();
        rest = &next_line[indentation..];
    }
    written.len() - rest.len()
}
