//! The methods of `Matcher` that take a user's `Tree`.
//!
//! A view borrows the tree, but a matcher outlives any one tree. So each call makes a matcher for its own view, which
//! borrows the program and the memory of the lasting one. The memory holds only indices, and so has no lifetime.

use super::Matcher;
use crate::program::Program;
use crate::program::borrowed::Borrowed;
use crate::rewrite::Strategy;
use crate::tree::{Tree, TreeView, to_tree_within};
use core::mem::swap;
use core::ops::ControlFlow;
use matcher_core::{Error, Scope, Value};

/// The type of a matcher for trees of the type `E`, for when you keep one in a field. `P` is a module's `Patterns`.
pub type TreeMatcher<P, E> = Matcher<P, TreeView<'static, E>>;

/// A match of the program `P` in a tree of the type `E`.
type TreeMatch<'a, P, E> = <P as Program<TreeView<'a, E>>>::Match;

impl<P: for<'a> Program<TreeView<'a, E>>, E: Tree<P>> Matcher<P, TreeView<'_, E>> {
    /// Applies rules to a tree until none applies, and gives the result as a new tree.
    ///
    /// What no rule has touched keeps its shape. The operands that a rule carries over keep their order.
    pub fn rewrite_tree(&mut self, tree: &E, strategy: Strategy) -> Result<E, Error> {
        let (mut view, root) = TreeView::read::<P>(tree, true);
        self.lend(|matcher| {
            let result = matcher.rewrite(&mut view, root, strategy)?;
            let size_limit = matcher.rewriter.as_ref().and_then(|rewriter| rewriter.size_limit);
            to_tree_within(&matcher.scope(&view), Value::of(result), size_limit)
        })
    }

    /// Calls `visit` with each match at the top of a tree, in no particular order, until it breaks.
    ///
    /// [`Scope::source`] leads from a binding to your node.
    pub fn match_tree<'a>(
        &mut self,
        tree: &'a E,
        visit: impl FnMut(TreeMatch<'a, P, E>, &mut Scope<'_, TreeView<'a, E>>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let (view, root) = TreeView::read::<P>(tree, false);
        self.lend(|matcher| matcher.for_each(&view, root, visit))
    }

    /// Calls `visit` with each match anywhere in a tree and with the node that matched, parents first, until it breaks.
    pub fn match_tree_anywhere<'a>(
        &mut self,
        tree: &'a E,
        mut visit: impl FnMut(TreeMatch<'a, P, E>, &'a E, &mut Scope<'_, TreeView<'a, E>>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let (view, root) = TreeView::read::<P>(tree, false);
        self.lend(|matcher| {
            matcher.for_each_anywhere(&view, root, |found, at, scope| visit(found, scope.source(at.term), scope))
        })
    }

    /// Gives what `read` makes of a match of the earliest pattern that matches the top of a tree.
    pub fn first_tree_match<'a, R>(
        &mut self,
        tree: &'a E,
        read: impl FnOnce(TreeMatch<'a, P, E>, &mut Scope<'_, TreeView<'a, E>>) -> R,
    ) -> Result<Option<R>, Error> {
        let (view, root) = TreeView::read::<P>(tree, false);
        self.lend(|matcher| Ok(matcher.first_match(&view, root)?.map(|found| read(found, &mut matcher.scope(&view)))))
    }

    /// Runs `call` with a matcher for views that last for `'a`, which has this one's program, memory and limits.
    #[inline]
    fn lend<'a, R>(&mut self, call: impl FnOnce(&mut Matcher<Borrowed<'_, P>, TreeView<'a, E>>) -> R) -> R
    where
        E: 'a,
    {
        let mut lent = Matcher::new(Borrowed(&self.core.engine.program.0));
        lent.core.engine.set_work_limit(self.core.engine.work_limit());
        let mut exchange_memory = |lent: &mut Matcher<Borrowed<'_, P>, TreeView<'a, E>>| {
            swap(&mut lent.core.engine.arena, &mut self.core.engine.arena);
            swap(&mut lent.rewriter, &mut self.rewriter);
        };
        exchange_memory(&mut lent);
        let result = call(&mut lent);
        exchange_memory(&mut lent);
        result
    }
}
