//! A user's tree in normal form, as matchers read it.
//!
//! A rewrite has all its terms in `graph`. A search has none there, and reads each on demand into a second graph, behind
//! a `RefCell`. So the test of a handle's bounds, which a rewrite needs anyway, is all that it pays for the other.

use super::atoms::{ATOM_WITHOUT_TEXT, INTERNED_NAME, TEXT_OF_A_NAME, payload_and_seed, symbol_of, text_of_bool};
use super::equality::{Classes, ListIndex};
use super::family::{Holds, Label};
use super::graph::{
    Entry, Graph, Lengths, NO_CHAIN, NO_HASH, NONE, Origin, SUBJECT, Source, Stage, TreeTerm, UNIQUE, bit,
    unknown_source,
};
use super::names::Names;
use super::on_demand::OnDemand;
use super::read::{Progress, ReadError, Reader};
use super::sources::{Relative, Sources};
use super::write::{WriteError, WriteMemory};
use crate::terms::build::{Maker, identity_node};
use alloc::boxed::Box;
use alloc::rc::Rc;
use core::cell::{Ref, RefCell, RefMut};
use core::mem::take;
use matcher_core::internal::compare::finish;
use matcher_core::internal::sources::View;
use matcher_core::v1::{SymbolEntry, tag};
use matcher_core::{Class, Error, Head, Node, Property, Scope, Signature, Terms, Value};

/// The most arguments that the draft can have. It is the first entry, and they are the first arguments.
pub(super) const DRAFT_ARGS: usize = 32;
pub(super) const DRAFT: TreeTerm = TreeTerm(0);
const ENDED: &str = "the view has not ended";

/// What the views of one matcher reuse.
#[derive(Default)]
pub(crate) struct TreeMemory {
    pub(super) graph: Graph,
    progress: Progress,
    pub(super) writing: Option<Box<WriteMemory>>,
    pub names: Names,
}

/// A tree of yours as matchers read it. It is the `S` of a matcher, and of its `Hooks`, for the type `E`.
pub struct TreeView<'a, E: 'a> {
    pub(super) signature: &'static Signature,
    pub(super) graph: Graph,
    pub(super) sources: Rc<dyn Sources<'a, E> + 'a>,
    /// The step that makes the next terms.
    pub(super) maker: Maker,
    /// It is there until the view ends.
    memory: RefCell<Option<Box<TreeMemory>>>,
    pub(super) classes: RefCell<Option<Box<Classes>>>,
    pub(super) list_index: RefCell<Option<Box<ListIndex>>>,
}

impl<'a, E> TreeView<'a, E> {
    /// A view that has read nothing, and that may read `most_nodes`.
    #[inline]
    pub(crate) fn new(
        signature: &'static Signature,
        sources: Rc<dyn Sources<'a, E> + 'a>,
        mut memory: Box<TreeMemory>,
        most_nodes: usize,
    ) -> Self {
        let Graph { entries, args, links, sources: records, top_down, texts, .. } = &mut memory.graph;
        entries.clear();
        entries.push(Entry::UNREAD);
        args.resize(DRAFT_ARGS, DRAFT);
        links.clear();
        top_down.clear();
        texts.clear();
        records.clear();
        records.extend([Source::new(NONE, NO_CHAIN); 2]);
        memory.progress = Progress::new(most_nodes);
        let memory = RefCell::new(Some(memory));
        let (classes, list_index) = Default::default();
        Self { signature, graph: Graph::default(), sources, maker: Maker::NONE, memory, classes, list_index }
    }

    /// Reads the whole tree, for a rewrite, and gives its root.
    #[inline]
    pub(crate) fn read_all(&mut self) -> TreeTerm {
        let TreeMemory { graph, progress, names, .. } = &mut **self.memory.get_mut().as_mut().expect(ENDED);
        self.graph = take(graph);
        let graph = &mut self.graph;
        self.sources.describe_all(&mut Reader { signature: self.signature, names, graph, progress });
        graph.finish_all(self.signature);
        graph.read_lengths = Lengths { args: graph.args.len(), links: graph.links.len() };
        TreeTerm(SUBJECT)
    }

    /// The root of a tree that is read on demand.
    pub(crate) fn unread_root(&mut self) -> TreeTerm {
        self.memory_mut().graph.push(Entry::UNREAD)
    }

    #[inline]
    pub(crate) fn read_error(&self) -> Option<ReadError> {
        self.memory().progress.error
    }

    #[inline]
    pub(crate) fn take_memory(&mut self) -> Option<Box<TreeMemory>> {
        let mut memory = self.memory.get_mut().take()?;
        if !self.graph.entries.is_empty() {
            core::mem::swap(&mut memory.graph, &mut self.graph);
        }
        Some(memory)
    }

    #[inline]
    pub(super) fn memory(&self) -> Ref<'_, TreeMemory> {
        Ref::map(self.memory.borrow(), |memory| &**memory.as_ref().expect(ENDED))
    }

    #[inline]
    pub(super) fn memory_mut(&self) -> RefMut<'_, TreeMemory> {
        RefMut::map(self.memory.borrow_mut(), |memory| &mut **memory.as_mut().expect(ENDED))
    }

    /// Makes the tree for a value, from at most `most_nodes` more than have been read.
    #[inline]
    pub(crate) fn write(
        &self,
        scope: &Scope<'_, Self>,
        value: Value<TreeTerm>,
        most_nodes: u64,
    ) -> Result<E, WriteError> {
        self.sources.write(scope, value, most_nodes)
    }

    /// Asks whichever graph has the terms.
    #[inline(always)]
    pub(super) fn with_graph<R>(&self, ask: impl FnOnce(&Graph) -> R) -> R {
        if self.graph.entries.is_empty() { ask(&self.memory().graph) } else { ask(&self.graph) }
    }

    /// Asks the entry of a term, which is read first if need be.
    #[inline(always)]
    pub(super) fn with_entry<R>(&self, term: TreeTerm, ask: impl FnOnce(&Entry) -> R) -> R {
        match self.graph.entries.get(term.0 as usize) {
            Some(entry) => ask(entry),
            None => ask(&self.entry_on_demand(term)),
        }
    }

    #[cold]
    #[inline(never)]
    fn entry_on_demand(&self, term: TreeTerm) -> Entry {
        let TreeMemory { graph, progress, names, .. } = &mut *self.memory_mut();
        if graph.entry(term).stage != Stage::Finished {
            let reader = Reader { signature: self.signature, names, graph, progress };
            OnDemand { reader, sources: &*self.sources }.finish(term.0);
        }
        *graph.entry(term)
    }

    #[inline(always)]
    pub(super) fn arg_at(&self, place: usize) -> TreeTerm {
        self.graph.args.get(place).copied().unwrap_or_else(|| self.arg_on_demand(place))
    }

    #[cold]
    #[inline(never)]
    fn arg_on_demand(&self, place: usize) -> TreeTerm {
        self.memory().graph.args[place]
    }

    /// The arguments of a term that is read on demand, if it has `N` and, where one is given, this head.
    #[cold]
    #[inline(never)]
    fn args_on_demand<const N: usize>(&self, term: TreeTerm, head: Option<Head>) -> Option<[TreeTerm; N]> {
        let entry = self.entry_on_demand(term);
        let fits = entry.arity as usize == N && head.is_none_or(|head| head == entry.top);
        fits.then(|| core::array::from_fn(|index| self.arg_on_demand(entry.first_arg as usize + index)))
    }

    #[cold]
    #[inline(never)]
    fn top_on_demand(&self, term: TreeTerm) -> Head {
        self.entry_on_demand(term).top
    }

    #[cold]
    #[inline(never)]
    fn int_on_demand(&self, term: TreeTerm) -> Option<i64> {
        int_of(&self.entry_on_demand(term))
    }

    #[inline(always)]
    fn args_of_entry<const N: usize>(&self, entry: &Entry) -> Option<[TreeTerm; N]> {
        if N == 0 { &[] } else { self.graph.args.get(entry.first_arg as usize..)? }.first_chunk().copied()
    }

    /// The text of a string, or of a symbol that the set does not declare.
    #[inline(never)]
    pub(super) fn text_of(&self, term: TreeTerm) -> &str {
        let Entry { first_arg: text, source, payload, .. } = self.with_entry(term, |entry| *entry);
        if text != ATOM_WITHOUT_TEXT {
            return &self.graph.texts[text as usize];
        }
        match self.sources.label(source) {
            _ if payload == INTERNED_NAME => TEXT_OF_A_NAME,
            Label::Str(text) | Label::Symbol(text) => text,
            Label::Bool(value) => text_of_bool(value, false),
            Label::Apply(head) => match self.signature.identity(head).map(identity_node) {
                Some(Node::Str(text) | Node::Symbol(text)) => text,
                _ => "",
            },
            _ => "",
        }
    }

    fn declaration(&self, term: TreeTerm) -> Option<&SymbolEntry> {
        self.signature.symbols().get(symbol_of(self.top(term))? as usize)
    }

    /// The source that a term is, if no rule has changed it.
    fn untouched_source(&self, term: TreeTerm) -> Option<u32> {
        self.with_entry(term, |entry| (entry.origin == Origin::UNTOUCHED).then_some(entry.source))
    }

    /// The node of the subject's type that an untouched term is, or else the nearest one around it.
    pub(crate) fn enclosing_subject(&self, term: TreeTerm) -> &'a E {
        let parent = |&source: &u32| Some(self.with_graph(|graph| graph.sources[source as usize].parent));
        let mut outwards = core::iter::successors(self.untouched_source(term), parent);
        outwards.find_map(|source| self.sources.as_subject(source)).expect("the root has the subject's type")
    }

    /// The node of yours that a term is, if it has the type `T` and no rule has changed it.
    ///
    /// This is [`Scope::source`] for all the types of a family. A callback or a hook has the view as `scope.terms()`.
    pub fn source<T>(&self, term: TreeTerm) -> Option<&'a T>
    where
        E: Relative<Family: Holds<T> + 'a>,
    {
        <E::Family as Holds<T>>::from_ref(self.sources.as_relative(self.untouched_source(term)?)?.0)
    }
}

#[inline(always)]
fn int_of(entry: &Entry) -> Option<i64> {
    (entry.top == tag::INT_TOP).then_some(entry.payload as i64)
}

impl<'a, E> View for TreeView<'a, E> {
    type Tree = E;
    type Source = &'a E;

    fn source_of(&self, term: TreeTerm) -> Option<&'a E> {
        self.sources.as_subject(self.untouched_source(term)?)
    }

    fn to_tree(scope: &Scope<'_, Self>, value: Value<TreeTerm>) -> Result<E, Error>
    where
        E: Clone,
    {
        scope.terms.write(scope, value, u64::MAX).map_err(|error| error.explain(u64::MAX, |_| None))
    }
}

impl<E> Terms for TreeView<'_, E> {
    type Term = TreeTerm;
    const KEEPS_PLACES: bool = true;

    #[inline]
    fn signature(&self) -> &Signature {
        self.signature
    }

    #[inline]
    fn node(&self, term: TreeTerm) -> Node<'_> {
        match self.with_entry(term, |entry| (entry.top, entry.payload)) {
            (head, _) if tag::is_head(head) => Node::Apply(head),
            (tag::INT_TOP, bits) => Node::Int(bits as i64),
            (tag::FLOAT_TOP, bits) => Node::Float(f64::from_bits(bits)),
            (tag::STR_TOP, _) => Node::Str(self.text_of(term)),
            _ => Node::Symbol(self.declaration(term).map_or_else(|| self.text_of(term), |symbol| &symbol.name)),
        }
    }

    #[inline]
    fn arity(&self, term: TreeTerm) -> usize {
        self.with_entry(term, |entry| entry.arity as usize)
    }

    #[inline]
    fn arg(&self, term: TreeTerm, index: usize) -> TreeTerm {
        self.arg_at(self.with_entry(term, |entry| entry.first_arg as usize) + index)
    }

    #[inline]
    fn args(&self, term: TreeTerm) -> impl Iterator<Item = TreeTerm> {
        self.with_entry(term, Entry::args).map(|place| self.arg_at(place))
    }

    #[inline]
    fn head(&self, term: TreeTerm) -> Option<Head> {
        Some(self.top(term)).filter(|&top| tag::is_head(top))
    }

    #[inline]
    fn int(&self, term: TreeTerm) -> Option<i64> {
        self.graph.entries.get(term.0 as usize).map_or_else(|| self.int_on_demand(term), int_of)
    }

    fn class(&self, term: TreeTerm) -> Option<Class> {
        self.declaration(term)?.class
    }

    fn has(&self, term: TreeTerm, property: Property) -> bool {
        self.declaration(term).is_some_and(|symbol| symbol.properties.contains(&property))
    }

    #[inline]
    fn equal(&self, left: TreeTerm, right: TreeTerm) -> bool {
        self.settle(left, right).unwrap_or_else(|| self.compare(left, right))
    }

    #[inline]
    fn identity(&self, term: TreeTerm) -> Option<u64> {
        Some(term.0.into())
    }

    #[inline]
    fn is_unique(&self, term: TreeTerm) -> bool {
        self.with_entry(term, |entry| entry.is_unique)
    }

    fn head_name(&self, head: Head) -> &str {
        self.signature.operations().get(head.0 as usize).map_or("<unknown>", |operation| &operation.name)
    }

    #[inline]
    fn same_head(&self, left: Head, right: Head) -> bool {
        let is_like = |(left, right)| {
            let keys = self.with_graph(|graph| [left, right].map(|source| graph.sources[source as usize].key));
            keys[0] == keys[1] && keys[0] != UNIQUE && self.sources.is_like(left, right)
        };
        left == right
            || unknown_source(self.signature, left).zip(unknown_source(self.signature, right)).is_some_and(is_like)
    }

    #[inline(always)]
    fn top_by(&self, term: TreeTerm, _symbol_top: impl FnOnce(&str) -> Head) -> Head {
        self.graph.entries.get(term.0 as usize).map_or_else(|| self.top_on_demand(term), |entry| entry.top)
    }

    #[inline(always)]
    fn is_symbol(&self, term: TreeTerm, top: Head, _name: &str) -> bool {
        self.top(term) == top
    }

    #[inline(always)]
    fn exactly<const N: usize>(&self, term: TreeTerm) -> Option<[TreeTerm; N]> {
        let Some(entry) = self.graph.entries.get(term.0 as usize) else { return self.args_on_demand(term, None) };
        if entry.arity as usize == N { self.args_of_entry(entry) } else { None }
    }

    #[inline(always)]
    fn args_of<const N: usize>(&self, term: TreeTerm, head: Head) -> Option<[TreeTerm; N]> {
        let Some(entry) = self.graph.entries.get(term.0 as usize) else { return self.args_on_demand(term, Some(head)) };
        if entry.top == head && entry.arity as usize == N { self.args_of_entry(entry) } else { None }
    }

    #[inline]
    fn structural_hash(&self, term: TreeTerm) -> u64 {
        let known = self.graph.entries.get(term.0 as usize).map(|entry| entry.hash);
        known.filter(|&hash| hash != NO_HASH).unwrap_or_else(|| self.hash_on_demand(term))
    }

    #[inline(always)]
    fn hash_top(&self, top: Node<'_>) -> u64 {
        match top {
            Node::Apply(head) => self.with_graph(|graph| graph.seed(self.signature, head)),
            atom => payload_and_seed(atom).1,
        }
    }

    #[inline]
    fn lower_bound(&self, term: TreeTerm, arg: TreeTerm) -> Option<usize> {
        if self.arity(term) <= DRAFT_ARGS { Some(0) } else { self.first_with_hash_of(term, arg) }
    }

    #[inline(always)]
    fn may_have_arg(&self, term: TreeTerm, arg: Result<TreeTerm, Node<'_>>) -> bool {
        let Some(entry) = self.graph.entries.get(term.0 as usize) else { return true };
        let hash = match arg {
            Ok(arg) => self.structural_hash(arg),
            Err(atom @ (Node::Int(_) | Node::Symbol(_))) => finish(self.hash_top(atom)),
            _ => return true,
        };
        entry.payload & bit(hash) != 0
    }

    #[inline]
    fn may_have_equal_neighbours(&self, term: TreeTerm) -> bool {
        self.graph.entries.get(term.0 as usize).is_none_or(|entry| entry.may_repeat)
    }
}
