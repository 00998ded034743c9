//! One pass from the top, which replaces each outermost redex and does not look into the replacement.
//!
//! With the rule `a` to `f(a)`, the term `g(a, h(a))` becomes `g(f(a), h(f(a)))`. The invariant is that the results for
//! the arguments that a frame has finished lie on the builder's stack from its `args_base` on.

use super::run::{LimitReached, RewriteRun};
use crate::program::Program;
use crate::terms::Build;

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    pub(super) fn once(&mut self, mut term: S::Term) -> Result<S::Term, LimitReached> {
        loop {
            let replacement = self.replacement_of(&mut term)?;
            let mut frame = self.new_frame(replacement.unwrap_or(term));
            self.collect_garbage_if_due(&mut frame);
            let mut finished = replacement.map(|_| frame.term);
            term = loop {
                if let Some(result) = finished {
                    let Some(parent) = self.rewriter.frames.pop() else { return Ok(result) };
                    self.rewriter.build_memory.stack.push(result);
                    frame = parent;
                }
                let position = frame.position as usize;
                if position < self.terms.arity(frame.term) {
                    frame.position += 1;
                    self.rewriter.frames.push(frame);
                    break self.terms.arg(frame.term, position);
                }
                finished = Some(self.rebuild_with_normal_args(frame));
            };
        }
    }
}
