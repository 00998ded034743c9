//! Equality and hashing of terms modulo commutativity, without recursion.

use crate::terms::{Node, Terms};
use alloc::vec::Vec;

#[inline]
pub fn mix(state: u64, word: u64) -> u64 {
    let product = u128::from(state ^ 0x243f_6a88_85a3_08d3) * u128::from(word ^ 0x9e37_79b9_7f4a_7c15);
    (product as u64 ^ (product >> 64) as u64).wrapping_add(state.rotate_left(17) ^ word)
}

#[inline]
pub fn hash_node(node: Node<'_>) -> u64 {
    match node {
        Node::Apply(head) => mix(1, head.0.into()),
        Node::Symbol(name) => name.bytes().fold(2, |state, byte| mix(state, byte.into())),
        Node::Str(text) => text.bytes().fold(3, |state, byte| mix(state, byte.into())),
        Node::Int(value) => mix(4, value as u64),
        Node::Float(value) => mix(5, value.to_bits()),
        Node::Hole => 6,
    }
}

/// Adds an argument's hash to that of its unfinished parent.
#[inline]
pub fn absorb(state: u64, arg: u64, commutative: bool) -> u64 {
    if commutative { state.wrapping_add(arg) } else { mix(state, arg) }
}

#[inline]
pub fn finish(state: u64) -> u64 {
    mix(state, 0)
}

#[inline]
pub fn is_commutative<S: Terms + ?Sized>(terms: &S, term: S::Term) -> bool {
    terms.head(term).is_some_and(|head| terms.signature().laws(head).commutative)
}

/// `known` gives the hash of subterms that need no traversal.
pub fn hash<S: Terms + ?Sized>(terms: &S, term: S::Term, known: impl Fn(S::Term) -> Option<u64>) -> u64 {
    let open = |term| (term, 0, hash_node(terms.node(term)), is_commutative(terms, term));
    let mut parents = Vec::new();
    let (mut term, mut next, mut state, mut commutative) = open(term);
    loop {
        let finished = if next < terms.arity(term) {
            let arg = terms.arg(term, next);
            next += 1;
            match known(arg) {
                Some(hash) => hash,
                None if terms.arity(arg) == 0 => finish(hash_node(terms.node(arg))),
                None => {
                    parents.push((term, next, state, commutative));
                    (term, next, state, commutative) = open(arg);
                    continue;
                }
            }
        } else {
            let finished = finish(state);
            let Some(parent) = parents.pop() else { return finished };
            (term, next, state, commutative) = parent;
            finished
        };
        state = absorb(state, finished, commutative);
    }
}

#[inline]
pub fn same_node(left: Node<'_>, right: Node<'_>) -> bool {
    match (left, right) {
        (Node::Float(left), Node::Float(right)) => left.to_bits() == right.to_bits(),
        _ => left == right,
    }
}

/// `known` gives the answer for pairs of subterms that need no traversal.
pub fn equal<S: Terms + ?Sized>(
    terms: &S,
    left: S::Term,
    right: S::Term,
    known: impl Fn(S::Term, S::Term) -> Option<bool>,
) -> bool {
    let same_top =
        |left, right| same_node(terms.node(left), terms.node(right)) && terms.arity(left) == terms.arity(right);
    let mut pending = Vec::new();
    let mut next = Some((left, right));
    while let Some((left, right)) = next.take().or_else(|| pending.pop()) {
        if !same_top(left, right) {
            return false;
        }
        let mut visit = |(left, right)| {
            known(left, right).unwrap_or_else(|| {
                if terms.arity(left) > 0 {
                    pending.extend(next.replace((left, right)));
                }
                same_top(left, right)
            })
        };
        let may_be_equal = if terms.arity(left) > 1 && is_commutative(terms, left) {
            by_hash(terms, left).zip(by_hash(terms, right)).all(&mut visit)
        } else {
            terms.args(left).zip(terms.args(right)).all(&mut visit)
        };
        if !may_be_equal {
            return false;
        }
    }
    true
}

/// The arguments in an order that equal multisets share.
pub fn by_hash<S: Terms + ?Sized>(terms: &S, term: S::Term) -> impl Iterator<Item = S::Term> {
    let mut args: Vec<_> = terms.args(term).map(|arg| (terms.structural_hash(arg), arg)).collect();
    args.sort_unstable_by_key(|&(hash, _)| hash);
    args.into_iter().map(|(_, arg)| arg)
}
