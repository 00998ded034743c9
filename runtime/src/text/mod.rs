//! Reads the text of terms. The generator's parser of patterns shares the lexer.
//!
//! May use: `error`, `terms`.

pub mod lexer;
mod scan;
