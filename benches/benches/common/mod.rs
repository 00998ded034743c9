//! The settings that all the benchmarks use.

use criterion::{BenchmarkGroup, Criterion, SamplingMode, Throughput, measurement::WallTime};
use std::time::Duration;

/// A group in which one iteration is one pass over this many subjects.
pub fn group<'a>(criterion: &'a mut Criterion, name: &str, subjects: usize) -> BenchmarkGroup<'a, WallTime> {
    let mut group = criterion.benchmark_group(name);
    group.warm_up_time(Duration::from_millis(500)).measurement_time(Duration::from_secs(2));
    // Few samples of equal length let the slowest engine fit in that time.
    group.sample_size(20).sampling_mode(SamplingMode::Flat);
    group.throughput(Throughput::Elements(subjects as u64));
    group
}
