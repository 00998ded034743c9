//! The runtime of the matchers that `matcher-gen` generates.
//!
//! - [`Tree`](trait@Tree) lets a matcher rewrite a type of yours. The feature `derive` derives it for an enum.
//! - [`Terms`] shows a tree to a matcher, and [`Build`] lets it rewrite one. [`Store`] implements both.
//! - [`Matcher`] runs a pattern set: a generated module, or an interpreter from the `matcher-gen` crate.
//! - A binding is a term of yours or a [`Value`], which a [`Scope`] reads.
//!
//! ```
//! use matcher_rt::{Signature, Store, Terms};
//!
//! let mut store = Store::new(&Signature::EMPTY);
//! let term = store.parse("f(a, g(1.5, \"text\"))")?;
//! assert_eq!(store.arity(term), 2);
//! assert_eq!(store.print(store.arg(term, 1)), "g(1.5, \"text\")");
//! # Ok::<(), matcher_rt::ParseError>(())
//! ```
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod error;
mod matcher;
mod program;
mod rewrite;
mod search;
mod store;
mod terms;
mod text;
pub mod tree;
#[doc(hidden)]
pub mod v1;

pub use error::{Error, ParseError};
pub use matcher::{Matcher, Position, TreeMatcher};
#[cfg(feature = "derive")]
pub use matcher_rt_derive::Tree;
pub use rewrite::{Step, Strategy};
pub use search::{Context, Scope, Seq, Value};
pub use store::{Checkpoint, Store, Term};
pub use terms::{Build, Class, Head, Node, Property, Signature, Terms};
pub use tree::Tree;

/// What the generator shares with the runtime. Neither users nor generated code may rely on it.
#[doc(hidden)]
pub mod internal {
    pub use crate::rewrite::Profile;
    pub use crate::search::arg_set::ArgSet;
    pub use crate::terms::print::{Layout, write_name};
    pub use crate::text::lexer::{Lexer, Token};
}
