//! Checked guards and replacements.
//!
//! An [`Expression`] gives a term and a [`Condition`] gives a truth value. Either may turn out to have no value, as on
//! division by zero. That makes the whole guard false, or the match unusable for rewriting.

use crate::model::pattern::{Atom, Origin, Sort, Var, Vars, preorder};
use matcher_rt::{Head, Property};
use std::cmp::Ordering;

/// Something whose value is a term or, for a variable, whatever it is bound to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expression {
    Var(Var),
    Atom(Atom),
    /// `f(a, b)`. An argument that is a sequence variable is spliced in.
    Apply(Head, Vec<Expression>),
    /// `?f(a, b)`: an application of the head that the variable is bound to.
    ApplyVar(Var, Vec<Expression>),
    /// `?c{a}`: the context that the variable is bound to, with a term in its hole.
    Fill(Var, Box<Expression>),
    Arithmetic(Arithmetic, Box<[Expression; 2]>),
    /// `len(?xs)`: the length of a sequence.
    Len(Var),
    /// `sum(?xs)`: the sum of a sequence of integers.
    Sum(Var),
    /// A call of the user's function that has this index in the set.
    Call(usize, Vec<Expression>),
    /// The normal form of a term. It is not written, but stands for what `provided` means: see `provided.rs`.
    NormalForm(Box<Expression>),
}

/// An operator on integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

impl Arithmetic {
    /// The result, which is `None` on overflow and on division by zero.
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

/// A comparison of two numbers: `<`, `<=`, `>` or `>=`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    /// Whether the comparison is true of a left operand that stands in this order to the right one.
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
    /// `!a`. `a != b` is the negation of an equality.
    Not(Box<Condition>),
    /// `a && b`.
    All(Vec<Condition>),
    /// `a || b`.
    Any(Vec<Condition>),
    /// `a == b` between truth values.
    SameTruth(Box<[Condition; 2]>),
    /// `a == b` between terms.
    Equal([Expression; 2]),
    /// `a < b` and the like, between numbers.
    Order(Comparison, [Expression; 2]),
    /// `has(a, property)`: `a` is a symbol with the property.
    Has(Expression, Property),
    /// `is(a, Class)`: `a` is an atom of the class.
    Is(Expression, Sort),
    /// `free_of(a, b)`: no subterm of `a` equals `b`.
    FreeOf([Expression; 2]),
    /// A call of the user's predicate that has this index in the set.
    Call(usize, Vec<Expression>),
}

/// One of the operands of a guard's outermost `&&`. It can be tested on its own, once its variables are bound.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Conjunct {
    pub condition: Condition,
    /// The variables of the condition, sorted and each given once.
    pub vars: Vec<Var>,
    pub origin: Origin,
}

impl Expression {
    /// The expressions directly inside this one.
    pub fn children(&self) -> &[Self] {
        match self {
            Self::Var(_) | Self::Atom(_) | Self::Len(_) | Self::Sum(_) => &[],
            Self::Apply(_, args) | Self::ApplyVar(_, args) | Self::Call(_, args) => args,
            Self::Fill(_, inner) | Self::NormalForm(inner) => std::slice::from_ref(inner),
            Self::Arithmetic(_, operands) => &operands[..],
        }
    }

    /// The expression and everything in it, in the order of its text.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        preorder(self, Self::children)
    }

    /// As [`children`](Self::children), to change them.
    pub fn children_mut(&mut self) -> &mut [Self] {
        match self {
            Self::Var(_) | Self::Atom(_) | Self::Len(_) | Self::Sum(_) => &mut [],
            Self::Apply(_, args) | Self::ApplyVar(_, args) | Self::Call(_, args) => args,
            Self::Fill(_, inner) | Self::NormalForm(inner) => std::slice::from_mut(inner),
            Self::Arithmetic(_, operands) => &mut operands[..],
        }
    }

    /// The variable that the top of the expression reads.
    pub fn var(&self) -> Option<Var> {
        match *self {
            Self::Var(var) | Self::ApplyVar(var, _) | Self::Fill(var, _) | Self::Len(var) | Self::Sum(var) => Some(var),
            _ => None,
        }
    }

    /// Whether evaluating the top of the expression may make a temporary term, which the search must free again.
    pub fn makes_terms(&self) -> bool {
        matches!(
            self,
            Self::Apply(..)
                | Self::ApplyVar(..)
                | Self::Fill(..)
                | Self::Call(..)
                | Self::NormalForm(_)
                | Self::Atom(Atom::Str(_) | Atom::UndeclaredSymbol(_))
        )
    }

    /// Whether the expression may have no value.
    pub fn can_fail(&self) -> bool {
        self.parts().any(|part| matches!(part, Self::Arithmetic(..) | Self::Sum(_) | Self::Call(..)))
    }

    /// The expression with other variables. `rename` is called for each occurrence, in the order of the text.
    pub fn renamed(&self, rename: &mut impl FnMut(Var) -> Var) -> Self {
        let mut copy = self.clone();
        copy.rename(rename);
        copy
    }

    fn rename(&mut self, rename: &mut impl FnMut(Var) -> Var) {
        if let Self::Var(var) | Self::ApplyVar(var, _) | Self::Fill(var, _) | Self::Len(var) | Self::Sum(var) = self {
            *var = rename(*var);
        }
        self.children_mut().iter_mut().for_each(|child| child.rename(rename));
    }
}

impl Condition {
    /// The conditions directly inside this one.
    pub fn children(&self) -> &[Self] {
        match self {
            Self::Not(inner) => std::slice::from_ref(inner),
            Self::All(operands) | Self::Any(operands) => operands,
            Self::SameTruth(operands) => &operands[..],
            _ => &[],
        }
    }

    /// The expressions directly inside this condition.
    pub fn operands(&self) -> &[Expression] {
        match self {
            Self::Equal(operands) | Self::Order(_, operands) | Self::FreeOf(operands) => operands,
            Self::Has(operand, _) | Self::Is(operand, _) => std::slice::from_ref(operand),
            Self::Call(_, args) => args,
            _ => &[],
        }
    }

    /// As [`children`](Self::children), to change them.
    pub fn children_mut(&mut self) -> &mut [Self] {
        match self {
            Self::Not(inner) => std::slice::from_mut(inner),
            Self::All(operands) | Self::Any(operands) => operands,
            Self::SameTruth(operands) => &mut operands[..],
            _ => &mut [],
        }
    }

    /// As [`operands`](Self::operands), to change them.
    pub fn operands_mut(&mut self) -> &mut [Expression] {
        match self {
            Self::Equal(operands) | Self::Order(_, operands) | Self::FreeOf(operands) => operands,
            Self::Has(operand, _) | Self::Is(operand, _) => std::slice::from_mut(operand),
            Self::Call(_, args) => args,
            _ => &mut [],
        }
    }

    /// The condition and the conditions in it, in the order of its text.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        preorder(self, Self::children)
    }

    /// Every expression in the condition, at any depth.
    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        self.parts().flat_map(Self::operands).flat_map(Expression::parts)
    }

    /// The variables that the condition reads.
    pub fn vars(&self) -> Vars {
        self.expressions().filter_map(Expression::var).collect()
    }

    /// Whether the condition makes no temporary terms and has no `free_of`, whose walk counts towards the work limit.
    pub fn is_simple(&self) -> bool {
        !self.expressions().any(Expression::makes_terms) && !self.parts().any(|part| matches!(part, Self::FreeOf(_)))
    }

    /// Whether the condition calls any of the user's predicates or functions.
    pub fn calls_hooks(&self) -> bool {
        self.parts().any(|part| matches!(part, Self::Call(..)))
            || self.expressions().any(|part| matches!(part, Expression::Call(..)))
    }

    /// The condition with other variables. `rename` is called for each occurrence, in the order of the text.
    pub fn renamed(&self, rename: &mut impl FnMut(Var) -> Var) -> Self {
        let mut copy = self.clone();
        copy.for_each_operand(&mut |operand| operand.rename(rename));
        copy
    }

    /// Visits the operands of this condition and of those in it, in the order of the text.
    pub fn for_each_operand(&mut self, visit: &mut impl FnMut(&mut Expression)) {
        self.operands_mut().iter_mut().for_each(&mut *visit);
        self.children_mut().iter_mut().for_each(|child| child.for_each_operand(visit));
    }
}
