//! Lowers the variadic items of a commutative list whose variables are not yet bound.
//!
//! Such an item loops over subsets of the bag, of which there are exponentially many. So its `Split` step is told all
//! that can rule a subset out beforehand: how often the variable occurs in the list, how many arguments it and the
//! later items take, and which arguments each side accepts. The last item needs no loop, since it takes what is left.
//! `C(?xs*, ?xs*, ?ys:Int*)` becomes:
//!
//! ```text
//! If      Tag(t) is C
//! Select  ints = the arguments of t that are integers
//! Split   taken, left from All(t): one copy out of ints, leaving an even number of each argument
//! Split   half, _ from left: two copies, leaving nothing
//! Found   xs = Subset(t, half), ys = Subset(t, taken)
//! ```
//!
//! Invariant: after a `Split`, the size of the bag that is left fits the widths of the later items.

use super::commutative::CommutativeList;
use super::items::{Variadic, VariadicKind};
use super::lowering::Lowering;
use super::pool::ValueId;
use crate::model::pattern::{UNBOUNDED, Width};
use crate::net::{NodeKind, Op, RegisterType};
use matcher_rt::v1::Share;

/// Whether all occurrences of this item in a list take equal arguments, so that one `Split` can serve them all.
///
/// That is not so for an optional variable: one occurrence may take the default from the subject, and another nothing.
fn occurrences_take_the_same(variadic: &Variadic) -> bool {
    variadic.var.is_some() && !matches!(variadic.kind, VariadicKind::Optional(_))
}

/// A set of bits in which bit `n` says whether the later items may be able to take exactly `n` equal arguments.
///
/// A variable that occurs twice takes an even number of them, for example. `later` has `None` for an item that is not
/// variadic, which is assumed to take any number.
fn possible_multiplicities(later: &[Option<Variadic>], allows_leftover: bool) -> u64 {
    let mut possible = if allows_leftover { u64::MAX } else { 1 };
    for item in later {
        let occurrences = match item {
            Some(variadic) if occurrences_take_the_same(variadic) => {
                later.iter().filter(|&other| other == item).count()
            }
            _ => 1,
        };
        // The item adds a multiple of `occurrences` to any number that was possible without it.
        let without_item = possible;
        for multiple in (0..u64::BITS).step_by(occurrences) {
            possible |= without_item << multiple;
        }
    }
    possible
}

impl Lowering<'_, '_> {
    /// Takes a variadic item together with its other occurrences in the list, and gives the bag that is left.
    pub fn take_subset(&mut self, variadic: &Variadic, list: &mut CommutativeList) -> ValueId {
        let copies = 1 + self.remove_other_occurrences(variadic, list);
        let left = if copies == 1 && list.takes_no_more() {
            self.take_whole_bag(variadic, list)
        } else {
            self.split_bag(variadic, copies, list)
        };
        list.is_size_tested = true;
        left
    }

    /// Drops the items that must take the same arguments as this one, and gives their number.
    fn remove_other_occurrences(&self, variadic: &Variadic, list: &mut CommutativeList) -> usize {
        if !occurrences_take_the_same(variadic) {
            return 0;
        }
        let count_before = list.items.len();
        list.items.retain(|pending| self.as_variadic(&pending.item).as_ref() != Some(variadic));
        count_before - list.items.len()
    }

    /// Gives the last item all that is left, and so returns the empty bag.
    fn take_whole_bag(&mut self, variadic: &Variadic, list: &CommutativeList) -> ValueId {
        let has_bounds = variadic.width.least > 0 || variadic.width.most != UNBOUNDED;
        if has_bounds || !list.is_size_tested {
            let count = self.op(Op::Count, &[list.bag]);
            self.test_count(count, variadic.width);
        }
        if let Some(element) = &variadic.element {
            let accepted = self.select_arguments(list.application, element);
            self.test_subset(list.bag, accepted);
        }
        self.bind_subset(variadic, list.application, list.bag);
        self.op(Op::NoArgs, &[])
    }

    /// Adds the loop over subsets for an item that occurs `copies` times, and gives the bag that is left.
    fn split_bag(&mut self, variadic: &Variadic, copies: usize, list: &CommutativeList) -> ValueId {
        let later: Vec<_> = list.items.iter().map(|pending| self.as_variadic(&pending.item)).collect();
        let allows_leftover = list.leftover.width().most > 0;

        self.test_required_subterms(variadic, &later, list);
        let own = self.accepted_arguments(variadic, list.application).unwrap_or(list.bag);
        let accepted_later = if allows_leftover { None } else { self.accepted_by_any(&later, list.application) };
        let others = accepted_later.unwrap_or(list.bag);

        let later_widths = list.items.iter().zip(&later).map(|(pending, variadic)| match variadic {
            Some(variadic) => variadic.width,
            None => pending.item.width(),
        });
        let later_width: Width = later_widths.chain([list.leftover.width()]).sum();
        let share = Share::new(
            copies,
            (variadic.width.least, variadic.width.most),
            (later_width.least, later_width.most),
            possible_multiplicities(&later, allows_leftover),
        );

        let mut args = vec![list.application, list.bag, own, others];
        if copies == 1 {
            args.extend(self.loop_over_sizes(variadic, list));
        }
        let [taken, left] = self.add_step(NodeKind::Split(share), &args, [RegisterType::Bag; 2]);
        if !variadic.is_determined() {
            self.ambiguous_choices += 1;
        }
        self.bind_subset(variadic, list.application, taken);
        left
    }

    /// Tests that each item that must hold some term, by `!free_of`, can have an argument of its own that holds it.
    fn test_required_subterms(&mut self, variadic: &Variadic, later: &[Option<Variadic>], list: &CommutativeList) {
        let mut args = vec![list.bag];
        for item in later.iter().flatten().chain([variadic]) {
            if let Some(needle) = self.required_subterm(item) {
                args.push(self.op(Op::Holders, &[list.application, needle]));
            }
        }
        if args.len() > 1 {
            self.test(Op::CanAssign, &args);
        }
    }

    /// The arguments that the item's element, its `free_of` conjuncts and its variable's other occurrences allow.
    ///
    /// `None` stands for all arguments.
    fn accepted_arguments(&mut self, variadic: &Variadic, application: ValueId) -> Option<ValueId> {
        let mut bags = self.overlaps(variadic, application);
        if let Some(element) = &variadic.element {
            bags.push(self.select_arguments(application, element));
        }
        for excluded in self.excluded_subterms(variadic.var) {
            bags.push(self.op(Op::FreeArgs, &[application, excluded]));
        }
        bags.into_iter().reduce(|left, right| self.op(Op::Meet, &[left, right]))
    }

    /// The arguments that at least one of the `later` items accepts. `None` stands for all arguments.
    fn accepted_by_any(&mut self, later: &[Option<Variadic>], application: ValueId) -> Option<ValueId> {
        let no_arguments = self.op(Op::NoArgs, &[]);
        let mut bags = Vec::new();
        for item in later {
            bags.push(self.accepted_arguments(item.as_ref()?, application)?);
        }
        let union = bags.into_iter().reduce(|left, right| self.op(Op::Join, &[left, right]));
        Some(union.unwrap_or(no_arguments))
    }
}
