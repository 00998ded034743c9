//! The first matching rule: generated code against a plain `match`, and against the net.

mod common;

use benches::Workload;
use criterion::{Bencher, Criterion, criterion_group, criterion_main};
use matcher_gen::Hooks;
use matcher_rt::Term;
use std::hint::black_box;

fn time<M>(bencher: &mut Bencher<'_>, subjects: &[Term], mut first_match: impl FnMut(Term) -> Option<M>) {
    bencher.iter(|| {
        for &subject in black_box(subjects) {
            black_box(first_match(subject));
        }
    });
}

fn first_matches(criterion: &mut Criterion) {
    let Workload { set, store, subjects } = Workload::load("peephole");
    let mut generated = generated::peephole::matcher();
    let mut net = set.matcher(Hooks::new()).unwrap();

    let mut group = common::group(criterion, "peephole", subjects.len());
    group.bench_function("generated", |bencher| {
        time(bencher, &subjects, |subject| generated.first_match(&store, subject).unwrap());
    });
    group.bench_function("hand-written", |bencher| {
        time(bencher, &subjects, |subject| benches::peephole::first_match(&store, subject));
    });
    group.bench_function("net", |bencher| {
        time(bencher, &subjects, |subject| net.first_match(&store, subject).unwrap());
    });
    group.finish();
}

criterion_group!(peephole, first_matches);
criterion_main!(peephole);
