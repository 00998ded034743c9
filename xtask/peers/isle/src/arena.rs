//! A tree as a compiler keeps it: an array of instructions after value numbering, so that equal terms have one index.

use crate::isle::glue::INLINE_OPERANDS;
use crate::module::SIGNATURE;
use matcher_rt::{Head, Node, Signature, Store, Term, Terms};
use std::collections::HashMap;

/// The index of an instruction.
pub type Value = u32;

enum Instruction {
    Operation { head: Head, arity: u32, operands: [Value; INLINE_OPERANDS] },
    Int(i64),
    Float(f64),
    Symbol(Box<str>),
    Str(Box<str>),
}

#[derive(Default)]
pub struct Arena {
    instructions: Vec<Instruction>,
    /// All operands of each instruction that has too many to hold them itself.
    long_operands: HashMap<Value, Vec<Value>>,
}

impl Arena {
    /// An arena that holds these terms, and the value of each.
    pub fn copy_of(store: &Store, terms: &[Term]) -> (Self, Vec<Value>) {
        let mut arena = Self::default();
        let mut copied = HashMap::new();
        let values = terms.iter().map(|&term| arena.add(store, term, &mut copied)).collect();
        (arena, values)
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        0..self.instructions.len() as Value
    }

    fn add(&mut self, store: &Store, term: Term, copied: &mut HashMap<Term, Value>) -> Value {
        if let Some(&value) = copied.get(&term) {
            return value;
        }
        let args: Vec<Value> = store.args(term).map(|arg| self.add(store, arg, copied)).collect();
        let value = self.instructions.len() as Value;
        self.instructions.push(match store.node(term) {
            Node::Apply(head) => {
                let operands = std::array::from_fn(|index| args.get(index).copied().unwrap_or_default());
                Instruction::Operation { head, arity: args.len() as u32, operands }
            }
            Node::Int(number) => Instruction::Int(number),
            Node::Float(number) => Instruction::Float(number),
            Node::Symbol(name) => Instruction::Symbol(name.into()),
            Node::Str(text) => Instruction::Str(text.into()),
            Node::Hole => unreachable!("a subject has no hole"),
        });
        if args.len() > INLINE_OPERANDS {
            self.long_operands.insert(value, args);
        }
        copied.insert(term, value);
        value
    }
}

impl Terms for Arena {
    type Term = Value;

    fn signature(&self) -> &Signature {
        &SIGNATURE
    }

    #[inline]
    fn node(&self, value: Value) -> Node<'_> {
        match &self.instructions[value as usize] {
            Instruction::Operation { head, .. } => Node::Apply(*head),
            Instruction::Int(number) => Node::Int(*number),
            Instruction::Float(number) => Node::Float(*number),
            Instruction::Symbol(name) => Node::Symbol(name),
            Instruction::Str(text) => Node::Str(text),
        }
    }

    #[inline]
    fn arity(&self, value: Value) -> usize {
        match self.instructions[value as usize] {
            Instruction::Operation { arity, .. } => arity as usize,
            _ => 0,
        }
    }

    #[inline]
    fn arg(&self, value: Value, index: usize) -> Value {
        if index >= INLINE_OPERANDS {
            return self.long_operands[&value][index];
        }
        match &self.instructions[value as usize] {
            Instruction::Operation { operands, .. } => operands[index],
            _ => unreachable!("only an operation has operands"),
        }
    }

    #[inline]
    fn equal(&self, left: Value, right: Value) -> bool {
        left == right
    }

    #[inline]
    fn identity(&self, value: Value) -> Option<u64> {
        Some(value.into())
    }
}
