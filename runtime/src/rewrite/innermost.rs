//! Innermost rewriting: a term's arguments are made normal before any rule is tried at its top.
//!
//! It is a postorder traversal. With the rules `a` to `b` and `f(b)` to `g(a)`:
//!
//! ```text
//! f(a)    the argument `a` becomes `b`, which is normal, so the term is rebuilt
//! f(b)    a rule applies at the top, and the replacement takes over the frame
//! g(a)    the argument `a` is remembered to become `b`, so the term is rebuilt
//! g(b)    no rule applies at the top, so this is the normal form
//! ```
//!
//! The invariant is that, for each frame, the normal forms of the arguments that it has finished lie on the builder's
//! stack from its `args_base` on. So rules see only terms whose arguments are normal.

use super::routines::{Progress, Start};
use super::rules::Outcome;
use super::run::{LimitReached, RewriteFrame, RewriteRun};
use crate::program::Program;
use crate::terms::Build;
use alloc::vec::Vec;

/// As a frame's position, this says that a rule's condition is waiting for a normal form.
const IN_CONDITION: u32 = u32::MAX;
/// As a frame's position, this says that a routine is waiting for a normal form.
const IN_ROUTINE: u32 = u32::MAX - 1;

/// How far a frame has come.
enum Advance<T> {
    /// It has this normal form.
    Finished(T),
    /// Its term has been replaced, and is to be looked at again.
    Replaced,
    /// It goes on once the normal form of this term is on the builder's stack.
    Needs(T),
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    pub(super) fn innermost(&mut self, subject: S::Term) -> Result<S::Term, LimitReached> {
        // Outermost rewriting comes here for its conditions, with frames of its own on the stack.
        let outer_frames = self.rewriter.frames.len();
        // The current frame is kept out of `frames`, so that it can stay in registers.
        let mut frame = self.new_frame(subject);
        loop {
            match self.advance(&mut frame)? {
                Advance::Replaced => {}
                Advance::Needs(term) => {
                    self.rewriter.frames.push(frame);
                    frame = self.new_frame(term);
                    self.collect_garbage_if_due(&mut frame);
                }
                Advance::Finished(normal_form) => {
                    self.resolve_trail(frame.trail_base as usize, normal_form);
                    let has_parent = self.rewriter.frames.len() > outer_frames;
                    let Some(parent) = self.rewriter.frames.pop_if(|_| has_parent) else { return Ok(normal_form) };
                    self.rewriter.build_memory.stack.push(normal_form);
                    frame = parent;
                }
            }
        }
    }

    /// Works on a frame until it has made a step, has finished, or needs another term to be rewritten first.
    #[inline(always)]
    fn advance(&mut self, frame: &mut RewriteFrame<S::Term>) -> Result<Advance<S::Term>, LimitReached> {
        if frame.position == IN_CONDITION {
            let outcome = self.resume_attempt()?;
            return Ok(self.follow(outcome, frame));
        }
        if frame.position == IN_ROUTINE {
            let normal_form = self.rewriter.build_memory.stack.pop().expect("the routine's term has been rewritten");
            return self.follow_routines(Start::With(normal_form), frame);
        }
        let mut term = frame.term;
        let is_resumed = frame.position > 0;
        if is_resumed || !self.has_normal_args(term) {
            if !is_resumed {
                if let Some(normal_form) = self.recall(term) {
                    return Ok(Advance::Finished(normal_form));
                }
                self.push_on_trail(term, self.steps);
            }
            if let Some(arg) = self.next_arg_to_rewrite(frame) {
                return Ok(Advance::Needs(arg));
            }
            term = self.rebuild_with_normal_args(*frame);
        }
        self.rewrite_top(term, frame)
    }

    /// Moves past the arguments whose normal forms are remembered, and pushes those. Gives the first other argument.
    #[inline(always)]
    fn next_arg_to_rewrite(&mut self, frame: &mut RewriteFrame<S::Term>) -> Option<S::Term> {
        let arity = self.terms.arity(frame.term);
        while (frame.position as usize) < arity {
            let arg = self.terms.arg(frame.term, frame.position as usize);
            frame.position += 1;
            let Some(normal_form) = self.recall(arg) else { return Some(arg) };
            self.rewriter.build_memory.stack.push(normal_form);
        }
        None
    }

    /// Takes the normal forms of a frame's arguments off the stack, and gives the frame's term with those in place.
    #[inline]
    pub(super) fn rebuild_with_normal_args(&mut self, frame: RewriteFrame<S::Term>) -> S::Term {
        let base = frame.args_base as usize;
        let new_args = &self.rewriter.build_memory.stack[base..];
        let is_unchanged = self.terms.args(frame.term).zip(new_args).all(|(old, &new)| self.is_same_term(old, new));
        match self.terms.head(frame.term) {
            Some(head) if !is_unchanged => {
                let args = if S::KEEPS_SHAPE { new_args.to_vec() } else { Vec::new() };
                let rebuilt = self.builder().close(head, base);
                self.terms.keep_shape(frame.term, rebuilt, &args);
                rebuilt
            }
            _ => {
                self.rewriter.build_memory.stack.truncate(base);
                frame.term
            }
        }
    }

    /// Tries the rules at the top of `term`, whose arguments are normal.
    #[inline(always)]
    fn rewrite_top(
        &mut self,
        term: S::Term,
        frame: &mut RewriteFrame<S::Term>,
    ) -> Result<Advance<S::Term>, LimitReached> {
        if let Some(normal_form) = self.recall(term) {
            return Ok(Advance::Finished(normal_form));
        }
        if let Some(routine) = self.engine.program.routine(self.terms, term)
            && self.may_use_routines()
        {
            self.push_on_trail(term, self.steps);
            self.rewriter.stacks.enter(self.terms.args(term));
            return self.follow_routines(Start::At(routine), frame);
        }
        let outcome = self.try_rules(term)?;
        Ok(self.follow(outcome, frame))
    }

    #[inline(always)]
    fn follow(&mut self, outcome: Outcome<S::Term>, frame: &mut RewriteFrame<S::Term>) -> Advance<S::Term> {
        match outcome {
            Outcome::NoRuleApplies(term) => {
                self.remember_as_normal(term);
                Advance::Finished(term)
            }
            Outcome::Replaced { redex, steps_before, replacement } => {
                self.push_on_trail(redex, steps_before);
                frame.term = replacement;
                frame.position = 0;
                self.collect_garbage_if_due(frame);
                Advance::Replaced
            }
            Outcome::Needs(term) => {
                frame.position = IN_CONDITION;
                Advance::Needs(term)
            }
        }
    }

    #[inline(always)]
    fn follow_routines(
        &mut self,
        start: Start<S::Term>,
        frame: &mut RewriteFrame<S::Term>,
    ) -> Result<Advance<S::Term>, LimitReached> {
        // The frame is lent as a copy, so that the original can stay in registers.
        let mut waiting = RewriteFrame { position: IN_ROUTINE, ..*frame };
        let progress = self.run_routines(start, &mut waiting)?;
        *frame = waiting;
        Ok(match progress {
            Progress::Finished(normal_form) => {
                self.remember_as_normal(normal_form);
                Advance::Finished(normal_form)
            }
            Progress::Needs(term) => Advance::Needs(term),
        })
    }
}
