//! What generated modules call. Committed modules depend on it, so it only ever grows.
//!
//! May use: `terms`, `search`, `program`.

pub use crate::program::Program;
pub use crate::program::builder::Builder;
pub use crate::program::machine::{Machine, Next, labels};
pub use crate::search::arg_set::ArgSet as Bag;
pub use crate::search::builtins::{
    arithmetic, free_of, in_class, is_number, order, order_of_atoms, remainder, shift_left, shift_right, sum,
};
pub use crate::search::descend::Descend;
pub use crate::search::groups::SHORT_LIST;
pub use crate::search::lookup::{ListPlace, Lookup};
pub use crate::search::pick::Pick;
pub use crate::search::report::{AsValues, MatchSink, Matched, bindings, optional, patterns, same_match};
pub use crate::search::seen::Worklist;
pub use crate::search::solutions::{Collector, Solutions, Subpattern};
pub use crate::search::split::{Share, Split};
pub use crate::search::tables::{Edges, Rows, Table, TableRows, table};
pub use crate::search::value::{int, of, sparse};
pub use crate::search::value_tree::ValueTree;
pub use crate::search::{DynSearch, Orders, Search, Sink};
pub use crate::terms::signature::{Addition, ClassEntry, Identity, Laws, Name, Operation, SymbolEntry};
pub use crate::terms::tag;
pub use alloc::vec::Vec;

/// Goes up by one with each addition that generated code uses.
pub const LEVEL: u32 = 3;

/// Each generated module evaluates this at compile time.
pub const fn require(level: u32) {
    assert!(level <= LEVEL, "this generated module needs a newer matcher-rt; update that dependency");
}
