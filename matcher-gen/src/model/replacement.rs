//! Splits a replacement into what is computed during the search and what is constructed after it.
//!
//! Whether a match is usable depends on the parts that can fail, but the tree cannot change while it is searched.

use crate::model::expression::Expression;
use crate::model::pattern::{Atom, Shape, Var};
use crate::model::set::{Entry, PatternSet};
use matcher_rt::v1::Builder;
use matcher_rt::{Build, Head, Value};

#[derive(Debug)]
pub struct Replacement {
    /// Their values follow the bindings.
    pub prepared: Vec<Expression>,
    pub construction: Construction,
}

#[derive(Debug)]
pub enum Construction {
    /// A binding or a prepared value.
    Slot(usize),
    Int(i64),
    Symbol(u32),
    Apply(Head, Vec<Construction>),
    ApplyVar(Var, Vec<Construction>),
}

impl Replacement {
    pub fn new(entry: &Entry) -> Option<Self> {
        let mut prepared = Vec::new();
        let construction = split(entry.replacement.as_ref()?, entry.variables.len(), &mut prepared);
        Some(Self { prepared, construction })
    }
}

fn split(expression: &Expression, bindings: usize, prepared: &mut Vec<Expression>) -> Construction {
    let mut parts = |args: &[Expression]| args.iter().map(|arg| split(arg, bindings, prepared)).collect();
    match expression {
        Expression::Var(var) => Construction::Slot(*var),
        Expression::Atom(Atom::Int(value)) => Construction::Int(*value),
        Expression::Atom(Atom::Symbol(index)) => Construction::Symbol(*index),
        Expression::Apply(head, args) => Construction::Apply(*head, parts(args)),
        Expression::ApplyVar(var, args) => Construction::ApplyVar(*var, parts(args)),
        _ => Construction::Slot(
            bindings
                + prepared.iter().position(|earlier| earlier == expression).unwrap_or_else(|| {
                    prepared.push(expression.clone());
                    prepared.len() - 1
                }),
        ),
    }
}

impl Construction {
    pub fn build<S: Build>(&self, builder: &mut Builder<'_, S>, values: &[Value<S::Term>]) -> S::Term {
        let (head, args) = match self {
            Self::Slot(slot) => return builder.term(values[*slot]),
            Self::Int(value) => return builder.term(Value::int(*value)),
            Self::Symbol(index) => return builder.term(Value::symbol(*index)),
            Self::Apply(head, args) => (*head, args),
            Self::ApplyVar(var, args) => (values[*var].head(), args),
        };
        let base = builder.open();
        for arg in args {
            if let Self::Slot(slot) = arg {
                builder.splice(head, values[*slot]);
            } else {
                let term = arg.build(builder, values);
                builder.push(term);
            }
        }
        builder.close(head, base)
    }
}

/// How many levels below a term's top the rules can see, unless one of them looks at whole subterms.
pub fn reach(set: &PatternSet) -> Option<usize> {
    fn depth(pattern: &crate::model::pattern::Pattern) -> usize {
        let is_application = matches!(pattern.shape, Shape::Apply(..) | Shape::AnyHead(..));
        usize::from(is_application) + pattern.children().iter().map(depth).max().unwrap_or(0)
    }
    let of_rule = |entry: &Entry| {
        let sees_all = |part: &crate::model::pattern::Pattern| match &part.shape {
            Shape::Context(..) => true,
            Shape::Repeat(body, ..) => !body.is_nameless(),
            _ => false,
        };
        let is_linear = entry.pattern.parts().filter_map(|part| part.var()).count() == entry.variables.len();
        let is_total = entry.guard.is_empty() && !entry.replacement.as_ref().is_some_and(Expression::can_fail);
        (is_linear && is_total && !entry.pattern.parts().any(sees_all)).then(|| depth(&entry.pattern))
    };
    let rules = set.entries.iter().filter(|entry| entry.replacement.is_some());
    rules.map(of_rule).try_fold(1, |most, reach| Some(most.max(reach?)))
}
