//! The discrimination net, and how a set becomes one: `plan` lowers each pattern alone, and `optimise` merges them.
//!
//! Start with `nodes.rs`, which says how a net runs, and `operands.rs`, which has what its nodes compute.
//!
//! The examples in this folder show one node on a line: its [`NodeKind`], and then its operands. The subject is `t`,
//! and `t[i]` is its argument at position `i`. The symbols are `a`, `b` and `c`. The heads `f`, `g` and `h` have no
//! laws, `C` is commutative, and `Pow` has one-identity. So the pattern `f(g(?x), ?x)` becomes:
//!
//! ```text
//! If     Tag(t) is f
//! If     Arity(t) is 2
//! If     Tag(t[0]) is g
//! If     Arity(t[0]) is 1
//! If     EqualTerms(t[0][0], t[1])
//! Found  x = t[0][0]
//! ```
//!
//! May use: `syntax`, `model`.

mod nodes;
mod operands;
pub mod optimise;
pub mod plan;

pub use nodes::*;
pub use operands::*;
