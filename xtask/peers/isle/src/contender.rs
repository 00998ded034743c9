//! What a contender in the race does, and our module as one.

use crate::module;
use matcher_rt::{Error, Matcher, Terms};
use std::collections::BTreeSet;
use std::hint::black_box;
use std::ops::ControlFlow;

/// A matcher, together with its own copy of the subjects.
pub trait Contender {
    /// The numbers of the patterns that match the subject with this index.
    fn patterns(&mut self, subject: usize) -> Result<BTreeSet<usize>, Error>;

    /// Hands each match of each subject to [`consume`], and gives their number. This is what is timed.
    fn pass(&mut self) -> Result<usize, Error>;
}

/// Counts a match, and keeps the optimiser from dropping its bindings.
#[inline(always)]
pub fn consume<M>(found: M, count: &mut usize) {
    black_box(&found);
    *count += 1;
}

/// Our module, on trees of the type `S`.
pub struct Generated<'a, S: Terms> {
    matcher: Matcher<module::Patterns, S>,
    terms: &'a S,
    subjects: Vec<S::Term>,
}

impl<'a, S: Terms> Generated<'a, S> {
    pub fn new(terms: &'a S, subjects: Vec<S::Term>) -> Self {
        Self { matcher: module::matcher(), terms, subjects }
    }
}

impl<S: Terms> Contender for Generated<'_, S> {
    fn patterns(&mut self, subject: usize) -> Result<BTreeSet<usize>, Error> {
        let matches = self.matcher.matches(self.terms, self.subjects[subject])?;
        Ok(matches.iter().map(|found| found.priority()).collect())
    }

    fn pass(&mut self) -> Result<usize, Error> {
        let mut count = 0;
        for &subject in black_box(&self.subjects) {
            self.matcher.for_each(self.terms, subject, |found, _| {
                consume(found, &mut count);
                ControlFlow::Continue(())
            })?;
        }
        Ok(count)
    }
}
