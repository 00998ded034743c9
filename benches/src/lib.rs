//! What the benchmarks share: their inputs, and baselines that each do one set's job without a matcher.

pub mod anf;
pub mod peephole;
pub mod simplify;
mod workload;

pub use workload::Workload;
