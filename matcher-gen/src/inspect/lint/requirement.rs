//! What a subpattern or a conjunct requires of the value of a variable, and which requirements exclude each other.
//!
//! Requirements may be weaker than the truth but never stronger, so that two that exclude each other really do.

use crate::model::expression::{Comparison, Condition, Expression};
use crate::model::pattern::{Atom, Pattern, Shape, Sort, Var};
use matcher_rt::{Head, Signature};

/// Something that a value must satisfy.
#[derive(PartialEq)]
pub enum Requirement<'e> {
    /// It is an atom of this class.
    Sort(Sort),
    /// It is this atom.
    Atom(&'e Atom),
    /// It is an application of this head.
    Application(Head),
    /// The number, or the length of the sequence, is between these two, both included.
    Range { least: i64, most: i64 },
}

/// What a conjunct requires of the one variable that it tests.
pub struct VariableRequirements<'e> {
    pub var: Var,
    pub requirements: Vec<Requirement<'e>>,
}

/// What the pattern requires of whatever it takes, if that is easy to say.
pub fn required_by_pattern<'e>(pattern: &'e Pattern, signature: &Signature) -> Option<Requirement<'e>> {
    match &pattern.shape {
        Shape::Wild(_, sort) => sort.map(Requirement::Sort),
        Shape::Atom(atom) => Some(Requirement::Atom(atom)),
        // One-identity can let an application pattern match a term of any head.
        Shape::Apply(head, _) if !pattern.has_second_reading(signature) => Some(Requirement::Application(*head)),
        Shape::Bind(_, inner) if inner.takes_one() => required_by_pattern(inner, signature),
        Shape::Bind(_, sequence) => {
            let width = sequence.width(false);
            Some(Requirement::Range { least: width.least as i64, most: width.most.try_into().unwrap_or(i64::MAX) })
        }
        _ => None,
    }
}

/// What the condition requires, if it tests a variable or its length against something constant.
pub fn required_by_condition(condition: &Condition) -> Option<VariableRequirements<'_>> {
    use Expression::{Atom as Constant, Len, Var as Variable};
    let require = |var: &Var, requirements| Some(VariableRequirements { var: *var, requirements });
    match condition {
        Condition::Is(Variable(var), sort) => require(var, vec![Requirement::Sort(*sort)]),
        Condition::Has(Variable(var), _) => require(var, vec![Requirement::Sort(Sort::Symbol)]),
        Condition::Equal([Variable(var), Constant(atom)] | [Constant(atom), Variable(var)]) => {
            require(var, vec![Requirement::Atom(atom)])
        }
        Condition::Equal([Len(var), Constant(Atom::Int(length))]) => {
            require(var, vec![Requirement::Range { least: *length, most: *length }])
        }
        // A length is an integer, so one that is less than the limit is less by at least 1.
        Condition::Order(comparison, [Len(var), Constant(Atom::Int(limit))]) => {
            require(var, vec![range(*comparison, *limit, 1)])
        }
        // A variable may be a float, which can come arbitrarily close to the limit.
        Condition::Order(comparison, [Variable(var), Constant(Atom::Int(limit))]) => {
            require(var, vec![range(*comparison, *limit, 0), Requirement::Sort(Sort::Number)])
        }
        _ => None,
    }
}

/// The range that a comparison with `limit` allows, if `<` and `>` keep at least the distance `gap` from it.
fn range(comparison: Comparison, limit: i64, gap: i64) -> Requirement<'static> {
    match comparison {
        Comparison::Less => Requirement::Range { least: i64::MIN, most: limit.saturating_sub(gap) },
        Comparison::AtMost => Requirement::Range { least: i64::MIN, most: limit },
        Comparison::Greater => Requirement::Range { least: limit.saturating_add(gap), most: i64::MAX },
        Comparison::AtLeast => Requirement::Range { least: limit, most: i64::MAX },
    }
}

impl Requirement<'_> {
    /// Whether it is certain that no value satisfies both.
    pub fn excludes(&self, other: &Requirement<'_>, signature: &Signature) -> bool {
        excludes_in_this_order(self, other, signature) || excludes_in_this_order(other, self, signature)
    }
}

/// Lists each pair of kinds in only one order, so it must be asked both ways.
fn excludes_in_this_order(left: &Requirement<'_>, right: &Requirement<'_>, signature: &Signature) -> bool {
    match (left, right) {
        (Requirement::Sort(left), Requirement::Sort(right)) => are_disjoint(*left, *right, signature),
        (Requirement::Atom(left), Requirement::Atom(right)) => left != right,
        (Requirement::Atom(Atom::Int(value)), Requirement::Range { least, most }) => !(least..=most).contains(&value),
        (Requirement::Atom(atom), Requirement::Sort(_)) => {
            Requirement::Sort(built_in_sort(atom)).excludes(right, signature)
        }
        // Every other requirement is for an atom, a sequence or another head.
        (Requirement::Application(_), _) => right != left,
        (Requirement::Range { least, .. }, Requirement::Range { most, .. }) => least > most,
        _ => false,
    }
}

/// Whether no atom is of both sorts. Declared classes form a tree below `Symbol`.
fn are_disjoint(left: Sort, right: Sort, signature: &Signature) -> bool {
    match (left, right) {
        (Sort::Class(left), Sort::Class(right)) => {
            !signature.is_subclass(left, right) && !signature.is_subclass(right, left)
        }
        (Sort::Class(_), other) | (other, Sort::Class(_)) => other != Sort::Symbol,
        (Sort::Number, Sort::Int | Sort::Float) | (Sort::Int | Sort::Float, Sort::Number) => false,
        _ => left != right,
    }
}

/// The built-in class of the atom.
pub fn built_in_sort(atom: &Atom) -> Sort {
    match atom {
        Atom::Int(_) => Sort::Int,
        Atom::Float(_) => Sort::Float,
        Atom::Str(_) => Sort::Str,
        Atom::Symbol(_) | Atom::UndeclaredSymbol(_) => Sort::Symbol,
    }
}
