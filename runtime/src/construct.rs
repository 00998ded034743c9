//! Makes real terms in normal form.

use crate::arena::{Arena, Local};
use crate::knowledge::Knowledge;
use crate::{Build, Head, Node, Scope, Terms, Value, print::sort_by_text, value::Form};
use alloc::{string::String, vec, vec::Vec};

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

/// What a [`Builder`] keeps between uses.
pub struct Workshop<T> {
    pub stack: Vec<T>,
    /// Whether the arguments of what is matched are normal, as they are in innermost rewriting.
    pub views_are_normal: bool,
    pub knowledge: Knowledge<T>,
    /// The height of the stack just above the last term pushed that is not known to be normal.
    pub unknown_below: usize,
    /// A measure of the memory that new terms have taken.
    pub made: usize,
}

impl<T> Default for Workshop<T> {
    fn default() -> Self {
        Self { stack: Vec::new(), views_are_normal: false, knowledge: Knowledge::default(), unknown_below: 0, made: 0 }
    }
}

/// Constructs a replacement: `open`, then `push` or `splice` for each argument, then `close`.
pub struct Builder<'a, S: Terms> {
    pub(crate) terms: &'a mut S,
    pub(crate) arena: &'a mut Arena<S::Term>,
    pub(crate) shop: &'a mut Workshop<S::Term>,
}

impl<S: Build> Builder<'_, S> {
    #[inline]
    pub fn open(&self) -> usize {
        self.shop.stack.len()
    }

    #[inline]
    pub fn push(&mut self, term: S::Term) {
        self.shop.stack.push(term);
        if !self.shop.knowledge.is_normal(self.terms.index(term)) {
            self.shop.unknown_below = self.shop.stack.len();
        }
    }

    #[inline]
    pub fn close(&mut self, head: Head, base: usize) -> S::Term {
        let term = apply(self.terms, head, &mut self.shop.stack, base);
        self.count(term);
        if self.shop.unknown_below <= base && self.shop.views_are_normal {
            self.shop.knowledge.note_normal_args(self.terms.index(term), term);
        }
        self.shop.unknown_below = self.shop.unknown_below.min(base);
        term
    }

    #[inline]
    pub(crate) fn count(&mut self, term: S::Term) {
        let arity = self.terms.arity(term);
        self.shop.made += 8 + arity;
        // A huge term costs memory rather than time.
        self.arena.charge(if arity < 1 << 16 { 1 + arity / 4 } else { 16 * arity });
    }

    /// Pushes a value as arguments of `head`: a sequence's elements, a view's operands, or the one term.
    #[inline]
    pub fn splice(&mut self, head: Head, value: Value<S::Term>) {
        match value.0 {
            Form::Term(term) | Form::One(term) => self.push(term),
            _ => self.splice_view(head, value),
        }
    }

    fn splice_view(&mut self, head: Head, value: Value<S::Term>) {
        match value.0 {
            Form::Empty | Form::Slice { .. } => self.push_parts(value),
            Form::SliceTerm { of, .. } | Form::SubsetTerm { of, .. } if self.terms.head(of) == Some(head) => {
                self.push_parts(value);
            }
            Form::Subset { .. } => {
                let base = self.open();
                self.push_parts(value);
                if !self.terms.signature().laws(head).commutative {
                    sort_by_text(self.terms, &mut self.shop.stack[base..], &mut self.arena.fuel);
                }
            }
            _ => {
                let term = self.term(value);
                self.push(term);
            }
        }
    }

    fn push_parts(&mut self, view: Value<S::Term>) {
        let terms = &*self.terms;
        match view.0 {
            Form::Slice { of, start, end } | Form::SliceTerm { of, start, end } => {
                terms.copy_args(of, start as usize..end as usize, &mut self.shop.stack);
            }
            Form::Subset { of, bag } | Form::SubsetTerm { of, bag } => {
                // Most often nearly all arguments are in, so runs of them are copied.
                for run in self.arena.bags.runs(bag) {
                    terms.copy_args(of, run, &mut self.shop.stack);
                }
            }
            _ => {}
        }
    }

    /// The real term for a value.
    #[inline]
    pub fn term(&mut self, value: Value<S::Term>) -> S::Term {
        match value.0 {
            Form::Term(term) => term,
            Form::Int(value) => self.terms.make(Node::Int(value), &mut []),
            Form::SliceTerm { of, .. } | Form::SubsetTerm { of, .. } => {
                let base = self.open();
                self.push_parts(value);
                self.terms.head(of).map_or(of, |head| self.close(head, base))
            }
            Form::Symbol(index) => self.terms.declared_symbol(index).unwrap_or_else(|| self.shallow_term(value)),
            Form::Local(_) => self.local_term(value),
            _ => self.shallow_term(value),
        }
    }

    fn shallow_term(&mut self, value: Value<S::Term>) -> S::Term {
        let (scope, base) = (Scope { terms: &*self.terms, arena: self.arena }, self.shop.stack.len());
        self.shop.made += 8;
        let text;
        let node = match scope.node(value) {
            Node::Apply(head) => {
                self.shop.stack.extend(scope.args(value).filter_map(Value::term));
                return self.close(head, base);
            }
            Node::Symbol(name) => {
                text = String::from(name);
                Node::Symbol(&text)
            }
            Node::Str(contents) => {
                text = String::from(contents);
                Node::Str(&text)
            }
            Node::Int(value) => Node::Int(value),
            Node::Float(value) => Node::Float(value),
            Node::Hole => Node::Hole,
        };
        self.terms.make(node, &mut [])
    }

    /// A filled context is as deep as the subject, so this keeps its own stack.
    fn local_term(&mut self, mut value: Value<S::Term>) -> S::Term {
        let mut open = Vec::new();
        loop {
            let mut finished = match value.0 {
                Form::Local(index) => match self.arena.locals[index as usize].clone() {
                    Local::Apply(head, args) => {
                        open.push((head, args, self.open()));
                        None
                    }
                    _ => Some(self.shallow_term(value)),
                },
                _ => Some(self.term(value)),
            };
            value = loop {
                let Some((head, args, base)) = open.last_mut() else { return finished.expect("nothing is open") };
                finished.into_iter().for_each(|term| self.push(term));
                if let Some(next) = args.next() {
                    break self.arena.local_args[next];
                }
                finished = Some(self.close(*head, *base));
                open.pop();
            };
        }
    }
}
