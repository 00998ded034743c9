//! Arranges the tests of a head's rules as a tree that keeps their order.
//!
//! Each rule is a *row* of the tests that it still needs. The longest run of first rows that all test one register
//! becomes a switch on it, and the other rows follow that switch. For `f(a, b)`, `f(c, _)`, `f(_, d)` and `f(a, _)`:
//!
//! ```text
//! Switch on r0
//!     a:  the first rule, which still tests r1
//!     c:  the second rule
//! the third rule
//! the fourth rule, which tests r0 again
//! ```
//!
//! No rule is copied, so the tree is as large as the rules are. The invariant is that of two rules that can match the
//! same term, the earlier is reached first.

use super::bodies::rule_body;
use super::heads::{RulesByTop, top_of};
use super::{Arm, Decision, Instruction, Register, Top};
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Pattern, Shape, Var};
use crate::syntax::limits::with_stack;
use std::collections::BTreeMap;

/// Below this many switches, each rule makes its remaining tests by itself, which needs no nesting.
const MOST_NESTED_SWITCHES: usize = 5;

/// A rule, part of the way through its tests.
pub struct Row<'a> {
    pub rule: usize,
    /// The registers whose tops have yet to be tested, each with its pattern.
    pending: Vec<(Register, Top, &'a Pattern)>,
    pub bindings: BTreeMap<Var, Register>,
    /// The tests that are no case of any switch.
    pub checks: Vec<Instruction>,
}

impl<'a> Row<'a> {
    pub fn new(rule: usize, bindings: BTreeMap<Var, Register>) -> Self {
        Self { rule, pending: Vec::new(), bindings, checks: Vec::new() }
    }

    /// Turns the remaining tests into checks. `free` is the first register that is not in use.
    pub fn test_alone(&mut self, free: &mut Register) {
        let mut tests = Vec::new();
        while !self.pending.is_empty() {
            let (register, top, pattern) = self.pending.remove(0);
            let args: Vec<_> = (*free..*free + top.arity()).collect();
            *free += args.len();
            self.require(&args, pattern.children());
            tests.push(match top {
                Top::Apply(..) => Instruction::Unpack(register, top, args),
                _ => Instruction::IsAtom(register, top, true),
            });
        }
        self.checks.splice(0..0, tests);
    }

    /// Notes that the terms in `registers` must match `patterns`.
    pub fn require(&mut self, registers: &[Register], patterns: &'a [Pattern]) {
        for (&register, pattern) in registers.iter().zip(patterns) {
            if let Some(var) = pattern.var() {
                let first = *self.bindings.entry(var).or_insert(register);
                self.checks.extend((first != register).then_some(Instruction::Same([first, register], true)));
            }
            let term = Expression::Var(register);
            match (&pattern.shape, top_of(pattern)) {
                (_, Some(top)) => self.pending.push((register, top, pattern)),
                (Shape::Bind(..), _) => self.require(&[register], pattern.children()),
                (Shape::Wild(_, Some(sort)), _) => self.checks.push(Instruction::Guard(Condition::Is(term, *sort))),
                (Shape::Atom(atom), _) => {
                    self.checks.push(Instruction::Guard(Condition::Equal([term, Expression::Atom(atom.clone())])));
                }
                _ => {}
            }
        }
    }

    /// Where among `pending` the row tests `register`, if a switch that has `case` can have that test too.
    fn test_of(&self, register: Register, case: Top) -> Option<usize> {
        let is_int = |top| matches!(top, Top::Int(_));
        self.pending.iter().position(|&(own, top, _)| own == register && is_int(top) == is_int(case))
    }
}

/// The decisions of the routine for `top`, which has these rules.
pub fn decide(rules: &RulesByTop<'_>, top: Top, own: &[usize]) -> Vec<Decision> {
    let args: Vec<_> = (0..top.arity()).collect();
    let row = |&rule: &usize| {
        let mut row = Row::new(rule, BTreeMap::new());
        row.require(&args, rules.set.entries[rule].pattern.children());
        row
    };
    decide_rows(rules, own.iter().map(row).collect(), args.len(), 0)
}

/// `free` is the first register that is not in use, and `depth` the number of switches around these rows.
fn decide_rows(rules: &RulesByTop<'_>, mut rows: Vec<Row<'_>>, free: Register, depth: usize) -> Vec<Decision> {
    let mut decisions = Vec::new();
    while let Some(first) = rows.first() {
        let runs = first.pending.iter().rev().map(|&(register, case, _)| {
            (rows.iter().take_while(|row| row.test_of(register, case).is_some()).count(), register, case)
        });
        let longest = runs.max_by_key(|&(length, ..)| length);
        decisions.push(match longest {
            Some((length, register, case)) if length > 1 && depth < MOST_NESTED_SWITCHES => {
                let arms = with_stack(|| arms(rules, rows.drain(..length).collect(), (register, case), free, depth));
                Decision::Switch(register, arms)
            }
            _ => lone_rule(rules, rows.remove(0), free),
        });
    }
    decisions
}

/// The arms of a switch on a register that all the rows test.
fn arms(
    rules: &RulesByTop<'_>,
    rows: Vec<Row<'_>>,
    (register, case): (Register, Top),
    free: Register,
    depth: usize,
) -> Vec<Arm> {
    let args_of = |top: Top| (free..free + top.arity()).collect::<Vec<_>>();
    let mut by_top = BTreeMap::<Top, Vec<Row<'_>>>::new();
    for mut row in rows {
        let test = row.test_of(register, case).expect("the switch is over the rows that have the test");
        let (_, top, pattern) = row.pending.remove(test);
        row.require(&args_of(top), pattern.children());
        by_top.entry(top).or_default().push(row);
    }
    let arm = |(top, rows): (Top, _)| Arm {
        top,
        args: args_of(top),
        decisions: decide_rows(rules, rows, free + top.arity(), depth + 1),
    };
    by_top.into_iter().map(arm).collect()
}

/// A rule that makes its remaining tests by itself.
fn lone_rule(rules: &RulesByTop<'_>, mut row: Row<'_>, mut free: Register) -> Decision {
    row.test_alone(&mut free);
    Decision::Rule(rule_body(rules, row, free))
}
