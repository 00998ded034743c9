//! What generated modules call. Committed modules depend on it, so it only ever grows.
//!
//! May use: `parts`, `search`, `program`, `rewrite`, `old_modules`, `old_routines`.

pub use crate::parts::assign::can_assign;
pub use crate::parts::copies::repeated;
pub use crate::parts::exchange::{exchanged, exchanged_run, exchanged_slice, exchanged_term, order_count};
pub use crate::parts::free_args::{free_args, holders};
pub use crate::parts::free_of::free_of;
pub use crate::parts::groups::SHORT_LIST;
pub use crate::parts::heads::{bit, has_heads, heads_in};
pub use crate::parts::lookup::{ListPlace, Lookup, lookup};
pub use crate::parts::numbers::{arithmetic, order, order_of_atoms, remainder, shift_left, shift_right, sum};
pub use crate::parts::overlap::overlap;
pub use crate::parts::pick::Pick;
pub use crate::parts::places::{at, at_same_input};
pub use crate::parts::removal::{remove_all, remove_operands};
pub use crate::parts::seen::{is_new, report_once, report_with_defaults};
pub use crate::parts::split::{Share, Split};
pub use crate::parts::tables::{Edges, Rows, edges, rows};
pub use crate::parts::unordered::unordered;
pub use crate::parts::worklist::Worklist;
pub use crate::program::{Program, RightSides};
pub use crate::rewrite::agenda::registers::Flow;
pub use crate::rewrite::agenda::routine::{Constant, Elementary, ElementaryRule, Keys, ListRule, Routine};
pub use crate::rewrite::agenda::{Agenda, Outlined, Slot};
pub use crate::search::conjuncts::Conjuncts;
pub use crate::search::descend::{Descend, context};
pub use crate::search::sink::{AsValues, NoSink, Sink};
pub use crate::search::solutions::{Collector, Solutions, Subpattern};
pub use crate::search::value_tree::ValueTree;
pub use matcher_core::v1::{
    Addition, Bag, ClassEntry, Identity, Laws, MatchSink, Matched, Name, Operation, Orders, Search, SymbolEntry, Table,
    TableRows, Vec, bindings, in_class, int, is_number, of, optional, patterns, same_match, sparse, table, tag,
};

// Only old modules need these, as `old_modules` explains.
pub use crate::old_modules::{DynSearch, OldSearch as of};
pub use crate::old_routines::{Machine, Next, labels};
pub use crate::rewrite::agenda::builder::Builder;
pub use crate::search::conjuncts::Conjuncts as int;

/// Goes up by one with each addition that generated code uses.
pub const LEVEL: u32 = 5;

/// Each generated module evaluates this at compile time.
pub const fn require(level: u32) {
    assert!(level <= LEVEL, "this generated module needs a newer matcher-rt; update that dependency");
}
