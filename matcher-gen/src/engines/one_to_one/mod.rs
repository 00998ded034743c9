//! Matches one pattern by plain backtracking, as the language's rules read.
//!
//! It shares no planning or searching with the net, which makes it the oracle in tests.
//!
//! Each function takes a continuation, `next`, and calls it once for every way in which its part of the pattern
//! matches. To match `f(?x, ?x)` against `f(a, b)`, the first `?x` is bound to `a` and calls a continuation that tries
//! the second `?x` against `b`. That conflicts, so it returns without calling its own continuation, and the first `?x`
//! is unbound again. The last continuation reports the match.
//!
//! Backtracking is thus just returning. It rests on one invariant: when a function returns, the bindings and the
//! arguments that are taken are as it found them.
//!
//! May use: `syntax`, `model`, `engines::evaluate`.

mod arg_list;
mod conjuncts;
mod lists;

use crate::engines::evaluate;
use crate::engines::evaluate::hooks::ResolvedHooks;
use crate::model::expression::Conjunct;
use crate::model::pattern::{Pattern, Shape};
use crate::model::set::Entry;
use crate::model::subpattern::Subpattern;
use crate::syntax::limits::with_stack;
use arg_list::ArgList;
use matcher_rt::v1::{self as rt, Collector, Descend, Laws, Search, Sink, ValueTree};
use matcher_rt::{Scope, Terms, Value};
use smallvec::{SmallVec, smallvec};

/// Why one way of matching ended.
#[derive(Clone, Copy)]
pub enum Failure<'e, T: Copy> {
    /// The term is not of the pattern's kind: another atom, class or head, or one that a negation excludes.
    Mismatch(&'e Pattern, T),
    /// The arguments of the term cannot be divided among the pattern's.
    Arguments(&'e Pattern, T),
    /// The pattern's variable already has another value than this one.
    Conflict(&'e Pattern, Value<T>),
    /// The guard's conjunct with this index is false or, if `truth` is `None`, has no value.
    Guard { index: usize, truth: Option<bool> },
}

/// Hears of each failure, with the number of subpatterns that had matched and the values of the variables.
///
/// Some failures are announced before the attempt, in case it ends without a more precise one. So an observer may hear
/// of failures even on the way to a match.
pub type Observer<'o, 'e, S> =
    &'o mut dyn FnMut(&Scope<'_, S>, usize, Failure<'e, <S as Terms>::Term>, &[Value<<S as Terms>::Term>]);

/// Reports each distinct match of `entry` at the top of `subject`, as one of the pattern with this `priority`.
pub fn search<'e, S: Terms, K: Sink<S>>(
    cx: &mut Search<'_, S, K>,
    entry: &'e Entry,
    priority: u32,
    hooks: &ResolvedHooks<'_, S>,
    subject: S::Term,
    observer: Option<Observer<'_, 'e, S>>,
) {
    // The cast shortens the observer's lifetime to that of the other borrows, which cannot happen inside an `Option`.
    let observer = observer.map(|observer| observer as _);
    let mut matcher =
        Backtracker { observer, guard: &entry.guard, priority, ..Backtracker::new(cx, hooks, entry.variables.len()) };
    if matcher.due_conjuncts_hold(None) {
        matcher.match_term(&entry.pattern, subject, &mut |this| this.finish_match(0));
    }
}

/// Reports each distinct match of the pattern of a `matches`. `model/subpattern.rs` says what the subject is.
pub fn search_subpattern(subpattern: &Subpattern, scope: Scope<'_, ValueTree<'_>>, sink: &mut Collector<'_>) {
    // The only expressions in a pattern are defaults, which are plain terms.
    let hooks = ResolvedHooks {
        predicates: Vec::new(),
        functions: Vec::new(),
        version: 1,
        search_subpattern: Box::new(search_subpattern),
    };
    let cx = &mut Search::new(scope, sink, &());
    let pairs: Vec<_> = subpattern.items.iter().zip(cx.terms().args(0).skip(1)).collect();
    Backtracker::new(cx, &hooks, subpattern.kinds.len()).match_pairs(&pairs, &mut |this| this.finish_match(0));
}

/// The state of the search for one pattern.
struct Backtracker<'b, 'c, 'e, 'h, S: Terms, K> {
    cx: &'b mut Search<'c, S, K>,
    guard: &'e [Conjunct],
    priority: u32,
    hooks: &'b ResolvedHooks<'h, S>,
    /// One value for each variable, which is absent until the variable is bound.
    values: SmallVec<[Value<S::Term>; 12]>,
    /// How many subpatterns have matched on the way here. Only the observer reads it.
    progress: usize,
    observer: Option<Observer<'b, 'e, S>>,
    /// Whether the inside of a negation has matched, so that its search can end.
    negated_pattern_matched: bool,
}

/// What remains to be done after a subpattern has matched. `B` is the backtracker.
type AfterTerm<'n, B> = &'n mut dyn FnMut(&mut B);

impl<'b, 'c, 'e, 'h, S: Terms, K: Sink<S>> Backtracker<'b, 'c, 'e, 'h, S, K> {
    fn new(cx: &'b mut Search<'c, S, K>, hooks: &'b ResolvedHooks<'h, S>, variable_count: usize) -> Self {
        let values = smallvec![Value::ABSENT; variable_count];
        Self { cx, guard: &[], priority: 0, hooks, values, progress: 0, observer: None, negated_pattern_matched: false }
    }

    /// Whether another attempt is wanted. Asking counts as one unit of work.
    fn should_continue(&mut self) -> bool {
        !self.negated_pattern_matched && self.cx.go(self.priority)
    }

    /// Tells the observer of a failure, if there is an observer. It has no effect on the search.
    fn note_failure(&mut self, failure: Failure<'e, S::Term>) {
        if let Some(observer) = &mut self.observer {
            observer(&self.cx.scope, self.progress, failure, &self.values);
        }
    }

    /// Matches a pattern that takes exactly one term.
    fn match_term(&mut self, pattern: &'e Pattern, term: S::Term, next: AfterTerm<'_, Self>) {
        if !self.should_continue() {
            return;
        }
        if !self.top_fits(pattern, term) {
            self.note_failure(Failure::Mismatch(pattern, term));
            return;
        }
        self.progress += 1;
        with_stack(|| self.match_below_top(pattern, term, next));
        self.progress -= 1;
    }

    /// Whether the top of the term is what the top of the pattern asks for.
    fn top_fits(&mut self, pattern: &'e Pattern, term: S::Term) -> bool {
        let terms = self.cx.terms();
        match &pattern.shape {
            // `holds` frees the string or symbol that is made for the comparison.
            Shape::Atom(atom) => self.cx.holds(|scope, _| {
                let atom = evaluate::atom(scope, atom);
                Some(scope.equal(atom, Value::of(term)))
            }),
            Shape::Wild(_, Some(sort)) | Shape::Optional(_, Some(sort), _) => evaluate::is_of_sort(terms, term, *sort),
            Shape::Apply(head, _) => terms.head(term) == Some(*head) || terms.signature().laws(*head).one_identity,
            Shape::AnyHead(..) => terms.head(term).is_some(),
            Shape::Not(negated) => !self.negated_matches(negated, term),
            _ => true,
        }
    }

    /// Whether the inside of a negation matches in any way.
    #[inline]
    fn negated_matches(&mut self, negated: &'e Pattern, term: S::Term) -> bool {
        // A failure in here is what the negation wants, so the observer must not hear of it.
        let observer = self.observer.take();
        self.match_term(negated, term, &mut |this| this.negated_pattern_matched = true);
        self.observer = observer;

        let matched = self.negated_pattern_matched;
        self.negated_pattern_matched = false;
        matched
    }

    /// Matches the children of a pattern whose top fits the term, and binds its variable.
    fn match_below_top(&mut self, pattern: &'e Pattern, term: S::Term, next: AfterTerm<'_, Self>) {
        let terms = self.cx.terms();
        // If no alternative or subterm gets past its first test, this is the failure that got furthest.
        if matches!(pattern.shape, Shape::Alt(_) | Shape::Context(..)) {
            self.note_failure(Failure::Mismatch(pattern, term));
        }
        match &pattern.shape {
            Shape::Apply(head, _) => {
                let laws = terms.signature().laws(*head);
                let has_same_head = terms.head(term) == Some(*head);
                if has_same_head {
                    self.match_in_each_order(pattern, term, laws, next);
                }
                if laws.one_identity {
                    self.match_arguments(pattern, ArgList::wrapping(term, has_same_head), next);
                }
            }
            Shape::AnyHead(..) => {
                // Of the subject's laws, a head variable follows only commutativity.
                let laws = Laws { commutative: self.cx.is_commutative(term), ..Laws::default() };
                self.bind(pattern, self.cx.head_of(term), &mut |this| {
                    this.match_in_each_order(pattern, term, laws, next)
                });
            }
            Shape::Context(var, inner) => {
                let mut subterms = Descend::new(self.cx, term);
                while let Some((subterm, place)) = subterms.next(self.cx, self.priority) {
                    if self.negated_pattern_matched {
                        break;
                    }
                    self.match_term(inner, subterm, &mut |this| {
                        let context = if var.is_some() { rt::context(this.cx, place) } else { Value::ABSENT };
                        this.bind(pattern, context, next);
                    });
                }
            }
            Shape::Bind(_, inner) => {
                self.match_term(inner, term, &mut |this| this.bind(pattern, Value::of(term), next));
            }
            Shape::Alt(options) => {
                for option in options {
                    self.match_term(option, term, next);
                }
            }
            _ => self.bind(pattern, Value::of(term), next),
        }
    }

    /// Matches the items against the term's arguments, and again with two of them exchanged if its head has `commutes`.
    fn match_in_each_order(&mut self, pattern: &'e Pattern, term: S::Term, laws: Laws, next: AfterTerm<'_, Self>) {
        let terms = self.cx.terms();
        self.match_arguments(pattern, ArgList::new(terms, term, laws), next);
        if rt::order_count(self.cx, term) > 1 {
            let exchanged = terms.head(term).and_then(|head| terms.signature().commutes(head));
            self.match_arguments(pattern, ArgList { exchanged, ..ArgList::new(terms, term, laws) }, next);
        }
    }

    /// Gives `value` to the variable at the top of the pattern, if it has one.
    ///
    /// It goes on only if the value agrees with any earlier one, and the guard holds as far as it can be tested.
    fn bind(&mut self, pattern: &'e Pattern, value: Value<S::Term>, next: AfterTerm<'_, Self>) {
        let Some(var) = pattern.var() else { return next(self) };
        // Binding costs about as much as an attempt does.
        self.cx.scope.spend(1);
        let earlier = self.values[var];
        if !self.cx.agree(earlier, value) {
            self.note_failure(Failure::Conflict(pattern, value));
            return;
        }
        self.values[var] = earlier.merge(value);
        let was_bound = earlier.present().is_some();
        if was_bound || self.due_conjuncts_hold(Some(var)) {
            next(self);
        }
        self.values[var] = earlier;
    }
}
