//! The applications of a term that a rule builds, each of which is rewritten once its arguments are normal.
//!
//! A match is usable only if its replacement has a value, so whatever can fail is computed into registers first. With the
//! variables `?x` and `?n`, `Pow(?x, ?n - 1)` computes `?n - 1` into register 2, and constructs `Pow` from 0 and 2.
//!
//! Invariant: the applications are those of the term as it is written, after the laws. In `Add(Add(?x, ?y), ?z)` no rule
//! may see `Add(?x, ?y)`, so that is flattened here. Where only a match tells what the laws leave, the term is computed.

use super::bodies::{BodyWriter, Content, Statement};
use crate::model::expression::{Arithmetic, Expression};
use crate::model::pattern::{Atom, Pattern, Shape, Var, Vars};
use crate::syntax::limits::with_stack;
use matcher_rt::Head;

/// How to build a term from the registers. It cannot fail.
#[derive(Debug)]
pub enum Construction {
    /// As an argument, a sequence is spliced in.
    Register(Var),
    Int(i64),
    /// The symbol with this index in the signature.
    Symbol(u32),
    Apply(Head, Vec<Construction>),
    /// `sum(product(x, y), product(x, z))`, with the two heads and the registers of `x`, `y` and `z`.
    Distribute([Head; 2], [Var; 3]),
}

impl Construction {
    /// The registers that it reads.
    pub fn registers(&self) -> Vars {
        match self {
            Self::Register(register) => Vars::from([*register]),
            Self::Int(_) | Self::Symbol(_) => Vars::new(),
            Self::Apply(_, args) => args.iter().flat_map(|arg| with_stack(|| arg.registers())).collect(),
            Self::Distribute(_, registers) => Vars::from(*registers),
        }
    }
}

impl<'a> BodyWriter<'a> {
    /// The construction of an expression that waits for nothing. Its computed parts become statements.
    pub fn construction(&mut self, expression: &Expression) -> Construction {
        match *self.without_lone_operand(expression) {
            Expression::Var(register) => Construction::Register(register),
            Expression::Atom(Atom::Int(value)) => Construction::Int(value),
            Expression::Atom(Atom::Symbol(index)) => Construction::Symbol(index),
            ref whole @ Expression::Apply(head, ref args) => {
                let mut operands = Vec::new();
                if !self.flatten(head, args, &mut operands) {
                    return Construction::Register(self.compute(whole));
                }
                Construction::Apply(
                    head,
                    operands.into_iter().map(|arg| with_stack(|| self.construction(arg))).collect(),
                )
            }
            ref other => Construction::Register(self.compute(other)),
        }
    }

    /// The register that holds the value of an expression. Equal expressions in one block are evaluated once.
    pub fn compute(&mut self, expression: &Expression) -> Var {
        for statement in &self.body.blocks[self.current].statements {
            if let Statement::Set(register, earlier) = statement
                && earlier == expression
            {
                return *register;
            }
        }
        let register = self.new_register(self.description(expression), self.content_of(expression));
        self.add(Statement::Set(register, expression.clone()));
        register
    }

    pub fn content_of(&self, expression: &Expression) -> Content {
        match expression {
            Expression::Var(register) => self.body.registers[*register].content,
            Expression::Each(..) => Content::Sequence,
            Expression::Atom(Atom::Symbol(_)) => Content::Anything,
            _ if expression.is_atom() => Content::Literal,
            _ => Content::Anything,
        }
    }

    /// A word for the value of an expression.
    pub fn description(&self, expression: &Expression) -> &'a str {
        match expression {
            Expression::Arithmetic(Arithmetic::Add, _) => "sum",
            Expression::Arithmetic(Arithmetic::Sub, _) => "difference",
            Expression::Arithmetic(Arithmetic::Mul, _) => "product",
            Expression::Arithmetic(Arithmetic::Div, _) => "quotient",
            Expression::Apply(head, _) => &self.set.signature.operations()[head.0 as usize].name,
            Expression::Call(function, _) => &self.set.functions[*function].name,
            Expression::Each(..) => "elements",
            _ => "computed",
        }
    }

    /// The expression without the applications at its top that one-identity is certain to remove.
    fn without_lone_operand<'e>(&self, mut expression: &'e Expression) -> &'e Expression {
        while let Expression::Apply(head, args) = expression
            && let ([only], true) = (&args[..], self.set.signature.laws(*head).one_identity)
            && self.content_of(only) != Content::Sequence
            // An empty application of the head itself would vanish, and leave the head without an argument.
            && !(self.set.signature.laws(*head).associative && self.may_have_head(only, *head))
        {
            expression = only;
        }
        expression
    }

    /// Appends the operands that the arguments of `head` stand for, and tells whether that is known without a match.
    fn flatten<'e>(&self, head: Head, args: &'e [Expression], operands: &mut Vec<&'e Expression>) -> bool {
        let signature = &self.set.signature;
        args.iter().map(|arg| self.without_lone_operand(arg)).all(|arg| match arg {
            Expression::Apply(inner, inner_args) if *inner == head && signature.laws(head).associative => {
                let may_be_identity = signature.identity(head).is_some() && self.single_terms(inner_args) == 0;
                !may_be_identity && with_stack(|| self.flatten(head, inner_args, operands))
            }
            _ => {
                operands.push(arg);
                let is_application = matches!(arg, Expression::Apply(..));
                !(is_application && signature.laws(head).associative && self.may_have_head(arg, head))
            }
        })
    }

    /// How many of the arguments are no sequences.
    fn single_terms(&self, args: &[Expression]) -> usize {
        args.iter().filter(|arg| self.content_of(arg) != Content::Sequence).count()
    }

    /// Whether the value may be an application of `head` that is not normal, or a sequence that holds one.
    fn may_have_head(&self, expression: &Expression, head: Head) -> bool {
        match expression {
            Expression::Apply(own, _) if *own == head => true,
            Expression::Apply(own, args) => {
                let may_collapse = self.set.signature.laws(*own).one_identity && self.single_terms(args) <= 1;
                may_collapse && args.iter().any(|arg| with_stack(|| self.may_have_head(arg, head)))
            }
            Expression::Var(var) => match self.body.registers[*var].content {
                Content::NormalTerm | Content::Literal => false,
                _ => !self.body.trusts_terms || !self.is_bound_to_normal_terms(*var, head),
            },
            _ => !expression.is_atom(),
        }
    }

    /// Whether the pattern binds the variable, and never to a default that is an application or to operands of `head`.
    fn is_bound_to_normal_terms(&self, var: Var, head: Head) -> bool {
        let is_built = |parent: &Pattern, item: &Pattern| {
            let takes_operands = item.is_plain() && matches!(parent.shape, Shape::Apply(own, _) if own == head);
            takes_operands || matches!(item.shape, Shape::Optional(_, _, Expression::Apply(..)))
        };
        let pattern = &self.entry.pattern;
        let has_built_value =
            |parent: &Pattern| parent.children().iter().any(|item| item.var() == Some(var) && is_built(parent, item));
        pattern.always_bound().contains(&var) && !pattern.parts().any(has_built_value)
    }
}
