//! Checked guards and replacements.
//!
//! An [`Expression`] gives a term and a [`Condition`] gives a truth value. Either may turn out to have no value, as on
//! division by zero. That makes the whole guard false, or the match unusable for rewriting.

use crate::model::pattern::{Atom, Origin, Sort, Var, Vars, preorder};
use crate::model::subpattern::Subpattern;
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
    /// The normal form of a term. It is not written, but stands for what `provided` means: see `routines/provided.rs`.
    NormalForm(Box<Expression>),
    /// `if(condition, a, b)`. The first part is a [`Truth`](Self::Truth).
    If(Box<[Expression; 3]>),
    /// `[e for ?t in ?ts if condition]`, with its level. The parts are `e`, `?ts` and, if there is one, a `Truth`.
    Each(Level, Vec<Expression>),
    /// The `?t` of the comprehension at this level.
    Element(Level),
    /// `len` or `sum` of a comprehension.
    Measure(Measure, Box<Expression>),
    /// A condition that is part of an `If` or of an `Each`. It has no value of its own.
    Truth(Box<Condition>),
}

/// How many comprehensions have their elements in scope around one.
pub type Level = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    Len,
    Sum,
}

/// An operator on numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

impl Arithmetic {
    /// Each operator, with the mark by which it is written.
    pub const MARKS: [(&str, Self); 10] = [
        ("+", Self::Add),
        ("-", Self::Sub),
        ("*", Self::Mul),
        ("/", Self::Div),
        ("%", Self::Rem),
        ("&", Self::And),
        ("|", Self::Or),
        ("^", Self::Xor),
        ("<<", Self::ShiftLeft),
        (">>", Self::ShiftRight),
    ];

    pub fn mark(self) -> &'static str {
        Self::MARKS[self as usize].0
    }

    /// What it does with floats in this version of the language, if it takes them.
    pub fn on_floats(self, version: usize) -> Option<fn(f64, f64) -> f64> {
        match self {
            _ if version < 2 => None,
            Self::Add => Some(|left, right| left + right),
            Self::Sub => Some(|left, right| left - right),
            Self::Mul => Some(|left, right| left * right),
            Self::Div => Some(|left, right| left / right),
            _ => None,
        }
    }

    /// The clause that says what it takes, for a message about an operand that it refuses.
    pub fn what_it_takes(self, version: usize, is_operand_a_float: bool) -> &'static str {
        match (self.on_floats(version), self.on_floats(2)) {
            (Some(_), _) => "arithmetic takes numbers",
            (None, Some(_)) if is_operand_a_float => "arithmetic takes integers unless the set has `version: 2`",
            (None, Some(_)) => "arithmetic takes integers",
            (None, None) => "this operator takes integers",
        }
    }

    /// The result for integers, which is `None` on overflow, on division by zero and on a shift that is too long.
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Self::Add => left.checked_add(right),
            Self::Sub => left.checked_sub(right),
            Self::Mul => left.checked_mul(right),
            Self::Div => left.checked_div(right),
            Self::Rem => matcher_rt::v1::remainder(left, right),
            Self::And => Some(left & right),
            Self::Or => Some(left | right),
            Self::Xor => Some(left ^ right),
            Self::ShiftLeft => matcher_rt::v1::shift_left(left, right),
            Self::ShiftRight => matcher_rt::v1::shift_right(left, right),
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
    /// `a matches p`. The operands are `a`, and then what each variable of `p` stands for: a `Var` or an `Element`.
    Matches(Box<Subpattern>, Vec<Expression>),
}

/// One of the operands of a guard's outermost `&&`. It can be tested on its own, once its variables are bound.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Conjunct {
    pub condition: Condition,
    /// The variables of the condition, sorted and each given once.
    pub vars: Vec<Var>,
    /// Whether it waits until the whole pattern has matched, and the conjuncts before it hold. So does every conjunct
    /// from the first with a `matches` on.
    pub is_late: bool,
    pub origin: Origin,
}

impl Expression {
    /// The expressions directly inside this one.
    pub fn children(&self) -> &[Self] {
        match self {
            Self::Var(_) | Self::Atom(_) | Self::Len(_) | Self::Sum(_) | Self::Element(_) | Self::Truth(_) => &[],
            Self::Apply(_, args) | Self::ApplyVar(_, args) | Self::Call(_, args) | Self::Each(_, args) => args,
            Self::Fill(_, inner) | Self::NormalForm(inner) | Self::Measure(_, inner) => std::slice::from_ref(inner),
            Self::If(parts) => &parts[..],
            Self::Arithmetic(_, operands) => &operands[..],
        }
    }

    /// The expression and every expression in it, parents first. Those in its conditions are among them.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        // The next part is at the end.
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            let first_inner = pending.len();
            pending.extend(part.children());
            pending.extend(part.truth().into_iter().flat_map(Condition::tests).flat_map(Condition::operands));
            pending[first_inner..].reverse();
            Some(part)
        })
    }

    /// The condition, if the expression is one.
    pub fn truth(&self) -> Option<&Condition> {
        if let Self::Truth(condition) = self { Some(condition) } else { None }
    }

    /// Every condition in the expression, at any depth.
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        self.parts().filter_map(Self::truth).flat_map(Condition::tests)
    }

    /// Whether its value is always an atom.
    pub fn is_atom(&self) -> bool {
        matches!(self, Self::Atom(_) | Self::Arithmetic(..) | Self::Len(_) | Self::Sum(_) | Self::Measure(..))
    }

    /// As [`children`](Self::children), to change them.
    pub fn children_mut(&mut self) -> &mut [Self] {
        match self {
            Self::Var(_) | Self::Atom(_) | Self::Len(_) | Self::Sum(_) | Self::Element(_) | Self::Truth(_) => &mut [],
            Self::Apply(_, args) | Self::ApplyVar(_, args) | Self::Call(_, args) | Self::Each(_, args) => args,
            Self::Fill(_, inner) | Self::NormalForm(inner) | Self::Measure(_, inner) => std::slice::from_mut(inner),
            Self::If(parts) => &mut parts[..],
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
                | Self::If(_)
                | Self::Each(..)
                | Self::Atom(Atom::Str(_) | Atom::UndeclaredSymbol(_))
        )
    }

    /// Whether the expression may have no value.
    pub fn can_fail(&self) -> bool {
        self.parts().any(|part| {
            matches!(part, Self::Arithmetic(..) | Self::Sum(_) | Self::Call(..) | Self::Measure(..) | Self::Truth(_))
        })
    }

    /// The expression with other variables. `rename` is called for each occurrence, in the order of the text.
    pub fn renamed(&self, rename: &mut impl FnMut(Var) -> Var) -> Self {
        let mut copy = self.clone();
        copy.rename(rename);
        copy
    }

    fn rename(&mut self, rename: &mut dyn FnMut(Var) -> Var) {
        if let Self::Truth(condition) = self {
            condition.for_each_operand(&mut |operand| operand.rename(rename));
        }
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
            Self::Call(_, args) | Self::Matches(_, args) => args,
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
            Self::Call(_, args) | Self::Matches(_, args) => args,
            _ => &mut [],
        }
    }

    /// The condition and those that its operators join, in the order of its text.
    pub fn tests(&self) -> impl Iterator<Item = &Self> {
        preorder(self, Self::children)
    }

    /// The condition and every condition in it. Those inside its expressions come last.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        self.tests().chain(self.tests().flat_map(Self::operands).flat_map(Expression::conditions))
    }

    /// The pattern and the operands, if this is a `matches` that binds variables.
    pub fn as_binding(&self) -> Option<(&Subpattern, &[Expression])> {
        match self {
            Self::Matches(subpattern, operands) if subpattern.binds => Some((subpattern, operands)),
            _ => None,
        }
    }

    pub fn has_matches(&self) -> bool {
        self.parts().any(|part| matches!(part, Self::Matches(..)))
    }

    /// Whether evaluating it may make temporary terms, which the search must free again.
    pub fn makes_terms(&self) -> bool {
        self.expressions().any(Expression::makes_terms) || self.has_matches()
    }

    /// Every expression in the condition, at any depth.
    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        self.tests().flat_map(Self::operands).flat_map(Expression::parts)
    }

    /// The variables that the condition reads.
    pub fn vars(&self) -> Vars {
        self.expressions().filter_map(Expression::var).collect()
    }

    /// Whether the condition makes no temporary terms and has no `free_of`, whose walk counts towards the work limit.
    pub fn is_simple(&self) -> bool {
        !self.makes_terms() && !self.parts().any(|part| matches!(part, Self::FreeOf(_)))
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
