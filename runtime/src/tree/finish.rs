//! Gives the entries of described sources their arguments.
//!
//! - An application's arguments are its children.
//! - A *chain* is an associative operator with all those of its kind directly below it, which are its *inner links*. Its
//!   arguments are the other children of all these. So a chain of any shape is flattened in linear time.
//! - A wrapper, and a one-identity head with one child, stand for whatever their child does.

use super::graph::{Entry, Graph, Link, NO_HASH, Origin, Source, Stage, TreeTerm};
use matcher_core::Signature;

impl Graph {
    /// Finishes all sources, once all have been described.
    pub(super) fn finish_all(&mut self, signature: &Signature) {
        for index in (0..self.top_down.len()).rev() {
            self.finish(signature, self.top_down[index]);
        }
    }

    /// Finishes a source. Its children must be finished as far as that can change its top or its arguments.
    #[inline(always)]
    pub(super) fn finish(&mut self, signature: &Signature, source: u32) {
        let Entry { top, is_unique, stage, .. } = self.entries[source as usize];
        let mut like = Entry { is_unique, ..Entry::leaf(top, 0, NO_HASH, source, Origin::UNTOUCHED) };
        let (first_arg, first_link) = (self.args.len(), self.links.len());
        if stage == Stage::Application {
            self.sources[source as usize].children().for_each(|child| self.args.push(TreeTerm(child)));
        } else if stage == Stage::Wrapper {
            return self.finish_wrapper(source);
        } else if self.flatten_chain(source) {
            (like.first_link, like.link_count) = (first_link as u32, (self.links.len() - first_link) as u32);
        } else {
            return self.finish_irregular(signature, like, first_arg, first_link);
        }
        self.entries[source as usize] = self.application(signature, like, first_arg);
    }

    #[inline(always)]
    fn link_of(&self, source: u32, operands: usize) -> Link {
        let (top, Source { children, role, .. }) = (self.entries[source as usize].top, self.sources[source as usize]);
        Link { top, source, origin: Origin::UNTOUCHED, role, children, operands: operands as u32 }
    }

    /// Appends the operands of a chain, and its links if it has several. It tells whether they are in normal form.
    #[inline(always)]
    fn flatten_chain(&mut self, top: u32) -> bool {
        let (first_arg, first_link) = (self.args.len(), self.links.len());
        let head = self.entries[top as usize].top;
        let mut is_flat = true;
        let (mut link, mut next) = (top, self.sources[top as usize].first_child);
        loop {
            let Source { parent, first_child, children, .. } = self.sources[link as usize];
            if next < first_child + children {
                let child = &self.entries[next as usize];
                if child.stage == Stage::InnerLink {
                    (link, next) = (next, self.sources[next as usize].first_child);
                } else {
                    is_flat &= child.top != head || child.stage != Stage::Finished;
                    self.args.push(TreeTerm(next));
                    next += 1;
                }
            } else if link != top {
                self.links.push(self.link_of(link, self.args.len() - first_arg));
                (link, next) = (parent, link + 1);
            } else {
                break;
            }
        }
        let operands = self.args.len() - first_arg;
        let is_regular = is_flat && operands != 1;
        if self.links.len() > first_link || !is_regular {
            self.links.push(self.link_of(top, operands));
        }
        is_regular
    }

    /// Finishes a chain that may collapse into its one operand, or one of whose operands has collapsed into its head.
    #[cold]
    fn finish_irregular(&mut self, signature: &Signature, described: Entry, first_arg: usize, first_link: usize) {
        let (operands, links) = (self.args.split_off(first_arg), self.links.split_off(first_link));
        self.join(signature, described, &links, &operands);
        let joined = self.entries.pop().expect("it has just been added");
        self.entries[described.source as usize] = joined;

        let has_collapsed = joined.top != described.top;
        for operand in operands {
            let entry = &mut self.entries[operand.0 as usize];
            if entry.stage == Stage::Finished && (has_collapsed || entry.top == described.top) {
                entry.stage = Stage::Absorbed;
            }
        }
    }

    #[inline(never)]
    fn finish_wrapper(&mut self, source: u32) {
        let child = self.sources[source as usize].first_child as usize;
        if self.entries[child].stage == Stage::InnerLink {
            self.entries[source as usize].stage = Stage::InnerLink;
            return;
        }
        self.entries[source as usize] = self.wrapped(self.entries[child], self.link_of(source, 0));
        self.entries[child].stage = Stage::Absorbed;
    }
}
