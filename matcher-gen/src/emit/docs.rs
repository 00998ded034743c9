//! Puts text from a set into comments so that it stays text: not code, markup, or a test that rustdoc would run.

use proc_macro2::TokenStream;
use quote::quote;

/// The text on one line, with controls and marks that change the direction of writing escaped.
pub fn one_line(text: &str) -> String {
    let is_hidden = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    words.chars().map(|c| if is_hidden(c) { c.escape_unicode().to_string() } else { c.to_string() }).collect()
}

/// The text as inline code.
pub fn code(text: &str) -> String {
    let text = one_line(text);
    let fence = "`".repeat(1 + text.split(|c| c != '`').map(str::len).max().unwrap_or(0));
    let padding = if fence.len() > 1 || text.is_empty() { " " } else { "" };
    // At the start of a line, three backticks would open a block, unless more follow on that line, as they do here.
    format!("{fence}{padding}{text}{padding}{fence}")
}

/// The text with all that Markdown would interpret escaped.
pub fn prose(text: &str) -> String {
    let line = one_line(text);
    let first_word_end = line.find(|c: char| !c.is_ascii_digit());
    let escape = |(at, c): (usize, char)| {
        let starts_a_block = at == 0 && "#+-=".contains(c) || Some(at) == first_word_end && ".)".contains(c);
        let is_link = c == ':' && line[at..].starts_with("://");
        let needs_escape = starts_a_block || is_link || "\\`*_[]<>~|&".contains(c);
        needs_escape.then_some('\\').into_iter().chain([c])
    };
    line.char_indices().flat_map(escape).collect()
}

/// A doc comment with one paragraph for each text.
pub fn comment(paragraphs: impl IntoIterator<Item = String>) -> TokenStream {
    let lines: Vec<_> =
        paragraphs.into_iter().flat_map(|paragraph| [String::new(), format!(" {paragraph}")]).skip(1).collect();
    quote!(#(#[doc = #lines])*)
}
