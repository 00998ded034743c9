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
/// A part of a guard or of a replacement never has a value.
pub const NO_VALUE: &str = "no-value";
/// A test in a guard has the same outcome for every match.
pub const CONSTANT_TEST: &str = "constant-test";
/// Rewriting with a rule never ends.
pub const LOOP: &str = "endless-rewriting";
/// A match by one-identity makes a replacement build an application without arguments.
pub const EMPTY_APPLICATION: &str = "empty-application";
/// A spliced sequence gives an operation too many or too few arguments.
pub const WRONG_ARITY: &str = "wrong-arity";
/// All of them, in the order in which messages list them.
pub const NAMES: [&str; 10] = [
    DUPLICATE,
    PREEMPTED,
    IMPOSSIBLE,
    UNUSED,
    EXPONENTIAL,
    NO_VALUE,
    CONSTANT_TEST,
    LOOP,
    EMPTY_APPLICATION,
    WRONG_ARITY,
];
