//! Shows a function to the rules, and runs them as a pass. To a pattern, an instruction is `Add(width, x, y)`.

use super::ir::{Function, Id, Inst, Op};
use generated::ssa::{self, heads::*};
use matcher_rt::{Build, Error, Head, Node, Signature, Terms};

/// An instruction, or else a width or an immediate, which is stored nowhere.
pub type Term = Result<Id, i64>;

/// The head of each of `Op::ALL`.
const HEADS: [Head; 23] = [
    CONST, PARAM, LOAD, STORE, PHI, ADD, SUB, MUL, U_DIV, U_REM, NEG, AND, OR, XOR, NOT, SHL, SHR, EQ, U_LT, SELECT,
    Z_EXT, S_EXT, TRUNC,
];

impl Terms for Function {
    type Term = Term;

    fn signature(&self) -> &Signature {
        &ssa::SIGNATURE
    }

    fn node(&self, term: Term) -> Node<'_> {
        term.map_or_else(Node::Int, |id| Node::Apply(HEADS[self.insts[id].op as usize]))
    }

    fn arity(&self, term: Term) -> usize {
        term.map_or(0, |id| 1 + self.insts[id].args.len() + self.insts[id].immediate.iter().len())
    }

    fn arg(&self, term: Term, index: usize) -> Term {
        let inst = &self.insts[term.expect("a number has no arguments")];
        if index == 0 { Err(inst.width.into()) } else { inst.immediate.map_or_else(|| Ok(inst.args[index - 1]), Err) }
    }

    fn identity(&self, term: Term) -> Option<u64> {
        term.ok().map(|id| id as u64)
    }

    fn is_unique(&self, term: Term) -> bool {
        term.is_ok_and(|id| matches!(self.insts[id].op, Op::Load | Op::Store | Op::Phi))
    }
}

impl Build for Function {
    fn index(&self, term: Term) -> usize {
        term.unwrap_or(Self::NO_INDEX)
    }

    fn make(&mut self, node: Node<'_>, args: &mut [Term]) -> Term {
        let op = |head| Op::ALL[HEADS.iter().position(|&own| own == head).expect("each head has its op")];
        match (node, &*args) {
            (Node::Int(value), _) => Err(value),
            (Node::Apply(head), &[Err(width), Err(value)]) => Ok(self.leaf(op(head), width as u32, value)),
            (Node::Apply(head), &[Err(width), ..]) => Ok(self.push(Inst::new(op(head), width as u32, &ids(args)))),
            _ => unreachable!("the rules make only numbers and instructions"),
        }
    }

    fn make_copy(&mut self, original: Term, args: &mut [Term]) -> Term {
        original.map(|id| self.push(Inst { args: ids(args), ..self.insts[id] }))
    }
}

fn ids(args: &[Term]) -> Vec<Id> {
    args.iter().flatten().copied().collect()
}

/// Tries the rules once at each instruction that is in use, and gives the names of those that have applied.
pub fn pass(function: &mut Function) -> Result<Vec<String>, Error> {
    let (mut matcher, mut applied) = (ssa::matcher(super::hooks::Hooks), Vec::new());
    for id in function.live() {
        let step = if function.insts[id].uses > 0 { matcher.step_at(function, Ok(id))? } else { None };
        if let Some(step) = step {
            function.replace(id, step.after.expect("a rule gives an instruction"));
            applied.push(step.rule.into());
        }
    }
    Ok(applied)
}
