//! Types that form a family, and what each attribute of the derive does.

use conformance::family;
use matcher_rt::Strategy::{Innermost, Once, Outermost};
use matcher_rt::tree::{Args, Parts, Top};
use matcher_rt::{Error, Signature, Tree, TreeMatcher};
use std::cell::Cell;
use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::rc::Rc;

/// It has no default, so a node gets one only by inheriting it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(&'static str);

/// A list of another crate.
#[derive(Clone, Debug, PartialEq)]
pub struct Small<T>(Vec<T>);

impl<T> std::ops::Deref for Small<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> std::ops::DerefMut for Small<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<T> FromIterator<T> for Small<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        Self(elements.into_iter().collect())
    }
}

mod expressions {
    use super::statements::{Block, Stmt};
    use super::*;

    fn next_generation(inherited: &u8) -> u8 {
        inherited + 1
    }

    #[derive(Clone, Debug, PartialEq, Tree)]
    #[tree(set = family, family(Kind<'s>, Cast<'s>, Block<'s>, Stmt<'s>))]
    pub struct Expr<'s> {
        #[tree(flatten)]
        pub kind: Kind<'s>,
        #[tree(ignore)]
        pub line: Line,
        #[tree(ignore, inherit = next_generation)]
        pub generation: u8,
    }

    #[derive(Clone, Debug, PartialEq, Tree)]
    #[tree(family = Expr<'s>)]
    pub enum Kind<'s> {
        #[tree(int)]
        Int(i64),
        #[tree(interned)]
        Var(Name),
        True,
        Quoted(&'s str, #[tree(keep)] VecDeque<u8>),
        Neg(Rc<Expr<'s>>),
        Binary(#[tree(head)] Op, Rc<Expr<'s>>, Rc<Expr<'s>>),
        Field(Box<Expr<'s>>, String),
        Cast(#[tree(flatten)] Box<Cast<'s>>),
        Do(Block<'s>),
        Tuple(#[tree(list)] Small<Expr<'s>>),
    }

    #[derive(Clone, Debug, PartialEq, Tree)]
    #[tree(family = Expr<'s>)]
    pub struct Cast<'s> {
        pub operand: Expr<'s>,
        pub bits: u8,
        pub is_signed: bool,
    }

    #[derive(Clone, Copy, Debug, PartialEq, Tree)]
    #[tree(operators)]
    pub enum Op {
        Add,
        Shift,
    }
}

mod statements {
    use super::expressions::{Expr, Op};
    use super::*;

    #[derive(Clone, Debug, PartialEq, Tree)]
    #[tree(family = Expr<'s>)]
    pub struct Block<'s>(pub Vec<Stmt<'s>>);

    #[derive(Clone, Debug, PartialEq, Tree)]
    #[tree(family = Expr<'s>)]
    pub enum Stmt<'s> {
        Let(#[tree(interned)] Name, Expr<'s>, #[tree(ignore)] Line),
        Assign(#[tree(head, prefix = "Assign")] Op, #[tree(interned)] Name, Expr<'s>),
        Eval(Expr<'s>),
        Return(Option<Expr<'s>>),
        Import(#[tree(interned)] Vec<Name>),
    }
}

use expressions::{Cast, Expr, Kind, Op};
use statements::{Block, Stmt};

type E = Expr<'static>;

fn at(line: u32, kind: Kind<'static>) -> E {
    Expr { kind, line: Line(line), generation: 0 }
}

fn built(line: u32, kind: Kind<'static>) -> E {
    Expr { generation: 1, ..at(line, kind) }
}

fn var(line: u32, name: &'static str) -> E {
    at(line, Kind::Var(Name(name)))
}

fn neg(line: u32, operand: E) -> E {
    at(line, Kind::Neg(operand.into()))
}

fn binary(op: Op, left: E, right: E) -> Kind<'static> {
    Kind::Binary(op, left.into(), right.into())
}

fn matcher<T: Tree<family::Patterns>>() -> TreeMatcher<family::Patterns, T> {
    let mut matcher = family::matcher();
    let names = [family::symbols::CORE, family::symbols::STD, "leak", "nest", "grow", "True"];
    matcher.tie_names(|text| Name(names.into_iter().find(|&name| name == text).unwrap_or("unused")));
    matcher
}

#[track_caller]
fn check<T: Tree<family::Patterns> + std::fmt::Debug + 'static>(before: T, after: T) {
    for strategy in [Innermost, Outermost] {
        assert_eq!(matcher().rewrite_tree(&before, strategy).as_ref(), Ok(&after), "{strategy:?}");
        let mut changed = before.clone();
        assert_eq!(matcher().rewrite_in_place(&mut changed, strategy), Ok(before != after), "{strategy:?}");
        assert_eq!(changed, after, "{strategy:?}");
    }
}

#[test]
fn spans_are_not_compared_and_a_new_node_inherits_them() {
    check(at(1, binary(Op::Add, var(2, "x"), neg(3, var(4, "x")))), built(1, Kind::Int(0)));
    let shifted = |operand| at(1, binary(Op::Shift, operand, at(5, Kind::Quoted("text", [1].into()))));
    check(shifted(neg(2, neg(3, var(4, "x")))), shifted(var(4, "x")));
    check(neg(1, at(2, Kind::True)), built(1, Kind::Int(-1)));
    check(neg(1, var(2, "True")), neg(1, var(2, "True")));
}

#[test]
fn any_type_can_be_the_subject_and_a_span_comes_from_the_nearest_node_that_has_one() {
    let sum = built(7, binary(Op::Add, built(7, Kind::Var(Name("x"))), var(7, "y")));
    check(Stmt::Assign(Op::Add, Name("x"), var(7, "y")), Stmt::Let(Name("x"), sum, Line(7)));
    check(Stmt::Assign(Op::Shift, Name("x"), var(7, "y")), Stmt::Assign(Op::Shift, Name("x"), var(7, "y")));

    let returning = |value| at(3, Kind::Do(Block(vec![Stmt::Return(value)])));
    check(returning(None), returning(Some(built(3, Kind::Int(0)))));
    let without_a_span = matcher().rewrite_tree(&Block(vec![Stmt::Return(None)]), Innermost).unwrap_err();
    assert!(without_a_span.to_string().contains("`Expr` cannot hold the term 0"), "{without_a_span}");
}

#[test]
fn the_plain_fields_of_a_head_are_atoms() {
    let field = |name: &str| Kind::Field(var(2, "list").into(), name.into());
    check(at(1, field("length")), built(1, field("len")));
    let cast = |operand, bits, is_signed| Kind::Cast(Cast { operand, bits, is_signed }.into());
    check(at(1, cast(at(2, cast(var(3, "x"), 16, true)), 16, true)), built(1, cast(var(3, "x"), 32, false)));
    check(at(1, cast(neg(2, neg(3, var(4, "x"))), 8, true)), at(1, cast(var(4, "x"), 8, true)));
    check(Stmt::Import(vec![Name("std"), Name("mem")]), Stmt::Import(vec![Name("core"), Name("mem")]));

    let statement = |bits| Stmt::Eval(at(2, cast(var(3, "x"), bits, true)));
    check(Block(vec![Stmt::Eval(var(1, "grow")), statement(8)]), Block(vec![statement(16)]));

    let too_wide = at(1, cast(at(2, cast(var(3, "x"), 128, true)), 128, true));
    let error = matcher().rewrite_tree(&too_wide, Innermost).unwrap_err().to_string();
    assert_eq!(error, "the tree's type `Expr` cannot hold the term Cast(<name>, 256, false), which the rule \"cast_twice\" has put there".replace("<name>", "'<name>'"));
}

#[test]
fn a_statement_in_the_place_of_an_expression_is_an_error_that_names_the_rule() {
    let leaking = at(1, Kind::Do(Block(vec![Stmt::Return(Some(at(2, Kind::Int(5)))), Stmt::Eval(var(3, "leak"))])));
    let tuple = |operand| at(9, Kind::Tuple(Small(vec![neg(7, neg(8, var(9, "x"))), operand])));
    for (mut tree, rule, term) in [
        (tuple(leaking), "leak_statement", "Return(5)"),
        (tuple(neg(1, var(2, "nest"))), "nest_statement", "Return(1)"),
    ] {
        for strategy in [Innermost, Outermost, Once] {
            let before = tree.clone();
            let error = matcher().rewrite_in_place(&mut tree, strategy).unwrap_err().to_string();
            assert_eq!(
                error,
                format!("the tree's type `Expr` cannot hold the term {term}, which the rule {rule:?} has put there")
            );
            assert_eq!(tree, before);
        }
    }
}

#[test]
fn what_is_left_alone_stays_where_it_is_and_stays_shared() {
    let shared = Rc::new(neg(5, var(6, "y")));
    let changing = Rc::new(neg(2, neg(3, var(4, "x"))));
    let mut tree = at(1, Kind::Binary(Op::Shift, changing.clone(), shared.clone()));
    assert_eq!(matcher().rewrite_in_place(&mut tree, Innermost), Ok(true));
    let Kind::Binary(_, left, right) = &tree.kind else { panic!() };
    assert!(Rc::ptr_eq(right, &shared));
    assert_eq!((&**left, &*changing), (&var(4, "x"), &neg(2, neg(3, var(4, "x")))));
}

#[test]
fn names_that_are_not_tied_are_an_error() {
    let error = family::matcher().rewrite_tree(&var(1, "x"), Innermost).unwrap_err().to_string();
    assert!(error.contains("`families::Name` are not tied") && error.contains("`tie_names`"), "{error}");
    let error = family::matcher().first_tree_match(&neg(1, var(2, "nest")), |_, _| ()).unwrap_err();
    assert!(matches!(error, Error::TreeMismatch { .. }));
}

#[test]
fn a_set_with_other_declarations_is_told_how_they_differ() {
    let error = generated::simplify::matcher().rewrite_tree(&var(1, "x"), Innermost).unwrap_err().to_string();
    let laws = "associative: true, commutative: true, one_identity: true";
    let expected = format!(
        "the operation `Add` has `min_arity: 0, {laws}, identity: Int(0)` in this set, and `min_arity: 0, {laws}` in the tree's"
    );
    assert!(error.contains(&expected), "{error}");
}

#[test]
fn a_match_leads_to_nodes_of_any_type() {
    let tree = at(1, Kind::Do(Block(vec![Stmt::Eval(var(2, "x")), Stmt::Return(None)])));
    let mut seen = Vec::new();
    let searched = matcher().match_family_anywhere(&tree, |found, term, scope| {
        let family::Match::BareReturn { before } = found else { panic!() };
        let view = scope.terms();
        let statements: Vec<_> = before.iter(scope).map(|statement| view.source::<Stmt<'_>>(statement)).collect();
        seen.push((
            view.source::<Block<'_>>(term).map(|block| block.0.len()),
            view.source::<Expr<'_>>(term),
            statements,
        ));
        ControlFlow::Continue(())
    });
    assert_eq!((searched, seen), (Ok(()), vec![(Some(2), None, vec![Some(&Stmt::Eval(var(2, "x")))])]));

    let mut around = None;
    let searched = matcher().match_tree_anywhere(&tree, |_, node, _| {
        around = Some(node);
        ControlFlow::Break(())
    });
    assert_eq!((searched, around), (Ok(()), Some(&tree)));
}

thread_local! {
    static READS: Cell<usize> = const { Cell::new(0) };
}

/// A tree for `patterns/simplify.ron` that counts how often it is taken apart. A leaf is the symbol `x`.
#[derive(Clone, Debug, PartialEq)]
struct Counted(Option<matcher_rt::Head>, Vec<Counted>);

impl Tree<generated::simplify::Patterns> for Counted {
    const SIGNATURE: &'static Signature = &generated::simplify::SIGNATURE;

    fn take_apart<'a>(&'a self, parts: &mut Parts<'a, '_, Self>) {
        READS.set(READS.get() + 1);
        match self.0 {
            Some(head) => parts.apply(head, &self.1),
            None => parts.symbol("x"),
        }
    }

    fn put_together(top: Top<'_, Self>, args: &mut Args<'_, Self>) -> Option<Self> {
        assert!(args.original().is_some() != args.replaced().is_some());
        Some(Self(if let Top::Apply(head) = top { Some(head) } else { None }, args.take_all()))
    }
}

#[test]
fn a_search_reads_only_what_it_looks_at() {
    use generated::simplify::heads::{ADD, MUL, NEG};
    let level = |below: Counted, head| Counted(Some(head), vec![below.clone(), below]);
    let mut tree = [MUL, ADD].into_iter().cycle().take(15).fold(Counted(None, Vec::new()), level);
    let mut matcher = generated::simplify::matcher();
    assert_eq!(matcher.first_tree_match(&tree, |found, _| found.name()), Ok(None));
    assert!(READS.get() < 200, "{} of 65,535 nodes were read", READS.get());

    let before = tree.clone();
    tree = (0..2).fold(tree, |inner, _| Counted(Some(NEG), vec![inner]));
    assert_eq!((matcher.rewrite_in_place(&mut tree, Innermost), tree == before), (Ok(true), true));
}

#[derive(Clone, Debug, PartialEq, Tree)]
#[tree(set = generated::simplify, transient("Mul"))]
enum Sum {
    #[tree(int)]
    Num(i64),
    Neg(Inner),
    Add(Operands),
}

type Inner = Box<Sum>;
type Operands = Vec<Sum>;

#[test]
fn a_long_sum_in_which_much_cancels_takes_linear_work() {
    let operand =
        |index: i64| if index % 3 == 0 { Sum::Neg(Sum::Num(index / 3 * 3 + 1).into()) } else { Sum::Num(index) };
    let mut sum = Sum::Add((0..9000).map(operand).collect());
    let mut matcher = generated::simplify::matcher();
    matcher.set_work_limit(Some(1_000_000));
    assert_eq!(matcher.rewrite_in_place(&mut sum, Innermost), Ok(true));
    assert_eq!(sum, Sum::Add((2..9000).step_by(3).map(Sum::Num).collect()));
}

mod flattened_block {
    use super::*;

    #[derive(Clone, Debug, PartialEq, Tree)]
    #[tree(set = family, family(Kind, Block), transient("Add", "Neg", "AssignAdd", "Field", "Cast", "Let", "Eval", "Return", "Import"))]
    struct Expr(#[tree(flatten)] Kind, #[tree(ignore)] Line);

    #[derive(Clone, Debug, PartialEq, Tree)]
    #[tree(family = Expr)]
    enum Kind {
        Block(#[tree(flatten)] Block),
        Do(Block),
    }

    #[derive(Clone, Debug, PartialEq, Tree)]
    #[tree(family = Expr)]
    struct Block(Vec<Expr>, #[tree(ignore)] Line);

    #[test]
    fn a_node_that_comes_out_of_a_flattened_field_keeps_its_own_span() {
        let block = |line, inner| Expr(Kind::Block(Block(inner, Line(line + 1))), Line(line));
        let run = |line, block| Expr(Kind::Do(block), Line(line));
        let tree = run(1, Block(vec![block(3, vec![]), block(5, vec![])], Line(2)));
        assert_eq!(family::matcher().rewrite_tree(&tree, Innermost), Ok(run(1, Block(vec![], Line(4)))));
    }
}
