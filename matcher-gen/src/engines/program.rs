//! Puts either interpreter behind the runtime's `Program`, so that it has the same `Matcher` as generated code.

use super::evaluate::Evaluator;
use super::evaluate::hooks::{Hooks, Resolved};
use super::found::Match;
use super::interpret::{machine, tape};
use super::one_to_one;
use crate::model::replacement::{self, Replacement};
use crate::model::set::PatternSet;
use crate::net::{self, Net};
use crate::syntax::diagnostic::Error;
use matcher_rt::v1::{Builder, Program, Search, Sink};
use matcher_rt::{Build, Scope, Terms, Value};
use smallvec::SmallVec;
use std::ops::Range;

/// A loaded set, as the first parameter of a [`Matcher`](matcher_rt::Matcher). Its matches are [`Match`]es.
pub struct Interpreter<'a, S: Terms> {
    set: &'a PatternSet,
    engine: Engine<'a>,
    hooks: Resolved<'a, S>,
    replacements: Vec<Option<Replacement>>,
    reach: Option<usize>,
}

enum Engine<'a> {
    Net(tape::Tape<'a>),
    /// With the patterns to try.
    OneToOne(Range<usize>),
}

impl<'a, S: Terms> Interpreter<'a, S> {
    pub(crate) fn by_net(set: &'a PatternSet, net: &'a Net, hooks: Hooks<'a, S>) -> Result<Self, Error> {
        let hooks = hooks.resolve(set, &set.entries)?;
        Ok(Self::new(set, Engine::Net(tape::Tape::new(net, &set.signature)), hooks))
    }

    pub(crate) fn one_to_one(set: &'a PatternSet, hooks: Hooks<'a, S>, patterns: Range<usize>) -> Result<Self, Error> {
        let hooks = hooks.resolve(set, &set.entries[patterns.clone()])?;
        Ok(Self::new(set, Engine::OneToOne(patterns), hooks))
    }

    fn new(set: &'a PatternSet, engine: Engine<'a>, hooks: Resolved<'a, S>) -> Self {
        let replacements = set.entries.iter().map(Replacement::new).collect();
        Self { set, engine, hooks, replacements, reach: replacement::reach(set) }
    }
}

impl<'a, S: Terms> Program<S> for Interpreter<'a, S> {
    type Match = Match<'a, S::Term>;
    type Scratch = Vec<machine::Register<S::Term>>;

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
        let cx = &mut Search::new(scope, sink, &());
        match &self.engine {
            Engine::Net(tape) if rules_only && !tape.net.has_rules => {}
            Engine::Net(tape) => {
                let routine = tape.rules.as_ref().filter(|_| rules_only).unwrap_or(&tape.patterns);
                let mut machine = machine::Machine::new(tape, &self.hooks, registers);
                let count = self.set.entries.len();
                let bands = if count > net::PATTERNS_WORTH_BANDS { count as u32 } else { 0 };
                cx.in_bands(bands, |cx| machine.call(cx, routine, subject, subject));
            }
            Engine::OneToOne(patterns) => {
                for (priority, entry) in (patterns.start as u32..).zip(&self.set.entries[patterns.clone()]) {
                    if cx.go(priority) && (!rules_only || entry.replacement.is_some()) {
                        one_to_one::search(cx, entry, priority, &self.hooks, subject, None);
                    }
                }
            }
        }
    }

    #[inline]
    fn decode(&self, pattern: u32, bindings: &[Value<S::Term>]) -> Self::Match {
        Match { set: self.set, entry: &self.set.entries[pattern as usize], values: SmallVec::from_slice(bindings) }
    }

    fn reach(&self) -> Option<usize> {
        self.reach
    }

    fn prepare(&self, scope: &mut Scope<'_, S>, rule: u32, values: &mut Vec<Value<S::Term>>) -> Option<()> {
        for expression in &self.replacements[rule as usize].as_ref()?.prepared {
            values.push(Evaluator { hooks: &self.hooks, values }.value(scope, expression)?);
        }
        Some(())
    }

    fn construct(&self, builder: &mut Builder<'_, S>, rule: u32, values: &[Value<S::Term>]) -> Option<S::Term>
    where
        S: Build,
    {
        Some(self.replacements[rule as usize].as_ref()?.construction.build(builder, values))
    }
}
