//! The loop that matches a repetition.

use super::seen::is_new;
use matcher_core::v1::Search;
use matcher_core::{Terms, Value};

/// A loop over the states that a repetition such as `(p, q)*` reaches. Its body pushes the states that follow each one.
///
/// Each state is given once, and the latest comes first, so that a yes/no question reaches the end of the list early.
/// The stack is linked through the rows that record the states: the cell after a row says where the row below starts.
pub struct Worklist {
    stamp: u64,
    site: u32,
    /// The first cell of the state that is given next.
    top: Option<usize>,
}

impl Worklist {
    /// Starts a loop at `state`. The loop is empty if that state has been seen at this site under this stamp.
    pub fn new<S: Terms, K: ?Sized, U: ?Sized>(
        cx: &mut Search<'_, S, K, U>,
        stamp: u64,
        site: u32,
        state: &[Value<S::Term>],
    ) -> Self {
        let mut list = Self { stamp, site, top: None };
        list.push(cx, state);
        list
    }

    /// Adds a state, unless it has been seen.
    pub fn push<S: Terms, K: ?Sized, U: ?Sized>(&mut self, cx: &mut Search<'_, S, K, U>, state: &[Value<S::Term>]) {
        // If the state is new, recording it appends it here.
        let start = cx.scope.arena.cells.len();
        if is_new(cx, self.stamp, self.site, state) {
            cx.scope.arena.cells.push(self.top.map_or(Value::ABSENT, Value::at));
            self.top = Some(start);
        }
    }

    /// Gives the first cell of the next state, which has `width` cells. The interpreter uses it in place of `next`.
    pub fn advance<S: Terms, K: ?Sized, U: ?Sized>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
        width: usize,
    ) -> Option<usize> {
        let start = self.top?;
        self.top = cx.scope.arena.cells[start + width].present().map(Value::position);
        cx.go(pattern).then_some(start)
    }

    /// Gives the next state.
    pub fn next<S: Terms, K: ?Sized, U: ?Sized, const N: usize>(
        &mut self,
        cx: &mut Search<'_, S, K, U>,
        pattern: u32,
    ) -> Option<[Value<S::Term>; N]> {
        let start = self.advance(cx, pattern, N)?;
        cx.cells_from(start).first_chunk().copied()
    }
}
