//! Keeps the values of a condition while it waits for a normal form, which takes other searches and may move terms.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::mem::take;
use matcher_core::Value;
use matcher_core::internal::arena::{Arena, LocalEntry};
use matcher_core::v1::for_parts::{ArgSets, Form};

/// The part of an arena into which the values of matches point.
pub struct ValueMemory<T> {
    arg_sets: ArgSets,
    locals: Vec<LocalEntry>,
    local_args: Vec<Value<T>>,
    text: String,
}

impl<T> ValueMemory<T> {
    /// About how many words it takes.
    pub fn words(&self) -> usize {
        self.arg_sets.words.len() + 4 * (self.locals.len() + self.local_args.len())
    }

    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.local_args.iter_mut().filter_map(term_mut)
    }
}

/// Takes the values out of the way of later searches. Most conditions have none that need memory.
#[inline]
pub fn suspend<T>(arena: &mut Arena<T>) -> Option<Box<ValueMemory<T>>> {
    arena.arg_sets.release(0);
    if arena.locals.is_empty() && arena.arg_sets.words.is_empty() {
        return None;
    }
    arena.needs_clearing = true;
    Some(Box::new(ValueMemory {
        arg_sets: take(&mut arena.arg_sets),
        locals: take(&mut arena.locals),
        local_args: take(&mut arena.local_args),
        text: take(&mut arena.text),
    }))
}

/// Forgets the last search, and makes suspended values valid again.
#[inline]
pub fn resume<T>(arena: &mut Arena<T>, memory: Option<Box<ValueMemory<T>>>) {
    arena.reset();
    if let Some(memory) = memory {
        ValueMemory {
            arg_sets: arena.arg_sets,
            locals: arena.locals,
            local_args: arena.local_args,
            text: arena.text,
        } = *memory;
        arena.needs_clearing = true;
        pin_for_free(arena);
    }
}

/// Keeps every value that exists now valid. It is for a caller that bounds the memory, and so charges no work for it.
#[inline]
pub fn pin_for_free<T>(arena: &mut Arena<T>) {
    let fuel = arena.fuel;
    arena.pin();
    arena.fuel = fuel;
}

/// The handle in the value, which a garbage collection must keep and update.
pub fn term_mut<T>(value: &mut Value<T>) -> Option<&mut T> {
    match &mut value.0 {
        Form::Term(term) | Form::One(term) => Some(term),
        Form::Slice { of, .. } | Form::SliceTerm { of, .. } => Some(of),
        Form::Subset { of, .. } | Form::SubsetTerm { of, .. } => Some(of),
        _ => None,
    }
}
