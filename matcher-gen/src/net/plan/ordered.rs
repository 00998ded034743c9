//! Lowers argument lists whose order matters. A cursor is a position, and never passes the end.

use super::choices::Stretch;
use super::flexible::{Flexible, Item, Meaning};
use super::lowering::Lowering;
use super::pool::ValueId;
use super::single::Task;
use crate::model::pattern::{Shape, UNBOUNDED, Width};
use crate::net::nodes::{NodeKind, Op, RegisterType};
use crate::syntax::limits::with_stack;

#[derive(Clone, Copy)]
struct List {
    of: ValueId,
    end: ValueId,
    /// Whether the items at hand must reach the end.
    is_last: bool,
    /// Whether the item at hand is followed by one that takes exactly one argument.
    leaves_one: bool,
}

/// From this many open items on, a list is first matched without its names, which takes polynomial time.
const OPEN_ITEMS_WORTH_A_PROBE: usize = 4;

impl Lowering<'_, '_> {
    /// Matches the items whose positions are fixed from either end, and leaves the middle as a task.
    pub fn ordered_ends(&mut self, items: Vec<Item>, of: ValueId, known_arity: Option<usize>) {
        let items = Item::without_groups(items);
        let front = items.iter().take_while(|item| item.is_single()).count();
        let back = items[front..].iter().rev().take_while(|item| item.is_single()).count();
        let middle = &items[front..items.len() - back];
        let arity = if let Some(arity) = known_arity { self.number(arity) } else { self.op(Op::Arity, &[of]) };
        let only = if let [only] = middle { self.flexible(only).filter(|only| only.element.is_none()) } else { None };
        // A search tests its own bounds, and so can share its loops with lists of other lengths.
        let unknown = Width { least: 0, most: if middle.is_empty() { 0 } else { UNBOUNDED } };
        let width =
            [Width::ONE.times(front + back), only.as_ref().map_or(unknown, |only| only.width)].into_iter().sum();
        if known_arity.is_none() || only.is_some() {
            self.test_count(arity, width);
        }
        let (start, end) = (self.number(front), self.plan.pool.offset(arity, -(back as isize)));
        let ends = (0..front).map(|index| (index, false)).chain((0..back).map(|index| (index, true)));
        for (index, is_back) in ends {
            let position = if is_back { self.offset(end, index) } else { self.number(index) };
            let arg = self.op(Op::Arg, &[of, position]);
            self.one(&items[if is_back { items.len() - back + index } else { index }].pattern, arg);
        }
        match only {
            Some(only) => self.bind_flexible(&only, &[of, start, end], [Op::Slice, Op::SliceTerm]),
            None if middle.is_empty() => {}
            None => self.tasks.push(Task::Ordered(middle.to_vec(), of, [start, end])),
        }
    }

    pub fn ordered_middle(&mut self, items: &[Item], of: ValueId, [start, end]: [ValueId; 2], is_question: bool) {
        let list = List { of, end, is_last: true, leaves_one: false };
        let is_open = |item: &&Item| !item.width().is_fixed() && !self.is_closed(&item.pattern);
        if self.probes == 0 && items.iter().filter(is_open).count() >= OPEN_ITEMS_WORTH_A_PROBE {
            let nameless = |item: &Item| Item { pattern: item.pattern.renamed(&mut |_| None), absorbs: item.absorbs };
            let nameless = Item::without_groups(items.iter().map(nameless).collect());
            self.probes += 1;
            self.exists(false, |this| _ = this.in_order(&nameless, list, start, true));
            self.probes -= 1;
        }
        self.in_order(items, list, start, is_question);
    }

    /// Takes the items one after another. `is_question` says that only success matters, as the caller has arranged.
    fn in_order(&mut self, items: &[Item], list: List, mut cursor: ValueId, is_question: bool) -> ValueId {
        let mut stretch = self.stretch();
        for (index, item) in items.iter().enumerate() {
            let rest = &items[index..];
            if list.is_last
                && !is_question
                && !item.is_single()
                && rest.iter().all(|item| self.is_closed(&item.pattern))
            {
                self.exists(false, |this| _ = this.in_order(rest, list, cursor, true));
                return list.end;
            }
            if !item.is_single() || !self.is_closed(&item.pattern) {
                let position = self.op(Op::FromPosition, &[cursor]);
                self.cut_repeats(&mut stretch, Some(position));
            }
            let list = List {
                is_last: list.is_last && rest.len() == 1,
                leaves_one: rest.get(1).is_some_and(Item::is_single),
                ..list
            };
            cursor = with_stack(|| self.take(item, list, cursor, &mut stretch));
        }
        if list.is_last && cursor != list.end {
            self.test(Op::Same, &[cursor, list.end]);
        }
        if list.is_last { list.end } else { cursor }
    }

    fn take(&mut self, item: &Item, list: List, cursor: ValueId, stretch: &mut Stretch) -> ValueId {
        if item.is_single() {
            if self.before_end != Some([cursor, list.end]) {
                self.test(Op::Less, &[cursor, list.end]);
            }
            let arg = self.op(Op::Arg, &[list.of, cursor]);
            self.complete(&item.pattern, arg);
            return self.offset(cursor, 1);
        }
        if let Some(flexible) = self.flexible(item) {
            let stop = self.stop(&flexible, list, cursor, stretch);
            self.bind_flexible(&flexible, &[list.of, cursor, stop], [Op::Slice, Op::SliceTerm]);
            return stop;
        }
        let inner = item.pattern.children();
        let take_inner = |this: &mut Self, index: usize| {
            this.in_order(&inner.get(index).map(Item::inner).unwrap_or_default(), list, cursor, false)
        };
        match item.pattern.shape {
            Shape::Bind(var, _) => {
                let stop = take_inner(self, 0);
                let slice = self.op(Op::Slice, &[list.of, cursor, stop]);
                self.bind(Some(var), slice);
                stop
            }
            Shape::Repeat(_, least, UNBOUNDED) => {
                let (memory, list) = (self.memory(stretch, 1), List { is_last: false, ..list });
                self.repeat((&inner[0], least), (list.of, cursor), memory, |this, cursor| {
                    this.in_order(&Item::inner(&inner[0]), list, cursor, false)
                })
            }
            // What is left is `|`, or `?`, whose second option is nothing.
            ref shape => {
                let count = if let Shape::Alt(_) = shape { inner.len() } else { 2 };
                let take = |this: &mut Self, index| Some(take_inner(this, index)).filter(|_| !list.is_last);
                self.alternatives(count, true, take).unwrap_or(list.end)
            }
        }
    }

    /// Where a flexible item ends: known from its value or the end of the list, or else tried in a loop.
    fn stop(&mut self, flexible: &Flexible, list: List, cursor: ValueId, stretch: &mut Stretch) -> ValueId {
        let Width { least, most } = flexible.width;
        let length = match (self.bound(flexible.var).map(|id| self.lift(id)), &flexible.meaning) {
            (Some(value), Meaning::Sequence) => Some(self.op(Op::Len, &[value])),
            (Some(value), Meaning::Operands(head)) => Some(self.op(Op::Width(*head), &[value])),
            _ => None,
        };
        let is_loop = length.is_none() && !list.is_last;
        let is_gap = is_loop && flexible.var.is_none() && most == UNBOUNDED;
        // From any start within a run of fitting arguments, the run has the same end.
        let memory = if is_gap { self.memory(stretch, 1) } else { None };
        let (first, mut last) = (self.offset(cursor, least), list.end);
        if most != UNBOUNDED {
            let furthest = self.offset(cursor, most);
            last = self.op(Op::Min, &[furthest, last]);
        }
        if let Some(element) = &flexible.element {
            last = self.sieve(NodeKind::Run, vec![list.of, cursor, last], element);
        }
        if is_loop {
            self.ambiguities += usize::from(!flexible.is_determined());
            let stops_short = list.leaves_one && last == list.end;
            let bounds = [first, self.offset(last, usize::from(!stops_short))];
            let kind = if memory.is_some() { NodeKind::Gap(0) } else { NodeKind::Range };
            let [stop] = self.step(kind, &[&bounds[..], &memory.unwrap_or_default()].concat(), [RegisterType::Number]);
            self.before_end = stops_short.then_some([stop, last]);
            return stop;
        }
        let stop = length.map_or(list.end, |length| self.op(Op::Add, &[cursor, length]));
        if stop != last {
            self.test(Op::AtMost, &[stop, last]);
        }
        if least > 0 {
            self.test(Op::AtMost, &[first, stop]);
        }
        stop
    }
}
