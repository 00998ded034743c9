//! The items of an argument list. Both ordered and commutative lists tell three kinds apart:
//!
//! - A *single* item takes exactly one argument: `a`, `?x:Int`, `g(?y)`.
//! - A *variadic* item takes some number of arguments, and has no variables inside it: `?xs*`, `_:Int+`, `?x=1`, or
//!   `?x` directly under an associative head. The only thing to choose is which arguments it takes.
//! - A *compound* item is any other: `(a, ?x)*`, `g(?y)?`, `a | (b, c)`. It is lowered as a list of its own.

use super::lowering::Lowering;
use super::ordered::ArgRange;
use super::pool::ValueId;
use crate::model::expression::Expression;
use crate::model::pattern::{Pattern, Shape, UNBOUNDED, Var, Width};
use crate::net::Op;
use matcher_rt::{Head, Signature};

/// The width of something that takes no arguments.
pub const NO_ARGUMENTS: Width = Width { least: 0, most: 0 };
/// The width of something that can take any number of arguments.
pub const ANY_ARGUMENTS: Width = Width { least: 0, most: UNBOUNDED };

/// A subpattern in an argument list.
#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub pattern: Pattern,
    /// The associative head under which it stands directly. There a plain wildcard takes one or more arguments.
    pub associative_head: Option<Head>,
}

impl Item {
    /// The items of an application pattern.
    pub fn arguments(application: &Pattern, signature: &Signature) -> Vec<Self> {
        let associative_head = match application.shape {
            Shape::Apply(head, _) if signature.laws(head).associative => Some(head),
            _ => None,
        };
        application.children().iter().map(|pattern| Self { pattern: pattern.clone(), associative_head }).collect()
    }

    /// The items for a pattern inside a compound item: the members of a group, or else the pattern alone.
    pub fn nested(pattern: &Pattern) -> Vec<Self> {
        match &pattern.shape {
            Shape::Group(members) => members.iter().flat_map(Self::nested).collect(),
            _ => vec![Self { pattern: pattern.clone(), associative_head: None }],
        }
    }

    /// The items of each option of `p | q`, or of `p?`, whose second option is to take nothing.
    pub fn options(pattern: &Pattern) -> Vec<Vec<Self>> {
        let mut options: Vec<_> = pattern.children().iter().map(Self::nested).collect();
        if !matches!(pattern.shape, Shape::Alt(_)) {
            options.push(Vec::new());
        }
        options
    }

    /// Replaces each group by its members, so that `a, (b, c)` becomes `a, b, c`.
    pub fn flatten_groups(items: Vec<Self>) -> Vec<Self> {
        let mut flat = Vec::new();
        for item in items {
            match item.pattern.shape {
                Shape::Group(_) => flat.extend(Self::nested(&item.pattern)),
                _ => flat.push(item),
            }
        }
        flat
    }

    /// The least and most arguments that it takes.
    pub fn width(&self) -> Width {
        self.pattern.width(self.associative_head.is_some())
    }

    /// Whether it takes exactly one argument, as a term and not as a sequence.
    pub fn is_single(&self) -> bool {
        self.pattern.takes_one() && self.width() == Width::ONE
    }
}

/// What the variable of a variadic item is bound to.
#[derive(Clone, Debug, PartialEq)]
pub enum VariadicKind {
    /// The sequence of the arguments that it takes, as for `?xs*`.
    Sequence,
    /// The only argument that it takes, or this associative head applied to several.
    Operands(Head),
    /// The term that it takes, or this default if it takes nothing. Under an associative head it can take several.
    Optional(Expression),
}

/// An item that is no more than a name, or a wildcard, for some number of arguments.
#[derive(Clone, Debug, PartialEq)]
pub struct Variadic {
    pub var: Option<Var>,
    pub kind: VariadicKind,
    /// What each argument must match, unless any will do. It has no variables.
    pub element: Option<Pattern>,
    /// The associative head that makes one term of several arguments that it takes.
    pub operands_of: Option<Head>,
    /// How many arguments it takes, as far as both the pattern and the guard allow.
    pub width: Width,
}

impl Variadic {
    /// Whether the binding tells how many arguments it took, given that the subject does not spell out a default.
    pub fn is_determined(&self) -> bool {
        self.var.is_some() && !matches!(self.kind, VariadicKind::Optional(Expression::Apply(..)))
    }
}

/// What each argument must match, if a repetition takes a run of them. `(p+)+` takes the same runs as `p+`.
fn repeated_element(pattern: &Pattern) -> Option<&Pattern> {
    match &pattern.shape {
        Shape::Repeat(body, ..) => repeated_element(body),
        _ if pattern.takes_one() => Some(pattern),
        _ => None,
    }
}

/// Whether the pattern is `_`.
pub fn is_bare_wildcard(pattern: &Pattern) -> bool {
    pattern.shape == Shape::Wild(None, None)
}

impl Lowering<'_, '_> {
    /// Describes the item if it is variadic.
    pub fn as_variadic(&self, item: &Item) -> Option<Variadic> {
        // The checker writes `?xs*` as `?xs @ _*`.
        let body = match &item.pattern.shape {
            Shape::Bind(_, inner) if matches!(inner.shape, Shape::Repeat(..)) => inner,
            _ => &item.pattern,
        };
        let (kind, element) = match &body.shape {
            Shape::Wild(_, None) => (VariadicKind::Operands(item.associative_head?), None),
            Shape::Optional(_, sort, default) => {
                (VariadicKind::Optional(default.clone()), Some(Pattern::from(Shape::Wild(None, *sort))))
            }
            Shape::Repeat(..) if body.is_nameless() => (VariadicKind::Sequence, Some(repeated_element(body)?.clone())),
            _ => return None,
        };
        let var = item.pattern.var();
        Some(Variadic {
            var,
            kind,
            element: element.filter(|element| !is_bare_wildcard(element)),
            operands_of: item.associative_head.filter(|_| item.pattern.is_plain()),
            width: self.narrow_by_guard(var, item.width()),
        })
    }

    /// Binds a variadic item of an ordered list to the arguments in `range`.
    pub fn bind_slice(&mut self, variadic: &Variadic, range: ArgRange) {
        let taken = self.slice(range, variadic.kind == VariadicKind::Sequence);
        self.bind_variadic(variadic, taken);
    }

    /// Binds a variadic item of a commutative list to the arguments in `bag`.
    pub fn bind_subset(&mut self, variadic: &Variadic, application: ValueId, bag: ValueId) {
        let op = if variadic.kind == VariadicKind::Sequence { Op::Subset } else { Op::SubsetTerm };
        let taken = self.op(op, &[application, bag]);
        self.bind_variadic(variadic, taken);
    }

    fn bind_variadic(&mut self, variadic: &Variadic, taken: ValueId) {
        let value = match &variadic.kind {
            VariadicKind::Optional(default) => self.or_default(taken, default),
            VariadicKind::Sequence | VariadicKind::Operands(_) => taken,
        };
        self.bind(variadic.var, value);
    }

    /// The value of an optional variable that took `taken`, which is absent if it took nothing.
    pub fn or_default(&mut self, taken: ValueId, default: &Expression) -> ValueId {
        let default = self.constant(default);
        self.op(Op::OrDefault, &[taken, default])
    }
}
