//! A checked pattern set as plain data, and what can be read off it. Every later stage starts from here.
//!
//! May use: `syntax`.

pub mod analysis;
pub mod display;
pub mod expression;
pub mod pattern;
pub mod replacement;
pub mod set;
pub mod warnings;
