//! `rewrite_tree` and `rewrite_in_place`, against a direct simplifier and against a clone. Each drops its result.

mod common;

use benches::simplify::{Expr, random, simplify};
use criterion::{Bencher, Criterion, criterion_group, criterion_main};
use matcher_rt::Strategy;
use std::hint::black_box;

fn time(bencher: &mut Bencher<'_>, trees: &[Expr], mut rewrite: impl FnMut(&Expr) -> Expr) {
    bencher.iter(|| black_box(trees).iter().for_each(|tree| drop(black_box(rewrite(tree)))));
}

fn rewrites(criterion: &mut Criterion) {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut matcher = generated::simplify::matcher();
    // Each group has 100,000 leaves in all, so that no branch predictor can learn the trees.
    for (leaves, has_redexes) in [(8, true), (8, false), (1000, false), (100_000, false)] {
        let trees: Vec<_> = (0..100_000 / leaves).map(|_| random(&mut rng, leaves, has_redexes)).collect();
        let name = format!("trees, {leaves} leaves, {}", if has_redexes { "redexes" } else { "no redex" });
        let mut group = common::group(criterion, &name, trees.len());
        group.bench_function("rewrite_tree", |bencher| {
            time(bencher, &trees, |tree| matcher.rewrite_tree(tree, Strategy::Innermost).unwrap());
        });
        if !has_redexes {
            let mut trees = trees.clone();
            group.bench_function("rewrite_in_place", |bencher| {
                bencher.iter(|| {
                    assert!(
                        !black_box(&mut trees)
                            .iter_mut()
                            .any(|tree| matcher.rewrite_in_place(tree, Strategy::Innermost).unwrap())
                    )
                });
            });
        }
        group.bench_function("direct", |bencher| time(bencher, &trees, simplify));
        group.bench_function("clone", |bencher| time(bencher, &trees, Expr::clone));
        group.finish();
    }
}

criterion_group!(trees, rewrites);
criterion_main!(trees);
