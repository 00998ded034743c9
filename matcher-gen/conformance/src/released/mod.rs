//! Modules as releases generated them, each beside its set. They are never regenerated.

pub mod v1;
