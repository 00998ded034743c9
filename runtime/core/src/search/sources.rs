//! The methods that a scope has only over a `TreeView` of `matcher-rt`. Inherent methods have to be in their type's crate.

use crate::error::Error;
use crate::search::value::Seq;
use crate::search::{Scope, Value};
use crate::terms::Terms;

/// A view of a user's tree that knows from which node each of its terms was read.
pub trait View: Terms + Sized {
    /// The type of the user's nodes.
    type Tree;
    /// A reference to one.
    type Source;

    fn source_of(&self, term: Self::Term) -> Option<Self::Source>;

    fn to_tree(scope: &Scope<'_, Self>, value: Value<Self::Term>) -> Result<Self::Tree, Error>
    where
        Self::Tree: Clone;
}

/// These methods are for the matches in a `matcher_rt::Tree`.
impl<S: View> Scope<'_, S> {
    /// The node of yours that a variable is bound to.
    ///
    /// It panics for a term that a rule has changed, which only a predicate or a function can meet, and for a node of another
    /// type of a family. [`try_source`](Self::try_source) and the view's own `source` do not.
    pub fn source(&self, term: S::Term) -> S::Source {
        self.terms
            .source_of(term)
            .expect("this is no unchanged node of the subject's type; use `try_source`, or `scope.terms().source`")
    }

    /// The nodes of yours that a sequence variable is bound to, in their order in your tree.
    pub fn sources(&self, sequence: Seq<S::Term>) -> impl Iterator<Item = S::Source> {
        sequence.iter(self).map(|term| self.source(term))
    }

    /// The node of yours that a value is. It is `None` for several operands, a default, and whatever a rule has changed.
    pub fn try_source(&self, value: Value<S::Term>) -> Option<S::Source> {
        self.terms.source_of(value.term()?)
    }

    /// A tree of your type for any value that is a term, such as several operands of an associative head.
    pub fn to_tree(&self, value: Value<S::Term>) -> Result<S::Tree, Error>
    where
        S::Tree: Clone,
    {
        S::to_tree(self, value)
    }
}
