//! Runs the net without generating code.
//!
//! May use: `syntax`, `model`, `net`, `engines::evaluate`.

mod decoded;
pub mod machine;
mod operands;
pub mod tape;
