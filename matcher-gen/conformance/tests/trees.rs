//! A user's own enum, through `#[derive(Tree)]`.

use conformance::trees::{self, Match};
use matcher_rt::Strategy::{Innermost, Outermost};
use matcher_rt::tree::{Args, Parts, Top, TreeTerm, TreeView};
use matcher_rt::{Error, Scope, Store, Terms, Tree, TreeMatcher, Value};
use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Tree)]
#[tree(set = trees, transient("Tmp"))]
enum Expr {
    #[tree(int)]
    Num(i32),
    #[tree(float)]
    Real(f64),
    #[tree(symbol)]
    Var(String),
    #[tree(str)]
    Text(Arc<str>),
    True,
    False,
    Not(Box<Self>),
    And(Box<Expr>, Box<Expr>),
    Or(Vec<Expr>),
    #[tree(name = "+")]
    Add {
        left: Rc<Expr>,
        right: Rc<Expr>,
    },
    Pair(Arc<Expr>, Box<Expr>),
    Same(Box<Expr>, Box<Expr>),
    #[expect(clippy::vec_box, reason = "users write this, so the derive must take it")]
    List(Vec<Box<Expr>>),
    Call(String, Vec<Expr>),
    Case {
        arms: Vec<(f64, Expr)>,
        otherwise: Option<Box<Expr>>,
    },
    Quote(#[tree(keep)] Box<Expr>),
}

use Expr::{False, Num, Or, True};

fn var(name: &str) -> Expr {
    Expr::Var(name.into())
}

fn not(operand: Expr) -> Expr {
    Expr::Not(operand.into())
}

fn twice_negated(operand: Expr) -> Expr {
    not(not(operand))
}

fn and(left: Expr, right: Expr) -> Expr {
    Expr::And(left.into(), right.into())
}

/// The conjunction of these variables, nested from the left.
fn all(names: &str) -> Expr {
    names.split(' ').map(var).reduce(and).unwrap()
}

fn add(left: Expr, right: Expr) -> Expr {
    Expr::Add { left: left.into(), right: right.into() }
}

fn call(name: &str, arg: Expr) -> Expr {
    Expr::Call(name.into(), vec![arg])
}

fn same(left: Expr, right: Expr) -> Expr {
    Expr::Same(left.into(), right.into())
}

#[allow(clippy::arc_with_non_send_sync, reason = "each kind of pointer is to be tried")]
fn pair(left: Expr, right: Expr) -> Expr {
    Expr::Pair(Arc::new(left), right.into())
}

struct Hooks;

impl<'a> trees::Hooks<TreeView<'a, Expr>> for Hooks {
    fn is_pure(&self, scope: &Scope<'_, TreeView<'a, Expr>>, operand: Value<TreeTerm>) -> bool {
        !matches!(scope.try_source(operand), Some(Expr::Call(name, _)) if name == "random")
    }

    fn length(&self, scope: &mut Scope<'_, TreeView<'a, Expr>>, text: Value<TreeTerm>) -> Option<Value<TreeTerm>> {
        let Ok(Expr::Text(text)) = scope.to_tree(text) else { return None };
        Some(Value::int(text.len() as i64))
    }
}

fn matcher() -> TreeMatcher<trees::Patterns<Hooks>, Expr> {
    trees::matcher(Hooks)
}

#[track_caller]
fn check(before: Expr, after: Expr) {
    for strategy in [Innermost, Outermost] {
        assert_eq!(matcher().rewrite_tree(&before, strategy), Ok(after.clone()), "{strategy:?}");
    }
}

#[test]
fn nested_operators_are_flattened() {
    check(and(all("a b"), not(var("a"))), False);
    check(add(Num(1), add(var("x"), Num(2))), add(Num(3), var("x")));
}

#[test]
fn what_no_rule_touched_keeps_its_shape() {
    let shaped = |inner| and(var("z"), and(and(var("y"), inner), Or(vec![Or(vec![var("c"), var("b")]), var("a")])));
    check(shaped(twice_negated(var("x"))), shaped(var("x")));
    check(shaped(twice_negated(all("q p"))), shaped(all("q p")));
    check(not(Or(vec![call("f", twice_negated(True))])), not(Or(vec![call("f", True)])));
}

#[test]
fn carried_operands_keep_their_order_and_the_earliest_of_equal_ones_stays() {
    check(all("guard risky b risky"), all("guard risky b"));
    check(and(all("z y"), and(True, all("x y z w"))), all("z y x w"));
    check(and(all("a guard"), Or(vec![var("b"), var("a")])), all("a guard"));
    check(Or(vec![all("g a"), var("c"), all("b g")]), Or(vec![and(var("g"), Or(vec![var("a"), var("b")])), var("c")]));
    let computed = and(and(var("a"), add(Num(1), Num(2))), all("b b"));
    check(computed, and(and(var("a"), Num(3)), var("b")));
}

#[test]
fn unknown_variants_keep_their_fields_and_are_told_apart_by_them() {
    let different = and(call("f", var("x")), call("g", var("x")));
    check(different.clone(), different);
    check(and(call("f", twice_negated(var("x"))), call("f", var("x"))), call("f", var("x")));
    let case = |weight, inner: Expr| Expr::Case { arms: vec![(weight, inner.clone())], otherwise: Some(inner.into()) };
    check(same(case(1.0, twice_negated(True)), case(1.0, True)), True);
    check(same(case(1.0, twice_negated(True)), case(2.0, True)), same(case(1.0, True), case(2.0, True)));
    let quoted = Expr::Quote(twice_negated(True).into());
    check(twice_negated(quoted.clone()), quoted);
}

#[test]
fn head_and_context_variables_carry_unknown_variants() {
    check(same(call("f", Num(0)), call("f", Num(1))), call("f", Num(2)));
    check(same(call("f", Num(0)), call("g", Num(1))), same(call("f", Num(0)), call("g", Num(1))));
    check(pair(call("f", all("b a")), Num(6)), pair(call("f", all("b a")), Num(6)));
    check(pair(call("f", and(var("b"), Num(7))), Num(7)), call("f", and(var("b"), Num(8))));
}

#[test]
fn predicates_and_functions_see_the_users_nodes() {
    let impure = and(call("random", True), not(call("random", True)));
    check(impure.clone(), impure);
    check(not(Expr::Text("abc".into())), pair(Num(3), Expr::Real(0.5)));
}

#[test]
fn a_result_that_the_type_cannot_hold_is_an_error_that_names_it() {
    let term = |expr| match matcher().rewrite_tree(&expr, Innermost) {
        Err(Error::CannotHold { term, .. }) => term,
        other => panic!("{other:?}"),
    };
    assert_eq!(term(not(var("leak"))), "Tmp(leak)");
    assert_eq!(term(add(Num(i32::MAX), Num(1))), "2147483648");
}

/// Takes a deep tree apart from the top, since dropping it would recurse. It gives the number of levels.
fn dismantle(mut expr: Expr) -> usize {
    for levels in 0.. {
        expr = match expr {
            Expr::And(inner, _) => *inner,
            Expr::Call(_, mut args) => args.remove(0),
            _ => return levels,
        };
    }
    unreachable!()
}

#[test]
fn a_tree_a_million_deep_needs_no_stack() {
    let run = || {
        let calls = (0..1_000_000).fold(twice_negated(True), |inner, _| call("f", inner));
        let chain = (0..20_000).fold(var("x"), |inner, index| and(inner, Num(index)));
        for (deep, levels) in [(calls, 1_000_000), (chain, 20_000)] {
            assert_eq!(dismantle(matcher().rewrite_tree(&deep, Innermost).unwrap()), levels);
            dismantle(deep);
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
}

#[test]
fn garbage_is_collected_in_a_long_rewrite() {
    let mut matcher = matcher();
    let list = |items: Vec<Expr>| call("f", Expr::List(items.into_iter().map(Box::new).collect()));
    let before =
        list((0..300).flat_map(|index| [False, and(Num(index), and(var("a"), twice_negated(var("b"))))]).collect());
    let after = list((0..300).map(|index| and(Num(index), all("a b"))).collect());
    matcher.set_size_limit(Some(2000));
    assert_eq!(matcher.rewrite_tree(&before, Innermost), Ok(after));
}

#[test]
fn bindings_lead_to_the_users_own_nodes() {
    let mut matcher = matcher();
    let expr = call("f", and(all("b a"), and(var("a"), var("c"))));
    let Expr::Call(_, args) = &expr else { panic!() };
    let Expr::And(left, _) = &args[0] else { panic!() };
    let Expr::And(b, _) = &**left else { panic!() };

    let mut seen = Vec::new();
    let result = matcher.match_tree_anywhere(&expr, |found, at, scope| {
        let Match::Twice { x, r } = found else { panic!() };
        assert!(std::ptr::eq(at, &args[0]) && std::ptr::eq(scope.sources(r).next().unwrap(), &**b));
        seen.push(scope.source(x));
        ControlFlow::Continue(())
    });
    assert_eq!((result, seen), (Ok(()), vec![&var("a")]));

    assert_eq!(matcher.match_tree(&expr, |_, _| panic!("nothing matches at the top")), Ok(()));
    let path = matcher.first_tree_match(&pair(all("a b"), Num(7)), |found, _| found.name());
    assert_eq!(path, Ok(None));
    let path = matcher.first_tree_match(&pair(and(var("a"), not(Num(7))), Num(7)), |found, scope| match found {
        Match::Inside { c } => c.path(scope),
        _ => Vec::new(),
    });
    assert_eq!(path, Ok(Some(vec![1, 0])));
}

fn random_expr(rng: &mut fastrand::Rng, depth: usize) -> Expr {
    let choice = rng.u8(..if depth == 0 { 4 } else { 12 });
    let mut operand = || random_expr(rng, depth - 1);
    match choice {
        0 => True,
        1..=3 => var(["a", "b", "c"][usize::from(choice) - 1]),
        4..=5 => not(operand()),
        6..=8 => and(operand(), operand()),
        9 => Or(vec![operand()]),
        _ => Or(vec![operand(), operand()]),
    }
}

fn truth(expr: &Expr, values: u8) -> bool {
    match expr {
        Expr::Var(name) => values >> (name.as_bytes()[0] - b'a') & 1 == 1,
        Expr::Not(operand) => !truth(operand, values),
        Expr::And(left, right) => truth(left, values) && truth(right, values),
        Or(operands) => operands.iter().any(|operand| truth(operand, values)),
        other => *other == True,
    }
}

#[test]
fn random_formulas_keep_their_truth_whatever_was_rewritten_before() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut lasting = matcher();
    for strategy in [Innermost, Outermost].into_iter().cycle().take(2000) {
        let before = random_expr(&mut rng, 4);
        let after = lasting.rewrite_tree(&before, strategy).unwrap();
        assert!((0..8).all(|values| truth(&before, values) == truth(&after, values)), "{before:?} gave {after:?}");
        assert_eq!(matcher().rewrite_tree(&before, strategy).as_ref(), Ok(&after));
        assert_eq!(lasting.rewrite_tree(&after, strategy).as_ref(), Ok(&after));
    }
}

#[test]
fn matches_compare_and_a_store_makes_every_atom() {
    let mut store = Store::new(&conformance::conditions::SIGNATURE);
    let (float, string) = (store.float(0.5), store.string("s"));
    assert_eq!([store.print(float), store.print(string)], ["0.5", "\"s\""]);
    assert_eq!(trees::symbols::TRUE, "True");
    assert_eq!(Match::Double { x: float }, Match::Double { x: float });
    assert_ne!(Match::Double { x: float }, Match::Double { x: string });
    assert_ne!(Match::Double { x: float }, Match::Done { x: float });
}

#[derive(Clone, Debug, PartialEq, Tree)]
#[tree(set = conformance::instructions)]
enum Instruction {
    #[tree(int)]
    Const(i64),
    #[tree(symbol)]
    Name(String),
    Add(Box<Self>, Box<Self>, Box<Self>),
    Sum(Vec<Self>),
    Neg(Box<Self>),
    Same(Box<Self>, Box<Self>),
    Turn(Box<Self>),
}

#[test]
fn identities_and_commuting_arguments_hold_in_a_tree() {
    use Instruction::{Const, Name, Neg, Same, Sum, Turn};
    let [z, y, x] = ["z", "y", "x"].map(|name| move || Name(name.into()));
    let add = |left, right| Instruction::Add(Name("i32".into()).into(), Box::new(left), Box::new(right));
    let neg = |operand| Neg(Box::new(operand));
    let rewritten = |tree, strategy| conformance::instructions::matcher().rewrite_tree(&tree, strategy).unwrap();
    for (before, after) in [
        (add(z(), add(Const(0), y())), add(z(), y())),
        (add(Sum(vec![neg(x()), x()]), y()), y()),
        (add(Sum(vec![]), y()), y()),
        (neg(Sum(vec![z(), x(), y()])), Sum(vec![neg(z()), neg(x()), neg(y())])),
        (Same(add(z(), y()).into(), add(z(), y()).into()), add(z(), y())),
        (Sum(vec![add(z(), y()), x(), neg(add(y(), z()))]), x()),
        (Turn(add(z(), y()).into()), Turn(add(z(), y()).into())),
    ] {
        for strategy in [Innermost, Outermost] {
            assert_eq!(rewritten(before.clone(), strategy), after, "{before:?} by {strategy:?}");
        }
    }
    let once = rewritten(neg(add(add(x(), Const(0)), Const(0))), matcher_rt::Strategy::Once);
    assert_eq!(once, neg(add(x(), Const(0))));
}

/// A tree with a line number on each node, which an implementation by hand has to carry over itself.
#[derive(Clone, Debug, PartialEq)]
struct Located {
    line: Option<u32>,
    /// A leaf has no head, and stands for the symbol `x`.
    head: Option<matcher_rt::Head>,
    children: Vec<Located>,
}

struct AllPure;

impl<S: Terms> trees::Hooks<S> for AllPure {
    fn is_pure(&self, _: &Scope<'_, S>, _: Value<S::Term>) -> bool {
        true
    }

    fn length(&self, _: &mut Scope<'_, S>, _: Value<S::Term>) -> Option<Value<S::Term>> {
        None
    }
}

impl Tree<trees::Patterns<AllPure>> for Located {
    const SIGNATURE: &'static matcher_rt::Signature = &trees::SIGNATURE;

    fn take_apart<'a>(&'a self, parts: &mut Parts<'a, '_, Self>) {
        match self.head {
            Some(head) => parts.apply(head, &self.children),
            None => parts.symbol("x"),
        }
    }

    fn put_together(top: Top<'_, Self>, args: &mut Args<'_, Self>) -> Option<Self> {
        let head = if let Top::Apply(head) = top { Some(head) } else { None };
        Some(Self { line: args.original().and_then(|original| original.line), head, children: args.take_all() })
    }
}

#[test]
fn only_a_copy_of_a_node_has_an_original() {
    use trees::heads::{AND, LIST, NOT, PAIR};
    let node = |line, head, children: &[Located]| Located { line, head: Some(head), children: children.to_vec() };
    let x = Located { line: Some(9), head: None, children: Vec::new() };
    let not_x = node(Some(4), NOT, std::slice::from_ref(&x));
    let list = node(Some(5), LIST, &[]);
    let repeated = node(Some(2), AND, &[not_x.clone(), not_x.clone(), list.clone()]);

    let result = trees::matcher(AllPure).rewrite_tree(&node(Some(1), PAIR, &[repeated, x.clone()]), Innermost).unwrap();
    assert_eq!(result, node(Some(1), PAIR, &[node(None, AND, &[not_x, list]), x]));
}
