//! Makes terms in normal form.

use super::{Head, Node, Terms};
use alloc::vec;
use alloc::vec::Vec;

/// A tree in which matchers can make new terms, for rewriting.
pub trait Build: Terms {
    /// Makes a term as it is given. The runtime has already flattened `args` and applied one-identity.
    ///
    /// It has not sorted them; `args` is mutable so that you can.
    fn make(&mut self, node: Node<'_>, args: &mut [Self::Term]) -> Self::Term;

    /// A small number that no different term has, such as the term's place in an arena.
    fn index(&self, term: Self::Term) -> usize;

    /// A number above the index of every existing term, and at or below that of every future one.
    ///
    /// Override it together with [`collect`](Self::collect) to let long rewrites free their garbage.
    fn size(&self) -> usize {
        0
    }

    /// Frees the terms from index `floor` on that `roots` do not contain, and updates `roots`.
    fn collect(&mut self, _floor: usize, _roots: &mut [Self::Term]) {}

    /// Makes an application in normal form.
    fn apply(&mut self, head: Head, args: &[Self::Term]) -> Self::Term {
        apply(self, head, &mut args.to_vec(), 0)
    }

    /// The term with `new` in place of the subterm that the argument indices in `path` lead to, in normal form.
    ///
    /// Gives `None` if there is no such subterm.
    fn replace_at(&mut self, term: Self::Term, path: &[usize], new: Self::Term) -> Option<Self::Term> {
        replace_at(self, term, path, new)
    }

    /// The term with every occurrence of a pair's first term replaced by its second, all at once, in normal form.
    fn substitute(&mut self, term: Self::Term, pairs: &[(Self::Term, Self::Term)]) -> Self::Term {
        substitute(self, term, pairs)
    }
}

/// Applies `head` to `stack[base..]`, and takes those off the stack.
#[inline]
pub fn apply<S: Build + ?Sized>(terms: &mut S, head: Head, stack: &mut Vec<S::Term>, base: usize) -> S::Term {
    let laws = terms.signature().laws(head);
    let (end, mut start) = (stack.len(), base);
    if laws.associative && stack[base..].iter().any(|&arg| terms.head(arg) == Some(head)) {
        for index in base..end {
            let arg = stack[index];
            if terms.head(arg) == Some(head) { stack.extend(terms.args(arg)) } else { stack.push(arg) }
        }
        start = end;
    }
    let term = match &mut stack[start..] {
        [only] if laws.one_identity => *only,
        args => terms.make(Node::Apply(head), args),
    };
    stack.truncate(base);
    term
}

pub fn replace_arg<S: Build + ?Sized>(
    terms: &mut S,
    stack: &mut Vec<S::Term>,
    (parent, index): (S::Term, usize),
    new: S::Term,
) -> S::Term {
    let (Some(head), base) = (terms.head(parent), stack.len()) else { return parent };
    stack.extend(terms.args(parent));
    stack[base + index] = new;
    apply(terms, head, stack, base)
}

pub fn replace_at<S: Build + ?Sized>(
    terms: &mut S,
    mut term: S::Term,
    path: &[usize],
    new: S::Term,
) -> Option<S::Term> {
    let mut spine = Vec::with_capacity(path.len());
    for &index in path {
        spine.push((term, index));
        term = (index < terms.arity(term)).then(|| terms.arg(term, index))?;
    }
    let mut stack = Vec::new();
    Some(spine.into_iter().rev().fold(new, |inner, place| replace_arg(terms, &mut stack, place, inner)))
}

pub fn substitute<S: Build + ?Sized>(terms: &mut S, term: S::Term, pairs: &[(S::Term, S::Term)]) -> S::Term {
    // Each open application has its next argument and the start of its finished ones.
    let (mut open, mut done) = (vec![(term, 0, 0)], Vec::new());
    while let Some((term, next, base)) = open.pop() {
        let replacement = pairs.iter().find(|&&(old, _)| next == 0 && terms.equal(old, term)).map(|&(_, new)| new);
        let result = match terms.head(term) {
            Some(_) if replacement.is_none() && next < terms.arity(term) => {
                open.extend([(term, next + 1, base), (terms.arg(term, next), 0, done.len())]);
                continue;
            }
            Some(head) if replacement.is_none() => apply(terms, head, &mut done, base),
            _ => replacement.unwrap_or(term),
        };
        done.push(result);
    }
    done[0]
}
