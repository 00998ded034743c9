//! The names of the warnings, which a set's `allow` lists may hold.

pub const DUPLICATE: &str = "duplicate-pattern";
pub const PREEMPTED: &str = "preempted-rule";
pub const IMPOSSIBLE: &str = "never-matches";
pub const UNUSED: &str = "unused-declaration";
pub const EXPONENTIAL: &str = "exponential-matches";
pub const NAMES: [&str; 5] = [DUPLICATE, PREEMPTED, IMPOSSIBLE, UNUSED, EXPONENTIAL];
