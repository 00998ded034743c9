//! Checked guards and replacements.

use crate::model::pattern::{Atom, Origin, Sort, Var, Vars};
use matcher_rt::{Head, Property};
use std::cmp::Ordering;

/// Something whose value is a term or, for a variable, whatever it is bound to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expression {
    Var(Var),
    Atom(Atom),
    Apply(Head, Vec<Expression>),
    ApplyVar(Var, Vec<Expression>),
    Fill(Var, Box<Expression>),
    Arithmetic(Arithmetic, Box<[Expression; 2]>),
    Len(Var),
    Sum(Var),
    /// Of the set's function with this index.
    Call(usize, Vec<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

impl Arithmetic {
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Self::Add => left.checked_add(right),
            Self::Sub => left.checked_sub(right),
            Self::Mul => left.checked_mul(right),
            Self::Div => left.checked_div(right),
            Self::Rem => matcher_rt::v1::remainder(left, right),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }
    }
}

/// Something whose value is true or false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    SameTruth(Box<[Condition; 2]>),
    Equal([Expression; 2]),
    Order(Comparison, [Expression; 2]),
    Has(Expression, Property),
    Is(Expression, Sort),
    FreeOf([Expression; 2]),
    /// Of the set's predicate with this index.
    Call(usize, Vec<Expression>),
}

/// One of the operands of a guard's outermost `&&`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Conjunct {
    pub condition: Condition,
    pub vars: Vec<Var>,
    pub origin: Origin,
}

impl Expression {
    pub fn children(&self) -> &[Self] {
        match self {
            Self::Var(_) | Self::Atom(_) | Self::Len(_) | Self::Sum(_) => &[],
            Self::Apply(_, args) | Self::ApplyVar(_, args) | Self::Call(_, args) => args,
            Self::Fill(_, inner) => std::slice::from_ref(inner),
            Self::Arithmetic(_, operands) => &operands[..],
        }
    }

    /// The expression and everything in it, in the order of its text.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|part| pending.extend(part.children().iter().rev())))
    }

    pub fn var(&self) -> Option<Var> {
        match *self {
            Self::Var(var) | Self::ApplyVar(var, _) | Self::Fill(var, _) | Self::Len(var) | Self::Sum(var) => Some(var),
            _ => None,
        }
    }

    /// Whether its top adds to the search's memory.
    pub fn makes_terms(&self) -> bool {
        matches!(
            self,
            Self::Apply(..)
                | Self::ApplyVar(..)
                | Self::Fill(..)
                | Self::Call(..)
                | Self::Atom(Atom::Str(_) | Atom::UndeclaredSymbol(_))
        )
    }

    /// Whether it may have no value.
    pub fn can_fail(&self) -> bool {
        self.parts().any(|part| matches!(part, Self::Arithmetic(..) | Self::Sum(_) | Self::Call(..)))
    }

    pub fn renamed(&self, rename: &mut impl FnMut(Var) -> Var) -> Self {
        let var = self.var().map_or(0, &mut *rename);
        let children = self.children().iter().map(|child| child.renamed(rename));
        match self {
            Self::Var(_) => Self::Var(var),
            Self::Atom(_) => self.clone(),
            Self::Len(_) => Self::Len(var),
            Self::Sum(_) => Self::Sum(var),
            Self::Apply(head, _) => Self::Apply(*head, children.collect()),
            Self::ApplyVar(..) => Self::ApplyVar(var, children.collect()),
            Self::Call(function, _) => Self::Call(*function, children.collect()),
            Self::Fill(_, inner) => Self::Fill(var, inner.renamed(rename).into()),
            Self::Arithmetic(operator, operands) => {
                Self::Arithmetic(*operator, operands.each_ref().map(|operand| operand.renamed(rename)).into())
            }
        }
    }
}

impl Condition {
    pub fn children(&self) -> &[Self] {
        match self {
            Self::Not(inner) => std::slice::from_ref(inner),
            Self::All(operands) | Self::Any(operands) => operands,
            Self::SameTruth(operands) => &operands[..],
            _ => &[],
        }
    }

    pub fn operands(&self) -> &[Expression] {
        match self {
            Self::Equal(operands) | Self::Order(_, operands) | Self::FreeOf(operands) => operands,
            Self::Has(operand, _) | Self::Is(operand, _) => std::slice::from_ref(operand),
            Self::Call(_, args) => args,
            _ => &[],
        }
    }

    /// The condition and the conditions in it, in the order of its text.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|part| pending.extend(part.children().iter().rev())))
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        self.parts().flat_map(Self::operands).flat_map(Expression::parts)
    }

    pub fn vars(&self) -> Vars {
        self.expressions().filter_map(Expression::var).collect()
    }

    /// Whether it neither makes terms nor does work that counts.
    pub fn is_simple(&self) -> bool {
        !self.expressions().any(Expression::makes_terms) && !self.parts().any(|part| matches!(part, Self::FreeOf(_)))
    }

    /// Whether it runs the user's code.
    pub fn calls_hooks(&self) -> bool {
        self.parts().any(|part| matches!(part, Self::Call(..)))
            || self.expressions().any(|part| matches!(part, Expression::Call(..)))
    }

    pub fn renamed(&self, rename: &mut impl FnMut(Var) -> Var) -> Self {
        let mut pair = |operands: &[Expression; 2]| operands.each_ref().map(|operand| operand.renamed(rename));
        match self {
            Self::Equal(operands) => Self::Equal(pair(operands)),
            Self::Order(comparison, operands) => Self::Order(*comparison, pair(operands)),
            Self::FreeOf(operands) => Self::FreeOf(pair(operands)),
            Self::Not(inner) => Self::Not(inner.renamed(rename).into()),
            Self::All(operands) => Self::All(operands.iter().map(|operand| operand.renamed(rename)).collect()),
            Self::Any(operands) => Self::Any(operands.iter().map(|operand| operand.renamed(rename)).collect()),
            Self::SameTruth(operands) => Self::SameTruth(operands.each_ref().map(|one| one.renamed(rename)).into()),
            Self::Has(operand, property) => Self::Has(operand.renamed(rename), *property),
            Self::Is(operand, sort) => Self::Is(operand.renamed(rename), *sort),
            Self::Call(predicate, args) => Self::Call(*predicate, args.iter().map(|arg| arg.renamed(rename)).collect()),
        }
    }
}
