//! A rule as rewriting needs it: how to build its replacement, and how deep into a term it looks.
//!
//! A match is usable only if its replacement has a value, so that must be known during the search. But no term can be
//! added to the tree while it is searched. A replacement is therefore split in two. Whatever can fail or needs the
//! search's memory is *prepared* during the search, and the rest is *constructed* after it, which cannot fail.
//!
//! Both kinds of value are held in slots: first one for each variable, and then one for each prepared expression. With
//! the variables `?x` and `?n`, the replacement `Pow(?x, ?n - 1)` prepares `?n - 1` into slot 2, and then constructs
//! `Pow` from the slots 0 and 2.

use crate::model::expression::Expression;
use crate::model::pattern::{Atom, Pattern, Shape, Var, Vars};
use crate::model::set::{Entry, PatternSet};
use matcher_rt::v1::Builder;
use matcher_rt::{Build, Head, Signature, Value};

/// The two halves of a rule's replacement.
#[derive(Debug)]
pub struct Replacement {
    /// What is evaluated during the search. The values go into the slots after those of the variables.
    pub prepared: Vec<Expression>,
    pub construction: Construction,
}

/// How to build a term from the slots. It cannot fail.
#[derive(Debug)]
pub enum Construction {
    /// The value of a variable or of a prepared expression. As an argument, a sequence is spliced in.
    Slot(usize),
    Int(i64),
    /// The symbol with this index in the signature.
    Symbol(u32),
    Apply(Head, Vec<Construction>),
    /// An application of the head that the variable is bound to.
    ApplyVar(Var, Vec<Construction>),
}

impl Replacement {
    /// Splits the entry's replacement, if it has one.
    pub fn new(entry: &Entry) -> Option<Self> {
        let mut prepared = Vec::new();
        let construction = split(entry.replacement.as_ref()?, entry.variables.len(), &mut prepared);
        Some(Self { prepared, construction })
    }
}

/// Gives the construction of `expression`, and adds to `prepared` the parts that a construction cannot express.
fn split(expression: &Expression, variable_count: usize, prepared: &mut Vec<Expression>) -> Construction {
    let mut split_all = |args: &[Expression]| args.iter().map(|arg| split(arg, variable_count, prepared)).collect();
    match expression {
        Expression::Var(var) => Construction::Slot(*var),
        Expression::Atom(Atom::Int(value)) => Construction::Int(*value),
        Expression::Atom(Atom::Symbol(index)) => Construction::Symbol(*index),
        Expression::Apply(head, args) => Construction::Apply(*head, split_all(args)),
        Expression::ApplyVar(var, args) => Construction::ApplyVar(*var, split_all(args)),
        _ => Construction::Slot(variable_count + find_or_add(prepared, expression)),
    }
}

/// The index of `expression` in `prepared`. Equal expressions share one, so that they are evaluated once.
fn find_or_add(prepared: &mut Vec<Expression>, expression: &Expression) -> usize {
    if let Some(index) = prepared.iter().position(|earlier| earlier == expression) {
        return index;
    }
    prepared.push(expression.clone());
    prepared.len() - 1
}

impl Construction {
    /// The slots that it reads.
    pub fn slots(&self) -> Vars {
        match self {
            Self::Slot(slot) => Vars::from([*slot]),
            Self::Int(_) | Self::Symbol(_) => Vars::new(),
            Self::Apply(_, args) => args.iter().flat_map(Self::slots).collect(),
            Self::ApplyVar(var, args) => args.iter().flat_map(Self::slots).chain([*var]).collect(),
        }
    }

    /// Builds the term from the values of the slots. Generated code makes the same calls of the builder.
    pub fn build<S: Build>(&self, builder: &mut Builder<'_, S>, values: &[Value<S::Term>]) -> S::Term {
        let (head, args) = match self {
            Self::Slot(slot) => return builder.term(values[*slot]),
            Self::Int(value) => return builder.term(Value::int(*value)),
            Self::Symbol(index) => return builder.term(Value::symbol(*index)),
            Self::Apply(head, args) => (*head, args),
            Self::ApplyVar(var, args) => (values[*var].head(), args),
        };
        let first_arg = builder.open();
        for arg in args {
            if let Self::Slot(slot) = arg {
                builder.splice(head, values[*slot]);
            } else {
                let term = arg.build(builder, values);
                builder.push(term);
            }
        }
        builder.close(head, first_arg)
    }
}

/// How many levels below a term's top can decide whether any rule applies to it, or `None` if there is no bound.
///
/// After a step, outermost rewriting tries again only the ancestors that are within this distance.
pub fn reach(set: &PatternSet) -> Option<usize> {
    let mut deepest = 1;
    for rule in set.entries.iter().filter(|entry| entry.replacement.is_some()) {
        if inspects_whole_subterms(rule, &set.signature) {
            return None;
        }
        deepest = deepest.max(application_depth(&rule.pattern));
    }
    Some(deepest)
}

/// Whether a change at any depth may decide if the rule applies.
fn inspects_whole_subterms(rule: &Entry, signature: &Signature) -> bool {
    // A variable that occurs twice, or that is inside a repetition, compares whole terms.
    let occurrences = rule.pattern.parts().filter_map(Pattern::var).count();
    let is_linear = occurrences == rule.variables.len();
    let has_deep_part = rule.pattern.parts().any(|part| match &part.shape {
        Shape::Context(..) => true,
        Shape::Repeat(body, ..) => !body.is_nameless(),
        _ => false,
    });
    // A guard, a condition, or a replacement that can be unusable, may look at all of a variable's value.
    let is_conditional = !rule.guard.is_empty() || rule.may_be_unusable(signature);
    !is_linear || has_deep_part || is_conditional
}

/// How deeply applications nest in the pattern. It is 0 for `?x`, and 2 for `f(g(?x), a)`.
fn application_depth(pattern: &Pattern) -> usize {
    let below = pattern.children().iter().map(application_depth).max().unwrap_or(0);
    if matches!(pattern.shape, Shape::Apply(..) | Shape::AnyHead(..)) { below + 1 } else { below }
}
