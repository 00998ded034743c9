//! The user's predicates and functions, for the interpreters.

use crate::model::subpattern::Subpattern;
use matcher_rt::v1::{Collector, ValueTree};
use matcher_rt::{Scope, Terms, Value};
use std::cell::Cell;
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
    pub(in crate::engines) predicates: BTreeMap<String, BoxedPredicate<'a, S>>,
    pub(in crate::engines) functions: BTreeMap<String, BoxedFunction<'a, S>>,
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
}

/// Searches the root of a [`ValueTree`] for the pattern of a `matches`.
pub type SubpatternSearch<'a> =
    Box<dyn Fn(&Subpattern, Scope<'_, ValueTree<'_>>, &mut Collector<'_>) + Send + Sync + 'a>;

/// What expressions need besides values. Hooks are listed by their index in the set, and one that was not given is `None`.
pub struct ResolvedHooks<'a, S: Terms> {
    pub predicates: Vec<Option<BoxedPredicate<'a, S>>>,
    pub functions: Vec<Option<BoxedFunction<'a, S>>>,
    /// The version of the language.
    pub version: usize,
    pub search_subpattern: SubpatternSearch<'a>,
}

thread_local! {
    /// The first call of a hook that was not given, as `Entry::hook_calls` would list it.
    ///
    /// To a search such a call only has no value. Threads share an interpreter, so each notes it for itself.
    pub static MISSED_CALL: Cell<Option<(bool, usize)>> = const { Cell::new(None) };
}

impl<'a, S: Terms> ResolvedHooks<'a, S> {
    pub(super) fn predicate(&self, index: usize) -> Option<&BoxedPredicate<'a, S>> {
        self.predicates[index].as_ref().or_else(|| miss((true, index)))
    }

    pub(super) fn function(&self, index: usize) -> Option<&BoxedFunction<'a, S>> {
        self.functions[index].as_ref().or_else(|| miss((false, index)))
    }
}

#[cold]
fn miss<T>(call: (bool, usize)) -> Option<T> {
    MISSED_CALL.set(MISSED_CALL.get().or(Some(call)));
    None
}
