//! The searches that only this crate has, so a set that needs one cannot use `matcher-core` alone.
//!
//! May use: `parts`.
//!
//! - `sink` hands a match over as an array of values, for rewriting and for the interpreters.
//! - `descend` is the loop over subterms.
//! - `solutions` matches a term that a guard has computed, which `value_tree` shows as a tree.
//! - `conjuncts` has what guards and conditions ask of a scope.
//! - `suspend` keeps values valid while a rule's condition is rewritten.

pub mod conjuncts;
pub mod copies;
pub mod descend;
pub mod sink;
pub mod solutions;
pub mod suspend;
pub mod value_tree;
