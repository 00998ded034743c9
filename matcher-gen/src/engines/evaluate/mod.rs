//! Evaluates guards and replacements for the interpreters. `None` is "no value".
//!
//! May use: `syntax`, `model`.

pub mod hooks;

use crate::engines::evaluate::hooks::Resolved;
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Atom, Sort};
use matcher_rt::{Node, Scope, Terms, Value, v1};
use smallvec::SmallVec;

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

pub struct Evaluator<'e, 'a, S: Terms> {
    pub hooks: &'e Resolved<'a, S>,
    /// By variable.
    pub values: &'e [Value<S::Term>],
}

impl<S: Terms> Evaluator<'_, '_, S> {
    pub fn condition(&self, scope: &mut Scope<'_, S>, condition: &Condition) -> Option<bool> {
        let mut pair = |[left, right]: &[Expression; 2]| Some((self.value(scope, left)?, self.value(scope, right)?));
        Some(match condition {
            Condition::Equal(operands) => pair(operands).map(|(left, right)| scope.equal(left, right))?,
            Condition::Order(comparison, operands) => {
                comparison.holds(pair(operands).and_then(|(left, right)| v1::order(scope, left, right))?)
            }
            Condition::FreeOf(operands) => pair(operands).map(|(value, needle)| v1::free_of(scope, value, needle))?,
            Condition::Not(inner) => !self.condition(scope, inner)?,
            Condition::All(operands) | Condition::Any(operands) => {
                let decisive = matches!(condition, Condition::Any(_));
                let mut results = operands.iter().map(|operand| self.condition(scope, operand));
                results.find(|result| *result != Some(!decisive)).unwrap_or(Some(!decisive))?
            }
            Condition::SameTruth(operands) => {
                self.condition(scope, &operands[0])? == self.condition(scope, &operands[1])?
            }
            Condition::Has(operand, property) => self.value(scope, operand).map(|value| scope.has(value, *property))?,
            Condition::Is(operand, sort) => self.value(scope, operand).map(|value| is_of_sort(scope, value, *sort))?,
            Condition::Call(predicate, args) => {
                let args = self.values(scope, args)?;
                self.hooks.predicates[*predicate].as_ref()?(scope, &args)
            }
        })
    }

    #[inline]
    pub fn value(&self, scope: &mut Scope<'_, S>, expression: &Expression) -> Option<Value<S::Term>> {
        match expression {
            Expression::Var(var) => Some(self.values[*var]),
            Expression::Atom(constant) => Some(atom(scope, constant)),
            _ => self.compound(scope, expression),
        }
    }

    fn compound(&self, scope: &mut Scope<'_, S>, expression: &Expression) -> Option<Value<S::Term>> {
        let args = self.values(scope, expression.children())?;
        Some(match expression {
            Expression::Var(_) | Expression::Atom(_) => self.value(scope, expression)?,
            Expression::Apply(head, _) => scope.apply(*head, &args),
            Expression::ApplyVar(var, _) => scope.apply(self.values[*var].head(), &args),
            Expression::Fill(var, _) => self.values[*var].context().fill(scope, args[0]),
            Expression::Arithmetic(operator, _) => {
                Value::int(operator.apply(scope.int(args[0])?, scope.int(args[1])?)?)
            }
            Expression::Len(var) => Value::int(scope.arity(self.values[*var]) as i64),
            Expression::Sum(var) => Value::int(v1::sum(scope, self.values[*var])?),
            Expression::Call(function, _) => self.hooks.functions[*function].as_ref()?(scope, &args)?,
        })
    }

    fn values(&self, scope: &mut Scope<'_, S>, args: &[Expression]) -> Option<SmallVec<[Value<S::Term>; 4]>> {
        args.iter().map(|arg| self.value(scope, arg)).collect()
    }
}
