//! The committed modules of the sets in `patterns/`. `cargo xtask gen` writes them, and this file.
#![no_std]
#![forbid(unsafe_code)]

pub mod algebra;
pub mod anf;
pub mod blocks;
pub mod integrate;
pub mod json_queries;
pub mod linalg;
pub mod lists;
pub mod peephole;
pub mod rust_lints;
pub mod script;
pub mod script_lints;
pub mod simplify;
pub mod sql;
pub mod ssa;
