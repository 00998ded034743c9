//! Generated code is read in review, so it keeps to what a person would write.

use crate::{entries, repository};
use matcher_gen::Set;
use syn::visit::{self, Visit};
use syn::{Expr, Stmt};

fn module(lines: &[&str]) -> String {
    Set::from_ron(&entries(lines)).unwrap().generate()
}

/// Counts the statements that follow a `return`, a `break` or a `continue` in their block.
#[derive(Default)]
struct DeadStatements(usize);

impl Visit<'_> for DeadStatements {
    fn visit_block(&mut self, block: &syn::Block) {
        let leaves =
            |statement: &Stmt| matches!(statement, Stmt::Expr(Expr::Return(_) | Expr::Break(_) | Expr::Continue(_), _));
        self.0 += block.stmts.iter().skip_while(|statement| !leaves(statement)).skip(1).count();
        visit::visit_block(self, block);
    }
}

fn dead_statements(code: &str) -> usize {
    let mut dead = DeadStatements::default();
    dead.visit_file(&syn::parse_file(code).unwrap());
    dead.0
}

#[test]
fn no_code_follows_a_return() {
    assert_eq!(dead_statements("fn f() { if a { return; g(); } }"), 1);
    assert_eq!(dead_statements(&module(&["pair(a, _) => b", "pair(?x, _) => ?x", "bag(_, _*)"])), 0);
    for file in std::fs::read_dir(repository().join("generated")).unwrap() {
        let path = file.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "rs") {
            assert_eq!(dead_statements(&std::fs::read_to_string(&path).unwrap()), 0, "in {}", path.display());
        }
    }
}

#[test]
fn variables_keep_their_names_in_guards_and_replacements() {
    let module = module(&["f(_*, ?low, ?high) when ?low < ?high => g(?high, ?low + 1)"]);
    assert!(module.contains("/// `?low < ?high`"));
    assert!(module.contains("low: V<S>, high: V<S>"));
    assert!(module.contains("Match::P0 { low, high } => {") && module.contains("[high, atom]"));
    assert!(!module.contains("v0"));
}

#[test]
fn a_term_is_named_after_a_head_only_where_it_has_that_head() {
    assert!(module(&["f(pair(a, _))"]).contains("let Some([pair]) ="));
    assert!(module(&["f(pair(a, _))", "f(_:Symbol)"]).contains("let Some([arg]) ="));
}

#[test]
fn simple_tests_are_single_expressions() {
    assert!(module(&["f(0 | 0.5)"]).contains("if s.int(arg) == Some(0) || cx.is_float(arg, f64::to_bits(0.5f64)) {"));
    assert!(module(&["f(?m:Matrix)"]).contains("if is::matrix(s, m) {"));
}

#[test]
fn the_tests_of_a_rule_and_its_right_side_are_each_written_once() {
    let module = module(&["pair(g(?x), 12345) => f(?x, 67890)", "?f(?x, ?x) => ?x"]);
    let (_, code) = module.split_once("mod search").unwrap();
    assert_eq!(["12345", "67890"].map(|number| code.matches(number).count()), [1, 1]);
}
