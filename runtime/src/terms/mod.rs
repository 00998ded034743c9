//! What a term is: the traits that show a tree to a matcher, the declarations, equality and the canonical text.
//!
//! May use: nothing.
//!
//! Nothing here recurses without a bound. A long traversal keeps its own stack, so that depth cannot overflow the machine's.

pub mod build;
pub mod compare;
pub mod normal_form;
pub mod print;
pub mod signature;
pub mod tag;
mod traits;

pub use build::Build;
pub use signature::{Class, Head, Property, Signature};
pub use traits::{Node, Terms};
