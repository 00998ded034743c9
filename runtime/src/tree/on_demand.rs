//! Reads one term, and as little below it as can be.
//!
//! To flatten a chain, its children are described, and those of its inner links. An operand may also *collapse* into the
//! chain's own head: in `Add(a, Mul(Add(b, c), Mul()))` the empty product vanishes, and one-identity leaves `Add(b, c)`.
//! Such an operand is finished first. A *glance* rules that out if two of its children hold something *solid*, which is
//! any node that the laws never remove.

use super::graph::{Graph, Stage};
use super::read::Reader;
use super::sources::Sources;
use alloc::vec::Vec;
use core::ops::Range;

/// A glance looks at this many nodes at most. In doubt, the operand is finished.
const MOST_GLANCES: usize = 128;

pub(super) struct OnDemand<'r, 'a, E> {
    pub reader: Reader<'r>,
    pub sources: &'r dyn Sources<'a, E>,
}

impl<E> OnDemand<'_, '_, E> {
    /// Finishes a source that is no inner link.
    pub fn finish(&mut self, mut source: u32) {
        let mut waiting = Vec::new();
        loop {
            let height = waiting.len();
            match self.stage(source) {
                Stage::Wrapper => self.wait_for(self.children(source).start, &mut waiting),
                Stage::Chain => self.prepare_chain(source, &mut waiting),
                _ => {}
            }
            if waiting.len() > height {
                waiting.insert(height, source);
            } else if !matches!(self.stage(source), Stage::Finished | Stage::Absorbed) {
                self.reader.graph.finish(self.reader.signature, source);
            }
            let Some(next) = waiting.pop() else { return };
            source = next;
        }
    }

    /// How far a source has come, once it has been described.
    #[inline]
    fn stage(&mut self, source: u32) -> Stage {
        if self.graph().entries[source as usize].stage == Stage::Unread {
            self.sources.describe_one(&mut self.reader, source);
        }
        self.graph().entries[source as usize].stage
    }

    fn graph(&self) -> &Graph {
        self.reader.graph
    }

    fn children(&self, source: u32) -> Range<u32> {
        self.graph().sources[source as usize].children()
    }

    fn wait_for(&mut self, source: u32, waiting: &mut Vec<u32>) {
        if self.stage(source) != Stage::Finished {
            waiting.push(source);
        }
    }

    /// Finds the inner links of a chain, and has it wait for the operands that may not stay operands.
    fn prepare_chain(&mut self, top: u32, waiting: &mut Vec<u32>) {
        let (mut link, mut links) = (top, Vec::new());
        let (mut operands, mut last_operand) = (0, top);
        loop {
            for child in self.children(link) {
                let inner = self.unwrap(child);
                if self.stage(inner) == Stage::InnerLink {
                    links.push(inner);
                    continue;
                }
                (operands, last_operand) = (operands + 1, child);
                if self.may_collapse(inner) || (inner != child && self.stage(inner) == Stage::Finished) {
                    self.wait_for(child, waiting);
                }
            }
            let Some(next) = links.pop() else { break };
            link = next;
        }
        if operands == 1 {
            self.wait_for(last_operand, waiting);
        }
    }

    /// The source inside any wrappers. If that is an inner link, so are they from now on.
    fn unwrap(&mut self, outer: u32) -> u32 {
        let mut inner = outer;
        while self.stage(inner) == Stage::Wrapper {
            inner = self.children(inner).start;
        }
        let mut wrapper = inner;
        while wrapper != outer && self.stage(inner) == Stage::InnerLink {
            wrapper = self.graph().sources[wrapper as usize].parent;
            self.reader.graph.finish(self.reader.signature, wrapper);
        }
        inner
    }

    /// Whether the source is an associative operator that would vanish in one of its kind if it had no operands.
    fn can_vanish(&mut self, source: u32) -> bool {
        let is_open = matches!(self.stage(source), Stage::Chain | Stage::InnerLink);
        is_open && self.reader.signature.identity(self.graph().entries[source as usize].top).is_none()
    }

    fn may_collapse(&mut self, source: u32) -> bool {
        let has_one_identity = self.reader.signature.laws(self.graph().entries[source as usize].top).one_identity;
        let mut glances = MOST_GLANCES;
        has_one_identity
            && self.can_vanish(source)
            && self.children(source).filter(|&child| self.holds_solid(child, true, &mut glances)).nth(1).is_none()
    }

    /// Whether a source is solid or, if it `looks_below`, is seen to hold one that is.
    fn holds_solid(&mut self, source: u32, looks_below: bool, glances: &mut usize) -> bool {
        let Some(left) = glances.checked_sub(1) else { return false };
        *glances = left;
        // An entry that has been finished may be an empty list, or stand for one.
        let (stage, entry) = (self.stage(source), self.graph().entries[source as usize]);
        let is_hollow = match stage {
            Stage::Finished | Stage::Absorbed => entry.arity == 0 && self.reader.signature.laws(entry.top).associative,
            Stage::Wrapper => true,
            _ => self.can_vanish(source),
        };
        // The children themselves go first, since one side of a lopsided tree is most often a leaf.
        let children = self.children(source);
        let mut any_child = |looks_below| children.clone().any(|child| self.holds_solid(child, looks_below, glances));
        !is_hollow || (looks_below && (any_child(false) || any_child(true)))
    }
}
