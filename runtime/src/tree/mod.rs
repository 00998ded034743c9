//! Matching and rewriting a type of your own, or of another crate.
//!
//! Derive or implement [`Tree`], and then use [`Matcher::rewrite_tree`](crate::Matcher::rewrite_tree) and
//! [`Matcher::match_tree`](crate::Matcher::match_tree). They work on a [`TreeView`] of your tree, in which nested
//! associative operators are flattened.
//!
//! <!-- `read` makes the view, `build` and `order` let rules change it, and `write` turns it into the user's type. -->
//! <!--
//! May use: `error`, `terms`, `search`.
//! -->

mod build;
#[doc(hidden)]
pub mod derive;
mod order;
mod parts;
mod read;
mod view;
mod write;

pub use parts::{Args, Parts};
pub use view::{TreeTerm, TreeView};
pub(crate) use write::to_tree_within;

use matcher_core::{Head, Signature};

/// A tree that matchers can take apart and put together again.
///
/// For an enum of your own, derive it with the feature `derive`. For another crate's type, implement it with your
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
