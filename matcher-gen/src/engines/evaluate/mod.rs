//! Evaluates guards and replacements for the interpreters.
//!
//! An expression may have no value, as `a < 1` and `1 / 0` have none. That is `None` here, and it spreads outwards:
//! `!(a < 1)` has no value either. Operands are evaluated from left to right, and `&&` and `||` stop early.
//!
//! Each condition and each compound expression is charged as work, since interpreting it takes as long as a trip of a
//! loop does.
//!
//! May use: `syntax`, `model`.

pub mod hooks;

use crate::engines::evaluate::hooks::ResolvedHooks;
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Atom, Sort};
use matcher_rt::{Node, Scope, Terms, Value, v1};
use smallvec::SmallVec;

/// Evaluating a condition, apart from its operands, is charged as this much work.
const WORK_PER_CONDITION: usize = 2;
/// Applying a head, a context or a function, apart from what that builds, is charged as this much work.
const WORK_PER_APPLICATION: usize = 2;

/// The value of a literal.
#[inline]
pub fn atom<S: Terms>(scope: &mut Scope<'_, S>, atom: &Atom) -> Value<S::Term> {
    match atom {
        Atom::Int(value) => Value::int(*value),
        Atom::Float(bits) => Value::float(f64::from_bits(*bits)),
        Atom::Str(text) => scope.string(text),
        Atom::Symbol(index) => Value::symbol(*index),
        Atom::UndeclaredSymbol(name) => scope.symbol(name),
    }
}

/// Whether the term is an atom of a built-in class, or a symbol of a declared class or of one of its descendants.
#[inline]
pub fn is_of_sort<S: Terms>(terms: &S, term: S::Term, sort: Sort) -> bool {
    match sort {
        Sort::Int => terms.int(term).is_some(),
        Sort::Float => matches!(terms.node(term), Node::Float(_)),
        Sort::Str => matches!(terms.node(term), Node::Str(_)),
        Sort::Symbol => matches!(terms.node(term), Node::Symbol(_)),
        Sort::Class(class) => terms.class(term).is_some_and(|own| terms.signature().is_subclass(own, class)),
    }
}

/// What the names in an expression stand for.
pub struct Evaluator<'e, 'a, S: Terms> {
    pub hooks: &'e ResolvedHooks<'a, S>,
    /// One value for each variable.
    pub values: &'e [Value<S::Term>],
}

impl<S: Terms> Evaluator<'_, '_, S> {
    /// Whether the condition holds, or `None` if it has no value.
    pub fn condition(&self, scope: &mut Scope<'_, S>, condition: &Condition) -> Option<bool> {
        scope.spend(WORK_PER_CONDITION);
        match condition {
            Condition::Equal(operands) => {
                let [left, right] = self.pair(scope, operands)?;
                Some(scope.equal(left, right))
            }
            Condition::Order(comparison, operands) => {
                let [left, right] = self.pair(scope, operands)?;
                Some(comparison.holds(v1::order(scope, left, right)?))
            }
            Condition::FreeOf(operands) => {
                let [value, needle] = self.pair(scope, operands)?;
                Some(v1::free_of(scope, value, needle))
            }
            Condition::Not(inner) => Some(!self.condition(scope, inner)?),
            Condition::All(operands) => {
                for operand in operands {
                    if !self.condition(scope, operand)? {
                        return Some(false);
                    }
                }
                Some(true)
            }
            Condition::Any(operands) => {
                for operand in operands {
                    if self.condition(scope, operand)? {
                        return Some(true);
                    }
                }
                Some(false)
            }
            Condition::SameTruth(operands) => {
                let left = self.condition(scope, &operands[0])?;
                let right = self.condition(scope, &operands[1])?;
                Some(left == right)
            }
            Condition::Has(operand, property) => {
                let value = self.value(scope, operand)?;
                Some(scope.has(value, *property))
            }
            Condition::Is(operand, sort) => {
                let value = self.value(scope, operand)?;
                Some(is_of_sort(scope, value, *sort))
            }
            Condition::Call(index, args) => {
                let args = self.arguments(scope, args)?;
                let predicate = self.hooks.predicates[*index].as_ref()?;
                Some(predicate(scope, &args))
            }
        }
    }

    /// The value of the expression, if it has one. Most operands are variables or literals, which need no call.
    #[inline]
    pub fn value(&self, scope: &mut Scope<'_, S>, expression: &Expression) -> Option<Value<S::Term>> {
        match expression {
            Expression::Var(var) => Some(self.values[*var]),
            Expression::Atom(constant) => Some(atom(scope, constant)),
            Expression::Arithmetic(..) | Expression::Len(_) | Expression::Sum(_) => {
                self.integer(scope, expression).map(Value::int)
            }
            _ => self.application(scope, expression),
        }
    }

    /// The value of the expression, if it is an integer. Arithmetic stays in here, and never wraps its results.
    fn integer(&self, scope: &mut Scope<'_, S>, expression: &Expression) -> Option<i64> {
        match expression {
            Expression::Var(var) => scope.int(self.values[*var]),
            Expression::Arithmetic(operator, operands) => {
                scope.spend(1);
                let left = self.integer(scope, &operands[0])?;
                let right = self.integer(scope, &operands[1])?;
                operator.apply(left, right)
            }
            Expression::Len(var) => {
                scope.spend(1);
                Some(scope.arity(self.values[*var]) as i64)
            }
            Expression::Sum(var) => v1::sum(scope, self.values[*var]),
            _ => {
                let value = self.value(scope, expression)?;
                scope.int(value)
            }
        }
    }

    /// Evaluates the children of the expression, and then applies its top to them.
    fn application(&self, scope: &mut Scope<'_, S>, expression: &Expression) -> Option<Value<S::Term>> {
        scope.spend(WORK_PER_APPLICATION);
        let args = self.arguments(scope, expression.children())?;
        match expression {
            Expression::Apply(head, _) => Some(scope.apply(*head, &args)),
            Expression::ApplyVar(var, _) => Some(scope.apply(self.values[*var].head(), &args)),
            Expression::Fill(var, _) => Some(self.values[*var].context().fill(scope, args[0])),
            Expression::NormalForm(_) => scope.normal_form(args[0]),
            Expression::Call(index, _) => {
                let function = self.hooks.functions[*index].as_ref()?;
                let result = function(scope, &args)?;
                scope.finite(result)
            }
            _ => self.value(scope, expression),
        }
    }

    /// The values of the two operands of a comparison, if both have one.
    #[inline]
    fn pair(&self, scope: &mut Scope<'_, S>, [left, right]: &[Expression; 2]) -> Option<[Value<S::Term>; 2]> {
        Some([self.value(scope, left)?, self.value(scope, right)?])
    }

    /// The values of an argument list, if all have one.
    fn arguments(&self, scope: &mut Scope<'_, S>, args: &[Expression]) -> Option<SmallVec<[Value<S::Term>; 4]>> {
        let mut values = SmallVec::new();
        for arg in args {
            values.push(self.value(scope, arg)?);
        }
        Some(values)
    }
}
