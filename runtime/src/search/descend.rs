//! The loop over subterms that matches `?c{p}`, and the contexts that it binds.
//!
//! The loop keeps the path from its root to the current subterm in the arena, so depth costs no machine stack. At `b`
//! in `f(a, g(b))` the path is `f(a, g(b))`, `g(b)`, `b`. The context `f(a, g(_))` is built from it only on request.
//!
//! Invariant: a loop's path is contiguous in `Arena::places`, and ends at the loop's current place. Whatever follows
//! belongs to loops nested in its body, and is dropped at its next step.

use crate::search::arena::LocalMark;
use crate::search::pick::earlier_equal;
use crate::search::value::Form;
use crate::search::{Search, Value};
use crate::terms::Terms;

/// A subterm on the path of a [`Descend`]. Searches refer to one by its index in `Arena::places`.
#[derive(Clone, Copy)]
pub struct Place<T> {
    term: T,
    /// The root has none.
    parent: Option<ParentLink>,
}

/// Where a subterm hangs: the place of its parent, and its position among the parent's arguments.
#[derive(Clone, Copy)]
struct ParentLink {
    place: usize,
    position: usize,
}

/// A loop over the subterms of a term in preorder. Of equal arguments of a commutative head it visits the earliest.
pub struct Descend {
    /// The place of the current subterm.
    current: usize,
    /// Whether the root has been given.
    started: bool,
    /// With `local_mark`, the height of the arena when the loop started. Each trip frees what lies above it.
    arg_set_mark: usize,
    local_mark: LocalMark,
}

impl Descend {
    /// Starts a loop over `root` and everything below it.
    pub fn new<S: Terms, K: ?Sized, U: ?Sized>(cx: &mut Search<'_, S, K, U>, root: S::Term) -> Self {
        let arena = &mut *cx.scope.arena;
        let current = arena.places.len();
        arena.needs_clearing = true;
        arena.places.push(Place { term: root, parent: None });
        Self { current, started: false, arg_set_mark: arena.arg_sets.words.len(), local_mark: arena.local_mark() }
    }

    /// Gives the next subterm, and its place for [`Search::context`].
    pub fn next<S: Terms, K: ?Sized, U: ?Sized>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
    ) -> Option<(S::Term, usize)> {
        cx.scope.arena.arg_sets.release(self.arg_set_mark);
        cx.scope.arena.release_locals(self.local_mark);
        if self.started {
            let link = self.successor(cx)?;
            let term = cx.terms().arg(cx.scope.arena.places[link.place].term, link.position);
            cx.scope.arena.places.truncate(link.place + 1);
            cx.scope.arena.places.push(Place { term, parent: Some(link) });
            self.current = link.place + 1;
        }
        self.started = true;
        if cx.go(pattern) { Some((cx.scope.arena.places[self.current].term, self.current)) } else { None }
    }

    /// Finds the next subterm: the current one's first argument, or else the next argument of the nearest ancestor.
    #[inline]
    fn successor<S: Terms, K: ?Sized, U: ?Sized>(&self, cx: &Search<'_, S, K, U>) -> Option<ParentLink> {
        let mut link = ParentLink { place: self.current, position: 0 };
        loop {
            let Place { term, parent } = cx.scope.arena.places[link.place];
            if link.position >= cx.terms().arity(term) {
                link = parent?;
            } else if !cx.is_commutative(term) || earlier_equal(cx.terms(), term, link.position, |_| true).is_none() {
                return Some(link);
            }
            link.position += 1;
        }
    }
}

impl<S: Terms, K: ?Sized, U: ?Sized> Search<'_, S, K, U> {
    /// The term at which a [`Descend`] started, with a hole at `place`. Only the hole's ancestors are new nodes.
    pub fn context(&mut self, mut place: usize) -> Value<S::Term> {
        let terms = self.terms();
        let mut inner = Value(Form::Hole);
        while let Some(link) = self.scope.arena.places[place].parent {
            let parent = self.scope.arena.places[link.place].term;
            let replace = |(position, arg)| if position == link.position { inner } else { Value::of(arg) };
            let args = terms.args(parent).enumerate().map(replace);
            inner = terms.head(parent).map_or(inner, |head| self.scope.add_application(head, args));
            place = link.place;
        }
        inner
    }
}
