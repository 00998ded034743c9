//! What `docs/trees.md` promises of a rewrite and of a search, on random trees, against a plain recursive rewriter.

mod plain;

use conformance::promises;
use fastrand::Rng;
use matcher_rt::Strategy::{Innermost, Once, Outermost};
use matcher_rt::{Build, Error, Store, Term, Terms, Tree, TreeMatcher};
use plain::{BUILT, Plain, Top};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

thread_local! {
    /// The ids of the nodes whose payloads have been cloned.
    static CLONED: RefCell<BTreeSet<u32>> = const { RefCell::new(BTreeSet::new()) };
}

#[derive(Debug, PartialEq)]
struct Payload(u32);

impl Clone for Payload {
    fn clone(&self) -> Self {
        CLONED.with_borrow_mut(|cloned| cloned.insert(self.0));
        Self(self.0)
    }
}

#[derive(Clone, Debug, PartialEq, Tree)]
#[tree(set = promises, family(Kind))]
struct Expr {
    #[tree(flatten)]
    kind: Kind,
    #[tree(ignore)]
    span: u32,
    #[tree(ignore, new = BUILT)]
    id: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Tree)]
#[tree(operators)]
enum Operator {
    And,
    Cat,
    Safe,
    Ne,
    Lt,
    Swap,
    Let,
}

#[derive(Clone, Copy, Debug, PartialEq, Tree)]
#[tree(operators)]
enum Unary {
    Not,
    Neg,
    Pad,
}

#[derive(Clone, Debug, PartialEq, Tree)]
#[tree(family = Expr)]
enum Kind {
    #[tree(int)]
    Num(i64),
    #[tree(interned)]
    Var(char),
    Call(u8, Vec<Expr>, #[tree(ignore, new = Payload(BUILT))] Payload),
    #[tree(unique)]
    Random,
    #[tree(wrapper)]
    Paren(Box<Expr>),
    Or(Vec<Expr>),
    Hole,
    Unary(#[tree(head)] Unary, Box<Expr>),
    Binary(#[tree(head)] Operator, Box<[Expr; 2]>),
}

const UNARY: [(Top, Unary); 3] = [(Top::Not, Unary::Not), (Top::Neg, Unary::Neg), (Top::Pad, Unary::Pad)];
const BINARY: [(Top, Operator); 7] = [
    (Top::And, Operator::And),
    (Top::Cat, Operator::Cat),
    (Top::Safe, Operator::Safe),
    (Top::Ne, Operator::Ne),
    (Top::Lt, Operator::Lt),
    (Top::Swap, Operator::Swap),
    (Top::Let, Operator::Let),
];

/// The tree in the user's types. A list that a binary operator cannot hold is nested from the left.
fn typed(plain: &Plain) -> Expr {
    let node = |kind| Expr { kind, span: plain.span, id: plain.id };
    let mut children = plain.children.iter().map(typed);
    if let Some(&(_, operator)) = BINARY.iter().find(|(top, _)| *top == plain.top) {
        return children.reduce(|left, right| node(Kind::Binary(operator, [left, right].into()))).unwrap();
    }
    node(match plain.top {
        Top::Num(value) => Kind::Num(value),
        Top::Var(name) => Kind::Var(name),
        Top::Call(function) => Kind::Call(function, children.collect(), Payload(plain.id)),
        Top::Random => Kind::Random,
        Top::Paren => Kind::Paren(children.next().unwrap().into()),
        Top::Or => Kind::Or(children.collect()),
        Top::Hole => Kind::Hole,
        top => Kind::Unary(UNARY.iter().find(|(own, _)| *own == top).unwrap().1, children.next().unwrap().into()),
    })
}

/// A random tree, in which each node has a span and an id of its own. A list has at least `fewest` operands.
fn random(rng: &mut Rng, depth: usize, fewest: usize, count: &mut u32) -> Plain {
    use Top::*;
    const LEAVES: [Top; 9] = [Num(0), Num(1), Var('a'), Var('a'), Var('b'), Hole, Hole, Random, Call(0)];
    const PARENTS: [Top; 18] =
        [And, And, And, And, Or, Or, Or, Cat, Not, Not, Not, Neg, Pad, Safe, Swap, Let, Paren, Call(1)];
    let is_leaf = depth == 0 || rng.u8(..7) == 0;
    let top = if is_leaf { LEAVES[rng.usize(..LEAVES.len())] } else { PARENTS[rng.usize(..PARENTS.len())] };
    let arity = match top {
        _ if is_leaf => 0,
        Or | Call(_) => rng.usize(fewest..4),
        Not | Neg | Pad | Paren => 1,
        _ => 2,
    };
    *count += 1;
    let id = *count;
    Plain { top, children: (0..arity).map(|_| random(rng, depth - 1, fewest, count)).collect(), span: 1000 + id, id }
}

fn trees(count: usize, fewest: usize) -> impl Iterator<Item = Plain> {
    let mut rng = Rng::with_seed(19);
    (0..count).map(move |round| random(&mut rng, 2 + round % 4, fewest, &mut 0))
}

fn matcher() -> TreeMatcher<promises::Patterns, Expr> {
    promises::matcher()
}

fn show(plain: &Plain) -> String {
    let children: Vec<_> = plain.children.iter().map(show).collect();
    format!("{:?}#{}[{}]", plain.top, plain.id, children.join(" "))
}

#[test]
fn shapes_orders_spans_and_ids_are_those_of_the_plain_rewriter() {
    let mut matcher = matcher();
    for plain in trees(4000, 1) {
        for strategy in [Innermost, Outermost, Once] {
            let expected = plain::rewrite(&plain, strategy);
            let (mut tree, context) = (typed(&plain), format!("{strategy:?}\n{}\n{}", show(&plain), show(&expected)));
            assert_eq!(matcher.rewrite_tree(&tree, strategy).unwrap(), typed(&expected), "{context}");
            assert_eq!(matcher.rewrite_in_place(&mut tree, strategy), Ok(expected != plain), "{context}");
            assert_eq!(tree, typed(&expected), "{context}");
        }
    }
}

fn count_ids(plain: &Plain, counts: &mut BTreeMap<u32, usize>) {
    *counts.entry(plain.id).or_default() += 1;
    plain.children.iter().for_each(|child| count_ids(child, counts));
}

fn has_let(plain: &Plain) -> bool {
    plain.top == Top::Let || plain.children.iter().any(has_let)
}

#[test]
fn rewriting_in_place_clones_only_what_a_rule_repeats_or_puts_into_a_hole() {
    let (mut matcher, mut survivors) = (matcher(), 0);
    for (plain, strategy) in trees(3000, 1).zip([Innermost, Outermost, Once].into_iter().cycle()) {
        let mut counts = BTreeMap::new();
        count_ids(&plain::rewrite(&plain, strategy), &mut counts);
        if counts.iter().all(|(&id, &count)| id == BUILT || count == 1) && !has_let(&plain) {
            let mut tree = typed(&plain);
            CLONED.take();
            matcher.rewrite_in_place(&mut tree, strategy).unwrap();
            assert_eq!(CLONED.take(), BTreeSet::new(), "{}", show(&plain));
            survivors += counts.len();
        }
    }
    assert!(survivors > 5000, "{survivors}");
}

#[test]
fn an_error_leaves_the_tree_as_it_was_and_the_matcher_as_good_as_new() {
    let (mut limited, mut errors) = (matcher(), 0);
    limited.set_step_limit(2);
    for (plain, strategy) in trees(1500, 1).zip([Innermost, Outermost, Once].into_iter().cycle()) {
        let mut tree = typed(&plain);
        let expected = match limited.rewrite_in_place(&mut tree, strategy) {
            Ok(_) => plain::rewrite(&plain, strategy),
            Err(error) => {
                assert!(matches!(error, Error::StepLimit { .. }));
                errors += 1;
                plain
            }
        };
        assert_eq!(tree, typed(&expected));
    }
    assert!((100..1300).contains(&errors), "{errors}");
}

fn stored(plain: &Plain, store: &mut Store) -> Term {
    let args: Vec<_> = plain.children.iter().map(|child| stored(child, store)).collect();
    match plain.top {
        Top::Num(value) => store.integer(value),
        Top::Var(name) => store.symbol(&name.to_string()),
        Top::Random => store.symbol(&format!("random{}", plain.id)),
        Top::Paren => args[0],
        top => {
            let head = store.head_named(&format!("{top:?}"));
            store.apply(head, &args)
        }
    }
}

/// Lists may be empty here, so that the laws make operands vanish and operators collapse.
#[test]
fn a_search_on_demand_finds_what_one_of_the_store_does() {
    let (mut on_tree, mut on_store, mut total) = (matcher(), promises::matcher(), 0);
    for plain in trees(3000, 0) {
        let (tree, mut store) = (typed(&plain), Store::new(&promises::SIGNATURE));
        let term = stored(&plain, &mut store);
        let (mut expected, mut found) = (Vec::new(), Vec::new());
        let searched = on_store.for_each_anywhere(&store, term, |found, at, scope| {
            expected.push((found.name(), scope.terms().arity(at.term)));
            ControlFlow::Continue(())
        });
        let searched_tree = on_tree.match_family_anywhere(&tree, |own, term, scope| {
            assert!(scope.terms().source::<Expr>(term).is_some());
            found.push((own.name(), scope.terms().arity(term)));
            ControlFlow::Continue(())
        });
        expected.sort_unstable();
        found.sort_unstable();
        total += found.len();
        assert_eq!((searched_tree, found), (searched, expected), "{}", show(&plain));

        let first = on_store.first_match(&store, term).unwrap().map(|found| found.name());
        assert_eq!(on_tree.first_tree_match(&tree, |found, _| found.name()), Ok(first));
    }
    assert!(total > 3000, "{total}");
}

#[test]
fn a_tree_with_empty_lists_has_a_result_in_which_no_rule_applies() {
    let mut matcher = matcher();
    for (plain, strategy) in trees(3000, 0).zip([Innermost, Outermost].into_iter().cycle()) {
        let mut tree = typed(&plain);
        let copied = matcher.rewrite_tree(&tree, strategy);
        // The binary `And` cannot hold what is left of `Neg(Or(..))` if all its operands vanish.
        if matcher.rewrite_in_place(&mut tree, strategy).is_ok() {
            assert_eq!(copied.as_ref(), Ok(&tree), "{}", show(&plain));
            assert_eq!(matcher.rewrite_in_place(&mut tree, Once), Ok(false), "{}", show(&plain));
        } else {
            assert!(matches!(copied, Err(Error::CannotHold { .. })));
        }
    }
}

/// Long lists are edited in another way than short ones.
#[test]
fn long_lists_keep_their_order_too() {
    let (mut matcher, mut rng) = (matcher(), Rng::with_seed(19));
    for top in [Top::Or, Top::And, Top::Or, Top::And] {
        let mut count = 0;
        let mut node = |top, children| {
            count += 1;
            Plain { top, children, span: 10_000 + count, id: count }
        };
        let mut operands = Vec::new();
        for _ in 0..400 {
            let number = node(Top::Num(rng.i64(1..300)), Vec::new());
            let other = node(Top::Num(rng.i64(300..100_000)), Vec::new());
            operands.push(if rng.u8(..8) == 0 { node(Top::Safe, vec![number, other]) } else { number });
        }
        let plain = match top {
            Top::Or => node(top, operands),
            _ => operands.into_iter().reduce(|left, right| node(top, vec![left, right])).unwrap(),
        };
        let mut tree = typed(&plain);
        assert_eq!(matcher.rewrite_in_place(&mut tree, Innermost), Ok(true));
        assert!(tree == typed(&plain::rewrite(&plain, Innermost)), "{top:?}");
    }
}

#[test]
fn a_deep_operand_that_a_rule_repeats_is_moved_once_and_copied_once() {
    let node = |top, children| Plain { top, children, span: 1, id: 1 };
    let deep = (0..150).fold(node(Top::Var('a'), Vec::new()), |below, _| node(Top::Call(1), vec![below]));
    let plain =
        node(Top::And, vec![node(Top::Safe, vec![node(Top::Num(5), Vec::new()), deep]), node(Top::Hole, Vec::new())]);
    let mut tree = typed(&plain);
    assert_eq!(matcher().rewrite_in_place(&mut tree, Innermost), Ok(true));
    assert!(tree == typed(&plain::rewrite(&plain, Innermost)));
}
