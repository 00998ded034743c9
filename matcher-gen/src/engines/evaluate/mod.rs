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
use crate::model::expression::{Condition, Expression, Measure};
use crate::model::pattern::{Atom, Sort};
use crate::model::subpattern::Subpattern;
use matcher_rt::v1::Conjuncts;
use matcher_rt::{Head, Node, Scope, Terms, Value, v1};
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
        Sort::Number => v1::is_number(terms, term),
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
    /// The current element of each comprehension around the expression.
    elements: &'e [Value<S::Term>],
}

impl<'e, 'a, S: Terms> Evaluator<'e, 'a, S> {
    pub fn new(hooks: &'e ResolvedHooks<'a, S>, values: &'e [Value<S::Term>]) -> Self {
        Self { hooks, values, elements: &[] }
    }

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
                let order = if self.hooks.version < 2 { v1::order } else { v1::order_of_atoms };
                Some(comparison.holds(order(scope, left, right)?))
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
                let predicate = self.hooks.predicate(*index)?;
                Some(predicate(scope, &args))
            }
            Condition::Matches(subpattern, operands) => {
                let values = self.arguments(scope, operands)?;
                Some(self.with_search(subpattern, |search| scope.matches(search, values[0], &values[1..])))
            }
        }
    }

    /// The solutions of a `matches` that binds variables. Each has a value for every operand but the first.
    pub fn solutions(
        &self,
        scope: &mut Scope<'_, S>,
        subpattern: &Subpattern,
        operands: &[Expression],
    ) -> v1::Solutions<S::Term> {
        scope.solve(|scope| {
            let values = self.arguments(scope, operands)?;
            if subpattern.is_name() {
                return Some(scope.name(values[0], values[1]));
            }
            Some(self.with_search(subpattern, |search| scope.solutions(search, values[0], &values[1..])))
        })
    }

    fn with_search<R>(&self, subpattern: &Subpattern, body: impl FnOnce(v1::Subpattern<'_>) -> R) -> R {
        let search = &self.hooks.search_subpattern;
        body(v1::Subpattern {
            search: &|scope, sink| search(subpattern, scope, sink),
            number: 0,
            inputs: &subpattern.inputs,
        })
    }

    /// The value of the expression, if it has one. Most operands are variables or literals, which need no call.
    #[inline]
    pub fn value(&self, scope: &mut Scope<'_, S>, expression: &Expression) -> Option<Value<S::Term>> {
        match expression {
            Expression::Var(var) => Some(self.values[*var]),
            Expression::Atom(constant) => Some(atom(scope, constant)),
            _ => self.compound_value(scope, expression),
        }
    }

    fn compound_value(&self, scope: &mut Scope<'_, S>, expression: &Expression) -> Option<Value<S::Term>> {
        match expression {
            Expression::Arithmetic(operator, operands) => match operator.on_floats(self.hooks.version) {
                Some(on_floats) => {
                    scope.spend(1);
                    let operands = self.pair(scope, operands)?;
                    v1::arithmetic(scope, operands, |left, right| operator.apply(left, right), on_floats)
                }
                None => self.integer(scope, expression).map(Value::int),
            },
            Expression::Len(_) | Expression::Sum(_) => self.integer(scope, expression).map(Value::int),
            Expression::If(parts) => {
                let holds = self.condition(scope, parts[0].truth()?)?;
                self.value(scope, if holds { &parts[1] } else { &parts[2] })
            }
            Expression::Each(level, parts) => self.comprehension(scope, *level, parts),
            Expression::Element(level) => Some(self.elements[*level]),
            _ => self.application(scope, expression),
        }
    }

    fn comprehension(&self, scope: &mut Scope<'_, S>, level: usize, parts: &[Expression]) -> Option<Value<S::Term>> {
        let source = self.value(scope, &parts[1])?;
        let filter = parts.get(2).and_then(Expression::truth);
        let mut elements = self.elements[..level].to_vec();
        let mut items = Vec::new();
        for element in scope.elements(source)? {
            elements.truncate(level);
            elements.push(element);
            let inner = Evaluator { elements: &elements, ..*self };
            if filter.map_or(Some(true), |filter| inner.condition(scope, filter))? {
                items.push(inner.value(scope, &parts[0])?);
            }
        }
        Some(scope.apply(Head::SEQUENCE, &items))
    }

    /// The value of the expression, if it is an integer. Arithmetic stays in here, and never wraps its results.
    fn integer(&self, scope: &mut Scope<'_, S>, expression: &Expression) -> Option<i64> {
        match expression {
            Expression::Var(var) => scope.int(self.values[*var]),
            Expression::Arithmetic(operator, operands) if operator.on_floats(self.hooks.version).is_none() => {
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
            Expression::Call(index, _) => {
                let function = self.hooks.function(*index)?;
                let result = function(scope, &args)?;
                scope.finite(result)
            }
            Expression::Measure(Measure::Len, _) => Some(Value::int(scope.arity(args[0]) as i64)),
            Expression::Measure(Measure::Sum, _) => v1::sum(scope, args[0]).map(Value::int),
            _ => None,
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
