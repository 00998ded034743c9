//! The loop over subterms that matches `?c{p}`, and the contexts that it binds.
//!
//! The loop keeps the path from its root to the current subterm in the arena, so depth costs no machine stack. At `b`
//! in `f(a, g(b))` the path is `f(a, g(b))`, `g(b)`, `b`. The context `f(a, g(_))` is built from it only on request.
//!
//! A walk over a subject starts the loop at every level, which takes quadratic time on a deep term. So a loop that has
//! a *site* remembers the subterms in which it found nothing, and does not enter those *barren* ones again.
//!
//! Invariant: a loop's path is contiguous in `Arena::paths`, and ends at the loop's current place. Whatever follows
//! belongs to loops nested in its body, and is dropped at its next step.

use crate::parts::exchange::order_count;
use crate::parts::facts::{STEPS_WORTH_A_FACT, note_subterm_fact};
use crate::parts::groups::{SHORT_LIST, firsts_of_groups};
use crate::parts::pick::earlier_equal;
use matcher_core::internal::arena::LocalMark;
use matcher_core::internal::records::PathEntry;
use matcher_core::internal::work::{ARGS_PER_UNIT_OF_WORK, DEEP_PATH, WORK_PER_DEEP_PLACE};
use matcher_core::v1::Search;
use matcher_core::v1::for_parts::memo::BARREN;
use matcher_core::v1::for_parts::{Form, MemoKey, pair_of};
use matcher_core::{Terms, Value};

/// Where a subterm hangs: the *place* of its parent, which is its index in `Arena::paths`, and its position among the parent's arguments.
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
    /// The number under which barren subterms are remembered, if they are.
    site: Option<u32>,
    /// The steps that the same loop would take again, now that it has remembered some subterms.
    steps: usize,
}

impl Descend {
    /// Starts a loop over `root` and everything below it.
    pub fn new<S: Terms, K: ?Sized, U: ?Sized>(cx: &mut Search<'_, S, K, U>, root: S::Term) -> Self {
        let arena = &mut *cx.scope.arena;
        let current = arena.paths.len();
        arena.needs_clearing = true;
        arena.paths.push(PathEntry {
            term: root,
            parent: None,
            stamp_before: arena.last_stamp,
            steps_before: 0,
            distinct: None,
        });
        let arg_set_mark = arena.arg_sets.words.len();
        Self { current, started: false, arg_set_mark, local_mark: arena.local_mark(), site: None, steps: 0 }
    }

    /// Lets the loop remember barren subterms under `site`, which no other loop of the program has.
    ///
    /// The body must take a [stamp](Search::stamp) before it has any effect, or tests anything but the subterm.
    #[inline]
    pub fn at_site(self, site: u32) -> Self {
        Self { site: Some(site), ..self }
    }

    /// Gives the next subterm, and its place for [`context`].
    pub fn next<S: Terms, K: ?Sized, U: ?Sized>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
    ) -> Option<(S::Term, usize)> {
        cx.scope.arena.arg_sets.release(self.arg_set_mark);
        cx.scope.arena.release_locals(self.local_mark);
        if self.started {
            let link = self.successor(cx)?;
            let term = cx.terms().arg(cx.scope.arena.paths[link.place].term, link.position);
            let stamp_before = cx.scope.arena.last_stamp;
            cx.scope.arena.paths.truncate(link.place + 1);
            cx.scope.arena.paths.push(PathEntry {
                term,
                parent: Some((link.place, link.position)),
                stamp_before,
                steps_before: self.steps,
                distinct: None,
            });
            self.current = link.place + 1;
        }
        self.started = true;
        self.steps += 1;
        if self.current >= DEEP_PATH {
            cx.scope.arena.charge(WORK_PER_DEEP_PLACE);
        }
        if cx.go(pattern) { Some((cx.scope.arena.paths[self.current].term, self.current)) } else { None }
    }

    /// The key of the fact that `term` is barren. What the body tries depends on which patterns are still wanted.
    #[inline]
    fn fact_key<S: Terms, K: ?Sized, U: ?Sized>(&self, cx: &Search<'_, S, K, U>, term: S::Term) -> Option<MemoKey> {
        Some(MemoKey { kind: BARREN | self.site?, first: cx.terms().identity(term)?, second: cx.cutoff.into() })
    }

    #[inline]
    fn is_barren<S: Terms, K: ?Sized, U: ?Sized>(&self, cx: &Search<'_, S, K, U>, term: S::Term) -> bool {
        let facts = &cx.scope.arena.subterm_facts;
        !facts.is_empty() && self.fact_key(cx, term).is_some_and(|key| facts.get(key).is_some())
    }

    /// Remembers a subterm that has been visited in full, if it is barren and large enough.
    #[inline]
    fn leave<S: Terms, K: ?Sized, U: ?Sized>(&mut self, cx: &mut Search<'_, S, K, U>, place: PathEntry<S::Term>) {
        if self.steps - place.steps_before >= STEPS_WORTH_A_FACT
            && place.stamp_before == cx.scope.arena.last_stamp
            && let Some(key) = self.fact_key(cx, place.term)
        {
            note_subterm_fact(cx.scope.arena, key, 0);
            self.steps = place.steps_before + 1;
        }
    }

    /// Finds the next subterm: the current one's first argument, or else the next argument of the nearest ancestor.
    #[inline]
    fn successor<S: Terms, K: ?Sized, U: ?Sized>(&mut self, cx: &mut Search<'_, S, K, U>) -> Option<ParentLink> {
        let is_barren = self.is_barren(cx, cx.scope.arena.paths[self.current].term);
        let mut link = ParentLink { place: self.current, position: if is_barren { usize::MAX } else { 0 } };
        loop {
            let place @ PathEntry { term, parent, .. } = cx.scope.arena.paths[link.place];
            if link.position >= cx.terms().arity(term) {
                self.leave(cx, place);
                let (place, position) = parent?;
                link = ParentLink { place, position };
            } else if !repeats_an_argument(cx, link) {
                return Some(link);
            } else {
                // Passing over an equal argument is no trip, and is cheaper than one.
                cx.scope.arena.charge(usize::from(link.position.is_multiple_of(ARGS_PER_UNIT_OF_WORK)));
                self.steps += 1;
            }
            link.position += 1;
        }
    }
}

/// Whether the argument that `link` leads to can change places with an earlier, equal one.
#[inline]
fn repeats_an_argument<S: Terms, K: ?Sized, U: ?Sized>(cx: &mut Search<'_, S, K, U>, link: ParentLink) -> bool {
    let parent = cx.scope.arena.paths[link.place].term;
    if cx.is_commutative(parent) {
        return !is_earliest_of_its_group(cx, link);
    }
    pair_of(cx.terms(), parent).is_some_and(|[_, second]| second == link.position && order_count(cx, parent) == 1)
}

/// Whether no earlier argument of a commutative parent equals the one that `link` leads to.
#[inline]
fn is_earliest_of_its_group<S: Terms, K: ?Sized, U: ?Sized>(cx: &mut Search<'_, S, K, U>, link: ParentLink) -> bool {
    let PathEntry { term, distinct, .. } = cx.scope.arena.paths[link.place];
    if S::SORTED || link.position <= SHORT_LIST {
        return earlier_equal(&cx.scope, term, link.position, |_| true).is_none();
    }
    let distinct = distinct.unwrap_or_else(|| {
        let all = cx.all(term);
        let distinct = firsts_of_groups(cx, term, all, 1);
        cx.scope.arena.pin();
        distinct
    });
    cx.scope.arena.paths[link.place].distinct = Some(distinct);
    cx.scope.arena.arg_sets.contains(distinct, link.position)
}

/// The term at which a [`Descend`] started, with a hole at `place`. Only the hole's ancestors are new nodes.
pub fn context<S: Terms, K: ?Sized, U: ?Sized>(cx: &mut Search<'_, S, K, U>, mut place: usize) -> Value<S::Term> {
    let terms = cx.terms();
    let mut inner = Value(Form::Hole);
    while let Some((parent_place, hole)) = cx.scope.arena.paths[place].parent {
        let parent = cx.scope.arena.paths[parent_place].term;
        let replace = |(position, arg)| if position == hole { inner } else { Value::of(arg) };
        let args = terms.args(parent).enumerate().map(replace);
        let outer = terms.head(parent).map_or(inner, |head| cx.scope.add_application(head, args));
        // In an interned tree a copy is like any other term.
        if !S::INTERNED {
            cx.scope.arena.note_copy([Value::of(parent), Value::at(hole), inner]);
        }
        inner = outer;
        place = parent_place;
    }
    inner
}
