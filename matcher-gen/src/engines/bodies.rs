//! Runs the blocks of a rule's body for the interpreters. Generated code makes the same calls of the agenda.

use super::evaluate::Evaluator;
use super::evaluate::hooks::ResolvedHooks;
use crate::model::subpattern::linked_vars;
use crate::routines::{Construction, Exit, RuleBody, Statement};
use crate::syntax::limits::with_stack;
use matcher_rt::v1::{Agenda, Flow, Slot};
use matcher_rt::{Build, Value};
use smallvec::SmallVec;

/// One block that is being run.
pub(super) struct BlockRunner<'r, 'c, 'a, S: Build> {
    cx: &'r mut Agenda<'c, S>,
    hooks: &'r ResolvedHooks<'a, S>,
    /// A copy of the registers, since an evaluation borrows the agenda.
    registers: SmallVec<[Value<S::Term>; 12]>,
}

impl<'r, 'c, 'a, S: Build> BlockRunner<'r, 'c, 'a, S> {
    /// Runs one block. It gives `None` if that fails.
    pub fn run(
        cx: &'r mut Agenda<'c, S>,
        hooks: &'r ResolvedHooks<'a, S>,
        body: &RuleBody,
        block: u32,
        result: Slot,
    ) -> Option<Flow> {
        if block == 0 {
            cx.reserve(body.registers.len());
        }
        if !body.trusts_terms {
            cx.distrust_terms();
        }
        let registers = (0..body.registers.len()).map(|register| cx.get(register)).collect();
        let mut runner = Self { cx, hooks, registers };
        let block = &body.blocks[block as usize];
        for statement in &block.statements {
            runner.execute(statement)?;
        }
        runner.exit(&block.exit, result)
    }

    fn execute(&mut self, statement: &Statement) -> Option<()> {
        let evaluator = Evaluator::new(self.hooks, &self.registers);
        let scope = &mut self.cx.scope();
        match statement {
            Statement::Set(register, expression) => {
                let value = evaluator.value(scope, expression)?;
                self.set(*register, value);
            }
            Statement::Require(condition) => evaluator.condition(scope, condition)?.then_some(())?,
            Statement::NextSolution(variables) => {
                self.cx.next_solution(variables)?;
                variables.iter().for_each(|&variable| self.registers[variable] = self.cx.get(variable));
            }
            Statement::BeginLoop(cursor, sequence) => {
                let sequence = evaluator.value(scope, sequence)?;
                self.cx.begin_loop(*cursor, sequence)?;
            }
            Statement::Collect(item) => {
                let item = evaluator.value(scope, item)?;
                self.cx.collect(item);
            }
            Statement::EndLoop { cursor, results } => {
                let sequence = self.cx.end_loop(*cursor);
                self.set(*results, sequence);
            }
        }
        Some(())
    }

    fn set(&mut self, register: usize, value: Value<S::Term>) {
        self.registers[register] = value;
        self.cx.set(register, value);
    }

    fn exit(&mut self, exit: &Exit, result: Slot) -> Option<Flow> {
        let evaluator = Evaluator::new(self.hooks, &self.registers);
        let goto = |is_first, first: usize, second: usize| Flow::Goto(if is_first { first } else { second } as u32);
        Some(match *exit {
            Exit::Goto(block) => Flow::Goto(block as u32),
            Exit::Branch { ref condition, then, otherwise } => {
                goto(evaluator.condition(&mut self.cx.scope(), condition)?, then, otherwise)
            }
            Exit::NextElement { cursor, element, body, done } => {
                goto(self.cx.next_element(cursor, element), body, done)
            }
            Exit::Solve(ref matches, block) => {
                let (subpattern, operands) = matches.as_binding()?;
                let solutions = evaluator.solutions(&mut self.cx.scope(), subpattern, operands);
                self.cx.choose(solutions, &linked_vars(operands).collect::<SmallVec<[_; 8]>>(), block as u32)
            }
            Exit::Rewrite { ref question, answer, then } => {
                let slot = self.cx.question();
                self.construct(question, slot);
                Flow::Wait { register: answer as u32, block: then as u32 }
            }
            Exit::Replace(ref replacement) => {
                self.construct(replacement, result);
                Flow::Replace
            }
        })
    }

    /// The value of a construction that has no arguments.
    fn leaf(&self, construction: &Construction) -> Option<Value<S::Term>> {
        match *construction {
            Construction::Register(register) => Some(self.registers[register]),
            Construction::Int(value) => Some(Value::int(value)),
            Construction::Symbol(index) => Some(Value::symbol(index)),
            Construction::Apply(..) | Construction::Distribute(..) => None,
        }
    }

    /// Leaves the tasks that put the normal form of a construction into a slot.
    fn construct(&mut self, construction: &Construction, slot: Slot) {
        match *construction {
            Construction::Apply(head, ref args) => {
                let mut holes = SmallVec::<[_; 4]>::new();
                self.cx.open(slot, head);
                for arg in args {
                    match self.leaf(arg) {
                        Some(value) => self.cx.splice(head, value),
                        None => holes.push((arg, self.cx.hole())),
                    }
                }
                self.cx.close();
                // The task that is left last runs first.
                holes.into_iter().rev().for_each(|(arg, hole)| with_stack(|| self.construct(arg, hole)));
            }
            Construction::Distribute(heads, registers) => {
                self.cx.distribute(slot, heads, registers.map(|register| self.registers[register]));
            }
            _ => self.leaf(construction).into_iter().for_each(|value| self.cx.put(slot, value)),
        }
    }
}
