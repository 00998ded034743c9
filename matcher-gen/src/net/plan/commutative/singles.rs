//! Takes an item of a commutative list that matches one argument, which has to be searched for.
//!
//! | If | The search |
//! |---|---|
//! | Only one argument is left | takes that |
//! | A scan could cost quadratic time | looks the candidates up in an index |
//! | Other patterns hold the same subpattern | reads the matches from a table |
//! | Otherwise | tries each argument |

use super::ranking::ItemRank;
use super::{CommutativeList, PendingItem, wildcard_var};
use crate::model::analysis::is_determined;
use crate::model::pattern::{Pattern, Vars};
use crate::net::plan::deferred::DeferredSearch;
use crate::net::plan::items::Item;
use crate::net::plan::lookups::KeyedIndex;
use crate::net::plan::lowering::Lowering;
use crate::net::plan::pool::ValueId;
use crate::net::{NodeKind, Op, RegisterType};

impl Lowering<'_, '_> {
    /// Finds an argument for a single item, and gives the bag that is left. It may add to the `postponed` searches.
    pub(super) fn take_single(
        &mut self,
        pending: &PendingItem,
        list: &mut CommutativeList,
        postponed: &mut Vec<DeferredSearch>,
    ) -> ValueId {
        let pattern = &pending.item.pattern;
        let is_one_argument_left = list.is_size_tested && list.takes_no_more();
        if !is_one_argument_left && !is_determined(pattern) {
            self.ambiguous_choices += 1;
        }
        let index = if is_one_argument_left { None } else { self.index_for(pending, list) };
        list.latest_searched = list.latest_searched.max(Some(pending.written));

        let position = if let Some(index) = index {
            self.look_up(index, list)
        } else {
            let eligible = pending.candidates.map_or(list.bag, |candidates| self.op(Op::Meet, &[list.bag, candidates]));
            if self.is_worth_a_table(pattern) {
                // A table has matched the argument already.
                let position = self.match_arguments_by_table(pattern, list.application, eligible);
                return self.op(Op::Without, &[list.bag, position]);
            }
            self.pick(pattern, eligible, list, is_one_argument_left)
        };
        self.match_argument(pattern, position, list, postponed);
        self.op(Op::Without, &[list.bag, position])
    }

    /// Matches the argument at `position`. A costly search in it is postponed if a later item can narrow it.
    fn match_argument(
        &mut self,
        pattern: &Pattern,
        position: ValueId,
        list: &CommutativeList,
        postponed: &mut Vec<DeferredSearch>,
    ) {
        let arg = self.op(Op::Arg, &[list.application, position]);
        let later_patterns = list.items.iter().map(|later| &later.item.pattern);
        if !postponed.is_empty() || self.shares_a_costly_search(pattern, later_patterns) {
            postponed.extend(self.match_and_postpone(pattern, arg));
        } else {
            self.match_fully(pattern, arg);
        }
    }

    /// Adds the loop over the arguments that the index has under the key, and gives the position.
    fn look_up(&mut self, KeyedIndex { index, key }: KeyedIndex, list: &CommutativeList) -> ValueId {
        let args = [vec![list.application, list.bag], key].concat();
        let [position] = self.add_step(NodeKind::LookupPick(index), &args, [RegisterType::Number]);
        position
    }

    /// The index through which to find a single item's arguments, if a scan for each trip of an outer loop could cost
    /// quadratic time: because the item has a key, or because it may be rarer than one that was moved ahead of it.
    fn index_for(&mut self, pending: &PendingItem, list: &CommutativeList) -> Option<KeyedIndex> {
        let pattern = &pending.item.pattern;
        let key_vars = self.key_vars(pattern);
        // The edges of a table are already only the arguments that match.
        let was_overtaken = list.latest_searched > Some(pending.written)
            && self.rank(&pending.item) == ItemRank::Subpattern
            && !self.is_worth_a_table(pattern);
        if !list.is_open || (!was_overtaken && key_vars.is_empty()) {
            return None;
        }
        let keyed = self.index_by(&key_vars, pattern, list.application);
        if keyed.is_some() || key_vars.is_empty() || self.is_worth_a_table(pattern) {
            return keyed;
        }
        // An argument may have too many keys, as for `Or(?x, _+)`. Most arguments still fail on their head alone.
        self.index_by(&Vars::new(), &self.head_test(pattern)?, list.application)
    }

    /// Adds the loop over the `eligible` arguments, unless only one is left, and gives the position.
    fn pick(&mut self, pattern: &Pattern, eligible: ValueId, list: &CommutativeList, is_one_left: bool) -> ValueId {
        if is_one_left {
            return self.op(Op::Lowest, &[list.bag]);
        }
        let eligible = self.with_enough_copies(pattern, eligible, list);
        let [position] = self.add_step(NodeKind::Pick, &[list.application, eligible], [RegisterType::Number]);
        position
    }

    /// Narrows `eligible` for a variable that recurs in the list. In `C(?x, ?x, _*)`, it must occur at least twice.
    fn with_enough_copies(&mut self, pattern: &Pattern, eligible: ValueId, list: &CommutativeList) -> ValueId {
        let Some(var) = wildcard_var(pattern) else { return eligible };
        let is_copy = |item: &Item| item.is_single() && wildcard_var(&item.pattern) == Some(var);
        let copies = 1 + list.items.iter().filter(|pending| is_copy(&pending.item)).count();
        if copies > 1 { self.op(Op::Repeated(copies), &[list.application, eligible]) } else { eligible }
    }
}
