//! Runs a set without generating code: `interpret` runs the net, and `one_to_one` is the plain oracle.
//!
//! May use: `syntax`, `model`, `check`, `net`, `engines::evaluate`, `engines::interpret`, `engines::one_to_one`.

pub mod answers;
pub mod evaluate;
mod found;
mod interpret;
pub mod one_to_one;
mod program;

pub use evaluate::hooks::Hooks;
pub use found::Match;
pub use program::Interpreter;
