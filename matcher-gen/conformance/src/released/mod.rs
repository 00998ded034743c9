//! Modules as releases generated them, beside their sets. They are never regenerated.
//!
//! Between them they call every name and method of `v1`, which `tests/frozen_calls.rs` checks.
//!
//! | Level of the runtime | Modules |
//! |---|---|
//! | 1 | `v1`, `v1_tree`, and `v1_big`, which is of `big.ron` |
//! | 2 | `level2_big`, also of `big.ron` |
//! | 3 | `level3`, `rules`, `searches`, `tables` |
//! | 4 | `level4`; `level4_core`, which has a copy of every part; `level4_rules`; and `level4_big`, of `big.ron` |
//! | 5 | `level5_rules`, of `rules.ron` |

pub mod level2_big;
pub mod level3;
pub mod level4;
pub mod level4_big;
pub mod level4_core;
pub mod level4_rules;
pub mod level5_rules;
pub mod rules;
pub mod searches;
pub mod tables;
pub mod v1;
pub mod v1_big;
pub mod v1_tree;
