//! Works out how many elements each sequence variable can have.
//!
//! Three things bound a length: the variable's own pattern, the room that the head's arity leaves in its list, and
//! conjuncts such as `len(?xs) < 3`. In `pair(a, ?xs*)`, the sequence has exactly one element if `pair` takes two.

use super::requirement::{Requirement, required_by_condition};
use crate::model::expression::{Condition, Expression};
use crate::model::pattern::{Pattern, Shape, UNBOUNDED, Var, Vars, Width};
use crate::model::set::{Entry, VariableKind};
use matcher_rt::{Head, Signature};

/// Any number of arguments.
pub const ANY_WIDTH: Width = Width { least: 0, most: UNBOUNDED };

/// What is known about the length of one sequence.
#[derive(Clone, Copy)]
pub struct Length {
    /// No match has a length outside of this.
    pub width: Width,
    /// Whether both bounds are reached, because nothing that is not understood here constrains the sequence.
    pub is_tight: bool,
    /// Whether it shares a bounded list with another item of varying width, so that the two lengths are related.
    pub is_coupled: bool,
}

/// The numbers of arguments that the head's declaration allows.
pub fn arity(signature: &Signature, head: Head) -> Width {
    let operation = &signature.operations()[head.0 as usize];
    Width { least: operation.min_arity, most: operation.max_arity.unwrap_or(UNBOUNDED) }
}

/// The length of each variable, which is `None` unless it is a sequence.
pub fn of_variables(signature: &Signature, entry: &Entry) -> Vec<Option<Length>> {
    let mut bounds = Vec::new();
    let mut constrained = Vars::new();
    for conjunct in &entry.guard {
        match (&conjunct.condition, length_bound(entry, &conjunct.condition)) {
            (_, Some(bound)) => bounds.push(bound),
            // This restricts the elements of a sequence, but not their number.
            (Condition::FreeOf([Expression::Var(_), _]), _) => {}
            _ => constrained.extend(&conjunct.vars),
        }
    }

    let mut walk = LengthWalk { signature, entry, constrained, lengths: vec![None; entry.variables.len()] };
    walk.visit(&entry.pattern, Length { width: ANY_WIDTH, is_tight: true, is_coupled: false }, true);
    for (var, bound) in bounds {
        if let Some(length) = &mut walk.lengths[var] {
            length.width = intersection(length.width, bound);
        }
    }
    walk.lengths
}

/// Reads a conjunct such as `len(?xs) < 3`.
fn length_bound(entry: &Entry, condition: &Condition) -> Option<(Var, Width)> {
    let required = required_by_condition(condition)?;
    let [Requirement::Range { least, most }] = required.requirements[..] else { return None };
    let count = |bound: i64| if bound == i64::MAX { UNBOUNDED } else { usize::try_from(bound).unwrap_or(0) };
    let is_sequence = entry.variables[required.var].kind == VariableKind::Sequence;
    is_sequence.then(|| (required.var, Width { least: count(least), most: count(most) }))
}

fn intersection(left: Width, right: Width) -> Width {
    Width { least: left.least.max(right.least), most: left.most.min(right.most) }
}

struct LengthWalk<'a> {
    signature: &'a Signature,
    entry: &'a Entry,
    /// The variables that the guard tests in some other way than by bounding a length.
    constrained: Vars,
    lengths: Vec<Option<Length>>,
}

impl LengthWalk<'_> {
    /// `room` is what the surrounding list leaves for `part`. It `is_mandatory` if every match goes through it.
    fn visit(&mut self, part: &Pattern, mut room: Length, is_mandatory: bool) {
        room.is_tight &= part.var().is_none_or(|var| !self.constrained.contains(&var));
        if let Shape::Bind(var, inner) = &part.shape
            && self.entry.variables[*var].kind == VariableKind::Sequence
        {
            self.record(*var, Length { width: intersection(inner.width(false), room.width), ..room }, is_mandatory);
        }
        if let Shape::Apply(head, _) = part.shape {
            return self.visit_list(part, head, room.is_tight, is_mandatory);
        }
        let inner_room = match part.shape {
            Shape::AnyHead(..) | Shape::Context(..) => Length { width: ANY_WIDTH, is_coupled: false, ..room },
            _ if part.takes_one() => room,
            // It is not worked out how the children divide the room.
            _ => Length {
                width: Width { least: 0, ..room.width },
                is_tight: room.is_tight && room.width == ANY_WIDTH,
                ..room
            },
        };
        let is_choice = matches!(part.shape, Shape::Alt(_) | Shape::Repeat(_, 0, _));
        for child in part.children() {
            self.visit(child, inner_room, is_mandatory && !is_choice);
        }
    }

    /// Gives each item the room that the head's arity and the other items leave.
    fn visit_list(&mut self, application: &Pattern, head: Head, is_tight: bool, is_mandatory: bool) {
        let mut allowed = arity(self.signature, head);
        if application.has_second_reading(self.signature) {
            allowed.least = allowed.least.min(1);
        }
        let items = application.children();
        let is_associative = application.is_associative(self.signature);
        let widths: Vec<_> = items.iter().map(|item| item.width(is_associative)).collect();
        let total: Width = widths.iter().copied().sum();
        let is_bounded = intersection(total, allowed) != total;
        let is_coupled = is_bounded && widths.iter().filter(|width| !width.is_fixed()).count() > 1;

        for (index, item) in items.iter().enumerate() {
            let mut width = ANY_WIDTH;
            if is_bounded {
                let others: Width = widths[..index].iter().chain(&widths[index + 1..]).copied().sum();
                width.least = allowed.least.saturating_sub(others.most);
                if allowed.most != UNBOUNDED {
                    width.most = allowed.most.saturating_sub(others.least);
                }
            }
            self.visit(item, Length { width, is_tight, is_coupled }, is_mandatory);
        }
    }

    /// Combines an occurrence of the variable with the earlier ones.
    fn record(&mut self, var: Var, length: Length, is_mandatory: bool) {
        let earlier = self.lengths[var].unwrap_or(length);
        let width = if is_mandatory {
            intersection(earlier.width, length.width)
        } else {
            Width {
                least: earlier.width.least.min(length.width.least),
                most: earlier.width.most.max(length.width.most),
            }
        };
        // An occurrence that is not mandatory may have widened what a mandatory one requires.
        let is_tight = earlier.is_tight && length.is_tight && (is_mandatory || earlier.width == length.width);
        self.lengths[var] = Some(Length { width, is_tight, is_coupled: earlier.is_coupled || length.is_coupled });
    }
}
