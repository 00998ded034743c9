//! Finds the distributive laws that may run as a loop over a whole sum.
//!
//! `Mul(?x, Add(?y @ _, ?z))` to `Add(Mul(?x, ?y), Mul(?x, ?z))` leaves a product of the same form, with a shorter sum. Making
//! and searching each of those sums is quadratic. The runtime can skip them if the rule is certain to fire on each:
//!
//! - The shorter sum is normal, because all rules for `Add` are local, and none applied to the longer one.
//! - No earlier rule for `Mul` applies, because each is local and none can take the sum as one of its operands. One that
//!   takes the same operand twice could, but only if `?x` holds another sum, which the runtime tests.

use super::constructions::Construction;
use crate::model::expression::Expression;
use crate::model::lists::LocalRule;
use crate::model::pattern::{Pattern, Shape, Var};
use crate::model::set::{Entry, PatternSet};
use crate::model::tops::Tops;
use matcher_rt::Head;

/// The construction of the rule's replacement, if it is such a law.
pub fn as_loop(set: &PatternSet, rule: usize) -> Option<Construction> {
    let signature = &set.signature;
    let ([product, sum], variables) = distributive_law(&set.entries[rule])?;
    let has_all_laws = |head| {
        let laws = signature.laws(head);
        laws.associative && laws.commutative && laws.one_identity
    };
    let all_are_local = |entries: &[Entry], head, holds: &dyn Fn(&LocalRule) -> bool| {
        let can_match =
            |entry: &&Entry| entry.replacement.is_some() && Tops::of(&entry.pattern, signature).contains(head);
        let is_local =
            |entry| LocalRule::new(entry, signature).is_some_and(|local| local.head == head && holds(&local));
        entries.iter().filter(can_match).all(is_local)
    };
    let ignores_a_lone_sum = |local: &LocalRule| {
        let is_repeated = |var| local.singles.iter().filter(|single| single.any_operand() == Some(var)).count() > 1;
        let ignores = |single: &Pattern| {
            !Tops::of(single, signature).contains(sum) || single.any_operand().is_some_and(is_repeated)
        };
        local.singles.iter().all(ignores)
    };
    let is_loop = product != sum
        && has_all_laws(product)
        && has_all_laws(sum)
        && all_are_local(&set.entries, sum, &|_| true)
        && all_are_local(&set.entries[..rule], product, &ignores_a_lone_sum);
    is_loop.then_some(Construction::Distribute([product, sum], variables))
}

/// The heads of the product and of the sum, and the variables `x`, `y` and `z`, if the rule has just that form.
fn distributive_law(entry: &Entry) -> Option<([Head; 2], [Var; 3])> {
    let (product, x, inner) = plain_and_other(&entry.pattern)?;
    let (sum, z, first) = plain_and_other(inner)?;
    let y = first.any_operand()?;
    let times = |var| [[x, var], [var, x]].map(|args| Expression::Apply(product, args.map(Expression::Var).into()));
    let Some(Expression::Apply(head, summands)) = &entry.replacement else { return None };
    let has_product = |var| summands.iter().any(|summand| times(var).contains(summand));
    let is_law = *head == sum && summands.len() == 2 && has_product(y) && has_product(z);
    (is_law && entry.variables.len() == 3 && entry.all_conjuncts().next().is_none())
        .then_some(([product, sum], [x, y, z]))
}

/// For an application of a plain variable and one other item, in either order: its head, that variable and that item.
fn plain_and_other(pattern: &Pattern) -> Option<(Head, Var, &Pattern)> {
    let Shape::Apply(head, items) = &pattern.shape else { return None };
    match &items[..] {
        [Pattern { shape: Shape::Wild(Some(var), None), .. }, other]
        | [other, Pattern { shape: Shape::Wild(Some(var), None), .. }] => Some((*head, *var, other)),
        _ => None,
    }
}
