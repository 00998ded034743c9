//! Answers subjects on several threads, with the same output as on one.
//!
//! The subjects are taken in batches. The threads share out a batch, and then its answers are printed in order, so
//! only one batch of answers is ever in memory. If subject 7 fails, the answers to 0 to 6 are printed and its error
//! ends the run, whichever thread finished first. Subjects after a known failure are skipped, but never earlier ones.
//!
//! A store orders commutative arguments by their age, and that order decides which match comes first and how much work
//! a search takes. So each subject is read into a store that holds only declarations, as if it were the only one.

use super::output::print;
use super::subjects::{Problem, Subjects};
use crate::syntax::diagnostic::Error;
use matcher_rt::{Store, Term};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::num::NonZero;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

/// How many subjects a batch has for each thread.
const BATCH_PER_THREAD: usize = 64;

/// More threads than this would only use up memory, whatever `--jobs` asks for.
const MAX_THREADS_PER_CORE: usize = 8;

/// Prints the answer to each subject in order, up to the first that has none.
///
/// A worker is the state that `answer` needs, such as a matcher. Workers are made as needed and then reused, by one
/// thread at a time. Without `jobs`, there is a thread for each core.
pub(super) fn print_answers<W: Send>(
    subjects: &Subjects,
    jobs: Option<NonZero<usize>>,
    new_worker: impl Fn() -> W + Sync,
    answer: impl Fn(&mut W, &mut Store, Term) -> Result<String, Problem> + Sync,
) -> Result<(), Error> {
    let declarations = subjects.store.declarations();
    let idle_workers = IdleWorkers(Mutex::new(Vec::new()));
    let earliest_failure = AtomicUsize::new(usize::MAX);
    let answer_subject = |index: usize| {
        // What comes after a failure is never printed.
        if earliest_failure.load(Ordering::Relaxed) < index {
            return Ok(String::new());
        }
        let (mut worker, mut store) = idle_workers.take().unwrap_or_else(|| (new_worker(), declarations.clone()));
        let subject = subjects.read_again(index, &mut store);
        let result = answer(&mut worker, &mut store, subject);
        store.start_over(declarations.checkpoint());
        if result.is_err() {
            earliest_failure.fetch_min(index, Ordering::Relaxed);
        }
        idle_workers.put_back((worker, store));
        result.map_err(|problem| subjects.error(index, problem))
    };

    let subject_count = subjects.terms.len();
    match thread_pool(jobs, subject_count) {
        Some(pool) => print_in_batches(&pool, subject_count, answer_subject),
        None => (0..subject_count).try_for_each(|index| print(&answer_subject(index)?)),
    }
}

/// The threads to use. It is `None` if one is enough or no others can be started.
fn thread_pool(jobs: Option<NonZero<usize>>, subject_count: usize) -> Option<ThreadPool> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let wanted = jobs.map_or(cores, usize::from);
    let threads = wanted.min(subject_count).min(MAX_THREADS_PER_CORE * cores);
    if threads <= 1 {
        return None;
    }
    ThreadPoolBuilder::new().num_threads(threads).build().ok()
}

fn print_in_batches(
    pool: &ThreadPool,
    subject_count: usize,
    answer_subject: impl Fn(usize) -> Result<String, Error> + Sync,
) -> Result<(), Error> {
    let batch_size = BATCH_PER_THREAD * pool.current_num_threads();
    for start in (0..subject_count).step_by(batch_size) {
        let batch = start..subject_count.min(start + batch_size);
        let answers = pool.install(|| batch.into_par_iter().map(&answer_subject).collect());
        print_until_failure(answers)?;
    }
    Ok(())
}

/// Prints the answers before the first failure, in one write, and then gives that failure.
fn print_until_failure(answers: Vec<Result<String, Error>>) -> Result<(), Error> {
    let mut text = String::new();
    for answer in answers {
        match answer {
            Ok(answer) => text.push_str(&answer),
            Err(error) => {
                print(&text)?;
                return Err(error);
            }
        }
    }
    print(&text)
}

/// The workers that no thread is using. If the lock is poisoned, they are simply not reused.
struct IdleWorkers<W>(Mutex<Vec<W>>);

impl<W> IdleWorkers<W> {
    fn take(&self) -> Option<W> {
        self.0.lock().ok()?.pop()
    }

    fn put_back(&self, worker: W) {
        if let Ok(mut workers) = self.0.lock() {
            workers.push(worker);
        }
    }
}
