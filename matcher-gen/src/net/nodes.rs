//! The discrimination net: the one form that the interpreter runs and the emitter prints.
//!
//! A net is a tree of tests and loops. A list of sibling nodes is a *block*, and running a block runs every node in
//! it, in order. A node *goes on* by running its block `then`: a test does so at most once, and a loop once for each
//! of its results. Backtracking is no more than returning from a block.
//!
//! Since all siblings run, a pattern that lacks a test is a sibling of that test, and need not be copied into each of
//! its branches. The net for `f(a, ?x)` and `f(?y, b)` is:
//!
//! ```text
//! If  Tag(t) is f
//!     If  Arity(t) is 2
//!         If  Tag(t[0]) is a
//!             Found  pattern 0, x = t[1]
//!         If  Tag(t[1]) is b
//!             Found  pattern 1, y = t[0]
//! ```
//!
//! Some nodes also have a block `inner`, which they run like a subroutine. It answers through `Yield` nodes.

use super::operands::{Case, Operand};
use crate::model::expression::Condition;
use crate::model::subpattern::Subpattern;
use matcher_rt::Head;
use matcher_rt::v1::{ListPlace, ListRule, Share};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::OnceLock;

/// Which arguments a `Remove` node takes out of a bag, given a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Removal {
    /// One argument that equals the value.
    One,
    /// One argument for each element of the value, which is a sequence.
    Elements,
    /// One argument for each operand of the value if it has the list's associative head, and else the value itself.
    Operands,
}

/// Whether a search can come to the same match in two ways. If so, it must remember the matches that it has reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Repeats {
    /// Each way gives other bindings.
    Never,
    /// Only if the subject spells out a default. `f(?x=1, ?y=1)` matches `f(1)` in two ways, with the same bindings.
    WithDefaults,
    /// Some choice does not show in the bindings, as in `f(_*, ?x, _*)`.
    Possibly,
}

/// How a `Lookup` node finds its candidates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Index {
    /// The [`Table`] whose rows are the keys of an argument.
    pub table: usize,
    pub place: ListPlace,
    /// How many of the node's last operands are the key.
    pub key_len: usize,
}

/// What a node does. Each comment starts with the node's `args`, followed after an arrow by its `outs`.
///
/// `Once`, `Gap`, `LookupGap` and `Repeat` record the states in which they have run, under a stamp that a `Stamp` node gave. Each
/// holds a *site* number, which tells it apart from other nodes that use the same stamp. Scheduling numbers the sites.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum NodeKind {
    /// `operand → result`. Computes the operand and goes on. The node's later siblings can read the result too.
    Let,
    /// `truth`. Goes on if it holds.
    If,
    /// `key` or `number`. Runs the `Arm` in `then` that has this case, or `inner` if there is none.
    Switch,
    /// No operands. The branch of a `Switch` for these cases, which are sorted.
    Arm(Vec<Case>),
    /// `term → arguments...`. Goes on if the term has exactly this many arguments.
    Unpack,
    /// `term, term → first, second`. Loops over the two orders of the terms, or over one if they are equal.
    Orders,
    /// `known, term, term → other`. Goes on with one of the two terms, if the other equals the known one.
    Partner,
    /// `term, bag, value → bag`. Goes on with what is left of the bag, if it holds the arguments for the value.
    Remove(Removal),
    /// `→ stamp`. Goes on with a number that is new in this search. It names a fresh, empty set of visited states.
    Stamp,
    /// `stamp, state...`. Goes on unless this site has already seen the state under the stamp.
    Once(u32),
    /// `start, end → position`. Loops over the positions in `start..end`.
    Range,
    /// `start, end, stamp, state... → position`. Loops like `Range`, but ends at the first position that this site has
    /// already given with the same state, since the later ones were then given too.
    Gap(u32),
    /// `term, bag → position`. Loops over the arguments in the bag. Of equal arguments, it gives only the earliest.
    Pick,
    /// `term, bag, key... → position`. Loops like `Pick`, but in a long list only over the arguments with this key.
    LookupPick(Index),
    /// `term, start, end, key... → position`. The same for `Range`.
    LookupRange(Index),
    /// `term, start, end, stamp, state..., key... → position`. The same for `Gap`.
    LookupGap(Index, u32),
    /// `term, bag, own, others → taken, left`. Loops over the distinct ways to divide the bag between one variadic
    /// item, which accepts the arguments in `own`, and the later items, which accept those in `others`. A fifth
    /// operand, if there is one, says how many arguments the item takes.
    Split(Share),
    /// `term, input → columns...`. Loops over the matches of the [`Table`] with this index against the term.
    Rows(usize),
    /// `term, input, bag → position, columns...`. Loops over the arguments in the bag like `Pick`, and for each one
    /// over the matches of the [`Table`] with this index against it.
    Edges(usize),
    /// `term → subterm, place`. Loops over the term and its subterms, in preorder. The place is for `Op::Context`.
    /// The last stage adds a second operand, the site under which the loop remembers barren subterms.
    Descend,
    /// `value... → value...`. Loops over the solutions of the net's guard with this index, which is a `matches`. It
    /// takes a value for each variable of that guard, and gives one for each variable of its pattern.
    Solve(usize),
    /// `→ results...`. Runs the alternatives in `inner`, and goes on with the results of each `Yield` there. The
    /// alternatives thus share `then`, which is never copied.
    Join,
    /// `stamp, state... → state...`. Loops over the given state and all that can be reached from it, once each. For
    /// each state, `inner` yields those that follow it after one more repetition.
    Repeat(u32),
    /// No operands. Runs `inner` until its first `Yield`, and goes on once if there was one.
    Exists {
        /// Whether to go on instead if there was none.
        negated: bool,
    },
    /// `term → argument, bag`. Runs `inner` for each argument, and goes on with the bag of those for which it yields.
    /// Only `inner` can read `argument`.
    Select,
    /// `term, start, end → argument, position`. Runs `inner` for the arguments in `start..end`, and goes on with the
    /// first position for which it does not yield, or else with `end`. Only `inner` can read `argument`.
    Run,
    /// `results...`. Hands the results to the nearest node, other than a `Switch`, whose `inner` this is in.
    Yield,
    /// `columns...`. Adds a match to the [`Table`] that this is in.
    Row,
    /// `bindings...`. Reports a match of the pattern with this priority, with one value for each of its variables.
    Found(u32, Repeats),
}

impl NodeKind {
    /// Whether `then` can run more than once.
    pub fn is_choice(&self) -> bool {
        use NodeKind::*;
        matches!(self, Orders | Range | Gap(_) | Pick | Split(_) | Rows(_) | Edges(_) | Descend | Join | Repeat(_))
            || matches!(self, Solve(_))
            || self.index().is_some()
    }

    /// The index of a lookup.
    pub fn index(&self) -> Option<Index> {
        match *self {
            Self::LookupPick(index) | Self::LookupRange(index) | Self::LookupGap(index, _) => Some(index),
            _ => None,
        }
    }
}

/// A node with all that follows it. Its [`NodeKind`] gives the meaning of the other fields.
///
/// `A` is the type of operands: an index into the planner's pool at first, and [`Operand`] once scheduled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NetNode<A = Operand> {
    pub kind: NodeKind,
    /// What the node reads.
    pub args: Vec<A>,
    /// The locals that the node sets.
    pub outs: Vec<A>,
    /// The block that the node runs to get its results. Most kinds have none.
    pub inner: Vec<Self>,
    /// The block that runs for each result.
    pub then: Vec<Self>,
    /// The priority of the earliest pattern that this leads to. In a table it is 0.
    pub priority: u32,
}

impl<A> NetNode<A> {
    /// A node without `outs` and `inner`.
    pub fn new(kind: NodeKind, args: Vec<A>, then: Vec<Self>, priority: u32) -> Self {
        Self { kind, args, outs: Vec::new(), inner: Vec::new(), then, priority }
    }

    /// Whether the node is a choice, other than that between the two orders of a pair.
    pub fn is_search(&self) -> bool {
        self.kind.is_choice() && self.kind != NodeKind::Orders
    }

    /// The node and all below it, parents first.
    pub fn nodes(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.inner.iter().chain(&node.then).rev());
            Some(node)
        })
    }
}

/// A long pattern makes a deep tree, so the usual recursive drop could overflow the stack.
impl<A> Drop for NetNode<A> {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.then);
        while let Some(mut node) = pending.pop() {
            pending.append(&mut node.then);
        }
    }
}

/// The number of nodes in the block, at any depth.
pub fn size<A>(block: &[NetNode<A>]) -> usize {
    block.iter().flat_map(NetNode::nodes).count()
}

/// A block with registers of its own. It is called with a subject in register 0, and an input in register 1.
#[derive(Debug, Default)]
pub struct Function {
    pub body: Vec<NetNode>,
    /// How many registers it needs, those two included.
    pub registers: u32,
}

/// A subpattern that is matched once against each subterm, however many patterns hold it.
///
/// Each match is a row, with a column for each variable. The search remembers the rows of each subterm.
#[derive(Debug)]
pub struct Table {
    /// The subpattern, printed.
    pub text: String,
    /// The number of values in a row, which is at least 1.
    pub columns: usize,
    /// The number that `text` gives the variable of the first column.
    pub first_variable: usize,
    /// It finds the matches against one term, and ends in `Row` nodes.
    pub function: Function,
}

/// All that is needed to match a set.
#[derive(Debug)]
pub struct Net {
    /// It finds the matches of all the patterns.
    pub patterns: Function,
    /// Whether a search for the first match goes through the runtime's `in_bands`, which tries the earliest patterns
    /// alone before it tries more.
    pub uses_bands: bool,
    /// Whether it is a decision tree: only tests, none of which needs the search's memory or counts as work.
    pub is_tree: bool,
    /// The shared subpatterns, which `Rows` and `Edges` nodes refer to by index.
    pub tables: Vec<Table>,
    /// The conjuncts that `Op::Guard` and `NodeKind::Solve` refer to by index. Each has its variables numbered from 0.
    pub guards: Vec<Condition>,
    /// For each of those, what its variables are called in the first pattern that has it.
    pub guard_variables: Vec<Vec<String>>,
    /// For each head whose long lists a rewrite edits in place, its rules. Their keys refer to tables by index.
    pub list_rules: BTreeMap<Head, Vec<ListRule>>,
    /// For the pattern of each `matches`, a place for its own net, which the interpreter makes when it first needs it.
    pub subpatterns: FxHashMap<Subpattern, OnceLock<Net>>,
    /// A description of each stage of optimisation, with the number of nodes after it.
    pub sizes: Vec<(&'static str, usize)>,
}
