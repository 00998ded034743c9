//! The built-in functions of guards and replacements.
//!
//! To add one:
//!
//! 1. Give it a variant of [`Condition`] if it gives a truth value, or of [`Expression`] if it gives a term.
//! 2. Add a row to [`PREDICATES`] or [`FUNCTIONS`], and below them the function that checks its arguments.
//! 3. Go through the methods in `model/expression.rs`. Several, such as `operands` and `can_fail`, have a default case.
//! 4. Handle the variant in `model/display.rs`, `engines/evaluate/` and `emit/`, where the compiler asks for it.
//! 5. If it needs code at run time, put that in the runtime's `search/builtins.rs`, export it from `v1.rs`, and raise
//!    `v1::LEVEL`.
//! 6. Add it to the table of expressions in `docs/language.md`.
//!
//! An operation of the same name hides a built-in. The user's predicates and functions cannot have such a name, except
//! `if`: version 1 allows that, and they hide it too.

use super::Checker;
use super::names::find_property;
use super::variables::{ANY_KIND, COMPARABLE};
use crate::model::expression::{Condition, Expression, Measure};
use crate::syntax::parse::{Form, Name, Syntax};

/// A built-in function whose calls become a `T` in the model.
pub(super) struct BuiltIn<T> {
    name: &'static str,
    arity: usize,
    /// Checks the arguments of a call. They may be too many or too few, which has then been reported already.
    check_arguments: fn(&mut Checker<'_>, &[Syntax]) -> Option<T>,
}

/// The built-ins that give a truth value.
const PREDICATES: &[BuiltIn<Condition>] = &[
    BuiltIn { name: "has", arity: 2, check_arguments: check_has },
    BuiltIn { name: "is", arity: 2, check_arguments: check_is },
    BuiltIn { name: "free_of", arity: 2, check_arguments: check_free_of },
];

/// The built-ins that give a term.
const FUNCTIONS: &[BuiltIn<Expression>] = &[
    BuiltIn { name: "len", arity: 1, check_arguments: check_len },
    BuiltIn { name: "sum", arity: 1, check_arguments: check_sum },
    BuiltIn { name: "if", arity: 3, check_arguments: check_if },
];

/// `has(?x, property)`
fn check_has(checker: &mut Checker<'_>, args: &[Syntax]) -> Option<Condition> {
    let [subject, property] = args else { return None };
    let subject = checker.term(subject);
    let name = name_argument(checker, property, "property")?;
    let property = checker.ok_or_report(find_property(&checker.set.signature, name, &property.span))?;
    Some(Condition::Has(subject, property))
}

/// `is(?x, Class)`
fn check_is(checker: &mut Checker<'_>, args: &[Syntax]) -> Option<Condition> {
    let [subject, class] = args else { return None };
    let subject = checker.term(subject);
    let name = name_argument(checker, class, "class")?;
    Some(Condition::Is(subject, checker.sort(name, &class.span)))
}

/// `free_of(a, b)`
fn check_free_of(checker: &mut Checker<'_>, args: &[Syntax]) -> Option<Condition> {
    let [searched, sought] = args else { return None };
    let searched = checker.expression(searched, ANY_KIND);
    let sought = checker.expression(sought, COMPARABLE);
    Some(Condition::FreeOf([searched, sought]))
}

/// `len(?xs)`
fn check_len(checker: &mut Checker<'_>, args: &[Syntax]) -> Option<Expression> {
    Some(match checker.sequence(args.first()?, "len")? {
        Expression::Var(var) => Expression::Len(var),
        comprehension => Expression::Measure(Measure::Len, comprehension.into()),
    })
}

/// `sum(?xs)`
fn check_sum(checker: &mut Checker<'_>, args: &[Syntax]) -> Option<Expression> {
    Some(match checker.sequence(args.first()?, "sum")? {
        Expression::Var(var) => Expression::Sum(var),
        comprehension => Expression::Measure(Measure::Sum, comprehension.into()),
    })
}

/// `if(condition, a, b)`
fn check_if(checker: &mut Checker<'_>, args: &[Syntax]) -> Option<Expression> {
    let [condition, then, otherwise] = args else { return None };
    let condition = Expression::Truth(checker.condition(condition).into());
    Some(Expression::If([condition, checker.term(then), checker.term(otherwise)].into()))
}

/// An argument that names a class or a property, as `noun` says. The parser took it for a symbol.
fn name_argument<'s>(checker: &mut Checker<'_>, arg: &'s Syntax, noun: &str) -> Option<&'s str> {
    let Form::Symbol { name, .. } = &arg.form else {
        checker.error(&arg.span, format!("expected the name of a {noun}"));
        return None;
    };
    Some(name)
}

/// The names of all built-ins.
pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    let predicates = PREDICATES.iter().map(|predicate| predicate.name);
    predicates.chain(FUNCTIONS.iter().map(|function| function.name))
}

/// The built-in of this name that gives a truth value.
pub(super) fn find_predicate(name: &str) -> Option<&'static BuiltIn<Condition>> {
    PREDICATES.iter().find(|predicate| predicate.name == name)
}

/// The built-in of this name that gives a term.
pub(super) fn find_function(name: &str) -> Option<&'static BuiltIn<Expression>> {
    FUNCTIONS.iter().find(|function| function.name == name)
}

impl<T> BuiltIn<T> {
    /// Checks a call of this built-in. It gives `None` only after an error.
    pub(super) fn check_call(&self, checker: &mut Checker<'_>, name: &Name, args: &[Syntax]) -> Option<T> {
        checker.check_call_arity(name, self.arity, args.len());
        (self.check_arguments)(checker, args)
    }
}
