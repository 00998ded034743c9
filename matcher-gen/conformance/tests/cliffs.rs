//! Searches that must be cut off. Work is counted, not timed.

use conformance::tree::{Tree, Trees};
use conformance::{cliffs, matches};
use matcher_gen::internal::{Extent, by_net};
use matcher_gen::{Hooks, Set};
use matcher_rt::{Error, Store, Terms};
use std::ops::ControlFlow;

const LITTLE_WORK: u64 = 2_000_000;

fn list(count: usize, element: impl Fn(usize) -> String) -> String {
    (0..count).map(element).collect::<Vec<_>>().join(", ")
}

fn symbols(count: usize) -> String {
    list(count, |index| format!("s{index}"))
}

fn many_a(count: usize) -> String {
    list(count, |_| "a".into())
}

fn set() -> Set {
    Set::load("sets/cliffs.ron").unwrap()
}

/// The number of matches, which generated code and the net must both find within `work`.
#[track_caller]
fn count(subject: &str, first: bool, work: u64) -> usize {
    let (set, mut store) = (set(), Store::new(&cliffs::SIGNATURE));
    let (subject, extent) = (store.parse(subject).unwrap(), Extent { anywhere: false, first });
    let generated = matches(&cliffs::matcher::<Store>().into_program(), (&set, &store), subject, extent, work);
    assert_eq!(generated, matches(&by_net(&set).unwrap(), (&set, &store), subject, extent, work));
    generated.unwrap().len()
}

#[track_caller]
fn count_all(subject: &str) -> usize {
    count(subject, false, LITTLE_WORK)
}

#[test]
fn too_few_candidates_end_the_search_at_once() {
    assert_eq!(count_all(&format!("Bag({}, {})", list(11, |n| format!("Item({n})")), symbols(5))), 0);
    assert_eq!(count_all(&format!("Guarded({}, {})", list(11, |n| n.to_string()), symbols(9))), 0);
}

#[test]
fn a_guard_sees_the_unordered_occurrence_without_a_search_of_subsets() {
    assert_eq!(count_all(&format!("Both(Wide(a, b, {}), Mark(b, a))", symbols(100))), 1);
    assert_eq!(count_all(&format!("Both(Wide(a, b, {}), Mark(b, s0))", symbols(100))), 0);
}

#[test]
fn only_possible_assignments_are_tried() {
    let staircase = list(12, |n| format!("Tagged(s{n}, {})", list(n + 1, |tag| tag.to_string())));
    assert_eq!(count_all(&format!("Bag({staircase})")), 1);
}

#[test]
fn gaps_and_repetitions_take_polynomial_work() {
    assert_eq!(count_all(&format!("Gaps({})", many_a(1000))), 0);
    assert_eq!(count_all(&format!("Gaps({}, b)", many_a(2000))), 1);
    assert_eq!(count_all(&format!("Named({})", many_a(1000))), 0);
    assert_eq!(count_all(&format!("Runs({})", many_a(150))), 0);
    assert_eq!(count(&format!("Runs({}, 0)", many_a(600)), false, LITTLE_WORK), 1);
}

#[test]
fn a_repeated_group_counts_its_arguments_first() {
    let couples =
        |names, numbers| count_all(&format!("Couples({}, {})", symbols(names), list(numbers, |n| n.to_string())));
    assert_eq!([couples(15, 15), couples(15, 14), couples(16, 14)], [1, 0, 0]);
}

#[test]
fn nested_anonymous_contexts_search_once() {
    assert_eq!(count_all(&format!("Deeper({}a{})", "Item(".repeat(3000), ")".repeat(3000))), 0);
}

#[test]
fn options_that_bind_alike_do_not_multiply() {
    assert_eq!(count_all(&format!("Pairs({})", list(24, |_| "Item(a, a)".into()))), 1);
}

#[test]
fn multiplicities_must_divide() {
    let thrice = [symbols(30), symbols(30), symbols(30)].join(", ");
    assert_eq!(count_all(&format!("Thirds({thrice}, z, z, y)")), 0);
    assert_eq!(count_all("Thirds(a, a, a, a, a, a, b, b, b)"), 5);
}

#[test]
fn what_is_known_narrows_subsets() {
    assert_eq!(count_all(&format!("Sum({}, Item(Sum(s3, s70)))", symbols(80))), 1);
    assert_eq!(count_all(&format!("Both(Open({}), Item(s9, s2))", symbols(80))), 1);
    assert_eq!(count_all(&format!("Product(2, b, {})", list(300, |n| format!("Item(a, {n})")))), 3);
    assert_eq!(count_all(&format!("Short({})", symbols(40))), 41);
}

#[test]
fn a_shared_variable_takes_only_what_both_lists_have() {
    let (left, right) = (symbols(50), list(50, |n| format!("t{n}")));
    for head in ["Sum", "Row"] {
        assert_eq!(count_all(&format!("Factor({head}(Product({left}), b, Product({right})))")), 0);
    }
    assert_eq!(count_all(&format!("Factor(Sum(Product({left}, 1, 2), Product({right}, 1, 2)))")), 6);
    assert_eq!(count_all(&format!("Factor(Row(Product({left}, 1, 2), Product({right}, 1, 2)))")), 3);
    assert_eq!(count_all(&format!("Absorb(Sum(Product({left}), s7, b))")), 1);
    assert_eq!(count_all(&format!("Same(Open({left}), Open({left}, s3))")), 0);
    assert_eq!(count_all(&format!("Same(Short({left}), Short({left}, b))")), 0);
}

#[test]
fn guards_bound_a_split_before_it_is_made() {
    let many = symbols(50);
    assert_eq!(count_all(&format!("Halves({many})")), 0);
    assert_eq!(count_all(&format!("Halves({many}, {many})")), 1);
    assert_eq!(count_all(&format!("Even({many})")), 0);
    assert_eq!(count_all(&format!("Even({})", symbols(6))), 90);
    assert_eq!(count_all(&format!("Depends({many}, Item(a))")), 0);
    assert_eq!(count_all("Depends(b, Item(a), a)"), 4);
}

#[test]
fn joins_of_long_lists_take_linear_work() {
    // A scan for each argument would take 25 million units.
    let count_linearly = |subject: &str| count(subject, false, 5 * LITTLE_WORK);
    let tagged = list(5000, |n| format!("Tagged({n}, a)"));
    assert_eq!(count_linearly(&format!("Graph({tagged}, Tagged(77, b))")), 1);
    assert_eq!(count_linearly(&format!("Graph({tagged}, Same(1))")), 5000);
    assert_eq!(count_linearly(&format!("Row({tagged}, Tagged(77, b))")), 1);
    // Starting with the edges would visit every pair of them through the hub.
    let star = list(2500, |n| format!("Item({n}, a), Item(a, {n})"));
    assert_eq!(count_linearly(&format!("Graph({star}, Mark(9))")), 2500);
}

#[test]
fn a_tree_without_order_groups_long_lists_by_hash() {
    let mut store = Store::new(&cliffs::SIGNATURE);
    let tagged = list(20_000, |n| format!("Tagged({n}, a)"));
    for text in [format!("Absorb(Graph({tagged}, Tagged(5, a)))"), format!("Graph({tagged}, Tagged(5, b))")] {
        let subject = store.parse(&text).unwrap();
        let tree = Tree::new(&store, subject, &mut fastrand::Rng::with_seed(0));
        let counted = Counted { trees: Trees(&store), reads: 0.into() };
        assert_eq!(cliffs::matcher().matches(&counted, &tree).unwrap().len(), 1);
        assert!(counted.reads.get() < 200 * 20_000, "{} reads", counted.reads.get());
    }
}

/// A tree that counts how often an argument is read.
struct Counted<'a> {
    trees: Trees<'a>,
    reads: std::cell::Cell<usize>,
}

impl<'a> Terms for Counted<'a> {
    type Term = &'a Tree;

    fn signature(&self) -> &matcher_rt::Signature {
        self.trees.signature()
    }

    fn node(&self, tree: &'a Tree) -> matcher_rt::Node<'_> {
        self.trees.node(tree)
    }

    fn arity(&self, tree: &'a Tree) -> usize {
        self.trees.arity(tree)
    }

    fn arg(&self, tree: &'a Tree, index: usize) -> &'a Tree {
        self.reads.set(self.reads.get() + 1);
        self.trees.arg(tree, index)
    }
}

#[test]
fn the_first_of_very_many_matches_comes_at_once() {
    for size in [60, 200] {
        assert_eq!(count(&format!("Open({})", symbols(size)), true, 100_000), 1);
    }
}

#[test]
fn wide_and_deep_subjects_match() {
    let (items, tagged) = (list(400, |n| format!("Item({n})")), list(400, |n| format!("Tagged({})", n + 398)));
    assert_eq!(count_all(&format!("Wide({items}, {tagged})")), 2);
    let deep = format!("Deep({}b{})", "Item(".repeat(50_000), ")".repeat(50_000));
    assert_eq!(count(&deep, false, 10 * LITTLE_WORK), 1);
}

#[test]
fn the_work_limit_is_reported_and_a_callback_can_stop() {
    let (set, mut store) = (set(), Store::new(&cliffs::SIGNATURE));
    let subject = store.parse(&format!("Open({})", symbols(60))).unwrap();
    let mut generated = cliffs::matcher();
    generated.set_work_limit(Some(5000));
    assert!(matches!(generated.matches(&store, subject), Err(Error::WorkLimit { limit: 5000, .. })));
    for mut interpreter in [set.matcher(Hooks::new()).unwrap(), set.one_to_one_matcher(Hooks::new()).unwrap()] {
        interpreter.set_work_limit(Some(5000));
        assert!(matches!(interpreter.matches(&store, subject), Err(Error::WorkLimit { limit: 5000, .. })));
    }

    let mut seen = 0;
    let stopped = generated.for_each(&store, subject, |_, _| {
        seen += 1;
        if seen == 3 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert_eq!((stopped, seen, store.arity(subject)), (Ok(()), 3, 60));
}

#[test]
fn code_grows_linearly_with_alternatives_and_nested_readings() {
    let size = |pattern: String| {
        let set = format!(
            r#"(operations: {{"f": (), "g": (one_identity: true)}}, patterns: [(name: "p", pattern: "{pattern}")])"#
        );
        Set::from_ron(&set).unwrap().generate().split_whitespace().count()
    };
    let shapes: [fn(usize) -> String; 3] = [
        |count| format!("f({})", list(count, |n| format!("f(?v{n}) | f(?v{n}, {n})"))),
        |count| format!("f({})", list(count, |n| format!("(?v{n}, {n})?"))),
        |count| (0..count).fold("?x".into(), |inner, n| format!("g({inner}, ?v{n}=0)")),
    ];
    for shape in shapes {
        let (ten, twenty) = (size(shape(10)), size(shape(20)));
        assert!(twenty * 10 <= ten * 23, "{}: {ten} words, then {twenty}", shape(2));
    }
}
