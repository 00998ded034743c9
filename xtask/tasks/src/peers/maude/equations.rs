//! A rule as the equation that a Maude user would write.
//!
//! Maude matches the top of an associative left side against any part of an argument list, and lets any variable under
//! such a head take several operands. So a sequence variable that only carries the other operands along is dropped,
//! `?x+` becomes a plain variable, and so does `?x @ _`, which may then take more than one operand.
//!
//! Maude may therefore rewrite where we do not, and it promises no order among equations. A set for which either
//! matters shows differing normal forms.

use super::operators::Operators;
use matcher_gen::internal::model::{
    Condition, Entry, Expression, Pattern, Shape, UNBOUNDED, Var, VariableKind, display,
};
use matcher_rt::{Head, Terms};

/// Maude's text, or else why there is none.
type Stated = Result<String, String>;

pub fn equation(operators: &mut Operators, entry: &Entry, replacement: &Expression) -> Stated {
    if !entry.guard.is_empty() {
        return Err("no translation to Maude for this guard".into());
    }
    if entry.pattern.var().is_some() || entry.pattern.is_plain() {
        return Err("Maude cannot state a rule whose whole pattern is a variable".into());
    }
    let mut writer = EquationWriter { operators, entry, anonymous_variables: 0 };
    let mut left = entry.pattern.clone();
    let mut right = replacement.clone();
    writer.leave_remainder_to_maude(&mut left, &mut right)?;
    let sides = format!("{} = {}", writer.pattern(&left, None)?, writer.expression(&right, None)?);
    if entry.provided.is_empty() {
        return Ok(format!("eq {sides} .\n"));
    }
    let conjuncts = entry.provided.iter().map(|conjunct| writer.conjunct(&conjunct.condition));
    Ok(format!("ceq {sides} if {} .\n", conjuncts.collect::<Result<Vec<_>, _>>()?.join(" /\\ ")))
}

struct EquationWriter<'a> {
    operators: &'a mut Operators,
    entry: &'a Entry,
    anonymous_variables: usize,
}

/// The least number of arguments, if the pattern is `_*` or `_+`, with or without a name.
fn least_of_sequence(pattern: &Pattern) -> Option<usize> {
    match &pattern.shape {
        Shape::Bind(_, inner) => least_of_sequence(inner),
        Shape::Repeat(body, least, UNBOUNDED) if body.shape == Shape::Wild(None, None) => Some(*least),
        _ => None,
    }
}

impl EquationWriter<'_> {
    fn laws(&self, head: Head) -> matcher_rt::v1::Laws {
        self.operators.store.signature().laws(head)
    }

    /// Whether an item of an associative list takes whatever operands are left.
    fn takes_any_operands(&self, item: &Pattern) -> bool {
        let occurrences = |var| self.entry.pattern.parts().filter(|part| part.var() == Some(var)).count();
        (item.is_plain() || least_of_sequence(item).is_some()) && item.var().is_none_or(|var| occurrences(var) == 1)
    }

    /// Drops the sequence variables that Maude's matching of a part of the list stands in for.
    fn leave_remainder_to_maude(&self, left: &mut Pattern, right: &mut Expression) -> Result<(), String> {
        let Shape::Apply(head, items) = &mut left.shape else { return Ok(()) };
        let laws = self.laws(*head);
        if !laws.associative {
            return Ok(());
        }
        let is_open = |item: Option<&Pattern>| item.is_some_and(|item| self.takes_any_operands(item));
        let takes_any_list = if laws.commutative {
            items.iter().any(|item| is_open(Some(item)))
        } else {
            is_open(items.first()) && is_open(items.last())
        };
        if !takes_any_list {
            let name = self.operators.store.head_name(*head);
            return Err(format!("Maude would also apply it to a part of a longer `{name}`"));
        }
        let in_conditions = self.entry.provided.iter().flat_map(|conjunct| conjunct.condition.expressions());
        let mentioned: Vec<_> = right.parts().chain(in_conditions).filter_map(Expression::var).collect();
        let results = match right {
            Expression::Apply(own, results) if own == head => results,
            _ => return Ok(()),
        };
        let last = items.len() - 1;
        for index in (0..=last).rev() {
            let item = &items[index];
            let Some(var) = item.var().filter(|_| least_of_sequence(item) == Some(0)) else { continue };
            let Some(place) = results.iter().position(|result| *result == Expression::Var(var)) else { continue };
            let stays_in_place =
                laws.commutative || (index, place) == (0, 0) || (index, place + 1) == (last, results.len());
            let mentions = mentioned.iter().filter(|&&other| other == var).count();
            if stays_in_place && mentions == 1 && self.takes_any_operands(item) {
                items.remove(index);
                results.remove(place);
            }
        }
        Ok(())
    }

    /// A conjunct of `provided`. Maude, too, rewrites both sides of a comparison.
    fn conjunct(&mut self, condition: &Condition) -> Stated {
        let (test, operator) = match condition {
            Condition::Not(test) => (&**test, "=/="),
            test => (test, "="),
        };
        let Condition::Equal([left, right]) = test else {
            return Err("no translation to Maude for a condition other than `==` and `!=`".into());
        };
        Ok(format!("{} {operator} {}", self.expression(left, None)?, self.expression(right, None)?))
    }

    fn variable(&mut self, var: Option<Var>) -> String {
        let Some(var) = var else {
            self.anonymous_variables += 1;
            return format!("A{}:Term", self.anonymous_variables);
        };
        format!("V{var}:Term")
    }

    fn pattern(&mut self, pattern: &Pattern, parent: Option<Head>) -> Stated {
        if let Some(least) = least_of_sequence(pattern) {
            if least == 0 || !parent.is_some_and(|parent| self.laws(parent).associative) {
                return Err(
                    "Maude can state only `+` under an associative head, or a `*` that the replacement keeps in place"
                        .into(),
                );
            }
            return Ok(self.variable(pattern.var()));
        }
        match &pattern.shape {
            Shape::Atom(atom) => Ok(self.operators.constant(display::atom(self.operators.store.signature(), atom))),
            Shape::Wild(var, None) => Ok(self.variable(*var)),
            Shape::Bind(var, inner) if inner.shape == Shape::Wild(None, None) => Ok(self.variable(Some(*var))),
            Shape::Apply(head, items) => {
                let args = items.iter().map(|item| self.pattern(item, Some(*head))).collect::<Result<Vec<_>, _>>()?;
                self.operators.apply(*head, &args)
            }
            _ => Err("no translation to Maude for a class, a default, or a subpattern that is not a plain term".into()),
        }
    }

    fn expression(&mut self, expression: &Expression, parent: Option<Head>) -> Stated {
        match expression {
            Expression::Atom(atom) => {
                Ok(self.operators.constant(display::atom(self.operators.store.signature(), atom)))
            }
            Expression::Var(var) => {
                let variable = &self.entry.variables[*var];
                let is_under_other_head = |list: &Pattern| match &list.shape {
                    Shape::Apply(head, items) => {
                        Some(*head) != parent && items.iter().any(|item| item.var() == Some(*var))
                    }
                    _ => false,
                };
                if variable.kind == VariableKind::Sequence && self.entry.pattern.parts().any(is_under_other_head) {
                    return Err(format!("Maude cannot move the sequence `?{}` to another head", variable.name));
                }
                Ok(self.variable(Some(*var)))
            }
            Expression::Apply(head, args) => {
                let mut args =
                    args.iter().map(|arg| self.expression(arg, Some(*head))).collect::<Result<Vec<_>, _>>()?;
                if args.len() == 1 && self.laws(*head).one_identity {
                    return Ok(args.remove(0));
                }
                self.operators.apply(*head, &args)
            }
            _ => Err("no translation to Maude for arithmetic or a function".into()),
        }
    }
}
