//! Outermost rewriting: each step rewrites the first redex in preorder.
//!
//! Searching from the root after each step would take time in the size of the term. Instead, the traversal keeps its
//! place, with a frame for each ancestor of the current term. An ancestor is rebuilt only when the traversal comes back
//! up to it.
//!
//! The invariant is that no ancestor is a redex, and that the arguments before the one being visited are normal. A step
//! can make a redex of an ancestor, but only of one whose rules see that far down. So after a step the traversal backs
//! up by the rules' *reach*, and goes on from there. With the rules `a` to `b` and `g(b)` to `c`, the reach is 1:
//!
//! ```text
//! f(h(g(a)))    no rule applies on the way down, until `a` becomes `b`
//! f(h(g(b)))    one level up, `g(b)` becomes `c`
//! f(h(c))       one level up, `h(c)` is no redex; `f` is rebuilt, but no rule is tried on it again
//! ```
//!
//! Terms that are found to be normal are remembered, so that the traversal never enters them again.

use super::rules::Outcome;
use super::run::{LimitReached, RewriteFrame, RewriteRun};
use crate::program::Program;
use crate::terms::Build;
use crate::terms::build::replace_arg;

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    pub(super) fn outermost(&mut self, mut term: S::Term) -> Result<S::Term, LimitReached> {
        let reach = self.engine.program.reach().unwrap_or(usize::MAX);
        loop {
            if !self.is_known_normal(term)
                && let Some(replacement) = self.replacement_of(&mut term)?
            {
                let mut frame = self.new_frame(replacement);
                self.collect_garbage_if_due(&mut frame);
                term = self.back_up(frame.term, reach);
                continue;
            }
            // No rule applies at the top, so go on to the next term in preorder that is not known to be normal.
            let mut first_unchecked = 0;
            loop {
                if let Some(arg) = self.enter_next_arg(term, first_unchecked) {
                    term = arg;
                    break;
                }
                self.remember_as_normal(term);
                let Some(parent) = self.rewriter.frames.pop() else { return Ok(term) };
                term = self.rebuild_parent(parent, term);
                // Rebuilding may have sorted or flattened the arguments, and then the old position means nothing.
                first_unchecked = if self.is_same_term(term, parent.term) { parent.position as usize + 1 } else { 0 };
            }
        }
    }

    /// Makes a step at the top of `term`, if a rule applies. Conditions are rewritten innermost, and may move `term`.
    #[inline]
    pub(super) fn replacement_of(&mut self, term: &mut S::Term) -> Result<Option<S::Term>, LimitReached> {
        let mut outcome = self.try_rules(*term)?;
        loop {
            match outcome {
                Outcome::Replaced { replacement, .. } => return Ok(Some(replacement)),
                Outcome::NoRuleApplies(moved) => {
                    *term = moved;
                    return Ok(None);
                }
                Outcome::Needs(question) => {
                    let answer = self.innermost(question)?;
                    self.rewriter.build_memory.stack.push(answer);
                    outcome = self.resume_attempt()?;
                }
            }
        }
    }

    /// Goes up from a replacement to the highest ancestor that the step may have made a redex, and gives that ancestor.
    #[inline]
    fn back_up(&mut self, replacement: S::Term, reach: usize) -> S::Term {
        let mut term = replacement;
        let mut levels_left = reach;
        while levels_left > 0
            && let Some(parent) = self.rewriter.frames.pop()
        {
            term = self.rebuild_parent(parent, term);
            // One-identity can change an ancestor's own top, which counts as a new change at that level.
            let has_same_head = self.terms.head(term) == self.terms.head(parent.term);
            levels_left = if has_same_head { levels_left - 1 } else { reach };
        }
        term
    }

    /// Gives the first argument from position `start` on that is not known to be normal, and pushes a frame for `term`.
    #[inline]
    fn enter_next_arg(&mut self, term: S::Term, start: usize) -> Option<S::Term> {
        let arity = self.terms.arity(term);
        let position = (start..arity).find(|&position| !self.is_known_normal(self.terms.arg(term, position)))?;
        let frame = RewriteFrame { position: position as u32, ..self.new_frame(term) };
        self.rewriter.frames.push(frame);
        Some(self.terms.arg(term, position))
    }

    /// The parent's term, with `arg` in place of the argument that was being visited.
    fn rebuild_parent(&mut self, parent: RewriteFrame<S::Term>, arg: S::Term) -> S::Term {
        let position = parent.position as usize;
        if self.is_same_term(self.terms.arg(parent.term, position), arg) {
            return parent.term;
        }
        let term = replace_arg(self.terms, &mut self.rewriter.build_memory.stack, (parent.term, position), arg);
        self.builder().charge_for(term);
        term
    }
}
