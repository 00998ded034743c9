//! Finds out why a condition or an expression has no value for the bindings of one match.
//!
//! Having no value spreads outwards, so the blame goes to the innermost part whose own operands all have one.

use super::site::{Part, Site};
use crate::engines::evaluate::Evaluator;
use crate::model::expression::{Arithmetic, Condition, Expression};
use crate::model::pattern::Var;
use matcher_rt::{Node, Scope, Store, Terms};

/// The part that has no value although its operands do. It holds no values, so it outlives the search.
#[derive(Clone, Copy)]
pub struct Blame<'e> {
    pub part: Part<'e>,
    cause: Cause<'e>,
}

#[derive(Clone, Copy)]
enum Cause<'e> {
    /// An operand is of the wrong `kind`, and `rule` says what is needed.
    Operand {
        operand: &'e Expression,
        kind: &'static str,
        rule: &'static str,
    },
    /// An element of a sum is of this kind, and not an integer.
    Element {
        sequence: Var,
        index: usize,
        kind: &'static str,
    },
    ZeroDivisor(&'e Expression),
    Overflow {
        left: i64,
        right: i64,
    },
    SumOverflow,
}

impl Blame<'_> {
    /// The variables that the part reads, each given once.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        let vars = match self.part {
            Part::Condition(condition) => condition.vars(),
            Part::Expression(expression) => expression.parts().filter_map(Expression::var).collect(),
        };
        vars.into_iter()
    }

    /// The cause in words. `print_element` prints the element of a sequence variable that has this index.
    pub fn cause(&self, site: &Site<'_>, print_element: impl Fn(Var, usize) -> String) -> String {
        match self.cause {
            Cause::Operand { operand, kind, rule } => {
                format!("{} is {kind}, but {rule}", site.quote(Part::Expression(operand)))
            }
            Cause::Element { sequence, index, kind } => {
                format!("the element {} is {kind}, but `sum` takes integers", print_element(sequence, index))
            }
            Cause::ZeroDivisor(divisor) => format!("the divisor {} is zero", site.quote(Part::Expression(divisor))),
            Cause::Overflow { left, right } => format!("the result for {left} and {right} does not fit in 64 bits"),
            Cause::SumOverflow => "the sum does not fit in 64 bits".into(),
        }
    }
}

/// Blames a part of a condition that has no value.
pub fn blame_condition<'e>(
    evaluator: &Evaluator<'_, '_, Store>,
    scope: &mut Scope<'_, Store>,
    condition: &'e Condition,
) -> Option<Blame<'e>> {
    // Evaluation stops at the first operand without a value, so it did reach that one.
    if let Some(inner) = condition.children().iter().find(|inner| evaluator.condition(scope, inner).is_none()) {
        return blame_condition(evaluator, scope, inner);
    }
    let operands = condition.operands();
    if let Some(operand) = operands.iter().find(|operand| evaluator.value(scope, operand).is_none()) {
        return blame_expression(evaluator, scope, operand);
    }
    // Only an order comparison can fail by itself.
    for operand in operands {
        let value = evaluator.value(scope, operand)?;
        let node = scope.node(value);
        if !matches!(node, Node::Int(_) | Node::Float(_)) {
            let cause = Cause::Operand { operand, kind: kind(node), rule: "only numbers have an order" };
            return Some(Blame { part: Part::Condition(condition), cause });
        }
    }
    None
}

/// Blames a part of an expression that has no value, unless only calls of the user's missing functions lack one.
pub fn blame_expression<'e>(
    evaluator: &Evaluator<'_, '_, Store>,
    scope: &mut Scope<'_, Store>,
    expression: &'e Expression,
) -> Option<Blame<'e>> {
    let children = expression.children().iter();
    let valueless: Vec<_> = children.filter(|inner| evaluator.value(scope, inner).is_none()).collect();
    if !valueless.is_empty() {
        return valueless.into_iter().find_map(|inner| blame_expression(evaluator, scope, inner));
    }
    let cause = match expression {
        Expression::Arithmetic(operator, operands) => arithmetic_cause(evaluator, scope, *operator, operands)?,
        Expression::Sum(sequence) => {
            let elements = scope.args(evaluator.values[*sequence]);
            match elements.enumerate().find(|&(_, element)| scope.int(element).is_none()) {
                Some((index, element)) => {
                    Cause::Element { sequence: *sequence, index, kind: kind(scope.node(element)) }
                }
                None => Cause::SumOverflow,
            }
        }
        _ => return None,
    };
    Some(Blame { part: Part::Expression(expression), cause })
}

fn arithmetic_cause<'e>(
    evaluator: &Evaluator<'_, '_, Store>,
    scope: &mut Scope<'_, Store>,
    operator: Arithmetic,
    operands: &'e [Expression; 2],
) -> Option<Cause<'e>> {
    let mut integers = [0; 2];
    for (operand, integer) in operands.iter().zip(&mut integers) {
        let value = evaluator.value(scope, operand)?;
        match scope.node(value) {
            Node::Int(value) => *integer = value,
            node => return Some(Cause::Operand { operand, kind: kind(node), rule: "arithmetic takes integers" }),
        }
    }
    let [left, right] = integers;
    let divides = matches!(operator, Arithmetic::Div | Arithmetic::Rem);
    Some(if divides && right == 0 { Cause::ZeroDivisor(&operands[1]) } else { Cause::Overflow { left, right } })
}

fn kind(node: Node<'_>) -> &'static str {
    match node {
        Node::Int(_) => "an integer",
        Node::Float(_) => "a float",
        Node::Str(_) => "a string",
        Node::Symbol(_) => "a symbol",
        _ => "an application",
    }
}
