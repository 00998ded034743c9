//! Turns the values of a match into real terms, in normal form.
//!
//! A value may be a *view* of some arguments of a term, or a *local* term that exists only in the search's arena. The
//! builder makes terms of the user's tree from both. Arguments wait on one shared stack, as for `f(?x, g(?ys))`:
//!
//! ```text
//! outer = open()    splice(f, x)
//!                   inner = open()    splice(g, ys)    push(close(g, inner))
//! close(f, outer)
//! ```
//!
//! Modules of the levels 1 to 3 call the public methods, so their names and signatures must not change.

use crate::search::copies::LocalCopy;
use crate::terms::Build;
use crate::terms::build::{apply_within, copy_within};
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;
use matcher_core::internal::arena::{Arena, Local};
use matcher_core::internal::print::sort_by_text;
use matcher_core::internal::scope::HUGE_ARITY;
use matcher_core::internal::work::ARGS_PER_UNIT_OF_WORK;
use matcher_core::v1::for_parts::{ArgSet, ArgSets, Form};
use matcher_core::{Head, Node, Scope, Terms, Value};

/// About how many words a term takes, apart from its arguments.
pub(crate) const WORDS_PER_TERM: usize = 8;
/// Making a term is charged as this much work, apart from its arguments.
const WORK_PER_TERM: usize = 4;
const WORK_PER_HUGE_ARG: usize = 16;

/// What a [`Builder`] keeps between uses.
pub struct BuildMemory<T> {
    /// The finished arguments of the applications that are open, innermost last.
    pub stack: Vec<T>,
    /// About how many words the new terms have taken. It decides when garbage is collected.
    pub words_made: usize,
    /// How many arguments may wait on the stack. It keeps a single step from going far beyond the size limit.
    pub max_args: usize,
    /// Whether the size limit has been reached. Arguments may have been left out since.
    pub is_oversized: bool,
}

impl<T> Default for BuildMemory<T> {
    fn default() -> Self {
        Self { stack: Vec::new(), words_made: 0, max_args: usize::MAX, is_oversized: false }
    }
}

/// A local application whose arguments are being made into real terms.
struct OpenLocal<T> {
    head: Head,
    /// The term of the tree that it is a copy of, if it is one.
    original: Option<T>,
    /// The places in the arena's `local_args` of the arguments that are still to be made.
    remaining_args: Range<usize>,
    /// Where its finished arguments start on the stack.
    base: usize,
}

/// Makes terms as they are written: `open`, then `push` or `splice` for each argument, then `close`.
pub struct Builder<'a, S: Terms> {
    pub(crate) terms: &'a mut S,
    pub(crate) arena: &'a mut Arena<S::Term>,
    pub(crate) memory: &'a mut BuildMemory<S::Term>,
}

impl<S: Build> Builder<'_, S> {
    /// Starts an application, and gives the `base` to pass to [`close`](Self::close).
    #[inline]
    pub fn open(&self) -> usize {
        self.memory.stack.len()
    }

    /// Adds one argument to the innermost open application.
    #[inline]
    pub fn push(&mut self, term: S::Term) {
        self.memory.stack.push(term);
    }

    /// Applies `head` to the arguments that were added since [`open`](Self::open) gave `base`.
    #[inline]
    pub fn close(&mut self, head: Head, base: usize) -> S::Term {
        let term = apply_within(self.terms, head, &mut self.memory.stack, base, self.memory.max_args);
        self.charge_for(term);
        term
    }

    /// As [`close`](Self::close), for a copy of `original` with those arguments in place of its own.
    #[inline]
    pub(crate) fn close_copy(&mut self, original: S::Term, base: usize) -> S::Term {
        let term = copy_within(self.terms, original, &mut self.memory.stack, base, self.memory.max_args);
        self.charge_for(term);
        term
    }

    /// Counts a new term towards the work limit and towards the next garbage collection.
    #[inline]
    pub(crate) fn charge_for(&mut self, term: S::Term) {
        let arity = self.terms.arity(term);
        self.memory.words_made += WORDS_PER_TERM + arity;
        if arity < HUGE_ARITY {
            self.arena.charge(WORK_PER_TERM + arity / ARGS_PER_UNIT_OF_WORK);
        } else {
            self.arena.charge(WORK_PER_HUGE_ARG * arity);
            self.memory.is_oversized |= arity > self.memory.max_args;
        }
    }

    /// Pushes a value as arguments of `head`: a sequence's elements, a view's operands, or the one term.
    #[inline]
    pub fn splice(&mut self, head: Head, value: Value<S::Term>) {
        match value.0 {
            Form::Term(term) | Form::One(term) => self.push(term),
            _ => self.splice_view(head, value),
        }
    }

    /// The rarer cases of [`splice`](Self::splice), which are kept apart so that it stays small enough to inline.
    pub(super) fn splice_view(&mut self, head: Head, value: Value<S::Term>) {
        match value.0 {
            Form::Empty | Form::Slice { .. } => self.push_viewed_args(value),
            // The head is associative, so making the inner application would only lead to flattening it.
            Form::SliceTerm { of: parent, .. } | Form::SubsetTerm { of: parent, .. }
                if self.terms.head(parent) == Some(head) =>
            {
                self.push_viewed_args(value);
            }
            Form::Subset { .. } => {
                let base = self.open();
                self.push_viewed_args(value);
                // Where order matters, an unordered sequence takes its printed order, which is the same in any tree.
                if !self.terms.signature().laws(head).commutative {
                    sort_by_text(self.terms, &mut self.memory.stack[base..], &mut self.arena.fuel);
                }
            }
            Form::Local(id)
                if matches!(self.arena.local(id).local, Local::Apply(Head::SEQUENCE | Head::MULTISET, _)) =>
            {
                let elements = Scope { terms: &*self.terms, arena: self.arena }.elements(value);
                elements.into_iter().flatten().for_each(|element| self.splice(head, element));
            }
            _ => {
                let term = self.term(value);
                self.push(term);
            }
        }
    }

    /// Copies the arguments that a view shows onto the stack.
    fn push_viewed_args(&mut self, view: Value<S::Term>) {
        let height = self.memory.stack.len();
        if height >= HUGE_ARITY {
            // A replacement can repeat a long sequence many times, so the limits cannot wait for it to be complete.
            self.memory.is_oversized |= height > self.memory.max_args;
            if self.memory.is_oversized || !self.arena.has_fuel() {
                return;
            }
        }
        let terms = &*self.terms;
        match view.0 {
            Form::Slice { of: parent, start, end } | Form::SliceTerm { of: parent, start, end } => {
                terms.copy_args(parent, start as usize..end as usize, &mut self.memory.stack);
            }
            Form::Subset { of: parent, bag: arg_set, lease } | Form::SubsetTerm { of: parent, bag: arg_set, lease } => {
                self.arena.check_lease(arg_set, lease);
                // A subset most often holds nearly all the arguments, so they are copied in runs of neighbours.
                for run in runs(&self.arena.arg_sets, arg_set) {
                    terms.copy_args(parent, run, &mut self.memory.stack);
                }
            }
            _ => {}
        }
        let copied = self.memory.stack.len() - height;
        if copied >= HUGE_ARITY {
            self.arena.charge(copied);
        }
    }

    /// The real term for a value.
    #[inline(always)]
    pub fn term(&mut self, value: Value<S::Term>) -> S::Term {
        match value.0 {
            Form::Term(term) => term,
            Form::Symbol(index) => self.terms.make_declared(index).unwrap_or_else(|| self.new_term(value)),
            _ => self.new_term(value),
        }
    }

    /// The rarer cases of [`term`](Self::term), which are kept apart so that it stays small enough to inline.
    #[inline(never)]
    fn new_term(&mut self, value: Value<S::Term>) -> S::Term {
        match value.0 {
            Form::Int(value) => {
                self.memory.words_made += WORDS_PER_TERM;
                self.terms.make(Node::Int(value), &mut [])
            }
            Form::SliceTerm { of: parent, .. } | Form::SubsetTerm { of: parent, .. } => {
                let base = self.open();
                self.push_viewed_args(value);
                self.terms.head(parent).map_or(parent, |head| self.close(head, base))
            }
            Form::Local(_) => self.local_term(value),
            _ => self.shallow_term(value),
        }
    }

    /// The real term for a value that is an atom, or whose arguments are all real terms already.
    fn shallow_term(&mut self, value: Value<S::Term>) -> S::Term {
        let base = self.open();
        let scope = Scope { terms: &*self.terms, arena: self.arena };
        self.memory.words_made += WORDS_PER_TERM;
        // An atom's text is copied, because it may be borrowed from the tree that is about to change.
        let text;
        let atom = match scope.node(value) {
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
        self.terms.make(atom, &mut [])
    }

    /// The real term for a local one. A filled context is as deep as the subject, so this does not recurse.
    fn local_term(&mut self, root: Value<S::Term>) -> S::Term {
        let mut open = Vec::new();
        let mut finished = self.make_or_open(root, &mut open);
        while let Some(application) = open.last_mut() {
            if let Some(arg) = finished {
                self.push(arg);
            }
            if let Some(next) = application.remaining_args.next() {
                finished = self.make_or_open(self.arena.local_args[next], &mut open);
            } else {
                finished = Some(match application.original {
                    Some(original) => self.close_copy(original, application.base),
                    None => self.close(application.head, application.base),
                });
                open.pop();
            }
        }
        finished.expect("nothing is open")
    }

    /// Gives the real term for a value, unless it is a local application, which is added to `open` instead.
    #[inline]
    fn make_or_open(&mut self, value: Value<S::Term>, open: &mut Vec<OpenLocal<S::Term>>) -> Option<S::Term> {
        let Form::Local(id) = value.0 else { return Some(self.term(value)) };
        let Local::Apply(head, remaining_args) = self.arena.local(id).local.clone() else {
            return Some(self.shallow_term(value));
        };
        // Where the new argument has been flattened, the arguments are no longer one for each of the original's.
        let original = LocalCopy::of(value, self.arena).map(|copy| copy.original);
        let original = original.filter(|&term| !S::KEEPS_PLACES || self.terms.arity(term) == remaining_args.len());
        open.push(OpenLocal { head, original, remaining_args, base: self.open() });
        None
    }
}

/// The set as ranges of consecutive positions, in order. A range never crosses a multiple of 64.
#[inline]
fn runs(arg_sets: &ArgSets, set: ArgSet) -> impl Iterator<Item = Range<usize>> {
    (0..set.word_count()).flat_map(move |index| {
        let mut word = arg_sets.word(set, index);
        core::iter::from_fn(move || {
            if word == 0 {
                return None;
            }
            let start = word.trailing_zeros() as usize;
            let end = start + (word >> start).trailing_ones() as usize;
            // Adding the lowest bit of a run carries through the whole run, which clears it.
            word &= word.wrapping_add(1 << start);
            Some(64 * index + start..64 * index + end)
        })
    })
}
