//! Canonical printing, without recursion.
//!
//! Equal terms print alike: the arguments of a commutative head are sorted by the bytes of their own text, so
//! `Plus(f(b), a)` prints as `Plus(a, f(b))`. Building each argument's text to sort it would copy a deep term's text
//! once for each level. So a [`Layout`] stores only the text of each node, and sorting compares those piece by piece.
//!
//! Invariant: subterms are numbered breadth first, so arguments have higher numbers than their parent. Going from the
//! last number to the first therefore puts each argument in order before it is compared with its siblings.

use crate::terms::compare::{is_commutative, pair_of};
use crate::terms::identifier::identifier_length;
use crate::terms::{Head, Node, Terms};
use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};
use core::fmt::Write;
use core::ops::Range;

const INFALLIBLE: &str = "writing to a string cannot fail";

/// Appends the name of a head or a symbol, in single quotes unless it reads back without them.
pub fn write_name(out: &mut String, name: &str) {
    if !name.is_empty() && name != "_" && identifier_length(name) == name.len() {
        out.push_str(name);
    } else {
        write_quoted(out, name, '\'');
    }
}

/// Appends `text` between two of `quote`, with the escapes that the lexer knows.
fn write_quoted(out: &mut String, text: &str, quote: char) {
    out.push(quote);
    for character in text.chars() {
        match character {
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            _ if character == quote || character == '\\' => out.extend(['\\', character]),
            _ if character.is_ascii_control() => write!(out, "\\u{{{:x}}}", u32::from(character)).expect(INFALLIBLE),
            _ => out.push(character),
        }
    }
    out.push(quote);
}

/// Appends the shortest digits that read back as `value`.
///
/// Outside 1e-4..1e16 there is an exponent, with a sign and at least two digits, as in `1e-07`.
fn write_float(out: &mut String, value: f64) {
    // The language has no such float, but a user's tree may. A bare `inf` or `NaN` would read back as a symbol.
    if !value.is_finite() {
        return write!(out, "<{value}>").expect(INFALLIBLE);
    }
    let text = format!("{value:?}");
    match text.split_once('e').and_then(|(digits, exponent)| Some((digits, exponent.parse::<i32>().ok()?))) {
        Some((digits, exponent)) => write!(out, "{digits}e{exponent:+03}").expect(INFALLIBLE),
        None => out.push_str(&text),
    }
}

/// Appends an atom, or a head with its opening bracket. It gives the closing bracket, which is empty for an atom.
fn write_label<S: Terms + ?Sized>(out: &mut String, source: &S, term: S::Term) -> &'static str {
    match source.node(term) {
        Node::Apply(Head::SEQUENCE | Head::MULTISET) => {
            out.push('[');
            return "]";
        }
        Node::Apply(head) => {
            write_name(out, source.head_name(head));
            out.push('(');
            return ")";
        }
        Node::Symbol(name) => write_name(out, name),
        Node::Int(value) => write!(out, "{value}").expect(INFALLIBLE),
        Node::Float(value) => write_float(out, value),
        Node::Str(text) => write_quoted(out, text, '"'),
        Node::Hole => out.push('_'),
    }
    ""
}

/// Sorts terms by their printed text, and takes the work from `fuel`. If that runs out, they stay as they are.
///
/// Shared subterms can make a text exponentially longer than its term, so the work is counted before any printing.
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

/// One subterm in a [`Layout`].
struct LayoutNode {
    /// The atom, or the head with its opening bracket, in `Layout::labels`.
    label: Range<usize>,
    /// The closing bracket, which is empty for an atom.
    close: &'static str,
    /// The numbers of the arguments, in the tree's order.
    args: Range<usize>,
    commutative: bool,
    /// The positions of the only two arguments that commute.
    pair: Option<[usize; 2]>,
}

/// A term's subterms, numbered from 0 for the term itself, with their arguments in printed order.
pub struct Layout {
    nodes: Vec<LayoutNode>,
    /// At the range `args` of each node, the same numbers in printed order.
    order: Vec<usize>,
    /// The labels of all the nodes, end to end.
    labels: String,
}

impl Layout {
    /// Lays out `root`, which is a term of the tree `source`.
    pub fn new<S: Terms + ?Sized>(source: &S, root: S::Term) -> Self {
        // The subterms by number. Those that have no node yet are the queue of the breadth-first walk.
        let mut subterms = vec![root];
        let mut nodes = Vec::new();
        let mut labels = String::new();
        while let Some(&term) = subterms.get(nodes.len()) {
            let label_start = labels.len();
            let close = write_label(&mut labels, source, term);
            let first_arg = subterms.len();
            subterms.extend(source.args(term));
            let commutative = is_commutative(source, term);
            nodes.push(LayoutNode {
                label: label_start..labels.len(),
                close,
                args: first_arg..subterms.len(),
                commutative,
                pair: pair_of(source, term),
            });
        }
        let mut layout = Self { order: (0..subterms.len()).collect(), nodes, labels };
        layout.sort_commutative_args();
        layout
    }

    /// Sorts the arguments of each commutative application by their text, the deepest applications first.
    fn sort_commutative_args(&mut self) {
        for LayoutNode { args, commutative, pair, .. } in self.nodes.iter().rev() {
            if let Some(pair) = pair {
                let [first, second] = pair.map(|position| args.start + position);
                if self.bytes(first).gt(self.bytes(second)) {
                    self.order.swap(first, second);
                }
            } else if *commutative && args.len() > 1 {
                let mut sorted: Vec<_> = args.clone().collect();
                sorted.sort_by(|&left, &right| self.bytes(left).cmp(self.bytes(right)));
                self.order[args.clone()].copy_from_slice(&sorted);
            }
        }
    }

    /// The numbers of a subterm's arguments, in printed order.
    pub fn args(&self, node: usize) -> &[usize] {
        &self.order[self.nodes[node].args.clone()]
    }

    /// The canonical text of the subterm with this number.
    pub fn text(&self, node: usize) -> String {
        self.pieces(node).collect()
    }

    fn bytes(&self, node: usize) -> impl Iterator<Item = u8> {
        self.pieces(node).flat_map(str::bytes)
    }

    /// A subterm's text as labels, commas and closing brackets. A comparison reads only up to the first difference.
    fn pieces(&self, node: usize) -> impl Iterator<Item = &str> {
        // The node whose label comes next, if a label does.
        let mut entering = Some(node);
        // Each application whose bracket is open, with the number of its arguments that have been entered.
        let mut open = Vec::new();
        core::iter::from_fn(move || {
            if let Some(node) = entering.take() {
                if !self.nodes[node].close.is_empty() {
                    open.push((node, 0));
                }
                return Some(&self.labels[self.nodes[node].label.clone()]);
            }
            let (node, entered) = open.pop()?;
            entering = self.args(node).get(entered).copied();
            if entering.is_none() {
                return Some(self.nodes[node].close);
            }
            open.push((node, entered + 1));
            Some(if entered == 0 { "" } else { ", " })
        })
    }
}
