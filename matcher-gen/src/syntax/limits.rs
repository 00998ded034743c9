//! Bounds on input, far above real use. Input past them is refused, so that it causes no long wait and no crash.

/// How large a set file or a subject file may be.
pub const FILE_BYTES: u64 = 64 << 20;
/// How many patterns a set may have.
pub const PATTERNS: usize = 100_000;
/// How many declarations of each kind a set may have.
pub const DECLARATIONS: usize = 100_000;
/// How deep one pattern, guard or replacement may nest.
pub const NESTING: usize = 200;
/// How many atoms, variables, applications and operators one pattern, guard or replacement may have.
pub const PARTS: usize = 5_000;
/// How many tokens one text may have once its definitions are written out, and how many all those of a set may.
pub const EXPANDED_TOKENS: usize = 100_000;
pub const ALL_EXPANDED_TOKENS: usize = 10_000_000;
/// How many subterms the printed form of one result may have. Shared subterms can make it exponentially large.
pub const PRINTED_TERMS: usize = 10_000_000;
/// How many subterms the printed form of each term in a trace may have.
pub const TRACED_TERMS: usize = 10_000;
/// How many diagnostics are shown in full. The others are only counted.
pub const SHOWN_DIAGNOSTICS: usize = 1_000;

/// How much stack one level of a recursion may use before it next calls [`with_stack`].
const STACK_RESERVE_BYTES: usize = 256 << 10;
/// The size of each stack that [`with_stack`] allocates.
const NEW_STACK_BYTES: usize = 4 << 20;

/// Runs one level of a recursion whose depth follows the size of a pattern, on a new stack if this one is nearly full.
pub fn with_stack<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(STACK_RESERVE_BYTES, NEW_STACK_BYTES, level)
}
