//! Rules that take a few operands of a commutative list, whatever the others are.
//!
//! `Add(?x @ _, Neg(?x), ?rest*)` is *local*: whether it applies depends only on its *single* operands, and never on its
//! *remainder*. So a list to which it does not apply has no part to which it does, and after a change only the new operands
//! need a look. With the replacement `Add(0, ?rest)`, it is also an *edit*: it leaves the remainder where it is.

use crate::model::expression::Expression;
use crate::model::pattern::{Pattern, Shape, UNBOUNDED, Var};
use crate::model::set::Entry;
use crate::model::tops::Tops;
use crate::model::unchanged::may_change_nothing;
use crate::syntax::limits::with_stack;
use matcher_rt::{Head, Signature};

pub struct LocalRule {
    pub head: Head,
    /// The items that take one operand each.
    pub singles: Vec<Pattern>,
    /// The variable of the remainder, if it has one.
    pub rest: Option<Var>,
    pub is_edit: bool,
}

impl LocalRule {
    /// The parts of a rule, if it is local.
    pub fn new(entry: &Entry, signature: &Signature) -> Option<Self> {
        let pattern = with_single_repeats(&entry.pattern, signature);
        let (&Shape::Apply(head, ref items), Some(replacement)) = (&pattern.shape, &entry.replacement) else {
            return None;
        };
        let laws = signature.laws(head);
        if !laws.commutative || Tops::taken_whole(&pattern, signature).contains(head) {
            return None;
        }
        let (singles, others): (Vec<_>, Vec<_>) =
            items.iter().cloned().partition(|item| is_single(item, laws.associative));
        let [remainder] = &others[..] else { return None };
        if !takes_anything(remainder, laws.associative) {
            return None;
        }

        let rest = remainder.var();
        let is_read_before = |var| {
            singles.iter().any(|single| single.vars().contains(&var))
                || entry.all_conjuncts().any(|conjunct| conjunct.condition.vars().contains(&var))
        };
        if rest.is_some_and(|var| is_read_before(var) || decides_usability(replacement, var)) {
            return None;
        }
        // Without associativity, one-identity could turn what is left of a short list into one of its operands.
        let may_edit = laws.associative || !laws.one_identity;
        let is_edit = may_edit && rest.is_some_and(|var| keeps_remainder(replacement, head, var, laws.one_identity));
        (is_edit || !may_change_nothing(entry, signature)).then_some(Self { head, singles, rest, is_edit })
    }
}

/// Whether an item of a list always takes exactly one operand.
pub fn is_single(item: &Pattern, is_associative: bool) -> bool {
    item.takes_one() && !(is_associative && item.is_plain())
}

/// Whether an item takes any number of operands from one on, and tests none of them.
fn takes_anything(item: &Pattern, is_associative: bool) -> bool {
    let is_any_run = |pattern: &Pattern| matches!(&pattern.shape, Shape::Repeat(body, _, UNBOUNDED) if body.shape == Shape::Wild(None, None));
    match &item.shape {
        Shape::Bind(_, inner) => is_any_run(inner),
        _ => is_any_run(item) || (is_associative && item.is_plain()),
    }
}

fn mentions(expression: &Expression, var: Var) -> bool {
    expression.parts().any(|part| part.var() == Some(var))
}

/// Whether the variable is in a part of a replacement that may have no value.
fn decides_usability(expression: &Expression, var: Var) -> bool {
    match expression {
        Expression::Apply(_, args) => args.iter().any(|arg| with_stack(|| decides_usability(arg, var))),
        _ => expression.can_fail() && mentions(expression, var),
    }
}

/// Whether a replacement is the list of `head` with the remainder in it once, and nowhere else.
fn keeps_remainder(replacement: &Expression, head: Head, rest: Var, has_one_identity: bool) -> bool {
    match replacement {
        Expression::Var(var) => *var == rest && has_one_identity,
        Expression::Apply(own, args) if *own == head => {
            args.iter().filter(|arg| mentions(arg, rest)).eq([&Expression::Var(rest)])
        }
        _ => false,
    }
}

/// The pattern with `?x @ _` for each `?x` under an associative head that a sibling binds to one operand.
///
/// No operand has that head, so in `Add(?x @ _, ?x, _*)` the second `?x` cannot take several either.
pub fn with_single_repeats(pattern: &Pattern, signature: &Signature) -> Pattern {
    let mut copy = pattern.clone();
    narrow_repeats(&mut copy, signature);
    copy
}

fn narrow_repeats(pattern: &mut Pattern, signature: &Signature) {
    let is_flat_list = pattern.is_associative(signature) && !pattern.has_second_reading(signature);
    let items = pattern.children_mut();
    items.iter_mut().for_each(|item| with_stack(|| narrow_repeats(item, signature)));
    if !is_flat_list {
        return;
    }
    let names_operand =
        |item: &&Pattern| is_single(item, true) && matches!(item.shape, Shape::Bind(..) | Shape::Wild(..));
    let operands: Vec<_> = items.iter().filter(names_operand).filter_map(Pattern::var).collect();
    for item in items {
        if let Shape::Wild(Some(var), None) = item.shape
            && operands.contains(&var)
        {
            item.shape = Shape::Bind(var, Box::new(Shape::Wild(None, None).into()));
        }
    }
}
