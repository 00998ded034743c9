//! Shows a guard a sequence without its order, if the variable's first occurrence is under a commutative head.

use matcher_core::v1::for_parts::Form;
use matcher_core::v1::{Search, Vec};
use matcher_core::{Head, Terms, Value};

/// The elements of a sequence, as an unordered one.
pub fn unordered<S: Terms, K: ?Sized, U: ?Sized>(
    cx: &mut Search<'_, S, K, U>,
    sequence: Value<S::Term>,
) -> Value<S::Term> {
    // A view needs no local node, of which a long search would pile up one for each attempt.
    if let Form::Slice { of: parent, start, end } = sequence.0 {
        let arena = &mut *cx.scope.arena;
        arena.charge(end as usize / 16);
        let before_end = arena.arg_sets.all(end as usize);
        let before_start = arena.arg_sets.all(start as usize);
        let positions = cx.minus(before_end, before_start);
        return cx.subset(parent, positions);
    }
    if cx.scope.arity(sequence) < 2 || cx.scope.head(sequence) == Some(Head::MULTISET) {
        return sequence;
    }
    let elements: Vec<_> = cx.scope.args(sequence).collect();
    cx.scope.add_application(Head::MULTISET, elements.into_iter())
}
