//! Turns a term of the view into the user's types, without recursion.
//!
//! What no rule has touched is cloned, a copy is made like its source, and what a rule has built is made from its label.
//! Each piece is written as the kind that its place needs. If its source has another, it is made anew from its label too:
//! a name can go from a pattern into an expression, but a statement finds no variant there.
//!
//! Children are written last first, so that the first is on top of the stack when their parent is made.

use super::family::{Children, Family, Holds, INLINE, InlineAtom, Kind, Label, Surroundings};
use super::graph::{Link, NONE, SUBJECT, TreeTerm, descendants, unknown_source};
use super::inherit::find_inherited;
use super::pieces::{Piece, Pieces};
use super::sources::Nodes;
use super::view::TreeView;
use alloc::boxed::Box;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::any::{Any, TypeId};
use matcher_core::v1::tag;
use matcher_core::{Error, Head, Scope, Terms, Value};

/// The user's `clone` recurses, so it is used only on trees up to this height.
const SAFE_HEIGHT: u8 = 100;
/// After an error, a finished node that may be higher than this is leaked, since dropping it could overflow the stack.
const SAFE_DEPTH: usize = 1000;
/// So many nodes are never made, so from this allowance on clones need not be counted.
const NO_LIMIT: u64 = 1 << 60;
/// An error prints a term with at most this many subterms in full.
const PRINTED_SUBTERMS: usize = 50;

pub enum WriteError {
    TooLarge,
    CannotHold { term: String, rule: Option<u32>, expected: Option<&'static str> },
}

impl WriteError {
    pub(crate) fn explain(self, size_limit: u64, name: impl FnOnce(u32) -> Option<String>) -> Error {
        match self {
            Self::TooLarge => Error::size_limit(size_limit, Vec::new(), Vec::new()),
            Self::CannotHold { term, rule, expected } => Error::cannot_hold(term, rule.and_then(name), expected),
        }
    }
}

/// A place that a piece is to fill.
#[derive(Clone, Copy)]
pub(super) struct Hole {
    pub kind: Kind,
    /// The source that has had the place, or else the one that the nearest built node above it replaces.
    pub place: u32,
    /// The rule that has built the parent, or `NONE`.
    pub rule: u32,
}

#[derive(Clone, Copy)]
enum Job {
    Write,
    /// The same, for the right operand of an inner link that the writer nests by itself.
    WriteInLink,
    /// Makes the piece from this many finished nodes, like this source.
    Copy(u32, u32),
    /// Makes the piece from this many finished nodes, as an application of this head.
    Make(u32, Head),
}

#[derive(Clone, Copy)]
struct Task {
    job: Job,
    piece: Piece,
    hole: Hole,
}

/// The memory that writing reuses.
#[derive(Default)]
pub(super) struct WriteMemory {
    pub pieces: Pieces,
    tasks: Vec<Task>,
    kinds: Vec<Kind>,
}

/// Follows the writing of a tree, and may move nodes into it.
pub(super) trait Mover<F: Family> {
    const MOVES: bool;

    /// A stand-in for a source, if that can be moved here. If it has changed inside, `piece` is what it has become.
    fn try_move(&mut self, source: u32, piece: Option<Piece>) -> Option<F::Owned>;

    /// Notes the next node, in the order of writing, and whether its children follow.
    fn note_node(&mut self, has_children: bool);
}

struct NoMoves;

impl<F: Family> Mover<F> for NoMoves {
    const MOVES: bool = false;

    fn try_move(&mut self, _: u32, _: Option<Piece>) -> Option<F::Owned> {
        None
    }

    fn note_node(&mut self, _: bool) {}
}

pub(super) fn write_tree<'a, E, F: Holds<E>>(
    sources: &Nodes<'a, F>,
    scope: &Scope<'_, TreeView<'a, E>>,
    value: Value<TreeTerm>,
    most_nodes: u64,
) -> Result<E, WriteError> {
    let mut writer = Writer::new(sources, scope, most_nodes);
    let piece = writer.origins.memory.pieces.of_value(value);
    let hole = Hole { kind: F::KIND, place: SUBJECT, rule: NONE };
    let node = writer.write(piece, hole, &mut NoMoves);
    writer.finish();
    Ok(F::from_owned(node?).expect("it has been written as that kind"))
}

/// All that nodes are made from.
pub(super) struct Origins<'w, 'a, E, F: Family> {
    pub sources: &'w Nodes<'a, F>,
    pub scope: &'w Scope<'w, TreeView<'a, E>>,
    pub memory: Box<WriteMemory>,
}

pub(super) struct Writer<'w, 'a, E, F: Family> {
    pub origins: Origins<'w, 'a, E, F>,
    /// The finished nodes.
    nodes: Vec<F::Owned>,
    /// How many more nodes may be made.
    allowance: u64,
    /// How many nodes wait for their children, and the most that have.
    depth: usize,
    greatest_depth: usize,
}

impl<'w, 'a, E, F: Family> Writer<'w, 'a, E, F> {
    /// A writer that may make `most_nodes` more than the tree has had. A rule can double a shared term many times.
    #[inline]
    pub fn new(sources: &'w Nodes<'a, F>, scope: &'w Scope<'w, TreeView<'a, E>>, most_nodes: u64) -> Self {
        let mut memory = scope.terms.memory_mut().writing.take().unwrap_or_default();
        memory.pieces.clear();
        memory.tasks.clear();
        let allowance = most_nodes.saturating_add(scope.terms.with_graph(|graph| graph.sources.len() as u64));
        Self { origins: Origins { sources, scope, memory }, nodes: Vec::new(), allowance, depth: 0, greatest_depth: 0 }
    }

    #[inline]
    pub fn write<M: Mover<F>>(&mut self, piece: Piece, hole: Hole, mover: &mut M) -> Result<F::Owned, WriteError> {
        let mut task = Task { job: Job::Write, piece, hole };
        loop {
            let node = match task.job {
                Job::Write => self.begin(task.piece, task.hole, mover)?,
                Job::WriteInLink => {
                    mover.note_node(true);
                    self.begin(task.piece, task.hole, mover)?
                }
                Job::Copy(count, _) | Job::Make(count, _) => Some(self.join(task, count)?),
            };
            match (self.origins.memory.tasks.pop(), node) {
                (None, node) => return Ok(node.expect("the last task makes the root")),
                (Some(next), node) => {
                    task = next;
                    self.nodes.extend(node);
                }
            }
        }
    }

    /// Gives the node for a piece if it needs no children, and else leaves the tasks for it.
    #[inline(always)]
    fn begin<M: Mover<F>>(&mut self, piece: Piece, hole: Hole, mover: &mut M) -> Result<Option<F::Owned>, WriteError> {
        let Origins { sources, scope, .. } = self.origins;
        let untouched = Pieces::as_untouched(scope.terms, piece);
        if F::HAS_KINDS && hole.kind == INLINE {
            let is_kept = hole.rule == NONE && untouched.is_some_and(|(source, _)| source == hole.place);
            return Ok(F::atom_as_owned(InlineAtom((!is_kept).then_some(piece))));
        }
        let fits = |source| !F::HAS_KINDS || F::kind_of(sources.get(source)) == hole.kind;
        if let Some((source, height)) = untouched.filter(|&(source, _)| fits(source)) {
            if let Some(stand_in) = mover.try_move(source, None) {
                return Ok(Some(stand_in));
            }
            if height <= SAFE_HEIGHT {
                return self.clone_source(source, mover);
            }
        }

        let (piece, link) = self.origins.memory.pieces.outermost(scope, piece);
        if link.origin.rule().is_some() || !fits(link.source) {
            return self.begin_new(piece, link, hole, mover);
        }
        if M::MOVES
            && self.origins.keeps_inline_atoms(piece, link)
            && let Some(stand_in) = mover.try_move(link.source, Some(piece))
        {
            return Ok(Some(stand_in));
        }
        if link.children == 0 {
            return self.clone_source(link.source, mover);
        }
        mover.note_node(true);
        self.begin_copy(piece, link.children, link.source, hole);
        Ok(None)
    }

    #[inline(always)]
    fn clone_source(&mut self, source: u32, mover: &mut impl Mover<F>) -> Result<Option<F::Owned>, WriteError> {
        if self.allowance < NO_LIMIT {
            let size = self.origins.scope.terms.with_graph(|graph| 1 + descendants(&graph.sources, source).count());
            self.spend(size as u64)?;
        }
        mover.note_node(false);
        Ok(Some(F::clone_node(self.origins.sources.get(source))))
    }

    #[inline(always)]
    fn spend(&mut self, nodes: u64) -> Result<(), WriteError> {
        self.allowance = self.allowance.checked_sub(nodes).ok_or(WriteError::TooLarge)?;
        Ok(())
    }

    #[inline(always)]
    fn wait_for_children(&mut self, task: Task) {
        self.origins.memory.tasks.push(task);
        self.depth += 1;
        self.greatest_depth = self.greatest_depth.max(self.depth);
    }

    /// Leaves the tasks for a node that is like `source`. Each child goes where one of that has been.
    #[inline(always)]
    fn begin_copy(&mut self, piece: Piece, count: u32, source: u32, hole: Hole) {
        self.wait_for_children(Task { job: Job::Copy(count, source), piece, hole });
        let Origins { sources, scope, ref mut memory } = self.origins;
        let WriteMemory { pieces, tasks, .. } = &mut **memory;
        let record = scope.terms.with_graph(|graph| graph.sources[source as usize]);
        // A head variable can give an unknown node more children than it has had.
        let mut places = record.children();
        pieces.for_each_child(scope, piece, |piece| {
            let place = places.next().unwrap_or(source);
            let kind = if F::HAS_KINDS { F::kind_of(sources.get(place)) } else { 0 };
            tasks.push(Task { job: Job::Write, piece, hole: Hole { kind, place, rule: NONE } });
        });
    }

    /// As `begin`, for a node that is made from its label.
    #[inline(always)]
    fn begin_new(
        &mut self,
        piece: Piece,
        link: Link,
        outer: Hole,
        mover: &mut impl Mover<F>,
    ) -> Result<Option<F::Owned>, WriteError> {
        let scope = self.origins.scope;
        let rule = link.origin.rule().filter(|_| !matches!(piece, Piece::Value(_))).unwrap_or(outer.rule);
        // An inline atom has no span to hand on, so it counts as part of the node that it goes into.
        let is_inline = |source| F::HAS_KINDS && F::kind_of(self.origins.sources.get(source)) == INLINE;
        let place = if link.source == NONE || is_inline(link.source) { outer.place } else { link.source };
        let hole = Hole { kind: outer.kind, place, rule };
        // A node of the user's that does not fit is the fault of the rule that has put it there.
        let blamed = if link.origin.rule().is_some() { hole } else { outer };
        if !tag::is_head(link.top) {
            self.spend(1)?;
            mover.note_node(false);
            return self.make_atom(piece, hole).map(Some).ok_or_else(|| self.cannot_hold(piece, blamed));
        }
        mover.note_node(true);
        if let Some(source) = unknown_source(scope.terms.signature, link.top) {
            if F::kind_of(self.origins.sources.get(source)) != hole.kind {
                return Err(self.cannot_hold(piece, blamed));
            }
            self.begin_copy(piece, link.children, source, hole);
            return Ok(None);
        }
        let is_nested = self.find_kinds(link, hole.kind).ok_or_else(|| self.cannot_hold(piece, blamed))?;
        self.begin_application(piece, link, hole, is_nested);
        Ok(None)
    }

    #[inline(always)]
    fn make_atom(&mut self, piece: Piece, hole: Hole) -> Option<F::Owned> {
        let origins = &self.origins;
        let replaced = origins.sources.get(hole.place);
        let start = self.nodes.len();
        let mut children =
            Children { nodes: &mut self.nodes, start, place: hole.place, surroundings: origins, has_atoms: true };
        let mut node = None;
        origins.memory.pieces.offer_labels(origins.scope, piece, F::is_variant, |label| {
            node = F::make(replaced, hole.kind, label, &mut children);
            node.is_some()
        });
        node
    }

    /// Finds the kinds of a new application's children, and tells whether it must be nested into pairs.
    #[inline(always)]
    fn find_kinds(&mut self, link: Link, kind: Kind) -> Option<bool> {
        let may_nest = link.children > 2 && self.origins.scope.signature().laws(link.top).associative;
        let kinds = &mut self.origins.memory.kinds;
        kinds.clear();
        if !(F::HAS_KINDS || may_nest) || F::child_kinds(kind, link.top, link.children as usize, kinds) {
            return Some(false);
        }
        (may_nest && F::child_kinds(kind, link.top, 2, kinds)).then_some(true)
    }

    /// Leaves the tasks for a new application. One that `is_nested` becomes pairs, from the left.
    #[inline(always)]
    fn begin_application(&mut self, piece: Piece, link: Link, hole: Hole, is_nested: bool) {
        let kind_at = |kinds: &[Kind], position: usize| {
            if F::HAS_KINDS { kinds[if is_nested { position.min(1) } else { position }] } else { 0 }
        };
        let count = if is_nested { 2 } else { link.children };
        self.wait_for_children(Task { job: Job::Make(count, link.top), piece, hole });
        for _ in count..link.children {
            let hole = Hole { kind: kind_at(&self.origins.memory.kinds, 0), ..hole };
            self.wait_for_children(Task { job: Job::Make(2, link.top), piece, hole });
        }
        let WriteMemory { pieces, tasks, kinds } = &mut *self.origins.memory;
        let mut position = 0;
        pieces.for_each_child(self.origins.scope, piece, |piece| {
            let starts_link = is_nested && (1..link.children as usize - 1).contains(&position);
            let job = if starts_link { Job::WriteInLink } else { Job::Write };
            tasks.push(Task { job, piece, hole: Hole { kind: kind_at(kinds, position), ..hole } });
            position += 1;
        });
    }

    /// Makes a node from the last `count` finished ones.
    #[inline(always)]
    fn join(&mut self, Task { job, piece, hole }: Task, count: u32) -> Result<F::Owned, WriteError> {
        self.spend(1)?;
        self.depth -= 1;
        let (origins, start) = (&self.origins, self.nodes.len() - count as usize);
        let mut children =
            Children { nodes: &mut self.nodes, start, place: hole.place, surroundings: origins, has_atoms: true };
        let node = match job {
            Job::Make(_, head) => {
                F::make(origins.sources.get(hole.place), hole.kind, Label::Apply(head), &mut children)
            }
            Job::Copy(_, source) => F::copy(origins.sources.get(source), &mut children),
            Job::Write | Job::WriteInLink => None,
        };
        // Children that were left untaken would be lost.
        match node {
            Some(node) if self.nodes.len() == start => Ok(node),
            _ => Err(self.cannot_hold(piece, hole)),
        }
    }

    #[cold]
    fn cannot_hold(&self, piece: Piece, hole: Hole) -> WriteError {
        let Origins { scope, ref memory, .. } = self.origins;
        // A step is noted at the node that has the redex's top, which may be inside wrappers, or be one of an inline atom.
        let last_rule = scope.terms.with_graph(|graph| {
            let record = |source: u32| graph.sources[source as usize];
            let first = record(hole.place);
            let wrapped =
                core::iter::successors(Some(first), |outer| (outer.children == 1).then(|| record(outer.first_child)));
            let children = first.children().map(record);
            wrapped.chain(children).map(|source| source.last_rule).find(|&rule| rule != NONE)
        });
        let rule = Some(hole.rule).filter(|&rule| rule != NONE).or(last_rule);
        let term = describe(scope, memory.pieces.value(piece));
        WriteError::CannotHold { term, rule, expected: F::type_name(hole.kind) }
    }
}

/// The text of a term, or only its top if it is large.
fn describe<E>(scope: &Scope<'_, TreeView<'_, E>>, term: Value<TreeTerm>) -> String {
    let mut subterms = Vec::from([term]);
    let mut next = 0;
    while let Some(&subterm) = subterms.get(next).filter(|_| subterms.len() <= PRINTED_SUBTERMS) {
        subterms.extend(scope.args(subterm));
        next += 1;
    }
    match scope.head(term) {
        Some(head) if subterms.len() > PRINTED_SUBTERMS => format!("{}(...)", scope.head_name(head)),
        _ => scope.print(term),
    }
}

impl<E, F: Family> Origins<'_, '_, E, F> {
    /// Whether a copy has all the inline atoms of its source. They cannot be changed in place.
    pub fn keeps_inline_atoms(&mut self, piece: Piece, link: Link) -> bool {
        let (sources, view) = (self.sources, self.scope.terms);
        let mut place = view.with_graph(|graph| graph.sources[link.source as usize].first_child);
        let mut keeps_all = true;
        if F::HAS_KINDS {
            self.memory.pieces.for_each_child(self.scope, piece, |child| {
                let is_kept = Pieces::as_untouched(view, child).is_some_and(|(source, _)| source == place);
                keeps_all &= is_kept || F::kind_of(sources.get(place)) != INLINE;
                place += 1;
            });
        }
        keeps_all
    }
}

impl<E, F: Family> Surroundings for Origins<'_, '_, E, F> {
    fn offer_labels(&self, atom: Piece, accept: &mut dyn FnMut(Label<'_>) -> bool) {
        self.memory.pieces.offer_labels(self.scope, atom, F::is_variant, accept);
    }

    fn inherited(&self, place: u32, field: &str, type_id: TypeId) -> Option<&dyn Any> {
        self.scope.terms.with_graph(|graph| find_inherited(&graph.sources, self.sources, place, field, type_id))
    }
}

impl<E, F: Family> Writer<'_, '_, E, F> {
    /// Gives the memory back to the view.
    #[inline]
    pub fn finish(self) {
        if self.greatest_depth > SAFE_DEPTH {
            self.nodes.into_iter().for_each(core::mem::forget);
        }
        self.origins.scope.terms.memory_mut().writing = Some(self.origins.memory);
    }
}
