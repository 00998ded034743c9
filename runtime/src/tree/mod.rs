//! Matching and rewriting a type of your own, or of another crate.
//!
//! Derive or implement [`Tree`], and then use [`Matcher::rewrite_in_place`](crate::Matcher::rewrite_in_place),
//! [`Matcher::rewrite_tree`](crate::Matcher::rewrite_tree) and [`Matcher::match_tree`](crate::Matcher::match_tree). They
//! work on a [`TreeView`] of your tree, in which nested associative operators are flattened.
//!
//! <!--
//! | Files | Job |
//! |---|---|
//! | `family`, `by_hand`, `derive/`, `names` | What the view needs of the user's types, and who provides it |
//! | `graph`, `atoms`, `shape` | The terms, and the user's nesting in them |
//! | `sources`, `read`, `finish`, `on_demand` | From the user's nodes to terms |
//! | `view`, `equality`, `build` | `Terms` and `Build` |
//! | `pieces`, `write`, `inherit`, `in_place` | From terms to the user's nodes |
//! | `difference` | The message for a set with other declarations |
//!
//! May use: `terms`.
//! -->

mod atoms;
mod build;
mod by_hand;
#[cfg(feature = "derive")]
#[doc(hidden)]
pub mod derive;
mod difference;
mod equality;
#[cfg_attr(not(feature = "derive"), allow(dead_code))]
mod family;
mod finish;
mod graph;
#[cfg_attr(not(feature = "derive"), allow(dead_code))]
mod in_place;
mod inherit;
mod names;
mod on_demand;
mod pieces;
mod read;
mod shape;
mod sources;
mod view;
mod write;

pub use by_hand::{Args, Parts};
pub(crate) use difference::difference;
pub use graph::TreeTerm;
pub(crate) use in_place::{Rewrite, UseResult};
pub(crate) use read::ReadError;
pub use sources::Relative;
pub(crate) use sources::Sources;
pub(crate) use view::TreeMemory;
pub use view::TreeView;
pub(crate) use write::WriteError;

use alloc::rc::Rc;
use by_hand::{ByHand, Handle};
use matcher_core::{Error, Head, Signature};
use sources::Nodes;

/// A tree that matchers can take apart and put together again.
///
/// For types of your own, derive it with the feature `derive`. For another crate's type, implement it with your
/// module's `Patterns` as `P`. Rust asks for that one type of yours in the `impl`, and it has no other use.
///
/// ```
/// use matcher_rt::Signature;
/// use matcher_rt::tree::{Args, Parts, Top, Tree};
/// # mod rules {
/// #     pub struct Patterns;
/// #     pub static SIGNATURE: matcher_rt::Signature = matcher_rt::Signature::EMPTY;
/// #     pub mod heads { pub const NEG: matcher_rt::Head = matcher_rt::Head(0); }
/// # }
/// # #[derive(Clone, PartialEq, Hash)]
/// # enum Expr { Number(i64), Minus(Box<Expr>), Column(String) }
///
/// impl Tree<rules::Patterns> for Expr {
///     const SIGNATURE: &'static Signature = &rules::SIGNATURE;
///
///     fn take_apart<'a>(&'a self, parts: &mut Parts<'a, '_, Self>) {
///         match self {
///             Expr::Number(value) => parts.int(*value),
///             Expr::Minus(operand) => parts.apply(rules::heads::NEG, [operand]),
///             other => parts.key(other),
///         }
///     }
///
///     fn put_together(top: Top<'_, Self>, args: &mut Args<'_, Self>) -> Option<Self> {
///         match top {
///             Top::Int(value) => Some(Expr::Number(value)),
///             Top::Apply(rules::heads::NEG) => args.take().map(|[operand]| Expr::Minus(Box::new(operand))),
///             _ => None,
///         }
///     }
/// }
/// ```
pub trait Tree<P>: Clone + PartialEq {
    /// The `SIGNATURE` of the generated module.
    const SIGNATURE: &'static Signature;

    /// Says what this node is, and names its children.
    ///
    /// A node of which it says nothing is *opaque*. It equals another only by `==`, and comes back unchanged.
    fn take_apart<'a>(&'a self, parts: &mut Parts<'a, '_, Self>);

    /// Makes a node, or gives `None` if the type cannot hold it.
    ///
    /// If it leaves the many operands of an associative head untaken, it is asked again for each pair, from the left.
    fn put_together(top: Top<'_, Self>, args: &mut Args<'_, Self>) -> Option<Self>;

    /// Whether two nodes that the set does not know are equal apart from their children.
    ///
    /// It may answer false where it cannot tell, as the default does when the children differ.
    fn is_like(&self, other: &Self) -> bool {
        self == other
    }

    // The derive overrides the last two, so nothing calls its `take_apart` and `put_together`.

    /// The nodes of this tree, for a view.
    #[doc(hidden)]
    #[inline]
    fn sources<'a>(&'a self) -> Rc<dyn Sources<'a, Self> + 'a> {
        Nodes::<ByHand<Self>>::new(Handle::new::<P>(self))
    }

    /// Rewrites this tree in place, and tells whether it has changed.
    #[doc(hidden)]
    fn rewrite_by(&mut self, rewrite: impl Rewrite<Self>) -> Result<bool, Error> {
        let changed = in_place::replace(self.sources(), rewrite)?;
        Ok(changed.map(|changed| *self = changed).is_some())
    }
}

/// The node that [`Tree::put_together`] is to make.
#[derive(Debug)]
#[non_exhaustive]
pub enum Top<'a, E> {
    /// An application of this head.
    Apply(Head),
    /// The symbol of this name.
    Symbol(&'a str),
    /// An integer.
    Int(i64),
    /// A float.
    Float(f64),
    /// A string.
    Str(&'a str),
    /// A copy of this node with other children. It was taken apart by [`Parts::unknown`] or [`Parts::wrapper`].
    Like(&'a E),
}

impl<E> Copy for Top<'_, E> {}

impl<E> Clone for Top<'_, E> {
    fn clone(&self) -> Self {
        *self
    }
}
