//! What generated modules call. Committed modules depend on it, so it only ever grows.
//!
//! May use: `terms`, `search`, `engine`.

pub use crate::engine::{CoreModule, Program};
pub use crate::search::arg_set::ArgSet as Bag;
pub use crate::search::report::{MatchSink, Matched, bindings, optional, patterns, same_match};
pub use crate::search::state::{Orders, Search, Table, TableRows, in_class, is_number, table};
pub use crate::search::value::{int, of, sparse};
pub use crate::terms::signature::{Addition, ClassEntry, Identity, Laws, Name, Operation, SymbolEntry};
pub use crate::terms::tag;
pub use alloc::vec::Vec;

/// What the helpers in a module call. Their sources are in `parts` of `matcher-rt`.
pub mod for_parts {
    pub use crate::search::arena::{Arena, WORK_PER_KEPT_VALUE};
    pub use crate::search::arg_set::{ArgSet, ArgSets};
    pub use crate::search::memo::{self, MemoKey};
    pub use crate::search::records::{Edge, FirstRow, Occurrences, Places};
    pub use crate::search::value::Form;
    pub use crate::search::work::ARGS_PER_UNIT_OF_WORK;
    pub use crate::terms::compare::{mix, pair_of, same_args_in_any_order};
}

/// Goes up by one with each addition that generated code uses. The core began at 4, and counts as `matcher-rt` does.
pub const LEVEL: u32 = 5;

/// Each generated module evaluates this at compile time.
pub const fn require(level: u32) {
    assert!(level <= LEVEL, "this generated module needs a newer matcher-core; update that dependency");
}
