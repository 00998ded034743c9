//! The `rust_lints` example: what each lint finds, and that every engine finds the same on syn's tree.

#[path = "../examples/rust_lints/lint.rs"]
mod lint;
#[path = "../examples/rust_lints/purity.rs"]
mod purity;
#[path = "../examples/rust_lints/syntax.rs"]
mod syntax;
#[path = "../examples/rust_lints/tree.rs"]
mod tree;

use matcher_gen::{Hooks, Set};
use std::{ops::ControlFlow, sync::LazyLock};
use {purity::Purity, syntax::Syntax, tree::Tree};

static SET: LazyLock<Set> =
    LazyLock::new(|| Set::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../patterns/rust_lints.ron")).unwrap());

fn assert_interpreters_agree(file: &syn::File) {
    let tree = Tree::new(file);
    let hooks = || Hooks::new().predicate("pure", |scope, args| purity::is_pure(scope, args[0]));
    let mut interpreters = [SET.matcher(hooks()).unwrap(), SET.one_to_one_matcher(hooks()).unwrap()];
    let mut generated = generated::rust_lints::matcher(Purity);
    for root in Syntax::roots(file) {
        let mut expected = Vec::new();
        let searched = generated.for_each_anywhere(&tree, root, |found, at, _| {
            expected.push((at.path.to_vec(), found.name()));
            ControlFlow::Continue(())
        });
        searched.unwrap();
        expected.sort();
        for interpreter in &mut interpreters {
            let mut actual = Vec::new();
            let searched = interpreter.for_each_anywhere(&tree, root, |found, at, _| {
                actual.push((at.path.to_vec(), found.name()));
                ControlFlow::Continue(())
            });
            searched.unwrap();
            actual.sort();
            assert_eq!(actual, expected);
        }
    }
}

/// The findings of the generated module, once both interpreters have agreed with it.
fn findings(source: &str) -> Vec<String> {
    let file = syn::parse_file(source).unwrap();
    assert_interpreters_agree(&file);
    lint::lint(&file).unwrap().iter().map(ToString::to_string).collect()
}

/// Each of the function bodies in `bad` gives just this finding, and those in `good` give none.
#[track_caller]
fn assert_lint(finding: &str, bad: &[&str], good: &[&str]) {
    for body in bad {
        assert_eq!(findings(&format!("fn f() {{ {body} }}")), [format!("1: {finding}")], "{body}");
    }
    for body in good {
        assert_eq!(findings(&format!("fn f() {{ {body} }}")), [""; 0], "{body}");
    }
}

#[test]
fn sample() {
    assert_eq!(
        findings(include_str!("../examples/rust_lints/sample.rs.txt")),
        [
            "3: bool_comparison: use `self.paused` or its negation",
            "3: len_zero: call `is_empty` on `self.jobs`",
            "6: double_comparison: compare `self.jobs[i].rank` and `self.jobs[j].rank` with `<=`",
            "7: manual_swap: exchange `self.jobs[i]` and `self.jobs[j]` with `swap`",
            "10: manual_assign_op: update `self.moves` with `+=`, `-=` or `*=`",
            "12: needless_bool: use `self.owner != None` or its negation",
            "12: none_comparison: call `is_none` or `is_some` on `self.owner`",
            "18: self_assignment: `self.cursor` does not change",
            "19: double_negation: use `job.ready`",
            "19: filter_next: pass `|other| other.id == other.id && !!job.ready` to `find`",
            "19: let_and_return: return the value without naming it `twin`",
            "19: same_operands: `other.id` is on both sides",
        ]
    );
}

#[test]
fn same_operands() {
    assert_lint(
        "same_operands: `v.len()` is on both sides",
        &["v.len() == v.len()", "(v.len()) - v.len()"],
        &["v.len() == w.len()", "v.pop() == v.pop()", "f() && f()", "v[f()] < v[f()]", "a as u8 == a as u16"],
    );
}

#[test]
fn comparisons_with_constants() {
    assert_lint("bool_comparison: use `a` or its negation", &["a == true", "false != a"], &["a == b", "a && true"]);
    assert_lint(
        "len_zero: call `is_empty` on `v`",
        &["v.len() == 0", "0 != v.len()", "v.len() > 0", "0 < v.len()"],
        &["v.len() == 1", "0 > v.len()", "v.len(a) == 0", "v.len == 0"],
    );
    assert_lint("none_comparison: call `is_none` or `is_some` on `a`", &["a == None", "None != a"], &["a == Some(1)"]);
}

#[test]
fn double_negation() {
    assert_lint("double_negation: use `a`", &["!!a", "!(!a)"], &["!a", "!-a"]);
}

#[test]
fn double_comparison() {
    assert_lint(
        "double_comparison: compare `a` and `b` with `<=`",
        &["a == b || a < b", "a < b || b == a", "b > a || a == b"],
        &["a == b || a < c", "a == b && a < b", "a == f() || a < f()"],
    );
}

#[test]
fn assignments() {
    assert_lint("self_assignment: `*p` does not change", &["*p = *p;"], &["*p = p;", "v[i.next()] = v[i.next()];"]);
    assert_lint(
        "manual_assign_op: update `a` with `+=`, `-=` or `*=`",
        &["a = a + 1;", "a = a - f();", "a = 2 * a;"],
        &["a = 1 - a;", "a = b + a;", "a += 1;"],
    );
}

#[test]
fn needless_bool() {
    assert_lint(
        "needless_bool: use `c` or its negation",
        &["if c { true } else { false }", "if c { false } else { true }"],
        &["if c { true } else { true }", "if c { f(); true } else { false }"],
    );
}

#[test]
fn filter_next() {
    assert_lint("filter_next: pass `p` to `find`", &["i.filter(p).next()"], &["i.map(p).next()", "i.filter(p).last()"]);
}

#[test]
fn manual_swap() {
    assert_lint(
        "manual_swap: exchange `a` and `b` with `swap`",
        &["let t = a; a = b; b = t;", "f(); let t = a; a = b; b = t; g()"],
        &["let t = a; a = b; c = t;", "let t = a; f(); a = b; b = t;"],
    );
}

#[test]
fn let_and_return() {
    assert_lint(
        "let_and_return: return the value without naming it `a`",
        &["f(); let a = g(); a"],
        &["let a = g(); f(); a", "let a = g(); a;", "let a: u8 = g(); a", "let ref a = g(); a"],
    );
}

#[test]
fn lints_reach_into_syntax_that_has_no_head() {
    assert_lint(
        "double_negation: use `a`",
        &["for _ in v { g(|| !!a); }", "match x { _ if !!a => {} }", "const C: bool = !!a;", "let (b,) = (!!a,);"],
        &["assert!(!!a);"],
    );
}
