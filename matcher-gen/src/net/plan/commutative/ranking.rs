//! Chooses the item of a commutative list that takes its arguments next.
//!
//! Every order gives the same matches, so a change here can only change the time of a search and the size of its code.

use super::{CommutativeList, wildcard_var};
use crate::model::analysis::may_have_many_matches;
use crate::model::pattern::{Shape, UNBOUNDED};
use crate::net::plan::items::{Item, Variadic};
use crate::net::plan::lowering::Lowering;

/// The order in which items take their arguments. An item's rank can improve when another binds its variables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ItemRank {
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

impl Lowering<'_, '_> {
    /// The index of the item to take next. In a list that may be long, one that can be looked up comes before others.
    pub(super) fn next_item(&self, list: &CommutativeList) -> Option<usize> {
        (0..list.items.len()).min_by_key(|&index| {
            let item = &list.items[index].item;
            let has_key = list.is_open && item.is_single() && !self.key_vars(&item.pattern).is_empty();
            (self.rank(item), !has_key)
        })
    }

    /// The indices of the items of the rank `Subpattern`.
    pub(super) fn subpatterns(&self, list: &CommutativeList) -> Vec<usize> {
        (0..list.items.len()).filter(|&index| self.rank(&list.items[index].item) == ItemRank::Subpattern).collect()
    }

    pub(super) fn rank(&self, item: &Item) -> ItemRank {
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
}
