//! Remembers normal forms, so that a term that recurs is rewritten once.
//!
//! In innermost rewriting, one place holds a series of terms, and all of them have the same normal form. Each is put on
//! the *trail*, with the count of steps before it. When the place's normal form is reached, all learn it at once:
//!
//! ```text
//! on the trail                  once `8` is reached, at step 40
//! fib(6)            at step 10      fib(6)            rewrites to 8 in 30 steps
//! add(fib(5), ..)   at step 11      add(fib(5), ..)   rewrites to 8 in 29 steps
//! add(5, 3)         at step 39      add(5, 3)         rewrites to 8 in 1 step
//! ```
//!
//! The trail is a stack, and the invariant is that the entries from the current frame's `trail_base` on share that
//! frame's normal form. Outermost rewriting has no trail, because a step below can make a redex above before the place
//! is normal. It remembers only that terms are normal.
//!
//! Recalling a normal form counts its steps again. So whether the step limit is reached does not depend on what
//! happened to be remembered. The one exception is a condition that fails on a normal term: its steps count only when it
//! really runs. Everything is forgotten between rewrites, and nearly everything when garbage is collected.

use super::run::{RewriteMode, RewriteRun};
use crate::program::Program;
use crate::rewrite::builder::normal_forms::Fact;
use crate::terms::Build;

/// A term that is waiting to learn its normal form.
pub(super) struct TrailEntry<T> {
    term: T,
    /// The count of steps when the term stood in its place.
    steps_before: u64,
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// Gives the normal form and counts its steps, if it is remembered and those steps are within the limit.
    ///
    /// Past the limit, the term is rewritten again, so that the error can name the rules that fired last.
    #[inline]
    pub(super) fn recall(&mut self, term: S::Term) -> Option<S::Term> {
        let Fact::RewritesTo { normal_form, steps } = self.fact(term) else { return None };
        if steps > self.rewriter.step_limit - self.steps {
            return None;
        }
        // What a condition has learnt must not add to a single step.
        if matches!(self.mode, RewriteMode::SingleStep) && steps > 0 && self.rewriter.attempts.is_empty() {
            return None;
        }
        self.steps += steps;
        Some(normal_form)
    }

    #[inline]
    pub(super) fn is_known_normal(&self, term: S::Term) -> bool {
        self.rewriter.build_memory.normal_forms.is_normal(self.terms.index(term))
    }

    /// Whether the builder made this term from normal arguments, and nothing more is known about it.
    #[inline]
    pub(super) fn has_normal_args(&self, term: S::Term) -> bool {
        matches!(self.fact(term), Fact::NormalArgs)
    }

    #[inline]
    fn fact(&self, term: S::Term) -> Fact<S::Term> {
        self.rewriter.build_memory.normal_forms.fact(self.terms.index(term))
    }

    #[inline]
    pub(super) fn remember_as_normal(&mut self, term: S::Term) {
        self.rewriter.build_memory.normal_forms.note_normal_form(self.terms.index(term), term, 0);
    }

    /// Notes that `term` will have the normal form of the current frame.
    #[inline]
    pub(super) fn push_on_trail(&mut self, term: S::Term, steps_before: u64) {
        let is_remembered = match self.mode {
            RewriteMode::Normalise | RewriteMode::Profile(_) => true,
            // A trace must show every step.
            RewriteMode::Trace(_) => false,
            // A single step reaches normal forms only in conditions.
            RewriteMode::SingleStep => !self.rewriter.attempts.is_empty(),
        };
        if is_remembered {
            self.rewriter.trail.push(TrailEntry { term, steps_before });
        }
    }

    /// Takes the terms from `base` on off the trail, and records `normal_form` for each.
    #[inline(always)]
    pub(super) fn resolve_trail(&mut self, base: usize, normal_form: S::Term) {
        let normal_forms = &mut self.rewriter.build_memory.normal_forms;
        for entry in self.rewriter.trail.drain(base..) {
            let index = self.terms.index(entry.term);
            // A normal term counts no steps, even if conditions took some to fail on it.
            let steps = if index == self.terms.index(normal_form) { 0 } else { self.steps - entry.steps_before };
            normal_forms.note_normal_form(index, normal_form, steps);
        }
    }
}
