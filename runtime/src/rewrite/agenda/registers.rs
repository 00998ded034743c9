//! The state of the conditions that are being tested, so that each can wait for a normal form and go on where it was.
//!
//! A condition is cut into numbered *blocks* wherever it waits, branches or loops. Whatever one block leaves for another
//! is in a *register*. The first registers are the rule's variables. Loops and choices keep their lists above the last:
//!
//! ```text
//! ?l  ?e  answer  ..  |  the solutions of a `matches`  |  a comprehension's elements, and its results so far
//! ```
//!
//! A block that gives `None` has failed. The condition then goes on with the next solution of its latest `matches`.

use super::{Agenda, Job, Slot};
use crate::search::solutions::Solutions;
use crate::terms::Build;
use alloc::vec::Vec;
use matcher_core::{Head, Value};

/// What follows a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// The block with this number.
    Goto(u32),
    /// The tasks of a question. Then its answer is put into a register, and a block runs.
    Wait { register: u32, block: u32 },
    /// The condition holds, and the tasks of the replacement have been left.
    Replace,
}

/// A `matches` that has more solutions.
struct Choice {
    /// The block that takes the next solution.
    block: u32,
    /// Where the earlier values of its variables are. The solutions follow them.
    start: usize,
    /// Where the next solution is, and how many are left.
    next: usize,
    left: usize,
    end: usize,
}

/// The registers of all conditions, innermost last.
pub(crate) struct Registers<T> {
    pub values: Vec<Value<T>>,
    /// Where those of the current condition start.
    pub first: usize,
    choices: Vec<Choice>,
}

impl<T> Default for Registers<T> {
    fn default() -> Self {
        Self { values: Vec::new(), first: 0, choices: Vec::new() }
    }
}

impl<T: Copy> Registers<T> {
    pub fn clear(&mut self) {
        self.values.clear();
        self.choices.clear();
    }

    /// How many choices are open, in all conditions.
    pub fn open_choices(&self) -> usize {
        self.choices.len()
    }

    /// Drops the values and the choices beyond these numbers.
    pub fn truncate(&mut self, values: usize, choices: usize) {
        self.values.truncate(values);
        self.choices.truncate(choices);
    }

    /// After a failure, the block of the latest choice, unless that is one of the `outer` ones.
    pub fn backtrack(&mut self, outer: usize) -> Option<u32> {
        let choice = self.choices[outer..].last()?;
        self.values.truncate(choice.end);
        Some(choice.block)
    }

    /// Copies the values from `start` on into these registers.
    fn assign(&mut self, registers: &[usize], start: usize) {
        for (offset, register) in registers.iter().enumerate() {
            self.values[self.first + register] = self.values[start + offset];
        }
    }
}

impl<S: Build> Agenda<'_, S> {
    /// Makes room for all the registers of a rule. Its first block starts with this.
    #[inline]
    pub fn reserve(&mut self, count: usize) {
        let registers = &mut self.memory.registers;
        registers.values.resize(registers.first + count, Value::ABSENT);
    }

    #[inline]
    pub fn get(&self, register: usize) -> Value<S::Term> {
        self.memory.registers.values[self.memory.registers.first + register]
    }

    #[inline]
    pub fn set(&mut self, register: usize, value: Value<S::Term>) {
        let registers = &mut self.memory.registers;
        registers.values[registers.first + register] = value;
    }

    /// The slot for a term whose normal form the condition is about to wait for.
    #[inline]
    pub fn question(&mut self) -> Slot {
        let slot = self.memory.top();
        self.memory.add_task(Job::Resume, slot);
        self.hole()
    }

    /// Starts a loop over the solutions of a `matches`, whose variables are in these registers.
    ///
    /// `block` must begin with [`next_solution`](Self::next_solution).
    pub fn choose(&mut self, mut solutions: Solutions<S::Term>, variables: &[usize], block: u32) -> Flow {
        let Registers { values, first, choices } = &mut self.memory.registers;
        let start = values.len();
        variables.iter().for_each(|register| values.push(values[*first + register]));
        let next = values.len();
        let mut left = 0;
        while let Some(row) = solutions.row(variables.len()) {
            values.extend_from_slice(row);
            left += 1;
        }
        choices.push(Choice { block, start, next, left, end: values.len() });
        Flow::Goto(block)
    }

    /// Gives the variables their next solution. After the last, it gives them their earlier values back, and fails.
    pub fn next_solution(&mut self, variables: &[usize]) -> Option<()> {
        let registers = &mut self.memory.registers;
        let choice = registers.choices.last_mut()?;
        let Choice { start, next, left, .. } = *choice;
        if left == 0 {
            registers.choices.pop();
            registers.assign(variables, start);
            return None;
        }
        (choice.next, choice.left) = (next + variables.len(), left - 1);
        registers.assign(variables, next);
        Some(())
    }

    /// Starts a comprehension. It keeps where its elements start, go on and end in three registers from `cursor` on.
    pub fn begin_loop(&mut self, cursor: usize, sequence: Value<S::Term>) -> Option<()> {
        let elements = self.scope().elements(sequence)?;
        let start = self.memory.registers.values.len();
        self.memory.registers.values.extend_from_slice(&elements);
        for (offset, position) in [start, start, start + elements.len()].into_iter().enumerate() {
            self.set(cursor + offset, Value::at(position));
        }
        Some(())
    }

    /// Puts the comprehension's next element into a register, and tells whether there was one.
    pub fn next_element(&mut self, cursor: usize, register: usize) -> bool {
        let [next, end] = [1, 2].map(|offset| self.get(cursor + offset).position());
        if next < end {
            self.set(register, self.memory.registers.values[next]);
            self.set(cursor + 1, Value::at(next + 1));
        }
        next < end
    }

    /// Adds to the results of the innermost comprehension.
    pub fn collect(&mut self, item: Value<S::Term>) {
        self.memory.registers.values.push(item);
    }

    /// Ends a comprehension, and gives its results as a sequence.
    pub fn end_loop(&mut self, cursor: usize) -> Value<S::Term> {
        let [start, end] = [0, 2].map(|offset| self.get(cursor + offset).position());
        let results = self.memory.registers.values.split_off(end);
        self.memory.registers.values.truncate(start);
        self.scope().apply(Head::SEQUENCE, &results)
    }
}
