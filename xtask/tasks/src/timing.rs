//! What is timed: one pass of an engine over the subjects.

use matcher_gen::internal::{Extent, Problem, Raw, Subjects, find, printed};
use matcher_gen::{Error, Set};
use matcher_rt::internal::Borrowed;
use matcher_rt::{Matcher, Store, Strategy, Term, Terms, v1::Program};
use rayon::prelude::*;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::time::{Duration, Instant};
use std::{hint::black_box, ops::ControlFlow};

#[derive(Clone, Copy)]
pub enum Mode {
    Match(Extent),
    Rewrite,
}

/// Makes some passes. Gives the time that they took, and the matches or results of one.
pub type Passes<'a> = Box<dyn FnMut(u32) -> Result<(Duration, usize), Error> + 'a>;

/// An engine's answers, unless it only walks, and its passes.
pub type Contender<'a> = (Option<Vec<u64>>, Passes<'a>);

#[derive(Clone, Copy)]
pub struct Workload<'a> {
    pub set: &'a Set,
    pub subjects: &'a Subjects,
    pub mode: Mode,
    pub work_limit: Option<u64>,
}

impl<'a> Workload<'a> {
    /// A hash of each subject's answer. Which match of a pattern is the first is unspecified, so it is left out.
    pub fn answers<P: Program<Store>>(self, program: &P) -> Result<Vec<u64>, Error> {
        let (mut matcher, hasher) = (Matcher::new(Raw(program)), BuildHasherDefault::<DefaultHasher>::new());
        matcher.set_work_limit(self.work_limit);
        let mut rewriter = Matcher::new(Borrowed(program));
        rewriter.set_work_limit(self.work_limit);
        // The work limit ends a set that loops.
        rewriter.set_step_limit(u64::MAX);
        let mut store = self.subjects.store.clone();
        let mut answer = |term| -> Result<u64, Problem> {
            let Mode::Match(extent) = self.mode else {
                let result = rewriter.rewrite(&mut store, term, Strategy::Innermost)?;
                return Ok(hasher.hash_one(printed(&store, result)?));
            };
            let mut matches = find(&mut matcher, self.set.model(), &store, term, extent)?;
            matches.iter_mut().filter(|_| extent.first).for_each(|found| found.bindings.clear());
            Ok(hasher.hash_one(matches))
        };
        let terms = self.subjects.terms.iter().enumerate();
        terms.map(|(index, &term)| answer(term).map_err(|problem| self.subjects.error(index, problem))).collect()
    }

    pub fn generated<P>(self, program: &P, threads: Option<usize>) -> Result<Contender<'a>, Error>
    where
        P: Program<Store, Scratch: Send> + Copy + Send + 'a,
    {
        let passes =
            threads.map_or_else(|| self.serial(*program), |threads| self.parallel(vec![*program; threads], true));
        Ok((Some(self.answers(program)?), passes))
    }

    pub fn serial<P: Program<Store> + 'a>(self, program: P) -> Passes<'a> {
        let mut matcher = Matcher::new(program);
        repeated(move |count| self.passes(&mut matcher, &self.subjects.terms, count))
    }

    /// Each program runs on a thread of its own: over all subjects, or if `shares_subjects` over its share of them.
    pub fn parallel<P: Program<Store, Scratch: Send> + Send + 'a>(
        self,
        programs: Vec<P>,
        shares_subjects: bool,
    ) -> Passes<'a> {
        let terms = &self.subjects.terms;
        let stride = if shares_subjects { programs.len() } else { 1 };
        let share = |index: usize| terms.iter().copied().skip(index % stride).step_by(stride).collect::<Vec<_>>();
        let mut workers: Vec<_> =
            programs.into_iter().enumerate().map(|(index, program)| (Matcher::new(program), share(index))).collect();
        repeated(move |count| {
            let started = Instant::now();
            let results = workers
                .par_iter_mut()
                .map(|(matcher, terms)| self.passes(matcher, terms, count).map(|(_, found)| found));
            results.sum::<Result<_, _>>().map(|found| (started.elapsed(), found))
        })
    }

    /// Visits each node of each subject and does nothing else: the floor for matching anywhere.
    pub fn walk(self) -> Passes<'a> {
        let (store, mut pending) = (&self.subjects.store, Vec::new());
        repeated(move |count| {
            let started = Instant::now();
            for &subject in (0..count).flat_map(|_| &self.subjects.terms) {
                pending.push(subject);
                while let Some(term) = pending.pop() {
                    black_box(store.tag(term));
                    pending.extend(store.args(term));
                }
            }
            Ok((started.elapsed(), 0))
        })
    }

    fn passes<P: Program<Store>>(
        self,
        matcher: &mut Matcher<P, Store>,
        terms: &[Term],
        count: u32,
    ) -> Result<(Duration, usize), matcher_rt::Error> {
        let Mode::Match(extent) = self.mode else {
            let mut time = Duration::ZERO;
            matcher.set_step_limit(u64::MAX);
            for _ in 0..count {
                let (mut store, started) = (self.subjects.store.clone(), Instant::now());
                terms.iter().try_for_each(|&term| {
                    matcher.rewrite(&mut store, term, Strategy::Innermost).map(|result| _ = black_box(result))
                })?;
                time += started.elapsed();
            }
            return Ok((time, terms.len()));
        };
        let (started, mut found) = (Instant::now(), 0);
        for _ in 0..count {
            found = match_all(matcher, &self.subjects.store, black_box(terms), extent)?;
        }
        Ok((started.elapsed(), found))
    }
}

fn repeated<'a>(mut passes: impl FnMut(u32) -> Result<(Duration, usize), matcher_rt::Error> + 'a) -> Passes<'a> {
    Box::new(move |count| passes(count).map_err(|error| matcher_gen::internal::failure(error.to_string())))
}

/// Each match is decoded, bindings and all, as a user's callback would get it.
fn match_all<P: Program<Store>>(
    matcher: &mut Matcher<P, Store>,
    store: &Store,
    terms: &[Term],
    extent: Extent,
) -> Result<usize, matcher_rt::Error> {
    let mut count = 0;
    let mut keep = |found: P::Match| {
        black_box(&found);
        count += 1;
        ControlFlow::Continue(())
    };
    let mut terms = terms.iter().copied();
    match (extent.anywhere, extent.first) {
        (false, false) => terms.try_for_each(|term| matcher.for_each(store, term, |found, _| keep(found)))?,
        (false, true) => {
            terms.try_for_each(|term| matcher.first_match(store, term).map(|found| _ = found.map(&mut keep)))?
        }
        (true, _) => terms.try_for_each(|term| matcher.for_each_anywhere(store, term, |found, _, _| keep(found)))?,
    }
    Ok(count)
}

const SAMPLE_TIME: Duration = Duration::from_millis(50);
const TIME_PER_ENGINE: Duration = Duration::from_secs(3);
const SAMPLES: usize = 21;

/// For each engine, the time of a pass in its best sample, as for the peers, and its matches. The engines take turns.
pub fn measure(engines: &mut [Passes<'_>]) -> Result<Vec<(Duration, usize)>, Error> {
    let warm_ups = engines.iter_mut().map(|passes| passes(1)).collect::<Result<Vec<_>, _>>()?;
    let mut samples = vec![(Vec::new(), Duration::ZERO); engines.len()];
    for _ in 0..SAMPLES {
        for ((passes, (times, spent)), (warm_up, _)) in engines.iter_mut().zip(&mut samples).zip(&warm_ups) {
            if *spent < TIME_PER_ENGINE {
                let estimate = times.last().unwrap_or(warm_up);
                let (count, started) = (SAMPLE_TIME.div_duration_f64(*estimate).clamp(1.0, 1e6) as u32, Instant::now());
                times.push(passes(count)?.0 / count);
                *spent += started.elapsed();
            }
        }
    }
    let best = samples.into_iter().map(|(times, _)| times.into_iter().min().unwrap_or_default());
    Ok(best.zip(warm_ups).map(|(time, (_, found))| (time, found)).collect())
}
