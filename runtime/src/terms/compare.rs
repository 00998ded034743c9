//! Equality and hashing of terms modulo commutativity, without recursion.
//!
//! `Plus(a, f(b))` and `Plus(f(b), a)` are the same term, and a user's tree may hold either order.
//!
//! **Hashing.** A term's hash starts from that of its top ([`hash_node`]), takes in the hash of each argument
//! ([`absorb`]), and is scrambled once more ([`finish`]). Under a commutative head the arguments' hashes are added, so
//! their order is lost. The last step keeps sums at different depths apart: without it, `Plus(a, Times(b, c))` and
//! `Plus(b, Times(a, c))` would collide.
//!
//! **Equality.** Two terms are walked side by side. Under a commutative head, both argument lists are first sorted by
//! hash, which lines up equal arguments without trying permutations. Each pair is still compared in full, so different
//! terms are never called equal. Equal terms could be missed only if two different arguments of one application had
//! the same 64-bit hash.
//!
//! Invariant: equal terms have equal hashes, whether they lie in a `Store`, in a user's tree, or in a search's views.

use crate::terms::{Node, Terms};
use alloc::vec::Vec;

/// Mixes a word into a hash. The result depends on the order in which words are mixed in.
#[inline]
pub fn mix(state: u64, word: u64) -> u64 {
    let product = u128::from(state ^ 0x243f_6a88_85a3_08d3) * u128::from(word ^ 0x9e37_79b9_7f4a_7c15);
    // Adding the inputs keeps either one from being lost when the other makes the product 0.
    (product as u64 ^ (product >> 64) as u64).wrapping_add(state.rotate_left(17) ^ word)
}

/// The state from which a term's hash starts. Each kind of node has a seed of its own.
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

/// Takes an argument's finished hash into the state of its parent, whose head may be `commutative`.
#[inline]
pub fn absorb(state: u64, arg: u64, commutative: bool) -> u64 {
    if commutative { state.wrapping_add(arg) } else { mix(state, arg) }
}

/// Turns the state into the term's hash, once every argument has been absorbed.
#[inline]
pub fn finish(state: u64) -> u64 {
    mix(state, 0)
}

/// Whether the term is an application of a commutative head.
#[inline]
pub fn is_commutative<S: Terms + ?Sized>(terms: &S, term: S::Term) -> bool {
    terms.head(term).is_some_and(|head| terms.signature().laws(head).commutative)
}

/// A term whose arguments before `next_arg` have been absorbed into `state`.
struct PartialHash<T> {
    term: T,
    next_arg: usize,
    state: u64,
    commutative: bool,
}

/// The hash of a term. `known` gives the hashes of the subterms that need no traversal.
pub fn hash<S: Terms + ?Sized>(terms: &S, term: S::Term, known: impl Fn(S::Term) -> Option<u64>) -> u64 {
    let start = |term| {
        let state = hash_node(terms.node(term));
        PartialHash { term, next_arg: 0, state, commutative: is_commutative(terms, term) }
    };
    let mut parents = Vec::new();
    let mut current = start(term);
    loop {
        let arg_hash = if current.next_arg < terms.arity(current.term) {
            let arg = terms.arg(current.term, current.next_arg);
            current.next_arg += 1;
            match known(arg) {
                Some(hash) => hash,
                // A leaf is hashed on the spot, so that a flat term allocates nothing.
                None if terms.arity(arg) == 0 => finish(hash_node(terms.node(arg))),
                None => {
                    parents.push(current);
                    current = start(arg);
                    continue;
                }
            }
        } else {
            let finished = finish(current.state);
            let Some(parent) = parents.pop() else { return finished };
            current = parent;
            finished
        };
        current.state = absorb(current.state, arg_hash, current.commutative);
    }
}

/// Whether two tops are the same. Unlike `==`, it compares floats by their bits, so 0.0 and -0.0 differ.
#[inline]
pub fn same_node(left: Node<'_>, right: Node<'_>) -> bool {
    match (left, right) {
        (Node::Float(left), Node::Float(right)) => left.to_bits() == right.to_bits(),
        _ => left == right,
    }
}

/// Whether two terms are equal. `known` gives the answer for the pairs of subterms that need no traversal.
pub fn equal<S: Terms + ?Sized>(
    terms: &S,
    left: S::Term,
    right: S::Term,
    known: impl Fn(S::Term, S::Term) -> Option<bool>,
) -> bool {
    let same_top =
        |left, right| same_node(terms.node(left), terms.node(right)) && terms.arity(left) == terms.arity(right);
    // The pairs still to be compared. The top of the stack is kept apart, so that a single path allocates nothing.
    let mut pending = Vec::new();
    let mut top = Some((left, right));
    while let Some((left, right)) = top.take().or_else(|| pending.pop()) {
        if !same_top(left, right) {
            return false;
        }
        // This settles a pair of arguments if it can, and otherwise compares their tops and leaves the rest for later.
        let visit = |(left, right)| {
            known(left, right).unwrap_or_else(|| {
                if terms.arity(left) > 0
                    && let Some(below) = top.replace((left, right))
                {
                    pending.push(below);
                }
                same_top(left, right)
            })
        };
        let may_be_equal = if terms.arity(left) > 1 && is_commutative(terms, left) {
            pair_by_hash(terms, left, right).all(visit)
        } else {
            terms.args(left).zip(terms.args(right)).all(visit)
        };
        if !may_be_equal {
            return false;
        }
    }
    true
}

/// Pairs the arguments of two terms in the order of their hashes. If they are equal as multisets, each pair is equal.
pub fn pair_by_hash<S: Terms + ?Sized>(
    terms: &S,
    left: S::Term,
    right: S::Term,
) -> impl Iterator<Item = (S::Term, S::Term)> {
    let sorted_args = |term| {
        let mut args: Vec<_> = terms.args(term).map(|arg| (terms.structural_hash(arg), arg)).collect();
        args.sort_unstable_by_key(|&(hash, _)| hash);
        args.into_iter().map(|(_, arg)| arg)
    };
    sorted_args(left).zip(sorted_args(right))
}
