//! Checked patterns, and what can be read off them.

use crate::model::expression::Expression;
use crate::syntax::diagnostic::Span;
use matcher_rt::{Class, Head, Signature};
use std::collections::BTreeSet;

/// A variable, numbered within its pattern in the order of first occurrence.
pub type Var = usize;
pub type Vars = BTreeSet<Var>;
/// The most of something that has no bound.
pub const UNBOUNDED: usize = usize::MAX;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Atom {
    Int(i64),
    /// The bits.
    Float(u64),
    Str(String),
    /// An index into the signature's symbols.
    Symbol(u32),
    UndeclaredSymbol(String),
}

/// A built-in or declared class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Int,
    Float,
    Str,
    Symbol,
    Class(Class),
}

/// Where something stands in the text of its pattern or guard. It takes no part in comparisons.
#[derive(Clone, Debug, Default, Eq)]
pub struct Origin(pub Span);

impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::hash::Hash for Origin {
    fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    pub shape: Shape,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Atom(Atom),
    Wild(Option<Var>, Option<Sort>),
    Optional(Option<Var>, Option<Sort>, Expression),
    Apply(Head, Vec<Pattern>),
    AnyHead(Option<Var>, Vec<Pattern>),
    Context(Option<Var>, Box<Pattern>),
    Not(Box<Pattern>),
    Bind(Var, Box<Pattern>),
    Alt(Vec<Pattern>),
    Group(Vec<Pattern>),
    /// With the least count, 0 or 1, and the most, 1 or unbounded.
    Repeat(Box<Pattern>, usize, usize),
}

/// The least and most arguments that something takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Width {
    pub least: usize,
    pub most: usize,
}

impl Width {
    pub const ONE: Self = Self { least: 1, most: 1 };

    pub fn is_fixed(self) -> bool {
        self.least == self.most
    }

    pub fn times(self, factor: usize) -> Self {
        Self { least: self.least.saturating_mul(factor), most: self.most.saturating_mul(factor) }
    }
}

impl std::iter::Sum for Width {
    fn sum<I: Iterator<Item = Self>>(widths: I) -> Self {
        widths.fold(Self::default(), |sum, next| Self {
            least: sum.least.saturating_add(next.least),
            most: sum.most.saturating_add(next.most),
        })
    }
}

impl From<Shape> for Pattern {
    fn from(shape: Shape) -> Self {
        Self { shape, origin: Origin::default() }
    }
}

impl Pattern {
    pub fn children(&self) -> &[Self] {
        match &self.shape {
            Shape::Atom(_) | Shape::Wild(..) | Shape::Optional(..) => &[],
            Shape::Apply(_, items) | Shape::AnyHead(_, items) | Shape::Alt(items) | Shape::Group(items) => items,
            Shape::Context(_, inner) | Shape::Not(inner) | Shape::Bind(_, inner) | Shape::Repeat(inner, ..) => {
                std::slice::from_ref(inner)
            }
        }
    }

    pub fn children_mut(&mut self) -> &mut [Self] {
        match &mut self.shape {
            Shape::Atom(_) | Shape::Wild(..) | Shape::Optional(..) => &mut [],
            Shape::Apply(_, items) | Shape::AnyHead(_, items) | Shape::Alt(items) | Shape::Group(items) => items,
            Shape::Context(_, inner) | Shape::Not(inner) | Shape::Bind(_, inner) | Shape::Repeat(inner, ..) => {
                std::slice::from_mut(inner)
            }
        }
    }

    /// The pattern and everything in it, in the order of its text.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|part| pending.extend(part.children().iter().rev())))
    }

    /// The variable that the top of the pattern binds.
    pub fn var(&self) -> Option<Var> {
        match self.shape {
            Shape::Wild(var, _) | Shape::Optional(var, ..) | Shape::AnyHead(var, _) | Shape::Context(var, _) => var,
            Shape::Bind(var, _) => Some(var),
            _ => None,
        }
    }

    pub fn vars(&self) -> Vars {
        self.parts().filter_map(Self::var).collect()
    }

    pub fn is_nameless(&self) -> bool {
        self.parts().all(|part| part.var().is_none())
    }

    /// The variables that every match binds at an occurrence for which `counts` holds.
    pub fn certain_vars(&self, counts: &impl Fn(&Self, Option<&Self>) -> bool, parent: Option<&Self>) -> Vars {
        let inner = self.children().iter().map(|child| child.certain_vars(counts, Some(self)));
        match self.shape {
            Shape::Alt(_) => inner.reduce(|left, right| &left & &right).unwrap_or_default(),
            Shape::Repeat(_, 0, _) => Vars::new(),
            _ => inner.flatten().chain(self.var().filter(|_| counts(self, parent))).collect(),
        }
    }

    pub fn always_bound(&self) -> Vars {
        self.certain_vars(&|_, _| true, None)
    }

    /// The pattern with other variables. A variable that `rename` drops becomes anonymous.
    pub fn renamed(&self, rename: &mut impl FnMut(Var) -> Option<Var>) -> Self {
        let mut copy = self.clone();
        copy.rename(rename);
        copy
    }

    fn rename(&mut self, rename: &mut impl FnMut(Var) -> Option<Var>) {
        let new = self.var().and_then(&mut *rename);
        self.children_mut().iter_mut().for_each(|child| child.rename(rename));
        match (&mut self.shape, new) {
            (Shape::Wild(var, _) | Shape::Optional(var, ..) | Shape::AnyHead(var, _) | Shape::Context(var, _), _) => {
                *var = new;
            }
            (Shape::Bind(var, _), Some(new)) => *var = new,
            // An alternative of one keeps a wildcard from standing directly as an argument.
            (Shape::Bind(_, inner), None) if inner.is_plain() => self.shape = Shape::Alt(vec![(**inner).clone()]),
            (Shape::Bind(_, inner), None) => *self = (**inner).clone(),
            _ => {}
        }
    }

    /// Whether this is a wildcard that takes several operands when it stands directly under an associative head.
    pub fn is_plain(&self) -> bool {
        matches!(self.shape, Shape::Wild(_, None) | Shape::Optional(_, None, _))
    }

    /// Whether a name given to this is a term rather than a sequence.
    pub fn takes_one(&self) -> bool {
        match &self.shape {
            Shape::Bind(..) | Shape::Alt(_) => self.children().iter().all(Self::takes_one),
            Shape::Repeat(..) | Shape::Group(_) | Shape::Optional(..) => false,
            _ => true,
        }
    }

    /// `absorbs` says whether the pattern stands directly under an associative head.
    pub fn width(&self, absorbs: bool) -> Width {
        let most = if absorbs && self.is_plain() { UNBOUNDED } else { 1 };
        let inner = self.children().iter().map(|child| child.width(false));
        match &self.shape {
            Shape::Optional(..) => Width { least: 0, most },
            Shape::Bind(..) | Shape::Group(_) => inner.sum(),
            Shape::Alt(_) => {
                inner.reduce(|a, b| Width { least: a.least.min(b.least), most: a.most.max(b.most) }).unwrap_or_default()
            }
            Shape::Repeat(_, least, most) => {
                let body: Width = inner.sum();
                Width { least: body.least * least, most: body.most.saturating_mul(*most) }
            }
            _ => Width { least: 1, most },
        }
    }

    /// The width of an application's whole argument list.
    pub fn list_width(&self, signature: &Signature) -> Width {
        self.children().iter().map(|item| item.width(self.is_associative(signature))).sum()
    }

    pub fn is_associative(&self, signature: &Signature) -> bool {
        matches!(self.shape, Shape::Apply(head, _) if signature.laws(head).associative)
    }

    /// Whether this is an application that one-identity lets match a term of any head.
    pub fn has_second_reading(&self, signature: &Signature) -> bool {
        matches!(self.shape, Shape::Apply(head, _) if signature.laws(head).one_identity) && {
            let width = self.list_width(signature);
            (width.least..=width.most).contains(&1)
        }
    }
}
