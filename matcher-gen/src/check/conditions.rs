//! Checks guards, and the parts of them that give a truth value.
//!
//! Truth values and terms share one grammar, and are told apart here by the operator or the name at their top.

use super::matches::Place;
use super::variables::{ANY_KIND, COMPARABLE};
use super::{Checker, builtins, names};
use crate::model::expression::{Comparison, Condition, Conjunct, Expression};
use crate::model::pattern::{Atom, Origin};
use crate::model::set::VariableKind;
use crate::syntax::limits::with_stack;
use crate::syntax::parse::{COMPARISONS, Form, Name, Syntax};

/// What stands in for a faulty condition, so that checking can go on.
const PLACEHOLDER: Condition = Condition::All(Vec::new());

impl Checker<'_> {
    /// Checks a guard and splits it at its outermost `&&`s, so that each part can run once its variables are bound.
    pub(super) fn guard(&mut self, syntax: &Syntax) -> Vec<Conjunct> {
        let mut conjuncts = self.conjuncts(syntax);
        let from_first_matches = conjuncts.iter_mut().skip_while(|conjunct| !conjunct.condition.has_matches());
        from_first_matches.for_each(|conjunct| conjunct.is_late = true);
        conjuncts
    }

    fn conjuncts(&mut self, syntax: &Syntax) -> Vec<Conjunct> {
        let condition = match &syntax.form {
            Form::Logic("&&", operands) => {
                return operands.iter().flat_map(|operand| self.conjuncts(operand)).collect();
            }
            Form::Matches(term, pattern) => self.matches(term, pattern, Place::Conjunct),
            _ => self.condition(syntax),
        };
        let vars = condition.vars().into_iter().collect();
        vec![Conjunct { condition, vars, is_late: false, origin: Origin(syntax.span.clone()) }]
    }

    /// Whether the syntax gives a truth value rather than a term.
    pub(super) fn is_condition(&self, syntax: &Syntax) -> bool {
        match &syntax.form {
            Form::Not(_) | Form::Logic(..) | Form::Matches(..) => true,
            Form::Binary(operator, ..) => COMPARISONS.contains(operator),
            Form::Call(name, _) if !self.is_operation(&name.text) => {
                builtins::find_predicate(&name.text).is_some() || names::find_hook(&self.set.predicates, name).is_some()
            }
            _ => false,
        }
    }

    /// Checks something that must give a truth value.
    pub(super) fn condition(&mut self, syntax: &Syntax) -> Condition {
        if !self.is_condition(syntax) {
            self.report_term_as_condition(syntax);
            return PLACEHOLDER;
        }
        with_stack(|| match &syntax.form {
            Form::Not(inner) => Condition::Not(self.condition(inner).into()),
            Form::Logic("&&", operands) => Condition::All(self.conditions(operands)),
            Form::Logic(_, operands) => Condition::Any(self.conditions(operands)),
            Form::Binary(operator, left, right) => self.comparison(operator, left, right),
            Form::Matches(term, pattern) => self.matches(term, pattern, Place::Nested),
            Form::Call(name, args) => self.predicate_call(name, args).unwrap_or(PLACEHOLDER),
            _ => PLACEHOLDER,
        })
    }

    fn conditions(&mut self, operands: &[Syntax]) -> Vec<Condition> {
        operands.iter().map(|operand| self.condition(operand)).collect()
    }

    /// Reports a term where a truth value is needed.
    ///
    /// If the term has errors of its own, only they are reported: a misspelt predicate looks like a term too.
    fn report_term_as_condition(&mut self, syntax: &Syntax) {
        if let Some(truth) = spelt_truth_value(syntax) {
            let help = if truth {
                "leave `when` out for a pattern that always applies, or write `0 == 0`"
            } else {
                "write `0 == 1` for a condition that never holds"
            };
            self.error_with_help(&syntax.span, format!("there is no truth value `{truth}`"), help);
            return;
        }
        let errors_before = self.errors.len();
        self.expression(syntax, ANY_KIND);
        if self.errors.len() == errors_before {
            let help = "compare it with something, or use `has`, `is`, `free_of` or a predicate";
            self.error_with_help(&syntax.span, "expected a truth value, found a term", help);
        }
    }

    /// Checks a call of one of the user's predicates, or of a built-in one.
    fn predicate_call(&mut self, name: &Name, args: &[Syntax]) -> Option<Condition> {
        if let Some(index) = names::find_hook(&self.set.predicates, name) {
            let args = self.hook_arguments(name, self.set.predicates[index].arity, args);
            return Some(Condition::Call(index, args));
        }
        builtins::find_predicate(&name.text)?.check_call(self, name, args)
    }

    /// Checks `left operator right`, where the operator is one of [`COMPARISONS`].
    fn comparison(&mut self, operator: &str, left: &Syntax, right: &Syntax) -> Condition {
        let comparison = match operator {
            "==" => return self.equality(left, right),
            "!=" => return Condition::Not(self.equality(left, right).into()),
            "<" => Comparison::Less,
            "<=" => Comparison::AtMost,
            ">" => Comparison::Greater,
            _ => Comparison::AtLeast,
        };
        Condition::Order(comparison, [self.term(left), self.term(right)])
    }

    /// Checks `left == right`, which compares two truth values or two terms.
    fn equality(&mut self, left: &Syntax, right: &Syntax) -> Condition {
        for (condition, other) in [(left, right), (right, left)] {
            if self.is_condition(condition)
                && let Some(truth) = spelt_truth_value(other)
            {
                let help = "write the condition alone, or with `!` before it";
                self.error_with_help(&other.span, format!("there is no truth value `{truth}`"), help);
                return self.condition(condition);
            }
        }
        if self.is_condition(left) && self.is_condition(right) {
            Condition::SameTruth([self.condition(left), self.condition(right)].into())
        } else {
            Condition::Equal([self.equality_operand(left, right), self.equality_operand(right, left)])
        }
    }

    /// Checks one side of an `==` between terms.
    ///
    /// A head compares as the symbol of its name. So `?f == Add` may name an operation that is not a declared symbol.
    fn equality_operand(&mut self, operand: &Syntax, opposite: &Syntax) -> Expression {
        match &operand.form {
            Form::Symbol { name, .. } if self.is_head_variable(opposite) && self.is_operation(name) => {
                Expression::Atom(Atom::UndeclaredSymbol(name.clone()))
            }
            _ => self.expression(operand, COMPARABLE),
        }
    }

    fn is_head_variable(&self, syntax: &Syntax) -> bool {
        let Form::Wildcard { name: Some(name), .. } = &syntax.form else { return false };
        self.find_variable(&name.text).is_some_and(|var| self.variables[var].kind == VariableKind::Head)
    }
}

/// The truth value that a symbol such as `true` or `False` would be in another language.
fn spelt_truth_value(syntax: &Syntax) -> Option<bool> {
    let Form::Symbol { name, .. } = &syntax.form else { return None };
    name.to_lowercase().parse().ok()
}
