//! Hands a match over as its pattern's number and an array of values, which needs no type of the set's own.

use crate::parts::seen::is_new_match;
use matcher_core::v1::{MatchSink, Matched, Search};
use matcher_core::{Scope, Terms, Value};

/// Receives matches. The bindings of a pattern come in the order of its variables.
pub trait Sink<S: Terms> {
    /// Gives the new cutoff: only patterns before it are still wanted.
    fn found(&mut self, scope: &mut Scope<'_, S>, pattern: u32, bindings: &[Value<S::Term>]) -> u32;
}

impl<S: Terms, F: FnMut(&mut Scope<'_, S>, u32, &[Value<S::Term>]) -> u32> Sink<S> for F {
    #[inline(always)]
    fn found(&mut self, scope: &mut Scope<'_, S>, pattern: u32, bindings: &[Value<S::Term>]) -> u32 {
        self(scope, pattern, bindings)
    }
}

/// Hands each match on to a [`Sink`], as its bindings.
pub struct AsValues<'k, K: ?Sized>(pub &'k mut K);

impl<S: Terms, M: Matched<S::Term>, K: Sink<S> + ?Sized> MatchSink<S, M> for AsValues<'_, K> {
    #[inline(always)]
    fn found(&mut self, scope: &mut Scope<'_, S>, pattern: u32, found: M) -> u32 {
        let mut cutoff = u32::MAX;
        found.bindings(&mut |bindings| cutoff = self.0.found(scope, pattern, bindings));
        cutoff
    }
}

/// The sink of a search that runs only a table, and so finds no match.
pub struct NoSink;

impl<S: Terms, M> MatchSink<S, M> for NoSink {
    fn found(&mut self, _: &mut Scope<'_, S>, _: u32, _: M) -> u32 {
        0
    }
}

/// Reports a match that the search can reach in only one way.
///
/// Once the fuel has run out, a test may have been cut short, so nothing is reported.
#[inline]
pub fn found<S: Terms, K: Sink<S> + ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    pattern: u32,
    bindings: &[Value<S::Term>],
) {
    if cx.wants(pattern) && cx.scope.arena.has_fuel() {
        cx.cutoff = cx.cutoff.min(cx.sink.found(&mut cx.scope, pattern, bindings));
    }
}

/// Reports a match that the search may reach in several ways, unless it has been reported.
#[inline(never)]
pub fn found_once<S: Terms, K: Sink<S> + ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    pattern: u32,
    bindings: &[Value<S::Term>],
) {
    if cx.wants(pattern) && (!cx.scope.arena.wants_all || is_new_match(&mut cx.scope, pattern, bindings)) {
        found(cx, pattern, bindings);
    }
}

/// Reports a match that can only repeat if the subject spells out a default.
#[inline(never)]
pub fn found_with_defaults<S: Terms, K: Sink<S> + ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    pattern: u32,
    bindings: &[Value<S::Term>],
) {
    if cx.scope.arena.saw_explicit_default { found_once(cx, pattern, bindings) } else { found(cx, pattern, bindings) }
}
