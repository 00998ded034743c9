//! Tells whether a rule's replacement can be the very term that it matched, which makes the match unusable.
//!
//! For most rules one of four arguments shows that it cannot, and then nothing need be compared at run time:
//!
//! - The tops differ, as in `f(?x)` to `g(?x)`.
//! - The *weights* differ, as in `s(?n)` to `?n`. A term's weight counts its atoms, and those of its applications that
//!   no law can remove.
//! - The numbers of operands differ, as in `And(?x @ _, ?x @ _, ?rest*)` to `And(?x, ?rest)`.
//! - The head has no laws, and some argument differs, as in `plus(s(?n), ?m)` to `plus(?n, s(?m))`.

use crate::model::expression::Expression;
use crate::model::pattern::{Pattern, Shape, Var};
use crate::model::set::Entry;
use crate::syntax::limits::with_stack;
use matcher_rt::{Head, Signature};
use std::collections::BTreeMap;

/// Whether the entry is a rule for which no argument rules it out.
pub fn may_change_nothing(entry: &Entry, signature: &Signature) -> bool {
    let comparison = Sides { entry, signature };
    entry.replacement.as_ref().is_some_and(|replacement| !comparison.differ(&entry.pattern, replacement))
}

/// The weight of a replacement less that of what a pattern took.
#[derive(Default)]
struct Difference {
    /// The constant part is within these bounds.
    least: i64,
    most: i64,
    /// How often the weight of each variable's value is added.
    variables: BTreeMap<Var, i64>,
    /// Whether the pattern takes more that is not known, and whether the replacement builds more.
    takes_more: bool,
    builds_more: bool,
}

impl Difference {
    fn add(&mut self, weight: i64) {
        self.least += weight;
        self.most += weight;
    }

    fn is_never_zero(&self) -> bool {
        let shrinks = self.most < 0 && !self.builds_more && self.variables.values().all(|&count| count <= 0);
        let grows = self.least > 0 && !self.takes_more && self.variables.values().all(|&count| count >= 0);
        shrinks || grows
    }
}

struct Sides<'a> {
    entry: &'a Entry,
    signature: &'a Signature,
}

impl Sides<'_> {
    /// Whether what the pattern takes is never the expression's value. Both are single terms.
    fn differ(&self, pattern: &Pattern, built: &Expression) -> bool {
        let by_shape = match (&pattern.shape, built) {
            (Shape::Bind(..) | Shape::Alt(_), _) => pattern.children().iter().all(|inner| self.differ(inner, built)),
            (_, Expression::If(parts)) => parts[1..].iter().all(|branch| self.differ(pattern, branch)),
            _ if pattern.has_second_reading(self.signature) => false,
            (Shape::Apply(taken, items), Expression::Apply(head, args))
                if taken == head && self.differ_in_count(*head, items, args) =>
            {
                true
            }
            (Shape::Atom(taken), Expression::Atom(built)) => taken != built,
            (Shape::Atom(_) | Shape::Wild(_, Some(_)), Expression::Apply(head, args)) => self.keeps_head(*head, args),
            (Shape::Apply(taken, items), Expression::Apply(head, args)) if self.keeps_head(*head, args) => {
                taken != head || (!self.signature.has_laws(*head) && self.differ_in_an_argument(items, args))
            }
            (Shape::Apply(..) | Shape::AnyHead(..), _) => built.is_atom(),
            _ => false,
        };
        by_shape || self.differ_in_weight(pattern, built)
    }

    fn differ_in_an_argument(&self, items: &[Pattern], args: &[Expression]) -> bool {
        let mut aligned =
            items.iter().zip(args).take_while(|(item, arg)| item.takes_one() && !self.entry.is_sequence(arg));
        aligned.any(|(item, arg)| with_stack(|| self.differ(item, arg)))
    }

    /// Whether two lists of one head have the same sequences, and different numbers of single operands besides.
    fn differ_in_count(&self, head: Head, items: &[Pattern], args: &[Expression]) -> bool {
        let is_associative = self.signature.laws(head).associative;
        let is_single = |item: &&Pattern| item.takes_one() && !(is_associative && item.is_plain());
        let (singles, runs): (Vec<_>, Vec<_>) = items.iter().partition(is_single);
        let is_one_operand = |arg: &&Expression| match arg {
            _ if !is_associative => !self.entry.is_sequence(arg),
            Expression::Var(var) => singles.iter().any(|item| matches!(item.shape, Shape::Bind(own, _) if own == *var)),
            Expression::Apply(own, inner) => *own != head && self.keeps_head(*own, inner),
            _ => arg.is_atom(),
        };
        let (operands, others): (Vec<_>, Vec<_>) = args.iter().partition(is_one_operand);
        let is_same_run = |(run, other): (&&Pattern, &&Expression)| matches!((&run.shape, other), (Shape::Bind(taken, _), Expression::Var(built)) if taken == built);
        // One-identity leaves an operand, which is no whole list unless a variable from elsewhere is.
        let is_own_list = is_associative || self.keeps_head(head, args);
        is_own_list
            && singles.len() != operands.len()
            && runs.len() == others.len()
            && runs.iter().zip(&others).all(is_same_run)
    }

    /// Whether the application is certain to have its head once the laws are applied.
    fn keeps_head(&self, head: Head, args: &[Expression]) -> bool {
        let terms = args.iter().filter(|arg| !self.entry.is_sequence(arg)).count();
        let may_be_operand = self.signature.laws(head).one_identity && terms < 2;
        !may_be_operand && (terms > 0 || self.signature.identity(head).is_none())
    }

    fn differ_in_weight(&self, pattern: &Pattern, built: &Expression) -> bool {
        let mut difference = Difference::default();
        self.subtract(pattern, &mut difference);
        self.add(built, &mut difference);
        difference.is_never_zero()
    }

    fn weight_of(&self, head: Head) -> i64 {
        let laws = self.signature.laws(head);
        i64::from(!laws.associative && !laws.one_identity && self.signature.identity(head).is_none())
    }

    fn subtract(&self, pattern: &Pattern, difference: &mut Difference) {
        match &pattern.shape {
            Shape::Wild(Some(var), None) => *difference.variables.entry(*var).or_default() -= 1,
            Shape::Atom(_) | Shape::Wild(_, Some(_)) => difference.add(-1),
            Shape::Bind(var, _) => *difference.variables.entry(*var).or_default() -= 1,
            Shape::Apply(head, items) => {
                difference.add(-self.weight_of(*head));
                items.iter().for_each(|item| with_stack(|| self.subtract(item, difference)));
            }
            _ => difference.takes_more = true,
        }
    }

    fn add(&self, built: &Expression, difference: &mut Difference) {
        match built {
            Expression::Var(var) => *difference.variables.entry(*var).or_default() += 1,
            Expression::Apply(head, args) => {
                difference.add(self.weight_of(*head));
                // With no arguments it may be its identity, which is an atom.
                let may_be_empty = args.iter().all(|arg| self.entry.is_sequence(arg));
                difference.most += i64::from(may_be_empty && self.signature.identity(*head).is_some());
                args.iter().for_each(|arg| with_stack(|| self.add(arg, difference)));
            }
            _ if built.is_atom() => difference.add(1),
            _ => difference.builds_more = true,
        }
    }
}
