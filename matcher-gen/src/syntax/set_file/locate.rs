//! Finds where values and keys stand in a file, since serde does not say.
//!
//! A deserializer reports them in the order of the file. So a [`SpanScanner`] goes through the same text beside it, and
//! takes the tokens of each thing that is reported. In
//!
//! ```text
//! (name: "double", allow: [])
//! ```
//!
//! it takes `(`, `name`, `"double"`, `allow`, `[`, `]` and `)`, and passes over commas and colons. One scanner serves
//! both formats, since RON's tokens include JSON's. It judges no syntax: that is the deserializer's job.

use crate::syntax::diagnostic::Span;

/// A cursor over the tokens of a file.
pub struct SpanScanner<'a> {
    text: &'a str,
    /// The end of the last token that was taken.
    position: usize,
}

impl<'a> SpanScanner<'a> {
    /// A scanner at the file's value, past RON's attributes such as `#![enable(implicit_some)]`.
    pub fn new(text: &'a str) -> Self {
        let mut scanner = Self { text, position: 0 };
        while scanner.written(&scanner.peek()) == "#" {
            scanner.take_first(|scanner, token| scanner.written(token) == "]");
        }
        scanner
    }

    /// The next token other than a comma or a colon. At the end of the file its span is empty.
    pub fn peek(&self) -> Span {
        let mut token = self.token_after(self.position);
        while matches!(self.written(&token), ":" | ",") {
            token = self.token_after(token.end);
        }
        token
    }

    /// Takes the token that [`peek`](Self::peek) gives.
    pub fn take(&mut self) -> Span {
        let token = self.peek();
        self.position = token.end;
        token
    }

    /// Takes the next string or unquoted key.
    pub fn take_string_or_key(&mut self) -> Span {
        self.take_first(|scanner, token| {
            scanner.written(token).contains('"') || scanner.written(&scanner.token_after(token.end)) == ":"
        })
    }

    /// Takes an opening bracket if one comes next, with the name before it as in `Operation(`, and gives the bracket.
    pub fn open(&mut self) -> Option<&'a str> {
        let mut token = self.peek();
        if self.written(&token).starts_with(is_word_character) {
            token = self.token_after(token.end);
        }
        let bracket = Some(self.written(&token)).filter(|written| matches!(*written, "(" | "[" | "{"))?;
        self.position = token.end;
        Some(bracket)
    }

    /// Takes the counterpart of what [`open`](Self::open) gave.
    pub fn close(&mut self, opening_bracket: Option<&str>) {
        if opening_bracket.is_some() && matches!(self.written(&self.peek()), ")" | "]" | "}") {
            self.take();
        }
    }

    pub fn written(&self, token: &Span) -> &'a str {
        &self.text[token.clone()]
    }

    /// Moves past the first token that `is_wanted`, or else to the end of the file.
    fn take_first(&mut self, is_wanted: impl Fn(&Self, &Span) -> bool) -> Span {
        loop {
            let token = self.take();
            if token.is_empty() || is_wanted(self, &token) {
                return token;
            }
        }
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
        // The `r#` of a raw identifier is part of the word.
        let word = text.strip_prefix("r#").unwrap_or(text);
        text.len() - word.trim_start_matches(is_word_character).len()
    } else {
        first.len_utf8()
    }
}

/// Whether the character can be part of an identifier or a number.
fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || "_.+-".contains(character) || (!character.is_ascii() && !is_space(character))
}

/// To RON, the left-to-right and right-to-left marks are white space too.
fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200e}' | '\u{200f}')
}

/// The length of a raw string such as `r#"x"#`, if one starts `text`.
fn raw_string_length(text: &str) -> Option<usize> {
    let after_r = text.strip_prefix('r')?;
    let after_hashes = after_r.trim_start_matches('#');
    let contents = after_hashes.strip_prefix('"')?;
    let hashes = &after_r[..after_r.len() - after_hashes.len()];
    let contents_start = text.len() - contents.len();
    match contents.find(&format!("\"{hashes}")) {
        Some(closing_quote) => Some(contents_start + closing_quote + 1 + hashes.len()),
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
        text = text.trim_start_matches(is_space);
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
