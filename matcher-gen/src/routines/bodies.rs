//! What a rule does once its pattern has matched: its condition, and then its replacement.
//!
//! Its values are in *registers*, of which the first are its variables. In the expressions of a body, a `Var` is a register.
//! A statement that has no value makes its block fail. The runtime then goes on with the latest `matches` that has another
//! solution, or else with the next match.

use super::constructions::Construction;
use super::{distribution, provided};
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Var, Vars};
use crate::model::set::{Entry, PatternSet, Variable, VariableKind};
use crate::model::subpattern::linked_vars;
use crate::model::tops::Tops;

pub struct RuleBody {
    pub registers: Vec<Register>,
    /// It starts with the first. A rule without a condition has no other.
    pub blocks: Vec<Block>,
    /// Whether the terms of the tree in its values are normal. The redex is not, and a user's function may give anything.
    pub trusts_terms: bool,
}

pub struct Register {
    /// The name of a variable, or a word for what is computed.
    pub name: String,
    pub content: Content,
}

/// What is certain of a register's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// It is a term of the tree, and normal.
    NormalTerm,
    /// It is an atom, and no declared symbol.
    Literal,
    Sequence,
    Anything,
}

pub struct Block {
    pub statements: Vec<Statement>,
    pub exit: Exit,
}

pub enum Statement {
    Set(Var, Expression),
    /// Fails unless the condition holds.
    Require(Condition),
    /// Puts the next solution of the latest `matches` into these registers, or fails.
    NextSolution(Vec<Var>),
    /// Starts a comprehension over a sequence. Its cursor is in three registers from this one on.
    BeginLoop(Var, Expression),
    /// Adds to the results of the innermost comprehension.
    Collect(Expression),
    EndLoop {
        cursor: Var,
        results: Var,
    },
}

/// How a block ends. The numbers are those of blocks.
pub enum Exit {
    Goto(usize),
    Branch {
        condition: Condition,
        then: usize,
        otherwise: usize,
    },
    NextElement {
        cursor: Var,
        element: Var,
        body: usize,
        done: usize,
    },
    /// Finds the solutions of a `matches` that binds variables. The next block takes them one by one.
    Solve(Condition, usize),
    /// Waits for the normal form of a term.
    Rewrite {
        question: Construction,
        answer: Var,
        then: usize,
    },
    Replace(Construction),
}

impl Statement {
    pub fn reads(&self) -> Vars {
        match self {
            Self::Set(_, value) | Self::BeginLoop(_, value) | Self::Collect(value) => {
                value.parts().filter_map(Expression::var).collect()
            }
            Self::Require(condition) => condition.vars(),
            Self::NextSolution(_) | Self::EndLoop { .. } => Vars::new(),
        }
    }
}

impl Exit {
    pub fn reads(&self) -> Vars {
        match self {
            Self::Branch { condition, .. } | Self::Solve(condition, _) => condition.vars(),
            Self::Rewrite { question: term, .. } | Self::Replace(term) => term.registers(),
            Self::Goto(_) | Self::NextElement { .. } => Vars::new(),
        }
    }
}

impl Block {
    pub fn reads(&self) -> Vars {
        self.statements.iter().flat_map(Statement::reads).chain(self.exit.reads()).collect()
    }
}

/// The body of a pattern, if it is a rule. `tops` are those at which any rule of the set can match.
pub fn plan(set: &PatternSet, rule: usize, tops: &Tops, takes_shortcuts: bool) -> Option<RuleBody> {
    let entry = &set.entries[rule];
    let replacement = entry.replacement.as_ref()?;
    let register = |variable: &Variable| Register {
        name: variable.name.clone(),
        content: if variable.kind == VariableKind::Sequence { Content::Sequence } else { Content::Anything },
    };
    let binds_redex = !entry.variables.is_empty() && !Tops::taken_whole(&entry.pattern, &set.signature).is_empty();
    let calls_functions = entry.hook_calls().any(|(is_predicate, _)| !is_predicate);
    let body = RuleBody {
        registers: entry.variables.iter().map(register).collect(),
        blocks: Vec::new(),
        trusts_terms: !binds_redex && !calls_functions,
    };
    let mut writer = BodyWriter { set, entry, tops, body, current: 0 };
    writer.new_block();

    let mut unbound: Vars = (entry.reported_variables..entry.variables.len()).collect();
    for conjunct in provided::with_normal_forms(entry, &set.signature) {
        writer.add_conjunct(&conjunct, &unbound);
        conjunct
            .as_binding()
            .into_iter()
            .flat_map(|(_, operands)| linked_vars(operands))
            .for_each(|var| _ = unbound.remove(&var));
    }
    let as_loop = takes_shortcuts.then(|| distribution::as_loop(set, rule)).flatten();
    let construction = as_loop.unwrap_or_else(|| writer.construction(replacement));
    writer.end_block(Exit::Replace(construction), 0);
    Some(writer.body)
}

/// A body under construction.
pub(super) struct BodyWriter<'a> {
    pub set: &'a PatternSet,
    pub entry: &'a Entry,
    pub tops: &'a Tops,
    pub body: RuleBody,
    /// The block that statements are added to.
    pub current: usize,
}

impl BodyWriter<'_> {
    pub fn new_register(&mut self, name: &str, content: Content) -> Var {
        self.body.registers.push(Register { name: name.into(), content });
        self.body.registers.len() - 1
    }

    /// Adds an empty block, whose exit [`end_block`](Self::end_block) is to give.
    pub fn new_block(&mut self) -> usize {
        self.body.blocks.push(Block { statements: Vec::new(), exit: Exit::Goto(0) });
        self.body.blocks.len() - 1
    }

    pub fn add(&mut self, statement: Statement) {
        self.body.blocks[self.current].statements.push(statement);
    }

    /// Gives the current block its exit, and makes `next` the current one.
    pub fn end_block(&mut self, exit: Exit, next: usize) {
        self.body.blocks[self.current].exit = exit;
        self.current = next;
    }
}
