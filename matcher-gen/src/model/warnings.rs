//! The names of the warnings, which a set's `allow` lists may hold.

/// A pattern repeats an earlier one.
pub const DUPLICATE: &str = "duplicate-pattern";
/// An earlier rule always applies before this one can.
pub const PREEMPTED: &str = "preempted-rule";
/// No term can satisfy a pattern and its guard.
pub const IMPOSSIBLE: &str = "never-matches";
/// No pattern uses a declaration. `unused-declaration:NAME` silences it for one name.
pub const UNUSED: &str = "unused-declaration";
/// A pattern can have exponentially many matches.
pub const EXPONENTIAL: &str = "exponential-matches";
/// All of them, in the order in which messages list them.
pub const NAMES: [&str; 5] = [DUPLICATE, PREEMPTED, IMPOSSIBLE, UNUSED, EXPONENTIAL];
