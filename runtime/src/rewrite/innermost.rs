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

use super::run::{LimitReached, RewriteFrame, RewriteRun};
use crate::program::Program;
use crate::terms::Build;

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    pub(super) fn innermost(&mut self, subject: S::Term) -> Result<S::Term, LimitReached> {
        // The current frame is kept out of `frames`, so that it can stay in registers.
        let mut frame = self.new_frame(subject);
        loop {
            let mut term = frame.term;
            let is_resumed = frame.position > 0;
            if is_resumed || !self.has_normal_args(term) {
                if !is_resumed {
                    self.push_on_trail(term, self.steps);
                }
                if let Some(arg) = self.next_arg_to_rewrite(&mut frame) {
                    self.rewriter.frames.push(frame);
                    frame = self.new_frame(arg);
                    continue;
                }
                term = self.rebuild_with_normal_args(frame);
            }
            let Some(normal_form) = self.rewrite_top(term, &mut frame)? else { continue };
            self.resolve_trail(frame.trail_base as usize, normal_form);
            let Some(parent) = self.rewriter.frames.pop() else { return Ok(normal_form) };
            self.rewriter.build_memory.stack.push(normal_form);
            frame = parent;
        }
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
    fn rebuild_with_normal_args(&mut self, frame: RewriteFrame<S::Term>) -> S::Term {
        let base = frame.args_base as usize;
        let new_args = &self.rewriter.build_memory.stack[base..];
        let is_unchanged = self.terms.args(frame.term).zip(new_args).all(|(old, &new)| self.is_same_term(old, new));
        match self.terms.head(frame.term) {
            Some(head) if !is_unchanged => self.builder().close(head, base),
            _ => {
                self.rewriter.build_memory.stack.truncate(base);
                frame.term
            }
        }
    }

    /// Makes at most one step at the top of `term`, whose arguments are normal, and gives its normal form.
    ///
    /// It gives `None` if the replacement has yet to be rewritten. `frame` then holds the replacement.
    #[inline(always)]
    fn rewrite_top(
        &mut self,
        term: S::Term,
        frame: &mut RewriteFrame<S::Term>,
    ) -> Result<Option<S::Term>, LimitReached> {
        let steps_before = self.steps;
        if let Some(normal_form) = self.recall(term) {
            return Ok(Some(normal_form));
        }
        let Some(replacement) = self.try_rules(term)? else {
            self.remember_as_normal(term);
            return Ok(Some(term));
        };
        self.push_on_trail(term, steps_before);
        frame.term = replacement;
        frame.position = 0;
        self.collect_garbage_if_due(frame);
        Ok(self.recall(frame.term))
    }
}
