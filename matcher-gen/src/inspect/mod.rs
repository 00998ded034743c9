//! Tells people about a set: what is probably a mistake, why a pattern does not match, and what its net looks like.
//!
//! May use: `syntax`, `model`, `net`, `engines`.

pub mod explain;
pub mod graph;
pub mod lint;
mod site;
mod valueless;
