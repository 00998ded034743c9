//! Parts of guards and replacements that never have a value, and tests whose outcome is the same for every match.
//!
//! `?x * 2.0` is of the first sort, since arithmetic takes integers in version 1. `size(?l) == 0` is of the second if `size` is an
//! operation, since it builds a term and computes nothing.

use super::kinds::{Inference, Kinds};
use crate::inspect::site::{Part, Site};
use crate::model::expression::{Arithmetic, Comparison, Condition, Conjunct, Expression};
use crate::model::pattern::{Sort, Var};
use crate::model::set::PatternSet;
use crate::model::warnings::{CONSTANT_TEST, NO_VALUE};
use crate::syntax::diagnostic::{Diagnostic, Span};

/// What is wrong with one part of a conjunct or of a replacement.
pub struct Defect {
    pub outcome: Outcome,
    pub span: Span,
    /// A whole clause that quotes the part, and gives the cause.
    pub message: String,
    pub help: &'static str,
}

/// What a defective part gives.
#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    NoValue,
    /// It has a value, or is not needed, only in some cases, so the entry may still match.
    RarelyAValue,
    Always(bool),
}

impl Defect {
    /// The name of the warning, and its text.
    fn into_finding(self) -> (&'static str, Diagnostic) {
        let name = if matches!(self.outcome, Outcome::Always(_)) { CONSTANT_TEST } else { NO_VALUE };
        (name, Diagnostic::error(self.span, self.message).help(self.help))
    }
}

/// The first defect of the guard, and the first of the replacement.
pub fn check(set: &PatternSet, inference: &Inference<'_>) -> Vec<(&'static str, Diagnostic)> {
    let entry = inference.entry;
    let in_guard = entry.guard.iter().find_map(|conjunct| {
        let examiner = Examiner { set, inference, site: Site::conjunct(entry, conjunct) };
        conjunct.condition.parts().find_map(|test| examiner.test(test))
    });
    let in_replacement = entry.replacement.as_ref().and_then(|replacement| {
        Examiner { set, inference, site: Site::replacement(entry, replacement) }.expression(replacement)
    });
    in_guard.into_iter().chain(in_replacement).map(Defect::into_finding).collect()
}

/// The defect that keeps the conjunct from ever holding, if it is a single test that has one.
pub fn fatal_defect(set: &PatternSet, inference: &Inference<'_>, conjunct: &Conjunct) -> Option<Defect> {
    let examiner = Examiner { set, inference, site: Site::conjunct(inference.entry, conjunct) };
    let mut test = &conjunct.condition;
    let mut needed_truth = true;
    loop {
        if let Some(defect) = examiner.test(test) {
            let is_fatal = [Outcome::NoValue, Outcome::Always(!needed_truth)].contains(&defect.outcome);
            return is_fatal.then_some(defect);
        }
        let Condition::Not(negated) = test else { return None };
        test = negated;
        needed_truth = !needed_truth;
    }
}

const BUILDS_A_TERM: &str = "an operation builds a term and computes nothing: match its arguments in the pattern, \
                             use `len` for a length, or declare the name under `functions`";

/// Looks for defects in one conjunct or replacement.
struct Examiner<'a> {
    set: &'a PatternSet,
    inference: &'a Inference<'a>,
    site: Site<'a>,
}

impl Examiner<'_> {
    /// A defect of the condition's top or of its operands, but not of the conditions inside it.
    fn test(&self, test: &Condition) -> Option<Defect> {
        if let Some(defect) = test.operands().iter().find_map(|operand| self.expression(operand)) {
            return Some(defect);
        }
        match test {
            Condition::Order(comparison, operands) => self.order(test, *comparison, operands),
            Condition::Equal(operands) => self.equality(test, operands, false),
            Condition::Not(negated) => match &**negated {
                Condition::Equal([left, right]) if left == right => Some(self.same_operands(test)),
                Condition::Equal(operands) => self.equality(test, operands, true),
                _ => None,
            },
            Condition::FreeOf([searched, sought]) if searched == sought => Some(self.same_operands(test)),
            Condition::Has(operand, _) => self.atom_test(test, operand, Sort::Symbol),
            Condition::Is(operand, sort) => self.atom_test(test, operand, *sort),
            _ => None,
        }
    }

    fn order(&self, test: &Condition, comparison: Comparison, operands: &[Expression; 2]) -> Option<Defect> {
        if let Some(operand) = self.operand_outside(operands, self.inference.ordered()) {
            let ordered = if self.set.version < 2 { "numbers" } else { "numbers and strings" };
            let cause = format!("{}, but only {ordered} have an order", self.is_of_kind(operand));
            let help = if self.inference.kinds(operand) == Kinds::of_sort(Sort::Str) {
                "add `version: 2` to the set, in which two strings have an order"
            } else {
                self.help_for(operand, "compare numbers, use `==` or `!=`, or declare a predicate for the order")
            };
            return Some(self.defect(Part::Condition(test), Outcome::NoValue, &cause, help));
        }
        let is_strict = matches!(comparison, Comparison::Less | Comparison::Greater);
        (is_strict && operands[0] == operands[1]).then(|| self.same_operands(test))
    }

    /// Finds operands that are never equal. `truth` is what `test` then gives.
    fn equality(&self, test: &Condition, [left, right]: &[Expression; 2], truth: bool) -> Option<Defect> {
        let left_kinds = self.inference.kinds(left);
        let right_kinds = self.inference.kinds(right);
        let all_kinds = left_kinds.or(right_kinds);
        let cause = match (left, right) {
            _ if !left_kinds.overlaps(right_kinds) => {
                format!("{}, and {}", self.is_of_kind(left), self.is_of_kind(right))
            }
            (Expression::Apply(left_head, _), Expression::Apply(right_head, _))
                if left_head != right_head && all_kinds == Kinds::APPLICATION =>
            {
                "the two terms have different heads".into()
            }
            _ => return None,
        };
        let help = if all_kinds == Kinds::NUMBER {
            "an integer never equals a float: write both in the same way, or compare them with `<=` and `>=`"
        } else {
            self.help_for(left, self.help_for(right, "compare terms of the same kind, or remove the test"))
        };
        Some(self.defect(Part::Condition(test), Outcome::Always(truth), &cause, help))
    }

    /// Checks `has` or `is`, which hold only for atoms of this sort.
    fn atom_test(&self, test: &Condition, operand: &Expression, sort: Sort) -> Option<Defect> {
        if self.inference.kinds(operand).overlaps(Kinds::of_sort(sort)) {
            return None;
        }
        let cause = format!("{}, and not {}", self.is_of_kind(operand), Kinds::of_sort(sort).describe());
        let help = self.help_for(operand, "test another variable, or remove the test");
        Some(self.defect(Part::Condition(test), Outcome::Always(false), &cause, help))
    }

    fn same_operands(&self, test: &Condition) -> Defect {
        self.defect(Part::Condition(test), Outcome::Always(false), "its operands are the same", "change one of them")
    }

    /// The first part of the expression that has no value.
    fn expression(&self, expression: &Expression) -> Option<Defect> {
        let mut defect = expression.parts().find_map(|part| match part {
            Expression::Arithmetic(operator, operands) => self.arithmetic(part, *operator, operands),
            Expression::Sum(sequence) => self.sum(part, *sequence),
            _ => None,
        })?;
        // The part may stand in a branch that is not chosen, or in a comprehension over no elements.
        if expression.parts().any(|part| matches!(part, Expression::If(_) | Expression::Each(..))) {
            defect.outcome = Outcome::RarelyAValue;
        }
        Some(defect)
    }

    fn arithmetic(&self, whole: &Expression, operator: Arithmetic, operands: &[Expression; 2]) -> Option<Defect> {
        let no_value = |cause: &str, help| Some(self.defect(Part::Expression(whole), Outcome::NoValue, cause, help));
        if let Some(operand) = self.operand_outside(operands, self.inference.taken_by_operator(operator)) {
            let cause =
                format!("{}, but {}", self.is_of_kind(operand), operator.what_it_takes(self.set.version, false));
            let help = if self.inference.kinds(operand).overlaps(Kinds::FLOAT) && operator.on_floats(2).is_some() {
                "add `version: 2` to the set, in which arithmetic takes floats"
            } else {
                "use integers, build a term with an operation, or compute it in a function of your own"
            };
            return no_value(&cause, self.help_for(operand, help));
        }
        let right = self.inference.constant(&operands[1])?;
        if right == 0 && matches!(operator, Arithmetic::Div | Arithmetic::Rem) {
            return no_value("the divisor is always zero", "divide by something else");
        }
        if !(0..64).contains(&right) && matches!(operator, Arithmetic::ShiftLeft | Arithmetic::ShiftRight) {
            return no_value("a distance must be from 0 to 63", "shift by less");
        }
        let left = self.inference.constant(&operands[0])?;
        match operator.apply(left, right) {
            Some(_) => None,
            None => no_value("the result does not fit in 64 bits", "use smaller numbers, or a function of your own"),
        }
    }

    fn sum(&self, whole: &Expression, sequence: Var) -> Option<Defect> {
        let kinds = self.inference.kinds(&Expression::Var(sequence));
        if kinds.overlaps(Kinds::INT) {
            return None;
        }
        let cause = format!("each element is {}, but `sum` takes integers", kinds.describe());
        let help = "match integers, or add the elements in a function of your own";
        Some(self.defect(Part::Expression(whole), Outcome::RarelyAValue, &cause, help))
    }

    /// The first operand that is never of one of the `accepted` kinds.
    fn operand_outside<'x>(&self, operands: &'x [Expression], accepted: Kinds) -> Option<&'x Expression> {
        operands.iter().find(|operand| !self.inference.kinds(operand).overlaps(accepted))
    }

    /// A clause such as "`?x` is a float".
    fn is_of_kind(&self, operand: &Expression) -> String {
        format!("{} is {}", self.site.quote(Part::Expression(operand)), self.inference.kinds(operand).describe())
    }

    /// An application in the place of a number was most likely meant as a call, which has a mend of its own.
    fn help_for(&self, operand: &Expression, otherwise: &'static str) -> &'static str {
        if matches!(operand, Expression::Apply(..)) { BUILDS_A_TERM } else { otherwise }
    }

    fn defect(&self, part: Part<'_>, outcome: Outcome, cause: &str, help: &'static str) -> Defect {
        let verdict = match outcome {
            Outcome::NoValue => "never has a value",
            Outcome::RarelyAValue => "has no value unless the sequence is empty",
            Outcome::Always(true) => "always holds",
            Outcome::Always(false) => "never holds",
        };
        let message = format!("{} {verdict}, since {cause}", self.site.quote(part));
        Defect { outcome, span: self.site.span(&self.set.source, part), message, help }
    }
}
