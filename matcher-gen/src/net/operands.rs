//! The operands of the net's nodes: expressions over registers, which involve no choice.

use crate::model::expression::Expression;
use crate::model::pattern::Atom;
use matcher_rt::{Class, Head, Property};

/// The type of an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum RegisterType {
    /// A term of the subject.
    Term,
    /// A position among arguments, or a count.
    Number,
    /// A set of positions among the arguments of one application: the runtime's `ArgSet`.
    Bag,
    /// Anything that a variable can be bound to, or the absent value: the runtime's `Value`.
    Value,
    /// A stamp (see [`NodeKind::Stamp`](super::NodeKind::Stamp)), or a set of heads.
    Word,
    /// The result of a test.
    Truth,
    /// The tag, integer or text of a term, which is only ever compared with a [`Case`].
    Key,
}

/// A constant that a test or a switch compares its operand with.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Case {
    /// A result of [`Op::Tag`].
    Tag(u32),
    /// A count or a position.
    Number(usize),
    /// A result of [`Op::Int`].
    Int(i64),
    /// A result of [`Op::Text`].
    Text(String),
}

/// A computation without choices. Each comment starts with the operands, in order.
///
/// The variants are grouped by the [`RegisterType`] of their results. A `bag` is a set of argument positions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// No operands. A parameter, or one of the `outs` of a node.
    ///
    /// Before scheduling, locals are numbered along their pattern. Afterwards the number is a register. In both
    /// cases the subject is number 0, and the input of a table is number 1.
    Local(u32, RegisterType),

    // Terms.
    /// `term, position`. The argument at that position, which must exist.
    Arg,

    // Numbers.
    /// No operands. This constant.
    Number(usize),
    /// `number`. The number plus this constant.
    Offset(isize),
    /// `number, number`. Their sum.
    Add,
    /// `number, number`. The smaller one.
    Min,
    /// `term`. The number of its arguments.
    Arity,
    /// `bag`. The number of positions in it.
    Count,
    /// `bag`. Its lowest position. The bag must not be empty.
    Lowest,
    /// `bag...`. The index of the first of those that have the fewest positions.
    Smallest,
    /// `value`. The length of a sequence.
    Len,
    /// `value`. How many operands of this associative head it stands for: its arity if it has the head, and else 1.
    Width(Head),
    /// `value`. The number that [`FromPosition`](Self::FromPosition) stored in it.
    AsPosition,
    /// `term`. In how many orders its arguments can be read: 2 if its head has `commutes` and those two differ, else 1.
    OrderCount,
    /// `term, order, position`. Where the term holds the argument that has this position in this order.
    Exchanged,
    /// `term, order, start, end, bag`. The first position in this order whose argument is not in the bag, or `end`.
    ExchangedRun,

    // Bags.
    /// No operands. The empty bag.
    NoArgs,
    /// `term`. The positions of all its arguments.
    All,
    /// `bag, position`. The bag without that position, which must be in it.
    Without,
    /// `bag, bag`. Their intersection.
    Meet,
    /// `bag, bag`. Their union.
    Join,
    /// `bag, bag`. The positions of the first that are not in the second.
    Minus,
    /// `term, bag`. The arguments that the bag holds at least this many times. The earliest copy of each is included.
    Repeated(usize),
    /// `term, value`. The arguments in which the value does not occur.
    FreeArgs,
    /// `term, value`. The arguments that can make the value occur in what a variable takes.
    Holders,
    /// `term, other, bag`. At least the arguments that equal `other`, or occur at most this many levels down in it.
    ///
    /// Of the arguments of `other`, only those in the bag count.
    Overlap(usize),
    /// `value`. The bag that [`Subset`](Self::Subset) stored in it.
    AsBag,

    // Values.
    /// No operands. The value of a variable that is not bound.
    Absent,
    /// No operands. The empty sequence.
    Empty,
    /// No operands. This atom.
    Atom(Atom),
    /// No operands. This term without variables, such as a default that is an application.
    Constant(Expression),
    /// `term`. The same term, as a value.
    Lift,
    /// `term`. The sequence of that one term.
    One,
    /// `term`. The head of an application.
    HeadOf,
    /// `number`. The number as a value, so that it can be part of a recorded state.
    FromPosition,
    /// `place`. The term that a `Descend` node started from, with a hole at a place that the node gave.
    Context,
    /// `term, start, end`. The arguments in `start..end`, as a sequence.
    Slice,
    /// `term, start, end`. Those arguments as one term: absent for none, the only one, or the head applied to several.
    SliceTerm,
    /// `term, order, start, end`. As [`Slice`](Self::Slice), with the arguments in this order.
    ExchangedSlice,
    /// `term, order, start, end`. As [`SliceTerm`](Self::SliceTerm), for at most one argument in this order.
    ExchangedTerm,
    /// `term, bag`. The arguments in the bag, as an unordered sequence.
    Subset,
    /// `term, bag`. Those arguments as one term, in the same way as [`SliceTerm`](Self::SliceTerm).
    SubsetTerm,
    /// `value, default`. The value, or the default if the value is absent.
    ///
    /// If the two are equal, the search notes that the subject spells out a default, since matches may then repeat.
    OrDefault,
    /// `value, value`. Of two occurrences of a variable that agree, the one to keep as its binding.
    ///
    /// It prefers a present value, an ordered sequence, and a term of the subject.
    Merge,
    /// `value`. The elements of a sequence, as an unordered one.
    Unordered,

    // Words.
    /// `term`. The heads that occur anywhere in it, as bits by their numbers modulo 64. A big term gives all bits.
    HeadsIn,

    // Keys.
    /// `term`. A number for its head, its declared symbol, or else its kind of atom.
    Tag,
    /// `term`. The value of an integer.
    Int,
    /// `term`. The name of a symbol, or the contents of a string.
    Text,

    // Truths.
    /// `key` or `number`. Whether it is this constant. Such tests of one operand can be merged into a switch.
    Is(Case),
    /// `truth`. Its negation.
    Not,
    /// `term`. Whether it is the float with these bits.
    IsFloat(u64),
    /// `term`. Whether it is an application.
    IsApplication,
    /// `term`. Whether it is a symbol.
    IsSymbol,
    /// `term`. Whether it is an integer or a float.
    IsNumber,
    /// `term`. Whether it is an application of a commutative head.
    IsCommutative,
    /// `term`. Whether it is a symbol of this class, or of a class below it.
    InClass(Class),
    /// `term`. Whether it is a symbol with this property.
    Has(Property),
    /// `number, number`. Whether the first is less than the second.
    Less,
    /// `number, number`. Whether the first is at most the second.
    AtMost,
    /// `number, number`. Whether they are equal.
    Same,
    /// `number`. Whether it is a multiple of this constant.
    IsMultiple(usize),
    /// `bag`. Whether it is empty.
    IsEmpty,
    /// `term, term`. Whether they are equal.
    EqualTerms,
    /// `value, value`. Whether they are equal. Both must be present.
    Equal,
    /// `value, value`. Whether they can be occurrences of one variable.
    ///
    /// They can if they are equal, if one is absent, or if one is an unordered sequence of the other's elements.
    Agree,
    /// `bag, candidates...`. Whether each bag of candidates can be given a position of its own that is also in `bag`.
    CanAssign,
    /// `heads`. Whether a result of [`HeadsIn`](Self::HeadsIn) has all these bits.
    Contains(u64),
    /// No operands. Whether the search still wants a match of the pattern with this priority.
    Wants(u32),
    /// No operands. Whether the search wants the patterns that have no replacement too.
    WantsNonRules,
    /// `value...`. Whether the net's guard with this index holds, given one value for each of its variables.
    Guard(usize),
}

impl Op {
    /// The type of the result.
    pub fn result(&self) -> RegisterType {
        use Op::*;
        match self {
            Local(_, register_type) => *register_type,
            Arg => RegisterType::Term,
            Number(_) | Offset(_) | Add | Min | Arity | Count | Lowest | Smallest | Len | Width(_) | AsPosition => {
                RegisterType::Number
            }
            OrderCount | Exchanged | ExchangedRun => RegisterType::Number,
            ExchangedSlice | ExchangedTerm => RegisterType::Value,
            NoArgs | All | Without | Meet | Join | Minus | Repeated(_) | FreeArgs | Holders | Overlap(_) | AsBag => {
                RegisterType::Bag
            }
            Absent | Empty | Atom(_) | Constant(_) | Lift | One | HeadOf | FromPosition | Context | Slice
            | SliceTerm | Subset | SubsetTerm | OrDefault | Merge | Unordered => RegisterType::Value,
            HeadsIn => RegisterType::Word,
            Tag | Int | Text => RegisterType::Key,
            Is(_) | Not | IsFloat(_) | IsApplication | IsSymbol | IsNumber | IsCommutative | InClass(_) | Has(_)
            | Less | AtMost | Same | IsMultiple(_) | IsEmpty | EqualTerms | Equal | Agree | CanAssign | Contains(_)
            | Wants(_) | WantsNonRules | Guard(_) => RegisterType::Truth,
        }
    }
}

/// An operation with its operands, in a net that has been scheduled. The leaves are registers and constants.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Operand {
    pub op: Op,
    pub args: Vec<Operand>,
}

impl Operand {
    /// The number and type of the register, if the operand is no more than that.
    pub fn register(&self) -> Option<(u32, RegisterType)> {
        match self.op {
            Op::Local(number, register_type) => Some((number, register_type)),
            _ => None,
        }
    }

    /// The operand and all the operands in it, parents first.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            pending.extend(&part.args);
            Some(part)
        })
    }
}
