//! Lowers argument lists whose order does not matter.
//!
//! The *cursor* of such a list is a bag: the set of the positions that no item has taken yet. Each item takes its
//! arguments out of the bag. The item with the fewest choices goes next, in the order of [`ItemRank`]. So
//! `C(?x, g(?y), a, ?rest*)` looks `a` up, then searches for `g(?y)`, then tries each argument for `?x`:
//!
//! ```text
//! If      Tag(t) is C
//! If      3 <= Arity(t)
//! Remove  bag = All(t) without a
//! Pick    i in bag
//! If      Tag(t[i]) is g
//! If      Arity(t[i]) is 1
//! Pick    j in bag - i
//! Found   x = t[j], y = t[i][0], rest = Subset(t, bag - i - j)
//! ```
//!
//! Invariant: of equal arguments, every step takes the earliest that is left. Permuting equal arguments therefore
//! never gives a match twice.
//!
//! Variadic items that are not yet bound are in `subsets.rs`. The tests that end a hopeless search early are in
//! `assignment.rs`.

use super::choices::{Ambiguity, Goal};
use super::deferred::DeferredSearch;
use super::items::{ANY_ARGUMENTS, Item, NO_ARGUMENTS, Variadic, VariadicKind, is_bare_wildcard};
use super::lookups::KeyedIndex;
use super::lowering::Lowering;
use super::overlap::{Target, WaitingItem};
use super::pool::ValueId;
use super::repetition::Repetition;
use crate::model::analysis::{is_determined, may_have_many_matches};
use crate::model::pattern::{Pattern, Shape, UNBOUNDED, Var, Vars, Width};
use crate::net::{NodeKind, Op, RegisterType, Removal};
use crate::syntax::limits::with_stack;
use std::cmp::Reverse;

/// The part of a commutative list that has not been matched yet.
#[derive(Clone)]
pub struct CommutativeList {
    /// The term whose arguments are matched.
    pub application: ValueId,
    /// The positions of the arguments that are left.
    pub bag: ValueId,
    /// The items that are left.
    pub items: Vec<PendingItem>,
    /// What may remain in the bag after them.
    pub leftover: Leftover,
    /// Whether the size of the bag is known to fit the widths of the items and the leftover.
    pub is_size_tested: bool,
    /// Whether the list can have any number of arguments.
    is_open: bool,
    /// The latest place in the pattern's text of an item that has been searched for.
    latest_searched: Option<usize>,
}

impl CommutativeList {
    /// Whether neither the items nor the leftover can take another argument.
    pub fn takes_no_more(&self) -> bool {
        self.leftover.width().most == 0 && self.items.iter().all(|pending| pending.item.width().most == 0)
    }

    /// The items that are left, as they wait to be matched against `bag`.
    fn waiting_items(&self, bag: ValueId) -> Vec<WaitingItem> {
        let target = Target::Arguments { application: self.application, bag: Some(bag) };
        self.items.iter().map(|pending| WaitingItem { item: pending.item.clone(), target }).collect()
    }
}

/// An item that has not taken its arguments yet.
#[derive(Clone)]
pub struct PendingItem {
    pub item: Item,
    /// The arguments that it can match, if a step has selected them.
    pub candidates: Option<ValueId>,
    /// Its place among the items, as they are written.
    written: usize,
}

/// What becomes of the arguments that no item takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leftover {
    /// Anonymous wildcards such as `_` and `_*` take them. Only their number matters, and it must fit this width.
    Wildcards(Width),
    /// Any number may be left, because the items are inside a compound item, and the list around it goes on.
    ForEnclosingList,
}

impl Leftover {
    /// No argument may be left.
    const NOTHING: Self = Self::Wildcards(NO_ARGUMENTS);

    /// How many arguments may be left.
    pub fn width(self) -> Width {
        match self {
            Self::Wildcards(width) => width,
            Self::ForEnclosingList => ANY_ARGUMENTS,
        }
    }
}

/// The order in which items take their arguments. An item's rank can improve when another binds its variables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ItemRank {
    /// An atom or a bound variable, whose arguments are looked up with no loop.
    Known,
    /// A single item that binds something and that few arguments match: `g(?x)`, `?n:Int`.
    Subpattern,
    /// A compound item that binds something and takes a bounded number of arguments: `g(?x)?`.
    BoundedCompound,
    /// A variable that takes any one argument: `?x`.
    Variable,
    /// An item that binds nothing, and so cannot help the others: `g(_)`.
    Anonymous,
    /// A single item that may have very many matches against one argument: `C(?xs*, ?ys*)`.
    ManyMatches,
    /// A variadic item that takes few arguments, or only certain ones: `?x=1`, `?ns:Int*`, or one that is used elsewhere.
    ConstrainedVariadic,
    /// A variadic item that takes any subset of the arguments: `?xs*`.
    FreeVariadic,
    /// A compound item that takes any number of arguments: `(a, ?x)*`.
    UnboundedCompound,
}

/// The variable, if the pattern is no more than a name for one term, perhaps of a class.
pub fn wildcard_var(pattern: &Pattern) -> Option<Var> {
    match &pattern.shape {
        Shape::Wild(var, _) => *var,
        Shape::Bind(var, inner) if is_bare_wildcard(inner) => Some(*var),
        _ => None,
    }
}

impl Lowering<'_, '_> {
    /// Matches the items against all the arguments of the application, whose arity must have been tested.
    pub fn match_commutative_list(&mut self, items: Vec<Item>, application: ValueId, goal: Goal) {
        let bag = self.op(Op::All, &[application]);
        let mut list = self.commutative_list(items, application, bag, Leftover::NOTHING);
        list.is_size_tested = true;
        self.take_in_any_order(list, goal);
    }

    /// Prepares the items for matching against `bag`. Anonymous wildcards become part of the leftover if they can.
    fn commutative_list(
        &self,
        items: Vec<Item>,
        application: ValueId,
        bag: ValueId,
        mut leftover: Leftover,
    ) -> CommutativeList {
        let mut pending_items = Vec::new();
        for (written, item) in Item::flatten_groups(items).into_iter().enumerate() {
            match leftover {
                Leftover::Wildcards(width) if self.is_anonymous_wildcard(&item) => {
                    leftover = Leftover::Wildcards([width, item.width()].into_iter().sum());
                }
                _ => pending_items.push(PendingItem { item, candidates: None, written }),
            }
        }
        // Among items of one rank, those that are common in the set go first, so that patterns share outer loops.
        pending_items.sort_by_cached_key(|pending| Reverse(self.plan.occurrences_of(&pending.item.pattern)));
        let mut widths = pending_items.iter().map(|pending| pending.item.width()).chain([leftover.width()]);
        let is_open = widths.any(|width| width.most == UNBOUNDED);
        CommutativeList {
            application,
            bag,
            items: pending_items,
            leftover,
            is_size_tested: false,
            is_open,
            latest_searched: None,
        }
    }

    /// Whether the item accepts any arguments and binds nothing, like `_` and `_*`.
    fn is_anonymous_wildcard(&self, item: &Item) -> bool {
        is_bare_wildcard(&item.pattern)
            || self.as_variadic(item).is_some_and(|variadic| variadic.var.is_none() && variadic.element.is_none())
    }

    /// Takes all the items, and gives the bag that is left. That has a meaning only for an enclosing list.
    fn take_in_any_order(&mut self, mut list: CommutativeList, goal: Goal) -> ValueId {
        let mut visited = self.open_visited_scope();
        let mut is_first_choice = true;
        let mut postponed = Vec::new();
        while let Some(next) = self.next_item(&list) {
            if !postponed.is_empty() && !self.continues_postponed(&list.items[next].item, &postponed) {
                self.while_waiting(list.waiting_items(list.bag), |this| this.lower_postponed(&mut postponed));
                continue;
            }
            let is_known = self.rank(&list.items[next].item) == ItemRank::Known;
            // A visited state would not show the arguments whose searches are postponed.
            if !is_known && postponed.is_empty() {
                if goal == Goal::AllMatches && self.is_rest_a_question(&list) {
                    let bag = list.bag;
                    self.exists(|this| {
                        this.take_in_any_order(list, Goal::AnyMatch);
                    });
                    return bag;
                }
                let arguments_left = self.op(Op::Subset, &[list.application, list.bag]);
                self.skip_visited_states(&mut visited, Some(arguments_left));
                self.test_assignment_if_worthwhile(&mut list, is_first_choice);
                let may_choose_start = is_first_choice && list.is_open;
                is_first_choice = false;
                if may_choose_start && self.take_joined_items(&self.subpatterns(&list), &mut list) {
                    continue;
                }
            }
            let pending = list.items.remove(next);
            let item = &pending.item;
            list.bag = with_stack(|| match self.as_variadic(item) {
                Some(variadic) if is_known => self.take_known_variadic(item, &variadic, &mut list),
                Some(variadic) => self.take_subset(&variadic, &mut list),
                None if is_known => self.take_known_single(&item.pattern, &list),
                None if item.is_single() => self.take_single(&pending, &mut list, &mut postponed),
                None => self.take_compound(&item.pattern, &mut list),
            });
        }
        self.lower_postponed(&mut postponed);
        if let Leftover::Wildcards(width) = list.leftover
            && !list.is_size_tested
        {
            let count = self.op(Op::Count, &[list.bag]);
            self.test_count(count, width);
        }
        list.bag
    }

    /// Takes a list of single items, starting with the one at `first`, and gives the bag that is left.
    pub fn take_singles_starting_with(&mut self, first: usize, mut list: CommutativeList) -> ValueId {
        list.leftover = Leftover::ForEnclosingList;
        list.is_size_tested = false;
        let mut postponed = Vec::new();
        let mut next = Some(first);
        while let Some(index) = next {
            let pending = list.items.remove(index);
            list.bag = self.take_single(&pending, &mut list, &mut postponed);
            next = self.next_item(&list);
        }
        self.lower_postponed(&mut postponed);
        list.bag
    }

    /// The index of the item to take next. In a list that may be long, one that can be looked up comes before others.
    fn next_item(&self, list: &CommutativeList) -> Option<usize> {
        (0..list.items.len()).min_by_key(|&index| {
            let item = &list.items[index].item;
            let has_key = list.is_open && item.is_single() && !self.key_vars(&item.pattern).is_empty();
            (self.rank(item), !has_key)
        })
    }

    /// The indices of the items of the rank `Subpattern`.
    fn subpatterns(&self, list: &CommutativeList) -> Vec<usize> {
        (0..list.items.len()).filter(|&index| self.rank(&list.items[index].item) == ItemRank::Subpattern).collect()
    }

    /// Whether one way to match the rest is as good as all: it binds nothing, and no enclosing list needs the bag.
    fn is_rest_a_question(&self, list: &CommutativeList) -> bool {
        list.leftover != Leftover::ForEnclosingList
            && list.items.iter().all(|pending| self.binds_nothing(&pending.item.pattern))
    }

    fn rank(&self, item: &Item) -> ItemRank {
        if let Some(variadic) = self.as_variadic(item) {
            return self.rank_variadic(&variadic);
        }
        let pattern = &item.pattern;
        let is_wildcard = wildcard_var(pattern).is_some();
        if matches!(pattern.shape, Shape::Atom(_)) || (is_wildcard && self.binds_nothing(pattern)) {
            ItemRank::Known
        } else if !item.is_single() && item.width().most == UNBOUNDED {
            ItemRank::UnboundedCompound
        } else if pattern.is_nameless() {
            ItemRank::Anonymous
        } else if is_wildcard && !matches!(pattern.shape, Shape::Wild(_, Some(_))) {
            ItemRank::Variable
        } else if !item.is_single() {
            ItemRank::BoundedCompound
        } else if may_have_many_matches(pattern, self.signature, self.table_input(pattern)) {
            ItemRank::ManyMatches
        } else {
            ItemRank::Subpattern
        }
    }

    fn rank_variadic(&self, variadic: &Variadic) -> ItemRank {
        if self.bound(variadic.var).is_some() {
            return ItemRank::Known;
        }
        let is_guarded = variadic.var.is_some_and(|var| self.is_in_guard(var) || self.is_awaited(var));
        if variadic.element.is_some() || variadic.width.most != UNBOUNDED || is_guarded {
            ItemRank::ConstrainedVariadic
        } else {
            ItemRank::FreeVariadic
        }
    }

    /// Adds a step that takes the arguments for `value` out of the list's bag, and gives the bag that is left.
    fn remove(&mut self, removal: Removal, value: ValueId, list: &CommutativeList) -> ValueId {
        let args = [list.application, list.bag, value];
        let [left] = self.add_step(NodeKind::Remove(removal), &args, [RegisterType::Bag]);
        left
    }

    /// Takes an atom, or a wildcard whose variable is bound to a term. It gives the bag that is left.
    fn take_known_single(&mut self, pattern: &Pattern, list: &CommutativeList) -> ValueId {
        let value = match (&pattern.shape, pattern.var()) {
            (Shape::Atom(atom), _) => self.op(Op::Atom(atom.clone()), &[]),
            (_, Some(var)) => self.value_of(var),
            (_, None) => unreachable!("a known item is an atom or a variable"),
        };
        // The occurrence that bound the variable may not have asked for the same class.
        if let Shape::Wild(var, sort) = pattern.shape
            && let Some(term) = self.bound(var)
        {
            self.test_sort(term, sort);
        }
        self.remove(Removal::One, value, list)
    }

    /// Takes a variadic item whose variable is bound, and gives the bag that is left.
    fn take_known_variadic(&mut self, item: &Item, variadic: &Variadic, list: &mut CommutativeList) -> ValueId {
        let value = self.value_of(variadic.var.expect("a known variadic item has a variable"));
        list.is_size_tested = false;
        let left = match &variadic.kind {
            VariadicKind::Sequence => {
                let length = self.op(Op::Len, &[value]);
                self.test_count(length, variadic.width);
                self.remove(Removal::Elements, value, list)
            }
            VariadicKind::Operands(_) => self.remove(Removal::Operands, value, list),
            VariadicKind::Optional(default) => {
                let default = self.constant(default);
                let removal = if item.width().most == UNBOUNDED { Removal::Operands } else { Removal::One };
                let ambiguity = Ambiguity::unless(variadic.is_determined());
                let left = self.alternatives_with_cursor(2, ambiguity, |this, index| {
                    if index == 0 {
                        // The item takes nothing, which is right only if the value is the default.
                        this.test(Op::Equal, &[value, default]);
                        return Some(list.bag);
                    }
                    // This gives the value back, but makes the search note a default that the subject spells out.
                    let noted = this.op(Op::OrDefault, &[value, default]);
                    let [noted] = this.add_step(NodeKind::Let, &[noted], [RegisterType::Value]);
                    Some(this.remove(removal, noted, list))
                });
                left.unwrap_or(list.bag)
            }
        };
        if let Some(element) = &variadic.element {
            let accepted = self.select_arguments(list.application, element);
            let taken = self.op(Op::Minus, &[list.bag, left]);
            self.test_subset(taken, accepted);
        }
        left
    }

    /// Tries each argument for a single item, and gives the bag that is left. It may add to the `postponed` searches.
    fn take_single(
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
        let position = if let Some(KeyedIndex { index, key }) = index {
            let args = [vec![list.application, list.bag], key].concat();
            let [position] = self.add_step(NodeKind::LookupPick(index), &args, [RegisterType::Number]);
            position
        } else {
            let eligible = pending.candidates.map_or(list.bag, |candidates| self.op(Op::Meet, &[list.bag, candidates]));
            if self.is_worth_a_table(pattern) {
                let position = self.match_arguments_by_table(pattern, list.application, eligible);
                return self.op(Op::Without, &[list.bag, position]);
            }
            self.pick(pattern, eligible, list, is_one_argument_left)
        };

        let arg = self.op(Op::Arg, &[list.application, position]);
        let later_patterns = list.items.iter().map(|later| &later.item.pattern);
        if !postponed.is_empty() || self.shares_a_costly_search(pattern, later_patterns) {
            postponed.extend(self.match_and_postpone(pattern, arg));
        } else {
            self.match_fully(pattern, arg);
        }
        self.op(Op::Without, &[list.bag, position])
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

    /// Matches the pattern against the argument at `position`, and gives the bag without it.
    fn take_argument(&mut self, pattern: &Pattern, application: ValueId, bag: ValueId, position: ValueId) -> ValueId {
        let arg = self.op(Op::Arg, &[application, position]);
        self.match_fully(pattern, arg);
        self.op(Op::Without, &[bag, position])
    }

    /// Takes a compound item, whose inside is a commutative list of its own. It gives the bag that is left.
    fn take_compound(&mut self, pattern: &Pattern, list: &mut CommutativeList) -> ValueId {
        let CommutativeList { application, bag, .. } = *list;
        let leftover = if list.takes_no_more() { Leftover::NOTHING } else { Leftover::ForEnclosingList };
        list.is_size_tested = false;
        match &pattern.shape {
            Shape::Bind(var, inner) => {
                let left = self.take_nested(Item::nested(inner), application, bag, leftover);
                let taken = self.op(Op::Minus, &[bag, left]);
                let subset = self.op(Op::Subset, &[application, taken]);
                self.bind(Some(*var), subset);
                left
            }
            Shape::Repeat(body, least, UNBOUNDED) => {
                let repetition = Repetition { body, least: *least, application, start: bag };
                self.take_repetition(repetition, leftover)
            }
            // What is left is `p | q` or `p?`.
            _ => {
                let options = Item::options(pattern);
                let left = self.alternatives_with_cursor(options.len(), Ambiguity::Possible, |this, index| {
                    Some(this.take_nested(options[index].clone(), application, bag, leftover))
                });
                left.unwrap_or(bag)
            }
        }
    }

    /// Takes `p*` or `p+`, and gives the bag that is left.
    fn take_repetition(&mut self, repetition: Repetition<'_>, leftover: Leftover) -> ValueId {
        let Repetition { body, application, start, .. } = repetition;
        let must_take_all = leftover == Leftover::NOTHING;
        if must_take_all && body.takes_one() {
            // Every argument has to match the body, so one order of taking them is enough.
            return self.repeat(repetition, None, |this, bag| {
                this.test_not(Op::IsEmpty, &[bag]);
                let position = this.op(Op::Lowest, &[bag]);
                this.take_argument(body, application, bag, position)
            });
        }
        if must_take_all {
            self.test_enough_for_repetition(body, application, start);
        }
        self.repeat(repetition, None, |this, bag| {
            this.take_nested(Item::nested(body), application, bag, Leftover::ForEnclosingList)
        })
    }

    /// Takes the items inside a compound item out of `bag`, and gives the bag that is left.
    fn take_nested(&mut self, items: Vec<Item>, application: ValueId, bag: ValueId, leftover: Leftover) -> ValueId {
        let list = self.commutative_list(items, application, bag, leftover);
        let left = self.take_in_any_order(list, Goal::AllMatches);
        match leftover {
            Leftover::ForEnclosingList => left,
            // The nested list's own anonymous wildcards have taken whatever it left.
            Leftover::Wildcards(_) => self.op(Op::NoArgs, &[]),
        }
    }
}
