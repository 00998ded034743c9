//! Joins the items of a long list through an index, in place of nested scans.
//!
//! An item's *key* is those of its variables that an earlier loop has bound. `C(g(?k), h(?k, ?v), _*)` becomes:
//!
//! ```text
//! table 0     ...  the steps for h(?k, _), with a row for k
//!
//! Pick        i in All(t)
//! If          ...  t[i] is g(_)
//! LookupPick  j in All(t) - i, where table 0 has the key t[i][0]
//! If          ...  t[j] is h(t[i][0], _)
//! ```
//!
//! The item that starts a join decides its cost, and only the subject tells which has the fewest candidates. So from
//! three joined items on, there is an alternative that starts with each, and a long list is counted to choose one.
//!
//! Invariant: a lookup only leaves out arguments that the item would refuse, and the item is still matched in full.

use super::choices::Ambiguity;
use super::commutative::CommutativeList;
use super::lowering::Lowering;
use super::pool::ValueId;
use crate::model::analysis::may_have_many_matches;
use crate::model::pattern::{Pattern, Shape, UNBOUNDED, Var, Vars, Width};
use crate::model::set::VariableKind;
use crate::net::{Case, Index, Op};
use matcher_rt::v1::{ListPlace, SHORT_LIST};

/// Two items are joined in linear time whichever starts. From this many on, the start matters.
const ITEMS_WORTH_CHOOSING_A_START: usize = 3;
/// Each start repeats the steps of all the joined items, so with more than this many there is only one.
const MOST_ITEMS_WITH_STARTS: usize = 6;

/// An index, with the key to look up in it.
pub struct KeyedIndex {
    pub index: Index,
    pub key: Vec<ValueId>,
}

impl Lowering<'_, '_> {
    /// The variables that every match of the pattern binds, and whose values are known and change with some loop.
    pub fn key_vars(&self, pattern: &Pattern) -> Vars {
        let is_key = |var: &Var| {
            let varies = self.required_value(*var).is_some_and(|value| !self.plan.pool.is_invariant(value));
            varies && self.variable_kinds[*var] != VariableKind::Context
        };
        pattern.always_bound().into_iter().filter(is_key).collect()
    }

    /// The index of the arguments that match a single item, by the values of `key_vars`.
    ///
    /// There is none if an argument could have very many keys, or while looking ahead, which must stay small.
    pub fn index_by(&mut self, key_vars: &Vars, pattern: &Pattern, application: ValueId) -> Option<KeyedIndex> {
        let key_pattern = pattern.renamed(&mut |var| key_vars.contains(&var).then_some(var));
        if self.lookahead_depth > 0 || may_have_many_matches(&key_pattern, self.signature, None) {
            return None;
        }
        let is_fixed = !self.is_table && self.plan.pool.is_invariant(application);
        let (table, vars) = self.plan.key_table(&key_pattern, &self.variable_kinds, is_fixed.then_some(application));
        let values: Vec<_> = vars.iter().filter_map(|&var| self.required_value(var)).collect();
        let key: Vec<_> = values.into_iter().map(|value| self.lift(value)).collect();
        let place = if is_fixed { ListPlace::Fixed } else { ListPlace::Varying };
        Some(KeyedIndex { index: Index { table, place, key_len: key.len() }, key })
    }

    /// A pattern that asks for no more than the head of this one, if that must be there.
    pub fn head_test(&self, pattern: &Pattern) -> Option<Pattern> {
        let Shape::Apply(head, _) = pattern.shape else { return None };
        let anything = Pattern::from(Shape::Wild(None, None));
        // Two single items keep one-identity from giving the test a second reading.
        let least = pattern.list_width(self.signature).least.min(2);
        let mut items = vec![Pattern::from(Shape::Alt(vec![anything.clone()])); least];
        items.push(Shape::Repeat(anything.into(), 0, UNBOUNDED).into());
        Some(Pattern::from(Shape::Apply(head, items))).filter(|test| !test.has_second_reading(self.signature))
    }

    /// Takes the subpatterns among `items` that share variables, starting with the one that has the fewest candidates.
    ///
    /// `items` are indices into the list. It tells whether there were enough of them for that, and else does nothing.
    pub fn take_joined_items(&mut self, items: &[usize], list: &mut CommutativeList) -> bool {
        let joined = self.joined_items(items, list);
        let is_worthwhile = (ITEMS_WORTH_CHOOSING_A_START..=MOST_ITEMS_WITH_STARTS).contains(&joined.len());
        if !is_worthwhile || self.lookahead_depth > 0 || self.duplication_depth > 0 {
            return false;
        }
        let start = self.rarest_item(&joined, list);
        let mut part = list.clone();
        part.items = joined.iter().map(|&index| list.items[index].clone()).collect();
        self.duplication_depth += 1;
        let bag = self.alternatives_with_cursor(joined.len(), Ambiguity::Impossible, |this, first| {
            this.test(Op::Is(Case::Number(first)), &[start]);
            Some(this.take_singles_starting_with(first, part.clone()))
        });
        self.duplication_depth -= 1;
        list.bag = bag.unwrap_or(list.bag);
        for &index in joined.iter().rev() {
            list.items.remove(index);
        }
        true
    }

    /// Those of `items` that share a variable with another, if that is not yet bound.
    fn joined_items(&self, items: &[usize], list: &CommutativeList) -> Vec<usize> {
        let unbound_vars = |&index: &usize| {
            let vars = list.items[index].item.pattern.always_bound().into_iter();
            vars.filter(|&var| self.bound(Some(var)).is_none()).collect::<Vars>()
        };
        let vars: Vec<_> = items.iter().map(unbound_vars).collect();
        let is_joined =
            |&own: &usize| (0..vars.len()).any(|other| other != own && !vars[own].is_disjoint(&vars[other]));
        (0..items.len()).filter(is_joined).map(|own| items[own]).collect()
    }

    /// The number that says which of `items` the fewest arguments match. For a short list it is 0, with no counting.
    fn rarest_item(&mut self, items: &[usize], list: &CommutativeList) -> ValueId {
        let arity = self.op(Op::Arity, &[list.application]);
        let rarest = self.alternatives_with_cursor(2, Ambiguity::Impossible, |this, branch| {
            if branch == 0 {
                this.test_count(arity, Width { least: 0, most: SHORT_LIST });
                return Some(this.number(0));
            }
            let short = this.number(SHORT_LIST);
            this.test(Op::Less, &[short, arity]);
            let select = |&index: &usize| this.select_arguments(list.application, &list.items[index].item.pattern);
            let candidates: Vec<_> = items.iter().map(select).collect();
            Some(this.op(Op::Smallest, &candidates))
        });
        rarest.expect("both branches give a number")
    }
}
