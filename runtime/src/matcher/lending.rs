//! Runs one call on the view of a user's tree.
//!
//! A view borrows the tree, but a matcher outlives any one tree. So each call makes a matcher for its own view, which
//! borrows the program and the memory of the lasting one. The memory holds only indices, and so has no lifetime.

use super::Matcher;
use crate::program::Program;
use crate::program::borrowed::Borrowed;
use crate::rewrite::{Rewriter, Strategy};
use crate::tree::{
    ReadError, Rewrite, Sources, Tree, TreeMemory, TreeTerm, TreeView, UseResult, WriteError, difference,
};
use alloc::boxed::Box;
use alloc::format;
use alloc::rc::Rc;
use alloc::vec::Vec;
use core::mem::swap;
use matcher_core::{Error, Scope};

/// The matcher for one view.
pub(super) type Lent<'p, 'a, P, E> = Matcher<Borrowed<'p, P>, TreeView<'a, E>>;

/// Gives back what holds the user's settings, even if a hook panics.
struct Loan<'p, 'a, P: Program<TreeView<'a, E>>, E> {
    matcher: Lent<'p, 'a, P, E>,
    view: TreeView<'a, E>,
    rewriter: &'p mut Option<Box<Rewriter<TreeTerm>>>,
    trees: &'p mut Option<Box<TreeMemory>>,
}

impl<'a, P: Program<TreeView<'a, E>>, E> Drop for Loan<'_, 'a, P, E> {
    #[inline]
    fn drop(&mut self) {
        swap(self.rewriter, &mut self.matcher.rewriter);
        *self.trees = self.view.take_memory();
    }
}

impl<P: for<'a> Program<TreeView<'a, E>>, E: Tree<P>> Matcher<P, TreeView<'_, E>> {
    /// Runs `call` with a view of the sources, and a matcher for it that has this one's program, memory and limits.
    #[inline]
    pub(super) fn lend<'a, R>(
        &mut self,
        sources: Rc<dyn Sources<'a, E> + 'a>,
        call: impl FnOnce(&mut Lent<'_, 'a, P, E>, &mut TreeView<'a, E>) -> Result<R, Error>,
    ) -> Result<R, Error>
    where
        E: 'a,
    {
        if self.core.engine.program.fingerprint() != E::SIGNATURE.fingerprint() {
            // Released programs may wait for `ForeignSignature`, but none of them has a family.
            return Err(if sources.has_kinds() { self.mismatch() } else { Error::ForeignSignature });
        }
        let Self { core, rewriter, trees } = self;
        let work_limit = core.engine.work_limit();
        let most_nodes = work_limit.try_into().unwrap_or(usize::MAX);
        let view = TreeView::new(E::SIGNATURE, sources, trees.take().unwrap_or_default(), most_nodes);
        let mut loan = Loan { matcher: Matcher::new(Borrowed(&core.engine.program.0)), view, rewriter, trees };
        swap(loan.rewriter, &mut loan.matcher.rewriter);
        swap(&mut loan.matcher.core.engine.arena, &mut core.engine.arena);
        loan.matcher.core.engine.set_work_limit(work_limit);

        let result = call(&mut loan.matcher, &mut loan.view);
        let result = match loan.view.read_error() {
            Some(error) => Err(loan.matcher.read_error(error)),
            None => result,
        };
        swap(&mut loan.matcher.core.engine.arena, &mut core.engine.arena);
        result
    }

    /// The error for a set whose declarations are not those of the tree.
    #[cold]
    pub(super) fn mismatch(&self) -> Error {
        let of_rules = self.core.engine.program.signature();
        of_rules.map_or(Error::ForeignSignature, |of_rules| Error::tree_mismatch(difference(E::SIGNATURE, of_rules)))
    }
}

impl<'a, P: Program<TreeView<'a, E>>, E> Lent<'_, 'a, P, E> {
    #[cold]
    fn read_error(&mut self, error: ReadError) -> Error {
        match error {
            ReadError::WorkLimit => self.work_limit_error(),
            ReadError::Untied(name) => Error::tree_mismatch(format!(
                "the set declares symbols, but the names of the type `{name}` are not tied to them; \
                 call the matcher's `tie_names`"
            )),
        }
    }

    /// The error for reading or writing too many nodes, which is no pattern's fault.
    #[cold]
    fn work_limit_error(&mut self) -> Error {
        let engine = &mut self.core.engine;
        engine.arena.refuel(engine.work_limit());
        engine.work_limit_error(Vec::new(), Vec::new())
    }

    /// Rewrites the whole of a view, and has `write` make the result from at most so many new nodes.
    ///
    /// `write` is also told whether anything has changed.
    #[inline]
    pub(super) fn rewrite_view<R>(
        &mut self,
        view: &mut TreeView<'a, E>,
        strategy: Strategy,
        write: impl FnOnce(&Scope<'_, TreeView<'a, E>>, TreeTerm, bool, u64) -> Result<R, WriteError>,
    ) -> Result<R, Error> {
        let root = view.read_all();
        if let Some(error) = view.read_error() {
            return Err(self.read_error(error));
        }
        let result = self.rewrite(view, root, strategy)?;
        let result = view.in_place_of(root, result);

        let work_limit = self.core.engine.work_limit() as u64;
        let size_limit = self.rewriter.as_ref().and_then(|rewriter| rewriter.size_limit).unwrap_or(u64::MAX);
        write(&self.scope(view), result, result != root, work_limit.min(size_limit)).map_err(|error| match error {
            WriteError::TooLarge if work_limit < size_limit => self.work_limit_error(),
            error => error.explain(size_limit, |rule| Some(self.core.engine.program.name(rule).into())),
        })
    }
}

/// A matcher with a strategy.
pub(super) struct Rewriting<'m, 'v, P: for<'a> Program<TreeView<'a, E>>, E> {
    pub matcher: &'m mut Matcher<P, TreeView<'v, E>>,
    pub strategy: Strategy,
}

impl<P: for<'a> Program<TreeView<'a, E>>, E: Tree<P>> Rewrite<E> for Rewriting<'_, '_, P, E> {
    #[inline]
    fn run<'a>(self, sources: Rc<dyn Sources<'a, E> + 'a>, use_result: UseResult<'_, 'a, E>) -> Result<(), Error>
    where
        E: 'a,
    {
        self.matcher.lend(sources, |matcher, view| {
            matcher.rewrite_view(view, self.strategy, |scope, result, has_changed, most_nodes| {
                if has_changed { use_result(scope, result, most_nodes) } else { Ok(()) }
            })
        })
    }
}
