//! Puts either interpreter behind the runtime's `Program`, so that it has the same `Matcher` as generated code.

use super::bodies::BlockRunner;
use super::evaluate::hooks::{Hooks, ResolvedHooks};
use super::found::Match;
use super::interpret::machine::{Machine, Register};
use super::interpret::tape::Tape;
use super::one_to_one;
use super::subpatterns::search_by_nets;
use super::unsupplied::{Unsupplied, has_missed_a_call};
use crate::model::set::PatternSet;
use crate::model::unchanged::may_change_nothing;
use crate::net::Net;
use crate::routines::{self, Routines};
use crate::syntax::diagnostic::Error;
use matcher_rt::v1::{Agenda, Flow, Program, RightSides, Routine, Search, Sink, Slot};
use matcher_rt::{Build, Head, Scope, Signature, Terms, Value};
use smallvec::SmallVec;
use std::ops::Range;

/// A loaded set, as the first parameter of a [`Matcher`](matcher_rt::Matcher). Its matches are [`Match`]es.
pub struct Interpreter<'a, S: Terms> {
    set: &'a PatternSet,
    backend: Backend<'a>,
    hooks: ResolvedHooks<'a, S>,
    routines: Routines,
    /// For each pattern, whether its replacement may equal what it matches.
    may_change_nothing: Vec<bool>,
    /// The patterns that call hooks which were not given, if that is allowed.
    unsupplied: Option<Unsupplied>,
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

    fn new(set: &'a PatternSet, backend: Backend<'a>, mut hooks: ResolvedHooks<'a, S>) -> Self {
        let net = if let Backend::Net(tape) = &backend { Some(tape.net) } else { None };
        if let Some(net) = net {
            hooks.search_subpattern = search_by_nets(set, net);
        }
        let may_change_nothing = set.entries.iter().map(|entry| may_change_nothing(entry, &set.signature)).collect();
        Self { set, backend, hooks, routines: routines::plan(set, net), may_change_nothing, unsupplied: None }
    }
}

impl<'a, S: Terms> Program<S> for Interpreter<'a, S> {
    type Match = Match<'a, S::Term>;
    type Scratch = Vec<Register<S::Term>>;
    const RIGHT_SIDES: RightSides = RightSides::OfRegisters;

    fn fingerprint(&self) -> u64 {
        self.set.signature.fingerprint()
    }

    fn signature(&self) -> Option<&Signature> {
        Some(&self.set.signature)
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

    fn routine_for(&self, head: Head) -> Routine<'_> {
        let Some(routine) = self.routines.of_head(head) else { return Routine::NONE };
        let searching = Routine::on_term(routine.reach).with_list_rules(&routine.list_rules);
        let with_rules = if routine.has_other_rules { Routine::starting_with } else { Routine::consisting_of };
        with_rules(searching, &routine.elementary_rules)
    }

    fn rewrites_atoms(&self) -> bool {
        self.routines.tops.has_atoms()
    }

    fn has_conditions(&self) -> bool {
        self.set.entries.iter().any(|entry| !entry.provided.is_empty())
    }

    fn may_change_nothing(&self, rule: u32) -> bool {
        self.may_change_nothing[rule as usize]
    }

    fn resume(&self, cx: &mut Agenda<'_, S>, rule: u32, block: u32, result: Slot) -> Option<Flow>
    where
        S: Build,
    {
        BlockRunner::run(cx, &self.hooks, self.routines.bodies[rule as usize].as_ref()?, block, result)
    }

    fn keys(&self, registers: &mut Self::Scratch, scope: Scope<'_, S>, table: u32, operand: S::Term) {
        let Backend::Net(tape) = &self.backend else { return };
        let mut ignore = |_: &mut Scope<'_, S>, _, _: &[Value<S::Term>]| 0;
        let cx = &mut Search::new(scope, &mut ignore, &());
        Machine::new(tape, &self.hooks, registers).call(cx, &tape.tables[table as usize], operand, operand);
    }
}
