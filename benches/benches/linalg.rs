//! Every match of every kernel, by each engine.

mod common;

use benches::Workload;
use criterion::{Criterion, criterion_group, criterion_main};
use matcher_gen::Hooks;
use std::{hint::black_box, ops::ControlFlow};

fn keep<M>(found: M) -> ControlFlow<()> {
    black_box(found);
    ControlFlow::Continue(())
}

fn all_matches(criterion: &mut Criterion) {
    let Workload { set, store, subjects } = Workload::load("linalg");
    let mut group = common::group(criterion, "linalg", subjects.len());

    let mut matcher = generated::linalg::matcher();
    group.bench_function("generated", |bencher| {
        bencher.iter(|| {
            for &subject in black_box(&subjects) {
                matcher.for_each(&store, subject, |found, _| keep(found)).unwrap();
            }
        });
    });

    for (name, matcher) in [("net", set.matcher(Hooks::new())), ("one-to-one", set.one_to_one_matcher(Hooks::new()))] {
        let mut matcher = matcher.unwrap();
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                for &subject in black_box(&subjects) {
                    matcher.for_each(&store, subject, |found, _| keep(found)).unwrap();
                }
            });
        });
    }
    group.finish();
}

criterion_group!(linalg, all_matches);
criterion_main!(linalg);
