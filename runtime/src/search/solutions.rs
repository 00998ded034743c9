//! Finds the ways in which a computed term matches the pattern of a `matches`.
//!
//! The pattern has a search of its own, which runs on a [`ValueTree`] with an arena of its own. Its subject is the
//! sequence of the pattern's number, the values of the variables that are bound already, and the term. The bindings
//! that it reports die with that arena, so each is taken apart into *pieces*, and put together again in the outer one.

use super::conjuncts::Conjuncts;
use super::sink::Sink;
use super::value_tree::{Numbering, ValueTree};
use alloc::string::String;
use alloc::vec::Vec;
use matcher_core::internal::arena::{Arena, LocalMark, WORK_PER_KEPT_VALUE};
use matcher_core::v1::Search;
use matcher_core::v1::for_parts::Form;
use matcher_core::{Head, Node, Scope, Terms, Value};

/// Setting up an inner search is charged as this much work.
const WORK_PER_SEARCH: usize = 32;

/// The pattern of a `matches`.
#[derive(Clone, Copy)]
pub struct Subpattern<'p> {
    /// It searches the root of the tree, which is the term 0.
    pub search: &'p dyn Fn(Scope<'_, ValueTree<'_>>, &mut Collector<'_>),
    pub number: u32,
    /// The variables whose values the search is given.
    pub inputs: &'p [usize],
}

/// Takes the bindings of a solution, and tells whether more are wanted.
type OnSolution<'c> = &'c mut dyn FnMut(&mut Scope<'_, ValueTree<'_>>, &[Value<u32>]) -> bool;

/// The sink of an inner search.
pub struct Collector<'c>(OnSolution<'c>);

impl<'t> Sink<ValueTree<'t>> for Collector<'_> {
    fn found(&mut self, scope: &mut Scope<'_, ValueTree<'t>>, _: u32, bindings: &[Value<u32>]) -> u32 {
        if self.0(scope, bindings) { u32::MAX } else { 0 }
    }
}

/// One node of a binding. A binding is a list of them in preorder.
enum Piece<T> {
    Whole(Value<T>),
    Apply(Head, usize),
    Symbol(String),
    Str(String),
}

/// A loop over rows that have a value for each variable of a pattern.
pub struct Solutions<T> {
    /// The one value of the pattern `?x`, which needs no list.
    only: Option<Value<T>>,
    rows: Vec<Value<T>>,
    /// Where the next row starts.
    start: usize,
    /// How many rows are left.
    left: usize,
    /// The local nodes above this mark belong to the solutions.
    pub(super) mark: LocalMark,
}

impl<T: Copy> Solutions<T> {
    pub(super) fn new(only: Option<Value<T>>, rows: Vec<Value<T>>, left: usize) -> Self {
        Self { only, rows, start: 0, left, mark: LocalMark::default() }
    }

    /// The next row, which has `width` values.
    #[inline]
    pub fn row(&mut self, width: usize) -> Option<&[Value<T>]> {
        self.left = self.left.checked_sub(1)?;
        self.start += width;
        Some(self.only.as_ref().map_or_else(|| &self.rows[self.start - width..self.start], core::slice::from_ref))
    }

    /// The next row in a search. After the last, the terms that were made for the rows are freed.
    #[inline]
    pub fn advance<S, K: ?Sized, U: ?Sized>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
        width: usize,
    ) -> Option<&[Value<T>]>
    where
        S: Terms<Term = T>,
    {
        if self.left == 0 || !cx.go(pattern) {
            cx.scope.arena.release_locals(self.mark);
            return None;
        }
        self.row(width)
    }

    /// As [`advance`](Self::advance), for generated code.
    #[inline]
    pub fn next<const N: usize, S, K: ?Sized, U: ?Sized>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
    ) -> Option<[Value<T>; N]>
    where
        S: Terms<Term = T>,
    {
        self.advance(cx, pattern, N)?.try_into().ok()
    }

    /// For the conditions of modules of level 3, the next row. There is none while one waits for a normal form.
    #[inline]
    pub fn next_in<const N: usize, S: Terms<Term = T>>(&mut self, scope: &mut Scope<'_, S>) -> Option<[Value<T>; N]> {
        if scope.may_go_on() { self.row(N)?.try_into().ok() } else { None }
    }
}

/// Whether `term` matches a pattern whose variables are all bound.
pub fn matches<S: Terms>(
    scope: &mut Scope<'_, S>,
    pattern: Subpattern<'_>,
    term: Value<S::Term>,
    known: &[Value<S::Term>],
) -> bool {
    // The search is not given heads and contexts, so its first solution may disagree with them.
    if pattern.inputs.len() < known.len() {
        return solutions(scope, pattern, term, known).left > 0;
    }
    search_subpattern(scope, pattern, term, known, false).1 > 0
}

/// Each way in which `term` matches a pattern, and agrees with what is known.
pub fn solutions<S: Terms>(
    scope: &mut Scope<'_, S>,
    pattern: Subpattern<'_>,
    term: Value<S::Term>,
    known: &[Value<S::Term>],
) -> Solutions<S::Term> {
    let (pieces, count) = search_subpattern(scope, pattern, term, known, true);
    let found = put_together(scope, pieces);
    let mut rows = Vec::with_capacity(found.len());
    let mut left = 0;
    for row in (0..count).map(|index| &found[index * known.len()..][..known.len()]) {
        if known.iter().zip(row).all(|(&old, &new)| scope.agree(old, new)) {
            rows.extend(known.iter().zip(row).map(|(&old, &new)| merge_occurrences(scope, old, new)));
            left += 1;
        }
    }
    Solutions::new(None, rows, left)
}

/// Gives the pieces of the solutions' bindings, and their number. Unless it `wants_all`, it only counts to one.
fn search_subpattern<S: Terms>(
    scope: &mut Scope<'_, S>,
    pattern: Subpattern<'_>,
    term: Value<S::Term>,
    known: &[Value<S::Term>],
    wants_all: bool,
) -> (Vec<Piece<S::Term>>, usize) {
    let inputs = pattern.inputs.iter().map(|&variable| known[variable]);
    let given = [Value::int(pattern.number.into())].into_iter().chain(inputs).chain([term]);
    let numbering = Numbering::new(scope, given);
    let mut pieces = Vec::new();
    let mut count = 0;
    let mut on_solution = |inner: &mut Scope<'_, ValueTree<'_>>, bindings: &[Value<u32>]| {
        count += 1;
        if wants_all {
            bindings.iter().for_each(|&binding| take_apart(inner, &numbering, binding, &mut pieces));
        }
        wants_all
    };
    let mut arena = Arena::default();
    (arena.fuel, arena.wants_all) = (scope.arena.fuel, wants_all);
    (pattern.search)(Scope { terms: &numbering.tree(), arena: &mut arena }, &mut Collector(&mut on_solution));
    arena.settle_debt();
    scope.arena.fuel = arena.fuel;
    scope.arena.charge(WORK_PER_SEARCH);
    (pieces, count)
}

/// The values that the pieces spell.
fn put_together<S: Terms>(scope: &mut Scope<'_, S>, pieces: Vec<Piece<S::Term>>) -> Vec<Value<S::Term>> {
    // Going backwards leaves an application's arguments on the stack, with the first one on top.
    let mut stack = Vec::new();
    for piece in pieces.into_iter().rev() {
        let value = match piece {
            Piece::Whole(value) => value,
            Piece::Symbol(name) => scope.symbol(&name),
            Piece::Str(text) => scope.string(&text),
            Piece::Apply(head, arity) => scope.add_application(head, stack.drain(stack.len() - arity..).rev()),
        };
        stack.push(value);
    }
    stack.reverse();
    stack
}

/// Of two occurrences that agree, the binding. An unordered sequence keeps its elements, and takes on an order.
fn merge_occurrences<S: Terms>(scope: &mut Scope<'_, S>, old: Value<S::Term>, new: Value<S::Term>) -> Value<S::Term> {
    if scope.head(old) != Some(Head::MULTISET) || scope.head(new) != Some(Head::SEQUENCE) {
        return old.present().unwrap_or(new);
    }
    let own_element = |element| scope.args(old).find(|&own| scope.equal(own, element)).unwrap_or(element);
    let elements: Vec<_> = scope.args(new).map(own_element).collect();
    scope.arena.charge(elements.len().saturating_mul(elements.len()));
    scope.add_application(Head::SEQUENCE, elements.into_iter())
}

/// Appends the pieces of a value of the inner search.
fn take_apart<S: Terms>(
    inner: &mut Scope<'_, ValueTree<'_>>,
    numbering: &Numbering<'_, '_, S>,
    binding: Value<u32>,
    pieces: &mut Vec<Piece<S::Term>>,
) {
    let mut pending = alloc::vec![binding];
    while let Some(value) = pending.pop() {
        inner.spend(2 * WORK_PER_KEPT_VALUE);
        pieces.push(match (value.0, inner.node(value)) {
            (Form::Term(number), _) => Piece::Whole(numbering.value(number)),
            (Form::Absent, _) => Piece::Whole(Value::ABSENT),
            (Form::Head(head), _) => Piece::Whole(Value::of_head(head)),
            (_, Node::Hole) => Piece::Whole(Value(Form::Hole)),
            (_, Node::Int(int)) => Piece::Whole(Value::int(int)),
            (_, Node::Float(float)) => Piece::Whole(Value::float(float)),
            (_, Node::Symbol(name)) => Piece::Symbol(name.into()),
            (_, Node::Str(text)) => Piece::Str(text.into()),
            (_, Node::Apply(head)) => {
                let first = pending.len();
                pending.extend(inner.args(value));
                pending[first..].reverse();
                Piece::Apply(head, pending.len() - first)
            }
        });
    }
}
