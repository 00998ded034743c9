//! Turns tokens into text.

use proc_macro2::TokenStream;

const WIDTH: usize = 120;

pub struct Layout {
    /// One level. A big module takes tabs, since spaces would be a quarter of its size.
    pub indent: &'static str,
}

impl Layout {
    /// Pretty-prints items, indented by `depth` levels.
    pub fn print(&self, items: TokenStream, depth: usize) -> String {
        let file = syn::parse2(items).unwrap_or_else(|error| unreachable!("the emitter writes valid Rust: {error}"));
        let mut text = String::new();
        for line in pack(prettyplease::unparse(&file).lines(), WIDTH - 4 * depth) {
            text.extend(std::iter::repeat_n(self.indent, depth + indentation(&line) / 4));
            text.extend([line.trim_start(), "\n"]);
        }
        text
    }
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// Joins lists that prettyplease gives a line for each element, which would make up a third of a big module.
///
/// Strings in the code hold no line breaks, and the only comments are whole lines, so joining lines is safe.
fn pack<'a>(lines: impl Iterator<Item = &'a str>, width: usize) -> Vec<String> {
    let mut packed = Vec::<String>::new();
    // For each bracket that ends a line and is still open, the line.
    let mut open = Vec::new();
    for line in lines {
        let text = line.trim_start();
        let is_comment = text.starts_with("//");
        let opener = open.pop_if(|&mut start: &mut usize| {
            text.starts_with([')', ']', '}']) && indentation(&packed[start]) == indentation(line)
        });
        match opener.and_then(|start| Some((start, packed_list(&packed[start..], line, width)?))) {
            Some((start, list)) => _ = packed.splice(start.., list),
            None => packed.push(line.into()),
        }
        if !is_comment && text.ends_with(['(', '[', '{']) {
            open.push(packed.len() - 1);
        }
    }
    packed
}

/// `lines` are an opening line and its elements. Gives them with `close` on as few lines as fit, if they are a list.
fn packed_list(lines: &[String], close: &str, width: usize) -> Option<Vec<String>> {
    let (first, elements) = lines.split_first()?;
    let depth = indentation(elements.first()?);
    if let [only] = elements
        && first.ends_with(" => {")
        && !only.ends_with(';')
        && first.len() + only.len() - depth < width
    {
        return Some(vec![format!("{}{},", first.trim_end_matches('{'), only.trim_start())]);
    }
    let is_element =
        |line: &String| line.ends_with(',') && !line.contains(" => ") && !line.trim_start().starts_with("//");
    if !elements.iter().all(|line| is_element(line) && indentation(line) == depth) {
        return None;
    }
    let joined = elements.iter().map(|line| line.trim_start()).collect::<Vec<_>>().join(" ");
    let space = if first.ends_with('{') { " " } else { "" };
    // A tuple of one needs its comma, but the emitter writes none.
    let whole = format!("{first}{space}{}{space}{}", joined.trim_end_matches(','), close.trim_start());
    if whole.len() <= width {
        return Some(vec![whole]);
    }
    let mut list = vec![first.clone(), elements[0].clone()];
    for element in &elements[1..] {
        match list.last_mut().filter(|line| line.len() + element.len() - depth < width) {
            Some(line) => line.push_str(&element[depth - 1..]),
            None => list.push(element.clone()),
        }
    }
    list.push(close.into());
    Some(list)
}
