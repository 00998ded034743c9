//! A user's own tree that is cyclic, heavily shared or not in normal form, and a function that gives no number.

use crate::entries;
use matcher_gen::{Hooks, Set};
use matcher_rt::{Error, Head, Node, Signature, Store, Strategy, Terms, Value};
use std::cell::Cell;
use std::ops::ControlFlow;

thread_local! {
    /// How often this thread has read a node of a [`Graph`].
    static READS: Cell<usize> = const { Cell::new(0) };
}

/// Nodes by index. One without a head is the integer that is its index.
struct Graph<'a, const SORTED: bool>(&'a Signature, Vec<(Option<Head>, Vec<usize>)>);

impl<'a, const SORTED: bool> Graph<'a, SORTED> {
    fn new(set: &'a Set, nodes: &[(&str, &[usize])]) -> Self {
        Self(set.signature(), nodes.iter().map(|(head, args)| (set.signature().head(head), args.to_vec())).collect())
    }

    /// Adds a term with 2^60 leaves, and gives it.
    fn add_tower(&mut self) -> usize {
        let mut top = 0;
        for _ in 0..60 {
            top = self.add("g", &[top, top]);
        }
        top
    }

    fn add(&mut self, head: &str, args: &[usize]) -> usize {
        self.1.push((self.0.head(head), args.to_vec()));
        self.1.len() - 1
    }
}

impl<const SORTED: bool> Terms for Graph<'_, SORTED> {
    type Term = usize;
    const SORTED: bool = SORTED;

    fn signature(&self) -> &Signature {
        self.0
    }

    fn node(&self, term: usize) -> Node<'_> {
        READS.set(READS.get() + 1);
        self.1[term].0.map_or(Node::Int(term as i64), Node::Apply)
    }

    fn arity(&self, term: usize) -> usize {
        self.1[term].1.len()
    }

    fn arg(&self, term: usize, index: usize) -> usize {
        self.1[term].1[index]
    }
}

/// Asserts that matching `f(x, y)` reaches the work limit, where `x` and `y` are equal towers, and equal cycles.
#[track_caller]
fn check_endless(pattern: &str) {
    let set = Set::from_ron(&entries(&[pattern])).unwrap();
    let mut graph = Graph::<false>::new(&set, &[("", &[]), ("g", &[2]), ("g", &[1])]);
    let towers = [graph.add_tower(), graph.add_tower()];
    let subjects = [graph.add("f", &towers), graph.add("f", &[1, 2])];
    for mut matcher in [set.matcher(Hooks::new()).unwrap(), set.one_to_one_matcher(Hooks::new()).unwrap()] {
        matcher.set_work_limit(Some(20_000));
        for subject in subjects {
            assert!(matches!(matcher.matches(&graph, subject), Err(Error::WorkLimit { .. })), "{pattern}");
        }
    }
}

#[test]
fn the_work_limit_ends_traversals_of_cycles_and_towers() {
    check_endless("f(?x, ?x)");
    check_endless("f(?x, ?y) when g(?x) == g(?y)");
    check_endless("f(?x, ?y) when bag(?x, 1) == bag(1, ?y)");
    check_endless("f(?x, _) when free_of(?x, a)");
    check_endless("f(_{a}, _)");
    check_endless("f(_*, ?x, _*)");
}

#[test]
fn a_long_list_is_not_compared_in_pairs_once_the_work_limit_is_reached() {
    let set = Set::from_ron(&entries(&["bag(?x, ?x, _*)"])).unwrap();
    let mut graph = Graph::<false>::new(&set, &[("", &[][..]); 1000]);
    let operands: Vec<_> = (0..1000).map(|number| graph.add("g", &[number])).collect();
    let subject = graph.add("bag", &operands);
    let mut matcher = set.matcher(Hooks::new()).unwrap();
    matcher.set_work_limit(Some(100));
    assert!(matches!(matcher.matches(&graph, subject), Err(Error::WorkLimit { .. })));
    assert!(READS.get() < 50_000, "{} nodes were read", READS.get());
}

#[test]
fn the_work_limit_ends_a_walk() {
    let set = Set::from_ron(&entries(&["a"])).unwrap();
    let mut graph = Graph::<false>::new(&set, &[("", &[]), ("g", &[1])]);
    let mut matcher = set.matcher(Hooks::new()).unwrap();
    matcher.set_work_limit(Some(20_000));
    for subject in [graph.add_tower(), 1] {
        let walked = matcher.for_each_anywhere(&graph, subject, |_, _, _| ControlFlow::Continue(()));
        assert_eq!(walked.unwrap_err().to_string(), "the work limit of 20000 was reached");
    }
}

#[test]
#[cfg(debug_assertions)]
fn a_debug_build_refuses_a_tree_that_is_not_in_normal_form() {
    let set = Set::from_ron(&entries(&["a"])).unwrap();
    let mut graph = Graph::<true>::new(&set, &[("", &[]), ("", &[]), ("cat", &[0, 1])]);
    let mut matcher = set.matcher(Hooks::new()).unwrap();
    for (head, args) in [("cat", &[2, 0][..]), ("sum", &[0]), ("bag", &[0, 1, 0])] {
        let mut term = graph.add(head, args);
        term = graph.add("f", &[0, term]);
        let expected = format!("the subject is not in normal form: {head:?}");
        assert!(matcher.first_match(&graph, term).unwrap_err().to_string().starts_with(&expected));

        // A walk finds the flaw at any depth.
        for _ in 0..2000 {
            term = graph.add("g", &[term]);
        }
        let walked = matcher.for_each_anywhere(&graph, term, |_, _, _| ControlFlow::Continue(()));
        assert!(walked.unwrap_err().to_string().starts_with(&expected));
    }
    let sorted = graph.add("bag", &[0, 0, 1, 1]);
    assert!(matcher.matches(&graph, sorted).unwrap().is_empty());
}

#[test]
fn a_function_that_gives_infinity_or_nan_declines() {
    let rules = ["f(?x) => expand(?x)", "g(?x) when expand(?x) != a => b"];
    let set = Set::from_ron(&entries(&rules)).unwrap();
    let pair = set.signature().head("pair").unwrap();
    let hooks = Hooks::new().function("expand", |scope, args| {
        let number = scope.int(args[0])?;
        let float = Value::float([1.5, f64::INFINITY, f64::NAN][number as usize % 3]);
        Some(if number < 3 { float } else { scope.apply(pair, &[float, float]) })
    });
    let mut store = Store::new(set.signature());
    let subject = store.parse("cat(f(0), f(1), f(2), f(3), f(4), g(0), g(1), g(5))").unwrap();
    let result = set.matcher(hooks).unwrap().rewrite(&mut store, subject, Strategy::Innermost).unwrap();
    assert_eq!(store.print(result), "cat(1.5, f(1), f(2), pair(1.5, 1.5), f(4), b, g(1), g(5))");
}
