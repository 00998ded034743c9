//! Compiles sets of term patterns into Rust, and interprets sets that are only known at run time.
//!
//! Most users run the `matcher-gen` command and commit the module that it writes, which needs only the `matcher-rt`
//! crate. Use this library instead to generate from a build script, or to match without generating code.
//!
//! ```
//! use matcher_gen::{Hooks, Set};
//! use matcher_rt::{Store, Terms};
//!
//! let set = Set::from_ron(r#"(
//!     operations: { "Add": (associative: true, commutative: true), "Neg": (arity: 1) },
//!     patterns: [(name: "cancel", pattern: "Add(?x, Neg(?x), ?rest*)")],
//! )"#)?;
//! let mut store = Store::new(set.signature());
//! let subject = store.parse("Add(Neg(a), b, a)")?;
//!
//! let mut matcher = set.matcher(Hooks::new())?;
//! let found = matcher.first_match(&store, subject)?.unwrap();
//! assert_eq!(found.name(), "cancel");
//! assert_eq!(matcher.scope(&store).print(found.get("rest").unwrap()), "[b]");
//!
//! assert!(set.generate().contains("pub enum Match<T>"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod check;
mod cli;
mod diagnostic;
mod display;
mod emit;
mod evaluate;
mod explain;
mod expression;
mod generate;
mod graph;
mod hooks;
mod interpret;
mod limits;
mod lint;
mod load;
mod net;
mod one_to_one;
mod optimise;
mod parse;
mod pattern;
mod plan;
mod replacement;
mod set;
mod source;
mod subjects;

pub use diagnostic::Error;
pub use hooks::Hooks;
pub use interpret::{Interpreter, Match};
pub use set::Set;
pub use subjects::read_subjects;

/// What the binary and the repository's own tools use. It changes without notice.
#[doc(hidden)]
pub mod internal {
    pub use crate::cli::{answers::*, args::*, jobs::*, main, report};
    pub use crate::source::Source;
}
