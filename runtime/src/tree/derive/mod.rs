//! What `#[derive(Tree)]` calls and implements.
//!
//! - `member` is what it implements for each type.
//! - `fields` and `containers` find the children in a field by its type, so that no alias hides them.
//! - `plain` turns numbers and texts into atoms and back.
//! - `meaning` checks the variants against the set, at compile time.
//!
//! May use: `tree`.

mod containers;
mod fields;
mod meaning;
mod member;
mod plain;

pub use super::family::{
    Children, Description, Editable, Family, Holds, INLINE, IgnoredFields, Includes, InlineAtom, Kind, Label, Loan,
};
pub use super::in_place::{Rewrite, edit};
pub use super::sources::{FamilyOf, Nodes, RelativeRef, Sources};
pub use alloc::rc::Rc;
pub use alloc::vec::Vec;
pub use containers::{Element, List, Optional, Pointer};
pub use fields::{Access, Child, Data, Field, HasShape, Key, NoKey, NotAField, Probe, Shape, shape_of};
pub use meaning::{
    Meaning, Meanings, VariantName, check_arity, check_field, check_heads, check_lone_name, check_operators,
    has_symbol, meaning, meanings, meanings_of_bool,
};
pub use member::{Alone, DefaultOf, Founder, Member, NoDefault, Operator, inherited, label_of};
pub use plain::{AsAtom, AsBool, AsFloat, AsInt, AsName, AsStr, AsSymbol, Inline};
