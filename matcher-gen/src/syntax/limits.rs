//! Bounds on input, far above real use. Past them comes a refusal rather than a long wait or a crash.

pub const FILE_BYTES: u64 = 64 << 20;
pub const PATTERNS: usize = 100_000;
/// For each kind of declaration.
pub const DECLARATIONS: usize = 100_000;
/// How deep one pattern, guard or replacement may nest.
pub const NESTING: usize = 200;
/// How many atoms, variables, applications and operators one pattern, guard or replacement may have.
pub const PARTS: usize = 5_000;
/// How many terms the printed form of one result may have. Shared subterms can make it exponential.
pub const PRINTED_TERMS: usize = 10_000_000;
/// The same for each term in a trace.
pub const TRACED_TERMS: usize = 10_000;
/// How many diagnostics are shown in full.
pub const SHOWN_DIAGNOSTICS: usize = 1_000;

/// Runs one level of a recursion whose depth follows the size of a pattern, on a new stack if need be.
pub fn with_stack<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 << 10, 4 << 20, level)
}
