//! Orders the searches within one pattern: the cheapest goes first, since what it binds can make the others cheaper.
//!
//! In `f(C(?xs*, ?ys*), g(?xs*, a, _*))`, the commutative list alone would try every subset of its arguments. The
//! ordered list needs only one loop, so it goes first, and then the commutative list needs none:
//!
//! ```text
//! ...     the tests of the three heads, and of the arity of f
//! Range   i in 0..Arity(t[1])
//! If      Tag(t[1][i]) is a
//! Remove  rest = All(t[0]) without the elements of Slice(t[1], 0, i)
//! Found   xs = Slice(t[1], 0, i), ys = Subset(t[0], rest)
//! ```
//!
//! Invariant: a search is lowered before the end of the branch, or of the `with_own_searches`, that deferred it.

use super::choices::Goal;
use super::items::Item;
use super::lowering::Lowering;
use super::ordered::ArgRange;
use super::overlap::{Target, WaitingItem};
use super::pool::ValueId;
use crate::model::analysis::may_have_many_matches;
use crate::model::pattern::Pattern;
use crate::syntax::limits::with_stack;

/// A loop over subsets is taken to cost as much as this many nested loops over positions.
const SUBSET_LOOP_COST: usize = 8;
/// Only this many searches are compared at a time, so that planning a long pattern does not take quadratic time.
const SEARCHES_COMPARED: usize = 64;

/// A part of a pattern that needs a search, and waits for its turn.
pub enum DeferredSearch {
    /// A pattern that has a choice or a negation at its top, or that is matched through a table.
    Term { pattern: Pattern, term: ValueId },
    /// All the arguments of a commutative application. Its head and arity have been tested.
    Commutative { items: Vec<Item>, application: ValueId },
    /// The same for two single items, which can be matched in two orders.
    Pair { items: Vec<Item>, application: ValueId, positions: [usize; 2] },
    /// All the arguments of an application in which two may be exchanged.
    Exchange { items: Vec<Item>, application: ValueId },
    /// The middle of an ordered list, between the items whose positions are fixed.
    Ordered { items: Vec<Item>, range: ArgRange },
}

impl DeferredSearch {
    pub fn patterns(&self) -> Vec<&Pattern> {
        match self {
            Self::Term { pattern, .. } => vec![pattern],
            Self::Commutative { items, .. }
            | Self::Pair { items, .. }
            | Self::Exchange { items, .. }
            | Self::Ordered { items, .. } => items.iter().map(|item| &item.pattern).collect(),
        }
    }

    /// Its parts, as other searches see them while it waits.
    pub fn waiting_items(&self) -> Vec<WaitingItem> {
        let (items, application) = match self {
            Self::Term { pattern, term } => {
                let item = Item { pattern: pattern.clone(), associative_head: None };
                return vec![WaitingItem { item, target: Target::Term(*term) }];
            }
            Self::Commutative { items, application }
            | Self::Pair { items, application, .. }
            | Self::Exchange { items, application } => (items, *application),
            Self::Ordered { items, range } => (items, range.arguments.application),
        };
        let target = Target::Arguments { application, bag: None };
        items.iter().map(|item| WaitingItem { item: item.clone(), target }).collect()
    }
}

/// An estimate by which searches are ordered, field by field.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SearchCost {
    /// False only for a cheap yes/no question. That goes first, since it never multiplies the work after it.
    binds_or_is_costly: bool,
    /// Roughly how deep its loops nest.
    loop_depth: usize,
}

impl Lowering<'_, '_> {
    /// Runs `lower`, and then lowers the searches that it deferred. Those that were deferred earlier keep waiting.
    pub fn with_own_searches(&mut self, lower: impl FnOnce(&mut Self)) {
        let outer_searches = std::mem::take(&mut self.deferred);
        with_stack(|| {
            lower(self);
            self.lower_deferred();
        });
        self.deferred = outer_searches;
    }

    /// Lowers all the deferred searches. Costs are estimated anew after each, because they depend on what is bound.
    pub fn lower_deferred(&mut self) {
        let mut searches = std::mem::take(&mut self.deferred);
        let mut visited = self.open_visited_scope();
        while let Some(cheapest) = self.cheapest_search(&searches) {
            let search = searches.remove(cheapest);
            if self.is_question(&search) {
                self.exists(|this| this.lower_search(search, Goal::AnyMatch));
            } else {
                self.skip_visited_states(&mut visited, None);
                self.lower_before(search, &searches[..searches.len().min(SEARCHES_COMPARED)]);
            }
        }
    }

    /// Lowers a search. If it loops over subsets, it is told of the `later` ones, which may narrow those loops.
    fn lower_before(&mut self, search: DeferredSearch, later: &[DeferredSearch]) {
        let mut waiting = Vec::new();
        if self.search_cost(&search).loop_depth > SUBSET_LOOP_COST {
            for other in later {
                self.test_is_covered(other, &search);
                waiting.extend(other.waiting_items());
            }
        }
        self.while_waiting(waiting, |this| this.with_own_searches(|this| this.lower_search(search, Goal::AllMatches)));
    }

    /// Lowers searches that were postponed, if there are any.
    pub fn lower_postponed(&mut self, postponed: &mut Vec<DeferredSearch>) {
        if !postponed.is_empty() {
            self.with_own_searches(|this| this.deferred.append(postponed));
        }
    }

    /// The index of the search to lower next. Of equally cheap ones, it is the earliest.
    fn cheapest_search(&self, searches: &[DeferredSearch]) -> Option<usize> {
        (0..searches.len()).take(SEARCHES_COMPARED).min_by_key(|&index| self.search_cost(&searches[index]))
    }

    /// Whether the search can bind nothing, so that only its success matters.
    fn is_question(&self, search: &DeferredSearch) -> bool {
        search.patterns().into_iter().all(|pattern| self.binds_nothing(pattern))
    }

    fn search_cost(&self, search: &DeferredSearch) -> SearchCost {
        let own_depth = match search {
            DeferredSearch::Term { .. } => 1,
            DeferredSearch::Pair { items, .. } => usize::from(self.known_item(items).is_none()),
            DeferredSearch::Exchange { items, .. } => 1 + self.variadic_loops(items),
            DeferredSearch::Ordered { items, .. } => self.variadic_loops(items),
            DeferredSearch::Commutative { items, .. } => 1 + SUBSET_LOOP_COST * self.variadic_loops(items),
        };
        let patterns = search.patterns().into_iter();
        let costly_parts = patterns.filter(|pattern| may_have_many_matches(pattern, self.signature, None)).count();
        SearchCost {
            binds_or_is_costly: !self.is_question(search) || own_depth > SUBSET_LOOP_COST,
            loop_depth: own_depth + SUBSET_LOOP_COST * costly_parts,
        }
    }

    /// How many of the items need a loop to find their width. The last one of unknown width just takes what is left.
    fn variadic_loops(&self, items: &[Item]) -> usize {
        let has_unknown_width = |item: &&Item| !item.width().is_fixed() && self.bound(item.pattern.var()).is_none();
        items.iter().filter(has_unknown_width).count().saturating_sub(1)
    }

    fn lower_search(&mut self, search: DeferredSearch, goal: Goal) {
        match search {
            DeferredSearch::Commutative { items, application } => self.match_commutative_list(items, application, goal),
            DeferredSearch::Pair { items, application, positions } => self.match_pair(items, application, positions),
            DeferredSearch::Exchange { items, application } => self.match_in_each_order(items, application),
            DeferredSearch::Ordered { items, range } => self.match_ordered_middle(&items, range, goal),
            DeferredSearch::Term { pattern, term } => {
                if self.uses_table_at(&pattern, term) {
                    self.match_term_by_table(&pattern, term);
                } else {
                    self.match_top(&pattern, term);
                }
            }
        }
    }
}
