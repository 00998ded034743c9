//! The items of an argument list, and those among them that are just a name for some number of arguments.

use super::lowering::Lowering;
use super::pool::ValueId;
use crate::model::expression::Expression;
use crate::model::pattern::{Pattern, Shape, Var, Width};
use crate::net::nodes::Op;
use matcher_rt::{Head, Signature};

#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub pattern: Pattern,
    /// The associative head under which it stands directly.
    pub absorbs: Option<Head>,
}

impl Item {
    pub fn arguments(list: &Pattern, signature: &Signature) -> Vec<Self> {
        let absorbs = match list.shape {
            Shape::Apply(head, _) if signature.laws(head).associative => Some(head),
            _ => None,
        };
        list.children().iter().map(|pattern| Self { pattern: pattern.clone(), absorbs }).collect()
    }

    /// The items that a pattern inside another item stands for.
    pub fn inner(pattern: &Pattern) -> Vec<Self> {
        match &pattern.shape {
            Shape::Group(items) => items.iter().flat_map(Self::inner).collect(),
            _ => vec![Self { pattern: pattern.clone(), absorbs: None }],
        }
    }

    pub fn without_groups(items: Vec<Self>) -> Vec<Self> {
        let flat =
            |item: Self| if let Shape::Group(_) = item.pattern.shape { Self::inner(&item.pattern) } else { vec![item] };
        items.into_iter().flat_map(flat).collect()
    }

    pub fn width(&self) -> Width {
        self.pattern.width(self.absorbs.is_some())
    }

    pub fn is_single(&self) -> bool {
        self.pattern.takes_one() && self.width() == Width::ONE
    }
}

/// What a flexible item's name is bound to.
#[derive(Clone, Debug, PartialEq)]
pub enum Meaning {
    Sequence,
    Operands(Head),
    /// A term, or operands, or else this default.
    Optional(Expression),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Flexible {
    pub var: Option<Var>,
    pub meaning: Meaning,
    /// What each argument must match. It has no names.
    pub element: Option<Pattern>,
    pub width: Width,
}

impl Flexible {
    /// Whether the binding tells how many arguments it took, given that the subject does not spell out a default.
    pub fn is_determined(&self) -> bool {
        self.var.is_some() && !matches!(self.meaning, Meaning::Optional(Expression::Apply(..)))
    }
}

/// What each argument must match, if a repetition takes a run of them. `(p+)+` takes the same runs as `p+`.
fn repeated_element(pattern: &Pattern) -> Option<&Pattern> {
    if let Shape::Repeat(body, ..) = &pattern.shape {
        repeated_element(body)
    } else {
        pattern.takes_one().then_some(pattern)
    }
}

impl Lowering<'_, '_> {
    pub fn flexible(&self, item: &Item) -> Option<Flexible> {
        let (var, unnamed) = match &item.pattern.shape {
            Shape::Bind(var, inner) if matches!(inner.shape, Shape::Repeat(..)) => (Some(*var), &**inner),
            _ => (item.pattern.var(), &item.pattern),
        };
        let (meaning, element) = match &unnamed.shape {
            Shape::Wild(_, None) => (Meaning::Operands(item.absorbs?), None),
            Shape::Optional(_, sort, default) => {
                (Meaning::Optional(default.clone()), Some(Shape::Wild(None, *sort).into()))
            }
            Shape::Repeat(..) if unnamed.is_nameless() => (Meaning::Sequence, Some(repeated_element(unnamed)?.clone())),
            _ => return None,
        };
        let element = element.filter(|element: &Pattern| element.shape != Shape::Wild(None, None));
        Some(Flexible { var, meaning, element, width: self.narrowed(var, item.width()) })
    }

    /// Binds a flexible item to a slice or a subset, given the operands and the operations for a sequence and a term.
    pub fn bind_flexible(&mut self, flexible: &Flexible, taken: &[ValueId], [sequence, term]: [Op; 2]) {
        let mut value = self.op(if flexible.meaning == Meaning::Sequence { sequence } else { term }, taken);
        if let Meaning::Optional(default) = &flexible.meaning {
            let default = self.constant(default);
            value = self.op(Op::OrDefault, &[value, default]);
        }
        self.bind(flexible.var, value);
    }
}
