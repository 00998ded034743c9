//! One number for the top of a term, so that a single `match` tells heads, declared symbols and kinds of atom apart.
//!
//! Heads have the odd tags. Atoms have the even ones: first the constants below, then the declared symbols from 10 on.
//! The two series interleave, so neither depends on how long the other is. Generated modules rely on these numbers.

use crate::terms::Head;

pub const INT: u32 = 0;
pub const FLOAT: u32 = 2;
pub const STR: u32 = 4;
pub const HOLE: u32 = 6;
/// The tag of every symbol that the set does not declare. Only their names tell those apart.
pub const UNDECLARED_SYMBOL: u32 = 8;
/// The bit that `Terms::shape` adds to the tag of an application that breaks its head's fixed arity.
pub const MISFIT: u32 = 1 << 31;

/// The tag of an application of `head`.
#[inline]
pub const fn of_head(head: Head) -> u32 {
    2 * head.0 + 1
}

/// The tag of the declared symbol with this index in the signature.
#[inline]
pub const fn of_symbol(index: u32) -> u32 {
    2 * index + 10
}

#[inline]
pub const fn is_application(tag: u32) -> bool {
    tag & 1 == 1
}

/// Whether the tag is that of a symbol, declared or not.
#[inline]
pub const fn is_symbol(tag: u32) -> bool {
    tag & 1 == 0 && tag >= UNDECLARED_SYMBOL
}

/// A tag as a [`Head`], which is its *top*. An application's top is its head, and atoms have numbers that no head has.
///
/// So generated code can match on the constants in a module's `heads`.
#[inline]
pub const fn top(tag: u32) -> Head {
    Head((tag ^ 1).rotate_right(1))
}

/// The tag that has this top.
#[inline]
pub const fn of_top(top: Head) -> u32 {
    top.0.rotate_left(1) ^ 1
}

pub const INT_TOP: Head = top(INT);
pub const FLOAT_TOP: Head = top(FLOAT);
pub const STR_TOP: Head = top(STR);
pub const HOLE_TOP: Head = top(HOLE);
pub const SYMBOL_TOP: Head = top(UNDECLARED_SYMBOL);

/// The top of the declared symbol with this index in the signature.
#[inline]
pub const fn top_of_symbol(index: u32) -> Head {
    top(of_symbol(index))
}

/// Whether the top is the head of an application.
#[inline]
pub const fn is_head(top: Head) -> bool {
    top.0 < INT_TOP.0
}

/// Whether the top is that of a symbol, declared or not.
#[inline]
pub const fn is_symbol_top(top: Head) -> bool {
    top.0 >= SYMBOL_TOP.0
}
