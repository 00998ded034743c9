//! The discrimination net, and how a set becomes one: `plan` lowers each pattern alone, and `optimise` merges them.
//!
//! May use: `syntax`, `model`.

mod nodes;
pub mod optimise;
pub mod plan;

pub use nodes::*;
