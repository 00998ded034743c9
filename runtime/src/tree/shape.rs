//! Keeps the user's nesting and wrappers when the arguments of an entry change.
//!
//! A copy has the links of its original. Where a new argument has the same associative head, its operands are flattened
//! into the copy, and its links go in among the others. If `b` becomes `x + y` in `a + (b + c)`:
//!
//! ```text
//! operands   a  b  c        links   (b + c), (a + ..)
//! operands   a  x  y  c     links   (x + y), (.. + c), (a + ..)
//! ```

use super::graph::{Entry, Graph, Link, Origin, Role, Stage, TreeTerm};
use core::mem::take;
use matcher_core::Signature;

impl Graph {
    /// `original` with one new term for each of its arguments, in normal form.
    #[inline]
    pub(super) fn copy(&mut self, signature: &Signature, original: TreeTerm, args: &[TreeTerm]) -> TreeTerm {
        let old = *self.entry(original);
        let like = Entry { origin: if old.origin == Origin::UNTOUCHED { Origin::COPY } else { old.origin }, ..old };
        let is_associative = signature.laws(old.top).associative;
        let is_simple = |(&before, &after): (&TreeTerm, &TreeTerm)| {
            before == after
                || (self.entry(before).link_count == 0 && !(is_associative && self.entry(after).top == old.top))
        };
        if self.args[old.args()].iter().zip(args).all(is_simple) {
            return self.apply(signature, like, args);
        }
        self.copy_with_new_links(signature, like, args)
    }

    #[inline(never)]
    fn copy_with_new_links(&mut self, signature: &Signature, like: Entry, args: &[TreeTerm]) -> TreeTerm {
        let (mut operands, mut links) = take(&mut self.buffers);
        operands.clear();
        like.args().zip(args).for_each(|(before, &after)| operands.push(self.keep_singles(self.args[before], after)));
        links.clear();
        links.extend_from_slice(&self.links[like.links()]);
        let copy = match like.origin.rule() {
            Some(_) if links.is_empty() => self.flatten(signature, like, &operands),
            _ if links.is_empty() => self.join(signature, like, &[like.own_link()], &operands),
            _ => self.join(signature, like, &links, &operands),
        };
        self.buffers = (operands, links);
        copy
    }

    /// What a rule has built has no shape to keep, so its operands are just flattened.
    fn flatten(&mut self, signature: &Signature, like: Entry, operands: &[TreeTerm]) -> TreeTerm {
        let laws = signature.laws(like.top);
        let first_arg = self.args.len();
        for &operand in operands {
            match *self.entry(operand) {
                inner if laws.associative && inner.top == like.top => self.args.extend_from_within(inner.args()),
                _ => self.args.push(operand),
            }
        }
        match self.args[first_arg..] {
            [only] if laws.one_identity => only,
            _ => self.finish_application(signature, like, first_arg),
        }
    }

    /// The application that is like `like`, and whose `operands` are grouped by `links`, in normal form.
    pub(super) fn join(
        &mut self,
        signature: &Signature,
        like: Entry,
        links: &[Link],
        operands: &[TreeTerm],
    ) -> TreeTerm {
        let laws = signature.laws(like.top);
        let (first_arg, first_link) = (self.args.len(), self.links.len());
        let mut done = 0;
        for link in links {
            for &operand in &operands[done..link.operands as usize] {
                let inner = *self.entry(operand);
                if laws.associative && inner.top == like.top && inner.stage == Stage::Finished {
                    self.push_links_of(&inner, (self.args.len() - first_arg) as u32);
                    self.args.extend_from_within(inner.args());
                } else {
                    self.args.push(operand);
                }
            }
            done = link.operands as usize;
            self.links.push(Link { operands: (self.args.len() - first_arg) as u32, ..*link });
        }
        if let [only] = self.args[first_arg..]
            && laws.one_identity
        {
            // Only links without operands can have left so few, as in `Add(x, Add())`.
            let links = self.links.split_off(first_link);
            let (before, after) = links.split_at(links.partition_point(|link| link.operands == 0));
            return self.surround(only, before, after, like.origin == Origin::UNTOUCHED);
        }
        let link_count = (self.links.len() - first_link) as u32;
        self.finish_application(signature, Entry { first_link: first_link as u32, link_count, ..like }, first_arg)
    }

    /// `after`, which takes the place of `before`, inside the singles that were around that.
    #[inline]
    pub(super) fn keep_singles(&mut self, before: TreeTerm, after: TreeTerm) -> TreeTerm {
        let old = self.entry(before);
        if old.link_count == 0 || before == after {
            return after;
        }
        let links = &self.links[old.links()];
        let wrappers = &links[links.iter().rposition(|link| link.role == Role::Node).map_or(0, |node| node + 1)..];
        let Some(innermost) = wrappers.iter().position(|link| link.role == Role::Single) else { return after };
        let new = self.entry(after);
        if new.link_count > 0 && self.outer_source(new) == self.outer_source(old) {
            // It is a copy, which has them already.
            return after;
        }
        let kept = wrappers[innermost..].to_vec();
        self.surround(after, &[], &kept, false)
    }

    /// A term that equals `inner`, and has more links before and after its own.
    fn surround(&mut self, inner: TreeTerm, before: &[Link], after: &[Link], is_untouched: bool) -> TreeTerm {
        let mut entry = Entry { stage: Stage::Finished, ..*self.entry(inner) };
        let first_link = self.links.len();
        self.links.extend_from_slice(before);
        self.push_links_of(&entry, 0);
        self.links.extend(after.iter().map(|link| Link { operands: entry.arity, ..*link }));
        (entry.first_link, entry.link_count) = (first_link as u32, (self.links.len() - first_link) as u32);
        entry.height = entry.height.saturating_add((before.len() + after.len()).min(u8::MAX.into()) as u8);
        if entry.origin == Origin::UNTOUCHED && !is_untouched {
            entry.origin = Origin::COPY;
        }
        self.push(entry)
    }

    /// The entry with a wrapper around it.
    pub(super) fn wrapped(&mut self, mut entry: Entry, wrapper: Link) -> Entry {
        // Nested wrappers come one after another, and so can share their links.
        if entry.link_count == 0 || entry.links().end != self.links.len() {
            let first_link = self.links.len() as u32;
            self.push_links_of(&entry, 0);
            entry.first_link = first_link;
        }
        self.links.push(Link { operands: entry.arity, ..wrapper });
        entry.link_count = self.links.len() as u32 - entry.first_link;
        entry.height = entry.height.saturating_add(1);
        entry
    }

    /// Appends the links of an entry whose operands come after `offset` others.
    fn push_links_of(&mut self, entry: &Entry, offset: u32) {
        let first = self.links.len();
        match entry.link_count {
            0 => self.links.push(entry.own_link()),
            _ => self.links.extend_from_within(entry.links()),
        }
        self.links[first..].iter_mut().for_each(|link| link.operands += offset);
    }
}
