//! Divides an argument list among the items of a pattern.
//!
//! The items take arguments one after another, each in every way that it can, and a division succeeds if nothing
//! remains at the end. In an ordered list an item takes the next few arguments: for `f(?xs*, ?y)` and `f(a, b)`, `?xs`
//! tries `[]`, `[a]` and `[a, b]`, and only after `[a]` can `?y` take all the rest. In a commutative list an item takes
//! any subset of what remains.
//!
//! Of equal arguments in a commutative list, the earliest that remains is always taken first. So the two `a`s of
//! `f(a, a, b)` count as one choice, and the same division is not tried twice.

use super::arg_list::ArgList;
use super::{AfterTerm, Backtracker, Failure};
use crate::engines::evaluate::Evaluator;
use crate::model::pattern::{Pattern, Shape, UNBOUNDED, Width};
use crate::syntax::limits::with_stack;
use matcher_rt::v1::{self as rt, Sink};
use matcher_rt::{Terms, Value};
use smallvec::SmallVec;

/// Taking this many arguments at once is charged as one more unit of work.
const ARGUMENTS_PER_UNIT_OF_WORK: usize = 8;

/// Setting up a list is charged as this much work, and one more unit for so many arguments.
const WORK_PER_LIST: usize = 2;
const ARGUMENTS_PER_UNIT_TO_CLEAR: usize = 256;

/// Where an item stands in its list.
#[derive(Clone, Copy)]
struct ItemPlace {
    /// Whether it stands directly as an argument, rather than inside a group, an alternative, `@` or a repetition.
    is_direct: bool,
    /// Whether nothing follows it, so that it must take all that remains.
    is_last: bool,
}

/// What remains to be done after an item has taken its arguments. `B` is the backtracker.
type AfterItem<'n, B, T> = &'n mut dyn FnMut(&mut B, &mut ArgList<T>);

/// When to try an item of a commutative list. Those with the fewest choices come first, since they fail soonest.
#[inline]
fn trial_order(item: &Pattern) -> u8 {
    if item.is_plain() {
        1
    } else if item.takes_one() {
        0
    } else {
        2
    }
}

impl<'e, S: Terms, K: Sink<S>> Backtracker<'_, '_, 'e, '_, S, K> {
    /// Matches the items of an application pattern against all of `list`.
    pub(super) fn match_arguments(
        &mut self,
        pattern: &'e Pattern,
        mut list: ArgList<S::Term>,
        next: AfterTerm<'_, Self>,
    ) {
        let term = list.term;
        self.cx.scope.spend(WORK_PER_LIST + list.arity() / ARGUMENTS_PER_UNIT_TO_CLEAR);
        let mut items: SmallVec<[_; 8]> = pattern.children().iter().collect();
        let width: Width = items.iter().map(|item| item.width(list.is_associative)).sum();
        if !(width.least..=width.most).contains(&list.remaining()) {
            // To the user, a term of another head has the wrong head rather than the wrong number of arguments.
            let has_other_head = list.is_wrapped && !list.is_wrapped_in_own_head;
            if has_other_head {
                self.note_failure(Failure::Mismatch(pattern, term));
            } else {
                self.note_failure(Failure::Arguments(pattern, term));
            }
            return;
        }

        // Where the order of trying changes no result, the items that fail most cheaply go first.
        if list.is_commutative {
            items.sort_by_key(|item| trial_order(item));
        } else if !list.is_wrapped && width.is_fixed() && items.iter().all(|item| item.takes_one()) {
            // Each item has its own argument, so there is nothing to divide. Items without children go first.
            let args = (0..list.arity()).map(|position| list.arg(self.cx.terms(), position));
            let mut pairs: SmallVec<[_; 8]> = items.into_iter().zip(args).collect();
            pairs.sort_by_key(|(item, _)| !item.children().is_empty());
            return self.match_pairs(&pairs, next);
        }

        // An item that finds too few arguments gives up silently, so this failure is noted in advance.
        self.note_failure(Failure::Arguments(pattern, term));
        let place = ItemPlace { is_direct: true, is_last: true };
        self.match_items(&items, &mut list, place, &mut |this, list| {
            if list.remaining() == 0 {
                next(this);
            } else {
                this.note_failure(Failure::Arguments(pattern, term));
            }
        });
    }

    /// Matches each pattern against the term that it is paired with.
    pub(super) fn match_pairs(&mut self, pairs: &[(&'e Pattern, S::Term)], next: AfterTerm<'_, Self>) {
        let [(item, arg), rest @ ..] = pairs else { return next(self) };
        self.match_term(item, *arg, &mut |this| this.match_pairs(rest, next));
    }

    /// Lets the items take arguments one after another. `place` is where they stand as a whole.
    fn match_items(
        &mut self,
        items: &[&'e Pattern],
        list: &mut ArgList<S::Term>,
        place: ItemPlace,
        next: AfterItem<'_, Self, S::Term>,
    ) {
        let [item, rest @ ..] = items else { return next(self, list) };
        let item_place = ItemPlace { is_last: place.is_last && rest.is_empty(), ..place };
        with_stack(|| {
            self.match_item(item, list, item_place, &mut |this, list| this.match_items(rest, list, place, next));
        });
    }

    /// Lets one item take arguments, in every way that it can.
    fn match_item(
        &mut self,
        item: &'e Pattern,
        list: &mut ArgList<S::Term>,
        place: ItemPlace,
        next: AfterItem<'_, Self, S::Term>,
    ) {
        let start = list.taken.len();
        let nested = ItemPlace { is_direct: false, ..place };

        // An item with a default first takes nothing. After that it is treated like a wildcard without one.
        if let Shape::Optional(_, _, default) = &item.shape {
            let evaluator = Evaluator::new(self.hooks, &[]);
            let default = evaluator.value(&mut self.cx.scope, default).unwrap_or(Value::ABSENT);
            self.bind(item, default, &mut |this| next(this, list));
        }

        match &item.shape {
            Shape::Group(items) => {
                let items: SmallVec<[_; 8]> = items.iter().collect();
                self.match_items(&items, list, nested, next);
            }
            // Other alternatives all take one term, so the last arm picks it once for all of them.
            Shape::Alt(options) if !item.takes_one() || list.is_wrapped_in_own_head => {
                for option in options {
                    self.match_item(option, list, nested, next);
                }
            }
            Shape::Bind(_, named) => self.match_item(named, list, nested, &mut |this, list| {
                let is_sequence = !named.takes_one();
                let value = this.taken_since(list, start, is_sequence);
                this.bind(item, value, &mut |this| next(this, list));
            }),
            Shape::Repeat(body, least, most) => self.match_repetition(body, *least, *most, list, place.is_last, next),
            _ if item.is_plain() && place.is_direct => self.match_plain_wildcard(item, list, place.is_last, next),
            // A term that is wrapped in its own head is given to nothing else but an application pattern.
            shape if list.is_wrapped_in_own_head && !matches!(shape, Shape::Apply(..)) => {}
            _ => self.take_any(list, Width::ONE, place.is_last, &mut |this, list| {
                let arg = list.arg(this.cx.terms(), list.taken[start]);
                this.match_term(item, arg, &mut |this| next(this, list));
            }),
        }
    }

    /// Lets `_` or `?x` take one argument or, under an associative head, one or more.
    #[inline]
    fn match_plain_wildcard(
        &mut self,
        wildcard: &'e Pattern,
        list: &mut ArgList<S::Term>,
        is_last: bool,
        next: AfterItem<'_, Self, S::Term>,
    ) {
        let start = list.taken.len();
        let most = if list.is_associative { UNBOUNDED } else { 1 };
        self.take_any(list, Width { least: 1, most }, is_last, &mut |this, list| {
            let is_sequence = false;
            let value = this.taken_since(list, start, is_sequence);
            this.progress += 1;
            this.bind(wildcard, value, &mut |this| next(this, list));
            this.progress -= 1;
        });
    }

    /// Matches `body` at least `least` times, which is 0 or 1, and at most `most` times, which is 1 or unbounded.
    fn match_repetition(
        &mut self,
        body: &'e Pattern,
        least: usize,
        most: usize,
        list: &mut ArgList<S::Term>,
        is_last: bool,
        next: AfterItem<'_, Self, S::Term>,
    ) {
        // A repeated `_` tests nothing, so it can take its arguments all at once.
        if body.shape == Shape::Wild(None, None) {
            let most = if list.is_wrapped_in_own_head { 0 } else { most };
            return self.take_any(list, Width { least, most }, is_last, next);
        }
        if least == 0 {
            next(self, list);
        }
        let start = list.taken.len();
        let place = ItemPlace { is_direct: false, is_last: false };
        with_stack(|| {
            self.match_item(body, list, place, &mut |this, list| {
                // A repetition may never take a term that is wrapped in its own head.
                if list.is_wrapped_in_own_head && list.taken.len() > start {
                    return;
                }
                if most == 1 {
                    next(this, list);
                } else {
                    this.match_repetition(body, 0, most, list, is_last, next);
                }
            });
        });
    }

    /// Takes as many arguments as `width` allows, fewest first, in every way that the list's order allows.
    fn take_any(
        &mut self,
        list: &mut ArgList<S::Term>,
        width: Width,
        is_last: bool,
        next: AfterItem<'_, Self, S::Term>,
    ) {
        let start = list.taken.len();
        let remaining = list.remaining();
        let least = if is_last { width.least.max(remaining) } else { width.least };
        let most = width.most.min(remaining);
        for count in least..=most {
            let scanned = if list.is_commutative { list.arity() } else { count };
            if !self.cx.scope.spend(1 + scanned / ARGUMENTS_PER_UNIT_OF_WORK) || !self.should_continue() {
                return;
            }
            if list.is_commutative && count < remaining {
                self.take_subsets(list, count, 0, next);
                continue;
            }
            // There is no choice: it is all that remains of a commutative list, or the next few of an ordered one.
            let positions = if list.is_commutative { 0..list.arity() } else { start..start + count };
            for position in positions {
                if !list.is_taken[position] {
                    list.take(position);
                }
            }
            next(self, list);
            list.backtrack_to(start);
        }
    }

    /// Takes each distinct subset of `count` more arguments, all at the position `from` or later.
    fn take_subsets(
        &mut self,
        list: &mut ArgList<S::Term>,
        count: usize,
        from: usize,
        next: AfterItem<'_, Self, S::Term>,
    ) {
        if count == 0 {
            return next(self, list);
        }
        let start = list.taken.len();
        // The first member of the subset must leave room for the others after it.
        let end = (list.arity() + 1).saturating_sub(count);
        for position in from..end {
            // In a list that is not sorted, the test for an earlier equal argument reads all the earlier ones.
            if !S::SORTED && !self.cx.scope.spend(position) {
                return;
            }
            if list.is_taken[position] || list.has_earlier_equal(&self.cx.scope, position) {
                // Passing over an argument is cheaper than an attempt.
                if !self.cx.scope.spend(usize::from(position.is_multiple_of(2))) {
                    return;
                }
                continue;
            }
            if !self.should_continue() {
                return;
            }
            list.take(position);
            if count == 1 {
                next(self, list);
            } else {
                with_stack(|| self.take_subsets(list, count - 1, position + 1, next));
            }
            list.backtrack_to(start);
        }
    }

    /// The value of the arguments that were taken after the first `start`.
    ///
    /// It is a sequence or else a term: the only argument, or the associative head applied to several.
    fn taken_since(&mut self, list: &ArgList<S::Term>, start: usize, is_sequence: bool) -> Value<S::Term> {
        let terms = self.cx.terms();
        let end = list.taken.len();
        match list.taken[start..] {
            [] => Value::EMPTY,
            [only] if is_sequence => Value::one(list.arg(terms, only)),
            [only] => Value::of(list.arg(terms, only)),
            _ if list.is_commutative => {
                let mut is_member = list.is_taken.clone();
                for &earlier in &list.taken[..start] {
                    is_member[earlier] = false;
                }
                // `select` asks about each argument once, in order.
                let mut answers = is_member.into_iter();
                let members = self.cx.select(list.term, |_, _| answers.next() == Some(true));
                if is_sequence { Value::subset(list.term, members) } else { self.cx.subset_term(list.term, members) }
            }
            // An ordered list is taken from left to right, so the counts `start` and `end` are also positions.
            _ if list.exchanged.is_some() => rt::exchanged_slice(self.cx, list.term, 1, start, end),
            _ if is_sequence => Value::slice(list.term, start, end),
            _ => self.cx.slice_term(list.term, start, end),
        }
    }
}
