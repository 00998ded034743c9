//! Runs a set without generating code.

mod decoded;
mod machine;
mod operands;
mod tape;

use crate::diagnostic::Error;
use crate::evaluate::Evaluator;
use crate::hooks::{Hooks, Resolved};
use crate::replacement::{self, Replacement};
use crate::set::{Entry, Set};
use crate::{check, net, net::Net, one_to_one, optimise, plan, source::Source};
use matcher_rt::v1::{Builder, Program, Search, Sink};
use matcher_rt::{Build, Matcher, Scope, Terms, Value};
use smallvec::SmallVec;
use std::ops::Range;

impl Set {
    /// A matcher that interprets the discrimination net, for sets that are only known at run time.
    ///
    /// The first call builds the net; later ones share it. It fails if `hooks` do not fit the set's declarations.
    pub fn matcher<'a, S: Terms>(&'a self, hooks: Hooks<'a, S>) -> Result<Matcher<Interpreter<'a, S>, S>, Error> {
        Interpreter::by_net(self, hooks).map(Matcher::new)
    }

    /// A matcher that tries one pattern after another by plain backtracking. It is slow, but has nothing to build.
    pub fn one_to_one_matcher<'a, S: Terms>(
        &'a self,
        hooks: Hooks<'a, S>,
    ) -> Result<Matcher<Interpreter<'a, S>, S>, Error> {
        Interpreter::one_to_one(self, hooks, 0..self.entries.len()).map(Matcher::new)
    }

    pub(crate) fn net(&self) -> &Net {
        self.net.get_or_init(|| optimise::optimise(plan::plan(self, |_| true)))
    }
}

/// A loaded set, as the first parameter of a [`Matcher`]. Its matches are [`Match`]es.
pub struct Interpreter<'a, S: Terms> {
    set: &'a Set,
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
    pub(crate) fn by_net(set: &'a Set, hooks: Hooks<'a, S>) -> Result<Self, Error> {
        let hooks = hooks.resolve(set, &set.entries)?;
        Ok(Self::new(set, Engine::Net(tape::Tape::new(set.net(), &set.signature)), hooks))
    }

    pub(crate) fn one_to_one(set: &'a Set, hooks: Hooks<'a, S>, patterns: Range<usize>) -> Result<Self, Error> {
        let hooks = hooks.resolve(set, &set.entries[patterns.clone()])?;
        Ok(Self::new(set, Engine::OneToOne(patterns), hooks))
    }

    fn new(set: &'a Set, engine: Engine<'a>, hooks: Resolved<'a, S>) -> Self {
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

/// A match from an interpreter: a pattern and the values of its variables.
#[derive(Clone)]
pub struct Match<'a, T: Copy> {
    set: &'a Set,
    entry: &'a Entry,
    values: SmallVec<[Value<T>; 12]>,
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
    /// Gives `None` if the template has no value, as on division by zero. [`Matcher::build`] makes the result a term.
    pub fn substitute<S: Terms<Term = T>>(
        &self,
        scope: &mut Scope<'_, S>,
        template: &str,
    ) -> Result<Option<Value<T>>, Error> {
        let source = Source::new("template", template);
        let bound = (0..self.values.len()).filter(|&var| self.values[var].present().is_some()).collect();
        let term =
            check::template(self.set, self.entry, &source.text, bound).map_err(|errors| Error::at(&source, &errors))?;
        if term.parts().any(|part| matches!(part, crate::expression::Expression::Call(..))) {
            return Err(Error::new("a template cannot call the user's functions"));
        }
        Ok(Evaluator { hooks: &Hooks::new().resolve(self.set, &[])?, values: &self.values }.value(scope, &term))
    }
}

impl<T: Copy + std::fmt::Debug> std::fmt::Debug for Match<'_, T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} ", self.name())?;
        f.debug_map().entries(self.bindings()).finish()
    }
}
