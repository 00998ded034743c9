//! Runs a set without generating code: `interpret` runs the net, and `one_to_one` is the plain oracle.
//!
//! Both use `evaluate` for guards and `bodies` for rules, and both reach the user as an [`Interpreter`]. `answers` turns
//! the matches of any engine, generated code included, into text that can be printed and compared.
//!
//! May use: `syntax`, `model`, `check`, `net`, `routines`, `engines::evaluate`, `engines::interpret`, `engines::one_to_one`.

pub mod answers;
mod bodies;
pub mod evaluate;
mod found;
mod interpret;
pub mod one_to_one;
mod program;
mod raw;
mod resolve;
pub mod scope;
mod subpatterns;
pub mod unsupplied;

pub use evaluate::hooks::Hooks;
pub use found::Match;
pub use program::Interpreter;
