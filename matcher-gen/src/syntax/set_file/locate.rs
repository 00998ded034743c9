//! Finds where keys and strings stand in a file, since serde does not say.
//!
//! A deserializer reports strings and keys in the order of the file. So a [`SpanScanner`] goes through the same text
//! beside it, and moves on by one string or key whenever the deserializer reports one. The invariant is that the n-th
//! one reported is the n-th one found. In
//!
//! ```text
//! (name: "double", allow: [])
//! ```
//!
//! both see `name`, `"double"` and `allow`. Any other value, such as the list, is placed at the first token after the
//! last string or key. One scanner serves both formats, since RON's tokens include JSON's.

use crate::syntax::diagnostic::Span;

/// A string of the file, or a field name.
#[derive(Clone, Debug)]
pub struct Text {
    /// The contents, with escapes resolved.
    pub value: String,
    /// Where it stands in the file, with its quotes.
    pub span: Span,
}

impl Text {
    /// Turns `part`, a span within the value, into a span within `file`. Quotes and escapes make the two differ.
    pub fn locate(&self, file: &str, part: Span) -> Span {
        self.file_offset(file, part.start)..self.file_offset(file, part.end)
    }

    /// Goes through the value up to `value_offset`, and adds up the room that each character takes in the file.
    fn file_offset(&self, file: &str, value_offset: usize) -> usize {
        let written = &file[self.span.clone()];
        // A raw string, which starts with `r`, has no escapes.
        let has_escapes = written.starts_with('"');
        let mut offset = written.find('"').map_or(0, |quote| quote + 1);
        for character in self.value[..value_offset.min(self.value.len())].chars() {
            let rest = written.as_bytes().get(offset..).unwrap_or_default();
            offset += if has_escapes { written_length(character, rest) } else { character.len_utf8() };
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

/// Gives the spans of a file's strings and keys, in order.
pub struct SpanScanner<'a> {
    text: &'a str,
    /// The end of the last string or key that was given.
    position: usize,
}

impl<'a> SpanScanner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, position: 0 }
    }

    /// Moves past the next string or unquoted key, and gives its span. At the end of the file the span is empty.
    pub fn next_string_or_key(&mut self) -> Span {
        loop {
            let token = self.token_after(self.position);
            self.position = token.end;
            let is_end = token.start == self.text.len();
            if is_end || self.is_string(&token) || self.is_unquoted_key(&token) {
                return token;
            }
        }
    }

    /// The first token of the value that follows the last string or key.
    pub fn peek_value(&self) -> Span {
        let mut token = self.token_after(self.position);
        while matches!(self.written(&token), ":" | ",") {
            token = self.token_after(token.end);
        }
        token
    }

    /// Whether that value opens a bracket, either at once or after a name as in `Operation()`.
    pub fn is_value_bracketed(&self) -> bool {
        let token = self.peek_value();
        self.written(&token).starts_with(['(', '[']) || self.is_followed_by(&token, "(")
    }

    /// A byte string such as `b"x"` does not count, since the deserializer does not report it as a string.
    fn is_string(&self, token: &Span) -> bool {
        let written = self.written(token);
        written.ends_with('"') && !written.starts_with('b')
    }

    fn is_unquoted_key(&self, token: &Span) -> bool {
        self.written(token).starts_with(is_word_character) && self.is_followed_by(token, ":")
    }

    fn is_followed_by(&self, token: &Span, punctuation: &str) -> bool {
        self.written(&self.token_after(token.end)) == punctuation
    }

    fn written(&self, token: &Span) -> &str {
        &self.text[token.clone()]
    }

    /// The first token that starts at or after `offset`.
    fn token_after(&self, offset: usize) -> Span {
        let rest = skip_space_and_comments(&self.text[offset..]);
        let start = self.text.len() - rest.len();
        start..start + token_length(rest)
    }
}

/// The length of the token that starts `text`: a literal in quotes, a word or number, or any other single character.
fn token_length(text: &str) -> usize {
    let Some(first) = text.chars().next() else { return 0 };
    let without_byte_prefix = text.strip_prefix('b').unwrap_or(text);
    let prefix_length = text.len() - without_byte_prefix.len();
    if let Some(length) = raw_string_length(without_byte_prefix) {
        prefix_length + length
    } else if without_byte_prefix.starts_with(['"', '\'']) {
        prefix_length + quoted_length(without_byte_prefix)
    } else if is_word_character(first) {
        text.find(|character| !is_word_character(character)).unwrap_or(text.len())
    } else {
        first.len_utf8()
    }
}

/// Whether the character can be part of an identifier or a number.
fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || "_.+-".contains(character) || (!character.is_ascii() && !character.is_whitespace())
}

/// The length of a raw string such as `r#"x"#`, if one starts `text`.
///
/// It ends at the closing quote, as other strings do. The hashes after that are skipped as tokens of no interest.
fn raw_string_length(text: &str) -> Option<usize> {
    let after_r = text.strip_prefix('r')?;
    let after_hashes = after_r.trim_start_matches('#');
    let contents = after_hashes.strip_prefix('"')?;
    let hashes = &after_r[..after_r.len() - after_hashes.len()];
    let contents_start = text.len() - contents.len();
    match contents.find(&format!("\"{hashes}")) {
        Some(closing_quote) => Some(contents_start + closing_quote + 1),
        None => Some(text.len()),
    }
}

/// The length of the string or character that starts `text`, with both of its quotes.
fn quoted_length(text: &str) -> usize {
    let quote = text.as_bytes()[0];
    let mut is_escaped = false;
    for (offset, byte) in text.bytes().enumerate().skip(1) {
        if is_escaped {
            is_escaped = false;
        } else if byte == b'\\' {
            is_escaped = true;
        } else if byte == quote {
            return offset + 1;
        }
    }
    text.len()
}

/// What is left of `text` after white space, line comments and block comments. Block comments nest.
fn skip_space_and_comments(mut text: &str) -> &str {
    let mut open_comments = 0usize;
    loop {
        text = text.trim_start();
        let skipped = match text.as_bytes() {
            [] => return text,
            [b'/', b'*', ..] => {
                open_comments += 1;
                2
            }
            [b'*', b'/', ..] if open_comments > 0 => {
                open_comments -= 1;
                2
            }
            _ if open_comments > 0 => text.chars().next().map_or(0, char::len_utf8),
            [b'/', b'/', ..] => text.find('\n').unwrap_or(text.len()),
            _ => return text,
        };
        text = &text[skipped..];
    }
}
