#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod engine;
mod error;
mod matcher;
mod search;
mod terms;
#[doc(hidden)]
pub mod v1;

pub use error::Error;
pub use matcher::{Matcher, Position};
pub use search::value::{Context, Seq};
pub use search::{Scope, Value};
pub use terms::{Class, Head, Node, Property, Signature, Terms};

/// What `matcher-rt` builds on. Neither users nor generated code may rely on it.
#[doc(hidden)]
pub mod internal {
    pub use crate::engine::{Engine, NO_CUTOFF, Wanted};
    pub use crate::search::{arena, records, scope, sources, work};
    pub use crate::terms::{compare, identifier, print};
}
