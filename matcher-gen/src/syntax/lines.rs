//! Splits a subject file into its lines.

use crate::syntax::diagnostic::Span;

/// The span of each line of `text`, without its line end.
///
/// A line ends at an LF or at a lone CR. But a CR between quotes is a character, and one between brackets is a space.
pub fn subject_lines(text: &str) -> impl Iterator<Item = Span> {
    let mut next_start = 0;
    let mut lf_lines = text.split('\n');
    // What is left of the text up to the next LF, after a line that a CR ended.
    let mut after_cr = None;
    let has_cr = text.contains('\r');
    std::iter::from_fn(move || {
        let rest = after_cr.take().or_else(|| lf_lines.next())?;
        let cr = if has_cr { find_line_ending_cr(rest) } else { None };
        after_cr = cr.map(|cr| &rest[cr + 1..]);
        let line = next_start..next_start + cr.unwrap_or(rest.len());
        next_start = line.end + 1;
        Some(line)
    })
}

fn find_line_ending_cr(text: &str) -> Option<usize> {
    let mut open_quote = None;
    let mut open_brackets = 0usize;
    let mut bytes = text.bytes().enumerate();
    while let Some((offset, byte)) = bytes.next() {
        match (open_quote, byte) {
            (Some(_), b'\\') => _ = bytes.next(),
            (Some(quote), _) if byte == quote => open_quote = None,
            (None, b'"' | b'\'') => open_quote = Some(byte),
            (None, b'(' | b'[') => open_brackets += 1,
            (None, b')' | b']') => open_brackets = open_brackets.saturating_sub(1),
            (None, b'#') => return text[offset..].find('\r').map(|length| offset + length),
            (None, b'\r') if open_brackets == 0 => return Some(offset),
            _ => {}
        }
    }
    None
}
