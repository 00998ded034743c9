//! A warm matcher does not allocate.

use generated::linalg;
use matcher_rt::Store;
use std::ops::ControlFlow;

#[test]
fn matching_linalg_allocates_nothing_once_warm() {
    let mut store = Store::new(&linalg::SIGNATURE);
    let subjects = matcher_gen::read_subjects("../patterns/linalg.subjects.txt", &mut store).unwrap();
    let (mut matcher, mut matches) = (linalg::matcher(), 0);
    let mut pass = || {
        for &subject in &subjects {
            let count = |_, _: matcher_rt::Position<'_, _>, _: &mut matcher_rt::Scope<'_, _>| {
                matches += 1;
                ControlFlow::Continue(())
            };
            matcher.for_each_anywhere(&store, subject, count).unwrap();
            matcher.for_each(&store, subject, |_, _| ControlFlow::Continue(())).unwrap();
            matcher.first_match(&store, subject).unwrap();
        }
    };
    assert!(allocation_counter::measure(&mut pass).count_total > 0, "the first pass fills the matcher's memory");
    assert_eq!(allocation_counter::measure(&mut pass).count_total, 0);
    assert!(matches > 2 * subjects.len());
}

#[test]
fn matchers_can_be_shared_between_threads() {
    fn on_another_thread<T: Send + Sync + 'static>(value: T) -> T {
        std::thread::spawn(|| value).join().unwrap()
    }
    let mut store = Store::new(&linalg::SIGNATURE);
    let subject = store.parse("Transpose(A)").unwrap();
    store.declare("A", Some(linalg::classes::MATRIX), &[]);
    let (store, mut matcher) = on_another_thread((store, linalg::matcher()));
    assert_eq!(matcher.matches(&store, subject).unwrap().len(), 1);
}
