//! Divides an argument list among the items of a pattern.

use super::{Backtracker, Failure, Next};
use crate::engines::evaluate::Evaluator;
use crate::model::pattern::{Pattern, Shape, UNBOUNDED, Width};
use crate::syntax::limits::with_stack;
use matcher_rt::v1::Sink;
use matcher_rt::{Terms, Value};
use smallvec::{SmallVec, smallvec};

/// Arguments, and which of them have been taken.
pub struct List<T> {
    of: T,
    is_unordered: bool,
    is_associative: bool,
    /// Whether this is the second reading of one-identity, in which `of` is its own only argument.
    is_only: bool,
    /// Whether, in that reading, `of` is itself an application of the head.
    is_whole: bool,
    is_taken: SmallVec<[bool; 16]>,
    /// Positions, in the order in which they were taken.
    taken: SmallVec<[usize; 8]>,
}

impl<T: Copy> List<T> {
    pub fn of<S: Terms<Term = T>>(terms: &S, of: T, is_unordered: bool, is_associative: bool) -> Self {
        let is_taken = smallvec![false; terms.arity(of)];
        Self { of, is_unordered, is_associative, is_only: false, is_whole: false, is_taken, taken: SmallVec::new() }
    }

    pub fn only(of: T, is_whole: bool) -> Self {
        let (is_taken, taken) = (smallvec![false], SmallVec::new());
        Self { of, is_unordered: false, is_associative: false, is_only: true, is_whole, is_taken, taken }
    }

    fn left(&self) -> usize {
        self.is_taken.len() - self.taken.len()
    }

    fn push(&mut self, position: usize) {
        self.is_taken[position] = true;
        self.taken.push(position);
    }

    fn truncate(&mut self, count: usize) {
        self.taken.drain(count..).for_each(|position| self.is_taken[position] = false);
    }
}

/// Where an item stands.
#[derive(Clone, Copy)]
struct Place {
    is_direct: bool,
    /// Whether it must take all that is left.
    is_last: bool,
}

type NextItem<'n, B, T> = &'n mut dyn FnMut(&mut B, &mut List<T>);

impl<'e, S: Terms, K: Sink<S>> Backtracker<'_, '_, 'e, '_, S, K> {
    pub(super) fn arguments(&mut self, pattern: &'e Pattern, mut list: List<S::Term>, next: Next<'_, Self>) {
        let (mut items, of): (SmallVec<[_; 8]>, _) = (pattern.children().iter().collect(), list.of);
        let width: Width = items.iter().map(|item| item.width(list.is_associative)).sum();
        if !(width.least..=width.most).contains(&list.left()) {
            let is_other_head = list.is_only && !list.is_whole;
            return self.fail(if is_other_head {
                Failure::Mismatch(pattern, of)
            } else {
                Failure::Arguments(pattern, of)
            });
        }
        // Two shortcuts that change no result: where the order of trying is free, the narrowest items go first.
        if list.is_unordered {
            items.sort_by_key(|item| (!item.takes_one() || item.is_plain(), !item.takes_one() && !item.is_plain()));
        } else if !list.is_only && width.is_fixed() && items.iter().all(|item| item.takes_one()) {
            let mut pairs: SmallVec<[_; 8]> = items.into_iter().zip(self.cx.terms().args(of)).collect();
            pairs.sort_by_key(|(item, _)| !item.children().is_empty());
            return self.pairs(&pairs, next);
        }
        self.fail(Failure::Arguments(pattern, of));
        self.chain(&items, &mut list, Place { is_direct: true, is_last: true }, &mut |this, list| match list.left() {
            0 => next(this),
            _ => this.fail(Failure::Arguments(pattern, of)),
        });
    }

    fn pairs(&mut self, pairs: &[(&'e Pattern, S::Term)], next: Next<'_, Self>) {
        let [(item, arg), rest @ ..] = pairs else { return next(self) };
        self.one(item, *arg, &mut |this| this.pairs(rest, next));
    }

    fn chain(
        &mut self,
        items: &[&'e Pattern],
        list: &mut List<S::Term>,
        place: Place,
        next: NextItem<'_, Self, S::Term>,
    ) {
        let [item, rest @ ..] = items else { return next(self, list) };
        let own = Place { is_last: place.is_last && rest.is_empty(), ..place };
        with_stack(|| self.take(item, list, own, &mut |this, list| this.chain(rest, list, place, next)));
    }

    fn take(&mut self, item: &'e Pattern, list: &mut List<S::Term>, place: Place, next: NextItem<'_, Self, S::Term>) {
        let (start, inner) = (list.taken.len(), Place { is_direct: false, ..place });
        if let Shape::Optional(_, _, default) = &item.shape {
            let default = Evaluator { hooks: self.hooks, values: &[] }.value(&mut self.cx.scope, default);
            self.bind(item, default.unwrap_or(Value::ABSENT), &mut |this| next(this, list));
        }
        match &item.shape {
            Shape::Group(items) => self.chain(&items.iter().collect::<SmallVec<[_; 8]>>(), list, inner, next),
            Shape::Alt(options) if !item.takes_one() || list.is_whole => {
                options.iter().for_each(|option| self.take(option, list, inner, next))
            }
            Shape::Bind(_, named) => self.take(named, list, inner, &mut |this, list| {
                let value = this.taken(list, start, !named.takes_one());
                this.bind(item, value, &mut |this| next(this, list));
            }),
            Shape::Repeat(body, least, most) => self.repeat(body, (*least, *most), list, place.is_last, next),
            _ if item.is_plain() && place.is_direct => {
                let most = if list.is_associative { UNBOUNDED } else { 1 };
                self.take_any(list, (1, most), place.is_last, &mut |this, list| {
                    let value = this.taken(list, start, false);
                    this.progress += 1;
                    this.bind(item, value, &mut |this| next(this, list));
                    this.progress -= 1;
                });
            }
            shape if list.is_whole && !matches!(shape, Shape::Apply(..)) => {}
            _ => self.take_any(list, (1, 1), place.is_last, &mut |this, list| {
                let arg = this.arg(list, list.taken[start]);
                this.one(item, arg, &mut |this| next(this, list));
            }),
        }
    }

    fn repeat(
        &mut self,
        body: &'e Pattern,
        (least, most): (usize, usize),
        list: &mut List<S::Term>,
        is_last: bool,
        next: NextItem<'_, Self, S::Term>,
    ) {
        if body.shape == Shape::Wild(None, None) {
            return self.take_any(list, (least, if list.is_whole { 0 } else { most }), is_last, next);
        }
        if least == 0 {
            next(self, list);
        }
        let (start, place) = (list.taken.len(), Place { is_direct: false, is_last: false });
        with_stack(|| {
            self.take(body, list, place, &mut |this, list| match most {
                _ if list.is_whole && list.taken.len() > start => {}
                1 => next(this, list),
                _ => this.repeat(body, (0, most), list, is_last, next),
            });
        });
    }

    /// Takes any `least` to `most` arguments that the list's order allows.
    fn take_any(
        &mut self,
        list: &mut List<S::Term>,
        (least, most): (usize, usize),
        is_last: bool,
        next: NextItem<'_, Self, S::Term>,
    ) {
        let (start, left) = (list.taken.len(), list.left());
        for count in least.max(if is_last { left } else { 0 })..=most.min(left) {
            if !self.cx.scope.spend(count / 8) || !self.goes_on() {
                return;
            } else if list.is_unordered && count < left {
                self.choose(list, count, 0, next);
                continue;
            }
            let free = if list.is_unordered { 0..list.is_taken.len() } else { start..start + count };
            for position in free {
                if !list.is_taken[position] {
                    list.push(position);
                }
            }
            next(self, list);
            list.truncate(start);
        }
    }

    /// Takes `count` more arguments at or after `from`, and of equal ones the first that is left.
    fn choose(&mut self, list: &mut List<S::Term>, count: usize, from: usize, next: NextItem<'_, Self, S::Term>) {
        if count == 0 {
            return next(self, list);
        }
        let (terms, start) = (self.cx.terms(), list.taken.len());
        for position in from..(list.is_taken.len() + 1).saturating_sub(count) {
            let is_twin =
                |other: usize| !list.is_taken[other] && terms.equal(self.arg(list, other), self.arg(list, position));
            let earliest = if S::SORTED { position.saturating_sub(1) } else { 0 };
            if list.is_taken[position] || (earliest..position).any(is_twin) {
                continue;
            } else if !self.goes_on() {
                return;
            }
            list.push(position);
            if count == 1 {
                next(self, list)
            } else {
                with_stack(|| self.choose(list, count - 1, position + 1, next))
            }
            list.truncate(start);
        }
    }

    fn arg(&self, list: &List<S::Term>, position: usize) -> S::Term {
        if list.is_only { list.of } else { self.cx.terms().arg(list.of, position) }
    }

    /// What has been taken since `start`, as a sequence or as a term.
    fn taken(&mut self, list: &List<S::Term>, start: usize, is_sequence: bool) -> Value<S::Term> {
        let (of, end) = (list.of, list.taken.len());
        match list.taken[start..] {
            [] => Value::EMPTY,
            [only] if is_sequence => Value::one(self.arg(list, only)),
            [only] => Value::of(self.arg(list, only)),
            _ if list.is_unordered => {
                let mut is_member = list.is_taken.clone();
                list.taken[..start].iter().for_each(|&earlier| is_member[earlier] = false);
                let mut members = is_member.into_iter();
                let bag = self.cx.select(of, |_, _| members.next() == Some(true));
                if is_sequence { Value::subset(of, bag) } else { self.cx.subset_term(of, bag) }
            }
            _ if is_sequence => Value::slice(of, start, end),
            _ => self.cx.slice_term(of, start, end),
        }
    }
}
