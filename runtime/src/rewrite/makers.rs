//! Tells the view of a user's tree which step makes each term, so that a new node can inherit from the one that it replaces.
//!
//! A right side only leaves tasks, and other steps are made before those have all run. But tasks lie on a stack, so those
//! of one step are the ones from some height on. With `f(?x)` to `g(h(?x))`, and `h(?x)` to `k(?x)`:
//!
//! ```text
//! tasks    g   h          makers   from 0 on, the step at f
//! tasks    g   k          makers   from 0 on, the step at f; from 1 on, the step at h
//! ```

use super::run::RewriteRun;
use super::steps::Mark;
use crate::program::Program;
use crate::terms::Build;
use crate::terms::build::Maker;
use alloc::vec::Vec;

/// The steps whose tasks have not all run, each with the index of its first task. The indices ascend.
#[derive(Default)]
pub(super) struct Makers(Vec<(usize, Maker)>);

impl Makers {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    fn current(&self) -> Maker {
        self.0.last().map_or(Maker::NONE, |&(_, maker)| maker)
    }

    /// Is called before the task with this index runs.
    #[inline(always)]
    pub fn begin_task<S: Build>(&mut self, terms: &mut S, task: usize) {
        if S::KEEPS_PLACES && self.0.last().is_some_and(|&(first, _)| first > task) {
            while self.0.pop_if(|(first, _)| *first > task).is_some() {}
            terms.set_maker(self.current());
        }
    }

    #[inline]
    fn push(&mut self, terms: &mut impl Build, first_task: usize, maker: Maker) {
        while self.0.pop_if(|(first, _)| *first >= first_task).is_some() {}
        self.0.push((first_task, maker));
        terms.set_maker(maker);
    }
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// Is called once a task has been taken from the agenda.
    #[inline(always)]
    pub(super) fn begin_task(&mut self) {
        self.rewriter.makers.begin_task(self.terms, self.rewriter.agenda.tasks.len());
    }

    /// Is called before a right side or a block of a condition runs.
    #[inline(always)]
    pub(super) fn begin_step(&mut self, redex: S::Term, rule: u32) {
        if S::KEEPS_PLACES {
            let maker = Maker { place: self.terms.place_of(redex), rule };
            self.rewriter.makers.push(self.terms, self.rewriter.agenda.tasks.len(), maker);
        }
    }

    /// Says that the tasks since the mark are those of a question.
    #[inline(always)]
    pub(super) fn begin_question(&mut self, rule: u32, mark: Mark) {
        if S::KEEPS_PLACES {
            self.rewriter.makers.push(self.terms, mark.tasks, Maker { place: Maker::NO_PLACE, rule });
        }
    }

    #[inline(always)]
    pub(super) fn note_step(&mut self, rule: u32) {
        if S::KEEPS_PLACES {
            self.terms.note_step(Maker { rule, ..self.rewriter.makers.current() });
        }
    }

    /// The origin of the calls that the current step has left. All those of conditions have the origin 0.
    #[inline(always)]
    pub(super) fn origin_of_calls(&self) -> u32 {
        if S::KEEPS_PLACES { self.rewriter.makers.current().place.wrapping_add(1) } else { 0 }
    }
}
