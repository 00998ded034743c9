//! The discrimination net: the one form that the interpreter runs and the emitter prints.
//!
//! It is a tree of tests and loops. Every child of a node is tried, in order, so a pattern that lacks a test is a
//! sibling of that test rather than a copy in each of its branches.

use crate::model::expression::{Condition, Expression};
use crate::model::pattern::Atom;
use matcher_rt::v1::Share;
use matcher_rt::{Class, Head, Property};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum RegisterType {
    /// A term of the subject.
    Term,
    /// A position among arguments, or a count.
    Number,
    /// A set of positions.
    Bag,
    /// Anything that a variable can be bound to.
    Value,
    /// A stamp, or a set of heads.
    Word,
    Truth,
    /// What a switch looks at.
    Key,
}

/// One outcome of a key.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Case {
    Tag(u32),
    Number(usize),
    Int(i64),
    Text(String),
}

/// A computation without choices. The comments give the operands; the method of the same name in the runtime's
/// `Search` or `Value` gives the meaning.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A parameter, or what a node gives. Before scheduling it is numbered along its pattern, and afterwards it is a
    /// register. The subject is number 0, and a table's input number 1.
    Local(u32, RegisterType),
    /// term, position
    Arg,

    Number(usize),
    /// number
    Offset(isize),
    /// number, number
    Add,
    Min,
    /// term
    Arity,
    /// bag
    Count,
    Lowest,
    /// value
    Len,
    Width(Head),
    AsPosition,

    NoArgs,
    /// term
    All,
    /// bag, position
    Without,
    /// bag, bag
    Meet,
    Join,
    Minus,
    /// term, bag
    Repeated(usize),
    /// term, value
    FreeArgs,
    /// value
    AsBag,

    Absent,
    Empty,
    Atom(Atom),
    /// A default that is an application.
    Constant(Expression),
    /// term
    Lift,
    One,
    HeadOf,
    /// number
    FromPosition,
    Context,
    /// term, start, end
    Slice,
    SliceTerm,
    /// term, bag
    Subset,
    SubsetTerm,
    /// value, value
    OrDefault,
    Merge,

    /// term
    HeadsIn,
    Tag,
    Int,
    Text,

    /// key
    Is(Case),
    /// truth
    Not,
    /// term
    IsFloat(u64),
    IsApplication,
    IsSymbol,
    IsCommutative,
    InClass(Class),
    Has(Property),
    /// number, number
    Less,
    AtMost,
    Same,
    /// number
    IsMultiple(usize),
    /// bag
    IsEmpty,
    /// term, term
    EqualTerms,
    /// value, value
    Equal,
    Agree,
    /// bag, and one bag for each subpattern
    CanAssign,
    /// heads
    Contains(u64),
    Wants(u32),
    /// One value for each variable of the net's guard with this index.
    Guard(usize),
}

impl Op {
    pub fn result(&self) -> RegisterType {
        use Op::*;
        match self {
            Local(_, of) => *of,
            Arg => RegisterType::Term,
            Number(_) | Offset(_) | Add | Min | Arity | Count | Lowest | Len | Width(_) | AsPosition => {
                RegisterType::Number
            }
            NoArgs | All | Without | Meet | Join | Minus | Repeated(_) | FreeArgs | AsBag => RegisterType::Bag,
            Absent | Empty | Atom(_) | Constant(_) | Lift | One | HeadOf | FromPosition | Context | Slice
            | SliceTerm | Subset | SubsetTerm | OrDefault | Merge => RegisterType::Value,
            HeadsIn => RegisterType::Word,
            Tag | Int | Text => RegisterType::Key,
            Is(_) | Not | IsFloat(_) | IsApplication | IsSymbol | IsCommutative | InClass(_) | Has(_) | Less
            | AtMost | Same | IsMultiple(_) | IsEmpty | EqualTerms | Equal | Agree | CanAssign | Contains(_)
            | Wants(_) | Guard(_) => RegisterType::Truth,
        }
    }
}

/// How a value stands for arguments that are taken out of a bag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Removal {
    One,
    Elements,
    Operands,
}

/// When one match can be found in two ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Repeats {
    Never,
    /// Only if the subject spells out a default.
    WithDefaults,
    Possibly,
}

/// What a node does. The comments give its `args`, then after the arrow its `outs`.
///
/// A *site* tells apart the places that record states under one stamp. Scheduling numbers them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum NodeKind {
    /// anything → the same. Its result is visible to its later siblings too.
    Let,
    /// truth
    If,
    /// key. `then` holds the arms, and `inner` what happens if none fits.
    Switch,
    Arm(Vec<Case>),
    /// term, bag, value → the rest of the bag
    Remove(Removal),
    /// → stamp
    Stamp,
    /// stamp, state... It goes on only with a state that is new at this site.
    Once(u32),
    /// start, end → position
    Range,
    /// start, end, stamp, state... → position. It stops at a position that this site has seen with this state.
    Gap(u32),
    /// term, bag → position
    Pick,
    /// term, bag, own, others → taken, left
    Split(Share),
    /// term, input → the columns of the table with this index
    Rows(usize),
    /// term, input, bag → position, the columns
    Edges(usize),
    /// term → subterm, place
    Descend,
    /// → whatever `inner` yields. The alternatives share `then`, which is never copied.
    Join,
    /// stamp, state... → each state. `inner` yields the states that follow it.
    Repeat(u32),
    /// It goes on if `inner` yields or, when negated, if it does not.
    Exists {
        negated: bool,
    },
    /// term → each argument, for `inner`; the bag of those for which it yields
    Select,
    /// term, start, end → each argument, for `inner`; the first position for which it does not yield
    Run,
    /// results... They go to the nearest node whose `inner` this is in.
    Yield,
    /// columns... A match of the table that this is in.
    Row,
    /// bindings...
    Found(u32, Repeats),
}

impl NodeKind {
    /// Whether `then` can run more than once.
    pub fn is_choice(&self) -> bool {
        use NodeKind::*;
        matches!(self, Range | Gap(_) | Pick | Split(_) | Rows(_) | Edges(_) | Descend | Join | Repeat(_))
    }
}

/// `A` is an operand: an index into the planner's pool at first, and [`Operand`] once scheduled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NetNode<A = Operand> {
    pub kind: NodeKind,
    pub args: Vec<A>,
    pub outs: Vec<A>,
    pub inner: Vec<Self>,
    pub then: Vec<Self>,
    /// The earliest pattern that this leads to. In a table it is 0.
    pub priority: u32,
}

impl<A> NetNode<A> {
    pub fn new(kind: NodeKind, args: Vec<A>, then: Vec<Self>, priority: u32) -> Self {
        Self { kind, args, outs: Vec::new(), inner: Vec::new(), then, priority }
    }

    /// The node and all below it, parents first.
    pub fn nodes(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|node| pending.extend(node.inner.iter().chain(&node.then).rev()))
        })
    }
}

/// A long pattern makes a deep tree.
impl<A> Drop for NetNode<A> {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.then);
        while let Some(mut node) = pending.pop() {
            pending.append(&mut node.then);
        }
    }
}

pub fn size<A>(block: &[NetNode<A>]) -> usize {
    block.iter().flat_map(NetNode::nodes).count()
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Operand {
    pub op: Op,
    pub args: Vec<Operand>,
}

impl Operand {
    pub fn register(&self) -> Option<(u32, RegisterType)> {
        if let Op::Local(number, of) = self.op { Some((number, of)) } else { None }
    }

    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|part| pending.extend(&part.args)))
    }
}

#[derive(Debug, Default)]
pub struct Function {
    pub body: Vec<NetNode>,
    pub registers: u32,
}

/// A subpattern that is matched once against each subterm, however many patterns hold it.
#[derive(Debug)]
pub struct Table {
    pub text: String,
    pub columns: usize,
    pub function: Function,
}

/// Past this many patterns, a search for the first match goes through the runtime's `in_bands`.
pub const PATTERNS_WORTH_BANDS: usize = 400;

#[derive(Debug)]
pub struct Net {
    pub patterns: Function,
    /// The rules alone, if the set has both rules and other patterns.
    pub rules: Option<Function>,
    pub has_rules: bool,
    /// Whether `Op::Tag` reads the runtime's `shape`, which vouches for fixed arities.
    pub uses_shapes: bool,
    /// Whether it is a small decision tree: only tests, none of which needs the search's memory or counts as work.
    pub is_tree: bool,
    pub tables: Vec<Table>,
    /// Conjuncts with their variables numbered from 0.
    pub guards: Vec<Condition>,
    /// The number of nodes after each stage.
    pub sizes: Vec<(&'static str, usize)>,
}
