//! Modules as releases generated them, beside their sets. They are never regenerated.
//!
//! `v1` and `v1_big` need level 1 of the runtime, and `level2_big` needs level 2. The big ones are of `big.ron`.
//! `level3` has what `level3.ron` adds: conditions, routines, `matches`, comprehensions, identities and `commutes`.

pub mod level2_big;
pub mod level3;
pub mod v1;
pub mod v1_big;
