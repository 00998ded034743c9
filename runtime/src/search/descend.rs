//! The loop over subterms that matches `?c{p}`, and the contexts that it binds.
//!
//! The loop keeps the path from its root to the current subterm in the arena, so depth costs no machine stack. At `b`
//! in `f(a, g(b))` the path is `f(a, g(b))`, `g(b)`, `b`. The context `f(a, g(_))` is built from it only on request.
//!
//! A walk over a subject starts the loop at every level, which takes quadratic time on a deep term. So a loop that has
//! a *site* remembers the subterms in which it found nothing, and does not enter those *barren* ones again.
//!
//! Invariant: a loop's path is contiguous in `Arena::places`, and ends at the loop's current place. Whatever follows
//! belongs to loops nested in its body, and is dropped at its next step.

use crate::search::arena::{LocalMark, STEPS_WORTH_A_FACT};
use crate::search::arg_set::ArgSet;
use crate::search::groups::SHORT_LIST;
use crate::search::memo::{BARREN, MemoKey};
use crate::search::pick::earlier_equal;
use crate::search::value::Form;
use crate::search::work::{ARGS_PER_UNIT_OF_WORK, DEEP_PATH, WORK_PER_DEEP_PLACE};
use crate::search::{Search, Value};
use crate::terms::Terms;
use crate::terms::compare::pair_of;

/// A subterm on the path of a [`Descend`]. Searches refer to one by its index in `Arena::places`.
#[derive(Clone, Copy)]
pub struct Place<T> {
    term: T,
    /// The root has none.
    parent: Option<ParentLink>,
    /// The search's last stamp and the loop's `steps` when the subterm was entered.
    stamp_before: u64,
    steps_before: usize,
    /// The earliest of each group of equal arguments, once a long list without an order has been grouped.
    distinct: Option<ArgSet>,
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
    /// The number under which barren subterms are remembered, if they are.
    site: Option<u32>,
    /// The steps that the same loop would take again, now that it has remembered some subterms.
    steps: usize,
}

impl Descend {
    /// Starts a loop over `root` and everything below it.
    pub fn new<S: Terms, K: ?Sized, U: ?Sized>(cx: &mut Search<'_, S, K, U>, root: S::Term) -> Self {
        let arena = &mut *cx.scope.arena;
        let current = arena.places.len();
        arena.needs_clearing = true;
        arena.places.push(Place {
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
            let stamp_before = cx.scope.arena.last_stamp;
            cx.scope.arena.places.truncate(link.place + 1);
            cx.scope.arena.places.push(Place {
                term,
                parent: Some(link),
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
        if cx.go(pattern) { Some((cx.scope.arena.places[self.current].term, self.current)) } else { None }
    }

    /// The key of the fact that `term` is barren. What the body tries depends on which patterns are still wanted.
    #[inline]
    fn fact_key<S: Terms, K: ?Sized, U: ?Sized>(&self, cx: &Search<'_, S, K, U>, term: S::Term) -> Option<MemoKey> {
        Some(MemoKey { kind: BARREN | self.site?, first: cx.terms().identity(term)?, second: cx.cutoff().into() })
    }

    #[inline]
    fn is_barren<S: Terms, K: ?Sized, U: ?Sized>(&self, cx: &Search<'_, S, K, U>, term: S::Term) -> bool {
        let facts = &cx.scope.arena.subterm_facts;
        !facts.is_empty() && self.fact_key(cx, term).is_some_and(|key| facts.get(key).is_some())
    }

    /// Remembers a subterm that has been visited in full, if it is barren and large enough.
    #[inline]
    fn leave<S: Terms, K: ?Sized, U: ?Sized>(&mut self, cx: &mut Search<'_, S, K, U>, place: Place<S::Term>) {
        if self.steps - place.steps_before >= STEPS_WORTH_A_FACT
            && place.stamp_before == cx.scope.arena.last_stamp
            && let Some(key) = self.fact_key(cx, place.term)
        {
            cx.scope.arena.note_subterm_fact(key, 0);
            self.steps = place.steps_before + 1;
        }
    }

    /// Finds the next subterm: the current one's first argument, or else the next argument of the nearest ancestor.
    #[inline]
    fn successor<S: Terms, K: ?Sized, U: ?Sized>(&mut self, cx: &mut Search<'_, S, K, U>) -> Option<ParentLink> {
        let is_barren = self.is_barren(cx, cx.scope.arena.places[self.current].term);
        let mut link = ParentLink { place: self.current, position: if is_barren { usize::MAX } else { 0 } };
        loop {
            let place @ Place { term, parent, .. } = cx.scope.arena.places[link.place];
            if link.position >= cx.terms().arity(term) {
                self.leave(cx, place);
                link = parent?;
            } else if !cx.repeats_an_argument(link) {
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

impl<S: Terms, K: ?Sized, U: ?Sized> Search<'_, S, K, U> {
    /// Whether the argument that `link` leads to can change places with an earlier, equal one.
    #[inline]
    fn repeats_an_argument(&mut self, link: ParentLink) -> bool {
        let parent = self.scope.arena.places[link.place].term;
        if self.is_commutative(parent) {
            return !self.is_earliest_of_its_group(link);
        }
        pair_of(self.terms(), parent)
            .is_some_and(|[_, second]| second == link.position && self.order_count(parent) == 1)
    }

    /// Whether no earlier argument of a commutative parent equals the one that `link` leads to.
    #[inline]
    fn is_earliest_of_its_group(&mut self, link: ParentLink) -> bool {
        let Place { term, distinct, .. } = self.scope.arena.places[link.place];
        if S::SORTED || link.position <= SHORT_LIST {
            return earlier_equal(self.terms(), term, link.position, |_| true).is_none();
        }
        let distinct = distinct.unwrap_or_else(|| {
            let all = self.all(term);
            let distinct = self.firsts_of_groups(term, all, 1);
            self.scope.arena.pin();
            distinct
        });
        self.scope.arena.places[link.place].distinct = Some(distinct);
        self.scope.arena.arg_sets.contains(distinct, link.position)
    }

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
