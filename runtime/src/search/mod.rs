//! What generated searches call, and the values that they bind. It reads a tree, and never changes one.
//!
//! May use: `terms`.
//!
//! A search is a nest of loops and tests, generated or interpreted, around one [`Search`], which callers name `cx`.
//!
//! - `state` defines `Search`. It binds variables to a `value`, which a `scope` reads and the `arena` holds.
//! - `report` hands matches over.
//! - `arg_set` and `arg_ops` keep track of which arguments of a commutative application are still to be matched.
//! - `pick`, `split` and `descend` are loops: over one argument, over several at once, and over subterms.
//! - `lookup`, `groups` and `overlap` keep long lists from costing quadratic or exponential time.
//! - `assign` ends hopeless searches, and `tables` and `seen` avoid repeating work, by means of the `memo`.
//! - `places` lets tables be remembered in a tree that cannot identify its terms.
//! - `builtins` and `free_of` have the functions that guards call, and `occurrences` is an index for the latter.
//! - `exchange` reads two arguments that commute in either order.
//! - `solutions` matches a term that a guard has computed, which `value_tree` shows as a tree.
//! - `suspend` keeps values valid while a rule's condition is rewritten.
//! - `work` keeps the search within its limit, and `comparing` charges for equality and hashing.
//!
//! A loop is not an `Iterator`, because its body needs the `Search` too. Its `next` takes the search and `pattern`, the
//! earliest pattern that the body can match, and gives `None` as soon as [`Search::go`] says to stop.

pub mod arena;
mod arg_ops;
pub mod arg_set;
mod assign;
pub mod builtins;
mod comparing;
pub mod descend;
mod exchange;
pub mod free_of;
pub mod groups;
pub mod lookup;
mod memo;
pub mod occurrences;
mod overlap;
pub mod pick;
mod places;
pub mod report;
mod scope;
pub mod seen;
pub mod solutions;
pub mod split;
mod state;
pub mod suspend;
pub mod tables;
pub mod value;
pub mod value_tree;
pub mod work;

pub use scope::{HUGE_ARITY, Scope};
pub use state::{DynSearch, Orders, Search, Sink};
pub use value::{Context, Seq, Value};
