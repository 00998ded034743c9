//! The tops of the terms that a pattern can match: their heads, or what kind of atom they are.

use crate::model::pattern::{Atom, Pattern, Shape, Sort};
use crate::syntax::limits::with_stack;
use matcher_rt::v1::tag;
use matcher_rt::{Head, Signature};
use std::collections::BTreeSet;

/// A set of tops. It may hold some at which the pattern never matches, but lacks none at which it does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tops {
    /// Declared heads and symbols, as `tag::top` numbers them.
    pub declared: BTreeSet<Head>,
    pub has_all_heads: bool,
    pub has_all_symbols: bool,
    /// Whether it holds the numbers, the strings, and the symbols that the set does not declare.
    pub has_other_atoms: bool,
}

impl Tops {
    /// The tops at which the pattern can match.
    pub fn of(pattern: &Pattern, signature: &Signature) -> Self {
        let nothing = Self::default();
        match pattern.shape {
            Shape::Atom(Atom::Symbol(index)) => Self { declared: [tag::top_of_symbol(index)].into(), ..nothing },
            Shape::Wild(_, Some(sort)) | Shape::Optional(_, Some(sort), _) => Self {
                has_all_symbols: matches!(sort, Sort::Symbol | Sort::Class(_)),
                has_other_atoms: true,
                ..nothing
            },
            Shape::Atom(_) => Self { has_other_atoms: true, ..nothing },
            Shape::Wild(..) | Shape::Optional(..) | Shape::Context(..) | Shape::Not(_) => {
                Self { has_all_heads: true, has_all_symbols: true, has_other_atoms: true, ..nothing }
            }
            Shape::AnyHead(..) => Self { has_all_heads: true, ..nothing },
            Shape::Apply(head, _) => {
                let mut tops = Self::as_only_operand(pattern, signature);
                tops.declared.insert(head);
                tops
            }
            Shape::Bind(..) | Shape::Alt(_) | Shape::Group(_) | Shape::Repeat(..) => {
                pattern.children().iter().map(|child| with_stack(|| Self::of(child, signature))).collect()
            }
        }
    }

    /// The tops at which the pattern may bind or compare the subject itself, and not only take its arguments.
    pub fn taken_whole(pattern: &Pattern, signature: &Signature) -> Self {
        match &pattern.shape {
            Shape::Apply(..) => Self::as_only_operand(pattern, signature),
            Shape::AnyHead(..) => Self::default(),
            Shape::Alt(options) => options.iter().map(|option| Self::taken_whole(option, signature)).collect(),
            _ => Self::of(pattern, signature),
        }
    }

    /// The tops of the terms `t` that an application can match by reading them as `f(t)`.
    fn as_only_operand(application: &Pattern, signature: &Signature) -> Self {
        if !application.has_second_reading(signature) {
            return Self::default();
        }
        let items = application.children();
        let required = items.iter().find(|item| item.width(false).least > 0);
        required
            .map_or(items, std::slice::from_ref)
            .iter()
            .map(|item| with_stack(|| Self::of(item, signature)))
            .collect()
    }

    /// Whether it holds a top, as `tag::top` numbers it.
    pub fn contains(&self, top: Head) -> bool {
        let has_its_kind = match top {
            _ if tag::is_head(top) => self.has_all_heads,
            _ if tag::is_symbol_top(top) && top != tag::SYMBOL_TOP => self.has_all_symbols,
            _ => self.has_other_atoms,
        };
        has_its_kind || self.declared.contains(&top)
    }

    pub fn contains_atom(&self, atom: &Atom) -> bool {
        if let Atom::Symbol(index) = atom { self.contains(tag::top_of_symbol(*index)) } else { self.has_other_atoms }
    }

    pub fn has_atoms(&self) -> bool {
        self.has_all_symbols || self.has_other_atoms || !self.declared.iter().all(|&top| tag::is_head(top))
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

/// The union.
impl FromIterator<Self> for Tops {
    fn from_iter<I: IntoIterator<Item = Self>>(sets: I) -> Self {
        let mut union = Self::default();
        for tops in sets {
            union.declared.extend(tops.declared);
            union.has_all_heads |= tops.has_all_heads;
            union.has_all_symbols |= tops.has_all_symbols;
            union.has_other_atoms |= tops.has_other_atoms;
        }
        union
    }
}
