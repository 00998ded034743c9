#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod matcher;
mod old_modules;
mod old_routines;
mod parts;
mod program;
mod rewrite;
mod search;
mod store;
mod terms;
mod text;
pub mod tree;
#[doc(hidden)]
pub mod v1;

pub use matcher::{Matcher, TreeMatcher};
#[doc(inline)]
pub use matcher_core::{Class, Context, Error, Head, Node, Position, Property, Scope, Seq, Signature, Terms, Value};
#[cfg(feature = "derive")]
pub use matcher_rt_derive::Tree;
pub use rewrite::{Step, Strategy};
pub use store::{Checkpoint, Store, Term};
pub use terms::Build;
pub use text::ParseError;
pub use tree::Tree;

/// What the generator shares with the runtime. Neither users nor generated code may rely on it.
#[doc(hidden)]
pub mod internal {
    pub use crate::parts::SOURCES as PARTS;
    pub use crate::parts::tables::{edges_by, rows_by};
    pub use crate::program::borrowed::Borrowed;
    pub use crate::rewrite::Profile;
    pub use crate::rewrite::agenda::routine::LONG_LIST;
    pub use crate::search::sink::{found, found_once, found_with_defaults};
    pub use crate::terms::build::identity_node;
    pub use crate::text::lexer::{Lexer, Token};
    pub use matcher_core::internal::print::{Layout, write_name};
    pub use matcher_core::v1::for_parts::ArgSet;
}
