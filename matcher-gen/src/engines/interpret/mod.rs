//! Runs the net without generating code.
//!
//! `tape` flattens the net into a list of instructions, and `machine` runs it. The commonest instructions are decoded
//! in advance and run in the tight loop of `decoded`. The others read their node of the net: `steps` and `loops` carry
//! it out, and `operands` evaluates its operands.
//!
//! May use: `syntax`, `model`, `net`, `engines::evaluate`.

mod decoded;
mod loops;
pub mod machine;
mod operands;
mod steps;
pub mod tape;
