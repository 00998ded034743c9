//! What rewriting adds to the core's terms: a way to make them.
//!
//! May use: nothing.

pub mod build;

pub use build::Build;
