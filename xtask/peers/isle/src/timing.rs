//! Times the contenders in turns, so that a slow spell of the machine falls on all of them alike.

use crate::contender::Contender;
use matcher_rt::Error;
use std::time::Instant;

const ROUNDS: usize = 21;
const SAMPLE_SECONDS: f64 = 0.05;
/// This bounds a sample even if the clock is too coarse to see a single pass.
const MOST_PASSES: f64 = 1e7;

/// For each contender, the seconds that a pass over the subjects takes in its best sample.
pub fn best_passes(contenders: &mut [(&str, &mut dyn Contender)]) -> Result<Vec<f64>, Error> {
    // A single pass warms a contender up, and tells how many passes will fill its first sample.
    let warm_ups = contenders.iter_mut().map(|(_, contender)| sample(*contender, 1));
    let mut estimates = warm_ups.collect::<Result<Vec<f64>, _>>()?;
    let mut best = vec![f64::INFINITY; contenders.len()];
    for _ in 0..ROUNDS {
        for (index, (_, contender)) in contenders.iter_mut().enumerate() {
            let passes = (SAMPLE_SECONDS / estimates[index]).clamp(1.0, MOST_PASSES) as u32;
            estimates[index] = sample(*contender, passes)?;
            best[index] = best[index].min(estimates[index]);
        }
    }
    Ok(best)
}

/// The mean seconds of this many passes. The clock is read only before and after them all.
fn sample(contender: &mut dyn Contender, passes: u32) -> Result<f64, Error> {
    let started = Instant::now();
    for _ in 0..passes {
        contender.pass()?;
    }
    Ok(started.elapsed().as_secs_f64() / f64::from(passes))
}
