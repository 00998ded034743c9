//! The state of one rewrite, and how a rewrite starts and ends.

use super::agenda::builder::Builder;
use super::agenda::{Agenda, AgendaMemory};
use super::attempts::Attempt;
use super::calls::CallMemo;
use super::elementary_in_order::RepeatFilter;
use super::garbage::Heap;
use super::long_lists::LongList;
use super::makers::Makers;
use super::normal_forms::NormalForms;
use super::order::{OrderMemory, has_commuting_arguments};
use super::outermost::Ancestor;
use super::profile::{Profile, book_exactly};
use super::recent::RecentRules;
use super::sharing::Sharing;
use super::{Step, Strategy};
use crate::program::engine::Engine;
use crate::program::{Program, RightSides};
use crate::terms::Build;
use crate::terms::build::is_same_term;
use alloc::vec::Vec;
use matcher_core::Error;
use matcher_core::internal::Wanted;

const DEFAULT_STEP_LIMIT: u64 = 10_000_000;

/// What the caller wants of a rewrite.
pub(crate) enum RewriteMode<'a, S: Build> {
    /// The normal form.
    Normalise,
    /// The normal form, with each step shown to this callback.
    Trace(&'a mut dyn FnMut(&S, Step<'_, S::Term>)),
    /// The normal form, with the work of each rule added to this profile.
    Profile(&'a mut Profile),
    /// The whole term after at most one step.
    SingleStep,
    /// The replacements by the first usable match at the top of the term, or by each.
    AtTop(Wanted),
}

/// The result of a rewrite.
pub(crate) struct Rewritten<T> {
    pub term: T,
    /// Whether a single step was made, if that is what the caller wanted.
    pub has_stepped: bool,
}

/// One of the limits was reached. It is empty, so that the results of hot functions stay small.
pub(super) struct LimitReached;

/// What rewriting keeps between calls: the limits, and buffers whose contents last for only one call.
pub(crate) struct Rewriter<T> {
    pub step_limit: u64,
    pub size_limit: Option<u64>,
    pub(super) agenda: AgendaMemory<T>,
    /// In a strategy that starts from the top, the ancestors of the current term, from the root down.
    pub(super) ancestors: Vec<Ancestor<T>>,
    /// The attempts whose conditions are waiting for normal forms, innermost last.
    pub(super) attempts: Vec<Attempt<T>>,
    /// The long lists that are being edited, innermost last.
    pub(super) long_lists: Vec<LongList<T>>,
    pub(super) normal_forms: NormalForms<T>,
    pub(super) calls: CallMemo<T>,
    pub(super) sharing: Sharing<T>,
    /// In a sweep, for each term of the subject, 0 or one more than the slot of its normal form. It starts empty.
    pub(super) changed: Vec<u32>,
    pub(super) makers: Makers,
    pub(super) repeats: RepeatFilter,
    pub(super) order: OrderMemory<T>,
    /// The rules and the replacements that [`RewriteMode::AtTop`] has found. They last until the next rewrite.
    pub steps_at_top: Vec<(u32, T)>,
    /// A buffer for uses that do not nest.
    pub(super) buffer: Vec<T>,
}

impl<T> Default for Rewriter<T> {
    fn default() -> Self {
        Self {
            step_limit: DEFAULT_STEP_LIMIT,
            size_limit: None,
            agenda: AgendaMemory::default(),
            ancestors: Vec::new(),
            attempts: Vec::new(),
            long_lists: Vec::new(),
            normal_forms: NormalForms::default(),
            calls: CallMemo::default(),
            sharing: Sharing::default(),
            changed: Vec::new(),
            makers: Makers::default(),
            repeats: RepeatFilter::default(),
            order: OrderMemory::default(),
            steps_at_top: Vec::new(),
            buffer: Vec::new(),
        }
    }
}

impl<T: Copy> Rewriter<T> {
    /// Rewrites `subject` by the engine's rules. Terms that existed before the call stay valid.
    pub fn rewrite<'a, P: Program<S>, S: Build<Term = T>>(
        &'a mut self,
        engine: Engine<'a, P, S>,
        terms: &'a mut S,
        subject: T,
        strategy: Strategy,
        mode: RewriteMode<'a, S>,
    ) -> Result<Rewritten<T>, Error> {
        engine.arena.wants_all = false;
        self.clear();
        let heap = Heap::new(terms, self.size_limit);
        self.agenda.build.max_args = heap.max_args();
        engine.arena.max_local_args = heap.max_args();
        if let RewriteMode::Profile(_) = mode {
            book_exactly(engine.arena);
        }
        let is_plain = matches!(mode, RewriteMode::Normalise) && strategy == Strategy::Innermost;
        self.agenda.may_unroll = is_plain;
        self.agenda.rewrites_atoms = engine.program.rewrites_atoms();
        let has_order = S::KEEPS_PLACES && has_commuting_arguments(terms.signature());
        let run = RewriteRun {
            engine,
            rewriter: self,
            terms,
            subject,
            strategy,
            mode,
            is_plain,
            has_order,
            heap,
            has_stepped: false,
            recent_rules: RecentRules::default(),
        };
        run.finish()
    }

    /// Forgets the last rewrite. One that reached a limit has left its stacks as they were.
    fn clear(&mut self) {
        self.agenda.clear();
        self.ancestors.clear();
        self.attempts.clear();
        self.long_lists.clear();
        self.normal_forms.forget_all();
        self.calls.clear();
        self.sharing.clear();
        self.makers.clear();
        self.steps_at_top.clear();
    }
}

/// One rewrite in progress. Most files of this folder add methods to it.
pub(super) struct RewriteRun<'a, P: Program<S>, S: Build> {
    pub engine: Engine<'a, P, S>,
    pub rewriter: &'a mut Rewriter<S::Term>,
    pub terms: &'a mut S,
    pub subject: S::Term,
    pub strategy: Strategy,
    pub mode: RewriteMode<'a, S>,
    /// Whether nothing needs the redex and the replacement of a step as terms.
    pub is_plain: bool,
    /// Whether the tree has operands whose order means nothing to the rules, and something to its user.
    pub has_order: bool,
    pub heap: Heap<S::Term>,
    /// Whether the latest step was made in the subject, and not in a condition. A plain rewrite does not keep it up.
    pub has_stepped: bool,
    pub recent_rules: RecentRules,
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    /// Whether the program's right sides take its own matches, so that most need neither a redex nor an attempt.
    pub const IS_COMPILED: bool = matches!(P::RIGHT_SIDES, RightSides::OfMatches);

    /// Runs the strategy to its end, and frees every new term that is not part of the result.
    fn finish(mut self) -> Result<Rewritten<S::Term>, Error> {
        let result = match self.strategy {
            _ if matches!(self.mode, RewriteMode::AtTop(_)) => self.try_rules_at_top(),
            Strategy::Innermost if self.may_sweep() => self.sweep(),
            Strategy::Innermost => self.innermost(),
            Strategy::Outermost | Strategy::Once => self.outermost(),
        };
        // A search that a limit has cut short may have been taken for one that found nothing.
        let result = result.and_then(|term| self.check_limits().map(|()| term));
        let term = self.free_all_but(*result.as_ref().unwrap_or(&self.subject));
        self.note_work();
        let outcome = match result {
            Ok(_) => Ok(Rewritten { term, has_stepped: self.has_stepped }),
            Err(LimitReached) => Err(self.limit_error()),
        };
        self.engine.arena.max_local_args = usize::MAX;
        outcome
    }

    /// Collects at the end, and gives the result. Even after a short rewrite, that lets the next reuse memory in the cache.
    fn free_all_but(&mut self, result: S::Term) -> S::Term {
        if S::KEEPS_PLACES {
            // A view ends with its rewrite.
            return result;
        }
        let Rewriter { steps_at_top, buffer: roots, .. } = &mut *self.rewriter;
        roots.clear();
        roots.push(result);
        roots.extend(steps_at_top.iter().map(|&(_, replacement)| replacement));
        self.terms.collect(self.heap.floor, roots);
        steps_at_top.iter_mut().zip(&roots[1..]).for_each(|((_, replacement), &moved)| *replacement = moved);
        roots[0]
    }

    /// Fails at the work limit and at the size limit. Past either, a search or a new term may be incomplete.
    #[inline]
    pub fn check_limits(&self) -> Result<(), LimitReached> {
        if self.engine.arena.has_fuel() && !self.rewriter.agenda.build.is_oversized {
            Ok(())
        } else {
            Err(LimitReached)
        }
    }

    /// Charges work to a rule, and fails at the work limit.
    #[inline(always)]
    pub fn charge(&mut self, rule: u32, work: usize) -> Result<(), LimitReached> {
        if self.engine.arena.ask(rule, work) { Ok(()) } else { Err(LimitReached) }
    }

    /// Whether conditions wait for each other so deeply that they count as a loop. Such a loop may make no steps.
    pub fn is_nested_too_deeply(&self) -> bool {
        self.rewriter.attempts.len() as u64 > self.rewriter.step_limit.max(DEFAULT_STEP_LIMIT)
    }

    /// The error that tells which limit was reached.
    fn limit_error(&mut self) -> Error {
        // Conditions can wait for each other without a single step. Then the rule that waits is the one to name.
        if let (0, Some(attempt)) = (self.rewriter.agenda.steps, self.rewriter.attempts.last()) {
            self.recent_rules.push(attempt.rule());
        }
        let program = self.engine.program;
        let name = |rule| program.name(rule).into();
        let last_rules = self.recent_rules.oldest_first().map(name).collect();
        let cycle = self.rewriter.calls.cycle.iter().copied().map(name).collect();

        let arena = &mut *self.engine.arena;
        let is_oversized = self.rewriter.agenda.build.is_oversized || arena.max_local_args == 0;
        let has_fuel = arena.has_fuel();
        arena.needs_refuelling = true;
        match self.rewriter.size_limit {
            Some(limit) if is_oversized => Error::size_limit(limit, last_rules, cycle),
            _ if has_fuel => Error::step_limit(self.rewriter.step_limit, last_rules, cycle),
            _ => Error::work_limit(arena.meter.limit as u64, arena.costliest_pattern().map(name), last_rules, cycle),
        }
    }

    #[inline]
    pub fn builder(&mut self) -> Builder<'_, S> {
        Builder { terms: self.terms, arena: self.engine.arena, memory: &mut self.rewriter.agenda.build }
    }

    /// The program, and what its right sides write to.
    #[inline(always)]
    pub fn agenda(&mut self) -> (&P, Agenda<'_, S>) {
        let Engine { program, arena, .. } = &mut self.engine;
        let memory = &mut self.rewriter.agenda;
        let later = self.subject;
        (program, Agenda { terms: self.terms, arena, memory, later, trusts_terms: true, may_jump: false, jump: None })
    }

    /// Whether two handles are of the very same term. Unlike `Terms::equal`, it never descends.
    #[inline]
    pub fn is_same_term(&self, left: S::Term, right: S::Term) -> bool {
        is_same_term(self.terms, left, right)
    }

    /// Whether a remembered result may stand in for steps. A trace shows them all, and a single step must stay single.
    #[inline]
    pub fn may_recall(&self) -> bool {
        match self.mode {
            RewriteMode::Normalise | RewriteMode::Profile(_) | RewriteMode::AtTop(_) => true,
            RewriteMode::Trace(_) => false,
            RewriteMode::SingleStep => !self.rewriter.attempts.is_empty(),
        }
    }

    /// Whether the result for a node may be used again where that very node is met again.
    ///
    /// A trace of an interned tree shows the steps each time. In any other tree, that would make a copy each time.
    #[inline]
    pub fn may_share(&self) -> bool {
        self.may_recall() || (!S::INTERNED && matches!(self.mode, RewriteMode::Trace(_)))
    }

    /// Whether each usable match of the current term is wanted, and not only the first.
    #[inline]
    pub fn wants_all_matches(&self) -> bool {
        matches!(self.mode, RewriteMode::AtTop(Wanted::AllMatches)) && self.rewriter.attempts.is_empty()
    }

    /// The normal form of a term that has been visited before, if it may be used.
    #[inline]
    pub fn recall(&self, term: S::Term) -> Option<S::Term> {
        let normal_form = self.rewriter.normal_forms.get(self.terms.index(term))?;
        (self.is_same_term(term, normal_form) || self.may_share()).then_some(normal_form)
    }

    #[inline]
    pub fn is_known_normal(&self, term: S::Term) -> bool {
        self.rewriter.normal_forms.get(self.terms.index(term)).is_some_and(|known| self.is_same_term(term, known))
    }

    #[inline]
    pub fn remember(&mut self, term: S::Term, normal_form: S::Term) {
        let index = self.terms.index(term);
        let is_lasting = index.max(self.terms.index(normal_form)) < self.heap.floor;
        if index != S::NO_INDEX {
            self.rewriter.normal_forms.insert(index, normal_form, is_lasting);
        }
    }
}
