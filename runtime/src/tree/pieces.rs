//! Shows a term as the user's nodes that it is to become, one *piece* for each.
//!
//! Most terms are one piece. One that has links is expanded into a piece for each link, and its operands are the leaves.

use super::atoms::{find_symbol, symbol_of, text_of_bool};
use super::family::Label;
use super::graph::{Entry, Link, NONE, Origin, Role, TreeTerm};
use super::view::TreeView;
use alloc::vec::Vec;
use core::ops::Range;
use matcher_core::v1::tag;
use matcher_core::{Head, Node, Scope, Terms, Value};

#[derive(Clone, Copy)]
pub(super) enum Piece {
    Term(TreeTerm),
    /// The expanded link with this index.
    Link(u32),
    /// The value with this index, which is no term of the view.
    Value(u32),
}

struct ExpandedLink {
    link: Link,
    /// The term that it is a part of.
    term: TreeTerm,
    children: Range<usize>,
}

#[derive(Default)]
pub(super) struct Pieces {
    links: Vec<ExpandedLink>,
    /// The children of those, end to end.
    children: Vec<Piece>,
    values: Vec<Value<TreeTerm>>,
    /// The pieces that wait for the link that joins them.
    unjoined: Vec<Piece>,
}

impl Pieces {
    #[inline]
    pub fn clear(&mut self) {
        self.links.clear();
        self.children.clear();
        self.values.clear();
    }

    #[inline]
    pub fn of_value(&mut self, value: Value<TreeTerm>) -> Piece {
        value.term().map_or_else(
            || {
                self.values.push(value);
                Piece::Value(self.values.len() as u32 - 1)
            },
            Piece::Term,
        )
    }

    /// The term or the value that a piece is, or is a part of.
    pub fn value(&self, piece: Piece) -> Value<TreeTerm> {
        match piece {
            Piece::Term(term) => Value::of(term),
            Piece::Link(index) => Value::of(self.links[index as usize].term),
            Piece::Value(index) => self.values[index as usize],
        }
    }

    /// The outermost source of a piece and a bound on its height, if it is that source with all that is below it.
    #[inline(always)]
    pub fn as_untouched<E>(view: &TreeView<'_, E>, piece: Piece) -> Option<(u32, u8)> {
        let Piece::Term(term) = piece else { return None };
        let entry = view.with_entry(term, |entry| *entry);
        let source =
            || if entry.link_count == 0 { entry.source } else { view.with_graph(|graph| graph.outer_source(&entry)) };
        (entry.origin == Origin::UNTOUCHED).then(|| (source(), entry.height))
    }

    /// The outermost node of a piece, as a piece that has no links any more, and what that node is.
    #[inline(always)]
    pub fn outermost<E>(&mut self, scope: &Scope<'_, TreeView<'_, E>>, piece: Piece) -> (Piece, Link) {
        let piece = match piece {
            Piece::Term(term) if scope.terms.with_entry(term, |entry| entry.link_count > 0) => {
                self.expand(scope.terms, term)
            }
            piece => piece,
        };
        (piece, self.link(scope, piece))
    }

    /// What a piece without links is.
    #[inline(always)]
    pub fn link<E>(&self, scope: &Scope<'_, TreeView<'_, E>>, piece: Piece) -> Link {
        match piece {
            Piece::Term(term) => scope.terms.with_entry(term, Entry::own_link),
            Piece::Link(index) => self.links[index as usize].link,
            Piece::Value(_) => self.link_of_value(scope, self.value(piece)),
        }
    }

    #[cold]
    fn link_of_value<E>(&self, scope: &Scope<'_, TreeView<'_, E>>, value: Value<TreeTerm>) -> Link {
        let (top, children) = (scope.top(value), scope.arity(value) as u32);
        Link { top, source: NONE, origin: Origin::built_by(0), role: Role::Node, children, operands: children }
    }

    /// Calls `visit` with each child of a piece without links, in order.
    #[inline(always)]
    pub fn for_each_child<E>(
        &mut self,
        scope: &Scope<'_, TreeView<'_, E>>,
        piece: Piece,
        mut visit: impl FnMut(Piece),
    ) {
        match piece {
            Piece::Term(term) => scope.terms.args(term).map(Piece::Term).for_each(visit),
            Piece::Link(index) => {
                self.children[self.links[index as usize].children.clone()].iter().copied().for_each(visit)
            }
            Piece::Value(_) => scope.args(self.value(piece)).for_each(|arg| visit(self.of_value(arg))),
        }
    }

    /// Gives each link of a term its piece, and returns the outermost.
    #[inline(never)]
    fn expand<E>(&mut self, view: &TreeView<'_, E>, term: TreeTerm) -> Piece {
        let entry = view.with_entry(term, |entry| *entry);
        let mut done = 0;
        for index in entry.links() {
            let mut link = view.with_graph(|graph| graph.links[index]);
            let operands = entry.first_arg as usize + done..entry.first_arg as usize + link.operands as usize;
            self.unjoined.extend(operands.map(|place| Piece::Term(view.arg_at(place))));
            done = link.operands as usize;

            let start = self.children.len();
            let first = self.unjoined.len() - link.children as usize;
            if link.origin.rule().is_some() {
                self.flatten_unjoined(first, link.top);
            } else {
                self.children.extend(self.unjoined.drain(first..));
            }
            link.children = (self.children.len() - start) as u32;
            self.unjoined.push(Piece::Link(self.links.len() as u32));
            self.links.push(ExpandedLink { link, term, children: start..self.children.len() });
        }
        self.unjoined.pop().expect("the last link joins all")
    }

    /// Makes children of the unjoined pieces from `first` on. A list that a rule has built holds its operands directly.
    fn flatten_unjoined(&mut self, first: usize, head: Head) {
        self.unjoined[first..].reverse();
        while self.unjoined.len() > first
            && let Some(piece) = self.unjoined.pop()
        {
            let mut inner = piece;
            while let Piece::Link(index) = inner
                && self.links[index as usize].link.role != Role::Node
            {
                inner = self.children[self.links[index as usize].children.start];
            }
            match inner {
                Piece::Link(index) if self.links[index as usize].link.top == head => {
                    self.unjoined.extend(self.children[self.links[index as usize].children.clone()].iter().rev());
                }
                _ => self.children.push(piece),
            }
        }
    }

    /// Offers each label by which a type may hold an atom, until one is accepted.
    #[inline]
    pub fn offer_labels<E>(
        &self,
        scope: &Scope<'_, TreeView<'_, E>>,
        atom: Piece,
        is_variant: fn(u32) -> bool,
        mut accept: impl FnMut(Label<'_>) -> bool,
    ) -> bool {
        let (view, value) = (scope.terms, self.value(atom));
        let entry = value.term().map(|term| view.with_entry(term, |entry| *entry));
        if let Some(entry) = entry.filter(|entry| entry.top == tag::SYMBOL_TOP && entry.origin.rule().is_none())
            && let label @ (Label::Bool(_) | Label::Name(_)) = view.sources.label(entry.source)
        {
            return accept(label);
        }
        let name = match scope.node(value) {
            Node::Int(value) => return accept(Label::Int(value)),
            Node::Float(value) => return accept(Label::Float(value)),
            Node::Str(text) => return accept(Label::Str(text)),
            Node::Apply(_) => return false,
            Node::Symbol(name) => name,
            Node::Hole => "_",
        };
        let declared = entry.map_or_else(|| find_symbol(view.signature, name), |entry| symbol_of(entry.top));
        let Some(symbol) = declared else { return accept(Label::Symbol(name)) };
        let truth = [true, false].into_iter().find(|&value| text_of_bool(value, true) == name);
        accept(Label::Declared(symbol))
            || truth.is_some_and(|value| accept(Label::Bool(value)))
            || (!is_variant(symbol)
                && (view.memory().names.of_symbol(symbol).any(|name| accept(Label::Name(name)))
                    || accept(Label::Symbol(name))))
    }
}
