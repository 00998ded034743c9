//! Narrows the loop of a variable by a `free_of` in the guard.

use super::free_of::free_of;
use super::memoize::{memo_key, memoized};
use matcher_core::v1::Search;
use matcher_core::v1::for_parts::ArgSet;
use matcher_core::v1::for_parts::memo::FREE_ARGS;
use matcher_core::{Terms, Value};

/// The arguments in which `needle` does not occur. Many patterns ask this, so it is remembered like a table.
pub fn free_args<'a, S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'a, S, K, U>,
    parent: S::Term,
    needle: Value<S::Term>,
) -> ArgSet {
    let key = needle.term().and_then(|needle| memo_key(cx.terms(), FREE_ARGS, [parent, needle], None));
    let is_free = |cx: &mut Search<'a, S, K, U>, arg| free_of(&mut cx.scope, Value::of(arg), needle);
    ArgSet(memoized(cx, key, |cx| cx.select(parent, is_free).0))
}

/// The arguments that can make `needle` occur in what a variable takes.
///
/// Several operands of an associative head may form the needle together, and then any argument can.
pub fn holders<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    parent: S::Term,
    needle: Value<S::Term>,
) -> ArgSet {
    let all = cx.all(parent);
    if cx.scope.head(needle) == cx.terms().head(parent) {
        return all;
    }
    let free = free_args(cx, parent, needle);
    cx.minus(all, free)
}
