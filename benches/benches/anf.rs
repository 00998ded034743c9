//! Rewriting to algebraic normal form against computing it directly. `ANF_SUBJECTS` may name another subject file.

mod common;

use benches::Workload;
use criterion::{BatchSize, Bencher, Criterion, criterion_group, criterion_main};
use matcher_gen::Hooks;
use matcher_rt::{Store, Strategy, Term};
use std::hint::black_box;

/// Each pass gets its own store, so that it finds none of its terms already made. Cloning is not timed.
fn time(bencher: &mut Bencher<'_>, workload: &Workload, mut normal_form: impl FnMut(&mut Store, Term) -> Term) {
    let pass = |store: &mut Store| {
        for &subject in &workload.subjects {
            black_box(normal_form(store, subject));
        }
    };
    bencher.iter_batched_ref(|| workload.store.clone(), pass, BatchSize::PerIteration);
}

fn normal_forms(criterion: &mut Criterion) {
    let workload = Workload::anf();
    let mut generated = generated::anf::matcher();
    let mut net = workload.set.matcher(Hooks::new()).unwrap();

    let mut group = common::group(criterion, "anf", workload.subjects.len());
    group.bench_function("generated", |bencher| {
        time(bencher, &workload, |store, subject| generated.rewrite(store, subject, Strategy::Innermost).unwrap());
    });
    group.bench_function("hand-written", |bencher| time(bencher, &workload, benches::anf::normal_form));
    group.bench_function("net", |bencher| {
        time(bencher, &workload, |store, subject| net.rewrite(store, subject, Strategy::Innermost).unwrap());
    });
    group.finish();
}

criterion_group!(anf, normal_forms);
criterion_main!(anf);
