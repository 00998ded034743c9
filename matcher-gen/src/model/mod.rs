//! A checked pattern set as plain data, and what can be read off it. Every later stage starts from here.
//!
//! Names have become numbers: a head, class, property or symbol is an index into the set's signature, and a variable
//! is an index into the variables of its entry. Start reading at `set.rs`.
//!
//! May use: `syntax`.

pub mod analysis;
pub mod display;
pub mod expression;
pub mod lists;
pub mod pattern;
pub mod set;
pub mod subpattern;
pub mod tops;
pub mod unchanged;
pub mod verbatim;
pub mod warnings;
