//! Plans the *routines* of a set: for each head whose rules are all syntactic, a function of normal arguments.
//!
//! A routine tries its head's rules in order, and builds a term only if none applies. A replacement becomes calls of
//! other routines. So the rules `plus(z, ?m)` to `?m` and `plus(s(?n), ?m)` to `s(plus(?n, ?m))` give:
//!
//! ```text
//! plus(r0, r1):   Switch on r0
//!                     z:        Step, and return r1
//!                     s(r2):    Step, r3 = Call plus(r2, r1), r4 = Make s(r3), and return r4
//!                 return plus(r0, r1)
//! ```
//!
//! - `heads` decides which heads get a routine.
//! - `decisions` arranges the tests of a head's rules as a tree.
//! - `bodies` gives the instructions of one rule.
//!
//! The invariant is that a routine makes the very steps of innermost rewriting. Whatever could differ is built as it is
//! written and handed over to the general strategy: a head with laws, or one whose rules need a search.
//!
//! May use: `syntax`, `model`.

mod bodies;
mod decisions;
mod heads;

use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Atom, Var};
use crate::model::set::PatternSet;
use matcher_rt::Head;

/// A term in a routine. The first registers are its arguments. In guards and expressions, they are the variables.
pub type Register = Var;

/// The top of the terms that a routine rewrites, or that a test looks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Top {
    /// A head, with this many arguments.
    Apply(Head, usize),
    /// The declared symbol with this index.
    Symbol(u32),
    Int(i64),
}

impl Top {
    pub fn arity(self) -> usize {
        if let Self::Apply(_, arity) = self { arity } else { 0 }
    }
}

pub struct Routine {
    pub top: Top,
    /// They are tried in order. If none returns, the term is normal.
    pub decisions: Vec<Decision>,
}

pub enum Decision {
    Switch(Register, Vec<Arm>),
    Rule(RuleBody),
}

/// One case of a switch.
pub struct Arm {
    pub top: Top,
    /// The registers that get the arguments.
    pub args: Vec<Register>,
    pub decisions: Vec<Decision>,
}

/// What is left to do for one rule. If an instruction fails, the next decision is tried.
pub struct RuleBody {
    pub rule: usize,
    /// For each variable of the rule, its register.
    pub bindings: Vec<Register>,
    pub instructions: Vec<Instruction>,
    /// The normal form.
    pub result: Register,
}

pub enum Instruction {
    /// Fails unless the term has this top, and otherwise sets these registers to its arguments.
    Unpack(Register, Top, Vec<Register>),
    /// Fails unless it is as given whether the term is this atom.
    IsAtom(Register, Top, bool),
    /// Fails unless it is as given whether the terms are equal.
    Same([Register; 2], bool),
    Guard(Condition),
    /// Counts the step. Nothing fails after it.
    Step,
    Set(Register, Source),
}

/// Where a register's term comes from.
pub enum Source {
    /// An integer or a declared symbol.
    Atom(Atom),
    /// Any other expression that gives an atom. It fails if that has no value.
    Compute(Expression),
    /// An application, at whose top no rule is tried.
    Make(Head, Vec<Register>),
    /// A ground term that is normal, and is built once.
    Constant(Expression),
    Call(Top, Vec<Register>),
    /// The normal form that the general strategy finds for a term, in which the other registers are normal parts.
    HandOver(Register, Vec<Register>),
}

impl Instruction {
    pub fn may_fail(&self) -> bool {
        !matches!(self, Self::Step | Self::Set(..)) || matches!(self, Self::Set(_, Source::Compute(_)))
    }

    /// Whether other rules run before the next instruction does.
    pub fn is_call(&self) -> bool {
        matches!(self, Self::Set(_, Source::Call(..) | Source::HandOver(..)))
    }

    pub fn reads(&self) -> Vec<Register> {
        match self {
            Self::Unpack(term, ..) | Self::IsAtom(term, ..) => vec![*term],
            Self::Same(terms, _) => terms.to_vec(),
            Self::Guard(condition) => condition.vars().into_iter().collect(),
            Self::Set(_, Source::Compute(atom)) => atom.parts().filter_map(Expression::var).collect(),
            Self::Set(_, Source::Make(_, args) | Source::Call(_, args)) => args.clone(),
            Self::Set(_, Source::HandOver(term, normal)) => normal.iter().chain([term]).copied().collect(),
            Self::Step | Self::Set(_, Source::Atom(_) | Source::Constant(_)) => Vec::new(),
        }
    }

    pub fn writes(&self) -> &[Register] {
        match self {
            Self::Unpack(_, _, args) => args,
            Self::Set(register, _) => std::slice::from_ref(register),
            _ => &[],
        }
    }
}

impl RuleBody {
    /// Whether the rule may turn out not to apply after other rules have run for its condition.
    pub fn may_fail_after_a_call(&self) -> bool {
        self.instructions.iter().skip_while(|instruction| !instruction.is_call()).any(Instruction::may_fail)
    }
}

/// The routines of a set, in the order of their tops.
pub fn plan(set: &PatternSet) -> Vec<Routine> {
    let Some(rules) = heads::RulesByTop::new(set) else { return Vec::new() };
    let routine = |(&top, own): (&Top, &Vec<usize>)| Routine { top, decisions: decisions::decide(&rules, top, own) };
    rules.routines.iter().map(routine).collect()
}
