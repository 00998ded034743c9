//! Narrows a loop over subsets by the other occurrences of its variable, which have yet to be matched.
//!
//! Whatever `?x` takes from one commutative list, it must find again elsewhere. While a part of the pattern is lowered,
//! the parts that *wait* for their turn are known, with the terms that they will be matched against. For
//! `f(C(?x*, ?a*), C(?x*, ?b*))` that gives:
//!
//! ```text
//! Split   taken, left from All(t[0]), out of Overlap(t[0], t[1])
//! Remove  rest = All(t[1]) without the elements of Subset(t[0], taken)
//! ```
//!
//! In `C(C(?x*, ?a*), C(?x*, ?b*), _*)` the second term is not known until its argument has been picked. So the search
//! inside the first item is *postponed*: both arguments are picked, and only then is either one divided.
//!
//! Invariant: only occurrences that every match has are used, so narrowing loses no match.

use super::deferred::DeferredSearch;
use super::items::{Item, Variadic, VariadicKind};
use super::lowering::Lowering;
use super::pool::ValueId;
use crate::model::analysis::may_have_many_matches;
use crate::model::expression::Expression;
use crate::model::pattern::{Atom, Pattern, Shape, Var};
use crate::net::{Case, Op};
use matcher_rt::Head;
use matcher_rt::v1::tag;

/// An item that will be matched later.
#[derive(Clone)]
pub struct WaitingItem {
    pub item: Item,
    pub target: Target,
}

/// What a waiting item will be matched against.
#[derive(Clone, Copy)]
pub enum Target {
    Term(ValueId),
    /// Some of the arguments of the application. If they are not all eligible, the bag has those that are.
    Arguments {
        application: ValueId,
        bag: Option<ValueId>,
    },
}

/// Where a variable occurs in a waiting item.
struct Occurrence {
    /// How many applications are around it.
    depth: usize,
    /// The associative head of which it can take several operands.
    operands_of: Option<Head>,
    default: Option<Atom>,
}

impl Lowering<'_, '_> {
    /// Runs `lower` with more items waiting.
    pub fn while_waiting<R>(&mut self, items: Vec<WaitingItem>, lower: impl FnOnce(&mut Self) -> R) -> R {
        let outer_count = self.waiting.len();
        self.waiting.extend(items);
        let result = lower(self);
        self.waiting.truncate(outer_count);
        result
    }

    /// Whether the pattern may loop over subsets or the like for a variable that one of the `others` has too.
    pub fn shares_a_costly_search<'i>(&self, pattern: &Pattern, others: impl Iterator<Item = &'i Pattern>) -> bool {
        if !may_have_many_matches(pattern, self.signature, self.table_input(pattern)) {
            return false;
        }
        let own_vars = pattern.always_bound();
        others.flat_map(Pattern::always_bound).any(|var| own_vars.contains(&var) && self.bound(Some(var)).is_none())
    }

    /// Whether the item's argument should be picked before the `postponed` searches run, since it can narrow them.
    pub fn continues_postponed(&self, item: &Item, postponed: &[DeferredSearch]) -> bool {
        let own_vars = item.pattern.always_bound();
        let mut postponed_vars = postponed.iter().flat_map(DeferredSearch::patterns).flat_map(Pattern::always_bound);
        item.is_single()
            && may_have_many_matches(&item.pattern, self.signature, self.table_input(&item.pattern))
            && postponed_vars.any(|var| own_vars.contains(&var) && self.bound(Some(var)).is_none())
    }

    /// Adds the tests of the pattern that need no choice, and gives its searches.
    pub fn match_and_postpone(&mut self, pattern: &Pattern, term: ValueId) -> Vec<DeferredSearch> {
        let outer_searches = std::mem::take(&mut self.deferred);
        self.match_or_defer(pattern, term);
        std::mem::replace(&mut self.deferred, outer_searches)
    }

    /// Whether a waiting item has the variable.
    pub fn is_awaited(&self, var: Var) -> bool {
        self.waiting.iter().any(|waiting| self.occurrence(var, &waiting.item).is_some())
    }

    /// For each waiting item with the variable, the arguments of `application` that it lets the variable take.
    pub fn overlaps(&mut self, variadic: &Variadic, application: ValueId) -> Vec<ValueId> {
        let Some(var) = variadic.var else { return Vec::new() };
        let with_occurrence = |waiting: &WaitingItem| Some((waiting.target, self.occurrence(var, &waiting.item)?));
        let occurrences: Vec<_> = self.waiting.iter().filter_map(with_occurrence).collect();
        let overlap = |(target, occurrence)| self.overlap(application, variadic.operands_of, target, occurrence);
        occurrences.into_iter().map(overlap).collect()
    }

    /// The arguments that an occurrence lets a variable take from `application`, where it takes operands of `head`.
    fn overlap(&mut self, application: ValueId, head: Option<Head>, target: Target, occurrence: Occurrence) -> ValueId {
        let (other, bag, mut depth) = match target {
            Target::Term(term) => (term, None, occurrence.depth),
            Target::Arguments { application, bag } => (application, bag, occurrence.depth + 1),
        };
        // Several operands that are taken here form one argument there, unless the same head flattens them.
        if head.is_some() && occurrence.operands_of != head {
            depth += 1;
        }
        let bag = bag.unwrap_or_else(|| self.op(Op::All, &[other]));
        let mut allowed = self.op(Op::Overlap(depth), &[application, other, bag]);
        if let Some(other_head) = occurrence.operands_of.filter(|&other_head| Some(other_head) != head) {
            // Likewise, one argument that is taken here may be several operands there.
            let flattened = self.select_by(application, |this, argument| {
                this.test_key(Op::Tag, argument, Case::Tag(tag::of_head(other_head)));
            });
            allowed = self.op(Op::Join, &[allowed, flattened]);
        }
        if let Some(default) = occurrence.default {
            let defaults = self.select_arguments(application, &Pattern::from(Shape::Atom(default)));
            allowed = self.op(Op::Join, &[allowed, defaults]);
        }
        allowed
    }

    /// An occurrence of the variable that every match of the item has, at a known depth.
    fn occurrence(&self, var: Var, item: &Item) -> Option<Occurrence> {
        let pattern = &item.pattern;
        let operands_of = item.associative_head.filter(|_| pattern.is_plain());
        match &pattern.shape {
            Shape::Wild(Some(own), _) | Shape::Bind(own, _) if *own == var => {
                Some(Occurrence { depth: 0, operands_of, default: None })
            }
            Shape::Optional(Some(own), _, Expression::Atom(default)) if *own == var => {
                Some(Occurrence { depth: 0, operands_of, default: Some(default.clone()) })
            }
            Shape::Bind(_, inner) => Item::nested(inner).iter().find_map(|member| self.occurrence(var, member)),
            Shape::Apply(..) | Shape::AnyHead(..) => {
                let items = Item::flatten_groups(Item::arguments(pattern, self.signature));
                let inner = items.iter().find_map(|item| self.occurrence(var, item))?;
                Some(Occurrence { depth: inner.depth + 1, ..inner })
            }
            _ => None,
        }
    }

    /// Tests that a waiting commutative list of nothing but shared variables can get rid of all its arguments.
    ///
    /// In `f(C(?x*, ?y*), C(?x*, ?y*))`, an argument that only the second list has would else be found out once for
    /// each way to divide the first. `first` is the search that is about to be lowered.
    pub fn test_is_covered(&mut self, waiting: &DeferredSearch, first: &DeferredSearch) {
        let (
            DeferredSearch::Commutative { items, application },
            DeferredSearch::Commutative { items: first_items, application: first_application },
        ) = (waiting, first)
        else {
            return;
        };
        let variadics: Option<Vec<_>> = items.iter().map(|item| self.as_variadic(item)).collect();
        let Some(variadics) = variadics else { return };
        let all = self.op(Op::All, &[*application]);

        let count_in = |list: &[Item], item: &Item| list.iter().filter(|&other| other == item).count();
        let takes_the_same =
            |variadic: &Variadic| variadic.var.is_some() && !matches!(variadic.kind, VariadicKind::Optional(_));
        let has_same_items = items.len() == first_items.len()
            && items.iter().all(|item| count_in(items, item) == count_in(first_items, item));
        if has_same_items && variadics.iter().all(takes_the_same) {
            let first_all = self.op(Op::All, &[*first_application]);
            let arguments = self.op(Op::Subset, &[*application, all]);
            let first_arguments = self.op(Op::Subset, &[*first_application, first_all]);
            return self.test(Op::Agree, &[arguments, first_arguments]);
        }

        let outer_waiting = std::mem::replace(&mut self.waiting, first.waiting_items());
        if variadics.iter().all(|variadic| variadic.var.is_some_and(|var| self.is_awaited(var))) {
            let mut covered = self.op(Op::NoArgs, &[]);
            for variadic in &variadics {
                let allowed = self.overlaps(variadic, *application)[0];
                covered = self.op(Op::Join, &[covered, allowed]);
            }
            self.test_subset(all, covered);
        }
        self.waiting = outer_waiting;
    }
}
