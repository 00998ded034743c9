//! Makes terms in normal form.
//!
//! In normal form, an associative head has no argument with the same head, and a one-identity head never has exactly
//! one argument. If `Plus` has both laws, `Plus(a, Plus(b, c))` is made as `Plus(a, b, c)`, and `Plus(a)` as `a`.
//! A head with an `identity` never has no arguments. Arguments are normal already, so [`apply`] has to look only one level down.

use alloc::vec;
use alloc::vec::Vec;
use matcher_core::{Head, Node, Terms};

/// A tree in which matchers can make new terms, for rewriting.
pub trait Build: Terms {
    /// Makes a term as it is given. The runtime has already flattened `args` and applied one-identity.
    ///
    /// It has not sorted them; `args` is mutable so that you can.
    fn make(&mut self, node: Node<'_>, args: &mut [Self::Term]) -> Self::Term;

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

    /// Whether the tree keeps track of where its terms come from, by means of the three methods below.
    #[doc(hidden)]
    const KEEPS_SHAPE: bool = false;

    /// Is called before each search for a rule.
    #[doc(hidden)]
    #[inline(always)]
    fn begin_search(&mut self) {}

    /// Gives a term equal to a replacement, whose new parts have the indices from `first_new` on.
    #[doc(hidden)]
    #[inline(always)]
    fn settle_replacement(&mut self, _redex: Self::Term, replacement: Self::Term, _first_new: usize) -> Self::Term {
        replacement
    }

    /// Is told that `rebuilt` has been made by applying the head of `old` to new arguments.
    #[doc(hidden)]
    fn keep_shape(&mut self, _old: Self::Term, _rebuilt: Self::Term, _args: &[Self::Term]) {}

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
    fn substitute(&mut self, term: Self::Term, pairs: &[(Self::Term, Self::Term)]) -> Self::Term {
        let mut visits = vec![SubstitutionVisit { term, next_arg: 0, base: 0 }];
        let mut results = Vec::new();
        while let Some(SubstitutionVisit { term, next_arg, base }) = visits.pop() {
            let replacement = if next_arg == 0 { pairs.iter().find(|&&(old, _)| self.equal(old, term)) } else { None };
            let result = match (replacement, self.head(term)) {
                (Some(&(_, new)), _) => new,
                (None, None) => term,
                (None, Some(_)) if next_arg < self.arity(term) => {
                    visits.push(SubstitutionVisit { term, next_arg: next_arg + 1, base });
                    visits.push(SubstitutionVisit { term: self.arg(term, next_arg), next_arg: 0, base: results.len() });
                    continue;
                }
                (None, Some(head)) => apply(self, head, &mut results, base),
            };
            results.push(result);
        }
        results[0]
    }
}

/// A term that [`Build::substitute`] has yet to finish. It is visited before each argument, and once after the last.
struct SubstitutionVisit<T> {
    term: T,
    next_arg: usize,
    /// Where the term's finished arguments start on the stack of results.
    base: usize,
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
    let laws = terms.signature().laws(head);
    let mut start = base;
    if laws.associative {
        if stack.len() > base + 1
            && let Some(term) = terms.make_if_flat(head, &mut stack[base..])
        {
            stack.truncate(base);
            return term;
        }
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
        args => terms.make(Node::Apply(head), args),
    };
    stack.truncate(base);
    term
}

/// `head` applied to no arguments, which is its identity if it has one.
fn empty_application<S: Build + ?Sized>(terms: &mut S, head: Head) -> S::Term {
    // The identity is copied, because it is borrowed from the tree that is about to change.
    let identity = terms.signature().identity(head).cloned();
    terms.make(identity.as_ref().map_or(Node::Apply(head), |identity| identity.node()), &mut [])
}

/// `parent` with `new` as its argument at `index`, in normal form. `stack` is working memory, and is left as it was.
fn replace_arg<S: Build + ?Sized>(
    terms: &mut S,
    stack: &mut Vec<S::Term>,
    (parent, index): (S::Term, usize),
    new: S::Term,
) -> S::Term {
    let Some(head) = terms.head(parent) else { return parent };
    let base = stack.len();
    stack.extend(terms.args(parent));
    stack[base + index] = new;
    apply(terms, head, stack, base)
}
