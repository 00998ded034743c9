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

use super::arena::{Arena, LocalEntry, LocalMark};
use super::arg_set::ArgSets;
use super::value::Form;
use super::{Scope, Value};
use crate::terms::Terms;
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::mem::take;

/// The dialogue between one run of a condition and the rewrite.
pub struct Replay<T> {
    /// The normal forms that the run has yet to ask for, with the next one last.
    pub answers: Vec<T>,
    /// The term at which the run gave up.
    pub question: Option<Value<T>>,
    /// How many more ways to meet the condition the run must pass over.
    pub tried_ways: usize,
    /// Whether the run has met the condition in a way after which there may be others.
    pub has_more_ways: bool,
}

impl<T> Default for Replay<T> {
    fn default() -> Self {
        Self { answers: Vec::new(), question: None, tried_ways: 0, has_more_ways: false }
    }
}

impl<S: Terms> Scope<'_, S> {
    /// In a rule's condition, the normal form of a term. `None` ends this run of the condition.
    #[doc(hidden)]
    #[inline]
    pub fn normal_form(&mut self, term: Value<S::Term>) -> Option<Value<S::Term>> {
        let replay = &mut self.arena.replay;
        let answer = replay.answers.pop();
        if answer.is_none() {
            replay.question.get_or_insert(term);
        }
        answer.map(Value::of)
    }

    /// Evaluates a conjunct of a rule's condition. One that has no value is false.
    #[doc(hidden)]
    #[inline]
    pub fn test(&mut self, conjunct: impl FnOnce(&mut Self) -> Option<bool>) -> bool {
        conjunct(self) == Some(true)
    }

    /// Whether a rule's condition may try another solution: it is within the work limit, and waits for nothing.
    #[doc(hidden)]
    #[inline]
    pub fn may_go_on(&mut self) -> bool {
        self.spend(1) && self.arena.replay.question.is_none()
    }

    /// Offers one of several ways to meet a rule's condition, and tells whether it is yet to be tried.
    #[doc(hidden)]
    #[inline]
    pub fn is_untried_way(&mut self) -> bool {
        let replay = &mut self.arena.replay;
        replay.has_more_ways = replay.tried_ways == 0;
        replay.tried_ways = replay.tried_ways.saturating_sub(1);
        replay.has_more_ways
    }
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
        self.local_args.iter_mut().filter_map(Value::term_mut)
    }
}

impl<T> Arena<T> {
    /// Takes the pinned values out of the way of later searches. Most matches have none.
    #[inline]
    pub fn suspend(&mut self) -> Option<Box<ValueMemory<T>>> {
        self.release_locals(LocalMark::default());
        self.arg_sets.release(0);
        if self.locals.is_empty() && !self.has_wide_sets() {
            return None;
        }
        self.needs_clearing = true;
        Some(Box::new(ValueMemory {
            arg_sets: take(&mut self.arg_sets),
            locals: take(&mut self.locals),
            local_args: take(&mut self.local_args),
            text: take(&mut self.text),
        }))
    }

    /// Forgets the last search, and makes suspended values valid again.
    #[inline]
    pub fn resume(&mut self, memory: Option<Box<ValueMemory<T>>>) {
        self.reset();
        if let Some(memory) = memory {
            ValueMemory {
                arg_sets: self.arg_sets,
                locals: self.locals,
                local_args: self.local_args,
                text: self.text,
            } = *memory;
            self.needs_clearing = true;
            self.pin();
        }
    }
}

impl<T> Value<T> {
    /// The handle in the value, which a garbage collection must keep and update.
    pub(crate) fn term_mut(&mut self) -> Option<&mut T> {
        match &mut self.0 {
            Form::Term(term) | Form::One(term) => Some(term),
            Form::Slice { of, .. } | Form::SliceTerm { of, .. } => Some(of),
            Form::Subset { of, .. } | Form::SubsetTerm { of, .. } => Some(of),
            _ => None,
        }
    }
}
