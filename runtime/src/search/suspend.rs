//! Lets a rule's condition wait for a normal form, which takes other searches and may move terms.
//!
//! A condition is evaluated by *replay*. It runs until it asks for a normal form that is not known yet, and gives up.
//! Once that is known it starts again, and gets its answers in the order in which it asked for them:
//!
//! ```text
//! lt(?m, ?n) == max(?l)     first run      asks for lt(m, n), and gives up
//!                           second run     gets `true`, asks for max(l), and gives up
//!                           third run      gets `true` and `7`, and is false
//! ```
//!
//! A `matches` can let one match meet its condition in several ways. If the replacement is unusable for the first, the
//! condition is run again, and passes over the ways that have been tried.
//!
//! Conditions are pure and short, so this costs little, and nothing waits on the machine's stack.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::mem::take;
use matcher_core::internal::arena::{Arena, LocalEntry, LocalMark};
use matcher_core::v1::for_parts::{ArgSets, Form};
use matcher_core::{Scope, Terms, Value};

/// Whether a rule's condition may try another solution: it is within the work limit, and waits for nothing.
#[inline]
pub fn may_go_on<S: Terms>(scope: &mut Scope<'_, S>) -> bool {
    scope.spend(1) && scope.arena.replay.question.is_none()
}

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

/// Takes the pinned values out of the way of later searches. Most matches have none.
#[inline]
pub fn suspend<T>(arena: &mut Arena<T>) -> Option<Box<ValueMemory<T>>> {
    arena.release_locals(LocalMark::default());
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
        arena.pin();
    }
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
