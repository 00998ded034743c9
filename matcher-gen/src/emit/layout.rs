//! Turns tokens into text.
//!
//! prettyplease gives each element of a long list a line of its own, which would make up a third of a big module. So a
//! second pass packs such lists into as few lines as fit:
//!
//! ```text
//! cx.is_new(
//!     stamp,                        cx.is_new(stamp, 0, &[of(x), of(y)]);
//!     0,
//!     &[of(x), of(y)],
//! );
//! ```
//!
//! It also puts a block of one short statement on one line, and joins the lines of a statement that fits on one.
//!
//! The pass looks only at lines. That is safe because no string in the code holds a line break, and every comment is a
//! whole line. A list is packed when its closing line is reached, so inner lists are packed before outer ones.

use super::parts::note_runtime_names;
use proc_macro2::TokenStream;
use std::cell::RefCell;
use std::collections::BTreeSet;

const LINE_WIDTH: usize = 120;
/// prettyplease indents each level by this many spaces.
const SPACES_PER_LEVEL: usize = 4;

/// Prints the items of one module.
pub struct PrettyPrinter {
    /// The indentation of one level.
    pub indent: &'static str,
    /// The runtime's items that the code has named so far. Only a module for the core keeps track of them.
    pub runtime_names: Option<RefCell<BTreeSet<String>>>,
}

impl PrettyPrinter {
    /// The text of `items`, indented by `depth` levels.
    pub fn print(&self, items: TokenStream, depth: usize) -> String {
        if let Some(names) = &self.runtime_names {
            note_runtime_names(&items, &mut names.borrow_mut());
        }
        let file = syn::parse2(items).unwrap_or_else(|error| unreachable!("the emitter writes valid Rust: {error}"));
        let unpacked = prettyplease::unparse(&file);
        let mut text = String::new();
        let width = LINE_WIDTH - SPACES_PER_LEVEL * depth;
        for line in join_receivers(pack_lists(&unpacked, width), width) {
            let levels = depth + indentation(&line) / SPACES_PER_LEVEL;
            text.extend(std::iter::repeat_n(self.indent, levels));
            text.push_str(line.trim_start());
            text.push('\n');
        }
        text
    }
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with("//")
}

/// The lines of `code`, with its lists packed into lines of at most `width` bytes.
fn pack_lists(code: &str, width: usize) -> Vec<String> {
    let mut packed: Vec<String> = Vec::new();
    // The indices in `packed` of the lines that end with a bracket which is still open.
    let mut openers: Vec<usize> = Vec::new();
    for line in code.lines() {
        let starts_with_closer = line.trim_start().starts_with([')', ']', '}', '>']);
        let opener = openers.pop_if(|opener| starts_with_closer && closes(line, &packed[*opener]));
        if let Some(opener) = opener
            && let Some(lines) = pack_brackets(&packed[opener], &packed[opener + 1..], line, width)
        {
            packed.truncate(opener);
            lines.into_iter().for_each(|line| push_line(&mut packed, line, width));
        } else if line.trim_start() == "{" && pack_parameters(&mut packed, width) {
            // The brace is now on the line of the closure's parameters.
        } else {
            push_line(&mut packed, line.into(), width);
        }
        // A `<` after a space is a comparison.
        let opens_generics = line.ends_with('<') && !line.ends_with(" <");
        if !is_comment(line) && (line.ends_with(['(', '[', '{']) || opens_generics) {
            openers.push(packed.len() - 1);
        }
    }
    packed
}

/// Moves each method call that spans lines up to its receiver, if they fit, and its arguments one level out.
fn join_receivers(lines: Vec<String>, width: usize) -> Vec<String> {
    let mut joined: Vec<String> = Vec::new();
    // The indentation that each moved call had, for those whose closing line is still to come.
    let mut moved: Vec<usize> = Vec::new();
    for line in lines {
        let own_indentation = indentation(&line);
        let shifted = &line[(SPACES_PER_LEVEL * moved.len()).min(own_indentation)..];
        moved.pop_if(|call_indentation| own_indentation <= *call_indentation);
        let call = shifted.trim_start();
        let opens_call = call.starts_with('.') && !call.starts_with("..") && call.ends_with(['(', '[', '{']);
        if let Some(receiver) = joined.last_mut()
            && opens_call
            && indentation(receiver) + SPACES_PER_LEVEL == indentation(shifted)
            && receiver.len() + call.len() <= width
            && !is_comment(receiver)
        {
            receiver.push_str(call);
            moved.push(own_indentation);
        } else {
            joined.push(shifted.into());
        }
    }
    joined
}

/// Whether a line that starts with a closing bracket belongs to `opening`.
///
/// It has the same indentation, or one level more if it ends a call on whose result a method is called.
fn closes(line: &str, opening: &str) -> bool {
    let is_start_of_chain = opening.ends_with('(') && line.trim_start().starts_with(')');
    let depth = indentation(opening);
    indentation(line) == depth || (is_start_of_chain && indentation(line) == depth + SPACES_PER_LEVEL)
}

/// Adds a line, as a part of the last one if it goes on with that and they fit.
fn push_line(packed: &mut Vec<String>, line: String, width: usize) {
    if let Some(previous) = packed.last_mut()
        && let Some(joined) = join_continuation(previous, &line, width)
    {
        *previous = joined;
    } else {
        packed.push(line);
    }
}

/// Fewer lines for a pair of brackets and the lines between them, if those are a list or a short `match` arm.
fn pack_brackets(opening: &str, inside: &[String], closing: &str, width: usize) -> Option<Vec<String>> {
    let inner_indentation = indentation(inside.first()?);
    if let [body] = inside
        && let Some(arm) = one_line_arm(opening, body, width)
    {
        return Some(vec![arm]);
    }
    if let [statement] = inside
        && let Some(block) = one_line_block(opening, statement, closing, width)
    {
        return Some(vec![block]);
    }
    if !inside.iter().all(|line| is_list_element(line) && indentation(line) == inner_indentation) {
        return None;
    }
    let list = one_line_list(opening, inside, closing);
    if list.len() <= width {
        return Some(vec![list]);
    }
    let mut lines = vec![opening.into()];
    lines.extend(fill_lines(inside, width));
    lines.push(closing.into());
    Some(lines)
}

/// If the last lines are the parameters of a closure, makes them one line with the closure's brace, if that fits.
fn pack_parameters(packed: &mut Vec<String>, width: usize) -> bool {
    let Some(last) = packed.len().checked_sub(1).filter(|&last| packed[last].ends_with('|')) else { return false };
    let opener = packed[..last].iter().rposition(|line| !is_list_element(line));
    let Some(opener) = opener.filter(|&opener| packed[opener].ends_with("= |")) else { return false };
    let parameters: Vec<_> = packed[opener + 1..].iter().map(|line| line.trim_start()).collect();
    let line = format!("{}{} {{", packed[opener], parameters.join(" "));
    let fits = line.len() <= width;
    if fits {
        packed.splice(opener.., [line]);
    }
    fits
}

/// The two lines as one, if the second goes on with the statement that the first begins, and they fit.
fn join_continuation(previous: &str, line: &str, width: usize) -> Option<String> {
    let text = line.trim_start();
    let is_opening_brace =
        text == "{" && previous.trim_start().starts_with(['i', 'w', 'f', 'm']) && !previous.ends_with([';', '}', '{']);
    let separator = if text.starts_with('.') && !text.starts_with("..") {
        ""
    } else if is_opening_brace || ["&& ", "|| ", "else {"].iter().any(|start| text.starts_with(start)) {
        " "
    } else {
        return None;
    };
    // A line that opens a bracket must keep its indentation, by which the closing line is recognised.
    let keeps_brackets = !text.ends_with(['(', '[', '{']) || indentation(previous) == indentation(line);
    let fits = previous.len() + separator.len() + text.len() <= width;
    (keeps_brackets && fits && !is_comment(previous)).then(|| format!("{previous}{separator}{text}"))
}

/// An `if`, an `else` or a `match` arm with its only statement on the same line, if they fit.
fn one_line_block(opening: &str, statement: &str, closing: &str, width: usize) -> Option<String> {
    let is_branch = opening.trim_start().starts_with("if ") || opening.ends_with("else {") || opening.ends_with("=> {");
    let line = format!("{opening} {} {}", statement.trim_start(), closing.trim_start());
    let is_whole_block = opening.ends_with('{') && statement.ends_with(';') && !closing.ends_with('{');
    (is_branch && is_whole_block && line.len() <= width).then_some(line)
}

/// A `match` arm without its braces, if `opening` starts an arm, `body` is an expression, and the two fit on a line.
fn one_line_arm(opening: &str, body: &str, width: usize) -> Option<String> {
    let body = body.trim_start();
    if opening.ends_with(" => {") && !body.ends_with(';') && opening.len() + body.len() < width {
        Some(format!("{}{body},", opening.trim_end_matches('{')))
    } else {
        None
    }
}

/// Whether a line is one element of a list. `match` arms end with commas too, but keep a line each.
fn is_list_element(line: &str) -> bool {
    line.ends_with(',') && !line.contains(" => ") && !is_comment(line)
}

fn one_line_list(opening: &str, elements: &[String], closing: &str) -> String {
    let elements: Vec<_> = elements.iter().map(|line| line.trim_start()).collect();
    let joined = elements.join(" ");
    // A tuple of one would need its last comma, but the emitter writes no such tuple.
    let joined = joined.trim_end_matches(',');
    let padding = if opening.ends_with('{') { " " } else { "" };
    format!("{opening}{padding}{joined}{padding}{}", closing.trim_start())
}

/// Puts as many elements on each line as fit.
fn fill_lines(elements: &[String], width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for element in elements {
        let text = element.trim_start();
        match lines.last_mut() {
            Some(line) if line.len() + text.len() < width => {
                line.push(' ');
                line.push_str(text);
            }
            _ => lines.push(element.clone()),
        }
    }
    lines
}
