//! The methods of `Matcher` that take a user's `Tree`.

use super::Matcher;
use super::lending::Rewriting;
use crate::program::Program;
use crate::rewrite::Strategy;
use crate::tree::{Tree, TreeTerm, TreeView};
use core::hash::Hash;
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
        self.rewrite_view(tree.sources(), strategy, |scope, result, _, most_nodes| {
            scope.terms.write(scope, Value::of(result), most_nodes)
        })
    }

    /// As [`rewrite_tree`](Self::rewrite_tree), but it changes the tree itself, and tells whether a rule has applied.
    ///
    /// The nodes of a derived tree that survive stay where they are, or are moved. After an error the tree is as it was.
    pub fn rewrite_in_place(&mut self, tree: &mut E, strategy: Strategy) -> Result<bool, Error> {
        let result = tree.rewrite_by(Rewriting { matcher: self, strategy });
        result.map_err(|error| if error == Error::ForeignSignature { self.mismatch() } else { error })
    }

    /// Says which of your interned names are the symbols that the set declares. `intern` is called once for each symbol.
    ///
    /// It holds for the names of the type `N` in all later calls, so call it again for a tree of another interner.
    pub fn tie_names<N: Eq + Hash + Send + Sync + 'static>(&mut self, intern: impl FnMut(&str) -> N) {
        self.trees.get_or_insert_default().names.tie(E::SIGNATURE, intern);
    }

    /// Calls `visit` with each match at the top of a tree, in no particular order, until it breaks.
    ///
    /// [`Scope::source`] leads from a binding to your node.
    pub fn match_tree<'a>(
        &mut self,
        tree: &'a E,
        mut visit: impl FnMut(TreeMatch<'a, P, E>, &mut Scope<'_, TreeView<'a, E>>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.search_view(tree, |matcher, view, root| {
            matcher.for_each(view, root, |found, scope| {
                if view.read_error().is_none() { visit(found, scope) } else { ControlFlow::Break(()) }
            })
        })
    }

    /// Calls `visit` with each match anywhere in a tree and with the node that matched, parents first, until it breaks.
    ///
    /// In a family, where that node has another type, it gets the nearest one around it that has the type `E`.
    pub fn match_tree_anywhere<'a>(
        &mut self,
        tree: &'a E,
        mut visit: impl FnMut(TreeMatch<'a, P, E>, &'a E, &mut Scope<'_, TreeView<'a, E>>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.match_family_anywhere(tree, |found, term, scope| visit(found, scope.terms.enclosing_subject(term), scope))
    }

    /// As [`match_tree_anywhere`](Self::match_tree_anywhere), with the term that matched, whatever its type.
    ///
    /// [`TreeView::source`] leads from that to your node.
    pub fn match_family_anywhere<'a>(
        &mut self,
        tree: &'a E,
        mut visit: impl FnMut(TreeMatch<'a, P, E>, TreeTerm, &mut Scope<'_, TreeView<'a, E>>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.search_view(tree, |matcher, view, root| {
            matcher.for_each_anywhere(view, root, |found, at, scope| {
                if view.read_error().is_none() { visit(found, at.term, scope) } else { ControlFlow::Break(()) }
            })
        })
    }

    /// Gives what `read` makes of a match of the earliest pattern that matches the top of a tree.
    pub fn first_tree_match<'a, R>(
        &mut self,
        tree: &'a E,
        read: impl FnOnce(TreeMatch<'a, P, E>, &mut Scope<'_, TreeView<'a, E>>) -> R,
    ) -> Result<Option<R>, Error> {
        self.search_view(tree, |matcher, view, root| {
            let found = matcher.first_match(view, root)?.filter(|_| view.read_error().is_none());
            Ok(found.map(|found| read(found, &mut matcher.scope(view))))
        })
    }
}
