//! Lowers argument lists whose order does not matter. A cursor is the set of arguments that are left.
//!
//! The item with the fewest choices goes next: known values, then subpatterns, single variables and sequences.

use super::flexible::{Flexible, Item, Meaning};
use super::lowering::Lowering;
use super::pool::ValueId;
use crate::model::analysis::{is_determined, is_explosive, shape_hash};
use crate::model::expression::Expression;
use crate::model::pattern::{Pattern, Shape, UNBOUNDED, Width};
use crate::net::nodes::{NodeKind, Op, RegisterType, Removal};
use crate::syntax::limits::with_stack;
use matcher_rt::v1::Share;
use std::cmp::Reverse;

/// What is left of a list.
#[derive(Clone)]
struct Rest {
    of: ValueId,
    bag: ValueId,
    /// With the arguments that each can take, once those have been sieved.
    items: Vec<(Item, Option<ValueId>)>,
    /// What anonymous wildcards take at the end. Without it, anything may be left for an enclosing list.
    slack: Option<Width>,
    /// Whether the size of the bag is known to fit the widths of the items and the slack.
    is_counted: bool,
}

impl Rest {
    /// What the items and the slack take together.
    fn width(&self) -> Width {
        let slack = self.slack.unwrap_or(Width { least: 0, most: UNBOUNDED });
        self.items.iter().map(|(item, _)| item.width()).chain([slack]).sum()
    }

    fn is_spent(&self) -> bool {
        self.width().most == 0
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Known,
    Subpattern,
    BoundedCompound,
    Variable,
    Nameless,
    Explosive,
    /// A flexible item that takes few arguments, or only certain ones.
    Constrained,
    Open,
    OpenCompound,
}

/// From this many single items on, each choice is followed by a bipartite test of the rest.
const SINGLES_WORTH_RETESTING: usize = 5;
/// With fewer items and at most this many arguments, searching is cheaper than that test.
const FEW_ARGUMENTS: usize = 8;

impl Lowering<'_, '_> {
    /// The arity has been tested.
    pub fn unordered_list(&mut self, items: Vec<Item>, of: ValueId, is_question: bool) {
        let bag = self.op(Op::All, &[of]);
        let mut rest = self.rest(items, of, bag, Some(Width::default()));
        rest.is_counted = true;
        self.in_any_order(rest, is_question);
    }

    fn rest(&mut self, items: Vec<Item>, of: ValueId, bag: ValueId, mut slack: Option<Width>) -> Rest {
        let mut items = Item::without_groups(items);
        items.retain(|item| {
            let is_anonymous = item.pattern.shape == Shape::Wild(None, None)
                || self.flexible(item).is_some_and(|flexible| flexible.var.is_none() && flexible.element.is_none());
            let Some(slack) = slack.as_mut().filter(|_| is_anonymous) else { return true };
            *slack = [*slack, item.width()].into_iter().sum();
            false
        });
        // Common subpatterns go first, so that patterns share their outer loops.
        items.sort_by_cached_key(|item| Reverse(self.plan.frequency.get(&shape_hash(&item.pattern)).copied()));
        Rest { of, bag, items: items.into_iter().map(|item| (item, None)).collect(), slack, is_counted: false }
    }

    /// Gives what is left. `is_question` says that only success matters, as the caller has arranged.
    fn in_any_order(&mut self, mut rest: Rest, is_question: bool) -> ValueId {
        let mut stretch = self.stretch();
        let mut is_first_choice = true;
        while let Some((rank, next)) = rest.items.iter().map(|(item, _)| self.rank(item)).zip(0..).min() {
            if rank > Rank::Known {
                if rest.slack.is_some()
                    && !is_question
                    && rest.items.iter().all(|(item, _)| self.is_closed(&item.pattern))
                {
                    let bag = rest.bag;
                    self.exists(false, |this| _ = this.in_any_order(rest, true));
                    return bag;
                }
                let left = self.op(Op::Subset, &[rest.of, rest.bag]);
                self.cut_repeats(&mut stretch, Some(left));
                self.test_assignment(&mut rest, std::mem::take(&mut is_first_choice));
            }
            let (item, candidates) = rest.items.remove(next);
            rest.bag = with_stack(|| match self.flexible(&item) {
                _ if rank == Rank::Known => self.take_known(&item, &mut rest),
                _ if item.is_single() => self.take_single(&item.pattern, candidates, &rest),
                Some(flexible) => self.take_share(&flexible, &mut rest),
                None => self.take_compound(&item.pattern, &mut rest),
            });
        }
        if let Some(slack) = rest.slack.filter(|_| !rest.is_counted) {
            let count = self.op(Op::Count, &[rest.bag]);
            self.test_count(count, slack);
        }
        rest.bag
    }

    fn rank(&self, item: &Item) -> Rank {
        let pattern = &item.pattern;
        let flexible = self.flexible(item);
        match (&flexible, wildcard_var(pattern)) {
            (Some(flexible), _) if self.bound(flexible.var).is_some() => Rank::Known,
            (Some(Flexible { var, element, width, .. }), _) => {
                let is_guarded = self.conjuncts.iter().any(|(_, vars)| var.is_some_and(|var| vars.contains(&var)));
                if element.is_some() || width.most != UNBOUNDED || is_guarded { Rank::Constrained } else { Rank::Open }
            }
            _ if matches!(pattern.shape, Shape::Atom(_)) => Rank::Known,
            (_, Some(_)) if self.is_closed(pattern) => Rank::Known,
            _ if !item.is_single() && item.width().most == UNBOUNDED => Rank::OpenCompound,
            _ if pattern.is_nameless() => Rank::Nameless,
            (_, Some(_)) if !matches!(pattern.shape, Shape::Wild(_, Some(_))) => Rank::Variable,
            _ if !item.is_single() => Rank::BoundedCompound,
            _ if is_explosive(pattern, self.signature, self.input_var(pattern)) => Rank::Explosive,
            _ => Rank::Subpattern,
        }
    }

    /// Stops unless every single item can have an argument of its own.
    fn test_assignment(&mut self, rest: &mut Rest, is_first_choice: bool) {
        let singles = || rest.items.iter().filter(|(item, _)| item.is_single());
        let is_selective = |pattern: &Pattern| {
            let is_guarded = |var| self.conjuncts.iter().any(|(_, vars)| vars.len() == 1 && vars.contains(&var));
            matches!(pattern.shape, Shape::Wild(_, Some(_))) || wildcard_var(pattern).is_none_or(is_guarded)
        };
        // A table's edges are remembered, so a search through a few of them fails soon enough.
        let costly =
            singles().filter(|(item, _)| is_selective(&item.pattern) && !self.is_table_item(&item.pattern)).count();
        let is_worth_it =
            singles().count() >= SINGLES_WORTH_RETESTING && singles().any(|(item, _)| is_selective(&item.pattern));
        if self.probes > 1 {
            return;
        }
        if is_worth_it {
            self.assign(rest);
        } else if is_first_choice && costly >= 3 {
            let count = self.op(Op::Count, &[rest.bag]);
            self.alternatives(2, false, |this, index| {
                if index == 0 {
                    this.test_count(count, Width { least: 0, most: FEW_ARGUMENTS })
                } else {
                    this.assign(&mut rest.clone())
                }
                None
            });
        }
    }

    fn assign(&mut self, rest: &mut Rest) {
        let mut args = vec![rest.bag];
        for (item, candidates) in rest.items.iter_mut().filter(|(item, _)| item.is_single()) {
            args.push(*candidates.get_or_insert_with(|| self.sieve(NodeKind::Select, vec![rest.of], &item.pattern)));
        }
        self.test(Op::CanAssign, &args);
    }

    /// Takes an atom, or a variable that is bound.
    fn take_known(&mut self, item: &Item, rest: &mut Rest) -> ValueId {
        let (of, bag) = (rest.of, rest.bag);
        let remove = |this: &mut Self, removal, value| {
            this.step(NodeKind::Remove(removal), &[of, bag, value], [RegisterType::Bag])[0]
        };
        let value = match (&item.pattern.shape, item.pattern.var()) {
            (Shape::Atom(atom), _) => self.constant(&Expression::Atom(atom.clone())),
            (_, var) => self.value_of(var.unwrap_or_default()),
        };
        let Some(flexible) = self.flexible(item) else {
            if let (Shape::Wild(var, sort), Some(term)) = (&item.pattern.shape, self.bound(item.pattern.var())) {
                self.test_sort(term, var.and(*sort));
            }
            return remove(self, Removal::One, value);
        };
        rest.is_counted = false;
        let left = match &flexible.meaning {
            Meaning::Sequence => {
                let length = self.op(Op::Len, &[value]);
                self.test_count(length, flexible.width);
                remove(self, Removal::Elements, value)
            }
            Meaning::Operands(_) => remove(self, Removal::Operands, value),
            Meaning::Optional(default) => {
                let default = self.constant(default);
                let removal = if item.width().most == UNBOUNDED { Removal::Operands } else { Removal::One };
                let take = |this: &mut Self, index| {
                    if index == 0 {
                        this.test(Op::Equal, &[value, default]);
                        return Some(bag);
                    }
                    let noted = this.op(Op::OrDefault, &[value, default]);
                    let [noted] = this.step(NodeKind::Let, &[noted], [RegisterType::Value]);
                    Some(remove(this, removal, noted))
                };
                self.alternatives(2, !flexible.is_determined(), take).unwrap_or(bag)
            }
        };
        if let Some(element) = &flexible.element {
            let (own, taken) = (self.sieve(NodeKind::Select, vec![of], element), self.op(Op::Minus, &[bag, left]));
            let unfit = self.op(Op::Minus, &[taken, own]);
            self.test(Op::IsEmpty, &[unfit]);
        }
        left
    }

    fn take_single(&mut self, pattern: &Pattern, candidates: Option<ValueId>, rest: &Rest) -> ValueId {
        let (of, bag) = (rest.of, rest.bag);
        let among = candidates.map_or(bag, |candidates| self.op(Op::Meet, &[bag, candidates]));
        let is_only = rest.is_counted && rest.is_spent();
        self.ambiguities += usize::from(!is_only && !is_determined(pattern));
        if self.is_table_item(pattern) {
            let position = self.edges(pattern, of, among);
            return self.op(Op::Without, &[bag, position]);
        }
        let is_copy = |(other, _): &&(Item, _)| other.is_single() && wildcard_var(&other.pattern) == pattern.var();
        let copies = 1 + rest.items.iter().filter(is_copy).count();
        let among = if wildcard_var(pattern).is_some() && copies > 1 {
            self.op(Op::Repeated(copies), &[of, among])
        } else {
            among
        };
        let position = if is_only {
            self.op(Op::Lowest, &[bag])
        } else {
            self.step(NodeKind::Pick, &[of, among], [RegisterType::Number])[0]
        };
        let arg = self.op(Op::Arg, &[of, position]);
        self.complete(pattern, arg);
        self.op(Op::Without, &[bag, position])
    }

    /// The arguments that a flexible item can take, if that is not all of them.
    fn fitting(&mut self, flexible: &Flexible, of: ValueId, uses_guards: bool) -> Option<ValueId> {
        let sieved = flexible.element.as_ref().map(|element| self.sieve(NodeKind::Select, vec![of], element));
        let needles = if uses_guards { self.needles(flexible.var) } else { Vec::new() };
        let free: Vec<_> = needles.into_iter().map(|needle| self.op(Op::FreeArgs, &[of, needle])).collect();
        sieved.into_iter().chain(free).reduce(|left, right| self.op(Op::Meet, &[left, right]))
    }

    /// Takes a flexible item together with its other occurrences. The last one takes the rest with no search.
    fn take_share(&mut self, flexible: &Flexible, rest: &mut Rest) -> ValueId {
        let (of, bag, before) = (rest.of, rest.bag, rest.items.len());
        let can_merge =
            |flexible: &Flexible| flexible.var.is_some() && !matches!(flexible.meaning, Meaning::Optional(_));
        rest.items.retain(|(other, _)| !can_merge(flexible) || self.flexible(other).as_ref() != Some(flexible));
        let copies = 1 + before - rest.items.len();
        let is_counted = std::mem::replace(&mut rest.is_counted, true);
        if copies == 1 && rest.is_spent() {
            if !is_counted || flexible.width.most != UNBOUNDED || flexible.width.least > 0 {
                let count = self.op(Op::Count, &[bag]);
                self.test_count(count, flexible.width);
            }
            if let Some(own) = self.fitting(flexible, of, false) {
                let unfit = self.op(Op::Minus, &[bag, own]);
                self.test(Op::IsEmpty, &[unfit]);
            }
            self.bind_flexible(flexible, &[of, bag], [Op::Subset, Op::SubsetTerm]);
            return self.op(Op::NoArgs, &[]);
        }
        let later: Vec<_> = rest.items.iter().map(|(item, _)| self.flexible(item)).collect();
        let has_slack = rest.slack.is_none_or(|slack| slack.most > 0);
        let mut sums = if has_slack { u64::MAX } else { 1 };
        for other in &later {
            let step = if other.as_ref().is_some_and(can_merge) {
                later.iter().filter(|copy| *copy == other).count()
            } else {
                1
            };
            sums = (0..64).step_by(step).fold(0, |all, shift| all | sums << shift);
        }
        let (own, none) = (self.fitting(flexible, of, true).unwrap_or(bag), self.op(Op::NoArgs, &[]));
        let fitting: Option<Vec<_>> = match has_slack {
            true => None,
            false => later.iter().map(|other| self.fitting(other.as_ref()?, of, true)).collect(),
        };
        let join = |bags: Vec<ValueId>| {
            bags.into_iter().reduce(|left, right| self.op(Op::Join, &[left, right])).unwrap_or(none)
        };
        let others = fitting.map_or(bag, join);
        let widths = rest
            .items
            .iter()
            .zip(&later)
            .map(|((item, _), other)| other.as_ref().map_or(item.width(), |other| other.width));
        let leave: Width = widths.chain([rest.slack.unwrap_or(Width { least: 0, most: UNBOUNDED })]).sum();
        let share = Share::new(copies, (flexible.width.least, flexible.width.most), (leave.least, leave.most), sums);
        let [taken, left] = self.step(NodeKind::Split(share), &[of, bag, own, others], [RegisterType::Bag; 2]);
        self.ambiguities += usize::from(!flexible.is_determined());
        self.bind_flexible(flexible, &[of, taken], [Op::Subset, Op::SubsetTerm]);
        left
    }

    /// If a repeated group of single items takes the whole bag, each item needs an argument for every trip.
    fn test_trips(&mut self, body: &Pattern, of: ValueId, bag: ValueId) {
        let items = Item::inner(body);
        if !items.iter().all(Item::is_single) {
            return;
        }
        let count = self.op(Op::Count, &[bag]);
        self.test(Op::IsMultiple(items.len()), &[count]);
        if self.probes > 0 || items.len() > SINGLES_WORTH_RETESTING {
            return;
        }
        for item in &items {
            let own = self.sieve(NodeKind::Select, vec![of], &item.pattern);
            let left = self.op(Op::Meet, &[bag, own]);
            let candidates = self.op(Op::Count, &[left]);
            let enough_for = (1..items.len()).fold(candidates, |sum, _| self.op(Op::Add, &[sum, candidates]));
            self.test(Op::AtMost, &[count, enough_for]);
        }
    }

    fn take_compound(&mut self, pattern: &Pattern, rest: &mut Rest) -> ValueId {
        let (of, bag, inner) = (rest.of, rest.bag, pattern.children());
        let slack = rest.is_spent().then(Width::default);
        rest.is_counted = false;
        let take = |this: &mut Self, pattern: Option<&Pattern>, bag, slack: Option<Width>| {
            let rest = this.rest(pattern.map(Item::inner).unwrap_or_default(), of, bag, slack);
            let left = this.in_any_order(rest, false);
            if slack.is_some() { this.op(Op::NoArgs, &[]) } else { left }
        };
        match pattern.shape {
            Shape::Bind(var, _) => {
                let left = take(self, inner.first(), bag, slack);
                let taken = self.op(Op::Minus, &[bag, left]);
                let subset = self.op(Op::Subset, &[of, taken]);
                self.bind(Some(var), subset);
                left
            }
            // When every argument must be taken, one order of taking them is enough.
            Shape::Repeat(_, least, UNBOUNDED) if slack.is_some() && inner[0].takes_one() => {
                self.repeat((&inner[0], least), (of, bag), None, |this, bag| {
                    this.test_not(Op::IsEmpty, &[bag]);
                    let position = this.op(Op::Lowest, &[bag]);
                    let arg = this.op(Op::Arg, &[of, position]);
                    this.complete(&inner[0], arg);
                    this.op(Op::Without, &[bag, position])
                })
            }
            Shape::Repeat(_, least, UNBOUNDED) => {
                if slack.is_some() {
                    self.test_trips(&inner[0], of, bag);
                }
                self.repeat((&inner[0], least), (of, bag), None, |this, bag| take(this, inner.first(), bag, None))
            }
            // What is left is `|`, or `?`, whose second option is nothing.
            ref shape => {
                let count = if let Shape::Alt(_) = shape { inner.len() } else { 2 };
                self.alternatives(count, true, |this, index| Some(take(this, inner.get(index), bag, slack)))
                    .unwrap_or(bag)
            }
        }
    }
}

/// The variable, if the pattern is no more than a name for one term, perhaps of a class.
fn wildcard_var(pattern: &Pattern) -> Option<crate::model::pattern::Var> {
    match &pattern.shape {
        Shape::Wild(var, _) => *var,
        Shape::Bind(var, inner) if inner.shape == Shape::Wild(None, None) => Some(*var),
        _ => None,
    }
}
