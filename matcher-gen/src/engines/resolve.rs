//! Fits the user's predicates and functions to the declarations of a set.

use super::evaluate::hooks::{Hooks, ResolvedHooks};
use super::one_to_one::search_subpattern;
use crate::model::set::{Entry, Hook, PatternSet};
use crate::syntax::diagnostic::{Error, hint};
use matcher_rt::Terms;
use std::collections::BTreeMap;

impl<'a, S: Terms> Hooks<'a, S> {
    /// Puts the hooks in the set's order.
    ///
    /// Fails if one of them is not declared, or if one of `entries` calls a hook that was not given.
    pub(crate) fn resolve(self, set: &PatternSet, entries: &[Entry]) -> Result<ResolvedHooks<'a, S>, Error> {
        let resolved = ResolvedHooks {
            predicates: in_declared_order(self.predicates, &set.predicates, "predicate")?,
            functions: in_declared_order(self.functions, &set.functions, "function")?,
            ..ResolvedHooks::none(set)
        };
        for entry in entries {
            resolved.check_calls(set, entry)?;
        }
        Ok(resolved)
    }
}

/// For each declared hook, the closure of that name if one is given. A closure that is left over is an error.
fn in_declared_order<F>(
    mut given: BTreeMap<String, F>,
    declared: &[Hook],
    kind: &str,
) -> Result<Vec<Option<F>>, Error> {
    let ordered = declared.iter().map(|hook| given.remove(&hook.name)).collect();
    if let Some(name) = given.keys().next() {
        let hint = hint(name, declared.iter().map(|hook| hook.name.as_str()));
        return Err(Error::new(format!("the set declares no {kind} named `{name}`{hint}")));
    }
    Ok(ordered)
}

impl<S: Terms> ResolvedHooks<'_, S> {
    /// Gives none of the set's hooks, so that a call of one has no value.
    pub fn none(set: &PatternSet) -> Self {
        Self {
            predicates: set.predicates.iter().map(|_| None).collect(),
            functions: set.functions.iter().map(|_| None).collect(),
            version: set.version,
            search_subpattern: Box::new(search_subpattern),
        }
    }

    /// Fails if `entry` calls a hook that was not given.
    fn check_calls(&self, set: &PatternSet, entry: &Entry) -> Result<(), Error> {
        for (is_predicate, index) in entry.hook_calls() {
            if is_predicate && self.predicates[index].is_none() {
                return Err(missing_hook(set, entry, "predicate", &set.predicates[index]));
            }
            if !is_predicate && self.functions[index].is_none() {
                return Err(missing_hook(set, entry, "function", &set.functions[index]));
            }
        }
        Ok(())
    }
}

fn missing_hook(set: &PatternSet, entry: &Entry, kind: &str, hook: &Hook) -> Error {
    Error::new(format!(
        "{}: the pattern `{}` calls the {kind} `{}`, which only Rust code can supply: \
         implement `Hooks` of the generated module, or pass `matcher_gen::Hooks` to the library",
        set.source.name, entry.name.value, hook.name
    ))
}
