//! Remembers a result that depends on two terms until the search ends.

use matcher_core::Terms;
use matcher_core::v1::Search;
use matcher_core::v1::for_parts::memo::BY_PLACE;
use matcher_core::v1::for_parts::{MemoKey, Places, WORK_PER_KEPT_VALUE};

/// The key of a result that depends on two terms, if the tree can identify them or their places are known.
#[inline]
pub fn memo_key<S: Terms>(
    terms: &S,
    kind: u32,
    [first, second]: [S::Term; 2],
    places: Option<Places>,
) -> Option<MemoKey> {
    match terms.identity(first).zip(terms.identity(second)) {
        Some((first, second)) => Some(MemoKey { kind, first, second }),
        None => places.map(|places| MemoKey { kind: BY_PLACE + kind, first: places.term, second: places.input }),
    }
}

/// The result that is remembered under `key`, or else that of `compute`.
#[inline]
pub fn memoized<'a, S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'a, S, K, U>,
    key: Option<MemoKey>,
    compute: impl FnOnce(&mut Search<'a, S, K, U>) -> u64,
) -> u64 {
    key.and_then(|key| cx.scope.arena.memo.get(key)).unwrap_or_else(|| compute_and_remember(cx, key, compute))
}

#[inline(never)]
fn compute_and_remember<'a, S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'a, S, K, U>,
    key: Option<MemoKey>,
    compute: impl FnOnce(&mut Search<'a, S, K, U>) -> u64,
) -> u64 {
    let result = compute(cx);
    let arena = &mut *cx.scope.arena;
    arena.needs_clearing = true;
    if let Some(key) = key {
        arena.charge(3 * WORK_PER_KEPT_VALUE);
        // The result may be a wide argument set, which the enclosing loop would free.
        arena.pin();
        arena.memo.insert(key, result);
    }
    result
}
