//! Runs one call on the view of a user's tree.
//!
//! A view borrows the tree, but a matcher outlives any one tree. So each call makes its own view, and lends it the matcher's
//! memory. That holds only indices, and so has no lifetime.

use super::Matcher;
use crate::program::Program;
use crate::program::borrowed::Borrowed;
use crate::program::engine::Engine;
use crate::rewrite::{RewriteMode, Strategy};
use crate::terms::Build;
use crate::tree::{
    ReadError, Rewrite, Sources, Tree, TreeMemory, TreeTerm, TreeView, UseResult, WriteError, difference,
};
use alloc::boxed::Box;
use alloc::format;
use alloc::rc::Rc;
use alloc::vec::Vec;
use core::mem::swap;
use matcher_core::internal::work::NO_WORK_LIMIT;
use matcher_core::{Error, Scope};

/// A view that gives its memory back even if a hook panics, since that has the tied names.
struct Loan<'m, 'a, E> {
    view: TreeView<'a, E>,
    home: &'m mut Option<Box<TreeMemory>>,
    work_limit: u64,
}

impl<'m, 'a, E> Loan<'m, 'a, E> {
    #[inline(always)]
    fn new<P>(home: &'m mut Option<Box<TreeMemory>>, sources: Rc<dyn Sources<'a, E> + 'a>, work_limit: i64) -> Self
    where
        E: Tree<P>,
    {
        let most_nodes = work_limit.try_into().unwrap_or(usize::MAX);
        let view = TreeView::new(E::SIGNATURE, sources, home.take().unwrap_or_default(), most_nodes);
        Self { view, home, work_limit: work_limit as u64 }
    }

    /// Fails if the view has not been able to read all that it was asked for.
    #[inline]
    fn check_reading(&self) -> Result<(), Error> {
        match self.view.read_error() {
            None => Ok(()),
            Some(ReadError::WorkLimit) => Err(self.work_limit_error()),
            Some(ReadError::Untied(name)) => Err(Error::tree_mismatch(format!(
                "the set declares symbols, but the names of the type `{name}` are not tied to them; \
                 call the matcher's `tie_names`"
            ))),
        }
    }

    /// The error for reading or writing too many nodes, which is no pattern's fault.
    #[cold]
    fn work_limit_error(&self) -> Error {
        Error::work_limit(self.work_limit, None, Vec::new(), Vec::new())
    }
}

impl<E> Drop for Loan<'_, '_, E> {
    #[inline]
    fn drop(&mut self) {
        *self.home = self.view.take_memory();
    }
}

impl<P: for<'a> Program<TreeView<'a, E>>, E: Tree<P>> Matcher<P, TreeView<'_, E>> {
    /// Runs `search` with a view that reads on demand, its root, and a matcher that has this one's program and memory.
    #[inline]
    pub(super) fn search_view<'a, R>(
        &mut self,
        tree: &'a E,
        search: impl FnOnce(&mut Matcher<Borrowed<'_, P>, TreeView<'a, E>>, &TreeView<'a, E>, TreeTerm) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let sources = tree.sources();
        self.check_declarations(&*sources)?;
        let engine = &mut self.core.engine;
        let mut loan = Loan::new::<P>(&mut self.trees, sources, engine.work_limit());
        let root = loan.view.unread_root();

        let work_limit = engine.work_limit();
        let mut lent = Matcher::new(Borrowed(&engine.program.0));
        swap(&mut lent.core.engine.arena, &mut engine.arena);
        lent.core.engine.set_work_limit(work_limit);
        let result = search(&mut lent, &loan.view, root);
        swap(&mut lent.core.engine.arena, &mut engine.arena);
        loan.check_reading().and(result)
    }

    /// Rewrites a whole tree, and has `write` make the result.
    ///
    /// That is told whether anything has changed, and how many more nodes than the tree it may make.
    #[inline]
    pub(super) fn rewrite_view<'a, R>(
        &mut self,
        sources: Rc<dyn Sources<'a, E> + 'a>,
        strategy: Strategy,
        write: impl FnOnce(&Scope<'_, TreeView<'a, E>>, TreeTerm, bool, u64) -> Result<R, WriteError>,
    ) -> Result<R, Error>
    where
        E: 'a,
    {
        self.check_declarations(&*sources)?;
        let work_limit = self.core.engine.work_limit();
        let mut loan = Loan::new::<P>(&mut self.trees, sources, work_limit);
        let root = loan.view.read_all();
        loan.check_reading()?;

        let (program, arena) = (&self.core.engine.program.0, &mut self.core.engine.arena);
        arena.reset();
        arena.refuel(work_limit);
        let engine = Engine { program, scratch: &mut Default::default(), arena };
        let rewriter = self.rewriter.get_or_insert_default();
        let result = rewriter.rewrite(engine, &mut loan.view, root, strategy, RewriteMode::Normalise)?.term;
        let result = loan.view.in_place_of(root, result);

        // Nothing that describes an error may be cut short by what the rewrite has used.
        if arena.has_work_limit() {
            arena.refuel(NO_WORK_LIMIT);
        }
        let size_limit = rewriter.size_limit.unwrap_or(u64::MAX);
        let written =
            write(&Scope { terms: &loan.view, arena }, result, result != root, size_limit.min(loan.work_limit));
        written.map_err(|error| match error {
            WriteError::TooLarge if loan.work_limit < size_limit => loan.work_limit_error(),
            error => error.explain(size_limit, |rule| Some(program.name(rule).into())),
        })
    }

    #[inline(always)]
    fn check_declarations<'a>(&self, sources: &dyn Sources<'a, E>) -> Result<(), Error> {
        if self.core.engine.program.fingerprint() == E::SIGNATURE.fingerprint() {
            return Ok(());
        }
        // Released programs may wait for `ForeignSignature`, but none of them has a family.
        Err(if sources.has_kinds() { self.mismatch() } else { Error::ForeignSignature })
    }

    /// The error for a set whose declarations are not those of the tree.
    #[cold]
    pub(super) fn mismatch(&self) -> Error {
        let of_rules = self.core.engine.program.signature();
        of_rules.map_or(Error::ForeignSignature, |of_rules| Error::tree_mismatch(difference(E::SIGNATURE, of_rules)))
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
        self.matcher.rewrite_view(sources, self.strategy, |scope, result, has_changed, most_nodes| {
            if has_changed { use_result(scope, result, most_nodes) } else { Ok(()) }
        })
    }
}
