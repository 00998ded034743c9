//! The committed modules of the sets in `patterns/`. `cargo xtask gen` writes them, and this file.
#![no_std]
#![forbid(unsafe_code)]

pub mod anf;
pub mod linalg;
pub mod lists;
