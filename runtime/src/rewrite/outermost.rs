//! The two strategies that start from the top. Each step of *outermost* rewrites the first redex in preorder. *Once* is the
//! same traversal, but does not look into a replacement, or at its ancestors again.
//!
//! Searching from the root after each step would take time in the size of the term. Instead, the traversal keeps its place,
//! and the arguments of each ancestor lie in slots. An ancestor is rebuilt only when the traversal comes back up to it.
//!
//! The invariant is that no ancestor is a redex, and that the arguments before the one being visited are normal. A step can
//! make a redex of an ancestor, but only of one whose rules *see* that far down. So after a step the traversal backs up to
//! the highest such ancestor. With the rules `a` to `b` and `g(b)` to `c`, `g` sees one level down, and `f` none:
//!
//! ```text
//! f(g(a), d)    no rule applies on the way down, until `a` becomes `b`
//! f(g(b), d)    one level up, `g(b)` becomes `c`
//! f(c, d)       the traversal goes on with `c` and `d`, and rebuilds `f` only after its last argument
//! ```
//!
//! What no ancestor sees is rewritten in the same way wherever it stands, so its result can be remembered.

use super::Strategy;
use super::agenda::{Job, Slot, Task};
use super::calls::{Request, Role};
use super::run::{LimitReached, RewriteMode, RewriteRun};
use crate::program::Program;
use crate::terms::Build;
use matcher_core::Head;

/// In a call, this head stands for the traversal of its one argument.
const TRAVERSAL: Head = Head(u32::MAX - 1);
/// The places of such calls are their depths, counted from here, so that none is the place of a task.
const FIRST_PLACE: u32 = 1 << 31;

/// A term whose arguments are being rewritten.
#[derive(Clone, Copy)]
pub(super) struct Ancestor<T> {
    pub term: T,
    /// The slot of its first argument, and that of the one being visited.
    base: Slot,
    current: Slot,
    /// The greatest depth that its rules see, or those of an ancestor of its own. The root has the depth 0.
    sight: usize,
}

impl<P: Program<S>, S: Build> RewriteRun<'_, P, S> {
    pub(super) fn outermost(&mut self) -> Result<S::Term, LimitReached> {
        let is_once = self.strategy == Strategy::Once;
        let mut term = self.subject;
        loop {
            if !self.is_known_normal(term) {
                let is_replaced = self.recall_traversal(&mut term) || self.shared_step_at(&mut term)?;
                if is_replaced && matches!(self.mode, RewriteMode::SingleStep) {
                    return Ok(self.rebuild_ancestors(term, 0));
                }
                if is_replaced && !is_once {
                    term = self.back_up(term);
                    continue;
                }
                if !is_replaced && self.terms.arity(term) > 0 {
                    term = self.descend(term)?;
                    continue;
                }
            }
            // This term is finished, so the traversal goes on with the next one in preorder.
            term = loop {
                if !is_once {
                    self.remember(term, term);
                }
                let place = self.place();
                self.rewriter.calls.finish(place, term, self.engine.arena.fuel);
                let Some(parent) = self.rewriter.ancestors.last_mut() else { return Ok(term) };
                self.rewriter.agenda.fill(parent.current, term);
                if parent.current.arg(1) != self.rewriter.agenda.top() {
                    parent.current = parent.current.arg(1);
                    break self.rewriter.agenda.term_in(parent.current);
                }
                term = self.rebuild_ancestors(term, self.rewriter.ancestors.len() - 1);
            };
        }
    }

    /// Tries the rules at the top of the subject, and nowhere else. The steps are left in `steps_at_top`.
    pub(super) fn try_rules_at_top(&mut self) -> Result<S::Term, LimitReached> {
        self.step_at(&mut { self.subject })?;
        Ok(self.subject)
    }

    /// The place of the calls for the current term.
    fn place(&self) -> u32 {
        FIRST_PLACE + self.rewriter.ancestors.len() as u32
    }

    /// Whether the rules of some ancestor see the current term.
    fn is_seen(&self) -> bool {
        let ancestors = &self.rewriter.ancestors;
        self.strategy == Strategy::Outermost && ancestors.last().is_some_and(|parent| parent.sight >= ancestors.len())
    }

    /// Puts the result of an earlier traversal in the term's place, if there is one that may be used, and tells so.
    fn recall_traversal(&mut self, term: &mut S::Term) -> bool {
        let is_plain_atom = self.terms.head(*term).is_none() && !self.rewriter.agenda.rewrites_atoms;
        let account = self.terms.signature().operations().len() + 1;
        if is_plain_atom {
            return false;
        }
        let may_recall = self.may_share() && !self.is_seen();
        let (place, fuel) = (self.place(), self.engine.arena.fuel);
        let request = Request { head: TRAVERSAL, args: &[*term], origin: 0, account, place, fuel, may_recall };
        // All heads share this account, so the helpers of a cycle would otherwise hide it in their naps.
        if !Self::IS_GRAPH && self.rewriter.calls.is_napping(account) {
            self.rewriter.calls.watch(self.terms, request);
            return false;
        }
        self.rewriter.agenda.build.words_made += 1;
        let Some(result) = self.rewriter.calls.recall_or_enter(self.terms, request) else { return false };
        if self.strategy == Strategy::Outermost {
            self.remember(result, result);
        }
        *term = result;
        true
    }

    /// Makes a step at the top of `term` if a rule applies, and tells whether one did. Either way, `term` may move.
    pub(super) fn step_at(&mut self, term: &mut S::Term) -> Result<bool, LimitReached> {
        let head = self.terms.head(*term);
        let rewrites_atoms = self.rewriter.agenda.rewrites_atoms;
        if !head.map_or(rewrites_atoms, |head| self.engine.program.routine_for(head).has_rules) {
            return Ok(false);
        }
        self.has_stepped = false;
        // The redex needs a slot of its own to be found again, since garbage collection may move it.
        let redex = S::KEEPS_PLACES.then(|| self.rewriter.agenda.add_slot(*term));
        let result = self.rewriter.agenda.add_slot(*term);
        let base = self.rewriter.agenda.add_task(Job::Stop, result);
        // The task has no slots, so that no list counts as long.
        if self.wants_all_matches() {
            self.begin_attempt(*term, result, 0..u32::MAX)?;
        } else {
            self.try_rules(head.unwrap_or(TRAVERSAL), *term, Task { result, base }, |_| false)?;
        }
        self.run_tasks()?;
        *term = self.rewriter.agenda.term_in(result);
        if let Some(redex) = redex {
            *term = self.terms.in_place_of(self.rewriter.agenda.term_in(redex), *term);
        }
        self.rewriter.agenda.drop_from(redex.unwrap_or(result));
        if self.has_stepped {
            self.note_latest_rule(Role::Steps);
        }
        Ok(self.has_stepped)
    }

    /// Notes the latest step as that of the current term, in case it is part of a cycle.
    pub(super) fn note_latest_rule(&mut self, role: Role) {
        if let Some(rule) = self.recent_rules.latest() {
            let place = self.place();
            self.rewriter.calls.note_rule(place, rule, role);
        }
    }

    /// Makes an application the innermost ancestor, and gives its first argument.
    fn descend(&mut self, term: S::Term) -> Result<S::Term, LimitReached> {
        let reach = self.terms.head(term).map_or(0, |head| self.engine.program.routine_for(head).reach);
        let ancestors = &mut self.rewriter.ancestors;
        let sight = ancestors.len().saturating_add(reach).max(ancestors.last().map_or(0, |parent| parent.sight));
        let base = self.rewriter.agenda.top();
        ancestors.push(Ancestor { term, base, current: base, sight });
        self.add_arguments_of(term)?;
        Ok(self.rewriter.agenda.term_in(base))
    }

    /// Goes up from a replacement to the highest ancestor that the step may have made a redex, and gives that ancestor.
    fn back_up(&mut self, mut term: S::Term) -> S::Term {
        loop {
            let ancestors = &self.rewriter.ancestors;
            let depth = ancestors.len();
            let Some(parent_head) = ancestors.last().map(|parent| self.terms.head(parent.term)) else { return term };
            // An empty application may vanish in its parent, and one-identity may then change the parent's own top.
            let may_vanish = self.terms.arity(term) == 0 && self.terms.head(term) == parent_head;
            let highest =
                ancestors.partition_point(|ancestor| ancestor.sight < depth).min(depth - usize::from(may_vanish));
            if highest == depth {
                return term;
            }
            let old_head = self.terms.head(ancestors[highest].term);
            let parent = self.rebuild_ancestors(term, depth - 1);
            // A change of the parent's top counts as a new step at its level.
            if self.terms.head(parent) == parent_head {
                term = self.rebuild_ancestors(parent, highest);
                if self.terms.head(term) == old_head {
                    self.note_latest_rule(Role::StepsBelow);
                    return term;
                }
            } else {
                term = parent;
            }
        }
    }

    /// Puts `term` in the current place, rebuilds the ancestors from the one at `depth` on, and gives that one.
    fn rebuild_ancestors(&mut self, mut term: S::Term, depth: usize) -> S::Term {
        while self.rewriter.ancestors.len() > depth {
            let place = self.place();
            self.rewriter.calls.abandon(place);
            let parent = self.rewriter.ancestors.pop().expect("there are more ancestors than the depth");
            self.rewriter.agenda.fill(parent.current, term);
            term = self.shared_rebuild(parent.term, parent.base);
        }
        term
    }
}
