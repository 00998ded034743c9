//! Checks that an argument list can have as many arguments as its head takes.
//!
//! The least and the most that a list takes settle nearly every case, but a pattern can skip numbers in between.
//! `pair(_, (_, _)*)` takes 1, 3, 5 or more arguments, and so never the 2 of `pair`. For a fixed arity, the set of all
//! possible lengths is therefore worked out from left to right. After each item, the set holds exactly the numbers of
//! arguments that the items so far can take: here `{0}` at first, `{1}` after `_`, and then `{1, 3, 5, ...}`.

use super::Checker;
use crate::model::pattern::{Pattern, Shape, Width};
use crate::syntax::diagnostic::{Span, counted};
use crate::syntax::parse::Name;
use matcher_rt::Head;

impl Checker<'_> {
    /// Checks a call of a built-in or of one of the user's predicates or functions.
    pub(super) fn check_call_arity(&mut self, name: &Name, arity: usize, given: usize) {
        if given != arity {
            self.error(&name.span, format!("`{}` takes {}, but has {given}", name.text, counted(arity, "argument")));
        }
    }

    /// Checks the argument list of an application in a pattern.
    pub(super) fn check_pattern_arity(&mut self, head: Head, span: &Span, items: &[Pattern]) {
        let is_associative = self.set.signature.laws(head).associative;
        let width = items.iter().map(|item| item.width(is_associative)).sum();
        self.check_arity(head, span, width, |arity| LengthSet::ZERO.after_all(items).may_contain(arity));
    }

    /// Checks the argument list of an application in an expression, which can have any length within `width`.
    pub(super) fn check_expression_arity(&mut self, head: Head, span: &Span, width: Width) {
        self.check_arity(head, span, width, |_| true);
    }

    /// `can_take_exactly` is asked only about a fixed arity that lies within `width`.
    fn check_arity(&mut self, head: Head, span: &Span, width: Width, can_take_exactly: impl Fn(usize) -> bool) {
        // An operation has either a fixed arity, which is both its least and its most, or no most at all.
        let operation = &self.set.signature.operations()[head.0 as usize];
        let min_arity = operation.min_arity;
        let fixed_arity = operation.max_arity;
        if width.most >= min_arity && fixed_arity.is_none_or(|arity| width.least <= arity && can_take_exactly(arity)) {
            return;
        }
        let given = if width.is_fixed() {
            format!("has {}", width.least)
        } else if width.most < min_arity {
            format!("has at most {}", width.most)
        } else if width.least > min_arity {
            format!("has at least {}", width.least)
        } else {
            "never has that many".into()
        };
        let qualifier = if fixed_arity.is_some() { "" } else { "at least " };
        let wanted = counted(min_arity, "argument");
        self.error(span, format!("`{}` takes {qualifier}{wanted}, but this list {given}", operation.name));
    }
}

/// A set of numbers of arguments, in which bit `n` stands for `n`. Numbers from `LIMIT` on are not tracked.
#[derive(Clone, Copy)]
struct LengthSet(u128);

impl LengthSet {
    const LIMIT: usize = u128::BITS as usize;
    const EMPTY: Self = Self(0);
    /// The set that holds only zero, which is the length of a list before its first item.
    const ZERO: Self = Self(1);

    /// A length that is not tracked counts as possible, so that no valid pattern is refused.
    fn may_contain(self, length: usize) -> bool {
        length >= Self::LIMIT || (self.0 >> length) & 1 == 1
    }

    fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Each length, increased by `count`.
    fn plus(self, count: usize) -> Self {
        Self(self.0 << count)
    }

    /// Every sum of one of these lengths and one of `other`.
    fn plus_any(self, other: Self) -> Self {
        let counts = (0..Self::LIMIT).filter(|&count| other.may_contain(count));
        counts.map(|count| self.plus(count)).fold(Self::EMPTY, Self::union)
    }

    /// The lengths that a list of one of these lengths can have once `items` have taken their arguments.
    fn after_all(self, items: &[Pattern]) -> Self {
        items.iter().fold(self, Self::after)
    }

    fn after(self, item: &Pattern) -> Self {
        match &item.shape {
            Shape::Optional(..) => self.union(self.plus(1)),
            Shape::Bind(..) | Shape::Group(_) => self.after_all(item.children()),
            Shape::Alt(alternatives) => {
                alternatives.iter().map(|alternative| self.after(alternative)).fold(Self::EMPTY, Self::union)
            }
            Shape::Repeat(body, least, most) => {
                let body_lengths = Self::ZERO.after(body);
                let mut at_least_once = self.plus_any(body_lengths);
                // More repetitions than the limit can only add lengths that are not tracked.
                for _ in 1..(*most).min(Self::LIMIT) {
                    at_least_once = at_least_once.union(at_least_once.plus_any(body_lengths));
                }
                if *least == 0 { self.union(at_least_once) } else { at_least_once }
            }
            _ => self.plus(1),
        }
    }
}
