//! Lowers argument lists whose order matters.
//!
//! The single items at either end have fixed positions, so they are matched at once. The items in the middle are then
//! taken from left to right, with a *cursor*: the position of the next argument. A variadic item there loops over the
//! positions where it can end, unless it is the last item or its variable is bound. So `f(?x, ?xs*, b, ?ys*, c)`
//! becomes, with `n` for `Arity(t)`:
//!
//! ```text
//! If     Tag(t) is f
//! If     2 <= n
//! If     Tag(t[n-1]) is c
//! Range  i in 1..n-1
//! If     Tag(t[i]) is b
//! Found  x = t[0], xs = Slice(t, 1, i), ys = Slice(t, i+1, n-1)
//! ```
//!
//! Invariant: the cursor never passes the end of the middle, and after the last item it is at that end.

use super::choices::{Ambiguity, Goal};
use super::deferred::DeferredSearch;
use super::exchange::Arguments;
use super::items::{ANY_ARGUMENTS, Item, NO_ARGUMENTS, Variadic, VariadicKind};
use super::lookups::KeyedIndex;
use super::lowering::Lowering;
use super::pool::ValueId;
use super::repetition::Repetition;
use super::visited::{VisitedKey, VisitedScope};
use crate::model::pattern::{Pattern, Shape, UNBOUNDED, Width};
use crate::net::{NodeKind, Op, RegisterType};
use crate::syntax::limits::with_stack;

/// From this many items that bind something and vary in width, a list is first matched without its variables.
const VARIADIC_ITEMS_WORTH_A_LOOKAHEAD: usize = 4;

/// The arguments of an application at the positions `start..end`.
#[derive(Clone, Copy)]
pub struct ArgRange {
    pub arguments: Arguments,
    pub start: ValueId,
    pub end: ValueId,
}

/// The fact that `position < end`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PositionBeforeEnd {
    position: ValueId,
    end: ValueId,
}

/// What surrounds the items that are being taken.
#[derive(Clone, Copy)]
struct OrderedList<'i> {
    arguments: Arguments,
    /// The position that the cursor must not pass.
    end: ValueId,
    /// Whether nothing follows these items, so that they must take all the arguments up to `end`.
    must_reach_end: bool,
    /// The next item, if it is single. One argument must then be left for it.
    next_single: Option<&'i Pattern>,
}

/// The positions at which a variadic item can end, from `earliest` up to and including `latest`.
#[derive(Clone, Copy)]
struct EndBounds {
    earliest: ValueId,
    latest: ValueId,
}

impl Lowering<'_, '_> {
    /// Tests the arity, matches the single items at either end, and defers the middle if it needs a search.
    pub fn match_ordered_list(&mut self, items: Vec<Item>, arguments: Arguments) {
        let items = Item::flatten_groups(items);
        let front_count = items.iter().take_while(|item| item.is_single()).count();
        let (front, after_front) = items.split_at(front_count);
        let back_count = after_front.iter().rev().take_while(|item| item.is_single()).count();
        let (middle, back) = after_front.split_at(after_front.len() - back_count);

        // A lone variadic item that accepts any argument takes the whole middle, with no search.
        let lone_variadic = match middle {
            [item] => self.as_variadic(item).filter(|variadic| variadic.element.is_none()),
            _ => None,
        };
        let middle_width = match &lone_variadic {
            Some(variadic) => variadic.width,
            None if middle.is_empty() => NO_ARGUMENTS,
            // A search tests its own bounds. Without a tighter test here, it can share loops with other patterns.
            None => ANY_ARGUMENTS,
        };
        let arity = self.op(Op::Arity, &[arguments.application]);
        let ends_width = Width::ONE.times(front_count + back_count);
        self.test_count(arity, [ends_width, middle_width].into_iter().sum());

        let start = self.number(front_count);
        let end = self.plan.pool.offset(arity, -(back_count as isize));
        for (index, item) in front.iter().enumerate() {
            let position = self.number(index);
            let arg = self.argument(arguments, position);
            self.match_or_defer(&item.pattern, arg);
        }
        for (index, item) in back.iter().enumerate() {
            let position = self.offset(end, index);
            let arg = self.argument(arguments, position);
            self.match_or_defer(&item.pattern, arg);
        }

        let range = ArgRange { arguments, start, end };
        if let Some(variadic) = lone_variadic {
            self.bind_slice(&variadic, range);
        } else if !middle.is_empty() {
            self.deferred.push(DeferredSearch::Ordered { items: middle.to_vec(), range });
        }
    }

    /// Matches the items against exactly the arguments in `range`.
    pub fn match_ordered_middle(&mut self, items: &[Item], range: ArgRange, goal: Goal) {
        let list = OrderedList { arguments: range.arguments, end: range.end, must_reach_end: true, next_single: None };
        let binding_items = items.iter().filter(|item| !item.width().is_fixed() && !self.binds_nothing(&item.pattern));
        if self.lookahead_depth == 0 && binding_items.count() >= VARIADIC_ITEMS_WORTH_A_LOOKAHEAD {
            self.test_without_variables(items, list, range.start);
        }
        self.take_in_order(items, list, range.start, goal);
    }

    /// Asks whether the items can match at all if their variables are ignored.
    ///
    /// That takes polynomial time, because the cursor is then the whole state, and each state is visited once.
    fn test_without_variables(&mut self, items: &[Item], list: OrderedList, cursor: ValueId) {
        let anonymous = |item: &Item| Item { pattern: item.pattern.renamed(&mut |_| None), ..*item };
        let anonymous_items = Item::flatten_groups(items.iter().map(anonymous).collect());
        self.lookahead_depth += 1;
        self.test_can_take_in_order(&anonymous_items, list, cursor);
        self.lookahead_depth -= 1;
    }

    /// Goes on once if the items can be taken from `cursor` on. They must bind nothing.
    fn test_can_take_in_order(&mut self, items: &[Item], list: OrderedList, cursor: ValueId) {
        self.exists(|this| {
            this.take_in_order(items, list, cursor, Goal::AnyMatch);
        });
    }

    /// Takes the items one after another from `cursor` on, and gives the cursor after them.
    fn take_in_order(&mut self, items: &[Item], list: OrderedList, mut cursor: ValueId, goal: Goal) -> ValueId {
        let mut visited = self.open_visited_scope();
        let mut postponed = Vec::new();
        for (index, item) in items.iter().enumerate() {
            let later = &items[index + 1..];
            if item.is_single() && self.should_postpone(item, later, &postponed) {
                let arg = self.argument_at(list, cursor);
                postponed.extend(self.match_and_postpone(&item.pattern, arg));
                cursor = self.offset(cursor, 1);
                if !later.iter().any(|later| self.continues_postponed(later, &postponed)) {
                    self.lower_postponed(&mut postponed);
                }
                // A visited state would not show the arguments whose searches are postponed.
                visited = self.open_visited_scope();
                continue;
            }
            // Once there is nothing left to bind, one way to reach the end is as good as all of them.
            let remaining = &items[index..];
            if list.must_reach_end
                && goal == Goal::AllMatches
                && !item.is_single()
                && remaining.iter().all(|item| self.binds_nothing(&item.pattern))
            {
                self.test_can_take_in_order(remaining, list, cursor);
                self.lower_postponed(&mut postponed);
                return list.end;
            }
            let is_plain_test = item.is_single() && self.binds_nothing(&item.pattern);
            if !is_plain_test {
                let position = self.op(Op::FromPosition, &[cursor]);
                self.skip_visited_states(&mut visited, Some(position));
            }
            let next_item = items.get(index + 1);
            let list_for_item = OrderedList {
                must_reach_end: list.must_reach_end && next_item.is_none(),
                next_single: next_item.filter(|next| next.is_single()).map(|next| &next.pattern),
                ..list
            };
            cursor = with_stack(|| self.take_item_at(item, list_for_item, cursor, &mut visited));
        }
        self.lower_postponed(&mut postponed);
        if !list.must_reach_end {
            return cursor;
        }
        if cursor != list.end {
            self.test(Op::Same, &[cursor, list.end]);
        }
        list.end
    }

    /// Takes one item from `cursor` on, and gives the cursor after it.
    fn take_item_at(&mut self, item: &Item, list: OrderedList, cursor: ValueId, visited: &mut VisitedScope) -> ValueId {
        if item.is_single() {
            let arg = self.argument_at(list, cursor);
            self.match_fully(&item.pattern, arg);
            self.offset(cursor, 1)
        } else if let Some(variadic) = self.as_variadic(item) {
            let end = self.find_variadic_end(&variadic, list, cursor, visited);
            self.bind_slice(&variadic, ArgRange { arguments: list.arguments, start: cursor, end });
            end
        } else {
            self.take_compound_at(&item.pattern, list, cursor, visited)
        }
    }

    /// Tests that an argument is left at the cursor, and gives it.
    fn argument_at(&mut self, list: OrderedList, cursor: ValueId) -> ValueId {
        if self.position_before_end != Some(PositionBeforeEnd { position: cursor, end: list.end }) {
            self.test(Op::Less, &[cursor, list.end]);
        }
        self.argument(list.arguments, cursor)
    }

    /// Whether a single item's searches should wait until the arguments of `later` items are known; see `overlap.rs`.
    fn should_postpone(&self, item: &Item, later: &[Item], postponed: &[DeferredSearch]) -> bool {
        let later_singles = later.iter().filter(|later| later.is_single()).map(|later| &later.pattern);
        self.continues_postponed(item, postponed) || self.shares_a_costly_search(&item.pattern, later_singles)
    }

    fn take_compound_at(
        &mut self,
        pattern: &Pattern,
        list: OrderedList,
        cursor: ValueId,
        visited: &mut VisitedScope,
    ) -> ValueId {
        match &pattern.shape {
            Shape::Bind(var, inner) => {
                let end = self.take_in_order(&Item::nested(inner), list, cursor, Goal::AllMatches);
                let slice = self.slice(ArgRange { arguments: list.arguments, start: cursor, end }, true);
                self.bind(Some(*var), slice);
                end
            }
            Shape::Repeat(body, least, UNBOUNDED) => {
                let visited_key = self.visited_key_if_ambiguous(visited);
                let repetition =
                    Repetition { body, least: *least, application: list.arguments.application, start: cursor };
                let list_for_body = OrderedList { must_reach_end: false, ..list };
                self.repeat(repetition, visited_key, |this, cursor| {
                    this.take_in_order(&Item::nested(body), list_for_body, cursor, Goal::AllMatches)
                })
            }
            // What is left is `p | q` or `p?`.
            _ => {
                let options = Item::options(pattern);
                let joined_cursor = self.alternatives_with_cursor(options.len(), Ambiguity::Possible, |this, index| {
                    let end = this.take_in_order(&options[index], list, cursor, Goal::AllMatches);
                    // If every option reaches the end, none needs to say where it stopped.
                    if list.must_reach_end { None } else { Some(end) }
                });
                joined_cursor.unwrap_or(list.end)
            }
        }
    }

    /// Gives the position at which a variadic item ends. It adds a loop only if that cannot be computed.
    fn find_variadic_end(
        &mut self,
        variadic: &Variadic,
        list: OrderedList,
        cursor: ValueId,
        visited: &mut VisitedScope,
    ) -> ValueId {
        let known_length = self.known_length(variadic);
        let stops_at_next_item = known_length.is_none() && !list.must_reach_end && excludes_next_item(variadic, list);
        if known_length.is_none() && !list.must_reach_end && !stops_at_next_item {
            return self.loop_over_ends(variadic, list, cursor, visited);
        }
        let bounds = self.end_bounds(variadic, list, cursor);
        let end = match known_length {
            Some(length) => self.op(Op::Add, &[cursor, length]),
            None if stops_at_next_item => bounds.latest,
            None => list.end,
        };
        if end != bounds.latest {
            self.test(Op::AtMost, &[end, bounds.latest]);
        }
        if variadic.width.least > 0 {
            self.test(Op::AtMost, &[bounds.earliest, end]);
        }
        end
    }

    /// How many arguments the item must take, if an earlier occurrence of its variable tells.
    fn known_length(&mut self, variadic: &Variadic) -> Option<ValueId> {
        let bound = self.bound(variadic.var)?;
        let value = self.lift(bound);
        match variadic.kind {
            VariadicKind::Sequence => Some(self.op(Op::Len, &[value])),
            VariadicKind::Operands(head) => Some(self.op(Op::Width(head), &[value])),
            // If the value equals the default, the item can take either it or nothing.
            VariadicKind::Optional(_) => None,
        }
    }

    /// Where the item can end, given its width, the end of the list, and the first argument that it does not accept.
    fn end_bounds(&mut self, variadic: &Variadic, list: OrderedList, cursor: ValueId) -> EndBounds {
        let earliest = self.offset(cursor, variadic.width.least);
        let mut latest = list.end;
        if variadic.width.most != UNBOUNDED {
            let furthest = self.offset(cursor, variadic.width.most);
            latest = self.op(Op::Min, &[furthest, latest]);
        }
        if let Some(element) = &variadic.element {
            latest = self.end_of_run(ArgRange { arguments: list.arguments, start: cursor, end: latest }, element);
        }
        EndBounds { earliest, latest }
    }

    /// Adds a loop over the positions at which a variadic item can end, and gives the position.
    fn loop_over_ends(
        &mut self,
        variadic: &Variadic,
        list: OrderedList,
        cursor: ValueId,
        visited: &mut VisitedScope,
    ) -> ValueId {
        // A gap such as `_*` binds nothing, and has the same latest end from every start within a run of arguments
        // that it accepts. So on coming to an end that it has tried before, it has tried all the later ones too.
        let is_gap = variadic.var.is_none() && variadic.width.most == UNBOUNDED;
        let visited_key = if is_gap { self.visited_key_if_ambiguous(visited) } else { None };
        let bounds = self.end_bounds(variadic, list, cursor);
        if !variadic.is_determined() {
            self.ambiguous_choices += 1;
        }

        // Leaving out the end of the list saves the next item its test that an argument is left.
        let stops_before_end = list.next_single.is_some() && bounds.latest == list.end;
        let limit = if stops_before_end { bounds.latest } else { self.offset(bounds.latest, 1) };
        let is_recorded = visited_key.is_some();
        let mut args = vec![bounds.earliest, limit];
        args.extend(visited_key.into_iter().flat_map(VisitedKey::into_operands));
        let kind = match self.index_for_next_item(variadic, list) {
            Some(KeyedIndex { index, key }) => {
                args.insert(0, list.arguments.application);
                args.extend(key);
                if is_recorded { NodeKind::LookupGap(index, 0) } else { NodeKind::LookupRange(index) }
            }
            None if is_recorded => NodeKind::Gap(0),
            None => NodeKind::Range,
        };
        let [position] = self.add_step(kind, &args, [RegisterType::Number]);
        self.position_before_end =
            if stops_before_end { Some(PositionBeforeEnd { position, end: list.end }) } else { None };
        position
    }

    /// The index that finds where a long variadic item can end, if a single item with a key follows it.
    fn index_for_next_item(&mut self, variadic: &Variadic, list: OrderedList) -> Option<KeyedIndex> {
        let next = list.next_single.filter(|_| variadic.width.most == UNBOUNDED && list.arguments.order.is_none())?;
        let key_vars = self.key_vars(next);
        if key_vars.is_empty() { None } else { self.index_by(&key_vars, next, list.arguments.application) }
    }
}

/// Whether the item takes no argument that the next one could take, as in `(!a)*, a`. It then takes as many as it can.
fn excludes_next_item(variadic: &Variadic, list: OrderedList) -> bool {
    let (Some(element), Some(next)) = (&variadic.element, list.next_single) else { return false };
    match (&element.shape, &next.shape) {
        (Shape::Not(excluded), _) => **excluded == *next,
        (Shape::Atom(own), Shape::Atom(other)) => own != other,
        _ => false,
    }
}
