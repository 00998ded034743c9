//! Finds where keys and strings stand in a file, since serde does not say.
//!
//! A deserializer reports them in the order of the file, so the n-th one reported is the n-th one found here.

use crate::syntax::diagnostic::Span;

/// A string of the file, or a field name.
#[derive(Clone, Debug)]
pub struct Text {
    pub value: String,
    /// With its quotes.
    pub span: Span,
}

impl Text {
    /// Where a part of the value stands in `file`, escapes considered.
    pub fn locate(&self, file: &str, part: Span) -> Span {
        let written = &file[self.span.clone()];
        let open = written.find('"').map_or(0, |quote| quote + 1);
        let in_file = |offset: usize| {
            let mut at = open;
            for character in self.value[..offset.min(self.value.len())].chars() {
                at += match written.as_bytes().get(at..).unwrap_or_default() {
                    _ if !written.starts_with('"') => character.len_utf8(),
                    rest @ [b'\\', b'u', b'{', ..] => rest.iter().take_while(|&&byte| byte != b'}').count() + 1,
                    [b'\\', b'u', ..] => 6 * character.len_utf16(),
                    [b'\\', b'x', ..] => 4 * character.len_utf8(),
                    [b'\\', ..] => 2,
                    _ => character.len_utf8(),
                };
            }
            if written.is_char_boundary(at) { self.span.start + at } else { self.span.start }
        };
        in_file(part.start)..in_file(part.end)
    }
}

/// The strings and field names of a file, in order.
pub struct Landmarks<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Landmarks<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    pub fn next(&mut self) -> Span {
        loop {
            let (token, after) = (self.token(self.at), self.text.len());
            self.at = token.end;
            let written = &self.text[token.clone()];
            let is_string = written.ends_with('"') && !written.starts_with('b');
            let is_field = || written.starts_with(is_word_character) && self.written(self.at) == ":";
            if token.start == after || is_string || is_field() {
                return token;
            }
        }
    }

    /// The first token after the last landmark and its colon, and whether it opens a bracket or names one.
    pub fn value(&self) -> (Span, bool) {
        let mut token = self.token(self.at);
        while matches!(&self.text[token.clone()], ":" | ",") {
            token = self.token(token.end);
        }
        let is_bracket = self.text[token.clone()].starts_with(['(', '[']) || self.written(token.end) == "(";
        (token, is_bracket)
    }

    fn written(&self, from: usize) -> &str {
        &self.text[self.token(from)]
    }

    fn token(&self, from: usize) -> Span {
        let rest = skip_blanks(&self.text[from..]);
        let start = self.text.len() - rest.len();
        let after_prefix = rest.strip_prefix('b').unwrap_or(rest);
        let hashes = after_prefix.strip_prefix('r').map(|raw| raw.len() - raw.trim_start_matches('#').len());
        let prefix = rest.len() - after_prefix.len();
        let length = match (hashes, rest.chars().next()) {
            (_, None) => 0,
            (Some(hashes), _) if after_prefix[1 + hashes..].starts_with('"') => {
                let (open, close) = (prefix + hashes + 2, format!("\"{}", "#".repeat(hashes)));
                // The span ends at the closing quote; the hashes after it are tokens that mean nothing.
                rest[open..].find(&close).map_or(rest.len(), |at| open + at + 1)
            }
            _ if after_prefix.starts_with(['"', '\'']) => prefix + quoted_length(after_prefix),
            (_, Some(first)) if is_word_character(first) => rest.find(|c| !is_word_character(c)).unwrap_or(rest.len()),
            (_, Some(first)) => first.len_utf8(),
        };
        start..start + length
    }
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || "_.+-".contains(character) || !character.is_ascii() && !character.is_whitespace()
}

fn quoted_length(text: &str) -> usize {
    let (quote, mut is_escaped) = (text.as_bytes()[0], false);
    let is_close = |&byte: &u8| {
        let is_close = byte == quote && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        is_close
    };
    text.as_bytes()[1..].iter().position(is_close).map_or(text.len(), |at| at + 2)
}

fn skip_blanks(mut text: &str) -> &str {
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
