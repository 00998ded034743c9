//! A match as the interpreters give it.

use super::evaluate::Evaluator;
use super::evaluate::hooks::ResolvedHooks;
use crate::check;
use crate::model::expression::Expression;
use crate::model::set::{Entry, PatternSet};
use crate::syntax::diagnostic::Error;
use crate::syntax::source::Source;
use matcher_rt::{Scope, Terms, Value};
use smallvec::SmallVec;

/// A match from an interpreter: a pattern and the values of its variables.
#[derive(Clone)]
pub struct Match<'a, T: Copy> {
    pub(super) set: &'a PatternSet,
    pub(super) entry: &'a Entry,
    /// One value for each variable of the pattern, which may be absent.
    pub(super) values: SmallVec<[Value<T>; 12]>,
}

impl<'a, T: Copy> Match<'a, T> {
    /// The name of the pattern.
    pub fn name(&self) -> &'a str {
        &self.entry.name.value
    }

    /// The value of a variable, named without its `?`, unless it is absent.
    pub fn get(&self, variable: &str) -> Option<Value<T>> {
        self.bindings().find(|(name, _)| *name == variable).map(|(_, value)| value)
    }

    /// The variables that are present, in the order in which the pattern names them.
    ///
    /// A [`Scope`] reads the values. It shows a sequence as an application, and a head as the symbol of its name.
    pub fn bindings(&self) -> impl Iterator<Item = (&'a str, Value<T>)> {
        let variables = self.entry.variables.iter().zip(&self.values);
        variables.filter_map(|(variable, value)| Some((variable.name.as_str(), value.present()?)))
    }

    /// Applies the match to a template, which is written as a replacement is but cannot call the user's functions.
    ///
    /// Gives `None` if the template has no value, as on division by zero.
    /// [`Matcher::build`](matcher_rt::Matcher::build) makes the result a term.
    pub fn substitute<S: Terms<Term = T>>(
        &self,
        scope: &mut Scope<'_, S>,
        template: &str,
    ) -> Result<Option<Value<T>>, Error> {
        let source = Source::new("template", template);
        let bound = (0..self.values.len()).filter(|&var| self.values[var].present().is_some()).collect();
        let expression =
            check::template(self.set, self.entry, &source.text, bound).map_err(|errors| Error::at(&source, &errors))?;
        if expression.parts().any(|part| matches!(part, Expression::Call(..))) {
            return Err(Error::new("a template cannot call the user's functions"));
        }
        let hooks = ResolvedHooks::none(self.set);
        let evaluator = Evaluator::new(&hooks, &self.values);
        Ok(evaluator.value(scope, &expression))
    }
}

impl<T: Copy + std::fmt::Debug> std::fmt::Debug for Match<'_, T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} ", self.name())?;
        f.debug_map().entries(self.bindings()).finish()
    }
}
