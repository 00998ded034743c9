//! Makes terms in normal form.
//!
//! In normal form, an associative head has no argument with the same head, and a one-identity head never has exactly
//! one argument. If `Plus` has both laws, `Plus(a, Plus(b, c))` is made as `Plus(a, b, c)`, and `Plus(a)` as `a`.
//! A head with an `identity` never has no arguments. Arguments are normal already, so [`apply`] has to look only one level down.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use matcher_core::v1::Identity;
use matcher_core::{Head, Node, Terms};

/// A tree in which matchers can make new terms, for rewriting.
pub trait Build: Terms {
    /// The [`index`](Self::index) of an atom that is stored nowhere, such as a type or an immediate inside a handle.
    const NO_INDEX: usize = usize::MAX;

    /// Makes a term as it is given. The runtime has already flattened `args` and applied one-identity.
    ///
    /// It has not sorted them; `args` is mutable so that you can.
    fn make(&mut self, node: Node<'_>, args: &mut [Self::Term]) -> Self::Term;

    /// Makes an application that is `original` with other arguments, which are as for [`make`](Self::make).
    ///
    /// Every node that no rule has touched, but below which one has, is made by this. So are those around the hole of a
    /// context. Override it to keep what patterns do not see, such as a type, a location or a memory state.
    fn make_copy(&mut self, original: Self::Term, args: &mut [Self::Term]) -> Self::Term {
        self.head(original).map_or(original, |head| self.make(Node::Apply(head), args))
    }

    /// The term for the declared symbol with this index, if the tree can give it without a look at its name.
    #[doc(hidden)]
    #[inline(always)]
    fn make_declared(&mut self, index: u32) -> Option<Self::Term> {
        self.declared_symbol(index)
    }

    /// As [`make`](Self::make), for a head that is known to have no laws.
    #[doc(hidden)]
    #[inline(always)]
    fn make_without_laws(&mut self, head: Head, args: &mut [Self::Term]) -> Self::Term {
        self.make(Node::Apply(head), args)
    }

    /// As [`make`](Self::make), unless an argument has the same head. A tree can find that out as it reads them.
    #[doc(hidden)]
    #[inline]
    fn make_if_flat(&mut self, head: Head, args: &mut [Self::Term]) -> Option<Self::Term> {
        is_flat(self, head, args).then(|| self.make(Node::Apply(head), args))
    }

    /// Appends the arguments at `positions` to `to`.
    #[doc(hidden)]
    #[inline]
    fn copy_args(&self, term: Self::Term, positions: core::ops::Range<usize>, to: &mut Vec<Self::Term>) {
        to.extend(positions.map(|position| self.arg(term, position)));
    }

    /// Puts the arguments of an application into the order that the tree would give them. Those in `sorted` have it.
    #[doc(hidden)]
    #[inline(always)]
    fn sort_args(&self, _head: Head, _args: &mut [Self::Term], _sorted: core::ops::Range<usize>) {}

    /// The first position of a term among sorted arguments.
    #[doc(hidden)]
    fn position_among(&self, sorted: &[Self::Term], term: Self::Term) -> Option<usize> {
        sorted.iter().position(|&arg| self.equal(arg, term))
    }

    /// The first position among sorted arguments whose term is also the next.
    #[doc(hidden)]
    fn first_repeat(&self, sorted: &[Self::Term]) -> Option<usize> {
        sorted.windows(2).position(|pair| self.equal(pair[0], pair[1]))
    }

    /// The application of a commutative head to sorted arguments, if the tree has it and can tell so at once.
    #[doc(hidden)]
    #[inline(always)]
    fn find_commutative(&self, _head: Head, _sorted: &[Self::Term]) -> Option<Self::Term> {
        None
    }

    /// A handle through which an application with sorted arguments can be searched without being made.
    ///
    /// It lasts until the next draft, and serves only to read the head and the arguments.
    #[doc(hidden)]
    #[inline(always)]
    fn draft(&mut self, _head: Head, _args: &[Self::Term]) -> Option<Self::Term> {
        None
    }

    /// The real term for a [`draft`](Self::draft). Any other term is itself.
    #[doc(hidden)]
    #[inline(always)]
    fn keep(&mut self, term: Self::Term) -> Self::Term {
        term
    }

    /// A small number that no different term has, such as the term's place in an arena.
    ///
    /// An atom needs none, and may give [`NO_INDEX`](Self::NO_INDEX).
    fn index(&self, term: Self::Term) -> usize;

    /// A number above the index of every existing term, and at or below that of every future one.
    ///
    /// Override it together with [`collect`](Self::collect) to let long rewrites free their garbage.
    fn size(&self) -> usize {
        0
    }

    /// How many arguments all the existing terms have together, if that is known. It counts towards the size limit.
    #[doc(hidden)]
    fn total_args(&self) -> usize {
        0
    }

    /// Frees the terms from index `floor` on that `roots` do not contain, and updates `roots`.
    fn collect(&mut self, _floor: usize, _roots: &mut [Self::Term]) {}

    // Only a tree that `KEEPS_PLACES` overrides the hidden methods from here on.

    /// How many turns [`in_turn`](Self::in_turn) has.
    #[doc(hidden)]
    fn turns(&self) -> usize {
        0
    }

    /// Each application of the subject comes in one turn, after its arguments. Some turns have none.
    #[doc(hidden)]
    fn in_turn(&self, _turn: usize) -> Option<(Self::Term, Head)> {
        None
    }

    /// The number of the user's node that the term is, or that it has replaced.
    #[doc(hidden)]
    fn place_of(&self, _term: Self::Term) -> u32 {
        Maker::NO_PLACE
    }

    /// Whether a rule has built the term, as opposed to copied it.
    #[doc(hidden)]
    fn is_built(&self, _term: Self::Term) -> bool {
        false
    }

    /// Says which step makes the terms from now on.
    #[doc(hidden)]
    fn set_maker(&mut self, _maker: Maker) {}

    /// Says that a step has been made.
    #[doc(hidden)]
    fn note_step(&mut self, _maker: Maker) {}

    /// `after`, inside the lists of one that the user has had around `before`.
    #[doc(hidden)]
    #[inline(always)]
    fn in_place_of(&mut self, _before: Self::Term, after: Self::Term) -> Self::Term {
        after
    }

    /// As [`make_copy`](Self::make_copy), with one term for each argument of `original`, before the laws are applied.
    #[doc(hidden)]
    fn copy_nested(&mut self, original: Self::Term, _args: &[Self::Term]) -> Self::Term {
        original
    }

    /// As [`index`](Self::index), but atoms that rules have made have none. So a call on a computed number is found again.
    #[doc(hidden)]
    #[inline(always)]
    fn index_in_calls(&self, term: Self::Term) -> usize {
        self.index(term)
    }

    /// Makes an application in normal form.
    fn apply(&mut self, head: Head, args: &[Self::Term]) -> Self::Term {
        apply(self, head, &mut args.to_vec(), 0)
    }

    /// The term with `new` in place of the subterm that the argument indices in `path` lead to, in normal form.
    ///
    /// Gives `None` if there is no such subterm.
    fn replace_at(&mut self, term: Self::Term, path: &[usize], new: Self::Term) -> Option<Self::Term> {
        let mut ancestors = Vec::with_capacity(path.len());
        let mut subterm = term;
        for &index in path {
            if index >= self.arity(subterm) {
                return None;
            }
            ancestors.push((subterm, index));
            subterm = self.arg(subterm, index);
        }
        let mut stack = Vec::new();
        Some(ancestors.into_iter().rev().fold(new, |inner, place| replace_arg(self, &mut stack, place, inner)))
    }

    /// The term with every occurrence of a pair's first term replaced by its second, all at once, in normal form.
    ///
    /// What holds no occurrence stays as it is, and what is shared stays shared.
    fn substitute(&mut self, term: Self::Term, pairs: &[(Self::Term, Self::Term)]) -> Self::Term {
        let mut visits = vec![SubstitutionVisit { term, next_arg: 0, base: 0 }];
        let mut results = Vec::new();
        let mut finished = BTreeMap::new();
        while let Some(SubstitutionVisit { term, next_arg, base }) = visits.pop() {
            let replacement = || pairs.iter().find(|&&(old, _)| self.equal(old, term)).map(|&(_, new)| new);
            let is_leaf = self.arity(term) == 0;
            let known = || finished.get(&self.index(term)).copied().or_else(replacement).or(is_leaf.then_some(term));
            if let Some(result) = if next_arg == 0 { known() } else { None } {
                results.push(result);
            } else if next_arg < self.arity(term) {
                visits.push(SubstitutionVisit { term, next_arg: next_arg + 1, base });
                visits.push(SubstitutionVisit { term: self.arg(term, next_arg), next_arg: 0, base: results.len() });
            } else {
                let is_kept = has_arguments(self, term, &results[base..]);
                let result = if is_kept { term } else { copy_within(self, term, &mut results, base, usize::MAX) };
                results.truncate(base);
                results.push(result);
                finished.insert(self.index(term), result);
            }
        }
        results[0]
    }
}

/// A step, as the terms that it makes remember it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Maker {
    /// The [place](Build::place_of) of its redex.
    pub place: u32,
    pub rule: u32,
}

impl Maker {
    /// The place of what a condition makes, which replaces nothing.
    pub const NO_PLACE: u32 = u32::MAX;
    /// What stands for a step before the first.
    pub const NONE: Self = Self { place: Self::NO_PLACE, rule: 0 };
}

/// A term that [`Build::substitute`] has yet to finish. It is visited before each argument, and once after the last.
struct SubstitutionVisit<T> {
    term: T,
    next_arg: usize,
    /// Where the term's finished arguments start on the stack of results.
    base: usize,
}

/// Whether two handles are of the very same term. Unlike `Terms::equal`, it never descends.
#[inline]
pub fn is_same_term<S: Build + ?Sized>(terms: &S, left: S::Term, right: S::Term) -> bool {
    let index = terms.index(left);
    index == terms.index(right) && (index != S::NO_INDEX || terms.equal(left, right))
}

/// Whether these are the very arguments of the term.
#[inline]
pub fn has_arguments<S: Build + ?Sized>(terms: &S, term: S::Term, args: &[S::Term]) -> bool {
    terms.args(term).zip(args).all(|(old, &new)| is_same_term(terms, old, new))
}

/// Whether none of the arguments is an application of `head`.
#[inline]
pub fn is_flat<S: Terms + ?Sized>(terms: &S, head: Head, args: &[S::Term]) -> bool {
    args.iter().all(|&arg| terms.head(arg) != Some(head))
}

/// Applies `head` to `stack[base..]` in normal form, and takes those arguments off the stack.
#[inline]
pub fn apply<S: Build + ?Sized>(terms: &mut S, head: Head, stack: &mut Vec<S::Term>, base: usize) -> S::Term {
    apply_within(terms, head, stack, base, usize::MAX)
}

/// As [`apply`], but flattening stops once it has given more than `max_arity` arguments, and the rest are left out.
#[inline]
pub fn apply_within<S: Build + ?Sized>(
    terms: &mut S,
    head: Head,
    stack: &mut Vec<S::Term>,
    base: usize,
    max_arity: usize,
) -> S::Term {
    if terms.signature().laws(head).associative
        && stack.len() > base + 1
        && let Some(term) = terms.make_if_flat(head, &mut stack[base..])
    {
        stack.truncate(base);
        return term;
    }
    normalise(terms, head, stack, base, max_arity, |terms, args| terms.make(Node::Apply(head), args))
}

/// As [`apply_within`], for a copy of the application `original` that has the arguments on the stack in place of its own.
#[inline]
pub fn copy_within<S: Build + ?Sized>(
    terms: &mut S,
    original: S::Term,
    stack: &mut Vec<S::Term>,
    base: usize,
    max_arity: usize,
) -> S::Term {
    let head = terms.head(original).expect("only an application has arguments to change");
    if S::INTERNED {
        return apply_within(terms, head, stack, base, max_arity);
    }
    if S::KEEPS_PLACES {
        let copy = terms.copy_nested(original, &stack[base..]);
        stack.truncate(base);
        return copy;
    }
    normalise(terms, head, stack, base, max_arity, |terms, args| terms.make_copy(original, args))
}

/// Applies the laws of `head` to `stack[base..]`, and has `make` make the application if one is left.
#[inline]
fn normalise<S: Build + ?Sized>(
    terms: &mut S,
    head: Head,
    stack: &mut Vec<S::Term>,
    base: usize,
    max_arity: usize,
    make: impl FnOnce(&mut S, &mut [S::Term]) -> S::Term,
) -> S::Term {
    let laws = terms.signature().laws(head);
    let mut start = base;
    if laws.associative {
        // The flattened arguments go on top of the given ones, which saves a second buffer.
        start = stack.len();
        for index in base..start {
            let arg = stack[index];
            if terms.head(arg) == Some(head) {
                terms.copy_args(arg, 0..terms.arity(arg), stack)
            } else {
                stack.push(arg)
            }
            if stack.len() - start > max_arity {
                break;
            }
        }
    }
    let term = match &mut stack[start..] {
        [only] if laws.one_identity => *only,
        [] => empty_application(terms, head),
        args => make(terms, args),
    };
    stack.truncate(base);
    term
}

/// `head` applied to no arguments, which is its identity if it has one.
fn empty_application<S: Build + ?Sized>(terms: &mut S, head: Head) -> S::Term {
    // The identity is copied, because it is borrowed from the tree that is about to change.
    let identity = terms.signature().identity(head).cloned();
    terms.make(identity.as_ref().map_or(Node::Apply(head), identity_node), &mut [])
}

/// `parent` with `new` as its argument at `index`, in normal form. `stack` is working memory, and is left as it was.
fn replace_arg<S: Build + ?Sized>(
    terms: &mut S,
    stack: &mut Vec<S::Term>,
    (parent, index): (S::Term, usize),
    new: S::Term,
) -> S::Term {
    let base = stack.len();
    stack.extend(terms.args(parent));
    stack[base + index] = new;
    copy_within(terms, parent, stack, base, usize::MAX)
}

/// The atom that an identity is.
pub fn identity_node(identity: &Identity) -> Node<'_> {
    match identity {
        Identity::Int(value) => Node::Int(*value),
        Identity::Float(value) => Node::Float(*value),
        Identity::Str(text) => Node::Str(text),
        Identity::Symbol(name) => Node::Symbol(name),
    }
}
