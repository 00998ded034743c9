//! Makes real terms in normal form.

use crate::program::normal_forms::NormalForms;
use crate::search::arena::{Arena, Local};
use crate::search::value::Form;
use crate::search::{Scope, Value};
use crate::terms::build::apply;
use crate::terms::print::sort_by_text;
use crate::terms::{Build, Head, Node, Terms};
use alloc::string::String;
use alloc::vec::Vec;

/// What a [`Builder`] keeps between uses.
pub struct BuildMemory<T> {
    pub stack: Vec<T>,
    /// Whether the arguments of what is matched are normal, as they are in innermost rewriting.
    pub views_are_normal: bool,
    pub normal_forms: NormalForms<T>,
    /// The height of the stack just above the last term pushed that is not known to be normal.
    pub unknown_below: usize,
    /// A measure of the memory that new terms have taken.
    pub made: usize,
}

impl<T> Default for BuildMemory<T> {
    fn default() -> Self {
        Self {
            stack: Vec::new(),
            views_are_normal: false,
            normal_forms: NormalForms::default(),
            unknown_below: 0,
            made: 0,
        }
    }
}

/// Constructs a replacement: `open`, then `push` or `splice` for each argument, then `close`.
pub struct Builder<'a, S: Terms> {
    pub(crate) terms: &'a mut S,
    pub(crate) arena: &'a mut Arena<S::Term>,
    pub(crate) memory: &'a mut BuildMemory<S::Term>,
}

impl<S: Build> Builder<'_, S> {
    #[inline]
    pub fn open(&self) -> usize {
        self.memory.stack.len()
    }

    #[inline]
    pub fn push(&mut self, term: S::Term) {
        self.memory.stack.push(term);
        if !self.memory.normal_forms.is_normal(self.terms.index(term)) {
            self.memory.unknown_below = self.memory.stack.len();
        }
    }

    #[inline]
    pub fn close(&mut self, head: Head, base: usize) -> S::Term {
        let term = apply(self.terms, head, &mut self.memory.stack, base);
        self.count(term);
        if self.memory.unknown_below <= base && self.memory.views_are_normal {
            self.memory.normal_forms.note_normal_args(self.terms.index(term), term);
        }
        self.memory.unknown_below = self.memory.unknown_below.min(base);
        term
    }

    #[inline]
    pub(crate) fn count(&mut self, term: S::Term) {
        let arity = self.terms.arity(term);
        self.memory.made += 8 + arity;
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
                    sort_by_text(self.terms, &mut self.memory.stack[base..], &mut self.arena.fuel);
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
                terms.copy_args(of, start as usize..end as usize, &mut self.memory.stack);
            }
            Form::Subset { of, bag } | Form::SubsetTerm { of, bag } => {
                // Most often nearly all arguments are in, so runs of them are copied.
                for run in self.arena.arg_sets.runs(bag) {
                    terms.copy_args(of, run, &mut self.memory.stack);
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
        let (scope, base) = (Scope { terms: &*self.terms, arena: self.arena }, self.memory.stack.len());
        self.memory.made += 8;
        let text;
        let node = match scope.node(value) {
            Node::Apply(head) => {
                self.memory.stack.extend(scope.args(value).filter_map(Value::term));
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
