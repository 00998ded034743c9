//! The searches that only some sets need. A module for `matcher-core` gets a copy of those that it calls.
//!
//! May use: nothing.
//!
//! - `pick`, `split` and `worklist` are loops: over one argument, over several at once, and over repetitions.
//! - `lookup`, `groups`, `copies` and `overlap` keep long lists from costing quadratic or exponential time.
//! - `assign` and `heads` end hopeless searches, and `tables` and `seen` avoid repeating work, by means of `memoize`.
//! - `places` lets tables be remembered in a tree that cannot identify its terms.
//! - `removal` looks up what a bound variable stands for, and `exchange` reads two arguments in either order.
//! - `numbers`, `unordered`, `free_of` and `free_args` serve guards. `facts` and `occurrences` speed up `free_of`.
//!
//! A loop is not an `Iterator`, because its body needs the `Search` too. Its `next` takes the search and `pattern`, the
//! earliest pattern that the body can match, and gives `None` as soon as `Search::go` says to stop.
//!
//! Each file is copied as it is into users' crates, and stays there. So it keeps to these rules:
//!
//! - It names only `core`, what `matcher_core` offers at its root and in `v1`, and other parts, by `use super::`.
//! - It compiles in the editions 2021 and 2024, and without `alloc` in scope.
//! - A `match` on a type of the core has an arm for the variants that are yet to come.

pub mod assign;
pub mod copies;
pub mod exchange;
pub mod facts;
pub mod free_args;
pub mod free_of;
pub mod groups;
pub mod heads;
pub mod lookup;
pub mod memoize;
pub mod numbers;
pub mod occurrences;
pub mod overlap;
pub mod pick;
pub mod places;
pub mod removal;
pub mod seen;
pub mod split;
pub mod tables;
pub mod unordered;
pub mod worklist;

/// The name and the text of each part.
pub const SOURCES: &[(&str, &str)] = &[
    ("assign", include_str!("assign.rs")),
    ("copies", include_str!("copies.rs")),
    ("exchange", include_str!("exchange.rs")),
    ("facts", include_str!("facts.rs")),
    ("free_args", include_str!("free_args.rs")),
    ("free_of", include_str!("free_of.rs")),
    ("groups", include_str!("groups.rs")),
    ("heads", include_str!("heads.rs")),
    ("lookup", include_str!("lookup.rs")),
    ("memoize", include_str!("memoize.rs")),
    ("numbers", include_str!("numbers.rs")),
    ("occurrences", include_str!("occurrences.rs")),
    ("overlap", include_str!("overlap.rs")),
    ("pick", include_str!("pick.rs")),
    ("places", include_str!("places.rs")),
    ("removal", include_str!("removal.rs")),
    ("seen", include_str!("seen.rs")),
    ("split", include_str!("split.rs")),
    ("tables", include_str!("tables.rs")),
    ("unordered", include_str!("unordered.rs")),
    ("worklist", include_str!("worklist.rs")),
];
