//! The user's predicates and functions, for the interpreters.

use crate::model::set::{Entry, Hook, PatternSet};
use crate::syntax::diagnostic::{Error, hint};
use matcher_rt::{Scope, Terms, Value};
use std::collections::BTreeMap;

type Predicate<'a, S> = Box<dyn Fn(&Scope<'_, S>, &[Value<<S as Terms>::Term>]) -> bool + Send + Sync + 'a>;
type Function<'a, S> = Box<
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
    predicates: BTreeMap<String, Predicate<'a, S>>,
    functions: BTreeMap<String, Function<'a, S>>,
}

impl<S: Terms> Default for Hooks<'_, S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a, S: Terms> Hooks<'a, S> {
    /// None yet.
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

    /// Fails unless the set declares each hook, and each one that `entries` call is given.
    pub(crate) fn resolve(self, set: &PatternSet, entries: &[Entry]) -> Result<Resolved<'a, S>, Error> {
        let resolved = Resolved {
            predicates: in_order(self.predicates, &set.predicates, "predicate")?,
            functions: in_order(self.functions, &set.functions, "function")?,
        };
        let is_missing = |&(is_predicate, index): &(bool, usize)| match is_predicate {
            true => resolved.predicates[index].is_none(),
            false => resolved.functions[index].is_none(),
        };
        for entry in entries {
            if let Some((is_predicate, index)) = entry.hook_calls().find(is_missing) {
                let (kind, hooks) =
                    if is_predicate { ("predicate", &set.predicates) } else { ("function", &set.functions) };
                return Err(Error::new(format!(
                    "{}: the pattern `{}` calls the {kind} `{}`, which only Rust code can supply: \
                     implement `Hooks` of the generated module, or pass `matcher_gen::Hooks` to the library",
                    set.source.name, entry.name.value, hooks[index].name
                )));
            }
        }
        Ok(resolved)
    }
}

fn in_order<F>(mut given: BTreeMap<String, F>, declared: &[Hook], kind: &str) -> Result<Vec<Option<F>>, Error> {
    let ordered = declared.iter().map(|hook| given.remove(&hook.name)).collect();
    let Some(name) = given.keys().next() else { return Ok(ordered) };
    let hint = hint(name, declared.iter().map(|hook| hook.name.as_str()));
    Err(Error::new(format!("the set declares no {kind} named `{name}`{hint}")))
}

/// Hooks by their index in the set.
pub struct Resolved<'a, S: Terms> {
    pub predicates: Vec<Option<Predicate<'a, S>>>,
    pub functions: Vec<Option<Function<'a, S>>>,
}
