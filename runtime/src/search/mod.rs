//! What generated searches call, and the values that they bind. It reads a tree, and never changes one.
//!
//! May use: `terms`.

pub mod arena;
pub mod arg_set;
mod assign;
pub mod builtins;
pub mod lists;
mod memo;
mod scope;
pub mod seen;
pub mod split;
mod state;
pub mod tables;
pub mod value;

pub use scope::Scope;
pub use state::{DynSearch, Search, Sink};
pub use value::{Context, Seq, Value};
