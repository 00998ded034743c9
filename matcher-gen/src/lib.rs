//! Compiles sets of term patterns into Rust, and interprets sets that are only known at run time.
//!
//! Most users run the `matcher-gen` command and commit the module that it writes, which needs only `matcher-core`
//! or `matcher-rt`. Use this library instead to generate from a build script, or to match without generating code.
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
// The lower layers offer a few things that only the command line uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code))]

mod check;
#[cfg(feature = "cli")]
mod cli;
mod emit;
mod engines;
#[cfg(feature = "cli")]
mod inspect;
#[allow(missing_docs)]
mod model;
mod module_file;
mod net;
mod pipeline;
mod routines;
mod syntax;

pub use check::subjects::read_subjects;
pub use engines::{Hooks, Interpreter, Match};
pub use pipeline::Set;
pub use syntax::diagnostic::Error;

/// What the binary and the repository's own tools use. It changes without notice.
#[doc(hidden)]
pub mod internal {
    pub use crate::check::subjects::SubjectReader;
    #[cfg(feature = "cli")]
    pub use crate::cli::*;
    pub use crate::engines::answers::*;
    pub use crate::syntax::source::Source;

    /// The checked set.
    pub mod model {
        pub use crate::model::{display, expression::*, pattern::*, set::*};
    }
}
