//! Equality and hashing of terms modulo commutativity, without unbounded recursion.
//!
//! `Plus(a, f(b))` and `Plus(f(b), a)` are the same term, and a user's tree may hold either order.
//!
//! **Hashing.** A term's hash starts from that of its top ([`hash_node`]), takes in the hash of each argument
//! ([`absorb`]), and is scrambled once more ([`finish`]). Under a commutative head the arguments' hashes are added, so
//! their order is lost. The last step keeps sums at different depths apart: without it, `Plus(a, Times(b, c))` and
//! `Plus(b, Times(a, c))` would collide.
//!
//! **Equality.** Two terms are walked side by side. Under a commutative head, both argument lists are first sorted by
//! hash, which lines up equal arguments without trying permutations. A hash only ever rules a pair out. Where several
//! arguments have one hash, they are a *tie*, and each of them looks for its partner by real comparisons.
//!
//! Invariant: equal terms have equal hashes, whether they lie in a `Store`, in a user's tree, or in a search's views.

use crate::terms::{Node, Terms};
use alloc::vec::Vec;

/// A comparison of up to this many pairs of arguments is made directly.
const SMALL_COMPARISON: usize = 128;

/// What a traversal knows beforehand, and how long it may go on.
pub trait Guide<T> {
    /// The hash of a term, if that needs no traversal.
    #[inline]
    fn known_hash(&self, _term: T) -> Option<u64> {
        None
    }

    /// Whether two terms are equal, if that needs no traversal.
    #[inline]
    fn known_equal(&self, _left: T, _right: T) -> Option<bool> {
        None
    }

    /// Accounts for visiting this many arguments. If it gives false, the traversal ends with a meaningless result.
    #[inline]
    fn may_visit(&self, _args: usize) -> bool {
        true
    }
}

/// The guide that knows nothing and sets no bound.
pub struct Unguided;

impl<T> Guide<T> for Unguided {}

/// The guide that takes hashes from the tree, which may have stored them, and sets no bound.
pub struct TreeHashes<'a, S: ?Sized>(pub &'a S);

impl<S: Terms + ?Sized> Guide<S::Term> for TreeHashes<'_, S> {
    fn known_hash(&self, term: S::Term) -> Option<u64> {
        Some(self.0.structural_hash(term))
    }
}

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

/// The positions of the two arguments that may be exchanged, if the term's head has `commutes`.
#[inline]
pub fn pair_of<S: Terms + ?Sized>(terms: &S, term: S::Term) -> Option<[usize; 2]> {
    terms.signature().pair(terms.head(term)?, terms.arity(term))
}

/// A term whose arguments before `next_arg` have been absorbed into `state`.
struct PartialHash<T> {
    term: T,
    next_arg: usize,
    state: u64,
    commutative: bool,
}

/// The hash of a term.
pub fn hash<S: Terms + ?Sized>(terms: &S, term: S::Term, guide: &impl Guide<S::Term>) -> u64 {
    let of_unique = |term| terms.is_unique(term).then(|| mix(7, terms.identity(term).unwrap_or_default()));
    let known_hash = |term| guide.known_hash(term).or_else(|| of_unique(term));
    if let Some(hash) = known_hash(term) {
        return hash;
    }
    let start = |term| {
        let state = terms.hash_top(terms.node(term));
        // Where only two arguments commute, the hash ignores the order of all.
        let commutative = is_commutative(terms, term) || pair_of(terms, term).is_some();
        PartialHash { term, next_arg: 0, state, commutative }
    };
    let mut parents = Vec::new();
    let mut current = start(term);
    loop {
        if current.next_arg == 0 && !guide.may_visit(terms.arity(current.term)) {
            return 0;
        }
        let arg_hash = if current.next_arg < terms.arity(current.term) {
            let arg = terms.arg(current.term, current.next_arg);
            current.next_arg += 1;
            match known_hash(arg) {
                Some(hash) => hash,
                // A leaf is hashed on the spot, so that a flat term allocates nothing.
                None if terms.arity(arg) == 0 => finish(terms.hash_top(terms.node(arg))),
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

/// Whether a comparison has no need to look below the term.
#[inline(always)]
pub fn is_leaf<S: Terms + ?Sized>(terms: &S, term: S::Term) -> bool {
    terms.arity(term) == 0 || terms.is_unique(term)
}

/// Whether the tree says that two handles are of the very same term.
#[inline]
fn is_one_term<S: Terms + ?Sized>(terms: &S, left: S::Term, right: S::Term) -> bool {
    terms.identity(left).is_some_and(|identity| terms.identity(right) == Some(identity))
}

/// Whether two terms have the same top and the same number of arguments. A unique term shares its top with no other.
#[inline(always)]
pub fn same_top<S: Terms + ?Sized>(terms: &S, left: S::Term, right: S::Term) -> bool {
    if terms.is_unique(left) || terms.is_unique(right) {
        return is_one_term(terms, left, right);
    }
    let is_same_node = match (terms.node(left), terms.node(right)) {
        (Node::Apply(left), Node::Apply(right)) => terms.same_head(left, right),
        (left, right) => same_node(left, right),
    };
    is_same_node && terms.arity(left) == terms.arity(right)
}

/// Whether two applications with the same top are equal. Small ones need neither hashes nor the heap.
#[inline(never)]
pub fn same_args<S: Terms + ?Sized>(terms: &S, left: S::Term, right: S::Term) -> bool {
    let mut budget = SMALL_COMPARISON;
    same_args_within(terms, left, right, &mut budget).unwrap_or_else(|| equal(terms, left, right, &TreeHashes(terms)))
}

/// As [`same_args`], unless that takes more than `budget` pairs of arguments. The budget also bounds the recursion.
fn same_args_within<S: Terms + ?Sized>(terms: &S, left: S::Term, right: S::Term, budget: &mut usize) -> Option<bool> {
    let arity = Some(terms.arity(left)).filter(|&arity| arity < u64::BITS as usize)?;
    // A bit for each argument of `right` that has no partner yet.
    let mut unpaired = (1u64 << arity) - 1;
    for arg in terms.args(left) {
        let mut untried = unpaired;
        loop {
            *budget = budget.checked_sub(1)?;
            let position = untried.trailing_zeros();
            let other = terms.arg(right, position as usize);
            if same_top(terms, arg, other) && (is_leaf(terms, arg) || same_args_within(terms, arg, other, budget)?) {
                unpaired ^= 1 << position;
                break;
            }
            untried ^= 1 << position;
            if untried == 0 || !is_commutative(terms, left) {
                // Two arguments that commute are left to the general comparison.
                return pair_of(terms, left).is_none().then_some(false);
            }
        }
    }
    Some(true)
}

/// Whether two terms are equal.
pub fn equal<S: Terms + ?Sized>(terms: &S, left: S::Term, right: S::Term, guide: &impl Guide<S::Term>) -> bool {
    let mut comparison = Comparison { terms, guide, next: None, goals: Vec::new() };
    let may_be_equal = comparison.compare_tops(left, right);
    comparison.finish(may_be_equal)
}

/// Whether two applications have the same arguments in some order, whatever their heads.
pub fn same_args_in_any_order<S: Terms + ?Sized>(
    terms: &S,
    left: S::Term,
    right: S::Term,
    guide: &impl Guide<S::Term>,
) -> bool {
    if terms.arity(left) != terms.arity(right) || !guide.may_visit(terms.arity(left)) {
        return false;
    }
    let mut comparison = Comparison { terms, guide, next: None, goals: Vec::new() };
    let may_be_equal = comparison.pair_unordered(terms.args(left), terms.args(right));
    comparison.finish(may_be_equal)
}

/// Something that must hold for two terms to be equal.
enum Goal<T> {
    /// These two terms, whose tops are the same, have equal arguments.
    Args(T, T),
    /// These arguments can be paired off.
    Tie(Tie<T>),
}

/// The arguments of two commutative applications that all have one hash, and have no partner yet.
///
/// Equality is transitive, so any equal partner will do, and a pair never has to be undone.
struct Tie<T> {
    left: Vec<T>,
    right: Vec<T>,
    /// The index in `right` of the partner that the last of `left` is trying. The goals above the tie decide that.
    on_trial: Option<usize>,
}

/// A comparison in progress.
struct Comparison<'a, S: Terms + ?Sized, G> {
    terms: &'a S,
    guide: &'a G,
    /// The top of the stack of goals. It is kept apart, so that following a single path allocates nothing.
    next: Option<(S::Term, S::Term)>,
    goals: Vec<Goal<S::Term>>,
}

impl<S: Terms + ?Sized, G: Guide<S::Term>> Comparison<'_, S, G> {
    /// Works off the goals. `holds` tells whether the last step went well.
    fn finish(&mut self, mut holds: bool) -> bool {
        loop {
            if !holds {
                // Only a tie has a choice to offer, so a difference undoes everything since the latest trial began.
                self.next = None;
                holds = match self.goals.pop() {
                    Some(Goal::Tie(tie @ Tie { on_trial: Some(failed), .. })) => self.try_partner(tie, failed + 1),
                    Some(_) => false,
                    None => return false,
                };
                continue;
            }
            holds = match self.next.take().map(|(left, right)| Goal::Args(left, right)).or_else(|| self.goals.pop()) {
                Some(Goal::Args(left, right)) => self.pair_args(left, right),
                Some(Goal::Tie(mut tie)) => {
                    if let Some(partner) = tie.on_trial {
                        tie.left.pop();
                        tie.right.swap_remove(partner);
                    }
                    self.try_partner(tie, 0)
                }
                None => return true,
            };
        }
    }

    /// Settles a pair if it can. Otherwise it compares their tops, and leaves their arguments for later.
    #[inline]
    fn compare_tops(&mut self, left: S::Term, right: S::Term) -> bool {
        if let Some(is_equal) = self.guide.known_equal(left, right) {
            return is_equal;
        }
        let terms = self.terms;
        if !same_top(terms, left, right) {
            return false;
        }
        if terms.arity(left) > 0
            && !is_one_term(terms, left, right)
            && let Some((left, right)) = self.next.replace((left, right))
        {
            self.goals.push(Goal::Args(left, right));
        }
        true
    }

    /// Pairs the arguments of two terms with the same top, and tells whether they may still be equal.
    #[inline]
    fn pair_args(&mut self, left: S::Term, right: S::Term) -> bool {
        let terms = self.terms;
        if !self.guide.may_visit(terms.arity(left)) {
            return false;
        }
        if terms.arity(left) > 1 && is_commutative(terms, left) {
            return self.pair_unordered(terms.args(left), terms.args(right));
        }
        if let Some(pair) = pair_of(terms, left) {
            let mut others = (0..terms.arity(left)).filter(|position| !pair.contains(position));
            let [left_pair, right_pair] = [left, right].map(|term| pair.map(|position| terms.arg(term, position)));
            return others.all(|position| self.compare_tops(terms.arg(left, position), terms.arg(right, position)))
                && self.pair_unordered(left_pair.into_iter(), right_pair.into_iter());
        }
        terms.args(left).zip(terms.args(right)).all(|(left, right)| self.compare_tops(left, right))
    }

    /// As [`pair_args`](Self::pair_args), for arguments whose order means nothing.
    fn pair_unordered<I: Iterator<Item = S::Term>>(&mut self, left: I, right: I) -> bool {
        let [left, right] = [left, right].map(|args| self.by_hash(args));
        if left.iter().zip(&right).any(|(left, right)| left.0 != right.0) {
            return false;
        }
        let same_hash = |first: &(u64, S::Term), second: &(u64, S::Term)| first.0 == second.0;
        left.chunk_by(same_hash).zip(right.chunk_by(same_hash)).all(|groups| match groups {
            (&[(_, left)], &[(_, right)]) => self.compare_tops(left, right),
            (left, right) => {
                let [left, right] = [left, right].map(|group| group.iter().map(|&(_, arg)| arg).collect());
                self.goals.push(Goal::Tie(Tie { left, right, on_trial: None }));
                true
            }
        })
    }

    /// The arguments with their hashes, in the order of those.
    fn by_hash(&self, args: impl Iterator<Item = S::Term>) -> Vec<(u64, S::Term)> {
        let mut args: Vec<_> = args.map(|arg| (hash(self.terms, arg, self.guide), arg)).collect();
        args.sort_unstable_by_key(|&(hash, _)| hash);
        args
    }

    /// Puts the partner with this index on trial for the last of a tie's left arguments, if one is left over.
    fn try_partner(&mut self, tie: Tie<S::Term>, partner: usize) -> bool {
        let Some(&left) = tie.left.last() else { return true };
        let Some(&right) = tie.right.get(partner).filter(|_| self.guide.may_visit(1)) else { return false };
        self.goals.push(Goal::Tie(Tie { on_trial: Some(partner), ..tie }));
        self.compare_tops(left, right)
    }
}
