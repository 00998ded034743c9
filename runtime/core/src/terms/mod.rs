//! What a term is: the trait that shows a tree to a matcher, the declarations, equality and the canonical text.
//!
//! May use: nothing.
//!
//! Nothing here recurses without a bound. A long traversal keeps its own stack, so that depth cannot overflow the machine's.

pub mod compare;
pub mod identifier;
pub mod normal_form;
pub mod print;
pub mod signature;
pub mod tag;
mod traits;

pub use signature::{Class, Head, Property, Signature};
pub use traits::{Node, Terms};
