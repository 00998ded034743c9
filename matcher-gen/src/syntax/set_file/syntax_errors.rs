//! Turns the errors of the RON and JSON parsers into diagnostics.

use super::Format;
use super::locate::SpanScanner;
use crate::syntax::diagnostic::{Diagnostic, Span};

/// Word processors put these in place of straight quotes.
const CURLY_DOUBLE_QUOTES: [char; 3] = ['“', '”', '„'];
const CURLY_SINGLE_QUOTES: [char; 2] = ['‘', '’'];

pub fn ron_error(text: &str, error: ron::error::SpannedError) -> Diagnostic {
    // RON counts columns in characters, from 1.
    let position = error.span.end;
    let line_start = start_of_line(text, position.line);
    let bytes_into_line: usize = text[line_start..].chars().take(position.col - 1).map(char::len_utf8).sum();
    let cause = match error.code {
        ron::Error::ExceededRecursionLimit => "brackets are nested too deeply".into(),
        code => code.to_string(),
    };
    syntax_error(text, line_start + bytes_into_line, Format::Ron, &cause)
}

pub fn json_error(text: &str, error: &serde_json::Error) -> Diagnostic {
    // serde_json counts columns in bytes, from 1.
    let offset = start_of_line(text, error.line()) + error.column().saturating_sub(1);
    // Its message ends with the position, which the excerpt shows better.
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
    syntax_error(text, offset, Format::Json, cause)
}

/// The offset of the line with this number, counted from 1.
fn start_of_line(text: &str, line_number: usize) -> usize {
    text.split_inclusive('\n').take(line_number.saturating_sub(1)).map(str::len).sum()
}

/// An error at the character where a parser gave up, or at a curly quote that is the likely cause.
fn syntax_error(text: &str, offset: usize, format: Format, cause: &str) -> Diagnostic {
    let notation = if format == Format::Ron { "RON" } else { "JSON" };
    let message = format!("this is not valid {notation}: {cause}");
    // An error at the end of the file is shown on the last line that has any text.
    let mut start = offset.min(text.trim_end().len());
    while !text.is_char_boundary(start) {
        start -= 1;
    }
    if let Some(quote) = find_guilty_curly_quote(text, start) {
        let help = format!("{} is a curly quote; use a straight \"", &text[quote.clone()]);
        return Diagnostic::error(quote, message).help(help);
    }
    let length = text[start..].chars().next().map_or(0, char::len_utf8);
    let help = advice_on(&text[start..], format).map(String::from);
    Diagnostic { help, ..Diagnostic::error(start..start + length, message) }
}

/// Advice for what is often pasted into a file, given the text from where the parser gave up.
fn advice_on(rest: &str, format: Format) -> Option<&'static str> {
    match rest.as_bytes() {
        [b'`', b'`', b'`', ..] => Some("remove the Markdown fence around the set"),
        [b'/', b'/' | b'*', ..] if format == Format::Json => {
            Some("JSON has no comments; use a pattern's `doc`, or write the set in RON")
        }
        _ => None,
    }
}

/// A curly quote that stands in place of a straight one, in the token at `offset` or in the one before it.
fn find_guilty_curly_quote(text: &str, offset: usize) -> Option<Span> {
    let mut scanner = SpanScanner::new(text);
    let mut previous = 0..0;
    let mut current = scanner.take();
    while !current.is_empty() && current.end <= offset {
        previous = std::mem::replace(&mut current, scanner.take());
    }
    let suspects = [previous, current].into_iter().filter(|token| token.start <= offset + 1);
    suspects.into_iter().find_map(|token| {
        let (position, quote) = misplaced_curly_quote(&text[token.clone()])?;
        Some(token.start + position..token.start + position + quote.len())
    })
}

/// Within a string, curly quotes are ordinary text. Only a double one without a partner may be meant to close it.
fn misplaced_curly_quote(token: &str) -> Option<(usize, &str)> {
    let mut double_quotes = token.match_indices(CURLY_DOUBLE_QUOTES);
    if !token.contains('"') {
        return double_quotes.next().or_else(|| token.match_indices(CURLY_SINGLE_QUOTES).next());
    }
    if double_quotes.clone().count() % 2 == 1 { double_quotes.next_back() } else { None }
}
