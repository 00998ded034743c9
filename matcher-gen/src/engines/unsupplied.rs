//! Runs a set without its predicates and functions, and tells when an answer depends on one.
//!
//! A call that cannot be made has no value, and is noted. But a search tests conjuncts early and patterns in any order,
//! so that call may not matter. Each pattern that could still have won is therefore tried again, with its calls last.
//! If one is reached even then, the subject has failed, and all further searches find nothing.

use super::evaluate::hooks::{MISSED_CALL, ResolvedHooks};
use super::one_to_one;
use crate::model::expression::{Condition, Conjunct};
use crate::model::pattern::Origin;
use crate::model::set::{Entry, Hook, PatternSet};
use matcher_rt::v1::Search;
use matcher_rt::{Scope, Terms, Value};

/// The patterns of a set that call hooks.
pub(super) struct Unsupplied(Vec<Caller>);

/// A pattern whose conjuncts with calls are late.
struct Caller {
    priority: u32,
    for_matching: Entry,
    /// For a rule, the same with a last conjunct that evaluates the replacement, unless a condition comes between.
    for_rewriting: Option<Entry>,
}

impl Caller {
    fn new(priority: u32, entry: &Entry) -> Self {
        let mut for_matching = entry.clone();
        for conjunct in &mut for_matching.guard {
            conjunct.is_late |= conjunct.condition.calls_hooks();
        }
        let for_rewriting = entry.replacement.as_ref().map(|replacement| {
            let mut rule = for_matching.clone();
            if entry.provided.is_empty() {
                let condition = Condition::Equal([replacement.clone(), replacement.clone()]);
                rule.guard.push(Conjunct { condition, vars: Vec::new(), is_late: true, origin: Origin::default() });
            }
            rule
        });
        Self { priority, for_matching, for_rewriting }
    }
}

impl Unsupplied {
    /// It gives `None` if the set calls no hooks.
    pub fn new(set: &PatternSet) -> Option<Self> {
        let calling = (0..).zip(&set.entries).filter(|(_, entry)| entry.calls_hooks());
        let callers: Vec<_> = calling.map(|(priority, entry)| Caller::new(priority, entry)).collect();
        (!callers.is_empty()).then_some(Self(callers))
    }

    /// After a search, forgets a call that it missed, unless its result depends on one.
    pub fn confirm_missed_call<S: Terms, K>(
        &self,
        cx: &mut Search<'_, S, K>,
        hooks: &ResolvedHooks<'_, S>,
        subject: S::Term,
        rules_only: bool,
    ) {
        if MISSED_CALL.take().is_none() {
            return;
        }
        for caller in &self.0 {
            if has_missed_a_call() || !cx.wants(caller.priority) {
                return;
            }
            if let Some(entry) = if rules_only { caller.for_rewriting.as_ref() } else { Some(&caller.for_matching) } {
                let mut ignore = |_: &mut Scope<'_, S>, _, _: &[Value<S::Term>]| u32::MAX;
                let scope = Scope { terms: cx.scope.terms, arena: &mut *cx.scope.arena };
                let again = &mut Search::new(scope, &mut ignore, &());
                one_to_one::search(again, entry, caller.priority, hooks, subject, None);
            }
        }
    }
}

/// The kind and the declaration of the hook on which this thread's last subject has failed. It is then forgotten.
pub fn take_missed_call(set: &PatternSet) -> Option<(&'static str, &Hook)> {
    let (is_predicate, index) = MISSED_CALL.take()?;
    Some(if is_predicate { ("predicate", &set.predicates[index]) } else { ("function", &set.functions[index]) })
}

/// Whether this thread's subject has reached a call that cannot be made.
pub fn has_missed_a_call() -> bool {
    MISSED_CALL.get().is_some()
}
