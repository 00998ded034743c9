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
    /// Any other cause, in words.
    Other(&'static str),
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
            Cause::Other(cause) => cause.into(),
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
            let rule = if evaluator.hooks.version < 2 {
                "only numbers have an order"
            } else {
                "only two numbers or two strings have an order"
            };
            let cause = Cause::Operand { operand, kind: kind(node), rule };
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
    let blame = |cause| Some(Blame { part: Part::Expression(expression), cause: Cause::Other(cause) });
    match expression {
        Expression::If(parts) => {
            let condition = parts[0].truth()?;
            return match evaluator.condition(scope, condition) {
                Some(holds) => blame_expression(evaluator, scope, if holds { &parts[1] } else { &parts[2] }),
                None => blame_condition(evaluator, scope, condition),
            };
        }
        Expression::Each(..) if expression.parts().any(|part| matches!(part, Expression::Call(..))) => return None,
        Expression::Each(..) => return blame("its term or its condition has none for some element"),
        _ => {}
    }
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
        Expression::Measure(..) => Cause::Other("`sum` takes integers whose total fits in 64 bits"),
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
    let takes_floats = operator.on_floats(evaluator.hooks.version).is_some();
    let mut integers = Vec::new();
    let mut is_right_zero = false;
    for operand in operands {
        let value = evaluator.value(scope, operand)?;
        let node = scope.node(value);
        match node {
            Node::Int(value) => integers.push(value),
            Node::Float(_) if takes_floats => {}
            _ => {
                let rule = operator.what_it_takes(evaluator.hooks.version, matches!(node, Node::Float(_)));
                return Some(Cause::Operand { operand, kind: kind(node), rule });
            }
        }
        is_right_zero = matches!(node, Node::Int(0) | Node::Float(0.0));
    }
    Some(match (operator, &integers[..]) {
        (Arithmetic::Div | Arithmetic::Rem, _) if is_right_zero => Cause::ZeroDivisor(&operands[1]),
        (Arithmetic::ShiftLeft | Arithmetic::ShiftRight, _) => Cause::Other("a distance must be from 0 to 63"),
        (_, &[left, right]) => Cause::Overflow { left, right },
        _ => Cause::Other("the result is too large for a float"),
    })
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
