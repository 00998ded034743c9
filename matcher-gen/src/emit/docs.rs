//! Puts text from a set into comments so that it stays text: not code, markup, or a test that rustdoc would run.

use crate::model::display::one_line;
use proc_macro2::TokenStream;
use quote::quote;

/// Markdown may interpret these anywhere in a line.
const INLINE_MARKUP: &str = "\\`*_[]<>~|&";
/// At the start of a line, these may make a heading or a list.
const BLOCK_MARKUP: &str = "#+-=";

/// The text as inline code.
pub fn code(text: &str) -> String {
    let text = one_line(text);
    let longest_backtick_run = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_backtick_run + 1);
    // A space keeps a backtick at either end of the text from joining the fence.
    let padding = if fence.len() > 1 || text.is_empty() { " " } else { "" };
    // At the start of a line, three backticks would open a block, unless more follow on that line, as they do here.
    format!("{fence}{padding}{text}{padding}{fence}")
}

/// The text with all that Markdown would interpret escaped.
pub fn prose(text: &str) -> String {
    let line = one_line(text);
    let first_non_digit = line.find(|character: char| !character.is_ascii_digit());
    let mut escaped = String::new();
    for (position, character) in line.char_indices() {
        let starts_block = position == 0 && BLOCK_MARKUP.contains(character);
        let starts_numbered_list = Some(position) == first_non_digit && matches!(character, '.' | ')');
        let makes_link = line[position..].starts_with("://");
        if starts_block || starts_numbered_list || makes_link || INLINE_MARKUP.contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

/// A doc comment with one paragraph for each text.
pub fn comment(paragraphs: impl IntoIterator<Item = String>) -> TokenStream {
    let mut lines = Vec::new();
    for paragraph in paragraphs {
        if !lines.is_empty() {
            lines.push(String::new());
        }
        lines.push(format!(" {paragraph}"));
    }
    quote!(#(#[doc = #lines])*)
}
