//! Reads what the applications around the hole of a context are copies of, so that a tree can keep what patterns do not see.

use matcher_core::Value;
use matcher_core::internal::arena::Arena;
use matcher_core::v1::for_parts::Form;

/// An application of the tree with one argument changed.
#[derive(Clone, Copy)]
pub(crate) struct LocalCopy<T: Copy> {
    pub original: T,
    pub position: usize,
    /// It has not been flattened, so that a tree can keep its shape.
    pub new_arg: Value<T>,
}

impl<T: Copy> LocalCopy<T> {
    #[inline]
    pub fn of(value: Value<T>, arena: &Arena<T>) -> Option<Self> {
        let Form::Local(id) = value.0 else { return None };
        let &[original, position, new_arg] = arena.local_args[arena.local(id).copy? as usize..].first_chunk()?;
        Some(Self { original: original.exact(), position: position.position(), new_arg })
    }
}
