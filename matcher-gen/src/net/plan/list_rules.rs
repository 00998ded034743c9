//! Plans the key tables with which a rewrite edits a long commutative list in place.
//!
//! The runtime's `rewrite/long_lists.rs` explains how they are used. A key table is an operand's own pattern, in which only
//! the variables that it shares with the rule's other operand have names.

use super::Plan;
use crate::model::analysis::may_have_many_matches;
use crate::model::lists::{LocalRule, is_single};
use crate::model::pattern::{Pattern, Shape, Vars};
use crate::model::set::{Entry, VariableKind};
use crate::model::tops::Tops;
use matcher_rt::Head;
use matcher_rt::internal::LONG_LIST;
use matcher_rt::v1::{Keys, ListRule};
use std::collections::{BTreeMap, BTreeSet};

impl Plan<'_> {
    /// For each head that some rule edits, all the rules that can match a long list of it.
    pub(super) fn plan_list_rules(&mut self) -> BTreeMap<Head, Vec<ListRule>> {
        let set = self.set;
        let rules = || (0..).zip(&set.entries).filter(|(_, entry)| entry.replacement.is_some());
        let edits: BTreeMap<u32, _> = rules()
            .filter_map(|(rule, entry)| Some((rule, LocalRule::new(entry, &set.signature)?)))
            .filter(|(_, local)| local.is_edit && (1..=2).contains(&local.singles.len()))
            .collect();
        let heads: BTreeSet<_> = edits.values().map(|edit| edit.head).collect();

        let mut list_rules = BTreeMap::<_, Vec<_>>::new();
        for (rule, entry) in rules() {
            let tops = Tops::of(&entry.pattern, &set.signature);
            for &head in heads.iter().filter(|&&head| tops.contains(head)) {
                let list_rule = match edits.get(&rule).filter(|edit| edit.head == head) {
                    Some(edit) => Some(self.edit_rule(rule, entry, &edit.singles)),
                    None => self.whole_rule(rule, entry, head),
                };
                list_rules.entry(head).or_default().extend(list_rule);
            }
        }
        list_rules
    }

    fn edit_rule(&mut self, rule: u32, entry: &Entry, singles: &[Pattern]) -> ListRule {
        let [first, second] = singles else {
            return ListRule::Single(rule, self.keys(entry, &singles[0], &Vars::new()));
        };
        let mut shared = &first.always_bound() & &second.always_bound();
        shared.retain(|&var| entry.variables[var].kind != VariableKind::Context);
        if singles.iter().any(|single| self.has_many_keys(single, &shared)) {
            shared.clear();
        }
        ListRule::Pair(rule, self.keys(entry, first, &shared), self.keys(entry, second, &shared))
    }

    /// A rule that is no edit, unless it cannot match a long list.
    fn whole_rule(&mut self, rule: u32, entry: &Entry, head: Head) -> Option<ListRule> {
        let (pattern, signature) = (&entry.pattern, &self.set.signature);
        let is_list = matches!(pattern.shape, Shape::Apply(own, _) if own == head);
        if !is_list || Tops::taken_whole(pattern, signature).contains(head) {
            return Some(ListRule::Whole(rule, Keys::ANY));
        }
        if pattern.list_width(signature).most <= LONG_LIST {
            return None;
        }
        let is_selective = |item: &&Pattern| !Tops::of(item, signature).has_all_heads;
        let mut singles = pattern.children().iter().filter(|item| is_single(item, pattern.is_associative(signature)));
        let keys = singles.find(is_selective).map_or(Keys::ANY, |single| self.keys(entry, single, &Vars::new()));
        Some(ListRule::Whole(rule, keys))
    }

    fn has_many_keys(&self, single: &Pattern, key: &Vars) -> bool {
        may_have_many_matches(&single.renamed(&mut |var| key.contains(&var).then_some(var)), &self.set.signature, None)
    }

    /// The table that gives the values of the variables in `key` for each operand that fits a single item.
    fn keys(&mut self, entry: &Entry, single: &Pattern, key: &Vars) -> Keys {
        let pattern = single.renamed(&mut |var| key.contains(&var).then_some(var));
        if self.has_many_keys(single, key) {
            return Keys::ANY;
        }
        let kinds: Vec<_> = entry.variables.iter().map(|variable| variable.kind).collect();
        let (table, vars) = self.key_table(&pattern, &kinds, None);
        Keys(table as u32, vars.len())
    }
}
