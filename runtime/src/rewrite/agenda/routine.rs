//! What a set tells a rewrite about the rules that can match at one head.

use matcher_core::Head;

/// From more operands than this on, a list that needs many steps is edited in place, as `rewrite/long_lists.rs` explains.
pub const LONG_LIST: usize = 128;

/// How the applications of one head are rewritten.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Routine<'p> {
    pub(crate) has_rules: bool,
    /// Whether the rules look only at the arguments, so that they can search a draft.
    pub(crate) takes_draft: bool,
    /// How many levels below the top can decide whether a rule applies.
    pub(crate) reach: usize,
    /// The rules that can match a long list, in order. It is empty unless one of them edits the list.
    pub(crate) list_rules: &'p [ListRule],
    /// Those of the first rules that are elementary, and whether the head has any others.
    pub(crate) elementary_rules: &'p [ElementaryRule],
    pub(crate) has_other_rules: bool,
}

impl<'p> Routine<'p> {
    /// No rule can match at the head.
    pub const NONE: Self = Self {
        has_rules: false,
        takes_draft: false,
        reach: 0,
        list_rules: &[],
        elementary_rules: &[],
        has_other_rules: false,
    };

    /// The rules look only at the arguments, and no further down than `reach`, if there is a bound.
    #[inline(always)]
    pub const fn on_arguments(reach: Option<usize>) -> Self {
        Self { takes_draft: true, ..Self::on_term(reach) }
    }

    /// Some rule needs the application itself.
    #[inline(always)]
    pub const fn on_term(reach: Option<usize>) -> Self {
        let reach = if let Some(levels) = reach { levels } else { usize::MAX };
        Self { has_rules: true, has_other_rules: true, reach, ..Self::NONE }
    }

    #[inline(always)]
    pub const fn with_list_rules(self, list_rules: &'p [ListRule]) -> Self {
        Self { list_rules, ..self }
    }

    /// The first rules are these, and there are others after them.
    #[inline(always)]
    pub const fn starting_with(self, elementary_rules: &'p [ElementaryRule]) -> Self {
        Self { elementary_rules, ..self }
    }

    /// These are all the rules.
    #[inline(always)]
    pub const fn consisting_of(self, elementary_rules: &'p [ElementaryRule]) -> Self {
        Self { elementary_rules, has_other_rules: false, ..self }
    }
}

/// A rule that needs no search on a sorted list, with the fewest operands that it matches. `rewrite/elementary.rs` runs it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ElementaryRule(pub u32, pub usize, pub Elementary);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Elementary {
    /// The constant is dropped, as in `Mul(1, ?rest+)` to `Mul(?rest)`.
    Unit(Constant),
    /// The constant is the result, as in `Mul(0, _+)` to `0`.
    Zero(Constant),
    /// Of two equal operands one is dropped.
    Idempotent,
    /// Two equal operands become the constant, or are both dropped.
    Nilpotent(Option<Constant>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constant {
    Int(i64),
    /// The declared symbol with this top.
    Symbol(Head),
}

/// A rule that can match a long commutative list, with the operands that it needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListRule {
    /// It replaces one operand, and leaves the others as they are.
    Single(u32, Keys),
    /// It replaces two operands that have a key in common, and leaves the others as they are.
    Pair(u32, Keys, Keys),
    /// Any other rule. It cannot match unless some operand has a key.
    Whole(u32, Keys),
}

impl ListRule {
    pub(crate) fn rule(self) -> u32 {
        let (Self::Single(rule, _) | Self::Pair(rule, ..) | Self::Whole(rule, _)) = self;
        rule
    }
}

/// The table whose rows are the keys of an operand, and how many values a key has. An operand without a row does not fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Keys(pub u32, pub usize);

impl Keys {
    /// Every operand fits, and all have the same key.
    pub const ANY: Self = Self(u32::MAX, 0);
}
