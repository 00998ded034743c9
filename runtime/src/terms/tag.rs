//! One number for the top of a term, so that a single `match` tells heads, declared symbols and kinds of atom apart.

use super::Head;

pub const INT: u32 = 0;
pub const FLOAT: u32 = 2;
pub const STR: u32 = 4;
pub const HOLE: u32 = 6;
pub const UNDECLARED_SYMBOL: u32 = 8;
/// Set in the shape of an application that breaks its head's fixed arity.
pub const MISFIT: u32 = 1 << 31;

#[inline]
pub const fn of_head(head: Head) -> u32 {
    2 * head.0 + 1
}

#[inline]
pub const fn of_symbol(index: u32) -> u32 {
    2 * index + 10
}

#[inline]
pub const fn is_application(tag: u32) -> bool {
    tag & 1 == 1
}

#[inline]
pub const fn is_symbol(tag: u32) -> bool {
    tag & 1 == 0 && tag >= UNDECLARED_SYMBOL
}
