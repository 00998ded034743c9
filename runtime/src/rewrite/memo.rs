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
//! happened to be remembered. Everything is forgotten when garbage is collected, and between rewrites.

use super::run::{RewriteMode, RewriteRun};
use crate::program::Program;
use crate::program::normal_forms::Fact;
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
        let total_steps = self.steps + u64::from(steps);
        if total_steps > self.rewriter.step_limit {
            return None;
        }
        self.steps = total_steps;
        Some(normal_form)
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
        // A trace must show every step, and a single step reaches no normal form, so neither remembers any.
        if matches!(self.mode, RewriteMode::Normalise) {
            self.rewriter.trail.push(TrailEntry { term, steps_before });
        }
    }

    /// Takes the terms from `base` on off the trail, and records `normal_form` for each.
    #[inline(always)]
    pub(super) fn resolve_trail(&mut self, base: usize, normal_form: S::Term) {
        let normal_forms = &mut self.rewriter.build_memory.normal_forms;
        for entry in self.rewriter.trail.drain(base..) {
            normal_forms.note_normal_form(self.terms.index(entry.term), normal_form, self.steps - entry.steps_before);
        }
    }
}
