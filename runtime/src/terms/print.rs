//! Canonical printing, without recursion.

use crate::terms::{Head, Node, Terms};
use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};
use core::fmt::Write;
use core::ops::Range;

/// The length in bytes of the identifier that starts `text`.
pub fn identifier_length(text: &str) -> usize {
    if !text.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c)) {
        return 0;
    }
    text.find(|c| !unicode_ident::is_xid_continue(c)).unwrap_or(text.len())
}

pub fn write_name(out: &mut String, name: &str) {
    if !name.is_empty() && name != "_" && identifier_length(name) == name.len() {
        out.push_str(name);
    } else {
        write_quoted(out, name, '\'');
    }
}

fn write_quoted(out: &mut String, text: &str, quote: char) {
    out.push(quote);
    for character in text.chars() {
        match character {
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            _ if character == quote || character == '\\' => out.extend(['\\', character]),
            _ if character.is_ascii_control() => _ = write!(out, "\\u{{{:x}}}", u32::from(character)),
            _ => out.push(character),
        }
    }
    out.push(quote);
}

/// The shortest digits that read back the same, with a signed exponent of two or more digits outside 1e-4..1e16.
fn write_float(out: &mut String, value: f64) {
    let text = format!("{value:?}");
    match text.split_once('e').and_then(|(digits, exponent)| Some((digits, exponent.parse::<i32>().ok()?))) {
        Some((digits, exponent)) => _ = write!(out, "{digits}e{exponent:+03}"),
        None => out.push_str(&text),
    }
}

/// Sorts terms by their printed text, unless that takes more work than `fuel`, from which it takes what it used.
///
/// Shared subterms can make a text exponentially longer than its term.
pub fn sort_by_text<S: Terms + ?Sized>(source: &S, terms: &mut [S::Term], fuel: &mut i64) {
    const WORK_PER_SUBTERM: i64 = 100;
    if terms.len() < 2 {
        return;
    }
    let mut pending = terms.to_vec();
    while let Some(term) = pending.pop() {
        *fuel -= WORK_PER_SUBTERM;
        if *fuel < 0 {
            return;
        }
        pending.extend(source.args(term));
    }
    terms.sort_by_cached_key(|&term| source.print(term));
}

struct Place {
    /// The atom, or the head with its opening bracket, in `Layout::labels`.
    label: Range<usize>,
    close: &'static str,
    args: Range<usize>,
    commutative: bool,
}

/// A term's subterms, numbered from 0 for the term itself, with their arguments in printed order.
pub struct Layout {
    places: Vec<Place>,
    /// For each place's `args`, the same numbers in printed order.
    order: Vec<usize>,
    labels: String,
}

impl Layout {
    pub fn new<S: Terms + ?Sized>(source: &S, root: S::Term) -> Self {
        let (mut terms, mut places, mut labels) = (vec![root], Vec::new(), String::new());
        while let Some(&term) = terms.get(places.len()) {
            let (start, mut close) = (labels.len(), "");
            match source.node(term) {
                Node::Apply(Head::SEQUENCE | Head::MULTISET) => (_, close) = (labels.push('['), "]"),
                Node::Apply(head) => {
                    write_name(&mut labels, source.head_name(head));
                    labels.push('(');
                    close = ")";
                }
                Node::Symbol(name) => write_name(&mut labels, name),
                Node::Int(value) => _ = write!(labels, "{value}"),
                Node::Float(value) => write_float(&mut labels, value),
                Node::Str(text) => write_quoted(&mut labels, text, '"'),
                Node::Hole => labels.push('_'),
            }
            let (args, commutative) = (terms.len(), crate::terms::compare::is_commutative(source, term));
            terms.extend(source.args(term));
            places.push(Place { label: start..labels.len(), close, args: args..terms.len(), commutative });
        }
        let mut layout = Self { order: (0..terms.len()).collect(), places, labels };
        // Arguments have higher numbers than their parents, so they are in order by the time they are compared.
        for place in (0..layout.places.len()).rev() {
            let Place { args, commutative, .. } = &layout.places[place];
            if *commutative && args.len() > 1 {
                let mut sorted: Vec<_> = args.clone().collect();
                let bytes = |place| layout.pieces(place).flat_map(str::bytes);
                sorted.sort_by(|&left, &right| bytes(left).cmp(bytes(right)));
                layout.order[args.clone()].copy_from_slice(&sorted);
            }
        }
        layout
    }

    /// Turns a path from the root as the tree counts arguments into one in printed order.
    pub fn printed_path(&self, path: &[usize]) -> Vec<usize> {
        let step = |place: &mut usize, index: &usize| {
            let parent = core::mem::replace(place, self.places[*place].args.start + index);
            if self.places[parent].commutative {
                self.args(parent).iter().position(|arg| arg == place)
            } else {
                Some(*index)
            }
        };
        path.iter().scan(0, step).collect()
    }

    pub fn args(&self, place: usize) -> &[usize] {
        &self.order[self.places[place].args.clone()]
    }

    pub fn text(&self, place: usize) -> String {
        self.pieces(place).collect()
    }

    /// The text in pieces, on demand: sorting compares texts without building them, which would be quadratic.
    fn pieces(&self, place: usize) -> impl Iterator<Item = &str> {
        let (mut entering, mut open) = (Some(place), Vec::new());
        core::iter::from_fn(move || {
            if let Some(place) = entering.take() {
                if !self.places[place].close.is_empty() {
                    open.push((place, 0));
                }
                return Some(&self.labels[self.places[place].label.clone()]);
            }
            let (place, next) = open.pop()?;
            entering = self.args(place).get(next).copied();
            if entering.is_none() {
                return Some(self.places[place].close);
            }
            open.push((place, next + 1));
            Some(if next == 0 { "" } else { ", " })
        })
    }
}
