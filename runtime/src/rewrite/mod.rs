//! The rewriting strategies. Both keep their own stacks.
//!
//! May use: `error`, `terms`, `search`, `program`.

use crate::error::Error;
use crate::program::Program;
use crate::program::builder::{BuildMemory, Builder};
use crate::program::engine::{Engine, Job};
use crate::program::normal_forms::Fact;
use crate::search::Value;
use crate::terms::Build;
use alloc::vec::Vec;

/// Which redex is rewritten next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Arguments before their parent.
    #[default]
    Innermost,
    /// The first in preorder.
    Outermost,
}

/// One application of a rule.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step<'a, T> {
    /// The rule's name.
    pub rule: &'a str,
    /// The subterm that matched.
    pub before: T,
    /// Its replacement.
    pub after: T,
}

/// A term whose arguments are being rewritten.
#[derive(Clone, Copy)]
struct Frame<T> {
    term: T,
    next: u32,
    /// For innermost rewriting: where its finished arguments start, and where its part of the trail does.
    base: u32,
    trail: u32,
}

const RULES_REMEMBERED: usize = 8;
/// The garbage, in words, that is not worth collecting.
const TOLERATED_GARBAGE: usize = 1 << 20;

/// What rewriting keeps between calls: settings and memory, but no normal_forms.
pub(crate) struct Rewriter<T> {
    pub step_limit: u64,
    frames: Vec<Frame<T>>,
    /// The terms that have stood in the frames' places, each with the steps before it. They share their normal forms.
    trail: Vec<(T, u64)>,
    building: BuildMemory<T>,
    /// The values of the best usable match so far, and of the one being tried.
    best: Vec<Value<T>>,
    candidate: Vec<Value<T>>,
}

impl<T> Default for Rewriter<T> {
    fn default() -> Self {
        let (frames, trail, building, best, candidate) = Default::default();
        Self { step_limit: 10_000_000, frames, trail, building, best, candidate }
    }
}

impl<T: Copy> Rewriter<T> {
    fn forget(&mut self) {
        self.building.normal_forms.forget();
        self.trail.clear();
        self.building.made = 0;
    }
}

type Trace<'a, S, T> = Option<&'a mut dyn FnMut(&S, Step<'_, T>)>;

impl<T: Copy> Rewriter<T> {
    pub fn run<'a, P: Program<S>, S: Build<Term = T>>(
        &'a mut self,
        engine: &'a mut Engine<P, S>,
        terms: &'a mut S,
        trace: Trace<'a, S, S::Term>,
        once: bool,
    ) -> Result<Run<'a, P, S>, Error> {
        let memory = self;
        engine.begin(terms, false)?;
        memory.forget();
        memory.frames.clear();
        memory.building.stack.clear();
        let (floor, last_rules) = (terms.size(), [0; RULES_REMEMBERED]);
        Ok(Run {
            engine,
            memory,
            terms,
            trace,
            once,
            floor,
            tolerated: TOLERATED_GARBAGE,
            steps: 0,
            fired: 0,
            last_rules,
        })
    }
}

pub(crate) struct Run<'a, P: Program<S>, S: Build> {
    engine: &'a mut Engine<P, S>,
    memory: &'a mut Rewriter<S::Term>,
    terms: &'a mut S,
    trace: Trace<'a, S, S::Term>,
    /// Whether to stop after one step.
    once: bool,
    /// Terms below this index are the caller's.
    floor: usize,
    /// How much may be made before the next collection.
    tolerated: usize,
    steps: u64,
    /// The steps that were really made rather than remembered.
    fired: usize,
    last_rules: [u32; RULES_REMEMBERED],
}

/// A limit was reached.
struct Stop;

impl<P: Program<S>, S: Build> Run<'_, P, S> {
    pub fn finish(mut self, term: S::Term, strategy: Strategy) -> Result<(S::Term, u64), Error> {
        self.memory.building.views_are_normal = strategy == Strategy::Innermost;
        let result = match strategy {
            Strategy::Innermost => self.innermost(term),
            Strategy::Outermost => self.outermost(term),
        };
        // This keeps the next rewrite within the cache, too.
        let mut kept = [*result.as_ref().unwrap_or(&term)];
        self.terms.collect(self.floor, &mut kept);
        result.map(|_| (kept[0], self.steps)).map_err(|Stop| {
            let last_rules = (self.fired.saturating_sub(RULES_REMEMBERED)..self.fired)
                .map(|step| self.engine.program.name(self.last_rules[step % RULES_REMEMBERED]).into())
                .collect();
            match self.engine.check_work() {
                Ok(()) => Error::StepLimit { limit: self.memory.step_limit, last_rules },
                Err(_) => Error::WorkLimit { limit: self.engine.work_limit as u64, last_rules },
            }
        })
    }

    fn innermost(&mut self, term: S::Term) -> Result<S::Term, Stop> {
        let mut frame = self.frame(term);
        'frames: loop {
            let mut term = frame.term;
            if frame.next > 0 || !matches!(self.fact(term), Fact::NormalArgs) {
                if frame.next == 0 {
                    self.note_on_trail(term, self.steps);
                }
                let arity = self.terms.arity(term);
                while (frame.next as usize) < arity {
                    let arg = self.terms.arg(term, frame.next as usize);
                    frame.next += 1;
                    let Some(normal) = self.recall(arg) else {
                        self.memory.frames.push(frame);
                        frame = self.frame(arg);
                        continue 'frames;
                    };
                    self.memory.building.stack.push(normal);
                }
                term = self.with_finished_args(frame);
            }
            let steps = self.steps;
            let normal = match self.recall(term) {
                Some(normal) => normal,
                None => match self.try_rules(term)? {
                    None => self.remember(term, term, 0),
                    Some(new) => {
                        self.note_on_trail(term, steps);
                        (frame.term, frame.next) = (new, 0);
                        self.collect_garbage(&mut frame);
                        let Some(normal) = self.recall(frame.term) else { continue };
                        normal
                    }
                },
            };
            for (earlier, steps) in self.memory.trail.drain(frame.trail as usize..) {
                self.memory.building.normal_forms.note_normal_form(
                    self.terms.index(earlier),
                    normal,
                    self.steps - steps,
                );
            }
            let Some(parent) = self.memory.frames.pop() else { return Ok(normal) };
            self.memory.building.stack.push(normal);
            frame = parent;
        }
    }

    /// A trace shows every step, and a single step gives no normal form.
    #[inline]
    fn note_on_trail(&mut self, term: S::Term, steps: u64) {
        if self.trace.is_none() && !self.once {
            self.memory.trail.push((term, steps));
        }
    }

    /// Takes a frame's arguments off the stack, and gives the term that they make.
    #[inline]
    fn with_finished_args(&mut self, frame: Frame<S::Term>) -> S::Term {
        let (terms, stack, base) = (&*self.terms, &mut self.memory.building.stack, frame.base as usize);
        let is_same =
            terms.args(frame.term).zip(&stack[base..]).all(|(old, &new)| terms.index(old) == terms.index(new));
        match terms.head(frame.term) {
            Some(head) if !is_same => self.builder().close(head, base),
            _ => {
                stack.truncate(base);
                frame.term
            }
        }
    }

    /// The frames are the ancestors of `term`, none of them a redex, each with the argument that `term` replaces.
    fn outermost(&mut self, mut term: S::Term) -> Result<S::Term, Stop> {
        let reach = self.engine.program.reach().unwrap_or(usize::MAX);
        loop {
            if self.recall(term).is_none()
                && let Some(new) = self.try_rules(term)?
            {
                let mut frame = self.frame(new);
                self.collect_garbage(&mut frame);
                term = frame.term;
                // The step may have made a redex of any ancestor whose rules can see this far down.
                let mut levels = reach;
                while levels > 0
                    && let Some(parent) = self.memory.frames.pop()
                {
                    term = self.with_arg(parent, term);
                    levels = if self.terms.head(term) == self.terms.head(parent.term) { levels - 1 } else { reach };
                }
                continue;
            }
            let mut from = 0;
            loop {
                let unknown =
                    (from..self.terms.arity(term)).find(|&at| self.recall(self.terms.arg(term, at)).is_none());
                if let Some(position) = unknown {
                    self.memory.frames.push(Frame { next: position as u32, ..self.frame(term) });
                    term = self.terms.arg(term, position);
                    break;
                }
                self.remember(term, term, 0);
                let Some(parent) = self.memory.frames.pop() else { return Ok(term) };
                term = self.with_arg(parent, term);
                from =
                    if self.terms.index(term) == self.terms.index(parent.term) { parent.next as usize + 1 } else { 0 };
            }
        }
    }

    fn with_arg(&mut self, parent: Frame<S::Term>, arg: S::Term) -> S::Term {
        let position = parent.next as usize;
        if self.terms.index(self.terms.arg(parent.term, position)) == self.terms.index(arg) {
            return parent.term;
        }
        let term =
            crate::terms::build::replace_arg(self.terms, &mut self.memory.building.stack, (parent.term, position), arg);
        self.builder().count(term);
        term
    }

    /// The replacement by the first usable match at the top of `term`.
    #[inline]
    fn try_rules(&mut self, term: S::Term) -> Result<Option<S::Term>, Stop> {
        if self.once && self.steps > 0 {
            return Ok(None);
        }
        let (mut rule, Rewriter { best, candidate, building, step_limit, .. }) = (u32::MAX, &mut *self.memory);
        self.engine.search(
            self.terms,
            term,
            Job { rules_only: true, uses_scope: true },
            |program, scope, pattern, bindings| {
                candidate.clear();
                candidate.extend(bindings.iter().copied());
                if program.prepare(scope, pattern, candidate).is_some() {
                    scope.arena.pin();
                    core::mem::swap(best, candidate);
                    rule = pattern;
                }
                rule
            },
        );
        let Engine { program, arena, .. } = &mut *self.engine;
        if arena.fuel < 0 || rule != u32::MAX && self.steps >= *step_limit {
            return Err(Stop);
        }
        let mut builder = Builder { terms: self.terms, arena, memory: building };
        let Some(after) = (rule != u32::MAX).then(|| program.construct(&mut builder, rule, best)).flatten() else {
            return Ok(None);
        };
        self.last_rules[self.fired % RULES_REMEMBERED] = rule;
        if arena.fuel < 0 {
            return Err(Stop);
        }
        (self.fired, self.steps) = (self.fired + 1, self.steps + 1);
        if let Some(trace) = &mut self.trace {
            trace(self.terms, Step { rule: program.name(rule), before: term, after });
        }
        Ok(Some(after))
    }

    #[inline]
    fn builder(&mut self) -> Builder<'_, S> {
        Builder { terms: self.terms, arena: &mut self.engine.arena, memory: &mut self.memory.building }
    }

    #[inline]
    fn frame(&self, term: S::Term) -> Frame<S::Term> {
        Frame { term, next: 0, base: self.memory.building.stack.len() as u32, trail: self.memory.trail.len() as u32 }
    }

    /// The normal form, if it is known and its steps are within the limit.
    #[inline]
    fn recall(&mut self, term: S::Term) -> Option<S::Term> {
        let Fact::Becomes(normal, steps) = self.fact(term) else { return None };
        self.steps = Some(self.steps + u64::from(steps)).filter(|&steps| steps <= self.memory.step_limit)?;
        Some(normal)
    }

    #[inline]
    fn fact(&self, term: S::Term) -> Fact<S::Term> {
        self.memory.building.normal_forms.of(self.terms.index(term))
    }

    #[inline]
    fn remember(&mut self, term: S::Term, normal: S::Term, steps: u64) -> S::Term {
        self.memory.building.normal_forms.note_normal_form(self.terms.index(term), normal, steps);
        normal
    }

    /// Frees dead terms once they outweigh the live ones. `current` is the frame that is not on the stack.
    #[inline]
    fn collect_garbage(&mut self, current: &mut Frame<S::Term>) {
        if self.memory.building.made > self.tolerated {
            *current = self.collect(*current);
        }
    }

    #[cold]
    fn collect(&mut self, mut current: Frame<S::Term>) -> Frame<S::Term> {
        let Rewriter { frames, building, .. } = &mut *self.memory;
        let places = frames.iter_mut().chain([&mut current]).map(|frame| {
            frame.trail = 0;
            &mut frame.term
        });
        let places: Vec<_> = places.chain(&mut building.stack).collect();
        let mut roots: Vec<_> = places.iter().map(|place| **place).collect();
        self.terms.collect(self.floor, &mut roots);
        self.tolerated = TOLERATED_GARBAGE.max(32 * (self.terms.size() - self.floor + roots.len()));
        places.into_iter().zip(roots).for_each(|(place, root)| *place = root);
        self.memory.forget();
        current
    }
}
