//! Puts text from a set into comments so that it stays text: not code, markup, or a test that rustdoc would run.
//!
//! It must read as it was written, both in the module's source and in rustdoc's pages. Markdown's backslashes would
//! spoil the first, so text that Markdown would change is set as code instead.

use crate::model::verbatim;
use matcher_rt::internal::{Lexer, Token};
use proc_macro2::TokenStream;
use quote::quote;

/// Markdown may interpret these anywhere in a line. rustdoc also makes quotes curly.
const INLINE_MARKUP: &str = "\\`*_[]<>~|&'\"";
/// rustdoc turns these into a dash, an ellipsis, one space and a warning about a link.
const CHANGED_SEQUENCES: [&str; 4] = ["--", "...", "  ", "://"];
/// At the start of a line, these may make a heading or a list.
const BLOCK_MARKUP: [char; 4] = ['#', '+', '-', '='];
/// A fence of fewer backticks does not open a block.
const MIN_BLOCK_FENCE: usize = 3;

/// The text as inline code.
pub fn code(text: &str) -> String {
    let text = comment_line(text);
    let fence = "`".repeat(longest_backtick_run(&text) + 1);
    // Markdown drops a space from each end if both have one. That keeps a backtick there from joining the fence.
    let would_lose_spaces = text.starts_with(' ') && text.ends_with(' ') && !text.trim_matches(' ').is_empty();
    let padding = if fence.len() > 1 || text.is_empty() || would_lose_spaces { " " } else { "" };
    // At the start of a line, three backticks would open a block, unless more follow on that line, as they do here.
    format!("{fence}{padding}{text}{padding}{fence}")
}

/// A pattern or an expression as a block of code. Blank lines are left out, unless they could be part of a string.
pub fn source_block(text: &str) -> String {
    if has_token_of_several_lines(text) {
        return block(text);
    }
    let lines: Vec<_> = text.lines().filter(|line| !line.trim().is_empty()).collect();
    block(&lines.join("\n"))
}

fn has_token_of_several_lines(text: &str) -> bool {
    let Ok(mut lexer) = Lexer::new(text) else { return false };
    while !text[lexer.span.clone()].contains('\n') {
        if matches!(lexer.advance(), Ok(Token::End) | Err(_)) {
            return false;
        }
    }
    true
}

/// The text as a block of code, which keeps its lines. It is marked as `text`, so it is no test.
fn block(text: &str) -> String {
    let fence = "`".repeat(MIN_BLOCK_FENCE.max(longest_backtick_run(text) + 1));
    let lines: Vec<_> = text.trim_end().lines().skip_while(|line| line.trim().is_empty()).map(comment_line).collect();
    format!("{fence}text\n{}\n{fence}", lines.join("\n"))
}

/// The text as a paragraph if Markdown leaves it alone, and else as a block.
pub fn prose(text: &str) -> String {
    let starts_numbered_list = text.trim_start_matches(|digit: char| digit.is_ascii_digit()).starts_with(['.', ')']);
    let starts_block = starts_numbered_list || text.starts_with(BLOCK_MARKUP) || text.starts_with(' ');
    let has_markup = text.contains(|character| INLINE_MARKUP.contains(character))
        || CHANGED_SEQUENCES.iter().any(|sequence| text.contains(sequence));
    let needs_escapes = verbatim::line(text) != text;
    if starts_block || has_markup || needs_escapes { block(text) } else { text.into() }
}

/// A doc comment with one paragraph for each text.
pub fn comment(paragraphs: impl IntoIterator<Item = String>) -> TokenStream {
    let paragraphs: Vec<_> = paragraphs.into_iter().collect();
    let text = paragraphs.join("\n\n");
    let lines = text.lines().map(|line| format!(" {line}"));
    quote!(#(#[doc = #lines])*)
}

/// The text as a line of a comment can hold it. Tabs do no harm there.
fn comment_line(text: &str) -> String {
    text.split('\t').map(verbatim::line).collect::<Vec<_>>().join("\t")
}

fn longest_backtick_run(text: &str) -> usize {
    text.split(|character| character != '`').map(str::len).max().unwrap_or(0)
}
