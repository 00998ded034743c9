//! Reads and makes [`Value`]s.
//!
//! A value may be a term of the user's tree, a view of some of a term's arguments, or a node in the arena. [`Scope`]
//! shows them all as one tree, so that equality, hashing and printing need no second version for values.

use crate::search::Value;
use crate::search::arena::{Arena, Local, LocalEntry, WORK_PER_KEPT_VALUE};
use crate::search::value::{Form, LocalId};
use crate::terms::print::sort_by_text;
use crate::terms::signature::{Identity, SymbolEntry};
use crate::terms::{Class, Head, Node, Property, Signature, Terms, compare};
use alloc::vec::Vec;
use core::ops::Range;

/// From this arity on, a new application is charged for its memory, which matters more than the time to make it.
pub const HUGE_ARITY: usize = 1 << 16;
const MANY_LOCAL_ARGS: usize = 1 << 20;

/// Your terms, together with the values of the current search.
///
/// It implements [`Terms`] over [`Value`]s, so `scope.int(value)`, `scope.args(value)` and `scope.print(value)` work
/// on any binding. It also makes new values, without touching your tree.
pub struct Scope<'a, S: Terms> {
    #[doc(hidden)]
    pub terms: &'a S,
    #[doc(hidden)]
    pub arena: &'a mut Arena<S::Term>,
}

impl<'a, S: Terms> Scope<'a, S> {
    /// Your tree.
    #[inline]
    pub fn terms(&self) -> &'a S {
        self.terms
    }

    /// The symbol of this name.
    pub fn symbol(&mut self, name: &str) -> Value<S::Term> {
        self.add_text(name, Local::Symbol)
    }

    /// A string.
    pub fn string(&mut self, text: &str) -> Value<S::Term> {
        self.add_text(text, Local::Str)
    }

    /// An application in normal form. Sequences among `args` are spliced in.
    pub fn apply(&mut self, head: Head, args: &[Value<S::Term>]) -> Value<S::Term> {
        let laws = self.signature().laws(head);
        // The buffer leaves the arena for now, because reading values borrows the arena.
        let mut flat = core::mem::take(&mut self.arena.pending);
        flat.clear();
        // Past a limit nothing more is reported, so a comprehension that runs to its end need not fill the memory.
        for &arg in if self.arena.has_fuel() { args } else { &[] } {
            let arity_before = flat.len();
            match self.head(arg) {
                Some(Head::MULTISET) if !laws.commutative => {
                    let elements = self.elements(arg).unwrap_or_default();
                    elements.into_iter().for_each(|element| self.push_flat(&mut flat, head, element));
                }
                Some(Head::SEQUENCE | Head::MULTISET) => {
                    self.args(arg).for_each(|element| self.push_flat(&mut flat, head, element));
                }
                _ => self.push_flat(&mut flat, head, arg),
            }
            if flat.len() >= HUGE_ARITY && !self.spend(WORK_PER_KEPT_VALUE * (flat.len() - arity_before)) {
                break;
            }
        }
        if head == Head::SEQUENCE {
            // Nested comprehensions keep many of these at once, so they are charged for their memory.
            self.arena.charge(WORK_PER_KEPT_VALUE * flat.len());
        }
        let value = match flat[..] {
            [only] if laws.one_identity => only,
            [] => self.empty_application(head),
            _ => self.add_application(head, flat.iter().copied()),
        };
        self.arena.pending = flat;
        value
    }

    /// `head` applied to no arguments, which is its identity if it has one.
    fn empty_application(&mut self, head: Head) -> Value<S::Term> {
        match self.terms.signature().identity(head) {
            Some(Identity::Int(value)) => Value::int(*value),
            Some(Identity::Float(value)) => Value::float(*value),
            Some(Identity::Str(text)) => self.string(text),
            Some(Identity::Symbol(name)) => self.symbol(name),
            None => self.add_application(head, core::iter::empty()),
        }
    }

    /// The elements of a sequence, unless the work limit is reached.
    ///
    /// An unordered sequence gets its printed order, so that the result does not depend on the tree.
    #[doc(hidden)]
    pub fn elements(&mut self, sequence: Value<S::Term>) -> Option<Vec<Value<S::Term>>> {
        let mut elements: Vec<_> = self.args(sequence).collect();
        if self.head(sequence) == Some(Head::MULTISET) {
            let mut fuel = self.arena.fuel;
            sort_by_text(self, &mut elements, &mut fuel);
            self.arena.fuel = fuel;
            if S::KEEPS_PLACES {
                self.arena.needs_clearing = true;
                self.arena.iterated.extend(elements.iter().filter_map(|element| element.term()));
            }
        }
        self.spend(4 * elements.len()).then_some(elements)
    }

    /// Counts work that a callback or an interpreter does against the limit, and tells whether any is left.
    #[doc(hidden)]
    #[inline]
    pub fn spend(&mut self, work: usize) -> bool {
        self.arena.charge(work);
        self.arena.has_fuel()
    }

    /// The result of a user's function, which has no value if it holds an infinity or a NaN.
    #[doc(hidden)]
    #[inline]
    pub fn finite(&self, result: Value<S::Term>) -> Option<Value<S::Term>> {
        self.arena.is_finite(&result).then_some(result)
    }

    /// Appends `arg` to the arguments of `head`, or its own arguments if associativity merges the two applications.
    fn push_flat(&self, flat: &mut Vec<Value<S::Term>>, head: Head, arg: Value<S::Term>) {
        if self.head(arg) == Some(head) && self.signature().laws(head).associative {
            flat.extend(self.args(arg));
        } else {
            flat.push(arg);
        }
    }

    /// The context with `value` in its hole, in normal form.
    pub(crate) fn fill(&mut self, context: Value<S::Term>, mut value: Value<S::Term>) -> Value<S::Term> {
        for (parent, head, position) in self.ancestors_of_hole(context).into_iter().rev() {
            let mut args: Vec<_> = self.args(parent).collect();
            args[position] = value;
            let (locals, filled) = (self.arena.locals.len(), self.apply(head, &args));
            let copy = if let Form::Local(id) = parent.0 { self.arena.local(id).copy } else { None };
            if let Some(start) = copy.filter(|_| self.arena.locals.len() > locals) {
                self.arena.note_copy([self.arena.local_args[start as usize], Value::at(position), value]);
            }
            value = filled;
        }
        value
    }

    /// The applications around a context's hole, from the top down, with their heads and the argument that leads on.
    pub(crate) fn ancestors_of_hole(&self, context: Value<S::Term>) -> Vec<(Value<S::Term>, Head, usize)> {
        let mut ancestors = Vec::new();
        let mut node = context;
        while let Some(position) = self.args(node).position(|arg| self.arena.has_hole(&arg))
            && let Some(head) = self.head(node)
        {
            ancestors.push((node, head, position));
            node = self.arg(node, position);
        }
        ancestors
    }

    /// Makes a local application of exactly these arguments, without normalising it.
    #[doc(hidden)]
    pub fn add_application(&mut self, head: Head, args: impl Iterator<Item = Value<S::Term>>) -> Value<S::Term> {
        let start = self.arena.local_args.len();
        self.arena.local_args.extend(args);
        let end = self.arena.local_args.len();
        // A comprehension can keep a great many applications at once, and then their memory matters more than the time.
        self.arena.charge((end - start) * if end < MANY_LOCAL_ARGS { 2 } else { WORK_PER_KEPT_VALUE });
        if end > self.arena.max_local_args {
            (self.arena.fuel, self.arena.max_local_args) = (-1, 0);
        }
        self.add_local(Local::Apply(head, start..end))
    }

    /// Makes a local symbol or string, as `kind` says.
    fn add_text(&mut self, text: &str, kind: fn(Range<usize>) -> Local) -> Value<S::Term> {
        let start = self.arena.text.len();
        self.arena.text.push_str(text);
        self.arena.charge(text.len() / 64);
        self.add_local(kind(start..self.arena.text.len()))
    }

    fn add_local(&mut self, local: Local) -> Value<S::Term> {
        let args = if let Local::Apply(_, args) = &local { &self.arena.local_args[args.clone()] } else { &[] };
        let is_finite = args.iter().all(|arg| self.arena.is_finite(arg));
        let has_hole = args.iter().any(|arg| self.arena.has_hole(arg));
        self.arena.needs_clearing = true;
        self.arena.charge(4);
        self.arena.last_serial = self.arena.last_serial.wrapping_add(1);
        let id = LocalId { index: self.arena.locals.len() as u32, serial: self.arena.last_serial };
        self.arena.locals.push(LocalEntry { local, serial: id.serial, is_finite, has_hole, copy: None });
        Value(Form::Local(id))
    }

    /// Answers a question on a symbol from the tree if it knows the symbol, and else from the signature.
    ///
    /// A value that is not a symbol, or one that neither knows, gets the default answer.
    fn ask_symbol<R: Default>(
        &self,
        value: Value<S::Term>,
        in_tree: impl Fn(S::Term) -> R,
        declared: impl Fn(&SymbolEntry) -> R,
    ) -> R {
        if let Some(term) = value.term() {
            return in_tree(term);
        }
        let Node::Symbol(name) = self.node(value) else { return R::default() };
        let signature = self.signature();
        let from_signature = || signature.symbol_index(name).map(|index| declared(&signature.symbols()[index]));
        self.terms.find_symbol(name).map(in_tree).or_else(from_signature).unwrap_or_default()
    }
}

impl<S: Terms> Terms for Scope<'_, S> {
    type Term = Value<S::Term>;

    #[inline]
    fn signature(&self) -> &Signature {
        self.terms.signature()
    }

    #[inline]
    fn node(&self, value: Self::Term) -> Node<'_> {
        match value.0 {
            Form::Term(of) | Form::SliceTerm { of, .. } | Form::SubsetTerm { of, .. } => self.terms.node(of),
            Form::Int(value) => Node::Int(value),
            Form::Float(value) => Node::Float(value),
            Form::Symbol(index) => Node::Symbol(&self.signature().symbols()[index as usize].name),
            Form::Head(head) => Node::Symbol(self.terms.head_name(head)),
            Form::Hole | Form::Absent => Node::Hole,
            Form::Slice { .. } | Form::One(_) | Form::Empty => Node::Apply(Head::SEQUENCE),
            Form::Subset { .. } => Node::Apply(Head::MULTISET),
            Form::Local(id) => match self.arena.local(id).local.clone() {
                Local::Apply(head, _) => Node::Apply(head),
                Local::Symbol(name) => Node::Symbol(&self.arena.text[name]),
                Local::Str(text) => Node::Str(&self.arena.text[text]),
            },
        }
    }

    #[inline]
    fn arity(&self, value: Self::Term) -> usize {
        match value.0 {
            Form::Term(term) => self.terms.arity(term),
            Form::Slice { start, end, .. } | Form::SliceTerm { start, end, .. } => (end - start) as usize,
            Form::Subset { bag, lease, .. } | Form::SubsetTerm { bag, lease, .. } => {
                self.arena.check_lease(bag, lease);
                self.arena.arg_sets.count(bag)
            }
            Form::One(_) => 1,
            Form::Local(id) => match &self.arena.local(id).local {
                Local::Apply(_, args) => args.len(),
                _ => 0,
            },
            _ => 0,
        }
    }

    #[inline]
    fn arg(&self, value: Self::Term, index: usize) -> Self::Term {
        self.arena.arg(self.terms, value, index)
    }

    #[inline]
    fn args(&self, value: Self::Term) -> impl Iterator<Item = Self::Term> {
        self.arena.args(self.terms, value, self.arity(value))
    }

    #[inline]
    fn int(&self, value: Self::Term) -> Option<i64> {
        match value.0 {
            Form::Term(term) => self.terms.int(term),
            Form::Int(value) => Some(value),
            _ => None,
        }
    }

    fn class(&self, value: Self::Term) -> Option<Class> {
        self.ask_symbol(value, |term| self.terms.class(term), |symbol| symbol.class)
    }

    fn has(&self, value: Self::Term, property: Property) -> bool {
        self.ask_symbol(value, |term| self.terms.has(term, property), |symbol| symbol.properties.contains(&property))
    }

    #[inline]
    fn equal(&self, left: Self::Term, right: Self::Term) -> bool {
        self.quick_equal(left, right).unwrap_or_else(|| self.deep_equal(left, right))
    }

    #[inline]
    fn is_unique(&self, value: Self::Term) -> bool {
        value.term().is_some_and(|term| self.terms.is_unique(term))
    }

    fn head_name(&self, head: Head) -> &str {
        self.terms.head_name(head)
    }

    #[inline]
    fn same_head(&self, left: Head, right: Head) -> bool {
        self.terms.same_head(left, right)
    }

    fn structural_hash(&self, value: Self::Term) -> u64 {
        compare::hash(self, value, self)
    }

    fn hash_top(&self, top: Node<'_>) -> u64 {
        self.terms.hash_top(top)
    }
}

impl<T: Copy> Arena<T> {
    /// An argument of a value. `index` is below the value's arity.
    #[inline]
    fn arg<S: Terms<Term = T>>(&self, terms: &S, value: Value<T>, index: usize) -> Value<T> {
        Value::of(match value.0 {
            Form::Term(term) => terms.arg(term, index),
            Form::Slice { of, start, .. } | Form::SliceTerm { of, start, .. } => terms.arg(of, start as usize + index),
            Form::Subset { of, bag, lease } | Form::SubsetTerm { of, bag, lease } => {
                self.check_lease(bag, lease);
                terms.arg(of, self.arg_sets.nth(bag, index))
            }
            Form::One(term) => term,
            Form::Local(id) => match &self.local(id).local {
                Local::Apply(_, args) => return self.local_args[args.start + index],
                _ => return Value::ABSENT,
            },
            _ => return Value::ABSENT,
        })
    }

    /// The arguments of a value. A subset is walked bit by bit, because `arg` would count from its start each time.
    #[inline]
    fn args<S: Terms<Term = T>>(&self, terms: &S, value: Value<T>, arity: usize) -> impl Iterator<Item = Value<T>> {
        let mut subset = match value.0 {
            Form::Subset { of, bag, .. } | Form::SubsetTerm { of, bag, .. } => Some((of, self.arg_sets.iter(bag))),
            _ => None,
        };
        (0..arity).map_while(move |index| match &mut subset {
            Some((of, positions)) => positions.next().map(|position| Value::of(terms.arg(*of, position))),
            None => Some(self.arg(terms, value, index)),
        })
    }
}
