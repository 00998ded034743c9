//! The user's predicates and functions, for the interpreters.

use crate::model::set::{Entry, Hook, PatternSet};
use crate::syntax::diagnostic::{Error, hint};
use matcher_rt::{Scope, Terms, Value};
use std::collections::BTreeMap;

/// A predicate of the user's. It takes one value for each argument of the call.
type BoxedPredicate<'a, S> = Box<dyn Fn(&Scope<'_, S>, &[Value<<S as Terms>::Term>]) -> bool + Send + Sync + 'a>;

/// A function of the user's. It may make terms in the scope, and it declines by giving `None`.
type BoxedFunction<'a, S> = Box<
    dyn Fn(&mut Scope<'_, S>, &[Value<<S as Terms>::Term>]) -> Option<Value<<S as Terms>::Term>> + Send + Sync + 'a,
>;

/// The predicates and functions that a set declares, as closures. They must be pure.
///
/// ```
/// use matcher_gen::{Hooks, Set};
/// use matcher_rt::{Store, Terms};
///
/// let set = Set::from_ron(r#"(
///     predicates: { "even": 1 },
///     patterns: [(name: "even", pattern: "?n:Int", when: "even(?n)")],
/// )"#)?;
/// let hooks = Hooks::new().predicate("even", |scope, args| scope.int(args[0]).is_some_and(|n| n % 2 == 0));
/// let mut store = Store::new(set.signature());
/// let four = store.parse("4")?;
/// assert!(set.matcher(hooks)?.first_match(&store, four)?.is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Hooks<'a, S: Terms> {
    predicates: BTreeMap<String, BoxedPredicate<'a, S>>,
    functions: BTreeMap<String, BoxedFunction<'a, S>>,
}

impl<S: Terms> Default for Hooks<'_, S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a, S: Terms> Hooks<'a, S> {
    /// Starts with no predicates and no functions.
    pub fn new() -> Self {
        Self { predicates: BTreeMap::new(), functions: BTreeMap::new() }
    }

    /// Adds a predicate. It gets as many values as its declared arity; a sequence is one value.
    #[must_use]
    pub fn predicate(
        mut self,
        name: &str,
        predicate: impl Fn(&Scope<'_, S>, &[Value<S::Term>]) -> bool + Send + Sync + 'a,
    ) -> Self {
        self.predicates.insert(name.into(), Box::new(predicate));
        self
    }

    /// Adds a function. It declines by giving `None`.
    #[must_use]
    pub fn function(
        mut self,
        name: &str,
        function: impl Fn(&mut Scope<'_, S>, &[Value<S::Term>]) -> Option<Value<S::Term>> + Send + Sync + 'a,
    ) -> Self {
        self.functions.insert(name.into(), Box::new(function));
        self
    }

    /// Puts the hooks in the set's order.
    ///
    /// Fails if one of them is not declared, or if one of `entries` calls a hook that was not given.
    pub(crate) fn resolve(self, set: &PatternSet, entries: &[Entry]) -> Result<ResolvedHooks<'a, S>, Error> {
        let resolved = ResolvedHooks {
            predicates: in_declared_order(self.predicates, &set.predicates, "predicate")?,
            functions: in_declared_order(self.functions, &set.functions, "function")?,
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

/// Hooks by their index in the set, which is how expressions refer to them. One that was not given is `None`.
pub struct ResolvedHooks<'a, S: Terms> {
    pub predicates: Vec<Option<BoxedPredicate<'a, S>>>,
    pub functions: Vec<Option<BoxedFunction<'a, S>>>,
}

impl<S: Terms> ResolvedHooks<'_, S> {
    /// Gives none of the set's hooks, so that a call of one has no value.
    pub fn none(set: &PatternSet) -> Self {
        Self {
            predicates: set.predicates.iter().map(|_| None).collect(),
            functions: set.functions.iter().map(|_| None).collect(),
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
