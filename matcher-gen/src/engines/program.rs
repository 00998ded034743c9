//! Puts either interpreter behind the runtime's `Program`, so that it has the same `Matcher` as generated code.

use super::evaluate::Evaluator;
use super::evaluate::hooks::{Hooks, ResolvedHooks};
use super::found::Match;
use super::interpret::machine::{Machine, Register};
use super::interpret::tape::Tape;
use super::one_to_one;
use super::unsupplied::{Unsupplied, has_missed_a_call};
use crate::model::expression::Condition;
use crate::model::provided;
use crate::model::replacement::{self, Replacement};
use crate::model::set::PatternSet;
use crate::model::subpattern::assign;
use crate::model::unchanged::may_change_nothing;
use crate::net::Net;
use crate::syntax::diagnostic::Error;
use crate::syntax::limits::with_stack;
use matcher_rt::v1::{Builder, Conjuncts, Program, Search, Sink};
use matcher_rt::{Build, Scope, Terms, Value};
use smallvec::SmallVec;
use std::ops::Range;

/// A loaded set, as the first parameter of a [`Matcher`](matcher_rt::Matcher). Its matches are [`Match`]es.
pub struct Interpreter<'a, S: Terms> {
    set: &'a PatternSet,
    backend: Backend<'a>,
    hooks: ResolvedHooks<'a, S>,
    /// For each pattern, its replacement if it is a rule.
    replacements: Vec<Option<Replacement>>,
    /// For each pattern, the conjuncts of its `provided` condition. It is empty if none has one.
    conditions: Vec<Vec<Condition>>,
    /// For each pattern, whether its replacement may equal what it matches.
    may_change_nothing: Vec<bool>,
    /// The patterns that call hooks which were not given, if that is allowed.
    unsupplied: Option<Unsupplied>,
    /// How many levels below a term's top the rules can see, if there is a bound.
    reach: Option<usize>,
}

/// How an interpreter searches.
enum Backend<'a> {
    /// It runs the net, which tries all patterns at once.
    Net(Tape<'a>),
    /// It tries the patterns with these indices, one after another.
    OneToOne(Range<usize>),
}

impl<'a, S: Terms> Interpreter<'a, S> {
    /// An interpreter of the set's net. It fails unless `hooks` are declared and cover all that the set calls.
    pub(crate) fn by_net(set: &'a PatternSet, net: &'a Net, hooks: Hooks<'a, S>) -> Result<Self, Error> {
        let hooks = hooks.resolve(set, &set.entries)?;
        Ok(Self::new(set, Backend::Net(Tape::new(net, &set.signature)), hooks))
    }

    /// A backtracking interpreter of the patterns with these indices. `hooks` need only cover what those call.
    pub(crate) fn one_to_one(set: &'a PatternSet, hooks: Hooks<'a, S>, patterns: Range<usize>) -> Result<Self, Error> {
        let hooks = hooks.resolve(set, &set.entries[patterns.clone()])?;
        Ok(Self::new(set, Backend::OneToOne(patterns), hooks))
    }

    /// An interpreter, of the net if one is given, that has no hooks. `unsupplied.rs` says what a call of one does.
    pub(crate) fn without_hooks(set: &'a PatternSet, net: Option<&'a Net>) -> Self {
        let backend = match net {
            Some(net) => Backend::Net(Tape::new(net, &set.signature)),
            None => Backend::OneToOne(0..set.entries.len()),
        };
        Self { unsupplied: Unsupplied::new(set), ..Self::new(set, backend, ResolvedHooks::none(set)) }
    }

    /// An interpreter that has the set's signature but tries none of its patterns.
    pub(super) fn without_patterns(set: &'a PatternSet) -> Self {
        Self::new(set, Backend::OneToOne(0..0), ResolvedHooks::none(set))
    }

    fn new(set: &'a PatternSet, backend: Backend<'a>, hooks: ResolvedHooks<'a, S>) -> Self {
        let replacements = set.entries.iter().map(Replacement::new).collect();
        let conditions = set.entries.iter().map(|entry| provided::with_normal_forms(entry, &set.signature));
        let mut conditions: Vec<_> = conditions.collect();
        if conditions.iter().all(Vec::is_empty) {
            conditions.clear();
        }
        let may_change_nothing = set.entries.iter().map(|entry| may_change_nothing(entry, &set.signature)).collect();
        Self {
            set,
            backend,
            hooks,
            replacements,
            conditions,
            may_change_nothing,
            unsupplied: None,
            reach: replacement::reach(set),
        }
    }

    /// Whether a rule's conjuncts hold, in a way that has not been tried if earlier ones have given it `several_ways`.
    fn meets(
        &self,
        scope: &mut Scope<'_, S>,
        conjuncts: &[Condition],
        values: &mut [Value<S::Term>],
        several_ways: bool,
    ) -> bool {
        for (index, conjunct) in conjuncts.iter().enumerate() {
            let evaluator = Evaluator::new(&self.hooks, values);
            let Some((subpattern, operands)) = conjunct.as_binding() else {
                if evaluator.condition(scope, conjunct) == Some(true) {
                    continue;
                }
                return false;
            };
            let mut solutions = evaluator.solutions(scope, subpattern, operands);
            let earlier = values.to_vec();
            while scope.may_go_on()
                && let Some(row) = solutions.row(subpattern.kinds.len())
            {
                assign(operands, row, values);
                let several_ways = several_ways || !subpattern.is_name();
                if with_stack(|| self.meets(scope, &conjuncts[index + 1..], values, several_ways)) {
                    return true;
                }
            }
            values.copy_from_slice(&earlier);
            return false;
        }
        !several_ways || scope.is_untried_way()
    }
}

impl<'a, S: Terms> Program<S> for Interpreter<'a, S> {
    type Match = Match<'a, S::Term>;
    type Scratch = Vec<Register<S::Term>>;

    fn fingerprint(&self) -> u64 {
        self.set.signature.fingerprint()
    }

    fn name(&self, pattern: u32) -> &str {
        &self.set.entries[pattern as usize].name.value
    }

    fn search<K: Sink<S>>(
        &self,
        registers: &mut Self::Scratch,
        scope: Scope<'_, S>,
        sink: &mut K,
        subject: S::Term,
        rules_only: bool,
    ) {
        if self.unsupplied.is_some() && has_missed_a_call() {
            return;
        }
        let cx = &mut Search::new(scope, sink, &());
        match &self.backend {
            Backend::Net(tape) => {
                cx.rules_only = rules_only;
                let banded_patterns = if tape.net.uses_bands { self.set.entries.len() as u32 } else { 0 };
                let mut machine = Machine::new(tape, &self.hooks, registers);
                // Only tables read their input, so the subject stands in for it here.
                cx.in_bands(banded_patterns, |cx| machine.call(cx, &tape.patterns, subject, subject));
            }
            Backend::OneToOne(patterns) => {
                for (priority, entry) in (patterns.start as u32..).zip(&self.set.entries[patterns.clone()]) {
                    let is_eligible = !rules_only || entry.replacement.is_some();
                    if is_eligible {
                        one_to_one::search(cx, entry, priority, &self.hooks, subject, None);
                    }
                    // Asking afterwards books the last of the pattern's work to it, and not to the next one.
                    if !cx.go(priority) || !cx.wants(priority + 1) {
                        break;
                    }
                }
            }
        }
        if let Some(unsupplied) = &self.unsupplied {
            unsupplied.confirm_missed_call(cx, &self.hooks, subject, rules_only);
        }
    }

    #[inline]
    fn decode(&self, pattern: u32, bindings: &[Value<S::Term>]) -> Self::Match {
        Match { set: self.set, entry: &self.set.entries[pattern as usize], values: SmallVec::from_slice(bindings) }
    }

    fn reach(&self) -> Option<usize> {
        self.reach
    }

    fn has_conditions(&self) -> bool {
        !self.conditions.is_empty()
    }

    fn has_condition(&self, rule: u32) -> bool {
        self.conditions.get(rule as usize).is_some_and(|conjuncts| !conjuncts.is_empty())
    }

    fn may_change_nothing(&self, rule: u32) -> bool {
        self.may_change_nothing[rule as usize]
    }

    fn provided(&self, scope: &mut Scope<'_, S>, rule: u32, values: &mut Vec<Value<S::Term>>) -> Option<bool> {
        Some(self.conditions.get(rule as usize).is_none_or(|conjuncts| self.meets(scope, conjuncts, values, false)))
    }

    fn prepare(&self, scope: &mut Scope<'_, S>, rule: u32, values: &mut Vec<Value<S::Term>>) -> Option<()> {
        let replacement = self.replacements[rule as usize].as_ref()?;
        for expression in &replacement.prepared {
            let evaluator = Evaluator::new(&self.hooks, values);
            let value = evaluator.value(scope, expression)?;
            values.push(value);
        }
        Some(())
    }

    fn construct(&self, builder: &mut Builder<'_, S>, rule: u32, values: &[Value<S::Term>]) -> Option<S::Term>
    where
        S: Build,
    {
        let replacement = self.replacements[rule as usize].as_ref()?;
        Some(replacement.construction.build(builder, values))
    }
}
