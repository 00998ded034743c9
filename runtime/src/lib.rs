//! The runtime of the matchers that `matcher-gen` generates.
//!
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

mod arena;
mod assign;
mod bag;
mod builtins;
mod compare;
mod construct;
mod error;
mod knowledge;
mod lexer;
mod lists;
mod matcher;
mod memo;
mod parse;
mod print;
mod rewrite;
mod scope;
mod search;
mod seen;
mod signature;
mod split;
mod store;
mod tables;
mod terms;
mod value;

pub use error::{Error, ParseError};
pub use matcher::{Matcher, Position};
pub use rewrite::{Step, Strategy};
pub use scope::Scope;
pub use signature::{Class, Head, Property, Signature};
pub use store::{Checkpoint, Store, Term};
pub use terms::{Build, Node, Terms};
pub use value::{Context, Seq, Value};

/// What generated modules call. Committed modules depend on it, so it only ever grows.
#[doc(hidden)]
pub mod v1 {
    pub use crate::bag::Bag;
    pub use crate::builtins::{free_of, in_class, order, remainder, sum};
    pub use crate::construct::Builder;
    pub use crate::lists::{Descend, Pick};
    pub use crate::matcher::Program;
    pub use crate::search::{DynSearch, Search, Sink};
    pub use crate::seen::Worklist;
    pub use crate::signature::{ClassEntry, Laws, Name, Operation, SymbolEntry};
    pub use crate::split::{Share, Split};
    pub use crate::tables::{Edges, Rows};
    pub use crate::terms::tag;
    pub use crate::value::{int, of, sparse};
    pub use alloc::vec::Vec;

    /// Goes up by one with each addition that generated code uses.
    pub const LEVEL: u32 = 1;

    /// Each generated module evaluates this at compile time.
    pub const fn require(level: u32) {
        assert!(level <= LEVEL, "this generated module needs a newer matcher-rt; update that dependency");
    }
}

/// What the generator shares with the runtime. Neither users nor generated code may rely on it.
#[doc(hidden)]
pub mod internal {
    pub use crate::lexer::{Lexer, Token};
    pub use crate::print::{Layout, write_name};
}
