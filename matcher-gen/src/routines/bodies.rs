//! The instructions of one rule, once its pattern has matched: its guard, its condition, and its replacement.
//!
//! Terms are evaluated from left to right, and arguments before their parent, as innermost rewriting does. Whatever
//! can fail in the replacement comes before the step, since it decides whether the match is usable.

use super::decisions::Row;
use super::heads::{RulesByTop, Treatment};
use super::{Instruction, Register, RuleBody, Source, Top};
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Atom, Pattern, Shape, Var};
use crate::model::subpattern::Subpattern;
use crate::model::unchanged::may_change_nothing;
use crate::syntax::limits::with_stack;
use std::collections::{BTreeMap, BTreeSet};

/// `free` is the first register that is not in use.
pub fn rule_body(rules: &RulesByTop<'_>, row: Row<'_>, free: Register) -> RuleBody {
    let entry = &rules.set.entries[row.rule];
    let mut writer = BodyWriter { rules, instructions: row.checks, free, bindings: row.bindings };
    for conjunct in &entry.guard {
        match conjunct.condition.as_binding() {
            Some((subpattern, operands)) => writer.bind(subpattern, operands),
            None => writer
                .instructions
                .push(Instruction::Guard(conjunct.condition.renamed(&mut |var| writer.bindings[&var]))),
        }
    }
    for conjunct in &entry.provided {
        match conjunct.condition.as_binding() {
            Some((subpattern, operands)) => writer.bind(subpattern, operands),
            None => writer.require(conjunct.condition.renamed(&mut |var| writer.bindings[&var]), true),
        }
    }
    let replacement = entry.replacement.as_ref().expect("a routine has only rules");
    let mut replacement = replacement.renamed(&mut |var| writer.bindings[&var]);
    writer.compute_atoms(&mut replacement);
    if may_change_nothing(entry, &rules.set.signature) {
        writer.require_a_change(&entry.pattern, &replacement);
    }
    writer.instructions.push(Instruction::Step);
    let result = writer.normal_form(&replacement, Mode::Replacement);
    RuleBody {
        rule: row.rule,
        bindings: writer.bindings.into_values().collect(),
        instructions: writer.instructions,
        result,
    }
}

/// Where a term is written.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// It is built whole, and then rewritten.
    Replacement,
    /// Each part is rewritten as soon as it is built.
    Condition,
}

struct BodyWriter<'a> {
    rules: &'a RulesByTop<'a>,
    instructions: Vec<Instruction>,
    free: Register,
    bindings: BTreeMap<Var, Register>,
}

impl BodyWriter<'_> {
    fn set(&mut self, source: Source) -> Register {
        self.instructions.push(Instruction::Set(self.free, source));
        self.free += 1;
        self.free - 1
    }

    /// Fails unless the normal form of the first operand matches the pattern, which is syntactic.
    fn bind(&mut self, subpattern: &Subpattern, operands: &[Expression]) {
        let term = operands[0].renamed(&mut |var| self.bindings[&var]);
        let term = self.normal_form(&term, Mode::Condition);
        let pattern = subpattern.pattern_in_entry(operands);
        let mut row = Row::new(0, std::mem::take(&mut self.bindings));
        row.require(&[term], std::slice::from_ref(&pattern));
        row.test_alone(&mut self.free);
        self.instructions.append(&mut row.checks);
        self.bindings = row.bindings;
    }

    /// Fails if the replacement is the redex, whose arguments are the first registers.
    fn require_a_change(&mut self, pattern: &Pattern, replacement: &Expression) {
        let args = (0..pattern.children().len()).map(Expression::Var);
        let is_unchanged = match (&pattern.shape, replacement) {
            (Shape::Apply(head, items), Expression::Apply(built, new_args))
                if head == built && items.len() == new_args.len() =>
            {
                // A register is compared at once, but an application has to be built first.
                let mut pairs: Vec<_> = args.zip(new_args.iter().cloned()).filter(|(old, new)| old != new).collect();
                pairs.sort_by_key(|(_, new)| new.parts().count());
                Condition::All(pairs.into_iter().map(|(old, new)| Condition::Equal([old, new])).collect())
            }
            (Shape::Apply(head, _), _) => {
                Condition::Equal([Expression::Apply(*head, args.collect()), replacement.clone()])
            }
            (Shape::Atom(atom), _) => Condition::Equal([Expression::Atom(atom.clone()), replacement.clone()]),
            _ => unreachable!("a routine has only applications and symbols"),
        };
        self.instructions.push(Instruction::Guard(Condition::Not(is_unchanged.into())));
    }

    /// Fails unless a conjunct of `provided` has this truth value.
    fn require(&mut self, mut condition: Condition, truth: bool) {
        let instruction = match condition {
            Condition::Not(inner) => return self.require(*inner, !truth),
            Condition::Equal([left, right]) => self.comparison(&left, &right, truth),
            _ => {
                condition.for_each_operand(&mut |operand| {
                    if !self.rules.is_normal(operand) {
                        *operand = Expression::Var(self.normal_form(operand, Mode::Condition));
                    }
                });
                Instruction::Guard(if truth { condition } else { Condition::Not(condition.into()) })
            }
        };
        self.instructions.push(instruction);
    }

    fn comparison(&mut self, left: &Expression, right: &Expression, is_equal: bool) -> Instruction {
        let left = self.normal_form(left, Mode::Condition);
        match *right {
            Expression::Atom(Atom::Int(value)) => Instruction::IsAtom(left, Top::Int(value), is_equal),
            Expression::Atom(Atom::Symbol(index)) if self.rules.is_normal(right) => {
                Instruction::IsAtom(left, Top::Symbol(index), is_equal)
            }
            _ => Instruction::Same([left, self.normal_form(right, Mode::Condition)], is_equal),
        }
    }

    /// Computes the parts of a replacement that may fail, and puts their registers in their places.
    fn compute_atoms(&mut self, expression: &mut Expression) {
        match expression {
            Expression::Var(_) | Expression::Atom(Atom::Int(_) | Atom::Symbol(_)) => {}
            Expression::Apply(_, args) => args.iter_mut().for_each(|arg| with_stack(|| self.compute_atoms(arg))),
            _ => *expression = Expression::Var(self.set(Source::Compute(expression.clone()))),
        }
    }

    /// Gives the register that will hold the normal form of the expression's value.
    fn normal_form(&mut self, expression: &Expression, mode: Mode) -> Register {
        let treatment = self.rules.treatment(expression);
        match *expression {
            Expression::Var(register) => register,
            _ if treatment == Treatment::General => self.hand_over(expression, mode),
            Expression::Atom(Atom::Symbol(index)) if treatment == Treatment::Routine => {
                self.set(Source::Call(Top::Symbol(index), Vec::new()))
            }
            Expression::Atom(ref atom @ (Atom::Int(_) | Atom::Symbol(_))) => self.set(Source::Atom(atom.clone())),
            Expression::Apply(..) if self.is_constant(expression) => self.set(Source::Constant(expression.clone())),
            Expression::Apply(head, ref args) => {
                let args = self.normal_forms(args, mode);
                let is_call = treatment == Treatment::Routine;
                self.set(if is_call {
                    Source::Call(Top::Apply(head, args.len()), args)
                } else {
                    Source::Make(head, args)
                })
            }
            _ => {
                let mut atom = expression.clone();
                for operand in atom.children_mut().iter_mut().filter(|operand| !self.rules.is_normal(operand)) {
                    *operand = Expression::Var(with_stack(|| self.normal_form(operand, mode)));
                }
                self.set(Source::Compute(atom))
            }
        }
    }

    /// The normal forms of arguments. Those that make no steps are built last, so that no call has to save them.
    fn normal_forms(&mut self, args: &[Expression], mode: Mode) -> Vec<Register> {
        let can_wait = |arg: &Expression| self.rules.is_normal(arg) && !arg.can_fail();
        let mut order: Vec<_> = (0..args.len()).collect();
        order.sort_by_cached_key(|&index| can_wait(&args[index]));
        let mut registers = vec![0; args.len()];
        for index in order {
            registers[index] = with_stack(|| self.normal_form(&args[index], mode));
        }
        registers
    }

    fn is_constant(&self, expression: &Expression) -> bool {
        let is_literal = |part: &Expression| {
            matches!(part, Expression::Apply(..) | Expression::Atom(Atom::Int(_) | Atom::Symbol(_)))
        };
        expression.parts().all(is_literal) && self.rules.is_normal(expression)
    }

    /// Builds a term, and has the general strategy rewrite it.
    fn hand_over(&mut self, expression: &Expression, mode: Mode) -> Register {
        let mut expression = expression.clone();
        if mode == Mode::Condition {
            let args = self.normal_forms(expression.children(), mode);
            expression.children_mut().iter_mut().zip(args).for_each(|(arg, register)| *arg = Expression::Var(register));
        }
        let normal: BTreeSet<_> = expression.parts().filter_map(Expression::var).collect();
        let term = self.as_written(&expression);
        self.set(Source::HandOver(term, normal.into_iter().collect()))
    }

    /// Builds a term of applications, atoms and registers, without trying any rule.
    fn as_written(&mut self, expression: &Expression) -> Register {
        match expression {
            Expression::Var(register) => *register,
            Expression::Atom(atom) => self.set(Source::Atom(atom.clone())),
            Expression::Apply(head, args) => {
                let args = args.iter().map(|arg| with_stack(|| self.as_written(arg))).collect();
                self.set(Source::Make(*head, args))
            }
            _ => unreachable!("whatever else a term holds has been computed"),
        }
    }
}
