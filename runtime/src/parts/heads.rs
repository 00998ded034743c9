//! Collects the heads in a subject, so that a search can skip the patterns that need another.

use matcher_core::v1::Search;
use matcher_core::v1::for_parts::ARGS_PER_UNIT_OF_WORK;
use matcher_core::{Head, Terms, Value};

/// How many arguments [`heads_in`] looks at before it gives up.
const HEADS_IN_BUDGET: usize = 512;

/// A filter of the heads at any depth in the term: each sets its [`bit`].
///
/// A pattern that needs a head whose bit is clear cannot match. A big term gives all bits, which rules out nothing.
pub fn heads_in<S: Terms, K: ?Sized, U: ?Sized>(cx: &mut Search<'_, S, K, U>, term: S::Term) -> u64 {
    let terms = cx.scope.terms;
    let pending = &mut cx.scope.arena.pending;
    pending.clear();
    pending.push(Value::of(term));
    let mut heads = 0;
    let mut budget = HEADS_IN_BUDGET;
    while let Some(term) = pending.pop().and_then(Value::term) {
        let Some(left) = budget.checked_sub(terms.arity(term)) else {
            heads = u64::MAX;
            break;
        };
        budget = left;
        heads |= terms.head(term).map_or(0, bit);
        pending.extend(terms.args(term).filter(|&arg| terms.head(arg).is_some()).map(Value::of));
    }
    cx.scope.arena.charge((HEADS_IN_BUDGET - budget) / ARGS_PER_UNIT_OF_WORK);
    heads
}

/// The bit that a head sets in a filter.
#[inline(always)]
pub fn bit(head: Head) -> u64 {
    1 << (head.0 % 64)
}

/// Whether all these bits are set in the filter.
#[inline(always)]
pub fn has_heads(filter: u64, bits: u64) -> bool {
    !filter & bits == 0
}
