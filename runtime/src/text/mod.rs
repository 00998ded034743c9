//! Reads the text of terms. The generator's parser of patterns shares the lexer.
//!
//! May use: `error`, `terms`.

mod error;
pub mod lexer;
mod scan;

pub use error::ParseError;
