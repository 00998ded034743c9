//! What generated searches call, and the values that they bind. It reads a tree, and never changes one.
//!
//! May use: `error`, `terms`.
//!
//! A search is a nest of loops and tests, generated or interpreted, around one [`Search`], which callers name `cx`.
//!
//! - `state` defines `Search`. It binds variables to a `value`, which a `scope` reads and the `arena` holds.
//! - `report` hands matches over.
//! - `arg_set` and `arg_ops` keep track of which arguments of a commutative application are still to be matched.
//! - `work` keeps the search within its limit, and `comparing` charges for equality and hashing.
//! - `memo` and `records` are what the arena holds for the searches that only some sets need.
//! - `sources` leads from a value to the user's own node.
//!
//! Those searches are the `parts` of `matcher-rt`, which the generator copies into a module that needs them.

pub mod arena;
mod arg_ops;
pub mod arg_set;
mod comparing;
pub mod memo;
pub mod records;
pub mod report;
pub mod scope;
pub mod sources;
pub mod state;
pub mod value;
pub mod work;

pub use scope::Scope;
pub use state::Search;
pub use value::Value;
