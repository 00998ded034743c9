//! Text as people wrote it: files, the places in them, messages about those places, and the parsers.
//!
//! Nothing here resolves a name or knows a rule of the language beyond its grammar.
//!
//! May use: nothing.

pub mod diagnostic;
pub mod limits;
pub mod lines;
pub mod parse;
pub mod set_file;
pub mod source;
pub mod unicode;
