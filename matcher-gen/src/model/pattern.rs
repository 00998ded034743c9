//! Checked patterns, and what can be read off them.
//!
//! A pattern inside an argument list may take any number of arguments, and not just one. Its [`Width`] bounds that
//! number, and is what most questions about a pattern come down to. In `f(a, (b, c)?, ?rest+)`, the three items take
//! exactly 1, from 0 to 2, and at least 1, so the list takes at least 2.

use crate::model::expression::Expression;
use crate::syntax::diagnostic::Span;
use matcher_rt::{Class, Head, Signature};
use std::collections::BTreeSet;

/// A variable, numbered within its pattern in the order of first occurrence.
pub type Var = usize;
/// A set of variables of one pattern.
pub type Vars = BTreeSet<Var>;
/// The upper bound of a count that has none.
pub const UNBOUNDED: usize = usize::MAX;

/// A term without arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Atom {
    Int(i64),
    /// The bits of an `f64`, which can be hashed and ordered.
    Float(u64),
    Str(String),
    /// An index into the signature's symbols.
    Symbol(u32),
    /// A symbol that the signature does not have, so that only its name identifies it.
    UndeclaredSymbol(String),
}

/// A built-in or declared class, as in `?x:Int` and `?x:Matrix`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Int,
    Float,
    /// An integer or a float.
    Number,
    Str,
    /// Any symbol, with or without a class.
    Symbol,
    /// The symbols of a declared class and of its descendants.
    Class(Class),
}

/// Where something stands in the text of its pattern or guard.
///
/// All origins are equal and hash alike, so that the same subpattern is recognised wherever it was written.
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

/// A whole pattern, or any part of one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    pub shape: Shape,
    pub origin: Origin,
}

/// The construct at the top of a [`Pattern`]. Where a variable is optional, `None` stands for `_`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Atom(Atom),
    /// `?x` or `?x:Class`.
    Wild(Option<Var>, Option<Sort>),
    /// `?x=1`: a wildcard that may take nothing, and then has the default. It only stands directly as an argument.
    Optional(Option<Var>, Option<Sort>, Expression),
    /// `f(p, q)`. If `f` is associative, nested applications of it have been flattened.
    Apply(Head, Vec<Pattern>),
    /// `?f(p, q)`: an application of any head.
    AnyHead(Option<Var>, Vec<Pattern>),
    /// `?c{p}`: a term in which `p` matches at any depth.
    Context(Option<Var>, Box<Pattern>),
    /// `!p`: one term that `p` does not match. There are no variables in `p`.
    Not(Box<Pattern>),
    /// `?x @ p`: a name for what `p` takes. `?xs*` is this too, as `?xs @ _*`.
    Bind(Var, Box<Pattern>),
    /// `p | q`.
    Alt(Vec<Pattern>),
    /// `(p, q)`: one after the other, in the argument list around them.
    Group(Vec<Pattern>),
    /// `p*`, `p+` or `p?`, with the least count, which is 0 or 1, and the most, which is 1 or [`UNBOUNDED`].
    Repeat(Box<Pattern>, usize, usize),
}

/// The least and the most arguments that something takes. Not every number between them need be possible.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Width {
    pub least: usize,
    /// It is [`UNBOUNDED`] if there is no most.
    pub most: usize,
}

impl Width {
    /// Exactly one argument.
    pub const ONE: Self = Self { least: 1, most: 1 };

    /// Whether the number of arguments is always the same.
    pub fn is_fixed(self) -> bool {
        self.least == self.most
    }

    /// The width of `factor` copies in a row.
    pub fn times(self, factor: usize) -> Self {
        Self { least: self.least.saturating_mul(factor), most: self.most.saturating_mul(factor) }
    }

    /// The width of a choice between the two.
    fn either(self, other: Self) -> Self {
        Self { least: self.least.min(other.least), most: self.most.max(other.most) }
    }
}

/// The width of several things in a row.
impl std::iter::Sum for Width {
    fn sum<I: Iterator<Item = Self>>(widths: I) -> Self {
        widths.fold(Self::default(), |sum, next| Self {
            least: sum.least.saturating_add(next.least),
            most: sum.most.saturating_add(next.most),
        })
    }
}

/// A pattern that the compiler made, and that has no place in any text.
impl From<Shape> for Pattern {
    fn from(shape: Shape) -> Self {
        Self { shape, origin: Origin::default() }
    }
}

impl Pattern {
    /// The patterns directly inside this one.
    pub fn children(&self) -> &[Self] {
        match &self.shape {
            Shape::Atom(_) | Shape::Wild(..) | Shape::Optional(..) => &[],
            Shape::Apply(_, items) | Shape::AnyHead(_, items) | Shape::Alt(items) | Shape::Group(items) => items,
            Shape::Context(_, inner) | Shape::Not(inner) | Shape::Bind(_, inner) | Shape::Repeat(inner, ..) => {
                std::slice::from_ref(inner)
            }
        }
    }

    /// As [`children`](Self::children), to change them.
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
        preorder(self, Self::children)
    }

    /// The variable that the top of the pattern binds.
    pub fn var(&self) -> Option<Var> {
        match self.shape {
            Shape::Wild(var, _) | Shape::Optional(var, ..) | Shape::AnyHead(var, _) | Shape::Context(var, _) => var,
            Shape::Bind(var, _) => Some(var),
            _ => None,
        }
    }

    /// The variables that occur anywhere in the pattern.
    pub fn vars(&self) -> Vars {
        self.parts().filter_map(Self::var).collect()
    }

    /// Whether no variable occurs in the pattern.
    pub fn is_nameless(&self) -> bool {
        self.parts().all(|part| part.var().is_none())
    }

    /// The variables that every match binds.
    pub fn always_bound(&self) -> Vars {
        self.certain_vars(&|_, _| true, None)
    }

    /// The variables that every match binds at an occurrence that `counts`.
    ///
    /// `counts` is given the part that binds the variable, and that part's parent. `parent` is the parent of `self`.
    pub fn certain_vars(&self, counts: &impl Fn(&Self, Option<&Self>) -> bool, parent: Option<&Self>) -> Vars {
        let of_children = self.children().iter().map(|child| child.certain_vars(counts, Some(self)));
        match self.shape {
            // Any alternative may be the one that matches, so a variable must be in all of them.
            Shape::Alt(_) => of_children.reduce(|left, right| &left & &right).unwrap_or_default(),
            // The body may not be matched at all.
            Shape::Repeat(_, 0, _) => Vars::new(),
            _ => {
                let mut vars: Vars = of_children.flatten().collect();
                if let Some(var) = self.var()
                    && counts(self, parent)
                {
                    vars.insert(var);
                }
                vars
            }
        }
    }

    /// The pattern with other variables. One for which `rename` gives `None` becomes anonymous.
    ///
    /// `rename` is called for each occurrence in the order of the text, so it can number the variables as it goes.
    pub fn renamed(&self, rename: &mut impl FnMut(Var) -> Option<Var>) -> Self {
        let mut copy = self.clone();
        copy.rename(rename);
        copy
    }

    fn rename(&mut self, rename: &mut impl FnMut(Var) -> Option<Var>) {
        let new_var = self.var().and_then(&mut *rename);
        for child in self.children_mut() {
            child.rename(rename);
        }
        match &mut self.shape {
            Shape::Wild(var, _) | Shape::Optional(var, ..) | Shape::AnyHead(var, _) | Shape::Context(var, _) => {
                *var = new_var;
            }
            Shape::Bind(var, inner) => match new_var {
                Some(new_var) => *var = new_var,
                // Under an associative head, `?x @ _` takes one operand, but a bare `_` would take several. Wrapping it
                // as the only alternative of a choice keeps it from standing directly as an argument.
                None if inner.is_plain() => self.shape = Shape::Alt(vec![(**inner).clone()]),
                None => *self = (**inner).clone(),
            },
            _ => {}
        }
    }

    /// Whether this is a wildcard without a class. Directly under an associative head, it can take several operands.
    pub fn is_plain(&self) -> bool {
        matches!(self.shape, Shape::Wild(_, None) | Shape::Optional(_, None, _))
    }

    /// The variable, if the pattern is `?x @ _`, which takes any one operand.
    pub fn any_operand(&self) -> Option<Var> {
        match &self.shape {
            Shape::Bind(var, inner) if inner.shape == Shape::Wild(None, None) => Some(*var),
            _ => None,
        }
    }

    /// Whether the pattern always stands for one term, so that a name given to it is a term rather than a sequence.
    pub fn takes_one(&self) -> bool {
        match &self.shape {
            Shape::Bind(..) | Shape::Alt(_) => self.children().iter().all(Self::takes_one),
            Shape::Repeat(..) | Shape::Group(_) | Shape::Optional(..) => false,
            _ => true,
        }
    }

    /// How many arguments the pattern takes from a list, in which it may stand directly under an associative head.
    pub fn width(&self, is_under_associative_head: bool) -> Width {
        let most = if is_under_associative_head && self.is_plain() { UNBOUNDED } else { 1 };
        // Whatever the head is, the children do not stand directly under it.
        let child_widths = self.children().iter().map(|child| child.width(false));
        match &self.shape {
            Shape::Optional(..) => Width { least: 0, most },
            Shape::Bind(..) | Shape::Group(_) => child_widths.sum(),
            Shape::Alt(_) => child_widths.reduce(Width::either).unwrap_or_default(),
            Shape::Repeat(_, least_count, most_count) => {
                let body: Width = child_widths.sum();
                Width { least: body.least * least_count, most: body.most.saturating_mul(*most_count) }
            }
            _ => Width { least: 1, most },
        }
    }

    /// The width of an application's whole argument list.
    pub fn list_width(&self, signature: &Signature) -> Width {
        self.children().iter().map(|item| item.width(self.is_associative(signature))).sum()
    }

    /// Whether this is an application of a named head that is associative.
    pub fn is_associative(&self, signature: &Signature) -> bool {
        matches!(self.shape, Shape::Apply(head, _) if signature.laws(head).associative)
    }

    /// Whether this is an application that can also match a term `t` of any other head, by reading it as `f(t)`.
    ///
    /// That takes a head with one-identity, and a list that can take a single argument: `Plus(?a=0, x)` matches `x`.
    pub fn has_second_reading(&self, signature: &Signature) -> bool {
        let Shape::Apply(head, _) = self.shape else { return false };
        if !signature.laws(head).one_identity {
            return false;
        }
        let width = self.list_width(signature);
        width.least <= 1 && 1 <= width.most
    }
}

/// The nodes of a tree, each before its children and those from left to right. It does not recurse.
#[inline]
pub(super) fn preorder<'a, T>(root: &'a T, children: impl Fn(&'a T) -> &'a [T]) -> impl Iterator<Item = &'a T> {
    // The next node is at the end.
    let mut pending = vec![root];
    std::iter::from_fn(move || {
        let node = pending.pop()?;
        pending.extend(children(node).iter().rev());
        Some(node)
    })
}
