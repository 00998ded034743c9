//! Puts text from a set into comments so that it stays text: not code, markup, or a test that rustdoc would run.

use crate::model::display::one_line;
use proc_macro2::TokenStream;
use quote::quote;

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
