//! Turns a term of the view into the user's type, without recursion.
//!
//! What a rule has made is put together from its top and its arguments. Everything else follows its sources, so it keeps
//! its nesting, its wrappers and its other fields. If `b` has become `x` in `a + (b + c)`:
//!
//! ```text
//! a + (b + c)     put together like the original, from
//!     a           a clone, and
//!     b + c       put together like the original, from the slot that now holds `x`, and a clone of `c`
//! ```

use super::parts::Reading;
use super::view::{Origin, TreeTerm, TreeView};
use super::{Args, Top};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use matcher_core::internal::sources::View;
use matcher_core::{Error, Node, Scope, Terms, Value};

/// The user's `clone` and `drop` recurse, so they are used only on trees up to this height.
const SAFE_HEIGHT: u32 = 100;
/// An error prints a term with at most this many subterms in full.
const PRINTED_SUBTERMS: usize = 50;

enum Task<'t, E> {
    Term(Value<TreeTerm>),
    /// Follow a source. If it is part of a rebuilt term, `rebuilt` has that term and the one that it is a copy of.
    Source {
        index: u32,
        rebuilt: Option<[TreeTerm; 2]>,
    },
    /// Make a node from the finished nodes from `start` on. An error names `term`.
    Join {
        top: Top<'t, E>,
        original: Option<&'t E>,
        start: usize,
        term: Option<Value<TreeTerm>>,
    },
}

/// The state of writing one tree.
struct Writer<'t, 'a, E> {
    scope: &'t Scope<'t, TreeView<'a, E>>,
    tasks: Vec<Task<'t, E>>,
    nodes: Vec<E>,
    /// The height of each of `nodes`.
    heights: Vec<u32>,
    /// How many nodes have been made.
    size: u64,
}

impl<'a, E> View for TreeView<'a, E> {
    type Tree = E;
    type Source = &'a E;

    fn source_of(&self, term: TreeTerm) -> Option<&'a E> {
        self.source(term)
    }

    fn to_tree(scope: &Scope<'_, Self>, value: Value<TreeTerm>) -> Result<E, Error>
    where
        E: Clone,
    {
        to_tree_within(scope, value, None)
    }
}

/// The same, with at most `size_limit` nodes more than the source has. A rule can double a shared term many times.
pub(crate) fn to_tree_within<E: Clone>(
    scope: &Scope<'_, TreeView<'_, E>>,
    value: Value<TreeTerm>,
    size_limit: Option<u64>,
) -> Result<E, Error> {
    let view = scope.terms;
    if let Some(Origin::Untouched { source }) = value.term().map(|term| &view.entry(term).origin)
        && let source = &view.sources[*source as usize]
        && source.height <= SAFE_HEIGHT
    {
        return Ok(source.node.clone());
    }
    let mut writer = Writer { scope, tasks: Vec::new(), nodes: Vec::new(), heights: Vec::new(), size: 0 };
    writer.tasks.push(Task::Term(value));
    while let Some(task) = writer.tasks.pop() {
        writer.run(task)?;
        if let Some(limit) = size_limit.filter(|&limit| writer.size.saturating_sub(view.sources.len() as u64) > limit) {
            return Err(Error::size_limit(limit, Vec::new(), Vec::new()));
        }
    }
    Ok(writer.nodes.pop().expect("each task leaves one node"))
}

impl<'t, E: Clone> Writer<'t, '_, E> {
    fn run(&mut self, task: Task<'t, E>) -> Result<(), Error> {
        match task {
            Task::Term(value) => self.expand_term(value),
            Task::Source { index, rebuilt } => self.expand_source(index, rebuilt),
            Task::Join { top, original, start, term } => {
                return self.join(top, original, start).ok_or_else(|| Error::cannot_hold(self.describe(top, term)));
            }
        }
        Ok(())
    }

    fn expand_term(&mut self, value: Value<TreeTerm>) {
        let view = self.scope.terms;
        match value.term().map(|term| (term, &view.entry(term).origin)) {
            Some((_, &Origin::Untouched { source })) => self.expand_source(source, None),
            Some((term, &Origin::Rebuilt { source, .. })) => {
                self.expand_source(source, view.sources[source as usize].term.map(|old| [term, old]));
            }
            _ => {
                let top = self.top(self.scope.node(value));
                self.tasks.push(Task::Join { top, original: None, start: self.nodes.len(), term: Some(value) });
                let first = self.tasks.len();
                self.tasks.extend(self.scope.args(value).map(Task::Term));
                self.tasks[first..].reverse();
            }
        }
    }

    fn expand_source(&mut self, index: u32, rebuilt: Option<[TreeTerm; 2]>) {
        let view = self.scope.terms;
        let source = &view.sources[index as usize];
        if let Some([new, old]) = rebuilt
            && source.term.is_some_and(|term| term != old)
            && let Origin::Rebuilt { slots, .. } = &view.entry(new).origin
        {
            // This is an argument of the old term, so what has become of it takes its place.
            return self.tasks.push(Task::Term(Value::of(view.slice(slots)[source.index_in_parent as usize])));
        }
        if rebuilt.is_none() && source.height <= SAFE_HEIGHT {
            self.size += u64::from(source.end - index);
            self.nodes.push(source.node.clone());
            return self.heights.push(source.height);
        }
        let top = if let Reading::Known(node) = source.reading { self.top(node) } else { Top::Like(source.node) };
        let term = rebuilt.map(|[new, _]| new).or(source.term).map(Value::of);
        self.tasks.push(Task::Join { top, original: Some(source.node), start: self.nodes.len(), term });
        let first = self.tasks.len();
        let mut child = index + 1;
        while child < source.end {
            self.tasks.push(Task::Source { index: child, rebuilt });
            child = view.sources[child as usize].end;
        }
        self.tasks[first..].reverse();
    }

    fn top(&self, node: Node<'t>) -> Top<'t, E> {
        match node {
            Node::Apply(head) => {
                self.scope.terms.unknown_source(head).map_or(Top::Apply(head), |source| Top::Like(source.node))
            }
            Node::Symbol(name) => Top::Symbol(name),
            Node::Int(value) => Top::Int(value),
            Node::Float(value) => Top::Float(value),
            Node::Str(text) => Top::Str(text),
            Node::Hole => Top::Symbol("_"),
        }
    }

    /// Replaces the nodes from `start` on by their parent.
    fn join(&mut self, top: Top<'t, E>, original: Option<&'t E>, start: usize) -> Option<()> {
        let count = self.nodes.len() - start;
        if self.put_together(top, original, start).is_some() {
            return Some(());
        }
        let is_associative = matches!(top, Top::Apply(head) if self.scope.signature().laws(head).associative);
        if !is_associative || count <= 2 || self.nodes.len() - start != count {
            return None;
        }
        // The operator is binary, so the operands wait below while they are nested from the left.
        self.nodes[start..].reverse();
        self.heights[start..].reverse();
        for pair in (start..start + count - 1).rev() {
            self.nodes.swap(pair, pair + 1);
            self.put_together(top, None, pair)?;
        }
        Some(())
    }

    fn put_together(&mut self, top: Top<'t, E>, original: Option<&'t E>, start: usize) -> Option<()> {
        let node = (self.scope.terms.put_together)(top, &mut Args { nodes: &mut self.nodes, start, original })?;
        // Children that were left untaken would be lost.
        if self.nodes.len() != start {
            return None;
        }
        let height = self.heights.drain(start..).max().map_or(0, |height| height + 1);
        self.nodes.push(node);
        self.heights.push(height);
        self.size += 1;
        Some(())
    }

    /// The text of a term, or only its top if it is large.
    fn describe(&self, top: Top<'t, E>, term: Option<Value<TreeTerm>>) -> String {
        let scope = self.scope;
        let mut subterms: Vec<_> = term.into_iter().collect();
        let mut next = 0;
        while let Some(&subterm) = subterms.get(next).filter(|_| subterms.len() <= PRINTED_SUBTERMS) {
            subterms.extend(scope.args(subterm));
            next += 1;
        }
        match (term, top) {
            (Some(term), _) if subterms.len() <= PRINTED_SUBTERMS => scope.print(term),
            (_, Top::Apply(head)) => format!("{}(...)", scope.head_name(head)),
            _ => "<unknown>(...)".into(),
        }
    }
}

/// After an error, finished nodes are left over. Dropping a very high one could overflow the stack, so it is leaked.
impl<E> Drop for Writer<'_, '_, E> {
    fn drop(&mut self) {
        if self.heights.iter().any(|&height| height > 10 * SAFE_HEIGHT) {
            self.nodes.drain(..).for_each(core::mem::forget);
        }
    }
}
